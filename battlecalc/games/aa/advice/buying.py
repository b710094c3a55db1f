"""What to buy: the best units to add to one side for the money."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from battlecalc.core.chain import MARGIN
from battlecalc.errors import ImpossibleBattleError, LimitError
from battlecalc.games.aa.advice.mix_search import RUNNERS_UP, MixSearch, changed, is_part_of
from battlecalc.games.aa.advice.sweep import Figure, sweep
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.reinforcing import with_reinforcements
from battlecalc.games.aa.combat.usual_order import usual_keys
from battlecalc.games.aa.options import SWING, WIN, AdviceOptions
from battlecalc.games.aa.planning.evaluator import COARSE, droppable_chance
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import check_sizes
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA, Unit
from battlecalc.games.common import budgets
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Mix, Score
from battlecalc.text import quote

MOST_BOUGHT = 200
"""The most units that a budget may buy."""

MOST_PURCHASES = 6_000
MOST_PAIRS = 1_000_000
"""A proof is tried for up to so many purchases, and a sweep for up to so many pairs of armies."""

TIE = 1e-11
"""Results that differ by less are equal: a solve may drop nearly as much."""

BOLD_TRADES = 6
SAFE_TRADES = 8
"""So many of each are solved at each step of a search."""

FEWEST_SOLVES = 20
"""A search gets so many solves even if they are more than its budget: about one step's worth."""

FIRST_STEP_SHARE = 8
"""The first trades move one unit in so many of the purchase. Later ones move ever fewer."""

FINALISTS = 4
"""Up to so many of the best purchases are solved again, if rough solves cannot part them."""

CHANCE_DOUBT, MONEY_DOUBT = 0.2, 100
"""A rough solve mistakes a chance, or a sum of money, by about so many times what it drops."""

SWEPT = {WIN: Figure.SUCCESS, SWING: Figure.SWING}
"""The goals that a sweep can weigh."""


