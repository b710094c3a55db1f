"""Searching for a division: begin by strength alone, then anneal on true solves."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from math import sqrt
from operator import mul
from random import Random

from battlecalc.games.common import budgets
from battlecalc.games.common.dividing.annealing import Annealer, Heat
from battlecalc.games.common.dividing.problem import (
    CHANCE_WORTH_HAVING,
    HOPELESS,
    MONEY,
    NEARNESS,
    SHORT,
    Problem,
    log_chance,
)
from battlecalc.games.common.score import Mix

STEPS_FOR_EACH = 30
MOST_STEPS = 3_000
"""A walk has so many steps for each unit and each assignment, up to the most."""

STEPS_OF_ALL_STARTS = 6_000
MOST_STARTS = 8
"""The shorter the walks, the more of them there are."""

# The heats were tuned on real turns, and on the trials in benchmarks/searches.py.
STRENGTH_HEAT = Heat(0.3)
MONEY_HEAT = Heat(1)
SHORTFALL_HEAT = Heat(0.2 * NEARNESS * abs(SHORT))

TARGET_HEAT = Heat(3 * MONEY, cooling=10)
"""Costs are whole numbers, so a walk that was any cooler would stand still."""

DOUBT_HEAT, MOST_DOUBT = 0.05, 3
"""For a chance, the heat is this share of the doubt: minus the logarithm of that chance."""

LAST_WARMTH = 0.4
"""The last walk only improves on the best start, so it has this share of the heat."""


def search(
    problem: Problem, work: float | None = None, start: Sequence[int] | None = None
) -> list[int]:
    """The best division that is found within the budget."""
    if not problem.possible:
        return []
    for attack in problem.attacks:
        if attack.hurry:
            attack.hurry()
    walks = _Walks(problem, budgets.DIVISION_SEARCH if work is None else work)
    best = walks.best_start() if start is None else list(start)
    return _tidied(problem, walks.finished(best))


class _Walks:
    """The annealing walks of one search, which share its budget."""

    def __init__(self, problem: Problem, work: float) -> None:
        self.problem = problem
        self.work = work
        problem.allow(work)
        self.rng = Random(0)
        self.annealer = Annealer(problem, problem.merit, problem.penalties)
        size = len(problem.possible) + sum(problem.stocks)
        self.steps = min(MOST_STEPS, STEPS_FOR_EACH * size)
        self.doubt: float = MOST_DOUBT
        """The least that any start has had, so that a poor start is not walked too hot."""

    def best_start(self) -> list[int]:
        problem = self.problem
        found = []
        for start in range(min(MOST_STARTS, STEPS_OF_ALL_STARTS // self.steps)):
            work = self._work_left() / 2
            found.append(self._improved(self._start(start), work))
            if self._work_left() <= self.work / 2:
                break  # Where solves are dear, to improve one start pays better than another.
        return max(found, key=problem.total)

    def finished(self, best: list[int]) -> list[int]:
        return self._improved(best, self._work_left(), LAST_WARMTH)

    def _work_left(self) -> float:
        return self.problem.budget - self.problem.spent

    def _start(self, number: int) -> list[int]:
        """A division by strength alone. The starts differ in what small steps could not change.

        Every other one fights the sea battles that it might avoid. After the first two, each
        gives up on one attack.
        """
        problem = self.problem
        given_up = (number - 2) % len(problem.attacks) if number >= 2 else None
        fights_at_sea = number % 2 == 1
        guess = partial(_guessed_merit, problem, fights_at_sea, given_up)
        penalties = [CHANCE_WORTH_HAVING * each.units for each in problem.assignments]
        return Annealer(problem, guess, penalties).walk([], self.rng, STRENGTH_HEAT, self.steps)

    def _improved(self, chosen: list[int], work: float, warmth: float = 1) -> list[int]:
        """The division after a walk at each of its heats. `warmth` scales those."""
        heats = self._heats(chosen)
        if work > 0:
            for heat in heats:
                share = work / len(heats)
                chosen = self.annealer.walk(chosen, self.rng, heat.times(warmth), self.steps, share)
        return chosen

    def _heats(self, chosen: list[int]) -> list[Heat]:
        """A heat for each walk: to reach the targets, to do so cheaply, and to share the rest."""
        problem = self.problem
        with_target, others = [], []
        for attack, mix in enumerate(problem.mixes(chosen)):
            if problem.targets[attack]:
                with_target.append(problem.merit(attack, mix))
            else:
                others.append(problem.merit(attack, mix))
        heats = []
        if any(merit <= SHORT for merit in with_target):
            heats.append(SHORTFALL_HEAT)
        if with_target:
            heats.append(TARGET_HEAT)
        if others and problem.aim.is_money:
            heats.append(MONEY_HEAT)
        elif others:
            self.doubt = min(self.doubt, -sum(others))
            # However sure the attacks are, a walk must be warm enough to try one more unit.
            heats.append(Heat(DOUBT_HEAT * self.doubt + CHANCE_WORTH_HAVING))
        return heats


def _guessed_merit(
    problem: Problem, fights_at_sea: bool, given_up: int | None, number: int, mix: Mix
) -> float:
    """An attack's merit with no solve. Its log-odds are taken to grow with its lead in strength."""
    if fights_at_sea and not problem.is_fought(number, mix):
        return HOPELESS / 2  # To avoid the battle counts as worse than any likely way to fight it.
    known = problem.merit_without_battle(number, mix)
    if known is not None:
        return known
    attack = problem.attacks[number]
    if number == given_up or not attack.enemy_strength:
        return 0
    strength = attack.settled_strength + sum(map(mul, mix, attack.strengths))
    return log_chance((strength - attack.enemy_strength) / sqrt(attack.enemy_strength))


def _tidied(problem: Problem, chosen: list[int]) -> list[int]:
    """The division once idle units have gone home, and the rest go by the easiest way."""
    dearest_first = sorted(set(chosen), key=lambda each: (-problem.assignments[each].cost, each))
    for number in dearest_first:
        chosen = _replaced_while_better(problem, chosen, number, instead=[])
        for easier in _easier_ways(problem, number):
            chosen = _replaced_while_better(problem, chosen, number, instead=[easier])
    return chosen


def _replaced_while_better(
    problem: Problem, chosen: list[int], number: int, instead: list[int]
) -> list[int]:
    """The division with runs of one assignment replaced, for as long as that is legal and gains."""
    while number in chosen:
        tried = sorted(chosen + instead)
        tried.remove(number)
        if not problem.is_legal(tried) or problem.total(tried) <= problem.total(chosen):
            break
        chosen = tried
    return chosen


def _easier_ways(problem: Problem, number: int) -> list[int]:
    """The assignments that take the same units to the same attack for less, the least first."""
    assignment = problem.assignments[number]
    easier = []
    for other, way in enumerate(problem.assignments):
        is_alike = way.brings[0] == assignment.brings[0] and way.uses == assignment.uses
        if is_alike and problem.penalties[other] < problem.penalties[number]:
            easier.append(other)
    return sorted(easier, key=problem.penalties.__getitem__)
