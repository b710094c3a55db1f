"""The scalar sweep run backward: the value of every state, from the payoffs of the ends.

A state's *value* is the expected payoff of the battle from there on. The smallest states are
valued first, so wherever a move leads has a value already, unless it is the same state again.

A round is one or more *phases* of dice, and a *move* is one result of a phase. A `Visit` holds one
state's moves, earliest phase first, and whether it *fights*, that is, begins a round. If it does
not, the rules that need no dice *settle* it into another state or an end. `chain.py` says more.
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

_RestOfRound: TypeAlias = tuple[float, float]
"""`(from_changes, stay_chance)` for a state, from some phase to the end of the round.

`stay_chance` is the chance that those phases change nothing, and `from_changes` is the sum of
chance times value over all their other results. So the state's value as that phase begins is
`from_changes + stay_chance * value`, where `value` is its own value between rounds.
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
            # The round may change nothing and be fought again, so the value is the `v` for which
            # `v = from_changes + stay_chance * v`.
            from_changes, stay_chance = rest_of_round[0]
            value_of_going_on = from_changes / (1 - stay_chance)
        else:
            value_of_going_on = value_of(visit.settled)

        if choose and not isinstance(visit.settled, End):
            between_rounds[state] = choose(state, value_of_going_on, value_of)
        else:
            between_rounds[state] = value_of_going_on

        # In mid-round there is no choice: the rest of the round is fought.
        for phase, (from_changes, stay_chance) in rest_of_round.items():
            if phase > 0:
                values_by_phase[phase][state] = from_changes + stay_chance * between_rounds[state]
    return between_rounds


def _weigh_rest_of_round(
    visit: Visit[S], values_by_phase: list[dict[S, float]]
) -> dict[int, _RestOfRound]:
    """For each phase, return `(from_changes, stay_chance)` for the round from that phase on."""
    rest_of_round = {}
    # These two are for the phases after the one in hand. After the last, nothing can change.
    later_changes: float = 0
    later_stay_chance: float = 1
    for phase, moves in reversed(visit.moves_by_phase.items()):
        next_phase = (phase + 1) % len(values_by_phase)  # After the last, a new round.
        next_values = values_by_phase[next_phase]
        # One move leads back to this state, which has no value yet. After that move only the later
        # phases can bring a change, so a scratch entry gives it the worth of their changes.
        next_values[visit.state] = later_changes
        weighted = [weight * next_values[state] for state, weight in moves.next_states()]
        del next_values[visit.state]
        from_changes = sum(weighted) / moves.total_weight
        if moves.stay_weight:
            stay_chance = later_stay_chance * moves.stay_weight / moves.total_weight
        else:
            stay_chance = 0  # Dividing would give 0.0, and turn an exact value into a float.
        rest_of_round[phase] = from_changes, stay_chance
        later_changes, later_stay_chance = from_changes, stay_chance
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
