"""What the losses cost, and the swing."""

from __future__ import annotations

from itertools import accumulate

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene, Survivors, Tally, count
from battlecalc.story import Amount, Chance, Phrase

LIKELY = 0.8


def costed(scenes: Odds[Scene], start: Scene, attack: Force, defence: Force) -> Tally:
    tally = Tally(scenes, count(start.attacker), count(start.defender))
    ours, theirs = attack.rules.prices(), defence.rules.prices()
    sent, stood = ours.of(start.attacker), theirs.of(start.defender)
    spent = tally.attackers.mean(lambda left: sent - ours.of(left))
    destroyed = tally.defenders.mean(lambda left: stood - theirs.of(left))
    tally.attacker = tally.attacker._replace(expected_cost=spent)
    tally.defender = tally.defender._replace(expected_cost=destroyed)
    return tally


def stranded(survivors: Odds[Survivors], force: Force, attacking: bool) -> float:
    """The aircraft expected to be left with no deck.

    Those that scrambled have a base, and so have attackers beyond the room that their decks had.
    """
    units = force.rules.by_name()
    ashore = dict(force.scrambled)
    with_decks = 0
    if attacking:
        start = tuple(force.army().items())
        with_decks = _planes(units, start) - _without_deck(units, start, {})

    def without_deck(army: Survivors) -> int:
        homeless = _without_deck(units, army, ashore)
        return homeless - max(0, _planes(units, army) - with_decks) if attacking else homeless

    return survivors.mean(lambda army: max(0, without_deck(army)))


def _planes(units: dict[str, Unit], army: Survivors) -> int:
    return sum([number for name, number in army if units[name].needs_deck])


def _without_deck(units: dict[str, Unit], army: Survivors, ashore: dict[str, int]) -> int:
    open_decks = [(units[n], k) for n, k in army if units[n].damaged_deck or not units[n].damage]
    room, homeless = sum([unit.deck * number for unit, number in open_decks]), 0
    for name, number in sorted(army, key=lambda item: units[item[0]].deck_space):
        if units[name].needs_deck:
            flying, space = max(0, number - ashore.get(name, 0)), units[name].deck_space
            landing = min(flying, room // space) if space else flying
            room, homeless = room - landing * space, homeless + flying - landing
    return homeless


def swing_lines(swings: Odds[int], mean: float, worth: int) -> list[Phrase]:
    """The mean, the range of the middle four battles in five, and the chance of a loss."""
    values = sorted(swings.chances)
    totals = list(zip(values, accumulate(float(swings[value]) for value in values), strict=True))
    low = next(value for value, total in totals if total > (1 - LIKELY) / 2)
    high = next(value for value, total in totals if total >= (1 + LIKELY) / 2 - 1e-12)
    meaning = f", with {worth:+} for the territory." if worth else "."
    return [
        [
            "The expected swing is ",
            Amount(mean, signed=True),
            f": the defender's cost less the attacker's{meaning}",
        ],
        [
            f"Its likely range is {low:+} to {high:+}, with a ",
            Chance(swings.of(lambda swing: swing < 0)),
            " chance of coming out behind.",
        ],
    ]
