"""An arena laid out as a matrix, to be swept in tiles: some rows of one rank, by some columns.

If 2 infantry and 1 tank attack 2 infantry, the attacker's 4 armies are the rows and the
defender's 3 are the columns. Each *cell* is a pair of armies, and the battle starts in [0, 0].

A row's *look* is the enemy's aim at it in each phase. A `Rank` is the rows with the same rank
and look, such as an army of 2 infantry and an army of 2 tanks. Any change lowers the rank, so
neither can become the other, and they can be swept at once. A *strip* is up to `STRIP` columns,
and a *tile* is some rows of a `Rank` by a strip. On a small layout, a tile is a whole `Rank` by
all the columns.

A cell's *fate* is what happens there without dice. The *cut* is the chance below which an
outcome is left out.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.chain import End
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.roster import Roster
from battlecalc.core.firefight.vector.fire import Fire
from battlecalc.core.firefight.vector.losses import Exchange, as_slice, column_losses, row_losses
from battlecalc.core.firefight.vector.rolls import Boxes, Lines

STAYS, ENDS, MOVES = 0, 1, 2
"""A pair's fate: it stays as it is, ends the battle, or moves to another pair without dice."""

STRIP = 112
TILE = 160_000
"""The most columns in a tile, and about the most numbers in one of its arrays."""

FAINT = 1e-22
"""Where anything may be dropped, so may this much of a wide distribution of hits."""

SMALL_RANK = 14_000
SMALL_LAYOUT = 2_000_000
"""Up to so many numbers, leaving out what is unlikely costs more than it saves."""


class Rank(NamedTuple):
    """Rows that never feed each other, and look alike to the enemy."""

    rows: Indices
    look: tuple[int, ...]
    """How the enemy aims at them, in each phase."""
    first: int
    """How many rows of the same look come before them."""


