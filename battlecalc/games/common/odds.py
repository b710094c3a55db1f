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
        self.dropped = self.zero + dropped  # Adding `zero` gives it that same type.
        """The total chance of the outcomes that the solve left out as negligible."""

    @property
    def one(self) -> float:
        """1 as a fraction if the odds are exact, and else as a float."""
        return self.zero + 1

    def by(self, group_of: Callable[[K], V]) -> Odds[V]:
        """The odds of groups of outcomes. On odds of armies, `by(size)` has each size's chance."""
        groups: dict[V, float] = {}
        for outcome, chance in self.chances.items():
            group = group_of(outcome)
            so_far = groups.get(group)
            groups[group] = chance if so_far is None else so_far + chance
        if not self.exact:
            groups = _with_true_certainty(groups, self.dropped)
        return Odds(groups, self.exact, self.dropped)

    def with_rounding_mended(self) -> Odds[K]:
        """The same odds, with a chance of exactly 1 if an outcome is certain, and only then."""
        if self.exact:
            return self
        chances = _with_true_certainty(dict(self.chances), self.dropped)
        return Odds(chances, self.exact, self.dropped)

    def __getitem__(self, key: K) -> float:
        return self.chances.get(key, self.zero)

    def of(self, test: Callable[[K], bool]) -> float:
        """The chance of an outcome that passes the test."""
        return self.by(test)[True]

    def mean(self, amount: Callable[[K], float]) -> float:
        """The expected value of the amount that each outcome has."""
        chance_by_value = self.by(amount).chances
        terms = [value * chance for value, chance in chance_by_value.items() if value != 0]
        return sum(terms, self.zero)

    def expected(self: Odds[int]) -> float:
        """The expected value, where the outcomes are themselves numbers."""
        return self.mean(lambda number: number)


def _with_true_certainty(chances: dict[V, float], dropped: float) -> dict[V, float]:
    """The chances, mended so that one is exactly 1.0 only if nothing else can happen.

    A sum of floats may end just short of 1 when it is certain, or reach 1 when it is not.
    """
    is_certain = len(chances) == 1 and not dropped
    if is_certain:
        return dict.fromkeys(chances, 1.0)
    if max(chances.values(), default=0) > ALMOST_CERTAIN:
        return {outcome: min(chance, ALMOST_CERTAIN) for outcome, chance in chances.items()}
    return chances


def log_odds(chance: float) -> float:
    """The logarithm of the odds. Unlike a chance, it grows about evenly with an army."""
    chance = min(max(chance, 1e-300), 1 - 1e-16)  # At 0 and at 1 it would be infinite.
    return log(chance / (1 - chance))
