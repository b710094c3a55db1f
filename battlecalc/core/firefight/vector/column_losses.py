"""What one phase of dice leaves of a tile's columns, as an array of chances.

In the cell of 2 tanks (the row) against 3 infantry (the column), the tanks' dice decide the
column's losses. A *score* is one result of those dice, such as 2 hits. An *army* is a number in
the columns' roster, while a *place* is a position in some list, such as the tile's columns.

Where a row can stay as it is, chance can move between the cells of the tile. `tile_first` then
asks that the list of armies left begin with the tile's own columns, so that `TileMoves` can slice
those moves out.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.firefight.vector.fire import Fire, Roll
from battlecalc.core.firefight.vector.indexing import Index, slice_if_possible
from battlecalc.core.firefight.vector.scores import Dropped, KindScores, Scores, Trim

EVERY_COLUMN = slice(None)
NO_ARMIES = np.empty(0, np.intp)


class ColumnLosses(NamedTuple):
    """`chances[row, column, j]` is the chance that the column becomes `armies[j]`."""

    armies: Indices
    army_index: Index
    """The same armies, as a slice if they can be one."""
    chances: Floats | None
    """This is None if every column is sure to stay as it is; `armies` is then the columns."""
    dropped: Dropped = 0.0
    """Each cell's chance of the scores that were left out as too unlikely."""

    def of_rows(self, rows: slice) -> ColumnLosses:
        """Return the part of the losses that belongs to some of the tile's rows."""
        if self.chances is None:
            return self
        return ColumnLosses(self.armies, self.army_index, self.chances[rows])


class _ColumnGroup(NamedTuple):
    """Columns of a tile at which the rows throw the same dice."""

    places: Index
    """Where they are among the tile's columns."""
    scores: Scores | None
    """Each row's chances of hits on them, or None if no dice are thrown."""


def column_losses(
    fire: Fire, rows: Indices, columns: Indices, trim: Trim | None, *, tile_first: bool
) -> ColumnLosses:
    """Return what the rows' dice leave of the columns."""
    groups = _group_columns(fire, rows, columns, trim)
    if len(groups) == 1:
        # The two commonest cases have short cuts: no dice, and losses in one fixed order.
        scores = groups[0].scores
        if scores is None and fire.hits.only_hits_change_armies:
            return ColumnLosses(columns, slice_if_possible(columns), chances=None)
        if isinstance(scores, KindScores) and fire.hits.are_consecutive(scores.kind, columns):
            return _consecutive_losses(scores, columns, fire.last_target, tile_first=tile_first)
    return _general_losses(fire, groups, len(rows), columns, tile_first=tile_first)


def _group_columns(
    fire: Fire, rows: Indices, columns: Indices, trim: Trim | None
) -> list[_ColumnGroup]:
    """Group the columns by the dice that the rows throw at them, and score each group's dice."""
    groups = []
    for roll, places in _places_by_roll(fire, rows, columns).items():
        scores = None
        if roll is not None:
            scores = fire.scores(roll, columns[places], _trim_by_row(trim, places))
        groups.append(_ColumnGroup(places, scores))
    return groups


def _places_by_roll(fire: Fire, rows: Indices, columns: Indices) -> dict[Roll | None, Index]:
    """Map each roll of the rows' dice (None for no dice) to the columns that it is thrown at."""
    firers = rows.tolist()
    aim_by_place = [fire.aim_numbers[column] for column in columns.tolist()]
    # Two aims give the same dice if the rows lack the units in which they differ.
    aims_by_roll: dict[Roll | None, list[int]] = {}
    for aim in dict.fromkeys(aim_by_place):
        aims_by_roll.setdefault(fire.roll(firers, aim), []).append(aim)
    if len(aims_by_roll) == 1:
        return dict.fromkeys(aims_by_roll, EVERY_COLUMN)

    places_by_roll: dict[Roll | None, Index] = {}
    for roll, aims in aims_by_roll.items():
        places = [place for place, aim in enumerate(aim_by_place) if aim in aims]
        places_by_roll[roll] = np.array(places, np.intp)
    return places_by_roll


def _trim_by_row(tile_trim: Trim | None, places: Index) -> Trim | None:
    """Return the trim for the rows as firers: each weighs as much as its cells in these columns."""
    if tile_trim is None:
        return None
    return Trim(np.add.reduce(tile_trim.weights[:, places], axis=1), tile_trim.cut)


