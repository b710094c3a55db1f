"""Cutting a force down to the trips that bring just the units that are wanted.

A trip's *leader* is its main unit, such as a transport or a tank, and may take *partners* along.
A landing's *zone*, or *beach*, is the sea zone that it comes from. Its *escort* is a warship that
goes with it because of an enemy submarine there.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from functools import partial

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Trip, TripKind

Wanted = Counter[tuple[str, int, bool]]
"""A number of units for each type, amount of damage, and whether they come by sea."""


def part_of(
    combat_move: CombatMove, site: str, trips: Sequence[Trip], wanted: Wanted
) -> list[Trip] | None:
    """The part of the trips that brings just these units, by type, damage and whether they land.

    There is none if the units cannot come without others, such as an escort that would bombard.
    """
    to_site = [trip for trip in trips if trip.site == site]
    landings = [trip for trip in to_site if trip.kind is TripKind.LANDING]
    others = [trip for trip in to_site if trip.kind is not TripKind.LANDING]

    part = _PartialForce(combat_move, site, wanted)
    part.take_landings(landings)
    landing_zones = {trip.zone for trip in part.trips}  # So far, it has only landings.
    part.take_others(others)

    # The landings that are kept still need their sea battles.
    sea_battles = [trip for trip in trips if trip.site in landing_zones]
    chosen = part.trips + sea_battles
    if part.has_all_wanted() and combat_move.is_legal(chosen):
        return chosen
    return None


class _PartialForce:
    """Trips that are cut down to the units that are still wanted."""

    def __init__(self, combat_move: CombatMove, site: str, wanted: Wanted) -> None:
        self.combat_move = combat_move
        self.site = site
        self.wanted = wanted.copy()
        self.trips: list[Trip] = []
        self._optional_bombardments: list[Trip] = []
        """Ships split off from their landings. `take_others` sends each one if it is wanted."""

    def has_all_wanted(self) -> bool:
        """Whether every unit that was wanted has been found a trip."""
        return all(count <= 0 for count in self.wanted.values())

    def _strike_off_if_wanted(self, pieces: Iterable[Piece], landed: bool = False) -> bool:
        """Strike these units off if all of them are wanted, and say whether they were."""
        units = Counter([(piece.type, piece.hits, landed) for piece in pieces])
        if not units <= self.wanted:
            return False
        self.wanted.subtract(units)
        return True

    def take_landings(self, landings: Sequence[Trip]) -> None:
        """Take the landings that have wanted troops, with the escorts that they still need."""
        # A warship that carries troops and bombards does both in one trip, so it has first choice
        # of the wanted troops.
        for landing in sorted(landings, key=_ship_bombards, reverse=True):
            # An escort that bombards is part of the battle, so it goes only if it is wanted.
            if landing.escort and _escort_bombards(landing):
                self._optional_bombardments.append(landing.escort)
            if _ship_bombards(landing):
                self._take_landing_from_bombarding_ship(landing)
            else:
                self._take_landing_from_transport(landing)
        self._restore_escorts_that_do_not_bombard(landings)

    def _take_landing_from_transport(self, landing: Trip) -> None:
        """Take the landing, without its escort, and with only the troops that are wanted."""
        smaller = self._strike_off_troops(landing)
        if smaller.troops():
            self.trips.append(smaller._replace(escort=None, bombarders=()))

    def _take_landing_from_bombarding_ship(self, landing: Trip) -> None:
        """Take the landing with only its wanted troops, provided that its ship is wanted too."""
        ship = landing.leader
        if not self._wants_ship(ship.piece):
            return  # This ship cannot land its troops without bombarding.
        smaller = self._strike_off_troops(landing)
        if smaller.troops():
            self._strike_off_if_wanted([ship.piece])
            self.trips.append(smaller._replace(escort=None, bombarders=(ship,)))
        else:
            # None of its troops is wanted, so the ship may sail there just to bombard.
            self._offer_bombardment(ship, landing.zone)

    def _restore_escorts_that_do_not_bombard(self, original_landings: Sequence[Trip]) -> None:
        """Give each such escort to a landing that was taken in its zone, even another ship's.

        These escorts are no part of the battle, so they need not be among the wanted units.
        """
        for landing in original_landings:
            if landing.escort and not _escort_bombards(landing):
                self._take_escort(landing.escort)

    def _offer_bombardment(self, ship: Stack, zone: str) -> None:
        """Let `take_others` send the ship to bombard from the zone, if it has a route there."""
        if route := self.combat_move.reach.sea_route(ship, zone):
            self._optional_bombardments.append(Trip(self.site, route, (ship,), TripKind.BOMBARDING))

    def _wants_ship(self, ship: Piece) -> bool:
        landed = False  # Only troops land.
        return self.wanted[ship.type, ship.hits, landed] > 0

    def _strike_off_troops(self, landing: Trip) -> Trip:
        """Strike off the landing's troops that are wanted, and return it with only those."""
        aboard = []
        for piece in landing.aboard:
            if self._strike_off_if_wanted([piece], landed=True):
                aboard.append(piece)
        boarding = []
        for troops in landing.boarding:
            if self._strike_off_if_wanted([troops.stack.piece], landed=True):
                boarding.append(troops)
        return landing._replace(aboard=tuple(aboard), boarding=tuple(boarding))

    def _take_escort(self, escort: Trip) -> None:
        """Give the escort to the first landing that has been taken in its zone."""
        for index, landing in enumerate(self.trips):
            if landing.zone == escort.zone:
                self.trips[index] = landing._replace(escort=escort)
                return

    def take_others(self, trips: list[Trip]) -> None:
        """After the landings, take each other trip that is wanted."""
        beaches = self._beaches()
        allowed = []
        for trip in [*trips, *self._optional_bombardments]:
            # A ship may bombard only from a zone that some troops still land from.
            if trip.kind is not TripKind.BOMBARDING or trip.zone in beaches:
                allowed.append(trip)

        leading_types = {trip.leader.unit_type.name for trip in allowed if trip.has_partners}
        for trip in sorted(allowed, key=partial(_order_of_taking, leading_types)):
            self._take_largest_party(trip)

    def _beaches(self) -> set[str]:
        """The zones that troops land from, in the landings taken or in those made before."""
        beaches = {trip.zone for trip in self.trips}
        for site, zone in self.combat_move.landings_under_way:
            if site == self.site:
                beaches.add(zone)
        return beaches

    def _take_largest_party(self, trip: Trip) -> None:
        """Take the trip with as many of its partners as are wanted, if its leader is."""
        for size in range(len(trip.movers), 0, -1):
            movers = trip.movers[:size]
            if self._strike_off_if_wanted([stack.piece for stack in movers]):
                self.trips.append(trip._replace(movers=movers))
                return


def _ship_bombards(landing: Trip) -> bool:
    return landing.leader in landing.bombarding()


def _escort_bombards(landing: Trip) -> bool:
    return landing.escort is not None and landing.escort.leader in landing.bombarding()


def _order_of_taking(leading_types: set[str], trip: Trip) -> tuple[bool, int, bool]:
    """A sort key for trips. The `leading_types` take partners along, as a tank does in a blitz."""
    return (
        # Tanks go last, so that they bring only the mechanized infantry that could not come alone.
        trip.leader.unit_type.name in leading_types,
        # A tank with a partner goes before a tank by itself.
        -len(trip.movers),
        # An aircraft that can get back to land goes before one that needs a carrier.
        trip.needs_deck,
    )
