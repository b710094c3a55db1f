"""A division that is being changed at random, one small step at a time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from random import Random
from typing import TypeVar

from battlecalc.games.common.dividing.problem import Problem

Item = TypeVar("Item")

CALLING_OFF = 0.15
"""The share of steps that begin by calling an assignment off. The rest begin by running one."""

FOLLOWING_UP = 0.5
"""The chance that a change is followed by another, which makes up for it."""

HANDFUL = 8
"""A step may move one in so many of a large stock."""


class DraftDivision:
    """A division that never overdraws a stock, but may be illegal in other ways."""

    def __init__(self, problem: Problem, rng: Random, start: Iterable[int]) -> None:
        self.chosen: list[int] = []
        self.counts = [list(mix) for mix in problem.mixes([])]
        """Each attack's army."""
        self.changes: list[tuple[int, int]] = []
        """The last step: each assignment, with 1 if it was run or -1 if it was called off."""
        self._random = rng.random
        self._stocks = problem.stocks
        self._free = list(problem.stocks)
        self._uses = [tuple(each.uses.items()) for each in problem.assignments]
        self._brings = [each.brings for each in problem.assignments]
        self._attack = [each.attack for each in problem.assignments]
        self._holders: list[list[int]] = [[] for _ in problem.stocks]
        """The chosen assignments, by the stocks that they use."""
        self._sent: list[list[int]] = [[] for _ in problem.attacks]
        """The chosen assignments, by attack."""

        # By stock and then by attack, so that a transport's many loads do not crowd out the rest.
        self._menus: dict[int, dict[int, list[int]]] = {}
        self._for_attack: list[list[int]] = [[] for _ in problem.attacks]
        for number in problem.possible:
            attack = self._attack[number]
            self._for_attack[attack].append(number)
            for stock, _ in self._uses[number]:
                self._menus.setdefault(stock, {}).setdefault(attack, []).append(number)
        self._by_stock = {stock: list(menu.values()) for stock, menu in self._menus.items()}
        self._usable_stocks = list(self._menus)
        for number in start:
            self._run(number)

    def step(self) -> None:
        """Call one assignment off, or run another; then perhaps make up for that."""
        self.changes = []
        if self.chosen and self._random() < CALLING_OFF:
            self._call_off(self._pick(self.chosen))
        else:
            stock = self._pick(self._usable_stocks)
            number = self._any_use_of(stock)
            for _ in range(self._how_many(number)):
                self._force(number)
        while self._random() < FOLLOWING_UP:
            self._follow_up()
        self._spend_what_was_freed()

    def undo(self) -> None:
        """Take back the last step."""
        changes, self.changes = self.changes, []
        for number, by in reversed(changes):
            if by > 0:
                self._call_off(number)
            else:
                self._run(number)

    def _follow_up(self) -> None:
        """Make up for one of this step's changes, in the attack that it weakened or reinforced."""
        number, by = self._pick(self.changes)
        attack = self._attack[number]
        if by < 0:
            self._force(self._pick(self._for_attack[attack]))
        elif self._sent[attack]:
            self._relieve(self._pick(self._sent[attack]))

    def _relieve(self, number: int) -> None:
        """Call an assignment off. If the step began by weakening an attack, its unit goes there."""
        self._call_off(number)
        first_changed, by = self.changes[0]
        if by > 0:
            return
        weakened_attack = self._attack[first_changed]
        freed_stock, _ = self._uses[number][0]
        ways_there = self._menus[freed_stock].get(weakened_attack)
        if ways_there:
            self._force(self._pick(ways_there))

    def _spend_what_was_freed(self) -> None:
        """Spend some of what a dear assignment has freed, so that cheap ones can replace it."""
        for number, by in self.changes[:]:
            for stock, amount in self._uses[number]:
                if by < 0 and amount > 1:
                    self._spend(stock, amount)

    def _spend(self, stock: int, amount: int) -> None:
        """Run up to `amount` assignments that use this stock, until one does not fit."""
        number = self._any_use_of(stock)
        for _ in range(amount):
            if any(self._free[used] < needed for used, needed in self._uses[number]):
                return
            self._run(number)
            if self._random() > FOLLOWING_UP:
                number = self._any_use_of(stock)

    def _how_many(self, number: int) -> int:
        """How often to run this assignment in one step: once, or a handful of a large stock."""
        most_runs = min([self._stocks[stock] // amount for stock, amount in self._uses[number]])
        if most_runs <= HANDFUL:
            return 1
        largest_handful = 1 + most_runs // HANDFUL
        # Squaring makes small handfuls the likelier, as a good division needs only small changes.
        share = self._random() ** 2
        return 1 + int(share * largest_handful)

    def _any_use_of(self, stock: int) -> int:
        return self._pick(self._pick(self._by_stock[stock]))

    def _pick(self, items: Sequence[Item]) -> Item:
        """One of the items, at random. This is several times as fast as `Random.choice`."""
        return items[int(self._random() * len(items))]

    def _force(self, number: int) -> None:
        """Call off other assignments until this one has what it needs, and run it."""
        for stock, amount in self._uses[number]:
            while self._free[stock] < amount:
                self._call_off(self._pick(self._holders[stock]))
        self._run(number)

    def _run(self, number: int) -> None:
        self.chosen.append(number)
        self._sent[self._attack[number]].append(number)
        for stock, amount in self._uses[number]:
            self._free[stock] -= amount
            self._holders[stock].append(number)
        for attack, kind in self._brings[number]:
            self.counts[attack][kind] += 1
        self.changes.append((number, 1))

    def _call_off(self, number: int) -> None:
        self.chosen.remove(number)
        self._sent[self._attack[number]].remove(number)
        for stock, amount in self._uses[number]:
            self._free[stock] += amount
            self._holders[stock].remove(number)
        for attack, kind in self._brings[number]:
            self.counts[attack][kind] -= 1
        self.changes.append((number, -1))
