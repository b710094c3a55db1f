"""Skirmishes, swept a whole anti-diagonal (attackers + defenders constant) at a time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import product

import numpy as np

from battlecalc.core import limits, progress
from battlecalc.core.arrays import Floats
from battlecalc.core.chain import NEGLIGIBLE, End, Payoff, Solution
from battlecalc.core.skirmish.protocol import Clock, Position, Skirmish

CELLS_A_DIAGONAL = 20_000
"""NumPy's overhead for one diagonal, counted as so many cells of work."""


def _runs(battle: Skirmish, total: int, low: int, high: int) -> Iterator[tuple[int, int]]:
    """Split the attacker counts from `low` up to `high` into runs that behave alike."""
    # Between these two, both sides are past the corner. Each count outside is a run by itself.
    first = min(high, max(low, battle.corner[0]))
    last = max(first, min(high, total - battle.corner[1] + 1))
    for attacker in (*range(low, first), *range(last, high)):
        yield attacker, attacker + 1
    if first < last:
        yield first, last


def _gather(pieces: list[tuple[int, Floats]]) -> tuple[int, Floats]:
    """Add up runs of chances, each given with the attacker count at which it starts."""
    low = min([start for start, _ in pieces])
    chances = np.zeros(max([start + len(piece) for start, piece in pieces]) - low)
    for start, piece in pieces:
        chances[start - low : start - low + len(piece)] += piece
    return low, chances


def _likely_span(chances: Floats) -> tuple[int, int]:
    """The bounds of the slice that holds every chance that is not negligible."""
    likely = np.flatnonzero(chances >= NEGLIGIBLE)
    if not likely.size:
        return 0, 0
    return int(likely[0]), int(likely[-1]) + 1


def _steps_with_chances(
    battle: Skirmish, attacker: int, defender: int, clock: Clock
) -> list[tuple[int, int, Clock, float]]:
    steps = battle.steps(attacker, defender, clock)
    total = sum([weight for _, _, _, weight in steps])
    return [(lost, killed, after, weight / total) for lost, killed, after, weight in steps]


def forward(battle: Skirmish, start: Mapping[Position, float]) -> Solution:
    """Every end of the battle. Chance is carried from the longest diagonal to the shortest."""
    # By diagonal and clock, the runs of chances that have arrived, each with its first attacker.
    pending: dict[tuple[int, Clock], list[tuple[int, Floats]]] = defaultdict(list)
    for (attacker, defender, clock), chance in start.items():
        pending[attacker + defender, clock].append((attacker, np.array([chance], float)))
    longest = max(pending)[0] + 1
    ends: dict[End, float] = defaultdict(float)
    rounds = dropped = 0.0
    while pending:
        total, clock = diagonal = max(pending)
        progress.report(1 - total / longest)
        low, chances = _gather(pending.pop(diagonal))
        # The negligible chances at both ends of the diagonal are dropped.
        first, last = _likely_span(chances)
        dropped += sum(chances[:first].tolist()) + sum(chances[last:].tolist())
        for attacker, stop in _runs(battle, total, low + first, low + last):
            run = chances[attacker - low : stop - low]
            ending = battle.ending(attacker, total - attacker, clock)
            if ending is not None:
                for left, chance in enumerate(run.tolist(), attacker):
                    ends[End(left, total - left, ending)] += chance
                continue
            rounds += float(run.sum(dtype=float))
            steps = _steps_with_chances(battle, attacker, total - attacker, clock)
            for lost, killed, after, share in steps:
                pending[total - lost - killed, after].append((attacker - lost, run * share))
    return Solution({end: chance for end, chance in ends.items() if chance}, rounds, dropped)


def _explore(battle: Skirmish, floor: int, clock: Clock) -> tuple[list[Clock], int]:
    """Every clock that can follow, lowest first, and the most that one round can cost."""
    # Larger counts behave like the corner's, so these are all that need be asked about.
    most_attackers, most_defenders = battle.corner
    attackers = range(min(floor, most_attackers), most_attackers + 1)
    defenders = range(most_defenders + 1)
    clocks, waiting = {clock}, [clock]
    most_lost = 0
    while waiting:
        now = waiting.pop()
        for attacker, defender in product(attackers, defenders):
            if battle.ending(attacker, defender, now) is not None:
                continue
            for lost, killed, after, _ in battle.steps(attacker, defender, now):
                most_lost = max(most_lost, lost + killed)
                if after not in clocks:
                    clocks.add(after)
                    waiting.append(after)
    return sorted(clocks), most_lost


def _value_diagonal(
    battle: Skirmish,
    total: int,
    clock: Clock,
    runs: list[tuple[int, int]],
    payoff: Payoff,
    recent: dict[Clock, Floats],
) -> None:
    """Put one diagonal's values into `recent`, from those of the shorter diagonals there."""
    kept = len(recent[clock])
    values = recent[clock][total % kept]
    for attacker, stop in runs:
        defender = total - attacker
        ending = battle.ending(attacker, defender, clock)
        if ending is not None:
            ends = (End(left, total - left, ending) for left in range(attacker, stop))
            values[attacker:stop] = [payoff(end) for end in ends]
            continue
        value = 0.0
        for lost, killed, after, share in _steps_with_chances(battle, attacker, defender, clock):
            source = recent[after][(total - lost - killed) % kept]
            if stop == attacker + 1:  # One number is much quicker than an array of one.
                value = value + source[attacker - lost] * share
            else:
                value = value + source[attacker - lost : stop - lost] * share
        values[attacker:stop] = value


def backward(
    battle: Skirmish,
    attackers: range,
    defenders: range,
    clock: Clock,
    payoff: Payoff,
    wanted: range,
) -> list[list[float]]:
    """The expected payoff from each pair of counts, with a row for each `wanted` attacker.

    The battle must be over wherever the attacker has fewer than `attackers.start`.
    """
    clocks, most_lost = _explore(battle, attackers.start, clock)
    floor = max(0, attackers.start - most_lost)
    totals = range(floor, attackers.stop + defenders.stop - 1)
    longest_diagonal = min(len(attackers), defenders.stop)
    if len(clocks) * len(totals) * (longest_diagonal + CELLS_A_DIAGONAL) > limits.GRID_WORK:
        raise limits.too_large("use smaller armies, or fewer --rounds")

    grid = np.zeros((len(wanted), len(defenders)))
    # Only the last few diagonals are ever looked back at, so their arrays are used in turn.
    recent = {now: np.zeros((most_lost + 1, attackers.stop)) for now in clocks}
    for total in progress.each(totals):
        # The attacker's counts on this diagonal run from `low` up to `high`.
        low, high = max(floor, total - defenders.stop + 1), min(total + 1, attackers.stop)
        runs = list(_runs(battle, total, low, high))
        for now in clocks:
            _value_diagonal(battle, total, now, runs, payoff, recent)
        # The part of this diagonal that was asked for goes into the grid.
        first, stop = max(low, wanted.start), min(high, total - defenders.start + 1)
        counts = np.arange(first, stop, dtype=np.intp)
        diagonal = recent[clock][total % (most_lost + 1), counts]
        grid[counts - wanted.start, total - counts - defenders.start] = diagonal
    rows: list[list[float]] = grid.tolist()
    return rows
