"""What one phase of dice leaves of a tile's rows and of its columns, as arrays of chances.

In the cell of 2 tanks (the row) against 3 infantry (the column), the infantry's dice decide the
`RowLosses` and the tanks' dice the `ColumnLosses`. The two are independent, so the chance of any
next cell is a product of one from each. Together they are an `Exchange`.

`row` and `column` index the tile, while `armies` holds numbers in a roster. `lost` is the chance
of the hits that were cut as too unlikely, and not a count of casualties.
"""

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
        """The losses of some of the rows."""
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
        """The losses in some of the rows."""
        if self.chances is None:
            return self
        return ColumnLosses(self.armies, self.index, self.chances[rows])

    def diagonal(self) -> Floats:
        """A view of each cell's chance that its column stays as it is."""
        assert self.chances is not None
        rows, columns, armies = self.chances.shape
        # In a row's flat array, each cell of the diagonal is `armies + 1` after the last.
        return self.chances.reshape(rows, -1)[:, :: armies + 1][:, :columns]


class Exchange(NamedTuple):
    """Both sides' losses in one phase, for every cell of a tile."""

    rows: RowLosses
    columns: ColumnLosses


def row_losses(fire: Fire, rows: Indices, columns: Indices, weights: Floats | None) -> RowLosses:
    """What the columns' dice leave of the rows. The columns must have one aim at all the rows."""
    shape = len(rows), len(columns)
    roll = fire.roll(columns.tolist(), fire.aim[rows[0]])
    if roll is None:
        left = fire.fired(rows)[:, None]
        return RowLosses(left, None, (left == rows[:, None]) * np.ones(shape))
    scores = fire.scores(roll, rows, None if weights is None else np.add.reduce(weights))
    left = fire.left(scores, rows)
    # `left` and `whole` are [row, score], and the chances are [column, score]. So `stays`, which
    # sums the scores that leave a row unchanged, is [row, column].
    whole = left == rows[:, None]
    stays = whole @ scores.chances.T if np.count_nonzero(whole) else None
    if not scores.mixes:
        return RowLosses(left, scores.chances, stays, scores.lost)
    armies, chances = _merged_by_army(left, scores.chances)
    return RowLosses(armies, chances, stays, scores.lost)


def _merged_by_army(left: Indices, scored: Floats) -> tuple[Indices, Floats]:
    """The armies reached, and their chances as [row, firer, army].

    `left` is the army left as [row, mix], and `scored` the chances as [firer, mix]. Mixes of
    hits that leave the same army are added up.
    """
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
    """What the rows' dice leave of the columns.

    With `tile_first`, the list of armies left begins with the tile's own columns, so that
    `TileMoves` can slice out the moves that stay in the tile.
    """
    groups = _scored(fire, rows, columns, weights)
    if len(groups) == 1:
        # The two commonest cases have short cuts: no dice, and plain losses down one line.
        _, scores = groups[0]
        if scores is None and fire.hits.idle:
            return ColumnLosses(columns, as_slice(columns), None)
        if scores and not scores.mixes and fire.hits.in_line(scores.kind, columns):
            return _along_a_line(scores, columns, len(fire.aim) - 1, tile_first)
    return _scattered(fire, groups, len(rows), columns, tile_first)


