"""One player's combat move: which trips go together, and the moves that make them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from itertools import pairwise

from battlecalc.games.aa.board.battles import landing_zones
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.flight_decks import FlightDecks
from battlecalc.games.aa.board.reach import BoardIndex, Reach
from battlecalc.games.aa.board.transports import Transports
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.games.aa.notes import Note, NoteKind
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.result import Move

NEXT_TURN = NoteKind(
    "The combat move is over, so this is the next turn's, with no battle fought yet."
)
FIRE_ON_THE_WAY = NoteKind("Aircraft meet AA fire on the way, in {places}. That is not counted.")
UNMODELLED = NoteKind("Rules of movement that are not modelled could change this: {rules}.")
NO_LANDING = NoteKind(
    "Some aircraft have nowhere to land, as this game allows. Their loss is left out."
)


class CombatMove:
    def __init__(
        self, board: Board, player: str, index: BoardIndex | None = None, scramble: bool = False
    ) -> None:
        self.board, self.player, self.reach = board, player, Reach(board, player, index, scramble)
        self.context, self.transports, self.decks = (
            self.reach.context,
            Transports(self.reach),
            FlightDecks(self.reach),
        )
        self.landings_under_way = [
            (battle.site, zone)
            for battle in (board.battles if self.context.under_way else ())
            for zone in landing_zones(board, battle)
        ]

    def is_target(self, site: str) -> bool:
        return self.context.is_enemy_land(site) or bool(self.context.guards_in(site))

    def is_legal(self, trips: Sequence[Trip]) -> bool:
        """Whether trips that share no unit can all be made."""
        landings = {(trip.site, trip.zone) for trip in trips if trip.kind == Kind.LANDING}
        shelled = {(trip.site, trip.zone) for trip in trips if trip.kind == Kind.BOMBARDING}
        dropped = {trip.site for trip in trips if trip.kind == Kind.AIRBORNE}
        return (
            shelled <= landings.union(self.landings_under_way)
            and all(self._is_escorted(zone, trips) for _, zone in landings)
            and all(self._may_drop_on(site, trips) for site in dropped)
            and self.decks.landings(trips) is not None
        )

    def _is_escorted(self, zone: str, trips: Sequence[Trip]) -> bool:
        return not self.transports.needs_escort(zone) or any(
            trip.escort
            or (trip.movers[0].unit_type.is_ship and not trip.movers[0].unit_type.defenceless)
            for trip in trips
            if trip.zone == zone
        )

    def _may_drop_on(self, site: str, trips: Sequence[Trip]) -> bool:
        others = [
            p for t in trips if t.site == site and t.kind != Kind.AIRBORNE for p in t.fighters()
        ]
        return not self.board.rules.airborne_only_joins_battles or any(
            self.board.types[piece.type].is_land for piece in others + self.context.present(site)
        )

    def moves(self, trips: Sequence[Trip], first_transport: int = 1) -> list[tuple[Trip, Move]]:
        """In an order in which they are legal: ships, landings, troops, and then aircraft."""
        lands = self.decks.landings(trips) or [None] * len(trips)
        going = [
            t._replace(lands=place)
            for t, place in zip(trips, lands, strict=True)
            if t.kind != Kind.LANDING
        ]
        going += [trip.escort for trip in trips if trip.escort]
        merged: dict[Hashable, tuple[Trip, Counter[str]]] = {}
        for trip in sorted(going, key=self._turn):
            # An aircraft's paratroopers must be told from another's.
            way = trip.site, trip.route, trip.lands, trip.kind
            key = *way, trip.movers[0].unit_type.domain, len(trip.movers) > 1
            units = merged.setdefault(key, (trip, Counter()))[1]
            units.update(stack.unit_type.name for stack in trip.movers)
            units.update(p.type for p in trip.movers[0].cargo if p.owner == self.player)
        moves = [
            (
                trip,
                Move(
                    self.player,
                    dict(units),
                    trip.route,
                    trip.lands,
                    airborne=trip.kind == Kind.AIRBORNE or None,
                ),
            )
            for trip, units in merged.values()
            if trip.route[1:]
        ]
        transports = [trip for trip in trips if trip.kind == Kind.LANDING]
        voyages = [
            (t, move)
            for n, t in enumerate(transports, first_transport)
            for move in self._voyage(t, n)
        ]
        ships = sum([trip.movers[0].unit_type.is_ship for trip, _ in moves])
        return moves[:ships] + voyages + moves[ships:]

    def _turn(self, trip: Trip) -> tuple[int, bool]:
        """Aircraft leave their decks before others count on them."""
        stack = trip.movers[0]
        order = 3 if trip.kind == Kind.AIRBORNE else (SEA, LAND, AIR).index(stack.unit_type.domain)
        return order, not self.board.territories[stack.origin].water

    def _voyage(self, trip: Trip, number: int) -> Iterator[Move]:
        (ship,), route = trip.movers, trip.route
        cargo = Counter([piece.type for piece in ship.cargo if piece.owner == self.player])
        stops = sorted({0, len(route) - 1, *[at for _, at in trip.boarding]})
        for before, stop in pairwise([0, *stops]):
            if stop > before:
                yield Move(
                    self.player,
                    {ship.unit_type.name: 1, **cargo},
                    route[before : stop + 1],
                    transport=number,
                )
            boarding = [stack for stack, at in trip.boarding if at == stop]
            for origin in dict.fromkeys(stack.origin for stack in boarding):
                units = Counter(
                    [stack.unit_type.name for stack in boarding if stack.origin == origin]
                )
                cargo += units
                yield Move(self.player, dict(units), (origin, route[stop]), transport=number)
        landing = Counter([piece.type for piece in trip.fighters() if piece.landed])
        yield Move(self.player, dict(landing), (trip.zone, trip.site), transport=number)

    def doubts(self, site: str, trips: Sequence[Trip]) -> Iterator[Note]:
        """All that could make these trips go otherwise than is reckoned."""
        board, territories = self.board, self.board.territories
        if board.battles and not self.context.under_way and self.player == board.to_move:
            yield NEXT_TURN()
        flights = [
            trip for trip in trips if trip.movers[0].unit_type.is_air or trip.kind == Kind.AIRBORNE
        ]
        if guns := {
            n: 0 for trip in flights for n in trip.route[:-1] if self.reach.routes.has_flak(n)
        }:
            yield FIRE_ON_THE_WAY(site, places=guns)
        near = [site, *[n for n, _ in board.within(site, 2)], *[n for t in trips for n in t.route]]
        rules = [rule for name in near for rule in territories[name].unmodelled]
        rules += [
            rule for trip in trips for stack in trip.uses() for rule in stack.unit_type.unmodelled
        ]
        if rules := sorted({*rules, *board.player(self.player).unmodelled}):
            yield UNMODELLED(site, rules=rules)
        if any(
            t.movers[0].unit_type.is_air and t.lands is None and t.spare is None
            for t in flights
            if t.kind != Kind.AIRBORNE
        ):
            yield NO_LANDING(site)
