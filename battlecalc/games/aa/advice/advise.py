"""Running the searches that a question asks for, and solving what they find in full."""

from __future__ import annotations

from typing import NamedTuple, cast

from battlecalc.core import progress
from battlecalc.games.aa.advice.buying import Buying
from battlecalc.games.aa.advice.judge import Score, score
from battlecalc.games.aa.advice.orders import Found, OrderSearch
from battlecalc.games.aa.advice.parts import Mix, MixSearch
from battlecalc.games.aa.advice.sending import Sending
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.common.target import Target
from battlecalc.result import Advice, Candidate, Purchase


class BestOrders(NamedTuple):
    searched: tuple[bool, bool]
    goal: str
    usual: Score
    best: Score
    proven: bool


class Sent(NamedTuple):
    target: Target
    advice: Advice
    chance: float
    """Of the part, or of the whole army if no part will do."""


class Bought(NamedTuple):
    budget: int
    troops: Troops
    purchase: Purchase
    swings: tuple[float, float]
    """Without the purchase, and with it."""


class Advised(NamedTuple):
    plan: Plan
    orders: BestOrders | None
    sent: Sent | None
    bought: Bought | None


def advise(question: Question) -> Advised:
    """An order for the whole army serves while units are chosen, and is then found afresh."""
    wanted, plan, ordering = question.options.advice, question.plan, any(question.best_orders)
    option, asked = ("--hold", wanted.hold) if wanted.need is None else ("--need", wanted.need)
    target = None if asked is None else Target(option, asked)
    choosing = (wanted.budget is not None) + bool(target)
    steps = choosing + ordering * (2 if choosing else 1)
    parts = (progress.part(done, steps) for done in range(steps))
    buying = sending = found = None
    if ordering and choosing:
        with next(parts):
            plan = OrderSearch(plan, question.best_orders, question.goal).best().plan
    if wanted.budget is not None:
        with next(parts):
            buying = Buying(plan, wanted, question.goal, question.on_offer())
            purchases, buying_proven = buying.best()
            plan = buying.plan_for(purchases[0])
    if target:
        with next(parts):
            sending = Sending(plan, wanted.need is not None, target)
            mixes, sending_proven = sending.cheapest()
            plan = sending.plan_for(mixes[0]) if mixes else plan
    if ordering:
        with next(parts):
            found = OrderSearch(plan, question.best_orders, question.goal).best()
            plan = found.plan
    with progress.unwatched():
        return Advised(
            plan,
            _orders(question, found) if found else None,
            _sent(sending, mixes, plan, sending_proven and not ordering) if sending else None,
            _bought(buying, purchases, plan, buying_proven and steps == 1) if buying else None,
        )


def _in_full(plan: Plan) -> Score:
    return score(plan.with_method(trace=False, drawn=False))


def _scored(plan: Plan, search: MixSearch, mix: Mix) -> Score:
    """The final plan, but with one side's units as this mix has them."""
    order = plan.side(search.attacking).order
    return _in_full(plan.with_side(search.attacking, search.force_for(mix)._replace(order=order)))


def _orders(question: Question, found: Found) -> BestOrders:
    usual, best = _in_full(found.usual), _in_full(found.plan)
    return BestOrders(question.best_orders, question.goal, usual, best, found.proven)


def _sent(search: Sending, mixes: list[Mix], plan: Plan, proven: bool) -> Sent:
    def chance(mix: Mix) -> float:
        scored = _scored(plan, search, mix)
        return scored.success if search.attacking else scored.withstood

    target = search.target
    advice = Advice(target.number(plan.tactics.method.exact), search.side, False, proven=proven)
    if not mixes:
        return Sent(target, advice, chance(search.whole))
    best, *others = (Candidate(search.army(mix), search.cost(mix), chance(mix)) for mix in mixes)
    ours, theirs = (best.army, None) if search.attacking else (None, best.army)
    found = Advice(advice.target, search.side, True, ours, theirs, best.cost, others, proven)
    return Sent(target, found, cast(float, best.chance))


def _bought(search: Buying, mixes: list[Mix], plan: Plan, proven: bool) -> Bought:
    scores = [_scored(plan, search, mix) for mix in (search.nothing, *mixes)]
    before, best, *others = (
        Candidate(
            search.army(mix),
            search.cost(mix),
            s.success if search.attacking else 1 - s.success,
            s.swing,
        )
        for mix, s in zip((search.nothing, *mixes), scores, strict=True)
    )
    purchase = Purchase(
        search.side, best.army, best.cost, best.chance, before.chance, others, proven
    )
    return Bought(
        search.budget, search.troops(mixes[0]), purchase, (scores[0].swing, scores[1].swing)
    )
