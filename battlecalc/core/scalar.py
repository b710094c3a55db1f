"""The scalar back end: the chance of every end of any chain, in plain Python.

It is a forward *sweep*. It takes the states from the highest rank down, and passes the chance of
reaching each on to the states that its dice can lead to. Every move lowers the rank, so a state
has received all of its chance before its turn comes.

A round is one or more *phases* of dice. A *move* is one result of a phase, and its chance is its
*weight* over that phase's total weight. The *stay weight* is that of the move that changes nothing.
A `Visit` holds one state's moves, earliest phase first, and whether it *fights*, that is, begins a
round. If it does not, the rules that need no dice *settle* it into another state or an end.

A phase's *throws* are the expected number of times that its dice are thrown in a state. A state
with a chance of 0.3, where half of all rounds change nothing and are fought again, has 0.6 throws.
A move to another state happens at most once, so its chance is the throws times its chance in one.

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
        """Division that keeps an exact sweep's numerators integers. They leave no remainder."""

        # The states that have been reached and not yet swept.
        self._waiting_by_rank: dict[StateRank, set[S]] = defaultdict(set)
        self._pending: list[dict[S, float]] = [{} for _ in range(chain.phases)]
        """`_pending[phase][state]` is the chance of arriving in the state as that phase begins.

        `_add_chance` queues a state in `_waiting_by_rank` as it gives it an entry here.
        """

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
            # Scale every numerator up, so that all of this rank's divisions come out whole.
            divisors = map(_exact_divisor, visits)
            self._grow_denominator(lcm(*divisors))
        for visit in visits:
            rounds = self._pass_on(visit)
            self._rounds += rounds
            if self.trace and rounds:
                self.rounds_by_state[visit.state] = self._as_result(rounds)

    def _visit(self, state: S) -> Visit[S] | None:
        """Ask the chain about a state. If it is too unlikely to fight, drop it and return None."""
        visit = Visit(self.chain, state)
        chance_by_phase = [pending.get(state, 0) for pending in self._pending]
        is_reached_in_mid_round = any(chance_by_phase[1:])
        if not visit.fights and not is_reached_in_mid_round:
            return visit  # No dice are thrown here, so its moves are not needed.
        if not self.exact and sum(chance_by_phase) < NEGLIGIBLE:
            self._drop(state)
            return None
        visit.find_moves(self.chain)
        return visit

    def _drop(self, state: S) -> None:
        """Leave a state out of the sweep, and count its chance as dropped."""
        chance = sum([pending.pop(state, 0) for pending in self._pending])
        self._dropped += max(chance, UNDERFLOW)  # The chance may have been rounded to 0.0.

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
        """Take a state's chance out of `_pending`, and pass it to wherever the state leads.

        Return the expected number of rounds that are begun in the state.
        """
        arrivals_by_phase = [pending.pop(visit.state, 0) for pending in self._pending]
        chance = self._chance_between_rounds(visit, arrivals_by_phase)
        if visit.fights:
            rounds = self._expected_rounds(visit, chance)
        else:
            rounds = 0
            self._pass_to_settled(visit, chance)
        self._throw_dice(visit, rounds, arrivals_by_phase)
        return rounds

    def _chance_between_rounds(self, visit: Visit[S], arrivals_by_phase: list[float]) -> float:
        """Return the chance of coming to stand in this state with no round under way.

        That is what arrives between rounds, plus what arrives in mid-round and then loses nothing.
        """
        unchanged: float = 0  # What has arrived in mid-round, and has lost nothing since.
        for phase, moves in visit.moves_by_phase.items():
            if phase > 0:
                before_dice = unchanged + arrivals_by_phase[phase]
                unchanged = self._divide(before_dice * moves.stay_weight, moves.total_weight)
        return arrivals_by_phase[0] + unchanged

    def _expected_rounds(self, visit: Visit[S], chance: float) -> float:
        """Return the expected number of rounds begun in a state, given the chance of a first."""
        # A round that changes nothing is fought again. If that has the chance p = stay / total, the
        # first round leads to 1 + p + p**2 + ... = 1 / (1 - p) = total / (total - stay) in all.
        stay, total = _round_weights(visit)
        return self._divide(chance, total - stay) * total

    def _pass_to_settled(self, visit: Visit[S], chance: float) -> None:
        """Give the chance of a state that begins no round to the end or state that it becomes."""
        is_reached_in_mid_round = bool(visit.moves_by_phase)  # `_visit` finds moves only then.
        if is_reached_in_mid_round and chance == 0:
            return  # The rest of that round always changes the state, so it is never settled.
        # Any other 0 is a real chance too small for a float. It goes on, to be counted as dropped.
        if isinstance(visit.settled, End):
            self._ends[visit.settled] += chance
        else:
            self._add_chance(visit.settled, chance, phase=0)

    def _throw_dice(self, visit: Visit[S], rounds: float, arrivals_by_phase: list[float]) -> None:
        """Throw each phase's dice in this state, and give every other state its share."""
        unchanged_throws: float = 0  # The throws of the phase before that changed nothing.
        for phase, moves in visit.moves_by_phase.items():
            # Phase 0 is thrown once in each round begun here. A later phase is thrown after an
            # arrival in mid-round, or after the phase before has changed nothing.
            throws = rounds if phase == 0 else arrivals_by_phase[phase] + unchanged_throws
            chance_per_weight = self._divide(throws, moves.total_weight)
            unchanged_throws = chance_per_weight * moves.stay_weight
            if chance_per_weight:
                next_phase = (phase + 1) % self.chain.phases  # After the last, a new round.
                # One move leads back to this state. `unchanged_throws` and `rounds` already count
                # it, so its share is caught in a scratch entry, which is then deleted.
                self._pending[next_phase][visit.state] = 0
                self._follow_moves(moves, chance_per_weight, next_phase)
                del self._pending[next_phase][visit.state]

    def _follow_moves(self, moves: Moves, chance_per_weight: float, next_phase: int) -> None:
        """Add each move's share of the chance to the state that it leads to.

        A move is one first part with one second part, such as what is left of the attacker and of
        the defender. The two add up to the next state, and their weights multiply.
        """
        pending = self._pending[next_phase]
        second_parts = moves.second_parts
        # This is the solver's innermost loop. Most states have an entry already, so catching the
        # few that must be added and queued is quicker than testing for each.
        for first, first_weight in moves.first_parts:
            share = chance_per_weight * first_weight
            for second, second_weight in second_parts:
                try:
                    pending[first + second] += share * second_weight
                except KeyError:
                    self._add_chance(first + second, share * second_weight, next_phase)

    def _solution(self) -> Solution:
        """Return what the finished sweep has found, in fractions or floats."""
        # Every end listed can happen, so a chance of 0.0 was too small for a float. Such an end is
        # left out, and counted as dropped so that the others do not seem certain.
        if not self.exact and 0 in self._ends.values():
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
    """Return a whole round's stay weight and total weight: the products over its phases."""
    stay: float = 1
    total: float = 1
    for moves in visit.moves_by_phase.values():
        stay *= moves.stay_weight
        total *= moves.total_weight
    return stay, total


def _exact_divisor(visit: Visit[S]) -> int:
    """Return a number that this state's arrivals must be multiples of, in an exact sweep.

    Then every division that `Sweep._pass_on` leads to comes out whole.
    """
    divisor: float = 1
    # Arrivals in mid-round are divided by the total weight of each phase that is left. Both
    # `_chance_between_rounds` and `_throw_dice` do so, each afresh, so one factor serves both.
    for phase, moves in visit.moves_by_phase.items():
        if phase > 0:
            divisor *= moves.total_weight
    # `_expected_rounds` divides by `total - stay`, and then multiplies by `total`. That makes the
    # rounds a multiple of every phase's total weight, so throwing their dice needs no more factors.
    if visit.fights:
        stay, total = _round_weights(visit)
        divisor *= total - stay
    return cast(int, divisor)
