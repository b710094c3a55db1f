"""Losses and damage that fall on particular units, where the order of loss does not choose.

A unit with several hit points is counted in two places: once in a slot of units, and once for each
*spare hit* in a slot of spare hits. So 2 battleships with 1 spare hit are a healthy one and a
damaged one. The counts do not say which unit took a hit, so one is taken to absorb all that it can
before the next.

A *pile* is some units that are all alike, damage included. Units that `landed` came by sea, and
have slots of their own.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex, remove_in_order
from battlecalc.games.aa.rulesets.model import Unit


class TypeSlots(NamedTuple):
    """The slots in which one type of unit is counted, the first lost first."""

    units: list[SlotIndex]
    spare_hits: list[SlotIndex]


class Pile(NamedTuple):
    """Some of a side's units that are all alike, damage included."""

    unit: Unit
    size: int
    slots: TypeSlots


class Wounds:
    """Reads one side's counts as piles of units, and destroys, damages or adds such units."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.slots = slots
        self.by_type: dict[tuple[str, bool], TypeSlots] = {}
        """The slots of each type, by its name and whether its units came by sea."""
        for index, slot in enumerate(slots):
            type_slots = self.by_type.setdefault((slot.unit.name, slot.landed), TypeSlots([], []))
            if slot.spare_hit:
                type_slots.spare_hits.append(index)
            else:
                type_slots.units.append(index)

    def piles(
        self, counts: Counts, indexes: Iterable[SlotIndex], pile_per_slot: bool = False
    ) -> list[Pile]:
        """The units of these slots' types, with a pile for each type and amount of damage.

        The order of loss may split a type over several slots, as in (infantry, tank, infantry). All
        of a type's slots are counted together, so `indexes` must list all that hold units.

        With `pile_per_slot`, each slot is a pile of its own instead. A type with spare hits is
        counted together even then, because its spare hits belong to no one slot of units.
        """
        piles = []
        for index in indexes:
            slot = self.slots[index]
            type_slots = self.by_type[slot.unit.name, slot.landed]
            if pile_per_slot and not type_slots.spare_hits:
                if counts[index]:
                    just_this_slot = TypeSlots(units=[index], spare_hits=[])
                    piles.append(Pile(slot.unit, counts[index], just_this_slot))
                continue
            # The whole type is counted once, at the first slot that holds any of it.
            if index == _first_held(counts, type_slots.units):
                piles += _piles_by_damage(slot.unit, type_slots, counts)
        return piles

    def destroy(self, counts: Counts, pile: Pile, number: int) -> Counts:
        """The counts after `number` units of the pile are destroyed, spare hits and all."""
        if not number:
            return counts
        counts = remove_in_order(counts, pile.slots.units, number)
        if pile.slots.spare_hits:
            counts = remove_in_order(counts, pile.slots.spare_hits, number * pile.unit.spare_hits)
        return counts

    def destroy_in_order(self, counts: Counts, indexes: Iterable[SlotIndex], number: int) -> Counts:
        """The counts after `number` whole units of these slots are destroyed, in order of loss."""
        for pile in self.piles(counts, indexes, pile_per_slot=True):
            lost = min(number, pile.size)
            counts = self.destroy(counts, pile, lost)
            number -= lost
        return counts

    def damage(self, counts: Counts, pile: Pile, number: int, hits_each: int) -> Counts:
        """The counts after `number` units of the pile take `hits_each` hits, which may kill."""
        if not (number and hits_each):
            return counts
        unit = pile.unit
        if hits_each > unit.spare_hits:
            return self.destroy(counts, pile, number)
        # With several spare hits each, a count cannot tell two ships with one hit from one ship
        # with two. So a side that faces damaging AA fire has slots for each amount of damage.
        if unit.spare_hits > 1:
            damaged = unit.with_damage(unit.damage + hits_each)  # This changes its name too.
            landed = self.slots[pile.slots.units[0]].landed
            has_slots_for_that_damage = (damaged.name, landed) in self.by_type
            if has_slots_for_that_damage:
                without_them = self.destroy(counts, pile, number)
                return self.add_units(without_them, damaged, number, landed)
        # For units with one spare hit, this is exact. For others with no such slots the total is
        # right, but `piles` takes the hits to have fallen on as few units as they could.
        return remove_in_order(counts, pile.slots.spare_hits, number * hits_each)

    def add_units(self, counts: Counts, unit: Unit, number: int, landed: bool) -> Counts:
        """The counts with `number` more of this unit, and their spare hits.

        `landed` is whether they came by sea. Nothing is added if the side has no slot for the unit.
        """
        type_slots = self.by_type.get((unit.name, landed))
        if type_slots is None:  # There may be a slot only for those that came overland.
            type_slots = self.by_type.get((unit.name, False))
        if type_slots is None:
            return counts
        # The new units join the last slot of their type, which is the last to be lost.
        new_counts = list(counts)
        if type_slots.units:
            new_counts[type_slots.units[-1]] += number
        if type_slots.spare_hits:
            new_counts[type_slots.spare_hits[-1]] += number * unit.spare_hits
        return tuple(new_counts)


def _first_held(counts: Counts, indexes: list[SlotIndex]) -> SlotIndex | None:
    """The first of these slots that has any units; None if all are empty."""
    for index in indexes:
        if counts[index]:
            return index
    return None


def _piles_by_damage(unit: Unit, type_slots: TypeSlots, counts: Counts) -> list[Pile]:
    """All the units of one type, split by their damage, the least damaged first.

    If 3 ships of 3 hit points have 3 spare hits left, one has 2, one has 1 and one has none.
    """
    size = sum([counts[index] for index in type_slots.units])
    if not type_slots.spare_hits:
        return [Pile(unit, size, type_slots)]
    spare_hits = sum([counts[index] for index in type_slots.spare_hits])
    unhurt, odd_hits = divmod(spare_hits, unit.spare_hits)
    most_damage = unit.hit_points - 1
    partly_hurt = 1 if odd_hits else 0
    on_last_hit = size - unhurt - partly_hurt
    piles = []
    if unhurt:
        piles.append(Pile(unit, unhurt, type_slots))
    if partly_hurt:
        piles.append(Pile(unit.with_damage(most_damage - odd_hits), partly_hurt, type_slots))
    if on_last_hit:
        piles.append(Pile(unit.with_damage(most_damage), on_last_hit, type_slots))
    return piles
