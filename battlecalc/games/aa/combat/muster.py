"""A side drawn up for battle: its slots, sorted by the parts that they play."""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot, by_sea_first
from battlecalc.games.aa.combat.remnant import Counts, Remnant
from battlecalc.games.aa.combat.support import Supports
from battlecalc.games.aa.combat.targets import Targets
from battlecalc.games.aa.combat.usual_order import slots_of, takes_hits
from battlecalc.games.aa.rulesets.model import LAND, Rules, Unit
from battlecalc.games.common.tally import Survivors


class Muster:
    """A side's slots, and lists of their places by the part that they play.

    The order of loss comes first, and then the slots that no hit falls on: suicides and
    infrastructure. A slot holds either units ("bodies"), or the spare hits of those that take
    several. To hinder is to give support that falls on the enemy.
    """

    def __init__(
        self,
        force: Force,
        attacking: bool,
        at_sea: bool,
        enemy: Force | None = None,
        slots: list[Slot] | None = None,
    ) -> None:
        """`slots` are given where they are to serve many forces, in place of this one's."""
        self.force, self.attacking = force, attacking
        # Units may turn into others, their heirs, during the battle. Every form needs a slot.
        foes = (enemy or force._replace(troops=[])).with_heirs()
        guns = guns_of(foes, not attacking)
        every_form = _with_room_for_wounds(force.with_heirs(), guns)
        hindered_by = foes.hindering(every_form, not attacking, at_sea)
        if slots is None:
            slots = slots_of(every_form, attacking, at_sea, hindered_by)
            slots += immune_slots(every_form, attacking, at_sea, guns)
        self.slots = slots
        self.order = [slot for slot in slots if takes_hits(slot.unit, attacking)]
        self.hindered_by = [unit for unit, _ in hindered_by]
        self.hindering: list[list[int]] = []
        """The slots of each type whose support falls on the enemy."""
        for unit, _ in every_form.hindering(foes, attacking, at_sea):
            self.hindering.append([at for at, slot in enumerate(slots) if _gives_alike(slot, unit)])
        self.supports = Supports(slots, force.rules, attacking, self.hindered_by)
        self._sort_by_part()
        self._index_names()

    def _sort_by_part(self) -> None:
        """List the slots that play each part: those that fire, strike first, submerge and so on."""
        attacking, rules, supports = self.attacking, self.force.rules, self.supports
        self.targets = range(len(self.order))
        self.bodies = [place for place, slot in enumerate(self.slots) if not slot.spare_hit]
        # A unit with no shot of its own may get one from support.
        self.firers = [
            place
            for place in self.bodies
            if supports.shots[place].can_hit or place in supports.offers
        ]
        self.unsure_firers = [at for at in supports.offers if not supports.surely_fires(at)]
        """The slots that have a shot or none as support comes and goes."""
        self.strikers = self._having(lambda unit: unit.strikes_first(attacking))
        self.evaders = self._having(lambda unit: unit.submerges)
        self.suicides = self._having(lambda unit: unit.is_suicidal(attacking))
        self.destroyers = self._having(lambda unit: unit.destroyer)
        self.land = self._having(lambda unit: unit.domain == LAND and unit.hit_points)
        defenceless = self._having(lambda unit: unit.defenceless or unit.needs_escort)
        self.defenceless = [place for place in defenceless if place in self.targets]
        self.active_infrastructure = [
            place
            for place in range(len(self.order), len(self.slots))
            if _fights_or_supports(self.slots[place].unit, attacking, rules)
        ]

    def _index_names(self) -> None:
        """Prepare `size` and `survivors`, which are asked about every end of a battle."""
        slots = self.slots
        self._counted = [
            not slot.spare_hit and slot.unit.can_be_lost(self.attacking) for slot in slots
        ]
        """For each slot, whether it holds units that count towards the side's size."""
        self._names = [(at, slots[at].unit.name) for at in self.bodies[::-1] if self._counted[at]]
        """The place and name of each counted slot, the last lost first."""
        self._spare = [(at, slot.unit.name) for at, slot in enumerate(slots) if slot.spare_hit]
        """The place and name of each slot of spare hits."""
        self._names_by_damage: dict[str, list[str]] = {}
        for place, name in self._spare:
            unit = slots[place].unit
            damages = range(unit.damage, unit.hit_points)
            self._names_by_damage[name] = [unit.with_damage(damage).name for damage in damages]

    def _having(self, test: Callable[[Unit], object]) -> list[int]:
        """The places of the slots whose unit passes the test."""
        return [place for place, slot in enumerate(self.slots) if test(slot.unit)]

    def hinders(self, counts: Counts) -> Counts:
        """How many units the side has of each type whose support falls on the enemy."""
        return tuple([sum([counts[place] for place in places]) for places in self.hindering])

    def aiming_at(self, enemy: Muster) -> Targets:
        """The kinds of hit that this side can score on that enemy, and whom each can fall on."""
        firers = {place: self.slots[place].unit for place in self.firers}
        targets = dict(enumerate(enemy.order))
        switches = self.force.rules.switches
        return Targets(firers, self.strikers, bool(self.destroyers), targets, switches)

    def filled(self, part: Force) -> Remnant:
        """A part of the force as counts by slot. The slots that are lost last are filled first."""
        army = part.army()
        counts = []
        placed: dict[tuple[str, bool], int] = {}
        for slot in reversed(self.slots):
            # Units that came by sea have slots of their own, apart from the rest of their type.
            by_sea = part.landed.get(slot.unit.name, 0)
            to_place = by_sea if slot.landed else army.get(slot.unit.name, 0) - by_sea
            if slot.spare_hit:
                to_place *= slot.unit.spare_hits
            # An order of loss may split one type over several slots.
            key = slot.label, slot.landed
            already = placed.get(key, 0)
            count = min(slot.size, to_place - already)
            counts.append(count)
            placed[key] = already + count
        return Remnant(tuple(reversed(counts)))

    def size(self, counts: Counts) -> int:
        """How many units there are that can be lost."""
        return sum(compress(counts, self._counted))

    def survivors(self, counts: Counts) -> Survivors:
        """The units by name, the last lost first, and the damaged ones as such."""
        if not counts:
            return ()
        army: dict[str, int] = {}
        for place, name in self._names:
            if count := counts[place]:
                army[name] = army.get(name, 0) + count
        if self._spare and army:
            army = self._with_damage(army, counts)
        return tuple(army.items())

    def _with_damage(self, army: dict[str, int], counts: Counts) -> dict[str, int]:
        """The army with its damaged units named. One takes all that it can before the next."""
        spare = dict.fromkeys(self._names_by_damage, 0)
        for place, name in self._spare:
            spare[name] += counts[place]
        shown: dict[str, int] = {}
        for name, count in army.items():
            groups = [(name, count)]
            # A type's twins are its names by damage, from the least damaged to the most.
            if twins := self._names_by_damage.get(name):
                unhurt, odd_hits = divmod(spare[name], len(twins) - 1)
                partly_hurt = min(1, odd_hits)  # One unit has the spare hits that are left over.
                groups = [
                    (name, unhurt),
                    (twins[-1 - odd_hits], partly_hurt),
                    (twins[-1], count - unhurt - partly_hurt),
                ]
            for twin, number in groups:
                if number:
                    shown[twin] = shown.get(twin, 0) + number
        return shown