def _scattered(
    fire: Fire,
    groups: list[tuple[Any, Scores | None]],
    height: int,
    columns: Indices,
    tile_first: bool,
) -> ColumnLosses:
    """The losses of a tile of so many rows: each score's chance is added to the army it leaves."""
    lefts = []
    for at, scores in groups:
        if scores:
            lefts.append(fire.left(scores, columns[at]))
        else:
            lefts.append(fire.fired(columns[at])[:, None])
    leading = columns if tile_first else columns[:0]
    armies, places = _numbered(lefts, leading, len(fire.aim))
    size = len(columns) * len(armies)
    chances, lost = np.zeros((height, size)), np.zeros((height, len(columns)))
    # In each row, a cell is a column and the army that it becomes, as one flat index.
    starts = np.arange(0, size, len(armies), dtype=np.intp)[:, None]
    for (at, scores), left in zip(groups, lefts, strict=True):
        cells = places.take(left)
        cells += starts[at]
        if scores is None:
            chances[:, cells[:, 0]] = 1  # With no dice there is one outcome.
            continue
        cells = cells.T.ravel()
        for row, values in zip(chances, scores.chances.repeat(len(left), axis=1), strict=True):
            np.add.at(row, cells, values)
        lost.T[at] = scores.lost
    has_no_gaps = columns[-1] - columns[0] < len(columns)  # Only then are the armies in order.
    index = as_slice(armies) if has_no_gaps else armies
    return ColumnLosses(armies, index, chances.reshape(height, len(columns), -1), lost)


def _scored(
    fire: Fire, rows: Indices, columns: Indices, weights: Floats | None
) -> list[tuple[Any, Scores | None]]:
    """The columns, grouped by the dice that the rows throw at them.

    Each group is an index into `columns`, and what those dice score, or None if there are none.
    """
    firers = rows.tolist()
    aims = [fire.aim[column] for column in columns.tolist()]
    alike: dict[Hashable, list[int]] = {}
    for aim in dict.fromkeys(aims):
        alike.setdefault(fire.roll(firers, aim), []).append(aim)
    groups: list[tuple[Any, Scores | None]] = []
    for roll, these in alike.items():
        at: Any = slice(None)
        if len(alike) > 1:
            at = np.array([place for place, aim in enumerate(aims) if aim in these], np.intp)
        shares = None if weights is None else np.add.reduce(weights[:, at], axis=1)
        scores = None if roll is None else fire.scores(roll, columns[at], shares)
        groups.append((at, scores))
    return groups


def _along_a_line(scores: Scores, columns: Indices, last: int, tile_first: bool) -> ColumnLosses:
    """The losses where each hit leads to the next army of the roster, down to its `last`.

    There, n hits turn army a into army a + n. So each column has the chances of the one before,
    a place further right: scores [row, hits] become chances [row, column, army left].
    """
    count, start = len(columns), int(columns[0])
    # The armies left run from `first` up to `stop`. With `tile_first`, the tile's own lead them.
    first = start if tile_first else min(start + scores.low, last)
    most_hits = scores.low + scores.chances.shape[1] - 1
    furthest = start + count - 1 + most_hits  # The army left, if the roster went on so far.
    stop = min(furthest, last) + 1
    chances = _shifted_copies(scores.chances, count, furthest + 1 - first, stop - first)
    # A row's chance of the hits that were cut is the same in every column: [row, 1].
    lost = scores.lost if isinstance(scores.lost, float) else scores.lost[:, None]
    return ColumnLosses(np.arange(first, stop, dtype=np.intp), slice(first, stop), chances, lost)


def _shifted_copies(scored: Floats, copies: int, length: int, width: int) -> Floats:
    """So many copies of each row, each a place further right. The last copy ends at `length`.

    Only `width` places are kept, and the last of them takes all that lies beyond. With 2 copies
    of `a b c`, a length of 4 and a width of 3, they are `a b c` and `0 a b+c`.
    """
    rows, hits = scored.shape
    padded = np.zeros((rows, copies - 1 + length))
    padded[:, length - hits : length] = scored
    # A view in which each copy begins one number earlier in `padded` is quicker than scattering.
    size = padded.itemsize
    strides = padded.strides[0], -size, size
    view = np.ndarray((rows, copies, width), float, padded, (copies - 1) * size, strides)
    chances: Floats = view.copy()
    if width < length:
        tails = padded[:, width - 1 :][:, ::-1].cumsum(axis=1, dtype=float)
        chances[:, :, -1] = tails[:, -copies:]
    return chances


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
