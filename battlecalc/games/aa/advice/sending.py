"""What to send: the cheapest part of a force that takes a territory, or holds it, often enough.

A part is a *mix*: a count for each type in the force. A *kind* is an index into it. A part's
*merit* is its log-odds of success. A *trade* swaps a few units for others. To *shed* is to leave
units at home, a *lump* at a time: as many of one type as cost some sum of money. A *sweep*
scores many parts at once, for a proof: see `sweep.py`. The evaluator's *budget* is for work, in
estimated seconds. Its solves go faster if they may *drop* their least likely outcomes.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterable, KeysView
from functools import cache
from itertools import groupby, islice, product
from math import inf, prod
from typing import NamedTuple

from battlecalc.games.aa.advice.mix_search import (
    RUNNERS_UP,
    BestMixes,
    MixSearch,
    Trade,
    add_units,
    only_adds_to,
)
from battlecalc.games.aa.advice.sweep import Figure, score_by_sweep
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import DROP_DIVISOR, ROUGH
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
"""With more parts than this, no proof is tried."""

MOST_PAIRS = 4_000_000
"""The most pairs of armies that a sweep may value."""

TYPES_AT_ONCE = 2
"""In shedding, only this many types are tried again at each step: those least missed before."""

MISJUDGED = 0.3
MISJUDGED_IF_LARGE = 0.1
"""In log-odds, about the most by which a trade does better than its likely gain."""

MOST_TRADES = 32
"""A search ends when this many trades have all failed."""

TRADES_AT_ONCE = 4
"""Trades are solved in batches of this size, and the best of a batch is taken."""

BOLD_TRADES = 2
"""This many trades that save most are tried before the safest, which save little at a time."""

FEWEST_SOLVES = 12
"""A search gets this many solves even if they are over its budget, or it could shed nothing."""

FIRST_LUMP_SHARE = 6
"""The first lump that is shed is a sixth of the force's cost."""

PARTS_IN_A_WHOLE = 3
"""About this many parts are solved in the time of the whole force."""

MORE_PAIRS_WITH_ROUNDS = 4
"""With --rounds no table can help with the parts, so a sweep may take this many times the pairs."""


class _RatedTrade(NamedTuple):
    safety: float
    """The merit by which the trade is guessed to beat what it needs. Below 0, it falls short."""
    trade: Trade


