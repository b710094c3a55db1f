"""Arrays of states, and the operations on them that solving and sampling share.

A *state* is the hp of every defender at some moment. Many states are handled at once, as an array
with a row for each state and a column for each defender. `protocol.py` defines the other terms.
"""

from itertools import groupby
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arrays import Indices, indices
from battlecalc.core.gauntlet.protocol import DefenderRow, TooManyStates

States: TypeAlias = NDArray[np.uint8]
"""The defenders' hp, as [state, column]."""

DEAD = 0
FORGOTTEN = 101
"""This stands for the hp of a living defender that no later attacker can reach."""

MOST_CELLS = 24_000_000
"""The largest array that a solve may make. It bounds the memory that one attack takes."""


class DistinctRows(NamedTuple):
    """Which rows of an array are equal. The different rows are numbered from 0.

    For rows A, B, A, `one_row_of_each` could be [0, 1] and `number_by_row` [0, 1, 0].
    """

    one_row_of_each: Indices
    """For each different row, one index at which the array has it."""
    number_by_row: Indices
    """For each row of the array, the number of the different row that it equals."""


def check_array_size(rows: int, columns: int) -> None:
    """Give up on solving if an array of this shape would take too much memory."""
    if rows * columns > MOST_CELLS:
        raise TooManyStates


def count_alive(states: States) -> Indices:
    """Return the number of living defenders in each state."""
    return np.asarray((states > DEAD).sum(axis=1, dtype=np.intp))


def count_alive_by_type(states: States, defenders: DefenderRow) -> Indices:
    """Return the number of living defenders, as [state, unit type]."""
    type_of_column = np.array(defenders.unit_types, np.intp)
    counts = []
    for unit_type in range(max(defenders.unit_types) + 1):
        columns_of_type = states[:, type_of_column == unit_type]
        counts.append(count_alive(columns_of_type))
    return np.stack(counts, axis=1)


def merge_equal_states(states: States, defenders: DefenderRow) -> tuple[States, Indices]:
    """Return the different states, and for each row of `states` its index among them.

    Two like archers with 40 and 100 hp are the same state as two with 100 and 40. So the hp within
    each group are sorted first, which changes `states` in place.
    """
    # The columns of a group are side by side, so each group is one slice.
    start = 0
    for _, members in groupby(defenders.groups):
        group_size = len(list(members))
        if group_size > 1:
            states[:, start : start + group_size].sort(axis=1)
        start += group_size
    distinct = find_distinct_rows(states)
    return states[distinct.one_row_of_each], distinct.number_by_row


def find_distinct_rows(rows: NDArray[np.unsignedinteger]) -> DistinctRows:
    """Find which rows are equal, as `np.unique(rows, axis=0)` does but faster."""
    keys = _one_key_per_row(rows)
    order = keys.argsort()
    sorted_keys = keys.take(order)

    # Equal rows are now neighbours, so a row is new if it differs from the one before it.
    is_new = np.ones(len(keys), bool)
    is_new[1:] = sorted_keys[1:] != sorted_keys[:-1]

    # Sorted rows A, A, B are new, old, new. Counting the new ones so far numbers them 0, 0, 1.
    sorted_numbers = is_new.cumsum(dtype=np.intp) - 1
    number_by_row = np.empty(len(keys), np.intp)
    number_by_row[order] = sorted_numbers  # This undoes the sorting.
    return DistinctRows(one_row_of_each=order[is_new], number_by_row=number_by_row)


def _one_key_per_row(rows: NDArray[np.unsignedinteger]) -> NDArray[np.generic]:
    """Read each row's bytes as a single value, so that whole rows can be sorted and compared."""
    rows = np.ascontiguousarray(rows)  # `view` needs each row's bytes to be side by side.
    _, columns = rows.shape
    row_bytes = columns * rows.itemsize
    if row_bytes > 8:
        return rows.view(f"V{row_bytes}").ravel()  # "V" is NumPy's type for raw bytes.
    # A short row is padded to a 64-bit integer, which sorts faster than raw bytes.
    padded = np.zeros((len(rows), 8), np.uint8)
    padded[:, :row_bytes] = rows.view(np.uint8)
    return padded.view(np.uint64).ravel()


def expand_ranges(starts: Indices, lengths: Indices) -> tuple[Indices, Indices]:
    """Write out many ranges, end to end. Return which range each item is from, and the items.

    Starts [7, 3] and lengths [2, 3] give the ranges [0, 0, 1, 1, 1] and the items [7, 8, 3, 4, 5].
    """
    range_of_item = indices(len(lengths)).repeat(lengths)
    items_before_range = lengths.cumsum(dtype=np.intp) - lengths
    # Above, the ranges begin at indices 0 and 2 of the output, so their shifts are 7 and 1.
    # Adding [7, 7, 1, 1, 1] to the indices [0, 1, 2, 3, 4] gives the items.
    shift_of_range = starts - items_before_range
    items = indices(len(range_of_item)) + shift_of_range[range_of_item]
    return range_of_item, items
