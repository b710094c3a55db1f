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
    """After the order of loss come the slots that no hit falls on: suicides and infrastructure."""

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
        foes = (enemy or force._replace(troops=[])).with_heirs()
        guns = guns_of(foes, not attacking)
        roomy = _with_room_for_wounds(force.with_heirs(), guns)
        hindered_by = foes.hindering(roomy, not attacking, at_sea)
        if slots is None:
            slots = slots_of(roomy, attacking, at_sea, hindered_by)
            slots += immune_slots(roomy, attacking, at_sea, guns)
        self.slots = slots
        self.order = [slot for slot in slots if takes_hits(slot.unit, attacking)]
        self.hindered_by = [unit for unit, _ in hindered_by]
        self.hindering = [
            [p for p, s in enumerate(self.slots) if _gives_alike(s, unit)]
            for unit, _ in roomy.hindering(foes, attacking, at_sea)
        ]
        """The slots of each type whose support falls on the enemy."""
        self.supports = supports = Supports(self.slots, force.rules, attacking, self.hindered_by)
        self.targets = range(len(self.order))
        self.bodies = [place for place, slot in enumerate(self.slots) if not slot.spare_hit]
        self.firers = [p for p in self.bodies if supports.shots[p].power(2) or p in supports.offers]
        self.strikers = self._having(lambda unit: unit.strikes_first(attacking))
        self.evaders = self._having(lambda unit: unit.submerges)
        self.defenceless = self._having(lambda unit: unit.defenceless or unit.needs_escort)
        self.defenceless = [place for place in self.defenceless if place in self.targets]
        self.suicides = self._having(lambda unit: unit.is_suicidal(attacking))
        self.destroyers = self._having(lambda unit: unit.destroyer)
        self.props = [
            p
            for p in range(len(self.order), len(self.slots))
            if _props_up(self.slots[p].unit, attacking, force.rules)
        ]
        self.land = self._having(lambda unit: unit.domain == LAND and unit.hit_points)
        self.doubtful = [place for place in supports.offers if not supports.surely_fires(place)]
        """The slots that have a shot or none as support comes and goes."""
        self._counted = [not s.spare_hit and s.unit.can_be_lost(attacking) for s in self.slots]
        self._names = [(p, self.slots[p].unit.name) for p in self.bodies[::-1] if self._counted[p]]
        self._spare = [(p, s.unit.name) for p, s in enumerate(self.slots) if s.spare_hit]
        self._twins = {
            unit.name: [unit.with_damage(d).name for d in range(unit.damage, unit.hit_points)]
            for unit in (self.slots[place].unit for place, _ in self._spare)
        }

    def _having(self, test: Callable[[Unit], object]) -> list[int]:
        return [place for place, slot in enumerate(self.slots) if test(slot.unit)]

    def hinders(self, counts: Counts) -> Counts:
        return tuple([sum([counts[place] for place in places]) for places in self.hindering])

    def aiming_at(self, enemy: Muster) -> Targets:
        units = {place: self.slots[place].unit for place in self.firers}
        switches = self.force.rules.switches
        return Targets(
            units, self.strikers, bool(self.destroyers), dict(enumerate(enemy.order)), switches
        )

    def filled(self, part: Force) -> Remnant:
        """A part of the force in the slots. Where there is room, the first lost are missing."""
        army, counts = part.army(), []
        placed: dict[tuple[str, bool], int] = {}
        for slot in reversed(self.slots):
            name, key = slot.unit.name, (slot.label, slot.landed)
            by_sea = part.landed.get(name, 0)
            there = by_sea if slot.landed else army.get(name, 0) - by_sea
            there *= slot.unit.spare_hits if slot.spare_hit else 1
            counts.append(min(slot.size, there - placed.get(key, 0)))
            placed[key] = placed.get(key, 0) + counts[-1]
        return Remnant(tuple(reversed(counts)))

    def size(self, counts: Counts) -> int:
        """How many units there are that can be lost."""
        return sum(compress(counts, self._counted))

    def survivors(self, counts: Counts) -> Survivors:
        """The units by name, the last lost first, and the damaged ones as such."""
        army: dict[str, int] = {}
        for place, name in self._names if counts else ():
            if count := counts[place]:
                army[name] = army.get(name, 0) + count
        if self._spare and army:
            army = self._with_damage(army, counts)
        return tuple(army.items())

    def _with_damage(self, army: dict[str, int], counts: Counts) -> dict[str, int]:
        """One unit takes all the hits that it can spare before the next takes any."""
        spare = dict.fromkeys(self._twins, 0)
        for place, name in self._spare:
            spare[name] += counts[place]
        shown: dict[str, int] = {}
        for name, count in army.items():
            groups = [(name, count)]
            if twins := self._twins.get(name):
                whole, part = divmod(spare[name], len(twins) - 1)
                partly = min(1, part)
                groups = [
                    (name, whole),
                    (twins[-1 - part], partly),
                    (twins[-1], count - whole - partly),
                ]
            for twin, number in groups:
                if number:
                    shown[twin] = shown.get(twin, 0) + number
        return shown


def guns_of(force: Force, attacking: bool) -> list[Unit]:
    return [unit for unit in force.units() if unit.aa_value(attacking)]


def immune_slots(force: Force, attacking: bool, at_sea: bool, enemy_guns: list[Unit]) -> list[Slot]:
    """The slots of the units that no hit falls on, but that have a part in the battle."""
    slots = []
    for unit, count in force.on_the_field(at_sea):
        if takes_hits(unit, attacking):
            continue
        if _props_up(unit, attacking, force.rules) or _meets_guns(unit, attacking, enemy_guns):
            slots.append(Slot(unit, count))
    return by_sea_first(slots, force.landed)


def _props_up(unit: Unit, attacking: bool, rules: Rules) -> bool:
    gives = unit.supports or unit.gives or unit.destroyer
    fires = unit.value(attacking) or rules.terrain_bonus(unit, attacking) > 0
    return bool(fires or gives or unit.is_suicidal(attacking))


def _meets_guns(unit: Unit, attacking: bool, guns: list[Unit]) -> bool:
    """Whether it has a part in AA fire or an air battle."""
    touched = any(gun.aims_at(unit) or unit.key in gun.aa_silenced_by for gun in guns)
    return touched or bool(unit.aa_value(attacking)) or unit.dogfights


def _gives_alike(slot: Slot, unit: Unit) -> bool:
    return not slot.spare_hit and (slot.unit.key, slot.unit.supports) == (unit.key, unit.supports)


def _with_room_for_wounds(force: Force, guns: list[Unit]) -> Force:
    """Hits that fall by lot are spread over several units, which spare hits alone cannot tell."""
    wounding = [gun for gun in guns if gun.aa_damages]
    troops = [
        (unit.with_damage(damage), count)
        for unit, count in (force.troops if wounding else ())
        for spread in [unit.spare_hits > 1 and any(gun.aims_at(unit) for gun in wounding)]
        for damage in range(unit.damage, unit.hit_points if spread else unit.damage + 1)
    ]
    return force._replace(troops=troops) if wounding else force
