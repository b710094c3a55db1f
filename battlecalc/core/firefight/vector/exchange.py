"""Both sides' losses in one phase, and how they carry chances forward and values backward.

The two sides' dice are independent. So in the cell of 2 tanks (the row) against 3 infantry (the
column), the chance of coming to 1 tank against 2 infantry is the chance that the row loses one,
times the chance that the column does. Matrix products do that for all a tile's cells at once.

The axes `row` and `column` are those of the tile; `row left` and `column left` are the armies that
they can become. The columns' `chances` are [row, column, column left], or None if no column
changes. The rows' losses have one of three forms:

- `UnhitRows`: no dice are thrown at them, and each becomes `armies[row, 0]`.
- `RowsByHits`: `chances[column, hits]` leaves `armies[row, hits]`, so the hits name the row left.
- `RowsByArmy`: `chances[row, column, row left]` leaves `armies[row left]`.

The columns' `army_index` is their `armies` again, as a slice if possible, which is quicker. A
tile's *outflow* is the chance that it sends to other cells. A *whole layout* is a matrix with a
cell for every pair of armies, and not only for the tile's.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.firefight.vector.column_losses import ColumnLosses
from battlecalc.core.firefight.vector.indexing import block_index, slice_if_possible
from battlecalc.core.firefight.vector.row_losses import (
    RowLosses,
    RowsByArmy,
    RowsByHits,
    UnhitRows,
)

LONG_ROW = 2_000
"""From this many numbers, adding a row's outflow as a block beats adding them one by one."""


class Exchange(NamedTuple):
    """Both sides' losses in one phase, for every cell of a tile."""

    rows: RowLosses
    columns: ColumnLosses


def carry_forward(throws: Floats, exchange: Exchange, destination: Floats) -> None:
    """Add to each cell of `destination`, a whole layout, the chance that this tile sends there.

    `throws` is [row, column]: how often the dice are thrown in each cell of the tile.
    """
    rows, columns = exchange
    if isinstance(rows, RowsByArmy):
        cells_left = block_index(rows.armies, columns.army_index)
        destination[cells_left] += _outflow_by_army(throws, rows, columns)
        return

    outflow = _outflow_by_hits(throws, rows, columns)
    numbers_a_row = outflow[0].size
    # A block needs columns that are neighbours, and only a long one is worth a call for each row.
    if isinstance(columns.army_index, slice) and numbers_a_row >= LONG_ROW:
        _add_as_blocks(outflow, rows.armies, columns.army_index, destination)
    else:
        _add_one_by_one(outflow, rows.armies, columns.armies, destination)


def _outflow_by_hits(throws: Floats, rows: UnhitRows | RowsByHits, columns: ColumnLosses) -> Floats:
    """Return the chance that each row of the tile sends on, as [row, hits taken, column left]."""
    outflow = throws[:, None]  # [row, 1, column]: so far, every row takes no hit.
    if isinstance(rows, RowsByHits):
        # [hits taken, column] * [row, 1, column] is [row, hits taken, column].
        outflow = rows.chances.T * outflow
    if columns.chances is not None:
        # For each row: [hits taken, column] @ [column, column left].
        outflow = outflow @ columns.chances
    return outflow


def _outflow_by_army(throws: Floats, rows: RowsByArmy, columns: ColumnLosses) -> Floats:
    """Return the chance that all the tile's cells together send to [row left, column left]."""
    to_rows = rows.chances * throws[:, :, None]  # [row, column, row left]
    outflow: Floats
    if columns.chances is None:
        # No column changes, so the sum over the rows is [column left, row left], and is turned.
        outflow = np.add.reduce(to_rows, axis=0).T
    else:
        # The axes [row, column] are flattened into one axis of cells, and then
        # [row left, cell] @ [cell, column left] sums over it.
        cells = throws.size
        outflow = to_rows.reshape(cells, -1).T @ columns.chances.reshape(cells, -1)
    return outflow


