"""Weighing every division: each attack's armies once, then the best way to fit them together."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import accumulate
from math import inf, prod
from typing import NamedTuple

from battlecalc.games.common import budgets
from battlecalc.games.common.dividing.problem import Problem
from battlecalc.games.common.score import Mix

MOST_PORTIONS, MOST_STEPS = 6_000, 6_000_000
"""The most portions for one group, and the most steps in fitting them together: about a second."""

SAMPLE = 5
"""The armies of each attack that are solved to judge a proof's work, unless they are slow."""

MOST_OVERRUN = 2
"""A proof whose work was misjudged is given up once it has done so many times its budget."""

SLOW_SHARE = SAMPLE**2
"""A solve is slow if it takes more than one part in so many of a proof's budget."""


class Portion(NamedTuple):
    """What one group of attacks might be given."""

    used: int
    """What it takes of every stock, packed."""
    assignments: tuple[int, ...]
    mixes: list[Mix]
    penalty: float


class AttackGroup(NamedTuple):
    """Attacks that must be weighed together, as a landing and the sea battle before it are."""

    attacks: set[int]
    stocks: set[int]
    """The stocks that it could draw on."""
    portions: list[Portion]


class Packing:
    """Counts of every stock in one integer, so that to add and check them is one step."""

    def __init__(self, stocks: Sequence[int]) -> None:
        # Each count has a spare top bit, which the slack sets if the stock is overdrawn.
        self.widths = [stock.bit_length() + 1 for stock in stocks]
        self.starts = [0, *accumulate(self.widths)]
        tops = [1 << (width - 1) for width in self.widths]
        self.overflow = self.of(enumerate(tops))
        self.slack = self.of((at, tops[at] - 1 - stock) for at, stock in enumerate(stocks))

    def of(self, counts: Iterable[tuple[int, int]]) -> int:
        """These counts, each given with its stock's place, as one integer."""
        return sum([count << self.starts[stock] for stock, count in counts])

    def mask(self, stocks: Iterable[int]) -> int:
        """The bits that hold these stocks' counts."""
        return self.of((stock, (1 << self.widths[stock]) - 1) for stock in stocks)

    def fits(self, used: int) -> bool:
        return not (used + self.slack) & self.overflow


def best_of_all(problem: Problem) -> list[int] | None:
    """The best division, or None if to find it would take too long."""
    packing = Packing(problem.stocks)
    groups = []
    for attacks in _joined_attacks(problem):
        group = _group(problem, packing, attacks)
        if group is None:
            return None
        groups.append(group)
    if _steps(problem, groups) > MOST_STEPS:
        return None
    work = sum([_work(problem, group) for group in groups])
    if work > budgets.DIVISION_PROOF:
        return None
    problem.allow(work + budgets.SETTING_UP)
    if not _solved_all(problem, groups, problem.spent + MOST_OVERRUN * budgets.DIVISION_PROOF):
        return None
    chosen = _fitted_together(problem, packing, groups)
    return chosen if problem.is_legal(chosen) else None


def _joined_attacks(problem: Problem) -> list[set[int]]:
    """The attacks in sets, such that no assignment serves two sets."""
    sets = [{attack} for attack in range(len(problem.attacks))]
    for assignment in problem.assignments:
        served = {attack for attack, _ in assignment.brings}
        joined = served.union(*[each for each in sets if each & served])
        sets = [each for each in sets if not each & served] + [joined]
    return sorted(sets, key=min)


def _group(problem: Problem, packing: Packing, attacks: set[int]) -> AttackGroup | None:
    """These attacks with all that they might be given, or None if that is too much."""
    stocks: set[int] = set()
    portions = [Portion(0, (), problem.mixes([]), 0)]
    for number in problem.possible:
        assignment = problem.assignments[number]
        if assignment.attack not in attacks:
            continue
        stocks.update(assignment.uses)
        uses = packing.of(assignment.uses.items())
        # The loop reaches the portions that it adds, and so runs the assignment again and again.
        for portion in portions:
            if packing.fits(portion.used + uses):
                portions.append(_with_one_more(problem, portion, number, uses))
            if len(portions) > MOST_PORTIONS:
                return None
    legal = [portion for portion in portions if problem.could_be_legal(portion.assignments)]
    return AttackGroup(attacks, stocks, legal)


