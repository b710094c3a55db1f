"""Finding a deck for every aircraft that cannot get back to land.

Each such aircraft is a `Flight`, which can reach some sea zones. Each carrier is a `Deck`, which
after the combat move is an `OpenDeck` that can reach some zones too. `packing.pack` matches the
two, and the answer is a `DeckLanding` for each aircraft.

A zone is *clear* if it has no enemy that stops a ship, and *cleared* if an attack of this turn is
counted on to make it so. A trip's *leader* is its main unit, and its *zone* is where that ends up.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from battlecalc.games.aa.board.board import BattleKind
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.packing import Need, Room, pack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.reach import Reach
from battlecalc.games.aa.board.routes import Gait
from battlecalc.games.aa.board.trips import Trip, TripKind

PACKINGS_KEPT = 4096
"""A search asks about the same few decks and aircraft over and over."""

Blockers = tuple[str, ...]
"""The zones with enemy fleets that lie on a carrier's way."""


class Flight(NamedTuple):
    """An aircraft that needs a deck, with the movement that it has left to reach one."""

    start: str
    type_name: str
    range_left: float


class Deck(NamedTuple):
    """Room for the player's aircraft as the move begins: on one carrier, or on all that stay."""

    zone: str
    room: int
    carrier: Stack | None = None
    """The carrier's stack, if it is the player's own and has not moved."""


class WaitingAircraft(NamedTuple):
    """An aircraft that needs a deck before any trip is made, as one in mid-ocean does."""

    flight: Flight
    stack: Stack | None
    """Its stack, if it can still move."""


class DeckLanding(NamedTuple):
    """Where an aircraft meets its deck, and the fleets that must be sunk for it to get there."""

    zone: str
    blockers: Blockers
    is_bought: bool
    """Whether the deck is on a carrier that has yet to be placed."""


class OpenDeck(NamedTuple):
    """A deck after the combat move: its room, and the zones where it could meet aircraft."""

    zones: Mapping[str, Blockers]
    room: int
    is_bought: bool = False


class NewDecks(NamedTuple):
    """What the units that are to be placed do to the decks."""

    room: Mapping[str, int] = {}
    """By zone, the room on new carriers that is open to the aircraft already on the board."""
    aircraft_for_old_decks: Sequence[Flight] = ()
    """The new aircraft that no new carrier holds."""
    total_room: int = 0
    """All the room on the new carriers, before any new aircraft takes some."""


NOTHING_NEW = NewDecks()

Destinations = defaultdict[Stack, list[str]]
"""For each stack, the place where each of its trips ends. A stack with no trip has `[]`."""


