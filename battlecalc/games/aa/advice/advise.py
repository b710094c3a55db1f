"""Running the searches that a question asks for, and solving what they find in full."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.core import progress, workers
from battlecalc.core.method import as_one_of_many
from battlecalc.games.aa.advice.buying import Buying
from battlecalc.games.aa.advice.buying_enough import BuyingEnough
from battlecalc.games.aa.advice.mix_search import Mix, MixSearch
from battlecalc.games.aa.advice.orders import Found, OrderSearch
from battlecalc.games.aa.advice.sending import Sending
from battlecalc.games.aa.advice.shortfall import Remedy, remedy
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.planning.evaluator import score, score_of
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.common.score import Score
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
    remedy: Remedy | None = None


class Bought(NamedTuple):
    budget: int
    troops: Troops
    purchase: Purchase
    swings: tuple[float, float]
    """Without the purchase, and with it."""
    enough: Sent | None = None
    """If it was bought for a target, whether it reaches that."""


class Advised(NamedTuple):
    plan: Plan
    orders: BestOrders | None
    sent: Sent | None
    bought: Bought | None
    fought: FoughtPlan | None
    """The plan, fought, if the searches have already done that."""


def advise(question: Question) -> Advised:
    """An order for the whole army serves while units are chosen, and is then found afresh."""
    wanted, plan, ordering = question.request.advice, question.plan, any(question.best_orders)
    if wanted.chooses_units:
        plan = plan._replace(made_up=True)
    # An order of loss may be chosen for more than the report counts as success.
    stricter = question.wants_outright_win
    if stricter:
        plan = plan._replace(objective=Objective.DESTROY)
    option, asked = ("--hold", wanted.hold) if wanted.need is None else ("--need", wanted.need)
    target = None if asked is None else Target(option, asked)
    sends_a_part = target is not None and not wanted.buys_for_a_chance
    choosing = (wanted.budget is not None) + sends_a_part
    steps = choosing + ordering * (2 if choosing else 1)
    parts = (progress.part(done, steps) for done in range(steps))
    buying: Buying | None = None
    sending = found = None
    if ordering and choosing:
        with next(parts):
            plan = OrderSearch(plan, question.best_orders, question.goal).best().plan
    if wanted.budget is not None:
        with next(parts):
            if target and wanted.buys_for_a_chance:
                buying = BuyingEnough(plan, wanted, target, question.on_offer())
            else:
                buying = Buying(plan, wanted, question.goal, question.on_offer())
            purchases, buying_proven = buying.best()
            plan = buying.plan_for(purchases[0])
    if target and sends_a_part:
        with next(parts):
            sending = Sending(plan, wanted.need is not None, target)
            mixes, sending_proven = sending.cheapest()
            plan = sending.plan_for(mixes[0]) if mixes else plan
    if ordering:
        with next(parts):
            found = OrderSearch(plan, question.best_orders, question.goal).best()
            plan = found.plan
    with progress.unwatched():
        final = _Final(plan)
        sent = bought = None
        if sending:
            sent = _sent(sending, mixes, final, sending_proven and not ordering)
            sent = _with_remedy(sent, final, question)
        if buying:
            is_proven = buying_proven and steps == 1
            bought = _bought(buying, wanted.budget or 0, purchases, final, is_proven)
        if bought and bought.enough:
            bought = bought._replace(enough=_with_remedy(bought.enough, final, question))
        return Advised(
            plan._replace(objective=question.plan.objective) if stricter else plan,
            _orders(question, found, final) if found else None,
            sent,
            bought,
            None if stricter else final.fought,
        )


class _Final:
    """The plan that is advised, solved once for the report and for all that it is compared with."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.fought = plan, None if plan.raid else FoughtPlan(plan)
        self.score = score_of(self.fought) if self.fought else _in_full(plan)

    def with_each(self, search: MixSearch, mixes: Sequence[Mix]) -> list[Score]:
        """The same plan, but with one side's units as each of these has them."""
        side = self.plan.side(search.attacking)
        forces = [search.force_for(mix)._replace(order=side.order) for mix in mixes]
        others = [self.plan.with_side(search.attacking, f) for f in forces if f != side]
        scores = workers.each(_in_full, map(Plan.without_board, others))
        return [self.score if force == side else next(scores) for force in forces]


def _in_full(plan: Plan) -> Score:
    with as_one_of_many():
        return score(plan.with_method(trace=False, drawn=False))


def _orders(question: Question, found: Found, final: _Final) -> BestOrders:
    usual = found.usual_score
    if found.plan == found.usual:
        usual = final.score
    elif usual.sampled or found.plan.tactics.method.exact:
        usual = _in_full(found.usual)
    return BestOrders(question.best_orders, question.goal, usual, final.score, found.proven)


def _sent(search: Sending, mixes: list[Mix], final: _Final, proven: bool) -> Sent:
    scores = final.with_each(search, mixes or [search.whole])
    chances = list(map(search.chance, scores))
    target, exact = search.target, final.plan.tactics.method.exact
    advice = Advice(target.number(exact), search.side, False, proven=proven)
    if not mixes:
        return Sent(target, advice, chances[0])
    best, *others = map(Candidate, map(search.army, mixes), map(search.cost, mixes), chances)
    ours, theirs = (best.army, None) if search.attacking else (None, best.army)
    found = Advice(advice.target, search.side, True, ours, theirs, best.cost, others, proven)
    return Sent(target, found, chances[0])


def _with_remedy(sent: Sent, final: _Final, question: Question) -> Sent:
    if sent.advice.reached:
        return sent
    attacking = sent.advice.side == "attacker"
    order_is_best = question.best_orders[0 if attacking else 1]
    found = remedy(final.plan, attacking, sent.target, order_is_best, final.score.work)
    return sent._replace(remedy=found)


def _bought(search: Buying, budget: int, mixes: list[Mix], final: _Final, proven: bool) -> Bought:
    mixes = [search.nothing, *mixes]
    scores = final.with_each(search, mixes)
    candidates = []
    for mix, found in zip(mixes, scores, strict=True):
        chance = search.chance(found)
        candidates.append(Candidate(search.army(mix), search.cost(mix), chance, found.swing))
    before, best, *others = candidates
    purchase = Purchase(
        search.side, best.army, best.cost, best.chance, before.chance, others, proven
    )
    bought = Bought(budget, search.troops(mixes[1]), purchase, (scores[0].swing, scores[1].swing))
    if not isinstance(search, BuyingEnough):
        return bought
    return bought._replace(enough=_enough(search.target, purchase, search.chance(scores[1]), final))


def _enough(target: Target, purchase: Purchase, chance: float, final: _Final) -> Sent:
    """A purchase as the answer to --need or --hold."""
    reached = target.allows(1 - chance)
    number = target.number(final.plan.tactics.method.exact)
    advice = Advice(number, purchase.side, reached, proven=purchase.proven)
    if reached and purchase.side == "attacker":
        advice = advice._replace(attacker=purchase.units, cost=purchase.cost)
    elif reached:
        advice = advice._replace(defender=purchase.units, cost=purchase.cost)
    return Sent(target, advice, chance)
