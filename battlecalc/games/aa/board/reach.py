"""Who can reach a place by their own movement, or with a partner: on foot, by sea and by air.

A *leader* takes *partners* along: a tank blitzes with mechanized infantry, a truck tows a gun, or
an aircraft lifts paratroopers. *Airborne* troops need no aircraft, and are flown from a base.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache

from battlecalc.games.aa.board.board import Airborne, Board
from battlecalc.games.aa.board.flights import Flights
from battlecalc.games.aa.board.move_context import LAUNCH_CAPACITY, MoveContext, Stack
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.routes import NOWHERE, Gait, Route, Routes
from battlecalc.games.aa.board.trips import Trip, TripKind
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA

ANY_AIRCRAFT = UnitType("", AIR)
"""Airborne troops find their way as an aircraft does."""


class BoardIndex:
    """Facts that take a scan of the whole board, and that no move or battle can change."""

    def __init__(self, board: Board) -> None:
        self.types_with_own_routes = _types_with_own_routes(board)
        self.types: dict[str, set[str]] = defaultdict(set)
        """The types that each player has on the board."""
        self.greatest_bonus = 0
        """The most movement that any base gives."""
        for territory in board.territories.values():
            for piece in territory.pieces:
                self.types[piece.owner].add(piece.type)
        if board.rules.bases_give_movement:
            for unit_type in board.types.values():
                self.greatest_bonus = max([self.greatest_bonus, *unit_type.gives_movement.values()])


def _types_with_own_routes(board: Board) -> set[str]:
    """The types that some terrain bars or stops from blitzing, or that some canal exempts."""
    types: set[str] = set()
    for territory in board.territories.values():
        types |= territory.closed_to | territory.no_blitz
        for canals_to_one_neighbour in territory.canals.values():
            for canal in canals_to_one_neighbour:
                if canal.exempt:
                    types |= canal.exempt
    return types


class Reach:
    """The trips that one player's units could each make, if no other unit moved."""

    def __init__(
        self,
        board: Board,
        player: str,
        index: BoardIndex | None = None,
        scramble: bool = False,
        invaded: Sequence[str] = (),
        non_combat: bool = False,
    ) -> None:
        index = index or BoardIndex(board)
        self.board = board
        self.player = player
        self.context = MoveContext(board, player, scramble, invaded, non_combat)
        self.routes = Routes(self.context, index.types_with_own_routes)
        self.farthest = dict.fromkeys((LAND, SEA, AIR), 0)
        """The longest move that any of the player's units has, by domain."""
        for name in index.types[player]:
            unit_type = board.type_of(Piece(name, player))
            steps = unit_type.movement + index.greatest_bonus
            self.farthest[unit_type.domain] = max(self.farthest[unit_type.domain], steps)
        self.flights = Flights(self.routes, self.farthest[AIR])
        self.near = cache(self._near)
        self.trips_without_transport = cache(self._trips_without_transport)
        self._launch_capacities: dict[str, Stack] = {}

    def _near(self, place: str, domain: str) -> list[Stack]:
        """The player's stacks of one domain that may be near enough to reach the place.

        They are those within the range of its fastest unit of that domain, the nearest first.
        """
        steps = self.farthest[domain]
        if not steps:
            return []
        stacks = list(self.context.stacks_able_to_act(place))
        for name, _ in self.board.within(place, steps):
            stacks += self.context.stacks_able_to_act(name)
        return [stack for stack in stacks if stack.unit_type.domain == domain]

    def route(self, stack: Stack, place: str, gait: Gait) -> Route | None:
        """The stack's shortest route there in this gait, if it has the movement for it."""
        return self.routes.for_stack(stack, place, gait, self.farthest[stack.unit_type.domain])

    def land_route(self, stack: Stack, place: str) -> Route | None:
        """The troops' route there. They blitz through enemy land only if they cannot walk."""
        route = self.route(stack, place, Gait.WALKING)
        if route is None and stack.unit_type.blitzes:
            return self.route(stack, place, Gait.BLITZING)
        return route

    def sea_route(self, ship: Stack, zone: str) -> Route | None:
        """The ship's route there. A submarine passes under enemies only if it has to."""
        route = self.route(ship, zone, Gait.SAILING)
        if route is None and ship.unit_type.sneaks:
            return self.route(ship, zone, Gait.SNEAKING)
        return route

    def _trips_without_transport(self, site: str) -> list[Trip]:
        """Every trip there that needs no transport at sea."""
        at_sea = self.board.territories[site].water
        trips: list[Trip] = []
        for stack in [*self.near(site, SEA if at_sea else LAND), *self.near(site, AIR)]:
            can_move = stack.movement_left > 0 and self.context.may_send(stack.unit_type)
            if stack.origin == site or not can_move:
                continue
            if stack.unit_type.is_air:
                trips += self._by_air(stack, site)
            elif stack.unit_type.is_land:
                trips += self._by_land(stack, site)
            else:
                trips += self._by_sea(stack, site)
        # Airborne troops are flown only in a combat move, and never to a sea zone.
        if not (at_sea or self.context.non_combat):
            trips += self._airborne(site)
        return trips

    def _by_sea(self, ship: Stack, zone: str) -> Iterator[Trip]:
        """The ship's trip there, if it has one. An unarmed transport joins no attack."""
        unit_type = ship.unit_type
        is_unarmed = unit_type.defenceless and not (unit_type.attack or unit_type.defence)
        if is_unarmed and not self.context.non_combat:
            return
        if route := self.sea_route(ship, zone):
            yield Trip(zone, route, (ship,))

    def _by_land(self, stack: Stack, site: str) -> Iterator[Trip]:
        """The stack's march alone, and with each partner that could not get there without it."""
        route = self.land_route(stack, site)
        if route is None:
            return
        yield Trip(site, route, (stack,))
        for other in self.context.stacks_able_to_act(stack.origin):
            if not (other.unit_type.is_land and self.context.may_send(other.unit_type)):
                continue
            # Only a unit that cannot get there alone needs a leader.
            if not self.land_route(other, site):
                room = self._room_for_partners(stack, other, route)
                yield from _with_partners(Trip(site, route, (stack,)), other, room)

    def _room_for_partners(self, leader: Stack, other: Stack, route: Route) -> int:
        """How many units of the `other` stack one leader can take along, on a blitz or in tow."""
        # Mechanized infantry, for one, may blitz only when it is paired with a tank.
        blitzes_beside = leader.unit_type.name in other.unit_type.blitzes_with
        if blitzes_beside and self.route(other, route[-1], Gait.BLITZING) == route:
            return 1
        if not (leader.unit_type.tows and other.unit_type.towable and other.is_unmoved):
            return 0
        # A unit in tow still may not enter terrain that is closed to its type.
        for name in route[1:]:
            if other.unit_type.name in self.board.territories[name].closed_to:
                return 0
        # A leader with no capacity of its own tows a single unit.
        return _room_aboard(leader, other) if leader.unit_type.capacity else 1

    def _by_air(self, stack: Stack, site: str) -> Iterator[Trip]:
        """The stack's flight alone, and with each load of paratroopers."""
        if flight := self.flights.to(site, stack):
            yield flight
        can_take_paratroopers = stack.unit_type.lifts and stack.is_unmoved
        if not (can_take_paratroopers and self.context.is_enemy_land(site)):
            return
        # Paratroopers must drop on the first enemy land that they reach, unless they may go deep.
        gait = Gait.FLYING if self.board.rules.paratroopers_go_deep else Gait.DROPPING
        drop = self.flights.to(site, stack, gait)
        if drop is None:
            return
        for troops in self.context.stacks_able_to_act(stack.origin):
            if self._may_jump(troops, stack, site):
                yield from _with_partners(drop, troops, _room_aboard(stack, troops))

    def _may_jump(self, troops: Stack, aircraft: Stack, site: str) -> bool:
        """Whether these troops are paratroopers that this aircraft may drop on the site."""
        unit_type = troops.unit_type
        is_paratrooper = unit_type.jumps
        is_free_to_attack = troops.is_unmoved and not unit_type.stays_home
        if not (is_paratrooper and is_free_to_attack):
            return False
        if not unit_type.may_invade_from(aircraft.unit_type.name):
            return False
        return self.routes.may_enter(site, unit_type, Gait.WALKING)

    def _airborne(self, site: str) -> Iterator[Trip]:
        """The trips of troops that bases can fly there, round neutrals if they have the range."""
        airborne = self.board.player(self.player).airborne
        if not airborne or not self.context.is_enemy_land(site):
            return
        direct = self._airborne_routes(site, airborne.distance, avoid=NOWHERE)
        round_neutrals = self._airborne_routes(site, airborne.distance, avoid=self.flights.neutrals)
        for origin, direct_route in direct.items():
            capacity = self._launch_capacity(origin, airborne)
            if not capacity.pieces:
                continue  # There is no working base.
            route = round_neutrals.get(origin, direct_route)
            for stack in self.context.stacks_able_to_act(origin):
                if stack.unit_type.name in airborne.types and stack.is_unmoved:
                    yield Trip(site, route, (stack,), TripKind.AIRBORNE, base=capacity)

    def _airborne_routes(self, site: str, steps: int, avoid: frozenset[str]) -> dict[str, Route]:
        """The shortest flight to the site from each other place within `steps`, by that place."""
        # `Routes.to` may also give longer routes, from a search that it remembers.
        routes = self.routes.to(site, ANY_AIRCRAFT, Gait.FLYING, steps, avoid)
        return {origin: route for origin, route in routes.items() if 0 < len(route) - 1 <= steps}

    def _launch_capacity(self, name: str, airborne: Airborne) -> Stack:
        """A made-up stack that has one piece for each unit that the bases there can launch.

        Each airborne trip takes one piece from it, so the bases run out just as real units do.
        """
        if name not in self._launch_capacities:
            capacity = Stack(name, LAUNCH_CAPACITY, movement_left=0, cargo=[])
            for piece in self.board.territories[name].pieces:
                is_friendly = self.context.relation_to(piece.owner).allied
                if is_friendly and not self.board.is_disabled(piece):
                    launches = airborne.bases.get(piece.type, 0)  # It is 0 for all but a base.
                    capacity.pieces += [piece] * launches
            self._launch_capacities[name] = capacity
        return self._launch_capacities[name]

    def warships_to(self, site: str, zone: str) -> list[Trip]:
        """The warships' trips to a zone that a landing comes from, the best to bombard first.

        Of ships that bombard equally, carriers come last, since aircraft may need them elsewhere.
        Every trip is of the kind `BOMBARDING`, even if its ship cannot bombard and only escorts.
        """
        near = self.near(zone, SEA)
        ships = sorted(near, key=lambda ship: (-ship.unit_type.bombard, ship.unit_type.deck))
        trips = []
        for ship in ships:
            is_allys = ship.piece.owner != self.player  # Such a ship only carries our troops.
            if ship.unit_type.defenceless or is_allys:
                continue
            if route := self.sea_route(ship, zone):
                trips.append(Trip(site, route, (ship,), TripKind.BOMBARDING))
        return trips


def _room_aboard(vehicle: Stack, cargo: Stack) -> int:
    """The number of the cargo's units that fit aboard one such aircraft or towing unit."""
    bulk = max(1, cargo.unit_type.bulk or 1)  # A type that has no bulk counts as 1.
    return vehicle.unit_type.capacity // bulk


def _with_partners(trip: Trip, partners: Stack, room: int) -> Iterator[Trip]:
    """The trip with one of the partners, with two, and so on for as many as there is room."""
    for number in range(1, min(room, len(partners.pieces)) + 1):
        taken_along = (partners,) * number
        yield trip._replace(movers=trip.movers + taken_along)
