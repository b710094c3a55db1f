"""Searching for a division: begin by strength alone, then anneal on true solves."""

from __future__ import annotations

from functools import partial
from math import sqrt
from operator import mul
from random import Random

from battlecalc.games.common import budgets
from battlecalc.games.common.dividing.annealing import Annealer
from battlecalc.games.common.dividing.problem import (
    CHANCE_WORTH_HAVING,
    HOPELESS,
    MONEY,
    SURE,
    Mix,
    Problem,
    log_chance,
)

STARTS = 2
STEPS_BY_STRENGTH = 2_000
STEPS = 4_000


def search(problem: Problem) -> list[int]:
    """The best division that is found within the budget."""
    if not problem.possible:
        return []
    problem.budget = problem.spent + budgets.DIVISION_SEARCH
    annealer = Annealer(problem, problem.merit, problem.penalties)
    rng = Random(0)
    found = []
    for start in range(STARTS):
        chosen = _by_strength(problem, rng, eager=start % 2 == 1)
        found.append(_improved(annealer, chosen, rng, budgets.DIVISION_SEARCH / (STARTS + 1)))
    best = max(found, key=problem.total)
    best = _improved(annealer, best, rng, budgets.DIVISION_SEARCH / (STARTS + 1))
    return _tidied(problem, best)


def _by_strength(problem: Problem, rng: Random, eager: bool) -> list[int]:
    """A division to begin from, found with no solve. If eager, it fights every sea battle."""
    penalties = [CHANCE_WORTH_HAVING * each.units for each in problem.assignments]
    annealer = Annealer(problem, partial(_guessed_merit, problem, eager), penalties)
    return annealer.walk([], rng, 0.3, STEPS_BY_STRENGTH)


def _guessed_merit(problem: Problem, eager: bool, number: int, mix: Mix) -> float:
    """The log-odds are taken to grow with the lead in strength."""
    if eager and not problem.is_fought(number, mix):
        return HOPELESS / 2
    known = problem.merit_without_battle(number, mix)
    if known is not None:
        return known
    attack = problem.attacks[number]
    if not attack.enemy_strength:
        return log_chance(SURE)
    strength = attack.settled_strength + sum(map(mul, mix, attack.strengths))
    return log_chance((strength - attack.enemy_strength) / sqrt(attack.enemy_strength))


def _improved(annealer: Annealer, chosen: list[int], rng: Random, work: float) -> list[int]:
    """One walk settles the attacks that have a target, and another shares out the rest."""
    problem = annealer.problem
    if any(problem.targets) and not all(problem.targets):
        work /= 2
    if any(problem.targets):
        chosen = annealer.walk(chosen, rng, 3 * MONEY, STEPS, work)
    if not all(problem.targets):
        chosen = annealer.walk(chosen, rng, _heat(problem, chosen), STEPS, work)
    return chosen


def _heat(problem: Problem, chosen: list[int]) -> float:
    """The loss that a walk begins by often accepting. It is less, the surer the attacks are."""
    if problem.aim.is_money:
        return 1
    doubt = 0.0
    for attack, mix in enumerate(problem.mixes(chosen)):
        if not problem.targets[attack]:
            doubt -= problem.merit(attack, mix)
    return 0.05 * min(3, doubt) + CHANCE_WORTH_HAVING


def _tidied(problem: Problem, chosen: list[int]) -> list[int]:
    """Idlers go home, the dearest first, and the rest go by the least troublesome way."""
    total = problem.total(chosen)
    dearest_first = sorted(set(chosen), key=lambda each: (-problem.assignments[each].cost, each))
    for number in dearest_first:
        for instead in [[], *_easier_ways(problem, number)]:
            while number in chosen:
                tried = chosen + instead
                tried.remove(number)
                if not problem.is_legal(tried) or problem.total(tried) <= total:
                    break
                chosen = sorted(tried)
                total = problem.total(tried)
    return chosen


def _easier_ways(problem: Problem, number: int) -> list[list[int]]:
    """The assignments that take the same units to the same attack for less, the least first."""
    assignment = problem.assignments[number]
    easier = []
    for other, way in enumerate(problem.assignments):
        is_alike = way.brings[0] == assignment.brings[0] and way.uses == assignment.uses
        if is_alike and problem.penalties[other] < problem.penalties[number]:
            easier.append(other)
    return [[other] for other in sorted(easier, key=problem.penalties.__getitem__)]
