"""The proof: finding the best division by weighing them all, if there are few enough.

An *assignment* sends a unit from a *stock* to an attack, and is known by its `number`. A
*division* is a list of assignments, and a *mix* is one attack's army. A division's *total* is its
attacks' *merits* less its assignments' *penalties*. *Work* is the estimated seconds of solving.

The attacks fall into *groups*, most of them a single attack. A *portion* is one set of assignments
that a group might be given. Each portion is weighed once. Then one portion is chosen for each group
so that together they fit in the stocks, as in a knapsack problem. A *partial division* has a
portion for only the first few groups.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import inf, prod
from typing import NamedTuple

from battlecalc.games.common import budgets
from battlecalc.games.common.dividing.packing import StockPacking
from battlecalc.games.common.dividing.problem import Problem
from battlecalc.games.common.score import Mix

MOST_PORTIONS, MOST_STEPS = 6_000, 6_000_000
"""The most portions for one group, and the most steps in fitting them together: about a second."""

SAMPLE = 5
"""How many armies of each attack are solved to estimate a proof's work, unless they are slow."""

SLOW_SOLVES_IN_A_BUDGET = SAMPLE**2
"""A solve is slow if this many like it would overspend a proof's budget."""

MOST_OVERRUN = 2
"""A proof whose work was misjudged is given up once it has spent its budget this many times."""


class Portion(NamedTuple):
    """What one group of attacks might be given."""

    assignments: tuple[int, ...]
    used: int
    """What they take of every stock, packed into one integer by `StockPacking`."""
    mixes: list[Mix]
    """The army that they give each attack."""
    penalty: float


class AttackGroup(NamedTuple):
    """Attacks that must be weighed together, as a landing and the sea battle before it are."""

    attacks: set[int]
    stocks: set[int]
    """The stocks that it could draw on."""
    portions: list[Portion]


class PartialDivision(NamedTuple):
    """A portion for each of the first few groups."""

    total: float
    assignments: tuple[int, ...]


def best_of_all(problem: Problem) -> list[int] | None:
    """The best division, or None if it cannot be proven in time and a search must take over."""
    packing = StockPacking(problem.stocks)
    groups = []
    for attacks in _linked_attacks(problem):
        group = _build_group(problem, packing, attacks)
        if group is None:
            return None
        groups.append(group)
    if _most_fitting_steps(problem, groups) > MOST_STEPS:
        return None
    work = sum([_estimate_work(problem, group) for group in groups])
    if work > budgets.DIVISION_PROOF:
        return None
    # This budget only scales the progress bar, which divides by it, so it must not be 0.
    problem.set_budget(work + budgets.SETTING_UP)
    if not _try_solving_every_army(problem, groups):
        return None
    best = _best_combination(problem, packing, groups)
    # Each portion was judged by itself, so together they may still break a rule.
    return best if problem.is_legal(best) else None


def _linked_attacks(problem: Problem) -> list[set[int]]:
    """Sort the attacks into groups. Two attacks share a group if one assignment joins both."""
    groups = [{attack} for attack in range(len(problem.attacks))]
    for assignment in problem.assignments:
        joined = assignment.attacks_joined
        to_merge = [group for group in groups if group & joined]
        untouched = [group for group in groups if not group & joined]
        groups = [*untouched, joined.union(*to_merge)]
    return sorted(groups, key=min)


def _build_group(problem: Problem, packing: StockPacking, attacks: set[int]) -> AttackGroup | None:
    """List every portion that these attacks might be given. It is None if there are too many."""
    stocks: set[int] = set()
    empty_portion = Portion(assignments=(), used=0, mixes=problem.mixes([]), penalty=0)
    portions = [empty_portion]
    for number in problem.affordable:
        assignment = problem.assignments[number]
        if assignment.attack not in attacks:
            continue
        stocks.update(assignment.uses)
        packed_uses = packing.pack(assignment.uses)
        # The loop also reaches the portions that it appends. So the assignment is added to each
        # portion once, twice and so on, until the stocks run out.
        for portion in portions:
            if packing.fits(portion.used + packed_uses):
                portions.append(_add_assignment(problem, portion, number, packed_uses))
            if len(portions) > MOST_PORTIONS:
                return None
    legal = [portion for portion in portions if problem.could_be_legal(portion.assignments)]
    return AttackGroup(attacks, stocks, legal)


def _add_assignment(problem: Problem, portion: Portion, number: int, packed_uses: int) -> Portion:
    """A copy of the portion, with the assignment that has this number added once more."""
    mixes = list(portion.mixes)
    for attack, kind in problem.assignments[number].brings:
        counts = list(mixes[attack])
        counts[kind] += 1
        mixes[attack] = tuple(counts)
    return Portion(
        assignments=(*portion.assignments, number),
        used=portion.used + packed_uses,
        mixes=mixes,
        penalty=portion.penalty + problem.penalties[number],
    )


def _stocks_wanted_by(groups: Sequence[AttackGroup]) -> set[int]:
    """The stocks that any of these groups could draw on."""
    stocks: set[int] = set()
    for group in groups:
        stocks |= group.stocks
    return stocks


