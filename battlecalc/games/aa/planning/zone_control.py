"""Who holds a place after a battle in which both sides have survivors."""

from __future__ import annotations

from functools import cache

from battlecalc.games.aa.armies.decks import without_deck
from battlecalc.games.aa.planning.plan import Plan, with_damaged_forms
from battlecalc.games.aa.rulesets.model import AIR, SEA, Unit
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors


class ZoneControl:
    """It tells whether what is left of a plan's defence still holds the place.

    Any defender holds it, with two exceptions at sea. A fleet that had a surface ship is beaten
    when the last of those sinks. And if `diving_yields`, submarines give up the zone by diving
    from an attack of aircraft alone.
    """

    def __init__(self, plan: Plan, diving_yields: bool = False) -> None:
        # On land there is no fleet, so neither exception applies.
        fleet = with_damaged_forms(plan.defence).units() if plan.tactics.at_sea else []
        self.surface_ships = {unit.name for unit in fleet if unit.is_surface_ship}

        # These two sets of names stay empty unless the second exception can apply.
        self._diving_subs = _subs_that_dive(plan, fleet) if diving_yields else set()
        self._aircraft = _attacking_aircraft(plan) if self._diving_subs else set()

        # Only `garrison` needs these two, and only a counter-attack at sea calls it.
        self._unit_by_name: dict[str, Unit] = {}
        if plan.tactics.at_sea and plan.is_countered:
            self._unit_by_name = plan.waves[0].rules.by_name()
        self._staying_at_sea = cache(self._find_staying_at_sea)

    def defence_stands(self, attackers: Survivors, defenders: Survivors) -> bool:
        """Whether these defenders still hold the place against these attackers."""
        if self.surface_ships:
            return any(name in self.surface_ships for name, _ in defenders)
        if self._diving_subs and self._are_only_aircraft(attackers):
            return any(name not in self._diving_subs for name, _ in defenders)
        return bool(defenders)

    def _are_only_aircraft(self, attackers: Survivors) -> bool:
        return bool(attackers) and all(name in self._aircraft for name, _ in attackers)

    def garrison(self, attackers: Survivors, defenders: Survivors) -> Survivors:
        """Return the attackers that stay to hold the sea zone: none if the defence still stands."""
        if self.defence_stands(attackers, defenders):
            return ()
        return self._staying_at_sea(attackers)

    def _find_staying_at_sea(self, attackers: Survivors) -> Survivors:
        """Return the attackers that can stay in the zone: ships, and aircraft that have a deck."""
        troops = [(self._unit_by_name[name], count) for name, count in attackers]
        none_scrambled: dict[str, int] = {}  # Only defenders can go back to an air base.
        stranded = without_deck(troops, ashore=none_scrambled)
        stranded_counts = totals([(unit.name, count) for unit, count in stranded])
        staying = []
        for unit, count in troops:
            is_carrier_aircraft = unit.needs_deck
            if is_carrier_aircraft:
                staying.append((unit.name, count - stranded_counts.get(unit.name, 0)))
            elif unit.domain == SEA:
                staying.append((unit.name, count))
        return tuple(totals(staying).items())  # `totals` leaves out a type with a count of 0.


def _subs_that_dive(plan: Plan, fleet: list[Unit]) -> set[str]:
    """Return the names of the fleet's submarines that the rules let dive away from aircraft."""
    if not plan.defence.rules.switches.subs_dive_from_aircraft:
        return set()
    # `hidden_from` lists the types, such as aircraft, that need a destroyer to hit it.
    return {unit.name for unit in fleet if unit.submerges and unit.hidden_from}


def _attacking_aircraft(plan: Plan) -> set[str]:
    """Return the names of the aircraft in all the waves."""
    names = set()
    for wave in plan.waves:
        for unit in with_damaged_forms(wave).units():
            if unit.domain == AIR:
                names.add(unit.name)
    return names
