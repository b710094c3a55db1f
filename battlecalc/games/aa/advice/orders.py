"""The best fixed order of loss, for either side or both.

An `Order` has a number for each hit that a side can take: see `side_orders.py`. To *climb* is to
move units within an order for as long as that helps. The defender's *reply* is its best order
against one of the attacker's. The *usual* order is the one that the rule set gives. A pair of
orders has a *value* to the attacker: its chance or its money, as the goal says.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from itertools import chain, groupby, product
from typing import NamedTuple

from battlecalc.core.chain import MARGIN
from battlecalc.games.aa.advice.side_orders import USUAL_ORDER, SideOrders
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.planning.evaluator import SAMPLING_ERROR, Evaluator, droppable_chance
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import OrdersWanted
from battlecalc.games.common import budgets
from battlecalc.games.common.climbing import Order, climb
from battlecalc.games.common.score import Goal, Score

MOST_ENTRIES = 20
"""The most entries in a written order, so that it fits in an email."""

REPLIES = 3
"""Where both sides search, the defender replies to this many orders in turn. Each is a search."""

ALWAYS_PROVEN = 24
"""This many orders, which are those of four units, are all weighed however slow the battle."""

FEWEST_SOLVES = 8
"""A search gets this many solves even if they are over its budget, or it could find nothing."""

ROUGH_ALLOWANCE = 1.25
"""A climb by rough solves gets the budget for up to this many times as many solves."""


class Margins(NamedTuple):
    """The least gains by which one order beats another. Less may be only an error of the solve."""

    chance: float
    money: float

    def for_goal(self, goal: Goal) -> float:
        return self.chance if goal == Goal.WIN else self.money


FINE_MARGINS = Margins(chance=1e-12, money=MARGIN)
ROUGH_MARGINS = Margins(chance=1e-5, money=2e-3)
SAMPLED_MARGINS = Margins(chance=SAMPLING_ERROR, money=1.0)

SWING_TIE = MARGIN
"""Swings that differ by less than this are equal, but for rounding."""

OrderPair = tuple[Order, Order]
"""The attacker's order and the defender's."""


class FoundOrders(NamedTuple):
    plan: Plan
    """The plan with the best order for each side that was searched."""
    usual_plan: Plan
    """The plan with the usual order for each of those sides."""
    proven: bool
    usual_score: Score


class OrderSearch:
    """It weighs every order if that is affordable, and otherwise climbs from the likely ones.

    Where both sides search, the attacker chooses first and the defender replies.
    """

    def __init__(
        self, plan: Plan, wanted: OrdersWanted, goal: Goal, budget_divisor: float = 1
    ) -> None:
        """The budget for climbing is divided by `budget_divisor`. That for a proof is not."""
        self.plan = plan
        self.searches_for = wanted
        self.goal = goal
        self.budget_divisor = budget_divisor
        # These two list each side's orders, and know its usual one.
        self.attacker = SideOrders(plan, attacking=True)
        self.defender = SideOrders(plan, attacking=False)
        self.evaluator = Evaluator(self._plan_for)
        self.usual_pair: OrderPair = self.attacker.usual, self.defender.usual
        self.usual_score = self.evaluator.score(self.usual_pair)
        margins = SAMPLED_MARGINS if self.usual_score.sampled else FINE_MARGINS
        self.least_gain = margins.for_goal(goal)
        """The least gain in value by which one order beats another. Less is a tie."""

    def best(self) -> FoundOrders:
        """Find the best orders: proven if all can be weighed, and otherwise by climbing."""
        pair = self._best_of_all_pairs()
        if pair is None:
            pair = self._best_pair_by_climbing()
            proven = False
        else:
            # Only the first wave's units were put in order, so later waves might do better.
            misses_later_waves = self.searches_for.attacker and len(self.plan.waves) > 1
            proven = self.evaluator.can_prove and not misses_later_waves
        best_plan = self._plan_for(pair, briefly=True)
        return FoundOrders(best_plan, self._plan_for(self.usual_pair), proven, self.usual_score)

    def _plan_for(self, pair: OrderPair, briefly: bool = False) -> Plan:
        """Return the plan with these orders of loss, for each side that searches.

        With `briefly`, they are written in their shortest form, as for a report.
        """
        plan = self.plan
        attack_order, defence_order = pair
        if self.searches_for.attacker:
            plan = self._with_attack_order(plan, attack_order, briefly)
        if self.searches_for.defender:
            written = _write(self.defender, defence_order, briefly)
            plan = plan.with_side(attacking=False, force=plan.defence._replace(order=written))
        return plan

    def _with_attack_order(self, plan: Plan, order: Order, briefly: bool) -> Plan:
        """Return the plan with this order of loss for every wave."""
        if len(plan.waves) > 1 and order == self.attacker.usual:
            # Written out, it would name only the first wave's units. A later wave would then lose
            # its other types after those, which may not be its usual order.
            written = USUAL_ORDER
        else:
            written = _write(self.attacker, order, briefly)
        waves = [wave._replace(order=written) for wave in plan.waves]
        # The first wave is set again by `with_side`, which finds the counter-attacks to it.
        return plan._replace(waves=waves).with_side(attacking=True, force=waves[0])

    def _value(self, attack_order: Order, defence_order: Order) -> float:
        """Return what this pair of orders is worth to the attacker."""
        score = self.evaluator.score((attack_order, defence_order))
        return score.towards(self.goal, attacking=True)

    def _swing(self, attack_order: Order, defence_order: Order) -> float:
        return self.evaluator.score((attack_order, defence_order)).swing

    def _value_against_best_reply(self, attack_order: Order, defence_orders: list[Order]) -> float:
        """Return the attacker's value, if the defender picks the best of these orders."""
        return min(self._value(attack_order, defence_order) for defence_order in defence_orders)

    def _worst_swing(self, attack_order: Order, defence_orders: list[Order]) -> float:
        """Return the attacker's lowest swing against any of these orders."""
        return min(self._swing(attack_order, defence_order) for defence_order in defence_orders)

    def _best_of_all_pairs(self) -> OrderPair | None:
        """Score every pair of orders and return the best, or None if there are too many."""
        most_pairs = self._most_pairs_in_a_proof()
        attack_orders: list[Order] | None = [self.attacker.usual]
        if self.searches_for.attacker:
            attack_orders = self.attacker.every_order(most_pairs)
        defence_orders: list[Order] | None = [self.defender.usual]
        if self.searches_for.defender:
            defence_orders = self.defender.every_order(most_pairs)
        if not (attack_orders and defence_orders):
            return None  # One side alone has too many orders.
        if len(attack_orders) * len(defence_orders) > most_pairs:
            return None
        self.evaluator.score_all(product(attack_orders, defence_orders))
        attack_order = self._best_attack_among(attack_orders, defence_orders)
        return attack_order, self._best_reply_among(defence_orders, attack_order)

    def _most_pairs_in_a_proof(self) -> int:
        """Return how many pairs of orders a proof can afford to score."""
        if not self.evaluator.can_prove:
            return 0  # Even the usual orders' score is sampled or unproven.
        return max(ALWAYS_PROVEN, int(budgets.ORDER_PROOF / self.usual_score.work))

    def _best_attack_among(self, attack_orders: list[Order], defence_orders: list[Order]) -> Order:
        """Return the order that does best against its best reply. Ties go to the best swing."""
        value = partial(self._value_against_best_reply, defence_orders=defence_orders)
        swing = partial(self._worst_swing, defence_orders=defence_orders)
        best_by_value = _tied_for_highest(attack_orders, value, margin=self.least_gain)
        best_by_swing = _tied_for_highest(best_by_value, swing, margin=SWING_TIE)
        return best_by_swing[0]  # Orders are listed with the nearest to the usual one first.

    def _best_reply_among(self, defence_orders: list[Order], attack_order: Order) -> Order:
        """Return the defender's order that leaves the attacker the least value, and then swing."""
        value = partial(self._value, attack_order)
        swing = partial(self._swing, attack_order)
        best_by_value = _tied_for_lowest(defence_orders, value, margin=self.least_gain)
        best_by_swing = _tied_for_lowest(best_by_value, swing, margin=SWING_TIE)
        return best_by_swing[0]  # Orders are listed with the nearest to the usual one first.

    def _best_pair_by_climbing(self) -> OrderPair:
        """Return the best pair of orders that climbing finds within the budget."""
        budget = self._climbing_budget()
        if self.usual_score.work > budgets.LARGE_BATTLE:
            self._switch_to_rough_solves()
            budget *= self._share_of_budget_for_rough_solves()
        attack_order, defence_order = self.usual_pair
        if not self.searches_for.defender:
            return self._climb(self.attacker, budget, against=[defence_order]), defence_order
        if not self.searches_for.attacker:
            return attack_order, self._climb(self.defender, budget, against=[attack_order])
        return self._climb_in_turns(budget / REPLIES)  # Each reply is a climb of its own.

    def _climbing_budget(self) -> float:
        """Return the work that a climb may do: that of a set number of solves, within limits."""
        work_of_a_solve = self.usual_score.work
        work = budgets.ORDER_SEARCH_SOLVES * work_of_a_solve
        least_work = budgets.ORDER_SEARCH_LEAST
        # For a very slow battle, the upper limit is raised to allow a few solves.
        most_work = max(budgets.ORDER_SEARCH_MOST, FEWEST_SOLVES * work_of_a_solve)
        work_within_limits = min(max(least_work, work), most_work)
        return work_within_limits / self.budget_divisor

    def _switch_to_rough_solves(self) -> None:
        """Let solves drop unlikely outcomes from now on.

        They are less accurate, so an order must then gain more to count as better.
        """
        self.evaluator.coarsen(droppable_chance(self.usual_score.success, self.goal))
        self.least_gain = max(self.least_gain, ROUGH_MARGINS.for_goal(self.goal))
        # The usual orders must be scored again, to be as rough as their rivals.
        del self.evaluator.scores[self.usual_pair]

    def _share_of_budget_for_rough_solves(self) -> float:
        """Return how much of its budget a climb still needs, now that its solves are quicker."""
        fine_work = self.usual_score.work  # This score is from before the switch.
        rough_work = self.evaluator.score(self.usual_pair).work
        return min(1, ROUGH_ALLOWANCE * rough_work / fine_work)

    def _climb_in_turns(self, budget: float) -> OrderPair:
        """Return a pair of orders for when both sides search. Each climb gets this budget."""
        attack_orders, replies = self._find_orders_and_replies(budget)
        # The attacker settles on the order that does best against all the replies that were found.
        value = partial(self._value_against_best_reply, defence_orders=replies)
        attack_order = _tied_for_highest(attack_orders, value, margin=self.least_gain)[0]
        # The defender chooses second, so it gets one more climb, against that order.
        last_reply = self._climb(self.defender, budget, against=[attack_order], also_try=replies)
        return attack_order, last_reply

    def _find_orders_and_replies(self, budget: float) -> tuple[list[Order], list[Order]]:
        """Let the sides take turns to climb. Return the attacker's orders, and a reply to each."""
        attack_orders = [self.attacker.usual]
        replies = [self._climb(self.defender, budget, against=[self.attacker.usual])]
        while len(replies) < REPLIES:
            # The attacker must do well against all the replies so far, and not only the last.
            distinct_replies = list(dict.fromkeys(replies))
            attack_order = self._climb(
                self.attacker, budget, against=distinct_replies, also_try=attack_orders
            )
            if attack_order in attack_orders:
                break  # The attacker has found nothing new, so there is nothing to reply to.
            attack_orders.append(attack_order)
            reply = self._climb(self.defender, budget, against=[attack_order], also_try=replies)
            replies.append(reply)
        return attack_orders, replies

    def _climb(
        self, side: SideOrders, budget: float, against: list[Order], also_try: Iterable[Order] = ()
    ) -> Order:
        """Return the best order found for that side, if the enemy picks the best of `against`.

        The climb starts from the best of the well-known orders, the present one and `also_try`.
        """
        rater = _OrderRater(self.evaluator, self.goal, side.attacking, against)
        self.evaluator.budget.allow(budget)
        written_in_plan = self.plan.side(side.attacking).order
        present_order = side.read(written_in_plan)
        # Each run of one kind is one entry when the order is written, as in `2 inf, arm, inf`.
        entries_in_usual_order = len(list(groupby(side.usual)))
        return climb(
            [*side.starting_orders(), present_order, *also_try],
            rater.value,
            self.least_gain,
            is_spent=lambda: self.evaluator.budget.is_spent,
            make_legal=side.make_legal,
            most_runs=max(MOST_ENTRIES, entries_in_usual_order),
            prepare=rater.expect,
        )


