"""Running the searches that a question asks for, and solving what they find in full.

A search for units chooses a *mix*, which is a count for each type: either a *purchase* to add to a
side, or the *part* of a side that is enough to reach a *target* chance. Searches
solve roughly, for speed, so what they find is solved again in *full* for the report. A *remedy* is
a change of tactics, such as --keep-land 1, that reaches a target which no mix does.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Generic, NamedTuple, TypeVar

from battlecalc.core import progress, workers
from battlecalc.core.method import as_one_of_many
from battlecalc.games.aa.advice.buying import Buying
from battlecalc.games.aa.advice.buying_enough import BuyingEnough
from battlecalc.games.aa.advice.mix_search import MixSearch
from battlecalc.games.aa.advice.orders import FoundOrders, OrderSearch
from battlecalc.games.aa.advice.sending import Sending
from battlecalc.games.aa.advice.shortfall import Remedy, find_remedy
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.options import AdviceOptions
from battlecalc.games.aa.planning.evaluator import score, score_fought_plan
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import OrdersWanted, Question
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.common.score import Goal, Mix, Score
from battlecalc.games.common.target import Target
from battlecalc.result import Advice, Candidate, Purchase
from battlecalc.story import Army

Search = TypeVar("Search", bound=MixSearch)


class BestOrders(NamedTuple):
    """What the best orders of loss gain over the usual ones."""

    searched: OrdersWanted
    goal: Goal
    usual: Score
    best: Score
    proven: bool


class TargetAnswer(NamedTuple):
    """The answer to --need or --hold."""

    target: Target
    advice: Advice
    chance: float
    """The chance of the part that is advised, or of the whole army if no part will do."""
    remedy: Remedy | None = None


class Bought(NamedTuple):
    """The answer to --att-buy or --def-buy."""

    budget: int
    troops: Troops
    purchase: Purchase
    swings: tuple[float, float]
    """The expected swing without the purchase, and with it."""
    target_answer: TargetAnswer | None = None
    """If it was bought for --need or --hold, this tells whether it reaches that target."""


class Advised(NamedTuple):
    """The plan that the searches recommend, and what each of them found."""

    plan: Plan
    orders: BestOrders | None
    sent: TargetAnswer | None
    bought: Bought | None
    fought: FoughtPlan | None
    """The plan, fought, if the searches have already done that."""


class _FinishedSearch(NamedTuple, Generic[Search]):
    """A search for units, with what it found."""

    search: Search
    mixes: list[Mix]
    """The best mix, and then its runners-up."""
    proven: bool


def advise(question: Question) -> Advised:
    """Run the searches that the question asks for, and solve the plan that they end with."""
    searches = _Searches(question)
    searches.run()
    with progress.unwatched():
        return searches.solve_findings()


class _Searches:
    """The searches of one question. Each starts from the plan that the one before it left."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.options = question.request.advice
        self.target = _read_target(self.options)
        self.plan = _plan_to_search_from(question)
        self.steps = self._list_steps()
        # Each step replaces `self.plan` with a better one, and keeps its findings in one of these.
        self.found_orders: FoundOrders | None = None
        self.found_purchases: _FinishedSearch[Buying] | None = None
        self.found_parts: _FinishedSearch[Sending] | None = None

    def _list_steps(self) -> list[Callable[[], None]]:
        """Return the searches that the question asks for, in the order in which they run."""
        unit_searches: list[Callable[[], None]] = []
        if self.options.budget is not None:  # It is the money of --att-buy or --def-buy.
            unit_searches.append(self._find_purchase)
        # With `--att-buy --need`, the purchase meets the target. Otherwise --need or --hold asks
        # for a part of the army.
        if self.target and not self.options.buys_for_a_chance:
            unit_searches.append(self._find_part)
        wants_a_best_order = any(self.question.best_orders)  # There is a flag for each side.
        if not wants_a_best_order:
            return unit_searches
        if not unit_searches:
            return [self._find_orders]
        # An order for the whole army serves while units are chosen, and is then found afresh.
        return [self._find_orders, *unit_searches, self._find_orders]

    def run(self) -> None:
        """Run each search in turn, with its own share of the progress bar."""
        for done, step in enumerate(self.steps):
            with progress.part(done, len(self.steps)):
                step()

    def _find_orders(self) -> None:
        """Search for the best orders of loss, and put them in the plan."""
        self.found_orders = OrderSearch(
            self.plan, self.question.best_orders, self.question.goal
        ).best()
        self.plan = self.found_orders.plan

    def _find_purchase(self) -> None:
        """Search for the best purchase, or the cheapest that is enough, and add it to the plan."""
        buy_from = self.question.units_to_buy_from()
        search: Buying
        if self.target and self.options.buys_for_a_chance:
            # --att-buy comes with --need, or --def-buy with --hold.
            search = BuyingEnough(self.plan, self.options, self.target, buy_from)
        else:
            search = Buying(self.plan, self.options, self.question.goal, buy_from)
        mixes, proven = search.best()
        # Together with any other search, another purchase might have been better.
        is_only_search = len(self.steps) == 1
        self.found_purchases = _FinishedSearch(search, mixes, proven and is_only_search)
        self.plan = search.plan_for(mixes[0])

    def _find_part(self) -> None:
        """Search for the cheapest part that reaches the target, and cut the plan down to it."""
        assert self.target
        attacking = self.options.need is not None  # Otherwise it is the defender's --hold.
        search = Sending(self.plan, attacking, self.target)
        mixes, proven = search.cheapest()
        # If orders of loss are searched too, a cheaper part might be enough with its best order.
        orders_are_fixed = not any(self.question.best_orders)
        self.found_parts = _FinishedSearch(search, mixes, proven and orders_are_fixed)
        if mixes:
            self.plan = search.plan_for(mixes[0])

    def solve_findings(self) -> Advised:
        """Return what the searches found, with every figure solved in full and not roughly."""
        question = self.question
        final = _FinalPlan(self.plan)
        sent = self._report_sent(final)
        bought = self._report_bought(final)
        orders = None
        if self.found_orders:
            orders = _report_orders(question, self.found_orders, final)
        if question.wants_outright_win:
            # `_plan_to_search_from` changed the objective to DESTROY, and this puts it back.
            # `final.fought` was solved for DESTROY, so the report cannot reuse it.
            plan = self.plan._replace(objective=question.plan.objective)
            return Advised(plan, orders, sent, bought, fought=None)
        return Advised(self.plan, orders, sent, bought, final.fought)

    def _report_sent(self, final: _FinalPlan) -> TargetAnswer | None:
        """Return the part to send, with any remedy. None if no part was searched for."""
        if not self.found_parts:
            return None
        answer = _report_part(self.found_parts, final)
        return _add_remedy(answer, final, self.question)

    def _report_bought(self, final: _FinalPlan) -> Bought | None:
        """Return what to buy, with any remedy. None if no purchase was searched for."""
        if not self.found_purchases:
            return None
        bought = _report_purchase(self.found_purchases, self.options.budget or 0, final)
        if bought.target_answer is None:
            return bought  # It was not bought for a target, so it cannot fall short.
        with_remedy = _add_remedy(bought.target_answer, final, self.question)
        return bought._replace(target_answer=with_remedy)


