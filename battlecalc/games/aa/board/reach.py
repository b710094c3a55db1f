"""Who can reach a place by their own movement, or with a partner: on foot, by sea and by air."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import chain
from math import inf

from battlecalc.games.aa.board.board import Airborne, Board
from battlecalc.games.aa.board.move_context import MoveContext, Stack
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.routes import (
    BLITZING,
    DODGING,
    DROPPING,
    FLYING,
    HOMING,
    SAILING,
    SNEAKING,
    WALKING,
    Route,
    Routes,
)
from battlecalc.games.aa.board.trips import Kind, Trip
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA


class BoardIndex:
    """What is worth knowing of a whole board once, and stays true as battles are won on it."""

    def __init__(self, board: Board) -> None:
        self.particular: set[str] = set()
        self.types: dict[str, set[str]] = defaultdict(set)
        for territory in board.territories.values():
            self.particular |= territory.closed_to | territory.no_blitz
            for canal in chain(*territory.canals.values()):
                self.particular |= canal.exempt or set()
            for piece in territory.pieces:
                self.types[piece.owner].add(piece.type)
        bonuses = [n for own in board.types.values() for n in own.gives_movement.values()]
        self.bonus = max([0, *bonuses]) if board.rules.bases_give_movement else 0


class Reach:
    def __init__(
        self, board: Board, player: str, index: BoardIndex | None = None, scramble: bool = False
    ) -> None:
        index = index or BoardIndex(board)
        self.board, self.player, self.context = board, player, MoveContext(board, player, scramble)
        self.routes = Routes(self.context, index.particular)
        types = [board.type_of(Piece(name, player)) for name in index.types[player]]
        self.farthest = {
            domain: max(
                [own.movement + index.bonus for own in types if own.domain == domain], default=0
            )
            for domain in (LAND, SEA, AIR)
        }
        self.to_battle = cache(self._to_battle)
        self._home = cache(self._landing_place)
        self._stacks = cache(self._stacks_near)
        self._bases: dict[str, Stack] = {}

    def near(self, place: str, domain: str, steps: int | None = None) -> list[Stack]:
        """The stacks that are near enough as the crow flies, the nearest first."""
        return self._stacks(place, domain, self.farthest[domain] if steps is None else steps)

    def _stacks_near(self, place: str, domain: str, steps: int) -> list[Stack]:
        names = (
            [place, *[name for name, _ in self.board.within(place, steps)]]
            if self.farthest[domain]
            else []
        )
        return [
            s
            for name in names
            for s in self.context.stacks_in(name)
            if s.unit_type.domain == domain
        ]

    def route(self, stack: Stack, place: str, *gaits: str) -> Route | None:
        reach = self.farthest[stack.unit_type.domain]
        return next(
            filter(None, (self.routes.for_stack(stack, place, g, reach) for g in gaits)), None
        )

    def sea_route(self, ship: Stack, zone: str) -> Route | None:
        return self.route(ship, zone, SAILING, *([SNEAKING] if ship.unit_type.sneaks else []))

    def _to_battle(self, site: str) -> list[Trip]:
        """Every trip there that needs no transport at sea."""
        water = self.board.territories[site].water
        stacks = [*self.near(site, SEA if water else LAND), *self.near(site, AIR)]
        trips: list[Trip] = []
        for stack in [
            s for s in stacks if s.origin != site and s.unit_type.can_attack and s.left > 0
        ]:
            if stack.unit_type.is_air:
                trips += self._flights(stack, site)
            elif stack.unit_type.is_land:
                trips += self._marches(stack, site)
            elif not self._stays_out(stack) and (route := self.sea_route(stack, site)):
                trips.append(Trip(site, route, (stack,)))
        return trips if water else trips + list(self._airborne(site))

    def _stays_out(self, ship: Stack) -> bool:
        return ship.unit_type.defenceless and not (ship.unit_type.attack or ship.unit_type.defence)

    def _marches(self, stack: Stack, site: str) -> Iterator[Trip]:
        gaits = (WALKING, BLITZING) if stack.unit_type.blitzes else (WALKING,)
        if not (route := self.route(stack, site, *gaits)):
            return
        yield Trip(site, route, (stack,))
        for other in self.context.stacks_in(stack.origin):
            own = other.unit_type
            if not (own.is_land and own.can_attack) or self.route(
                other, site, WALKING, *([BLITZING] if own.blitzes else [])
            ):
                continue
            paired = (
                stack.unit_type.name in own.blitzes_with
                and self.route(other, site, BLITZING) == route
            )
            if paired or (
                stack.unit_type.tows
                and own.towable
                and other.is_unmoved
                and self._admits(route, own)
            ):
                room = (
                    stack.unit_type.capacity // max(1, own.bulk or 1)
                    if stack.unit_type.capacity and not paired
                    else 1
                )
                for number in range(1, min(room, len(other.pieces)) + 1):
                    yield Trip(site, route, (stack, *[other] * number))

    def _admits(self, route: Route, own: UnitType) -> bool:
        return not any(own.name in self.board.territories[name].closed_to for name in route[1:])

    def _flights(self, stack: Stack, site: str) -> Iterator[Trip]:
        """A way round AA guns is taken if it still leaves the aircraft somewhere to land."""
        direct = self._flight(stack, site, FLYING)
        if direct and any(map(self.routes.has_flak, direct.route[1:-1])):
            detour = self._flight(stack, site, DODGING)
            if detour and (detour.spare is None or len(detour.route) == len(direct.route)):
                direct = detour
        yield from filter(None, [direct])
        if not (stack.unit_type.lifts and stack.is_unmoved and self.context.is_enemy_land(site)):
            return
        drop = self._flight(
            stack, site, FLYING if self.board.rules.paratroopers_go_deep else DROPPING
        )
        for other in self.context.stacks_in(stack.origin) if drop else ():
            if (
                drop
                and other.unit_type.jumps
                and other.unit_type.may_invade_from(stack.unit_type.name)
                and other.is_unmoved
                and self.routes.may_enter(site, other.unit_type, WALKING)
            ):
                room = stack.unit_type.capacity // max(1, other.unit_type.bulk or 1)
                for number in range(1, min(room, len(other.pieces)) + 1):
                    yield drop._replace(movers=(stack, *[other] * number))

    def _flight(self, stack: Stack, site: str, gait: str) -> Trip | None:
        if not (route := self.route(stack, site, gait)):
            return None
        spare = stack.left - (len(route) - 1)
        if lands := self.landing_place(site, stack.unit_type, spare):
            return Trip(site, route, (stack,), lands=lands)
        if stack.unit_type.expendable:
            return Trip(site, route, (stack,))
        return (
            None if stack.unit_type.deck_space is None else Trip(site, route, (stack,), spare=spare)
        )

    def landing_place(self, site: str, own: UnitType, spare: float) -> str | None:
        """The nearest land that an aircraft can get home to."""
        place, steps = self._home(site, own.name)
        return place if steps <= spare else None

    def homeward(self, site: str, own: UnitType) -> Iterator[tuple[str, int]]:
        """Where an aircraft can fly on to, the nearest first."""
        for name, route in self.routes.to(site, own, HOMING, self.farthest[AIR]).items():
            if name == site or self.routes.may_enter(name, own, HOMING):
                yield name, len(route) - 1

    def _landing_place(self, site: str, name: str) -> tuple[str | None, float]:
        places = self.homeward(site, self.board.type_of(Piece(name, self.player)))
        return next((each for each in places if self.context.can_land_in(each[0])), (None, inf))

    def _airborne(self, site: str) -> Iterator[Trip]:
        airborne, context = self.board.player(self.player).airborne, self.context
        if not airborne or not context.is_enemy_land(site):
            return
        plane = UnitType("", AIR)
        for name, route in self.routes.to(site, plane, FLYING, airborne.distance).items():
            if (
                1 < len(route) <= airborne.distance + 1
                and (base := self._base(name, airborne)).pieces
            ):
                for stack in context.stacks_in(name):
                    if stack.unit_type.name in airborne.types and stack.is_unmoved:
                        yield Trip(site, route, (stack,), Kind.AIRBORNE, base=base)

    def _base(self, name: str, airborne: Airborne) -> Stack:
        """A stack with a piece for each unit that the bases there can launch."""
        if name not in self._bases:
            self._bases[name] = Stack(name, UnitType(""), 0, [])
            for piece in self.board.territories[name].pieces:
                if self.context.relation_to(piece.owner).allied and not self.board.is_disabled(
                    piece
                ):
                    self._bases[name].pieces += [piece] * airborne.bases.get(piece.type, 0)
        return self._bases[name]

    def warships_to(self, site: str, zone: str) -> list[Trip]:
        """The trips to a zone that a landing comes from, the strongest to bombard first."""
        ships = [
            s
            for s in self.near(zone, SEA)
            if not s.unit_type.defenceless and s.piece.owner == self.player
        ]
        trips = [
            Trip(site, route, (s,), Kind.BOMBARDING)
            for s in ships
            if (route := self.sea_route(s, zone))
        ]
        return sorted(trips, key=lambda trip: -trip.movers[0].unit_type.bombard)
