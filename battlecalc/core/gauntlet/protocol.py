"""A battle in which attackers come in turn, and each meets one of a row of defenders.

A defender has a level from 0 to 100, and is gone at 0. The row's levels are the whole state.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol


class Scatter(NamedTuple):
    """Each of these other defenders is marked by chance. Some of the marked lose their amount."""

    amounts: tuple[int, ...]
    """By column: 0 for those that it cannot touch."""
    chance: float
    most: int


class DuelEnd(NamedTuple):
    """One way in which an attack can end."""

    chance: float
    level: int
    attacker_falls: bool
    scatter: Scatter | None = None


class Attacker(Protocol):
    """Its answers depend only on a column's group, and are asked for once."""

    label: int
    """Attackers that fall are counted by this."""
    splashes: int
    """How many other defenders it wears down first. From more, lots weighted by level choose."""
    scatters: bool
    removes: int
    """The most defenders that it can remove."""

    def claim(self, column: int, level: int) -> int:
        """The defender with the highest claim is met. Claims are above 0 and below 2**50."""

    def meetings(self, column: int, level: int) -> Sequence[DuelEnd]:
        """None at all if the attacker turns away."""

    def splashed(self, column: int, level: int) -> int:
        """The level that is left, which is never 0."""


class Defenders(NamedTuple):
    """Columns of one group are alike, and side by side. Ties go to the earlier column."""

    levels: Sequence[int]
    groups: Sequence[int]
    labels: Sequence[int]
    """Defenders that are left are counted by this."""
    lot_sides: int
    """A lot is a number from 1 to this, times the defender's level."""


class Turn(NamedTuple):
    """How things stand after one attacker."""

    cleared: float
    """The chance that no defender is left."""
    falls: float
    """The chance that this attacker has fallen."""
    total_level: float | None
    """The expected sum of the defenders' levels. None if it was not followed."""


class Run(NamedTuple):
    ends: Mapping[tuple[tuple[int, ...], tuple[int, ...]], float]
    """By label, the attackers that fell and the defenders that are left."""
    turns: Sequence[Turn]
    samples: int = 0
    """How many times it was played out, if it was not solved."""
    last_total_sampled: bool = False
    """Whether the last turn's total level was sampled, though all else was solved."""

    @property
    def cleared(self) -> float:
        """The chance that no defender is left in the end."""
        return self.turns[-1].cleared


class TooManyStates(Exception):
    pass
