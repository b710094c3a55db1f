"""The search for a good division, where there are too many to weigh them all.

A *division* is a list of *assignments*, each of which sends a unit to an attack and is known by its
`number`. Its *total* is its attacks' *merits* less its assignments' *penalties*. An attack may have
a *target*, a chance that it must reach as cheaply as it can.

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

STEPS_FOR_EACH = 30
MOST_STEPS = 3_000
"""A walk has so many steps for each unit and each assignment, up to the most."""

STEPS_OF_ALL_STARTS = 6_000
MOST_STARTS = 8
"""The shorter the walks, the more starts there are."""

WHOLE_STARTS = 2
"""So many starts try to win every attack: one avoids the optional sea battles, and one does not."""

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
    """The best division that is found with so much work. It goes on from `start`, if given."""
    if not problem.affordable:
        return []
    for attack in problem.attacks:
        if attack.hurry:
            attack.hurry()  # A search proves nothing, so quicker and rougher scores will do.
    if work is None:
        work = budgets.DIVISION_SEARCH
    problem.set_budget(work)

    walker = DivisionWalker(problem)
    if start is None:
        start = walker.best_start(work_to_keep=work / 2)
    division = walker.improve(list(start), problem.work_left(), heat_share=LAST_HEAT_SHARE)
    return _tidy(problem, division)


class DivisionWalker:
    """Makes the walks of one search, which share their random numbers and their known merits."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.rng = Random(0)  # The seed is fixed, so that a question always gets the same answer.
        self.annealer = Annealer(problem, problem.merit, problem.penalties)
        problem_size = len(problem.affordable) + sum(problem.stocks)
        self.steps = min(MOST_STEPS, STEPS_FOR_EACH * problem_size)
        """The steps of each walk."""
        self.least_doubt: float = MOST_DOUBT
        """The least doubt of any division that a walk has begun from. `_chance_heat` lowers it."""

    def best_start(self, work_to_keep: float) -> list[int]:
        """Make and improve several starts, and return the best.

        It makes no more once the budget is down to `work_to_keep`. Where solves are dear, to go on
        improving one start pays better than to try another.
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

        The starts differ in two choices that small steps could not reverse. Every other one fights
        the sea battles that it might avoid. After the first two, each gives up on one attack.
        """
        problem = self.problem
        must_fight_at_sea = index % 2 == 1
        attack_given_up = None
        if index >= WHOLE_STARTS:
            attack_given_up = (index - WHOLE_STARTS) % len(problem.attacks)
        guess_merit = partial(_guess_merit, problem, must_fight_at_sea, attack_given_up)
        # A guessed merit is always a chance, so each unit has the penalty that goes with chances.
        penalties = [CHANCE_WORTH_HAVING * assignment.units for assignment in problem.assignments]
        return Annealer(problem, guess_merit, penalties).walk(
            [], self.rng, STRENGTH_HEAT, self.steps
        )

    def improve(self, division: list[int], work: float, heat_share: float = 1) -> list[int]:
        """Walk on from this division once at each heat that it calls for, sharing out the work."""
        heats = self._heats(division)
        if work <= 0:
            return division
        for heat in heats:
            division = self.annealer.walk(
                division, self.rng, heat.scaled(heat_share), self.steps, work / len(heats)
            )
        return division

    def _heats(self, division: list[int]) -> list[Heat]:
        """The heats of the walks that this division calls for, hottest first.

        The parts of a total differ greatly in size, and a walk can improve only those near its
        heat. So one walk reaches the targets, one does that cheaply, and one serves the rest.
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
        if other_merits:
            heats.append(MONEY_HEAT if problem.aim.is_money else self._chance_heat(other_merits))
        return heats

    def _chance_heat(self, log_chances: list[float]) -> Heat:
        """The heat for raising the chance of winning all these attacks: the surer, the cooler.

        It goes by the least doubt seen so far, so that a poor start is not walked too hot.
        """
        doubt = -sum(log_chances)
        self.least_doubt = min(self.least_doubt, doubt)
        # However sure the attacks are, a walk must be warm enough to try one more unit.
        return Heat(HEAT_PER_DOUBT * self.least_doubt + CHANCE_WORTH_HAVING)


def _guess_merit(
    problem: Problem, must_fight_at_sea: bool, attack_given_up: int | None, index: int, mix: Mix
) -> float:
    """Guess the merit of the attack at `index` with this army, from strengths and with no solve."""
    if must_fight_at_sea and not problem.is_fought(index, mix):
        return AVOIDED_BATTLE
    merit = problem.merit_without_battle(index, mix)
    if merit is not None:
        return merit
    attack = problem.attacks[index]
    if index == attack_given_up or not attack.enemy_strength:
        return 0  # More units gain nothing here, so they go elsewhere.
    added_strength: float = sum(map(mul, mix, attack.strengths))  # Each count, times its strength.
    lead = attack.settled_strength + added_strength - attack.enemy_strength
    # Luck grows as the square root of a battle's size, so the log-odds are the lead on that scale.
    return log_chance(lead / sqrt(attack.enemy_strength))


def _tidy(problem: Problem, division: list[int]) -> list[int]:
    """Send home the units that add nothing, the dearest first, and the rest by their easiest way.

    A walk is random, so it may have left small gains such as these.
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
    """Replace one run of this assignment after another, for as long as that is legal and gains."""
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
        same_attack_and_kind = other.brings[0] == assignment.brings[0]
        costs_less = problem.penalties[other_number] < problem.penalties[number]
        if same_units and same_attack_and_kind and costs_less:
            easier.append(other_number)
    return sorted(easier, key=lambda easier_number: problem.penalties[easier_number])
