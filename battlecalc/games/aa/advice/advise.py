"""Running the searches that a question asks for, and solving what they find in full."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.core import progress, workers
from battlecalc.core.method import as_one_of_many
from battlecalc.games.aa.advice.buying import Buying
from battlecalc.games.aa.advice.orders import Found, OrderSearch
from battlecalc.games.aa.advice.parts import Mix, MixSearch
from battlecalc.games.aa.advice.sending import Sending
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.planning.evaluator import score, score_of
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.waves import Aftermath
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
    aftermath: Aftermath | None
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
        final = _Final(plan)
        return Advised(
            plan._replace(objective=question.plan.objective) if stricter else plan,
            _orders(question, found, final) if found else None,
            _sent(sending, mixes, final, sending_proven and not ordering) if sending else None,
            _bought(buying, purchases, final, buying_proven and steps == 1) if buying else None,
            None if stricter else final.aftermath,
        )


class _Final:
    """The plan that is advised, solved once for the report and for all that it is compared with."""

    def __init__(self, plan: Plan) -> None:
        self.plan, self.aftermath = plan, None if plan.raid else Aftermath(plan)
        self.score = score_of(self.aftermath) if self.aftermath else _in_full(plan)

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
    chances = [each.success if search.attacking else each.withstood for each in scores]
    target, exact = search.target, final.plan.tactics.method.exact
    advice = Advice(target.number(exact), search.side, False, proven=proven)
    if not mixes:
        return Sent(target, advice, chances[0])
    best, *others = map(Candidate, map(search.army, mixes), map(search.cost, mixes), chances)
    ours, theirs = (best.army, None) if search.attacking else (None, best.army)
    found = Advice(advice.target, search.side, True, ours, theirs, best.cost, others, proven)
    return Sent(target, found, chances[0])


def _bought(search: Buying, mixes: list[Mix], final: _Final, proven: bool) -> Bought:
    scores = final.with_each(search, [search.nothing, *mixes])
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
