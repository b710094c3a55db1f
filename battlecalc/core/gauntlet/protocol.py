"""A gauntlet: a battle in which attackers come in turn, and each duels with one defender.

The defenders stand in a row, and a *column* is one defender's place in it. A defender's *level* is
its health, from 0 to 100, and it is gone at 0. The row's levels are the whole state. Defenders of
one *group* differ only in level. A *label* is the number of the name under which a unit is counted
in the result.

An attacker *meets* (duels with) the defender that has the highest *claim*. It may hurt the others
in two ways. A *splash* comes before the duel and never kills; in Civilization it is collateral
damage. A *scatter* depends on how the duel ends and can kill; it is a flank attack.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol


class Scatter(NamedTuple):
    """Damage that falls at random on the defenders that were not in the duel.

    Each one that it can touch is marked with `chance`, and the marked lose their `amounts`. If more
    than `most` are marked, that many of them are chosen at random.
    """

    amounts: tuple[int, ...]
    """By column: 0 for those that it cannot touch."""
    chance: float
    most: int


class DuelEnd(NamedTuple):
    """One way in which a duel can end. `level` is what its defender has left."""

    chance: float
    level: int
    attacker_falls: bool
    scatter: Scatter | None = None


class Attacker(Protocol):
    """What a game must tell the core about one attacker.

    The core keeps each answer and uses it for every column of the same group, so an answer may
    depend only on the group and the level.
    """

    label: int
    """Attackers that fall are counted by this."""
    splashes: int
    """The most defenders that it splashes. If there are more, those with the highest lots are."""
    scatters: bool
    removes: int
    """The most defenders that it can remove."""

    def claim(self, column: int, level: int) -> int:
        """The defender with the highest claim is met. Claims are above 0 and below 2**50."""

    def meetings(self, column: int, level: int) -> Sequence[DuelEnd]:
        """The ways in which a duel with this defender can end. Empty if it does not attack."""

    def splashed(self, column: int, level: int) -> int:
        """The defender's level after a splash, which is never 0."""


class Defenders(NamedTuple):
    """The row of defenders, with a level, a group and a label for each column.

    The columns of a group must be side by side. Of equal claims, the earlier column's wins.
    """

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
    """The result of a gauntlet: the chance of each end, and a turn for each attacker."""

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
    """The battle is too large to solve, or lots choose who is splashed. It can be sampled."""

    pass
