"""Who can hit whom: submarines no aircraft, aircraft no submarines, and a map's own such rules.

A hit's *kind* is a number that says which targets it can fall on. A *plain* hit can fall on any.
A *special* kind *spares* some, as a submarine's hit spares aircraft.

Targets that the same kinds spare form a *class*: at sea, usually ships, submarines and aircraft.
A set of classes is kept as the bits of an int, so that `&` finds the classes that two sets share.
A kind's *reach* is the set of classes that it can fall on.

Under some rules the kinds are assigned *in turn*, each one's casualties before the next one's.
Under the others they are pooled: see `casualties.py`. *First strikers*, such as submarines, have
the first turn, and plain hits the last.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from battlecalc.core.dice import PLAIN
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex
from battlecalc.games.aa.rulesets.model import AIR, Switches, Unit

Classes = int
"""A set of classes of target, with one bit for each."""

EVERY_CLASS: Classes = -1
"""In two's complement, -1 has every bit set."""

_Firer = tuple[SlotIndex, bool]
"""A slot that fires, and whether its side has a destroyer at the time."""


def takes_hits(unit: Unit, attacking: bool) -> bool:
    """Whether the unit can be chosen as a casualty. Infrastructure and suicide units cannot."""
    return unit.hit_points > 0 and not unit.is_suicidal(attacking)


def can_hit(firer: Unit, target: Unit, has_destroyer: bool, switches: Switches) -> bool:
    """Whether the firer can hit the target. `has_destroyer` is whether the firer's side has one."""
    if target.key in firer.cannot_hit:
        return False
    if firer.submarine and target.domain == AIR:
        return False
    # A destroyer finds the targets that would otherwise be hidden from the firer.
    if has_destroyer:
        return True
    if target.submarine and firer.domain == AIR and switches.air_needs_destroyer:
        return False
    return firer.key not in target.hidden_from


class _Hit(NamedTuple):
    """All that tells one kind of hit from another."""

    strikes_first: bool
    spares: frozenset[SlotIndex]
    """The enemy's slots that it cannot fall on."""


class Targets:
    """One side's fire on the other: each slot's kind of hit, and each kind's reach."""

    def __init__(
        self,
        firers: dict[SlotIndex, Unit],
        strikers: list[SlotIndex],
        targets: Sequence[Slot],
        switches: Switches,
        *,
        starts_with_destroyers: bool,
    ) -> None:
        """`strikers` are the firing side's slots that strike first. `targets` are the enemy's.

        Say a submarine, a fighter and a cruiser fire at a carrier, a fighter and a submarine:

            firer       spares       kind     reach
            submarine   fighter      0        carrier, submarine
            fighter     submarine    1        carrier, fighter
            cruiser     nothing      PLAIN    all three

        Each target is spared by different kinds, so there are three classes.
        """
        self.in_turn = switches.restricted_hits == "in-turn"
        hit_by_firer = _hits_by_firer(firers, strikers, targets, switches, starts_with_destroyers)
        special_hits = _special_hits(hit_by_firer.values(), self.in_turn)

        # Number the special hits as kinds, in the order in which their casualties are chosen.
        turn_by_hit = {hit: _turn(hit, hit_by_firer, firers) for hit in special_hits}
        kind_by_hit = _number_kinds(turn_by_hit)
        self.special_kinds = tuple(kind_by_hit.values())
        self._special_kind_by_firer = {
            firer: kind_by_hit[hit] for firer, hit in hit_by_firer.items() if hit in special_hits
        }
        distinct_turns = set(turn_by_hit.values())
        self.two_kinds_share_a_turn = self.in_turn and len(distinct_turns) < len(special_hits)
        """If so, the enemy's slots that each kind spares decide which of the two falls first."""

        # Sort the targets into classes, by the kinds that spare them.
        self.class_bits = _class_bits(len(targets), list(kind_by_hit))
        """For each of the enemy's slots, the bit of its class."""
        self.reach = _reach_by_kind(kind_by_hit, self.class_bits)
        """For each kind of hit, the classes that it can fall on."""

    def kind(self, index: SlotIndex, has_destroyer: bool) -> int:
        """The kind of hit that this slot scores, with or without a destroyer on its side."""
        return self._special_kind_by_firer.get((index, has_destroyer), PLAIN)

    def reach_of(self, firers: Iterable[SlotIndex], has_destroyer: bool) -> Classes:
        """The classes of target that at least one of these slots can hit."""
        reach = 0
        for index in firers:
            reach |= self.reach[self.kind(index, has_destroyer)]
        return reach

    def slots_in_reach(self, kind: int) -> list[SlotIndex]:
        """The enemy's slots that this kind of hit can fall on, the first lost first."""
        reach = self.reach[kind]
        return [index for index, class_bit in enumerate(self.class_bits) if class_bit & reach]

    def classes_in(self, counts: Counts, indexes: Iterable[SlotIndex]) -> Classes:
        """The classes of the targets that an enemy with these counts has in these slots."""
        classes = 0
        for index in indexes:
            if counts[index]:
                classes |= self.class_bits[index]
        return classes

    def simplest_kind(self, kind: int, enemy_classes: Classes) -> int:
        """PLAIN if a hit of this kind acts just like a plain one on this enemy; else the kind.

        A submarine's hit is as good as plain against a fleet with no aircraft, and plain hits are
        quicker to solve.
        """
        if kind == PLAIN or self._spares_any(kind, enemy_classes):
            return kind
        if self.in_turn:
            # Kinds fall in the order of their numbers, and plain hits last. If this kind were made
            # plain, it would fall after the later kinds, instead of before them. That matters only
            # if a later kind spares some of this enemy's units.
            later_kinds = [other for other in self.special_kinds if other > kind]
            if any(self._spares_any(other, enemy_classes) for other in later_kinds):
                return kind
        return PLAIN

    def _spares_any(self, kind: int, classes: Classes) -> bool:
        """Whether any of these classes is outside the reach of this kind of hit."""
        return bool(classes & ~self.reach[kind])


