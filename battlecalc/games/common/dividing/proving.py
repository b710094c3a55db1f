"""Weighing every division: each attack's armies once, then the best way to fit them together."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from math import inf, prod
from typing import NamedTuple

from battlecalc.games.common import budgets
from battlecalc.games.common.dividing.problem import Problem

MOST_PORTIONS, MOST_STEPS = 6_000, 6_000_000


class Portion(NamedTuple):
    """What one group of attacks might be given."""

    used: int
    assignments: tuple[int, ...]


class Packing:
    """Counts of every stock in one integer, so that to add and check them is one step."""

    def __init__(self, stocks: Sequence[int]) -> None:
        self.stocks, self.widths = stocks, [stock.bit_length() + 1 for stock in stocks]
        self.starts = [0, *accumulate(self.widths)]
        tops = [1 << width - 1 for width in self.widths]
        self.overflow = self.of(enumerate(tops))
        self.slack = self.of((at, tops[at] - 1 - stock) for at, stock in enumerate(stocks))

    def of(self, counts: Iterable[tuple[int, int]]) -> int:
        return sum([count << self.starts[stock] for stock, count in counts])

    def mask(self, stocks: Iterable[int]) -> int:
        return self.of((stock, (1 << self.widths[stock]) - 1) for stock in stocks)

    def fits(self, used: int) -> bool:
        return not (used + self.slack) & self.overflow


def best_of_all(problem: Problem) -> list[int] | None:
    """None if that would take too long."""
    packing, groups = Packing(problem.stocks), list(_groups(problem))
    portions = [_portions(problem, packing, assignments) for _, assignments in groups]
    wanted = [
        {s for e in assignments for s in problem.assignments[e].uses} for _, assignments in groups
    ]
    later = [set[int]().union(*wanted[at + 1 :]) for at in range(len(groups))]
    if not all(portions) or _steps(problem, portions, wanted, later) > MOST_STEPS:
        return None
    work = sum(_work(problem, group[0], own) for group, own in zip(groups, portions, strict=True))
    if work > budgets.DIVISION_PROOF:
        return None
    problem.budget = problem.spent + work + 1e-9
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0, ())}
    for (attacks, _), own, kept in zip(groups, portions, map(packing.mask, later), strict=True):
        before, best, weighed = best, {}, _weighed(problem, attacks, own)
        for spent, (so_far, chosen) in before.items():
            for merit, (used, assignments) in weighed:
                if packing.fits(spent + used):
                    key = (spent + used) & kept
                    if so_far + merit > best.get(key, (-inf,))[0]:
                        best[key] = so_far + merit, chosen + assignments
    return list(best[0][1]) if problem.is_legal(best[0][1]) else None


def _groups(problem: Problem) -> Iterator[tuple[set[int], list[int]]]:
    """The attacks in groups, each with its assignments. A transport joins two into one."""
    groups = [{attack} for attack in range(len(problem.attacks))]
    served = [{attack for attack, _ in assignment.brings} for assignment in problem.assignments]
    for attacks in filter(None, served):
        joined = attacks.union(*[group for group in groups if group & attacks])
        groups = [group for group in groups if not group & attacks] + [joined]
    for group in sorted(groups, key=min):
        yield group, [assignment for assignment, attacks in enumerate(served) if attacks & group]


def _portions(problem: Problem, packing: Packing, assignments: list[int]) -> list[Portion]:
    """Empty if there are too many."""
    portions = [Portion(0, ())]
    for assignment in assignments:
        uses = packing.of((stock, 1) for stock in problem.assignments[assignment].uses)
        for used, chosen in portions:
            if packing.fits(used + uses):
                portions.append(Portion(used + uses, (*chosen, assignment)))
            if len(portions) > MOST_PORTIONS:
                return []
    return [portion for portion in portions if problem.could_be_legal(portion.assignments)]


def _steps(
    problem: Problem, portions: list[list[Portion]], wanted: list[set[int]], later: list[set[int]]
) -> int:
    states, steps, seen = 1, 0, set[int]()
    for own, stocks, kept in zip(portions, wanted, later, strict=True):
        steps, seen = steps + states * len(own), seen | stocks
        states = min(states * len(own), prod([problem.stocks[s] + 1 for s in seen & kept]))
    return steps


def _work(problem: Problem, attacks: set[int], portions: list[Portion]) -> float:
    """Judged by an army of middling size."""
    mixes, work = [problem.mixes(portion.assignments) for portion in portions], 0.0
    for attack in attacks:
        armies = {each[attack] for each in mixes if problem.unfought(attack, each[attack]) is None}
        if armies:
            before = problem.spent
            problem.level(attack, sorted(sorted(armies), key=sum)[len(armies) // 2])
            work += (problem.spent - before) * len(armies)
    return work


def _weighed(
    problem: Problem, attacks: set[int], portions: list[Portion]
) -> list[tuple[float, Portion]]:
    def merit(portion: Portion) -> float:
        mixes = problem.mixes(portion.assignments)
        penalties = sum(
            [
                problem.aim.penalty(problem.assignments[assignment])
                for assignment in portion.assignments
            ]
        )
        return sum([problem.merit(attack, mixes[attack]) for attack in attacks]) - penalties

    return [(merit(portion), portion) for portion in portions]
