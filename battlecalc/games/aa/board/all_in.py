"""Everything of one player's that can be in a place after one combat move."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Hashable, Iterable, Sequence
from itertools import product

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.trips import Kind, Spent, Trip

LOAD_WEIGHTS = (1.5, 0.9), (1.5, 0.0), (0.2, 0.0), (5.0, 0.9)
"""What a load may be chosen for: the worth of a hit point, and of support, against one pip."""


class ForceBuilder:
    """Trips that are added for as long as they fit together."""

    def __init__(
        self, combat_move: CombatMove, origins: Collection[str] = (), trips: Iterable[Trip] = ()
    ) -> None:
        self.combat_move, self.origins, self.trips = combat_move, origins, list(trips)
        self.spent = Spent(stack for trip in self.trips for stack in trip.uses())

    def copy(self) -> ForceBuilder:
        return ForceBuilder(self.combat_move, self.origins, self.trips)

    def may_go(self, trip: Trip) -> bool:
        """Troops from the chosen origins may board any transport."""
        if not self.origins:
            return True
        if trip.kind != Kind.LANDING:
            return trip.route[0] in self.origins
        own = not trip.aboard or trip.route[0] in self.origins
        return own and all(stack.origin in self.origins for stack, _ in trip.boarding)

    def add(self, trip: Trip) -> bool:
        tied = (
            trip.spare is not None
            or trip.kind in (Kind.BOMBARDING, Kind.AIRBORNE)
            or trip.movers[0].unit_type.deck
        )
        if not (self.may_go(trip) and self.spent.fits(trip)) or (
            tied and not self.combat_move.is_legal([*self.trips, trip])
        ):
            return False
        self.trips.append(trip)
        self.spent.update(trip.uses())
        return True

    def add_all(self, trips: Iterable[Trip]) -> None:
        """Those with partners first, then the strongest."""
        for trip in sorted(trips, key=lambda t: (-len(t.movers), -t.movers[-1].unit_type.attack)):
            while self.add(trip):
                pass

    def add_landings(
        self, site: str, zones: Sequence[str], taste: tuple[float, float], reverse: bool
    ) -> None:
        """Each transport in turn takes its best load, from the first of these zones that it can."""
        transports, types = self.combat_move.transports, self.combat_move.board.type_of
        shores = {
            ship: {
                stack: 0
                for route, troops in transports.voyages(ship)
                if route[-1] in zones
                for stack in troops
            }
            for ship in transports.ships(site)
        }
        rivals = Counter(
            [stack for ship, troops in shores.items() for stack in troops for _ in ship.pieces]
        )

        def merit(trip: Trip) -> tuple[float, int, float, int]:
            troops = [types(piece) for piece in trip.fighters() if piece.landed]
            strength = sum(
                [own.attack + taste[0] * own.hit_points + taste[1] * own.helps for own in troops]
            )
            wanted = sum([rivals[stack] / len(stack.pieces) for stack, _ in trip.boarding])
            return round(strength, 6), -zones.index(trip.zone), -wanted, -len(trip.route)

        for ship in sorted(shores, key=lambda ship: len(shores[ship]), reverse=reverse):
            while self.spent.left(ship) > 0:
                escorted = {
                    trip.zone for trip in self.trips if trip.escort or trip.kind == Kind.DIRECT
                }
                loads = filter(
                    self.may_go, transports.trips(ship, site, zones, self.spent, escorted)
                )
                if not ((best := max(loads, key=merit, default=None)) and self.add(best)):
                    break


def all_in_forces(
    start: ForceBuilder, site: str, contested: Sequence[str] = ()
) -> list[list[Trip]]:
    """The different forces that are all-in. Troops land through the `contested` zones too."""
    combat_move = start.combat_move
    trips, first = combat_move.reach.to_battle(site), start.copy()
    first.add_all(
        trip for trip in trips if trip.kind == Kind.DIRECT and not trip.movers[0].unit_type.is_air
    )
    zones = [
        zone
        for zone in combat_move.transports.beaches(site)
        if not combat_move.context.must_clear(zone)
    ]
    ships = combat_move.transports.ships(site)
    shelling = {
        zone: [
            t for t in combat_move.reach.warships_to(site, zone) if t.movers[0].unit_type.bombard
        ]
        for zone in zones
        if ships and combat_move.context.may_bombard_from(zone)
    }
    zones.sort(
        key=lambda zone: (
            -sum(
                [
                    t.movers[0].unit_type.bombard * len(t.movers[0].pieces)
                    for t in shelling.get(zone, ())
                ]
            )
        )
    )
    found: dict[Hashable, list[Trip]] = {}
    landed = set()
    for taste, reverse in (
        product(LOAD_WEIGHTS, (False, True)) if ships else [(LOAD_WEIGHTS[0], False)]
    ):
        force = first.copy()
        force.add_landings(site, [*zones, *contested], taste, reverse)
        if (key := (_army(force.trips), frozenset(t.zone for t in force.trips))) in landed:
            continue
        landed.add(key)
        force.add_all(trip for zone in zones for trip in shelling.get(zone, ()))
        force.add_all(trip for trip in trips if trip.movers[0].unit_type.is_air)
        force.add_all(trip for trip in trips if trip.kind == Kind.AIRBORNE)
        found.setdefault(_army(force.trips), force.trips)
    return list(found.values())


def _army(trips: list[Trip]) -> Hashable:
    return tuple(
        sorted([(trip.site, p.type, p.hits, p.landed) for trip in trips for p in trip.fighters()])
    )


def part_of(
    combat_move: CombatMove,
    site: str,
    trips: Sequence[Trip],
    wanted: Counter[tuple[str, int, bool]],
) -> list[Trip] | None:
    """Those of the trips that bring just these units, by type, damage and whether they land."""
    wanted, chosen = wanted.copy(), []

    def take(pieces: Iterable[Piece], landed: bool = False) -> bool:
        needs = Counter([(piece.type, piece.hits, landed) for piece in pieces])
        if enough := needs <= wanted:
            wanted.subtract(needs)
        return enough

    ours = [trip for trip in trips if trip.site == site]
    for trip in [each for each in ours if each.kind == Kind.LANDING]:
        aboard = tuple([piece for piece in trip.aboard if take([piece], True)])
        boarding = tuple([each for each in trip.boarding if take([each[0].piece], True)])
        if aboard or boarding:
            chosen.append(trip._replace(aboard=aboard, boarding=boarding))
            take(trip.escort.fighters() if trip.escort else ())
    zones = {trip.zone for trip in chosen}
    others = [
        t for t in ours if t.kind != Kind.LANDING and (t.kind != Kind.BOMBARDING or t.zone in zones)
    ]
    leaders = {trip.movers[0].unit_type.name for trip in others if trip.movers[1:]}
    # Partners are kept for those who need them, and aircraft that need no deck go first.
    for trip in sorted(
        others,
        key=lambda t: (t.movers[0].unit_type.name in leaders, -len(t.movers), t.spare is not None),
    ):
        for size in range(len(trip.movers), 0, -1):
            if take(stack.piece for stack in trip.movers[:size]):
                chosen.append(trip._replace(movers=trip.movers[:size]))
                break
    chosen += [trip for trip in trips if trip.site in zones]
    return chosen if not +wanted and combat_move.is_legal(chosen) else None
