"""The best fixed order of loss, for either side or both."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby, islice, product
from typing import NamedTuple

from battlecalc.core.chain import MARGIN
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot, places_of
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.usual_order import slots_of
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.evaluator import NOISE, Evaluator
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR, LAND
from battlecalc.games.common import budgets
from battlecalc.games.common.climbing import Sequence, arrangements, climb, distance
from battlecalc.games.common.score import Score

MOST_PLACES = 20
"""So that an order fits in an email."""

REPLIES = 3

Pair = tuple[Sequence, Sequence]


class SideOrders:
    """One side's hit points as a sequence of kinds, numbered as the usual order meets them."""

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.attacking, self.at_sea = attacking, plan.tactics.at_sea
        self.force = force = (
            plan.side(attacking).with_heirs()._replace(order=OrderOfLoss(listed=False))
        )
        self.hindered_by = (
            plan.side(not attacking).with_heirs().hindering(force, not attacking, self.at_sea)
        )
        if plan.raid:
            self.force = force.part(force.army(lambda unit: unit.domain == AIR))
        self.kinds: dict[str, Slot] = {}
        self.usual = self._sequence(self.force)
        self.slots = list(self.kinds.values())
        self.order = cache(self._order)

    def _sequence(self, force: Force) -> Sequence:
        """Transports that must be lost last are no part of the choice."""
        slots = slots_of(force, self.attacking, self.at_sea, self.hindered_by)
        slots = [slot for slot in slots if not slot.unit.lost_last]
        for slot in slots:
            self.kinds.setdefault(slot.label, slot)
        labels = list(self.kinds)
        return tuple([labels.index(slot.label) for slot in slots for _ in range(slot.size)])

    def given(self, order: OrderOfLoss) -> Sequence:
        return self._sequence(self.force._replace(order=order))

    def _order(self, sequence: Sequence) -> OrderOfLoss:
        runs = [self.slots[kind]._replace(size=len(list(run))) for kind, run in groupby(sequence)]
        return OrderOfLoss(False, tuple(places_of(runs)))

    def shortest(self, sequence: Sequence) -> OrderOfLoss:
        """The order without the spare hits that would fall there anyway."""
        order = self.order(sequence)
        for place in [place for place in order.named if place.spare_hit]:
            shorter = OrderOfLoss(False, tuple([each for each in order.named if each != place]))
            order = shorter if self.given(shorter) == sequence else order
        return order

    def is_legal(self, sequence: Sequence) -> bool:
        """No unit is lost with a hit to spare."""
        spare: Counter[str] = Counter()
        for kind in sequence if any(slot.spare_hit for slot in self.slots) else ():
            slot = self.slots[kind]
            spare[slot.unit.name] += 1 if slot.spare_hit else -slot.unit.spare_hits
            if spare[slot.unit.name] < 0:
                return False
        return True

    def mended(self, sequence: Sequence) -> Sequence:
        return sequence if self.is_legal(sequence) else self.given(self._order(sequence))

    def every(self, most: int) -> list[Sequence] | None:
        """All legal orders, nearest to the usual one first, unless there are more than so many."""
        if len(self.usual) > 200 and len(self.slots) > 1:
            return None
        some = list(islice(arrangements(self.usual), 8 * most + 1))
        legal = list(filter(self.is_legal, some))
        if len(some) > 8 * most or len(legal) > most:
            return None
        return sorted(legal, key=lambda sequence: distance(sequence, self.usual))

    def seeds(self) -> Iterator[Sequence]:
        """Orders that players swear by: weakest first, cheapest first, one land unit last."""
        slots, attacking = self.slots, self.attacking
        by_power = [(not s.spare_hit, s.unit.value(attacking), s.unit.cost) for s in slots]
        by_cost = [(not s.spare_hit, s.unit.cost) for s in slots]
        for key in (None, by_power.__getitem__, by_cost.__getitem__):
            sequence = tuple(sorted(self.usual, key=key)) if key else self.usual
            yield sequence
            land = [at for at, kind in enumerate(sequence) if slots[kind].unit.domain == LAND]
            if attacking and land:
                yield (*sequence[: land[-1]], *sequence[land[-1] + 1 :], sequence[land[-1]])


class Found(NamedTuple):
    plan: Plan
    usual: Plan
    """The same with the usual order for each side that was searched."""
    proven: bool
    usual_score: Score


