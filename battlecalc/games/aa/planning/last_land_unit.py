"""Whether an attack that we made up loses its last land unit last. It does if that serves it."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core import progress
from battlecalc.core.chain import MARGIN
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.plan import Plan


def with_land_kept(plan: Plan, goal: str, waves: Sequence[int], answers: Sequence[int]) -> Plan:
    """The plan in which each of these waves and answers keeps a land unit only if that pays.

    `waves` and `answers` are indices into the plan's lists, and each keeps one so far. If the goal
    is to win, a side's last attack is left alone: without a land unit it has failed.
    """
    counters = plan.counters or []
    if goal == WIN:
        waves = [at for at in waves if at < len(plan.waves) - 1]
        answers = [at for at in answers if at < len(counters) - 1]
    waves = [at for at in waves if plan.waves[at].could_keep_land]
    answers = [at for at in answers if counters[at].could_keep_land]
    if not (waves or answers):
        return plan

    # The later attacks choose first, since the earlier ones can allow for that.
    value = _value(plan, goal)
    for at in reversed(answers):
        other = plan._replace(counters=_not_keeping(plan.counters or [], at))
        other_value = _value(other, goal)
        if other_value < value - MARGIN:  # The enemy chooses, and wants the value low.
            plan, value = other, other_value
    for at in reversed(waves):
        other = plan._replace(waves=_not_keeping(plan.waves, at))
        other_value = _value(other, goal)
        if other_value > value + MARGIN:
            plan, value = other, other_value
    return plan


def _not_keeping(forces: list[Force], at: int) -> list[Force]:
    """The same forces, but the one at that index keeps no land unit to the last."""
    return [*forces[:at], forces[at]._replace(keep_land=0), *forces[at + 1 :]]


def _value(plan: Plan, goal: str) -> float:
    """What the plan is worth to the attacker, solved as a search would solve it."""
    from battlecalc.games.aa.planning.evaluator import ROUGH_SAMPLES, score

    samples = ROUGH_SAMPLES if plan.tactics.method.samples else 0
    quicker = plan.in_floats().with_method(samples=samples)
    with progress.unwatched():
        return score(quicker).towards(goal, attacking=True)
