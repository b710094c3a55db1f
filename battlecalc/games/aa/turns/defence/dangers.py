"""The attacks that a place must be held against, and how its defenders would fare against them.

An attack is *direct* if the enemies can make it as the board stands. It is *opened* if an earlier
enemy must first clear its road. In a `Score`, `withstood` is the chance that the place holds, and
`success` is the attackers' chance. A force's `keep_land` is how many land units it loses last.
"""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from operator import attrgetter
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.turns.rows import Row
from battlecalc.games.common.score import Score

SAFE = Score(success=0, withstood=1, swing=0)


class Danger(NamedTuple):
    """What can attack one place. Each list has a plan for each order of loss that may be best."""

    direct: Sequence[Plan] = ()
    opened: Sequence[Plan] = ()
    """The greater attack that can come if an earlier enemy first clears a blocker away."""
    opening_chance: float = 0
    """The chance that an earlier enemy opens the road for the greater attack."""

    @classmethod
    def from_rows(cls, site: str, threats: Sequence[Row]) -> Danger:
        """The danger to a place, from its rows of --threats: at most one direct and one opened."""
        danger = cls()
        for row in threats:
            if row.place != site:
                continue
            if row.fault:
                continue  # The battle could not be set up, so it has no plan.
            plans = _plans_of(row)
            if row.opening:
                danger = danger._replace(opened=plans, opening_chance=float(row.opening.chance))
            else:
                danger = danger._replace(direct=plans)
        return danger

    @property
    def waves(self) -> Sequence[Force]:
        """The enemies' forces in the direct attack, or in the opened one if there is no other."""
        plans = self.direct or self.opened
        # The plans differ only in their orders of loss, so the first stands for all.
        return plans[0].waves if plans else []

    def armies_key(self) -> Hashable:
        """A key for the attacking armies. Dangers with equal keys bring the same units."""
        armies = []
        for plans in (self.direct, self.opened):
            if not plans:
                continue
            for wave in plans[0].waves:  # The other plans differ only in their orders of loss.
                units = tuple(wave.army().items())
                by_sea = tuple(wave.landed.items())
                armies.append((units, by_sea))
        return tuple(armies)

    def chance_to_hold(self) -> float:
        """The chance that the place holds with the defenders that the plans already have."""
        direct = [score(plan.in_floats()) for plan in self.direct]
        opened = [score(plan.in_floats()) for plan in self.opened]
        return self.worst_score(direct, opened).withstood

    def worst_score(self, direct: Sequence[Score], opened: Sequence[Score]) -> Score:
        """The place's score when the enemies play their best, given its score against each plan.

        If it holds 80% against the direct attack and 60% against the opened one, and the opening
        succeeds half of the time, then it holds 70%.
        """
        worst_direct = _worst_for_defender(direct)
        worst_opened = _worst_for_defender(opened)
        # The enemies do not try an opening that would help the defence.
        drop_if_opened = max(0, worst_direct.withstood - worst_opened.withstood)
        drop = self.opening_chance * drop_if_opened
        return worst_direct._replace(
            withstood=worst_direct.withstood - drop, success=worst_direct.success + drop
        )


def _worst_for_defender(scores: Sequence[Score]) -> Score:
    """The score in which the place holds least often. With no attack to score, it is safe."""
    return min(scores, key=attrgetter("withstood"), default=SAFE)


def _plans_of(row: Row) -> list[Plan]:
    """The plans that the enemies of this row might follow: the usual one, and perhaps a second.

    An attacker usually keeps a land unit to the last, since aircraft cannot take land. An enemy
    who only weakens the place for a later one may do better not to, which is the second plan.
    """
    plan = ask(row.source, row.request).plan
    if row.request.tactics.keep_land:
        return [plan]  # The player has decided this with --keep-land.
    *earlier_waves, last_wave = plan.waves
    # Keeping land changes the order of loss only for a wave with both land units and aircraft.
    if not any(wave.keep_land and wave.could_keep_land for wave in earlier_waves):
        return [plan]
    keeping_nothing = [wave._replace(keep_land=0) for wave in earlier_waves]
    return [plan, plan._replace(waves=[*keeping_nothing, last_wave])]
