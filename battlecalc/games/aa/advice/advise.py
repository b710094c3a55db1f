"""Running the searches that a question asks for, and solving what they find in full."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Generic, NamedTuple, TypeVar

from battlecalc.core import progress, workers
from battlecalc.core.method import as_one_of_many
from battlecalc.games.aa.advice.buying import Buying
from battlecalc.games.aa.advice.buying_enough import BuyingEnough
from battlecalc.games.aa.advice.mix_search import MixSearch
from battlecalc.games.aa.advice.orders import FoundOrders, OrderSearch
from battlecalc.games.aa.advice.sending import Sending
from battlecalc.games.aa.advice.shortfall import Remedy, remedy
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.options import AdviceOptions
from battlecalc.games.aa.planning.evaluator import score, score_fought_plan
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.common.score import Mix, Score
from battlecalc.games.common.target import Target
from battlecalc.result import Advice, Candidate, Purchase

Search = TypeVar("Search", bound=MixSearch)


class BestOrders(NamedTuple):
    """What the best orders of loss gain over the usual ones."""

    searched: tuple[bool, bool]
    """Whether the attacker's order was searched for, and whether the defender's was."""
    goal: str
    usual: Score
    best: Score
    proven: bool


class TargetAnswer(NamedTuple):
    """The answer to --need or --hold."""

    target: Target
    advice: Advice
    chance: float
    """Of the part, or of the whole army if no part will do."""
    remedy: Remedy | None = None


class Bought(NamedTuple):
    """The answer to --att-buy or --def-buy."""

    budget: int
    troops: Troops
    purchase: Purchase
    swings: tuple[float, float]
    """Without the purchase, and with it."""
    enough: TargetAnswer | None = None
    """If it was bought for a target, whether it reaches that."""


class Advised(NamedTuple):
    """The plan that the searches recommend, and what each of them found."""

    plan: Plan
    orders: BestOrders | None
    sent: TargetAnswer | None
    bought: Bought | None
    fought: FoughtPlan | None
    """The plan, fought, if the searches have already done that."""


def advise(question: Question) -> Advised:
    """Run the searches that the question asks for, and solve the plan that they end with."""
    searches = _Searches(question)
    searches.run()
    with progress.unwatched():
        return searches.advised()


class _Searches:
    """The searches of one question. Each starts from the plan that the one before it left."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.wanted = question.request.advice
        self.target = _target(self.wanted)
        self.plan = question.plan
        if self.wanted.chooses_units:
            self.plan = self.plan._replace(made_up=True)
        if question.wants_outright_win:
            # The order of loss is chosen for more than the report counts as success.
            self.plan = self.plan._replace(objective=Objective.DESTROY)
        self.steps = self._steps()
        self.orders: FoundOrders | None = None
        self.purchases: _FoundMixes[Buying] | None = None
        self.parts: _FoundMixes[Sending] | None = None

    def _steps(self) -> list[Callable[[], None]]:
        """The searches that the question asks for, in the order in which they run."""
        steps: list[Callable[[], None]] = []
        if self.wanted.budget is not None:
            steps.append(self._buy)
        if self.target and not self.wanted.buys_for_a_chance:
            steps.append(self._choose_a_part)
        if not any(self.question.best_orders):
            return steps
        if not steps:
            return [self._find_orders]
        # An order for the whole army serves while units are chosen, and is then found afresh.
        return [self._find_orders, *steps, self._find_orders]

    def run(self) -> None:
        for done, step in enumerate(self.steps):
            with progress.part(done, len(self.steps)):
                step()

    def _find_orders(self) -> None:
        self.orders = OrderSearch(self.plan, self.question.best_orders, self.question.goal).best()
        self.plan = self.orders.plan

    def _buy(self) -> None:
        on_offer = self.question.on_offer()
        search: Buying
        if self.target and self.wanted.buys_for_a_chance:
            search = BuyingEnough(self.plan, self.wanted, self.target, on_offer)
        else:
            search = Buying(self.plan, self.wanted, self.question.goal, on_offer)
        mixes, proven = search.best()
        # After any other search, another purchase might have been better.
        self.purchases = _FoundMixes(search, mixes, proven and len(self.steps) == 1)
        self.plan = search.plan_for(mixes[0])

    def _choose_a_part(self) -> None:
        assert self.target
        search = Sending(self.plan, attacking=self.wanted.need is not None, target=self.target)
        mixes, proven = search.cheapest()
        # With an order of its own, a cheaper part might have been enough.
        self.parts = _FoundMixes(search, mixes, proven and not any(self.question.best_orders))
        if mixes:
            self.plan = search.plan_for(mixes[0])

    def advised(self) -> Advised:
        """What was found, with every figure solved in full."""
        question = self.question
        final = _FinalPlan(self.plan)
        sent = bought = orders = None
        if self.parts:
            sent = _with_remedy(_sent(self.parts, final), final, question)
        if self.purchases:
            bought = _bought(self.purchases, self.wanted.budget or 0, final)
            if bought.enough:
                bought = bought._replace(enough=_with_remedy(bought.enough, final, question))
        if self.orders:
            orders = _orders(question, self.orders, final)
        if question.wants_outright_win:
            # The report has the usual objective, so it must fight the plan again.
            plan = self.plan._replace(objective=question.plan.objective)
            return Advised(plan, orders, sent, bought, fought=None)
        return Advised(self.plan, orders, sent, bought, final.fought)


