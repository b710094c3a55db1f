"""Finding a deck for every aircraft that cannot get back to land."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from battlecalc.games.aa.board.board import FIGHT
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.packing import Need, Room, pack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.reach import Reach
from battlecalc.games.aa.board.routes import Gait
from battlecalc.games.aa.board.trips import Kind, Trip

PACKINGS_KEPT = 4096
"""A search asks about the same few decks and aircraft over and over."""

Blockers = tuple[str, ...]
"""The zones with enemy fleets that lie on a carrier's way."""


class Flight(NamedTuple):
    """An aircraft that needs a deck, with the movement that it has left to reach one."""

    start: str
    type_name: str
    spare: float


class Deck(NamedTuple):
    """Room for the player's aircraft, and where it lies as the move begins."""

    zone: str
    room: int
    carrier: Stack | None = None
    """The carrier's stack, if it is the player's own and has not moved."""


class Landing(NamedTuple):
    """Where an aircraft meets its deck, and the fleets that must be sunk for it to get there."""

    zone: str
    blockers: Blockers
    is_bought: bool
    """Whether the deck is on a carrier that has yet to be placed."""


class Offer(NamedTuple):
    """A deck after the combat move: its room, and the zones where it could meet aircraft."""

    zones: Mapping[str, Blockers]
    room: int
    is_bought: bool = False


class NewDecks(NamedTuple):
    """What the units that are to be placed do to the decks."""

    room: Mapping[str, int] = {}
    """By zone, the room on new carriers that is open to the aircraft already on the board."""
    aircraft: Sequence[Flight] = ()
    """The new aircraft that no new carrier holds."""
    built: int = 0
    """All the room on the new carriers."""


NOTHING_NEW = NewDecks()


