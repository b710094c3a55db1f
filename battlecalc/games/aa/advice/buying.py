"""What to buy: the best units to add to one side for the money."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from operator import le

from battlecalc.core.chain import MARGIN
from battlecalc.errors import ImpossibleBattleError, LimitError
from battlecalc.games.aa.advice.mix_search import LARGE_BATTLE, RUNNERS_UP, Mix, MixSearch, changed
from battlecalc.games.aa.advice.sweep import Figure, sweep
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.reinforcing import reinforced
from battlecalc.games.aa.combat.usual_order import usual_keys
from battlecalc.games.aa.options import SWING, WIN, AdviceOptions
from battlecalc.games.aa.planning.evaluator import COARSE
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import check_sizes
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA, Unit
from battlecalc.games.common import budgets
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Score
from battlecalc.text import quote

MOST_BOUGHT = 200

MOST_PURCHASES = 6_000
MOST_PAIRS = 1_000_000
"""A proof is tried for up to so many purchases, and a sweep for up to so many pairs of armies."""

TIE = 1e-11
"""Results that differ by less are equal: a solve may drop nearly as much."""

BOLD_TRADES = 6
SAFE_TRADES = 8
"""So many of each are solved at each step of a search."""

SWEPT = {WIN: Figure.SUCCESS, SWING: Figure.SWING}
"""The goals that a sweep can weigh."""


class Buying(MixSearch):
    """Money left over may be best, so an answer is proven only if every purchase was weighed."""

    def __init__(self, plan: Plan, wanted: AdviceOptions, goal: str, named: list[Unit]) -> None:
        attacking, self.goal, self.budget = wanted.att_buy is not None, goal, wanted.budget or 0
        self.menu = [u for u in _menu(plan, named, attacking) if u.cost <= self.budget]
        self.names, self.costs = [u.name for u in self.menu], [u.cost for u in self.menu]
        self.most: Mix = tuple([self.budget // cost for cost in self.costs])
        if max(self.most, default=0) > MOST_BOUGHT:
            raise LimitError(
                f"A budget of {self.budget} is over the limit: it buys more than "
                f"{MOST_BOUGHT} units."
            )
        can_take = attacking and any(unit.domain == LAND for unit in self.menu)
        if can_take and not plan.raid:
            plan = plan._replace(objective=Objective.TAKE)
        super().__init__(plan, attacking)
        listed = self.force.order.listed
        self.usual = usual_keys(self.force, attacking, plan.tactics.at_sea) if listed else []
        self.nothing: Mix = (0,) * len(self.menu)
        for kind, count in enumerate(self.most):
            check_sizes(self.plan_for(changed(self.nothing, kind, count)))
        self.score_first(self.nothing)

    def troops(self, mix: Mix) -> Troops:
        return [item for item in zip(self.menu, mix, strict=True) if item[1]]

    def is_allowed(self, mix: Mix) -> bool:
        return self.cost(mix) <= self.budget and super().is_allowed(mix)

    def force_for(self, mix: Mix) -> Force:
        return reinforced(self.force, self.troops(mix), self.usual)

    def chance(self, score: Score) -> float:
        """With no target, the defender's chance is that the attack fails."""
        return score.success if self.attacking else 1 - score.success

    def value(self, mix: Mix) -> float:
        return self.evaluator.score(mix).towards(self.goal, self.attacking)

    def best(self) -> tuple[list[Mix], bool]:
        """The best purchase, then its runners-up; and whether that is proven."""
        every = self.weigh_all(SWEPT.get(self.goal))
        if every is None:
            return self.search(), False
        return self.ranked(every), self.evaluator.can_prove

    def weigh_all(self, figure: Figure | None) -> list[Mix] | None:
        """Every purchase, scored; or None if that is too much work. A sweep may find `figure`."""
        every = list(islice(_purchases(self.costs, self.budget), MOST_PURCHASES + 1))
        if len(every) > MOST_PURCHASES:
            return None
        every = list(filter(self.is_allowed, every))
        affordable = budgets.BUYING_PROOF / self.evaluator.typical_work
        if figure:
            sweep(self, self.most, every, figure, MOST_PAIRS, affordable)
        if len(self.unscored(every)) > affordable:
            return None
        self.evaluator.score_all(every)
        return every

    def ranked(self, mixes: Iterable[Mix]) -> list[Mix]:
        """The best few, and of equals the cheapest. Each differs in kind from the better ones."""
        values = {mix: self.value(mix) for mix in mixes}
        found: list[Mix] = []
        while values and len(found) <= RUNNERS_UP:
            floor = max(values.values()) - TIE
            best = min([mix for mix in values if values[mix] >= floor], key=self.cost)
            found.append(best)
            for mix in list(values):
                if all(map(le, mix, best)) or all(map(le, best, mix)):
                    del values[mix]
        return found

    def search(self) -> list[Mix]:
        """Spend it all on the best single type, then trade, in ever smaller steps."""
        self.begin_search(budgets.BUYING_SEARCH, fewest_solves=20)
        self.evaluator.coarsen(COARSE)
        singles = [changed(self.nothing, kind, count) for kind, count in enumerate(self.most)]
        starts = list(filter(self.is_allowed, [self.nothing, *singles]))
        self.evaluator.score_all(starts)
        best = max(starts, key=self.value)
        if self.evaluator.typical_work > LARGE_BATTLE:
            self.evaluator.coarsen(self.evaluator.roughness(best, self.goal) / 2)
        step = max(1, sum(best) // 8)
        while step and not self.evaluator.is_spent:
            better = self.trade(best, step)
            if better:
                best = better
            else:
                step //= 2
        self._economise(best)
        self._settle_the_top()
        return self.ranked(filter(self.is_allowed, self.evaluator.scores))

    def _settle_the_top(self) -> None:
        """Those that rough solves cannot tell from the best are solved finely."""
        mixes = sorted(filter(self.is_allowed, self.evaluator.scores), key=self.value, reverse=True)
        doubt = self.evaluator.may_drop * (0.2 if self.goal == WIN else 100)
        close = [mix for mix in mixes[:4] if self.value(mix) > self.value(mixes[0]) - doubt]
        if len(close) > 1:
            for mix in close:
                self.evaluator.score_finely(mix)

    def _economise(self, mix: Mix) -> None:
        """Weigh it without whatever adds nothing, so that the cheaper of equals is tried."""
        floor = self.value(mix) - TIE
        for kind in range(len(mix)):
            step = mix[kind]
            while step:
                fewer = changed(mix, kind, -step)
                if self.is_allowed(fewer) and self.value(fewer) >= floor:
                    mix, step = fewer, min(step, fewer[kind])
                elif 1 < step == mix[kind]:
                    step = 1  # If they cannot all be spared, it is likely that none can.
                else:
                    step //= 2

    def merit(self, mix: Mix) -> float:
        if self.goal != WIN:
            return self.value(mix)
        odds = log_odds(self.evaluator.score(mix).success)
        return odds if self.attacking else -odds

    def trade(self, mix: Mix, step: int) -> Mix | None:
        """A better purchase, if one of the most promising trades finds one."""
        trades = self.trades(mix, self.most, step, money=self.budget - self.cost(mix))
        if self.is_large:
            # Those that promise nothing are tried only to have some runners-up.
            trades.sort(key=lambda trade: -trade.gain)
            promising = [trade for trade in trades if trade.gain > 0]
            trades = trades[: len(promising) + 1 + RUNNERS_UP]
        # A trade's gain is a fair guess only if it is small, so the small ones get a turn too.
        boldest = sorted(trades, key=lambda trade: -trade.gain)
        safest = sorted(trades, key=lambda trade: -trade.gain / trade.size)
        batch: list[Mix] = []
        for ranked, wanted in ((boldest, BOLD_TRADES), (safest, SAFE_TRADES)):
            others = (trade.made_on(mix) for trade in ranked)
            batch += islice(filter(self.is_allowed, others), wanted)
        self.evaluator.score_all(batch)
        best = max(batch, key=self.value, default=mix)
        return best if self.value(best) > self.value(mix) + MARGIN else None


def _purchases(costs: Sequence[int], budget: int) -> Iterator[Mix]:
    if not costs:
        yield ()
        return
    for count in range(budget // costs[0] + 1):
        for rest in _purchases(costs[1:], budget - count * costs[0]):
            yield (count, *rest)


def _menu(plan: Plan, named: list[Unit], attacking: bool) -> list[Unit]:
    """The units named, or else all for sale that can fight here."""
    force = plan.side(attacking)

    if menu := list(named):
        for unit in menu:
            sold = unit.cost and (unit.for_sale or not force.rules.players)
            if not (_can_fight(unit, plan, attacking) and sold):
                why = "cannot fight in this battle" if sold else "is not for sale to this player"
                why = why if unit.cost else "has no price"
                raise ImpossibleBattleError(f"--buy-from: {quote(unit.name)} {why}.")
    else:
        for key, unit in force.rules.units.items():
            if (
                key == unit.key
                and unit.for_sale
                and unit.cost
                and _can_fight(unit, plan, attacking)
            ):
                menu += [unit] if unit.domain != SEA or _is_naval(plan) else []
    return menu


def _is_naval(plan: Plan) -> bool:
    one_field = plan.defence.rules.switches.one_battlefield
    return plan.tactics.at_sea or (one_field and plan.defence.has(SEA))


def _can_fight(unit: Unit, plan: Plan, attacking: bool) -> bool:
    if plan.waves[0].in_progress and unit.is_suicidal(attacking):
        return False
    if plan.raid:
        if unit.raids and 0 < unit.raids_up_to < plan.raid:
            return not attacking and unit.intercepts > 0
        return bool(unit.raids or unit.air_battle) if attacking else unit.intercepts > 0
    if unit.domain == AIR:
        return attacking or unit.needs_deck or not plan.tactics.at_sea
    if unit.domain == SEA:
        return _is_naval(plan) or bool(attacking and unit.bombard and plan.waves[0].landed)
    if unit.anti_air and not (unit.attack or unit.aa_attack):
        return not (attacking or _is_naval(plan))
    takes_part = unit.hit_points or unit.value(attacking) or unit.supports
    return bool(takes_part) and not _is_naval(plan)
