"""What is enough: the cheapest purchase that gives one side a certain chance."""

from __future__ import annotations

from bisect import bisect_left

from battlecalc.games.aa.advice.buying import FEWEST_SOLVES, Buying
from battlecalc.games.aa.advice.mix_search import RUNNERS_UP, MixSearch, changed, is_part_of
from battlecalc.games.aa.advice.sweep import Figure
from battlecalc.games.aa.options import WIN, AdviceOptions
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common import budgets
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Mix, Score
from battlecalc.games.common.target import Target


class BuyingEnough(Buying):
    """The search for the cheapest purchase that reaches a target.

    The budget falls to the cost of each purchase that will do, since none dearer can be best. A
    unit more can lower the odds, so a proof must weigh every purchase within that budget.
    """

    def __init__(
        self, plan: Plan, wanted: AdviceOptions, target: Target, named: list[Unit]
    ) -> None:
        super().__init__(plan, wanted, WIN, named)
        self.target = target
        # A table's rounding cannot tell what is certain from what is nearly so.
        self.evaluator.uses_tables = not target.certain

    def chance(self, score: Score) -> float:
        """Unlike a plain purchase, this counts a defender's chance as --hold does."""
        return MixSearch.chance(self, score)

    def failure(self, mix: Mix) -> float:
        return self.failure_beside(self.target, mix)

    def value(self, mix: Mix) -> float:
        return -self.failure(mix)

    def merit(self, mix: Mix) -> float:
        return -log_odds(self.failure(mix))

    def will_do(self, mix: Mix) -> bool:
        return self.is_allowed(mix) and self.target.allows(self.failure(mix))

    def best(self) -> tuple[list[Mix], bool]:
        """The cheapest that will do, or else the nearest; its runners-up; and if it is proven."""
        figure = Figure.SUCCESS if self.attacking else Figure.WITHSTOOD
        self._try_single_types()
        weighed_all = self.weigh_all(figure) is not None
        if not weighed_all:
            self.search()
            self._spend_less()
            weighed_all = self.weigh_all(figure) is not None
        found = self._enough() or self.ranked(self.allowed_so_far())
        return found, weighed_all and self.evaluator.can_prove

    def _try_single_types(self) -> None:
        """Lower the budget to what is enough of any one type. That takes few solves to find."""
        if self.will_do(self.nothing):
            self.budget = 0
        cheapest_first = sorted(range(len(self.costs)), key=lambda kind: self.costs[kind])
        for kind in cheapest_first:
            counts = range(self.most[kind] + 1)
            rising = [changed(self.nothing, kind, count) for count in counts]
            if self.will_do(rising[-1]):
                # A binary search finds the fewest that will do.
                fewest = bisect_left(rising, True, key=self.will_do)
                self.budget = self.cost(rising[fewest])

    def _enough(self) -> list[Mix]:
        """The scored purchases that will do, cheapest first, but none that only adds to another."""
        mixes = list(filter(self.will_do, list(self.evaluator.scores)))
        mixes.sort(key=lambda mix: (self.cost(mix), self.failure(mix), mix))
        found: list[Mix] = []
        for mix in mixes:
            adds = any(is_part_of(other, mix) for other in found)
            if not adds and len(found) <= RUNNERS_UP:
                found.append(mix)
        return found

    def _spend_less(self) -> None:
        """Again and again, look for a purchase that will do for less than the cheapest so far."""
        self.begin_search(budgets.BUYING_SEARCH, FEWEST_SOLVES)
        while found := self._enough():
            cheapest = found[0]
            cost = self.cost(cheapest)
            is_beaten = False
            if cost and not self.evaluator.budget.is_spent:
                self.budget = cost - 1  # Only a cheaper purchase is allowed while we look.
                is_beaten = self._finds_one_near(cheapest)
            self.budget = cost
            if not is_beaten:
                return

    def _finds_one_near(self, too_dear: Mix) -> bool:
        """Whether a purchase within the budget is found that will do, starting from this one.

        It drops the unit that is least missed, and then trades for as long as that helps.
        """
        one_fewer = [changed(too_dear, kind, -1) for kind, count in enumerate(too_dear) if count]
        allowed = list(filter(self.is_allowed, one_fewer))
        self.evaluator.score_all(allowed)
        mix = max(allowed, key=self.value, default=None)
        while mix is not None:
            if self.will_do(mix):
                return True
            if self.evaluator.budget.is_spent:
                return False
            mix = self.trade(mix, step=1)
        return False
