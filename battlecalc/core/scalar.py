"""The scalar back end: the chance of every end of any chain, in plain Python.

It is a forward *sweep*. It takes the states from the highest rank down, and passes the chance of
reaching each on to the states that its dice can lead to. Every move lowers the rank, so a state
has received all of its chance before its turn comes.

A round is one or more *phases* of dice. A *move* is one result of a phase, and its chance is its
*weight* over that phase's total weight. The *stay weight* is that of the move that changes nothing.
A `Visit` holds one state's moves, and whether it *fights*, that is, begins a round. If it does not,
the rules that need no dice *settle* it into another state or an end.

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
        # From here on the state has an entry in every phase, as `_pass_on` expects.
        chance_by_phase = [pending.setdefault(state, 0) for pending in self._pending]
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
        chance = sum([pending.pop(state) for pending in self._pending])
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
        """Pass a state's chance on, and return the expected number of rounds begun in it."""
        arrivals_by_phase = [pending[visit.state] for pending in self._pending]
        between_rounds = self._chance_between_rounds(visit, arrivals_by_phase)

        rounds: float = 0
        if visit.fights:
            # A round in which nothing happens is fought again. If that has the chance p, each
            # arrival fights 1 + p + p**2 + ... = 1 / (1 - p) rounds. With p = stay / total, that
            # is total / (total - stay).
            stay, total = _round_weights(visit)
            rounds = self._divide(between_rounds, total - stay) * total
        else:
            self._pass_to_settled(visit, between_rounds)

        # Phase 0 is thrown once in each of those rounds. Arrivals in mid-round join a later phase.
        entries_by_phase = [rounds, *arrivals_by_phase[1:]]
        self._throw_dice(visit, entries_by_phase)
        # The state is finished. The dice have also passed it the chance of no change, which is
        # deleted with the rest, since the repeated rounds above already allow for it.
        for pending in self._pending:
            del pending[visit.state]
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

    def _pass_to_settled(self, visit: Visit[S], chance: float) -> None:
        """Give the chance of a state that begins no round to the end or state that it becomes."""
        # A state that begins no round has moves only if it is reached in mid-round.
        if visit.moves_by_phase and chance == 0:
            return  # The rest of that round always changes it, so there is nothing to settle.
        if isinstance(visit.settled, End):
            self._ends[visit.settled] += chance
        else:
            self._add_chance(visit.settled, chance, phase=0)

    def _throw_dice(self, visit: Visit[S], entries_by_phase: list[float]) -> None:
        """Share out the chance that is in this state in each phase among that phase's moves.

        That chance is what enters at the phase, plus what the phase before has left unchanged.
        """
        unchanged: float = 0
        for phase, moves in visit.moves_by_phase.items():
            before_dice = entries_by_phase[phase] + unchanged
            chance_per_weight = self._divide(before_dice, moves.total_weight)
            if chance_per_weight:
                next_phase = (phase + 1) % self.chain.phases  # After the last, a new round.
                self._follow_moves(moves, chance_per_weight, next_phase)
            unchanged = chance_per_weight * moves.stay_weight

    def _follow_moves(self, moves: Moves, chance_per_weight: float, next_phase: int) -> None:
        """Add each move's share of the chance to the state that it leads to.

        A move is one first part with one second part, such as what is left of the attacker and of
        the defender. The two add up to the next state, and their weights multiply.
        """
        pending = self._pending[next_phase]
        second_parts = moves.second_parts
        # This is the solver's innermost loop. Most states are queued already, so catching the few
        # new ones is quicker than testing for each.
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
    """Return the product of all that `Sweep._pass_on` divides this state's chance by.

    Once the chance is a multiple of it, every one of those divisions comes out whole.
    """
    divisor: float = 1
    if visit.fights:
        # Counting the repeated rounds divides by this, and then multiplies by `total`.
        stay, total = _round_weights(visit)
        divisor = total - stay
    # Throwing a phase's dice divides by that phase's total weight. Phase 0 needs no factor: what
    # it throws is the count of rounds, which is a multiple of `total` and so of its own total.
    for phase, moves in visit.moves_by_phase.items():
        if phase > 0:
            divisor *= moves.total_weight
    return cast(int, divisor)
