"""A whole operation: waves of attack on one territory, and perhaps a counter-attack."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from battlecalc.games.aa.armies.decks import without_deck
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors


class Plan(NamedTuple):
    waves: list[Force]
    defence: Force
    counters: list[Force] | None
    """The answers, in their order. None if no counter-attack was asked about."""
    tactics: Tactics
    worth: int = 0
    raid: int | None = None
    """If it is a raid, the damage that its target can take."""
    retreats_weigh_counter: bool = False
    must_take: bool = False
    """Whether success is taking the territory, even for an attack that has no unit to do so."""
    outright: bool = False
    """Whether success at sea is leaving no defender at all, rather than control of the zone."""
    must_sink: bool = False
    """Whether it is no success to drive submarines under, as it is not in choosing a force."""

    @property
    def for_territory(self) -> bool:
        """Whether success is taking the territory, rather than winning the battle."""
        units = (unit for wave in self.waves for unit in wave.units())
        return self.must_take or any(unit.domain == LAND and unit.hit_points for unit in units)

    @property
    def is_answered(self) -> bool:
        return self.counters is not None

    def side(self, attacking: bool) -> Force:
        return self.waves[0] if attacking else self.defence

    def with_side(self, attacking: bool, force: Force) -> Plan:
        if attacking:
            return self._replace(waves=[force, *self.waves[1:]])
        return self._replace(defence=force)

    def with_method(self, **changes: object) -> Plan:
        method = self.tactics.method._replace(**changes)  # type: ignore[arg-type]
        return self._replace(tactics=self.tactics._replace(method=method))

    def attackers(self, first_wave: int = 0, waves: int | None = None) -> Survivors:
        """The units of these waves that can be lost."""
        return self._at_risk(self.waves[first_wave:][:waves], attacking=True)

    def defenders(self) -> Survivors:
        return self._at_risk([self.defence], attacking=False)

    def _at_risk(self, forces: list[Force], attacking: bool) -> Survivors:
        troops = [
            item for force in forces for item in force.at_risk(self.tactics.at_sea, attacking)
        ]
        return tuple(totals([(unit.name, count) for unit, count in troops]).items())


def with_room(defence: Force) -> Force:
    """A defence with room for its units at any damage, as later battles may find them."""
    troops = [
        (unit.with_damage(damage), count)
        for unit, count in defence.with_heirs().troops
        for damage in range(max(1, unit.hit_points))
    ]
    return defence._replace(troops=troops)


def regrouped(defence: Force, survivors: Survivors) -> Force:
    """The defence as the next battle finds it."""
    room = with_room(defence)
    if defence.rules.switches.repairs:
        healthy = {unit.name: unit.with_damage(0).name for unit in room.units()}
        survivors = tuple([(healthy[name], count) for name, count in survivors])
    return room.part(totals(survivors) | defence.army(lambda unit: not unit.can_be_lost(False)))


class ZoneControl:
    """Whether a defence is still there. A fleet is gone with its last surface ship."""

    def __init__(self, plan: Plan) -> None:
        fleet = with_room(plan.defence).units() if plan.tactics.at_sea and not plan.outright else []
        self.surface_ships = {unit.name for unit in fleet if unit.is_surface_ship}
        dive = plan.defence.rules.switches.subs_dive_from_aircraft and not plan.must_sink
        self.divers = {unit.name for unit in fleet if dive and unit.submerges and unit.hidden_from}
        attackers = [u for wave in plan.waves if self.divers for u in with_room(wave).units()]
        self.aircraft = {unit.name for unit in attackers if unit.domain == AIR}
        self._units = plan.waves[0].rules.by_name() if plan.is_answered and fleet else {}
        self._afloat = cache(self._fleet)

    def holders(self, attackers: Survivors, defenders: Survivors) -> Survivors:
        """At sea, the ships that are left in control, with the aircraft that they can carry."""
        return () if self.stands(attackers, defenders) else self._afloat(attackers)

    def _fleet(self, attackers: Survivors) -> Survivors:
        troops = [(self._units[name], count) for name, count in attackers]
        homeless = totals([(unit.name, count) for unit, count in without_deck(troops, {})])
        staying = [
            (u.name, n - homeless.get(u.name, 0))
            for u, n in troops
            if u.domain == SEA or u.needs_deck
        ]
        return tuple(totals(staying).items())

    def stands(self, attackers: Survivors, defenders: Survivors) -> bool:
        if self.surface_ships:
            return any(name in self.surface_ships for name, _ in defenders)
        if self.divers and attackers and all(name in self.aircraft for name, _ in attackers):
            return any(name not in self.divers for name, _ in defenders)
        return bool(defenders)
