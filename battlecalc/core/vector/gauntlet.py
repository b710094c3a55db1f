"""A gauntlet solved: each visitor maps one distribution of states to the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import comb, prod
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.gauntlet import Counters, Run, Scatter, TooManyStates, Visitor
from battlecalc.core.vector import Flags, Indices
from battlecalc.core.vector.visits import (
    FORGOTTEN,
    Levels,
    Visits,
    distinct,
    left_by_label,
    tables,
)

MOST_CELLS = 24_000_000
"""Moves times counters, in one visit."""

MOST_WORK, MOST_EXACT_WORK = 500_000_000, 1_500_000
"""Moves times the ways in which visitors can have fallen, over all visits."""

MOST_SCATTERS = 150_000


class Moves(NamedTuple):
    """From one visitor's states to the next's."""

    sources: Indices
    levels: Levels
    chances: Any
    falls: Flags


def solve(counters: Counters, visitors: Sequence[Visitor], exact: bool) -> Run:
    """`chances[state, way]` also counts the visitors fallen, by label, as one number."""
    visits, one = tables(counters, visitors, exact), ratio(1, 1, exact)
    levels = np.array([counters.levels], np.uint8)
    chances: Any = np.array([[one]], object if exact else float)
    ways = [(0,) * (1 + max([visitor.label for visitor in visitors]))]
    cleared, work = [], 0
    for done, visit in enumerate(progress.each(visits)):
        moves = advance(visit, levels, counters, visits[done + 1 :])
        _forget(moves.levels, visits[done + 1 :])
        levels, targets = merged(moves.levels, counters)
        label = visit.visitor.label
        fallen = [(*way[:label], way[label] + 1, *way[label + 1 :]) for way in ways]
        later = {way: place for place, way in enumerate(dict.fromkeys(ways + fallen))}
        work += len(targets) * len(ways)
        if (
            work > (MOST_EXACT_WORK if exact else MOST_WORK)
            or len(levels) * len(later) > MOST_CELLS
        ):
            raise TooManyStates
        before, chances = chances, np.zeros((len(later), len(levels)), chances.dtype)
        for falls, after in ((False, ways), (True, fallen)):
            these = (moves.falls == falls).nonzero()[0]
            sources, into, shares = moves.sources[these], targets[these], moves.chances[these]
            for way, row in zip(after, before, strict=True):
                np.add.at(chances[later[way]], into, row.take(sources) * shares)
        ways = list(later)
        cleared.append(chances[:, ~levels.any(axis=1)].sum() + 0 * one)
    lefts = left_by_label(levels, counters).tolist()
    ends: dict[Any, float] = {}
    for way, state in zip(*chances.nonzero(), strict=True):
        end = ways[way], tuple(lefts[state])
        ends[end] = ends.get(end, 0) + chances.item(way, state)
    return Run(ends, [chance if exact else float(chance) for chance in cleared])


def advance(visit: Visits, levels: Levels, counters: Counters, later: Sequence[Visits]) -> Moves:
    """Every way in which one visit can go, from every state."""
    columns, entries = visit.meet(levels)
    counts = visit.counts.take(entries)
    if max(len(levels), int(counts.sum())) * levels.shape[1] > MOST_CELLS:
        raise TooManyStates
    met, idle = counts.nonzero()[0], (counts == 0).nonzero()[0]
    before = levels[met]
    # A splash removes no counter, so after the last visitor it changes nothing that is counted.
    if visit.visitor.splashes and later:
        before = _splash(visit, before, columns[met])
    counts = counts[met]
    rows = np.arange(len(met)).repeat(counts)
    meetings = np.arange(len(rows)) + (visit.first[entries[met]] - counts.cumsum() + counts)[rows]
    after, chances = before[rows], visit.chances[meetings]
    after[np.arange(len(rows)), columns[met][rows]] = visit.levels[meetings]
    if visit.visitor.scatters:
        scatters = visit.scatter[meetings]
        ways, after, shares = _scatter(
            visit, after, columns[met][rows], scatters, counters, not later
        )
        rows, meetings, chances = rows[ways], meetings[ways], chances[ways] * shares
    return Moves(
        np.concatenate((met[rows], idle)),
        np.concatenate((after, levels[idle])),
        np.concatenate((chances, np.ones(len(idle), chances.dtype))),
        np.concatenate((visit.falls[meetings], np.zeros(len(idle), bool))),
    )


def merged(levels: Levels, counters: Counters) -> tuple[Levels, Indices]:
    """The distinct states, in which counters that are alike are sorted; and each row's state."""
    start = 0
    for _, run in groupby(counters.groups):
        if (width := len(list(run))) > 1:
            levels[:, start : start + width].sort(axis=1)
        start += width
    examples, kinds = distinct(levels)
    return levels[examples], kinds


def _splash(visit: Visits, levels: Levels, met: Indices) -> Levels:
    splashed, rows = visit.splashed(levels), np.arange(len(levels))
    splashed[rows, met] = levels[rows, met]
    crowded = (levels > 0).sum(axis=1) - 1 > visit.visitor.splashes
    if (crowded & (splashed != levels).any(axis=1)).any():
        raise TooManyStates  # Lots are drawn, and only sampling follows their true law.
    return splashed


