"""The search for a good division, where there are too many to weigh them all.

A *division* is a list of *assignments*, each of which sends a unit to an attack and is known by its
`number`. Its *total* is its attacks' *merits* less its assignments' *penalties*. An attack may have
a *target*, a chance that it must reach as cheaply as it can. A *mix* is one attack's army.

A *walk* is one run of simulated annealing, and its *heat* is the size of loss that it will accept.
The search makes a few *starts*, which are divisions found by the units' strength alone, with no
solve. It improves each by walks on true merits, and then walks on from the best. Its budget is in
*work*, the estimated seconds that solves take.
"""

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
    MISSED_TARGET,
    SHORTFALL_WEIGHT,
    TARGET_COST_WEIGHT,
    Problem,
    log_chance,
)
from battlecalc.games.common.score import Mix

STEPS_PER_ITEM = 30
MOST_STEPS = 3_000
"""A walk has STEPS_PER_ITEM steps for each unit and each assignment, but at most MOST_STEPS."""

STEPS_OF_ALL_STARTS = 6_000
MOST_STARTS = 8
"""The shorter the walks, the more starts there are."""

STARTS_WITH_EVERY_ATTACK = 2
"""The first starts try to win every attack: one may avoid optional sea battles, and one may not."""

AVOIDED_BATTLE = HOPELESS / 2
"""A start that must fight a sea battle gives this merit to avoiding it: worse than a poor fight."""

# The heats were tuned on real turns, and on the trials in benchmarks/searches.py.
STRENGTH_HEAT = Heat(0.3)
MONEY_HEAT = Heat(1)
SHORTFALL_HEAT = Heat(0.2 * SHORTFALL_WEIGHT * abs(MISSED_TARGET))

TARGET_HEAT = Heat(3 * TARGET_COST_WEIGHT, cooling=10)
"""Costs are whole numbers, so a walk that was any cooler would stand still."""

HEAT_PER_DOUBT, MOST_DOUBT = 0.05, 3
"""For a chance, the heat is this share of the *doubt*: minus the logarithm of that chance."""

LAST_HEAT_SHARE = 0.4
"""The last walk only improves on the best start, so it has this share of the heat."""


def search(
    problem: Problem, work: float | None = None, start: Sequence[int] | None = None
) -> list[int]:
    """The best division found within a budget of `work`. It improves on `start`, if given."""
    if not problem.affordable:
        return []  # The stocks are too small for any assignment.
    for attack in problem.attacks:
        if attack.hurry:
            attack.hurry()  # A search proves nothing, so quicker and rougher scores will do.
    if work is None:
        work = budgets.DIVISION_SEARCH
    problem.set_budget(work)

    walker = DivisionWalker(problem)
    if start is None:
        start = walker.best_start(work_to_keep=work / 2)  # Half is meant for the last walks.
    division = walker.improve(list(start), problem.work_left(), heat_share=LAST_HEAT_SHARE)
    return _tidy(problem, division)


