"""Where an attacker retreats, when that depends on what fighting on is worth.

A *payoff* scores each end, such as 1 if the attacker takes the territory and 0 if not. A
backward sweep gives each pair of armies its expected payoff from fighting on, to compare with a
retreat's. The results are flags: one byte for each of the arena's pairs.

The *scalar* back end is plain Python. The *vector* one is NumPy, and holds the pairs as a matrix.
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
    threshold: float | None = None
    """With this, retreat wherever fighting to the end has a lower expected payoff than it."""
    judged_by: Firefight | None = None
    """The battle in which fighting on is valued, if not the real one: the same two sides, say, but
    without the attacker's other orders to retreat or stop."""


def is_scalar_backward(arena: Arena, method: Method) -> bool:
    """Tell whether a backward sweep goes to the scalar back end, rather than the vector one.

    Raise `LimitError` if it is too large for both.
    """
    limits.check_backward(arena.size * arena.phases, method.rounds)
    # Under a limit on rounds, each pair is another state in each round.
    states_a_pair = 1 if method.rounds is None else max(1, method.rounds)
    if states_a_pair > limits.LONG_BATTLE:
        return False  # Only the vector sweep stops once more rounds change nothing.
    moves = arena.size * states_a_pair * arena.estimate_moves_per_state()
    # `method.is_scalar` would say yes to any exact or traced solve. But this sweep is in floats and
    # keeps no trace, so a default method is asked, which goes by size.
    return Method().is_scalar(BACKWARD_COST * moves)


def where_to_retreat(
    arena: Arena, rule: Retreating, visits: Floats | None = None
) -> tuple[bytes, bytes]:
    """Return two sets of flags by pair: where the attacker may retreat, and where it does.

    `visits[row, column]` is about how often the battle reaches each cell of the vector layout
    if nobody retreats. With it, cells that are never reached may be skipped.
    """
    if rule.judged_by is not None:
        arena = arena.copy_for(rule.judged_by)
    # Retreats are always chosen in floats and with no limit on rounds, which is the default method.
    if is_scalar_backward(arena, Method()):
        chain = FirefightChain(arena, exact=False, rounds=None)
        return choose_retreats(chain, arena.size, arena.retreat, rule)
    return _choose_retreats_in_arrays(arena, rule, visits)


def _choose_retreats_in_arrays(
    arena: Arena, rule: Retreating, visits: Floats | None
) -> tuple[bytes, bytes]:
    """Do the work of `where_to_retreat` on the vector back end. Its arrays are [row, column]."""
    from battlecalc.core.firefight.vector.backward import Backward

    backward = Backward(arena, rule.payoff, UNLIKELY_HITS)
    if rule.threshold is None:
        backward.choose_retreats(visits)
        retreats = backward.retreats
    else:
        # A threshold is compared with fighting to the end, so the sweep makes no choices.
        backward.run(round_limit=None)
        is_below_threshold = backward.values < rule.threshold - THRESHOLD_MARGIN
        retreats = backward.offered & is_below_threshold
    # This leaves out the pairs that are so seldom reached that their values are too rough to trust.
    offered = backward.offered_likely
    in_order_of_pairs = backward.layout.by_pair
    return in_order_of_pairs(offered).tobytes(), in_order_of_pairs(retreats).tobytes()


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
        """Record whether the attacker can and does retreat here, and return the state's value.

        `fighting_on` is the value of one more round. `value_of` gives that of an end, or of a state
        that has been valued already.
        """
        after_retreat = retreat(state)
        if after_retreat == state:
            return fighting_on  # Nobody can leave.
        offered[state] = True
        if rule.threshold is not None:
            # A threshold is compared with fighting to the end, so a retreat changes no value.
            retreats[state] = fighting_on < rule.threshold - THRESHOLD_MARGIN
            return fighting_on
        retreat_value = value_of(after_retreat)
        if retreat_value > fighting_on + MARGIN:  # In a tie, give or take rounding, it fights on.
            retreats[state] = True
            return retreat_value
        return fighting_on

    # The sweep calls `choose` for each state, the weakest armies first. That fills in the flags.
    induction.values(chain, range(state_count), rule.payoff, choose)
    return bytes(offered), bytes(retreats)
