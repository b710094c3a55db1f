"""Skirmishes in NumPy, swept a whole diagonal at a time.

A *position* is each side's *count*, such as its armies in Risk, and a *clock*: a tuple of whatever
else runs down. A *step* is one result of a round: each side's loss, the next clock, and a weight.

A *diagonal* is all the positions whose two counts add up to one *total*: for 3, they are 0 against
3, 1 against 2, 2 against 1 and 3 against 0. A step leads to a lower total, or to a lower clock.
An array for a diagonal goes by the attacker's count, and the defender has the rest of the total.

A *run* is a range of the attacker's counts on one diagonal that all have the same steps, or all end
the battle in the same way. One step then moves the whole run at once, as a slice of an array. The
*corner* is the two counts from which more changes neither the steps nor the ending, such as Risk's
3 attackers and 2 defenders.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cache, partial
from itertools import product
from typing import TypeAlias

import numpy as np

from battlecalc.core import limits, progress
from battlecalc.core.arrays import Floats
from battlecalc.core.chain import NEGLIGIBLE, End, Payoff, Solution
from battlecalc.core.skirmish.protocol import Clock, Position, Skirmish, Step

CELLS_A_DIAGONAL = 20_000
"""NumPy's overhead for one diagonal, counted as the work of so many positions."""

_Stretch: TypeAlias = tuple[int, Floats]
"""Part of a diagonal: an attacker's count, and the chances of that count and the next ones up."""


def _split_into_runs(battle: Skirmish, total: int, start: int, stop: int) -> list[range]:
    """Split the attacker's counts from `start` up to `stop`, on one diagonal, into runs.

    In Risk, on the diagonal of 10, attackers from 3 to 8 are one run, as both sides throw all their
    dice. Attackers 0, 1, 2, 9 and 10 are each a run by itself, since one side is nearly gone.
    """
    corner_attacker, corner_defender = battle.corner
    # The long run in the middle is where both sides are at or past the corner.
    most_attackers = total - corner_defender  # With any more, the defender is short of the corner.
    middle = range(max(start, corner_attacker), min(stop, most_attackers + 1))
    if not middle:
        return [range(attacker, attacker + 1) for attacker in range(start, stop)]
    outside_middle = *range(start, middle.start), *range(middle.stop, stop)
    runs_of_one = [range(attacker, attacker + 1) for attacker in outside_middle]
    return [*runs_of_one, middle]


def _steps_with_chances(
    battle: Skirmish, attacker: int, defender: int, clock: Clock
) -> list[tuple[int, int, Clock, float]]:
    """Return the position's steps, each with its chance in place of its weight."""
    steps = battle.steps(attacker, defender, clock)
    total_weight = sum([weight for _, _, _, weight in steps])
    return [
        (attacker_loss, defender_loss, next_clock, weight / total_weight)
        for attacker_loss, defender_loss, next_clock, weight in steps
    ]


def forward(battle: Skirmish, start: Mapping[Position, float]) -> Solution:
    """Find the chance of every end, by carrying chance from the highest total to the lowest."""
    return _ForwardDiagonals(battle).sweep(start)


