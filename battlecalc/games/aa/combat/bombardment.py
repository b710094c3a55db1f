"""Shore bombardment: once, before the first round of a landing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from battlecalc.core.dice import hits
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Remnant, minus, only
from battlecalc.games.aa.combat.side import CombatSide
from battlecalc.games.aa.combat.support import Supports
from battlecalc.games.aa.rulesets.model import Unit


class Bombardment:
    def __init__(self, attacker: CombatSide, defender: CombatSide, ships: list[Unit]) -> None:
        self.attacker, self.defender, self.ships = (
            attacker,
            defender,
            Counter([s.name for s in ships]),
        )
        muster, rules = attacker.muster, attacker.muster.force.rules
        units = {ship.name: ship for ship in ships}.values()
        shots = [
            Shot(s.bombard + rules.terrain_bonus(s, True), s.bombard_dice, s.best_die)
            for s in units
        ]
        # The ships lie outside the battle, so they get support and give none.
        slots = [*muster.slots, *[Slot(ship._replace(supports=(), gives={}), 0) for ship in units]]
        self.places = range(len(muster.slots), len(slots))
        self.supports = None
        if rules.switches.bombardment_is_supported and (
            muster.hindered_by or any(s.unit.supports for s in muster.slots)
        ):
            self.supports = Supports(
                slots, rules, True, muster.hindered_by, [*muster.supports.shots, *shots]
            )
        self.pool = list(zip(shots, self.ships.values(), strict=True))

    def __call__(
        self, armies: Armies, weight: float, roller: Roller
    ) -> Iterator[tuple[Armies, float]]:
        """The defenders that are left, with the victims who will yet fire."""
        (ours, theirs), attacker, defender, pool = armies, self.attacker, self.defender, self.pool
        # Defenceless units that are alone are lost without dice.
        if not (defender.standing(theirs).armed and attacker.standing(ours).holds_out):
            yield armies, weight
            return
        if self.supports:
            counts = *ours.fighting, *self.ships.values(), *defender.muster.hinders(theirs.fighting)
            pool = self.supports.pool(counts, self.places, self.places)
        fire_back = _still_to_fire(attacker, ours, defender, theirs)
        for (scored,), share in roller.roll((attacker.volleys.dice.throw(pool),), weight):
            fighting = defender.casualties.after(theirs.fighting, hits(scored))
            victims = minus(theirs.fighting, fighting)
            sinking = only(victims, fire_back)
            # Suicide units are spent even if the ships have left them nothing to hit.
            if not sinking and any(victims) and only(ours.fighting, attacker.muster.suicides):
                sinking = (0,) * len(fighting)
            left = defender.cleared(
                theirs, Remnant(fighting, sinking=sinking), damaged_too=not fire_back
            )
            yield (ours, left), share


def _still_to_fire(
    attacker: CombatSide, ours: Remnant, defender: CombatSide, theirs: Remnant
) -> list[int]:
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
