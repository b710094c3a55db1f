"""The expected payoff from many starts at once, by one backward sweep.

A *start* is an attacking and a defending army. 5, 4 and 3 infantry against the same defence fit
in one arena, since the smaller are what losses leave of the largest. One sweep values them all.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from battlecalc.core import induction
from battlecalc.core.chain import Payoff
from battlecalc.core.firefight.arena import Arena, FirefightChain
from battlecalc.core.firefight.choices import is_scalar_backward
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.method import Method
from battlecalc.errors import LimitError

MOST_ROUNDS_COUNTED = 20
"""Each round of a limit costs a sweep, but they stop once values settle, mostly before so many."""


def arena_within(
    battle: Firefight, starts: Sequence[Armies], method: Method, affordable: float
) -> Arena | None:
    """The arena of these starts; None if sweeping it would take more than `affordable` pairs."""
    sweeps = 1 + min(method.rounds or 0, MOST_ROUNDS_COUNTED)
    try:
        return Arena(battle, starts, affordable / sweeps)
    except LimitError:
        return None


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
    if (arena := arena_within(battle, starts, method, affordable)) is None:
        return None
    pairs = [arena.pair(armies) for armies in starts]
    if is_scalar_backward(arena, method):
        chain = FirefightChain(arena, False, method.rounds)
        values = induction.values(chain, [chain.first + pair for pair in pairs], payoff)
        return [values[chain.first + pair] for pair in pairs]
    from battlecalc.core.firefight.vector.backward import Backward

    backward = Backward(arena, payoff)
    backward.run(method.rounds)
    return list(map(backward.value, pairs))
