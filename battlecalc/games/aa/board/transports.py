"""Transports: the voyages that end beside a place, and the troops that they pick up on the way.

The *site* is the land that troops are taken to, and a *beach* is a sea zone beside it. A zone is
*clear* if ships may ignore every enemy in it. `spent` counts the units that other trips have
taken. A unit's *bulk* is the room that it takes aboard.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.reach import Reach
from battlecalc.games.aa.board.routes import Gait, Route
from battlecalc.games.aa.board.trips import Boarding, Spent, Trip, TripKind
from battlecalc.games.aa.rulesets.model import SEA

# The limits are for each transport. Ordinary maps stay within them, and they keep one with fast,
# roomy ships and dozens of types from taking minutes.
MOST_VOYAGES = 400
"""Beyond this many, the longest voyages are not tried."""
MOST_TYPES = 6
"""Beyond this many, only the strongest types of troops are tried, and the smallest."""
SMALLEST_TYPES = 2
"""The number of those that are tried for being small, since they fill the room that is left."""
MOST_LOADS = 60
"""Beyond this many, the weakest loads are not tried."""
LOADS_LED_BY_A_TYPE = 5
"""The loads that are then tried for each weaker type, with that type boarding first."""

ANY_SHIP = UnitType("", SEA)
"""Troops may board in a non-combat move only where a ship might stop."""


class Voyage(NamedTuple):
    """A route that a transport can sail, and the troops along it."""

    route: Route
    boarding_stops: Mapping[Stack, int]
    """The troops that can board, each with the index in the route where they first can."""


class Transports:
    """The landings that one player can make in a move, be they attacks or not."""

    def __init__(self, reach: Reach) -> None:
        self.reach = reach
        self.context = reach.context
        self.board = reach.board
        self.voyages = cache(self._voyages)
        self._troops_beside = cache(self._find_troops_beside)
        self.cut_short = False
        """Whether a limit on the search has left out any way to land, so that no best is proven."""

    def beaches(self, site: str) -> list[str]:
        """The zones that a landing there could come from."""
        territories = self.board.territories
        if territories[site].water:
            return []
        return [zone for zone in territories[site].neighbours if territories[zone].water]

    def usable_ships_near(self, site: str) -> list[Stack]:
        """The ships that can carry troops, and may be near enough to land them there."""
        beaches = self.beaches(site)
        near: list[Stack] = []
        for zone in beaches:
            near += self.reach.near(zone, SEA)
        for zone in beaches:
            # `reach.near` finds nothing for a player who has no ships, but that player may still
            # have troops aboard an ally's ship.
            near += [ship for ship in self.context.stacks_able_to_act(zone) if ship.cargo]
        return [
            ship
            for ship in dict.fromkeys(near)
            if ship.unit_type.capacity and self.context.may_unload(ship.piece, site)
        ]

    def bombardments(self, site: str, zone: str) -> list[Trip]:
        """The trips of the ships that can bombard the site from this zone, the strongest first."""
        if not self.context.may_bombard_from(zone):
            return []
        trips = self.reach.warships_to(site, zone)
        return [trip for trip in trips if self.context.adds_bombardment(trip.leader, site)]

    def _voyages(self, ship: Stack) -> list[Voyage]:
        """The voyages that the ship can make, the shortest first.

        A longer way to a zone is kept only if it passes troops that each shorter way misses.
        """
        start = ship.origin
        at_anchor = Voyage((start,), dict.fromkeys(self._troops_for(ship, start), 0))
        voyages = [at_anchor]
        ending_in = {start: [at_anchor]}
        # This is a breadth-first search: the list grows as it is read.
        for route, stops_so_far in voyages:
            if len(voyages) > MOST_VOYAGES:
                self.cut_short = True
                break
            for zone in self._next_zones(ship, route):
                new_stop = len(route)  # The index that `zone` will have in the longer route.
                stops = dict.fromkeys(self._troops_for(ship, zone), new_stop)
                stops.update(stops_so_far)  # Troops that were passed before keep their first stop.
                earlier = ending_in.setdefault(zone, [])
                adds_no_troops = any(stops.keys() <= old.boarding_stops.keys() for old in earlier)
                if not adds_no_troops:
                    voyage = Voyage((*route, zone), stops)
                    voyages.append(voyage)
                    earlier.append(voyage)
        return voyages

    def _troops_for(self, ship: Stack, zone: str) -> list[Stack]:
        """The troops that this ship could pick up in the zone: none if it may not load at all."""
        return self._troops_beside(zone) if self.context.may_load(ship.piece) else []

    def voyages_to(self, ship: Stack, zones: Collection[str]) -> list[Voyage]:
        """The ship's voyages that end in one of these zones."""
        return [voyage for voyage in self.voyages(ship) if voyage.route[-1] in zones]

    def _next_zones(self, ship: Stack, route: Route) -> list[str]:
        """The zones that a ship can sail on to, when it has come by this route."""
        here = route[-1]
        steps_taken = len(route) - 1
        if steps_taken + 1 > ship.movement_left or self.context.is_barred(here):
            return []
        if steps_taken and not self.context.is_clear(here):
            return []  # A ship may leave the hostile zone that it starts in, but no other.
        zones = self.reach.routes.next_places(here, ship.unit_type, Gait.SAILING)
        if self.context.non_combat:  # It may begin no battle.
            return [zone for zone in zones if self.context.is_clear(zone)]
        return zones

    def _find_troops_beside(self, zone: str) -> list[Stack]:
        """The troops that could board a transport in this zone."""
        if not self._may_load_in(zone):
            return []
        territories = self.board.territories
        # Troops that have taken land this turn stay there, unless they blitzed it.
        fought_for = self.context.turn.conquered - self.context.turn.blitzed
        troops = []
        for name in territories[zone].neighbours:
            if territories[name].water or self.context.is_barred(name) or name in fought_for:
                continue
            troops += [
                stack for stack in self.context.stacks_able_to_act(name) if self._can_board(stack)
            ]
        return troops

    def _can_board(self, stack: Stack) -> bool:
        """Whether these are troops that a ship can carry, and that have yet to move."""
        unit_type = stack.unit_type
        is_portable = unit_type.is_land and unit_type.bulk is not None
        is_ready = stack.is_unmoved and stack.movement_left >= 1
        return is_portable and is_ready and self.context.may_send(unit_type)

    def _may_load_in(self, zone: str) -> bool:
        """Whether troops may board a transport in this zone. As a rule, enemies there forbid it."""
        context = self.context
        if context.is_barred(zone):
            return False
        if context.non_combat:
            return context.is_clear(zone) and self.reach.routes.may_stop((zone,), ANY_SHIP)
        if self.board.rules.loads_in_hostile_seas or context.is_clear(zone):
            return True
        # The ships of a power on which war was declared only this turn do not stop the loading.
        return all(piece.owner in context.new_enemies for piece in context.enemies_in(zone))

    def trips(
        self,
        ship: Stack,
        site: str,
        zones: Sequence[str],
        spent: Spent,
        escorted: Collection[str] = (),
        every_origin: bool = False,
    ) -> Iterator[Trip]:
        """Each way for this ship to land troops that are still free, from one of these zones.

        A landing brings an escort if it needs one, except in the zones that are `escorted` already.
        With `every_origin`, loads also differ by where their troops come from. If any escort or
        load may have gone untried, `cut_short` is set.
        """
        aboard = self.ready_to_land(ship, site)
        for route, boarding_stops in self.voyages_to(ship, zones):
            zone = route[-1]
            if self.context.is_barred(zone):
                continue
            escort = None
            if self._must_bring_escort(ship, zone, escorted):
                escort = self._free_escort(site, zone, spent)
                if escort is None:
                    continue  # No warship can come, so the enemy submarine forbids this landing.
                self.cut_short = True  # Only the strongest escort is tried.
            bombarders = self._ships_that_also_bombard(ship, escort, site, zone)

            troops_passed = boarding_stops.keys()
            for load in self._loads_for(ship, site, troops_passed, spent, every_origin):
                if not (load or aboard):
                    continue  # An empty ship lands nobody.
                boarding = tuple([Boarding(stack, boarding_stops[stack]) for stack in load])
                yield Trip(
                    site,
                    route,
                    (ship,),
                    TripKind.LANDING,
                    boarding=boarding,
                    aboard=aboard,
                    escort=escort,
                    bombarders=bombarders,
                )

    def _must_bring_escort(self, ship: Stack, zone: str, escorted: Collection[str]) -> bool:
        """Whether the ship needs a warship with it to land troops from this zone."""
        # The player's warship that carries troops is its own escort.
        is_warship = not ship.unit_type.defenceless and ship.piece.owner == self.reach.player
        return not is_warship and zone not in escorted and self.needs_escort(zone)

    def every_landing(
        self, ship: Stack, site: str, zones: Sequence[str], escorted: Collection[str] = ()
    ) -> Iterator[Trip]:
        """Every landing that the ship could make if no other trip took troops. Some repeat."""
        # Loads that differ by where their troops start are so many that a limit may cut them
        # short. So the few that differ by type are given first, to be sure of them.
        yield from self.trips(ship, site, zones, Spent(), escorted)
        yield from self.trips(ship, site, zones, Spent(), escorted, every_origin=True)

    def _loads_for(
        self, ship: Stack, site: str, troops: Iterable[Stack], spent: Spent, every_origin: bool
    ) -> list[list[Stack]]:
        """The loads that the ship could make of those troops that are free, and may land there.

        With `every_origin`, infantry from two territories make two loads, and otherwise one.
        """
        waiting = []
        for stack in troops:
            if stack.origin == site:
                continue  # These troops are there already.
            if spent.left(stack) > 0 and self.may_land(stack.unit_type, ship, site):
                waiting.append(stack)
        waiting.sort(key=self._strongest_first)
        loads = _loads(waiting, spent, self.room_on(ship), every_origin)
        # `_loads` tries at most `MOST_TYPES` queues, and makes at most one queue for each stack.
        may_have_skipped_troops = len(waiting) > MOST_TYPES
        has_skipped_loads = len(loads) > MOST_LOADS
        if may_have_skipped_troops or has_skipped_loads:
            self.cut_short = True
        return loads

    def room_on(self, ship: Stack) -> int:
        """The capacity that the ship has left, beside the troops that are aboard."""
        taken = sum([self.board.type_of(piece).room_as_cargo for piece in ship.cargo])
        return ship.unit_type.capacity - taken

    def _strongest_first(self, troops: Stack) -> tuple[int, str]:
        """A key that sorts troops by their attack or, after the battles, by their defence."""
        unit_type = troops.unit_type
        strength = unit_type.defence if self.context.non_combat else unit_type.attack
        return -strength, unit_type.name

    def ready_to_land(self, ship: Stack, site: str) -> tuple[Piece, ...]:
        """The player's troops that are aboard already, and may land there."""
        player = self.reach.player
        troops = []
        for piece in ship.cargo:
            # Troops may not board an ally's transport and leave it in one turn.
            must_wait = piece.boarded and ship.piece.owner != player
            if piece.owner != player or must_wait:
                continue
            if self.may_land(self.board.type_of(piece), ship, site):
                troops.append(piece)
        return tuple(troops)

    def may_land(self, unit_type: UnitType, ship: Stack, site: str) -> bool:
        """Whether troops of the type may go ashore there from this ship."""
        routes = self.reach.routes
        if self.context.non_combat:
            may_enter = routes.may_enter(site, unit_type, Gait.WALKING)
            return may_enter and routes.may_stop((site,), unit_type)
        return (
            unit_type.can_attack
            and unit_type.may_invade_from(ship.unit_type.name)
            and routes.may_enter(site, unit_type, Gait.WALKING)
        )

    def _free_escort(self, site: str, zone: str, spent: Spent) -> Trip | None:
        """The trip of the first warship that can reach the zone and is not yet spent."""
        for trip in self.reach.warships_to(site, zone):
            if spent.fits(trip):
                return trip
        return None

    def _ships_that_also_bombard(
        self, ship: Stack, escort: Trip | None, site: str, zone: str
    ) -> tuple[Stack, ...]:
        """The ships of one landing that bombard the site as well.

        There are two at most: the `ship` with the troops, if it can bombard, and its `escort`.
        """
        if not self.context.may_bombard_from(zone):
            return ()
        ships = [ship]
        if escort:
            ships += escort.movers
        return tuple([stack for stack in ships if self.context.adds_bombardment(stack, site)])

    def needs_escort(self, zone: str) -> bool:
        """Whether an enemy submarine there forbids a landing, until a warship is sent."""
        types = self.board.types
        if self.context.non_combat or not self.board.rules.landings_need_escort:
            return False
        # A submarine is known by the fact that ships may sail past it.
        has_submarine = any(types[piece.type].ignorable for piece in self.context.enemies_in(zone))
        if not has_submarine:
            return False
        for piece in self.context.pieces_in(zone):
            unit_type = types[piece.type]
            # A warship there is an escort once it has moved. Until then it might go elsewhere.
            if unit_type.is_ship and not unit_type.defenceless and piece.moved:
                return False
        return True


