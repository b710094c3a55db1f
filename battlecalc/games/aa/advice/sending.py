"""What to send: the cheapest part of a force that takes a territory, or holds it, often enough."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import groupby, product
from math import inf, prod, sqrt
from operator import le, mul

from battlecalc.games.aa.advice.judge import COARSE, NOISE, Judge
from battlecalc.games.aa.advice.parts import (
    DEFEAT,
    FAILURE,
    RUNNERS_UP,
    Mix,
    MixSearch,
    changed,
    log_odds,
    nearby,
    slopes,
    weigh_all,
)
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.plan import Plan, Standoff
from battlecalc.games.aa.rulesets.model import LAND, SEA
from battlecalc.games.common.target import Target

MOST_PARTS = 50_000
MOST_PAIRS = 4_000_000

# In seconds of estimated work.
PROVING, SEARCHING = 25, 20


class Sending(MixSearch):
    """A unit more can lower the odds, so an answer is proven only if every part was weighed."""

    def __init__(self, plan: Plan, attacking: bool, target: Target) -> None:
        super().__init__(plan, attacking)
        self.target, force = target, self.force
        at_sea = plan.tactics.at_sea
        whole = force.army(lambda unit: at_sea or not unit.transport or unit.bombard)
        # A map's buildings are simply there.
        self.fixed = force.army(lambda u: not (u.can_be_lost(attacking) or u.anti_air or attacking))
        self.names = [name for name in whole if name not in self.fixed]
        self.whole: Mix = tuple([whole[name] for name in self.names])
        prices = force.rules.prices()
        self.costs = [prices[name] for name in self.names]
        # Without one of these a part would fight a different kind of battle.
        vital = force.army(lambda u: u.hit_points and u.domain == (LAND if attacking else SEA))
        if not attacking and Standoff(plan).surface_ships:
            vital = force.army(lambda unit: unit.is_surface_ship)
        later = plan._replace(waves=plan.waves[1:])
        if not vital or (later.for_territory if attacking else not at_sea):
            vital = whole
        self.vital = [name in vital for name in self.names]
        self.judge = Judge(self.plan_for, self.whole)

    def force_for(self, mix: Mix) -> Force:
        return self.force.part({**self.army(mix), **self.fixed})

    def is_allowed(self, mix: Mix) -> bool:
        return any(map(mul, mix, self.vital)) and super().is_allowed(mix)

    def failure(self, mix: Mix) -> float:
        score = self.judge(mix)
        failure = 1 - (score.success if self.attacking else score.withstood)
        return (
            min(1, failure + 2 * NOISE * sqrt(failure * (1 - failure)))
            if score.sampled
            else failure
        )

    def cheapest(self) -> tuple[list[Mix], bool]:
        """The cheapest part that will do, if any does, then its runners-up; and if it is proven."""
        if prod([count + 1 for count in self.whole]) <= MOST_PARTS:
            parts = list(filter(self.is_allowed, product(*(range(n + 1) for n in self.whole))))
            if failure := self._every_failure(parts):
                return self._ranked(parts, failure), not self.judge.sampled
        return self.search(), False

    def _every_failure(self, parts: list[Mix]) -> Callable[[Mix], float] | None:
        forces = list(map(self.force_for, parts))
        what = FAILURE if self.attacking else DEFEAT
        room = MOST_PAIRS * (4 if self.plan.tactics.method.rounds else 1)
        swept = weigh_all(self.plan, self.attacking, forces, what, room) or [None] * len(parts)
        # A part is about a third of the work of the whole.
        work = swept.count(None) * self.judge.first.work / 3
        if work > PROVING:
            return None
        self.judge.allow(work + 1)
        known = dict(zip(parts, swept, strict=True))
        return lambda mix: self.failure(mix) if (failure := known[mix]) is None else failure

    def _ranked(self, parts: Iterable[Mix], failure: Callable[[Mix], float]) -> list[Mix]:
        found: list[Mix] = []
        ceiling = inf
        for cost, alike in groupby(sorted(parts, key=self.cost), self.cost):
            if len(found) > RUNNERS_UP or cost > ceiling:
                break
            for mix in sorted(alike, key=failure):
                # A part that only adds to a cheaper one is no alternative to it.
                adds = any(all(map(le, other, mix)) for other in found)
                if self.target.allows(failure(mix)) and not adds and self._can_go(mix):
                    found.append(mix)
                    ceiling = min(ceiling, cost + max(self.costs))
        return found[: 1 + RUNNERS_UP]

    def search(self) -> list[Mix]:
        """Shed what costs least chance for its price, then swap a few units at a time."""
        if not self._will_do(self.whole):
            return []
        room = 1 - self.target.number(exact=False)
        self.judge.allow(max(SEARCHING, 12 * self.judge.first.work), min(COARSE, room / 1000))
        best = self._shed(self.whole)
        while not self.judge.is_spent and (cheaper := self._swap(best)):
            best = cheaper
        return self._ranked(self.judge.scores, self.failure)

    def _can_go(self, mix: Mix) -> bool:
        """On a board, some units get there only with others."""
        journey = self.force.journey
        return not journey or journey.trips_for(self.force_for(mix)) is not None

    def _will_do(self, mix: Mix) -> bool:
        return self.is_allowed(mix) and self._can_go(mix) and self.target.allows(self.failure(mix))

    def _merit(self, mix: Mix) -> float | None:
        return -log_odds(self.failure(mix)) if self.is_allowed(mix) else None

    def _shed(self, mix: Mix) -> Mix:
        """In steps of so much cost, halved whenever no type can spare that much."""
        lump = self.cost(mix) // 6
        while not self.judge.is_spent:
            fewer = [
                changed(mix, kind, -min(count, max(1, lump // cost)))
                for kind, (count, cost) in enumerate(zip(mix, self.costs, strict=True))
                if count and cost
            ]
            here = self._merit(mix) or 0
            if enough := list(filter(self._will_do, fewer)):
                saved = {other: self.cost(mix) - self.cost(other) for other in enough}
                mix = min(
                    enough, key=lambda other: (here - (self._merit(other) or 0)) / saved[other]
                )
            elif lump <= min(self.costs):
                break
            else:
                lump //= 2
        return mix

    def _swap(self, mix: Mix) -> Mix | None:
        """A part that is cheaper or, at the same cost, likelier."""
        slack = (self._merit(mix) or 0) - log_odds(self.target.number(exact=False))
        gains = slopes(mix, self.whole, 1, self._merit)
        typical = sum(map(abs, gains)) / len(gains)
        options = [
            (other, cost, slack + gain)
            for other, cost, gain in nearby(mix, self.whole, 1, self.costs, gains)
            if (cost < 0 or (cost == 0 and gain > 0)) and self.is_allowed(other)
        ]
        bold = sorted((o for o in options if o[2] > 0), key=lambda o: (o[1], -o[2]))[:4]
        safe = sorted((o for o in options if o[1] < 0), key=lambda o: -o[2])[:10]
        level = sorted((o for o in options if o[1] == 0), key=lambda o: -o[2])[:4]
        for other, cost, likely in bold + safe + level:
            if self.judge.is_spent or likely < -typical:
                continue
            if self._will_do(other) and (cost < 0 or self.failure(other) < self.failure(mix)):
                return other
        return None
