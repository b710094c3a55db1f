"""A seeded walk among legal divisions, led by a quick guess at each attack's merit."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf, log
from random import Random

from battlecalc.games.common.dividing.problem import Mix, Problem

Guess = Callable[[Mix], tuple[float, float]]
"""An army's merit; and the same with its cliffs made into slopes, for the walk to follow."""

COOLING = 300
"""How many times cooler a walk ends than it begins."""


class Walk:
    def __init__(self, problem: Problem, luck: Random) -> None:
        self.problem, self.luck, self.assignments = problem, luck, problem.assignments
        self.penalties = list(map(problem.aim.penalty, problem.assignments))
        self.serves = [
            {attack for attack, _ in assignment.brings} for assignment in problem.assignments
        ]
        # By stock and then by attack, so that a transport's many loads do not crowd out the rest.
        menus: dict[int, dict[int, list[int]]] = {}
        self.for_attack: dict[int, list[int]] = {}
        for number, assignment in enumerate(problem.assignments):
            attack = assignment.brings[0][0]
            self.for_attack.setdefault(attack, []).append(number)
            for stock in assignment.uses:
                menus.setdefault(stock, {}).setdefault(attack, []).append(number)
        self.menus = [list(menu.values()) for menu in menus.values()]

    def best(
        self, start: Sequence[int], guesses: Sequence[Guess], heat: float, steps: int
    ) -> tuple[list[int], float]:
        """The best division that the walk meets, and what it is guessed to gain on the start."""
        self._begin(start)
        values = [guess(tuple(mix)) for guess, mix in zip(guesses, self.counts, strict=True)]
        best, record, gained = list(start), 0.0, 0.0
        for step in range(steps if self.menus else 0):
            self._change()
            new = {
                attack: guesses[attack](tuple(self.counts[attack]))
                for assignment, _ in self.changes
                for attack in self.serves[assignment]
            }
            penalty = sum([by * self.penalties[assignment] for assignment, by in self.changes])
            slope = sum([new[attack][1] - values[attack][1] for attack in new]) - penalty
            allowed = heat * COOLING ** (-step / steps) * log(1 - self.luck.random())
            if slope > -inf and slope >= allowed and self._is_legal():
                gained += sum([new[attack][0] - values[attack][0] for attack in new]) - penalty
                values = [new.get(attack, value) for attack, value in enumerate(values)]
                if gained > record + 1e-9:
                    best, record = sorted(self.chosen), gained
            else:
                for assignment, by in self.changes[::-1]:
                    self._run(assignment, -by)
        return best, record

    def _begin(self, start: Sequence[int]) -> None:
        self.chosen: list[int] = []
        self.changes: list[tuple[int, int]] = []
        self.holders: list[list[int]] = [[] for _ in self.problem.stocks]
        self.counts = list(map(list, self.problem.mixes([])))
        for assignment in start:
            self._run(assignment, 1)

    def _run(self, assignment: int, by: int) -> None:
        uses, brings, *_ = self.assignments[assignment]
        for held in (self.chosen, *[self.holders[stock] for stock in uses]):
            (held.append if by > 0 else held.remove)(assignment)
        for attack, kind in brings:
            self.counts[attack][kind] += by
        self.changes.append((assignment, by))

    def _change(self) -> None:
        """Call one assignment off, or run another; then perhaps make up for what that took."""
        choice, roll, self.changes = self.luck.choice, self.luck.random(), []
        if roll < 0.15 and self.chosen:
            self._run(choice(self.chosen), -1)
        else:
            assignment = choice(choice(choice(self.menus)))
            most = self.problem.stocks[self.assignments[assignment].uses[0]]
            for _ in range(self.luck.randint(1, 1 + most // 8) if most > 8 else 1):
                self._force(assignment)
        while self.luck.random() < 0.45:
            assignment, by = choice(self.changes)
            attack = self.assignments[assignment].brings[0][0]
            if by < 0:
                self._force(choice(self.for_attack[attack]))
            elif rivals := [each for each in self.chosen if attack in self.serves[each]]:
                self._run(choice(rivals), -1)

    def _force(self, assignment: int) -> None:
        """Run it, and call off others until its units are free."""
        uses, stocks = self.assignments[assignment].uses, self.problem.stocks
        for stock in uses:
            while len(self.holders[stock]) + uses.count(stock) > stocks[stock]:
                self._run(self.luck.choice(self.holders[stock]), -1)
        self._run(assignment, 1)

    def _is_legal(self) -> bool:
        tied = any(self.assignments[assignment].tied for assignment, _ in self.changes)
        return not tied or self.problem.is_legal(sorted(self.chosen))
