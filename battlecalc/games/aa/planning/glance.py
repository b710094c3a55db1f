"""A quick look at each of the forces that could be all-in."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.limits import SAMPLES
from battlecalc.core.method import Method
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import SWING, Request
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.waves import Aftermath


class Glance(NamedTuple):
    """A quick look at one of the forces that could be all-in."""

    by_swing: bool
    low_luck: bool | None

    @staticmethod
    def of(options: Request) -> Glance:
        """The same one for the same options, so that what it has chosen can be remembered."""
        asked = False if options.tactics.no_low_luck else options.tactics.low_luck
        return _shared(options.advice.goal == SWING, asked)

    def _dice(self, defence: Force) -> str:
        if self.low_luck is None:
            return defence.rules.switches.low_luck
        return "all" if self.low_luck else "none"

    def weigh(self, attack: Force, defence: Force, at_sea: bool) -> tuple[float, float]:
        method = Method(may_drop=1e-6, samples=SAMPLES // 10, hasty=True)
        tactics = Tactics(method, at_sea, self._dice(defence))
        with progress.unwatched():
            after = Aftermath(
                Plan([attack], defence, None, tactics, objective_of([attack], at_sea))
            )
        swing = after.swings().mean(int)
        takes = after.success if after.plan.objective is not Objective.DESTROY else 0
        return after.success, swing if self.by_swing else takes + 1e-5 * swing


_shared = cache(Glance)


def weigher_for(request: Request) -> Weigh:
    """The same function for the same options, so that what it has chosen can be remembered."""
    return Glance.of(request).weigh
