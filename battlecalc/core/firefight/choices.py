"""Where an attacker retreats, when that depends on what fighting on is worth."""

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
    moves = arena.size * min(method.rounds or 1, 100) * arena.moves_each()
    return Method().is_scalar(3 * moves) and (method.rounds or 0) <= 100


def where_to_retreat(
    arena: Arena, rule: Retreating, met: Floats | None = None
) -> tuple[bytes, bytes]:
    """Where the attacker may choose, and where it retreats. `met` is a forward sweep's."""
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
        leaves = backward.offered & (backward.worth[0] < rule.below - MARGIN / 1000)
    by_pair = backward.layout.by_pair
    return by_pair(backward.offered_likely).tobytes(), by_pair(leaves).tobytes()


def choose_retreats(
    chain: Chain[int], states: int, retreat: Callable[[int], int | End], rule: Retreating
) -> tuple[bytes, bytes]:
    """The same on the scalar back end, for a chain whose states are numbered from 0."""
    offered, retreats = bytearray(states), bytearray(states)

    def choose(pair: int, fighting_on: float, value: Callable[[int | End], float]) -> float:
        left = retreat(pair)
        offered[pair] = left != pair
        if left != pair and rule.below is not None:
            retreats[pair] = fighting_on < rule.below - MARGIN / 1000
        elif left != pair and (leaving := value(left)) > fighting_on + MARGIN:
            retreats[pair] = True
            return leaving
        return fighting_on

    induction.values(chain, range(states), rule.payoff, choose)
    return bytes(offered), bytes(retreats)
