"""A firefight, on the back end that suits its size. The rarer parts are imported late.

`start` gives a chance to each pair of armies that may begin the first round: AA fire at 2
fighters, say, leaves starts with 2, 1 or none. The armies are numbered in an `Arena`, and their
chances are swept forward to the ends: by the scalar back end in a small battle, else by
`vector/`.

The scalar back end's size is counted in *states*, which are pairs at each round of a limit on
rounds, and in *moves*, which are the results that the dice can have in all those states.
"""

from __future__ import annotations

from bisect import bisect
from collections.abc import Collection, Mapping
from itertools import accumulate
from typing import TYPE_CHECKING

from battlecalc.core import limits, progress
from battlecalc.core.chain import Solution
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.arena_chain import FirefightChain
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.method import Method
from battlecalc.core.solved import Choices, Solved, sweep_chain

if TYPE_CHECKING:
    from battlecalc.core.firefight.choices import Retreating
    from battlecalc.core.firefight.vector.forward import Forward


ROUGH = 1e-9
"""A solve that may drop this much is *rough*: it is a search's estimate, and not an answer."""

FEW_STARTS = 100
"""With fewer starts than this, dropping the unlikely ones saves little."""

FEW_ROUGH_STARTS = 10
"""A rough solve can drop more of its starts, so it tries sooner."""

SHARE_DROPPED_IN_STARTS = 1 / 4
"""The share of a method's `may_drop` that may go on starts. The rest is left for the sweep."""

FRACTION_LENGTH_A_ROUND = 5
"""For estimates: each round of a limit lengthens exact numbers as much as so many pairs do."""


def solve(
    battle: Firefight,
    start: Mapping[Armies, float],
    method: Method,
    retreating: Retreating | None = None,
) -> Solved:
    """Find the chance of every end of the battle. `retreating` lets the attacker choose to go."""
    likely_starts, dropped_in_starts = drop_unlikely_starts(start, method)
    arena = _make_arena(battle, likely_starts, method)
    start_by_pair = {arena.pair(armies): chance for armies, chance in likely_starts.items()}
    if retreating is None:
        solved, _ = _sweep_forward(arena, start_by_pair, method)
    else:
        solved = _solve_with_choices(arena, start_by_pair, method, retreating)
    dropped = solved.solution.dropped + dropped_in_starts
    return solved._replace(solution=solved.solution._replace(dropped=dropped))


def check_solvable(battle: Firefight, start: Mapping[Armies, float], method: Method) -> None:
    """Raise now, before any time is spent, the `LimitError` that `solve` would raise later."""
    likely_starts, _ = drop_unlikely_starts(start, method)
    arena = Arena(battle, likely_starts)  # This raises if there are too many armies.
    _checked_size(arena, method)


def drop_unlikely_starts(
    start: Mapping[Armies, float], method: Method
) -> tuple[Mapping[Armies, float], float]:
    """Return the starts that are worth solving, and the total chance of those that are dropped.

    Each start can add armies to the rosters, so the least likely go before those are built.
    """
    few_starts = FEW_ROUGH_STARTS if method.may_drop >= ROUGH else FEW_STARTS
    if len(start) < few_starts:
        return start, 0  # Dropping some would save little.
    if method.exact or method.trace:
        return start, 0  # Fractions must be exact, and a trace lists every state.
    allowance = method.may_drop * sum(start.values()) * SHARE_DROPPED_IN_STARTS
    rising_chances = sorted(start.values())
    running_totals = list(accumulate(rising_chances))
    droppable_count = bisect(running_totals, allowance)  # This many fit within the allowance.
    least_kept = rising_chances[droppable_count]
    kept = {armies: chance for armies, chance in start.items() if chance >= least_kept}
    dropped = sum([chance for chance in rising_chances if chance < least_kept])
    return kept, dropped


def _make_arena(battle: Firefight, starts: Collection[Armies], method: Method) -> Arena:
    """Number the armies. A thrifty method, which can sample instead, gives up at lower limits."""
    if not method.thrifty:
        return Arena(battle, starts)
    arena = Arena(battle, starts, limits.THRIFTY_PAIRS, limits.THRIFTY_ARMIES)
    if arena.estimate_volleys() > limits.THRIFTY_VOLLEYS:
        raise limits.too_large()
    return arena


def _checked_size(arena: Arena, method: Method) -> tuple[float, float]:
    """Estimate a scalar sweep's states and moves. Raise `LimitError` if the method has too many."""
    limited_rounds = 0 if method.rounds is None else method.rounds
    # Under a limit on rounds, each pair is another state in each round.
    states_a_pair = max(1, limited_rounds)
    if not method.exact:
        # Floats drop the very late rounds as negligible, but an exact solve drops nothing.
        states_a_pair = min(states_a_pair, limits.LONG_BATTLE)
    states = arena.size * states_a_pair
    moves = states * arena.estimate_moves_per_state()
    # An exact solve's fractions grow longer with each pair, and with each round of a limit.
    fraction_length = max(arena.size, FRACTION_LENGTH_A_ROUND * limited_rounds)
    method.check_scalar_size(moves, fraction_length)
    return states, moves


