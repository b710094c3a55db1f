"""The scalar sweep run backward: the value of every state, from the payoffs of the ends.

A state's *value* is the expected payoff of the battle from there on. The smallest states are
valued first, so wherever a move leads has a value already, unless it is the same state again.
`chain.py` defines the other terms.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from battlecalc.core import progress
from battlecalc.core.chain import Chain, End, Payoff, S, Visit

Chooser: TypeAlias = Callable[[S, float, Callable[[S | End], float]], float]
"""A player who may do something other than fight on, such as retreat.

It is given a state, the value of fighting on, and a function that values the alternatives, which
must be ends or be among the starts. It returns the value of its choice.
"""


def values(
    chain: Chain[S], starts: Iterable[S], payoff: Payoff, choose: Chooser[S] | None = None
) -> dict[S, float]:
    """Return the expected payoff from every state that the starts can reach."""
    visits = _visit_reachable_states(chain, starts)
    # `values_by_phase[phase][state]` is the state's value as that phase begins.
    values_by_phase: list[dict[S, float]] = [{} for _ in range(chain.phases)]
    between_rounds = values_by_phase[0]

    def value_of(state: S | End) -> float:
        return payoff(state) if isinstance(state, End) else between_rounds[state]

    for state in progress.each(sorted(visits, key=chain.rank)):
        visit = visits[state]
        rest_of_round = _weigh_rest_of_round(visit, values_by_phase)
        if visit.fights:
            # This solves `value = from_changes + stay_chance * value` for a whole round.
            from_changes, stay_chance = rest_of_round[0]
            value = from_changes / (1 - stay_chance)
        else:
            value = value_of(visit.settled)
        if choose and not isinstance(visit.settled, End):
            value = choose(state, value, value_of)
        # With that known, the state can be valued in mid-round too.
        for phase, (from_changes, stay_chance) in rest_of_round.items():
            values_by_phase[phase][state] = from_changes + stay_chance * value
        between_rounds[state] = value
    return between_rounds


def _weigh_rest_of_round(
    visit: Visit[S], values_by_phase: list[dict[S, float]]
) -> dict[int, tuple[float, float]]:
    """For each phase, return `(from_changes, stay_chance)` for the round from that phase on.

    `stay_chance` is the chance that the rest of the round changes nothing, and `from_changes` is
    the expected payoff from all other results. They are kept apart because the value of staying
    is the state's own, which is not yet known.
    """
    rest_of_round = {}
    from_changes: float = 0
    stay_chance: float = 1
    for phase, moves in reversed(visit.moves_by_phase.items()):
        next_values = values_by_phase[(phase + 1) % len(values_by_phase)]
        # For now, a move that changes nothing is worth only what later phases' changes bring.
        next_values[visit.state] = from_changes
        weighted = [weight * next_values[state] for state, weight in moves.next_states()]
        from_changes = sum(weighted) / moves.total_weight
        if moves.stay_weight:
            stay_chance = stay_chance * moves.stay_weight / moves.total_weight
        else:
            stay_chance = 0  # Dividing would give 0.0, and turn an exact value into a float.
        rest_of_round[phase] = from_changes, stay_chance
    return rest_of_round


def _visit_reachable_states(chain: Chain[S], starts: Iterable[S]) -> dict[S, Visit[S]]:
    """Ask the chain about every state that the starts can reach, with dice or without."""
    seen = set(starts)
    waiting = list(seen)
    visits: dict[S, Visit[S]] = {}
    while waiting:
        state = waiting.pop()
        visit = visits[state] = Visit(chain, state)
        visit.find_moves(chain)
        successors: set[S] = set()
        for moves in visit.moves_by_phase.values():
            successors.update([next_state for next_state, _ in moves.next_states()])
        if not isinstance(visit.settled, End):
            successors.add(visit.settled)
        waiting += successors - seen
        seen |= successors
    return visits
