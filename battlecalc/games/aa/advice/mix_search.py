"""What the searches for a part of a force, and for a purchase, have in common.

A *mix* is a count for each type of unit that the search can choose: with infantry and tanks,
`(3, 1)` is 3 infantry and 1 tank. A *kind* is an index into a mix. A mix's *merit* is a figure that
grows about evenly with an army, such as the log-odds of winning, so that the gains of several
changes can be added up. A *trade* changes the counts of a few kinds, each by a few *steps* of some
number of units. The evaluator scores a mix from shared *tables* of values, or by a *single solve*.
"""

from __future__ import annotations

from collections.abc import Iterable
from math import sqrt
from operator import le, mul
from typing import NamedTuple

from battlecalc.games.aa.armies.decks import has_decks
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import COARSE, SAMPLING_ERROR, Evaluator
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR
from battlecalc.games.common import budgets
from battlecalc.games.common.armies import totals
from battlecalc.games.common.score import Mix, Score
from battlecalc.games.common.target import Target
from battlecalc.story import Army

RUNNERS_UP = 3
"""The number of alternatives that are shown beside the best."""

FEW_TYPES = 10
MANY_TYPES = 16
"""With more types than each of these, trades are kept smaller, or they would be too many."""

MOST_STEPS_TRADED, MOST_STEPS_IF_CROWDED = 4, 2
"""The most steps by which a trade changes one type: fewer if there are more than FEW_TYPES."""

MOST_TYPES_TRADED, MOST_TYPES_IF_CROWDED = 3, 2
"""The most types that a trade changes: fewer if there are more than MANY_TYPES."""


class BestMixes(NamedTuple):
    """What a search has found."""

    mixes: list[Mix]
    """The best mix and then its runners-up. It is empty if no mix will do."""
    proven: bool


class Trade(NamedTuple):
    """A change in a few of a mix's types. There are too many to solve, so `gain` ranks them."""

    changes: tuple[tuple[int, int], ...]
    """Each kind that changes, with the units that it gains. A loss is negative."""
    cost: int
    """The extra money that it spends. A saving is negative."""
    gain: float
    """The likely change in merit, if each unit is worth what the last of its type was."""

    @property
    def size(self) -> int:
        """The number of units that it adds or removes."""
        return sum([abs(extra) for _, extra in self.changes])

    def apply_to(self, mix: Mix) -> Mix:
        for kind, extra in self.changes:
            mix = add_units(mix, kind, extra)
        return mix