def _add_one_by_one(
    outflow: Floats, rows_left: Indices, columns_left: Indices, destination: Floats
) -> None:
    """Add each `outflow[row, hits, j]` to `destination[rows_left[row, hits], columns_left[j]]`."""
    row_starts = rows_left * destination.shape[1]  # Where each is in the flattened destination.
    flat_indices = row_starts[:, :, None] + columns_left  # [row, hits, j]
    # Unlike `+=`, this allows an index to repeat, as when two rows are left with the same army.
    np.add.at(destination.ravel(), flat_indices.ravel(), outflow.ravel())


def _add_as_blocks(
    outflow: Floats, rows_left: Indices, columns_left: slice, destination: Floats
) -> None:
    """Add each `outflow[row, hits]` to `destination[rows_left[row, hits], columns_left]`."""
    for armies, chances in zip(rows_left, outflow, strict=True):
        # A row's armies rise until more hits change nothing, as in [5, 6, 7, 7, 7]. `+=` would add
        # only once to an army that it names three times, so the first 7 takes the chances of all.
        last_repeats = len(armies) > 1 and armies[-1] == armies[-2]
        if last_repeats:
            first_repeat = int(armies.searchsorted(armies[-1]))
            chances[first_repeat] = np.add.reduce(chances[first_repeat:])
            armies, chances = armies[: first_repeat + 1], chances[: first_repeat + 1]
        destination[slice_if_possible(armies), columns_left] += chances


def expected_values(exchange: Exchange, values: Floats, width: int) -> Floats:
    """Return each cell's average of `values`, a whole layout, over the cells that it can become.

    The result is [row, column] of the tile, which has `width` columns.
    """
    rows, columns = exchange
    reached = _pick_values(values, rows.armies, columns)
    if isinstance(rows, UnhitRows):
        # The average is [row, 1, column] or [row, column, 1]. `reshape` makes either [row, column].
        return _average_over_columns(reached, columns).reshape(-1, width)
    if columns.chances is None:
        return _average_over_rows(reached, rows.chances)
    return _average_over_both(reached, rows.chances, columns.chances)


def _average_over_columns(reached: Floats, columns: ColumnLosses) -> Floats:
    """Average the values `reached`, [row, 1, column left], where no row is hit."""
    if columns.chances is None:
        return reached  # Nobody is hit, so each cell reaches just one value.
    # For each row: [column, column left] @ [column left, 1].
    return columns.chances @ reached.swapaxes(1, 2)


def _average_over_rows(reached: Floats, row_chances: Floats) -> Floats:
    """Average the values `reached` over the rows' losses, where no column changes.

    The result is [row, column]. NumPy's broadcasting lets the same lines serve both forms:

    - `RowsByHits`: `reached` is [row, hits, column], and `row_chances` is [column, hits].
    - `RowsByArmy`: `reached` is [row left, column], and `row_chances` is [row, column, row left].
    """
    weighted = row_chances * reached.swapaxes(-1, -2)
    return np.asarray(np.add.reduce(weighted, axis=-1))


def _average_over_both(reached: Floats, row_chances: Floats, column_chances: Floats) -> Floats:
    """Average the values `reached` over the rows' losses, and then over the columns'."""
    # For each row: [column, row left] @ [row left, column left].
    by_column_left = row_chances @ reached
    # Both are [row i, column j, column left k]. This multiplies them, and sums over k.
    return np.asarray(np.einsum("ijk,ijk->ij", by_column_left, column_chances))


def _pick_values(values: Floats, rows_left: Indices, columns: ColumnLosses) -> Floats:
    """Return the values of the cells that a tile can reach, by the quickest kind of index.

    They are [row, hits, column left] or, for `RowsByArmy`, [row left, column left].
    """
    if isinstance(columns.army_index, slice):
        return values[rows_left, columns.army_index]
    return values.take(rows_left, axis=0).take(columns.army_index, axis=-1)
