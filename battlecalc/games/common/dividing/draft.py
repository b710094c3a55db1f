"""A division that is being changed at random, one small step at a time.

A *stock* is a supply of alike units, or of money. An *assignment* is one way to use stocks, such as
sending one tank to the second attack, and is known by its `number`. A *division* is the assignments
that are *run*, some of them many times. To *call off* an assignment is to run it once less.

A *step* is a few such *changes*, which the annealer then keeps or undoes as one. This is the
search's inner loop, so everything is kept in plain lists.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from random import Random
from typing import TypeVar

from battlecalc.games.common.dividing.problem import Problem

Item = TypeVar("Item")

RAN, CALLED_OFF = 1, -1
"""The direction of a change, as what it adds to the runs of its assignment."""

CALL_OFF_CHANCE = 0.15
"""The share of steps that begin by calling an assignment off. The rest begin by running one."""

FOLLOW_UP_CHANCE = 0.5
"""The chance that a change is followed by another, which makes up for it."""

REPEAT_CHANCE = 0.5
"""When a freed stock is spent, the chance that each assignment is the same as the one before."""

HANDFULS_IN_A_STOCK = 8
"""A step may move a handful of a large stock at once: about an eighth of it, at most."""


class AssignmentIndex:
    """The affordable assignments, grouped in the ways that a step picks among them."""

    def __init__(self, problem: Problem) -> None:
        self.by_attack: list[list[int]] = [[] for _ in problem.attacks]
        self.by_stock_and_attack: dict[int, dict[int, list[int]]] = {}
        """`[stock][attack]` lists the assignments that use that stock for that attack."""
        for number in problem.affordable:
            assignment = problem.assignments[number]
            self.by_attack[assignment.attack].append(number)
            for stock in assignment.uses:
                uses_of_stock = self.by_stock_and_attack.setdefault(stock, {})
                uses_of_stock.setdefault(assignment.attack, []).append(number)

        # A random pick needs a list, so the keys and the values of those dicts are listed too.
        self.usable_stocks = list(self.by_stock_and_attack)
        self.groups_by_stock: dict[int, list[list[int]]] = {}
        for stock, uses_of_stock in self.by_stock_and_attack.items():
            self.groups_by_stock[stock] = list(uses_of_stock.values())


class DraftDivision:
    """A division that never overdraws a stock, but may be illegal in other ways."""

    def __init__(self, problem: Problem, rng: Random, start: Iterable[int]) -> None:
        self._random = rng.random
        self._stocks = problem.stocks
        self._index = AssignmentIndex(problem)
        # Each assignment's fields, by its number, where they are quickest to read.
        self._uses = [tuple(assignment.uses.items()) for assignment in problem.assignments]
        self._brings = [assignment.brings for assignment in problem.assignments]
        self._attack_of = [assignment.attack for assignment in problem.assignments]

        # The division, in five forms that `_run` and `_call_off` keep in step. It begins empty.
        self.division: list[int] = []
        """The numbers of the assignments that are run, each once for every run."""
        self._running_by_attack: list[list[int]] = [[] for _ in problem.attacks]
        self._running_by_stock: list[list[int]] = [[] for _ in problem.stocks]
        self._stock_left = list(problem.stocks)
        self.armies = [list(mix) for mix in problem.mixes([])]
        """Each attack's count of each kind of unit."""

        self.changes: list[tuple[int, int]] = []
        """The last step's changes, each an assignment's number with RAN or CALLED_OFF."""
        for number in start:
            self._run(number)

    def step(self) -> None:
        """Make a few random changes: call an assignment off or run one, and perhaps follow up."""
        self.changes = []
        if self.division and self._random() < CALL_OFF_CHANCE:
            self._call_off(self._pick(self.division))
        else:
            stock = self._pick(self._index.usable_stocks)
            number = self._pick_use_of(stock)
            for _ in range(self._pick_run_count(number)):
                self._make_room_and_run(number)
        while self._random() < FOLLOW_UP_CHANCE:
            self._follow_up()
        self._spend_what_was_freed()

    def undo(self) -> None:
        """Take back the last step, by making the opposite of each change, the last first."""
        changes = self.changes
        self.changes = []  # Undoing records changes too, which must not join the list being read.
        for number, direction in reversed(changes):
            if direction == RAN:
                self._call_off(number)
            else:
                self._run(number)

    def _follow_up(self) -> None:
        """Make up for one of this step's changes.

        An attack that lost a unit is given some other. One that gained a unit gives one up.
        """
        number, direction = self._pick(self.changes)
        attack = self._attack_of[number]
        if direction == CALLED_OFF:
            self._make_room_and_run(self._pick(self._index.by_attack[attack]))
        elif self._running_by_attack[attack]:  # An earlier follow-up may have emptied it.
            given_up = self._pick(self._running_by_attack[attack])
            self._call_off(given_up)
            self._complete_swap(given_up)

    def _complete_swap(self, given_up: int) -> None:
        """Send the unit of assignment `given_up` to the attack that lost one as this step began.

        So a step that moved a tank from A to B, and then freed an infantry at B, sends that to A.
        """
        first_number, first_direction = self.changes[0]
        if first_direction == RAN:
            return  # The step began by adding a unit, so no attack is owed one.
        weakened_attack = self._attack_of[first_number]
        freed_stock, _amount = self._uses[given_up][0]  # If it used several, only one is tried.
        ways_there = self._index.by_stock_and_attack[freed_stock].get(weakened_attack)
        if ways_there:
            self._make_room_and_run(self._pick(ways_there))

    def _spend_what_was_freed(self) -> None:
        """Where this step called off a dear assignment, spend what that freed on others.

        So one step can replace a purchase that cost 14 with seven that cost 2.
        """
        for number, direction in self.changes.copy():  # Spending adds to the changes.
            if direction == CALLED_OFF:
                for stock, amount in self._uses[number]:
                    if amount > 1:  # Only then can several assignments fit where this one was.
                        self._spend(stock, most_runs=amount)  # Each run takes at least 1.

    def _spend(self, stock: int, most_runs: int) -> None:
        """Run random assignments that use this stock, until one does not fit in what is left."""
        number = self._pick_use_of(stock)
        for _ in range(most_runs):
            if not self._fits(number):
                return
            self._run(number)
            if self._random() > REPEAT_CHANCE:
                number = self._pick_use_of(stock)

    def _fits(self, number: int) -> bool:
        """Whether enough is left of every stock to run this assignment."""
        return all(amount <= self._stock_left[stock] for stock, amount in self._uses[number])

    def _pick_run_count(self, number: int) -> int:
        """How often to run this assignment in one step: once, or a handful of a large stock."""
        most_runs = min([self._stocks[stock] // amount for stock, amount in self._uses[number]])
        if most_runs <= HANDFULS_IN_A_STOCK:
            return 1
        largest_handful = 1 + most_runs // HANDFULS_IN_A_STOCK
        # Squaring makes small handfuls the likelier, as a good division needs only small changes.
        share = self._random() ** 2
        return 1 + int(share * largest_handful)

    def _pick_use_of(self, stock: int) -> int:
        """A random assignment that uses this stock.

        Its attack is picked first, so that a transport's many loads do not crowd out the rest.
        """
        for_one_attack = self._pick(self._index.groups_by_stock[stock])
        return self._pick(for_one_attack)

    def _pick(self, items: Sequence[Item]) -> Item:
        """One of the items, at random. This is several times as fast as `Random.choice`."""
        return items[int(self._random() * len(items))]

    def _make_room_and_run(self, number: int) -> None:
        """Call off other assignments at random until this one has what it needs, and run it."""
        for stock, amount in self._uses[number]:
            while self._stock_left[stock] < amount:
                self._call_off(self._pick(self._running_by_stock[stock]))
        self._run(number)

    def _run(self, number: int) -> None:
        """Add one run of the assignment: it draws on its stocks, and its units join attacks."""
        self.division.append(number)
        self._running_by_attack[self._attack_of[number]].append(number)
        for stock, amount in self._uses[number]:
            self._stock_left[stock] -= amount
            self._running_by_stock[stock].append(number)
        for attack, kind in self._brings[number]:
            self.armies[attack][kind] += 1
        self.changes.append((number, RAN))

    def _call_off(self, number: int) -> None:
        """Remove one run of the assignment. This is the reverse of `_run`."""
        self.division.remove(number)
        self._running_by_attack[self._attack_of[number]].remove(number)
        for stock, amount in self._uses[number]:
            self._stock_left[stock] += amount
            self._running_by_stock[stock].remove(number)
        for attack, kind in self._brings[number]:
            self.armies[attack][kind] -= 1
        self.changes.append((number, CALLED_OFF))
