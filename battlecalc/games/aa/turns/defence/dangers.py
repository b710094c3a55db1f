"""The attacks that a place must be held against, and how a garrison would fare against them."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import COARSE, Evaluator, score
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.turns.rows import Row
from battlecalc.games.common.score import Mix, Score

SAFE = Score(success=0, withstood=1, swing=0)
LOST = Score(success=1, withstood=0, swing=0)


class Danger(NamedTuple):
    """What can attack one place. Each list has a plan for each order of loss that may be best."""

    direct: Sequence[Plan] = ()
    opened: Sequence[Plan] = ()
    """The greater attack that can come if an earlier enemy first clears a blocker away."""
    opening_chance: float = 0
    """The chance that an earlier enemy opens the way for the greater attack."""

    @classmethod
    def of(cls, site: str, rows: Sequence[Row]) -> Danger:
        """The danger to a place, read from the rows that --threats has for it."""
        danger = cls()
        for row in rows:
            if row.place != site or row.fault:
                continue
            plans = _plans_of(row)
            if row.opening:
                danger = danger._replace(opened=plans, opening_chance=float(row.opening.chance))
            else:
                danger = danger._replace(direct=plans)
        return danger

    def armies(self) -> Hashable:
        """A key for the attacking armies. Dangers with equal keys bring the same units."""
        armies = []
        for plans in (self.direct, self.opened):
            if not plans:
                continue
            for wave in plans[0].waves:
                units = tuple(wave.army().items())
                by_sea = tuple(wave.landed.items())
                armies.append((units, by_sea))
        return tuple(armies)

    def chance_to_hold(self) -> float:
        """The chance that the garrison that is there now holds the place."""
        direct = [score(plan.in_floats()) for plan in self.direct]
        opened = [score(plan.in_floats()) for plan in self.opened]
        return self.worst(direct, opened).withstood

    def worst(self, direct: Sequence[Score], opened: Sequence[Score]) -> Score:
        """The score once the enemies choose their order of loss, and whether to try the opening."""
        unopened = min(direct, key=_chance_to_hold, default=SAFE)
        held = unopened.withstood
        held_if_opened = min(opened, key=_chance_to_hold, default=SAFE).withstood
        # The opening matters only when it succeeds, and is not tried if it would help the defence.
        loss = self.opening_chance * max(0, held - held_if_opened)
        return unopened._replace(withstood=held - loss, success=unopened.success + loss)


def _chance_to_hold(found: Score) -> float:
    return found.withstood


def _plans_of(row: Row) -> list[Plan]:
    """The plans that the enemies of this row might follow: one, or else two.

    An attacker usually keeps a land unit to the last, since aircraft cannot take land. An enemy
    who only weakens the place for a later one may do better not to, which is the second plan.
    """
    plan = ask(row.source, row.request).plan
    *earlier, last = plan.waves
    keeps_land = any(wave.keep_land and wave.could_keep_land for wave in earlier)
    if row.request.tactics.keep_land or not keeps_land:
        return [plan]
    softening = [wave._replace(keep_land=0) for wave in earlier]
    return [plan, plan._replace(waves=[*softening, last])]


class GarrisonEvaluator:
    """Scores a place's garrisons against its danger, for the search that divides an army."""

    def __init__(
        self,
        danger: Danger,
        garrison_for: Callable[[Mix], Mix],
        force_for: Callable[[Mix], Force],
        needs_ship: bool,
    ) -> None:
        self.danger = danger
        self.garrison_for = garrison_for
        self.force_for = force_for
        self.needs_ship = needs_ship
        self.direct = [Evaluator.for_side(plan, False, force_for) for plan in danger.direct]
        self.opened = [Evaluator.for_side(plan, False, force_for) for plan in danger.opened]
        self.scores: dict[Mix, Score] = {}
        """Many mixes of arrivals and departures make one garrison, which is solved only once."""
        self._orders_weighed = 2
        """How many of the enemies' orders of loss are tried: both, until `hurry`."""

    @property
    def spent(self) -> float:
        """The work that the solves have cost so far, which counts against the search's budget."""
        return sum([evaluator.spent for evaluator in (*self.direct, *self.opened)])

    @property
    def can_prove(self) -> bool:
        return all(evaluator.can_prove for evaluator in (*self.direct, *self.opened))

    def hurry(self) -> None:
        """Score more roughly from now on, and by one order of loss: the two differ little."""
        self._orders_weighed = 1
        for evaluator in (*self.direct, *self.opened):
            evaluator.coarsen(COARSE)

    def score(self, mix: Mix) -> Score:
        """The score of the garrison that these arrivals and departures make."""
        if mix not in self.scores:
            self.scores[mix] = self._score(self.garrison_for(mix))
        return self.scores[mix]

    def _score(self, garrison: Mix) -> Score:
        # Only a surface ship bars a sea zone to the enemy, so without one the zone is lost.
        if self.needs_ship and not self.force_for(garrison).has_surface_ship:
            return LOST
        orders = self._orders_weighed
        direct = [evaluator.score(garrison) for evaluator in self.direct[:orders]]
        opened = [evaluator.score(garrison) for evaluator in self.opened[:orders]]
        return self.danger.worst(direct, opened)
