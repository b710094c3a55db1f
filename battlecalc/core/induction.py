"""The scalar sweep run backward: the value of every state, from the values of the ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from battlecalc.core import progress
from battlecalc.core.chain import Chain, End, Moves, Payoff, S, first_phase, joined


def values(
    chain: Chain[S],
    starts: Iterable[S],
    payoff: Payoff,
    choose: Callable[[S, float, Callable[[S | End], float]], float] | None = None,
) -> dict[S, float]:
    """The expected payoff from every state that can be reached.

    `choose` is given a state, the value of fighting on and a way to value its alternatives,
    which must be among the starts. It returns the value of its choice.
    """
    plans = _explore(chain, starts)
    worth: list[dict[S, float]] = [{} for _ in range(chain.phases)]

    def value(of: S | End) -> float:
        return payoff(of) if isinstance(of, End) else worth[0][of]

    for state in progress.each(sorted(plans, key=chain.rank)):
        settled, phases = plans[state]
        fights = settled == state
        # Each phase is worth `sure + again * v`, where v is the state's value, still unknown.
        terms: list[tuple[int, float, float]] = []
        sure: float = 0
        again: float = 1
        for phase, moves in reversed(list(enumerate(phases, first_phase(fights)))):
            _, _, stay, total = moves
            following = worth[(phase + 1) % chain.phases]
            following[state] = sure
            sure = sum([weight * following[target] for target, weight in joined(moves)]) / total
            again = again * stay / total if stay else 0
            terms.append((phase, sure, again))
        state_value = sure / (1 - again) if fights else value(settled)
        if choose and not isinstance(settled, End):
            state_value = choose(state, state_value, value)
        for phase, sure, again in terms:
            worth[phase][state] = sure + again * state_value
        worth[0][state] = state_value
    return worth[0]


def _explore(chain: Chain[S], starts: Iterable[S]) -> dict[S, tuple[S | End, list[Moves]]]:
    """Every state that can be reached, with what it settles into and its phases of dice."""
    met = set(starts)
    waiting = list(met)
    plans: dict[S, tuple[S | End, list[Moves]]] = {}
    while waiting:
        state = waiting.pop()
        settled = chain.settle(state)
        first = first_phase(fights=settled == state)
        phases = [chain.moves(state, phase) for phase in range(first, chain.phases)]
        plans[state] = settled, phases
        found = {target for moves in phases for target, _ in joined(moves)}
        if not isinstance(settled, End):
            found.add(settled)
        waiting += found - met
        met |= found
    return plans
