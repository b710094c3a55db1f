"""What a search needs to know of one candidate."""

from enum import StrEnum
from typing import NamedTuple


class Goal(StrEnum):
    """What a search tries to maximise, as --goal names it."""

    WIN = "win"
    """The chance of success."""
    SWING = "swing"
    """The expected cost of the defender's losses, less that of the attacker's."""
    GAIN = "gain"
    """The swing, plus the income that the place is expected to bring."""


Mix = tuple[int, ...]
"""What a search scores: how many units there are of each kind that it can choose."""


class Score(NamedTuple):
    success: float
    """The attacker's chance."""
    withstood: float
    """The defender's chance."""
    swing: float
    """The swing after any counter-attack. A raid's includes its damage."""
    work: float = 0
    """The work that it took, as `budgets` counts it."""
    sampled: bool = False
    dropped: float = 0
    """The total chance of the outcomes that the solve left out."""
    proven: bool = True
    """False if it rests on a search that was not proven."""
    spoils: float = 0
    """What the attacker can expect from the place itself. With the swing, that is its gain."""
    before_counter: float = 0
    """The attacker's chance before any counter-attack, or 0 if that is not known."""

    def towards(self, goal: Goal, attacking: bool) -> float:
        """How well this score serves the goal for that side. Higher is better."""
        if goal == Goal.WIN:
            figure = self.success
        elif goal == Goal.SWING:
            figure = self.swing
        else:
            figure = self.swing + self.spoils
        # The battles that a rough solve has dropped are taken to go as the others do.
        value = figure / (1 - self.dropped)
        return value if attacking else -value
