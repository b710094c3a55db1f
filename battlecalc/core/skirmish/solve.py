"""A skirmish, on the back end that suits its size: plain Python (scalar) or NumPy (vector).

A *position* is each side's *count*, such as its armies in Risk, and a *clock*: a tuple of whatever
else runs down, such as first strikes. A *payoff* scores each end of the battle, such as 1 if the
attacker wins and 0 if not.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping

from battlecalc.core.chain import Payoff
from battlecalc.core.method import Method
from battlecalc.core.skirmish.protocol import Clock, Position, RoundLimit, Skirmish, SkirmishChain
from battlecalc.core.solved import Solved, sweep_chain

MOVES_A_POSITION = 30
MOVES_A_POSITION_BACKWARD = 60
"""`Method` measures a solve's size in *moves*. These are the cost of one position in that unit."""

MOST_LOST_A_ROUND = 3
"""For estimates only: about the most that a side loses in one small step."""


def solve(battle: Skirmish, start: Mapping[Position, float], method: Method) -> Solved:
    """Find the chance of every end of the battle, given the chance of each starting position."""
    position_count = _estimate_positions(start, method.rounds)
    if method.rounds is not None:
        battle = RoundLimit(battle)
        start = _add_rounds_to_clocks(start, method.rounds)
    move_count = MOVES_A_POSITION * position_count
    # --states and a diagram need plain Python, so a battle that is too large for it is refused.
    method.check_scalar_size(move_count)
    if method.is_scalar(move_count):
        return sweep_chain(SkirmishChain(battle), start, position_count, method)
    from battlecalc.core.skirmish import vector

    return Solved(vector.forward(battle, start))


def _estimate_positions(starts: Collection[Position], rounds: int | None) -> int:
    """Estimate how many positions the battle can reach from these starts."""
    most_attackers = max(attacker for attacker, _, _ in starts)
    most_defenders = max(defender for _, defender, _ in starts)
    pairs_of_counts = (most_attackers + 1) * (most_defenders + 1)
    if rounds is None:
        return pairs_of_counts
    # In 2 rounds a side loses from 0 to about 6, so from one start it can reach only 7 counts.
    counts_in_reach = MOST_LOST_A_ROUND * rounds + 1
    positions_a_start = min(pairs_of_counts, counts_in_reach**2)
    return positions_a_start * len(starts)


def _add_rounds_to_clocks(start: Mapping[Position, float], rounds: int) -> dict[Position, float]:
    """Put the rounds left at the front of each position's clock, where `RoundLimit` reads them."""
    limited_start: dict[Position, float] = {}
    for (attacker, defender, clock), chance in start.items():
        limited_start[attacker, defender, (rounds, *clock)] = chance
    return limited_start


def evaluate_grid(
    battle: Skirmish,
    attackers: range,
    defenders: range,
    clock: Clock,
    payoff: Payoff,
    method: Method,
    wanted: range | None = None,
) -> list[list[float]]:
    """Return the expected payoff from every pair of counts, by one backward sweep.

    There is a row for each count in `attackers`, or only for those in `wanted`, and a column for
    each in `defenders`. To value 10 attackers alone, `attackers` must still be 1 to 10, since
    losses lead to the smaller counts, but `wanted` can be just 10.

    The battle must be over wherever the attacker is below `attackers.start`, and each of its steps
    must cost one side a unit, as in Risk.
    """
    if wanted is None:
        wanted = attackers
    positions = len(attackers) * defenders.stop  # The defender can fall all the way to 0.
    # Each round costs a unit, so a limit beyond the sum of the counts is never reached.
    if method.rounds is not None and method.rounds < attackers.stop + defenders.stop:
        battle = RoundLimit(battle)
        clock = (method.rounds, *clock)  # `RoundLimit` reads the rounds left from the front.
        positions *= method.rounds  # Each pair of counts is another position in each round.
    if method.is_scalar(MOVES_A_POSITION_BACKWARD * positions):
        return _evaluate_in_python(battle, wanted, defenders, clock, payoff)
    from battlecalc.core.skirmish import vector

    return vector.backward(battle, attackers, defenders, clock, payoff, wanted)


def _evaluate_in_python(
    battle: Skirmish, attackers: range, defenders: range, clock: Clock, payoff: Payoff
) -> list[list[float]]:
    """Return the expected payoff from each pair of counts, with a row for each attacker's count."""
    from battlecalc.core import induction

    starts = [(attacker, defender, clock) for attacker in attackers for defender in defenders]
    values = induction.values(SkirmishChain(battle), starts, payoff)
    rows = []
    for attacker in attackers:
        rows.append([values[attacker, defender, clock] for defender in defenders])
    return rows
