"""Choosing among the forces that could be all-in, by a hasty solve of each."""

from __future__ import annotations

from typing import NamedTuple, cast

from battlecalc.core import progress
from battlecalc.core.limits import SAMPLES
from battlecalc.core.method import Method
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import SWING, Request, TacticOptions
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan

HASTY = Method(may_drop=1e-6, samples=SAMPLES // 10, hasty=True)
"""These solves only choose among forces, and the one that is chosen is then solved in full."""

TIE_BREAK = 1e-5
"""What a point of swing is worth beside the chance: enough only to choose between equals."""


class Weigher(NamedTuple):
    """A `Weigh` that is equal for equal options, so that what it has chosen can be remembered."""

    by_swing: bool
    options: TacticOptions
    """Only those that choose the dice, since no other changes what is weighed."""

    def __call__(self, attack: Force, defence: Force, at_sea: bool) -> tuple[float, float]:
        """The attack's chance, and the figure by which it is ranked among its rivals."""
        from battlecalc.games.aa.planning.evaluator import score

        low_luck = self.options.dice(defence.rules.switches.low_luck)
        tactics = Tactics(HASTY, at_sea, low_luck)
        objective = objective_of([attack], at_sea)
        with progress.unwatched():
            found = score(Plan([attack], defence, None, tactics, objective))
        if self.by_swing:
            return found.success, found.swing
        # Clearing a territory is no rival to taking it.
        chance = 0 if objective is Objective.DESTROY else found.success
        return found.success, chance + TIE_BREAK * found.swing


def weigher_for(request: Request) -> Weigh:
    tactics = request.tactics
    options = TacticOptions(low_luck=tactics.low_luck, no_low_luck=tactics.no_low_luck)
    # mypy does not see that a named tuple can be called.
    return cast(Weigh, Weigher(request.advice.goal == SWING, options))
