"""Choosing among the forces that could be all-in, by a hasty solve of each."""

from typing import NamedTuple, cast

from battlecalc.core import progress
from battlecalc.core.limits import SAMPLES
from battlecalc.core.method import Method
from battlecalc.games.aa.armies.force import Force, Weigh
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import Request, TacticOptions
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common.score import Goal, Score

HASTY = Method(may_drop=1e-6, samples=SAMPLES // 10, hasty=True)
"""These solves only choose among forces, and the one that is chosen is then solved in full."""

TIE_BREAK = 1e-5
"""What a point of swing is worth beside the chance: enough only to choose between equals."""


class Weigher(NamedTuple):
    """A `Weigh` function that equals any other with the same options, so it can be a cache key."""

    by_swing: bool
    dice_options: TacticOptions
    """Only the Low Luck options are set, since no other changes what is weighed."""

    def __call__(self, attack: Force, defence: Force, at_sea: bool) -> tuple[float, float]:
        """Return the attack's chance, and its merit. The rival with the most merit is chosen."""
        from battlecalc.games.aa.planning.evaluator import score

        low_luck_by_default = defence.rules.switches.low_luck
        low_luck = self.dice_options.low_luck_scope(low_luck_by_default)
        tactics = Tactics(HASTY, at_sea, low_luck)
        objective = objective_of([attack], at_sea)
        plan = Plan([attack], defence, counters=None, tactics=tactics, objective=objective)
        with progress.unwatched():
            hasty_score = score(plan)
        return hasty_score.success, self._merit(hasty_score, objective)

    def _merit(self, score: Score, objective: Objective) -> float:
        """Return the swing if `by_swing`. Otherwise return the chance, with swing to break ties."""
        if self.by_swing:
            return score.swing
        # DESTROY means an attack on land with no land unit. Its `success` is only the chance of
        # killing the defenders, and its chance of taking the territory is 0.
        chance = 0 if objective is Objective.DESTROY else score.success
        return chance + TIE_BREAK * score.swing


def weigher_for(request: Request) -> Weigh:
    """Return the function that ranks rival all-in forces, for this request's goal and dice."""
    tactics = request.tactics
    dice_options = TacticOptions(low_luck=tactics.low_luck, no_low_luck=tactics.no_low_luck)
    weigher = Weigher(by_swing=request.typed_goal == Goal.SWING, dice_options=dice_options)
    return cast(Weigh, weigher)  # mypy does not see that a named tuple can be called.
