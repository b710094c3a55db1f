"""What is enough: the cheapest purchase that gives one side a certain chance.

A purchase is a *mix*: a count for each type on the menu. A *kind* is an index into it. A *trade*
swaps a few units for others. A *sweep* finds one `Figure` for many purchases at once.
"""

from __future__ import annotations

from bisect import bisect_left

from battlecalc.games.aa.advice.buying import FEWEST_SOLVES, Buying
from battlecalc.games.aa.advice.mix_search import (
    RUNNERS_UP,
    BestMixes,
    MixSearch,
    add_units,
    only_adds_to,
)
from battlecalc.games.aa.advice.sweep import Figure
from battlecalc.games.aa.options import AdviceOptions
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common import budgets
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Goal, Mix, Score
from battlecalc.games.common.target import Target


class BuyingEnough(Buying):
    """The search for the cheapest purchase that reaches a target.

    `self.money` is lowered to the cost of each purchase that is enough, since no dearer one can be
    best. A unit more can lower the odds, so a proof must weigh every purchase within that sum.
    """

    def __init__(
        self, plan: Plan, options: AdviceOptions, target: Target, buy_from: list[Unit]
    ) -> None:
        super().__init__(plan, options, Goal.WIN, buy_from)
        self.target = target
        # For a target of 100%, each purchase gets a solve of its own: the rounding in a table of
        # values cannot tell what is certain from what is nearly so.
        self.evaluator.uses_tables = not target.certain

    def chance(self, score: Score) -> float:
        """Return the buyer's chance as --need or --hold counts it.

        For --hold, it is a failure if both fleets sink. `Buying` asks only that the attack fails.
        """
        return MixSearch.chance(self, score)

    def failure(self, mix: Mix) -> float:
        """Return the chance that the buyer fails with this purchase."""
        return self.failure_for_target(self.target, mix)

    def value(self, mix: Mix) -> float:
        """Return a figure that is higher the less likely the buyer is to fail."""
        return -self.failure(mix)

    def merit(self, mix: Mix) -> float:
        """Return the log-odds of success, which grow about evenly with an army."""
        return -log_odds(self.failure(mix))

    def is_enough(self, mix: Mix) -> bool:
        """Whether the purchase is allowed, and reaches the target."""
        return self.is_allowed(mix) and self.target.allows_failure(self.failure(mix))

    def best(self) -> BestMixes:
        """Find the cheapest purchases that are enough or, if none is, those that come nearest."""
        figure = Figure.SUCCESS if self.attacking else Figure.WITHSTOOD
        # A proof scores every purchase, and the less `self.money` is, the fewer there are.
        self._lower_money_to_single_types()
        every_purchase = self.score_every_purchase(figure)
        if every_purchase is None:
            # There are too many. A search may lower the money enough for a second try.
            self.score_promising_purchases()
            self._lower_money_by_search()
            every_purchase = self.score_every_purchase(figure)
        proven = every_purchase is not None

        mixes = self._cheapest_enough()
        if not mixes:
            mixes = self.best_few(self.scored_purchases())  # None is enough. These come nearest.
        return BestMixes(mixes, proven and self.evaluator.can_prove)

    def _lower_money_to_single_types(self) -> None:
        """Lower the money to the cost of enough units of one type, which takes few solves."""
        if self.is_enough(self.nothing):
            self.money = 0
        cheapest_first = sorted(range(len(self.costs)), key=lambda kind: self.costs[kind])
        for kind in cheapest_first:
            # Each type is tried with only the money that the types before it have left.
            purchase = self._enough_of_one_type(kind)
            if purchase is not None:
                self.money = self.cost(purchase)

    def _enough_of_one_type(self, kind: int) -> Mix | None:
        """Return a small purchase of this kind that is enough. None if the largest is not."""
        counts = range(self.most_affordable[kind] + 1)
        smallest_first = [add_units(self.nothing, kind, count) for count in counts]
        if not self.is_enough(smallest_first[-1]):
            return None
        # A binary search ends on a purchase that it has seen to be enough. If a unit more lowers
        # the odds, it may miss a smaller one, which only leaves more purchases to be weighed.
        return smallest_first[bisect_left(smallest_first, True, key=self.is_enough)]

    def _cheapest_enough(self) -> list[Mix]:
        """Return the cheapest scored purchase that is enough, and then its runners-up."""
        scored = list(self.evaluator.scores)
        enough = [mix for mix in scored if self.is_enough(mix)]
        # Of equal costs the likelier comes first, and the mix itself settles any tie.
        enough.sort(key=lambda mix: (self.cost(mix), self.failure(mix), mix))
        chosen: list[Mix] = []
        for mix in enough:
            has_room = len(chosen) < 1 + RUNNERS_UP
            # A chosen purchase with more units added is no real alternative.
            if has_room and not only_adds_to(mix, chosen):
                chosen.append(mix)
        return chosen

    def _lower_money_by_search(self) -> None:
        """Lower the money to the cost of the cheapest purchase that a search finds to be enough.

        Each pass starts from the cheapest that is scored so far, and tries to score a cheaper one.
        """
        self.begin_search(budgets.BUYING_SEARCH, FEWEST_SOLVES)
        while enough := self._cheapest_enough():
            cheapest = enough[0]
            self.money = self.cost(cheapest)
            if self.money == 0 or self.evaluator.budget.is_spent:
                return
            self.money = self.cost(cheapest) - 1  # Now `is_allowed` passes only cheaper purchases.
            found_cheaper = self._look_for_enough_near(cheapest)
            if not found_cheaper:
                self.money = self.cost(cheapest)  # `cheapest` stands, so it must be allowed again.
                return

    def _look_for_enough_near(self, too_dear: Mix) -> bool:
        """Score purchases like this one but within the money. Return whether any is enough."""
        # Leave out the unit that is least missed, and then trade for as long as that helps.
        one_fewer = [add_units(too_dear, kind, -1) for kind, count in enumerate(too_dear) if count]
        allowed = list(filter(self.is_allowed, one_fewer))
        self.evaluator.score_all(allowed)
        mix = max(allowed, key=self.value, default=None)
        while mix is not None:
            if self.is_enough(mix):
                return True
            if self.evaluator.budget.is_spent:
                return False
            mix = self.improve_by_trade(mix, step=1)  # It is None once no trade helps.
        return False
