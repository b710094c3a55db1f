"""Every army that one side can be reduced to, numbered once, each before all that it can become.

That list is the side's *roster*. For 2 infantry and 1 tank that lose infantry first, army 0 is
all three, 1 is an infantry and the tank, 2 is the tank, and 3 is nothing. The rules then become
lists by army: the one for a plain hit is `[1, 2, 3, 3]`. `protocol.py` defines cover, standing
and aim.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any

from battlecalc.core import progress
from battlecalc.core.dice import KINDS, PLAIN, Hits, Volley
from battlecalc.core.firefight.protocol import SideRules
from battlecalc.core.limits import too_large
from battlecalc.errors import LimitError

Steps = dict[int, int]
"""For each army's number, that of the army which it becomes."""


class Roster:
    """A side's rules as tables. From here on an army is its number."""

    def __init__(self, side: SideRules[Any], starts: Iterable[Any], phases: int, most: int) -> None:
        """Number every army that hits can make of the `starts`, and refuse more than `most`."""
        self.side = side
        self.kinds = [side.hit_kinds(phase) for phase in range(phases)]
        reachable = Reachable(side, phases)
        if not reachable.add(starts, most):
            raise too_large()
        found, missed, hit = reachable.armies, reachable.missed, reachable.hit
        # The armies were numbered as they were met. From now on the largest comes first.
        keys = list(map(side.order, found))
        order = sorted(range(len(found)), key=keys.__getitem__, reverse=True)
        new_number = dict(zip(order, range(len(order)), strict=True))

        def renumbered(table: Steps) -> list[int]:
            """The table as a list, in the new numbers. An army that it lacks stays as it is."""
            return [new_number[table.get(old, old)] for old in order]

        self.armies = [found[old] for old in order]
        self.ranks = list(map(side.rank, self.armies))
        self.numbers = dict(zip(self.armies, range(len(order)), strict=True))
        self.missed = list(map(renumbered, missed))
        """By phase, what is left of each army once it has fired, if it takes no hit."""
        self.hit = [{kind: renumbered(table) for kind, table in each.items()} for each in hit]
        """By phase and kind, what one hit leaves of each army."""
        self.covers, self.cover = _classify(map(side.cover, self.armies))
        self.standings, self.standing = _classify(map(side.standing, self.armies))
        """The plurals list the distinct values; `cover[army]` and `standing[army]` index them."""

    def __len__(self) -> int:
        return len(self.armies)

    def aims_at(self, enemy: Roster, phase: int) -> tuple[list[Hashable], list[int]]:
        """This side's distinct aims, and for each enemy army the index of the aim used at it."""
        aims, by_cover = _classify([self.side.aim(cover, phase) for cover in enemy.covers])
        return aims, [by_cover[cover] for cover in enemy.cover]

    def volley(self, army: int, aim: Hashable) -> Volley:
        return () if aim is None else self.side.volley(self.armies[army], aim)

    def after_both(self, army: int, first: int, second: int, phase: int) -> int:
        return self.numbers[self.side.after_both(self.armies[army], (first, second, 0), phase)]

    def after(self, army: int, taken: Hits, phase: int) -> int:
        """The army that is left after this phase, and these hits."""
        army = self.missed[phase][army]
        first, second, plain = taken
        if first and second:
            army = self.after_both(army, first, second, phase)
            taken = 0, 0, plain
        for kind in KINDS:
            if taken[kind]:
                table = self.hit[phase][kind]
                for _ in range(taken[kind]):
                    army = table[army]
        return army

    def depths(self, kind: int = PLAIN, phase: int = -1) -> list[int]:
        """For each army, how many hits of this kind it can take before more change nothing.

        By default these are plain hits in the round's last phase.
        """
        table = self.hit[phase][kind]
        depths = [0] * len(table)
        # A hit leads to a higher number, so going backward finds that depth already known.
        for army in reversed(range(len(table))):
            if table[army] != army:
                depths[army] = depths[table[army]] + 1
        return depths


class Reachable:
    """The armies that a side can be reduced to, in the order met. More starts may be added."""

    def __init__(self, side: SideRules[Any], phases: int) -> None:
        self.side = side
        self.armies: list[Any] = []
        self.numbers: dict[Any, int] = {}
        self.missed: list[Steps] = [{} for _ in range(phases)]
        """By phase, what is left of each army once it has fired."""
        self.hit: list[dict[int, Steps]] = [
            {kind: {} for kind in side.hit_kinds(phase)} for phase in range(phases)
        ]
        """By phase and kind, what one hit leaves of each army that has fired."""

    def add(self, starts: Iterable[Any], most: int) -> bool:
        """Add these armies and all that they can become, and return True.

        If that would make more than `most` armies in all, add nothing and return False.
        """
        tables: list[dict[Any, int]] = [self.numbers, *self.missed]
        for by_kind in self.hit:
            tables += by_kind.values()
        sizes = [len(table) for table in tables]
        try:
            self._explore(starts, most)
        except LimitError:
            # Dictionaries keep their order, so the new entries are the last.
            for table, size in zip(tables, sizes, strict=True):
                while len(table) > size:
                    table.popitem()
            del self.armies[len(self.numbers) :]
            return False
        return True

    def _explore(self, starts: Iterable[Any], most: int) -> None:
        """Number every army that these lead to. It is one function because it is a hot loop."""
        side, found, numbers = self.side, self.armies, self.numbers

        def meet(army: Any) -> int:
            number = numbers.setdefault(army, len(found))
            if number == len(found):
                if number >= most:
                    raise too_large()
                found.append(army)
            return number

        # `found` is also the queue: armies from `number` on have yet to be explored.
        number = len(found)
        for army in starts:
            meet(army)
        while number < len(found):
            army = found[number]
            if not number % 256:
                progress.report(0)
            for phase, tables in enumerate(self.hit):
                fired = side.after_firing(army, phase)
                waiting = [number if fired is army else meet(fired)]
                self.missed[phase][number] = waiting[0]
                # Follow each hit on the army that has fired, and each on what those leave.
                for target in waiting:
                    for kind, table in tables.items():
                        if target in table:
                            break  # All its kinds were followed when it was first met.
                        table[target] = meet(side.after_hit(found[target], kind, phase))
                        waiting.append(table[target])
            for left in side.exits(army):
                meet(left)
            number += 1


def _classify(values: Iterable[Hashable]) -> tuple[list[Hashable], list[int]]:
    """The distinct values, and each value's index in them: "aba" gives [a, b] and [0, 1, 0]."""
    places: dict[Hashable, int] = {}
    numbered = [places.setdefault(value, len(places)) for value in values]
    return list(places), numbered
