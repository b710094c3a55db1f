"""A skirmish, on the back end that suits its size."""

from __future__ import annotations

from collections.abc import Mapping

from battlecalc.core.chain import Payoff
from battlecalc.core.method import Method
from battlecalc.core.skirmish.protocol import Clock, Position, RoundLimit, Skirmish, SkirmishChain
from battlecalc.core.solved import Solved, sweep_chain

MOVES_A_STATE, MOVES_A_STATE_BACKWARD = 30, 60
"""A skirmish's state costs about as much as so many of a firefight's moves."""

MOST_LOST_A_ROUND = 3
"""For estimates only: about the most that a side loses in one small step."""


def solve(battle: Skirmish, start: Mapping[Position, float], method: Method) -> Solved:
    """Every end of the battle, from a distribution of positions."""
    attackers, defenders = max(a for a, _, _ in start), max(d for _, d, _ in start)
    states = (attackers + 1) * (defenders + 1)
    if method.rounds is not None:
        states = min(states, (MOST_LOST_A_ROUND * method.rounds + 1) ** 2) * len(start)
        battle = RoundLimit(battle)
        start = {(a, d, (method.rounds, *clock)): chance for (a, d, clock), chance in start.items()}
    method.check(MOVES_A_STATE * states)
    if method.is_scalar(MOVES_A_STATE * states):
        return sweep_chain(SkirmishChain(battle), start, states, method)
    from battlecalc.core.skirmish import vector

    return Solved(vector.forward(battle, start))


def evaluate_grid(
    battle: Skirmish,
    attackers: range,
    defenders: range,
    clock: Clock,
    payoff: Payoff,
    method: Method,
    wanted: range | None = None,
) -> list[list[float]]:
    """The expected payoff from every pair of counts, a row an attacker, by one backward sweep.

    The battle must be over wherever the attacker has fewer than `attackers.start`. If only the
    last rows are of interest, `wanted` names them.
    """
    wanted = attackers if wanted is None else wanted
    cells = len(attackers) * defenders.stop
    # No step is free, so a limit beyond the sum of the counts cannot bite.
    if method.rounds is not None and method.rounds < attackers.stop + defenders.stop:
        battle, clock = RoundLimit(battle), (method.rounds, *clock)
        cells *= method.rounds
    if method.is_scalar(MOVES_A_STATE_BACKWARD * cells):
        from battlecalc.core import induction

        starts = [(a, d, clock) for a in wanted for d in defenders]
        values = induction.values(SkirmishChain(battle), starts, payoff)
        return [[values[a, d, clock] for d in defenders] for a in wanted]
    from battlecalc.core.skirmish import vector

    return vector.backward(battle, attackers, defenders, clock, payoff, wanted)
