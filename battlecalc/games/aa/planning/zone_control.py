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

        # These two stay empty unless diving gives up the zone.
        self._diving_subs: set[str] = set()
        self._aircraft: set[str] = set()
        subs_may_dive = plan.defence.rules.switches.subs_dive_from_aircraft
        if fleet and diving_yields and subs_may_dive:
            # `hidden_from` lists the types, such as aircraft, that need a destroyer to hit it.
            self._diving_subs = {unit.name for unit in fleet if unit.submerges and unit.hidden_from}
            self._aircraft = _attacking_aircraft(plan)

        # Only `garrison` needs these two, and only a counter-attack at sea calls it.
        self._unit_by_name: dict[str, Unit] = {}
        if fleet and plan.is_countered:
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
        # No attacker has an air base to go back to, so all their aircraft need room on a carrier.
        without_room = without_deck(troops, ashore={})
        deckless = totals([(unit.name, count) for unit, count in without_room])
        staying = []
        for unit, count in troops:
            if unit.domain == SEA or unit.needs_deck:
                staying.append((unit.name, count - deckless.get(unit.name, 0)))
        return tuple(totals(staying).items())


def _attacking_aircraft(plan: Plan) -> set[str]:
    """Return the names of the aircraft in all the waves."""
    names = set()
    for wave in plan.waves:
        for unit in with_damaged_forms(wave).units():
            if unit.domain == AIR:
                names.add(unit.name)
    return names
