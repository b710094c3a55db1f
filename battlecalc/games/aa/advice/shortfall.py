"""Where an army falls short of its target: another way to fight that would reach it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from battlecalc.errors import LimitError
from battlecalc.games.aa.advice.orders import OrderSearch
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common.target import Target

MOST_WORK_TO_SEARCH = 0.01
"""Where one solve is more work than this, a search for an order would take seconds unasked."""


class Remedy(NamedTuple):
    change: str
    """What the player would type, as in `with --keep-land 1`."""
    chance: float


def remedy(
    plan: Plan, attacking: bool, target: Target, order_is_best: bool, work: float
) -> Remedy | None:
    """The simplest change with which this side would reach the target. `work` is of one solve."""
    # A battle that is too large to solve in another way still has its own answer.
    with suppress(LimitError):
        for change, other in _changes(plan.in_floats(), attacking, order_is_best, work):
            found = score(other)
            chance = found.success if attacking else found.withstood
            if target.allows(1 - chance):
                return Remedy(change, chance)
    return None


def _changes(
    plan: Plan, attacking: bool, order_is_best: bool, work: float
) -> Iterator[tuple[str, Plan]]:
    """The changes of tactics to try, each as the player would type it and as a plan.

    Each is made only when those before it have failed, since the last takes a search.
    """
    if attacking:
        could_keep = any(wave.could_keep_land and not wave.keep_land for wave in plan.waves)
        if could_keep and plan.objective is Objective.TAKE:
            waves = [wave._replace(keep_land=1) for wave in plan.waves]
            yield "with --keep-land 1", plan._replace(waves=waves)
        tactics = plan.tactics.never_retreating()
        if tactics != plan.tactics:
            yield "with no retreat", plan._replace(tactics=tactics)
    if order_is_best:
        return
    option = "--att-lose" if attacking else "--def-lose"
    usual = OrderOfLoss(listed=False)
    if plan.side(attacking).order != usual:
        plan = _with_order(plan, attacking, usual)
        yield f"with {option} usual", plan
    if work <= MOST_WORK_TO_SEARCH:
        search = OrderSearch(plan, sides=(attacking, not attacking), goal=WIN)
        yield f"with {option} best", search.best().plan


def _with_order(plan: Plan, attacking: bool, order: OrderOfLoss) -> Plan:
    if attacking:
        return plan._replace(waves=[wave._replace(order=order) for wave in plan.waves])
    return plan._replace(defence=plan.defence._replace(order=order))
