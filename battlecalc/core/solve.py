"""The core's entry points. Each picks a back end by the size of the battle."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, cast

from battlecalc.core import induction, limits, progress, scalar
from battlecalc.core.arena import Arena, FirefightChain
from battlecalc.core.chain import Chain, End, Payoff, Solution
from battlecalc.core.firefight import Armies, Firefight
from battlecalc.core.method import Method
from battlecalc.core.skirmish import Clock, Position, RoundLimit, Skirmish, SkirmishChain
from battlecalc.core.trace import Trace


class Choice(NamedTuple):
    """What the attacker does best to do in one state."""

    attacker: Any
    defender: Any
    retreats: bool
    reached: bool


class Solved(NamedTuple):
    solution: Solution
    trace: Trace | None = None
    choices: Sequence[Choice] = ()


def solve(
    battle: Firefight | Skirmish,
    start: Mapping[Any, float],
    method: Method,
    maximise: Payoff | None = None,
) -> Solved:
    """Every end of a battle, from a distribution of armies (a firefight) or of positions.

    With `maximise`, a firefight's attacker retreats wherever that raises the expected payoff.
    """
    if hasattr(battle, "corner"):
        return _solve_skirmish(cast(Skirmish, battle), start, method)
    return _solve_firefight(battle, start, method, maximise)


def _sweep(chain: Chain[Any], start: Mapping[Any, float], states: float, method: Method) -> Solved:
    sweep = scalar.Sweep(chain, method.exact)
    solution = sweep.run(start, states, method.trace)
    trace = Trace(chain, sweep.fought, solution.ends) if method.trace else None
    return Solved(solution, trace)


def _solve_skirmish(battle: Skirmish, start: Mapping[Position, float], method: Method) -> Solved:
    attackers, defenders = max(a for a, _, _ in start), max(d for _, d, _ in start)
    states = (attackers + 1) * (defenders + 1)
    if method.rounds is not None:
        states = min(states, (3 * method.rounds + 1) ** 2) * len(start)
        battle = RoundLimit(battle)
        start = {(a, d, (method.rounds, *clock)): chance for (a, d, clock), chance in start.items()}
    # A skirmish's state costs about as much as thirty of a firefight's moves.
    method.check(30 * states)
    if method.is_scalar(30 * states):
        return _sweep(SkirmishChain(battle), start, states, method)
    from battlecalc.core.vector import diagonals

    return Solved(diagonals.forward(battle, start))


def _solve_firefight(
    battle: Firefight, start: Mapping[Armies, float], method: Method, maximise: Payoff | None
) -> Solved:
    arena = Arena(battle, start)
    pairs = {arena.pair(armies): chance for armies, chance in start.items()}
    states, moves = _estimate(arena, method)
    method.check(moves, max(arena.size, 5 * (method.rounds or 0)))
    parts = 1 if maximise is None else 2
    if maximise:
        with progress.part(0, parts):
            arena.retreats = _best_retreats(arena, maximise, method)

    with progress.part(parts - 1, parts):
        if method.is_scalar(moves):
            chain = FirefightChain(arena, method.exact, method.rounds)
            first = {chain.first + pair: chance for pair, chance in pairs.items()}
            solved = _sweep(chain, first, states, method._replace(trace=method.trace or parts > 1))
            fought = set(solved.trace.fought) if solved.trace else set()
        else:
            from battlecalc.core.vector.forward import sweep

            forward = sweep(arena, pairs, method)
            solved, fought = Solved(forward.solution), forward.fought
    if arena.retreats is None:
        return solved
    choices = [
        Choice(*arena.armies(pair), bool(retreats), pair in fought)
        for pair, retreats in enumerate(arena.retreats)
        if retreats or (arena.fights(pair) and arena.retreat(pair) != pair)
    ]
    return solved._replace(choices=choices)


def _estimate(arena: Arena, method: Method) -> tuple[float, float]:
    """Roughly how many states and moves the scalar back end would meet."""
    # Few battles last beyond 100 rounds, but an exact solve drops none of them.
    clocks = method.rounds or 1
    states = arena.size * (clocks if method.exact else min(clocks, 100))
    return states, states * arena.moves_each()


def _backward(arena: Arena, method: Method, most: int) -> bool:
    """Whether a backward sweep is small enough for the scalar back end."""
    states, moves = _estimate(arena, method._replace(exact=False))
    if states * arena.phases > most * (1 if method.rounds is None else 4):
        raise limits.too_large("there are too many positions to weigh. Use fewer units")
    return Method().is_scalar(3 * moves) and (method.rounds or 0) <= 100


def _best_retreats(arena: Arena, payoff: Payoff, method: Method) -> bytearray:
    retreats = bytearray(arena.size)

    def choose(pair: int, fighting_on: float, value: Callable[[int | End], float]) -> float:
        left = arena.retreat(pair)
        # The margin keeps rounding from breaking a tie, which goes to fighting on.
        if left != pair and (leaving := value(left)) > fighting_on + 1e-9:
            retreats[pair] = True
            return leaving
        return fighting_on

    if _backward(arena, method, limits.CHOICE_PAIRS):
        induction.values(FirefightChain(arena, False, None), range(arena.size), payoff, choose)
    else:
        from battlecalc.core.vector.backward import Backward

        Backward(arena, payoff).run(None, choose)
    return retreats


def evaluate(
    battle: Firefight, starts: Sequence[Armies], payoff: Payoff, method: Method
) -> list[float]:
    """The expected payoff from each of many starts, in floats, by one backward sweep."""
    arena = Arena(battle, starts)
    pairs = [arena.pair(armies) for armies in starts]
    if _backward(arena, method, limits.BACKWARD_PAIRS):
        chain = FirefightChain(arena, False, method.rounds)
        values = induction.values(chain, [chain.first + pair for pair in pairs], payoff)
        return [values[chain.first + pair] for pair in pairs]
    from battlecalc.core.vector.backward import Backward

    value = Backward(arena, payoff).run(method.rounds)
    return [value(pair) for pair in pairs]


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