class MixSearch:
    """A search for how many of each of some types one side should have."""

    names: list[str]
    costs: list[int]
    """A subclass sets these two: the name and the price of each kind."""

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.plan = plan
        self.attacking = attacking
        self.force = plan.side(attacking)
        self.side = "attacker" if attacking else "defender"
        self.evaluator = Evaluator.for_side(plan, attacking, self.force_for)

    def force_for(self, mix: Mix) -> Force:
        """Return the whole force with which this side fights, if it chooses this mix."""
        raise NotImplementedError

    def merit(self, mix: Mix) -> float:
        """Return a figure for the mix that grows about evenly with an army. Higher is better."""
        raise NotImplementedError

    @property
    def is_large_land_battle(self) -> bool:
        """Whether the battle is slow to solve and on land. There, a trade's `gain` is reliable."""
        return self.evaluator.typical_work > budgets.LARGE_BATTLE and not self.plan.tactics.at_sea

    def plan_for(self, mix: Mix) -> Plan:
        return self.evaluator.plan_for(mix)

    def army(self, mix: Mix) -> Army:
        """Return the mix as counts by name, without the types of which it has none."""
        return totals(zip(self.names, mix, strict=True))

    def cost(self, mix: Mix) -> int:
        return sum(map(mul, mix, self.costs))

    def score_first(self, mix: Mix) -> None:
        """Score the first mix by a single solve, since budgets take its work as typical of one."""
        self.evaluator.uses_tables = False
        self.evaluator.score(mix)
        self.evaluator.uses_tables = True

    def begin_search(self, budget: float, fewest_solves: int) -> None:
        """Allow the search this much work, or enough for `fewest_solves` if that is more."""
        work_of_a_solve = self.evaluator.typical_work
        self.evaluator.budget.allow(max(budget, fewest_solves * work_of_a_solve))
        is_slow = work_of_a_solve > budgets.WORTH_A_WORKER
        if is_slow and self._faces_aa_with_mixed_aircraft():
            # AA fire can leave many sets of aircraft, and a table must be filled for each. That
            # takes more work than the few solves of a search.
            self.evaluator.uses_tables = False

    def _faces_aa_with_mixed_aircraft(self) -> bool:
        """Whether the enemy has AA guns, and this side has more than one type of aircraft."""
        enemy_guns = self.plan.side(not self.attacking).army(lambda unit: unit.anti_air)
        aircraft_types = self.force.army(lambda unit: unit.domain == AIR)
        return bool(enemy_guns) and len(aircraft_types) > 1

    def unscored(self, mixes: Iterable[Mix]) -> list[Mix]:
        return [mix for mix in mixes if mix not in self.evaluator.scores]

    def can_be_scored(self, mix: Mix) -> bool:
        """Whether the evaluator may be asked about the mix. A subclass may rule some out."""
        return True

    def is_allowed(self, mix: Mix) -> bool:
        """Whether the rules allow the mix: aircraft that defend at sea need a carrier's deck."""
        if self.attacking or not self.plan.tactics.at_sea:
            return True
        # The mix may leave no more aircraft without a deck than the player's own fleet did.
        return has_decks(self.force_for(mix), self.force)

    def chance(self, score: Score) -> float:
        """Return this side's chance, as --need or --hold counts it."""
        return score.success if self.attacking else score.withstood

    def failure_for_target(self, target: Target, mix: Mix) -> float:
        """Return the chance that the mix fails, known well enough to compare with the target."""
        score = self.evaluator.score(mix)
        if self._is_too_close_to_call(score, target):
            score = self.evaluator.score_finely(mix)
        failure = 1 - self.chance(score)
        if score.sampled:
            return _with_sampling_error(failure)
        if score.dropped <= COARSE:
            return failure  # The solve left out too little to matter.
        # `failure` counts every dropped battle as lost. Return its share of the other battles.
        return max(0, failure - score.dropped) / (1 - score.dropped)

    def _is_too_close_to_call(self, score: Score, target: Target) -> bool:
        """Whether the battles that a rough solve dropped could decide if the target is reached."""
        if score.sampled or score.dropped <= COARSE:
            return False  # It is not a rough solve.
        most_failure = 1 - self.chance(score)  # This is if every dropped battle is lost.
        least_failure = most_failure - score.dropped  # This is if every one is won.
        return target.allows_failure(least_failure) and not target.allows_failure(most_failure)

    def list_trades(self, mix: Mix, ceiling: Mix, step: int, extra_money: int) -> list[Trade]:
        """Return the small trades on this mix that cost at most `extra_money` more.

        Counts change by multiples of `step` units, and stay between 0 and those in `ceiling`.
        """
        most_types = MOST_TYPES_TRADED if len(mix) <= MANY_TYPES else MOST_TYPES_IF_CROWDED
        # After each pass, `trades` has every trade among the kinds so far, even the empty one.
        trades = [Trade(changes=(), cost=0, gain=0.0)]
        for kind, unit_merit in enumerate(self._merit_per_unit(mix, ceiling, step)):
            with_room_for_a_type = [trade for trade in trades if len(trade.changes) < most_types]
            for extra in _possible_changes(mix, ceiling, kind, step):
                trades += self._extend_trades(with_room_for_a_type, kind, extra, unit_merit)
        return [trade for trade in trades if trade.changes and trade.cost <= extra_money]

    def _extend_trades(
        self, trades: list[Trade], kind: int, extra: int, unit_merit: float
    ) -> list[Trade]:
        """Return a copy of each trade that also changes this kind, by `extra` units."""
        extra_cost = extra * self.costs[kind]
        extra_gain = extra * unit_merit
        return [
            Trade((*changes, (kind, extra)), cost + extra_cost, gain + extra_gain)
            for changes, cost, gain in trades
        ]

    def _merit_per_unit(self, mix: Mix, ceiling: Mix, step: int) -> list[float]:
        """Measure the merit that one unit of each kind adds, by scoring a step from the mix."""
        # A probe is the mix with only one kind changed.
        changes = [self._probing_change(mix, ceiling, kind, step) for kind in range(len(mix))]
        probes = {kind: add_units(mix, kind, extra) for kind, extra in enumerate(changes) if extra}
        self.evaluator.score_all(probes.values())
        unit_merits = [0.0] * len(mix)  # A kind that cannot be probed is taken to add nothing.
        for kind, probe in probes.items():
            unit_merits[kind] = (self.merit(probe) - self.merit(mix)) / changes[kind]
        return unit_merits

    def _probing_change(self, mix: Mix, ceiling: Mix, kind: int, step: int) -> int:
        """Return a change in this kind that can be scored: a step down, or else up, or else 0."""
        step_down = -min(step, mix[kind])
        step_up = min(step, ceiling[kind] - mix[kind])
        for extra in (step_down, step_up):
            if extra and self.can_be_scored(add_units(mix, kind, extra)):
                return extra
        return 0


def _possible_changes(mix: Mix, ceiling: Mix, kind: int, step: int) -> list[int]:
    """Return the numbers of units, more or fewer, by which a trade may change this kind."""
    most_steps = MOST_STEPS_TRADED if len(mix) <= FEW_TYPES else MOST_STEPS_IF_CROWDED
    largest = most_steps * step
    changes = range(-largest, largest + 1, step)
    return [extra for extra in changes if extra != 0 and 0 <= mix[kind] + extra <= ceiling[kind]]


def _with_sampling_error(failure: float) -> float:
    """Return a sampled chance of failing plus its likely error, to be on the safe side."""
    # SAMPLING_ERROR is for a chance p of 50%. At others it is 2 * sqrt(p * (1 - p)) of that.
    error = 2 * SAMPLING_ERROR * sqrt(failure * (1 - failure))
    return min(1, failure + error)


def add_units(mix: Mix, kind: int, extra: int) -> Mix:
    """Return the mix with `extra` more units of one kind, or fewer if that is negative."""
    return (*mix[:kind], mix[kind] + extra, *mix[kind + 1 :])


def is_part_of(mix: Mix, other: Mix) -> bool:
    """Whether the other mix has at least as many of every type."""
    return all(map(le, mix, other))


def only_adds_to(mix: Mix, others: Iterable[Mix]) -> bool:
    """Whether the mix is just one of the others with units added, and so no real alternative."""
    return any(is_part_of(other, mix) for other in others)