def guns_of(force: Force, attacking: bool) -> list[Unit]:
    """The force's types of unit that have AA fire in this role."""
    return [unit for unit in force.units() if unit.aa_value(attacking)]


def immune_slots(force: Force, attacking: bool, at_sea: bool, enemy_guns: list[Unit]) -> list[Slot]:
    """The slots of the units that no hit falls on, but that have a part in the battle."""
    slots = []
    for unit, count in force.on_the_field(at_sea):
        if takes_hits(unit, attacking):
            continue
        is_active = _fights_or_supports(unit, attacking, force.rules)
        if is_active or _meets_guns(unit, attacking, enemy_guns):
            slots.append(Slot(unit, count))
    return by_sea_first(slots, force.landed)


def _fights_or_supports(unit: Unit, attacking: bool, rules: Rules) -> bool:
    """Whether the unit fires, helps others, or is spent in the battle."""
    gives = unit.supports or unit.gives or unit.destroyer
    fires = unit.value(attacking) or rules.terrain_bonus(unit, attacking) > 0
    return bool(fires or gives or unit.is_suicidal(attacking))


def _meets_guns(unit: Unit, attacking: bool, guns: list[Unit]) -> bool:
    """Whether it has a part in AA fire or an air battle."""
    touched = any(gun.aims_at(unit) or unit.key in gun.aa_silenced_by for gun in guns)
    return touched or bool(unit.aa_value(attacking)) or unit.dogfights


def _gives_alike(slot: Slot, unit: Unit) -> bool:
    """Whether the slot holds units of this type that give the same support."""
    if slot.spare_hit:
        return False
    return slot.unit.key == unit.key and slot.unit.supports == unit.supports


def _with_room_for_wounds(force: Force, guns: list[Unit]) -> Force:
    """The force, with troops for each amount of damage that the enemy's guns can do to a unit.

    Hits that fall by lot are spread over several units, which spare hits alone cannot tell.
    """
    wounding = [gun for gun in guns if gun.aa_damages]
    if not wounding:
        return force
    troops = []
    for unit, count in force.troops:
        troops.append((unit, count))
        if unit.spare_hits > 1 and any(gun.aims_at(unit) for gun in wounding):
            for damage in range(unit.damage + 1, unit.hit_points):
                troops.append((unit.with_damage(damage), count))
    return force._replace(troops=troops)
