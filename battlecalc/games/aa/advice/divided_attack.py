"""One battle of a divided turn, as the search for a division weighs it."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

from battlecalc.games.aa.advice.orders import OrderSearch
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import Evaluator, Solve, score
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common import budgets
from battlecalc.games.common.score import Mix, Score

NEARLY_SURE = 0.999
"""An attack with this chance so seldom loses its last land unit that a search need not ask."""

HIT_POINT_STRENGTH = 2
"""The pips that a hit point counts for, in a first guess at which of two armies is the stronger."""


def evaluator_for(
    plan: Plan, force_for: Callable[[Mix], Force], solve: Solve = score
) -> Evaluator[Mix]:
    """The evaluator of a dividing `Attack`, whose battle is the plan's with other attackers."""
    evaluator: Evaluator[Mix]
    evaluator = Evaluator(lambda mix: with_attack(plan, force_for(mix)), solve, attacking=True)
    if plan.is_answered:
        evaluator.extra_work = budgets.ANSWERED_ARMY
    return evaluator


class KeepingLandIfBetter:
    """An evaluator that scores each army with a land unit kept to the last, and without."""

    def __init__(self, plan: Plan, force_for: Callable[[Mix], Force], goal: str) -> None:
        # Both evaluators ask for the same force, one after the other.
        self.force_for = lru_cache(maxsize=1)(force_for)
        self.goal = goal
        self.usual = self._evaluator(plan, keep_land=0)
        self.keeping = self._evaluator(plan, keep_land=1)
        self.scores: dict[Mix, Score] = {}
        self._is_hurried = False

    def _evaluator(self, plan: Plan, keep_land: int) -> Evaluator[Mix]:
        attack = plan.waves[0]._replace(keep_land=keep_land)
        return evaluator_for(plan.with_side(True, attack), self.force_for)

    @property
    def spent(self) -> float:
        return self.usual.spent + self.keeping.spent

    @property
    def can_prove(self) -> bool:
        return self.usual.can_prove and self.keeping.can_prove and not self._is_hurried

    def hurry(self) -> None:
        """From now on, score an army that is nearly sure only with the usual order."""
        self._is_hurried = True

    def score(self, mix: Mix) -> Score:
        """The better of the army's scores: with the usual order, and with a land unit kept."""
        if mix not in self.scores:
            usual = self.usual.score(mix)
            found = [usual]
            is_settled = self._is_hurried and usual.before_answer >= NEARLY_SURE
            if not is_settled and self.force_for(mix).could_keep_land:
                found.append(self.keeping.score(mix))
            self.scores[mix] = max(found, key=lambda each: each.towards(self.goal, attacking=True))
        return self.scores[mix]


def with_attack(plan: Plan, force: Force) -> Plan:
    """The plan as if it had been asked about with this force, which decides its objective."""
    plan = plan.with_side(True, force._replace(keep_land=plan.waves[0].keep_land))
    return plan._replace(objective=objective_of(plan.waves, plan.tactics.at_sea))


def solve_as_asked(question: Question) -> Solve:
    """A solve that first finds the best orders of loss, if the question's report will."""
    if not any(question.best_orders):
        return score
    outright = question.wants_outright_win
    return partial(_with_best_orders, question.best_orders, question.goal, outright)


def _with_best_orders(sides: tuple[bool, bool], goal: str, outright: bool, plan: Plan) -> Score:
    """The plan's score with the best orders of loss. Its work includes the search for them."""
    searched = plan._replace(objective=Objective.DESTROY) if outright else plan
    search = OrderSearch(searched, sides, goal, budgets.DIVISION_HURRY)
    found = search.best()
    best = score(found.plan._replace(objective=plan.objective))
    return best._replace(work=best.work + search.evaluator.spent, proven=found.proven)


def strength(unit: Unit, attacking: bool = True) -> float:
    """A rough measure of a unit, which only tells a search where to begin."""
    pips = unit.attack * unit.attack_dice if attacking else unit.defence * unit.defence_dice
    return pips + HIT_POINT_STRENGTH * (unit.hit_points - unit.damage)


def strength_of(force: Force, attacking: bool) -> float:
    return sum([count * strength(unit, attacking) for unit, count in force.troops])
