"""Of the places where a divided turn's aircraft could land, choosing the safest."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.turns.exposure import Exposure

SAFE = 0.01
"""A place whose garrison is wiped out less often than this is as good as any."""

MOST_PLACES = 12
"""Only so many of the nearest places are weighed for one flight."""


def with_safe_landings(
    combat_move: CombatMove, trips: Sequence[Trip], exposure: Exposure
) -> list[Trip]:
    """The trips, with each aircraft that can reach land bound for the safest."""
    arrivals: dict[str, list[Piece]] = defaultdict(list)
    chosen: dict[Trip, str] = {}
    for trip in trips:
        if trip.lands and trip not in chosen:
            aircraft = [trip.movers[0].piece] * trips.count(trip)
            chosen[trip] = safest(_airfields(combat_move, trip), aircraft, arrivals, exposure)
            arrivals[chosen[trip]] += aircraft
    return [trip._replace(lands=chosen[trip]) if trip in chosen else trip for trip in trips]


def _airfields(combat_move: CombatMove, trip: Trip) -> list[str]:
    """The land within the aircraft's range after its battle, the nearest first."""
    assert trip.lands
    stack, flights = trip.movers[0], combat_move.reach.flights
    spare = stack.left - (len(trip.route) - 1)
    places = [trip.lands]
    for place, steps in flights.homeward(trip.site, stack.unit_type, flights.neutrals):
        if steps <= spare and place != trip.lands and combat_move.context.can_land_in(place):
            places.append(place)
    return places[:MOST_PLACES]


def safest(
    places: list[str], aircraft: list[Piece], arrivals: dict[str, list[Piece]], exposure: Exposure
) -> str:
    """The first of the places that is safe for the aircraft, or else the least dangerous."""
    if len(places) == 1:
        return places[0]
    dangers = {}
    for place in places:
        garrison = [*exposure.garrison_in(place), *arrivals[place], *aircraft]
        dangers[place] = exposure.chance_of_wipeout(place, garrison)
        if dangers[place] < SAFE:
            return place
    return min(dangers, key=dangers.__getitem__)
