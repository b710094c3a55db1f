"""The scalar back end: plain Python, in floats or exactly, for any chain."""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Mapping
from math import lcm, prod
from typing import Any, Generic, cast

from battlecalc.core import progress
from battlecalc.core.chain import (
    NEGLIGIBLE,
    UNDERFLOW,
    Chain,
    End,
    Moves,
    S,
    Solution,
    Weighted,
    first_phase,
    ratio,
)


class Sweep(Generic[S]):
    """Carries the chance of reaching each state forward, larger states first.

    Adding fractions costs a gcd each time. So an exact sweep keeps every chance as an integer
    over one shared denominator, which grows before each rank by all that the rank divides by.
    """

    def __init__(self, chain: Chain[S], exact: bool) -> None:
        self.chain, self.exact = chain, exact
        self.fought: dict[S, float] = {}
        """The expected number of rounds fought in each state, if `run` was asked to trace."""
        self._divide: Callable[[float, float], float] = (
            operator.floordiv if exact else operator.truediv
        )
        self._queues: dict[Any, set[S]] = defaultdict(set)
        self._pending: list[dict[S, float]] = [{} for _ in range(chain.phases)]
        """The chance of each state not yet swept, at the start of each phase."""
        self._ends: dict[End, float] = defaultdict(int)
        self._rounds: float = 0
        self._dropped: float = 0
        self._denominator = 1

    def run(self, start: Mapping[S, float], states: float, trace: bool = False) -> Solution:
        """Sweep from a distribution of states. `states` is a guess at their number."""
        if self.exact:
            self._denominator = lcm(*(chance.as_integer_ratio()[1] for chance in start.values()))
        for state, chance in start.items():
            self._reach(state, int(chance * self._denominator) if self.exact else chance)
        done = 0
        while self._queues:
            queue = self._queues.pop(max(self._queues))
            plans = [plan for plan in map(self._plan, queue) if plan]
            if self.exact:
                self._scale(lcm(*(_divisor(*plan) for plan in plans)))
            for plan in plans:
                rounds = self._spread(*plan)
                self._rounds += rounds
                if trace and rounds:
                    self.fought[plan[0]] = self._number(rounds)
            done += len(queue)
            progress.report(min(1, done / states))
        if not self.exact and not all(self._ends.values()):
            self._dropped += UNDERFLOW
        ends = {end: self._number(chance) for end, chance in self._ends.items() if chance}
        return Solution(ends, self._number(self._rounds), self._number(self._dropped))

    def _reach(self, state: S, chance: float, phase: int = 0) -> None:
        """Add to the chance of a state, and queue it for its rank's turn."""
        self._pending[phase][state] = self._pending[phase].get(state, 0) + chance
        self._queues[self.chain.rank(state)].add(state)

    def _number(self, value: float) -> float:
        """A chance as the sweep keeps it, turned into a fraction or a float."""
        return ratio(cast(int, value), self._denominator, True) if self.exact else float(value)

    def _scale(self, factor: int) -> None:
        """Multiply the shared denominator, and every numerator over it."""
        if factor == 1:
            return
        self._denominator *= factor
        self._rounds *= factor
        tables: list[dict[Any, float]] = [*self._pending, self._ends]
        for table in tables:
            for key in table:
                table[key] *= factor

    def _plan(self, state: S) -> tuple[S, S | End, list[Moves]] | None:
        """The state, what it settles into, and the phases of dice to be thrown there."""
        chain = self.chain
        settled = chain.settle(state)
        chances = [pending.setdefault(state, 0) for pending in self._pending]
        if settled != state and not any(chances[1:]):
            return state, settled, []
        if not self.exact and sum(chances) < NEGLIGIBLE:
            self._dropped += sum([pending.pop(state) for pending in self._pending]) or UNDERFLOW
            return None
        first = first_phase(fights=settled == state)
        return state, settled, [chain.moves(state, p) for p in range(first, chain.phases)]

    def _spread(self, state: S, settled: S | End, phases: list[Moves]) -> float:
        """Pass the state's chance on, and return the expected number of rounds begun in it."""
        divide, pending = self._divide, self._pending
        arrived = [chances[state] for chances in pending]
        fights = settled == state
        later_phases = phases[1:] if fights else phases

        # What arrives in mid-round and stays put is there when the next round starts.
        carried: float = 0
        for phase, (_, _, stay, total) in enumerate(later_phases, 1):
            carried = divide((carried + arrived[phase]) * stay, total)
        reached = arrived[0] + carried

        rounds: float = 0
        if fights:
            # A round in which nothing happens is fought again: a geometric series.
            stay, total = _whole_round(phases)
            rounds = divide(reached, total - stay) * total
        elif phases and not reached:
            pass  # The state was only met in mid-round, and is always left.
        elif isinstance(settled, End):
            self._ends[settled] += reached
        else:
            self._reach(settled, reached)

        arrived[0] = rounds
        carried = 0
        for phase, (firsts, seconds, stay, total) in enumerate(phases, first_phase(fights)):
            chance = divide(arrived[phase] + carried, total)
            if chance:
                self._carry(chance, firsts, seconds, (phase + 1) % len(pending))
            carried = chance * stay
        for chances in pending:
            del chances[state]
        return rounds

    def _carry(self, chance: float, firsts: Weighted, seconds: Weighted, phase: int) -> None:
        """Add each move's share of the chance to the state that it leads to."""
        following = self._pending[phase]
        # This is the solver's innermost loop. Most states are there already, so it just tries.
        for first, first_weight in firsts:
            share = chance * first_weight
            for second, weight in seconds:
                try:
                    following[first + second] += share * weight
                except KeyError:
                    self._reach(first + second, share * weight, phase)


def _whole_round(phases: list[Moves]) -> tuple[float, float]:
    """The weight of a round in which nothing happens, and the weight of all rounds."""
    stay: float = 1
    total: float = 1
    for _, _, phase_stay, phase_total in phases:
        stay *= phase_stay
        total *= phase_total
    return stay, total


def _divisor(state: S, settled: S | End, phases: list[Moves]) -> int:
    """A number that makes every division in `_spread` come out whole."""
    totals = [total for _, _, _, total in phases]
    if settled != state:
        # No round starts here, so nothing repeats: each phase divides by its own total.
        return cast(int, prod(totals))
    # Repeats divide by `total - stay` and multiply by `total`, which cancels the first phase's.
    stay, total = _whole_round(phases)
    return cast(int, (total - stay) * prod(totals[1:]))
