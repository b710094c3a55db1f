"""A distribution of chances, and the sums taken over it."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from math import log
from typing import Generic, TypeVar

from battlecalc.core.chain import ratio
from battlecalc.story import ALMOST_CERTAIN

K = TypeVar("K", bound=Hashable)
V = TypeVar("V", bound=Hashable)


class Odds(Generic[K]):
    """The chance of each of some outcomes.

    Rounding never makes a sum of them exactly 1 unless it is certain, nor less if it is.
    """

    def __init__(self, chances: Mapping[K, float], exact: bool, dropped: float = 0) -> None:
        self.chances = chances
        self.exact = exact
        self.zero = ratio(0, 1, exact)
        """0 as a fraction if the odds are exact, and else as a float."""
        self.dropped = self.zero + dropped

    @property
    def one(self) -> float:
        return self.zero + 1

    def by(self, view: Callable[[K], V]) -> Odds[V]:
        """The odds of `view(outcome)`. Outcomes that look alike to it have their chances added."""
        merged: dict[V, float] = {}
        for key, chance in self.chances.items():
            seen = view(key)
            before = merged.get(seen)
            merged[seen] = chance if before is None else before + chance
        if self.exact:
            return Odds(merged, self.exact, self.dropped)
        # Rounding must neither hide a certainty nor make one up.
        if len(merged) == 1 and not self.dropped:
            merged = dict.fromkeys(merged, 1.0)
        elif max(merged.values(), default=0) > ALMOST_CERTAIN:
            merged = {seen: min(chance, ALMOST_CERTAIN) for seen, chance in merged.items()}
        return Odds(merged, self.exact, self.dropped)

    def __getitem__(self, key: K) -> float:
        return self.chances.get(key, self.zero)

    def of(self, test: Callable[[K], bool]) -> float:
        """The chance of an outcome that passes the test."""
        return self.by(test)[True]

    def mean(self, amount: Callable[[K], float]) -> float:
        """The expected value of the amount that each outcome has."""
        amounts = self.by(amount).chances
        return sum([value * chance for value, chance in amounts.items() if value], self.zero)

    def expected(self: Odds[int]) -> float:
        """The expected value, where the outcomes are themselves numbers."""
        return self.mean(lambda number: number)


def log_odds(chance: float) -> float:
    """The logarithm of the odds. Unlike a chance, it grows about evenly with an army."""
    chance = min(max(chance, 1e-300), 1 - 1e-16)  # At 0 and at 1 it would be infinite.
    return log(chance / (1 - chance))
