"""What one phase of dice leaves of a tile's rows and of its columns, as arrays of chances."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.firefight.vector.fire import Fire, Scores


class RowLosses(NamedTuple):
    """With hits of one kind, `chances[column, j]` leaves `armies[row, j]`.

    With several kinds, many leave the same army, so they are merged: `chances[row, column, j]`
    leaves `armies[j]`. With no dice there are no chances, and `armies[row, 0]` is left.
    """

    armies: Indices
    chances: Floats | None
    stays: Floats | None
    """Each cell's chance that its row stays as it is; None if none can."""
    lost: Floats | float = 0.0

    def part(self, rows: slice) -> RowLosses:
        armies, chances, stays, _ = self
        stays = None if stays is None else stays[rows]
        if chances is not None and chances.ndim == 3:
            return RowLosses(armies, chances[rows], stays)
        return RowLosses(armies[rows], chances, stays)


class ColumnLosses(NamedTuple):
    """`chances[row, column, j]` leaves `armies[j]`. There are none if nothing happens.

    Where rows can stay as they are, the armies begin with the tile's columns.
    """

    armies: Indices
    index: Any
    """The same, as a slice if they can be one."""
    chances: Floats | None
    lost: Floats | float = 0.0

    def part(self, rows: slice) -> ColumnLosses:
        return self if self.chances is None else ColumnLosses(*self[:2], self.chances[rows])

    def diagonal(self) -> Floats:
        """A view of each cell's chance that its column stays as it is."""
        assert self.chances is not None
        rows, columns, armies = self.chances.shape
        return self.chances.reshape(rows, -1)[:, :: armies + 1][:, :columns]


class Exchange(NamedTuple):
    rows: RowLosses
    columns: ColumnLosses


def row_losses(fire: Fire, rows: Indices, columns: Indices, weights: Floats | None) -> RowLosses:
    """What the columns' dice leave of the rows, which must all look alike to them."""
    shape = len(rows), len(columns)
    roll = fire.roll(columns.tolist(), fire.aim[rows[0]])
    if roll is None:
        left = fire.fired(rows)[:, None]
        return RowLosses(left, None, (left == rows[:, None]) * np.ones(shape))
    scores = fire.scores(roll, rows, None if weights is None else np.add.reduce(weights))
    left = fire.left(scores, rows)
    whole = left == rows[:, None]
    stays = whole @ scores.chances.T if np.count_nonzero(whole) else None
    if not scores.mixes:
        return RowLosses(left, scores.chances, stays, scores.lost)
    armies, chances = _merged_by_army(left, scores.chances)
    return RowLosses(armies, chances, stays, scores.lost)


def _merged_by_army(left: Indices, scored: Floats) -> tuple[Indices, Floats]:
    """The armies reached, and their chances by row and firer, summed over the mixes of hits."""
    reached = np.bincount(left.ravel()) > 0
    armies = reached.nonzero()[0]
    place_of = reached.cumsum(dtype=np.intp) - 1
    firers, mixes = scored.nonzero()
    cells = place_of.take(left).take(mixes, axis=1)
    cells += firers * len(armies)
    values, size = scored[firers, mixes], len(scored) * len(armies)
    chances = np.empty((len(left), size))
    for row in range(len(left)):
        chances[row] = np.bincount(cells[row], values, size)
    return armies, chances.reshape(len(left), len(scored), -1)