class FlightDecks:
    """All the decks that one player's aircraft could land on, shared among a turn's flights.

    A carrier that makes a combat move, or is in a battle, stays where it is afterwards. Any other
    may sail to meet aircraft, through zones that are clear or that an attack of this turn clears.
    """

    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.context = reach.context
        self.board = reach.board
        self._seas = cache(self._seas_in_range)
        self._need = cache(self._need_of)
        self._voyages = cache(self._voyages_of)
        self._pack = lru_cache(PACKINGS_KEPT)(pack)

    def can_land(self, trips: Sequence[Trip], cleared: Iterable[str] = ()) -> bool:
        """Whether all of the player's aircraft can land after these trips, if the attacks win.

        `cleared` are places that other attacks may clear.
        """
        return self._land(trips, self._attacked(trips).union(cleared)) is not None

    def can_land_with(self, trips: Sequence[Trip], new: NewDecks) -> bool:
        """Whether all the aircraft can still land after a non-combat move, and these placements."""
        return self._land(trips, frozenset(), new=new) is not None

    def could_land(self, trip: Trip, places: Iterable[str]) -> bool:
        """Whether a trip leaves every aircraft a deck, given attacks on any of these places."""
        if trip.spare is None:
            return True  # a carrier may leave once other trips have taken its aircraft home
        cleared = self._attacked([trip]).union(places)
        return self._land([trip], cleared, alone=True) is not None

    def is_involved(self, trip: Trip) -> bool:
        """Whether a trip needs a deck, moves one, or fights in a zone that a carrier may need."""
        if trip.spare is not None or trip.movers[0].unit_type.deck:
            return True
        if trip.escort and self.is_involved(trip.escort):
            return True
        return self.board.territories[trip.site].water and trip.site in self._within_sail

    @cached_property
    def _within_sail(self) -> set[str]:
        """The zones that some carrier could reach if no enemy were in its way."""
        zones: set[str] = set()
        for deck in self._decks:
            if deck.carrier:
                zones.update(self._voyages(deck.carrier, self._everywhere))
        return zones

    @cached_property
    def _everywhere(self) -> frozenset[str]:
        return frozenset(self.board.territories)

    def landings(self, trips: Sequence[Trip]) -> dict[int, Landing]:
        """The deck of each trip that needs one, by its index. It is empty if not all can land."""
        attacked = self._attacked(trips)
        found = self._land(trips, attacked) or {}
        # Count on as few victories as will do.
        for zone in sorted(attacked):
            if any(zone in landing.blockers for landing in found.values()):
                safer = self._land(trips, attacked - {zone})
                if safer is not None:
                    found, attacked = safer, attacked - {zone}
        return found

    def obstacles(self, trip: Trip) -> list[str]:
        """The zones whose fleets keep every carrier from a flight that could otherwise be made."""
        if trip.spare is None or self.can_land([trip]):
            return []
        found = self._land([trip], self._everywhere) or {}
        blockers = [zone for landing in found.values() for zone in landing.blockers]
        attacked = self._attacked([trip])
        return [zone for zone in dict.fromkeys(blockers) if zone not in attacked]

    def choices(self, trip: Trip) -> int:
        """The number of zones that a trip's aircraft could meet a deck in."""
        return len(self._seas(_flight_of(trip)))

    def _attacked(self, trips: Sequence[Trip]) -> frozenset[str]:
        """The sea zones with a battle, among these trips or pending."""
        territories = self.board.territories
        sites = {trip.site for trip in trips if trip.kind is Kind.DIRECT}
        return self._pending.union(site for site in sites if territories[site].water)

    @cached_property
    def _pending(self) -> frozenset[str]:
        battles = [battle for battle in self.context.turn.battles if battle.kind == FIGHT]
        return frozenset(b.site for b in battles if self.board.territories[b.site].water)

    def _land(
        self,
        trips: Sequence[Trip],
        cleared: frozenset[str],
        alone: bool = False,
        new: NewDecks = NOTHING_NEW,
    ) -> dict[int, Landing] | None:
        """The landing of each aircraft that needs a deck, or None if they cannot all land.

        A trip's is under its index, and those of aircraft that make no trip come after. With
        `alone`, those of the latter that could still fly off to another battle are left out.
        """
        flights = {i: _flight_of(trip) for i, trip in enumerate(trips) if trip.spare is not None}
        if not flights and not self._waiting:
            return {}
        ends = _ends(trips)
        for index, (stack, flight) in enumerate(self._waiting, len(trips)):
            if stack and ends[stack]:
                ends[stack].pop()
            elif not (alone and stack and stack.is_unmoved):
                flights[index] = flight
        flights.update(enumerate(new.aircraft, len(trips) + len(self._waiting)))
        landings = self._share(list(flights.values()), ends, cleared, new)
        return None if landings is None else dict(zip(flights, landings, strict=True))

    def _share(
        self,
        flights: list[Flight],
        ends: dict[Stack, list[str]],
        cleared: frozenset[str],
        new: NewDecks = NOTHING_NEW,
    ) -> list[Landing] | None:
        """A landing for each flight. `ends` are the zones that carriers sail to in this move."""
        if not flights:
            return []
        offers = self._offers(ends, cleared, new)
        rooms = tuple([Room(frozenset(offer.zones), offer.room) for offer in offers])
        packing = self._pack(tuple(map(self._need, flights)), rooms)
        if packing is None:
            return None
        meetings: dict[int, Landing] = {}
        for flight, deck in zip(flights, packing.decks, strict=True):
            if deck not in meetings:
                offer = offers[deck]
                nearest_first = [z for z in self._seas(flight) if z in packing.rooms[deck].zones]
                zone = min(nearest_first, key=lambda zone: len(offer.zones[zone]))
                meetings[deck] = Landing(zone, offer.zones[zone], offer.is_bought)
        return [meetings[deck] for deck in packing.decks]

    def _offers(
        self, ends: dict[Stack, list[str]], cleared: frozenset[str], new: NewDecks
    ) -> list[Offer]:
        """The decks in order of preference: those that stay put, that sail, and that are bought."""
        moored: dict[str, int] = defaultdict(int, new.room)
        sailing = []
        for zone, room, carrier in self._decks:
            if carrier and ends[carrier]:
                moored[ends[carrier].pop()] += room
            elif carrier and not self._is_in_battle(zone, cleared):
                sailing.append(Offer(self._voyages(carrier, cleared), room))
            else:
                moored[zone] += room
        staying = [Offer({zone: ()}, room) for zone, room in moored.items()]
        unplaced = [offer._replace(room=max(0, offer.room - new.built)) for offer in self._bought]
        return [*staying, *sailing, *unplaced]

    def _is_in_battle(self, zone: str, attacked: Collection[str]) -> bool:
        if self.context.non_combat:
            return False
        if not self.context.is_clear(zone):
            return True
        return zone in attacked and bool(self.context.guards_in(zone))

    def _voyages_of(self, carrier: Stack, cleared: frozenset[str]) -> dict[str, Blockers]:
        """The zones that a carrier can reach after the battles, each past the fewest fleets."""
        routes, unit_type = self.reach.routes, carrier.unit_type
        found: dict[str, Blockers] = {carrier.origin: ()}
        if self.context.is_barred(carrier.origin):
            return found
        for _ in range(min(int(carrier.left), len(self.board.territories))):
            for here, passed in list(found.items()):
                for zone in self.board.territories[here].neighbours:
                    if not routes.may_enter(zone, unit_type, Gait.NON_COMBAT):
                        continue
                    if not routes.may_cross(here, zone, unit_type):
                        continue
                    if self.context.is_clear(zone):
                        blockers = passed
                    elif zone in cleared:
                        blockers = (*passed, zone)
                    else:
                        continue
                    if zone not in found or len(blockers) < len(found[zone]):
                        found[zone] = blockers
        return found

    def _seas_in_range(self, flight: Flight) -> list[str]:
        """The sea zones that an aircraft can fly on to, the nearest first."""
        unit_type = self.board.type_of(Piece(flight.type_name, self.reach.player))
        return [
            name
            for name, steps in self.reach.flights.homeward(flight.start, unit_type)
            if steps <= flight.spare and self.board.territories[name].water
        ]

    def _need_of(self, flight: Flight) -> Need:
        space = self.board.types[flight.type_name].deck_space or 0
        return Need(frozenset(self._seas(flight)), space)

    @cached_property
    def _decks(self) -> list[Deck]:
        decks: list[Deck] = []
        for name, territory in self.board.territories.items():
            if territory.water and any(self.board.types[p.type].deck for p in territory.pieces):
                decks += self._decks_in(name)
        return [deck for deck in decks if deck.room > 0]

    def _decks_in(self, zone: str) -> list[Deck]:
        """The decks there, less the room that allies' aircraft take."""
        moored = 0
        for piece in self.board.territories[zone].pieces:
            if piece.owner != self.reach.player and self.context.relation_to(piece.owner).allied:
                unit_type = self.board.types[piece.type]
                moored += self.board.room_on(piece)
                if unit_type.is_air:
                    moored -= unit_type.deck_space or 0
        stacks = self._stacks_by_piece(zone)
        unmoved = []
        for piece in filter(self.board.room_on, self.context.pieces_in(zone)):
            if piece in stacks and (self.context.non_combat or not piece.moved):
                unmoved.append(piece)
            else:
                moored += self.board.room_on(piece)
        decks = []
        for piece in unmoved:
            # Allies' aircraft that have no other deck ride along as cargo.
            guests = min(max(0, -moored), self.board.room_on(piece))
            moored += guests
            decks.append(Deck(zone, self.board.room_on(piece) - guests, stacks[piece]))
        return [Deck(zone, moored), *decks]

    def _stacks_by_piece(self, name: str) -> dict[Piece, Stack]:
        return {piece: stack for stack in self.context.stacks_in(name) for piece in stack.pieces}

    @cached_property
    def _bought(self) -> list[Offer]:
        """The room on new carriers, which are all placed in one zone beside a factory."""
        board, player = self.board, self.reach.player
        room = 0
        for buyer in [player, *board.player(player).shares_turn_with]:
            for name in board.player(buyer).bought:
                if name in board.types:
                    room += board.types[name].deck
        if not (room and board.rules.lands_on_bought_carriers):
            return []
        shipyards: dict[str, Blockers] = {}
        for name, territory in board.territories.items():
            is_ours = territory.owner == player and name not in self.context.turn.conquered
            if is_ours and any(board.types[piece.type].factory for piece in territory.pieces):
                shipyards.update(dict.fromkeys(territory.neighbours, ()))
        return [Offer(shipyards, room, is_bought=True)]

    @cached_property
    def _waiting(self) -> list[tuple[Stack | None, Flight]]:
        """The aircraft that need a deck already, each with its stack if it can still move.

        Those that no deck can save are left out, so that they forbid nothing.
        """
        saved: list[tuple[Stack | None, Flight]] = []
        for name, territory in self.board.territories.items():
            if not any(piece.owner == self.reach.player for piece in territory.pieces):
                continue
            if self.context.can_land_in(name):
                continue
            for piece in self.context.pieces_in(name):
                flight = self._flight_to_a_deck(piece, name)
                if flight is None:
                    continue
                flights = [*[each for _, each in saved], flight]
                if self._share(flights, defaultdict(list), self._pending) is not None:
                    saved.append((self._stacks_by_piece(name).get(piece), flight))
        return saved

    def _flight_to_a_deck(self, piece: Piece, place: str) -> Flight | None:
        """The piece's flight, if it is an aircraft that can reach no land from there."""
        unit_type = self.board.type_of(piece)
        if not unit_type.is_air or unit_type.deck_space is None:
            return None
        left = max(0, unit_type.movement + piece.bonus - piece.moved)
        if self.reach.flights.landing_place(place, unit_type, left):
            return None
        return Flight(place, unit_type.name, left)


def _flight_of(trip: Trip) -> Flight:
    return Flight(trip.site, trip.movers[0].unit_type.name, trip.spare or 0)


def _ends(trips: Sequence[Trip]) -> dict[Stack, list[str]]:
    """Where the units of each stack end their trips. An aircraft that stays still needs a deck."""
    ends: dict[Stack, list[str]] = defaultdict(list)
    for trip in trips:
        stack = trip.movers[0]
        if len(trip.route) > 1 or not stack.unit_type.is_air:
            ends[stack].append(trip.zone)
        if trip.escort:
            ends[trip.escort.movers[0]].append(trip.escort.zone)
    return ends
