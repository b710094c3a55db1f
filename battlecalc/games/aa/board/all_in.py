"""Everything of one player's that can be in a place after one combat move."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import chain, product
from typing import NamedTuple

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import UnitType
from battlecalc.games.aa.board.trips import Kind, Spent, Trip


class LoadWeights(NamedTuple):
    """What a hit point and the giving of support are each worth in a load, in pips of attack."""

    hit_point: float
    support: float

    def strength(self, unit_type: UnitType) -> float:
        """The worth of one unit of the type in a transport's load."""
        toughness = self.hit_point * unit_type.hit_points
        return unit_type.attack + toughness + self.support * unit_type.helps


LOAD_WEIGHTS = (
    LoadWeights(hit_point=1.5, support=0.9),  # An even battle.
    LoadWeights(hit_point=1.5, support=0.0),  # There is nobody left to support.
    LoadWeights(hit_point=0.2, support=0.0),  # Others take the hits, so only fire counts.
    LoadWeights(hit_point=5.0, support=0.9),  # Others bring the fire, so numbers count.
)
"""The best load depends on the battle, so a force is built for each of these."""

STRENGTH_DECIMALS = 6
"""Strengths are rounded to this many places, so that a float's error breaks no tie."""


class ForceBuilder:
    """A force to which trips are added for as long as they fit together."""

    def __init__(
        self, combat_move: CombatMove, origins: Collection[str] = (), trips: Iterable[Trip] = ()
    ) -> None:
        """If there are `origins`, only the units in those places are added."""
        self.combat_move = combat_move
        self.origins = origins
        self.trips = list(trips)
        self.spent = Spent(stack for trip in self.trips for stack in trip.uses())

    def copy(self) -> ForceBuilder:
        return ForceBuilder(self.combat_move, self.origins, self.trips)

    def may_go(self, trip: Trip) -> bool:
        """Whether the trip's units are from the origins. Their troops may board any transport."""
        if not self.origins:
            return True
        starts_there = trip.route[0] in self.origins
        if trip.kind is not Kind.LANDING:
            return starts_there
        if trip.aboard and not starts_there:
            return False
        return all(stack.origin in self.origins for stack, _ in trip.boarding)

    def add(self, trip: Trip) -> bool:
        """Add the trip if it fits, and say whether it did."""
        if not (self.may_go(trip) and self.spent.fits(trip)):
            return False
        is_tied = _depends_on_others(self.combat_move, trip)
        if is_tied and not self.combat_move.is_legal([*self.trips, trip]):
            return False
        self.trips.append(trip)
        self.spent.update(trip.uses())
        return True

    def add_all(self, trips: Iterable[Trip]) -> None:
        """Add each trip as often as it fits: those with partners first, then the strongest."""
        for trip in sorted(trips, key=_partners_then_strength):
            while self.add(trip):
                pass

    def add_landings(
        self, site: str, zones: Sequence[str], weights: LoadWeights, reverse: bool
    ) -> None:
        """Give each transport in turn its best load, from the first of these zones that it can.

        The ships with the least choice of troops choose first, or with `reverse` last.
        """
        transports = self.combat_move.transports
        type_of = self.combat_move.board.type_of
        choices = {ship: self._troops_for(ship, zones) for ship in transports.ships(site)}
        # Count the ships that could fetch each stack of troops.
        ships_for = Counter[Stack]()
        for ship, troops in choices.items():
            for stack in troops:
                ships_for[stack] += len(ship.pieces)

        def merit(trip: Trip) -> tuple[float, int, float, int]:
            """A key that ranks loads by strength, and breaks ties first by the order of zones."""
            strength = sum([weights.strength(type_of(piece)) for piece in trip.troops()])
            # Of equal loads, the best leaves the troops that other ships could fetch.
            demand = sum([ships_for[stack] / len(stack.pieces) for stack, _ in trip.boarding])
            preference = -zones.index(trip.zone)
            return round(strength, STRENGTH_DECIMALS), preference, -demand, -len(trip.route)

        for ship in sorted(choices, key=lambda ship: len(choices[ship]), reverse=reverse):
            while self.spent.left(ship) > 0:
                landings = transports.trips(ship, site, zones, self.spent, self._escorted_zones())
                best = max(filter(self.may_go, landings), key=merit, default=None)
                if best is None or not self.add(best):
                    break
                self._send_escort_to_battle()

    def _troops_for(self, ship: Stack, zones: Sequence[str]) -> set[Stack]:
        """The troops that this ship could fetch on its way to one of these zones."""
        found: set[Stack] = set()
        for route, troops in self.combat_move.transports.voyages(ship):
            if route[-1] in zones:
                found.update(troops)
        return found

    def _escorted_zones(self) -> set[str]:
        """The places to which the force sends units already, so that a landing needs no escort."""
        return {trip.zone for trip in self.trips if trip.escort or trip.kind is Kind.DIRECT}

    def _send_escort_to_battle(self) -> None:
        """Give the last landing's escort a trip of its own, if it sails into a sea battle."""
        landing = self.trips[-1]
        escort = landing.escort
        if escort and len(escort.route) > 1 and self.combat_move.context.must_clear(landing.zone):
            self.trips[-1] = landing._replace(escort=None)
            self.trips.append(Trip(landing.zone, escort.route, escort.movers))


