"""Chance, for rules that are written once and then either weighed or sampled.

A rule hands over a weight, and gets it back divided among the things that can happen.

For one die that hits on 3 or less, `Chances` divides a weight of 1 into 0.5 for no hit and 0.5
for one. `RandomRoller`, in `sampling.py`, might divide 100 battles into 47 and 53. Such a list
of outcomes and weights is a `Split`. A *pile* is a number of like things to draw from by lot.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import product
from math import comb, prod
from typing import Protocol, TypeAlias

from battlecalc.core import limits
from battlecalc.core.chain import ratio
from battlecalc.core.dice import Rolls, Volley, unpack

Counts: TypeAlias = tuple[int, ...]
Split: TypeAlias = Iterable[tuple[Counts, float]]


class Roller(Protocol):
    """What the rules ask for dice and lots. `Chances` weighs them, and `RandomRoller` throws."""

    def roll(self, volleys: tuple[Volley, ...], weight: float, until_hit: bool = False) -> Split:
        """The hits of each volley. With `until_hit`, all are thrown again if all miss."""

    def draw(self, piles: Counts, count: int, weight: float) -> Split:
        """How many of so many things, drawn by lot, come from each pile."""


class Chances:
    """Everything that can happen, with its chance. It gives up after `most` outcomes."""

    def __init__(self, exact: bool, most: float = limits.OUTCOMES) -> None:
        self.exact, self.most, self.outcomes = exact, most, 0
        self._rolls: Rolls | None = None
        self._known: dict[Hashable, list[tuple[Counts, float]]] = {}

    def roll(self, volleys: tuple[Volley, ...], weight: float, until_hit: bool = False) -> Split:
        split = self._known.get(volleys)
        if split is None:
            each = list(map(self._hits, volleys))
            self._check_room(prod(map(len, each)))
            split = self._known[volleys] = [
                (tuple([hits for hits, _ in ways]), prod([chance for _, chance in ways]))
                for ways in product(*each)
            ]
        if until_hit:
            split = [item for item in split if any(item[0])]
            weight /= sum([chance for _, chance in split])
        return self._shares(split, weight)

    def _hits(self, volley: Volley) -> list[tuple[int, float]]:
        """Each number of hits that the volley can score, of whatever kind, with its chance."""
        self._rolls = self._rolls or Rolls(self.exact)
        weights = self._rolls.roll(volley)
        total = sum(weights.values()) * ratio(1, 1, self.exact)  # A fraction, if it is exact.
        return [(sum(unpack(packed)), ways / total) for packed, ways in weights.items()]

    def draw(self, piles: Counts, count: int, weight: float) -> Split:
        split = self._known.get((count, piles))
        if split is None:
            all_ways = comb(sum(piles), count)
            split = []
            for drawn, ways in _draws(piles, count):
                self._check_room(len(split))
                split.append((drawn, ratio(ways, all_ways, self.exact)))
            self._known[count, piles] = split
        return self._shares(split, weight)

    def _shares(self, split: list[tuple[Counts, float]], weight: float) -> Split:
        self._check_room(len(split))
        self.outcomes += len(split)
        return [(outcome, weight * chance) for outcome, chance in split]

    def _check_room(self, more: int) -> None:
        if self.outcomes + more > self.most:
            raise limits.too_large()


def _draws(piles: Sequence[int], count: int) -> Iterator[tuple[Counts, int]]:
    """Every way to draw so many from these piles, with the number of sets that give it."""
    if not piles:
        yield (), 1
        return
    first, *rest = piles
    for taken in range(max(0, count - sum(rest)), min(first, count) + 1):
        for others, ways in _draws(rest, count - taken):
            yield (taken, *others), comb(first, taken) * ways