def _most_fitting_steps(problem: Problem, groups: list[AttackGroup]) -> int:
    """The most steps that `_best_combination` can take.

    A step tries one portion on one partial division. After each group, only one partial division
    is kept for each way to have spent the stocks that earlier and later groups compete for.
    """
    steps = 0
    partial_divisions = 1
    for done, group in enumerate(groups, 1):
        tries = partial_divisions * len(group.portions)
        steps += tries
        contested = _stocks_wanted_by(groups[:done]) & _stocks_wanted_by(groups[done:])
        # From none to all of each stock may have been spent.
        ways_to_spend = prod([problem.stocks[stock] + 1 for stock in contested])
        partial_divisions = min(tries, ways_to_spend)
    return steps


def _estimate_work(problem: Problem, group: AttackGroup) -> float:
    """The work of solving all the group's armies, judged by a few of middling size."""
    work = 0.0
    for attack in group.attacks:
        mixes = sorted({portion.mixes[attack] for portion in group.portions})
        to_solve = [mix for mix in mixes if problem.merit_without_battle(attack, mix) is None]
        if not to_solve:
            continue
        to_solve.sort(key=sum)  # The fewest units come first.
        middle = len(to_solve) // 2
        sample = to_solve[middle : middle + SAMPLE]
        work += len(to_solve) * _typical_work(problem, attack, sample)
    return work


def _typical_work(problem: Problem, attack: int, sample: list[Mix]) -> float:
    """The work of solving one of this attack's armies, found by solving those of the sample.

    The `sample` begins with the middle one, by size, of all the attack's armies.
    """
    works = []
    for mix in sample:
        spent_before = problem.spent
        problem.merit(attack, mix)  # This solves the army, which adds to `spent`.
        works.append(problem.spent - spent_before)
        if _is_too_slow_to_sample(works):
            break
    # That first army's work is the estimate. But the first solve may also build tables that the
    # rest share, so the sample's median caps it.
    median = sorted(works)[len(works) // 2]
    return min(works[0], median)


def _is_too_slow_to_sample(works: list[float]) -> bool:
    """Whether to stop sampling, after solves that took this much work each.

    One slow solve is forgiven, as it may have built shared tables, unless it took half the budget.
    """
    slow = [work for work in works if work > budgets.DIVISION_PROOF / SLOW_SOLVES_IN_A_BUDGET]
    return len(slow) > 1 or sum(slow) > budgets.DIVISION_PROOF / 2


def _try_solving_every_army(problem: Problem, groups: list[AttackGroup]) -> bool:
    """Solve each army that a portion gives. Return False if that takes too long to finish."""
    give_up_at = problem.spent + MOST_OVERRUN * budgets.DIVISION_PROOF
    for group in groups:
        for attack in group.attacks:
            mixes = [portion.mixes[attack] for portion in group.portions]
            for mix in dict.fromkeys(mixes):  # Each is solved once, in order.
                if problem.spent > give_up_at:
                    return False
                problem.merit(attack, mix)  # The evaluator keeps the score.
    return True


def _best_combination(
    problem: Problem, packing: StockPacking, groups: list[AttackGroup]
) -> list[int]:
    """The best division that gives each group one of its portions, built a group at a time.

    Partial divisions that leave the same stocks for the later groups can be finished in the same
    ways, so only the best of them is kept. Its key is what it has used of those stocks, packed.
    """
    nothing_used = packing.pack({})
    best_by_use = {nothing_used: PartialDivision(total=0, assignments=())}
    for index, group in enumerate(groups):
        later_groups = groups[index + 1 :]
        later_stocks_mask = packing.mask(_stocks_wanted_by(later_groups))
        portions = _useful_portions(problem, group)
        best_by_use = _extend_partials(best_by_use, portions, packing, later_stocks_mask)
    # After the last group no stock is wanted, so every division has the same key.
    return list(best_by_use[nothing_used].assignments)


def _extend_partials(
    best_by_use: dict[int, PartialDivision],
    portions: list[tuple[float, Portion]],
    packing: StockPacking,
    later_stocks_mask: int,
) -> dict[int, PartialDivision]:
    """Add each of the next group's portions to each partial division that has room for it.

    `portions` are (total, portion) pairs. A key is a packed count of the stocks used, and the mask
    clears from it the stocks that no later group wants. Only the best for each key is kept.
    """
    extended: dict[int, PartialDivision] = {}
    for used_before, (total_before, assignments) in best_by_use.items():
        for portion_total, portion in portions:
            used = used_before + portion.used
            if not packing.fits(used):
                continue
            key = used & later_stocks_mask
            total = total_before + portion_total
            rival = extended.get(key)
            if rival is None or total > rival.total:
                extended[key] = PartialDivision(total, assignments + portion.assignments)
    return extended


def _useful_portions(problem: Problem, group: AttackGroup) -> list[tuple[float, Portion]]:
    """A (total, portion) for each of the group's portions that could be in the best division.

    A portion is left out if it does no better than it would without its last assignment, since the
    smaller one leaves more for the other groups.
    """
    totals: dict[tuple[int, ...], float] = {}
    useful = []
    for portion in group.portions:  # Each comes after the smaller one that it was built from.
        merits = [problem.merit(attack, portion.mixes[attack]) for attack in group.attacks]
        total = sum(merits) - portion.penalty
        # The smaller one is missing, and so no rival, if it is illegal or this one is empty.
        total_without_last = totals.get(portion.assignments[:-1], -inf)
        if total > total_without_last:
            useful.append((total, portion))
        totals[portion.assignments] = total
    return useful
