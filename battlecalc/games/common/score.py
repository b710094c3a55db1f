"""What a search needs to know of one candidate."""

from typing import NamedTuple

WIN, SWING, GAIN = "win", "swing", "gain"
"""The goals of a search, as --goal names them."""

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
    proven: bool = True
    """False if it rests on a search that was not proven."""
    spoils: float = 0
    """What the attacker can expect from the place itself. With the swing, that is its gain."""
    before_counter: float = 0
    """The attacker's chance before any counter-attack, or 0 if that is not known."""

    def towards(self, goal: str, attacking: bool) -> float:
        """A figure that is higher the better it is for that side."""
        figures = {WIN: self.success, SWING: self.swing, GAIN: self.swing + self.spoils}
        # The battles that a rough solve has dropped are taken to go as the others do.
        value = figures[goal] / (1 - self.dropped)
        return value if attacking else -value
