"""A firefight, on the back end that suits its size. The rarer parts are imported late.

`start` gives a chance to each pair of armies that may begin the first round: AA fire at 2
fighters, say, leaves starts with 2, 1 or none. The armies are numbered in an `Arena`, and their
chances are swept forward to the ends: by the scalar back end in a small battle, else by
`vector/`.
"""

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


FEW_STARTS, FEW_ROUGH_STARTS = 100, 10
"""With fewer starts than this, dropping some saves little. A rough solve drops more of them."""

ROUGH = 1e-9
"""A solve that may drop this much is a search's estimate, and not an answer."""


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
    return _solve_with_choices(arena, pairs, method, unlikely, retreating)


def _solve_with_choices(
    arena: Arena,
    pairs: Mapping[int, float],
    method: Method,
    unlikely: float,
    retreating: Retreating,
) -> Solved:
    """Sweep backward to find where the attacker retreats, and then forward with those retreats."""
    from battlecalc.core.firefight.choices import where_to_retreat

    _check(arena, method)
    limits.check_backward(arena.size * arena.phases, None)
    without_retreats = None
    if arena.size > limits.ALL_PAIRS_BACKWARD and retreating.below is None and not method.trace:
        from battlecalc.core.firefight.vector.forward import sweep

        # A large battle is first fought to the end, to learn which pairs are worth weighing.
        with progress.part(0, 3):
            without_retreats = sweep(arena, pairs, method, mapped=True)
    with progress.part(1, 3):
        met = without_retreats.met if without_retreats else None
        offered, arena.retreats = where_to_retreat(arena, retreating, met)
    with progress.part(2, 3):
        solved, fought = _forward(arena, pairs, method, unlikely)

    def fighting_on() -> Solution:
        if without_retreats:
            return without_retreats.solution
        to_the_end, _ = _forward(
            arena.fought_as(arena.battle), pairs, method._replace(trace=False), 0
        )
        return to_the_end.solution

    armies = arena.attackers.armies, arena.defenders.armies
    choices = Choices(*armies, offered, arena.retreats, fought, fighting_on)
    backward = arena.size * arena.phases * limits.SECONDS_A_PAIR_BACKWARD
    return solved._replace(choices=choices, work=solved.work + backward)


def foresee(battle: Firefight, start: Mapping[Armies, float], method: Method) -> None:
    """Refuse now what `solve` would refuse later."""
    _check(Arena(battle, likely(start, method)[0]), method)


def _arena(battle: Firefight, start: Collection[Armies], method: Method) -> Arena:
    """The arena of these starts. A thrifty method refuses one at lower limits."""
    if not method.thrifty:
        return Arena(battle, start)
    arena = Arena(battle, start, limits.THRIFTY_PAIRS, limits.THRIFTY_ARMIES)
    if arena.aims() > limits.THRIFTY_AIMS:
        raise limits.too_large()
    return arena


def likely(start: Mapping[Armies, float], method: Method) -> tuple[Mapping[Armies, float], float]:
    """The starts that are worth solving, and the total chance of those that are dropped.

    Each start can add armies to the rosters, so the least likely go before those are built.
    """
    few = FEW_STARTS if method.may_drop < ROUGH else FEW_ROUGH_STARTS
    if method.exact or method.trace or len(start) < few:
        return start, 0
    rising = sorted(start.values())
    allowance = method.may_drop * sum(start.values()) / 4  # The rest is left for the sweep.
    # The smallest chance to keep: all those below it add up to no more than the allowance.
    least = rising[bisect(list(accumulate(rising)), allowance)]
    kept = {armies: chance for armies, chance in start.items() if chance >= least}
    return kept, sum([chance for chance in rising if chance < least])


def _check(arena: Arena, method: Method) -> tuple[float, float]:
    """Refuse too much work. Return how many states and moves the scalar back end would meet."""
    clocks = method.rounds or 1
    if not method.exact:  # An exact solve drops no round, however unlikely.
        clocks = min(clocks, limits.LONG_BATTLE)
    states = arena.size * clocks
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
        if solved.trace and chooses:
            for state in solved.trace.fought:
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