def _loads(waiting: list[Stack], spent: Spent, room: int, every_origin: bool) -> list[list[Stack]]:
    """The loads of the waiting troops that fit the room, such as `[tank, infantry]` and `[]`."""
    queues = _worth_trying(_boarding_queues(waiting, spent, room, every_origin))
    free_room = max(0, room)  # Even an overloaded ship must get the empty load.
    # One load over the limit is asked for, to learn whether there are too many.
    loads = list(islice(_loads_that_fit(queues, free_room), MOST_LOADS + 1))
    if len(loads) > MOST_LOADS:
        # The list was cut short, so it favours the first type. Let each other type lead a few.
        for first in range(1, len(queues)):
            rotated = queues[first:] + queues[:first]
            loads += islice(_loads_that_fit(rotated, free_room), LOADS_LED_BY_A_TYPE)
    return loads


def _boarding_queues(
    waiting: list[Stack], spent: Spent, room: int, every_origin: bool
) -> list[list[Stack]]:
    """The free troops in queues: one for each type or, with `every_origin`, one for each stack.

    With 2 infantry in Java and 1 in Bali, the infantry's queue is `[Java, Java, Bali]`.
    """
    # No more than `room` units of a stack can board. But 1 is always listed, so no queue is empty.
    most_of_a_stack = max(1, room)
    queue_of: dict[str | Stack, list[Stack]] = {}
    for stack in waiting:
        key = stack if every_origin else stack.unit_type.name
        queue = queue_of.setdefault(key, [])
        queue += [stack] * min(spent.left(stack), most_of_a_stack)
    return list(queue_of.values())


def _worth_trying(queues: list[list[Stack]]) -> list[list[Stack]]:
    """The queues of the strongest troops and of the smallest, if there are too many to try all.

    `queues` must have the strongest first.
    """
    if len(queues) <= MOST_TYPES:
        return queues
    strongest = queues[: MOST_TYPES - SMALLEST_TYPES]
    smallest = sorted(queues, key=lambda queue: queue[0].unit_type.room_as_cargo)[:SMALLEST_TYPES]
    return [queue for queue in queues if queue in strongest or queue in smallest]


def _loads_that_fit(queues: list[list[Stack]], room: int) -> Iterator[list[Stack]]:
    """Every load that fits the room. Each queue is troops of one type, in the order they board.

    The loads with the most from the first queue come first.
    """
    if not queues:
        yield []
        return
    first, *others = queues
    bulk = first[0].unit_type.room_as_cargo
    most_that_fit = min(len(first), room // max(1, bulk))  # A bulk of 0 cannot be a divisor.
    for number in range(most_that_fit, -1, -1):
        room_left = room - number * bulk
        for load_of_others in _loads_that_fit(others, room_left):
            yield first[:number] + load_of_others
