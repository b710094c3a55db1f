"""Several attacks at once: every trip that could serve one of them.

A *site* is a place that must be attacked. An *optional sea battle* is fought only if a chosen
landing needs its zone cleared. A *place* is either of those.

A *beach* is a sea zone that troops land from, and a landing *waits on* any sea battle in its beach.
`context.under_way` says that the board already has some of this combat move's battles, as a save
made in the middle of the move does.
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
        required_sea_battles = self._sea_battles_that_earlier_landings_wait_on(sites)
        self.sites = list(dict.fromkeys([*sites, *required_sea_battles]))
        """The attacks that must be made."""

        landings = []
        for site in self.sites:
            landings += self._landings(site)
        # A landing from a zone that the enemy holds needs a sea battle there first.
        beaches = dict.fromkeys(trip.zone for trip in landings)
        hostile_beaches = [zone for zone in beaches if self.context.needs_sea_battle(zone)]
        self.optional_sea_battles = [zone for zone in hostile_beaches if zone not in self.sites]
        """The zones that are attacked only if a chosen landing needs them cleared."""

        trips = landings + self._bombardments(landings)
        for place in self.places:
            trips += self._trips_without_transport(place)
        possible = [trip for trip in trips if trip.has_enough_units]
        self.trips = [trip for trip in possible if not self._takes_a_unit_out_of_a_battle(trip)]

    @property
    def places(self) -> list[str]:
        """Everywhere that a battle may be fought."""
        return [*self.sites, *self.optional_sea_battles]

    def _sea_battles_that_earlier_landings_wait_on(self, sites: list[str]) -> list[str]:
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
        """Every possible landing at the site.

        A landing that needs an escort is listed twice: alone, in case another trip brings a warship
        to its beach, and with an escort of its own.
        """
        transports = self.combat_move.transports
        beaches = transports.beaches(site)
        # A beach with a sea battle needs no extra escort: the ships that fight there will do.
        beaches_without_battle = [zone for zone in beaches if not self._has_sea_battle(zone)]
        trips: list[Trip] = []
        for ship in transports.usable_ships_near(site):
            # Alone: no escort is added in a zone that is given as `escorted`.
            trips += transports.every_landing(ship, site, beaches, escorted=beaches)
            # With an escort, where one is needed. With nothing `spent`, any warship is free.
            trips += transports.trips(ship, site, beaches_without_battle, spent=Spent())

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

    def _trips_without_transport(self, place: str) -> list[Trip]:
        """The trips there that need no transport. Aircraft must have somewhere to land."""
        decks = self.combat_move.decks
        trips = self.combat_move.reach.trips_without_transport(place)
        trips = [trip for trip in trips if decks.might_find_deck(trip, self.places)]
        if place in self.optional_sea_battles:
            # A unit there that could still leave joins this battle by a trip that stays put.
            for stack in self.context.stacks_able_to_act(place):
                trips.append(Trip(site=place, route=(place,), movers=(stack,)))
        return trips

    def committed_attackers(self, place: str) -> list[Piece]:
        """The player's units that are in a battle at the place, whichever trips are chosen.

        At a site, that is every attacker that is there already. At an optional sea battle, it is
        only those that cannot leave: the others may be given a trip, to stay or to go elsewhere.
        """
        there_already = self.context.attackers_so_far(place)
        if place not in self.optional_sea_battles:
            return there_already
        able_to_act = self.context.stacks_able_to_act_by_piece_number(place)
        return [piece for piece in there_already if piece.number not in able_to_act]

    def _takes_a_unit_out_of_a_battle(self, trip: Trip) -> bool:
        """Whether the trip takes any unit away from a battle that the unit is already in."""
        stacks = trip.stack_of_each_unit()
        if trip.kind is TripKind.LANDING and trip.stays_put:
            # A transport that unloads where it lies has not left its battle.
            stacks.remove(trip.leader)
        return any(stack.piece.number in self._numbers_held_in_battles for stack in stacks)

    @cached_property
    def _numbers_held_in_battles(self) -> Collection[int]:
        """The numbers of the units that must stay in the battle that they are in."""
        numbers: set[int] = set()
        for site in self.sites:
            numbers.update(piece.number for piece in self.committed_attackers(site))
        if not self.context.under_way:
            return numbers
        # Units must also stay in the battles that the player has begun elsewhere. A transport that
        # can ignore the enemies in one of those may leave it.
        for battle in self.combat_move.board.battles:
            if battle.kind is not BattleKind.FIGHT:
                continue
            for piece in self.committed_attackers(battle.site):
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
            # If it starts in a zone that is a site, `committed_attackers` has counted it already.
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
