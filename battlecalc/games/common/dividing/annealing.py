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
        self.problem, self.luck, self.errands = problem, luck, problem.errands
        self.tolls = list(map(problem.aim.toll, problem.errands))
        self.serves = [{attack for attack, _ in errand.brings} for errand in problem.errands]
        # By stock and then by attack, so that a transport's many loads do not crowd out the rest.
        menus: dict[int, dict[int, list[int]]] = {}
        self.for_attack: dict[int, list[int]] = {}
        for number, errand in enumerate(problem.errands):
            attack = errand.brings[0][0]
            self.for_attack.setdefault(attack, []).append(number)
            for stock in errand.uses:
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
                for errand, _ in self.changes
                for attack in self.serves[errand]
            }
            toll = sum([by * self.tolls[errand] for errand, by in self.changes])
            slope = sum([new[attack][1] - values[attack][1] for attack in new]) - toll
            allowed = heat * COOLING ** (-step / steps) * log(1 - self.luck.random())
            if slope > -inf and slope >= allowed and self._is_legal():
                gained += sum([new[attack][0] - values[attack][0] for attack in new]) - toll
                values = [new.get(attack, value) for attack, value in enumerate(values)]
                if gained > record + 1e-9:
                    best, record = sorted(self.chosen), gained
            else:
                for errand, by in self.changes[::-1]:
                    self._run(errand, -by)
        return best, record

    def _begin(self, start: Sequence[int]) -> None:
        self.chosen: list[int] = []
        self.changes: list[tuple[int, int]] = []
        self.holders: list[list[int]] = [[] for _ in self.problem.stocks]
        self.counts = list(map(list, self.problem.mixes([])))
        for errand in start:
            self._run(errand, 1)

    def _run(self, errand: int, by: int) -> None:
        uses, brings, *_ = self.errands[errand]
        for held in (self.chosen, *[self.holders[stock] for stock in uses]):
            (held.append if by > 0 else held.remove)(errand)
        for attack, kind in brings:
            self.counts[attack][kind] += by
        self.changes.append((errand, by))

    def _change(self) -> None:
        """Call one errand off, or run another; then perhaps make up for what that took."""
        choice, roll, self.changes = self.luck.choice, self.luck.random(), []
        if roll < 0.15 and self.chosen:
            self._run(choice(self.chosen), -1)
        else:
            errand = choice(choice(choice(self.menus)))
            most = self.problem.stocks[self.errands[errand].uses[0]]
            for _ in range(self.luck.randint(1, 1 + most // 8) if most > 8 else 1):
                self._force(errand)
        while self.luck.random() < 0.45:
            errand, by = choice(self.changes)
            attack = self.errands[errand].brings[0][0]
            if by < 0:
                self._force(choice(self.for_attack[attack]))
            elif rivals := [each for each in self.chosen if attack in self.serves[each]]:
                self._run(choice(rivals), -1)

    def _force(self, errand: int) -> None:
        """Run it, and call off others until its units are free."""
        uses, stocks = self.errands[errand].uses, self.problem.stocks
        for stock in uses:
            while len(self.holders[stock]) + uses.count(stock) > stocks[stock]:
                self._run(self.luck.choice(self.holders[stock]), -1)
        self._run(errand, 1)

    def _is_legal(self) -> bool:
        tied = any(self.errands[errand].tied for errand, _ in self.changes)
        return not tied or self.problem.is_legal(sorted(self.chosen))
