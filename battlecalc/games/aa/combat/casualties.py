"""Which units a side gives up to the hits that it takes."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.core.dice import KINDS, PLAIN, Hits
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Counts
from battlecalc.games.aa.combat.targets import OPEN_TO, Targets
from battlecalc.games.aa.rulesets.model import AIR, LAND


class Casualties:
    def __init__(self, slots: Sequence[Slot], incoming: Targets, keep_land: int) -> None:
        self.classes, self.in_turn, self.keep_land = incoming.classes, incoming.in_turn, keep_land
        self.open_to = [
            [place for place, target in self.classes.items() if OPEN_TO[kind] >> target & 1]
            for kind in KINDS
        ]
        bodies = [place for place in self.classes if not slots[place].spare_hit]
        self.land = [place for place in bodies if slots[place].unit.domain == LAND]
        self.air = [place for place in bodies if slots[place].unit.domain == AIR]

    def after_hit(self, counts: Counts, kind: int) -> Counts:
        """The earliest unit in the order of loss that can take one hit of this kind does so."""
        places = self.open_to[kind]
        if self.keep_land and self._holds_land_back(counts):
            places = sorted(places, key=self.land.__contains__)
        for place in places:
            if count := counts[place]:
                return (*counts[:place], count - 1, *counts[place + 1 :])
        return counts

    def _holds_land_back(self, counts: Counts) -> bool:
        count = counts.__getitem__
        return sum(map(count, self.land)) <= self.keep_land and any(map(count, self.air))

    def after(self, counts: Counts, hits: Hits) -> Counts:
        if hits[0] and hits[1] and not self.in_turn:
            counts, hits = self._pooled(counts, hits[0], hits[1]), (0, 0, hits[PLAIN])
        for kind in KINDS:
            for _ in range(hits[kind]):
                counts = self.after_hit(counts, kind)
        return counts

    def _pooled(self, before: Counts, first: int, second: int) -> Counts:
        """Walk down the order of loss, accepting all that some assignment of the hits can reach."""
        counts, total = list(before), first + second
        # By class of target: open to both kinds, to the second only, to the first only, to neither.
        room = [total, second, first, 0]
        for place, target in self.classes.items():
            if lost := min(counts[place], total, room[target]):
                counts[place] -= lost
                room[target] -= lost
                total -= lost
        return tuple(counts)