class _ForwardDiagonals:
    """One forward sweep of a skirmish."""

    def __init__(self, battle: Skirmish) -> None:
        self.battle = battle
        self.pending: dict[tuple[int, Clock], list[_Stretch]] = defaultdict(list)
        """By total and clock, the chances that have arrived on diagonals that are not yet swept."""
        self.ends: dict[End, float] = defaultdict(float)
        self.rounds = 0.0
        self.dropped = 0.0
        self._steps_from = cache(partial(_steps_with_chances, battle))

    def sweep(self, start: Mapping[Position, float]) -> Solution:
        """Sweep every diagonal that the starts lead to, the highest first."""
        for (attacker, defender, clock), chance in start.items():
            stretch_of_one = attacker, np.array([chance], float)
            self.pending[attacker + defender, clock].append(stretch_of_one)
        highest_total, _ = max(self.pending)
        while self.pending:
            total, clock = max(self.pending)
            progress.report(1 - total / (highest_total + 1))
            self._sweep_diagonal(total, clock)
        ends = {end: chance for end, chance in self.ends.items() if chance}
        return Solution(ends, self.rounds, self.dropped)

    def _sweep_diagonal(self, total: int, clock: Clock) -> None:
        """Pass on the chance that has arrived on one diagonal. Negligible tails are dropped."""
        # `chances[i]` is the chance that the attacker has `lowest + i`.
        lowest, chances = _add_stretches(self.pending.pop((total, clock)))
        start, stop = _likely_bounds(chances)
        low_tail, high_tail = chances[:start], chances[stop:]
        self.dropped += sum(low_tail.tolist()) + sum(high_tail.tolist())
        for run in _split_into_runs(self.battle, total, lowest + start, lowest + stop):
            run_chances = chances[run.start - lowest : run.stop - lowest]
            self._sweep_run(total, clock, run, run_chances)

    def _sweep_run(self, total: int, clock: Clock, run: range, chances: Floats) -> None:
        """Record a run's chances as ends, or fight a round and pass them to lower diagonals."""
        # A run's positions share their ending and their steps, so the first is asked.
        attacker, defender = run.start, total - run.start
        ending = self.battle.ending(attacker, defender, clock)
        if ending is not None:
            for count, chance in zip(run, chances.tolist(), strict=True):
                self.ends[End(count, total - count, ending)] += chance
            return
        # Each position here fights one round, so its chance adds to the expected number of rounds.
        self.rounds += float(np.add.reduce(chances))
        # Counts past the corner have the corner's steps, so few lists of steps are ever made.
        corner_attacker, corner_defender = self.battle.corner
        steps = self._steps_from(
            min(attacker, corner_attacker), min(defender, corner_defender), clock
        )
        for attacker_loss, defender_loss, next_clock, step_chance in steps:
            next_total = total - attacker_loss - defender_loss
            # The step shifts the whole run down by the attacker's loss.
            stretch = attacker - attacker_loss, chances * step_chance
            self.pending[next_total, next_clock].append(stretch)


def _add_stretches(stretches: list[_Stretch]) -> _Stretch:
    """Add up stretches of one diagonal, which may overlap, into one that covers them all."""
    lowest = min([start for start, _ in stretches])
    stop = max([start + len(chances) for start, chances in stretches])
    summed = np.zeros(stop - lowest)
    for start, chances in stretches:
        offset = start - lowest
        summed[offset : offset + len(chances)] += chances
    return lowest, summed


def _likely_bounds(chances: Floats) -> tuple[int, int]:
    """Return the start and stop of the shortest slice that leaves out only negligible chances."""
    (likely,) = (chances >= NEGLIGIBLE).nonzero()
    if not likely.size:
        return 0, 0
    return int(likely[0]), int(likely[-1]) + 1


def backward(
    battle: Skirmish,
    attackers: range,
    defenders: range,
    clock: Clock,
    payoff: Payoff,
    wanted: range,
) -> list[list[float]]:
    """Return the expected payoff from each pair of counts, as [`wanted` count, `defenders` count].

    `attackers` is every count with which the attacker may come to fight, and `wanted` is a part of
    it: to value 10 attackers, they are 1 to 10 and just 10. The battle must be over wherever the
    attacker has fewer than `attackers.start`. All smaller counts of defenders are valued anyway.
    """
    clocks, greatest_loss = _survey_steps(battle, attackers.start, clock)
    # Ends need values too, and the last round can leave the attacker below `attackers.start`.
    fewest_survivors = max(0, attackers.start - greatest_loss)
    most_attackers, most_defenders = attackers.stop - 1, defenders.stop - 1
    totals = range(fewest_survivors, most_attackers + most_defenders + 1)
    # A diagonal is no longer than either side's number of counts. The defender's go down to 0.
    longest_diagonal = min(len(attackers), most_defenders + 1)
    _check_work(len(clocks) * len(totals), longest_diagonal)

    diagonals = _BackwardDiagonals(battle, payoff, clocks, greatest_loss, most_attackers)
    grid = np.zeros((len(wanted), len(defenders)))
    for total in progress.each(totals):
        # The defender has `total - attacker`, which must be from 0 to `most_defenders`. So the
        # attacker has at least `total - most_defenders`, and at most `total`.
        start = max(fewest_survivors, total - most_defenders)
        stop = min(total, most_attackers) + 1
        diagonals.value_diagonal(total, start, stop)
        _copy_into_grid(diagonals.values(total, clock), total, grid, wanted, defenders)
    rows: list[list[float]] = grid.tolist()
    return rows


def _survey_steps(battle: Skirmish, fewest_attackers: int, clock: Clock) -> tuple[list[Clock], int]:
    """Return every clock that the battle can reach, lowest first, and the greatest loss.

    That is the most that both sides together can lose in one round. No round is fought with fewer
    attackers than `fewest_attackers`.
    """
    clocks = {clock}
    waiting = [clock]
    greatest_loss = 0
    while waiting:
        steps = _all_steps_at_clock(battle, fewest_attackers, waiting.pop())
        for attacker_loss, defender_loss, next_clock, _ in steps:
            greatest_loss = max(greatest_loss, attacker_loss + defender_loss)
            if next_clock not in clocks:
                clocks.add(next_clock)
                waiting.append(next_clock)
    return sorted(clocks), greatest_loss