def column_losses(
    fire: Fire, rows: Indices, columns: Indices, weights: Floats | None, tile_first: bool
) -> ColumnLosses:
    """What the rows' dice leave of the columns. With `tile_first`, those lead the armies left."""
    groups = _scored(fire, rows, columns, weights)
    if len(groups) == 1:
        # The two commonest cases have short cuts: no dice, and plain losses down one line.
        _, scores = groups[0]
        if scores is None and fire.hits.idle:
            return ColumnLosses(columns, as_slice(columns), None)
        if scores and not scores.mixes and fire.hits.in_line(scores.kind, columns):
            return _along_a_line(scores, columns, len(fire.aim) - 1, tile_first)
    lefts = [
        fire.left(scores, columns[at]) if scores else fire.fired(columns[at])[:, None]
        for at, scores in groups
    ]
    armies, places = _numbered(lefts, columns if tile_first else columns[:0], len(fire.aim))
    size = len(columns) * len(armies)
    chances, lost = np.zeros((len(rows), size)), np.zeros((len(rows), len(columns)))
    # In each row, a cell is a column and the army that it becomes, as one flat index.
    starts = np.arange(0, size, len(armies), dtype=np.intp)[:, None]
    for (at, scores), left in zip(groups, lefts, strict=True):
        cells = places.take(left)
        cells += starts[at]
        if scores is None:
            chances[:, cells[:, 0]] = 1
            continue
        cells = cells.T.ravel()
        for row, values in zip(chances, scores.chances.repeat(len(left), axis=1), strict=True):
            np.add.at(row, cells, values)
        lost.T[at] = scores.lost
    index = as_slice(armies) if columns[-1] - columns[0] < len(columns) else armies
    return ColumnLosses(armies, index, chances.reshape(len(rows), len(columns), -1), lost)


def _scored(
    fire: Fire, rows: Indices, columns: Indices, weights: Floats | None
) -> list[tuple[Any, Scores | None]]:
    """The columns at which the rows throw the same dice, with what those dice score."""
    firers, aims = rows.tolist(), list(map(fire.aim.__getitem__, columns.tolist()))
    alike: dict[Hashable, list[int]] = {}
    for aim in dict.fromkeys(aims):
        alike.setdefault(fire.roll(firers, aim), []).append(aim)
    groups = []
    for roll, these in alike.items():
        at: Any = slice(None)
        if len(alike) > 1:
            at = np.array([place for place, aim in enumerate(aims) if aim in these], np.intp)
        shares = None if weights is None else np.add.reduce(weights[:, at], axis=1)
        groups.append((at, None if roll is None else fire.scores(roll, columns[at], shares)))
    return groups


def _along_a_line(scores: Scores, columns: Indices, last: int, tile_first: bool) -> ColumnLosses:
    """Each column's chances are the last one's, shifted by a place: a copy, with no scatter."""
    rows, hits = scores.chances.shape
    count, start = len(columns), int(columns[0])
    # The armies left run from `first`: `full` of them if the roster went on, and `width` in fact.
    first = start if tile_first else min(start + scores.low, last)
    full = start + count + scores.low + hits - 1 - first
    width = min(full, last + 1 - first)
    padded = np.zeros((rows, count - 1 + full))
    padded[:, full - hits : full] = scores.chances
    # A view that begins one place earlier in `padded` for each column makes the shifted copies.
    strides = padded.strides[0], -padded.itemsize, padded.itemsize
    shifted = np.ndarray((rows, count, width), float, padded, (count - 1) * strides[2], strides)
    chances: Floats = shifted.copy()
    if width < full:
        # Hits beyond the last army end there.
        chances[:, :, -1] = padded[:, width - 1 :][:, ::-1].cumsum(axis=1, dtype=float)[:, -count:]
    lost = scores.lost if isinstance(scores.lost, float) else scores.lost[:, None]
    return ColumnLosses(
        np.arange(first, first + width, dtype=np.intp), slice(first, first + width), chances, lost
    )


def _numbered(lefts: list[Indices], leading: Indices, size: int) -> tuple[Indices, Indices]:
    """The leading armies and then the others reached, and each one's place among them."""
    reached = np.zeros(size, dtype=bool)
    for left in lefts:
        reached[left] = True
    reached[leading] = False
    armies = np.concatenate((leading, reached.nonzero()[0]))
    places = np.empty(size, np.intp)
    places[armies] = np.arange(len(armies), dtype=np.intp)
    return armies, places


def as_slice(some: Indices) -> Any:
    """Rising numbers as a slice where they have no gaps: slices are much faster."""
    first, last = int(some[0]), int(some[-1])
    return slice(first, last + 1) if last - first == len(some) - 1 else some
