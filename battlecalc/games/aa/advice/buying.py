"""What to buy: the best units to add to one side for the money.

A purchase is a *mix*: a count for each type on the menu. A *kind* is an index into it. A *trade*
swaps a few units for others. A *rough* solve is quicker, since it drops unlikely outcomes. A
*sweep* scores many purchases at once, for a proof: see `sweep.py`. The *menu* is the types that
may be bought, and the evaluator's *budget* is for work, in estimated seconds, and not for money.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from battlecalc.core.chain import MARGIN
from battlecalc.errors import LimitError
from battlecalc.games.aa.advice.for_sale import units_to_buy_from
from battlecalc.games.aa.advice.mix_search import (
    RUNNERS_UP,
    BestMixes,
    MixSearch,
    Trade,
    add_units,
    is_part_of,
)
from battlecalc.games.aa.advice.sweep import Figure, score_by_sweep
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.reinforcing import with_reinforcements
from battlecalc.games.aa.combat.usual_order import usual_keys
from battlecalc.games.aa.options import AdviceOptions
from battlecalc.games.aa.planning.evaluator import COARSE, droppable_chance
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import check_sizes
from battlecalc.games.aa.rulesets.model import LAND, Unit
from battlecalc.games.common import budgets
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Goal, Mix, Score

MOST_BOUGHT = 200
"""The most units that a budget may buy."""

MOST_PURCHASES = 6_000
"""With more possible purchases than this, no proof is tried."""

MOST_PAIRS = 1_000_000
"""The most pairs of armies that a sweep may value."""

TIE = 1e-11
"""Results that differ by less are equal: a solve may drop nearly as much."""

BOLD_TRADES = 6
SAFE_TRADES = 8
"""Each step of a search solves the trades that promise most in all, and most for each unit."""

FEWEST_SOLVES = 20
"""A search gets this many solves even if they are over its budget: about one step's worth."""

FIRST_STEP_SHARE = 8
"""The first trades move units in steps of an eighth of the purchase. Later steps are smaller."""

FINALISTS = 4
"""The most purchases that are solved again, if rough solves cannot tell which is best."""

CHANCE_ERROR_FACTOR, MONEY_ERROR_FACTOR = 0.2, 100
"""A solve that drops a chance of 0.001 errs by about 0.0002 in a chance, or by 0.1 in money."""

FIGURE_FOR_GOAL = {Goal.WIN: Figure.SUCCESS, Goal.SWING: Figure.SWING}
"""The figure that a sweep must find, for each goal that a sweep can serve."""


