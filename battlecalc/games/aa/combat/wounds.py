"""Losses that fall on particular units, and units that turn into others when damaged."""

from collections.abc import Iterable, Sequence
from math import inf
from typing import NamedTuple

from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, Remnant, without_first
from battlecalc.games.aa.rulesets.model import Unit


class Pile(NamedTuple):
    """Units that are alike, damage included."""

    unit: Unit
    size: int
    bodies: Sequence[int]
    spares: Sequence[int]
    """These two are the slots that hold the units themselves, and those of their spare hits."""


class Wounds:
    """Reads and changes a side's counts unit by unit, where the order of loss does not choose."""

    def __init__(self, muster: Muster) -> None:
        self.slots, self.rules = muster.slots, muster.force.rules
        self._types: dict[tuple[str, bool], tuple[list[int], list[int]]] = {}
        """By name and whether they came by sea, the slots of the units and of their spare hits."""
        for place, slot in enumerate(self.slots):
            bodies, spares = self._types.setdefault((slot.unit.name, slot.landed), ([], []))
            if slot.spare_hit:
                spares.append(place)
            else:
                bodies.append(place)
        firsts = [bodies[0] for bodies, _ in self._types.values()]
        self.changing = [place for place in firsts if self.slots[place].unit.becomes]
        """The first slot of each type that can turn into another."""

    def piles(
        self, counts: Sequence[int], places: Iterable[int], by_slot: bool = False
    ) -> list[Pile]:
        """The units of these slots' types, in piles that are alike in type and damage.

        With `by_slot`, units that take only one hit have a pile for each slot.
        """
        piles = []
        for place in places:
            slot = self.slots[place]
            bodies, spares = self._types[slot.unit.name, slot.landed]
            if by_slot and not spares:
                piles.append(Pile(slot.unit, counts[place], [place], ()))
                continue
            # A type is counted once, at the first slot that holds any of it.
            first_held = next(filter(counts.__getitem__, bodies), None)
            if place == first_held:
                size = sum([counts[at] for at in bodies])
                piles += _by_damage(Pile(slot.unit, size, bodies, spares), counts)
        return [pile for pile in piles if pile.size]

    def hurt(self, counts: Counts, pile: Pile, number: int, hits: float = inf) -> Counts:
        """The counts after so many of the pile take `hits` each; by default, enough to die."""
        if not (number and hits):
            return counts
        unit = pile.unit
        if hits > unit.spare_hits:
            # They are destroyed, and their spare hits go with them.
            counts = without_first(counts, pile.bodies, number)
            if pile.spares:
                counts = without_first(counts, pile.spares, number * unit.spare_hits)
            return counts
        damaged = unit.with_damage(unit.damage + int(hits))
        landed = self.slots[pile.bodies[0]].landed
        if unit.spare_hits > 1 and (damaged.name, landed) in self._types:
            # They move to the slots that there are for so much damage.
            without_them = self.hurt(counts, pile, number)
            return self._added(without_them, damaged, number, pile.bodies[0])
        # They stay in their slots, and only use up spare hits.
        return without_first(counts, pile.spares, number * int(hits))

    def lose(self, counts: Counts, places: Iterable[int], number: int) -> Counts:
        """The counts after so many whole units of these slots are lost, the first lost first."""
        for pile in self.piles(counts, places, by_slot=True):
            lost = min(number, pile.size)
            counts = self.hurt(counts, pile, lost)
            number -= lost
        return counts

    def _added(self, counts: Counts, unit: Unit, number: int, origin: int) -> Counts:
        """The counts with more of a unit, which came by sea if those in the slot `origin` did."""
        places = self._types.get((unit.name, self.slots[origin].landed))
        bodies, spares = places or self._types.get((unit.name, False), ([], []))
        # The new units join the last slot of their type, which is the last to be lost.
        more = list(counts)
        if bodies:
            more[bodies[-1]] += number
        if spares:
            more[spares[-1]] += number * unit.spare_hits
        return tuple(more)

    def cleared(self, before: Remnant, after: Remnant, damaged_too: bool = True) -> Remnant:
        """The side once its casualties are cleared, and have turned into what they become.

        A map may turn a unit into another, its heir, at some damage or when it dies. Without
        `damaged_too`, only the dead change.
        """
        if not self.changing:
            return after
        counts = after.fighting
        was, left = before.firing(), after.firing()
        # Heirs are added only at the end, so that none changes twice in one clearing.
        heirs = []
        for place in self.changing:
            unit = self.slots[place].unit
            heir_at = {change.damage: self.rules.changed(change) for change in unit.becomes}
            # The dead of one type are counted once, whatever damage they had.
            same_type = self._bodies_of(unit.key)
            if place == same_type[0] and unit.hit_points in heir_at:
                dead = sum([was[at] - left[at] for at in same_type])
                heirs.append((heir_at[unit.hit_points], dead, place))
            if not damaged_too:
                continue
            for pile in self.piles(counts, [place]):
                if pile.unit.damage in heir_at:
                    counts = self.hurt(counts, pile, pile.size)
                    heirs.append((heir_at[pile.unit.damage], pile.size, place))
        for heir, number, place in heirs:
            counts = self._added(counts, heir, number, place)
        return after._replace(fighting=counts)

    def _bodies_of(self, key: str) -> list[int]:
        """The slots that hold units of this type, whatever their damage."""
        return [
            place
            for place, slot in enumerate(self.slots)
            if slot.unit.key == key and not slot.spare_hit
        ]

    def weights(self) -> list[int]:
        """Each slot's weight in an army's rank, which must fall when a unit turns into another."""
        return [1 if slot.spare_hit else self._weight(slot.unit, ()) for slot in self.slots]

    def _weight(self, unit: Unit, earlier_forms: tuple[str, ...]) -> int:
        """The unit's weight: more than that of all it can turn into, except its earlier forms."""
        forms = *earlier_forms, unit.key
        heaviest = 0
        for change in unit.becomes:
            if change.into not in forms:
                heir = self.rules.changed(change)
                heaviest = max(heaviest, self._weight(heir, forms) + heir.spare_hits)
        return 1 + heaviest


def _by_damage(pile: Pile, counts: Sequence[int]) -> list[Pile]:
    """A type's units split by their damage. One takes all the hits that it can before the next."""
    unit, size, bodies, spares = pile
    if not spares:
        return [pile]
    # The spare hits fill up as many units as they can. Any left over belong to one more unit.
    unhurt, odd_hits = divmod(sum([counts[at] for at in spares]), unit.spare_hits)
    piles = [Pile(unit, unhurt, bodies, spares)]
    most_damage = unit.hit_points - 1
    on_last_hit = size - unhurt
    if odd_hits:
        piles.append(Pile(unit.with_damage(most_damage - odd_hits), 1, bodies, spares))
        on_last_hit -= 1
    if on_last_hit:
        piles.append(Pile(unit.with_damage(most_damage), on_last_hit, bodies, spares))
    return piles
