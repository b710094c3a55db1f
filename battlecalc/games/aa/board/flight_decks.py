"""Finding a deck for every aircraft that cannot get back to land."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.reach import Reach
from battlecalc.games.aa.board.routes import MEETING
from battlecalc.games.aa.board.trips import Trip
from battlecalc.games.aa.rulesets.model import SEA


class Flight(NamedTuple):
    start: str
    unit_type: UnitType
    spare: float


class Deck:
    """Room for aircraft. It is `moored` once its zone is settled."""

    def __init__(self, zone: str, room: int, carrier: Stack | None = None) -> None:
        self.zone, self.room, self.carrier = zone, room, carrier
        self.moored = carrier is None


class FlightDecks:
    def __init__(self, reach: Reach) -> None:
        self.reach, self.context, self.board = reach, reach.context, reach.board
        self._zones = cache(self._zones_near)
        self._in = cache(self._decks_in)
        self._seas = cache(self._seas_from)

    def landings(self, trips: Sequence[Trip]) -> list[str | None] | None:
        """Where each trip's aircraft lands, or None if they cannot all."""
        flying = [at for at, trip in enumerate(trips) if trip.spare is not None]
        lands = [trip.lands for trip in trips]
        if not flying:
            return lands
        flights = {
            at: Flight(trips[at].site, trips[at].movers[0].unit_type, trips[at].spare or 0)
            for at in flying
        }
        reach = {flight.start: 0 for flight in flights.values()}
        for start, _, spare in flights.values():
            reach[start] = max(reach[start], int(spare))
        zones = dict.fromkeys(zone for each in reach.items() for zone in self._zones(*each))
        decks, waiting = self._decks(zones, trips)
        bought = self._bought()
        # Those already at sea come first, then those with the least choice.
        for flight in waiting:
            self._land(flight, decks, bought)
        for at in sorted(flying, key=lambda at: flights[at].spare):
            if (zone := self._land(flights[at], decks, bought)) is None:
                return None
            lands[at] = zone
        return lands

    def _zones_near(self, site: str, spare: int) -> list[str]:
        near = [
            site,
            *[name for name, _ in self.board.within(site, spare + self.reach.farthest[SEA])],
        ]
        return [name for name in near if self.board.territories[name].water and any(self._in(name))]

    def _decks_in(
        self, zone: str
    ) -> tuple[int, list[tuple[Stack, int]], list[tuple[Stack | None, Flight]]]:
        """The room that stays there, each free carrier's, and the aircraft that need some."""
        context, board = self.context, self.board
        allies = [
            p
            for p in board.territories[zone].pieces
            if p.owner != self.reach.player and context.relation_to(p.owner).allied
        ]
        stacks = {piece: stack for stack in context.stacks_in(zone) for piece in stack.pieces}
        own = context.pieces_in(zone)
        free = [p for p in own if p in stacks and not p.moved and self._room(p)]
        moored = sum([self._room(p) for p in (*allies, *own) if p not in free])
        moored -= sum(
            [board.types[p.type].deck_space or 0 for p in allies if board.types[p.type].is_air]
        )
        carriers = []
        for piece in free:
            guests = min(max(0, -moored), self._room(piece))
            moored += guests
            carriers.append((stacks[piece], self._room(piece) - guests))
        flights = [
            (stacks.get(piece), Flight(zone, kind, left))
            for piece in own
            for kind in [board.type_of(piece)]
            for left in [kind.movement + piece.bonus - piece.moved]
            if kind.is_air
            and kind.deck_space is not None
            and not self.reach.landing_place(zone, kind, left)
        ]
        return max(0, moored), carriers, flights

    def _room(self, piece: Piece) -> int:
        own = self.board.types[piece.type]
        return 0 if piece.hits and own.deck_closes else own.deck

    def _decks(
        self, zones: Iterable[str], trips: Sequence[Trip]
    ) -> tuple[list[Deck], list[Flight]]:
        bound: dict[Stack, list[str]] = defaultdict(list)
        for trip in [*trips, *[trip.escort for trip in trips if trip.escort]]:
            for stack in trip.movers:
                bound[stack].append(trip.zone)
        decks, waiting = [], []
        for zone in zones:
            moored, carriers, flights = self._in(zone)
            decks.append(Deck(zone, moored))
            for stack, room in carriers:
                decks.append(
                    Deck(bound[stack].pop(), room) if bound[stack] else Deck(zone, room, stack)
                )
            waiting += [
                flight
                for stack, flight in flights
                if not (stack and bound[stack] and bound[stack].pop())
            ]
        return decks, waiting

    def _bought(self) -> Deck:
        """New carriers, which are all placed in one zone."""
        board, players = (
            self.board,
            [self.reach.player, *self.board.player(self.reach.player).shares_turn_with],
        )
        bought = [
            name for each in players for name in board.player(each).bought if name in board.types
        ]
        return Deck(
            "",
            sum([board.types[name].deck for name in bought]) * board.rules.lands_on_bought_carriers,
        )

    def _seas_from(self, start: str, name: str) -> list[tuple[str, int]]:
        own = self.board.type_of(Piece(name, self.reach.player))
        return [
            each
            for each in self.reach.homeward(start, own)
            if self.board.territories[each[0]].water
        ]

    def _land(self, flight: Flight, decks: list[Deck], bought: Deck) -> str | None:
        zones = [
            zone
            for zone, steps in self._seas(flight.start, flight.unit_type.name)
            if steps <= flight.spare
        ]
        space = flight.unit_type.deck_space or 0
        roomy = [deck for deck in [*decks, bought] if deck.room >= max(1, space)]
        if not bought.zone and bought.room:
            bought.zone = next(filter(self._has_shipyard, zones), "")
        settled = (deck for zone in zones for deck in roomy if deck.moored and deck.zone == zone)
        deck = next(settled, None) or self._summoned(zones, roomy)
        if deck:
            deck.room -= space
        return deck.zone if deck else None

    def _summoned(self, zones: list[str], decks: list[Deck]) -> Deck | None:
        """A carrier that sails to the nearest zone that it can."""
        for zone, deck in product(zones, decks):
            if deck.carrier and not deck.moored and self.reach.route(deck.carrier, zone, MEETING):
                deck.zone, deck.moored = zone, True
                return deck
        return None

    def _has_shipyard(self, zone: str) -> bool:
        player, board = self.reach.player, self.board
        return any(
            board.types[piece.type].factory
            for name in board.territories[zone].neighbours
            if board.territories[name].owner == player and name not in self.context.turn.conquered
            for piece in board.territories[name].pieces
        )
