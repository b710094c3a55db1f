"""Where an army falls short of its target: another way to fight that would reach it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from battlecalc.errors import LimitError
from battlecalc.games.aa.advice.orders import OrderSearch
from battlecalc.games.aa.advice.side_orders import USUAL_ORDER
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import OrdersWanted
from battlecalc.games.common.score import Goal
from battlecalc.games.common.target import Target

MOST_WORK_TO_SEARCH = 0.01
"""Where one solve is more work than this, a search for an order would take seconds unasked."""


class Remedy(NamedTuple):
    change: str
    """What the player would type, as in `with --keep-land 1`."""
    chance: float


class _ChangedPlan(NamedTuple):
    change: str
    """What the player would type to get this plan."""
    plan: Plan


def find_remedy(
    plan: Plan, attacking: bool, target: Target, order_is_best: bool, work_of_a_solve: float
) -> Remedy | None:
    """Return the simplest change of tactics with which this side reaches the target, if any.

    `order_is_best` says that the side's best order of loss was searched for already.
    """
    plan = plan.in_floats()
    # These are generators, so that a change is made only when the simpler ones have failed.
    kinds_of_change = []
    if attacking:
        kinds_of_change.append(_changes_of_attack(plan))
    if not order_is_best:
        kinds_of_change.append(_changes_of_order(plan, attacking, work_of_a_solve))
    # A remedy is only a hint, so one that is too large to solve must not spoil the answer.
    with suppress(LimitError):
        for change, changed_plan in chain.from_iterable(kinds_of_change):
            new_score = score(changed_plan)
            chance = new_score.success if attacking else new_score.withstood
            if target.allows_failure(1 - chance):
                return Remedy(change, chance)
    return None


def _changes_of_attack(plan: Plan) -> Iterator[_ChangedPlan]:
    """Yield the plan with a land unit kept, and with no retreat, where those change anything."""
    # A wave `could_keep_land` if it has aircraft to lose before its last land unit.
    could_start_keeping = any(wave.could_keep_land and not wave.keep_land for wave in plan.waves)
    if could_start_keeping and plan.objective is Objective.TAKE:
        waves = [wave._replace(keep_land=1) for wave in plan.waves]
        yield _ChangedPlan("with --keep-land 1", plan._replace(waves=waves))
    tactics = plan.tactics.never_retreating()
    if tactics != plan.tactics:
        yield _ChangedPlan("with no retreat", plan._replace(tactics=tactics))


def _changes_of_order(
    plan: Plan, attacking: bool, work_of_a_solve: float
) -> Iterator[_ChangedPlan]:
    """Yield the plan with this side's usual order of loss, and then its best if that is quick."""
    option = "--att-lose" if attacking else "--def-lose"
    if plan.side(attacking).order != USUAL_ORDER:
        plan = _with_usual_order(plan, attacking)
        yield _ChangedPlan(f"with {option} usual", plan)
    if work_of_a_solve <= MOST_WORK_TO_SEARCH:
        wanted = OrdersWanted(attacker=attacking, defender=not attacking)
        best = OrderSearch(plan, wanted, goal=Goal.WIN).best()
        yield _ChangedPlan(f"with {option} best", best.plan)


def _with_usual_order(plan: Plan, attacking: bool) -> Plan:
    """Return the plan with the usual order of loss for every wave, or for the defence."""
    if attacking:
        return plan._replace(waves=[wave._replace(order=USUAL_ORDER) for wave in plan.waves])
    return plan._replace(defence=plan.defence._replace(order=USUAL_ORDER))
