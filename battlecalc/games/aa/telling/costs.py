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

ROUNDING = 1e-12
"""A sum of chances in floats may fall this far short of its true value."""


def costed(scenes: Odds[Scene], start: Scene, attack: Force, defence: Force) -> Tally:
    """The tally of a battle, with what each side can expect to pay and to keep."""
    tally = Tally(scenes, count(start.attacker), count(start.defender))
    attack_prices = attack.rules.prices()
    defence_prices = defence.rules.prices()
    attack_cost = attack_prices.of(start.attacker)
    defence_cost = defence_prices.of(start.defender)
    spent = tally.surviving_attackers.mean(lambda left: attack_cost - attack_prices.of(left))
    destroyed = tally.surviving_defenders.mean(lambda left: defence_cost - defence_prices.of(left))
    tally.attacker_losses = tally.attacker_losses._replace(
        expected_cost=spent, expected_left=_expected_left(tally.surviving_attackers, start.attacker)
    )
    tally.defender_losses = tally.defender_losses._replace(
        expected_cost=destroyed,
        expected_left=_expected_left(tally.surviving_defenders, start.defender),
    )
    return tally


def _expected_left(survivors: Odds[Survivors], start: Survivors) -> dict[str, float]:
    """The number of each type that is expected to survive."""
    left = {name: survivors.zero for name, _ in start}
    for army, chance in survivors.chances.items():
        for name, number in army:
            left[name] = left.get(name, 0) + number * chance
    return left


def stranded(survivors: Odds[Survivors], force: Force, attacking: bool) -> float:
    """The aircraft expected to be left with no deck.

    Aircraft that scrambled go back to their base. Attackers that had no deck at the start are
    taken to have a base too.
    """
    units = force.rules.by_name()
    began_on_decks = _planes(force.troops) - size(without_deck(force.troops, {}))

    def homeless(army: Survivors) -> int:
        """The number of these survivors that have neither a deck nor a base."""
        troops = [(units[name], number) for name, number in army]
        deckless = size(without_deck(troops, force.scrambled))
        from_a_base = max(0, _planes(troops) - began_on_decks) if attacking else 0
        return max(0, deckless - from_a_base)

    return survivors.mean(homeless)


def _planes(troops: Troops) -> int:
    return sum([number for unit, number in troops if unit.needs_deck])


def _likely_range(swings: Odds[int]) -> tuple[int, int]:
    """The lowest and the highest swing, once the unlikeliest at each end are left out."""
    values = sorted(swings.chances)
    chances_up_to = accumulate(float(swings[value]) for value in values)
    totals = list(zip(values, chances_up_to, strict=True))
    # The range leaves out as much chance below it as above it.
    low = next(value for value, total in totals if total > (1 - LIKELY) / 2)
    high = next(value for value, total in totals if total >= (1 + LIKELY) / 2 - ROUNDING)
    return low, high


def swing_lines(swings: Odds[int], mean: float, worth: int) -> list[Phrase]:
    """The sentences that give the swing's mean, its likely range and the chance of a loss."""
    low, high = _likely_range(swings)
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
