"""Searching for a division: guess from the solves near one, walk to a better, and solve that."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, partial
from math import inf, sqrt
from operator import mul
from random import Random

from battlecalc.games.common import budgets
from battlecalc.games.common.dividing.annealing import Guess, Walk
from battlecalc.games.common.dividing.problem import SURE, Mix, Problem, log_chance

PATIENCE = 8
"""The walks in a row that may find nothing."""


def search(problem: Problem) -> list[int]:
    """Where a sea battle may be fought or avoided, both ways are tried."""
    ways = [False, True] if any(attack.openers for attack in problem.attacks) else [False]
    problem.budget = problem.spent + budgets.DIVISION_SEARCH
    found = []
    for done, eager in enumerate(ways):
        until = problem.budget - budgets.DIVISION_SEARCH * (len(ways) - 1 - done) / len(ways)
        found.append(_Search(problem, Random(done)).run(eager, until))
    return _tidied(problem, max(found, key=problem.total))


class _Search:
    def __init__(self, problem: Problem, luck: Random) -> None:
        self.problem, self.luck, self.walk = problem, luck, Walk(problem, luck)
        self.units = sum(problem.stocks)
        self.steps = min(6_000, 600 + 60 * self.units)

    def run(self, eager: bool, until: float) -> list[int]:
        problem, attacks = self.problem, range(len(self.problem.attacks))
        best, _ = self._walk([], [self._by_strength(a, eager) for a in attacks], 1, times=3)
        total, widest = problem.total(best), max(6, self.units // 5)
        radius, misses = widest, 0
        while misses < PATIENCE and problem.spent < until:
            mixes, blur = problem.mixes(best), 0.1 * (misses // 2)
            guesses = [self._by_slopes(a, mixes[a], radius, blur) for a in attacks]
            tried, promise = self._walk(best, guesses, self._heat(total))
            if promise and (merit := problem.total(tried)) > total + 1e-9:
                best, total, misses = tried, merit, 0
                radius = min(widest, radius + 1 + radius // 2)
            elif promise and radius > 3:
                radius = max(2, radius // 2)
            else:
                misses, radius = misses + 1, 2 + misses % 3
        return self._polished(best, total, min(until, problem.spent + budgets.DIVISION_POLISH))

    def _polished(self, best: list[int], total: float, until: float) -> list[int]:
        """Slopes miss what units do only together, so what time is left goes on true solves."""
        problem = self.problem

        def level(attack: int, mix: Mix) -> float:
            affordable = mix in problem.attacks[attack].evaluator.scores or problem.spent < until
            return problem.level(attack, mix) if affordable else -inf

        attacks = range(len(problem.attacks))
        guesses = [self._guess(a, partial(level, a), self._softened) for a in attacks]
        for warmth in (1, 4, 2):
            if problem.spent < until:
                best, gain = self._walk(best, guesses, warmth * self._heat(total))
                total += gain
        return best

    def _softened(self, level: float) -> tuple[float, float]:
        problem = self.problem
        exact, short = problem.merit_at(level), problem.needed - level if problem.aim.target else 0
        return exact, -3 - 40 * short if short > 0 else exact

    def _walk(
        self, start: list[int], guesses: list[Guess], heat: float, times: int = 1
    ) -> tuple[list[int], float]:
        self.problem.walked += budgets.DIVISION_STEP * self.steps * times
        return self.walk.best(start, guesses, heat, self.steps * times)

    def _heat(self, total: float) -> float:
        aim = self.problem.aim
        if aim.target or aim.goal == "swing":
            return 2
        return 0.05 * min(3, abs(total)) + 1e-9

    def _guess(
        self,
        attack: int,
        level: Callable[[Mix], float],
        merit: Callable[[float], tuple[float, float]],
    ) -> Guess:
        @cache
        def guess(mix: Mix) -> tuple[float, float]:
            if (known := self.problem.unfought(attack, mix)) is not None:
                return known, known
            return (-inf, -inf) if (found := level(mix)) == -inf else merit(found)

        return guess

    def _by_strength(self, attack: int, eager: bool) -> Guess:
        """With no solve: the log-odds grow with the lead in strength."""
        problem, own = self.problem, self.problem.attacks[attack]
        # Whatever the aim, it must outweigh what the units cost.
        scale = 100 if problem.aim.target else 10 if problem.aim.goal == "swing" else 1

        def level(mix: Mix) -> float:
            lead = own.own_strength + sum(map(mul, mix, own.strengths)) - own.enemy_strength
            return lead / sqrt(own.enemy_strength) if own.enemy_strength else SURE

        guess = self._guess(attack, level, lambda odds: (scale * log_chance(odds),) * 2)
        shunned = (-20.0 * scale,) * 2
        return lambda mix: guess(mix) if problem.is_fought(attack, mix) or not eager else shunned

    def _by_slopes(self, attack: int, centre: Mix, radius: int, blur: float) -> Guess:
        """From the solves of one unit more and one fewer of each kind, trusted only nearby."""
        problem = self.problem
        if problem.unfought(attack, centre) is not None:
            return lambda mix: (0, 0) if mix == centre else self._unopened(attack, mix, centre)
        here = problem.level(attack, centre)
        known = problem.attacks[attack].evaluator.scores

        @cache
        def slope(kind: int, by: int) -> float:
            other = (*centre[:kind], centre[kind] + by, *centre[kind + 1 :])
            if problem.unfought(attack, other) is not None:
                return slope(kind, -by)
            return (problem.level(attack, other) - here) / by * self.luck.gauss(1, blur)

        def level(mix: Mix) -> float:
            moved = [(k, a - b) for k, (a, b) in enumerate(zip(mix, centre, strict=True)) if a != b]
            if mix in known:
                return problem.level(attack, mix)
            if sum([abs(by) for _, by in moved]) > radius:
                return -inf
            return here + sum([by * slope(kind, 1 if by > 0 else -1) for kind, by in moved])

        return self._guess(attack, level, self._softened)

    def _unopened(self, attack: int, mix: Mix, centre: Mix) -> tuple[float, float]:
        """An attack that is not being made has no slopes, so its first armies are solved."""
        problem = self.problem
        if problem.is_fought(attack, mix) and not problem.is_fought(attack, centre):
            return -inf, -inf
        gain = problem.merit(attack, mix) - problem.merit(attack, centre)
        return gain, gain


def _tidied(problem: Problem, chosen: list[int]) -> list[int]:
    """Idlers go home, the dearest first, and the rest go by the least troublesome way."""
    assignments, total = problem.assignments, problem.total(chosen)
    for number in sorted(set(chosen), key=lambda each: (-assignments[each].cost, each)):
        own = assignments[number]
        easier = [
            [each]
            for each, other in enumerate(assignments)
            if (other.uses, other.brings[0]) == (own.uses, own.brings[0])
            and other.tie_break < own.tie_break
        ]
        for instead in [[], *sorted(easier, key=lambda each: assignments[each[0]].tie_break)]:
            while number in chosen:
                at = chosen.index(number)
                tried = sorted(chosen[:at] + instead + chosen[at + 1 :])
                if not problem.is_legal(tried) or (merit := problem.total(tried)) <= total:
                    break
                chosen, total = tried, merit
    return chosen
