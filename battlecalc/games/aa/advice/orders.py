"""The best fixed order of loss, for either side or both."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from itertools import chain, groupby, islice, product
from typing import NamedTuple

from battlecalc.core.chain import MARGIN
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot, places_of
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.usual_order import slots_of
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.evaluator import SAMPLING_ERROR, Evaluator, droppable_chance
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR, LAND
from battlecalc.games.common import budgets
from battlecalc.games.common.climbing import Order, arrangements, climb, distance
from battlecalc.games.common.score import Score

MOST_PLACES = 20
"""So that an order fits in an email."""

REPLIES = 3
"""Where both sides search, the defender replies to so many orders in turn. Each is a search."""

MOST_LISTED_HITS = 200
"""With more hit points than this, of two kinds or more, there are too many orders to list."""

LISTED_FOR_EACH_LEGAL = 8
"""Spare hits make most arrangements illegal, so this many are listed for each that is wanted."""

ALWAYS_PROVEN = 24
"""So many orders, which are those of four units, are all weighed however slow the battle."""

FEWEST_SOLVES = 8
"""A search gets so many solves even if they are more than its budget, or it could find nothing."""

ROUGH_ALLOWANCE = 1.25
"""With rough solves, the budget shrinks as a solve does, but keeps a quarter in hand."""


class Margins(NamedTuple):
    """The least gains by which one order beats another. Less may be only an error of the solve."""

    chance: float
    money: float

    def for_goal(self, goal: str) -> float:
        return self.chance if goal == WIN else self.money


FINE_MARGINS = Margins(chance=1e-12, money=MARGIN)
ROUGH_MARGINS = Margins(chance=1e-5, money=2e-3)
SAMPLED_MARGINS = Margins(chance=SAMPLING_ERROR, money=1.0)

OrderPair = tuple[Order, Order]
"""The attacker's order and the defender's."""


class SideOrders:
    """The orders of loss that one side could choose.

    An `Order` has a number for each hit point. That is its kind's place in `slots`, and kinds are
    numbered as the usual order meets them.
    """

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.attacking = attacking
        self.at_sea = plan.tactics.at_sea
        self.force = plan.side(attacking).with_heirs()._replace(order=OrderOfLoss(listed=False))
        enemy = plan.side(not attacking).with_heirs()
        self.hindered_by = enemy.hindering(self.force, not attacking, self.at_sea)
        if plan.raid:
            self.force = self.force.part(self.force.army(lambda unit: unit.domain == AIR))
        self._slot_by_label: dict[str, Slot] = {}
        self.usual = self._order_of(self.force)
        self.slots = list(self._slot_by_label.values())
        self.written = cache(self._written)

    def _order_of(self, force: Force) -> Order:
        """The order in which the force loses its hit points. New kinds are numbered as met."""
        order: list[int] = []
        for slot in slots_of(force, self.attacking, self.at_sea, self.hindered_by):
            if slot.unit.lost_last:
                continue  # Transports that must be lost last are no part of the choice.
            self._slot_by_label.setdefault(slot.label, slot)
            kind = list(self._slot_by_label).index(slot.label)
            order += [kind] * slot.size
        return tuple(order)

    def read(self, written: OrderOfLoss) -> Order:
        """The order that results when a player writes this."""
        return self._order_of(self.force._replace(order=written))

    def _written(self, order: Order) -> OrderOfLoss:
        """The order as a player would write it."""
        runs = [self.slots[kind]._replace(size=len(list(run))) for kind, run in groupby(order)]
        return OrderOfLoss(listed=False, named=tuple(places_of(runs)))

    def written_briefly(self, order: Order) -> OrderOfLoss:
        """The written order, without the spare hits that would fall there anyway."""
        written = self.written(order)
        spare_hits = [place for place in written.named if place.spare_hit]
        for spare_hit in spare_hits:
            others = [place for place in written.named if place != spare_hit]
            shorter = OrderOfLoss(listed=False, named=tuple(others))
            if self.read(shorter) == order:
                written = shorter
        return written

    def is_legal(self, order: Order) -> bool:
        """Whether every unit takes its spare hits before it is lost."""
        if not any(slot.spare_hit for slot in self.slots):
            return True
        # For each type, this counts the spare hits taken by units that are not yet lost.
        hits_taken: Counter[str] = Counter()
        for kind in order:
            slot = self.slots[kind]
            name = slot.unit.name
            if slot.spare_hit:
                hits_taken[name] += 1
            elif hits_taken[name] < slot.unit.spare_hits:
                return False
            else:
                hits_taken[name] -= slot.unit.spare_hits
        return True

    def made_legal(self, order: Order) -> Order:
        """The order itself if it is legal, or else what would result from writing it down."""
        return order if self.is_legal(order) else self.read(self._written(order))

    def every(self, most: int) -> list[Order] | None:
        """All legal orders, nearest to the usual one first, unless there are more than so many."""
        if len(self.usual) > MOST_LISTED_HITS and len(self.slots) > 1:
            return None
        most_listed = LISTED_FOR_EACH_LEGAL * most
        listed = list(islice(arrangements(self.usual), most_listed + 1))
        legal = list(filter(self.is_legal, listed))
        if len(listed) > most_listed or len(legal) > most:
            return None
        return sorted(legal, key=lambda order: distance(order, self.usual))

    def seeds(self) -> Iterator[Order]:
        """Orders that players swear by: weakest first, cheapest first, one land unit last."""

        # Spare hits cost nothing, so both keys sort them first.
        def by_power(kind: int) -> tuple[bool, int, int]:
            slot = self.slots[kind]
            return not slot.spare_hit, slot.unit.value(self.attacking), slot.unit.cost

        def by_cost(kind: int) -> tuple[bool, int]:
            slot = self.slots[kind]
            return not slot.spare_hit, slot.unit.cost

        weakest_first = tuple(sorted(self.usual, key=by_power))
        cheapest_first = tuple(sorted(self.usual, key=by_cost))
        for order in (self.usual, weakest_first, cheapest_first):
            yield order
            land = [at for at, kind in enumerate(order) if self.slots[kind].unit.domain == LAND]
            if self.attacking and land:
                # The same order, with its last land unit moved to the very end.
                last = land[-1]
                yield (*order[:last], *order[last + 1 :], order[last])


class FoundOrders(NamedTuple):
    plan: Plan
    usual: Plan
    """The same with the usual order for each side that was searched."""
    proven: bool
    usual_score: Score


class OrderSearch:
    """It weighs every order if that is affordable, and otherwise climbs from the likely ones.

    Where both sides search, the attacker chooses first and the defender replies.
    """

    def __init__(self, plan: Plan, sides: tuple[bool, bool], goal: str, hurry: float = 1) -> None:
        """`sides` is whether the attacker's order is searched for, and whether the defender's is.

        A search that cannot be proven gets its budget divided by `hurry`.
        """
        self.plan = plan
        self.attacker_searches, self.defender_searches = sides
        self.goal = goal
        self.hurry = hurry
        self.attacker = SideOrders(plan, attacking=True)
        self.defender = SideOrders(plan, attacking=False)
        self.usual: OrderPair = self.attacker.usual, self.defender.usual
        self.evaluator = Evaluator(self._plan_for)
        self.usual_score = self.evaluator.score(self.usual)
        margins = SAMPLED_MARGINS if self.usual_score.sampled else FINE_MARGINS
        self.margin = margins.for_goal(goal)
        self.budget = 0.0
        """The work that each climb may do."""

    def best(self) -> FoundOrders:
        """The best orders: proven if all can be weighed, and otherwise found by a search."""
        pair = self._best_of_all()
        # Only the first wave's units are put in order, so later waves might do better.
        misses_later_waves = self.attacker_searches and len(self.plan.waves) > 1
        proven = pair is not None and self.evaluator.can_prove and not misses_later_waves
        if pair is None:
            pair = self._search()
        best_plan = self._plan_for(pair, briefly=True)
        return FoundOrders(best_plan, self._plan_for(self.usual), proven, self.usual_score)

    def _plan_for(self, pair: OrderPair, briefly: bool = False) -> Plan:
        """The plan with these orders of loss, for each side that searches."""
        plan = self.plan
        attack, defence = pair
        if self.attacker_searches:
            written = _write(self.attacker, attack, briefly)
            if len(plan.waves) > 1 and attack == self.attacker.usual:
                # Later waves may have other units, to which only `usual` gives their usual places.
                written = OrderOfLoss(listed=False)
            waves = [wave._replace(order=written) for wave in plan.waves]
            plan = plan._replace(waves=waves).with_side(True, waves[0])
        if self.defender_searches:
            written = _write(self.defender, defence, briefly)
            plan = plan.with_side(False, plan.defence._replace(order=written))
        return plan

    def _value(self, attack: Order, defence: Order) -> float:
        """What this pair of orders is worth to the attacker."""
        return self.evaluator.score((attack, defence)).towards(self.goal, attacking=True)

    def _swing(self, attack: Order, defence: Order) -> float:
        return self.evaluator.score((attack, defence)).swing

    def _best_of_all(self) -> OrderPair | None:
        """The best pair of orders, or None if there are too many to weigh them all."""
        most = 0
        if self.evaluator.can_prove:
            most = max(ALWAYS_PROVEN, int(budgets.ORDER_PROOF / self.usual_score.work))
        attacks = self.attacker.every(most) if self.attacker_searches else [self.attacker.usual]
        defences = self.defender.every(most) if self.defender_searches else [self.defender.usual]
        if not (attacks and defences) or len(attacks) * len(defences) > most:
            return None
        self.evaluator.score_all(product(attacks, defences))

        def worst_value(attack: Order) -> float:
            return min(self._value(attack, defence) for defence in defences)

        def worst_swing(attack: Order) -> float:
            return min(self._swing(attack, defence) for defence in defences)

        # Of orders that are as good, each side takes the first whose losses cost least.
        attacks = _best_within(self.margin, attacks, worst_value)
        attack = _best_within(MARGIN, attacks, worst_swing)[0]
        replies = _best_within(self.margin, defences, lambda reply: -self._value(attack, reply))
        replies = _best_within(MARGIN, replies, lambda reply: -self._swing(attack, reply))
        return attack, replies[0]

    def _search(self) -> OrderPair:
        """The best pair of orders that climbing finds."""
        self._set_budget()
        attack, defence = self.usual
        if not self.defender_searches:
            return self._climb(self.attacker, against=[defence]), defence
        if not self.attacker_searches:
            return attack, self._reply(attack)
        self.budget /= REPLIES
        return self._search_for_both()

    def _set_budget(self) -> None:
        """Fit the budget to the battle. A large battle is also solved roughly from now on."""
        work = self.usual_score.work
        wanted = max(budgets.ORDER_SEARCH_LEAST, budgets.ORDER_SEARCH_SOLVES * work)
        most = max(budgets.ORDER_SEARCH_MOST, FEWEST_SOLVES * work)
        self.budget = min(wanted, most) / self.hurry
        if work <= budgets.LARGE_BATTLE:
            return
        self.evaluator.coarsen(droppable_chance(self.usual_score.success, self.goal))
        # The usual order must be as coarse as its rivals, which get the same number of solves.
        del self.evaluator.scores[self.usual]
        rough_work = self.evaluator.score(self.usual).work
        self.budget *= min(1, ROUGH_ALLOWANCE * rough_work / work)
        self.margin = max(self.margin, ROUGH_MARGINS.for_goal(self.goal))

    def _reply(self, attack: Order, known: Iterable[Order] = ()) -> Order:
        """The defender's best order against this one of the attacker's."""
        return self._climb(self.defender, against=[attack], known=known)

    def _search_for_both(self) -> OrderPair:
        """Each attacker's order in turn is the best against all the replies found so far."""
        attacks = [self.attacker.usual]
        replies = [self._reply(attacks[0])]
        for _ in range(REPLIES - 1):
            distinct_replies = list(dict.fromkeys(replies))
            attack = self._climb(self.attacker, against=distinct_replies, known=attacks)
            if attack in attacks:
                break
            attacks.append(attack)
            replies.append(self._reply(attack, known=replies))

        def worst_value(attack: Order) -> float:
            return min(self._value(attack, reply) for reply in replies)

        attack = _best_within(self.margin, attacks, worst_value)[0]
        return attack, self._reply(attack, known=replies)

    def _climb(self, side: SideOrders, against: list[Order], known: Iterable[Order] = ()) -> Order:
        """That side's best order against the worst of the enemy's. `known` are worth trying."""
        sign = 1 if side.attacking else -1

        def pairs(order: Order) -> list[OrderPair]:
            if side.attacking:
                return [(order, enemy) for enemy in against]
            return [(enemy, order) for enemy in against]

        def value(order: Order) -> float:
            return min([sign * self._value(*pair) for pair in pairs(order)])

        def expect(orders: Iterable[Order]) -> None:
            self.evaluator.expect(chain.from_iterable(map(pairs, orders)))

        self.evaluator.budget.allow(self.budget)
        current = side.read(self.plan.side(side.attacking).order)
        usual_runs = len(list(groupby(side.usual)))
        return climb(
            [*side.seeds(), current, *known],
            value,
            self.margin,
            is_spent=lambda: self.evaluator.budget.is_spent,
            made_legal=side.made_legal,
            most_runs=max(MOST_PLACES, usual_runs),
            expect=expect,
        )


def _write(side: SideOrders, order: Order, briefly: bool) -> OrderOfLoss:
    return side.written_briefly(order) if briefly else side.written(order)


def _best_within(
    margin: float, orders: list[Order], value: Callable[[Order], float]
) -> list[Order]:
    """The orders whose value is within the margin of the best."""
    top = max(map(value, orders))
    return [order for order in orders if value(order) >= top - margin]
