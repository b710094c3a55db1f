"""The way through a solved battle, for `--states` and diagrams: the states that it passes through.

A *view* turns a state into what a player is shown of it. States that differ only in something
hidden, such as the number of rounds left, have the same view. `chain.py` defines the other terms.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from battlecalc.core import progress
from battlecalc.core.chain import Chain, End

V = TypeVar("V", bound=Hashable)

ChainState: TypeAlias = Any
"""A state in its chain's own type. A trace only hands it back to that chain."""


class Trace(NamedTuple):
    """A solved chain, with what is needed to follow the battle from state to state."""

    chain: Chain[ChainState]
    rounds_by_state: Mapping[ChainState, float]
    """The expected number of rounds that are fought in each state."""
    ends: Mapping[End, float]

    def chance_by_view(self, view: Callable[[End], V]) -> dict[V, float]:
        """For each view, return the chance that a round ever starts there, or the battle ends.

        A battle may fight many rounds in one view, but once it has left it never comes back. So
        the chance of ever being there is the chance of ending there plus the chance of leaving.
        """

        @cache
        def view_of(state: Hashable) -> V:
            return view(self.settled_position(state))

        chances: dict[V, float] = defaultdict(int)
        for end, chance in self.ends.items():
            chances[view(end)] += chance
        for state, expected_rounds in progress.each(list(self.rounds_by_state.items())):
            # Each round that is fought in this state has the same chance of leaving its view.
            chances[view_of(state)] += expected_rounds * self._chance_of_leaving(state, view_of)
        return {shown: chance for shown, chance in chances.items() if chance}

    def _chance_of_leaving(self, state: Hashable, view_of: Callable[[Hashable], V]) -> float:
        """Return the chance that one round from this state leads to another view."""
        number_type = type(self.rounds_by_state[state])  # `Fraction` if exact, and else `float`.
        next_states = self.after_round(state, chance=number_type(1))
        here = view_of(state)
        return sum([chance for next_state, chance in next_states if view_of(next_state) != here])

    def after_round(self, state: Hashable, chance: float) -> Iterator[tuple[Hashable, float]]:
        """Divide `chance` among the states that one whole round from `state` can lead to."""
        chances = {state: chance}
        for phase in range(self.chain.phases):
            chances = self._after_phase(chances, phase)
        return iter(chances.items())

    def _after_phase(self, chances: Mapping[Hashable, float], phase: int) -> dict[Hashable, float]:
        """Return each state's chance after one phase of dice, given the chances before it."""
        chances_after: dict[Hashable, float] = defaultdict(int)
        for state, chance in chances.items():
            moves = self.chain.moves(state, phase)
            chance_per_weight = chance / moves.total_weight
            for next_state, weight in moves.next_states():
                chances_after[next_state] += chance_per_weight * weight
        return chances_after

    def settled_position(self, state: Hashable) -> End:
        """Apply the rules that need no dice until a round would begin or the battle is over.

        Either way the result is an `End`, which is how a game is shown both sides' armies.
        """
        while not isinstance(state, End):
            settled = self.chain.settle(state)
            if settled == state:
                return self.chain.as_end(state)
            state = settled
        return state
