"""The parts of a force: weighing all of them in one sweep, and guessing at those near one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, cached_property
from itertools import combinations, filterfalse, groupby, product
from math import inf
from operator import mul

from battlecalc.core import progress
from battlecalc.core.chain import End, Payoff
from battlecalc.core.firefight.luck import Chances
from battlecalc.core.firefight.protocol import Armies
from battlecalc.games.aa.armies.decks import has_decks
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.usual_order import slots_of
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.evaluator import Evaluator, score
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan, regrouped
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors
from battlecalc.story import Army

Mix = tuple[int, ...]
"""How many there are of each type of unit that a search can choose."""

FAILURE, DEFEAT, SWING = "failure", "defeat", "swing"
"""What a sweep can weigh: the attacker's failure, the defender's, or the swing."""


RUNNERS_UP = 3


class MixSearch:
    """A search for how many of each of some types one side should have."""

    names: list[str]
    costs: list[int]

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.plan, self.attacking, self.force = plan, attacking, plan.side(attacking)
        self.side = "attacker" if attacking else "defender"
        self.needs_decks = plan.tactics.at_sea and not attacking
        self.evaluator = Evaluator.for_side(plan, attacking, self.force_for)

    def force_for(self, mix: Mix) -> Force:
        raise NotImplementedError

    def plan_for(self, mix: Mix) -> Plan:
        return self.evaluator.plan_for(mix)

    def army(self, mix: Mix) -> Army:
        return totals(zip(self.names, mix, strict=True))

    def cost(self, mix: Mix) -> int:
        return sum(map(mul, mix, self.costs))

    def is_allowed(self, mix: Mix) -> bool:
        """Aircraft that defend at sea need a deck."""
        return not self.needs_decks or has_decks(self.force_for(mix), self.force)

    def merit(self, mix: Mix) -> float:
        """A figure that grows about evenly with an army."""
        raise NotImplementedError

    def slopes(
        self, mix: Mix, most: Mix, step: int, can_weigh: Callable[[Mix], bool]
    ) -> list[float]:
        """What one more of each type is worth, measured a step away on whichever side it can be."""
        steps = []
        for kind, count in enumerate(mix):
            ways = -min(step, count), min(step, most[kind] - count)
            steps.append(next((by for by in ways if by and can_weigh(changed(mix, kind, by))), 0))
        others = [changed(mix, kind, by) for kind, by in enumerate(steps)]
        self.evaluator.expect(others)
        here = self.merit(mix)
        return [
            (self.merit(other) - here) / (by or 1) for other, by in zip(others, steps, strict=True)
        ]


class Sweep:
    """Every part's figure from one backward sweep, in which each keeps the whole's order of loss.

    A part with an order of its own gets only a guess, which is near as a rule.
    """

    def __init__(
        self, search: MixSearch, plan: Plan, mixes: Sequence[Mix], what: str, affordable: float
    ) -> None:
        self.search, self.attacking = search, search.attacking
        self.plan, self.figures = plan.in_floats(), dict[Mix, float]()
        self.is_exact = cache(self._is_exact)
        if not _one_sweep_serves(plan, self.attacking, what):
            return
        self.battle = Battle(plan.waves[0], plan.defence, self.plan.tactics)
        # A few of the parts may be enough to show that all would be too many.
        if self.battle.affords(self._starts(mixes[:: 1 + len(mixes) // 60]), affordable):
            payoff = _payoff(self.plan, self.battle, what)
            values = self.battle.values(self._starts(mixes), payoff, affordable)
            self.figures = dict(zip(mixes, values or (), strict=False))
        if what == SWING:
            self.figures = {mix: left + self._stake(mix) for mix, left in self.figures.items()}

    def _starts(self, mixes: Sequence[Mix]) -> Iterator[dict[Armies, float]]:
        luck, plan = Chances(exact=False, most=inf), self.plan
        for force in map(self.search.force_for, progress.idle(mixes)):
            sides = (force, plan.defence) if self.attacking else (plan.waves[0], force)
            yield self.battle.start(*sides, 1.0, luck)

    def _stake(self, mix: Mix) -> int:
        plan = self.plan.with_side(self.attacking, self.search.force_for(mix))
        ours, theirs = plan.waves[0].rules.prices(), plan.defence.rules.prices()
        return theirs.of(plan.defenders()) - ours.of(plan.attackers())

    def _is_exact(self, mix: Mix) -> bool:
        if mix not in self.figures or not self.order_may_vary:
            return mix in self.figures
        return _keeps_the_order(self.search.force_for(mix), self.battle, self.attacking)

    @cached_property
    def order_may_vary(self) -> bool:
        whole, battle = self.plan.side(self.attacking), self.battle
        muster = (battle.attacker if self.attacking else battle.defender).muster
        by_support = whole.rules.switches.usual_order == "weakest-first" and muster.supports.offers
        counted = any(place.number is not None for place in whole.order.named)
        return bool(counted or (by_support and not whole.order.listed))

    def inexact(self, mixes: Sequence[Mix], most: float) -> list[Mix] | None:
        """Those that must be solved singly for a proof, unless there are more than so many."""
        step = 1 + len(mixes) // 60
        if step * len(list(filterfalse(self.is_exact, mixes[::step]))) > 1.3 * most:
            return None
        found = list(filterfalse(self.is_exact, mixes))
        return None if len(found) > most else found


def _one_sweep_serves(plan: Plan, attacking: bool, what: str) -> bool:
    """Whether a part is just the whole force after some losses, under the same rules."""
    tactics, attack, chain = plan.tactics, plan.waves[0], len(plan.waves) > 1
    landing_binds_others = attack.landed and attack.rules.switches.landing_retreat != "overland"
    return not (
        plan.raid
        or (attacking and plan.answers)
        or tactics.kamikaze
        or tactics.chooses_retreats
        or tactics.first_loss
        or (attacking and landing_binds_others and tactics.may_retreat)
        or (chain and (what == SWING or plan.objective is not Objective.TAKE))
        or (not attacking and (chain or plan.is_answered))
    )


def _keeps_the_order(part: Force, battle: Battle, attacking: bool) -> bool:
    def runs(slots: Sequence[Slot], counts: Sequence[int]) -> list[tuple[object, int]]:
        held = [((s.label, s.landed), n) for s, n in zip(slots, counts, strict=False) if n]
        return [(key, sum([n for _, n in run])) for key, run in groupby(held, lambda x: x[0])]

    muster = (battle.attacker if attacking else battle.defender).muster
    own = slots_of(part, attacking, battle.tactics.at_sea)
    return runs(own, [slot.size for slot in own]) == runs(
        muster.order, muster.filled(part).fighting
    )


def _payoff(plan: Plan, battle: Battle, what: str) -> Payoff:
    payoffs = Payoffs(plan, battle, 0, CounterAttack(plan) if plan.is_answered else None)
    if what == SWING:
        return payoffs.swing_after_counter
    if what == DEFEAT:
        return payoffs.defeat

    @cache
    def after_follow_up(defenders: Survivors) -> float:
        rest = plan._replace(waves=plan.waves[1:], defence=regrouped(plan.defence, defenders))
        with progress.unwatched():
            return 1 - score(rest).success

    def failure(end: End) -> float:
        if battle.holders(end):
            return payoffs.failure(end)
        return after_follow_up(battle.defenders(end.defender))

    return failure if len(plan.waves) > 1 else payoffs.failure


def changed(mix: Mix, kind: int, by: int) -> Mix:
    return (*mix[:kind], mix[kind] + by, *mix[kind + 1 :])


def nearby(
    mix: Mix, most: Mix, step: int, costs: Sequence[int], gains: Sequence[float]
) -> Iterator[tuple[Mix, int, float]]:
    """Mixes that differ in up to three types, with the change in cost and the likely gain."""
    reach = 4 if len(mix) <= 10 else 2
    moves = [
        [
            (kind, n * step)
            for n in range(-reach, reach + 1)
            if n and 0 <= count + n * step <= most[kind]
        ]
        for kind, count in enumerate(mix)
    ]
    for types in (1, 2, 3) if len(mix) <= 16 else (1, 2):
        for kinds in combinations(moves, types):
            for changes in product(*kinds):
                other, cost, gain = list(mix), 0, 0.0
                for kind, by in changes:
                    other[kind] += by
                    cost += by * costs[kind]
                    gain += by * gains[kind]
                yield tuple(other), cost, gain
