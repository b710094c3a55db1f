"""The dice that units throw: ordinary ones, and Low Luck.

Under Low Luck the units' values are added up into their *power*. With six-sided dice, a power of
14 scores 2 sure hits, and one die is thrown that hits on 2 or less.

A hit's *kind* says which targets it can fall on: see `targets.py`.
"""

from collections.abc import Iterable
from functools import cache
from math import gcd
from typing import NamedTuple

from battlecalc.core.dice import PLAIN, Die, Volley, die, hits


class Shot(NamedTuple):
    """How one unit fires: it throws `dice` dice, and each hits on `value` or less."""

    value: int
    dice: int = 1
    best_only: bool = False
    """Whether only its best die counts, so that it scores one hit at most."""

    @property
    def can_hit(self) -> bool:
        return self.value > 0 and self.dice > 0

    def power(self, sides: int) -> int:
        """The number that this shot adds to a Low Luck total, where dice have `sides` sides."""
        if self.value <= 0 or self.dice <= 0:
            return 0
        if self.best_only:
            # As in TripleA, each further die adds a sixth of the sides, and at least 1.
            bonus_per_die = max(1, sides // 6)
            return min(sides, self.value + (self.dice - 1) * bonus_per_die)
        return min(sides, self.value) * self.dice


Pool = Iterable[tuple[Shot, int]]
"""Shots that are fired together, each with the number of units that fire it."""


class Dice(NamedTuple):
    """The way in which a battle's dice are thrown."""

    sides: int
    low_luck: bool

    def throw(self, pool: Pool, kind: int = PLAIN) -> Volley:
        """The volley that these shots throw: each distinct die, with the number of it."""
        if self.low_luck:
            return self.throw_low_luck(self.power(pool), kind)
        volley: dict[Die, int] = {}
        for (value, dice_per_unit, best_only), units in pool:
            if value <= 0 or dice_per_unit <= 0 or not units:
                continue
            # The best of several dice is thrown as one larger die, which misses only if they all
            # do: the best of two that hit on 4 in 6 has 36 faces, of which 2 x 2 miss.
            if best_only:
                dice_combined, thrown = dice_per_unit, units
            else:
                dice_combined, thrown = 1, units * dice_per_unit
            faces = self.sides**dice_combined
            missing_faces = max(0, self.sides - value) ** dice_combined
            unit_die = _make_die(faces - missing_faces, faces, kind)
            volley[unit_die] = volley.get(unit_die, 0) + thrown
        return tuple(volley.items())

    def power(self, pool: Pool) -> int:
        """The Low Luck total of these shots."""
        return sum([shot.power(self.sides) * units for shot, units in pool])

    def throw_low_luck(self, power: int, kind: int) -> Volley:
        """A volley of one die, which scores the power's sure hits and rolls for its remainder."""
        if not power:
            return ()
        sure_hits, remainder = divmod(power, self.sides)
        only_die = _make_die(remainder, self.sides, kind, sure_hits)
        return ((only_die, 1),)


@cache
def _make_die(hitting_faces: int, faces: int, kind: int, sure_hits: int = 0) -> Die:
    """A die that always scores `sure_hits`, and scores one more on each of its hitting faces."""
    common = gcd(hitting_faces, faces)  # In lowest terms, dice with the same odds are equal.
    # Each result is the hits that it scores, and the number of faces that show it.
    on_miss = hits(sure_hits, kind), (faces - hitting_faces) // common
    on_hit = hits(sure_hits + 1, kind), hitting_faces // common
    return die(on_miss, on_hit)
