"""Choosing whether an attack that the program made up should lose its last land unit last.

Keeping one makes a capture likelier, but loses dearer aircraft in its place.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core import progress
from battlecalc.core.chain import MARGIN
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.plan import Plan


def keep_land_where_it_pays(
    plan: Plan, goal: str, waves: Sequence[int], counters: Sequence[int]
) -> Plan:
    """Return the plan in which each of these attacks keeps a land unit only if that serves it.

    `waves` and `counters` are indices into the plan's lists. Each of them keeps one so far.
    """
    waves = _with_a_choice(plan.waves, waves, goal)
    counters = _with_a_choice(plan.counters or [], counters, goal)
    if not (waves or counters):
        return plan

    # The later attacks choose first, since the earlier ones can allow for that.
    value = _attackers_value(plan, goal)
    for index in reversed(counters):
        trial = plan._replace(counters=_stop_keeping_land(plan.counters or [], index))
        trial_value = _attackers_value(trial, goal)
        if trial_value < value - MARGIN:  # The enemy chooses, and wants the value low.
            plan, value = trial, trial_value
    for index in reversed(waves):
        trial = plan._replace(waves=_stop_keeping_land(plan.waves, index))
        trial_value = _attackers_value(trial, goal)
        if trial_value > value + MARGIN:
            plan, value = trial, trial_value
    return plan


def _with_a_choice(attacks: list[Force], indices: Sequence[int], goal: str) -> list[int]:
    """Return those of the indices whose attack might do better by not keeping a land unit."""
    if goal == WIN:
        # A side's last attack must keep one: without a land unit, that side has failed.
        indices = [index for index in indices if index < len(attacks) - 1]
    return [index for index in indices if attacks[index].could_keep_land]


def _stop_keeping_land(attacks: list[Force], index: int) -> list[Force]:
    """Return a copy of the list, in which the attack at that index keeps no land unit."""
    changed = list(attacks)
    changed[index] = attacks[index]._replace(keep_land=0)
    return changed


def _attackers_value(plan: Plan, goal: str) -> float:
    """Return what the plan is worth to the attacker, solved as quickly as a search would."""
    from battlecalc.games.aa.planning.evaluator import ROUGH_SAMPLES, score

    samples = ROUGH_SAMPLES if plan.tactics.method.samples else 0
    quicker = plan.in_floats().with_method(samples=samples)
    with progress.unwatched():
        return score(quicker).towards(goal, attacking=True)
