"""The chances of the sum of two whole numbers, as in `sums.py` but in NumPy.

A *group* is one case, in which the left and the right addend are independent. So the chance that
the left is l and the right is r is the sum, over the groups, of l's chance times r's chance. For
all l and r at once, that is one matrix product. Each sum stands for one *ending* of a chain of
battles, so the limits on endings apply to the sums.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from battlecalc.core import limits, progress
from battlecalc.core.arrays import Floats

Integers: TypeAlias = NDArray[np.int64]

Groups: TypeAlias = Sequence[tuple[Mapping[int, float], Mapping[int, float]]]
"""For each group, the chances of its left addends and those of its right addends."""

PRODUCTS_AT_ONCE = 4_000_000
"""The products that are held at once, which take 32 MB."""

SUMS_AN_ENDING = 4
"""The unlikeliest sums are only dropped last, so until then the limit is this much higher."""


def sums_in_arrays(groups: Groups, may_drop: float) -> tuple[dict[int, float], float]:
    """Return the chance of each sum, and the chance left out, which is at most `may_drop`.

    There must be at least one left addend and one right addend.
    """
    # Half of `may_drop` goes on unlikely pairs of addends, and half on unlikely sums.
    sums, chances, dropped_pairs = _add_up_pairs(groups, may_drop / 2)
    likely_sums, dropped_sums = _drop_unlikeliest(sums, chances, may_drop / 2)
    return likely_sums, dropped_pairs + dropped_sums


def _add_up_pairs(groups: Groups, may_drop: float) -> tuple[Integers, Floats, float]:
    """Return the distinct sums, the chance of each, and the chance of the pairs left out."""
    lefts, left_chances = _as_matrix([left for left, _ in groups])
    rights, right_chances = _as_matrix([right for _, right in groups])
    pair_count = len(lefts) * len(rights)
    if pair_count > limits.VECTOR_SUMS:
        raise limits.too_many_endings()
    negligible = may_drop / pair_count  # All the pairs below this add up to `may_drop` at most.

    sums: Integers = np.zeros(0, np.int64)
    chances: Floats = np.zeros(0)
    dropped = 0.0
    # To save memory, only a few left addends are taken at a time.
    lefts_at_once = max(1, PRODUCTS_AT_ONCE // len(rights))
    for first in progress.idle(range(0, len(lefts), lefts_at_once)):
        batch = slice(first, first + lefts_at_once)
        # [left, group] @ [group, right] gives the chance of each pair, as [left, right].
        pair_chances = left_chances[:, batch].T @ right_chances
        is_kept = pair_chances > negligible
        dropped += pair_chances.sum(where=~is_kept, dtype=float)
        rows, columns = is_kept.nonzero()
        new_sums = lefts[batch][rows] + rights[columns]
        sums, chances = _merge_equal_sums(
            np.concatenate((sums, new_sums)), np.concatenate((chances, pair_chances[is_kept]))
        )
        if len(sums) > SUMS_AN_ENDING * limits.ENDINGS:
            raise limits.too_many_endings()
    return sums, chances, float(dropped)


def _merge_equal_sums(sums: Integers, chances: Floats) -> tuple[Integers, Floats]:
    """Return each distinct sum once, in rising order, and the total chance of each."""
    distinct_sums, index_in_distinct = np.unique(sums, return_inverse=True)
    total_chances = np.bincount(index_in_distinct, weights=chances)
    return distinct_sums, np.asarray(total_chances, float)


def _drop_unlikeliest(
    sums: Integers, chances: Floats, may_drop: float
) -> tuple[dict[int, float], float]:
    """Drop as many of the least likely sums as `may_drop` allows.

    Return the chance of each sum that is kept, and the total chance of those that are dropped.
    """
    unlikeliest_first = chances.argsort(kind="stable")
    running_total = chances[unlikeliest_first].cumsum(dtype=float)
    drop_count = int(running_total.searchsorted(may_drop))
    if len(sums) - drop_count > limits.ENDINGS:
        raise limits.too_many_endings()
    dropped = unlikeliest_first[:drop_count]
    kept = np.sort(unlikeliest_first[drop_count:])  # Sorting puts them back in their first order.
    chance_by_sum = dict(zip(sums[kept].tolist(), chances[kept].tolist(), strict=True))
    return chance_by_sum, float(chances[dropped].sum(dtype=float))


def _as_matrix(groups: list[Mapping[int, float]]) -> tuple[Integers, Floats]:
    """Return every addend that occurs, in rising order, and their chances as [group, addend]."""
    addends_by_group = [np.fromiter(group, np.int64, len(group)) for group in groups]
    addends = np.unique(np.concatenate(addends_by_group))
    # To bound its memory, the matrix may have as many cells as a battle may have pairs of armies.
    if len(groups) * len(addends) > limits.PAIRS:
        raise limits.too_many_endings()
    chances = np.zeros((len(groups), len(addends)))
    for row, group in enumerate(groups):
        columns = addends.searchsorted(addends_by_group[row])
        chances[row, columns] = list(group.values())
    return addends, chances