def _read_target(options: AdviceOptions) -> Target | None:
    """Return the chance that --need or --hold asks for, if either was given."""
    if options.need is not None:
        return Target("--need", options.need)
    if options.hold is not None:
        return Target("--hold", options.hold)
    return None


def _plan_to_search_from(question: Question) -> Plan:
    """Return the question's plan, adjusted for the searches that it asks for."""
    plan = question.plan
    if question.request.advice.chooses_units:
        plan = plan._replace(made_up=True)  # A search will choose its units, and not the player.
    if question.wants_outright_win:
        # The orders must aim to sink every ship, although the report counts control as success.
        plan = plan._replace(objective=Objective.DESTROY)
    return plan


class _FinalPlan:
    """The plan that is advised, solved once for the report and for all that it is compared with."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.exact = plan.tactics.method.exact
        self.fought: FoughtPlan | None = None
        if plan.is_raid:
            self.score = _full_score(plan)  # A raid has no battle to keep for the report.
        else:
            self.fought = FoughtPlan(plan)
            self.score = score_fought_plan(self.fought)

    def score_alternatives(self, search: MixSearch, mixes: Sequence[Mix]) -> list[Score]:
        """Return this plan's full score with each of these mixes as the searched side's units."""
        advised = self.plan.side(search.attacking)
        # A later search may have found a better order of loss, which every mix gets too.
        forces = [search.force_for(mix)._replace(order=advised.order) for mix in mixes]
        unsolved = [force for force in forces if force != advised]
        new_scores = self._score_forces(search.attacking, unsolved)
        # `new_scores` is in the order of `forces`, but skips the advised one, which is solved.
        return [self.score if force == advised else next(new_scores) for force in forces]

    def _score_forces(self, attacking: bool, forces: Sequence[Force]) -> Iterator[Score]:
        """Yield this plan's full score with each force on that side. Workers share the solves."""
        # A board is slow to send to a worker, and a solve does not need it.
        plans = [self.plan.with_side(attacking, force).without_board() for force in forces]
        return workers.each(_full_score, plans)


