"""What the searches for a part of a force, and for a purchase, have in common."""

from __future__ import annotations

from collections.abc import Iterable
from math import sqrt
from operator import le, mul
from typing import NamedTuple

from battlecalc.games.aa.armies.decks import has_decks
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import COARSE, SAMPLING_ERROR, Evaluator
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR
from battlecalc.games.common import budgets
from battlecalc.games.common.armies import totals
from battlecalc.games.common.score import Mix, Score
from battlecalc.games.common.target import Target
from battlecalc.story import Army

RUNNERS_UP = 3
"""So many alternatives are shown beside the best."""

FEW_TYPES = 10
MANY_TYPES = 16
"""Beyond each of these, trades are kept smaller, or there would be too many to list."""

MOST_STEPS_TRADED, MOST_STEPS_BEYOND_FEW = 4, 2
"""A trade changes one type by up to so many steps: fewer if there are more than FEW_TYPES."""

MOST_TYPES_TRADED, MOST_TYPES_BEYOND_MANY = 3, 2
"""A trade changes up to so many types: fewer if there are more than MANY_TYPES."""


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
        return self.evaluator.typical_work > budgets.LARGE_BATTLE and not self.plan.tactics.at_sea

    def force_for(self, mix: Mix) -> Force:
        raise NotImplementedError

    def plan_for(self, mix: Mix) -> Plan:
        return self.evaluator.plan_for(mix)

    def army(self, mix: Mix) -> Army:
        return totals(zip(self.names, mix, strict=True))

    def cost(self, mix: Mix) -> int:
        return sum(map(mul, mix, self.costs))

    def score_first(self, mix: Mix) -> None:
        """Score the first mix by a single solve. Budgets are judged by its work, not a table's."""
        self.evaluator.uses_tables = False
        self.evaluator.score(mix)
        self.evaluator.uses_tables = True

    def begin_search(self, budget: float, fewest_solves: int) -> None:
        """Allow that much work, or so many solves if that is more."""
        work = self.evaluator.typical_work
        self.evaluator.budget.allow(max(budget, fewest_solves * work))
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
        """The chance that the mix fails, known well enough to be compared with the target."""
        score = self.evaluator.score(mix)
        failure = 1 - self.chance(score)
        if score.sampled:
            # Err on the safe side. The error is SAMPLING_ERROR at 50%, and shrinks from there.
            error = 2 * SAMPLING_ERROR * sqrt(failure * (1 - failure))
            return min(1, failure + error)
        if score.dropped <= COARSE:
            return failure
        # A rough solve has dropped some battles, each of which may or may not be a failure.
        least_failure = failure - score.dropped
        is_too_close = target.allows(least_failure) and not target.allows(failure)
        if is_too_close:
            self.evaluator.score_finely(mix)
            return self.failure_beside(target, mix)
        # The dropped battles are taken to fail as often as the others.
        return max(0, least_failure) / (1 - score.dropped)

    def merit(self, mix: Mix) -> float:
        """The merit of a mix is a figure that grows about evenly with an army."""
        raise NotImplementedError

    def trades(self, mix: Mix, most: Mix, step: int, money: int) -> list[Trade]:
        """The trades that cost at most `money` more, in steps of `step` units, up to `most`."""
        most_steps = MOST_STEPS_TRADED if len(mix) <= FEW_TYPES else MOST_STEPS_BEYOND_FEW
        most_types = MOST_TYPES_TRADED if len(mix) <= MANY_TYPES else MOST_TYPES_BEYOND_MANY
        reach = most_steps * step
        # Type by type, each trade so far is extended by every change in that type.
        trades = [Trade(changes=(), cost=0, gain=0.0)]
        for kind, slope in enumerate(self._slopes(mix, most, step)):
            unfinished = [trade for trade in trades if len(trade.changes) < most_types]
            for by in range(-reach, reach + 1, step):
                if by == 0 or not 0 <= mix[kind] + by <= most[kind]:
                    continue
                price = by * self.costs[kind]
                worth = by * slope
                for changes, cost, gain in unfinished:
                    trades.append(Trade((*changes, (kind, by)), cost + price, gain + worth))
        return [trade for trade in trades if trade.changes and trade.cost <= money]

    def _slopes(self, mix: Mix, most: Mix, step: int) -> list[float]:
        """The merit that one unit of each type adds, measured by a step down or else a step up."""
        steps = {}
        for kind, count in enumerate(mix):
            fewer = -min(step, count)
            more = min(step, most[kind] - count)
            for by in (fewer, more):
                if by and self.can_be_scored(changed(mix, kind, by)):
                    steps[kind] = by
                    break
        self.evaluator.score_all([changed(mix, kind, by) for kind, by in steps.items()])
        slopes = [0.0] * len(mix)
        for kind, by in steps.items():
            slopes[kind] = (self.merit(changed(mix, kind, by)) - self.merit(mix)) / by
        return slopes


def changed(mix: Mix, kind: int, by: int) -> Mix:
    """The mix with so many more of one type."""
    return (*mix[:kind], mix[kind] + by, *mix[kind + 1 :])


def is_part_of(mix: Mix, other: Mix) -> bool:
    """Whether the other mix has at least as many of every type."""
    return all(map(le, mix, other))
