"""Everything of one player's that can be in a place after one combat move.

The *site* is the place that is attacked, and a *beach* is a sea zone that troops land from. A
trip's *leader* may take *partners* along, as a tank takes mechanized infantry on a blitz.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import chain, product
from typing import NamedTuple

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import UnitType
from battlecalc.games.aa.board.trips import Spent, Trip, TripKind


class LoadWeights(NamedTuple):
    """What a hit point and the giving of support are each worth in a load, in pips of attack."""

    hit_point: float
    support: float

    def strength(self, unit_type: UnitType) -> float:
        """The worth of one unit of the type in a transport's load."""
        toughness = self.hit_point * unit_type.hit_points
        support = self.support if unit_type.helps else 0.0  # Artillery helps, for one.
        return unit_type.attack + toughness + support


LOAD_WEIGHTS = (
    LoadWeights(hit_point=1.5, support=0.9),  # An even battle.
    LoadWeights(hit_point=1.5, support=0.0),  # There is nobody left to support.
    LoadWeights(hit_point=0.2, support=0.0),  # Others take the hits, so only fire counts.
    LoadWeights(hit_point=5.0, support=0.9),  # Others bring the fire, so numbers count.
)
"""The best load depends on the battle, so a force is built for each of these."""

STRENGTH_DECIMALS = 6
"""Strengths are rounded to this many decimals, so that a float's error breaks no tie."""


class LoadRank(NamedTuple):
    """How good a transport's load is. The greatest is best, and later fields break ties."""

    strength: float
    zone_preference: int
    troops_left_for_other_ships: float
    """It is higher if the load takes fewer of the troops that other ships could fetch."""
    route_shortness: int


class ForceBuilder:
    """A force to which trips are added for as long as they fit together."""

    def __init__(
        self, combat_move: CombatMove, origins: Collection[str] = (), trips: Iterable[Trip] = ()
    ) -> None:
        """If there are `origins`, only the units in those places are added."""
        self.combat_move = combat_move
        self.origins = origins
        self.trips = list(trips)
        self.spent = Spent()
        for trip in self.trips:
            self.spent.update(trip.stack_of_each_unit())

    def copy(self) -> ForceBuilder:
        return ForceBuilder(self.combat_move, self.origins, self.trips)

    def may_go(self, trip: Trip) -> bool:
        """Whether the trip's units start in the `origins`. An empty transport need not."""
        if not self.origins:
            return True
        starts_there = trip.route[0] in self.origins
        if trip.kind is not TripKind.LANDING:
            return starts_there
        # Troops that are aboard already start where their ship does.
        if trip.aboard and not starts_there:
            return False
        return all(troops.stack.origin in self.origins for troops in trip.boarding)

    def add(self, trip: Trip) -> bool:
        """Add the trip if it fits, and say whether it did."""
        if not (self.may_go(trip) and self.spent.fits(trip)):
            return False
        needs_checking = _depends_on_others(self.combat_move, trip)
        if needs_checking and not self.combat_move.is_legal([*self.trips, trip]):
            return False
        self.trips.append(trip)
        self.spent.update(trip.stack_of_each_unit())
        return True

    def add_all(self, trips: Iterable[Trip]) -> None:
        """Add each trip as often as it fits: those with partners first, then the strongest."""
        for trip in sorted(trips, key=_partners_then_strength):
            while self.add(trip):
                pass

    def add_landings(
        self, site: str, zones: Sequence[str], weights: LoadWeights, most_choice_first: bool
    ) -> None:
        """Give each transport in turn its strongest load, to land from one of the `zones`.

        Of two loads that are as strong, the one that lands from the earlier of `zones` is taken.
        The ship that can reach the fewest stacks of troops loads first. `most_choice_first`
        reverses that order.
        """
        transports = self.combat_move.transports
        troops_in_reach = {
            ship: self._troops_in_reach(ship, zones) for ship in transports.usable_ships_near(site)
        }
        ships_reaching = _count_ships_reaching_each_stack(troops_in_reach)
        rank = partial(
            self._rank_of_load, zones=zones, weights=weights, ships_reaching=ships_reaching
        )

        ships = sorted(
            troops_in_reach, key=lambda ship: len(troops_in_reach[ship]), reverse=most_choice_first
        )
        for ship in ships:
            # A stack of ships is loaded one ship at a time.
            while self.spent.left(ship) > 0:
                escorted = self._zones_needing_no_new_escort()
                landings = transports.trips(ship, site, zones, self.spent, escorted)
                best = max(filter(self.may_go, landings), key=rank, default=None)
                if best is None or not self.add(best):
                    break
                self._send_escort_to_battle()

    def _troops_in_reach(self, ship: Stack, zones: Sequence[str]) -> set[Stack]:
        """The troops that this ship could fetch on its way to one of these zones."""
        troops: set[Stack] = set()
        for voyage in self.combat_move.transports.voyages_to(ship, zones):
            troops.update(voyage.boarding_stops)
        return troops

    def _zones_needing_no_new_escort(self) -> set[str]:
        """The places to which the force already sends an escort, or units that attack there."""
        return {trip.zone for trip in self.trips if trip.escort or trip.kind is TripKind.DIRECT}

    def _send_escort_to_battle(self) -> None:
        """If the last landing's escort sails into a sea battle, make it an attacker there.

        It leaves the landing for a trip of its own, whose site is the sea zone.
        """
        landing = self.trips[-1]
        escort = landing.escort
        if escort is None:
            return
        if escort.stays_put:
            return  # A ship that starts in the zone is in any battle there, and needs no trip.
        if self.combat_move.context.needs_sea_battle(landing.zone):
            self.trips[-1] = landing._replace(escort=None)
            self.trips.append(Trip(landing.zone, escort.route, escort.movers))

    def _rank_of_load(
        self, trip: Trip, zones: Sequence[str], weights: LoadWeights, ships_reaching: Counter[Stack]
    ) -> LoadRank:
        """How good the landing's load is. `ships_reaching` has a count for each stack of troops."""
        strength = 0.0
        for piece in trip.troops():
            strength += weights.strength(self.combat_move.board.type_of(piece))
        # Troops that many ships could fetch are better left to those other ships. If 3 ships can
        # reach a stack, the competition for its only tank is 3/1, and for 1 of its 6 infantry 3/6.
        competition = 0.0
        for troops in trip.boarding:
            competition += ships_reaching[troops.stack] / len(troops.stack.pieces)
        return LoadRank(
            strength=round(strength, STRENGTH_DECIMALS),
            zone_preference=-zones.index(trip.zone),
            troops_left_for_other_ships=-competition,
            route_shortness=-len(trip.route),
        )


