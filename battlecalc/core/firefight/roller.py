"""Chance, for rules that are written once and then either weighed or sampled.

A rule hands over a weight, and gets it back divided among the things that can happen.

For one die that hits on 3 or less, `Chances` divides a weight of 1 into 0.5 for no hit and 0.5
for one. `RandomRoller`, in `sampling.py`, might divide 100 battles into 47 and 53. Such a list
of outcomes and weights is a `Split`. A *pile* is a number of like things to draw from by lot, such
as the fighters and the bombers among which AA hits fall at random.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import comb, prod
from typing import Protocol, TypeAlias

from battlecalc.core import limits
from battlecalc.core.chain import ratio
from battlecalc.core.dice import Rolls, Volley, unpack

Counts: TypeAlias = tuple[int, ...]
"""An outcome: the hits of each volley, or the number drawn from each pile."""

Split: TypeAlias = Iterable[tuple[Counts, float]]
"""Outcomes, each with its share of a weight."""

_OutcomeChances: TypeAlias = list[tuple[Counts, float]]
"""Every outcome of one roll or draw, with its chance."""


class Roller(Protocol):
    """What the rules ask for dice and lots. `Chances` weighs them, and `RandomRoller` throws."""

    def roll(self, volleys: tuple[Volley, ...], weight: float, until_hit: bool = False) -> Split:
        """Divide the weight by the hits of each volley.

        With `until_hit`, all the volleys are thrown again whenever all of them miss.
        """

    def draw(self, piles: Counts, count: int, weight: float) -> Split:
        """Divide the weight by how many of `count` things, drawn by lot, come from each pile."""


class Chances:
    """A roller that gives everything that can happen, with its chance.

    It counts the `outcomes` that it hands out, and raises `LimitError` beyond `most_outcomes`.
    """

    def __init__(self, exact: bool, most_outcomes: float = limits.OUTCOMES) -> None:
        self.exact = exact
        self.most_outcomes = most_outcomes
        self.outcomes = 0
        self._rolls: Rolls | None = None
        """This is made by the first roll, since many rollers are never asked for one."""
        self._known_rolls: dict[tuple[Volley, ...], _OutcomeChances] = {}
        self._known_draws: dict[tuple[Counts, int], _OutcomeChances] = {}

    def roll(self, volleys: tuple[Volley, ...], weight: float, until_hit: bool = False) -> Split:
        """Divide the weight among all the numbers of hits that the volleys can score."""
        chances = self._known_rolls.get(volleys)
        if chances is None:
            chances = self._known_rolls[volleys] = self._chances_of_volleys(volleys)
        if until_hit:
            # Throwing again after all miss leaves the other outcomes, in the same proportions.
            chances = [(hits, chance) for hits, chance in chances if any(hits)]
            weight /= sum([chance for _, chance in chances])
        return self._divide(weight, chances)

    def _chances_of_volleys(self, volleys: tuple[Volley, ...]) -> _OutcomeChances:
        """List every combination of the volleys' hits, whose independent chances multiply."""
        scores_by_volley = list(map(self._chances_of_hits, volleys))
        combination_count = prod(map(len, scores_by_volley))
        self._check_room(combination_count)
        combinations = []
        for scores in product(*scores_by_volley):
            hits_by_volley = tuple([hits for hits, _ in scores])
            joint_chance = prod([chance for _, chance in scores])
            combinations.append((hits_by_volley, joint_chance))
        return combinations

    def _chances_of_hits(self, volley: Volley) -> list[tuple[int, float]]:
        """List each number of hits that the volley can score, of whatever kind, with its chance."""
        if self._rolls is None:
            self._rolls = Rolls(self.exact)
        roll = self._rolls.roll(volley)
        # Exact weights are integers. Making their total a fraction keeps the division exact.
        total_weight = sum(roll.values()) * ratio(1, 1, self.exact)
        scores = []
        for packed_hits, weight in roll.items():
            hits = sum(unpack(packed_hits))  # A roll has a count for each kind of hit.
            scores.append((hits, weight / total_weight))
        return scores

    def draw(self, piles: Counts, count: int, weight: float) -> Split:
        """Divide the weight among all the ways to draw `count` things from the piles by lot."""
        chances = self._known_draws.get((piles, count))
        if chances is None:
            chances = self._known_draws[piles, count] = self._chances_of_draws(piles, count)
        return self._divide(weight, chances)

    def _chances_of_draws(self, piles: Counts, count: int) -> _OutcomeChances:
        """List every draw with its chance. Each set of `count` things is as likely as any other."""
        all_sets = comb(sum(piles), count)
        chances: _OutcomeChances = []
        for drawn, sets in _possible_draws(piles, count):
            self._check_room(len(chances))  # Give up before listing a vast number of them.
            chances.append((drawn, ratio(sets, all_sets, self.exact)))
        return chances

    def _divide(self, weight: float, chances: _OutcomeChances) -> Split:
        """Give each outcome its share of the weight, and count them towards the limit."""
        self._check_room(len(chances))
        self.outcomes += len(chances)
        return [(outcome, weight * chance) for outcome, chance in chances]

    def _check_room(self, more_outcomes: int) -> None:
        """Raise `LimitError` if handing out `more_outcomes` would go over the limit."""
        if self.outcomes + more_outcomes > self.most_outcomes:
            raise limits.too_large()


def _possible_draws(piles: Sequence[int], count: int) -> Iterator[tuple[Counts, int]]:
    """Yield each way to take `count` things from the piles, with the number of sets that give it.

    Taking 2 from piles of 2 and 1 gives (1, 1), which two sets do, and (2, 0), which one does.
    """
    if not piles:
        yield (), 1
        return
    first_pile, *other_piles = piles
    fewest = max(0, count - sum(other_piles))  # The first must give what the others cannot.
    most = min(first_pile, count)
    for from_first in range(fewest, most + 1):
        for from_others, other_sets in _possible_draws(other_piles, count - from_first):
            yield (from_first, *from_others), comb(first_pile, from_first) * other_sets
