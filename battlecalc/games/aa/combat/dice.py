"""The dice that units throw: ordinary ones, and Low Luck."""

from collections.abc import Iterable
from functools import cache
from math import gcd
from typing import NamedTuple

from battlecalc.core.dice import PLAIN, Die, Volley, die, hits


class Shot(NamedTuple):
    """How one unit fires: the value that it needs, with so many dice, of which all or one count."""

    value: int
    dice: int = 1
    best: bool = False

    @property
    def can_hit(self) -> bool:
        return self.value > 0 and self.dice > 0

    def power(self, sides: int) -> int:
        """The number that this shot adds to a Low Luck total."""
        if self.value <= 0 or self.dice <= 0:
            return 0
        if self.best:
            # As in TripleA, each further die adds a sixth of the sides, and at least 1.
            return min(sides, self.value + (self.dice - 1) * max(1, sides // 6))
        return min(sides, self.value) * self.dice


Pool = Iterable[tuple[Shot, int]]
"""Shots with their counts. Under Low Luck a pool is added up, and has one die for its remainder."""


class Dice(NamedTuple):
    """The way in which a battle's dice are thrown."""

    sides: int
    low_luck: bool

    def throw(self, pool: Pool, kind: int = PLAIN) -> Volley:
        """The volley that these shots throw: each distinct die, with the number of it."""
        if self.low_luck:
            return self.throw_total(self.power(pool), kind)
        thrown: dict[Die, int] = {}
        for (value, dice, best), count in pool:
            if value <= 0 or dice <= 0 or not count:
                continue
            faces, misses = self.sides, max(0, self.sides - value)
            if best:
                # The best of several dice is one larger die, which misses only if they all do.
                faces **= dice
                misses **= dice
                dice = 1
            each = _die(0, faces - misses, faces, kind)
            thrown[each] = thrown.get(each, 0) + count * dice
        return tuple(thrown.items())

    def power(self, pool: Pool) -> int:
        """The Low Luck total of these shots."""
        return sum([shot.power(self.sides) * count for shot, count in pool])

    def throw_total(self, power: int, kind: int) -> Volley:
        """A Low Luck volley: a sure hit for each full die of power, and one die for the rest."""
        if not power:
            return ()
        sure, remainder = divmod(power, self.sides)
        return ((_die(sure, remainder, self.sides, kind), 1),)


@cache
def _die(sure: int, hitting: int, faces: int, kind: int) -> Die:
    """A die that scores some certain hits, and one more on so many of its faces."""
    common = gcd(hitting, faces)  # In lowest terms, dice with the same odds are equal.
    on_miss = hits(sure, kind), (faces - hitting) // common
    on_hit = hits(sure + 1, kind), hitting // common
    return die(on_miss, on_hit)
