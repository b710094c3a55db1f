"""What one phase of dice leaves of a tile's rows, as arrays of chances.

In the cell of 2 tanks (the row) against 3 infantry (the column), the infantry's dice decide the
row's losses. A *score* is one result of those dice, such as 2 hits. The losses have one of three
forms, for no dice, for one kind of hit and for several. All three have these fields:

- `armies`: the armies that can be left, as numbers in the rows' roster.
- `stays`, [row, column]: the chance that the row stays as it is. It is None if no row can.
- `dropped`, [column]: the chance of the scores that were left out as too unlikely.

`fire` is the columns' fire at the rows. A *trim* says which scores to leave out, and has a weight
for each cell: about how often its dice are thrown. A row may also change by its own firing, as when
a suicide unit is spent.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.firefight.vector.fire import Fire
from battlecalc.core.firefight.vector.indexing import distinct_numbers
from battlecalc.core.firefight.vector.scores import Dropped, OneKindScores, Trim


class UnhitRows(NamedTuple):
    """No dice are thrown at the rows, so each is sure to become `armies[row, 0]`."""

    armies: Indices
    stays: Floats
    dropped: Dropped = 0.0

    def slice_rows(self, rows: slice) -> UnhitRows:
        """Return the part of the losses that belongs to some of the tile's rows."""
        return UnhitRows(self.armies[rows], self.stays[rows])


class RowsByHits(NamedTuple):
    """With one kind of hit, `chances[column, hits]` is the chance of `armies[row, hits]`."""

    armies: Indices
    chances: Floats
    stays: Floats | None
    dropped: Dropped

    def slice_rows(self, rows: slice) -> RowsByHits:
        """Return the part of the losses that belongs to some of the tile's rows."""
        stays = None if self.stays is None else self.stays[rows]
        return RowsByHits(self.armies[rows], self.chances, stays, self.dropped)


class RowsByArmy(NamedTuple):
    """With several kinds of hit, `chances[row, column, j]` is the chance of `armies[j]`.

    There are far more mixes of hits than armies that they leave, so this form is the smaller.
    """

    armies: Indices
    chances: Floats
    stays: Floats | None
    dropped: Dropped

    def slice_rows(self, rows: slice) -> RowsByArmy:
        """Return the part of the losses that belongs to some of the tile's rows."""
        stays = None if self.stays is None else self.stays[rows]
        return RowsByArmy(self.armies, self.chances[rows], stays, self.dropped)


RowLosses: TypeAlias = UnhitRows | RowsByHits | RowsByArmy


def row_losses(fire: Fire, rows: Indices, columns: Indices, trim: Trim | None) -> RowLosses:
    """Return what the columns' dice leave of the rows, which must all be aimed at alike."""
    aim_at_rows = fire.aim_numbers[rows[0]]
    roll = fire.roll(columns.tolist(), aim_at_rows)  # The dice of all the columns, if any.
    if roll is None:
        return _unhit_rows(fire, rows, len(columns))

    trim_by_column = None
    if trim is not None:
        # A column's dice are thrown in all its cells, so its weight is the sum of theirs.
        trim_by_column = Trim(np.add.reduce(trim.weights, axis=0), trim.cut)
    scores = fire.scores(roll, rows, trim_by_column)
    armies_left = fire.armies_left(scores, rows)  # [row, score]
    stays = _chances_of_staying(rows, armies_left, scores.chances)
    if isinstance(scores, OneKindScores):
        return RowsByHits(armies_left, scores.chances, stays, scores.dropped)
    armies, chances = _sum_by_army_left(armies_left, scores.chances)
    return RowsByArmy(armies, chances, stays, scores.dropped)


def _unhit_rows(fire: Fire, rows: Indices, width: int) -> UnhitRows:
    """Return the losses of rows at which nobody fires, in a tile of `width` columns."""
    armies = fire.hits.after_firing(rows)
    # A row is sure to stay in every column, unless its own firing changes it.
    is_unchanged = armies == rows
    stays = is_unchanged[:, None] * np.ones((len(rows), width))  # Each row is all 1 or all 0.
    return UnhitRows(armies[:, None], stays)


def _chances_of_staying(rows: Indices, armies_left: Indices, chances: Floats) -> Floats | None:
    """Return each cell's chance of the scores that leave its row as it is; None if none does.

    `armies_left` is [row, score], `chances` is [column, score], and the result is [row, column].
    """
    is_unchanged = armies_left == rows[:, None]
    if not np.count_nonzero(is_unchanged):
        return None
    stays: Floats = is_unchanged @ chances.T  # The flags count as 1 or 0 in a sum over the scores.
    return stays


def _sum_by_army_left(armies_left: Indices, chances: Floats) -> tuple[Indices, Floats]:
    """Return the distinct `armies` that hits can leave, and the chance of each in each cell.

    The arguments are `armies_left[row, score]` and `chances[column, score]`. The chances returned
    are `sums[row, column, j]`, which adds up the scores that leave `armies[j]` of that row.
    """
    height, width = len(armies_left), len(chances)
    armies, j_of_army = distinct_numbers(armies_left.ravel())  # armies[j_of_army[a]] is a.

    # Most chances are 0, so only the others are summed. Each of those is one term.
    column_by_term, score_by_term = chances.nonzero()
    chance_by_term = chances[column_by_term, score_by_term]

    # `bincount` adds each term to one bin of a flat array. So a row's [column, j] is flattened,
    # and a term's bin is column * len(armies) + j.
    j_by_row_and_score = j_of_army.take(armies_left)
    bins = j_by_row_and_score.take(score_by_term, axis=1)  # [row, term]
    bins += column_by_term * len(armies)

    bin_count = width * len(armies)
    flat_sums = np.empty((height, bin_count))
    for row in range(height):
        flat_sums[row] = np.bincount(bins[row], weights=chance_by_term, minlength=bin_count)
    return armies, flat_sums.reshape(height, width, len(armies))
