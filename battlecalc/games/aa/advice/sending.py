"""What to send: the cheapest part of a force that takes a territory, or holds it, often enough."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable
from functools import cache
from itertools import groupby, islice, product
from math import inf, prod
from operator import mul

from battlecalc.games.aa.advice.mix_search import RUNNERS_UP, MixSearch, Trade, changed, is_part_of
from battlecalc.games.aa.advice.sweep import Figure, sweep
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import DROPPED_SHARE, ROUGH
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.zone_control import ZoneControl
from battlecalc.games.aa.rulesets.model import LAND, SEA
from battlecalc.games.common import budgets
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Mix
from battlecalc.games.common.target import Target
from battlecalc.story import Army

FEW_PARTS = 200
"""With more parts than this, it pays to find out first which are too dear to be of interest."""

MOST_PARTS = 50_000
MOST_PAIRS = 4_000_000
"""A proof is tried for up to so many parts, and a sweep for up to so many pairs of armies."""

TYPES_AT_ONCE = 2
"""In shedding, only so many types are tried at each step: those that were least missed before."""

MISJUDGED = 0.3
MISJUDGED_IF_LARGE = 0.1
"""In log-odds, about the most by which a trade does better than its likely gain."""

MOST_TRADES = 32
TRADES_AT_ONCE = 4
"""A search ends when so many trades have all failed. It takes the best of each batch."""

BOLD_TRADES = 2
"""So many that save most are tried before the safest, which would save only a little at a time."""

FEWEST_SOLVES = 12
"""A search gets so many solves even if they are more than its budget, or it could shed nothing."""

FIRST_LUMP_SHARE = 6
"""The first lump that is shed is one part in so many of the force's cost."""

PARTS_IN_A_WHOLE = 3
"""About so many parts are solved in the time of the whole force."""

MORE_PAIRS_WITH_ROUNDS = 4
"""With --rounds no table can help with the parts, so a sweep may take this many times the pairs."""


