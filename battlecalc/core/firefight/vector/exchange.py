"""Both sides' losses in one phase, and how they carry chances forward and values backward.

The two sides' dice are independent. So in the cell of 2 tanks (the row) against 3 infantry (the
column), the chance of coming to 1 tank against 2 infantry is the chance that the row loses one,
times the chance that the column does. Matrix products do that for all a tile's cells at once.

The axes `row` and `column` are those of the tile; `row left` and `column left` are the armies that
they can become. `row_losses.py` has the three forms of the rows' losses. The columns' `chances`
are [row, column, column left], or None if no column changes.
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

    outflow = throws[:, None]  # [row, hits taken, column], so far with only "no hits".
    if isinstance(rows, RowsByHits):
        outflow = rows.chances.T * outflow
    if columns.chances is not None:
        outflow = outflow @ columns.chances  # [row, hits taken, column left]

    if isinstance(columns.army_index, slice) and outflow[0].size >= LONG_ROW:
        _add_as_blocks(outflow, rows.armies, columns.army_index, destination)
    else:
        _add_one_by_one(outflow, rows.armies, columns.armies, destination)


def _outflow_by_army(throws: Floats, rows: RowsByArmy, columns: ColumnLosses) -> Floats:
    """Return the chance that all the tile's cells together send to [row left, column left]."""
    to_rows = rows.chances * throws[:, :, None]  # [row, column, row left]
    outflow: Floats
    if columns.chances is None:
        outflow = np.add.reduce(to_rows, axis=0).T  # Each column is its own column left.
    else:
        # [row left, cell] @ [cell, column left] sums over the cells.
        cells = throws.size
        outflow = to_rows.reshape(cells, -1).T @ columns.chances.reshape(cells, -1)
    return outflow


def _add_one_by_one(
    outflow: Floats, rows_left: Indices, columns_left: Indices, destination: Floats
) -> None:
    """Add each `outflow[row, hits, j]` to `destination[rows_left[row, hits], columns_left[j]]`."""
    row_starts = rows_left * destination.shape[1]
    flat_indices = row_starts[:, :, None] + columns_left
    # Unlike `+=`, this allows an index to repeat, as when two rows are left with the same army.
    np.add.at(destination.ravel(), flat_indices.ravel(), outflow.ravel())


def _add_as_blocks(
    outflow: Floats, rows_left: Indices, columns_left: slice, destination: Floats
) -> None:
    """Add each `outflow[row, hits]` to `destination[rows_left[row, hits], columns_left]`."""
    for armies, chances in zip(rows_left, outflow, strict=True):
        # `+=` must not name an army twice. Only the last can repeat, once more hits change nothing,
        # so the chances of all its repeats are gathered at its first place.
        if len(armies) > 1 and armies[-1] == armies[-2]:
            place = int(armies.searchsorted(armies[-1]))
            chances[place] = np.add.reduce(chances[place:])
            armies, chances = armies[: place + 1], chances[: place + 1]
        destination[slice_if_possible(armies), columns_left] += chances


def expected_values(exchange: Exchange, values: Floats, width: int) -> Floats:
    """Return each cell's average of `values`, a whole layout, over the cells that it can become.

    The result is [row, column] of the tile, which has `width` columns.
    """
    rows, columns = exchange
    # This is [row, hits taken, column left], or for `RowsByArmy` just [row left, column left].
    reached = _pick_values(values, rows.armies, columns)

    if isinstance(rows, UnhitRows):
        if columns.chances is not None:
            reached = columns.chances @ reached.swapaxes(1, 2)  # [row, column, 1]
        return reached.reshape(-1, width)

    if columns.chances is None:
        # Each column is its own column left, so only the rows' losses are averaged over.
        weighted = rows.chances * reached.swapaxes(-1, -2)
        return np.asarray(np.add.reduce(weighted, axis=-1))

    # The average is over the rows' losses, and then over the columns'.
    by_column_left = rows.chances @ reached  # [row, column, column left]
    return np.asarray(np.einsum("ijk,ijk->ij", by_column_left, columns.chances))


def _pick_values(values: Floats, rows_left: Indices, columns: ColumnLosses) -> Floats:
    """Return the values of each of these rows at each column left, in the quickest way."""
    if isinstance(columns.army_index, slice):
        return values[rows_left, columns.army_index]
    return values.take(rows_left, axis=0).take(columns.army_index, axis=-1)
