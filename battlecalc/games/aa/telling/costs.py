"""What the losses cost, and the swing."""

from __future__ import annotations

from itertools import accumulate

from battlecalc.games.aa.armies.decks import without_deck
from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene, Survivors, Tally, count
from battlecalc.story import Amount, Chance, Phrase

LIKELY = 0.8
"""The share of battles whose swing is within the likely range."""


def costed(scenes: Odds[Scene], start: Scene, attack: Force, defence: Force) -> Tally:
    """The tally of a battle, with what each side can expect to pay and to keep."""
    tally = Tally(scenes, count(start.attacker), count(start.defender))
    ours, theirs = attack.rules.prices(), defence.rules.prices()
    sent, stood = ours.of(start.attacker), theirs.of(start.defender)
    spent = tally.attackers.mean(lambda left: sent - ours.of(left))
    destroyed = tally.defenders.mean(lambda left: stood - theirs.of(left))
    tally.attacker = tally.attacker._replace(
        expected_cost=spent, expected_left=_expected_left(tally.attackers, start.attacker)
    )
    tally.defender = tally.defender._replace(
        expected_cost=destroyed, expected_left=_expected_left(tally.defenders, start.defender)
    )
    return tally


def _expected_left(survivors: Odds[Survivors], start: Survivors) -> dict[str, float]:
    left = {name: survivors.zero for name, _ in start}
    for army, chance in survivors.chances.items():
        for name, number in army:
            left[name] = left.get(name, 0) + number * chance
    return left


def stranded(survivors: Odds[Survivors], force: Force, attacking: bool) -> float:
    """The aircraft expected to be left with no deck.

    Those that scrambled have a base, and so have attackers beyond the room that their decks had.
    """
    units = force.rules.by_name()
    with_decks = _planes(force.troops) - size(without_deck(force.troops, {}))

    def homeless(army: Survivors) -> int:
        troops = [(units[name], number) for name, number in army]
        based = max(0, _planes(troops) - with_decks) if attacking else 0
        return max(0, size(without_deck(troops, force.scrambled)) - based)

    return survivors.mean(homeless)


def _planes(troops: Troops) -> int:
    return sum([number for unit, number in troops if unit.needs_deck])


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
