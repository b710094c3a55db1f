"""Shore bombardment: once, before the first round of a landing."""

from __future__ import annotations

from collections import defaultdict

from battlecalc.core.dice import hits
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.remnant import Remnant, minus, only
from battlecalc.games.aa.combat.side import Side
from battlecalc.games.aa.rulesets.model import Unit


def after_bombardment(
    attacker: Side, ours: Remnant, defender: Side, theirs: Remnant, ships: list[Unit], dice: Dice
) -> dict[Remnant, float]:
    """The chances of the defenders that are left, with the victims who will yet fire."""
    shots = [(Shot(ship.bombard, ship.bombard_dice, ship.best_die), 1) for ship in ships]
    fire_back = _still_to_fire(attacker, ours, defender, theirs)
    left: dict[Remnant, float] = defaultdict(int)
    for scored, chance in dice.hit_chances(shots, attacker.tactics.method.exact).items():
        fighting = defender.casualties.after(theirs.fighting, hits(scored))
        victims = minus(theirs.fighting, fighting)
        sinking = only(victims, fire_back)
        # Suicide units are spent even if the ships have left them nothing to hit.
        if not sinking and any(victims) and only(ours.fighting, attacker.muster.suicides):
            sinking = (0,) * len(fighting)
        left[Remnant(fighting, sinking=sinking)] += chance
    return left


def _still_to_fire(attacker: Side, ours: Remnant, defender: Side, theirs: Remnant) -> list[int]:
    """A surprise strike clears the field of all victims before the general fire."""
    if not attacker.switches.bombarded_fire_back:
        return []
    we_strike = only(ours.fighting, attacker.muster.strikers) and attacker.strikes(
        defender.cover(theirs)
    )
    they_strike = only(theirs.fighting, defender.muster.strikers) and defender.strikes(
        attacker.cover(ours)
    )
    if attacker.switches.destroyers == "let-victims-fire":
        return defender.muster.strikers if we_strike else list(defender.muster.targets)
    if they_strike:
        return defender.muster.strikers
    return [] if we_strike else list(defender.muster.targets)
