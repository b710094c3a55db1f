"""Every army that one side can be reduced to, numbered once, largest first."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from battlecalc.core import progress
from battlecalc.core.dice import KINDS, MISS, PLAIN, Hits, Volley, hits
from battlecalc.core.firefight import Side
from battlecalc.core.limits import too_large


class Roster:
    """A side's rules as tables. From here on an army is its number."""

    def __init__(self, side: Side[Any], starts: Iterable[Any], phases: int, most: int) -> None:
        self.side = side
        kinds = (*side.special_hits, PLAIN)
        blows = [(p, h) for p in range(phases) for h in (MISS, *(hits(1, k) for k in kinds))]
        after = _explore(side, starts, blows, most)

        ranks = {army: side.rank(army) for army in after}
        self.armies = sorted(after, key=ranks.__getitem__, reverse=True)
        self.ranks = [ranks[army] for army in self.armies]
        self.numbers = {army: number for number, army in enumerate(self.armies)}
        tables = {
            blow: [self.numbers[after[army][column]] for army in self.armies]
            for column, blow in enumerate(blows)
        }
        self.missed = [tables[phase, MISS] for phase in range(phases)]
        self.hit = [
            [tables.get((phase, hits(1, kind)), self.missed[phase]) for kind in KINDS]
            for phase in range(phases)
        ]
        self.covers, self.cover = _classify(map(side.cover, self.armies))
        self.standings, self.standing = _classify(map(side.standing, self.armies))

    def __len__(self) -> int:
        return len(self.armies)

    def volley(self, army: int, enemy: Roster, cover: int, phase: int) -> Volley:
        return self.side.volley(self.armies[army], enemy.covers[cover], phase)

    def after(self, army: int, taken: Hits, phase: int) -> int:
        """The army that is left after these hits."""
        first, second, plain = taken
        if first and second:
            army = self.numbers[self.side.take(self.armies[army], (first, second, 0), phase)]
        else:
            army = self.missed[phase][army]
            table = self.hit[phase][0 if first else 1]
            for _ in range(first + second):
                army = table[army]
        table = self.hit[phase][PLAIN]
        for _ in range(plain):
            army = table[army]
        return army

    def depth(self) -> int:
        """The most hits that an army can take."""
        table = self.hit[-1][PLAIN]
        depths = [0] * len(self)
        for army in reversed(range(len(self))):
            depths[army] = depths[table[army]] + (table[army] != army)
        return max(depths)


def _explore(
    side: Side[Any], starts: Iterable[Any], blows: list[tuple[int, Hits]], most: int
) -> dict[Any, list[Any]]:
    """Every reachable army, with what each blow leaves of it."""
    after: dict[Any, list[Any]] = {}
    waiting = list(starts)
    while waiting:
        army = waiting.pop()
        if army not in after:
            if len(after) >= most:
                raise too_large()
            progress.report(0)
            after[army] = [side.take(army, taken, phase) for phase, taken in blows]
            waiting += after[army]
            waiting += side.exits(army)
    return after


def _classify(values: Iterable[Hashable]) -> tuple[list[Hashable], list[int]]:
    """The distinct values, and each value's place among them."""
    places: dict[Hashable, int] = {}
    numbered = [places.setdefault(value, len(places)) for value in values]
    return list(places), numbered
