"""The expected payoff from many starts at once, by one backward sweep."""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from battlecalc.core import induction
from battlecalc.core.arena import Arena, FirefightChain
from battlecalc.core.chain import Payoff
from battlecalc.core.choices import is_scalar_backward
from battlecalc.core.firefight import Armies, Firefight
from battlecalc.core.method import Method
from battlecalc.core.skirmish import Clock, RoundLimit, Skirmish, SkirmishChain
from battlecalc.errors import LimitError


def evaluate(
    battle: Firefight,
    starts: Sequence[Armies],
    payoff: Payoff,
    method: Method,
    affordable: float = inf,
) -> list[float] | None:
    """The expected payoff from each of many starts, in floats, by one backward sweep.

    None if that is more than `affordable` pairs of armies, counted for each phase and round.
    """
    try:
        arena = Arena(battle, starts, affordable / (1 + min(method.rounds or 0, 20)))
    except LimitError:
        return None
    pairs = [arena.pair(armies) for armies in starts]
    if is_scalar_backward(arena, method):
        chain = FirefightChain(arena, False, method.rounds)
        values = induction.values(chain, [chain.first + pair for pair in pairs], payoff)
        return [values[chain.first + pair] for pair in pairs]
    from battlecalc.core.vector.backward import Backward

    backward = Backward(arena, payoff)
    backward.run(method.rounds)
    return list(map(backward.value, pairs))


def evaluate_grid(
    battle: Skirmish,
    attackers: range,
    defenders: range,
    clock: Clock,
    payoff: Payoff,
    method: Method,
) -> list[list[float]]:
    """The expected payoff from every pair of counts, a row an attacker, by one backward sweep."""
    cells = len(attackers) * defenders.stop
    # No step is free, so a limit beyond the sum of the counts cannot bite.
    if method.rounds is not None and method.rounds < attackers.stop + defenders.stop:
        battle, clock = RoundLimit(battle), (method.rounds, *clock)
        cells *= method.rounds
    if method.is_scalar(60 * cells):
        starts = [(a, d, clock) for a in attackers for d in defenders]
        values = induction.values(SkirmishChain(battle), starts, payoff)
        return [[values[a, d, clock] for d in defenders] for a in attackers]
    from battlecalc.core.vector import diagonals

    return diagonals.backward(battle, attackers, defenders, clock, payoff)