def _partners_then_strength(trip: Trip) -> tuple[int, int]:
    """A key that sorts the largest parties first, and then by the attack of their last unit."""
    return -len(trip.movers), -trip.movers[-1].unit_type.attack


def _depends_on_others(combat_move: CombatMove, trip: Trip) -> bool:
    """Whether a trip that has its units may yet be illegal, or make another so."""
    return trip.kind in (Kind.BOMBARDING, Kind.AIRBORNE) or combat_move.binds_aircraft(trip)


def all_in_forces(
    start: ForceBuilder, site: str, contested: Sequence[str] = ()
) -> list[list[Trip]]:
    """The different forces that are all-in. Troops land through the `contested` zones too."""
    combat_move = start.combat_move
    trips = combat_move.reach.to_battle(site)
    flights = [trip for trip in trips if trip.movers[0].unit_type.is_air]
    airborne = [trip for trip in trips if trip.kind is Kind.AIRBORNE]
    direct = [trip for trip in trips if trip.kind is Kind.DIRECT]
    on_the_surface = start.copy()
    on_the_surface.add_all(trip for trip in direct if not trip.movers[0].unit_type.is_air)

    # Only a landing brings a choice of loads, or lets ships bombard.
    bombardments: dict[str, list[Trip]] = {}
    ways_to_load = [(LOAD_WEIGHTS[0], False)]
    has_landing = any(place == site for place, _ in combat_move.landings_under_way)
    if has_landing or combat_move.transports.ships(site):
        # The zones come in the order in which troops should try to land from them.
        bombardments = _bombardments_by_beach(combat_move, site)
        ways_to_load = list(product(LOAD_WEIGHTS, (False, True)))
    beaches = [*bombardments, *contested]

    forces: dict[Hashable, list[Trip]] = {}
    loadings_seen = set()
    for weights, reverse in ways_to_load:
        force = on_the_surface.copy()
        force.add_landings(site, beaches, weights, reverse)
        # Most ways to load come to the same, and finding decks for the aircraft is slow.
        loading = _army(force.trips), frozenset(trip.zone for trip in force.trips)
        if loading in loadings_seen:
            continue
        loadings_seen.add(loading)
        force.add_all(chain.from_iterable(bombardments.values()))
        force.add_all(flights)
        force.add_all(airborne)
        forces.setdefault(_army(force.trips), force.trips)
    return list(forces.values())


def _bombardments_by_beach(combat_move: CombatMove, site: str) -> dict[str, list[Trip]]:
    """The zones that need no sea battle, with the ships that can bombard from each.

    The zone with the heaviest bombardment is first, so that troops land from there if they can.
    """
    transports = combat_move.transports
    found = {}
    for zone in transports.beaches(site):
        if not combat_move.context.must_clear(zone):
            found[zone] = transports.bombardments(site, zone)

    def firepower(zone: str) -> int:
        ships = [trip.movers[0] for trip in found[zone]]
        return sum([ship.unit_type.bombard * len(ship.pieces) for ship in ships])

    return {zone: found[zone] for zone in sorted(found, key=firepower, reverse=True)}


def _army(trips: list[Trip]) -> Hashable:
    """A key that is the same for trips that bring the same units to the same battles."""
    units = []
    for trip in trips:
        for piece in trip.fighters():
            units.append((trip.site, piece.type, piece.hits, piece.landed))
    return tuple(sorted(units))
