"""The scalar back end: the chance of every end of any chain, in plain Python.

It is a forward *sweep*. It takes the states from the highest rank down, and passes the chance of
reaching each on to the states that its dice can lead to. Every move lowers the rank, so a state
has received all of its chance before its turn comes. `chain.py` defines the terms.

Adding fractions costs a gcd each time. So an exact sweep keeps every chance as an integer over
one shared denominator, which grows before each rank until that rank's divisions come out whole.
"""

from __future__ import annotations

import operator
from collections import defaultdict
from collections.abc import Callable, Mapping
from math import lcm
from typing import Generic, cast

from battlecalc.core import progress
from battlecalc.core.chain import (
    NEGLIGIBLE,
    UNDERFLOW,
    Chain,
    End,
    Moves,
    S,
    Solution,
    StateRank,
    Visit,
    ratio,
)


class Sweep(Generic[S]):
    """One forward sweep of a chain, in floats or exactly."""

    def __init__(self, chain: Chain[S], exact: bool, trace: bool) -> None:
        self.chain = chain
        self.exact = exact
        self.trace = trace
        self.rounds_by_state: dict[S, float] = {}
        """The expected number of rounds fought in each state. It is filled only for a trace."""
        self._divide: Callable[[float, float], float] = (
            operator.floordiv if exact else operator.truediv
        )

        # The states that have been reached and not yet swept.
        self._waiting_by_rank: dict[StateRank, set[S]] = defaultdict(set)
        self._pending: list[dict[S, float]] = [{} for _ in range(chain.phases)]
        """`_pending[phase][state]` is the chance of arriving in the state as that phase begins."""

        # The solution so far.
        self._ends: dict[End, float] = defaultdict(int)
        self._rounds: float = 0
        self._dropped: float = 0
        self._denominator = 1
        """In an exact sweep, `_pending`, `_ends` and `_rounds` hold numerators over this."""

    def run(self, start: Mapping[S, float], expected_states: float) -> Solution:
        """Sweep from these starting chances. `expected_states` is a guess, for the progress bar."""
        self._add_starts(start)
        states_done = 0
        while self._waiting_by_rank:
            highest_rank = max(self._waiting_by_rank)
            states = self._waiting_by_rank.pop(highest_rank)
            self._sweep_rank(states)
            states_done += len(states)
            progress.report(min(1, states_done / expected_states))
        return self._solution()

    def _add_starts(self, start: Mapping[S, float]) -> None:
        """Queue the starting states. An exact sweep puts their chances over one denominator."""
        if self.exact:
            self._denominator = common_denominator(start)
            start = {state: int(chance * self._denominator) for state, chance in start.items()}
        for state, chance in start.items():
            self._add_chance(state, chance, phase=0)

    def _add_chance(self, state: S, chance: float, phase: int) -> None:
        """Add to the chance of arriving in a state, and queue the state for its rank's turn."""
        pending = self._pending[phase]
        pending[state] = pending.get(state, 0) + chance
        self._waiting_by_rank[self.chain.rank(state)].add(state)

    def _sweep_rank(self, states: set[S]) -> None:
        """Pass on the chances of all the states of one rank, and count the rounds fought there."""
        visits = []
        for state in states:
            if visit := self._visit(state):
                visits.append(visit)
        if self.exact:
            self._grow_denominator(lcm(*map(_exact_divisor, visits)))
        for visit in visits:
            rounds = self._pass_on(visit)
            self._rounds += rounds
            if self.trace and rounds:
                self.rounds_by_state[visit.state] = self._as_result(rounds)

    def _visit(self, state: S) -> Visit[S] | None:
        """Ask the chain about a state. If it is too unlikely to fight, drop it and return None."""
        visit = Visit(self.chain, state)
        # From here on the state has an entry in every phase, as `_pass_on` expects.
        chance_by_phase = [pending.setdefault(state, 0) for pending in self._pending]
        throws_dice = visit.fights or any(chance_by_phase[1:])  # Or a round is under way.
        if not throws_dice:
            return visit
        if not self.exact and sum(chance_by_phase) < NEGLIGIBLE:
            self._drop(state)
            return None
        visit.find_moves(self.chain)
        return visit

    def _drop(self, state: S) -> None:
        """Leave a state out of the sweep, and count its chance as dropped."""
        chance = sum([pending.pop(state) for pending in self._pending])
        self._dropped += max(chance, UNDERFLOW)

    def _grow_denominator(self, factor: int) -> None:
        """Multiply the shared denominator and every numerator over it, which changes no chance."""
        if factor == 1:
            return
        self._denominator *= factor
        self._rounds *= factor
        for pending in self._pending:
            for state in pending:
                pending[state] *= factor
        for end in self._ends:
            self._ends[end] *= factor

    def _pass_on(self, visit: Visit[S]) -> float:
        """Pass a state's chance on, and return the expected number of rounds begun in it."""
        chance_by_phase = [pending[visit.state] for pending in self._pending]
        between_rounds = self._chance_between_rounds(visit, chance_by_phase)

        rounds: float = 0
        if visit.fights:
            # A round in which nothing happens is fought again. If that has the chance p, each
            # arrival fights 1 + p + p**2 + ... = 1 / (1 - p) rounds, and p is `stay / total`.
            stay, total = _round_weights(visit)
            # Exact chances were scaled up beforehand, so that this division leaves no remainder.
            rounds = self._divide(between_rounds, total - stay) * total
        else:
            self._pass_to_settled(visit, between_rounds)

        # The first phase is thrown once in each of those rounds.
        throws_by_phase = [rounds, *chance_by_phase[1:]]
        self._throw_dice(visit, throws_by_phase)
        # This also discards what the state has just passed to itself, which is counted above.
        for pending in self._pending:
            del pending[visit.state]
        return rounds

    def _chance_between_rounds(self, visit: Visit[S], chance_by_phase: list[float]) -> float:
        """Return the chance of coming to stand in this state with no round under way.

        That is what arrives between rounds, plus what arrives in mid-round and then loses nothing.
        """
        stayed: float = 0
        for phase, moves in visit.moves_by_phase.items():
            if phase > 0:
                present = stayed + chance_by_phase[phase]
                stayed = self._divide(present * moves.stay_weight, moves.total_weight)
        return chance_by_phase[0] + stayed

    def _pass_to_settled(self, visit: Visit[S], chance: float) -> None:
        """Give the chance of a state that begins no round to the end or state that it becomes."""
        if visit.moves_by_phase and not chance:
            return  # The state is only reached in mid-round, and the dice always change it.
        if isinstance(visit.settled, End):
            self._ends[visit.settled] += chance
        else:
            self._add_chance(visit.settled, chance, phase=0)

    def _throw_dice(self, visit: Visit[S], chance_by_phase: list[float]) -> None:
        """Share out the chance that is present in each phase among that phase's moves."""
        stayed: float = 0  # What the phase before has left in this state.
        for phase, moves in visit.moves_by_phase.items():
            chance_per_weight = self._divide(chance_by_phase[phase] + stayed, moves.total_weight)
            if chance_per_weight:
                next_phase = (phase + 1) % self.chain.phases
                self._follow_moves(moves, chance_per_weight, next_phase)
            stayed = chance_per_weight * moves.stay_weight

    def _follow_moves(self, moves: Moves, chance_per_weight: float, next_phase: int) -> None:
        """Add each move's share of the chance to the state that it leads to."""
        pending = self._pending[next_phase]
        second_parts = moves.second_parts
        # This is the solver's innermost loop. Most states are queued already, so it just tries.
        for first, first_weight in moves.first_parts:
            share = chance_per_weight * first_weight
            for second, second_weight in second_parts:
                try:
                    pending[first + second] += share * second_weight
                except KeyError:
                    self._add_chance(first + second, share * second_weight, next_phase)

    def _solution(self) -> Solution:
        """Return what the finished sweep has found, in fractions or floats."""
        # An end was reached, so if its chance is 0.0, that chance was too small for a float.
        if not self.exact and not all(self._ends.values()):
            self._dropped += UNDERFLOW
        ends = {end: self._as_result(chance) for end, chance in self._ends.items() if chance}
        return Solution(ends, self._as_result(self._rounds), self._as_result(self._dropped))

    def _as_result(self, number: float) -> float:
        """Turn an exact sweep's numerator into a `Fraction`, and any other number into a float."""
        if self.exact:
            return ratio(cast(int, number), self._denominator, exact=True)
        return float(number)


def common_denominator(chances: Mapping[S, float]) -> int:
    """Return the lowest common denominator of these chances, which are fractions."""
    denominators = []
    for chance in chances.values():
        _, denominator = chance.as_integer_ratio()
        denominators.append(denominator)
    return lcm(*denominators)


def _round_weights(visit: Visit[S]) -> tuple[float, float]:
    """Return the weight of a whole round in which nothing happens, and that of all rounds."""
    stay: float = 1
    total: float = 1
    for moves in visit.moves_by_phase.values():
        stay *= moves.stay_weight
        total *= moves.total_weight
    return stay, total


def _exact_divisor(visit: Visit[S]) -> int:
    """Return the product of all that `Sweep._pass_on` divides this state's chance by.

    Once the chance is a multiple of it, every one of those divisions comes out whole.
    """
    divisor: float = 1
    if visit.fights:
        # Counting the repeated rounds divides by this, and then multiplies by `total`.
        stay, total = _round_weights(visit)
        divisor = total - stay
    # Each phase divides by its total weight. For phase 0, that multiplication has cancelled it.
    for phase, moves in visit.moves_by_phase.items():
        if phase > 0:
            divisor *= moves.total_weight
    return cast(int, divisor)
