"""Several attacks at once: every trip that could serve one of them.

A *site* is a place that must be attacked. A *beach* is a sea zone that troops land from, and a
landing *waits on* any sea battle in its beach. `context.under_way` says that the board already has
some of this combat move's battles, as a save made in the middle of the move does.
"""

from __future__ import annotations

from collections.abc import Collection
from functools import cached_property

from battlecalc.games.aa.board.board import BattleKind
from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Spent, Trip, TripKind, different_landings


class CandidateMoves:
    """The trips from which a division of the army among some attacks is chosen."""

    def __init__(self, combat_move: CombatMove, sites: list[str]) -> None:
        self.combat_move = combat_move
        self.context = combat_move.context
        self.sites = list(dict.fromkeys([*sites, *self._sea_battles_before(sites)]))
        """The attacks that must be made."""

        landings = []
        for site in self.sites:
            landings += self._landings(site)
        # A landing from a zone that the enemy holds needs a sea battle there first.
        beaches = dict.fromkeys(trip.zone for trip in landings)
        hostile_beaches = [zone for zone in beaches if self.context.needs_sea_battle(zone)]
        self.zones = [zone for zone in hostile_beaches if zone not in self.sites]
        """The sea battles that are fought only if a landing needs them."""

        trips = landings + self._bombardments(landings)
        for place in self.places:
            trips += self._trips_to(place)
        possible = [trip for trip in trips if trip.has_enough_units]
        self.trips = [trip for trip in possible if not self._takes_from_a_battle(trip)]

    @property
    def places(self) -> list[str]:
        """Everywhere that a battle may be fought."""
        return [*self.sites, *self.zones]

    def _sea_battles_before(self, sites: list[str]) -> list[str]:
        """The sea battles that the landings already made at these sites wait on."""
        zones = []
        if self.context.under_way:
            for battle in self.combat_move.board.battles:
                if battle.site in sites:
                    zones += [
                        zone for zone in battle.waits_on if self.context.needs_sea_battle(zone)
                    ]
        return zones

    def _landings(self, site: str) -> list[Trip]:
        """Every landing there. One that needs an escort is listed both with one and without."""
        transports = self.combat_move.transports
        zones = transports.beaches(site)
        # Where there is a sea battle, the ships that fight it are the escort.
        peaceful = [zone for zone in zones if not self._has_sea_battle(zone)]
        trips: list[Trip] = []
        for ship in transports.usable_ships_near(site):
            # With every zone given as `escorted`, these landings leave any escort to other trips.
            trips += transports.every_landing(ship, site, zones, escorted=zones)
            # These bring an escort if they need one. With nothing `spent`, any warship is free.
            trips += transports.trips(ship, site, peaceful, spent=Spent())

        landings = []
        for trip in different_landings(trips):
            if trip.bombarders and self._has_sea_battle(trip.zone):
                trip = trip._replace(bombarders=())  # Ships that fight do not bombard.
            landings.append(trip)
        return landings

    def _has_sea_battle(self, zone: str) -> bool:
        """Whether a landing from there follows a sea battle, be it forced or one of the attacks."""
        return self.context.needs_sea_battle(zone) or zone in self.sites

    def _bombardments(self, landings: list[Trip]) -> list[Trip]:
        """The trips of the ships that could bombard for these landings, or for earlier ones."""
        sites_and_beaches = [(trip.site, trip.zone) for trip in landings]
        sites_and_beaches += self.combat_move.landings_under_way
        trips = []
        for site, zone in dict.fromkeys(sites_and_beaches):
            if site in self.sites and not self._has_sea_battle(zone):
                trips += self.combat_move.transports.bombardments(site, zone)
        return trips

    def _trips_to(self, place: str) -> list[Trip]:
        """The trips there that need no transport. Aircraft must have somewhere to land."""
        decks = self.combat_move.decks
        trips = self.combat_move.reach.trips_without_transport(place)
        trips = [trip for trip in trips if decks.might_find_deck(trip, self.places)]
        if place in self.zones:
            # Units that are free to leave a sea zone may also stay for its battle.
            for stack in self.context.stacks_able_to_act(place):
                trips.append(Trip(site=place, route=(place,), movers=(stack,)))
        return trips

    def settled_attackers(self, place: str) -> list[Piece]:
        """The player's units that are in any battle there, whichever trips are chosen."""
        there_already = self.context.attackers_so_far(place)
        if place not in self.zones:
            return there_already
        # This sea battle may never be fought, so the units there that can still leave are free.
        free = self.context.stacks_able_to_act_by_piece_number(place)
        return [piece for piece in there_already if piece.number not in free]

    def _takes_from_a_battle(self, trip: Trip) -> bool:
        """Whether the trip takes any unit away from a battle that the unit is already in."""
        stacks = trip.stack_of_each_unit()
        if trip.kind is TripKind.LANDING and trip.stays_put:
            # A transport that unloads where it lies has not left its battle.
            stacks.remove(trip.leader)
        return any(stack.piece.number in self._fighting for stack in stacks)

    @cached_property
    def _fighting(self) -> Collection[int]:
        """The numbers of the units that must stay in the battle that they are in."""
        numbers: set[int] = set()
        for site in self.sites:
            numbers.update(piece.number for piece in self.settled_attackers(site))
        if not self.context.under_way:
            return numbers
        # Units must also stay in the battles that the player has begun elsewhere. A transport that
        # can ignore the enemies in one of those may leave it.
        for battle in self.combat_move.board.battles:
            if battle.kind is not BattleKind.FIGHT:
                continue
            for piece in self.settled_attackers(battle.site):
                if not self._may_sail_on(piece, battle.site):
                    numbers.add(piece.number)
        return numbers

    def _may_sail_on(self, piece: Piece, place: str) -> bool:
        """Whether the piece is a transport that is free to leave the sea battle there."""
        at_sea = self.combat_move.board.territories[place].water
        return at_sea and self.context.is_transport_free_to_leave(piece, place)

    def joins(self, trip: Trip) -> list[tuple[str, Piece]]:
        """The units that a trip adds to each battle, as pairs of a place and a unit."""
        joining = [(trip.site, piece) for piece in trip.units_joining_battle()]
        if trip.kind is TripKind.LANDING and trip.zone in self.places:
            # The transport is in the sea battle that its landing waits on.
            # If it starts in a battle that must be fought, it is a settled attacker there.
            is_counted_already = trip.stays_put and trip.zone in self.sites
            if not is_counted_already:
                joining.append((trip.zone, trip.leader.piece))
        return joining

    def affects_legality(self, trip: Trip) -> bool:
        """Whether the trip can be illegal, or make another so, though they share no unit."""
        board = self.combat_move.board
        # A landing may need an escort, a bombardment a landing, and airborne troops other troops.
        needs_others = trip.kind is not TripKind.DIRECT
        # A ship may be a landing's escort, and an aircraft may free a deck.
        starts_at_sea = board.territories[trip.leader.origin].water
        # Airborne troops may be allowed only into a battle that this trip begins.
        has_airborne = board.player(self.combat_move.player).airborne is not None
        if needs_others or starts_at_sea or has_airborne:
            return True
        return self.combat_move.affects_aircraft(trip)
