"""The steps of a battle, in their order. Between rounds come those of `rounds.py`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.bombardment import Bombardment
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Counts, Remnant, Remnants
from battlecalc.games.aa.combat.side import CombatSide
from battlecalc.games.aa.rulesets.model import Unit

Outcomes = Iterable[tuple[Remnants, float]]
Step = Callable[[Remnants, float, Roller], Outcomes]
"""Divides a weight among the armies that it can leave."""


def opening(attacker: CombatSide, defender: CombatSide, ships: list[Unit]) -> list[Step]:
    """The steps that happen once, and so only change the armies that start the first round."""
    steps: list[Step] = []
    if attacker.tactics.strikes:
        steps.append(partial(kamikaze_strikes, attacker, attacker.tactics.strikes))
    if attacker.dogfights and defender.dogfights:
        steps.append(partial(dogfight, attacker, defender))
    if attacker.guns.batteries or defender.guns.batteries:
        steps.append(partial(aa_fire, attacker, defender, True))
    if ships:
        steps.append(Bombardment(attacker, defender, ships))
    return steps


def each_round(attacker: CombatSide, defender: CombatSide) -> list[Step]:
    """The steps of every round. The core's faster back ends throw plain exchanges themselves."""
    from battlecalc.games.aa.combat.exchange import ExchangeOfFire

    steps: list[Step] = []
    if attacker.aa_fires_again or defender.aa_fires_again:
        steps.append(partial(aa_fire, attacker, defender, False))
    # The surprise strike, if there is one, and the general fire.
    for phase in range(attacker.phases):
        steps.append(ExchangeOfFire(attacker, defender, phase))
    return steps


def play(
    steps: list[Step], armies: Remnants, weight: float, roller: Roller
) -> dict[Remnants, float]:
    """Divide the weight among the armies that these steps, one after another, can leave."""
    left = {armies: weight}
    for step in steps:
        before, left = left, {}
        for each, share in before.items():
            for after, part in step(each, share, roller):
                left[after] = left.get(after, 0) + part
    return left


def kamikaze_strikes(
    attacker: CombatSide,
    strikes: Sequence[tuple[str, int]],
    armies: Remnants,
    weight: float,
    roller: Roller,
) -> Outcomes:
    """Yield the armies that the defender's kamikaze strikes can leave, with their chances.

    Every token has its ship before any die is thrown.
    """
    ours, theirs = armies
    wounds = attacker.wounds
    shot = Shot(attacker.switches.kamikaze)
    piles = {pile.unit.name: pile for pile in wounds.piles(ours.fighting, attacker.muster.bodies)}
    # Ship by ship, since the fleets that can be left are far fewer than the ways that dice fall.
    left = {ours.fighting: weight}
    for name, tokens in strikes:
        volley = attacker.volleys.dice.throw([(shot, tokens)])
        before, left = left, {}
        for counts, share in before.items():
            for (hits,), part in roller.roll((volley,), share):
                after = wounds.hurt(counts, piles[name], 1, hits)
                left[after] = left.get(after, 0) + part
    for counts, share in left.items():
        fleet = attacker.cleared(ours, ours._replace(fighting=counts))
        yield (fleet, theirs), share


def dogfight(
    attacker: CombatSide, defender: CombatSide, armies: Remnants, weight: float, roller: Roller
) -> Outcomes:
    """Yield the armies that the air battle before the first round can leave, with their chances."""
    from battlecalc.games.aa.combat.air_battle import air_battle, wing

    wings = (
        wing(attacker.muster, lambda unit: unit.dogfight_attack if unit.dogfights else None),
        wing(defender.muster, lambda unit: unit.dogfight_defence if unit.dogfights else None),
    )
    start = armies[0].fighting, armies[1].fighting
    dice, rounds = attacker.volleys.dice, attacker.switches.air_battle_rounds
    for left, share in air_battle(wings, start, dice, rounds, weight, roller).items():
        yield _cleared(attacker, defender, armies, *left), share


def aa_fire(
    attacker: CombatSide,
    defender: CombatSide,
    in_opening: bool,
    armies: Remnants,
    weight: float,
    roller: Roller,
) -> Outcomes:
    """The attacker's guns fire, and then the defender's. Casualties are cleared after both."""
    ours, theirs = armies[0].fighting, armies[1].fighting
    round_number = armies[0].rounds + 1
    # The first round's AA fire belongs to the opening, so the round itself passes over it.
    is_due = in_opening == (round_number == 1)
    if not (is_due and attacker.guards_guns(ours) and defender.guards_guns(theirs)):
        yield armies, weight
        return
    start = ours, theirs
    for halfway, share in attacker.guns.fire(start, start, round_number, weight, roller).items():
        # Guns take each pair with their own side first.
        replies = defender.guns.fire(start[::-1], halfway[::-1], round_number, share, roller)
        for (theirs_left, ours_left), part in replies.items():
            after = _cleared(attacker, defender, armies, ours_left, theirs_left)
            if in_opening and _goes_on_regardless(attacker, defender, after):
                # A `sinking` of all zeros marks a round that must be fought out.
                after = after[0], after[1]._replace(sinking=(0,) * len(theirs))
            yield after, part


def _goes_on_regardless(attacker: CombatSide, defender: CombatSide, armies: Remnants) -> bool:
    """Whether the round is fought out although AA fire has felled a side.

    Its infrastructure still fires, and suicide units are still spent.
    """
    if not any(side.muster.active_infrastructure for side in (attacker, defender)):
        return False
    ours, theirs = attacker.standing(armies[0]), defender.standing(armies[1])
    anyone_has_suicides = ours.has_suicides or theirs.has_suicides
    for side in (ours, theirs):
        if not side.holds_out and (side.has_active_infrastructure or anyone_has_suicides):
            return True
    return False


def _cleared(
    attacker: CombatSide, defender: CombatSide, before: Remnants, ours: Counts, theirs: Counts
) -> Remnants:
    """Both armies with these counts, once their casualties are cleared."""
    # `fighting` is a remnant's first field, and the rest are kept. This is faster than `_replace`.
    return (
        attacker.cleared(before[0], Remnant(ours, *before[0][1:])),
        defender.cleared(before[1], Remnant(theirs, *before[1][1:])),
    )