def _partners_then_strength(trip: Trip) -> tuple[int, int]:
    """A key that sorts the trips with the most partners first, and then the strongest."""
    # Of two trips with one leader, the one with the stronger partner should get that leader.
    partner_or_lone_unit = trip.movers[-1]
    return -len(trip.movers), -partner_or_lone_unit.unit_type.attack


def _depends_on_others(combat_move: CombatMove, trip: Trip) -> bool:
    """Whether a trip whose units are free may still be illegal beside the force's other trips."""
    # A bombardment needs a landing, and airborne troops may need other troops to attack too.
    needs_company = trip.kind in (TripKind.BOMBARDING, TripKind.AIRBORNE)
    return needs_company or combat_move.affects_aircraft(trip)


def _count_ships_reaching_each_stack(troops_in_reach: Mapping[Stack, set[Stack]]) -> Counter[Stack]:
    """For each stack of troops, the number of ships that could fetch it."""
    ships_reaching = Counter[Stack]()
    for ships, stacks_of_troops in troops_in_reach.items():
        for troops in stacks_of_troops:
            ships_reaching[troops] += len(ships.pieces)
    return ships_reaching


def all_in_forces(
    start: ForceBuilder, site: str, contested: Sequence[str] = ()
) -> list[list[Trip]]:
    """Each different force that sends all it can to the site. They differ in their ships' loads.

    Troops land from zones that need no sea battle, and from the `contested` zones, which do.
    """
    trips = start.combat_move.reach.trips_without_transport(site)
    flights = [trip for trip in trips if trip.leader.unit_type.is_air]
    airborne = [trip for trip in trips if trip.kind is TripKind.AIRBORNE]

    before_landings_and_flights = start.copy()
    before_landings_and_flights.add_all(filter(_goes_by_land_or_sea, trips))

    forces: dict[Hashable, list[Trip]] = {}
    for force in _with_landings(before_landings_and_flights, site, contested):
        # Aircraft are added once the ships have moved, since they may need a carrier's deck.
        force.add_all(flights)
        force.add_all(airborne)
        forces.setdefault(_army_key(force.trips), force.trips)
    return list(forces.values())


def _goes_by_land_or_sea(trip: Trip) -> bool:
    return trip.kind is TripKind.DIRECT and not trip.leader.unit_type.is_air


def _with_landings(
    start: ForceBuilder, site: str, contested: Sequence[str]
) -> Iterator[ForceBuilder]:
    """The force with its landings and their bombardment, once for each different way to load."""
    combat_move = start.combat_move
    sites_landed_on = [landed_on for landed_on, _beach in combat_move.landings_under_way]
    if not (site in sites_landed_on or combat_move.transports.usable_ships_near(site)):
        yield start  # There is no landing to make, nor any to bombard for.
        return

    bombardments = _bombardments_by_beach(combat_move, site)
    # Troops prefer the beach with the heaviest bombardment, and a contested one least.
    beaches_best_first = [*bombardments.keys(), *contested]
    loadings_seen = set()
    for weights, most_choice_first in product(LOAD_WEIGHTS, (False, True)):
        force = start.copy()
        force.add_landings(site, beaches_best_first, weights, most_choice_first)
        # Most ways to load give the same force. Repeats are skipped here, because the caller
        # adds aircraft to each force, which is slow.
        loading = _army_key(force.trips), frozenset(trip.zone for trip in force.trips)
        if loading not in loadings_seen:
            loadings_seen.add(loading)
            force.add_all(chain.from_iterable(bombardments.values()))
            yield force


def _bombardments_by_beach(combat_move: CombatMove, site: str) -> dict[str, list[Trip]]:
    """The zones that need no sea battle, with the ships that can bombard from each.

    The zone with the heaviest bombardment is first, so that troops land from there if they can.
    """
    transports = combat_move.transports
    by_zone = {}
    for zone in transports.beaches(site):
        if not combat_move.context.needs_sea_battle(zone):
            by_zone[zone] = transports.bombardments(site, zone)
    heaviest_first = sorted(by_zone, key=lambda zone: -_firepower(by_zone[zone]))
    return {zone: by_zone[zone] for zone in heaviest_first}


def _firepower(bombardments: list[Trip]) -> int:
    """The total value of the bombardment, if every ship of these trips' stacks goes."""
    ships = [trip.leader for trip in bombardments]
    return sum(ship.unit_type.bombard * len(ship.pieces) for ship in ships)


def _army_key(trips: list[Trip]) -> Hashable:
    """A key that is the same for trips that bring the same units to the same battles."""
    units = []
    for trip in trips:
        for piece in trip.units_joining_battle():
            units.append((trip.site, piece.type, piece.hits, piece.landed))
    return tuple(sorted(units))
