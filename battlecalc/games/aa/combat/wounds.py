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


class Wounds:
    def __init__(self, muster: Muster) -> None:
        self.slots, self.rules = muster.slots, muster.force.rules
        self._types: dict[tuple[str, bool], tuple[list[int], list[int]]] = {}
        for place, slot in enumerate(self.slots):
            self._types.setdefault((slot.unit.name, slot.landed), ([], []))[slot.spare_hit].append(
                place
            )
        self.changing = [
            bodies[0] for bodies, _ in self._types.values() if self.slots[bodies[0]].unit.becomes
        ]

    def _places(self, place: int) -> tuple[list[int], list[int]]:
        return self._types[self.slots[place].unit.name, self.slots[place].landed]

    def piles(
        self, counts: Sequence[int], places: Iterable[int], by_slot: bool = False
    ) -> list[Pile]:
        """The units of these slots' types. One takes all the hits that it can before the next."""
        piles = []
        for place in places:
            unit, (bodies, spares) = self.slots[place].unit, self._places(place)
            if by_slot and not spares:
                piles.append(Pile(unit, counts[place], [place], ()))
            elif place == next(filter(counts.__getitem__, bodies), None):
                size = sum([counts[at] for at in bodies])
                whole, part = (
                    divmod(sum([counts[at] for at in spares]), unit.spare_hits)
                    if spares
                    else (size, 0)
                )
                piles.append(Pile(unit, whole, bodies, spares))
                for spare, number in ((part, min(1, part)), (0, size - whole - min(1, part))):
                    if number:
                        piles.append(
                            Pile(
                                unit.with_damage(unit.hit_points - 1 - spare),
                                number,
                                bodies,
                                spares,
                            )
                        )
        return [pile for pile in piles if pile.size]

    def hurt(self, counts: Counts, pile: Pile, number: int, hits: float = inf) -> Counts:
        """So many of the pile take so many hits each; by default, enough to destroy them."""
        if not (number and hits):
            return counts
        if hits <= pile.unit.spare_hits:
            twin = pile.unit.with_damage(pile.unit.damage + int(hits))
            if (
                pile.unit.spare_hits == 1
                or (twin.name, self.slots[pile.bodies[0]].landed) not in self._types
            ):
                return without_first(counts, pile.spares, number * int(hits))
            return self._added(self.hurt(counts, pile, number), twin, number, pile.bodies[0])
        counts = without_first(counts, pile.bodies, number)
        return (
            without_first(counts, pile.spares, number * pile.unit.spare_hits)
            if pile.spares
            else counts
        )

    def lose(self, counts: Counts, places: Iterable[int], number: int) -> Counts:
        """Less so many whole units of these slots, the first lost first."""
        for pile in self.piles(counts, places, by_slot=True):
            counts, number = (
                self.hurt(counts, pile, min(number, pile.size)),
                max(0, number - pile.size),
            )
        return counts

    def _added(self, counts: Counts, unit: Unit, number: int, like: int) -> Counts:
        places = self._types.get((unit.name, self.slots[like].landed)) or self._types.get(
            (unit.name, False)
        )
        more = list(counts)
        for some, each in zip(places or (), (1, unit.spare_hits), strict=False):
            for place in some[-1:]:
                more[place] += number * each
        return tuple(more)

    def cleared(self, before: Remnant, after: Remnant, damaged_too: bool = True) -> Remnant:
        """The side once its casualties are cleared, when the damaged and the dead may change."""
        if not self.changing:
            return after
        counts, heirs = after.fighting, []
        was, left = before.firing(), after.firing()
        for place in self.changing:
            unit = self.slots[place].unit
            changes = {change.damage: self.rules.changed(change) for change in unit.becomes}
            kin = [
                at for at, s in enumerate(self.slots) if s.unit.key == unit.key and not s.spare_hit
            ]
            if place == kin[0] and unit.hit_points in changes:
                heirs.append(
                    (changes[unit.hit_points], sum([was[at] - left[at] for at in kin]), place)
                )
            for pile in self.piles(counts, [place]) if damaged_too else ():
                if pile.unit.damage in changes:
                    counts = self.hurt(counts, pile, pile.size)
                    heirs.append((changes[pile.unit.damage], pile.size, place))
        for heir, number, place in heirs:
            counts = self._added(counts, heir, number, place)
        return after._replace(fighting=counts)

    def weights(self) -> list[int]:
        """By slot, a number that is more than that of all it can turn into, short of a circle."""

        def weight(unit: Unit, before: tuple[str, ...]) -> int:
            heirs = [
                self.rules.changed(c) for c in unit.becomes if c.into not in (*before, unit.key)
            ]
            return 1 + max(
                [weight(h, (*before, unit.key)) + h.spare_hits for h in heirs], default=0
            )

        return [1 if slot.spare_hit else weight(slot.unit, ()) for slot in self.slots]
