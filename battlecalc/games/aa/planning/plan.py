"""A whole operation: waves of attack on one territory, and perhaps a counter-attack."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.rulesets.model import LAND
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors


class Plan(NamedTuple):
    waves: list[Force]
    defence: Force
    counter: Force | None
    tactics: Tactics
    worth: int = 0
    raid: int | None = None
    """If it is a raid, the damage that its target can take."""
    retreats_weigh_counter: bool = False
    must_take: bool = False
    """Whether success is taking the territory, even for an attack that has no unit to do so."""

    @property
    def for_territory(self) -> bool:
        """Whether success is taking the territory, rather than winning the battle."""
        units = (unit for wave in self.waves for unit in wave.units())
        return self.must_take or any(unit.domain == LAND and unit.hit_points for unit in units)

    def surface_ships(self) -> frozenset[str]:
        """The names that the defender's surface ships can go by, in a battle at sea."""
        units = with_room(self.defence).units() if self.tactics.at_sea else ()
        return frozenset([unit.name for unit in units if unit.is_surface_ship])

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
        for unit, count in defence.troops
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


def stands(defenders: Survivors, surface_ships: frozenset[str]) -> bool:
    """Whether a defence is still there. A fleet is gone with its last surface ship."""
    if surface_ships:
        return any(name in surface_ships for name, _ in defenders)
    return bool(defenders)
