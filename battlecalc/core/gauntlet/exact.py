"""A gauntlet solved: each attacker maps one distribution of states to the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from math import comb, prod
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Indices
from battlecalc.core.chain import ratio
from battlecalc.core.gauntlet.attacks import (
    FORGOTTEN,
    Attack,
    Levels,
    distinct,
    left_by_label,
    tables,
)
from battlecalc.core.gauntlet.protocol import Attacker, Defenders, Run, Scatter, TooManyStates, Turn

MOST_CELLS = 24_000_000
"""Moves times defenders, in one attack."""

MOST_WORK, MOST_EXACT_WORK = 500_000_000, 1_500_000
"""Moves times the ways in which attackers can have fallen, over all attacks."""

MOST_SCATTERS = 150_000


class Transitions(NamedTuple):
    """From one attacker's states to the next's."""

    sources: Indices
    levels: Levels
    chances: Any
    falls: Flags


def solve(
    defenders: Defenders, attackers: Sequence[Attacker], exact: bool, wounds_at_end: bool = True
) -> Run:
    """`chances[way, state]` also counts the attackers fallen, by label, as one number.

    Without `wounds_at_end`, the last attack is followed only for who is left. That may need far
    fewer states if it splashes or scatters, but gives no total level for the last turn.
    """
    attacks, one = tables(defenders, attackers, exact), ratio(1, 1, exact)
    levels = np.array([defenders.levels], np.uint8)
    chances: Any = np.array([[one]], object if exact else float)
    ways = [(0,) * (1 + max([attacker.label for attacker in attackers]))]
    turns, work = [], 0
    total_level = sum(defenders.levels) * one
    for done, attack in enumerate(progress.each(attacks)):
        wounds_count = wounds_at_end or done + 1 < len(attacks)
        moves = advance(attack, levels, defenders, wounds_count)
        falling, worn_down = _expected_losses(moves, levels, chances)
        total_level = max(total_level - worn_down, 0 * one)
        _forget(moves.levels, attacks[done + 1 :], wounds_at_end)
        levels, targets = merged(moves.levels, defenders)
        label = attack.attacker.label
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
        cleared = _total(chances[:, ~levels.any(axis=1)]) + 0 * one
        turns.append(
            Turn(cleared, min(falling + 0 * one, one), total_level if wounds_count else None)
        )
    lefts = left_by_label(levels, defenders).tolist()
    ends: dict[Any, float] = {}
    for way, state in zip(*chances.nonzero(), strict=True):
        end = ways[way], tuple(lefts[state])
        ends[end] = ends.get(end, 0) + chances.item(way, state)
    return Run(ends, turns)


def _expected_losses(moves: Transitions, levels: Levels, chances: Any) -> tuple[float, float]:
    """The chance that the attacker falls, and the levels that the defenders lose on average.

    A forgotten defender has the same level before and after, so it drops out.
    """
    kind = chances.dtype
    weights = chances.sum(axis=0, dtype=kind).take(moves.sources) * moves.chances
    before = levels.sum(axis=1, dtype=np.intp).take(moves.sources)
    lost = before - moves.levels.sum(axis=1, dtype=np.intp)
    return _total(weights[moves.falls]), _total(weights * lost)


def _total(values: Any) -> float:
    """The sum of an array, as a Python float or fraction."""
    total: float = values.sum(dtype=values.dtype, keepdims=True).item()
    return total


def advance(
    attack: Attack, levels: Levels, defenders: Defenders, wounds_count: bool
) -> Transitions:
    """Every way in which one attack can go, from every state."""
    columns, entries = attack.meet(levels)
    counts = attack.counts.take(entries)
    if max(len(levels), int(counts.sum(dtype=np.intp))) * levels.shape[1] > MOST_CELLS:
        raise TooManyStates
    met, idle = counts.nonzero()[0], (counts == 0).nonzero()[0]
    before = levels[met]
    # A splash removes no defender, so it matters only where wounds do.
    if attack.attacker.splashes and wounds_count:
        before = _splash(attack, before, columns[met])
    counts = counts[met]
    rows = np.arange(len(met), dtype=np.intp).repeat(counts)
    meetings = (
        np.arange(len(rows), dtype=np.intp)
        + (attack.first[entries[met]] - counts.cumsum(dtype=np.intp) + counts)[rows]
    )
    after, chances = before[rows], attack.chances[meetings]
    after[np.arange(len(rows), dtype=np.intp), columns[met][rows]] = attack.levels[meetings]
    if attack.attacker.scatters:
        scatters = attack.scatter[meetings]
        ways, after, shares = _scatter(
            attack, after, columns[met][rows], scatters, defenders, not wounds_count
        )
        rows, meetings, chances = rows[ways], meetings[ways], chances[ways] * shares
    return Transitions(
        np.concatenate((met[rows], idle)),
        np.concatenate((after, levels[idle])),
        np.concatenate((chances, np.ones(len(idle), chances.dtype))),
        np.concatenate((attack.falls[meetings], np.zeros(len(idle), bool))),
    )


def merged(levels: Levels, defenders: Defenders) -> tuple[Levels, Indices]:
    """The distinct states, in which defenders that are alike are sorted; and each row's state."""
    start = 0
    for _, run in groupby(defenders.groups):
        if (width := len(list(run))) > 1:
            levels[:, start : start + width].sort(axis=1)
        start += width
    examples, kinds = distinct(levels)
    return levels[examples], kinds


