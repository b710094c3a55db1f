"""The cheapest part of an army that takes a territory, or holds it, with a given chance."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import groupby, product
from math import inf, prod

from battlecalc.core import limits, progress
from battlecalc.core.chain import End
from battlecalc.core.method import Method
from battlecalc.core.solve import evaluate
from battlecalc.games.aa.armies.force import size
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.planning.plan import Aftermath, Plan
from battlecalc.games.aa.rulesets.model import LAND, SEA
from battlecalc.games.common.armies import totals
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors
from battlecalc.games.common.target import Target
from battlecalc.story import Army

RUNNERS_UP = 3
MOST_PARTS = 50_000
MOST_PARTS_SINGLY = 2_000


class Search:
    """Every part is weighed, since a unit more can lower the odds: nothing is pruned."""

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.attacking = attacking
        floats = Method(rounds=plan.tactics.method.rounds)
        self.plan = plan._replace(tactics=plan.tactics._replace(method=floats))
        self.whole = plan.waves[0] if attacking else plan.defence

    def sending(self, plan: Plan, army: Army) -> Plan:
        """The plan with only this part of the army."""
        part = self.whole.part(army)
        if self.attacking:
            return plan._replace(waves=[part, *plan.waves[1:]])
        return plan._replace(defence=part)

    def chance(self, plan: Plan, aftermath: Aftermath) -> float:
        """The chance that the side being chosen has its way."""
        return plan.success(aftermath) if self.attacking else plan.withstood(aftermath)

    def cheapest(self, target: Target) -> list[Army]:
        """The cheapest part that reaches the target, if any does, and then its runners-up."""
        found: list[Army] = []
        dearest = max([unit.cost for unit in self.whole.units()])
        ceiling = inf
        for cost, weighed in self._by_cost():
            if len(found) > RUNNERS_UP or cost > ceiling:
                break
            for failure, army in sorted(weighed, key=lambda each: each[0]):
                # A part that only adds to a cheaper one is no alternative to it.
                if target.allows(failure) and not any(_within(other, army) for other in found):
                    found.append(army)
                    ceiling = min(ceiling, cost + dearest)
        return found[: 1 + RUNNERS_UP]

    def _by_cost(self) -> Iterator[tuple[int, Iterator[tuple[float, Army]]]]:
        """For each cost from the lowest, the parts with their chances of failing."""
        singly = not self._one_sweep_serves()
        foe = self.plan.defence if self.attacking else self.plan.waves[0]
        swept = min(MOST_PARTS, limits.BACKWARD_PAIRS // (size(foe.troops) + 1))
        parts = self._parts(MOST_PARTS_SINGLY if singly else swept)
        costs = [self.whole.rules.cost(army.items()) for army in parts]
        failure = self._failure_singly(parts) if singly else self._failures(parts).__getitem__
        cheapest_first = sorted(range(len(parts)), key=costs.__getitem__)
        for cost, places in groupby(cheapest_first, costs.__getitem__):
            yield cost, ((failure(place), parts[place]) for place in places)

    def _one_sweep_serves(self) -> bool:
        """Whether a part is just the whole army after some losses, under the same rules."""
        plan, tactics = self.plan, self.plan.tactics
        landing_binds_others = (
            self.whole.landed and self.whole.rules.switches.landing_retreat != "overland"
        )
        return not (
            tactics.retreat_best
            or tactics.first_loss
            or (landing_binds_others and tactics.may_retreat)
            or (len(plan.waves) > 1 and not plan.for_territory)
            or (not self.attacking and (len(plan.waves) > 1 or plan.counter))
        )

    def _parts(self, most: int) -> list[Army]:
        at_sea = self.plan.tactics.at_sea
        whole = self.whole.army(lambda unit: at_sea or not unit.transport)
        if (count := prod([n + 1 for n in whole.values()])) > most:
            raise limits.too_large(
                f"the army has {count:,} parts, and {most:,} can be weighed. Offer fewer units"
            )
        # Without these a part would fight a different kind of battle.
        vital = self.whole.army(lambda unit: unit.domain == (LAND if self.attacking else SEA))
        later = self.plan._replace(waves=self.plan.waves[1:])
        if not vital or (later.for_territory if self.attacking else not at_sea):
            vital = whole
        armies = (
            totals(zip(whole, ns, strict=True))
            for ns in product(*(range(n + 1) for n in whole.values()))
        )
        return [army for army in armies if not vital.keys().isdisjoint(army)]

    def _failure_singly(self, parts: list[Army]) -> Callable[[int], float]:
        done = iter(range(len(parts)))

        def failure(place: int) -> float:
            with progress.part(next(done), len(parts)):
                return self._failure(self.sending(self.plan, parts[place]))

        return failure

    def _failure(self, plan: Plan) -> float:
        return 1 - self.chance(plan, plan.fight())

    def _failures(self, parts: list[Army]) -> list[float]:
        """One backward sweep of the first wave, whose ends are worth what follows them."""
        plan = self.plan
        wave = Battle(plan.waves[0], plan.defence, plan.tactics)
        plans = [self.sending(plan, army) for army in parts]
        starts = [wave.start(each.waves[0], each.defence) for each in plans]
        distinct = list(dict.fromkeys(forces for start in starts for forces in start))
        for_territory = plan.for_territory

        @cache
        def after_counter(holders: Survivors) -> float:
            with progress.unwatched():
                return plan.holding(Odds({(0, holders): 1.0}, exact=False))[False]

        @cache
        def after_follow_up(defenders: Survivors) -> float:
            with progress.unwatched():
                rest = plan._replace(waves=plan.waves[1:], defence=plan.regrouped(defenders))
                return self._failure(rest) if rest.for_territory else 1

        def failure(end: End) -> float:
            defenders = wave.alive(1, end.defender)
            holders = () if defenders else wave.holders(end)
            if not self.attacking:
                return bool(holders) if for_territory else not defenders
            if holders:
                return after_counter(holders) if plan.counter else 0
            if len(plan.waves) > 1:
                return after_follow_up(defenders)
            return for_territory or bool(defenders) or not wave.alive(0, end.attacker)

        values = evaluate(wave.battle, distinct, failure, plan.tactics.method)
        value = dict(zip(distinct, values, strict=True))
        return [sum([p * value[forces] for forces, p in start.items()]) for start in starts]


def _within(small: Army, large: Army) -> bool:
    return all(count <= large.get(name, 0) for name, count in small.items())