class Sending(MixSearch):
    """The search for the cheapest part of a force that reaches a target.

    A unit more can lower the odds, so a proof must weigh every part that is no dearer.
    """

    def __init__(self, plan: Plan, attacking: bool, target: Target) -> None:
        super().__init__(plan, attacking)
        self.target = target

        # The units to choose from.
        self.buildings = _buildings(plan, attacking)
        """These are in every part, so they are no part of the choice."""
        choices = _units_to_choose_from(plan, attacking)
        self.names = list(choices)
        self.whole: Mix = tuple(choices.values())
        prices = self.force.rules.prices()
        self.costs = [prices[name] for name in self.names]
        self.vital_kinds = _vital_kinds(plan, attacking, self.names)
        """A part needs a unit of one of these kinds, such as a land unit to take a territory."""

        # What matters only on a board.
        # An attack's counter-attacks may depend on the board that each part leaves behind.
        self.counter_finder = plan.counter_finder if attacking else None
        comes_from_a_board = bool(plan.waves[0].journey)  # A typed army has no journey.
        self.proof_divisor = budgets.ALL_IN_PROOF_DIVISOR if comes_from_a_board else 1
        """The limits of a proof are divided by this, since a board has many battles to solve."""
        self._can_get_there = cache(self._has_trips)

        self.score_first(self.whole)  # The work of this solve is taken as typical.
        # For a target of 100%, each part gets a solve of its own: the rounding in a table of values
        # cannot tell what is certain from what is nearly so.
        self.evaluator.uses_tables = not target.certain

    def force_for(self, mix: Mix) -> Force:
        """Return the force cut down to this part, with any buildings."""
        return self.force.part({**self.army(mix), **self.buildings})

    def can_be_scored(self, mix: Mix) -> bool:
        """Whether the part fights the same kind of battle as the whole, and is within the rules."""
        has_a_vital_unit = any(mix[kind] for kind in self.vital_kinds)
        if not (has_a_vital_unit and self.is_allowed(mix)):
            return False
        if self.counter_finder:
            # Its counter-attacks are found on the board after its move, so it must have a move.
            return self._can_get_there(mix)
        return True

    def failure(self, mix: Mix) -> float:
        """Return the chance that this part fails."""
        return self.failure_for_target(self.target, mix)

    def merit(self, mix: Mix) -> float:
        """Return the log-odds of success, which grow about evenly with an army."""
        return -log_odds(self.failure(mix))

    def _has_trips(self, mix: Mix) -> bool:
        """Whether the part can get there by itself. On a board, some units need others to go."""
        journey = self.force.journey
        if not journey:
            return True  # The army was typed, so it has no board to cross.
        return journey.trips_for(self.force_for(mix)) is not None

    def _is_enough(self, mix: Mix) -> bool:
        """Whether the part reaches the target, and can get to the battle."""
        if not self.can_be_scored(mix):
            return False
        return self.target.allows_failure(self.failure(mix)) and self._can_get_there(mix)

    def cheapest(self) -> BestMixes:
        """Find the cheapest parts that are enough: by a proof if affordable, or by a search."""
        part_count = prod([count + 1 for count in self.whole])
        if part_count > MOST_PARTS / self.proof_divisor:
            return BestMixes(self.search(), proven=False)

        cost_limit = self._highest_cost_worth_weighing() if part_count > FEW_PARTS else inf
        parts = self._parts_costing_up_to(cost_limit)
        self._sweep(parts)
        if self._can_afford_to_score(parts):
            return self._prove_cheapest(parts)
        return self._search_then_try_to_prove(parts)

    def _search_then_try_to_prove(self, parts: list[Mix]) -> BestMixes:
        """Search, and then try a proof among those of `parts` that cost no more than its best."""
        searched = self.search()
        cost_limit = self.cost(searched[0]) if searched else inf
        no_dearer = [mix for mix in parts if self.cost(mix) <= cost_limit]
        self._sweep(no_dearer)
        if self._can_afford_to_score(no_dearer):
            return self._prove_cheapest(no_dearer)
        return BestMixes(searched, proven=False)

    def _prove_cheapest(self, parts: list[Mix]) -> BestMixes:
        """Return the cheapest that are enough. `parts` must have every part that could be best."""
        already_scored = list(self.evaluator.scores)  # A dearer one may still be a runner-up.
        mixes = self._cheapest_enough(parts + already_scored)
        return BestMixes(mixes, proven=self.evaluator.can_prove and self._counters_were_certain())

    def _sweep(self, parts: list[Mix]) -> None:
        """Score as many of these parts as one sweep can, which may be none."""
        most_pairs = MOST_PAIRS / self.proof_divisor
        if self.plan.tactics.method.rounds:  # This is the limit that --rounds sets.
            most_pairs *= MORE_PAIRS_WITH_ROUNDS
        figure = Figure.SUCCESS if self.attacking else Figure.WITHSTOOD
        unscored = self.unscored(parts)
        score_by_sweep(self, self.whole, unscored, figure, most_pairs, self._affordable_solves())

    def _can_afford_to_score(self, parts: list[Mix]) -> bool:
        return len(self.unscored(parts)) <= self._affordable_solves()

    def _affordable_solves(self) -> float:
        """Return how many parts a proof can afford to solve one by one."""
        work_of_a_part = budgets.SETTING_UP + self.evaluator.typical_work / PARTS_IN_A_WHOLE
        return budgets.SENDING_PROOF / self.proof_divisor / work_of_a_part

    def _highest_cost_worth_weighing(self) -> float:
        """Return a cost above which no part need be weighed, or infinity if none is known.

        The best part is no dearer than any other that is enough, so any of those gives a limit.
        """
        enough = self._some_part_that_is_enough()
        if enough is None:
            return inf
        # A runner-up may cost up to one unit more than the best.
        return self.cost(enough) + max(self.costs)

    def _some_part_that_is_enough(self) -> Mix | None:
        """Return a fairly cheap part that is enough, found in a few solves, or None.

        A unit more can lower the odds, so this binary search may pass over a cheaper part, or even
        find none. But it never ends on a part that it has not tested and found to be enough.
        """
        growing_parts = self._parts_growing_by_cheapest_unit()
        index = bisect_left(growing_parts, True, key=self._is_enough)
        return growing_parts[index] if index < len(growing_parts) else None

    def _parts_growing_by_cheapest_unit(self) -> list[Mix]:
        """Return parts that grow by one unit at a time, from none to the whole, cheapest first."""
        # They are made backwards: from the whole, by taking away the dearest unit each time.
        parts = [self.whole]
        kinds = range(len(self.whole))
        for kind in sorted(kinds, key=lambda kind: self.costs[kind], reverse=True):
            for _ in range(self.whole[kind]):
                parts.append(add_units(parts[-1], kind, -1))
        parts.reverse()
        return parts

    def _parts_costing_up_to(self, cost_limit: float) -> list[Mix]:
        """Return every part that costs no more than this, and can be scored."""
        counts_of_each_kind = [range(count + 1) for count in self.whole]
        parts = product(*counts_of_each_kind)
        return [mix for mix in parts if self.cost(mix) <= cost_limit and self.can_be_scored(mix)]

    def _counters_were_certain(self) -> bool:
        """Whether each scored part was weighed against the only counter-attacks that it could meet.

        If the same units could come from other places, they might leave other enemies blocked.
        """
        if not self.counter_finder:
            return True
        return all(
            self.counter_finder.is_only_way(self.force_for(mix)) for mix in self.evaluator.scores
        )

    def _cheapest_enough(self, parts: Iterable[Mix]) -> list[Mix]:
        """Return the cheapest of these parts that is enough, and then its runners-up.

        Parts are scored from the cheapest up, and only as far as is needed.
        """
        chosen: list[Mix] = []
        cheapest_first = sorted(set(parts), key=lambda mix: (self.cost(mix), mix))
        for cost, same_cost in groupby(cheapest_first, self.cost):
            # A runner-up may cost up to one unit more than the best.
            is_too_dear = chosen and cost > self.cost(chosen[0]) + max(self.costs)
            if is_too_dear or len(chosen) >= 1 + RUNNERS_UP:
                break
            self._add_those_enough(list(same_cost), chosen)
        return chosen[: 1 + RUNNERS_UP]

    def _add_those_enough(self, parts: list[Mix], chosen: list[Mix]) -> None:
        """Score these parts, and append to `chosen` those that are enough, the likeliest first."""
        self.evaluator.score_all(parts)
        for mix in sorted(parts, key=self.failure):
            if not self.target.allows_failure(self.failure(mix)):
                break  # The rest are no likelier.
            # A chosen part with more units added is no real alternative.
            if not only_adds_to(mix, chosen) and self._is_enough(mix):
                chosen.append(mix)

    def search(self) -> list[Mix]:
        """Return the cheapest few parts found by shedding units, and then trading some."""
        if not self._is_enough(self.whole):
            return []
        self.begin_search(budgets.SENDING_SEARCH, FEWEST_SOLVES)
        best = self._shed_spare_units(self.whole)
        while not self.evaluator.budget.is_spent:
            better = self._improve_by_trade(best)
            if not better:
                break
            best = better
        # Every part that was met on the way has been scored, so the best is among those.
        return self._cheapest_enough(self.evaluator.scores)

    def _shed_spare_units(self, mix: Mix) -> Mix:
        """Leave out the least missed units, a lump at a time, for as long as the part is enough."""
        lump_cost = self.cost(mix) // FIRST_LUMP_SHARE
        merit_per_cost: dict[int, float] = {}  # By kind, as it was when last measured.
        while not self.evaluator.budget.is_spent:
            self._coarsen_for_shedding(mix)
            part_by_kind = self._parts_less_a_lump(mix, lump_cost)
            kinds = _kinds_worth_shedding(part_by_kind.keys(), merit_per_cost)
            merit_per_cost |= self._measure_merit_per_cost(mix, part_by_kind, kinds)
            least_missed_first = sorted(kinds, key=lambda kind: merit_per_cost[kind])
            smaller_parts = [part_by_kind[kind] for kind in least_missed_first]
            first_enough = next(filter(self._is_enough, smaller_parts), None)
            if first_enough:
                mix = first_enough
            elif lump_cost > min(self.costs):
                lump_cost //= 2  # That much cannot be spared, but half of it may be.
            else:
                break  # Not even one unit can be spared.
        return mix

    def _coarsen_for_shedding(self, mix: Mix) -> None:
        """Let solves drop as much as they can, and still compare slightly smaller parts."""
        allowed_failure = 1 - self.target.number(exact=False)
        may_drop = min(
            ROUGH,  # No solve drops more than this.
            allowed_failure / DROP_DIVISOR,  # More would blur whether a part reaches the target.
            self.failure(mix),  # Their failures are about this small, so more would swamp them.
        )
        self.evaluator.coarsen(may_drop)

    def _measure_merit_per_cost(
        self, mix: Mix, part_by_kind: dict[int, Mix], kinds: list[int]
    ) -> dict[int, float]:
        """Score these kinds' parts. Return the merit that each loses, per unit of money saved."""
        self.evaluator.score_all([part_by_kind[kind] for kind in kinds])
        merit_per_cost = {}
        for kind in kinds:
            part = part_by_kind[kind]
            money_saved = self.cost(mix) - self.cost(part)
            merit_per_cost[kind] = (self.merit(mix) - self.merit(part)) / money_saved
        return merit_per_cost

    def _parts_less_a_lump(self, mix: Mix, lump_cost: int) -> dict[int, Mix]:
        """Return, for each kind, the mix without a lump of it. A lump is at least one unit."""
        part_by_kind = {}
        for kind, count in enumerate(mix):
            unit_cost = self.costs[kind]
            if not (count and unit_cost):
                continue  # Shedding this kind would save nothing.
            units_in_lump = max(1, lump_cost // unit_cost)
            part = add_units(mix, kind, -min(count, units_in_lump))
            if self.can_be_scored(part):
                part_by_kind[kind] = part
        return part_by_kind

    def _improve_by_trade(self, mix: Mix) -> Mix | None:
        """Return a part that is enough, and cheaper or else likelier. None if none is found."""
        traded = (trade.apply_to(mix) for trade in self._hopeful_trades(mix))
        untried = islice(filter(self.can_be_scored, traded), MOST_TRADES)
        while not self.evaluator.budget.is_spent:
            batch = list(islice(untried, TRADES_AT_ONCE))  # This takes the next few from `untried`.
            if not batch:
                break
            self.evaluator.score_all(batch)
            for rival in sorted(batch, key=self._cost_then_failure):
                is_better = self._cost_then_failure(rival) < self._cost_then_failure(mix)
                if is_better and self._is_enough(rival):
                    return rival
        return None

    def _hopeful_trades(self, mix: Mix) -> list[Trade]:
        """Return the trades that might improve the part: a few that save most, then the safest."""
        safest_first = sorted(self._rate_trades(mix), reverse=True)  # `safety` is the first field.
        likely = [rated.trade for rated in safest_first if rated.safety > 0]
        # A saving is a negative cost, so the biggest comes first.
        biggest_savers = sorted(likely, key=lambda trade: trade.cost)[:BOLD_TRADES]
        # The savers are listed again among the safest, but the evaluator solves each only once.
        return biggest_savers + [rated.trade for rated in safest_first]

    def _rate_trades(self, mix: Mix) -> list[_RatedTrade]:
        """Guess how safe each trade is that costs no more, and return all but the hopeless."""
        merit_to_spare = self.merit(mix) - log_odds(self.target.number(exact=False))
        most_misjudged = MISJUDGED_IF_LARGE if self.is_large_land_battle else MISJUDGED
        rated = []
        for trade in self.list_trades(mix, self.whole, step=1, extra_money=0):
            saves_money = trade.cost < 0
            # A trade that saves money need only stay above the target. Any other must gain merit.
            safety = (trade.gain + merit_to_spare) if saves_money else trade.gain
            might_do = safety >= -most_misjudged  # The guess at its gain may be this much too low.
            if might_do:
                rated.append(_RatedTrade(safety, trade))
        return rated

    def _cost_then_failure(self, mix: Mix) -> tuple[int, float]:
        """Return the key by which parts are compared: the cheaper is better, then the likelier."""
        return self.cost(mix), self.failure(mix)


def _kinds_worth_shedding(kinds: KeysView[int], merit_per_cost: dict[int, float]) -> list[int]:
    """Return those of the kinds that are not yet measured, and the few that were least missed."""
    measured = kinds & merit_per_cost.keys()
    least_missed_first = sorted(measured, key=lambda kind: merit_per_cost[kind])
    much_missed = least_missed_first[TYPES_AT_ONCE:]
    return [kind for kind in kinds if kind not in much_missed]


def _buildings(plan: Plan, attacking: bool) -> Army:
    """Return the side's units that can neither be lost nor fire at aircraft. An attack has none."""
    if attacking:
        return {}
    return plan.defence.army(lambda unit: not (unit.can_be_lost(attacking=False) or unit.anti_air))


def _units_to_choose_from(plan: Plan, attacking: bool) -> Army:
    """Return the side's units that a part may have or lack."""
    force = plan.side(attacking)
    if plan.tactics.at_sea:
        army = force.army()
    else:
        # A transport has no part in a battle on land, unless it also bombards.
        army = force.army(lambda unit: not unit.transport or unit.bombard)
    buildings = _buildings(plan, attacking)
    return {name: count for name, count in army.items() if name not in buildings}


def _vital_kinds(plan: Plan, attacking: bool, names: list[str]) -> list[int]:
    """Return the indices of the names of which a part needs at least one unit."""
    vital = _vital_units(plan, attacking)
    if not vital:
        return list(range(len(names)))  # Any unit will do, but a part cannot be empty.
    return [kind for kind, name in enumerate(names) if name in vital]


def _vital_units(plan: Plan, attacking: bool) -> Army:
    """Return the units of which a part needs one, or it would fight for a different objective.

    An attack needs a land unit to take a territory, and a fleet needs a ship to hold its zone.
    """
    force, at_sea = plan.side(attacking), plan.tactics.at_sea
    if attacking:
        if objective_of(plan.waves[1:], at_sea) is Objective.TAKE:
            return {}  # A later wave can take the territory.
        return force.army(lambda unit: unit.hit_points and unit.domain == LAND)
    if not at_sea:
        return {}  # Any unit holds a territory.
    if ZoneControl(plan).surface_ships:
        # A fleet that has surface ships is beaten once the last of those sinks.
        return force.army(lambda unit: unit.is_surface_ship)
    return force.army(lambda unit: unit.hit_points and unit.domain == SEA)