class Buying(MixSearch):
    """The search for the best purchase within a budget.

    Money left over may be best, so an answer is proven only if every purchase was weighed.
    """

    def __init__(
        self, plan: Plan, options: AdviceOptions, goal: Goal, buy_from: list[Unit]
    ) -> None:
        """`buy_from` has the units of --buy-from. With none, the menu has all that can fight."""
        attacking = options.att_buy is not None
        self.goal = goal
        self.money = options.budget or 0  # It is the sum given to --att-buy or --def-buy.
        on_sale = units_to_buy_from(plan, buy_from, attacking)
        self.menu = [unit for unit in on_sale if unit.cost <= self.money]
        self.names = [unit.name for unit in self.menu]
        self.costs = [unit.cost for unit in self.menu]
        self.nothing: Mix = (0,) * len(self.menu)
        self._check_number_bought()
        # The base class is set up only now, since the plan's objective depends on the menu.
        super().__init__(_with_objective_for_menu(plan, attacking, self.menu), attacking)

        # If the force loses its units in the order of its list, new units must be put into that
        # list, and go where the usual order would have them. Any other force has no need of this.
        self.usual_order = []
        if self.force.order.listed:
            self.usual_order = usual_keys(self.force, attacking, plan.tactics.at_sea)
        for mix in self._single_type_purchases():
            check_sizes(self.plan_for(mix))  # The largest army is among these.
        self.score_first(self.nothing)  # The work of this solve is taken as typical.

    def _check_number_bought(self) -> None:
        if max(self.most_affordable, default=0) > MOST_BOUGHT:
            raise LimitError(
                f"A budget of {self.money} is over the limit: it buys more than "
                f"{MOST_BOUGHT} units."
            )

    @property
    def most_affordable(self) -> Mix:
        """How many of each type the money would buy, if it bought nothing else."""
        return tuple([self.money // cost for cost in self.costs])

    def _single_type_purchases(self) -> list[Mix]:
        """Return the purchases that spend all they can on one type."""
        counts = enumerate(self.most_affordable)
        return [add_units(self.nothing, kind, count) for kind, count in counts]

    def scored_purchases(self) -> list[Mix]:
        """Return the purchases that have been scored, and are within the money and the rules."""
        return list(filter(self.is_allowed, self.evaluator.scores))

    def troops(self, mix: Mix) -> Troops:
        """Return each unit that the mix buys, with its count."""
        return [(unit, count) for unit, count in zip(self.menu, mix, strict=True) if count]

    def is_allowed(self, mix: Mix) -> bool:
        return self.cost(mix) <= self.money and super().is_allowed(mix)

    def force_for(self, mix: Mix) -> Force:
        """Return this side's force with the purchase added."""
        return with_reinforcements(self.force, self.troops(mix), self.usual_order)

    def chance(self, score: Score) -> float:
        """Return the buyer's chance. For a defender, that is the chance that the attack fails."""
        return score.success if self.attacking else 1 - score.success

    def value(self, mix: Mix) -> float:
        """Return the figure by which purchases are compared. Higher is better for the buyer."""
        return self.evaluator.score(mix).towards(self.goal, self.attacking)

    def merit(self, mix: Mix) -> float:
        """Return the value on a scale where each further unit adds about the same amount."""
        if self.goal != Goal.WIN:
            return self.value(mix)  # A sum of money is on such a scale already.
        # A chance levels off towards 100%, but its log-odds do not.
        attackers_odds = log_odds(self.evaluator.score(mix).success)
        return attackers_odds if self.attacking else -attackers_odds

    def best(self) -> BestMixes:
        """Find the best purchases: by scoring them all if that is affordable, or by a search."""
        purchases = self.score_every_purchase(FIGURE_FOR_GOAL.get(self.goal))
        if purchases is None:
            self.score_promising_purchases()
            return BestMixes(self.best_few(self.scored_purchases()), proven=False)
        return BestMixes(self.best_few(purchases), self.evaluator.can_prove)

    def score_every_purchase(self, figure: Figure | None) -> list[Mix] | None:
        """Score and return every allowed purchase, or return None if that is too much work.

        If a `figure` is given, one sweep first finds it for as many of them as it can.
        """
        # Listing one too many shows that there are more, without listing them all.
        purchases = list(islice(_every_purchase(self.costs, self.money), MOST_PURCHASES + 1))
        if len(purchases) > MOST_PURCHASES:
            return None
        purchases = list(filter(self.is_allowed, purchases))
        affordable_solves = budgets.BUYING_PROOF / self.evaluator.typical_work
        if figure:
            # Every purchase is a part of the mix that has the most of every type.
            whole = self.most_affordable
            score_by_sweep(self, whole, purchases, figure, MOST_PAIRS, affordable_solves)
        if len(self.unscored(purchases)) > affordable_solves:
            return None
        self.evaluator.score_all(purchases)
        return purchases

    def best_few(self, mixes: Iterable[Mix]) -> list[Mix]:
        """Return the best of these mixes and its runners-up. Of equals, the cheaper comes first."""
        values = {mix: self.value(mix) for mix in mixes}
        chosen: list[Mix] = []
        while values and len(chosen) < 1 + RUNNERS_UP:
            highest = max(values.values())
            tied = [mix for mix in values if values[mix] >= highest - TIE]
            best = min(tied, key=self.cost)
            chosen.append(best)
            # This deletes `best` itself, and any mix that only adds units to it or leaves some out,
            # since that is no real alternative.
            for mix in list(values):
                if is_part_of(mix, best) or is_part_of(best, mix):
                    del values[mix]
        return chosen

    def score_promising_purchases(self) -> None:
        """Search by trades, from the best single type of unit. The evaluator keeps the scores."""
        self.begin_search(budgets.BUYING_SEARCH, FEWEST_SOLVES)
        self.evaluator.coarsen(may_drop=COARSE)  # A search proves nothing, so it may drop a little.
        start = self._best_single_type_purchase()
        if self.evaluator.typical_work > budgets.LARGE_BATTLE:
            self._coarsen_for_purchases_near(start)
        best = self._trade_in_shrinking_steps(start)
        self._score_without_spare_units(best)
        self._score_finalists_finely()

    def _coarsen_for_purchases_near(self, mix: Mix) -> None:
        """Make solves rougher, so that the budget allows more trades in a large battle."""
        success = self.evaluator.score(mix).success
        # With more than this dropped, purchases of about this success could be ranked wrongly.
        most_to_drop = droppable_chance(success, self.goal)
        self.evaluator.coarsen(most_to_drop / 2)  # Half of it leaves a margin of safety.

    def _best_single_type_purchase(self) -> Mix:
        """Return the best of buying nothing, and of spending all the money on any one type."""
        mixes = list(filter(self.is_allowed, [self.nothing, *self._single_type_purchases()]))
        self.evaluator.score_all(mixes)
        return max(mixes, key=self.value)

    def _trade_in_shrinking_steps(self, mix: Mix) -> Mix:
        """Improve the mix by trades, and halve their size whenever none helps."""
        step = max(1, sum(mix) // FIRST_STEP_SHARE)
        while step and not self.evaluator.budget.is_spent:
            better = self.improve_by_trade(mix, step)
            if better:
                mix = better
            else:
                step //= 2
        return mix

    def _score_finalists_finely(self) -> None:
        """Solve again the purchases that rough solves cannot tell from the best one."""
        finalists = sorted(self.scored_purchases(), key=self.value, reverse=True)[:FINALISTS]
        error_factor = CHANCE_ERROR_FACTOR if self.goal == Goal.WIN else MONEY_ERROR_FACTOR
        error = self.evaluator.may_drop * error_factor  # A rough `value` may be this far out.
        near_the_best = [
            mix for mix in finalists if self.value(mix) > self.value(finalists[0]) - error
        ]
        if len(near_the_best) > 1:  # One of them is the best itself.
            for mix in near_the_best:
                self.evaluator.score_finely(mix)

    def _score_without_spare_units(self, mix: Mix) -> None:
        """Score the mix without its useless units, so that `best_few` can prefer it as cheaper."""
        least_value = self.value(mix) - TIE
        for kind in range(len(mix)):
            mix = self._remove_spare_units(mix, kind, least_value)

    def _remove_spare_units(self, mix: Mix, kind: int, least_value: float) -> Mix:
        """Remove units of this kind from the mix, while it is still worth `least_value`."""

        def is_as_good(smaller: Mix) -> bool:
            return self.is_allowed(smaller) and self.value(smaller) >= least_value

        without_any = add_units(mix, kind, -mix[kind])
        if mix[kind] and is_as_good(without_any):
            return without_any
        # If they cannot all be spared, it is likely that none can. So they go one at a time.
        while mix[kind] and is_as_good(add_units(mix, kind, -1)):
            mix = add_units(mix, kind, -1)
        return mix

    def improve_by_trade(self, mix: Mix, step: int) -> Mix | None:
        """Solve the most promising trades, and return the best result. None if none is better."""
        trades = self._trades_worth_trying(mix, step)
        # A trade's `gain` is a guess, and a fair one only if the trade moves few units (`size`).
        # So those that gain most for each unit are tried too.
        boldest = sorted(trades, key=lambda trade: trade.gain, reverse=True)
        safest = sorted(trades, key=lambda trade: trade.gain / trade.size, reverse=True)
        rivals = self._first_allowed_results(mix, boldest, BOLD_TRADES)
        rivals += self._first_allowed_results(mix, safest, SAFE_TRADES)
        self.evaluator.score_all(rivals)
        best = max(rivals, key=self.value, default=mix)
        is_better = self.value(best) > self.value(mix) + MARGIN  # Less may be only rounding.
        return best if is_better else None

    def _trades_worth_trying(self, mix: Mix, step: int) -> list[Trade]:
        """Return the trades that the money allows. A large battle gets only the likeliest."""
        money_left = self.money - self.cost(mix)
        trades = self.list_trades(mix, self.most_affordable, step, money_left)
        if not self.is_large_land_battle:
            return trades
        trades.sort(key=lambda trade: trade.gain, reverse=True)
        promising = [trade for trade in trades if trade.gain > 0]
        unpromising = [trade for trade in trades if trade.gain <= 0]
        # The best few of those are kept too, so that there are some runners-up to show.
        purchases_shown = 1 + RUNNERS_UP
        return promising + unpromising[:purchases_shown]

    def _first_allowed_results(self, mix: Mix, trades: list[Trade], number: int) -> list[Mix]:
        """Make each trade on the mix, and return the first `number` results that are allowed."""
        results = (trade.apply_to(mix) for trade in trades)
        return list(islice(filter(self.is_allowed, results), number))


def _with_objective_for_menu(plan: Plan, attacking: bool, menu: list[Unit]) -> Plan:
    """Return the plan with the aim of taking the territory, if its attacker may buy a land unit.

    All purchases must be judged alike, so that is then the aim even of one with no land unit.
    """
    may_buy_land = attacking and any(unit.domain == LAND for unit in menu)
    if may_buy_land and not plan.is_raid:
        return plan._replace(objective=Objective.TAKE)
    return plan


def _every_purchase(costs: Sequence[int], money: int) -> Iterator[Mix]:
    """Yield every mix of types with these costs that the money can pay for."""
    if not costs:
        yield ()
        return
    first_cost, other_costs = costs[0], costs[1:]
    for count in range(money // first_cost + 1):
        for other_counts in _every_purchase(other_costs, money - count * first_cost):
            yield (count, *other_counts)
