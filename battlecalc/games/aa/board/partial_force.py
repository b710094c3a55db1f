"""Cutting a force down to the trips that bring just the units that are wanted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Kind, Trip

Wanted = Counter[tuple[str, int, bool]]
"""A number of units for each type, amount of damage, and whether they come by sea."""


def part_of(
    combat_move: CombatMove, site: str, trips: Sequence[Trip], wanted: Wanted
) -> list[Trip] | None:
    """The part of the trips that brings just these units, by type, damage and whether they land.

    There is none if the units cannot come without others, such as an escort that would bombard.
    """
    part = _PartialForce(combat_move, wanted)
    to_site = [trip for trip in trips if trip.site == site]
    landings = [trip for trip in to_site if trip.kind is Kind.LANDING]
    others = [trip for trip in to_site if trip.kind is not Kind.LANDING]

    # A warship that carries troops and bombards does both in one trip, so it has first choice.
    bombarders_first = sorted(landings, key=lambda trip: trip.movers[0] not in trip.bombarding())
    for landing in bombarders_first:
        others += part.take_landing(landing)
    # The landings that are kept still need their escorts, and their sea battles.
    zones = {trip.zone for trip in part.trips}
    for landing in landings:
        if landing.escort and landing.escort.movers[0] not in landing.bombarding():
            part.take_escort(landing.escort)

    # A ship may bombard only from a zone that some troops still land from.
    landed_from = {zone for place, zone in combat_move.landings_under_way if place == site}
    beaches = zones | landed_from
    allowed = [trip for trip in others if trip.kind is not Kind.BOMBARDING or trip.zone in beaches]
    part.take_others(allowed)
    sea_battles = [trip for trip in trips if trip.site in zones]
    chosen = part.trips + sea_battles
    if part.is_whole() and combat_move.is_legal(chosen):
        return chosen
    return None


class _PartialForce:
    """Trips that are cut down to the units that are still wanted."""

    def __init__(self, combat_move: CombatMove, wanted: Wanted) -> None:
        self.combat_move = combat_move
        self.wanted = wanted.copy()
        self.trips: list[Trip] = []

    def is_whole(self) -> bool:
        """Whether every unit that was wanted has been found a trip."""
        return all(count <= 0 for count in self.wanted.values())

    def _take(self, pieces: Iterable[Piece], landed: bool = False) -> bool:
        """Strike these units off if all of them are wanted, and say whether they were."""
        units = Counter([(piece.type, piece.hits, landed) for piece in pieces])
        if not units <= self.wanted:
            return False
        self.wanted.subtract(units)
        return True

    def take_landing(self, landing: Trip) -> list[Trip]:
        """Take the landing with only those of its troops that are wanted.

        Return a trip for each of its ships that could still bombard, and is not taken with it.
        """
        ship = landing.movers[0]
        could_bombard = []
        if landing.escort and landing.escort.movers[0] in landing.bombarding():
            could_bombard.append(landing.escort)
        bombarders: tuple[Stack, ...] = ()
        if ship in landing.bombarding():
            # This ship cannot land its troops without bombarding, so it must be wanted too.
            landed = False
            if self.wanted[ship.piece.type, ship.piece.hits, landed] <= 0:
                return could_bombard
            bombarders = (ship,)

        aboard = []
        for piece in landing.aboard:
            if self._take([piece], landed=True):
                aboard.append(piece)
        boarding = []
        for stack, stop in landing.boarding:
            if self._take([stack.piece], landed=True):
                boarding.append((stack, stop))
        if aboard or boarding:
            self._take([each.piece for each in bombarders])
            smaller = landing._replace(aboard=tuple(aboard), boarding=tuple(boarding))
            self.trips.append(smaller._replace(escort=None, bombarders=bombarders))
        elif bombarders and (route := self.combat_move.reach.sea_route(ship, landing.zone)):
            # None of its troops is wanted, so the ship may sail there just to bombard.
            could_bombard.append(Trip(landing.site, route, bombarders, Kind.BOMBARDING))
        return could_bombard

    def take_escort(self, escort: Trip) -> None:
        """Give an escort that does not bombard to the first landing taken in its zone."""
        for at, landing in enumerate(self.trips):
            if landing.zone == escort.zone:
                self.trips[at] = landing._replace(escort=escort)
                return

    def take_others(self, trips: list[Trip]) -> None:
        """Take each of these trips that is wanted, with as many of its partners as are."""
        leaders = {trip.movers[0].unit_type.name for trip in trips if len(trip.movers) > 1}

        def urgency(trip: Trip) -> tuple[bool, int, bool]:
            # Partners are kept for those who need them, and aircraft that need no deck go first.
            is_partner = trip.movers[0].unit_type.name in leaders
            return is_partner, -len(trip.movers), trip.spare is not None

        for trip in sorted(trips, key=urgency):
            # Try the whole party first, and then with one partner fewer each time.
            for size in range(len(trip.movers), 0, -1):
                movers = trip.movers[:size]
                if self._take([stack.piece for stack in movers]):
                    self.trips.append(trip._replace(movers=movers))
                    break