class Sending(MixSearch):
    """The search for the cheapest part of a force that reaches a target.

    A unit more can lower the odds, so a proof must weigh every part that is no dearer.
    """

    def __init__(self, plan: Plan, attacking: bool, target: Target) -> None:
        super().__init__(plan, attacking)
        self.target = target
        force, at_sea = self.force, plan.tactics.at_sea
        # On land, a transport counts only if it bombards.
        whole = force.army(lambda unit: at_sea or not unit.transport or unit.bombard)
        # A map's buildings are in every part, so they are no part of the choice.
        self.fixed: Army = {}
        if not attacking:
            self.fixed = force.army(lambda unit: not (unit.can_be_lost(False) or unit.anti_air))
        self.names = [name for name in whole if name not in self.fixed]
        self.whole: Mix = tuple([whole[name] for name in self.names])
        prices = force.rules.prices()
        self.costs = [prices[name] for name in self.names]
        vital = _vital(plan, attacking) or whole
        self.vital = [name in vital for name in self.names]
        """For each type, whether it is among those of which a part needs at least one."""
        self.answers = plan.answers if attacking else None
        """What finds the counter-attacks, if they depend on the part."""
        self.hurry = budgets.ALL_IN_HURRY if plan.waves[0].journey else 1
        self._can_go = cache(self._has_a_way)
        self.score_first(self.whole)
        # A table's rounding cannot tell what is certain from what is nearly so.
        self.evaluator.uses_tables = not target.certain

    def force_for(self, mix: Mix) -> Force:
        return self.force.part({**self.army(mix), **self.fixed})

    def can_be_scored(self, mix: Mix) -> bool:
        """Whether the part fights the same kind of battle as the whole, and is within the rules."""
        has_a_vital_unit = any(map(mul, mix, self.vital))
        if not (has_a_vital_unit and self.is_allowed(mix)):
            return False
        # A part that cannot go leaves no board, and so has no answers to be weighed against.
        return not self.answers or self._can_go(mix)

    def failure(self, mix: Mix) -> float:
        return self.failure_beside(self.target, mix)

    def merit(self, mix: Mix) -> float:
        return -log_odds(self.failure(mix))

    def cheapest(self) -> tuple[list[Mix], bool]:
        """The cheapest part that will do, if any does, then its runners-up; and if it is proven."""
        part_count = prod([count + 1 for count in self.whole])
        if part_count > MOST_PARTS / self.hurry:
            return self.search(), False
        ceiling = self._ceiling() if part_count > FEW_PARTS else inf
        parts = self._parts_up_to(ceiling)
        if not self._can_afford(parts):
            # The answer may still be proven, if its runners-up are left to the search.
            found = self.search()
            if found:
                parts = [mix for mix in parts if self.cost(mix) <= self.cost(found[0])]
            if not self._can_afford(parts):
                return found, False
        found = self._ranked([*parts, *self.evaluator.scores])
        return found, self.evaluator.can_prove and self._saw_every_board()

    def _can_afford(self, parts: list[Mix]) -> bool:
        """Whether all these parts can be scored, once a sweep has done those that it can."""
        work_of_a_part = budgets.SETTING_UP + self.evaluator.typical_work / PARTS_IN_A_WHOLE
        most_singly = budgets.SENDING_PROOF / self.hurry / work_of_a_part
        most_pairs = MOST_PAIRS / self.hurry
        if self.plan.tactics.method.rounds:
            most_pairs *= MORE_PAIRS_WITH_ROUNDS
        figure = Figure.SUCCESS if self.attacking else Figure.WITHSTOOD
        sweep(self, self.whole, self.unscored(parts), figure, most_pairs, most_singly)
        return len(self.unscored(parts)) <= most_singly

    def _ceiling(self) -> float:
        """The cost above which no part is of interest, or infinity if none is known.

        It is that of the fewest cheap units that will do, and one unit more for the runners-up.
        """
        # The cheapest units are added one by one, from none up to the whole force.
        rising = [self.whole]
        dearest_first = sorted(range(len(self.whole)), key=self.costs.__getitem__, reverse=True)
        for kind in dearest_first:
            for _ in range(self.whole[kind]):
                rising.insert(0, changed(rising[0], kind, -1))
        first_enough = bisect_left(rising, True, key=self._will_do)
        if first_enough == len(rising):
            return inf
        return self.cost(rising[first_enough]) + max(self.costs)

    def _parts_up_to(self, ceiling: float) -> list[Mix]:
        every = product(*[range(count + 1) for count in self.whole])
        return [mix for mix in every if self.cost(mix) <= ceiling and self.can_be_scored(mix)]

    def _saw_every_board(self) -> bool:
        """Whether no part could come from other places, and so meet other counter-attacks."""
        if not self.answers:
            return True
        return all(self.answers.is_only_way(self.force_for(mix)) for mix in self.evaluator.scores)

    def _ranked(self, parts: Iterable[Mix]) -> list[Mix]:
        """The best few that will do. They are scored from the cheapest up, as far as is needed."""
        found: list[Mix] = []
        cheapest_first = sorted(set(parts), key=lambda mix: (self.cost(mix), mix))
        for cost, group in groupby(cheapest_first, self.cost):
            is_too_dear = found and cost > self.cost(found[0]) + max(self.costs)
            if is_too_dear or len(found) > RUNNERS_UP:
                break
            same_cost = list(group)
            self.evaluator.score_all(same_cost)
            for mix in sorted(same_cost, key=self.failure):
                if not self.target.allows(self.failure(mix)):
                    break
                # A part that only adds to a cheaper one is no alternative to it.
                adds = any(is_part_of(other, mix) for other in found)
                if not adds and self._will_do(mix):
                    found.append(mix)
        return found[: 1 + RUNNERS_UP]

    def _has_a_way(self, mix: Mix) -> bool:
        """Whether the part can get there. On a board, some units get there only with others."""
        journey = self.force.journey
        return not journey or journey.trips_for(self.force_for(mix)) is not None

    def _will_do(self, mix: Mix) -> bool:
        """Whether the part reaches the target, and can get to the battle."""
        if not self.can_be_scored(mix):
            return False
        return self.target.allows(self.failure(mix)) and self._can_go(mix)

    def search(self) -> list[Mix]:
        """Shed what costs least chance for its price, then trade a few units at a time."""
        if not self._will_do(self.whole):
            return []
        self.begin_search(budgets.SENDING_SEARCH, FEWEST_SOLVES)
        best = self._shed(self.whole)
        while not self.evaluator.budget.is_spent and (better := self._trade(best)):
            best = better
        return self._ranked(self.evaluator.scores)

    def _shed(self, mix: Mix) -> Mix:
        """A part that will do, found by leaving out the units that are least missed.

        They go in lumps of so much cost, which is halved whenever that much cannot be spared.
        """
        lump = self.cost(mix) // FIRST_LUMP_SHARE
        allowed_failure = 1 - self.target.number(exact=False)
        losses: dict[int, float] = {}
        while not self.evaluator.budget.is_spent:
            # While success is nearly certain, rough solves could not tell the types apart.
            may_drop = min(ROUGH, allowed_failure / DROPPED_SHARE, self.failure(mix))
            self.evaluator.coarsen(may_drop)
            smaller = self._least_missed_first(mix, lump, losses)
            enough = next(filter(self._will_do, smaller), None)
            if enough:
                mix = enough
            elif lump > min(self.costs):
                lump //= 2
            else:
                break
        return mix

    def _least_missed_first(self, mix: Mix, lump: int, losses: dict[int, float]) -> list[Mix]:
        """The parts that lack a lump of one type, for the types that are worth trying.

        `losses` has the merit that each type was last seen to lose, for the money that it saved.
        It is brought up to date.
        """
        smaller = self._less_a_lump(mix, lump)
        tried_before = sorted(smaller.keys() & losses.keys(), key=losses.__getitem__)
        much_missed = tried_before[TYPES_AT_ONCE:]
        kinds = [kind for kind in smaller if kind not in much_missed]
        self.evaluator.score_all([smaller[kind] for kind in kinds])
        for kind in kinds:
            saved = self.cost(mix) - self.cost(smaller[kind])
            losses[kind] = (self.merit(mix) - self.merit(smaller[kind])) / saved
        kinds.sort(key=losses.__getitem__)
        return [smaller[kind] for kind in kinds]

    def _less_a_lump(self, mix: Mix, lump: int) -> dict[int, Mix]:
        """For each type, the part without that much of it, or without one unit if that is more."""
        smaller = {}
        for kind, (count, cost) in enumerate(zip(mix, self.costs, strict=True)):
            if count and cost:
                units_in_lump = max(1, lump // cost)
                part = changed(mix, kind, -min(count, units_in_lump))
                if self.can_be_scored(part):
                    smaller[kind] = part
        return smaller

    def _trade(self, mix: Mix) -> Mix | None:
        """A part that is cheaper or, at the same cost, likelier. None if no trade finds one."""
        others = (trade.made_on(mix) for trade in self._hopeful_trades(mix))
        untried = islice(filter(self.can_be_scored, others), MOST_TRADES)
        while not self.evaluator.budget.is_spent:
            batch = list(islice(untried, TRADES_AT_ONCE))
            if not batch:
                break
            self.evaluator.score_all(batch)
            for other in sorted(batch, key=self._rank):
                if self._rank(other) < self._rank(mix) and self._will_do(other):
                    return other
        return None

    def _hopeful_trades(self, mix: Mix) -> list[Trade]:
        """The trades that might improve the part: a few that save most, and then the safest."""
        # The slack is the merit that the part could lose and still reach the target.
        slack = self.merit(mix) - log_odds(self.target.number(exact=False))
        doubt = MISJUDGED_IF_LARGE if self.is_large else MISJUDGED
        hopeful = []
        for trade in self.trades(mix, self.whole, step=1, money=0):
            # A trade that saves money need only stay above the target. Any other must gain.
            lead = trade.gain + slack if trade.cost else trade.gain
            if lead >= -doubt:
                hopeful.append((lead, trade))
        hopeful.sort(reverse=True)
        safest = [trade for _, trade in hopeful]
        likely = [trade for lead, trade in hopeful if lead > 0]
        cheapest = sorted(likely, key=lambda trade: trade.cost)[:BOLD_TRADES]
        return cheapest + safest

    def _rank(self, mix: Mix) -> tuple[int, float]:
        """The key by which parts are compared: the cheaper is better, and then the likelier."""
        return self.cost(mix), self.failure(mix)


def _vital(plan: Plan, attacking: bool) -> Army:
    """The units of which a part needs one, or it would fight a different kind of battle."""
    force, at_sea = plan.side(attacking), plan.tactics.at_sea
    if attacking:
        if objective_of(plan.waves[1:], at_sea) is Objective.TAKE:
            return {}  # A later wave can take the territory.
        return force.army(lambda unit: unit.hit_points and unit.domain == LAND)
    if not at_sea:
        return {}
    if ZoneControl(plan).surface_ships:
        return force.army(lambda unit: unit.is_surface_ship)
    return force.army(lambda unit: unit.hit_points and unit.domain == SEA)
