"""A side drawn up for battle: its slots, and the roles that they play.

A *slot* is one step in the order of loss. It holds either units of one type, or the *spare hits*
of a type that takes several, like a battleship's first. After the order of loss come the *immune*
slots, which no ordinary hit falls on: suicide units, which are spent by firing, and
*infrastructure*, which has no hit points.

To *hinder* is to give support that falls on the enemy, usually as a penalty. A side's *hinderers*
are its types that do so. A *gun* is any unit with AA fire.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot, by_sea_first
from battlecalc.games.aa.combat.remnant import Counts, Remnant, SlotIndex
from battlecalc.games.aa.combat.support import Supports
from battlecalc.games.aa.combat.survivors import SurvivorNames
from battlecalc.games.aa.combat.targets import Targets, takes_hits
from battlecalc.games.aa.combat.usual_order import slots_of
from battlecalc.games.aa.rulesets.model import LAND, Rules, Unit
from battlecalc.games.common.tally import Survivors
from battlecalc.story import Army


class Muster:
    """One side's slots. Each army that the side can be left with is a count for each of them."""

    def __init__(
        self,
        force: Force,
        attacking: bool,
        at_sea: bool,
        enemy: Force | None = None,
        slots: list[Slot] | None = None,
    ) -> None:
        """`slots`, if given, replace the force's own, so that many forces can share them."""
        self.force, self.attacking = force, attacking
        if enemy is None:
            enemy = force._replace(troops=[])  # An enemy with no units.
        # During the battle, units may be damaged or turn into others, their heirs. Each such form
        # needs a slot. So `forms` and `enemy_forms` are the forces with every form added: 2 heavy
        # tanks that a hit turns into tanks are listed as 2 heavy tanks and 2 tanks.
        enemy_forms = enemy.with_heirs()
        enemy_guns = guns_of(enemy_forms, not attacking)
        forms = _with_damaged_forms(force.with_heirs(), enemy_guns)
        # `a.hindering(b)` lists the types in `a` whose support falls on `b`, each with its count.
        enemy_hinderers = enemy_forms.hindering(forms, not attacking, at_sea)
        hinderers = forms.hindering(enemy_forms, attacking, at_sea)
        if slots is None:
            # The order of loss may put the weakest first, and the enemy's hinderers weaken some.
            slots = slots_of(forms, attacking, at_sea, enemy_hinderers)
            slots += immune_slots(forms, attacking, at_sea, enemy_guns)

        self.slots = slots
        self.order = [slot for slot in slots if takes_hits(slot.unit, attacking)]
        """The order of loss: all the slots that come before the immune ones."""
        self.unit_indexes = [index for index, slot in enumerate(slots) if not slot.spare_hit]
        """The slots that hold units, as opposed to spare hits."""
        self.hindered_by = [unit for unit, _ in enemy_hinderers]
        """The enemy's types that hinder this side."""
        self.hinderer_slots = [_slots_giving_like(unit, slots) for unit, _ in hinderers]
        """For each of this side's hinderers, the slots of that type."""
        self.supports = Supports(slots, force.rules, attacking, self.hindered_by)
        self.roles = Roles(self)
        self._names = SurvivorNames(slots, attacking)

    def hinderer_counts(self, counts: Counts) -> Counts:
        """The number of units that the army has of each type that hinders the enemy."""
        totals = []
        for indexes in self.hinderer_slots:
            totals.append(sum([counts[index] for index in indexes]))
        return tuple(totals)

    def has_destroyer(self, counts: Counts) -> bool:
        destroyers = self.roles.destroyers
        # This is hot, and most sides have no slot of destroyers at all.
        return bool(destroyers) and any(map(counts.__getitem__, destroyers))

    def aiming_at(self, enemy: Muster) -> Targets:
        """The kinds of hit that this side can score on that enemy, and whom each can fall on."""
        firers = {index: self.slots[index].unit for index in self.roles.firers}
        return Targets(
            firers,
            self.roles.strikers,
            enemy.order,
            self.force.rules.switches,
            starts_with_destroyers=bool(self.roles.destroyers),
        )

    def army_of(self, part: Force) -> Remnant:
        """The force, or a part of it, as an army with a count for each slot.

        A type may be split over several slots. Those that are lost last are then filled first.
        With slots for (2 infantry, 1 tank, 3 infantry), a part of 4 infantry is (1, 0, 3).
        """
        count_by_name = part.army()
        counts = []
        placed_so_far: dict[tuple[str, bool], int] = {}
        for slot in reversed(self.slots):
            contents = slot.label, slot.landed  # A label is a name such as `bb` or `bb-hit`.
            placed = placed_so_far.get(contents, 0)
            total = _number_for(slot, count_by_name, part.landed)
            count = min(slot.size, total - placed)
            counts.append(count)
            placed_so_far[contents] = placed + count
        return Remnant(tuple(reversed(counts)))

    def size(self, counts: Counts) -> int:
        """The number of units in the army, leaving out spare hits and what cannot be lost."""
        return sum(compress(counts, self._names.holds_losable_units))

    def survivors(self, counts: Counts) -> Survivors:
        """The army's units by name, the last lost first, and the damaged ones as such."""
        return self._names.of(counts)


