"""Trips, written out as moves in an order that TripleA accepts.

A trip's *site* is the place of its battle, and an aircraft's trip `lands` in some place after it.
A *landing* is troops going ashore from a ship. A *drop* is paratroopers carried by an aircraft.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from enum import IntEnum, auto
from typing import NamedTuple

from battlecalc.games.aa.board.flight_decks import FlightDecks
from battlecalc.games.aa.board.routes import Route
from battlecalc.games.aa.board.trips import Trip, TripKind
from battlecalc.result import Move

PLAIN_TRANSPORT = "transport"
"""A voyage names its ship only if it is of another type."""


class MoveStage(IntEnum):
    """The parts of a move, in the order in which they are made."""

    DROPS = auto()
    """Paratroopers may not drop on a place that has fallen, as an undefended one does at once."""
    SHIPS = auto()
    LANDINGS = auto()
    TROOPS = auto()
    AIRCRAFT = auto()
    AIRBORNE = auto()


class Priority(NamedTuple):
    """A trip's position in the order of moves. Trips are sorted by these fields, the lowest first.

    TripleA looks for decks greedily, one flight at a time. So it may refuse a set of flights in
    one order, and accept it in another.
    """

    stage: MoveStage
    waits: bool = False
    """Whether the flight waits until the others of its stage have been made."""
    starts_on_land: bool = False
    """Aircraft at sea go first, so that they leave their decks before others count on them."""
    zones_to_land_in: int = 0
    """In a combat move, the flight with the least choice goes first, while its decks are free."""
    chain_length: int = 0
    """In a non-combat move, a trip to a place goes after the trips that leave that place."""


def stage_of(trip: Trip) -> MoveStage:
    """The part of the move in which the trip is made. An aircraft with partners drops them."""
    unit_type = trip.leader.unit_type
    if trip.kind is TripKind.AIRBORNE:
        return MoveStage.AIRBORNE
    if trip.kind is TripKind.LANDING:
        return MoveStage.LANDINGS
    if unit_type.is_air:
        return MoveStage.DROPS if trip.has_partners else MoveStage.AIRCRAFT
    return MoveStage.SHIPS if unit_type.is_ship else MoveStage.TROOPS


class MoveList:
    """The moves that make a set of trips."""

    def __init__(self, decks: FlightDecks, trips: Sequence[Trip]) -> None:
        self.decks = decks
        self.context = decks.context
        self.player = decks.context.player
        escort_trips = [trip.escort for trip in trips if trip.escort]
        self.trips = _with_deck_zones(decks, trips) + escort_trips
        self._sites_flown_on_from = {
            trip.site for trip in self.trips if trip.needs_deck and trip.lands != trip.site
        }
        """The sites from which some attacking aircraft flies on to a carrier in another zone."""

    def in_order(self, first_transport: int = 1) -> list[tuple[Trip, Move]]:
        """Each move, with a trip that it serves. Transports are numbered from `first_transport`."""
        moves: list[tuple[Trip, Move]] = []
        # Each transport has moves of its own. Other trips that are alike are merged into one.
        alike: dict[Hashable, list[Trip]] = {}
        transport = first_transport
        for trip in self.trips:
            if trip.kind is TripKind.LANDING:
                moves += [(trip, move) for move in self._voyage(trip, transport)]
                transport += 1
            elif not trip.stays_put:
                alike.setdefault(self._likeness(trip), []).append(trip)
        for trips in alike.values():
            moves.append((trips[0], self._as_one_move(trips)))
        return sorted(moves, key=lambda trip_and_move: self._priority(trip_and_move[0]))

    def by_place(self, places: Sequence[str]) -> dict[str, list[Move]]:
        """The moves for each battle, so that they are legal if made in the order of `places`.

        A move is listed under the place that it attacks, unless it must be made sooner. If tanks
        pass through B to attack A, and A is first, the paratroopers for B are listed under A.
        """
        moves: dict[str, list[Move]] = {place: [] for place in places}
        for trip, move in self.in_order():
            sites = {trip.site, *self._battles_it_must_precede(trip)}
            earliest = next(place for place in places if place in sites)
            moves[earliest].append(move)
        return moves

    def _battles_it_must_precede(self, trip: Trip) -> Iterator[str]:
        """The sites of the battles whose moves may not be made before this trip."""
        # TripleA checks a flight as if the aircraft already over a zone will all land in it. So a
        # fighter that is to land in SZ 6 must move before any that attack SZ 6 and then fly on.
        if trip.needs_deck and trip.lands in self._sites_flown_on_from:
            yield trip.lands
        # Troops that pass through the place would take it before the paratroopers drop.
        if stage_of(trip) is MoveStage.DROPS:
            for other in self.trips:
                if stage_of(other) is MoveStage.TROOPS and trip.site in other.route:
                    yield other.site

    def _priority(self, trip: Trip) -> Priority:
        """The trip's position in the order of moves."""
        stage = stage_of(trip)
        if stage is MoveStage.LANDINGS:
            return Priority(stage)  # The transports keep the order of their numbers.
        starts_on_land = not self.context.board.territories[trip.route[0]].water
        if self.context.non_combat:
            # An aircraft that needs a deck waits until the aircraft bound for land have left it.
            return Priority(
                stage,
                waits=trip.needs_deck,
                starts_on_land=starts_on_land,
                chain_length=self._chain_length(trip),
            )
        if not trip.needs_deck:
            return Priority(stage, starts_on_land=starts_on_land)
        # A flight that attacks a zone waits for the aircraft that are to land in that zone. If it
        # went first, TripleA would give it the decks there.
        return Priority(
            stage,
            waits=self._receives_other_aircraft(trip.site),
            starts_on_land=starts_on_land,
            zones_to_land_in=self.decks.count_zones_in_range(trip),
        )

    def _receives_other_aircraft(self, zone: str) -> bool:
        """Whether an aircraft from a battle in another place is to land on a deck in this zone."""
        for trip in self.trips:
            if trip.needs_deck and trip.lands == zone and trip.site != zone:
                return True
        return False

    def _chain_length(self, trip: Trip) -> int:
        """The number of trips in a chain that begins with this one, each leaving the last's site.

        If one fighter flies from A to B and another from B to C, the first trip's chain has length
        2, and the second's has length 1.
        """
        same_stage = [other for other in self.trips if stage_of(other) is stage_of(trip)]
        sites_reached = {trip.site}
        length = 0
        # Trips from A to B and from B to A would chain for ever, so the length has a limit.
        while sites_reached and length < len(same_stage):
            leaving = [other for other in same_stage if other.route[0] in sites_reached]
            sites_reached = {other.site for other in leaving}
            length += 1
        return length

    def _likeness(self, trip: Trip) -> Hashable:
        """A key that is the same for trips that can be made as one move."""
        return trip.site, trip.route, trip.lands, trip.kind, stage_of(trip), trip.has_partners

    def _as_one_move(self, trips: Sequence[Trip]) -> Move:
        """The single move that makes all of these trips, which are alike."""
        units: Counter[str] = Counter()
        for trip in trips:
            units.update(stack.unit_type.name for stack in trip.movers)
            units.update(self._cargo(trip))
        first = trips[0]
        # A move that is not airborne leaves that field out, rather than say False.
        airborne = True if first.kind is TripKind.AIRBORNE else None
        return Move(self.player, dict(units), first.route, first.lands, airborne=airborne)

    def _cargo(self, trip: Trip) -> Counter[str]:
        """The player's troops that a trip's ship has aboard as it sets out."""
        return Counter(piece.type for piece in trip.leader.cargo if piece.owner == self.player)

    def _voyage(self, trip: Trip, number: int) -> Iterator[Move]:
        """One ship's moves: its legs at sea, its loads between them, and the landing."""
        ship_type = trip.leader.unit_type.name
        ship = None if ship_type == PLAIN_TRANSPORT else ship_type
        for units, route in self._legs(trip):
            yield Move(self.player, dict(units), route, transport=number, ship=ship)

    def _legs(self, landing: Trip) -> Iterator[tuple[Mapping[str, int], Route]]:
        """The units and the route of each move that a landing takes, in order."""
        route = landing.route
        ship_type = landing.leader.unit_type.name
        cargo = self._cargo(landing)
        # The ship stops wherever troops board, and at the end. A stop is an index into its route.
        stops = {troops.stop for troops in landing.boarding} | {len(route) - 1}
        previous_stop = 0
        for stop in sorted(stops):
            if stop > previous_stop:
                yield {ship_type: 1, **cargo}, route[previous_stop : stop + 1]  # The ship sails on.
            for origin, load in _loads_by_origin(landing, stop).items():
                cargo += load
                yield load, (origin, route[stop])  # Troops board.
            previous_stop = stop
        # Of the units that join the battle, the troops are `landed`. Bombarding ships stay at sea.
        ashore = Counter(piece.type for piece in landing.units_joining_battle() if piece.landed)
        yield ashore, (landing.zone, landing.site)  # The troops go ashore.


def _with_deck_zones(decks: FlightDecks, trips: Sequence[Trip]) -> list[Trip]:
    """The trips, with each aircraft that needs a deck after its battle told where it `lands`."""
    completed = list(trips)
    if decks.context.non_combat:
        return completed  # Such a flight ends on its deck.
    deck_landings = decks.landings_by_trip_index(trips)
    for index, trip in enumerate(trips):
        if index in deck_landings:
            completed[index] = trip._replace(lands=deck_landings[index].zone)
    return completed


def _loads_by_origin(landing: Trip, stop: int) -> dict[str, Counter[str]]:
    """The troops that board at this stop. Those of each territory make a move of their own."""
    loads: dict[str, Counter[str]] = defaultdict(Counter)
    for troops in landing.boarding:
        if troops.stop == stop:
            loads[troops.stack.origin][troops.stack.unit_type.name] += 1
    return loads
