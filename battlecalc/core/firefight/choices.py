"""Where an attacker retreats, when that depends on what fighting on is worth.

A *payoff* scores each end, such as 1 if the attacker takes the territory and 0 if not. A
backward sweep gives each pair of armies its expected payoff from fighting on, to compare with a
retreat's. The results are flags: one byte for each of the arena's pairs.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core import induction, limits
from battlecalc.core.chain import MARGIN, Chain, End, Payoff
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.arena_chain import FirefightChain
from battlecalc.core.firefight.protocol import Firefight
from battlecalc.core.method import Method

if TYPE_CHECKING:
    from battlecalc.core.arrays import Floats

UNLIKELY_HITS = 1e-17
"""Hits less likely than this are left out of a choice. They are below a float's precision."""

THRESHOLD_MARGIN = MARGIN / 1000
"""A value counts as below a player's threshold only by more than rounding could put it there."""

BACKWARD_COST = 3
"""A scalar move takes about so many times as long backward as forward."""


class Retreating(NamedTuple):
    """The attacker's rule: retreat wherever that raises the expected payoff, or at a threshold."""

    payoff: Payoff
    """For a retreat, it must be a sum of one part for each army."""
    below: float | None = None
    """The threshold, if there is one: retreat wherever fighting on is worth less than this."""
    to_the_end: Firefight | None = None
    """The battle that fighting on is judged by, if not the real one. It has the same sides."""


def is_scalar_backward(arena: Arena, method: Method) -> bool:
    """Tell whether a backward sweep suits the scalar back end. Raise `LimitError` if neither."""
    limits.check_backward(arena.size * arena.phases, method.rounds)
    # Under a limit on rounds, each pair is another state in each round.
    states_a_pair = 1 if method.rounds is None else max(1, method.rounds)
    if states_a_pair > limits.LONG_BATTLE:
        return False  # Only the vector sweep stops once more rounds change nothing.
    moves = arena.size * states_a_pair * arena.estimate_moves_per_state()
    # This sweep is in floats and keeps no trace, whatever `method` says, so only its size decides.
    return Method().is_scalar(BACKWARD_COST * moves)


def where_to_retreat(
    arena: Arena, rule: Retreating, met: Floats | None = None
) -> tuple[bytes, bytes]:
    """Return two sets of flags by pair: where the attacker may retreat, and where it does.

    `met[row, column]` is about how likely the battle is to reach each cell of the vector layout
    if nobody retreats. With it, cells that are never reached may be skipped.
    """
    if rule.to_the_end is not None:
        arena = arena.copy_for(rule.to_the_end)
    if is_scalar_backward(arena, Method()):
        chain = FirefightChain(arena, exact=False, rounds=None)
        return choose_retreats(chain, arena.size, arena.retreat, rule)
    return _choose_retreats_in_arrays(arena, rule, met)


def _choose_retreats_in_arrays(
    arena: Arena, rule: Retreating, met: Floats | None
) -> tuple[bytes, bytes]:
    """Do the work of `where_to_retreat` on the vector back end. Its arrays are [row, column]."""
    from battlecalc.core.firefight.vector.backward import Backward

    backward = Backward(arena, rule.payoff, UNLIKELY_HITS)
    if rule.below is None:
        backward.choose(met)
        retreats = backward.retreats
    else:
        # A threshold is held against fighting to the end, so the sweep makes no choices.
        backward.run(round_limit=None)
        fighting_on = backward.values
        retreats = backward.offered & (fighting_on < rule.below - THRESHOLD_MARGIN)
    by_pair = backward.layout.by_pair
    return by_pair(backward.offered_likely).tobytes(), by_pair(retreats).tobytes()


def choose_retreats(
    chain: Chain[int], state_count: int, retreat: Callable[[int], int | End], rule: Retreating
) -> tuple[bytes, bytes]:
    """Return two sets of flags by state: where the attacker may retreat, and where it does.

    This is the scalar back end, for a chain whose states are numbered from 0. `retreat(state)`
    gives what follows a retreat, which is the same state if nobody can leave.
    """
    offered = bytearray(state_count)
    retreats = bytearray(state_count)

    def choose(state: int, fighting_on: float, value_of: Callable[[int | End], float]) -> float:
        """Record whether the attacker can and does retreat here, and return the state's value."""
        after_retreat = retreat(state)
        if after_retreat == state:
            return fighting_on  # Nobody can leave.
        offered[state] = True
        if rule.below is not None:
            # A threshold is held against fighting to the end, so a retreat changes no value.
            retreats[state] = fighting_on < rule.below - THRESHOLD_MARGIN
            return fighting_on
        retreating = value_of(after_retreat)
        if retreating > fighting_on + MARGIN:
            retreats[state] = True
            return retreating
        return fighting_on

    # The sweep calls `choose` for each state, the smallest first, which fills in the flags.
    induction.values(chain, range(state_count), rule.payoff, choose)
    return bytes(offered), bytes(retreats)
