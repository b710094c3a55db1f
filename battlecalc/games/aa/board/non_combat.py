"""One player's non-combat move: the trips that it allows, and which of them go together.

A trip's *site* is where its units are going, and its *zone* is where its leading unit ends up: for
a transport, the sea beside the site. *Guests* are allies' aircraft on the player's carriers.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence, Set
from functools import cache

from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.combat_move import (
    UNMODELLED,
    doubts_of_flights,
    unmodelled_rules,
)
from battlecalc.games.aa.board.flight_decks import NOTHING_NEW, Flight, FlightDecks, NewDecks
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.move_list import MoveList
from battlecalc.games.aa.board.packing import all_fit
from battlecalc.games.aa.board.pieces import Piece, spell_pieces
from battlecalc.games.aa.board.reach import Reach
from battlecalc.games.aa.board.transports import Transports
from battlecalc.games.aa.board.trips import Trip, different_landings
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.result import Move

MOVES_ARE_OVER = NoteKind("The non-combat move is over, so nothing can move.", is_general=True)
ENTERS_NEUTRAL = NoteKind(
    "Troops enter {places}, which is not an ally's. That they may take it over is not counted."
)
AIRLIFTS = "Paratroopers Can Move During Non Combat"

Placed = Sequence[tuple[str, str]]
"""New units, each as its place and the name of its type."""


class NonCombatMove:
    """The trips that one player can make once its battles are over, and the rules between them."""

    def __init__(self, board: Board, player: str) -> None:
        """The board is as `as_non_combat_begins` leaves it."""
        self.board = board
        self.player = player
        self.reach = Reach(board, player, non_combat=True)
        self.context = self.reach.context
        self.transports = Transports(self.reach)
        self.decks = FlightDecks(self.reach)
        self.trips_to = cache(self._trips_to)
        self._free_room = cache(self._free_room_in)
        self._guest_space = cache(self._guest_space_in)

    def _trips_to(self, site: str) -> list[Trip]:
        """Every way for one unit, or one transport's load, to end the move there."""
        zones = self.transports.beaches(site)
        landings: list[Trip] = []
        for ship in self.transports.usable_ships_near(site):
            landings += self.transports.every_landing(ship, site, zones)
        trips = self.reach.trips_without_transport(site) + different_landings(landings)
        return [trip for trip in trips if trip.has_enough_units]

    # Decks.

    def affects_legality(self, trip: Trip) -> bool:
        """Whether the trip can be illegal, or make another so, though they share no unit."""
        leader = trip.leader
        # Only decks tie trips: an aircraft may need one or leave one, and a carrier moves one.
        if leader.unit_type.is_air and leader.unit_type.deck_space is not None:
            leaves_a_deck = self.board.territories[leader.origin].water
            return trip.needs_deck or leaves_a_deck
        return leader.unit_type.deck > 0

    def is_legal(self, trips: Sequence[Trip], placed: Placed = ()) -> bool:
        """Whether trips that share no unit can all be made, if these new units are then placed."""
        deck_trips = [trip for trip in trips if self.affects_legality(trip)]
        new = self._new_decks(placed)
        if not (deck_trips or new.total_room or new.aircraft_for_old_decks):
            return True  # No deck gains or loses anything.
        if not self._no_zone_is_overfilled(deck_trips, new):
            return False
        # An aircraft that makes no trip, and is still in the air, must be left a deck too.
        return self.decks.can_land_with(deck_trips, new)

    def _new_decks(self, placed: Placed) -> NewDecks:
        """The deck room that the new units add, and the new aircraft that must use old carriers.

        A new aircraft takes room on a new carrier in its zone, if there is enough.
        """
        at_sea = []
        for place, name in placed:
            if self.board.territories[place].water:
                at_sea.append((place, self.board.types[name]))
        if not at_sea:
            return NOTHING_NEW
        room: Counter[str] = Counter()
        for zone, unit_type in at_sea:
            room[zone] += unit_type.deck
        total_room = room.total()

        aircraft_for_old_decks = []
        for zone, unit_type in at_sea:
            space = unit_type.deck_space if unit_type.is_air else None
            if not space:
                continue
            if space <= room[zone]:
                room[zone] -= space
            else:
                # It needs an old carrier in that very zone, since a new unit cannot move.
                aircraft_for_old_decks.append(Flight(zone, unit_type.name, range_left=0))
        room_for_old_aircraft = room if self.board.rules.lands_on_bought_carriers else {}
        return NewDecks(room_for_old_aircraft, aircraft_for_old_decks, total_room)

    def _no_zone_is_overfilled(self, trips: Sequence[Trip], new: NewDecks) -> bool:
        """Whether every aircraft that comes to a zone, or had a deck in it, has one there."""
        # A new aircraft's flight has no range: its `start` is the zone where it is placed.
        arrival_zones = {flight.start for flight in new.aircraft_for_old_decks}
        arrival_zones.update(trip.zone for trip in trips if trip.leader.unit_type.is_air)
        for zone, gain in self._room_gained(trips, new).items():
            if not self.board.territories[zone].water:
                continue
            is_short_of_room = self._free_room(zone) + gain < 0
            # A zone that was short already may stay so, if it loses no room and gets no aircraft.
            if is_short_of_room and (gain < 0 or zone in arrival_zones):
                return False
        return True

    def _room_gained(self, trips: Sequence[Trip], new: NewDecks) -> dict[str, int]:
        """The change in each place's free room. A carrier brings room, and an aircraft takes it."""
        gained: dict[str, int] = defaultdict(int, new.room)
        for flight in new.aircraft_for_old_decks:
            deck_space = self.board.types[flight.type_name].deck_space
            assert deck_space  # `_new_decks` lists only aircraft that take room on a deck.
            gained[flight.start] -= deck_space

        guest_space_moved: Counter[str] = Counter()  # By the zone that the guests have left.
        for trip in trips:
            piece, origin = trip.leader.piece, trip.leader.origin
            if trip.leader.unit_type.is_air:
                deck_space = self.board.deck_space_for(piece)
                gained[origin] += deck_space
                gained[trip.zone] -= deck_space
                continue
            # A carrier takes along all the guests that fit, and the rest of its deck is free.
            deck = self.board.room_on(piece)
            guest_space_aboard = min(deck, self._guest_space(origin) - guest_space_moved[origin])
            guest_space_moved[origin] += guest_space_aboard
            free_deck = deck - guest_space_aboard
            gained[origin] -= free_deck
            gained[trip.zone] += free_deck
        return gained

    def _free_room_in(self, zone: str) -> int:
        """The room on the friendly decks there, less what the friendly aircraft there need."""
        room = 0
        for piece in self.board.territories[zone].pieces:
            if self.context.relation_to(piece.owner).allied:
                room += self.board.room_on(piece) - self.board.deck_space_for(piece)
        return room

    def _guest_space_in(self, zone: str) -> int:
        """The room that allies' aircraft take on the player's carriers there."""
        return sum(map(self.board.deck_space_for, self.context.guests_in(zone)))

    # Orders and notes.

    def moves(self, trips: Sequence[Trip]) -> list[tuple[Trip, Move]]:
        """The moves that make the trips, in an order in which they are legal."""
        return MoveList(self.decks, trips).in_order()

    def doubts(self, trips: Sequence[Trip], sites: Sequence[str] = ()) -> Iterator[Note]:
        """Notes on all that could change these trips, or what else could reach the `sites`."""
        if self.context.turn.moves_are_over:
            yield MOVES_ARE_OVER()
            return
        destinations = [trip.site for trip in trips]
        for site in dict.fromkeys([*sites, *destinations]):
            arriving = [trip for trip in trips if trip.site == site]
            yield from self._doubts_of_routes(site, arriving)
            rules = unmodelled_rules(self.board, self.player, site, arriving)
            if self._could_airlift():
                rules.append(AIRLIFTS)
            if rules:
                yield UNMODELLED(site, rules=rules)

    def _doubts_of_routes(self, site: str, trips: Sequence[Trip]) -> Iterator[Note]:
        """Notes on the hazards of these trips' flights, and on entering land that is no ally's."""
        flights = [trip for trip in trips if trip.leader.unit_type.is_air]
        yield from doubts_of_flights(self.reach.flights, site, flights)
        territory = self.board.territories[site]
        is_friendly = self.context.relation_to(territory.owner).allied
        if trips and not territory.water and not is_friendly:
            yield ENTERS_NEUTRAL(site, places=site)

    def _could_airlift(self) -> bool:
        """Whether the game lets the player fly troops in this move, which we do not model."""
        if not self.board.rules.airlifts_after_combat:
            return False
        changed_by_technology = self.board.player(self.player).types
        types = {**self.board.types, **changed_by_technology}
        return any(unit_type.lifts for unit_type in types.values())  # It carries paratroopers.

    # A move that the player has typed.

    def why_not(self, pieces: Sequence[Piece], start: str, end: str) -> str | None:
        """The reason that these pieces cannot make that move together, or None if they can."""
        if start == end:
            return None
        if self.context.turn.moves_are_over:
            return "the non-combat move is over"
        if self.context.is_enemy_land(end):
            return f"{end} is not friendly"
        return self._why_units_cannot(pieces, start, end)

    def _why_units_cannot(self, pieces: Sequence[Piece], start: str, end: str) -> str | None:
        """The reason that the pieces lack the movement, transports or decks, if they do."""
        cargo = []
        if self.board.territories[start].water:
            cargo = [piece for piece in pieces if self.board.types[piece.type].is_land]
        movers = [piece for piece in pieces if piece not in cargo]

        stack_of = self.context.stacks_able_to_act_by_piece_number(start)
        if stopped := [piece for piece in movers if piece.number not in stack_of]:
            return f"{spell_pieces(stopped)} cannot move again this turn"
        if stuck := [piece for piece in cargo if not self._its_ship_can_deliver(piece, start, end)]:
            return f"the transport with {spell_pieces(stuck)} cannot go there"
        wanted = Counter(stack_of[piece.number] for piece in movers)
        return self._why_no_route(wanted, start, end)

    def _why_no_route(self, wanted: Counter[Stack], start: str, end: str) -> str | None:
        """Why the `wanted` number of units of each stack cannot all go there. None if they can."""
        trips = self._choose_trips_without_transport(wanted, end)
        # Those that cannot get there by their own movement must be fetched by transports.
        left_behind = wanted.copy()
        for trip in trips:
            left_behind -= Counter(trip.movers)
        if left_behind and not self._transports_can_fetch(left_behind, start, end):
            pieces = [stack.piece for stack in left_behind.elements()]
            return f"{spell_pieces(pieces)} cannot get there"
        if not self.is_legal(trips):
            return "an aircraft would have no deck"
        return None

    def _choose_trips_without_transport(self, wanted: Counter[Stack], end: str) -> list[Trip]:
        """Trips that take as many of these units there as can go without a transport."""
        left = wanted.copy()
        trips = []
        # Those with units in tow come first, while their leaders are still free.
        for trip in sorted(
            self.reach.trips_without_transport(end), key=lambda trip: -len(trip.movers)
        ):
            while Counter(trip.movers) <= left:
                left -= Counter(trip.movers)
                trips.append(trip)
        return trips

    def _its_ship_can_deliver(self, piece: Piece, zone: str, end: str) -> bool:
        """Whether the transport that this piece is aboard can take it there."""
        ships = self.context.stacks_able_to_act_by_piece_number(zone)
        if piece.aboard is None or piece.aboard not in ships:
            return False
        ship = ships[piece.aboard]
        if self.board.territories[end].water:
            return self.reach.sea_route(ship, end) is not None

        # The end is land, so the ship must be free to unload there, and reach a zone beside it.
        ready = [troops.type for troops in self.transports.ready_to_land(ship, end)]
        if piece.type not in ready or not self.context.may_unload(ship.piece, end):
            return False
        return bool(self.transports.voyages_to(ship, self.transports.beaches(end)))

    def _transports_can_fetch(self, troops: Counter[Stack], start: str, end: str) -> bool:
        """Whether transports can fetch all these troops, and bring them to `end`, land or sea."""
        capacities = []
        for ship in self._ships_able_to_fetch(troops.keys(), start, end):
            capacities += [self.transports.room_on(ship)] * len(ship.pieces)
        sizes = [stack.unit_type.room_as_cargo for stack in troops.elements()]
        return all_fit(sizes, capacities)

    def _ships_able_to_fetch(self, troops: Set[Stack], start: str, end: str) -> Iterator[Stack]:
        """The ships that could pick up any of these troops at `start`, and take them to `end`."""
        transports = self.transports
        troops_stay_aboard = self.board.territories[end].water
        if troops_stay_aboard:
            ships = transports.usable_ships_near(start)
            last_zones = [end]
        else:
            ships = transports.usable_ships_near(end)
            last_zones = transports.beaches(end)
        for ship in ships:
            voyages = transports.voyages_to(ship, last_zones)
            passes_all_troops = any(troops <= voyage.boarding_stops.keys() for voyage in voyages)
            if not passes_all_troops:
                continue
            may_land = all(transports.may_land(stack.unit_type, ship, end) for stack in troops)
            if troops_stay_aboard or may_land:
                yield ship
