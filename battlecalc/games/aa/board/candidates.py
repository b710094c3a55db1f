"""Several attacks at once: every trip that could serve one of them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator
from functools import cached_property

from battlecalc.games.aa.board.board import FIGHT
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Kind, Spent, Trip


class CandidateMoves:
    def __init__(
        self, combat_move: CombatMove, sites: list[str], is_contested: Callable[[str], bool]
    ) -> None:
        """`is_contested` says whether a landing from a zone would wait on a battle there."""
        self.combat_move, self.context, self.is_contested = (
            combat_move,
            combat_move.context,
            is_contested,
        )
        battles = [
            b for b in combat_move.board.battles if b.site in sites and self.context.under_way
        ]
        awaited = [
            zone for b in battles for zone in b.waits_on if combat_move.context.must_clear(zone)
        ]
        self.sites = list(dict.fromkeys([*sites, *awaited]))
        landings = [trip for site in self.sites for trip in self._landings(site)]
        zones = dict.fromkeys(trip.zone for trip in landings if is_contested(trip.zone))
        self.zones = [zone for zone in zones if zone not in self.sites]
        """The sea battles that are fought only if a landing needs them."""
        others = [trip for place in self.places for trip in self._trips_to(place)]
        trips = [*landings, *self._warships(landings), *others]
        self.trips = [trip for trip in trips if Spent().fits(trip) and self._are_free(trip)]

    @property
    def places(self) -> list[str]:
        return [*self.sites, *self.zones]

    def _landings(self, site: str) -> Iterator[Trip]:
        """With an escort of its own, or counting on another's."""
        transports = self.combat_move.transports
        zones = transports.beaches(site)
        clear = [zone for zone in zones if not self.is_contested(zone)]
        for ship in transports.ships(site):
            found = [
                *transports.trips(ship, site, zones, Spent(), zones),
                *transports.trips(ship, site, zones, Spent(), zones, every_origin=True),
                *transports.trips(ship, site, clear, Spent()),
            ]
            alike = {(t.zone, frozenset(Spent(t.uses()).items())): t for t in reversed(found)}
            yield from reversed(alike.values())

    def _warships(self, landings: list[Trip]) -> Iterator[Trip]:
        combat_move, beaches = self.combat_move, [(trip.site, trip.zone) for trip in landings]
        for site, zone in dict.fromkeys([*beaches, *combat_move.landings_under_way]):
            if (
                site in self.sites
                and combat_move.context.may_bombard_from(zone)
                and not self.is_contested(zone)
            ):
                ships = combat_move.reach.warships_to(site, zone)
                yield from (trip for trip in ships if trip.movers[0].unit_type.bombard)

    def _trips_to(self, place: str) -> Iterator[Trip]:
        """Units that are free to leave a sea zone may also stay for its battle."""
        combat_move = self.combat_move
        yield from (
            t for t in combat_move.reach.to_battle(place) if combat_move.decks.landings([t])
        )
        if place in self.zones:
            yield from (Trip(place, (place,), (stack,)) for stack in self.context.stacks_in(place))

    def settled(self, place: str) -> list[Piece]:
        """Those that are in a battle there, whatever else is decided."""
        stacks = self.context.stacks_in(place) if place in self.zones else ()
        free = {piece.number for stack in stacks for piece in stack.pieces}
        return [piece for piece in self.context.present(place) if piece.number not in free]

    def _are_free(self, trip: Trip) -> bool:
        """A transport that lands from the zone where it fights has not left that battle."""
        uses = trip.uses()[trip.kind == Kind.LANDING and not trip.route[1:] :]
        return not any(stack.piece.number in self._fighting for stack in uses)

    @cached_property
    def _fighting(self) -> Collection[int]:
        pending = [b.site for b in self.combat_move.board.battles if b.kind == FIGHT]
        places = [*self.sites, *(pending if self.context.under_way else ())]
        return {piece.number for place in places for piece in self.settled(place)}

    def joins(self, trip: Trip) -> list[tuple[str, Piece]]:
        """Who fights where. A transport is in the battle that its landing waits on."""
        found = [(trip.site, piece) for piece in trip.fighters()]
        arrives = trip.route[1:] or trip.zone in self.zones
        if trip.kind == Kind.LANDING and trip.zone in self.places and arrives:
            found.append((trip.zone, trip.movers[0].piece))
        return found

    def is_tied(self, trip: Trip) -> bool:
        """Whether it can be illegal, or make another so, though they share no unit."""
        stack, board = trip.movers[0], self.combat_move.board
        afloat = board.territories[stack.origin].water
        if trip.kind != Kind.DIRECT or trip.spare is not None or afloat:
            return True
        return board.player(self.combat_move.player).airborne is not None
