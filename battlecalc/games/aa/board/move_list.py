"""Trips, written out as moves in an order that TripleA accepts."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping, Sequence
from enum import IntEnum, auto
from itertools import pairwise

from battlecalc.games.aa.board.flight_decks import FlightDecks
from battlecalc.games.aa.board.routes import Route
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.result import Move

PLAIN_TRANSPORT = "transport"
"""A voyage names its ship only if it is of another type."""


class Stage(IntEnum):
    """The parts of a move, in the order in which they are made."""

    DROPS = auto()
    """Paratroopers may not drop on a place that has fallen, as an undefended one does at once."""
    SHIPS = auto()
    LANDINGS = auto()
    TROOPS = auto()
    AIRCRAFT = auto()
    AIRBORNE = auto()


def stage_of(trip: Trip) -> Stage:
    unit_type = trip.movers[0].unit_type
    if trip.kind is Kind.AIRBORNE:
        return Stage.AIRBORNE
    if trip.kind is Kind.LANDING:
        return Stage.LANDINGS
    if unit_type.is_air:
        return Stage.DROPS if len(trip.movers) > 1 else Stage.AIRCRAFT
    return Stage.SHIPS if unit_type.is_ship else Stage.TROOPS


class MoveList:
    """The moves that make a set of trips."""

    def __init__(self, decks: FlightDecks, trips: Sequence[Trip]) -> None:
        self.decks = decks
        self.context = decks.context
        self.player = decks.context.player
        landings = {} if self.context.non_combat else decks.landings(trips)
        self.trips = [
            trip._replace(lands=landings[index].zone) if index in landings else trip
            for index, trip in enumerate(trips)
        ]
        self.trips += [trip.escort for trip in trips if trip.escort]
        # TripleA checks a flight as if the aircraft already over a zone will all land in it.
        self._crowded = {
            trip.site for trip in self.trips if trip.spare is not None and trip.lands != trip.site
        }
        """The sites that some aircraft leave for a deck elsewhere."""

    def in_order(self, first_transport: int = 1) -> list[tuple[Trip, Move]]:
        """Each move, with a trip that it serves."""
        moves: list[tuple[Trip, Move]] = []
        alike: dict[Hashable, list[Trip]] = {}
        transport = first_transport
        for trip in self.trips:
            if trip.kind is Kind.LANDING:
                moves += [(trip, move) for move in self._voyage(trip, transport)]
                transport += 1
            elif len(trip.route) > 1:
                alike.setdefault(self._likeness(trip), []).append(trip)
        for trips in alike.values():
            moves.append((trips[0], self._together(trips)))
        return sorted(moves, key=lambda pair: self._priority(pair[0]))

    def by_place(self, places: Sequence[str]) -> dict[str, list[Move]]:
        """The moves under their battles, so that they are legal if made place by place.

        A move that an earlier battle's moves would forbid is listed under that battle.
        """
        found: dict[str, list[Move]] = {place: [] for place in places}
        for trip, move in self.in_order():
            sites = {trip.site, *self._must_precede(trip)}
            found[next(place for place in places if place in sites)].append(move)
        return found

    def _must_precede(self, trip: Trip) -> Iterator[str]:
        """The sites of the battles whose moves may not be made before this trip."""
        if trip.spare is not None and trip.lands in self._crowded:
            yield trip.lands
        if stage_of(trip) is Stage.DROPS:
            for other in self.trips:
                if stage_of(other) is Stage.TROOPS and trip.site in other.route:
                    yield other.site

    def _priority(self, trip: Trip) -> tuple[Stage, bool, bool, int]:
        """A trip's place in the order. TripleA looks for decks greedily, one flight at a time."""
        stage = stage_of(trip)
        if stage is Stage.LANDINGS:
            return stage, False, False, 0
        # Aircraft leave their decks before others count on them.
        from_land = not self.context.board.territories[trip.route[0]].water
        if self.context.non_combat:
            return stage, trip.spare is not None, from_land, self._departures_before(trip)
        if trip.spare is None:
            return stage, False, from_land, 0
        in_the_way = any(
            other.lands == trip.site != other.site
            for other in self.trips
            if other.spare is not None
        )
        return stage, in_the_way, from_land, self.decks.choices(trip)

    def _departures_before(self, trip: Trip) -> int:
        """The length of the chain of like trips that leave the zone which this one is bound for."""
        leaving = [other for other in self.trips if stage_of(other) is stage_of(trip)]
        zones = {trip.site}
        length = 0
        # Trips that go round in a ring have no first, so the count stops at their number.
        while zones and length < len(leaving):
            zones = {other.site for other in leaving if other.route[0] in zones}
            length += 1
        return length

    def _likeness(self, trip: Trip) -> Hashable:
        """Trips that are alike in this make one move."""
        has_partners = len(trip.movers) > 1
        return trip.site, trip.route, trip.lands, trip.kind, stage_of(trip), has_partners

    def _together(self, trips: Sequence[Trip]) -> Move:
        units: Counter[str] = Counter()
        for trip in trips:
            units.update(stack.unit_type.name for stack in trip.movers)
            units.update(self._cargo(trip))
        first = trips[0]
        airborne = True if first.kind is Kind.AIRBORNE else None
        return Move(self.player, dict(units), first.route, first.lands, airborne=airborne)

    def _cargo(self, trip: Trip) -> Counter[str]:
        """The player's troops that a trip's ship has aboard as it sets out."""
        return Counter(piece.type for piece in trip.movers[0].cargo if piece.owner == self.player)

    def _voyage(self, trip: Trip, number: int) -> Iterator[Move]:
        """One ship's moves: its legs at sea, its loads between them, and the landing."""
        ship_type = trip.movers[0].unit_type.name
        ship = None if ship_type == PLAIN_TRANSPORT else ship_type

        def move(units: Mapping[str, int], route: Route) -> Move:
            return Move(self.player, dict(units), route, transport=number, ship=ship)

        cargo = self._cargo(trip)
        stops = {0, len(trip.route) - 1}
        stops.update(stop for _, stop in trip.boarding)
        for previous, stop in pairwise([0, *sorted(stops)]):
            if stop > previous:
                yield move({ship_type: 1, **cargo}, trip.route[previous : stop + 1])
            loads: dict[str, Counter[str]] = {}
            for stack, boards_at in trip.boarding:
                if boards_at == stop:
                    loads.setdefault(stack.origin, Counter())[stack.unit_type.name] += 1
            for origin, units in loads.items():
                cargo += units
                yield move(units, (origin, trip.route[stop]))
        landing = Counter(piece.type for piece in trip.fighters() if piece.landed)
        yield move(landing, (trip.zone, trip.site))
