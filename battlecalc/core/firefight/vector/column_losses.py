"""What one phase of dice leaves of a tile's columns, as an array of chances.

In the cell of 2 tanks (the row) against 3 infantry (the column), the tanks' dice decide the
column's losses. `fire` is the rows' fire at the columns. Its *aim* at a column says which units
may fire there, and a *roll* names the dice that all the rows then throw. A *score* is one result of
those dice, such as 2 hits, and a *trim* says which scores are too unlikely to keep.

Rows and columns are *armies*: numbers in a side's roster, from the largest army to the weakest.
If a tile's `columns` are [4, 5, 7], then army 7 is at *index* 2. An *army left* is what remains of
a column after the hits, such as 2 infantry.

Where a row can stay as it is, chance can move between the cells of the tile. `columns_first` then
asks that the list of armies left begin with the tile's own columns, so that `TileMoves` can slice
those moves out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.firefight.vector.fire import Fire, Roll
from battlecalc.core.firefight.vector.indexing import Index, slice_if_possible
from battlecalc.core.firefight.vector.scores import Dropped, OneKindScores, Scores, Trim

EVERY_COLUMN = slice(None)
NO_ARMIES = np.empty(0, np.intp)


class ColumnLosses(NamedTuple):
    """`chances[row, column, j]` is the chance that the column becomes `armies[j]`."""

    armies: Indices
    armies_or_slice: Index
    """The same armies, as a slice if they can be one, which is quicker to index with."""
    chances: Floats | None
    """This is None if every column is sure to stay as it is; `armies` is then the columns."""
    dropped: Dropped = 0.0
    """Each cell's chance of the scores that were left out as too unlikely."""

    def slice_rows(self, rows: slice) -> ColumnLosses:
        """Return the losses in some of the tile's rows. The tile must have dropped nothing."""
        if self.chances is None:
            return self
        return ColumnLosses(self.armies, self.armies_or_slice, self.chances[rows])


class _ColumnGroup(NamedTuple):
    """Columns of a tile at which the rows throw the same dice."""

    indices: Index
    """Their indices among the tile's columns."""
    scores: Scores | None
    """Each row's chances of hits on them, or None if no dice are thrown."""


def column_losses(
    fire: Fire, rows: Indices, columns: Indices, trim: Trim | None, *, columns_first: bool
) -> ColumnLosses:
    """Return what the rows' dice leave of the columns."""
    groups = _group_columns(fire, rows, columns, trim)
    if len(groups) == 1:
        # Every column faces the same dice, and the two commonest such cases have short cuts.
        scores = groups[0].scores
        if scores is None and fire.hits.only_hits_change_armies:
            # No dice are thrown, and no column changes by its own firing.
            return ColumnLosses(columns, slice_if_possible(columns), chances=None)
        if isinstance(scores, OneKindScores) and fire.hits.are_consecutive(scores.kind, columns):
            # There is one kind of hit, and each hit turns army a into army a + 1.
            return _consecutive_losses(
                scores, columns, fire.weakest_target, columns_first=columns_first
            )
    return _general_losses(fire, groups, len(rows), columns, columns_first=columns_first)


def _group_columns(
    fire: Fire, rows: Indices, columns: Indices, trim: Trim | None
) -> list[_ColumnGroup]:
    """Group the columns by the dice that the rows throw at them, and score each group's dice."""
    groups = []
    for roll, indices in _column_indices_by_roll(fire, rows, columns).items():
        scores = None
        if roll is not None:
            scores = fire.scores(roll, columns[indices], _trim_by_row(trim, indices))
        groups.append(_ColumnGroup(indices, scores))
    return groups