class Layout:
    """The side with more armies gets the rows, since those of one rank are swept together.

    The attacker keeps the rows unless the defender has over twice as many armies.
    """

    def __init__(self, arena: Arena, cut: float) -> None:
        self.arena = arena
        self.flipped = arena.width > 2 * len(arena.attackers)
        """Whether the defender has the rows."""
        sides = arena.attackers, arena.defenders
        self.rows, self.columns = sides[::-1] if self.flipped else sides
        self.shape = len(self.rows), len(self.columns)
        if not arena.tables:  # They are kept there for the arena's next sweep.
            arena.tables += self._dice_and_fire(faint=FAINT if cut else 0)
        self.dice, self._at_rows, self._at_columns = arena.tables
        self.cut_at(cut)
        self.all_columns = np.arange(self.shape[1], dtype=np.intp)
        self._rows_by_look: dict[tuple[int, ...], list[int]] = {}
        self.ranks = self._ranks()
        """The largest first."""
        self.is_small = self._is_small()
        self._exchanges_by_look: dict[tuple[int, ...], list[Exchange]] = {}

    def _dice_and_fire(self, faint: float) -> tuple[Boxes | Lines, list[Fire], list[Fire]]:
        """The distributions of hits, and by phase the fire at the rows and at the columns."""
        dice = Boxes() if self.arena.battle.joint_dice else Lines(faint)
        phases = range(self.arena.phases)
        at_rows = [Fire(self.columns, self.rows, phase, dice) for phase in phases]
        at_columns = [Fire(self.rows, self.columns, phase, dice) for phase in phases]
        return dice, at_rows, at_columns

    def _is_small(self) -> bool:
        """Whether every cell's chance of every column is few enough numbers to keep them all."""
        most = min(SMALL_LAYOUT, SMALL_RANK * len(self.ranks))
        if self.arena.battle.joint_dice:
            most = min(most, TILE)
        return self.arena.size * len(self.columns) <= most

    def cut_at(self, cut: float) -> None:
        """From now on, leave out hits whose chance, with their cells' weights, is below this."""
        for fire in (*self._at_rows, *self._at_columns):
            fire.cut = cut

    def _ranks(self) -> list[Rank]:
        """The rows, grouped by their rank and by how the enemy aims at them."""
        looks = zip(*[fire.aim for fire in self._at_rows], strict=True)
        groups: dict[tuple[int, tuple[int, ...]], list[int]] = {}
        for row, (rank, look) in enumerate(zip(self.rows.ranks, looks, strict=True)):
            groups.setdefault((rank, look), []).append(row)
        ranks = []
        for (_, look), rows in sorted(groups.items(), reverse=True):
            of_this_look = self._rows_by_look.setdefault(look, [])
            ranks.append(Rank(np.array(rows, np.intp), look, first=len(of_this_look)))
            of_this_look.extend(rows)
        return ranks

    def pair(self, row: Any, column: Any) -> Any:
        """The arena's number for a cell, or for arrays of cells."""
        width = self.arena.width
        return column * width + row if self.flipped else row * width + column

    def cell(self, pair: Any) -> tuple[Any, Any]:
        """The row and the column of a pair, or of an array of pairs."""
        attacker, defender = divmod(pair, self.arena.width)
        return (defender, attacker) if self.flipped else (attacker, defender)

    def by_pair(self, cells: NDArray[Any]) -> NDArray[Any]:
        """A matrix of cells as one of pairs, or the other way round."""
        return cells.T if self.flipped else cells

    def fates(self, settle: Callable[[int], int | End]) -> NDArray[np.int8]:
        """The fate that `settle` gives each cell, as [row, column].

        A fate depends only on the two standings, so one cell is tried for each pair of those.
        """
        rows, columns = _one_of_each_standing(self.rows), _one_of_each_standing(self.columns)
        pairs = [[self.pair(row, column) for column in columns] for row in rows]
        table = np.array([[_fate(pair, settle(pair)) for pair in row] for row in pairs], np.int8)
        return table.take(self.columns.standing, axis=1).take(self.rows.standing, axis=0)

    def rows_a_tile(self, columns: int) -> int:
        """How many rows of so many columns fit in a tile."""
        # The largest arrays are [row, column, column left]; the last axis is a guess.
        return max(1, TILE // (min(columns, STRIP) * min(self.shape[1], 2 * STRIP)))

    def exchanges(self, rows: Indices, columns: Indices, weights: Floats | None) -> list[Exchange]:
        """A tile's losses in each phase. With its cells' weights, unlikely hits are left out.

        `weights` is [row, column] of the tile: about how often each cell's dice are thrown.
        """
        exchanges = []
        for at_rows, at_columns in zip(self._at_rows, self._at_columns, strict=True):
            ours = row_losses(at_rows, rows, columns, weights)
            theirs = column_losses(at_columns, rows, columns, weights, ours.stays is not None)
            exchanges.append(Exchange(ours, theirs))
        return exchanges

    def whole_rank(self, rank: Rank) -> list[Exchange]:
        """A rank's losses on a small layout, where all ranks of one look are worked out at once."""
        exchanges = self._exchanges_by_look.get(rank.look)
        if exchanges is None:
            rows = np.array(self._rows_by_look[rank.look], np.intp)
            exchanges = self._exchanges_by_look[rank.look] = self.exchanges(
                rows, self.all_columns, None
            )
        rows_of = slice(rank.first, rank.first + len(rank.rows))
        return [Exchange(ours.part(rows_of), theirs.part(rows_of)) for ours, theirs in exchanges]


def _one_of_each_standing(roster: Roster) -> list[int]:
    """For each standing, the first army that has it."""
    return [roster.standing.index(standing) for standing in range(len(roster.standings))]


def _fate(pair: int, settled: int | End) -> int:
    if isinstance(settled, End):
        return ENDS
    return STAYS if settled == pair else MOVES


def block(rows: Indices, across: Any) -> Any:
    """An index for these rising rows, and for columns given as numbers or as a slice."""
    down = as_slice(rows)
    if isinstance(across, slice) or isinstance(down, slice):
        return down, across
    return down[:, None], across