class DivisionWalker:
    """Makes the walks of one search, which share their random numbers and their known merits."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rng = Random(0)  # The seed is fixed, so that a question always gets the same answer.
        self.annealer = Annealer(problem, problem.merit, problem.penalties)
        problem_size = len(problem.affordable) + sum(problem.stocks)
        self.steps = min(MOST_STEPS, STEPS_PER_ITEM * problem_size)
        """The steps of each walk."""
        self.least_doubt: float = MOST_DOUBT
        """The least doubt of any division that `improve` has been given, up to MOST_DOUBT."""

    def best_start(self, work_to_keep: float) -> list[int]:
        """Make and improve several starts, and return the best.

        Each start may use half of the work that is left. No more are made once only `work_to_keep`
        is left: where solves are slow, improving one start pays better than trying another.
        """
        problem = self.problem
        start_count = min(MOST_STARTS, STEPS_OF_ALL_STARTS // self.steps)
        divisions = []
        for index in range(start_count):
            start = self._make_start(index)
            divisions.append(self.improve(start, work=problem.work_left() / 2))
            if problem.work_left() <= work_to_keep:
                break
        return max(divisions, key=problem.total)

    def _make_start(self, index: int) -> list[int]:
        """Find a division by strength alone, walking from one in which every unit is at home.

        The starts differ in two choices that small steps could not reverse. Odd-numbered starts
        fight the sea battles that are optional. Start 2 gives up on attack 0, start 3 on attack 1,
        and so on.
        """
        problem = self.problem
        must_fight_at_sea = index % 2 == 1
        attack_given_up = None
        if index >= STARTS_WITH_EVERY_ATTACK:
            attack_given_up = (index - STARTS_WITH_EVERY_ATTACK) % len(problem.attacks)
        guess_merit = partial(_guess_merit, problem, must_fight_at_sea, attack_given_up)
        # A guessed merit is a chance. A unit stays at home unless it adds this much to that chance.
        penalties = [CHANCE_WORTH_HAVING * assignment.units for assignment in problem.assignments]
        guesser = Annealer(problem, guess_merit, penalties)
        return guesser.walk(start=[], rng=self.rng, heat=STRENGTH_HEAT, steps=self.steps)

    def improve(self, division: list[int], work: float, heat_share: float = 1) -> list[int]:
        """Return a division at least as good, after a few walks that each go on from the last.

        The walks share `work` equally. A `heat_share` below 1 makes them all cooler, so that they
        stray less from the division given.
        """
        if work <= 0:
            return division  # The starts have used up the budget.
        heats = self._choose_heats(division)
        work_per_walk = work / len(heats)
        for usual_heat in heats:
            heat = usual_heat.scaled(heat_share)
            division = self.annealer.walk(division, self.rng, heat, self.steps, work_per_walk)
        return division

    def _choose_heats(self, division: list[int]) -> list[Heat]:
        """One heat for each walk that this division needs, hottest first.

        The parts of a total differ greatly in size, and a walk can improve only those near its
        heat. So up to three are needed: to reach any target that is missed, to reach the targets
        more cheaply, and to improve the attacks that have no target.
        """
        problem = self.problem
        merits_with_target = []
        other_merits = []
        for attack, mix in enumerate(problem.mixes(division)):
            if problem.targets[attack]:
                merits_with_target.append(problem.merit(attack, mix))
            else:
                other_merits.append(problem.merit(attack, mix))
        heats = []
        if any(merit <= MISSED_TARGET for merit in merits_with_target):
            heats.append(SHORTFALL_HEAT)
        if merits_with_target:
            heats.append(TARGET_HEAT)
        if other_merits and problem.aim.is_money:
            heats.append(MONEY_HEAT)
        elif other_merits:
            heats.append(self._chance_heat(log_chances=other_merits))
        return heats

    def _chance_heat(self, log_chances: list[float]) -> Heat:
        """The heat for raising the chance of winning all these attacks: the surer, the cooler.

        Their *doubt* is minus the logarithm of that chance: 0.1 for 90%, and 0.7 for 50%. The heat
        goes by the least doubt seen so far, so that a poor start is not walked too hot.
        """
        doubt = -sum(log_chances)
        self.least_doubt = min(self.least_doubt, doubt)
        # However sure the attacks are, a walk must be warm enough to try one more unit.
        penalty_of_a_unit = CHANCE_WORTH_HAVING
        return Heat(HEAT_PER_DOUBT * self.least_doubt + penalty_of_a_unit)


def _guess_merit(
    problem: Problem, must_fight_at_sea: bool, attack_given_up: int | None, index: int, mix: Mix
) -> float:
    """Guess the merit of the attack at `index` with this army, from strengths and with no solve.

    The merit is the logarithm of the attack's chance, so 0 is the best.
    """
    if must_fight_at_sea and not problem.is_fought(index, mix):
        return AVOIDED_BATTLE
    merit = problem.merit_without_battle(index, mix)
    if merit is not None:
        return merit
    attack = problem.attacks[index]
    if index == attack_given_up or not attack.enemy_strength:
        return 0  # The merit is the same with any army, so the units go elsewhere.
    added_strength: float = sum(map(mul, mix, attack.strengths))  # Each count, times its strength.
    lead = attack.settled_strength + added_strength - attack.enemy_strength
    # Luck grows as the square root of a battle's size, so the log-odds are the lead on that scale.
    return log_chance(lead / sqrt(attack.enemy_strength))


def _tidy(problem: Problem, division: list[int]) -> list[int]:
    """Take the small gains that a random walk may have missed.

    Units that add nothing go home, the dearest first. The rest switch to an assignment with a
    smaller penalty, if one takes them to the same attack.
    """
    numbers = sorted(set(division))
    dearest_first = sorted(numbers, key=lambda number: -problem.assignments[number].cost)
    for number in dearest_first:
        division = _replace_while_better(problem, division, number, instead=[])
        for easier in _easier_ways(problem, number):
            division = _replace_while_better(problem, division, number, instead=[easier])
    return division


def _replace_while_better(
    problem: Problem, division: list[int], number: int, instead: list[int]
) -> list[int]:
    """Swap copies of assignment `number` for `instead`, one by one, while that is legal and gains.

    An empty `instead` sends the unit home.
    """
    while number in division:
        changed = sorted(division + instead)
        changed.remove(number)
        if not problem.is_legal(changed) or problem.total(changed) <= problem.total(division):
            break
        division = changed
    return division


def _easier_ways(problem: Problem, number: int) -> list[int]:
    """The assignments that send the same units to the same attack with a smaller penalty.

    They may take a shorter route, for example. The smallest penalty comes first.
    """
    assignment = problem.assignments[number]
    easier = []
    for other_number, other in enumerate(problem.assignments):
        same_units = other.uses == assignment.uses
        # `brings` has an (attack, kind of unit) for each unit. The first names the main attack.
        same_attack_and_kind = other.brings[0] == assignment.brings[0]
        costs_less = problem.penalties[other_number] < problem.penalties[number]
        if same_units and same_attack_and_kind and costs_less:
            easier.append(other_number)
    return sorted(easier, key=lambda easier_number: problem.penalties[easier_number])
