"""Transports: the voyages that end beside a place, and the troops that they pick up on the way."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import chain, islice
from typing import NamedTuple

from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import UnitType
from battlecalc.games.aa.board.reach import Reach
from battlecalc.games.aa.board.routes import SAILING, WALKING, Route
from battlecalc.games.aa.board.trips import Kind, Spent, Trip
from battlecalc.games.aa.rulesets.model import SEA

MOST_VOYAGES, MOST_TYPES, MOST_LOADS = 400, 6, 60
"""For each transport. Beyond these, the longest voyages and the weakest loads are not tried."""


class Voyage(NamedTuple):
    route: Route
    troops: Mapping[Stack, int]
    """Those that can board, each with the first place in the route where they can."""


class Transports:
    def __init__(self, reach: Reach) -> None:
        self.reach, self.context, self.board = reach, reach.context, reach.board
        self.voyages, self._shore = cache(self._voyages), cache(self._troops_beside)
        self.cut_short = False
        """Whether any way to land has been passed over."""

    def beaches(self, site: str) -> list[str]:
        """The zones that a landing there could come from."""
        territories = self.board.territories
        near = () if territories[site].water else territories[site].neighbours
        return [zone for zone in near if territories[zone].water]

    def ships(self, site: str) -> list[Stack]:
        near = (ship for zone in self.beaches(site) for ship in self.reach.near(zone, SEA))
        guests = (s for zone in self.beaches(site) for s in self.context.stacks_in(zone) if s.cargo)
        ships = dict.fromkeys(ship for ship in chain(near, guests) if ship.unit_type.capacity)
        return [ship for ship in ships if ship.piece.unloaded_to in (None, site)]

    def _voyages(self, ship: Stack) -> list[Voyage]:
        """Those that are not merely longer, or past fewer troops, than another to the same zone."""
        routes, start = self.reach.routes, ship.origin
        loads = ship.piece.owner == self.reach.player and not ship.piece.unloaded_to
        found = [Voyage((start,), dict.fromkeys(self._shore(start) if loads else (), 0))]
        best: dict[str, list[Voyage]] = {start: found[:]}
        for route, troops in found:
            here = route[-1]
            stuck = self.context.is_barred(here) or (route[1:] and not self.context.is_clear(here))
            if stuck or len(route) > ship.left or len(found) > MOST_VOYAGES:
                continue
            for zone in self.board.territories[here].neighbours:
                if routes.may_enter(zone, ship.unit_type, SAILING) and routes.may_cross(
                    here, zone, ship.unit_type
                ):
                    more = dict.fromkeys(self._shore(zone), len(route)) | dict(troops)
                    if not any(
                        more.keys() <= other.troops.keys() for other in best.setdefault(zone, [])
                    ):
                        found.append(Voyage((*route, zone), more))
                        best[zone].append(found[-1])
        return found

    def _troops_beside(self, zone: str) -> list[Stack]:
        context, territories = self.context, self.board.territories
        just_declared = all(
            piece.owner in context.new_enemies for piece in context.enemies_in(zone)
        )
        if not (context.is_clear(zone) or just_declared or self.board.rules.loads_in_hostile_seas):
            return []
        return [
            stack
            for name in territories[zone].neighbours
            if not (territories[name].water or context.is_barred(name) or context.is_barred(zone))
            and name not in context.turn.conquered - context.turn.blitzed
            for stack in context.stacks_in(name)
            if stack.unit_type.is_land
            and stack.unit_type.bulk is not None
            and stack.unit_type.can_attack
            if stack.is_unmoved and stack.left >= 1
        ]

    def trips(
        self,
        ship: Stack,
        site: str,
        zones: Sequence[str],
        spent: Spent,
        escorted: Collection[str] = (),
        every_origin: bool = False,
    ) -> Iterator[Trip]:
        """Each way to land troops that are still free, from one of these zones."""

        def may_land(own: UnitType) -> bool:
            able = own.can_attack and own.may_invade_from(ship.unit_type.name)
            return able and self.reach.routes.may_enter(site, own, WALKING)

        player, types = self.reach.player, self.board.type_of
        aboard = tuple(
            piece
            for piece in ship.cargo
            if piece.owner == player and may_land(types(piece))
            if not (piece.boarded and ship.piece.owner != player)
        )
        room = ship.unit_type.capacity - sum([types(piece).bulk or 0 for piece in ship.cargo])
        for route, troops in self.voyages(ship):
            if route[-1] not in zones or self.context.is_barred(route[-1]):
                continue
            escort = None
            if route[-1] not in escorted and self.needs_escort(route[-1]):
                free = [
                    t
                    for t in self.reach.warships_to(site, route[-1])
                    if spent.fits(t) and t.movers[0] is not ship
                ]
                if not (escort := next(iter(free), None)):
                    continue
            waiting = [
                s
                for s in troops
                if spent.left(s) > 0 and s.origin != site and may_land(s.unit_type)
            ]
            loads = list(_loads(waiting, spent, room, every_origin))
            self.cut_short |= len(waiting) > MOST_TYPES or len(loads) > MOST_LOADS or bool(escort)
            for load in loads:
                if load or aboard:
                    boarding = tuple([(stack, troops[stack]) for stack in load])
                    yield Trip(
                        site,
                        route,
                        (ship,),
                        Kind.LANDING,
                        boarding=boarding,
                        aboard=aboard,
                        escort=escort,
                    )

    def needs_escort(self, zone: str) -> bool:
        context, types = self.context, self.board.types
        lurking = any(types[piece.type].ignorable for piece in context.enemies_in(zone))
        warships = [
            p
            for p in context.pieces_in(zone)
            if types[p.type].is_ship and not types[p.type].defenceless
        ]
        return (
            self.board.rules.landings_need_escort and lurking and not any(p.moved for p in warships)
        )


def _loads(
    waiting: list[Stack], spent: Spent, room: int, every_origin: bool
) -> Iterator[list[Stack]]:
    """Every mix of types that fits, the strongest first. Of a type, the nearest board first."""
    by_type: dict[str | Stack, list[Stack]] = {}
    for stack in sorted(waiting, key=lambda stack: (-stack.unit_type.attack, stack.unit_type.name)):
        by_type.setdefault(stack if every_origin else stack.unit_type.name, []).extend(
            [stack] * min(spent.left(stack), max(1, room))
        )
    kinds = list(by_type.values())
    smallest = sorted(kinds, key=lambda units: units[0].unit_type.bulk or 0)[:2]
    kinds = [
        units
        for at, units in enumerate(kinds)
        if at < MOST_TYPES - 2 or units in smallest or not kinds[MOST_TYPES:]
    ]

    def fill(kinds: list[list[Stack]], room: int) -> Iterator[list[Stack]]:
        if not kinds:
            yield []
            return
        bulk = kinds[0][0].unit_type.bulk or 0
        for number in range(min(len(kinds[0]), room // bulk if bulk else room), -1, -1):
            for rest in fill(kinds[1:], room - number * bulk):
                yield kinds[0][:number] + rest

    # With room for many, each type gets a turn to fill the ship.
    every = list(islice(fill(kinds, max(0, room)), MOST_LOADS + 1))
    yield from every
    for first in range(1, len(kinds)) if len(every) > MOST_LOADS else ():
        yield from islice(fill(kinds[first:] + kinds[:first], room), 5)
