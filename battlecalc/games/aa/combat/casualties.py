"""Which units a side gives up to the hits that it takes."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from itertools import combinations

from battlecalc.core.dice import PLAIN
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Counts, without_first
from battlecalc.games.aa.combat.targets import Targets
from battlecalc.games.aa.rulesets.model import AIR, LAND


class Casualties:
    """One side's order of loss, applied to the kinds of hit that the enemy can score."""

    def __init__(self, slots: Sequence[Slot], incoming: Targets, keep_land: int) -> None:
        """`keep_land` is the number of land units to hold back, so as to take the territory."""
        self.classes, self.in_turn = incoming.classes, incoming.in_turn
        self.open_to: dict[int, list[int]] = {}
        """For each kind of hit, the slots that it can fall on, the first lost first."""
        for kind, reach in incoming.open_to.items():
            # `reach` has a bit set for each class of target that this kind of hit can fall on.
            self.open_to[kind] = [at for at, bit in self.classes.items() if reach >> bit & 1]
        self.special_hits = incoming.special_hits
        bodies = [place for place in self.classes if not slots[place].spare_hit]
        self.land = [place for place in bodies if slots[place].unit.domain == LAND]
        self.air = [place for place in bodies if slots[place].unit.domain == AIR]
        self.keep_land = keep_land if self.land and self.air else 0

    def after_hit(self, counts: Counts, kind: int) -> Counts:
        """The counts after one hit, which falls on the first unit in the order that can take it."""
        places = self.open_to[kind]
        if self.keep_land and self._holds_land_back(counts):
            places = sorted(places, key=self.land.__contains__)  # Land units go to the back.
        for place in places:
            if count := counts[place]:
                return (*counts[:place], count - 1, *counts[place + 1 :])
        return counts

    def _holds_land_back(self, counts: Counts) -> bool:
        """Whether only the land units to be kept are left, and an aircraft can go instead."""
        count = counts.__getitem__
        return sum(map(count, self.land)) <= self.keep_land and any(map(count, self.air))

    def after(self, counts: Counts, hits: Sequence[int]) -> Counts:
        """The counts that are left after so many hits of each kind. Plain hits fall last."""
        special = [kind for kind in self.special_hits if kind < len(hits) and hits[kind]]
        if len(special) > 1 and not self.in_turn:
            # Several kinds of restricted hit are placed together, so that as few as can be are
            # wasted.
            counts, special = self._pooled(counts, hits), []
        for kind in (*special, PLAIN):
            if self.keep_land:
                # Any hit may change whether land units are held back, so they fall one by one.
                for _ in range(hits[kind]):
                    counts = self.after_hit(counts, kind)
            elif hits[kind]:
                counts = without_first(counts, self.open_to[kind], hits[kind])
        return counts

    def _pooled(self, before: Counts, hits: Sequence[int]) -> Counts:
        """The counts after the special hits, when those of all kinds are placed together.

        It walks down the order of loss, and gives up each unit that some assignment of the hits can
        reach. Targets that only some kinds can hit take no more, together, than those kinds have
        scored.
        """
        sets, bindings = self._limits
        counts = list(before)
        # The hits that each set of kinds has yet to place. This loop is hot, so `min` is spelt out.
        room = [sum(map(hits.__getitem__, kinds)) for kinds in sets]
        for place, binding in bindings:
            if lost := counts[place]:
                # A slot loses no more than the room in any set that has all its possible hitters.
                for at in binding:
                    if room[at] < lost:
                        lost = room[at]
                if lost:
                    counts[place] -= lost
                    for at in binding:
                        room[at] -= lost
                    if not room[-1]:
                        break  # Every hit is placed.
        return tuple(counts)

    @cached_property
    def _limits(self) -> tuple[list[tuple[int, ...]], list[tuple[int, list[int]]]]:
        """Every set of special kinds, the fullest last; and each slot with the sets that bind it.

        A set binds a slot if it has all the kinds that can hit that slot.
        """
        special = self.special_hits
        sets: list[tuple[int, ...]] = []
        for size in range(len(special) + 1):
            sets += combinations(special, size)
        bindings = []
        for place in self.classes:
            can_hit = {kind for kind in special if place in self.open_to[kind]}
            binding = [at for at, kinds in enumerate(sets) if can_hit.issubset(kinds)]
            bindings.append((place, binding))
        return sets, bindings
