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

    def power(self, sides: int) -> int:
        """What it adds to a Low Luck total."""
        if self.value <= 0 or self.dice <= 0:
            return 0
        if self.best:
            return min(sides, self.value + (self.dice - 1) * max(1, sides // 6))
        return min(sides, self.value) * self.dice


Pool = Iterable[tuple[Shot, int]]
"""Shots with their counts. Under Low Luck a pool is added up, and has one die for its remainder."""


class Dice(NamedTuple):
    sides: int
    low_luck: bool

    def throw(self, pool: Pool, kind: int = PLAIN) -> Volley:
        if self.low_luck:
            return self.throw_total(self.power(pool), kind)
        thrown: dict[Die, int] = {}
        for (value, dice, best), count in pool:
            if value > 0 and dice > 0 and count:
                faces = self.sides ** (dice if best else 1)
                misses = max(0, self.sides - value) ** (dice if best else 1)
                each = _die(0, faces - misses, faces, kind)
                thrown[each] = thrown.get(each, 0) + count * (1 if best else dice)
        return tuple(thrown.items())

    def power(self, pool: Pool) -> int:
        return sum([shot.power(self.sides) * count for shot, count in pool])

    def throw_total(self, power: int, kind: int) -> Volley:
        return ((_die(*divmod(power, self.sides), self.sides, kind), 1),) if power else ()


@cache
def _die(sure: int, hitting: int, faces: int, kind: int) -> Die:
    """Some certain hits, and one more on so many of the faces."""
    common = gcd(hitting, faces)
    return die(
        (hits(sure, kind), (faces - hitting) // common), (hits(sure + 1, kind), hitting // common)
    )
