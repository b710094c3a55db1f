"""The chances of the sum of two whole numbers, where there are several cases to add up.

A *group* is one case, in which the two numbers are independent: it gives the chance of each left
addend and of each right addend. The group `({1: 0.5, 2: 0.5}, {10: 0.2})` adds a chance of 0.1 to
each of the sums 11 and 12. A chain of battles uses this to join the endings of its battles, which
it writes as numbers.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from battlecalc.core import limits, progress
from battlecalc.core.method import Method

Addends: TypeAlias = tuple[Mapping[int, float], Mapping[int, float]]
"""One group: the chance of each left addend, and the chance of each right addend."""

SHARE_DROPPED = 1 / 4
"""The share of a method's `may_drop` that the sums may use. The battles drop some too."""


def sums(groups: Sequence[Addends], method: Method) -> tuple[dict[int, float], float]:
    """Return the chance of each sum, and the chance that was left out as negligible."""
    additions = sum([len(left) * len(right) for left, right in groups])
    # An addition counts as one of a sweep's moves. With none, there would be no array to make.
    repays_numpy = additions > 0 and not method.is_scalar(moves=additions)
    if repays_numpy and _fit_in_int64(groups):
        from battlecalc.core.vector_sums import sums_in_arrays

        return sums_in_arrays(groups, method.may_drop * SHARE_DROPPED)
    if additions > limits.SCALAR_SUMS:
        raise limits.too_many_endings()
    return _sums_in_python(groups), 0  # Nothing is left out.


def _fit_in_int64(groups: Sequence[Addends]) -> bool:
    """Tell whether every sum is small enough for NumPy's integers."""
    return all(max(left, default=0) + max(right, default=0) < 2**63 for left, right in groups)


def _sums_in_python(groups: Sequence[Addends]) -> dict[int, float]:
    """Return the chance of each sum, leaving nothing out."""
    chances: dict[int, float] = defaultdict(int)
    for left, right in progress.idle(groups):
        for left_addend, left_chance in left.items():
            for right_addend, right_chance in right.items():
                chances[left_addend + right_addend] += left_chance * right_chance
            if len(chances) > limits.ENDINGS:
                raise limits.too_many_endings()
    return chances
