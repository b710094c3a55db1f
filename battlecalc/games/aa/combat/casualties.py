"""Which units a side gives up to the hits that it takes.

A *plain* hit can fall on any unit. A *special* kind cannot: a submarine's hit, say, spares
aircraft. Kinds are numbers, and `hits[kind]` is how many of that kind were scored.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property, partial
from itertools import combinations

from battlecalc.core.dice import PLAIN
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex, any_in, remove_in_order
from battlecalc.games.aa.combat.targets import Targets
from battlecalc.games.aa.rulesets.model import AIR, LAND


class Casualties:
    """One side's order of loss, applied to the kinds of hit that the enemy can score."""

    def __init__(self, order: Sequence[Slot], incoming: Targets, keep_land: int) -> None:
        """`keep_land` is the number of land units to hold back, so as to take the territory."""
        self.order = order
        self.kinds_fall_in_turn = incoming.in_turn
        """Whether each kind's casualties are chosen before the next kind's, instead of pooled."""
        self.special_kinds = incoming.special_kinds
        self.slots_by_kind = {kind: incoming.slots_in_reach(kind) for kind in incoming.reach}
        """For each kind of hit, the slots that it can fall on, the first lost first."""
        self.land = _unit_indexes(order, LAND)
        self.air = _unit_indexes(order, AIR)
        # Land units can be held back only by losing aircraft in their place.
        self.keep_land = keep_land if self.land and self.air else 0

    def after_hit(self, counts: Counts, kind: int) -> Counts:
        """The counts after one hit, which falls on the first unit in the order that can take it."""
        indexes = self.slots_by_kind[kind]
        if self.keep_land and self._holds_land_back(counts):
            is_land = self.land.__contains__
            indexes = sorted(indexes, key=is_land)  # Land units go to the back.
        for index in indexes:
            if count := counts[index]:
                return (*counts[:index], count - 1, *counts[index + 1 :])
        return counts

    def _holds_land_back(self, counts: Counts) -> bool:
        """Whether only the land units to be kept are left, and an aircraft can go instead."""
        land_units = sum(map(counts.__getitem__, self.land))
        return land_units <= self.keep_land and any_in(counts, self.air)

    def after_hits(self, counts: Counts, hits: Sequence[int]) -> Counts:
        """The counts that are left after `hits[kind]` hits of each kind. Plain hits fall last."""
        # `hits` may stop short of the higher kinds, if none of them was scored.
        special = [kind for kind in self.special_kinds if kind < len(hits) and hits[kind]]
        # Pooling makes a difference only if two special kinds compete for the same units. It deals
        # with all the special hits at once. Any other hits fall in the loop below, kind by kind.
        if len(special) > 1 and not self.kinds_fall_in_turn:
            counts = self._after_pooled_hits(counts, hits)
            kinds_to_fall = [PLAIN]
        else:
            kinds_to_fall = [*special, PLAIN]
        for kind in kinds_to_fall:
            if self.keep_land:
                # Any hit may change whether land units are held back, so they fall one by one.
                for _ in range(hits[kind]):
                    counts = self.after_hit(counts, kind)
            elif hits[kind]:
                counts = remove_in_order(counts, self.slots_by_kind[kind], hits[kind])
        return counts

    def _after_pooled_hits(self, counts: Counts, hits: Sequence[int]) -> Counts:
        """The counts after all the special hits, assigned together so that the fewest are wasted.

        Say a torpedo (a submarine's hit) and a bomb (a fighter's) fall on a cruiser and a
        submarine. A bomb cannot sink a submarine, so it is wasted if the torpedo takes the cruiser.

        A choice of losses is possible if, for every set of kinds, the lost units that only those
        kinds can hit are no more than those kinds' hits (Hall's theorem). So each set has a quota,
        and each slot, in the order of loss, gives up as many units as its quotas still allow.

        Here the quotas are {torpedo}: 1, {bomb}: 1 and {torpedo, bomb}: 2. Losing the cruiser uses
        1 of {torpedo, bomb}. Losing the submarine uses 1 of that and 1 of {torpedo}. So both sink.
        """
        left = list(counts)
        quotas = list(self._starting_quotas(tuple(hits)))  # Each falls with every loss it limits.
        for index, limiting_sets in enumerate(self._sets_limiting_each_slot):
            lost = left[index]  # The slot loses all its units, or its smallest quota if less.
            if not lost:
                continue
            for set_index in limiting_sets:  # This loop is hot, so `min` is spelt out.
                if quotas[set_index] < lost:
                    lost = quotas[set_index]
            if not lost:
                continue
            left[index] -= lost
            for set_index in limiting_sets:
                quotas[set_index] -= lost
            if not quotas[-1]:
                break  # The last set has all the kinds, so every hit has been assigned.
        return tuple(left)

    @cached_property
    def _starting_quotas(self) -> Callable[[tuple[int, ...]], list[int]]:
        """`_hits_by_set`, cached, since the same few mixes of hits fall on thousands of armies."""
        return cache(partial(_hits_by_set, self._sets_of_kinds))

    @cached_property
    def _sets_of_kinds(self) -> list[tuple[int, ...]]:
        """Every set of special kinds, from the empty set to the one that has them all."""
        sets: list[tuple[int, ...]] = []
        for size in range(len(self.special_kinds) + 1):
            sets += combinations(self.special_kinds, size)
        return sets

    @cached_property
    def _sets_limiting_each_slot(self) -> list[list[int]]:
        """For each slot, the positions in `_sets_of_kinds` of the sets that limit its losses.

        A set limits a slot's losses if no special kind outside the set can hit that slot. A
        slot that only kind 0 can hit is limited by {0} and by {0, 1}, but not by {1}.
        """
        by_slot = []
        for index in range(len(self.order)):
            hitting_kinds = {
                kind for kind in self.special_kinds if index in self.slots_by_kind[kind]
            }
            limiting_sets = []
            for set_index, kinds in enumerate(self._sets_of_kinds):
                if hitting_kinds.issubset(kinds):
                    limiting_sets.append(set_index)
            by_slot.append(limiting_sets)
        return by_slot


def _unit_indexes(slots: Sequence[Slot], domain: str) -> list[SlotIndex]:
    """The slots that hold units of this domain, as opposed to their spare hits."""
    indexes = []
    for index, slot in enumerate(slots):
        if slot.unit.domain == domain and not slot.spare_hit:
            indexes.append(index)
    return indexes


def _hits_by_set(sets_of_kinds: Sequence[Sequence[int]], hits: Sequence[int]) -> list[int]:
    """For each set of kinds, the total of the `hits` that are of those kinds."""
    return [sum(hits[kind] for kind in kinds) for kinds in sets_of_kinds]