class Roles:
    """Which of a side's slots play each role in the battle. Each field lists slots by index."""

    def __init__(self, muster: Muster) -> None:
        slots, attacking = muster.slots, muster.attacking

        def slots_where(test: Callable[[Unit], object]) -> list[SlotIndex]:
            return [index for index, slot in enumerate(slots) if test(slot.unit)]

        self.strikers = slots_where(lambda unit: unit.strikes_first(attacking))
        self.submergers = slots_where(lambda unit: unit.submerges)
        self.suicides = slots_where(lambda unit: unit.is_suicidal(attacking))
        self.suicide_strikers = [index for index in self.suicides if index in self.strikers]
        self.destroyers = slots_where(lambda unit: unit.destroyer)
        self.land_with_hit_points = slots_where(
            lambda unit: unit.domain == LAND and unit.hit_points
        )

        self.hittable = range(len(muster.order))
        """The slots that hits can fall on. Each is in `lost_if_unguarded` or in `armed`."""
        self.lost_if_unguarded = [
            index for index in self.hittable if _is_lost_if_unguarded(slots[index].unit)
        ]
        self.armed = [index for index in self.hittable if index not in self.lost_if_unguarded]

        self.active_immune = _active_immune_slots(muster)
        """All the suicide units, and the infrastructure that fires or helps others."""
        self.firers = _possible_firers(muster)
        self.support_dependent_firers = _support_dependent_firers(muster.supports)
        """The firers that have a shot only with friendly support, or can lose it to hostile."""


def _is_lost_if_unguarded(unit: Unit) -> bool:
    """Whether the unit is lost without dice once nothing guards it, as a transport is.

    The rules write that as `defenceless`, or as `needs_escort` if it has dice while guarded.
    """
    return unit.defenceless or unit.needs_escort


def _possible_firers(muster: Muster) -> list[SlotIndex]:
    """The slots of the units that have a shot of their own, or may get one from support."""
    supports = muster.supports
    firers = []
    for index in muster.unit_indexes:
        can_be_supported = index in supports.sources_by_receiver
        if supports.shots[index].can_hit or can_be_supported:
            firers.append(index)
    return firers


def _support_dependent_firers(supports: Supports) -> list[SlotIndex]:
    """The slots in which support decides whether a unit has a shot at all."""
    receivers = supports.sources_by_receiver
    return [index for index in receivers if not supports.surely_fires(index)]


def _active_immune_slots(muster: Muster) -> list[SlotIndex]:
    """The slots that no hit falls on, but whose units fire, help others, or are spent."""
    active = []
    immune_indexes = range(len(muster.order), len(muster.slots))
    for index in immune_indexes:
        if _fires_helps_or_is_spent(muster.slots[index].unit, muster.attacking, muster.force.rules):
            active.append(index)
    return active


def _number_for(slot: Slot, army: Army, landed: Army) -> int:
    """The number of units, or of spare hits, that an army has for slots like this one.

    `landed` is the part of the army that came by sea, which has slots of its own.
    """
    name = slot.unit.name
    by_sea = landed.get(name, 0)
    units = by_sea if slot.landed else army.get(name, 0) - by_sea
    return units * slot.unit.spare_hits if slot.spare_hit else units


def guns_of(force: Force, attacking: bool) -> list[Unit]:
    """The force's types of unit that have AA fire in this role."""
    return [unit for unit in force.units() if unit.aa_value(attacking)]


def immune_slots(force: Force, attacking: bool, at_sea: bool, enemy_guns: list[Unit]) -> list[Slot]:
    """The slots of the units that no ordinary hit falls on, but that have a part in the battle."""
    slots = []
    for unit, count in force.on_the_field(at_sea):  # This leaves out a landing's ships.
        if takes_hits(unit, attacking):
            continue
        is_active = _fires_helps_or_is_spent(unit, attacking, force.rules)
        if is_active or _has_part_in_aa_or_air_battle(unit, attacking, enemy_guns):
            slots.append(Slot(unit, count))
    return by_sea_first(slots, force.landed)  # Units that came by sea get slots of their own.


def _fires_helps_or_is_spent(unit: Unit, attacking: bool, rules: Rules) -> bool:
    gives_support = unit.supports or unit.gives  # These are two ways to write it in the rules.
    helps = gives_support or unit.destroyer
    fires = unit.value(attacking) or rules.terrain_bonus(unit, attacking) > 0
    return bool(fires or helps or unit.is_suicidal(attacking))


def _has_part_in_aa_or_air_battle(unit: Unit, attacking: bool, enemy_guns: list[Unit]) -> bool:
    """Whether the unit is a gun, is the target of one, silences one, or fights in the air."""
    if unit.aa_value(attacking) or unit.dogfights:
        return True
    return any(gun.aims_at(unit) or unit.key in gun.aa_silenced_by for gun in enemy_guns)


def _slots_giving_like(giver: Unit, slots: list[Slot]) -> list[SlotIndex]:
    """The slots that hold units of the giver's type, and give the same support as it does."""
    indexes = []
    for index, slot in enumerate(slots):
        is_alike = slot.unit.key == giver.key and slot.unit.supports == giver.supports
        if is_alike and not slot.spare_hit:
            indexes.append(index)
    return indexes


def _with_damaged_forms(force: Force, enemy_guns: list[Unit]) -> Force:
    """The force, with a unit also listed at each amount of damage that the guns can do to it.

    AA hits fall by lot. A count of spare hits cannot tell two units with one hit each from one unit
    with two, so a unit with several spare hits needs a slot for each amount of damage.
    """
    damaging_guns = [gun for gun in enemy_guns if gun.aa_damages]
    if not damaging_guns:
        return force
    troops = []
    for unit, count in force.troops:
        troops.append((unit, count))
        if unit.spare_hits > 1 and any(gun.aims_at(unit) for gun in damaging_guns):
            for damage in range(unit.damage + 1, unit.hit_points):
                # Any number of them may come to have this damage, so there is room for all.
                troops.append((unit.with_damage(damage), count))
    return force._replace(troops=troops)