def _column_indices_by_roll(
    fire: Fire, rows: Indices, columns: Indices
) -> dict[Roll | None, Index]:
    """Map each roll of the rows' dice (None for no dice) to the columns that it is thrown at."""
    firers = rows.tolist()
    aim_at_each_column = [fire.aim_numbers[column] for column in columns.tolist()]
    distinct_aims = dict.fromkeys(aim_at_each_column)

    # Two aims give the same dice if the rows lack the units in which they differ.
    aims_by_roll: dict[Roll | None, list[int]] = {}
    for aim in distinct_aims:
        aims_by_roll.setdefault(fire.roll(firers, aim), []).append(aim)
    if len(aims_by_roll) == 1:
        (only_roll,) = aims_by_roll
        return {only_roll: EVERY_COLUMN}

    indices_by_roll: dict[Roll | None, Index] = {}
    for roll, aims in aims_by_roll.items():
        indices = [index for index, aim in enumerate(aim_at_each_column) if aim in aims]
        indices_by_roll[roll] = np.array(indices, np.intp)
    return indices_by_roll


def _trim_by_row(tile_trim: Trim | None, column_indices: Index) -> Trim | None:
    """Turn a trim with a weight for each cell into one with a weight for each row's dice.

    A weight is about how often the dice are thrown, so a row's is its sum over these columns.
    """
    if tile_trim is None:
        return None
    weight_by_row = np.add.reduce(tile_trim.weights[:, column_indices], axis=1)
    return Trim(weight_by_row, tile_trim.cut)


def _general_losses(
    fire: Fire, groups: list[_ColumnGroup], height: int, columns: Indices, *, columns_first: bool
) -> ColumnLosses:
    """Return the losses of a tile of `height` rows, by adding each score to the army it leaves.

    For each group, each of its columns, and every row and score, that is

        chances[row, column, index_of_army[army_left[column, score]]] += scores.chances[row, score]
    """
    army_left_by_group = [
        fire.armies_left(group.scores, columns[group.indices]) for group in groups
    ]
    leading = columns if columns_first else NO_ARMIES
    roster_size = fire.weakest_target + 1
    armies, index_of_army = _list_armies(leading, army_left_by_group, roster_size)

    chances = np.zeros((height, len(columns), len(armies)))
    dropped = np.zeros((height, len(columns)))
    # For speed, the scores are added through a view that has the last two axes as one:
    # `chances[row, column, j]` is `flat_chances[row, column_starts[column] + j]`.
    flat_chances = chances.reshape(height, -1)
    column_starts = np.arange(0, flat_chances.shape[1], len(armies), dtype=np.intp)[:, None]
    for group, army_left in zip(groups, army_left_by_group, strict=True):
        flat_indices = index_of_army.take(army_left)  # [column of the group, score]
        flat_indices += column_starts[group.indices]
        _add_scores(flat_chances, flat_indices, group.scores)
        if group.scores is not None:
            # A row drops the same in each of these columns. `dropped.T` is [column, row].
            dropped.T[group.indices] = group.scores.dropped
    return ColumnLosses(armies, _slice_if_neighbours(armies, columns), chances, dropped)


def _list_armies(
    leading: Indices, army_left_by_group: list[Indices], roster_size: int
) -> tuple[Indices, Indices]:
    """List the `leading` armies, and then all the others that are left, in rising order.

    Return that list, and a table of each listed army's index in it. If [4, 7] lead and [5, 7, 8]
    are left, the list is [4, 7, 5, 8], and the table has 2 for army 5.
    """
    is_other = np.zeros(roster_size, dtype=bool)
    for army_left in army_left_by_group:
        is_other[army_left] = True
    is_other[leading] = False
    armies = np.concatenate((leading, is_other.nonzero()[0]))
    index_of_army = np.empty(roster_size, np.intp)
    index_of_army[armies] = np.arange(len(armies), dtype=np.intp)
    return armies, index_of_army


def _add_scores(chances: Floats, flat_indices: Indices, scores: Scores | None) -> None:
    """Add each row's chance of each score to `chances[row, flat_indices[column, score]]`."""
    if scores is None:
        chances[:, flat_indices[:, 0]] = 1  # With no dice, the only score is certain.
        return
    # `indices` has score 0 in each column, then score 1 in each, and so on. A score is as likely in
    # every column, so with 2 columns a row's chances `a b c` are added as `a a b b c c`.
    column_count = len(flat_indices)
    indices = flat_indices.T.ravel()
    added_by_row = scores.chances.repeat(column_count, axis=1)
    for row_chances, added in zip(chances, added_by_row, strict=True):
        np.add.at(row_chances, indices, added)  # Unlike `+=`, this allows an index to repeat.


