"""The expected payoff from many starts at once, by one backward sweep.

A *start* is an attacking and a defending army. 5, 4 and 3 infantry against the same defence fit
in one arena, since the smaller are what losses leave of the largest. One sweep values them all.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf

from battlecalc.core import induction
from battlecalc.core.chain import Payoff
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.arena_chain import FirefightChain
from battlecalc.core.firefight.choices import is_scalar_backward
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.method import Method
from battlecalc.errors import LimitError

MOST_ROUNDS_COUNTED = 20
"""Each round of a limit costs a sweep. Values mostly stop changing before this many rounds."""


def arena_within(
    battle: Firefight, starts: Sequence[Armies], method: Method, affordable: float
) -> Arena | None:
    """Return the arena of these starts, or None if it is more work than `affordable`.

    That work is counted in pairs of armies, once for each phase of each sweep.
    """
    sweeps = 1  # This is for fighting to the end. A limit on rounds adds a sweep for each round.
    if method.rounds is not None:
        sweeps += min(method.rounds, MOST_ROUNDS_COUNTED)
    try:
        return Arena(battle, starts, most_pairs=affordable / sweeps)
    except LimitError:
        return None


def evaluate(
    battle: Firefight,
    starts: Sequence[Armies],
    payoff: Payoff,
    method: Method,
    affordable: float = inf,
) -> list[float] | None:
    """Return the expected payoff from each start, in floats, by one backward sweep.

    Return None if that is more than `affordable` pairs of armies, counted for each phase and round.
    """
    arena = arena_within(battle, starts, method, affordable)
    if arena is None:
        return None
    pairs = [arena.pair(armies) for armies in starts]
    if is_scalar_backward(arena, method):
        chain = FirefightChain(arena, exact=False, rounds=method.rounds)
        states = [chain.starting_state(pair) for pair in pairs]
        values = induction.values(chain, states, payoff)
        return [values[state] for state in states]
    from battlecalc.core.firefight.vector.backward import Backward

    backward = Backward(arena, payoff)
    backward.run(method.rounds)
    return [backward.value(pair) for pair in pairs]