def _forget(levels: Levels, later: Sequence[Visits]) -> None:
    """A counter that n others outrank cannot be met by the n-th visitor from now."""
    if len(later) >= levels.shape[1] or any(
        each.visitor.scatters or (each.visitor.splashes and turn < len(later))
        for turn, each in enumerate(later, 1)
    ):
        return
    needed = levels == 0
    for visit, turn in {visit: turn for turn, visit in enumerate(later, 1)}.items():
        claims = visit.claims(levels)
        needed |= claims >= np.sort(claims, axis=1)[:, -turn, None]
    levels[~needed] = FORGOTTEN


def _scatter(
    visit: Visits, levels: Levels, met: Indices, numbers: Indices, counters: Counters, last: bool
) -> tuple[Indices, Levels, Any]:
    """Each row once for each way in which its scatter can fall, with the levels and the chances."""
    scatters = list(visit.scatters)
    touched = (
        np.array(
            [scatter.amounts if scatter else [0] * len(counters.levels) for scatter in scatters]
        )
        > 0
    )
    exposed = levels * touched[numbers]
    exposed[np.arange(len(levels)), met] = 0
    keys = np.hstack((exposed, numbers.astype(np.uint32)[:, None].view(np.uint8)))
    examples, kinds = distinct(keys)
    losses: list[list[int]] = []
    shares, counts = [], []
    for row, number in zip(exposed[examples].tolist(), numbers[examples].tolist(), strict=True):
        known = len(losses)
        for lost, share in _falls(
            row, scatters[number], counters.labels if last else counters.groups, last
        ):
            losses.append(lost)
            shares.append(share)
            if len(losses) > MOST_SCATTERS:
                raise TooManyStates
        counts.append(len(losses) - known)
    each = np.array(counts, np.intp)
    if int(each[kinds].sum()) * levels.shape[1] > MOST_CELLS:
        raise TooManyStates
    rows = np.arange(len(levels)).repeat(each[kinds])
    starts = (each.cumsum() - each)[kinds] - each[kinds].cumsum() + each[kinds]
    ways = np.arange(len(rows)) + starts[rows]
    lost = np.array(losses, np.uint8).reshape(-1, levels.shape[1])[ways]
    return rows, levels[rows] - lost, np.array(shares, visit.chances.dtype)[ways]


def _falls(
    exposed: list[int], scatter: Scatter | None, alike: Sequence[int], last: bool
) -> Iterator[tuple[list[int], Any]]:
    """What each column loses. Columns that are alike are hit from the first."""
    if scatter is None:
        yield [0] * len(exposed), 1
        return
    classes: dict[tuple[int, int], list[int]] = {}
    for column, level in enumerate(exposed):
        if level:
            # After the last visitor, all that matters is whether a counter is gone.
            mortal = level <= scatter.amounts[column]
            key = ((alike[column], 0) if mortal else (-1, 1)) if last else (alike[column], level)
            classes.setdefault(key, []).append(column)
    total, most, marked = sum(map(len, classes.values())), scatter.most, scatter.chance
    of_one_set = [marked**hit * (1 - marked) ** (total - hit) for hit in range(total + 1)]
    if total > most:
        crowds = sum([comb(total, hit) * of_one_set[hit] for hit in range(most, total + 1)])
        of_one_set[most] = crowds / comb(total, most)
    for hits in _shares([len(columns) for columns in classes.values()], most):
        lost = [0] * len(exposed)
        for columns, hit in zip(classes.values(), hits, strict=True):
            for column in columns[:hit]:
                lost[column] = min(exposed[column], scatter.amounts[column])
        sets = prod(map(comb, map(len, classes.values()), hits))
        if chance := sets * of_one_set[sum(hits)]:
            yield lost, chance


def _shares(sizes: list[int], most: int) -> Iterator[tuple[int, ...]]:
    """Every way to take up to so many from piles of these sizes."""
    if not (sizes and most):
        yield (0,) * len(sizes)
        return
    for taken in range(min(sizes[0], most) + 1):
        for rest in _shares(sizes[1:], most - taken):
            yield (taken, *rest)


class Clearing:
    """The chance of clearing the row, for many orders of the same visitors.

    Orders share their first visits, and states that can no longer be cleared are dropped.
    """

    def __init__(self, counters: Counters, kinds: Sequence[Visitor]) -> None:
        self.counters, self.visits = counters, tables(counters, kinds)
        self.cells = 0
        """The work done."""
        self._path: list[tuple[int, Levels, Any]] = []

    def chance(self, order: Sequence[int]) -> float:
        shared = 0
        while shared < len(self._path) and self._path[shared][0] == order[shared]:
            shared += 1
        del self._path[shared:]
        start = -1, np.array([self.counters.levels], np.uint8), np.ones(1)
        _, levels, chances = self._path[-1] if self._path else start
        for done in range(shared, len(order)):
            later = [self.visits[kind] for kind in order[done + 1 :]]
            moves = advance(self.visits[order[done]], levels, self.counters, later)
            reach = sum([each.visitor.removes for each in later])
            hopeful = ((moves.levels > 0).sum(axis=1) <= reach).nonzero()[0]
            levels, targets = merged(moves.levels[hopeful], self.counters)
            shares = chances[moves.sources[hopeful]] * moves.chances[hopeful]
            chances = np.bincount(targets, shares, len(levels))
            self.cells += moves.levels.size + 10_000
            self._path.append((order[done], levels, chances))
        return float(chances.sum())
