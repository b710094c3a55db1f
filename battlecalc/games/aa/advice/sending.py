"""What to send: the cheapest part of a force that takes a territory, or holds it, often enough."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterable
from functools import cache, partial
from itertools import filterfalse, groupby, product
from math import inf, prod, sqrt
from operator import le, mul

from battlecalc.games.aa.advice.parts import (
    DEFEAT,
    FAILURE,
    RUNNERS_UP,
    Mix,
    MixSearch,
    Sweep,
    changed,
    nearby,
)
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import COARSE, NOISE, ROUGH
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan, ZoneControl
from battlecalc.games.aa.rulesets.model import LAND, SEA
from battlecalc.games.common import budgets
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.target import Target

FEW_PARTS, MOST_PARTS = 1_000, 50_000
MOST_PAIRS = 4_000_000

MISGUESSED = 0.35
"""In log-odds, about the most by which another order of loss changes a part's chance."""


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
        if not attacking and ZoneControl(plan).surface_ships:
            vital = force.army(lambda unit: unit.is_surface_ship)
        taken_later = objective_of(plan.waves[1:], at_sea) is Objective.TAKE
        if not vital or (taken_later if attacking else not at_sea):
            vital = whole
        self.vital = [name in vital for name in self.names]
        self.answers_vary = attacking and plan.answers is not None
        self._can_go = cache(self._has_a_way)
        self.evaluator.score(self.whole)

    def force_for(self, mix: Mix) -> Force:
        return self.force.part({**self.army(mix), **self.fixed})

    def is_allowed(self, mix: Mix) -> bool:
        # A part that cannot go leaves no board, and so has no answers to be weighed against.
        return self._can_fight(mix) and (not self.answers_vary or self._can_go(mix))

    def _can_fight(self, mix: Mix) -> bool:
        return any(map(mul, mix, self.vital)) and super().is_allowed(mix)

    def failure(self, mix: Mix) -> float:
        score = self.evaluator.score(mix)
        most = 1 - (score.success if self.attacking else score.withstood)
        if score.sampled:
            return min(1, most + 2 * NOISE * sqrt(most * (1 - most)))
        if score.dropped <= COARSE:
            return most
        if self.target.allows(most - score.dropped) and not self.target.allows(most):
            self.evaluator.score_finely(mix)
            return self.failure(mix)
        return max(0, most - score.dropped) / (1 - score.dropped)

    def cheapest(self) -> tuple[list[Mix], bool]:
        """The cheapest part that will do, if any does, then its runners-up; and if it is proven."""
        hurry = budgets.ALL_IN_HURRY if self.plan.waves[0].journey else 1
        if prod([count + 1 for count in self.whole]) > MOST_PARTS / hurry:
            return self.search(), False
        parts = list(filter(self._can_fight, product(*(range(n + 1) for n in self.whole))))
        if len(parts) > FEW_PARTS:
            ceiling = self._ceiling()
            parts = [mix for mix in parts if self.cost(mix) <= ceiling]
        if self.answers_vary:
            parts = list(filter(self._can_go, parts))
        room = MOST_PAIRS * (4 if self.plan.tactics.method.rounds else 1) / hurry
        sweep = Sweep(self, self.plan, parts, FAILURE if self.attacking else DEFEAT, room)
        # A part is about a third of the work of the whole.
        work_of_a_part = budgets.SETTING_UP + self.evaluator.typical_work / 3
        most = budgets.SENDING_PROOF / hurry / work_of_a_part
        if not sweep.figures and len(parts) > most:
            found = self.search()
        else:
            found = self._ranked(self._promising(parts, sweep), partial(self._failure_by, sweep))
        rivals = [mix for mix in parts if not found or self.cost(mix) <= self.cost(found[0])]
        singly = sweep.inexact([mix for mix in rivals if mix not in self.evaluator.scores], most)
        if singly is None:
            return found, False
        self.evaluator.score_all(singly)
        found = self._ranked({*rivals, *found}, partial(self._failure_by, sweep))
        return found, self.evaluator.can_prove and self._saw_every_board()

    def _saw_every_board(self) -> bool:
        """A part that could come from other places might meet other answers."""
        answers = self.plan.answers
        if not (answers and self.attacking):
            return True
        return all(answers.is_only_way(self.force_for(mix)) for mix in self.evaluator.scores)

    def _ceiling(self) -> float:
        """No dearer part is of interest, once so many of the cheapest units are known to do."""
        rising = [self.whole]
        for kind in sorted(range(len(self.whole)), key=self.costs.__getitem__, reverse=True):
            for _ in range(self.whole[kind]):
                rising.insert(0, changed(rising[0], kind, -1))
        enough = rising[bisect_left(rising, True, key=self._will_do) :]
        return self.cost(enough[0]) + max(self.costs) if enough else inf

    def _promising(self, parts: list[Mix], sweep: Sweep) -> list[Mix]:
        """Those that the sweep does not put far short of the target."""
        if sweep.figures:
            worst = -log_odds(self.target.number(exact=False)) + MISGUESSED
            parts = [mix for mix in parts if log_odds(sweep.figures[mix]) <= worst]
        parts = sorted(parts, key=self.cost)
        self.evaluator.allow(budgets.SENDING_PROOF)
        self.evaluator.expect(filterfalse(sweep.is_exact, parts))
        return parts

    def _failure_by(self, sweep: Sweep, mix: Mix) -> float:
        return sweep.figures[mix] if sweep.is_exact(mix) else self.failure(mix)

    def _ranked(self, parts: Iterable[Mix], failure: Callable[[Mix], float]) -> list[Mix]:
        found: list[Mix] = []
        ceiling = inf
        for cost, alike in groupby(sorted(sorted(parts), key=self.cost), self.cost):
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
        self.evaluator.allow(max(budgets.SENDING_SEARCH, 12 * self.evaluator.typical_work))
        self.evaluator.coarsen(min(ROUGH, room / 200))
        best = self._shed(self.whole)
        while not self.evaluator.is_spent and (cheaper := self._swap(best)):
            best = cheaper
        return self._ranked(self.evaluator.scores, self.failure)

    def _has_a_way(self, mix: Mix) -> bool:
        """On a board, some units get there only with others."""
        journey = self.force.journey
        return not journey or journey.trips_for(self.force_for(mix)) is not None

    def _will_do(self, mix: Mix) -> bool:
        return self.is_allowed(mix) and self._can_go(mix) and self.target.allows(self.failure(mix))

    def merit(self, mix: Mix) -> float:
        return -log_odds(self.failure(mix))

    def _shed(self, mix: Mix) -> Mix:
        """In steps of so much cost, halved whenever no type can spare that much."""
        lump = self.cost(mix) // 6
        while not self.evaluator.is_spent:
            fewer = [
                changed(mix, kind, -min(count, max(1, lump // cost)))
                for kind, (count, cost) in enumerate(zip(mix, self.costs, strict=True))
                if count and cost
            ]
            here = self.merit(mix)
            self.evaluator.expect(filter(self.is_allowed, fewer))
            if enough := list(filter(self._will_do, fewer)):
                saved = {other: self.cost(mix) - self.cost(other) for other in enough}
                mix = min(enough, key=lambda other: (here - self.merit(other)) / saved[other])
            elif lump <= min(self.costs):
                break
            else:
                lump //= 2
        return mix

    def _swap(self, mix: Mix) -> Mix | None:
        """A part that is cheaper or, at the same cost, likelier."""
        slack = self.merit(mix) - log_odds(self.target.number(exact=False))
        gains = self.slopes(mix, self.whole, 1, self.is_allowed)
        typical = sum(map(abs, gains)) / len(gains)
        options = [
            (other, cost, slack + gain)
            for other, cost, gain in nearby(mix, self.whole, 1, self.costs, gains)
            if (cost < 0 or (cost == 0 and gain > 0)) and self.is_allowed(other)
        ]
        bold = sorted((o for o in options if o[2] > 0), key=lambda o: (o[1], -o[2]))[:4]
        safe = sorted((o for o in options if o[1] < 0), key=lambda o: -o[2])[:10]
        level = sorted((o for o in options if o[1] == 0), key=lambda o: -o[2])[:4]
        hopeful = [(other, cost) for other, cost, lead in bold + safe + level if lead >= -typical]
        self.evaluator.expect(other for other, _ in hopeful)
        for other, cost in hopeful:
            if self.evaluator.is_spent:
                break
            if self._will_do(other) and (cost < 0 or self.failure(other) < self.failure(mix)):
                return other
        return None