def _full_score(plan: Plan) -> Score:
    """Solve the plan as finely as a report does, but with no list of states or diagram."""
    with as_one_of_many():  # The last digits must not depend on which process does the solve.
        return score(plan.with_method(trace=False, drawn=False))


def _report_orders(question: Question, found: FoundOrders, final: _FinalPlan) -> BestOrders:
    """Return the best orders' score beside that of the usual ones."""
    usual = _full_usual_score(found, final)
    return BestOrders(question.best_orders, question.goal, usual, final.score, found.proven)


def _full_usual_score(found: FoundOrders, final: _FinalPlan) -> Score:
    """Return the full score of the usual orders. They are solved again only if that is needed."""
    usual_are_best = found.plan == found.usual_plan
    if usual_are_best:
        return final.score  # Orders are the last search, so `found.plan` is the final plan.
    if found.usual_score.sampled or final.exact:
        # A search takes fewer samples than a report, and never has the fractions of --exact.
        return _full_score(found.usual_plan)
    return found.usual_score


def _report_part(parts: _FinishedSearch[Sending], final: _FinalPlan) -> TargetAnswer:
    """Return the cheapest part, with its runners-up, as the answer to --need or --hold."""
    search, mixes, proven = parts
    target_chance = search.target.number(final.exact)
    advice = Advice(target_chance, search.side, reached=bool(mixes), proven=proven)
    if not mixes:
        # No part is enough, so the answer gives the whole army's chance.
        (whole_score,) = final.score_alternatives(search, [search.whole])
        return TargetAnswer(search.target, advice, search.chance(whole_score))

    chances = [search.chance(mix_score) for mix_score in final.score_alternatives(search, mixes)]
    candidates = []
    for mix, chance in zip(mixes, chances, strict=True):
        candidates.append(Candidate(search.army(mix), search.cost(mix), chance))
    best, *runners_up = candidates
    advice = _with_army(advice, best.army, best.cost)._replace(runners_up=runners_up)
    return TargetAnswer(search.target, advice, chances[0])


def _with_army(advice: Advice, army: Army, cost: int) -> Advice:
    """Return the advice with this army as its `attacker` or its `defender`, and with its cost."""
    if advice.side == "attacker":
        return advice._replace(attacker=army, cost=cost)
    return advice._replace(defender=army, cost=cost)


def _add_remedy(answer: TargetAnswer, final: _FinalPlan, question: Question) -> TargetAnswer:
    """If the answer falls short, return it with any change of tactics that reaches the target."""
    if answer.advice.reached:
        return answer
    attacking = answer.advice.side == "attacker"
    best_orders = question.best_orders
    order_is_best = best_orders.attacker if attacking else best_orders.defender
    remedy = find_remedy(final.plan, attacking, answer.target, order_is_best, final.score.work)
    return answer._replace(remedy=remedy)


def _report_purchase(purchases: _FinishedSearch[Buying], budget: int, final: _FinalPlan) -> Bought:
    """Return the best purchase, beside its runners-up and beside buying nothing."""
    search = purchases.search
    mixes = [search.nothing, *purchases.mixes]
    score_without, *purchase_scores = final.score_alternatives(search, mixes)
    purchase = _describe_purchase(purchases, purchase_scores, search.chance(score_without))

    best_mix, best_score = purchases.mixes[0], purchase_scores[0]
    target_answer = None
    if isinstance(search, BuyingEnough):  # The purchase is to reach --need or --hold.
        best_chance = search.chance(best_score)
        target_answer = _report_against_target(purchase, best_chance, search.target, final)
    swings = score_without.swing, best_score.swing
    return Bought(budget, search.troops(best_mix), purchase, swings, target_answer)


def _describe_purchase(
    purchases: _FinishedSearch[Buying], scores: list[Score], chance_before: float
) -> Purchase:
    """Return the purchases in the result's form, by name and cost. `scores` has one for each."""
    search, mixes, proven = purchases
    candidates = []
    for mix, mix_score in zip(mixes, scores, strict=True):
        chance = search.chance(mix_score)
        candidates.append(Candidate(search.army(mix), search.cost(mix), chance, mix_score.swing))
    best, *runners_up = candidates
    return Purchase(
        search.side, best.army, best.cost, best.chance, chance_before, runners_up, proven
    )


def _report_against_target(
    purchase: Purchase, chance: float, target: Target, final: _FinalPlan
) -> TargetAnswer:
    """Return a purchase with this chance as the answer to --need or --hold, reached or not."""
    reached = target.allows_failure(1 - chance)
    target_chance = target.number(final.exact)
    advice = Advice(target_chance, purchase.side, reached, proven=purchase.proven)
    if reached:
        advice = _with_army(advice, purchase.units, purchase.cost)
    return TargetAnswer(target, advice, chance)
