"""Many battles at once, by sweeping backward: the table of odds, and the fewest armies.

A backward sweep gives a value to each end of a battle, such as 1 for a win and 0 otherwise, and
finds the expected value of every starting position at once. `attack.py` defines path, stage,
fighting armies and arrivals.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Mapping
from functools import partial
from math import ulp

from battlecalc.core import progress
from battlecalc.core.chain import End, ratio
from battlecalc.core.method import Method
from battlecalc.core.skirmish.solve import evaluate_grid
from battlecalc.games.common.target import Target
from battlecalc.games.risk import balanced
from battlecalc.games.risk.attack import PathAttack
from battlecalc.games.risk.battle import WON, Battle
from battlecalc.story import ALMOST_CERTAIN

MOST_CELLS = 2_000_000
"""The most chances that one sweep returns, which keeps their lists under 100 MB."""


def winning_chances(attack: PathAttack, attackers: int) -> list[list[float]]:
    """A row for each number of attackers from 1, a column for each number of defenders."""
    battle, method = attack.battle(0), attack.method
    zero, one = ratio(0, 1, method.exact), ratio(1, 1, method.exact)
    fighting = range(attack.retreat_at + 1, attackers - attack.reserve + 1)
    defenders = range(1, attack.path[0].defenders + 1)
    rows = evaluate_grid(
        battle, fighting, defenders, battle.clock, lambda e: one if e.how == WON else zero, method
    )
    if attack.balanced:
        rows = [list(map(balanced.win_chance, row)) for row in rows]
    elif not method.exact:
        rows = [_never_certain(battle, method, row) for row in rows]
    too_few_to_fight = [[zero] * len(defenders) for _ in range(attackers - len(rows))]
    return too_few_to_fight + rows


def _never_certain(battle: Battle, method: Method, row: list[float]) -> list[float]:
    """Keep a row's chances from being exactly 0 or 1 where that is only rounding.

    If one army against one can end only one way, certainty may be real. So may a chance of 0, under
    a limit on rounds or the tournament rule.
    """
    if len(battle.steps(1, 1, battle.clock)) == 1:
        return row
    least = 0.0 if method.rounds or battle.rules.must_match else ulp(0)
    if least <= min(row) and max(row) < 1:
        return row
    return [max(least, min(ALMOST_CERTAIN, chance)) for chance in row]


def chances_by_army(attack: PathAttack, most: int) -> dict[int, float]:
    """The chance of taking the whole path, for every number of attackers up to the most.

    It is empty for a path under Balanced Blitz, which no backward sweep can give.
    """
    if attack.balanced and len(attack.path) > 1:
        return {}
    fighting = range(attack.retreat_at + 1, most - attack.reserve + 1)
    chances = {}
    for attackers, chance in _path_chances(attack, fighting, of_success=True).items():
        if attack.balanced:
            chance = balanced.win_chance(chance)
        chances[attackers + attack.reserve] = chance
    return chances


def fewest_attackers(attack: PathAttack, target: Target, most: int) -> int | None:
    """The fewest that take the whole path with this chance; None if the most allowed cannot."""
    attack = attack._replace(method=attack.method._replace(exact=False, trace=False))
    fewest = attack.reserve + attack.retreat_at + 1
    # With standard dice this many mostly suffice, so that one sweep finds the answer.
    limit = fewest + sum([territory.defenders * 5 // 4 + 8 for territory in attack.path])
    while True:
        armies = range(fewest, min(limit, most) + 1)
        if found := _search(attack, target, armies):
            return found
        if limit >= most:
            return None
        limit *= 2


def fewest_defenders(attack: PathAttack, target: Target, attackers: int) -> int | None:
    """The fewest that hold the last territory with this chance; None if all that it has cannot.

    Every number is tried, from 1 up. An attack that stops on the way leaves the territory held.
    """
    attack = attack._replace(method=attack.method._replace(exact=False, trace=False))
    arrivals = attack.arrivals(attackers)
    if not arrivals:
        return 1
    most = attack.path[-1].defenders
    widest = MOST_CELLS // (max(arrivals) - min(arrivals) + 1)
    # With standard dice this many defenders hold nine times in ten, so one sweep mostly does.
    first, width = 1, max(arrivals) * 3 // 2 + 8
    while first <= most:
        defenders = range(first, min(first + min(width, widest), most + 1))
        falls = _chances_of_falling(attack, arrivals, defenders)
        for count, chance in zip(defenders, falls, strict=True):
            if target.allows(chance):
                return count
        first, width = defenders.stop, 2 * width
    return None


def _chances_of_falling(
    attack: PathAttack, arrivals: Mapping[int, float], defenders: range
) -> list[float]:
    """The chance that the last territory is taken, for each number of its defenders."""
    battle = attack.battle(len(attack.path) - 1)
    fighting = range(attack.retreat_at + 1, max(arrivals) + 1)
    arriving = range(min(arrivals), max(arrivals) + 1)

    def won(end: End) -> float:
        return float(end.how == WON)

    rows = evaluate_grid(battle, fighting, defenders, battle.clock, won, attack.method, arriving)
    falls = [0.0] * len(defenders)
    for attackers, arrives in arrivals.items():
        for column, wins in enumerate(rows[attackers - arriving.start]):
            if attack.balanced:
                wins = balanced.win_chance(wins)
            falls[column] += arrives * wins
    return falls


def _search(attack: PathAttack, target: Target, armies: range) -> int | None:
    """The fewest attackers in `armies` that reach the target, or None if none do."""
    if attack.balanced and len(attack.path) > 1:
        # Reshaping is not linear, so no backward sweep gives a path's chance.
        place = bisect_left(armies, True, key=partial(_reaches, attack, target))
        return armies[place] if place < len(armies) else None
    fighting = range(armies.start - attack.reserve, armies.stop - attack.reserve)
    for attackers, failure in _path_chances(attack, fighting, of_success=False).items():
        if attack.balanced:
            failure = 1 - balanced.win_chance(1 - failure)
        if target.allows(failure):
            return attackers + attack.reserve
    return None


def _reaches(attack: PathAttack, target: Target, attackers: int) -> bool:
    halts, _ = attack.fight(attackers)
    failure = sum([p for halt, p in halts.items() if halt.taken() < len(attack.path)])
    return target.allows(failure)


def _path_chances(attack: PathAttack, fighting: range, of_success: bool) -> Mapping[int, float]:
    """For each number of fighting armies, the chance of taking the whole path, or of failing to.

    Failure is solved directly, since 1 less a chance near 1 would lose a small chance's digits.
    """
    if_halted = 0.0 if of_success else 1.0
    # The path is swept from its end. This holds the value of arriving with each number of armies.
    onward: Mapping[int, float] = dict.fromkeys(range(fighting.stop), 1 - if_halted)

    def value(end: End) -> float:
        # One army stays behind in the territory that was taken.
        return onward.get(end.attacker - 1, if_halted) if end.how == WON else if_halted

    stages = range(len(attack.path))
    for done, stage in enumerate(reversed(stages)):
        battle, defenders = attack.battle(stage), attack.path[stage].defenders
        column = range(defenders, defenders + 1)
        with progress.part(done, len(stages)):
            rows = evaluate_grid(battle, fighting, column, battle.clock, value, attack.method)
        onward = {attackers: row[0] for attackers, row in zip(fighting, rows, strict=True)}
    return onward
