"""Quick ways to pick rows, columns and cells out of an array.

A *cell* is one row and one column of a matrix. A *tile* is all the cells of some rows and some
columns, which need not be neighbours.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np

from battlecalc.core.arrays import Indices

Index: TypeAlias = Indices | slice
"""Picks items along one axis. NumPy reads a slice much faster than an array of the same numbers."""

Block: TypeAlias = Index | tuple[Index, Index]
"""An index that picks a tile out of a matrix: whole rows, or rows and columns."""


class Cells(NamedTuple):
    """Scattered cells: the i-th is at `rows[i]`, `columns[i]`. This can index a matrix."""

    rows: Indices
    columns: Indices


class SweepTile:
    """A tile's rows and columns, both rising. `matrix[tile.block]` is its part of a matrix."""

    __slots__ = "block", "columns", "rows"

    def __init__(self, rows: Indices, columns: Indices) -> None:
        self.rows = rows
        self.columns = columns
        self.block = block_index(rows, slice_if_possible(columns))


def slice_if_possible(rising: Indices) -> Index:
    """Return [4, 5, 6] as the faster `4:7`, but [4, 6], which has a gap, as it is."""
    first, last = int(rising[0]), int(rising[-1])
    if last - first == len(rising) - 1:
        return slice(first, last + 1)
    return rising


def block_index(rising_rows: Indices, columns: Index) -> Block:
    """Return an index that picks every one of these columns from every one of these rows."""
    rows = slice_if_possible(rising_rows)
    if isinstance(columns, slice) or isinstance(rows, slice):
        return rows, columns
    # NumPy would pair off two flat arrays. With the rows stood upright, it crosses them.
    return rows[:, None], columns


def distinct_numbers(numbers: Indices) -> tuple[Indices, Indices]:
    """Return the distinct numbers, rising, and a table of each number's index among them.

    [5, 2, 5] gives [2, 5], and a table in which `table[2]` is 0 and `table[5]` is 1. For small
    numbers this is quicker than `np.unique`, which sorts.
    """
    is_present = np.bincount(numbers) > 0
    index_of = is_present.cumsum(dtype=np.intp) - 1  # How many smaller numbers are present.
    return is_present.nonzero()[0], index_of
