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
from battlecalc.core.firefight.arena import Arena, FirefightChain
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
    """Retreat wherever that raises the expected payoff.

    With `below`, retreat instead wherever the battle `to_the_end`, between the same sides, is worth
    less than that. A retreat's payoff must be a sum of one part for each army.
    """

    payoff: Payoff
    below: float | None = None
    to_the_end: Firefight | None = None


def is_scalar_backward(arena: Arena, method: Method) -> bool:
    """Whether a backward sweep is small enough for the scalar back end. It can drop nothing."""
    limits.check_backward(arena.size * arena.phases, method.rounds)
    rounds = method.rounds or 1
    if rounds > limits.LONG_BATTLE:
        return False  # Only the vector sweep stops once more rounds change nothing.
    return Method().is_scalar(BACKWARD_COST * (arena.size * rounds * arena.moves_each()))


def where_to_retreat(
    arena: Arena, rule: Retreating, met: Floats | None = None
) -> tuple[bytes, bytes]:
    """Flags by pair: where the attacker may choose, and where it retreats.

    `met[row, column]` is about how likely the battle is to reach each cell of the vector layout
    if nobody retreats. With it, cells that are never reached may be skipped.
    """
    judged = arena.fought_as(rule.to_the_end) if rule.to_the_end else arena
    if is_scalar_backward(arena, Method()):
        return choose_retreats(
            FirefightChain(judged, False, None), arena.size, judged.retreat, rule
        )
    from battlecalc.core.firefight.vector.backward import Backward

    backward = Backward(judged, rule.payoff, UNLIKELY_HITS)
    if rule.below is None:
        backward.choose(met)
        leaves = backward.leaves
    else:
        backward.run(None)
        leaves = backward.offered & (backward.worth[0] < rule.below - THRESHOLD_MARGIN)
    by_pair = backward.layout.by_pair
    return by_pair(backward.offered_likely).tobytes(), by_pair(leaves).tobytes()


def choose_retreats(
    chain: Chain[int], states: int, retreat: Callable[[int], int | End], rule: Retreating
) -> tuple[bytes, bytes]:
    """`where_to_retreat` on the scalar back end, for a chain whose states are numbered from 0."""
    offered, retreats = bytearray(states), bytearray(states)

    def choose(pair: int, fighting_on: float, value: Callable[[int | End], float]) -> float:
        """Record whether the attacker can and does retreat here, and return the pair's value."""
        after_retreat = retreat(pair)
        if after_retreat == pair:
            return fighting_on  # Nobody can leave.
        offered[pair] = True
        if rule.below is not None:
            # A threshold is held against fighting to the end, so a retreat changes no value.
            retreats[pair] = fighting_on < rule.below - THRESHOLD_MARGIN
        elif (leaving := value(after_retreat)) > fighting_on + MARGIN:
            retreats[pair] = True
            return leaving
        return fighting_on

    induction.values(chain, range(states), rule.payoff, choose)
    return bytes(offered), bytes(retreats)
