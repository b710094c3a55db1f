"""A firefight, on the back end that suits its size. The rarer parts are imported late."""

from __future__ import annotations

from bisect import bisect
from collections.abc import Collection, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING

from battlecalc.core import limits, progress
from battlecalc.core.chain import Solution
from battlecalc.core.firefight.arena import Arena, FirefightChain
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.method import Method
from battlecalc.core.solved import Choices, Solved, sweep_chain

if TYPE_CHECKING:
    from battlecalc.core.firefight.choices import Retreating


def solve(
    battle: Firefight,
    start: Mapping[Armies, float],
    method: Method,
    retreating: Retreating | None = None,
) -> Solved:
    """Every end of the battle, from a distribution of armies."""
    start, unlikely = likely(start, method)
    arena = _arena(battle, start, method)
    pairs = {arena.pair(armies): chance for armies, chance in start.items()}
    if retreating is None:
        return _forward(arena, pairs, method, unlikely)[0]
    from battlecalc.core.firefight.choices import where_to_retreat

    _check(arena, method)
    limits.check_backward(arena.size * arena.phases, None)
    scouted = None
    if arena.size > limits.ALL_PAIRS_BACKWARD and retreating.below is None and not method.trace:
        from battlecalc.core.firefight.vector.forward import sweep

        with progress.part(0, 3):
            scouted = sweep(arena, pairs, method, mapped=True)
    with progress.part(1, 3):
        offered, arena.retreats = where_to_retreat(
            arena, retreating, scouted.met if scouted else None
        )
    with progress.part(2, 3):
        solved, fought = _forward(arena, pairs, method, unlikely)

    def fighting_on() -> Solution:
        if scouted:
            return scouted.solution
        return _forward(arena.fought_as(battle), pairs, method._replace(trace=False), 0)[0].solution

    armies = arena.attackers.armies, arena.defenders.armies
    choices = Choices(*armies, offered, arena.retreats, fought, fighting_on)
    backward = arena.size * arena.phases * limits.SECONDS_A_PAIR_BACKWARD
    return solved._replace(choices=choices, work=solved.work + backward)


def foresee(battle: Firefight, start: Mapping[Armies, float], method: Method) -> None:
    """Refuse now what `solve` would refuse later."""
    _check(Arena(battle, likely(start, method)[0]), method)


def _arena(battle: Firefight, start: Collection[Armies], method: Method) -> Arena:
    if not method.thrifty:
        return Arena(battle, start)
    arena = Arena(battle, start, limits.THRIFTY_PAIRS, limits.THRIFTY_ARMIES)
    if arena.aims() > limits.THRIFTY_AIMS:
        raise limits.too_large()
    return arena


def likely(start: Mapping[Armies, float], method: Method) -> tuple[Mapping[Armies, float], float]:
    """Each start brings armies of its own, so the least likely are dropped before any is met."""
    if method.exact or method.trace or len(start) < (100 if method.may_drop < 1e-9 else 10):
        return start, 0
    rising, allowance = sorted(start.values()), method.may_drop * sum(start.values()) / 4
    least = rising[bisect(list(accumulate(rising)), allowance)]
    kept = {armies: chance for armies, chance in start.items() if chance >= least}
    return kept, sum([chance for chance in rising if chance < least])


def _check(arena: Arena, method: Method) -> tuple[float, float]:
    """Refuse too much work. Return how many states and moves the scalar back end would meet."""
    # Few battles last beyond 100 rounds, but an exact solve drops none of them.
    clocks = method.rounds or 1
    states = arena.size * (clocks if method.exact else min(clocks, 100))
    moves = states * arena.moves_each()
    method.check(moves, max(arena.size, 5 * (method.rounds or 0)))
    return states, moves


def _forward(
    arena: Arena, pairs: Mapping[int, float], method: Method, dropped: float
) -> tuple[Solved, bytes]:
    """The solution and, if the attacker has choices, the pairs in which a round is fought."""
    states, moves = _check(arena, method)
    chooses = arena.retreats is not None
    if method.is_scalar(moves):
        chain = FirefightChain(arena, method.exact, method.rounds)
        first = {chain.first + pair: chance for pair, chance in pairs.items()}
        solved = sweep_chain(chain, first, states, method._replace(trace=method.trace or chooses))
        fought = bytearray(arena.size if chooses else 0)
        for state in solved.trace.fought if solved.trace and chooses else ():
            fought[state % arena.size] = True
        flags, work = bytes(fought), moves * limits.SECONDS_A_MOVE
    else:
        from battlecalc.core.firefight.vector.forward import sweep

        forward = sweep(arena, pairs, method)
        solved, work = Solved(forward.solution), forward.work
        flags = b"" if forward.fought is None else forward.layout.by_pair(forward.fought).tobytes()
    solution = solved.solution._replace(dropped=solved.solution.dropped + dropped)
    work += (len(arena.attackers) + arena.width) * arena.phases * limits.SECONDS_AN_ARMY
    return Solved(solution, solved.trace if method.trace else None, None, work), flags