def _all_steps_at_clock(battle: Skirmish, fewest_attackers: int, clock: Clock) -> Iterator[Step]:
    """Yield every step that a round can take at this clock, whatever the counts are."""
    # Larger counts have the corner's steps, so only the counts up to it need be asked about.
    corner_attacker, corner_defender = battle.corner
    # If even `fewest_attackers` is past the corner, the corner alone stands for them all.
    attackers = range(min(fewest_attackers, corner_attacker), corner_attacker + 1)
    defenders = range(corner_defender + 1)
    for attacker, defender in product(attackers, defenders):
        if battle.ending(attacker, defender, clock) is None:
            yield from battle.steps(attacker, defender, clock)


def _check_work(diagonal_count: int, longest_diagonal: int) -> None:
    """Raise `LimitError` if a backward sweep of so many diagonals is too much work."""
    if diagonal_count * (longest_diagonal + CELLS_A_DIAGONAL) > limits.GRID_WORK:
        raise limits.too_large("use smaller armies, or fewer --rounds")


def _copy_into_grid(
    values: Floats, total: int, grid: Floats, attackers: range, defenders: range
) -> None:
    """Copy a diagonal's values, which go by the attacker's count, to where it crosses the grid.

    The grid has a row for each count in `attackers`, and a column for each in `defenders`.
    """
    # The attacker's count must be in `attackers`, and the rest of the total in `defenders`.
    most_defenders = defenders.stop - 1
    start = max(attackers.start, total - most_defenders)
    stop = min(attackers.stop, total - defenders.start + 1)
    attacker_counts = np.arange(start, stop, dtype=np.intp)
    rows = attacker_counts - attackers.start
    columns = (total - defenders.start) - attacker_counts
    grid[rows, columns] = values[attacker_counts]


class _BackwardDiagonals:
    """The values, or expected payoffs, on the last few diagonals of a backward sweep.

    A step lowers the total by at most `greatest_loss`, so no lower diagonal is looked at again. Its
    array is then used for a new one.
    """

    def __init__(
        self,
        battle: Skirmish,
        payoff: Payoff,
        clocks: list[Clock],
        greatest_loss: int,
        most_attackers: int,
    ) -> None:
        self.battle = battle
        self.payoff = payoff
        self.clocks = clocks
        self._diagonals_kept = greatest_loss + 1
        self._arrays = {
            clock: np.zeros((self._diagonals_kept, most_attackers + 1)) for clock in clocks
        }
        """For each clock, the values as [total modulo `_diagonals_kept`, attacker's count]."""

    def values(self, total: int, clock: Clock) -> Floats:
        """Return this diagonal's values, by the attacker's count. Writing to them stores them."""
        values: Floats = self._arrays[clock][total % self._diagonals_kept]
        return values

    def value_diagonal(self, total: int, start: int, stop: int) -> None:
        """Work out a diagonal at every clock, for the attacker's counts from `start` to `stop`."""
        runs = _split_into_runs(self.battle, total, start, stop)
        # The lowest clock comes first, since a step may turn the clock down and cost nothing.
        for clock in self.clocks:
            values = self.values(total, clock)
            for run in runs:
                # A run's positions share their ending and their steps, so the first is asked.
                ending = self.battle.ending(run.start, total - run.start, clock)
                if ending is None:
                    values[run.start : run.stop] = self._value_of_fighting(total, clock, run)
                else:
                    ends = [End(attacker, total - attacker, ending) for attacker in run]
                    values[run.start : run.stop] = list(map(self.payoff, ends))

    def _value_of_fighting(self, total: int, clock: Clock, run: range) -> Floats | float:
        """Return a run's values: the average, over its steps, of the values where each leads."""
        start, stop = run.start, run.stop
        steps = _steps_with_chances(self.battle, start, total - start, clock)
        value: Floats | float = 0.0
        for attacker_loss, defender_loss, next_clock, chance in steps:
            next_values = self.values(total - attacker_loss - defender_loss, next_clock)
            if stop == start + 1:  # One number is much quicker than an array of one.
                value = value + next_values[start - attacker_loss] * chance
            else:
                value = value + next_values[start - attacker_loss : stop - attacker_loss] * chance
        return value