class OrderSearch:
    def __init__(self, plan: Plan, sides: tuple[bool, bool], goal: str, hurry: float = 1) -> None:
        """A search that cannot be proven gets its budget divided by `hurry`."""
        self.plan, self.sides, self.goal, self.hurry = plan, sides, goal, hurry
        self.ranks = SideOrders(plan, True), SideOrders(plan, False)
        self.usual: Pair = self.ranks[0].usual, self.ranks[1].usual
        self.evaluator = Evaluator(self._plan_for)
        self.usual_score = self.evaluator.score(self.usual)
        self.margin = 1e-12 if goal == WIN else MARGIN
        if self.usual_score.sampled:
            self.margin = 1.0 if goal != WIN else NOISE

    def _plan_for(self, pair: Pair, shortest: bool = False) -> Plan:
        plan = self.plan
        ours, theirs = (
            ranks.shortest(sequence) if shortest else ranks.order(sequence)
            for ranks, sequence in zip(self.ranks, pair, strict=True)
        )
        # Later waves may have other units, to which only `usual` itself gives their usual places.
        if plan.waves[1:] and pair[0] == self.usual[0]:
            ours = OrderOfLoss(listed=False)
        if self.sides[0]:
            first, *later = (wave._replace(order=ours) for wave in plan.waves)
            plan = plan._replace(waves=[first, *later]).with_side(True, first)
        if self.sides[1]:
            plan = plan.with_side(False, plan.defence._replace(order=theirs))
        return plan

    def value(self, ours: Sequence, theirs: Sequence) -> float:
        return self.evaluator.score((ours, theirs)).towards(self.goal, attacking=True)

    def swing(self, ours: Sequence, theirs: Sequence) -> float:
        return self.evaluator.score((ours, theirs)).swing

    def best(self) -> Found:
        most = 0
        if self.evaluator.can_prove:
            most = max(24, int(budgets.ORDER_PROOF / self.usual_score.work))
        ours, theirs = (
            ranks.every(most) if searched else [ranks.usual]
            for ranks, searched in zip(self.ranks, self.sides, strict=True)
        )
        if ours and theirs and len(ours) * len(theirs) <= most:
            self.evaluator.score_all(product(ours, theirs))
            attacks = self._equally_best(ours, lambda one: min(self.value(one, t) for t in theirs))
            attack = _cheapest(attacks, lambda one: min(self.swing(one, t) for t in theirs))
            replies = self._equally_best(theirs, lambda other: -self.value(attack, other))
            pair = (
                attack,
                _cheapest(replies, lambda other: -self.swing(attack, other)),
            )
            proven = self.evaluator.can_prove and not (self.sides[0] and len(self.plan.waves) > 1)
        else:
            pair, proven = self.search(), False
        plans = self._plan_for(pair, shortest=True), self._plan_for(self.usual)
        return Found(*plans, proven, self.usual_score)

    def _equally_best(
        self, every: list[Sequence], value: Callable[[Sequence], float]
    ) -> list[Sequence]:
        top = max(map(value, every))
        return [sequence for sequence in every if value(sequence) >= top - self.margin]

    def search(self) -> Pair:
        work = self.usual_score.work
        wanted = max(budgets.ORDER_SEARCH_LEAST, budgets.ORDER_SEARCH_SOLVES * work)
        self.budget = min(wanted, max(budgets.ORDER_SEARCH_MOST, 8 * work)) / self.hurry
        if work > 0.02:
            self.evaluator.coarsen(self.evaluator.roughness(self.usual, self.goal))
            # The usual order must be as coarse as its rivals, which get the same number of solves.
            del self.evaluator.scores[self.usual]
            self.budget *= min(1, 1.25 * self.evaluator.score(self.usual).work / work)
            self.margin = max(self.margin, 2e-3 if self.goal != WIN else 1e-5)
        ours, theirs = self.usual
        if not self.sides[1]:
            return self._climb(0, [theirs]), theirs
        if not self.sides[0]:
            return ours, self._reply(ours)
        self.budget /= REPLIES
        return self._for_both()

    def _reply(self, ours: Sequence, *known: Sequence) -> Sequence:
        return self._climb(1, [ours], *known)

    def _for_both(self) -> Pair:
        """Each attacker's order in turn is the best against all the replies found so far."""
        attacks: list[Sequence] = [self.usual[0]]
        replies = [self._reply(attacks[0])]

        def worst(ours: Sequence) -> float:
            return min(self.value(ours, reply) for reply in dict.fromkeys(replies))

        for _ in range(REPLIES - 1):
            if (attack := self._climb(0, list(dict.fromkeys(replies)), *attacks)) in attacks:
                break
            attacks.append(attack)
            replies.append(self._reply(attack, *replies))
        attack = self._equally_best(attacks, worst)[0]
        return attack, self._reply(attack, *replies)

    def _climb(self, side: int, enemies: list[Sequence], *known: Sequence) -> Sequence:
        """That side's best order against the worst of these."""

        def pairs(order: Sequence) -> list[Pair]:
            return [(enemy, order) if side else (order, enemy) for enemy in enemies]

        def value(order: Sequence) -> float:
            return min([self.value(*pair) * (-1 if side else 1) for pair in pairs(order)])

        ranks = self.ranks[side]
        self.evaluator.allow(self.budget)
        given = ranks.given(self.plan.side(attacking=side == 0).order)
        return climb(
            [*ranks.seeds(), given, *known],
            value,
            self.margin,
            lambda: self.evaluator.is_spent,
            ranks.mended,
            max(MOST_PLACES, len(list(groupby(ranks.usual)))),
            lambda orders: self.evaluator.expect(pair for order in orders for pair in pairs(order)),
        )


def _cheapest(orders: list[Sequence], swing: Callable[[Sequence], float]) -> Sequence:
    """Of orders that are as good, the first whose losses cost least."""
    top = max(map(swing, orders))
    return next(order for order in orders if swing(order) >= top - MARGIN)