class _FoundMixes(NamedTuple, Generic[Search]):
    search: Search
    mixes: list[Mix]
    """The best, and then its runners-up."""
    proven: bool


def _target(wanted: AdviceOptions) -> Target | None:
    if wanted.need is not None:
        return Target("--need", wanted.need)
    if wanted.hold is not None:
        return Target("--hold", wanted.hold)
    return None


class _FinalPlan:
    """The plan that is advised, solved once for the report and for all that it is compared with."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.fought = None if plan.raid else FoughtPlan(plan)
        self.score = score_fought_plan(self.fought) if self.fought else _full_score(plan)

    def scores_with(self, search: MixSearch, mixes: Sequence[Mix]) -> list[Score]:
        """For each mix, the score of this plan with that mix for the searched side's units."""
        advised = self.plan.side(search.attacking)
        forces = [search.force_for(mix)._replace(order=advised.order) for mix in mixes]
        # The advised force is solved already. The others are shared among the cores.
        others = []
        for force in forces:
            if force != advised:
                others.append(self.plan.with_side(search.attacking, force).without_board())
        other_scores = workers.each(_full_score, others)
        return [self.score if force == advised else next(other_scores) for force in forces]


def _full_score(plan: Plan) -> Score:
    with as_one_of_many():
        return score(plan.with_method(trace=False, drawn=False))


def _orders(question: Question, found: FoundOrders, final: _FinalPlan) -> BestOrders:
    """The best orders' score beside that of the usual ones, which is solved again if need be."""
    usual = found.usual_score
    if found.plan == found.usual:
        usual = final.score
    elif usual.sampled or found.plan.tactics.method.exact:
        usual = _full_score(found.usual)
    return BestOrders(question.best_orders, question.goal, usual, final.score, found.proven)


def _sent(parts: _FoundMixes[Sending], final: _FinalPlan) -> TargetAnswer:
    """The cheapest part as the answer to --need or --hold."""
    search, mixes, proven = parts
    target = search.target
    needed = target.number(final.plan.tactics.method.exact)
    if not mixes:
        (whole,) = final.scores_with(search, [search.whole])
        advice = Advice(needed, search.side, reached=False, proven=proven)
        return TargetAnswer(target, advice, search.chance(whole))

    chances = [search.chance(found) for found in final.scores_with(search, mixes)]
    candidates = []
    for mix, chance in zip(mixes, chances, strict=True):
        candidates.append(Candidate(search.army(mix), search.cost(mix), chance))
    best, *others = candidates
    attacker = best.army if search.attacking else None
    defender = None if search.attacking else best.army
    advice = Advice(needed, search.side, True, attacker, defender, best.cost, others, proven)
    return TargetAnswer(target, advice, chances[0])


def _with_remedy(sent: TargetAnswer, final: _FinalPlan, question: Question) -> TargetAnswer:
    """An answer that falls short, with a change of tactics that would reach the target, if any."""
    if sent.advice.reached:
        return sent
    attacking = sent.advice.side == "attacker"
    order_is_best = question.best_orders[0 if attacking else 1]
    found = remedy(final.plan, attacking, sent.target, order_is_best, final.score.work)
    return sent._replace(remedy=found)


def _bought(purchases: _FoundMixes[Buying], budget: int, final: _FinalPlan) -> Bought:
    """The best purchase, beside its runners-up and beside buying nothing."""
    search = purchases.search
    mixes = [search.nothing, *purchases.mixes]
    scores = final.scores_with(search, mixes)
    candidates = []
    for mix, found in zip(mixes, scores, strict=True):
        chance = search.chance(found)
        candidates.append(Candidate(search.army(mix), search.cost(mix), chance, found.swing))
    before, best, *others = candidates
    purchase = Purchase(
        search.side, best.army, best.cost, best.chance, before.chance, others, purchases.proven
    )
    score_before, score_after, *_ = scores
    enough = None
    if isinstance(search, BuyingEnough):
        enough = _enough(search.target, purchase, search.chance(score_after), final)
    troops = search.troops(purchases.mixes[0])
    return Bought(budget, troops, purchase, (score_before.swing, score_after.swing), enough)


def _enough(target: Target, purchase: Purchase, chance: float, final: _FinalPlan) -> TargetAnswer:
    """A purchase as the answer to --need or --hold."""
    reached = target.allows(1 - chance)
    number = target.number(final.plan.tactics.method.exact)
    advice = Advice(number, purchase.side, reached, proven=purchase.proven)
    if reached and purchase.side == "attacker":
        advice = advice._replace(attacker=purchase.units, cost=purchase.cost)
    elif reached:
        advice = advice._replace(defender=purchase.units, cost=purchase.cost)
    return TargetAnswer(target, advice, chance)
