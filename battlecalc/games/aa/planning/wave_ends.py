"""How things stand after a wave, and what that means for the objective."""

from typing import NamedTuple

from battlecalc.games.aa.planning.objective import Verdict
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.zone_control import ZoneControl
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors


class WaveEnd(NamedTuple):
    """How things stand after a wave."""

    attacker: Survivors
    """The survivors of all the waves so far."""
    defender: Survivors
    garrison: Survivors
    """The attackers that stay to hold the place: none if it was not won."""
    wave: int
    """The last wave that fought."""
    how: str
    """Why the battle stopped, such as a retreat or a stalemate."""
    retreated: bool


def verdicts(ends: Odds[WaveEnd], plan: Plan, diving_yields: bool = False) -> Odds[Verdict]:
    """Merge the ends that have the same verdict, whatever their armies.

    If `diving_yields`, submarines that dive from aircraft no longer hold their sea zone.
    """
    defence_stands = ZoneControl(plan, diving_yields).defence_stands
    on_land = not plan.tactics.at_sea

    def verdict_fields(end: WaveEnd) -> tuple[bool, bool, bool, bool, str, bool]:
        """Return the fields of the end's `Verdict`, in their order."""
        attackers, defenders, garrison, _wave, how, retreated = end
        stands = defence_stands(attackers, defenders)
        taken = on_land and bool(garrison)
        return bool(attackers), bool(defenders), stands, taken, how, retreated

    # There are very many ends, and a plain tuple is much quicker to make than a Verdict.
    return ends.by(verdict_fields).by(Verdict._make)
