"""What the searches for a part of a force, and for a purchase, have in common."""

from __future__ import annotations

from collections.abc import Iterable
from math import sqrt
from operator import mul
from typing import NamedTuple

from battlecalc.games.aa.armies.decks import has_decks
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import COARSE, NOISE, Evaluator
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR
from battlecalc.games.common import budgets
from battlecalc.games.common.armies import totals
from battlecalc.games.common.score import Score
from battlecalc.games.common.target import Target
from battlecalc.story import Army

Mix = tuple[int, ...]
"""How many there are of each type of unit that a search can choose."""

RUNNERS_UP = 3

LARGE_BATTLE = 0.02
"""The work of a solve from which a battle is large."""

FEW_TYPES = 10
MANY_TYPES = 16
"""Beyond each of these, trades are kept smaller, or there would be too many to list."""


class Trade(NamedTuple):
    """A change in a few of a mix's types. There are too many to solve, so `gain` ranks them."""

    changes: tuple[tuple[int, int], ...]
    """Each type that changes, and by how many units."""
    cost: int
    gain: float
    """The likely change in merit, if each unit is worth what the last of its type was."""

    @property
    def size(self) -> int:
        return sum([abs(by) for _, by in self.changes])

    def made_on(self, mix: Mix) -> Mix:
        for kind, by in self.changes:
            mix = changed(mix, kind, by)
        return mix


class MixSearch:
    """A search for how many of each of some types one side should have."""

    names: list[str]
    costs: list[int]

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.plan = plan
        self.attacking = attacking
        self.force = plan.side(attacking)
        self.side = "attacker" if attacking else "defender"
        self.needs_decks = plan.tactics.at_sea and not attacking
        self.evaluator = Evaluator.for_side(plan, attacking, self.force_for)

    @property
    def is_large(self) -> bool:
        """On land, a large battle is slow to solve, but a trade's likely gain is seldom far out."""
        return self.evaluator.typical_work > LARGE_BATTLE and not self.plan.tactics.at_sea

    def force_for(self, mix: Mix) -> Force:
        raise NotImplementedError

    def plan_for(self, mix: Mix) -> Plan:
        return self.evaluator.plan_for(mix)

    def army(self, mix: Mix) -> Army:
        return totals(zip(self.names, mix, strict=True))

    def cost(self, mix: Mix) -> int:
        return sum(map(mul, mix, self.costs))

    def score_first(self, mix: Mix) -> None:
        """Budgets are judged by the first score, so it must not bear the cost of a new table."""
        self.evaluator.uses_tables = False
        self.evaluator.score(mix)
        self.evaluator.uses_tables = True

    def begin_search(self, budget: float, fewest_solves: int) -> None:
        """Allow that much work, or so many solves if that is more."""
        work = self.evaluator.typical_work
        self.evaluator.allow(max(budget, fewest_solves * work))
        # Each outcome of AA fire needs rows of its own, which a few candidates do not repay.
        has_guns = self.plan.side(not self.attacking).army(lambda unit: unit.anti_air)
        aircraft = self.force.army(lambda unit: unit.domain == AIR)
        if has_guns and len(aircraft) > 1 and work > budgets.WORTH_A_WORKER:
            self.evaluator.uses_tables = False

    def unscored(self, mixes: Iterable[Mix]) -> list[Mix]:
        return [mix for mix in mixes if mix not in self.evaluator.scores]

    def can_be_scored(self, mix: Mix) -> bool:
        """Whether the evaluator may be asked about it, even if it is no answer."""
        return True

    def is_allowed(self, mix: Mix) -> bool:
        """Aircraft that defend at sea need a deck."""
        return not self.needs_decks or has_decks(self.force_for(mix), self.force)

    def chance(self, score: Score) -> float:
        """This side's chance, as --need or --hold counts it."""
        return score.success if self.attacking else score.withstood

    def failure_beside(self, target: Target, mix: Mix) -> float:
        """The chance that it fails. A rough score is refined if the target lies within it."""
        score = self.evaluator.score(mix)
        most = 1 - self.chance(score)
        if score.sampled:
            return min(1, most + 2 * NOISE * sqrt(most * (1 - most)))
        if score.dropped <= COARSE:
            return most
        if target.allows(most - score.dropped) and not target.allows(most):
            self.evaluator.score_finely(mix)
            return self.failure_beside(target, mix)
        return max(0, most - score.dropped) / (1 - score.dropped)

    def merit(self, mix: Mix) -> float:
        """The merit of a mix is a figure that grows about evenly with an army."""
        raise NotImplementedError

    def trades(self, mix: Mix, most: Mix, step: int, money: int) -> list[Trade]:
        """The trades that take at most so much more money, in whole steps of units."""
        reach = 4 if len(mix) <= FEW_TYPES else 2
        most_types = 3 if len(mix) <= MANY_TYPES else 2
        trades = [Trade((), 0, 0.0)]
        for kind, slope in enumerate(self._slopes(mix, most, step)):
            unfinished = [trade for trade in trades if len(trade.changes) < most_types]
            for by in range(-reach * step, reach * step + 1, step):
                if by and 0 <= mix[kind] + by <= most[kind]:
                    price, worth = by * self.costs[kind], by * slope
                    for changes, cost, gain in unfinished:
                        trades.append(Trade((*changes, (kind, by)), cost + price, gain + worth))
        return [trade for trade in trades if trade.changes and trade.cost <= money]

    def _slopes(self, mix: Mix, most: Mix, step: int) -> list[float]:
        """What one more of each type is worth, measured a step away on whichever side it can be."""
        steps = {}
        for kind, count in enumerate(mix):
            for by in (-min(step, count), min(step, most[kind] - count)):
                if by and self.can_be_scored(changed(mix, kind, by)):
                    steps[kind] = by
                    break
        self.evaluator.score_all([changed(mix, kind, by) for kind, by in steps.items()])
        slopes = [0.0] * len(mix)
        for kind, by in steps.items():
            slopes[kind] = (self.merit(changed(mix, kind, by)) - self.merit(mix)) / by
        return slopes


def changed(mix: Mix, kind: int, by: int) -> Mix:
    return (*mix[:kind], mix[kind] + by, *mix[kind + 1 :])
