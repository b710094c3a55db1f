"""What counts as success. Every search, payoff, stage and headline asks an `Objective`."""

from collections.abc import Sequence
from enum import Enum
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.rounds import OUT_OF_ROUNDS, STALEMATE
from battlecalc.games.aa.rulesets.model import LAND


class Verdict(NamedTuple):
    """How a battle ended, without its armies."""

    attacker_lives: bool
    defender_lives: bool
    defence_stands: bool
    """Whether the defenders that are left still hold the place. See `ZoneControl`."""
    taken: bool
    """Whether a land unit has taken the territory."""
    how: str
    """Why the battle stopped, such as STALEMATE."""
    retreated: bool

    @property
    def stalemate(self) -> bool:
        """Whether the battle stopped because neither side could hit, or had no rounds left."""
        return self.how in (STALEMATE, OUT_OF_ROUNDS)


class Objective(Enum):
    """What an attack is for. Its value is the word for that in a turn's table."""

    TAKE = "takes"
    """No defender is left, and a land unit is."""
    CONTROL = "controls"
    """The attacker stays in the sea zone, and what is left of the defence cannot hold it."""
    DESTROY = "wins"
    """No defender is left, and an attacker is."""

    def is_met(self, verdict: Verdict) -> bool:
        """Whether the attacker succeeds."""
        if self is Objective.TAKE:
            return verdict.taken
        if not verdict.attacker_lives:
            return False
        if not verdict.defender_lives:
            return True
        # Both sides have survivors, so only control of a sea zone can have been won.
        return self is Objective.CONTROL and not (verdict.defence_stands or verdict.retreated)

    def is_withstood(self, verdict: Verdict) -> bool:
        """Whether the defender succeeds. If both fleets sink, neither side does."""
        if self is Objective.TAKE:
            return not verdict.taken
        if self is Objective.CONTROL:
            return verdict.defence_stands
        return verdict.defender_lives

    def word_for_success(self, verdicts: Sequence[Verdict]) -> str:
        """Return "takes", "controls" or "wins", for a battle that can have these verdicts."""
        if self is Objective.CONTROL:
            # If control only ever comes by sinking every defender, "wins" is the plainer word.
            successes = filter(self.is_met, verdicts)
            if not any(verdict.defender_lives for verdict in successes):
                return Objective.DESTROY.value
        return self.value


def can_take_land(attack: Force) -> bool:
    """Whether the attack has a land unit. One with no hit points, such as a building, is no use."""
    return any(unit.domain == LAND and unit.hit_points for unit in attack.units())


def objective_of(waves: Sequence[Force], at_sea: bool) -> Objective:
    """Return what these waves attack for: the territory, if they have a unit to take it with."""
    if any(can_take_land(wave) for wave in waves):
        return Objective.TAKE
    return Objective.CONTROL if at_sea else Objective.DESTROY
