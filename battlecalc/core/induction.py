"""The scalar sweep run backward: the value of every state, from the values of the ends."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from battlecalc.core import progress
from battlecalc.core.chain import Chain, End, Moves, Payoff, S, joined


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
    states = set(starts)
    waiting = list(states)
    plans: dict[S, tuple[S | End, list[Moves]]] = {}
    while waiting:
        state = waiting.pop()
        settled = chain.settle(state)
        phases = [chain.moves(state, p) for p in range(settled != state, chain.phases)]
        plans[state] = settled, phases
        found = {target for moves in phases for target, _ in joined(moves)}
        if not isinstance(settled, End):
            found.add(settled)
        waiting += found - states
        states |= found

    worth: list[dict[S, float]] = [{} for _ in range(chain.phases)]

    def value(of: S | End) -> float:
        return payoff(of) if isinstance(of, End) else worth[0][of]

    for state in progress.each(sorted(states, key=chain.rank)):
        settled, phases = plans[state]
        fights = settled == state
        # Each phase is worth `sure + again * v`, where v is the state's own value, still unknown.
        terms: list[tuple[int, float, float]] = []
        sure: float = 0
        again: float = 1
        for phase, moves in reversed(list(enumerate(phases, not fights))):
            stay, total = moves[2:]
            following = worth[(phase + 1) % chain.phases]
            following[state] = sure
            sure = sum([weight * following[target] for target, weight in joined(moves)]) / total
            again = again * stay / total if stay else 0
            terms.append((phase, sure, again))
        own = sure / (1 - again) if fights else value(settled)
        if choose and not isinstance(settled, End):
            own = choose(state, own, value)
        for phase, sure, again in terms:
            worth[phase][state] = sure + again * own
        worth[0][state] = own
    return worth[0]
