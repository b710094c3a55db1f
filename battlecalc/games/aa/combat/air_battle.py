"""An air battle, before a battle or a raid: no support, no terrain, and any target."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import NamedTuple

from battlecalc.core.dice import Volley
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
    essential: list[int]
    """The slots without which it stops fighting: a raid's bombers, or else all of them."""


def wing(muster: Muster, value_of: Callable[[Unit], int | None], raiding: bool = False) -> Wing:
    """The part of the side that fights in the air. `value_of` is None for a unit that does not."""
    one_die_each = muster.force.rules.switches.air_battle_dice == "one"
    places, bombers, shots = [], [], {}
    for place, slot in enumerate(muster.slots):
        unit = slot.unit
        value = value_of(unit)
        if value is None:
            continue
        places.append(place)
        if raiding and unit.raids:
            bombers.append(place)
        if not slot.spare_hit:
            dice = 1 if one_die_each else unit.dice(muster.attacking)
            shots[place] = Shot(value, dice, unit.best_die)
    # A suicide bomber is not spent until it has bombed.
    spent = [place for place in muster.suicides if place in places and place not in bombers]
    return Wing(places, shots, spent, bombers or places)


def air_battle(
    wings: tuple[Wing, Wing],
    start: CountsPair,
    dice: Dice,
    rounds: int,
    weight: float,
    roller: Roller,
) -> Mapping[CountsPair, float]:
    """The chance of each pair of armies that an air battle can leave.

    The battle lasts for `rounds` rounds or, if that is 0, to the end.
    """
    our_wing, their_wing = wings
    # Each state is in one of these two, with its share of the weight.
    over: dict[CountsPair, float] = defaultdict(int)
    fighting = {start: weight}
    round_number = 0
    while fighting:
        round_number += 1
        before, fighting = fighting, defaultdict(int)
        for (ours, theirs), share in before.items():
            volleys = _volley(our_wing, ours, dice), _volley(their_wing, theirs, dice)
            has_suicides = only(ours, our_wing.spent) or only(theirs, their_wing.spent)
            both_fly = only(ours, our_wing.essential) and only(theirs, their_wing.essential)
            goes_on = both_fly and (has_suicides or any(volleys))
            is_out_of_rounds = 0 < rounds < round_number
            if not goes_on or is_out_of_rounds:
                over[ours, theirs] += share
                continue
            # A round that changes nothing would be fought again for ever.
            until_hit = not (rounds or has_suicides)
            for (our_hits, their_hits), part in roller.roll(volleys, share, until_hit):
                left = _after(our_wing, ours, their_hits), _after(their_wing, theirs, our_hits)
                fighting[left] += part
    return over


def _volley(wing: Wing, counts: Counts, dice: Dice) -> Volley:
    """The dice that the wing throws with these counts."""
    return dice.throw([(shot, counts[place]) for place, shot in wing.shots.items()])


def _after(wing: Wing, counts: Counts, hits: int) -> Counts:
    """The side once its wing has taken these hits, and has spent its suicide units."""
    counts = without_first(counts, wing.places, hits)
    return minus(counts, only(counts, wing.spent))
