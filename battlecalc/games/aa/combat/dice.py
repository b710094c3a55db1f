"""The dice that units throw: ordinary ones, and Low Luck."""

from __future__ import annotations

from functools import cache
from math import comb, gcd
from typing import NamedTuple

from battlecalc.core.dice import PLAIN, Die, Volley, die

SUB_HIT, AIR_HIT = 0, 1
"""The restricted kinds of hit: never on an aircraft, and never on a submarine."""


class Shot(NamedTuple):
    """How one unit fires: the value that it needs, with so many dice, of which all or one count."""

    value: int
    dice: int = 1
    best: bool = False


Pool = list[tuple[Shot, int]]
"""Shots with their counts. Under Low Luck a pool is added up, and has one die for its remainder."""


class Dice(NamedTuple):
    sides: int
    low_luck: bool

    def throw(self, pool: Pool, kind: int = PLAIN) -> Volley:
        if self.low_luck:
            power = sum([self._power(shot) * count for shot, count in pool if shot.value])
            sure, rest = divmod(power, self.sides)
            return ((_die(sure, rest, self.sides, kind), 1),) if power else ()
        thrown: dict[Die, int] = {}
        for (value, dice, best), count in pool:
            if value and count:
                faces = self.sides ** (dice if best else 1)
                misses = max(0, self.sides - value) ** (dice if best else 1)
                each = _die(0, faces - misses, faces, kind)
                thrown[each] = thrown.get(each, 0) + count * (1 if best else dice)
        return tuple(thrown.items())

    def _power(self, shot: Shot) -> int:
        if shot.best:
            return min(self.sides, shot.value + shot.dice - 1)
        return min(self.sides, shot.value) * shot.dice


@cache
def _die(sure: int, hitting: int, faces: int, kind: int) -> Die:
    """Some certain hits, and one more on so many of the faces."""
    common = gcd(hitting, faces)
    return die([(sure, (faces - hitting) // common), (sure + 1, hitting // common)], kind)


def draws(piles: list[int], count: int) -> dict[tuple[int, ...], int]:
    """The ways in which so many things drawn at random can come from each pile."""
    ways: dict[tuple[int, ...], int] = {(): 1}
    for pile in piles:
        ways = {
            (*before, taken): weight * comb(pile, taken)
            for before, weight in ways.items()
            for taken in range(min(pile, count - sum(before)) + 1)
        }
    return {drawn: weight for drawn, weight in ways.items() if sum(drawn) == count}
