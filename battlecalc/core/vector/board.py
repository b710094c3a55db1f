"""An arena laid out as a matrix, to be swept in tiles: some rows of one rank, by some columns."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arena import Arena
from battlecalc.core.chain import End
from battlecalc.core.vector import Floats, Indices
from battlecalc.core.vector.fire import Fire, Scores
from battlecalc.core.vector.rolls import Boxes, Lines

STAYS, ENDS, MOVES = 0, 1, 2
"""What becomes of a pair of armies without dice."""

STRIP = 112
TILE = 160_000
"""The most columns in a tile, and about the most numbers in one of its arrays."""

SMALL_TILE = 4_000
"""Up to this many numbers, leaving out unlikely hits costs more than it saves."""


class RowLosses(NamedTuple):
    """What the columns' dice leave of the rows.

    With hits of one kind, `chances[column, j]` leaves `armies[row, j]`. With several kinds, many
    leave the same army, so they are merged: `chances[row, column, j]` leaves `armies[j]`.
    """

    armies: Indices
    chances: Floats
    stays: Floats
    lost: Floats | float


class ColumnLosses(NamedTuple):
    """`chances[row, column, j]` leaves `armies[j]`. There are none if nothing happens."""

    armies: Indices
    chances: Floats | None
    places: Indices
    """Where the columns themselves stand among the armies."""
    lost: Floats | float


class Board:
    """The side with more armies gets the rows, since those of one rank are swept together."""

    def __init__(self, arena: Arena, cut: float) -> None:
        self.arena = arena
        self.flipped = arena.width > 2 * len(arena.attackers)
        sides = arena.attackers, arena.defenders
        self.rows, self.columns = sides[::-1] if self.flipped else sides
        self.shape = len(self.rows), len(self.columns)
        self.dice = dice = Boxes() if arena.battle.joint_dice else Lines()
        phases = range(arena.phases)
        self._at_rows = [Fire(self.columns, self.rows, phase, dice, cut) for phase in phases]
        self._at_columns = [Fire(self.rows, self.columns, phase, dice, cut) for phase in phases]
        self._cover = np.array(self.columns.cover)
        self._scratch = [np.empty(0) for _ in phases]

    def pair(self, row: Any, column: Any) -> Any:
        width = self.arena.width
        return column * width + row if self.flipped else row * width + column

    def cell(self, pair: Any) -> tuple[Any, Any]:
        attacker, defender = divmod(pair, self.arena.width)
        return (defender, attacker) if self.flipped else (attacker, defender)

    def by_pair(self, cells: NDArray[Any]) -> NDArray[Any]:
        """A matrix of cells as one of pairs, or the other way round."""
        return cells.T if self.flipped else cells

    def fates(self, settle: Callable[[int], int | End]) -> NDArray[np.int8]:
        """For every cell, what `settle` makes of it. One cell speaks for all that stand alike."""
        rows, columns = (
            [side.standing.index(kind) for kind in range(len(side.standings))]
            for side in (self.rows, self.columns)
        )
        pairs = [[self.pair(row, column) for column in columns] for row in rows]
        table = np.array([[_fate(pair, settle(pair)) for pair in row] for row in pairs], np.int8)
        return table.take(self.columns.standing, axis=1).take(self.rows.standing, axis=0)

    def ranks(self) -> Iterator[Indices]:
        """Rows that never feed each other and look alike to the enemy, the largest first."""
        ranks, cover = self.rows.ranks, self.rows.cover
        for _, run in groupby(range(len(ranks)), ranks.__getitem__):
            for _, alike in groupby(sorted(run, key=cover.__getitem__), cover.__getitem__):
                yield np.array(list(alike))

    def rows_a_tile(self, columns: int) -> int:
        return max(1, TILE // (min(columns, STRIP) * min(self.shape[1], 2 * STRIP)))

    def is_small(self, rows: Indices, columns: Indices) -> bool:
        return len(rows) * len(columns) * self.shape[1] <= SMALL_TILE

    def row_losses(
        self, rows: Indices, columns: Indices, phase: int, weights: Floats | None
    ) -> RowLosses:
        fire, shape = self._at_rows[phase], (len(rows), len(columns))
        _, roll = fire.roll(columns, self.rows.cover[rows[0]])
        scores = fire.scores(roll, rows, None if weights is None else weights.sum(axis=0))
        if scores is None:
            return RowLosses(rows[:, None], np.ones((shape[1], 1)), np.ones(shape), 0.0)
        stays = (scores.left == rows[:, None]) @ scores.chances.T
        if scores.single:
            return RowLosses(scores.left, scores.chances, stays, scores.lost)
        reached = np.zeros(self.shape[0], dtype=bool)
        reached[scores.left] = True
        armies, places = _numbered(reached)
        firers, hits = scores.chances.nonzero()
        cells = places.take(scores.left).take(hits, axis=1) + firers * len(armies)
        cells += np.arange(shape[0])[:, None] * (shape[1] * len(armies))
        chances = np.zeros((*shape, len(armies)))
        np.add.at(chances.ravel(), cells.ravel(), np.tile(scores.chances[firers, hits], shape[0]))
        return RowLosses(armies, chances, stays, scores.lost)

    def column_losses(
        self, rows: Indices, columns: Indices, phase: int, weights: Floats | None
    ) -> ColumnLosses:
        groups = list(self._column_groups(rows, columns, phase, weights))
        everyone = np.arange(len(columns))
        if all(scores is None for _, scores in groups):
            return ColumnLosses(columns, None, everyone, 0.0)
        unharmed = np.ones((len(rows), 1))
        groups = [(at, s or Scores(unharmed, columns[at, None], 0.0, True)) for at, s in groups]
        reached = np.zeros(self.shape[1], dtype=bool)
        reached[columns] = True
        for _, scores in groups:
            reached[scores.left] = True  # type: ignore[union-attr]
        armies, places = _numbered(reached)
        chances = self._blank(phase, len(rows), len(columns), len(armies))
        starts = np.arange(len(rows))[:, None, None] * (len(columns) * len(armies))
        lost = np.zeros((len(rows), len(columns)))
        for at, scores in groups:
            assert scores
            cells = places.take(scores.left)
            cells += (everyone[at] * len(armies))[:, None]
            values = scores.chances[:, None, :].repeat(len(cells), axis=1)
            np.add.at(chances.ravel(), (cells + starts).ravel(), values.ravel())
            lost.T[at] = scores.lost
        return ColumnLosses(armies, chances, places.take(columns), lost)

    def _column_groups(
        self, rows: Indices, columns: Indices, phase: int, weights: Floats | None
    ) -> Iterator[tuple[Any, Scores | None]]:
        """The columns at which the rows throw the same dice, with what those dice do."""
        fire = self._at_columns[phase]
        alike: dict[Hashable, tuple[Any, list[int]]] = {}
        covers = self._cover.take(columns)
        for cover in set(covers.tolist()) if len(self.columns.covers) > 1 else (0,):
            key, roll = fire.roll(rows, cover)
            alike.setdefault(key, (roll, []))[1].append(cover)
        for roll, these in alike.values():
            at: Any = slice(None)
            if len(alike) > 1:
                wanted = np.zeros(len(self.columns.covers), dtype=bool)
                wanted[these] = True
                at = wanted.take(covers).nonzero()[0]
            shares = None if weights is None else weights[:, at].sum(axis=1)
            yield at, fire.scores(roll, columns[at], shares)

    def _blank(self, phase: int, *shape: int) -> Floats:
        """An array of zeros, good until the next tile: fresh memory is slow to touch."""
        size = shape[0] * shape[1] * shape[2]
        if len(self._scratch[phase]) < size:
            self._scratch[phase] = np.empty(size * 3 // 2)
        blank = self._scratch[phase][:size]
        blank.fill(0)
        return blank.reshape(shape)


def within_rows(ours: RowLosses, theirs: ColumnLosses) -> tuple[Floats | None, Floats]:
    """The moves that leave a row whole: those to the tile's other columns, and those to none."""
    if theirs.chances is None:
        return None, ours.stays
    first, last = theirs.places[0], theirs.places[-1] + 1
    size = len(theirs.places)
    among = slice(first, last) if last - first == size else theirs.places
    moves = theirs.chances[:, :, among] * ours.stays[:, :, None]
    diagonal = np.arange(size)
    repeats = moves[:, diagonal, diagonal]
    moves[:, diagonal, diagonal] = 0
    return moves, repeats


def _fate(pair: int, settled: int | End) -> int:
    return ENDS if isinstance(settled, End) else STAYS if settled == pair else MOVES


def _numbered(reached: NDArray[np.bool_]) -> tuple[Indices, Indices]:
    """The armies reached, and each one's place among them."""
    return reached.nonzero()[0], reached.cumsum() - 1


def block(rows: Indices, columns: Indices) -> Any:
    """An index for these rows and columns, using slices where it can: they are much faster."""
    across, down = (
        slice(some[0], some[-1] + 1) if some[-1] - some[0] < len(some) else some
        for some in (columns, rows)
    )
    if isinstance(across, slice) or isinstance(down, slice):
        return down, across
    return down[:, None], across
