"""The way through a battle: the chance of passing through each state, and the moves between."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, TypeVar

from battlecalc.core import progress
from battlecalc.core.chain import Chain, End, joined

V = TypeVar("V", bound=Hashable)


class Trace(NamedTuple):
    """A solved chain, with the expected number of rounds fought in each state."""

    chain: Chain[Any]
    fought: Mapping[Any, float]
    ends: Mapping[End, float]

    def passing(self, view: Callable[[End], V]) -> dict[V, float]:
        """The chance that a round starts, or the battle ends, in each state as `view` sees it.

        Several states may look alike, so this counts the one departure from each view.
        """
        seen = cache(lambda state: view(self.place(state)))
        chances: dict[V, float] = defaultdict(int)
        for end, chance in self.ends.items():
            chances[view(end)] += chance
        for state, rounds in progress.each(list(self.fought.items())):
            here = seen(state)
            # One round's own fractions are short, so they are summed before the long one is used.
            certain = type(rounds)(1)  # A float or a fraction, as the solve has them.
            leaving = [p for to, p in self.round(state, certain) if seen(to) != here]
            chances[here] += rounds * sum(leaving)
        return {state: chance for state, chance in chances.items() if chance}

    def round(self, state: Any, chance: float) -> Iterator[tuple[Any, float]]:
        """Where one round takes this much chance from the state."""
        reached = {state: chance}
        for phase in range(self.chain.phases):
            before, reached = reached, defaultdict(int)
            for source, share in before.items():
                moves = self.chain.moves(source, phase)
                unit = share / moves[3]
                for target, weight in joined(moves):
                    reached[target] += unit * weight
        return iter(reached.items())

    def place(self, state: Any) -> End:
        """Where the next round is fought, or the end."""
        while not isinstance(state, End) and (after := self.chain.settle(state)) != state:
            state = after
        return state if isinstance(state, End) else self.chain.position(state)
