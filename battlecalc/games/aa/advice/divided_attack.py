"""One battle of a divided turn, as the search for a division weighs it.

That search shares an army among several attacks. A *mix* is the counts that one of them gets.
To *keep* a land unit is to lose it only after the aircraft, so that it lives to take the territory.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache, partial

from battlecalc.games.aa.advice.orders import OrderSearch
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import Evaluator, Solve, Varying, score
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import OrdersWanted, Question
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common import budgets
from battlecalc.games.common.score import Goal, Mix, Score

NEARLY_SURE = 0.999
"""An attack with this chance so seldom loses its last land unit that a search need not ask."""

HIT_POINT_STRENGTH = 2
"""The pips that a hit point counts for, in a first guess at which of two armies is the stronger."""


def evaluator_for(
    plan: Plan, force_for: Callable[[Mix], Force], solve: Solve = score
) -> Evaluator[Mix]:
    """Make an evaluator that scores the plan's battle with `force_for(mix)` as its attackers."""

    def plan_for(mix: Mix) -> Plan:
        return with_attack(plan, force_for(mix))

    evaluator = Evaluator(plan_for, solve, Varying.FIRST_WAVE)
    if plan.is_countered:
        # With counter-attacks, setting up each army takes long enough to be worth counting.
        evaluator.extra_work = budgets.COUNTERED_ARMY
    return evaluator


class KeepingLandIfBetter:
    """An evaluator that scores each army with a land unit kept to the last, and without."""

    def __init__(self, plan: Plan, force_for: Callable[[Mix], Force], goal: Goal) -> None:
        # Both evaluators ask for the same force, one after the other, so the last one is cached.
        self.force_for = lru_cache(maxsize=1)(force_for)
        self.goal = goal
        self._keeping_none = self._new_evaluator(plan, keep_land=0)
        self._keeping_one = self._new_evaluator(plan, keep_land=1)
        self.scores: dict[Mix, Score] = {}
        self._is_hurried = False

    def _new_evaluator(self, plan: Plan, keep_land: int) -> Evaluator[Mix]:
        """Make an evaluator whose armies all keep this many land units to the last."""
        attack = plan.waves[0]._replace(keep_land=keep_land)
        return evaluator_for(plan.with_side(attacking=True, force=attack), self.force_for)

    @property
    def spent(self) -> float:
        return self._keeping_none.spent + self._keeping_one.spent

    @property
    def can_prove(self) -> bool:
        """Whether every score is good enough for a proof. In a hurry, some may be too low."""
        return self._keeping_none.can_prove and self._keeping_one.can_prove and not self._is_hurried

    def hurry(self) -> None:
        """From now on, do not try keeping a land unit in an army that nearly always wins."""
        self._is_hurried = True

    def score(self, mix: Mix) -> Score:
        """Return the better of the army's two scores, which is worked out only the first time."""
        if mix not in self.scores:
            self.scores[mix] = self._better_score(mix)
        return self.scores[mix]

    def _better_score(self, mix: Mix) -> Score:
        """Score the army with no land unit kept and, if that could be beaten, with one."""
        none_kept = self._keeping_none.score(mix)
        chance_of_taking = none_kept.before_counter  # It is the success before any counter-attack.
        if self._is_hurried and chance_of_taking >= NEARLY_SURE:
            return none_kept
        if not self.force_for(mix).could_keep_land:
            return none_kept  # It lacks either land units, or aircraft to lose before them.
        one_kept = self._keeping_one.score(mix)
        return max(none_kept, one_kept, key=self._value_to_attacker)

    def _value_to_attacker(self, army_score: Score) -> float:
        return army_score.towards(self.goal, attacking=True)


def with_attack(plan: Plan, force: Force) -> Plan:
    """Return the plan with this force as its first wave, which keeps land as the old one did."""
    attack = force._replace(keep_land=plan.waves[0].keep_land)
    plan = plan.with_side(attacking=True, force=attack)
    # The objective depends on the attackers: with no land unit, they cannot aim to take the place.
    return plan._replace(objective=objective_of(plan.waves, plan.tactics.at_sea))


def solve_as_asked(question: Question) -> Solve:
    """Return a function that scores a plan as the question would: with any `best` orders."""
    if not any(question.best_orders):
        return score
    # The function may be sent to another process, so it is given only what it needs.
    return partial(
        _score_with_best_orders,
        wanted=question.best_orders,
        goal=question.goal,
        must_sink_all=question.wants_outright_win,
    )


def _score_with_best_orders(
    plan: Plan, wanted: OrdersWanted, goal: Goal, must_sink_all: bool
) -> Score:
    """Search for the best orders of loss, and return the plan's score with them.

    If `must_sink_all`, the orders are chosen for that, but the score is for the plan's objective.
    """
    searched_plan = plan._replace(objective=Objective.DESTROY) if must_sink_all else plan
    # A division does this for each of many armies, so each gets only a part of the usual budget.
    search = OrderSearch(searched_plan, wanted, goal, budget_divisor=budgets.DIVISION_ORDER_DIVISOR)
    orders = search.best()
    best = score(orders.plan._replace(objective=plan.objective))
    work_of_search = search.evaluator.spent
    return best._replace(work=best.work + work_of_search, proven=orders.proven)


def strength(unit: Unit, attacking: bool = True) -> float:
    """Return a rough measure of a unit's firepower and health, to tell a search where to begin."""
    pips = unit.attack * unit.attack_dice if attacking else unit.defence * unit.defence_dice
    hit_points_left = unit.hit_points - unit.damage
    return pips + HIT_POINT_STRENGTH * hit_points_left


def strength_of(force: Force, attacking: bool) -> float:
    return sum([count * strength(unit, attacking) for unit, count in force.troops])
