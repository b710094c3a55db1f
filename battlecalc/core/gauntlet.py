"""A battle in which visitors come in turn, and each meets one of a row of counters.

A counter has a level from 0 to 100, and is gone at 0. The row's levels are the whole state.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol


class Scatter(NamedTuple):
    """Each of these other counters is marked by chance. Some of the marked lose their amount."""

    amounts: tuple[int, ...]
    """By column: 0 for those that it cannot touch."""
    chance: float
    most: int


class Meeting(NamedTuple):
    """One way in which a visit can end."""

    chance: float
    level: int
    visitor_falls: bool
    scatter: Scatter | None = None


class Visitor(Protocol):
    """Its answers depend only on a column's group, and are asked for once."""

    label: int
    """Visitors that fall are counted by this."""
    splashes: int
    """How many other counters it wears down first. From more, lots weighted by level choose."""
    scatters: bool
    removes: int
    """The most counters that it can remove."""

    def claim(self, column: int, level: int) -> int:
        """The counter with the highest claim is met. Claims are above 0 and below 2**50."""

    def meetings(self, column: int, level: int) -> Sequence[Meeting]:
        """None at all if the visitor turns away."""

    def splashed(self, column: int, level: int) -> int:
        """The level that is left, which is never 0."""


class Counters(NamedTuple):
    """Columns of one group are alike, and side by side. Ties go to the earlier column."""

    levels: Sequence[int]
    groups: Sequence[int]
    labels: Sequence[int]
    """Counters that are left are counted by this."""
    lot_sides: int
    """A lot is a number from 1 to this, times the counter's level."""


class Run(NamedTuple):
    ends: Mapping[tuple[tuple[int, ...], tuple[int, ...]], float]
    """By label, the visitors that fell and the counters that are left."""
    cleared: Sequence[float]
    """The chance that no counter is left, after each visitor."""
    samples: int = 0
    """How many times it was played out, if it was not solved."""


class TooManyStates(Exception):
    pass


def run(counters: Counters, visitors: Sequence[Visitor], exact: bool) -> Run:
    """Solved where the states allow; else sampled, unless the answer must be exact."""
    from battlecalc.core.vector import gauntlet, sampling

    try:
        return gauntlet.solve(counters, visitors, exact)
    except TooManyStates:
        if exact:
            raise
    return sampling.sample(counters, visitors)