def _with_one_more(problem: Problem, portion: Portion, number: int, uses: int) -> Portion:
    mixes = list(portion.mixes)
    for attack, kind in problem.assignments[number].brings:
        counts = list(mixes[attack])
        counts[kind] += 1
        mixes[attack] = tuple(counts)
    penalty = portion.penalty + problem.penalties[number]
    return Portion(portion.used + uses, (*portion.assignments, number), mixes, penalty)


def _wanted_by(groups: list[AttackGroup]) -> set[int]:
    return set[int]().union(*[group.stocks for group in groups])


def _steps(problem: Problem, groups: list[AttackGroup]) -> int:
    """The most steps that it can take to fit the groups' portions together."""
    states, steps = 1, 0
    for done, group in enumerate(groups, 1):
        steps += states * len(group.portions)
        shared = _wanted_by(groups[:done]) & _wanted_by(groups[done:])
        ways_to_spend = prod([problem.stocks[stock] + 1 for stock in shared])
        states = min(states * len(group.portions), ways_to_spend)
    return steps


def _work(problem: Problem, group: AttackGroup) -> float:
    """The work of solving all the group's armies, judged by a few of middling size."""
    work = 0.0
    for attack in group.attacks:
        mixes = sorted({portion.mixes[attack] for portion in group.portions})
        armies = [mix for mix in mixes if problem.merit_without_battle(attack, mix) is None]
        if armies:
            armies.sort(key=sum)
            work += len(armies) * _typical_work(problem, attack, armies[len(armies) // 2 :])
    return work


def _typical_work(problem: Problem, attack: int, armies: list[Mix]) -> float:
    """The work of solving one of these armies, judged by solving the first few.

    The first may cost far more than those that follow, if they share its tables.
    """
    works = []
    for mix in armies[:SAMPLE]:
        before = problem.spent
        problem.merit(attack, mix)
        works.append(problem.spent - before)
        slow = [work for work in works if work > budgets.DIVISION_PROOF / SLOW_SHARE]
        if len(slow) > 1 or sum(slow) > budgets.DIVISION_PROOF / 2:
            break
    median = sorted(works)[len(works) // 2]
    return min(works[0], median)


def _solved_all(problem: Problem, groups: list[AttackGroup], most_spent: float) -> bool:
    """Solve every army. False if that is given up, for the work that it takes."""
    for group in groups:
        for attack in group.attacks:
            for mix in dict.fromkeys([portion.mixes[attack] for portion in group.portions]):
                if problem.spent > most_spent:
                    return False
                problem.merit(attack, mix)
    return True


def _fitted_together(problem: Problem, packing: Packing, groups: list[AttackGroup]) -> list[int]:
    """The best division that gives each group one of its portions.

    This is a knapsack, filled a group at a time. Two partial divisions that have spent the same
    of the stocks that later groups want can be finished in the same ways, so the better is kept.
    """
    # For each way to spend the stocks that later groups want: the best total, and its assignments.
    best: dict[int, tuple[float, tuple[int, ...]]] = {0: (0, ())}
    for done, group in enumerate(groups, 1):
        wanted_later = packing.mask(_wanted_by(groups[done:]))
        weighed = _weighed(problem, group)
        before, best = best, {}
        for spent, (total, chosen) in before.items():
            for merit, portion in weighed:
                used = spent + portion.used
                if not packing.fits(used):
                    continue
                key = used & wanted_later  # The mask forgets the stocks that no later group wants.
                if key not in best or total + merit > best[key][0]:
                    best[key] = total + merit, chosen + portion.assignments
    _, chosen = best[0]  # After the last group no stock is wanted, so only this entry is left.
    return list(chosen)


def _weighed(problem: Problem, group: AttackGroup) -> list[tuple[float, Portion]]:
    """Each portion with its merit, but for those that do no better than with one unit fewer."""
    merits: dict[tuple[int, ...], float] = {}
    weighed = []
    for portion in group.portions:
        merit = sum([problem.merit(attack, portion.mixes[attack]) for attack in group.attacks])
        merit -= portion.penalty
        merits[portion.assignments] = merit
        if not portion.assignments or merit > merits.get(portion.assignments[:-1], -inf):
            weighed.append((merit, portion))
    return weighed