def _hits_by_firer(
    firers: dict[SlotIndex, Unit],
    strikers: list[SlotIndex],
    targets: Sequence[Slot],
    switches: Switches,
    starts_with_destroyers: bool,
) -> dict[_Firer, _Hit]:
    """The hit that each slot scores, by the slot and by whether its side has a destroyer then."""
    hit_by_firer = {}
    for index, unit in firers.items():
        strikes_first = index in strikers
        if not unit.destroyer:  # While a destroyer fires, its side has one.
            spared = _spared_slots(unit, targets, switches, has_destroyer=False)
            hit_by_firer[index, False] = _Hit(strikes_first, spared)
        if starts_with_destroyers:
            spared = _spared_slots(unit, targets, switches, has_destroyer=True)
            hit_by_firer[index, True] = _Hit(strikes_first, spared)
    return hit_by_firer


def _spared_slots(
    firer: Unit, targets: Sequence[Slot], switches: Switches, *, has_destroyer: bool
) -> frozenset[SlotIndex]:
    """The slots that the firer cannot hit."""
    spared = []
    for index, slot in enumerate(targets):
        if not can_hit(firer, slot.unit, has_destroyer, switches):
            spared.append(index)
    return frozenset(spared)


def _special_hits(hits: Iterable[_Hit], in_turn: bool) -> set[_Hit]:
    """The hits that need a kind of their own, because plain hits could not stand for them."""
    distinct = set(hits)
    special = {hit for hit in distinct if hit.spares}
    # Say submarines and fighters attack a fleet that has submarines but no aircraft. The
    # submarines' hits spare nothing, but must fall before the fighters' special ones. Plain hits
    # fall last, so the submarines' hits need a kind of their own just to keep their turn.
    non_strikers_score_special = any(not hit.strikes_first for hit in special)
    if in_turn and non_strikers_score_special:
        special |= {hit for hit in distinct if hit.strikes_first}
    return special


def _turn(
    hit: _Hit, hit_by_firer: dict[_Firer, _Hit], firers: dict[SlotIndex, Unit]
) -> tuple[bool, bool]:
    """A sort key for how early the hit's casualties are chosen.

    First strikers' hits come first, and then the hits that only aircraft score.
    """
    scorers = [firers[index] for (index, _), scored in hit_by_firer.items() if scored == hit]
    only_aircraft = all(unit.domain == AIR for unit in scorers)
    return not hit.strikes_first, not only_aircraft  # False sorts first.


def _number_kinds(turn_by_hit: dict[_Hit, tuple[bool, bool]]) -> dict[_Hit, int]:
    """The kind of each special hit, in the order of their turns: 0, 1, 3, 4 and so on.

    The core gives the number 2 to plain hits, so it is skipped.
    """

    def precedence(hit: _Hit) -> tuple[object, ...]:
        # Within a turn, the hit that spares the most goes first. The slots only break ties.
        return turn_by_hit[hit], -len(hit.spares), sorted(hit.spares)

    kind_by_hit = {}
    for position, hit in enumerate(sorted(turn_by_hit, key=precedence)):
        kind_by_hit[hit] = position if position < PLAIN else position + 1
    return kind_by_hit


def _class_bits(slot_count: int, special_hits: list[_Hit]) -> list[Classes]:
    """The bit of each target slot's class. Slots that the same hits spare get the same bit."""
    class_numbers: dict[tuple[bool, ...], int] = {}
    bits = []
    for index in range(slot_count):
        spared_by = tuple([index in hit.spares for hit in special_hits])
        if spared_by not in class_numbers:
            class_numbers[spared_by] = len(class_numbers)
        bits.append(1 << class_numbers[spared_by])
    return bits


def _reach_by_kind(kind_by_hit: dict[_Hit, int], class_bits: list[Classes]) -> dict[int, Classes]:
    """The classes that each kind of hit can fall on, with the plain kind last.

    Every reach also has one further bit, which means "has dice". So submarines that face only
    aircraft have a reach that is not 0, unlike transports, which have no dice.
    """
    class_count = len(set(class_bits))
    has_dice_bit = 1 << class_count
    all_class_bits = has_dice_bit - 1
    plain_reach = has_dice_bit | all_class_bits
    reach = {}
    for hit, kind in kind_by_hit.items():
        reach[kind] = plain_reach
        for index in hit.spares:
            reach[kind] &= ~class_bits[index]
    reach[PLAIN] = plain_reach
    return reach