def _slice_if_neighbours(armies: Indices, columns: Indices) -> Index:
    """Return the `armies` from `_list_armies` as a slice if they can be one: [4, 5, 6] is `4:7`.

    `slice_if_possible` needs a rising list, and the tile's `columns` may have been listed first.
    Losses only lead to higher numbers, so the list still rises if the columns have no gap, as with
    columns [4, 5] in [4, 5, 6, 8]. With a gap it may not, as with columns [4, 7] in [4, 7, 5, 8].
    """
    columns_have_gap = columns[-1] - columns[0] >= len(columns)
    return armies if columns_have_gap else slice_if_possible(armies)


def _consecutive_losses(
    scores: OneKindScores, columns: Indices, weakest_army: int, *, columns_first: bool
) -> ColumnLosses:
    """Return the losses where n hits turn army a into army a + n, or at most into `weakest_army`.

    The columns must be neighbours, such as [4, 5, 6]. For every row, column and number of hits,

        army_left = min(columns[column] + hits, weakest_army)
        chances[row, column, army_left - start] += scores.chances[row, hits - scores.fewest_hits]

    So each column has the same chances as the one before it, shifted on by one army.
    """
    first_column = int(columns[0])
    last_column = first_column + len(columns) - 1
    most_hits = scores.fewest_hits + scores.chances.shape[1] - 1
    furthest_army = last_column + most_hits  # This may lie beyond `weakest_army`.

    # The armies that the columns can become are `range(start, stop)`.
    nearest_army = min(first_column + scores.fewest_hits, weakest_army)
    start = first_column if columns_first else nearest_army
    stop = min(furthest_army, weakest_army) + 1
    chances = _shifted_copies(
        scores.chances,
        copies=len(columns),
        uncut_length=furthest_army + 1 - start,
        cut_length=stop - start,
    )

    dropped = scores.dropped
    if not isinstance(dropped, float):  # It is just 0.0 if no score was left out.
        dropped = dropped[:, None]  # [row] becomes [row, 1]: a row drops the same in every column.
    return ColumnLosses(np.arange(start, stop, dtype=np.intp), slice(start, stop), chances, dropped)


def _shifted_copies(chances: Floats, *, copies: int, uncut_length: int, cut_length: int) -> Floats:
    """Return copies of each row, as [row, copy, army], each shifted one place on from the last.

    The final copy ends at `uncut_length`. Each is then cut to `cut_length`, and what is cut off is
    added to its last number. With 2 copies of `a b c`, cut from a length of 4 to 3:

        a b c 0    is cut to    a b c
        0 a b c                 0 a b+c
    """
    # `padded` has the final copy and then more zeros, so that every copy is a window on it:
    #
    #     padded    0 a b c 0
    #     copy 0      a b c
    #     copy 1    0 a b
    height, score_count = chances.shape
    padded = np.zeros((height, uncut_length + copies - 1))
    padded[:, uncut_length - score_count : uncut_length] = chances

    # windows[row, copy, army] = padded[row, (copies - 1) - copy + army]
    # NumPy makes that view from the byte at which it begins, and each axis's step in bytes.
    number_bytes = padded.itemsize
    first_byte = (copies - 1) * number_bytes
    row_step, copy_step, army_step = padded.strides[0], -number_bytes, number_bytes
    steps = row_step, copy_step, army_step
    windows = np.ndarray((height, copies, cut_length), float, padded, first_byte, steps)
    shifted: Floats = windows.copy()

    if cut_length < uncut_length:
        # shifted[row, copy, -1] = the sum of `padded[row]` from that window's last number onward
        overhang = padded[:, cut_length - 1 :]  # b c 0
        sums_from_right = overhang[:, ::-1].cumsum(axis=1, dtype=float)  # 0, c, b+c
        shifted[:, :, -1] = sums_from_right[:, -copies:]  # c for copy 0, and b+c for copy 1
    return shifted
