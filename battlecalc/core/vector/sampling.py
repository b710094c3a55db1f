"""A gauntlet played out many times at once, with a fixed seed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from battlecalc.core import progress
from battlecalc.core.gauntlet import Counters, Run, Visitor
from battlecalc.core.vector import Flags, Indices
from battlecalc.core.vector.visits import Levels, Visits, distinct, left_by_label, tables

SEED = 1_940
CELLS = 50_000_000
"""Samples times visitors times counters."""

FEWEST, MOST = 5_000, 200_000


def sample(counters: Counters, visitors: Sequence[Visitor]) -> Run:
    samples = CELLS // (len(visitors) * len(counters.levels))
    samples = min(MOST, max(FEWEST, samples // 1_000 * 1_000))
    levels, fallen, cleared = play(counters, tables(counters, visitors), samples)
    ends = np.hstack((fallen, left_by_label(levels, counters))).astype(np.uint16)
    examples, kinds = distinct(ends)
    labels = fallen.shape[1]
    chances = {
        (tuple(end[:labels]), tuple(end[labels:])): times / samples
        for end, times in zip(ends[examples].tolist(), np.bincount(kinds).tolist(), strict=True)
    }
    return Run(chances, cleared, samples)


def play(
    counters: Counters, visits: Sequence[Visits], samples: int
) -> tuple[Levels, Indices, list[float]]:
    """The levels left, the visitors fallen by label, and the share cleared after each visitor."""
    # Unlike the newer generators' methods, this one's numbers are the same in every NumPy.
    random = np.random.RandomState(SEED)
    levels = np.tile(np.array(counters.levels, np.uint8), (samples, 1))
    fallen = np.zeros((samples, 1 + max([visit.visitor.label for visit in visits])), np.intp)
    going, cleared = np.arange(samples), []
    for visit in progress.each(visits):
        columns, entries = visit.meet(levels[going])
        meets = visit.counts.take(entries).nonzero()[0]
        rows, columns = going[meets], columns[meets]
        meetings = _draw(visit, entries[meets], random.random_sample(samples)[rows])
        if visit.visitor.splashes:
            levels[rows] = _splash(visit, levels[rows], columns, counters.lot_sides, random)
        levels[rows, columns] = visit.levels[meetings]
        fallen[rows, visit.visitor.label] += visit.falls[meetings]
        if (these := visit.scatter[meetings].nonzero()[0]).size:
            numbers = visit.scatter[meetings[these]]
            levels[rows[these]] = _scatter(
                visit, levels[rows[these]], columns[these], numbers, random
            )
        going = going[levels[going].max(axis=1) > 0]
        cleared.append(1 - len(going) / samples)
    return levels, fallen, cleared


def _draw(visit: Visits, entries: Indices, uniform: Any) -> Indices:
    """Each entry's chances sum to 1, so one running total serves them all."""
    totals, first = np.concatenate(([0], visit.chances.cumsum())), visit.first[entries]
    drawn = totals.searchsorted(totals[first] + uniform, side="right") - 1
    return np.asarray(np.clip(drawn, first, first + visit.counts[entries] - 1))


def _highest(scores: Any, most: int) -> Flags:
    """So many columns of each row, but none with a score of 0. Ties fall by place."""
    if most >= scores.shape[1]:
        return np.asarray(scores > 0)
    ranked = scores * scores.shape[1] + np.arange(scores.shape[1], dtype=scores.dtype)
    return np.asarray((ranked >= np.sort(ranked, axis=1)[:, -most, None]) & (scores > 0))


def _splash(visit: Visits, levels: Levels, met: Indices, sides: int, random: Any) -> Levels:
    lots = random.randint(1, sides + 1, levels.shape, np.int32) * levels
    lots[np.arange(len(levels)), met] = 0
    return np.where(_highest(lots, visit.visitor.splashes), visit.splashed(levels), levels)


def _scatter(visit: Visits, levels: Levels, met: Indices, numbers: Indices, random: Any) -> Levels:
    scatters = [each for each in visit.scatters if each]
    amounts = np.array([each.amounts for each in scatters])
    exposed = np.flatnonzero(amounts.any(axis=0))
    amounts, chances = amounts[:, exposed][numbers - 1], np.array([s.chance for s in scatters])
    before = levels[:, exposed]
    marked = random.random_sample(before.shape) < chances[numbers - 1, None]
    marked &= (before > 0) & (amounts > 0) & (exposed != met[:, None])
    hit = _highest(random.randint(1, 2**40, before.shape, np.int64) * marked, scatters[0].most)
    levels[:, exposed] = np.maximum(0, before - hit * amounts)
    return levels