class Buying(MixSearch):
    """The search for the best purchase within a budget.

    Money left over may be best, so an answer is proven only if every purchase was weighed.
    """

    def __init__(self, plan: Plan, wanted: AdviceOptions, goal: str, named: list[Unit]) -> None:
        """`named` are the units of --buy-from. If there are none, all that can fight are."""
        attacking = wanted.att_buy is not None
        self.goal = goal
        self.budget = wanted.budget or 0
        self.menu = [unit for unit in _menu(plan, named, attacking) if unit.cost <= self.budget]
        self.names = [unit.name for unit in self.menu]
        self.costs = [unit.cost for unit in self.menu]
        self.nothing: Mix = (0,) * len(self.menu)
        if max(self.most, default=0) > MOST_BOUGHT:
            raise LimitError(
                f"A budget of {self.budget} is over the limit: it buys more than "
                f"{MOST_BOUGHT} units."
            )
        can_take = attacking and any(unit.domain == LAND for unit in self.menu)
        if can_take and not plan.raid:
            plan = plan._replace(objective=Objective.TAKE)
        super().__init__(plan, attacking)

        self.usual_order = []
        """What tells where a new unit goes, in a force that loses its units as they are listed."""
        if self.force.order.listed:
            self.usual_order = usual_keys(self.force, attacking, plan.tactics.at_sea)
        for mix in self._single_types():
            check_sizes(self.plan_for(mix))
        self.score_first(self.nothing)

    @property
    def most(self) -> Mix:
        """How many of each type the budget would buy, if it bought nothing else."""
        return tuple([self.budget // cost for cost in self.costs])

    def _single_types(self) -> list[Mix]:
        """The purchases that spend all they can on one type."""
        return [changed(self.nothing, kind, count) for kind, count in enumerate(self.most)]

    def allowed_so_far(self) -> list[Mix]:
        """The purchases that have been scored, and are within the budget and the rules."""
        return list(filter(self.is_allowed, self.evaluator.scores))

    def troops(self, mix: Mix) -> Troops:
        return [(unit, count) for unit, count in zip(self.menu, mix, strict=True) if count]

    def is_allowed(self, mix: Mix) -> bool:
        return self.cost(mix) <= self.budget and super().is_allowed(mix)

    def force_for(self, mix: Mix) -> Force:
        return with_reinforcements(self.force, self.troops(mix), self.usual_order)

    def chance(self, score: Score) -> float:
        """With no target, the defender's chance is that the attack fails."""
        return score.success if self.attacking else 1 - score.success

    def value(self, mix: Mix) -> float:
        """The figure by which purchases are compared. Higher is better for the buyer."""
        return self.evaluator.score(mix).towards(self.goal, self.attacking)

    def best(self) -> tuple[list[Mix], bool]:
        """The best purchase, then its runners-up; and whether that is proven."""
        every = self.weigh_all(SWEPT.get(self.goal))
        if every is None:
            return self.search(), False
        return self.ranked(every), self.evaluator.can_prove

    def weigh_all(self, figure: Figure | None) -> list[Mix] | None:
        """Score and return every purchase, or None if that is too much. A sweep finds `figure`."""
        every = list(islice(_purchases(self.costs, self.budget), MOST_PURCHASES + 1))
        if len(every) > MOST_PURCHASES:
            return None
        every = list(filter(self.is_allowed, every))
        most_singly = budgets.BUYING_PROOF / self.evaluator.typical_work
        if figure:
            sweep(self, self.most, every, figure, MOST_PAIRS, most_singly)
        if len(self.unscored(every)) > most_singly:
            return None
        self.evaluator.score_all(every)
        return every

    def ranked(self, mixes: Iterable[Mix]) -> list[Mix]:
        """The best few mixes, the cheapest of equals first. None is a part of another."""
        values = {mix: self.value(mix) for mix in mixes}
        found: list[Mix] = []
        while values and len(found) <= RUNNERS_UP:
            floor = max(values.values()) - TIE
            tied = [mix for mix in values if values[mix] >= floor]
            best = min(tied, key=self.cost)
            found.append(best)
            for mix in list(values):
                if is_part_of(mix, best) or is_part_of(best, mix):
                    del values[mix]
        return found

    def search(self) -> list[Mix]:
        """Spend it all on the best single type, then trade, in ever smaller steps."""
        self.begin_search(budgets.BUYING_SEARCH, FEWEST_SOLVES)
        self.evaluator.coarsen(COARSE)
        starts = list(filter(self.is_allowed, [self.nothing, *self._single_types()]))
        self.evaluator.score_all(starts)
        best = max(starts, key=self.value)
        if self.evaluator.typical_work > budgets.LARGE_BATTLE:
            # Large battles are solved more roughly, so that the budget allows more trades.
            may_drop = droppable_chance(self.evaluator.score(best).success, self.goal) / 2
            self.evaluator.coarsen(may_drop)

        step = max(1, sum(best) // FIRST_STEP_SHARE)
        while step and not self.evaluator.budget.is_spent:
            better = self.trade(best, step)
            if better:
                best = better
            else:
                step //= 2
        self._score_without_spare_units(best)
        self._score_finalists_finely()
        return self.ranked(self.allowed_so_far())

    def _score_finalists_finely(self) -> None:
        """Solve again those that rough solves cannot tell from the best."""
        finalists = sorted(self.allowed_so_far(), key=self.value, reverse=True)[:FINALISTS]
        doubt_per_drop = CHANCE_DOUBT if self.goal == WIN else MONEY_DOUBT
        doubt = self.evaluator.may_drop * doubt_per_drop
        close = [mix for mix in finalists if self.value(mix) > self.value(finalists[0]) - doubt]
        if len(close) > 1:
            for mix in close:
                self.evaluator.score_finely(mix)

    def _score_without_spare_units(self, mix: Mix) -> None:
        """Score the mix without the units that add nothing, so that the cheaper of equals wins."""
        floor = self.value(mix) - TIE
        for kind in range(len(mix)):
            # All of the type are dropped at first, and fewer each time that this loses value.
            step = mix[kind]
            while step:
                fewer = changed(mix, kind, -step)
                if self.is_allowed(fewer) and self.value(fewer) >= floor:
                    mix = fewer
                    step = min(step, mix[kind])
                elif step > 1 and step == mix[kind]:
                    step = 1  # If they cannot all be spared, it is likely that none can.
                else:
                    step //= 2

    def merit(self, mix: Mix) -> float:
        """The value on a scale that grows about evenly with an army: log-odds, for a chance."""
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
    """Every mix of types with these costs that is within the budget."""
    if not costs:
        yield ()
        return
    for count in range(budget // costs[0] + 1):
        for rest in _purchases(costs[1:], budget - count * costs[0]):
            yield (count, *rest)


def _menu(plan: Plan, named: list[Unit], attacking: bool) -> list[Unit]:
    """The units named, or else all for sale that can fight here."""
    if named:
        for unit in named:
            if why := _why_not_bought(unit, plan, attacking):
                raise ImpossibleBattleError(f"--buy-from: {quote(unit.name)} {why}.")
        return list(named)
    menu = []
    for key, unit in plan.side(attacking).rules.units.items():
        is_sold = key == unit.key and unit.for_sale and unit.cost
        only_bombards = unit.domain == SEA and not _is_naval(plan)
        if is_sold and not only_bombards and _can_fight(unit, plan, attacking):
            menu.append(unit)
    return menu


def _why_not_bought(unit: Unit, plan: Plan, attacking: bool) -> str | None:
    """What is wrong with a unit that the player named, if anything is."""
    if not unit.cost:
        return "has no price"
    if plan.side(attacking).rules.players and not unit.for_sale:
        return "is not for sale to this player"
    if not _can_fight(unit, plan, attacking):
        return "cannot fight in this battle"
    return None


def _is_naval(plan: Plan) -> bool:
    one_field = plan.defence.rules.switches.one_battlefield
    return plan.tactics.at_sea or (one_field and plan.defence.has(SEA))


def _can_join_raid(unit: Unit, most_damage: int) -> bool:
    """Whether it could bomb a target that takes so much damage, or escort the bombers."""
    if not unit.raids:
        return bool(unit.air_battle)
    is_target_too_large = 0 < unit.raids_up_to < most_damage
    return not is_target_too_large


def _can_fight(unit: Unit, plan: Plan, attacking: bool) -> bool:
    """Whether the unit would have any part in this battle, on that side."""
    if plan.waves[0].in_progress and unit.is_suicidal(attacking):
        return False
    if plan.raid:
        return _can_join_raid(unit, plan.raid) if attacking else unit.intercepts > 0
    if unit.domain == AIR:
        return attacking or unit.needs_deck or not plan.tactics.at_sea
    if unit.domain == SEA:
        can_bombard = attacking and unit.bombard and plan.waves[0].landed
        return _is_naval(plan) or bool(can_bombard)
    if _is_naval(plan):
        return False
    if unit.anti_air and not (unit.attack or unit.aa_attack):
        return not attacking  # An AA gun only defends.
    return bool(unit.hit_points or unit.value(attacking) or unit.supports)
