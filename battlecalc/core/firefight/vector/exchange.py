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

A tile's *outflow* is the chance that it sends to other cells. A *whole layout* is a matrix with a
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
"""From this many numbers in one row's outflow, `_add_row_by_row` beats `_add_one_by_one`."""


class Exchange(NamedTuple):
    """Both sides' losses in one phase, for every cell of a tile."""

    rows: RowLosses
    columns: ColumnLosses


def carry_forward(throws: Floats, exchange: Exchange, destination: Floats) -> None:
    """Add to each cell of `destination`, a whole layout, the chance that this tile sends there.

    `throws` is [row, column]: how often the dice are thrown in each cell of the tile. Each cell
    does this for each row left and column left:

        destination[row left, column left] += throws * chance of row left * chance of column left
    """
    rows, columns = exchange
    if isinstance(rows, RowsByArmy):
        cells_left = block_index(rows.armies, columns.armies_or_slice)  # [row left, column left]
        destination[cells_left] += _outflow_by_army(throws, rows, columns)
        return

    outflow = _outflow_by_hits(throws, rows, columns)
    _, hit_counts, columns_left = outflow.shape
    has_long_rows = hit_counts * columns_left >= LONG_ROW
    # The two ways add the same chances. The first is quicker on long rows, but needs a slice.
    if has_long_rows and isinstance(columns.armies_or_slice, slice):
        _add_row_by_row(outflow, rows.armies, columns.armies_or_slice, destination)
    else:
        _add_one_by_one(outflow, rows.armies, columns.armies, destination)


def _outflow_by_hits(throws: Floats, rows: UnhitRows | RowsByHits, columns: ColumnLosses) -> Floats:
    """Return the chance that each row of the tile sends on, as [row, hits taken, column left].

    With `j` for the column left, `outflow[row, hits, j]` is the sum over the columns of

        throws[row, column] * rows.chances[column, hits] * columns.chances[row, column, j]
    """
    if isinstance(rows, RowsByHits):
        throws_by_hits = rows.chances.T * throws[:, None]  # [row, hits, column]
    else:
        throws_by_hits = throws[:, None]  # [row, 1, column]: every row takes 0 hits.
    if columns.chances is None:
        return throws_by_hits  # Each column is its own column left.
    return throws_by_hits @ columns.chances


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


def _add_row_by_row(
    outflow: Floats, rows_left: Indices, columns_left: slice, destination: Floats
) -> None:
    """Add each `outflow[row, hits]` to `destination[rows_left[row, hits], columns_left]`.

    This overwrites parts of `outflow`.
    """
    for army_by_hits, chances in zip(rows_left, outflow, strict=True):
        # `chances` is [hits, column left]. The armies rise until more hits change nothing, and so
        # only the last army can repeat, as in [5, 6, 7, 7, 7].
        last_army_repeats = len(army_by_hits) > 1 and army_by_hits[-1] == army_by_hits[-2]
        if last_army_repeats:
            # `+=` would add only once to army 7, so the first 7 takes the chances of all three.
            first_repeat = int(army_by_hits.searchsorted(army_by_hits[-1]))
            chances[first_repeat] = np.add.reduce(chances[first_repeat:])
            distinct_armies = slice_if_possible(army_by_hits[: first_repeat + 1])
            destination[distinct_armies, columns_left] += chances[: first_repeat + 1]
        else:
            destination[slice_if_possible(army_by_hits), columns_left] += chances


def expected_values(exchange: Exchange, values: Floats) -> Floats:
    """Return each cell's average of `values`, a whole layout, over the cells that it can become.

    The result is [row, column] of the tile. Each cell has the sum, over its rows left and its
    columns left, of

        chance of row left * chance of column left * values[row left, column left]
    """
    rows, columns = exchange
    reached = _pick_values(values, rows.armies, columns)
    if isinstance(rows, UnhitRows):
        return _average_over_columns(reached, columns)
    if columns.chances is None:
        return _average_over_rows(reached, rows.chances)
    return _average_over_both(reached, rows.chances, columns.chances)


def _average_over_columns(reached: Floats, columns: ColumnLosses) -> Floats:
    """Average the values `reached`, [row, 1, column left], where no row is hit.

    The result is [row, column], and is the sum over the columns left j of

        columns.chances[row, column, j] * reached[row, 0, j]
    """
    if columns.chances is None:
        return reached[:, 0]  # Nobody is hit, so each cell reaches just one value.
    average = columns.chances @ reached.swapaxes(1, 2)  # [row, column, 1]
    return average[:, :, 0]


def _average_over_rows(reached: Floats, row_chances: Floats) -> Floats:
    """Average the values `reached` over the rows' losses, where no column changes.

    The result is [row, column]. By broadcasting, the same lines make either of these sums over i:

        RowsByHits:  row_chances[column, i] * reached[row, i, column]     i is the hits taken
        RowsByArmy:  row_chances[row, column, i] * reached[i, column]     i is the row left
    """
    weighted = row_chances * reached.swapaxes(-1, -2)  # [row, column, i]
    return np.asarray(np.add.reduce(weighted, axis=-1))


def _average_over_both(reached: Floats, row_chances: Floats, column_chances: Floats) -> Floats:
    """Average the values `reached` over the rows' losses, and then over the columns'.

    With `j` for the column left, `by_column_left[row, column, j]` is one of these sums over i:

        RowsByHits:  row_chances[column, i] * reached[row, i, j]     i is the hits taken
        RowsByArmy:  row_chances[row, column, i] * reached[i, j]     i is the row left
    """
    by_column_left = row_chances @ reached
    # Both are [row r, column c, column left j]. This multiplies them, and sums over j.
    return np.asarray(np.einsum("rcj,rcj->rc", by_column_left, column_chances))


def _pick_values(values: Floats, rows_left: Indices, columns: ColumnLosses) -> Floats:
    """Return the values of the cells that a tile can reach, by the quickest kind of index.

    They are [row, hits, column left] or, for `RowsByArmy`, [row left, column left].
    """
    if isinstance(columns.armies_or_slice, slice):
        return values[rows_left, columns.armies_or_slice]
    return values.take(rows_left, axis=0).take(columns.armies_or_slice, axis=-1)
