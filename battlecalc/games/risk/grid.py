"""The chances of many attacks at once, for --full, --need, --hold and --share.

They come from a *backward sweep*, `evaluate_grid`. That is given a payoff for each end of a battle,
such as 1 for a win and 0 otherwise. It returns the expected payoff from every start: a row for each
number of attackers, and a column for each number of defenders.

A *path* is a list of territories attacked in turn, and a *stage* is an index into it. The
*fighting* armies are the attackers less the reserve. Those that reach a stage are its *arrivals*.
*Balanced Blitz* (`attack.balanced`) turns the chance with true dice into a more extreme one.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import ulp

from battlecalc.core import progress
from battlecalc.core.chain import End, Payoff, ratio
from battlecalc.core.method import Method
from battlecalc.core.skirmish.solve import evaluate_grid
from battlecalc.games.risk import balanced
from battlecalc.games.risk.attack import Arrivals, PathAttack
from battlecalc.games.risk.battle import WON, TerritoryBattle
from battlecalc.story import ALMOST_CERTAIN

ALMOST_IMPOSSIBLE = ulp(0)
"""The smallest float above 0."""


def winning_chances(attack: PathAttack, attackers: int) -> list[list[float]]:
    """The table of --full: the winning chance of every battle up to this one, on one territory.

    There is a row for each number of attackers from 1, and a column for each number of defenders.
    """
    battle = attack.battle(stage=0)
    method = attack.method
    fighting = _fighting_range(attack, attackers - attack.reserve)
    defenders = range(1, attack.total_defenders + 1)
    rows = evaluate_grid(battle, fighting, defenders, battle.clock, _win_payoff(method), method)
    if attack.balanced:
        rows = [list(map(balanced.win_chance, row)) for row in rows]
    elif not method.exact:
        rows = [_remove_false_certainty(row, battle, method) for row in rows]
    # The table begins with armies that the reserve or the retreat leaves too small to attack.
    zero = ratio(0, 1, method.exact)  # A fraction, if the solve is exact.
    hopeless_rows = [[zero] * len(defenders) for _ in range(attackers - len(rows))]
    return hopeless_rows + rows


def _fighting_range(attack: PathAttack, most_fighting: int) -> range:
    """Each number of fighting armies that would attack rather than retreat, up to the most."""
    return range(attack.retreat_at + 1, most_fighting + 1)


def _win_payoff(method: Method) -> Payoff:
    """A payoff of 1 for a win and 0 otherwise, so that its expected value is the winning chance."""
    zero = ratio(0, 1, method.exact)
    one = ratio(1, 1, method.exact)
    return lambda end: one if end.how == WON else zero


def _remove_false_certainty(
    chances: list[float], battle: TerritoryBattle, method: Method
) -> list[float]:
    """Move each chance just off 0 or 1, if only rounding can have put it there."""
    one_on_one_outcomes = battle.steps(attacker=1, defender=1, clock=battle.clock)
    if len(one_on_one_outcomes) == 1:
        return chances  # The dice are so lopsided that one side always wins.
    # A win can be truly impossible if the rounds run out, or the tournament rule stops the attack.
    may_be_impossible = method.rounds or battle.rules.is_tournament
    lowest = 0.0 if may_be_impossible else ALMOST_IMPOSSIBLE
    if lowest <= min(chances) and max(chances) < 1:
        return chances  # Most rows need no change, and this test is quicker than a copy.
    return [max(lowest, min(ALMOST_CERTAIN, chance)) for chance in chances]


def chances_of_falling(attack: PathAttack, arrivals: Arrivals, defenders: range) -> list[float]:
    """The chance that the last territory is taken, for each number of its defenders."""
    battle = attack.battle(stage=len(attack.path) - 1)
    fewest_arriving, most_arriving = min(arrivals), max(arrivals)
    # The sweep must cover every army that losses can leave, but only the arrivals' rows are wanted.
    rows = evaluate_grid(
        battle,
        _fighting_range(attack, most_arriving),
        defenders,
        battle.clock,
        _win_payoff(attack.method),
        attack.method,
        wanted=range(fewest_arriving, most_arriving + 1),
    )
    # The rows are averaged, each by the chance that its number of attackers arrive.
    chances = [0.0] * len(defenders)
    for attackers, chance_of_arriving in arrivals.items():
        row = rows[attackers - fewest_arriving]
        for column, win_chance in enumerate(row):
            if attack.balanced:
                win_chance = balanced.win_chance(win_chance)
            chances[column] += chance_of_arriving * win_chance
    return chances


def can_sweep(attack: PathAttack) -> bool:
    """Whether a backward sweep gives this attack's chance.

    A sweep values each state once, however it was reached. Under Balanced Blitz the survivors
    depend on the armies that began the battle, and on a path those survivors fight again.
    """
    return not (attack.balanced and attack.is_path)


def success_chances(attack: PathAttack, most_attackers: int) -> dict[int, float]:
    """The chance of taking the whole path, for each number of attackers up to the most."""
    true_chances = _sweep_path(attack, most_attackers, if_taken=1.0, if_not_taken=0.0)
    chances = {}
    for fighting, chance in true_chances.items():
        if attack.balanced:
            chance = balanced.win_chance(chance)
        chances[fighting + attack.reserve] = chance
    return chances


def failure_chances(attack: PathAttack, most_attackers: int) -> dict[int, float]:
    """The chance of not taking the whole path, for each number of attackers up to the most.

    This is not `1 - success_chances`, which would round a failure of 1e-20 to 0.
    """
    true_chances = _sweep_path(attack, most_attackers, if_taken=0.0, if_not_taken=1.0)
    chances = {}
    for fighting, failure in true_chances.items():
        if attack.balanced:
            failure = 1 - balanced.win_chance(1 - failure)
        chances[fighting + attack.reserve] = failure
    return chances


def _sweep_path(
    attack: PathAttack, most_attackers: int, if_taken: float, if_not_taken: float
) -> Mapping[int, float]:
    """The expected payoff of the attack with true dice, for each number of fighting armies.

    The payoff is `if_taken` if the whole path falls, and else `if_not_taken`. The path is swept
    from its end, since to win one territory is worth what the survivors can expect of the next.
    """
    fighting = _fighting_range(attack, most_attackers - attack.reserve)
    # Past the last territory the path is taken, however many armies are left.
    any_survivors = range(fighting.stop)
    payoffs: Mapping[int, float] = dict.fromkeys(any_survivors, if_taken)
    stages = range(len(attack.path))
    for done, stage in enumerate(reversed(stages)):
        with progress.part(done, len(stages)):
            payoffs = _sweep_stage(attack, stage, fighting, payoffs, if_not_taken)
    return payoffs


def _sweep_stage(
    attack: PathAttack,
    stage: int,
    fighting: range,
    next_payoffs: Mapping[int, float],
    if_not_taken: float,
) -> dict[int, float]:
    """The expected payoff of each number of arrivals at this stage, given those at the next."""

    def payoff(end: End) -> float:
        if end.how != WON:
            return if_not_taken
        advancing = end.attacker - 1  # One army stays behind.
        return next_payoffs.get(advancing, if_not_taken)  # Too few to attack again have no entry.

    battle = attack.battle(stage)
    defenders = attack.path[stage].defenders
    one_column = range(defenders, defenders + 1)
    rows = evaluate_grid(battle, fighting, one_column, battle.clock, payoff, attack.method)
    return {attackers: value for attackers, (value,) in zip(fighting, rows, strict=True)}
