"""An air battle, before a battle or a raid: no support, no terrain, and any target."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, CountsPair, minus, only, without_first
from battlecalc.games.aa.rulesets.model import Unit


class Wing(NamedTuple):
    """The part of one side that fights in the air."""

    places: list[int]
    shots: dict[int, Shot]
    spent: list[int]
    """Suicide units, which last one round."""
    vital: list[int]
    """It stops fighting once these are gone."""


def wing(muster: Muster, value: Callable[[Unit], int | None], raiding: bool = False) -> Wing:
    """`value` is None for a unit that takes no part."""
    own_dice, role = muster.force.rules.switches.air_battle_dice == "own", muster.attacking
    units = {p: slot.unit for p, slot in enumerate(muster.slots) if value(slot.unit) is not None}
    shots = {
        place: Shot(value(unit) or 0, unit.dice(role) if own_dice else 1, unit.best_die)
        for place, unit in units.items()
        if not muster.slots[place].spare_hit
    }
    bombers = [place for place, unit in units.items() if raiding and unit.raids]
    spent = [place for place in muster.suicides if place in units and place not in bombers]
    return Wing(list(units), shots, spent, bombers or list(units))


def air_battle(
    wings: tuple[Wing, Wing],
    start: CountsPair,
    dice: Dice,
    rounds: int,
    weight: float,
    roller: Roller,
) -> Mapping[CountsPair, float]:
    """For so many rounds or, with 0, to the end."""
    over: dict[CountsPair, float] = defaultdict(int)
    fighting, fought = {start: weight}, 0
    while fighting:
        before, fighting, fought = fighting, defaultdict(int), fought + 1
        for pair, share in before.items():
            sides = list(zip(wings, pair, strict=True))
            volleys = tuple([dice.throw([(s, n[p]) for p, s in w.shots.items()]) for w, n in sides])
            spending = any(only(counts, each.spent) for each, counts in sides)
            meet = all(only(counts, each.vital) for each, counts in sides)
            if not (meet and (spending or any(volleys))) or 0 < rounds < fought:
                over[pair] += share
                continue
            for hits, part in roller.roll(volleys, share, until_hit=not (rounds or spending)):
                fighting[
                    _after(wings[0], pair[0], hits[1]), _after(wings[1], pair[1], hits[0])
                ] += part
    return over


def _after(wing: Wing, counts: Counts, hits: int) -> Counts:
    counts = without_first(counts, wing.places, hits)
    return minus(counts, only(counts, wing.spent))