def _general_losses(
    fire: Fire, groups: list[_ColumnGroup], height: int, columns: Indices, *, tile_first: bool
) -> ColumnLosses:
    """Return the losses of a tile of `height` rows, by adding each score to the army it leaves."""
    # For each group, this is the army left as [column of the group, score].
    armies_left = [fire.armies_left(group.scores, columns[group.places]) for group in groups]
    leading = columns if tile_first else NO_ARMIES
    armies, place_of_army = _list_armies(leading, armies_left, fire.last_target + 1)

    chances = np.zeros((height, len(columns), len(armies)))
    dropped = np.zeros((height, len(columns)))
    # In one row's flattened [column, army left], each column's numbers start here.
    column_starts = np.arange(0, chances[0].size, len(armies), dtype=np.intp)[:, None]
    for group, left_in_group in zip(groups, armies_left, strict=True):
        flat_indices = place_of_army.take(left_in_group)
        flat_indices += column_starts[group.places]
        _add_scores(chances.reshape(height, -1), flat_indices, group.scores)
        if group.scores is not None:
            dropped.T[group.places] = group.scores.dropped  # It is the same in all these columns.
    return ColumnLosses(armies, _army_index(armies, columns), chances, dropped)


def _list_armies(
    leading: Indices, armies_left: list[Indices], roster_size: int
) -> tuple[Indices, Indices]:
    """List the `leading` armies, and then all the others that are left, in rising order.

    Return that list, and a table that gives each listed army's place in it.
    """
    is_other = np.zeros(roster_size, dtype=bool)
    for left_in_group in armies_left:
        is_other[left_in_group] = True
    is_other[leading] = False
    armies = np.concatenate((leading, is_other.nonzero()[0]))
    place_of_army = np.empty(roster_size, np.intp)
    place_of_army[armies] = np.arange(len(armies), dtype=np.intp)
    return armies, place_of_army


def _add_scores(chances: Floats, flat_indices: Indices, scores: Scores | None) -> None:
    """Add each row's chance of each score to `chances[row, flat_indices[column, score]]`."""
    if scores is None:
        chances[:, flat_indices[:, 0]] = 1  # With no dice, the only score is certain.
        return
    # Both are laid out score by score. A score's chance is the same in each of the columns.
    indices = flat_indices.T.ravel()
    added_by_row = scores.chances.repeat(len(flat_indices), axis=1)
    for row_chances, added in zip(chances, added_by_row, strict=True):
        np.add.at(row_chances, indices, added)  # Unlike `+=`, this allows an index to repeat.


def _army_index(armies: Indices, columns: Indices) -> Index:
    """Return the armies from `_list_armies` as a slice, if that is safe."""
    # The columns may lead the list. An army in a gap between them comes later, out of order.
    columns_have_gap = columns[-1] - columns[0] >= len(columns)
    return armies if columns_have_gap else slice_if_possible(armies)


def _consecutive_losses(
    scores: KindScores, columns: Indices, last_army: int, *, tile_first: bool
) -> ColumnLosses:
    """Return the losses where n hits turn army a into army a + n, or at most into `last_army`.

    Each column then has the same chances as the one before it, shifted on by one army.
    """
    first_column = int(columns[0])
    last_column = first_column + len(columns) - 1
    most_hits = scores.fewest + scores.chances.shape[1] - 1
    furthest_army = last_column + most_hits  # This may lie beyond the end of the roster.

    # The armies left are `range(start, stop)`.
    start = first_column if tile_first else min(first_column + scores.fewest, last_army)
    stop = min(furthest_army, last_army) + 1
    chances = _shifted_copies(
        scores.chances, copies=len(columns), length=furthest_army + 1 - start, kept=stop - start
    )

    dropped = scores.dropped
    if not isinstance(dropped, float):
        dropped = dropped[:, None]  # A row drops the same in every column.
    return ColumnLosses(np.arange(start, stop, dtype=np.intp), slice(start, stop), chances, dropped)


def _shifted_copies(chances: Floats, *, copies: int, length: int, kept: int) -> Floats:
    """Return copies of each row, as [row, copy, place], each a place right of the one before.

    The last copy ends at `length`. Then only `kept` places are kept, and the last of those takes
    all that lies beyond. With 2 copies of `a b c`, a length of 4, and 3 kept:

        a b c 0    becomes    a b c
        0 a b c               0 a b+c
    """
    rows, scores = chances.shape
    # Each row of `padded` is the last copy and then more zeros: `0 a b c 0` in the example.
    padded = np.zeros((rows, length + copies - 1))
    padded[:, length - scores : length] = chances

    # Each copy is a window on that row, and begins one number earlier than the copy before it.
    step = padded.itemsize
    first_window = (copies - 1) * step
    strides = padded.strides[0], -step, step  # The bytes to the next row, copy and place.
    windows = np.ndarray((rows, copies, kept), float, padded, first_window, strides)
    shifted: Floats = windows.copy()

    if kept < length:
        # Running totals from the right give what each window has from its last place on.
        from_the_right = padded[:, kept - 1 :][:, ::-1]
        totals = from_the_right.cumsum(axis=1, dtype=float)
        shifted[:, :, -1] = totals[:, -copies:]
    return shifted
