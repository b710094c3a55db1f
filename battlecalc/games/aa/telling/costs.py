"""What the losses cost, and the swing."""

from __future__ import annotations

from itertools import accumulate

from battlecalc.games.aa.armies.decks import without_deck
from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Prices
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene, Survivors, Tally, count
from battlecalc.result import Side
from battlecalc.story import Amount, Chance, Phrase

LIKELY = 0.8
"""The share of battles whose swing is within the likely range."""

ROUNDING = 1e-12
"""A sum of chances in floats may fall this far short of its true value."""


def tally_with_costs(scenes: Odds[Scene], start: Scene, attack: Force, defence: Force) -> Tally:
    """The tally of a battle that goes from `start` to one of the `scenes`, with its costs."""
    tally = Tally(scenes, count(start.attacker), count(start.defender))
    tally.attacker_losses = _with_costs(
        tally.attacker_losses, start.attacker, tally.surviving_attackers, attack.rules.prices()
    )
    tally.defender_losses = _with_costs(
        tally.defender_losses, start.defender, tally.surviving_defenders, defence.rules.prices()
    )
    return tally


def _with_costs(losses: Side, start: Survivors, survivors: Odds[Survivors], prices: Prices) -> Side:
    """One side's losses, with their expected cost and the units that are expected to be left."""
    full_cost = prices.of(start)
    return losses._replace(
        expected_cost=survivors.mean(lambda left: full_cost - prices.of(left)),
        expected_left=_expected_left(survivors, start),
    )


def _expected_left(survivors: Odds[Survivors], start: Survivors) -> dict[str, float]:
    """The number of each type that is expected to survive."""
    # Every type that began is listed, even one that never survives. Damage may add other names.
    left = {name: survivors.zero for name, _ in start}
    for army, chance in survivors.chances.items():
        for name, number in army:
            left[name] = left.get(name, 0) + number * chance
    return left


def expected_stranded(survivors: Odds[Survivors], force: Force, attacking: bool) -> float:
    """The expected number of a side's surviving aircraft that have nowhere to land.

    Defenders that scrambled go back to their base. Attackers that had no room on a carrier at the
    start are taken to have a base too.
    """
    units = force.rules.by_name()
    began_on_decks = _carrier_aircraft(force.troops) - size(without_deck(force.troops, {}))

    def count_stranded(army: Survivors) -> int:
        """The number of these survivors that have neither a deck nor a base."""
        troops = [(units[name], number) for name, number in army]
        deckless = size(without_deck(troops, force.scrambled))
        if not attacking:
            return deckless
        # Any survivors beyond the number that began on decks must have come from a base. So
        # those from a base are taken to die first: of 3 survivors, if 2 had decks, 1 has a base.
        from_a_base = max(0, _carrier_aircraft(troops) - began_on_decks)
        return max(0, deckless - from_a_base)

    return survivors.mean(count_stranded)


def _carrier_aircraft(troops: Troops) -> int:
    return sum([number for unit, number in troops if unit.needs_deck])


def _likely_range(swings: Odds[int]) -> tuple[int, int]:
    """The swings at the 10th and the 90th percentile, between which `LIKELY` of battles end."""
    values = sorted(swings.chances)
    running_totals = accumulate(float(swings[value]) for value in values)
    chance_up_to = dict(zip(values, running_totals, strict=True))
    low_share, high_share = (1 - LIKELY) / 2, (1 + LIKELY) / 2
    low = next(value for value in values if chance_up_to[value] > low_share)
    high = next(value for value in values if chance_up_to[value] >= high_share - ROUNDING)
    return low, high


def swing_lines(swings: Odds[int], mean: float, worth: int) -> list[Phrase]:
    """The sentences that give the swing's mean, its likely range and the chance of a loss.

    `worth` is what --worth adds to the swing for taking the territory.
    """
    low, high = _likely_range(swings)
    ending = f", with {worth:+} for the territory." if worth else "."
    return [
        [
            "The expected swing is ",
            Amount(mean, signed=True),
            f": the defender's cost less the attacker's{ending}",
        ],
        [
            f"Its likely range is {low:+} to {high:+}, with a ",
            Chance(swings.of(lambda swing: swing < 0)),
            " chance of coming out behind.",
        ],
    ]
