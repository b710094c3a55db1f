"""Weighing the candidates of a search: quickly, each once, and within a budget of work."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import Generic, NamedTuple, TypeVar

from battlecalc.core import progress
from battlecalc.core.method import preferring
from battlecalc.games.aa.options import SWING
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.waves import Aftermath

C = TypeVar("C", bound=Hashable)

COARSE = 1e-6
"""What a search among large battles lets each solve drop. Its answer is then solved in full."""

TINY_BATTLE = 8
"""Up to so many units in all, NumPy is not worth importing even for many solves."""

SETTING_UP = 0.0015

ROUGH_SAMPLES = 1_500
NOISE = 0.02
"""About the most by which so many sampled battles mistake a chance."""


class Score(NamedTuple):
    success: float
    withstood: float
    swing: float
    """After the counter-attack, if there is one. For a raid, with its damage."""
    work: float = 0
    """An estimate in seconds, counted from the solve's steps and so the same every time."""
    sampled: bool = False

    def towards(self, goal: str, attacking: bool) -> float:
        """Higher is better for that side."""
        value = self.swing if goal == SWING else self.success
        return value if attacking else -value


def score(plan: Plan) -> Score:
    if plan.raid:
        from battlecalc.games.aa.combat.raids import Raid

        raid = Raid(plan.waves[0], plan.defence, plan.raid, plan.tactics)
        through = raid.damage.by(bool)
        net = raid.damage.mean(int) + raid.swings().mean(int)
        return Score(through[True], through[False], net, SETTING_UP * len(raid.sorties.chances))
    after = Aftermath(plan)
    swing = after.swings().mean(int) - (after.reply.swing if after.reply else 0)
    return Score(after.success, after.withstood, swing, after.work + SETTING_UP, after.sampled)


def in_floats(plan: Plan) -> Plan:
    return plan.with_method(exact=False, trace=False, drawn=False)


class Judge(Generic[C]):
    """Counting work rather than time gives the same answer on any machine."""

    def __init__(self, plan_for: Callable[[C], Plan], first: C) -> None:
        self.plan_for = plan_for
        plan = plan_for(first)
        units = sum([count for _, count in (*plan.attackers(), *plan.defenders())])
        self.backend = "scalar" if units <= TINY_BATTLE else "vector"
        self.may_drop = plan.tactics.method.may_drop
        self.samples = plan.tactics.method.samples and ROUGH_SAMPLES
        self.scores: dict[C, Score] = {}
        self.spent = 0.0
        self.budget = float("inf")
        self.first = self(first)

    def allow(self, budget: float, may_drop: float = 0) -> None:
        """Set the work that is left, and how coarse a solve may be."""
        self.spent, self.budget, self.may_drop = 0, budget, max(self.may_drop, may_drop)

    @property
    def sampled(self) -> bool:
        """Whether any candidate was, so that nothing is proven."""
        return any(each.sampled for each in self.scores.values())

    @property
    def is_spent(self) -> bool:
        return self.spent >= self.budget

    def __call__(self, candidate: C) -> Score:
        known = self.scores.get(candidate)
        if known is None:
            plan = in_floats(self.plan_for(candidate)).with_method(
                may_drop=self.may_drop, samples=self.samples
            )
            progress.report(min(1, self.spent / self.budget))
            with progress.unwatched(), preferring(self.backend):  # type: ignore[arg-type]
                known = self.scores[candidate] = score(plan)
            self.spent += known.work
        return known
