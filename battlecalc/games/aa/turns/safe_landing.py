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
    """The same trips, with each aircraft that needs an airfield sent to a safe one, if any is near.

    If none is safe, the aircraft gets the least dangerous. The *airfield* is `trip.lands`: the
    territory that the aircraft flies on to after its battle.
    """
    aircraft_by_airfield: dict[str, list[Piece]] = defaultdict(list)
    rerouted: dict[Trip, Trip] = {}
    # Aircraft that make the same trip land together.
    for trip, count in Counter(trips).items():
        if not trip.lands:
            continue  # Troops, ships, and aircraft that need a carrier have no airfield.
        aircraft = [trip.leader.piece] * count
        choices = _airfields_to_compare(combat_move, trip, planned=trip.lands)
        airfield = safest(choices, aircraft, aircraft_by_airfield, exposure)
        aircraft_by_airfield[airfield] += aircraft
        rerouted[trip] = trip._replace(lands=airfield)
    return [rerouted.get(trip, trip) for trip in trips]


def _airfields_to_compare(combat_move: CombatMove, trip: Trip, planned: str) -> list[str]:
    """The planned airfield, and then the nearest others in range, up to a limit.

    `safest` takes the first airfield that is safe, so a safe plan is never changed.
    """
    others = [place for place in _airfields_in_range(combat_move, trip) if place != planned]
    return [planned, *others][:MOST_AIRFIELDS_COMPARED]


def _airfields_in_range(combat_move: CombatMove, trip: Trip) -> list[str]:
    """The places where the trip's aircraft could land after its battle, the nearest first."""
    aircraft, flights = trip.leader, combat_move.reach.flights
    steps_flown = len(trip.route) - 1  # A route includes the place that it starts from.
    steps_left = aircraft.movement_left - steps_flown
    # TripleA would let aircraft cross neutral land, but a safer landing is not to depend on that.
    places_and_steps = flights.homeward(trip.site, aircraft.unit_type, avoid=flights.neutrals)
    airfields = []
    for place, steps_to_place in places_and_steps:
        if steps_to_place <= steps_left and combat_move.context.can_land_in(place):
            airfields.append(place)
    return airfields


def safest(
    places: list[str], aircraft: list[Piece], landed: dict[str, list[Piece]], exposure: Exposure
) -> str:
    """The first of the places that is safe for the aircraft, or else the least dangerous.

    `landed` has the other aircraft that are bound for each place, and so will help to defend it.
    """
    if len(places) == 1:
        return places[0]  # There is no choice, so no battle need be solved.
    danger_by_place = {}
    for place in places:
        defenders = [*exposure.garrison_in(place), *landed.get(place, []), *aircraft]
        danger = exposure.chance_of_wipeout(place, defenders)
        if danger < SAFE:
            return place
        danger_by_place[place] = danger
    return min(places, key=lambda place: danger_by_place[place])
