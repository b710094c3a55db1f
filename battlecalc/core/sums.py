"""The distribution of the sum of two whole numbers, which are independent within each group."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TypeAlias

from battlecalc.core import limits, progress
from battlecalc.core.method import Method

Addends: TypeAlias = tuple[Mapping[int, float], Mapping[int, float]]


def sums(groups: Sequence[Addends], method: Method) -> tuple[dict[int, float], float]:
    """The chance of each sum, and the chance that was left out as negligible."""
    moves = sum([len(left) * len(right) for left, right in groups])
    highest = [max(left, default=0) + max(right, default=0) for left, right in groups]
    fits_int64 = max(highest, default=0) < 2**63
    if moves and fits_int64 and not method.exact and not method.is_scalar(moves):
        from battlecalc.core.vector_sums import sums as in_arrays

        return in_arrays(groups, method.may_drop / 4)
    if moves > limits.SCALAR_SUMS:
        raise limits.too_many_endings()
    chances: dict[int, float] = defaultdict(int)
    for left, right in progress.idle(groups):
        for one, chance in left.items():
            for other, share in right.items():
                chances[one + other] += chance * share
            if len(chances) > limits.ENDINGS:
                raise limits.too_many_endings()
    return chances, 0