class FlightDecks:
    """All the decks that one player's aircraft could land on, shared among a turn's flights.

    A carrier that makes a combat move, or is in a battle, stays where it is afterwards. Any other
    may sail to meet aircraft, through zones that are clear or that an attack of this turn clears.
    """

    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.context = reach.context
        self.board = reach.board
        # The caches are made here, so that they last no longer than this object.
        self._seas_in_range = cache(self._find_seas_in_range)
        self._need = cache(self._need_of)
        self._reachable_zones = cache(self._find_reachable_zones)
        self._pack = lru_cache(PACKINGS_KEPT)(pack)

    def can_land(self, trips: Sequence[Trip], cleared: Iterable[str] = ()) -> bool:
        """Whether all of the player's aircraft can land after these trips, if the attacks win.

        `cleared` are places that other attacks may clear.
        """
        return (
            self._find_landings(trips, self._zones_with_sea_battles(trips).union(cleared))
            is not None
        )

    def can_land_with(self, trips: Sequence[Trip], new: NewDecks) -> bool:
        """Whether all the aircraft can still land after a non-combat move, and these placements."""
        return self._find_landings(trips, frozenset(), new=new) is not None

    def might_find_deck(self, trip: Trip, cleared: Iterable[str]) -> bool:
        """Whether the trip's aircraft finds a deck, if all the rest of the move goes its way.

        That is, if attacks clear the `cleared` places, and unmoved aircraft give up their decks by
        flying to other battles. A trip that needs no deck always passes.
        """
        if not trip.needs_deck:
            return True
        all_cleared = self._zones_with_sea_battles([trip]).union(cleared)
        return self._find_landings([trip], all_cleared, others_may_leave=True) is not None

    def affects_decks(self, trip: Trip) -> bool:
        """Whether a trip needs a deck, moves one, or fights in a zone that a carrier may need."""
        if trip.needs_deck or trip.leader.unit_type.deck:
            return True
        if trip.escort and self.affects_decks(trip.escort):
            return True
        is_sea_battle = self.board.territories[trip.site].water
        return is_sea_battle and trip.site in self._zones_in_carrier_range

    @cached_property
    def _zones_in_carrier_range(self) -> set[str]:
        """The zones that some carrier could reach if no enemy were in its way."""
        zones: set[str] = set()
        for deck in self._decks:
            if deck.carrier:
                zones.update(self._reachable_zones(deck.carrier, self._all_places))
        return zones

    @cached_property
    def _all_places(self) -> frozenset[str]:
        """Every place. As the places `cleared`, it supposes that all enemy fleets are sunk."""
        return frozenset(self.board.territories)

    def landings_by_trip_index(self, trips: Sequence[Trip]) -> dict[int, DeckLanding]:
        """The landing of each aircraft that needs a deck. It is empty unless all of them can land.

        With 3 trips, the keys 0 to 2 are those trips. Keys from 3 up are aircraft with no trip.
        """
        must_win = self._zones_with_sea_battles(trips)
        landings = self._find_landings(trips, must_win) or {}
        # Rely on as few sea victories as possible: for each zone that a carrier must have cleared,
        # see if all the aircraft could land even with that battle lost.
        for zone in sorted(must_win):
            if not any(zone in landing.blockers for landing in landings.values()):
                continue
            safer = self._find_landings(trips, must_win - {zone})
            if safer is not None:
                landings = safer
                must_win -= {zone}
        return landings

    def zones_blocking_carriers(self, trip: Trip) -> list[str]:
        """The zones whose enemy fleets rule out this flight, by keeping its carrier away."""
        if not trip.needs_deck or self.can_land([trip]):
            return []
        # Suppose that every fleet is sunk, and see which of them the carriers then sail past.
        landings = self._find_landings([trip], cleared=self._all_places) or {}
        blockers: list[str] = []
        for landing in landings.values():
            blockers += landing.blockers
        attacked = self._zones_with_sea_battles([trip])
        return [zone for zone in dict.fromkeys(blockers) if zone not in attacked]

    def count_zones_in_range(self, trip: Trip) -> int:
        """The number of zones that a trip's aircraft could meet a deck in."""
        return len(self._seas_in_range(_flight_of(trip)))

    def _zones_with_sea_battles(self, trips: Sequence[Trip]) -> frozenset[str]:
        """The sea zones with a battle, among these trips or pending."""
        territories = self.board.territories
        sites = {trip.site for trip in trips if trip.kind is TripKind.DIRECT}
        return self._pending_sea_battles.union(site for site in sites if territories[site].water)

    @cached_property
    def _pending_sea_battles(self) -> frozenset[str]:
        sites = [
            battle.site for battle in self.context.turn.battles if battle.kind is BattleKind.FIGHT
        ]
        return frozenset(site for site in sites if self.board.territories[site].water)

    def _find_landings(
        self,
        trips: Sequence[Trip],
        cleared: frozenset[str],
        others_may_leave: bool = False,
        new: NewDecks = NOTHING_NEW,
    ) -> dict[int, DeckLanding] | None:
        """The landing of each aircraft that needs a deck, or None if they cannot all land.

        The keys are indices: first those of the `trips`, then the aircraft that needed a deck
        before any trip, and then the `new` aircraft.
        With `others_may_leave`, an aircraft that could yet fly to another battle needs no deck.
        """
        flights = {}
        for index, trip in enumerate(trips):
            if trip.needs_deck:
                flights[index] = _flight_of(trip)
        already_needing_decks = self._aircraft_already_needing_decks
        if already_needing_decks:
            flights |= self._flights_without_a_trip(trips, others_may_leave)
        elif not flights:
            # At most the `new` aircraft need decks, and `NonCombatMove` checks their room itself.
            return {}

        first_new_index = len(trips) + len(already_needing_decks)
        for index, flight in enumerate(new.aircraft_for_old_decks, start=first_new_index):
            flights[index] = flight

        landings = self._assign_decks(list(flights.values()), trips, cleared, new)
        if landings is None:
            return None
        return dict(zip(flights, landings, strict=True))

    def _flights_without_a_trip(
        self, trips: Sequence[Trip], others_may_leave: bool
    ) -> dict[int, Flight]:
        """The aircraft that already need a deck and make no trip, indexed from `len(trips)` up.

        If 3 fighters of one stack need a deck, and 2 trips are that stack's, 1 fighter is left.
        With `others_may_leave`, an unmoved aircraft is left out too, as it could yet make a trip.
        """
        unmatched_trips = _destinations_by_stack(trips)
        flights = {}
        needing_decks = self._aircraft_already_needing_decks
        for index, (flight, stack) in enumerate(needing_decks, start=len(trips)):
            if stack and unmatched_trips[stack]:
                unmatched_trips[stack].pop()  # This aircraft makes one of its stack's trips.
                continue
            may_leave = others_may_leave and stack and stack.is_unmoved
            if not may_leave:
                flights[index] = flight
        return flights

    def _assign_decks(
        self,
        flights: list[Flight],
        trips: Sequence[Trip],
        cleared: frozenset[str],
        new: NewDecks = NOTHING_NEW,
    ) -> list[DeckLanding] | None:
        """A landing for each flight, in the same order, or None if the decks cannot hold all."""
        if not flights:
            return []
        decks = self._open_decks(trips, cleared, new)
        needs = tuple(map(self._need, flights))
        rooms = tuple([Room(frozenset(deck.zones), deck.room) for deck in decks])
        packing = self._pack(needs, rooms)
        if packing is None:
            return None

        # All the aircraft on one deck meet it in one zone, which is chosen for the first of them.
        deck_index_of_each_flight = packing.decks
        landing_by_deck: dict[int, DeckLanding] = {}
        for flight, deck_index in zip(flights, deck_index_of_each_flight, strict=True):
            if deck_index not in landing_by_deck:
                zones_all_its_aircraft_reach = packing.rooms[deck_index].zones
                landing_by_deck[deck_index] = self._best_landing(
                    flight, decks[deck_index], zones_all_its_aircraft_reach
                )
        return [landing_by_deck[deck_index] for deck_index in deck_index_of_each_flight]

    def _best_landing(self, flight: Flight, deck: OpenDeck, zones: Collection[str]) -> DeckLanding:
        """The landing in one of these zones: past the fewest fleets, and then the nearest."""
        nearest_first = [zone for zone in self._seas_in_range(flight) if zone in zones]
        zone = min(nearest_first, key=lambda zone: len(deck.zones[zone]))
        return DeckLanding(zone, deck.zones[zone], deck.is_bought)

    def _open_decks(
        self, trips: Sequence[Trip], cleared: frozenset[str], new: NewDecks
    ) -> list[OpenDeck]:
        """The decks after the trips, best first: fixed ones, then free to sail, then bought."""
        destinations = _destinations_by_stack(trips)
        fixed_room: dict[str, int] = defaultdict(int, new.room)
        free_to_sail = []
        # A carrier ends where its trip does. One with no trip and no battle may sail later.
        for zone, room, carrier in self._decks:
            if carrier and destinations[carrier]:
                destination = destinations[carrier].pop()  # Each trip moves one of the stack.
                fixed_room[destination] += room
            elif carrier and not self._is_in_battle(zone, cleared):
                free_to_sail.append(OpenDeck(self._reachable_zones(carrier, cleared), room))
            else:
                fixed_room[zone] += room

        # The decks that must stay in one zone count as a single deck, with no fleet in its way.
        decks = [OpenDeck({zone: ()}, room) for zone, room in fixed_room.items()]
        decks += free_to_sail
        for bought in self._bought_decks:
            # If 2 carriers are bought and `new` places 1, that one is in `fixed_room` already.
            # Only the other carrier's room is added here.
            unplaced_room = max(0, bought.room - new.total_room)
            decks.append(bought._replace(room=unplaced_room))
        return decks

    def _is_in_battle(self, zone: str, cleared: Collection[str]) -> bool:
        """Whether a carrier that stays in the zone has to fight there, and so cannot sail later."""
        if self.context.non_combat:
            return False  # The battles are over.
        if not self.context.is_clear(zone):
            return True
        # Any enemies there can be ignored, as submarines can. The carrier fights only if the player
        # chooses to attack them.
        is_attacked = zone in cleared
        return is_attacked and bool(self.context.guards_in(zone))

    def _find_reachable_zones(self, carrier: Stack, cleared: frozenset[str]) -> dict[str, Blockers]:
        """The zones that a carrier can reach after the battles, each past the fewest fleets."""
        reached: dict[str, Blockers] = {carrier.origin: ()}
        if self.context.is_barred(carrier.origin):  # Nothing sails from where it may not be.
            return reached
        next_zones = self.reach.routes.next_places
        # Each round takes the carrier one step on from everywhere that it has got to.
        steps = min(int(carrier.movement_left), len(self.board.territories))
        for _ in range(steps):
            for here, fleets_passed in list(reached.items()):
                for zone in next_zones(here, carrier.unit_type, Gait.HOMEWARD):
                    # A carrier passes an enemy fleet only if one of this turn's attacks sinks it.
                    if self.context.is_clear(zone):
                        blockers = fleets_passed
                    elif zone in cleared:
                        blockers = (*fleets_passed, zone)
                    else:
                        continue
                    if zone not in reached or len(blockers) < len(reached[zone]):
                        reached[zone] = blockers
        return reached

    def _find_seas_in_range(self, flight: Flight) -> list[str]:
        """The sea zones that an aircraft can fly on to, the nearest first."""
        unit_type = self.board.type_of(Piece(flight.type_name, self.reach.player))
        return [
            name
            for name, steps in self.reach.flights.homeward(flight.start, unit_type)
            if steps <= flight.range_left and self.board.territories[name].water
        ]

    def _need_of(self, flight: Flight) -> Need:
        """The room that the aircraft takes on a deck, and the zones where it could meet one."""
        space = self.board.types[flight.type_name].deck_space or 0
        return Need(frozenset(self._seas_in_range(flight)), space)

    @cached_property
    def _decks(self) -> list[Deck]:
        """All the decks on the board that have room for the player's aircraft."""
        decks: list[Deck] = []
        for name, territory in self.board.territories.items():
            if not territory.water:
                continue
            if any(self.board.types[piece.type].deck for piece in territory.pieces):
                decks += self._decks_in(name)
        return [deck for deck in decks if deck.room > 0]

    def _decks_in(self, zone: str) -> list[Deck]:
        """One deck for all the room that must stay there, and one for each carrier that can move.

        The room that allies' aircraft take is left out.
        """
        fixed_room = self._room_left_by_allies(zone)
        free_stacks = self.context.stacks_able_to_act_by_piece_number(zone)
        movable = []
        for piece in self.context.pieces_in(zone):
            room = self.board.room_on(piece)
            if not room:
                continue
            # A carrier that has moved in this combat move cannot move again after the battles.
            has_made_combat_move = piece.moved and not self.context.non_combat
            if piece.number in free_stacks and not has_made_combat_move:
                movable.append(piece)
            else:
                fixed_room += room

        # A `fixed_room` of -2 means that allies' aircraft need 2 more room than the fixed decks
        # have. Those aircraft take it from the movable carriers, on which they ride as cargo.
        room_allies_still_need = max(0, -fixed_room)
        decks = [Deck(zone, max(0, fixed_room))]
        for carrier in movable:
            room = self.board.room_on(carrier)
            taken = min(room_allies_still_need, room)
            room_allies_still_need -= taken
            decks.append(Deck(zone, room - taken, free_stacks[carrier.number]))
        return decks

    def _room_left_by_allies(self, zone: str) -> int:
        """The room on allies' decks there, less what their aircraft need. It may be below 0."""
        room = 0
        for piece in self.board.territories[zone].pieces:
            if piece.owner != self.reach.player and self.context.relation_to(piece.owner).allied:
                room += self.board.room_on(piece) - self.board.deck_space_for(piece)
        return room

    @cached_property
    def _bought_decks(self) -> list[OpenDeck]:
        """The room on new carriers, which are all placed in one zone beside a factory."""
        board, player = self.board, self.reach.player
        room = 0
        for buyer in [player, *board.player(player).shares_turn_with]:
            for name in board.player(buyer).bought:
                if name in board.types:
                    room += board.types[name].deck
        if not (room and board.rules.lands_on_bought_carriers):
            return []
        no_blockers: Blockers = ()
        return [OpenDeck(dict.fromkeys(self._shipyards(), no_blockers), room, is_bought=True)]

    def _shipyards(self) -> Iterator[str]:
        """The places beside any factory that the player held as its turn began."""
        for name, territory in self.board.territories.items():
            if territory.owner != self.reach.player or name in self.context.turn.conquered:
                continue
            if any(self.board.types[piece.type].factory for piece in territory.pieces):
                yield from territory.neighbours

    @cached_property
    def _aircraft_already_needing_decks(self) -> list[WaitingAircraft]:
        """The aircraft that need a deck before any trip is made.

        An aircraft that finds no deck even now is left out. It is lost whatever the player does,
        and if it were listed, every set of trips would be refused for failing to land it.
        """
        saved: list[WaitingAircraft] = []
        for aircraft in self._aircraft_far_from_land():
            # It must find room on the decks together with all those that are saved so far.
            flights = [earlier.flight for earlier in saved] + [aircraft.flight]
            landings = self._assign_decks(flights, trips=(), cleared=self._pending_sea_battles)
            if landings is not None:
                saved.append(aircraft)
        return saved

    def _aircraft_far_from_land(self) -> Iterator[WaitingAircraft]:
        """Each of the player's carrier aircraft that can reach no land from where it is."""
        for name, territory in self.board.territories.items():
            if not territory.pieces or self.context.can_land_in(name):
                continue
            for piece in self.context.pieces_in(name):
                if flight := self._flight_to_a_deck(piece, name):
                    stack = self.context.stacks_able_to_act_by_piece_number(name).get(piece.number)
                    yield WaitingAircraft(flight, stack)

    def _flight_to_a_deck(self, piece: Piece, place: str) -> Flight | None:
        """The piece's flight, if it is a carrier aircraft that can reach no land from there."""
        unit_type = self.board.type_of(piece)
        if not unit_type.is_air or unit_type.deck_space is None:
            return None
        range_left = max(0, unit_type.movement + piece.bonus - piece.moved)
        if self.reach.flights.landing_place(place, unit_type, range_left):
            return None
        return Flight(place, unit_type.name, range_left)


def _flight_of(trip: Trip) -> Flight:
    """The flight that a trip's aircraft has yet to make, from its battle to a deck."""
    return Flight(trip.site, trip.leader.unit_type.name, trip.range_left or 0)


def _destinations_by_stack(trips: Sequence[Trip]) -> Destinations:
    """By stack, the places where the trips' leaders and escorts end up, one for each trip.

    An aircraft that fights where it starts is left out: it still needs the deck it needed before.
    """
    destinations: Destinations = defaultdict(list)
    for trip in trips:
        stack = trip.leader
        is_aircraft_that_stays = trip.stays_put and stack.unit_type.is_air
        if not is_aircraft_that_stays:
            destinations[stack].append(trip.zone)
        if trip.escort:
            destinations[trip.escort.leader].append(trip.escort.zone)
    return destinations