def _sweep_forward(
    arena: Arena, start: Mapping[int, float], method: Method
) -> tuple[Solved, bytes]:
    """Solve the battle on the back end that suits its size. Return that, and where it is fought.

    The second is a byte for each pair, which is 1 if a round may be fought there. Only advice on
    retreats needs it, so it is empty unless `arena.retreats` is set.
    """
    states, moves = _checked_size(arena, method)
    if method.is_scalar(moves):
        solved, fought = _sweep_scalar(arena, start, method, states)
        sweep_work = moves * limits.SECONDS_A_MOVE
    else:
        solved, fought = _sweep_vector(arena, start, method)
        sweep_work = solved.work
    armies = len(arena.attackers) + len(arena.defenders)
    roster_work = armies * arena.phases * limits.SECONDS_AN_ARMY
    return solved._replace(work=sweep_work + roster_work), fought


def _sweep_scalar(
    arena: Arena, start: Mapping[int, float], method: Method, expected_states: float
) -> tuple[Solved, bytes]:
    """Do the work of `_sweep_forward` in plain Python."""
    chain = FirefightChain(arena, method.exact, method.rounds)
    start_by_state = {chain.starting_state(pair): chance for pair, chance in start.items()}
    if arena.retreats is None:
        return sweep_chain(chain, start_by_state, expected_states, method), b""

    # Only a trace tells where rounds are fought, so one is made even if none was asked for.
    solved = sweep_chain(chain, start_by_state, expected_states, method._replace(trace=True))
    assert solved.trace
    fought = bytearray(arena.size)
    for state in solved.trace.rounds_by_state:
        pair = state % arena.size  # A state is `clock * arena.size + pair`.
        fought[pair] = True
    if not method.trace:
        solved = solved._replace(trace=None)
    return solved, bytes(fought)


def _sweep_vector(arena: Arena, start: Mapping[int, float], method: Method) -> tuple[Solved, bytes]:
    """Do the work of `_sweep_forward` in NumPy."""
    from battlecalc.core.firefight.vector.forward import sweep

    forward = sweep(arena, start, method)
    solved = Solved(forward.solution, work=forward.work)
    if forward.fought is None:
        return solved, b""  # The arena has no chosen retreats.
    fought_by_pair = forward.layout.by_pair(forward.fought)  # From a matrix to the order of pairs.
    return solved, fought_by_pair.tobytes()


def _solve_with_choices(
    arena: Arena, start: Mapping[int, float], method: Method, retreating: Retreating
) -> Solved:
    """Sweep backward to find where the attacker retreats, and then forward with those retreats."""
    from battlecalc.core.firefight.choices import where_to_retreat

    # If any of the sweeps is too large, refuse before the first.
    _checked_size(arena, method)
    limits.check_backward(arena.size * arena.phases, rounds=None)

    # The progress bar has three parts: the survey, the backward sweep and the forward sweep.
    # The survey is a solve without retreats, which also tells about how likely each pair is.
    survey = _survey_if_large(arena, start, method, retreating)
    chances_of_reaching = survey.visits if survey else None
    with progress.part(1, 3):
        offered, retreats = where_to_retreat(arena, retreating, chances_of_reaching)
    arena.retreats = retreats  # The forward sweep reads them from the arena.
    with progress.part(2, 3):
        solved, fought = _sweep_forward(arena, start, method)

    choices = Choices(
        attackers=arena.attackers.armies,
        defenders=arena.defenders.armies,
        offered=offered,
        retreats=retreats,
        fought=fought,
        fighting_on=lambda: survey.solution if survey else _fight_on(arena, start, method),
    )
    backward_work = arena.size * arena.phases * limits.SECONDS_A_PAIR_BACKWARD
    return solved._replace(choices=choices, work=solved.work + backward_work)


def _survey_if_large(
    arena: Arena, start: Mapping[int, float], method: Method, retreating: Retreating
) -> Forward | None:
    """Fight a large battle with no retreats, to learn which pairs it may reach.

    The backward sweep then weighs retreats only there. Return None if it must weigh every pair.
    """
    if arena.size <= limits.ALL_PAIRS_BACKWARD:
        return None  # Weighing every pair is quick enough.
    if retreating.threshold is not None:
        return None  # The sweep for a threshold cannot skip pairs.
    if method.trace:
        return None  # A traced sweep may go to unlikely pairs that the survey would drop.
    from battlecalc.core.firefight.vector.forward import sweep

    with progress.part(0, 3):
        return sweep(arena, start, method, record_visits=True)


def _fight_on(arena: Arena, start: Mapping[int, float], method: Method) -> Solution:
    """Solve the battle again, with none of the retreats that the attacker chose."""
    without_choices = arena.copy_for(arena.battle)  # A copy has no chosen retreats.
    solved, _ = _sweep_forward(without_choices, start, method._replace(trace=False))
    return solved.solution
