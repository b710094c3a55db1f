"""Of the places where a divided turn's aircraft could land, choosing the safest."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.turns.exposure import Exposure

SAFE = 0.01
"""A place whose garrison is wiped out less often than this is as good as any."""

MOST_AIRFIELDS_COMPARED = 12
"""To save time, a flight chooses among only this many places to land, the nearest."""


def with_safe_landings(
    combat_move: CombatMove, trips: Sequence[Trip], exposure: Exposure
) -> list[Trip]:
    """The same trips, but each aircraft lands after its battle in the safest place in its range."""
    landed: dict[str, list[Piece]] = defaultdict(list)
    rerouted: dict[Trip, Trip] = {}
    # Aircraft that make the same trip land together.
    for trip, count in Counter(trips).items():
        # `lands` names a place. It is None for troops, ships, and aircraft that need a carrier.
        if trip.lands:
            aircraft = [trip.leader.piece] * count
            others = [
                place for place in _airfields_in_range(combat_move, trip) if place != trip.lands
            ]
            choices = [trip.lands, *others][:MOST_AIRFIELDS_COMPARED]
            airfield = safest(choices, aircraft, landed, exposure)
            landed[airfield] += aircraft
            rerouted[trip] = trip._replace(lands=airfield)
    return [rerouted.get(trip, trip) for trip in trips]


def _airfields_in_range(combat_move: CombatMove, trip: Trip) -> list[str]:
    """The places where the trip's aircraft could land after its battle, the nearest first."""
    aircraft, flights = trip.leader, combat_move.reach.flights
    steps_flown = len(trip.route) - 1
    steps_left = aircraft.movement_left - steps_flown
    places_and_steps = flights.homeward(trip.site, aircraft.unit_type, avoid=flights.neutrals)
    airfields = []
    for place, steps in places_and_steps:
        if steps <= steps_left and combat_move.context.can_land_in(place):
            airfields.append(place)
    return airfields


def safest(
    places: list[str], aircraft: list[Piece], landed: dict[str, list[Piece]], exposure: Exposure
) -> str:
    """The first of the places that is safe for the aircraft, or else the least dangerous.

    `landed` has the aircraft that are already bound for each place, and will help to defend it.
    """
    if len(places) == 1:
        return places[0]
    chance_of_wipeout = {}
    for place in places:
        garrison = [*exposure.garrison_in(place), *landed.get(place, []), *aircraft]
        chance_of_wipeout[place] = exposure.chance_of_wipeout(place, garrison)
        if chance_of_wipeout[place] < SAFE:
            return place
    return min(places, key=lambda place: chance_of_wipeout[place])
