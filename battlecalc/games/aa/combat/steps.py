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
    """What happens once, and so only changes the armies that start the first round."""
    sides, strikes = (attacker, defender), attacker.tactics.strikes
    steps = (
        (strikes, lambda: partial(kamikaze_strikes, attacker, strikes)),
        (all(side.dogfights for side in sides), lambda: partial(dogfight, *sides)),
        (any(side.guns.batteries for side in sides), lambda: partial(aa_fire, *sides, True)),
        (ships, lambda: Bombardment(attacker, defender, ships)),
    )
    return [step() for applies, step in steps if applies]


def each_round(attacker: CombatSide, defender: CombatSide) -> list[Step]:
    """The core's faster back ends throw these exchanges themselves, where there is no more."""
    from battlecalc.games.aa.combat.exchange import ExchangeOfFire

    sides = attacker, defender
    steps = (
        (any(side.aa_fires_again for side in sides), partial(aa_fire, *sides, False)),
        (attacker.phases > 1, ExchangeOfFire(*sides, 0)),  # The surprise strike.
        (True, ExchangeOfFire(*sides, attacker.phases - 1)),  # The general fire.
    )
    return [step for applies, step in steps if applies]


def play(
    steps: list[Step], armies: Remnants, weight: float, roller: Roller
) -> dict[Remnants, float]:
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
    """Every token has its ship before any die is thrown."""
    (ours, theirs), wounds = armies, attacker.wounds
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
        yield (attacker.cleared(ours, ours._replace(fighting=counts)), theirs), share


def dogfight(
    attacker: CombatSide, defender: CombatSide, armies: Remnants, weight: float, roller: Roller
) -> Outcomes:
    from battlecalc.games.aa.combat.air_battle import air_battle, wing

    wings = (
        wing(attacker.muster, lambda unit: unit.dogfight_attack if unit.dogfights else None),
        wing(defender.muster, lambda unit: unit.dogfight_defence if unit.dogfights else None),
    )
    start, rounds = (armies[0].fighting, armies[1].fighting), attacker.switches.air_battle_rounds
    for left, share in air_battle(
        wings, start, attacker.volleys.dice, rounds, weight, roller
    ).items():
        yield _cleared(attacker, defender, armies, *left), share


def aa_fire(
    attacker: CombatSide,
    defender: CombatSide,
    first: bool,
    armies: Remnants,
    weight: float,
    roller: Roller,
) -> Outcomes:
    """The attacker's guns and then the defender's. Both sides' casualties are cleared after."""
    start, number = (armies[0].fighting, armies[1].fighting), armies[0].rounds + 1
    if first != (number == 1) or not (
        attacker.guards_guns(start[0]) and defender.guards_guns(start[1])
    ):
        yield armies, weight
        return
    for (ours, theirs), share in attacker.guns.fire(start, start, number, weight, roller).items():
        for left, part in defender.guns.fire(
            start[::-1], (theirs, ours), number, share, roller
        ).items():
            after = _cleared(attacker, defender, armies, left[1], left[0])
            if first and _goes_on_regardless(attacker, defender, after):
                after = after[0], after[1]._replace(sinking=(0,) * len(theirs))
            yield after, part


def _goes_on_regardless(attacker: CombatSide, defender: CombatSide, armies: Remnants) -> bool:
    """Once a side has fallen its infrastructure still fires, and suicide units are still spent."""
    if not any(side.muster.props for side in (attacker, defender)):
        return False
    ours, theirs = attacker.standing(armies[0]), defender.standing(armies[1])
    fallen = [side for side in (ours, theirs) if not side.holds_out]
    return any(side.propped_up or ours.must_fire or theirs.must_fire for side in fallen)


def _cleared(
    attacker: CombatSide, defender: CombatSide, before: Remnants, ours: Counts, theirs: Counts
) -> Remnants:
    return (
        attacker.cleared(before[0], Remnant(ours, *before[0][1:])),
        defender.cleared(before[1], Remnant(theirs, *before[1][1:])),
    )
