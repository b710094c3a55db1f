"""Sums over many groups at once: one matrix product adds up the groups."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from battlecalc.core import limits, progress
from battlecalc.core.arrays import Floats

CHUNK = 4_000_000
"""The products that are held at once, which take 32 MB."""


def sums(
    groups: Sequence[tuple[Mapping[int, float], Mapping[int, float]]], may_drop: float
) -> tuple[dict[int, float], float]:
    """The chance of each sum, and the chance left out, which is at most `may_drop`."""
    ones, lefts = _matrix([left for left, _ in groups])
    others, rights = _matrix([right for _, right in groups])
    if len(ones) * len(others) > limits.VECTOR_SUMS:
        raise limits.too_many_endings()
    # Half the allowance goes on single products that are too small to matter.
    least = may_drop / 2 / (len(ones) * len(others))
    totals, dropped = np.zeros(0, np.int64), 0.0
    chances: Any = np.zeros(0)
    step = max(1, CHUNK // len(others))
    for first in progress.idle(range(0, len(ones), step)):
        products = lefts[:, first : first + step].T @ rights
        kept = products > least
        dropped += products.sum(where=~kept, dtype=float)
        rows, columns = kept.nonzero()
        met = np.concatenate((totals, ones[first + rows] + others[columns]))
        totals, places = np.unique(met, return_inverse=True)
        chances = np.bincount(places, np.concatenate((chances, products[kept])))
        if len(totals) > 4 * limits.ENDINGS:
            raise limits.too_many_endings()
    likely, unlikely = _likeliest(totals, chances, may_drop / 2)
    return likely, float(dropped + unlikely)


def _likeliest(totals: Any, chances: Floats, may_drop: float) -> tuple[dict[int, float], float]:
    """The sums without the least likely, as far as `may_drop` reaches; and the chance of those."""
    order = chances.argsort(kind="stable")
    # The least likely come first, and are dropped while their running total is below `may_drop`.
    dropped = int(chances[order].cumsum(dtype=float).searchsorted(may_drop))
    if len(order) - dropped > limits.ENDINGS:
        raise limits.too_many_endings()
    kept = np.sort(order[dropped:])
    likely = dict(zip(totals[kept].tolist(), chances[kept].tolist(), strict=True))
    return likely, float(chances[order[:dropped]].sum(dtype=float))


def _matrix(rows: list[Mapping[int, float]]) -> tuple[Any, Floats]:
    """Every number that occurs, and a row of their chances for each group."""
    keys = [np.fromiter(row, np.int64, len(row)) for row in rows]
    numbers = np.unique(np.concatenate(keys))
    if len(rows) * len(numbers) > limits.PAIRS:
        raise limits.too_many_endings()
    chances = np.zeros((len(rows), len(numbers)))
    for place, row in enumerate(rows):
        chances[place, numbers.searchsorted(keys[place])] = list(row.values())
    return numbers, chances