def _splash(attack: Attack, levels: Levels, met: Indices) -> Levels:
    splashed, rows = attack.splashed(levels), np.arange(len(levels), dtype=np.intp)
    splashed[rows, met] = levels[rows, met]
    crowded = (levels > 0).sum(axis=1, dtype=np.intp) - 1 > attack.attacker.splashes
    if (crowded & (splashed != levels).any(axis=1)).any():
        raise TooManyStates  # Lots are drawn, and only sampling follows their true law.
    return splashed


def _forget(levels: Levels, later: Sequence[Attack], wounds_at_end: bool) -> None:
    """A defender that n others outrank cannot be met by the n-th attacker from now."""
    if len(later) >= levels.shape[1] or any(
        each.attacker.scatters or (each.attacker.splashes and (wounds_at_end or turn < len(later)))
        for turn, each in enumerate(later, 1)
    ):
        return
    needed = levels == 0
    for attack, turn in {attack: turn for turn, attack in enumerate(later, 1)}.items():
        claims = attack.claims(levels)
        needed |= claims >= np.sort(claims, axis=1)[:, -turn, None]
    levels[~needed] = FORGOTTEN


def _scatter(
    attack: Attack, levels: Levels, met: Indices, numbers: Indices, defenders: Defenders, last: bool
) -> tuple[Indices, Levels, Any]:
    """Each row once for each way in which its scatter can fall, with the levels and the chances."""
    scatters = list(attack.scatters)
    touched = (
        np.array(
            [scatter.amounts if scatter else [0] * len(defenders.levels) for scatter in scatters],
            np.intp,
        )
        > 0
    )
    exposed = levels * touched[numbers]
    exposed[np.arange(len(levels), dtype=np.intp), met] = 0
    keys = np.hstack((exposed, numbers.astype(np.uint32)[:, None].view(np.uint8)))
    examples, kinds = distinct(keys)
    losses: list[list[int]] = []
    shares, counts = [], []
    for row, number in zip(exposed[examples].tolist(), numbers[examples].tolist(), strict=True):
        known = len(losses)
        for lost, share in _falls(
            row, scatters[number], defenders.labels if last else defenders.groups, last
        ):
            losses.append(lost)
            shares.append(share)
            if len(losses) > MOST_SCATTERS:
                raise TooManyStates
        counts.append(len(losses) - known)
    each = np.array(counts, np.intp)
    if int(each[kinds].sum(dtype=np.intp)) * levels.shape[1] > MOST_CELLS:
        raise TooManyStates
    rows = np.arange(len(levels), dtype=np.intp).repeat(each[kinds])
    starts = (
        (each.cumsum(dtype=np.intp) - each)[kinds] - each[kinds].cumsum(dtype=np.intp) + each[kinds]
    )
    ways = np.arange(len(rows), dtype=np.intp) + starts[rows]
    lost = np.array(losses, np.uint8).reshape(-1, levels.shape[1])[ways]
    return rows, levels[rows] - lost, np.array(shares, attack.chances.dtype)[ways]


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
            # After the last attacker, all that matters is whether a defender is gone.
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
    """The chance of clearing the row, for many orders of the same attackers.

    Orders share their first attacks, and states that can no longer be cleared are dropped.
    """

    def __init__(self, defenders: Defenders, kinds: Sequence[Attacker]) -> None:
        self.defenders, self.attacks = defenders, tables(defenders, kinds)
        self.cells = 0
        """The work done."""
        self._path: list[tuple[int, Levels, Any]] = []

    def chance(self, order: Sequence[int]) -> float:
        shared = 0
        while shared < len(self._path) and self._path[shared][0] == order[shared]:
            shared += 1
        del self._path[shared:]
        start = -1, np.array([self.defenders.levels], np.uint8), np.ones(1)
        _, levels, chances = self._path[-1] if self._path else start
        for done in range(shared, len(order)):
            later = [self.attacks[kind] for kind in order[done + 1 :]]
            moves = advance(self.attacks[order[done]], levels, self.defenders, bool(later))
            reach = sum([each.attacker.removes for each in later])
            hopeful = ((moves.levels > 0).sum(axis=1, dtype=np.intp) <= reach).nonzero()[0]
            levels, targets = merged(moves.levels[hopeful], self.defenders)
            shares = chances[moves.sources[hopeful]] * moves.chances[hopeful]
            chances = np.bincount(targets, shares, len(levels))
            self.cells += moves.levels.size + 10_000
            self._path.append((order[done], levels, chances))
        return float(chances.sum(dtype=float))
