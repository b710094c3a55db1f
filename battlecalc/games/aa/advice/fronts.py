"""One battle of a divided turn, as the search for a division weighs it."""

from __future__ import annotations

from collections.abc import Callable

from battlecalc.games.aa.advice.judge import ROUGH_SAMPLES, TINY_BATTLE, score_on
from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.dividing.problem import Mix, Weight


def weigher(plan: Plan, force_for: Callable[[Mix], Force]) -> Callable[[Mix], Weight]:
    samples = plan.tactics.method.samples and ROUGH_SAMPLES
    plan = plan.in_floats().with_method(samples=samples)

    def weigh(mix: Mix) -> Weight:
        force = force_for(mix)
        tiny = size([*force.troops, *plan.defence.troops]) <= TINY_BATTLE
        found = score_on("scalar" if tiny else "vector", plan.with_side(True, force))
        return Weight(found.success, found.swing, found.work, found.sampled)

    return weigh


def strength(unit: Unit, attacking: bool = True) -> float:
    pips = unit.attack * unit.attack_dice if attacking else unit.defence * unit.defence_dice
    return pips + 2 * (unit.hit_points - unit.damage)


def strength_of(force: Force, attacking: bool) -> float:
    return sum([count * strength(unit, attacking) for unit, count in force.troops])
