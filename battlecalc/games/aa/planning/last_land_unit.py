"""Choosing whether an attack that the program made up should lose its last land unit last.

Keeping one makes a capture likelier, but loses dearer aircraft in its place.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core import progress
from battlecalc.core.chain import MARGIN
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common.score import Goal


def keep_land_where_it_pays(
    plan: Plan, goal: Goal, wave_indices: Sequence[int], counter_indices: Sequence[int]
) -> Plan:
    """Return the plan in which each of these attacks keeps a land unit only if that serves it.

    The indices are into `plan.waves` and `plan.counters`, of attacks that now keep a land unit.
    Each is tried without, and the change stays if its side gains more than rounding (MARGIN).
    """
    waves_to_try = _indices_worth_trying(plan.waves, wave_indices, goal)
    counters_to_try = _indices_worth_trying(plan.counters or [], counter_indices, goal)
    if not (waves_to_try or counters_to_try):
        return plan

    # The later attacks choose first, since the earlier ones can allow for that.
    value = _attackers_value(plan, goal)
    for index in reversed(counters_to_try):
        trial = plan._replace(counters=_stop_keeping_land(plan.counters or [], index))
        trial_value = _attackers_value(trial, goal)
        if trial_value < value - MARGIN:  # The enemy chooses, and wants the value low.
            plan, value = trial, trial_value
    for index in reversed(waves_to_try):
        trial = plan._replace(waves=_stop_keeping_land(plan.waves, index))
        trial_value = _attackers_value(trial, goal)
        if trial_value > value + MARGIN:
            plan, value = trial, trial_value
    return plan


def _indices_worth_trying(attacks: list[Force], indices: Sequence[int], goal: Goal) -> list[int]:
    """Return those of the indices whose attack might do better by not keeping a land unit."""
    worth_trying = []
    for index in indices:
        if not attacks[index].could_keep_land:
            continue  # It lacks land units or aircraft, so keeping a land unit changes nothing.
        is_last_attack = index == len(attacks) - 1
        if goal == Goal.WIN and is_last_attack:
            continue  # Only taking the territory counts, and no later attack can do that instead.
        worth_trying.append(index)
    return worth_trying


def _stop_keeping_land(attacks: list[Force], index: int) -> list[Force]:
    """Return a copy of the list, in which the attack at that index keeps no land unit."""
    changed = list(attacks)
    changed[index] = attacks[index]._replace(keep_land=0)
    return changed


def _attackers_value(plan: Plan, goal: Goal) -> float:
    """Return what the plan is worth to the attacker, solved as quickly as a search would."""
    from battlecalc.games.aa.planning.evaluator import ROUGH_SAMPLES, score

    may_be_sampled = plan.tactics.method.samples > 0
    samples = ROUGH_SAMPLES if may_be_sampled else 0
    quicker = plan.in_floats().with_method(samples=samples)
    with progress.unwatched():
        return score(quicker).towards(goal, attacking=True)