class _OrderRater(NamedTuple):
    """It values one side's orders, against an enemy who may pick any of `enemy_orders`."""

    evaluator: Evaluator[OrderPair]
    goal: Goal
    attacking: bool
    enemy_orders: list[Order]

    def value(self, order: Order) -> float:
        """Return what the order is worth to this side, against the enemy's best."""
        scores = [self.evaluator.score(pair) for pair in self._pairs_with(order)]
        return min([score.towards(self.goal, self.attacking) for score in scores])

    def expect(self, orders: Iterable[Order]) -> None:
        """Tell the evaluator which orders will be valued next, so that idle cores can begin."""
        self.evaluator.expect(chain.from_iterable(map(self._pairs_with, orders)))

    def _pairs_with(self, order: Order) -> list[OrderPair]:
        """Pair the order with each of the enemy's. The attacker's comes first in a pair."""
        if self.attacking:
            return [(order, enemy_order) for enemy_order in self.enemy_orders]
        return [(enemy_order, order) for enemy_order in self.enemy_orders]


def _write(side: SideOrders, order: Order, briefly: bool) -> OrderOfLoss:
    """Return the order as a player would write it. The brief form is slower to find."""
    return side.write_briefly(order) if briefly else side.write(order)


def _tied_for_highest(
    orders: list[Order], value: Callable[[Order], float], margin: float
) -> list[Order]:
    """Return the orders whose value is within the margin of the highest, in the same order."""
    highest = max(map(value, orders))
    return [order for order in orders if value(order) >= highest - margin]


def _tied_for_lowest(
    orders: list[Order], value: Callable[[Order], float], margin: float
) -> list[Order]:
    """Return the orders whose value is within the margin of the lowest, in the same order."""
    return _tied_for_highest(orders, lambda order: -value(order), margin)
