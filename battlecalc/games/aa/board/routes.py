"""The ways to a place, over land, sea and air. Each is searched for backward, from the place.

A parameter called `name` is the name of a place. A route lists its start too, so it has one more
place than it has steps. *Guards* are enemies that can take a hit, which buildings cannot. A zone
is *clear* if ships may ignore every enemy in it.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Hashable, Mapping
from enum import IntEnum, auto

from battlecalc.games.aa.board.board import NEUTRAL, BoardTerritory, Canal
from battlecalc.games.aa.board.move_context import MoveContext, Stack
from battlecalc.games.aa.board.pieces import UnitType

Route = tuple[str, ...]
Ways = Mapping[str, Route]
"""Routes to one place, by where they start."""

NOWHERE: frozenset[str] = frozenset()


class Gait(IntEnum):
    """A manner of moving, which decides what may be entered and passed.

    It keys the busiest caches, and an IntEnum hashes faster than a plain one.
    """

    WALKING = auto()
    BLITZING = auto()
    SAILING = auto()
    SNEAKING = auto()
    """A submarine passes under enemies."""
    FLYING = auto()
    DROPPING = auto()
    """An aircraft carries paratroopers, and so may not cross enemy land."""
    HOMEWARD = auto()
    """After the battles, an aircraft flies home or a carrier sails to meet it. A combat move looks
    ahead to these routes, to check that its aircraft can land."""


class Routes:
    """The shortest routes that are open to one player. Each search is remembered."""

    def __init__(self, context: MoveContext, types_with_own_routes: Collection[str]) -> None:
        """`types_with_own_routes` are the types that a canal exempts or a terrain hinders."""
        self.context = context
        self.board = context.board
        self.rules = context.rules
        self._types_with_own_routes = types_with_own_routes
        self._ways: dict[Hashable, Ways] = {}
        self._steps_searched: dict[Hashable, int] = {}
        self._passable: dict[tuple[Gait, str], dict[str, bool]] = defaultdict(dict)
        """For each gait and type of mover, what `may_pass` has said of each place."""

    def to(
        self,
        place: str,
        unit_type: UnitType,
        gait: Gait,
        steps: float,
        avoid: frozenset[str] = NOWHERE,
    ) -> Ways:
        """The shortest route to the place from each start within `steps`, the shortest first.

        Callers rely on that order. They must check a route's length: if an earlier call asked for
        more steps, its longer routes are returned too. No route passes through `avoid`.
        """
        # The types of one domain share a search, unless the map tells them apart.
        mover = (
            unit_type.name if unit_type.name in self._types_with_own_routes else unit_type.domain
        )
        key = place, gait, mover, avoid
        steps = int(steps)
        # A search is made again only if it must go farther than it has.
        if self._steps_searched.get(key, -1) < steps:
            passable = self._passable[gait, mover]
            if avoid:
                # This is a copy, since other searches may pass through those places.
                passable = passable | dict.fromkeys(avoid, False)
            self._ways[key] = self._search(place, unit_type, gait, steps, passable)
            self._steps_searched[key] = steps
        return self._ways[key]

    def _search(
        self, place: str, unit_type: UnitType, gait: Gait, steps: int, passable: dict[str, bool]
    ) -> Ways:
        """A breadth-first search outward from the place, which fills in `passable` as it goes.

        Much of a board's time is spent here, so it is one loop with few calls.
        """
        territories = self.board.territories
        ways: dict[str, Route] = {place: (place,)}
        # No route leads to a place that may not be entered. But homeward routes are used in
        # reverse: `place` is then the battle, which the aircraft leaves and need not enter.
        if gait is not Gait.HOMEWARD and not self.may_enter(place, unit_type, gait):
            return ways
        frontier = [place]
        for _ in range(min(steps, len(territories))):
            last_frontier, frontier = frontier, []
            for name in last_frontier:
                canals = territories[name].canals
                for neighbour in territories[name].neighbours:
                    if neighbour in ways:
                        continue
                    if canals and not self.may_cross(name, neighbour, unit_type):
                        continue
                    # A route may start anywhere, but goes on only through a passable place.
                    ways[neighbour] = neighbour, *ways[name]
                    if neighbour not in passable:
                        passable[neighbour] = self.may_pass(neighbour, unit_type, gait)
                    if passable[neighbour]:
                        frontier.append(neighbour)
        return ways

    def for_stack(
        self, stack: Stack, place: str, gait: Gait, farthest: int, avoid: frozenset[str] = NOWHERE
    ) -> Route | None:
        """The stack's shortest legal route to the place, or None if it cannot get there.

        The search goes as far as `farthest`, so that it also serves the player's faster units.
        """
        ways = self.to(place, stack.unit_type, gait, max(farthest, stack.movement_left), avoid)
        route = ways.get(stack.origin)
        if route is None:
            return None
        steps = len(route) - 1
        if steps > max(0, stack.movement_left):  # A stopped unit has -1, but may still stay put.
            return None
        if steps > 0 and not self.may_leave(route, stack.unit_type, gait):
            return None
        if self.context.non_combat and not self.may_stop(route, stack.unit_type):
            return None
        return route

    def next_places(self, here: str, unit_type: UnitType, gait: Gait) -> list[str]:
        """The neighbours that the type may step into from here, whatever units are in them."""
        return [
            neighbour
            for neighbour in self.board.territories[here].neighbours
            if self.may_enter(neighbour, unit_type, gait)
            and self.may_cross(here, neighbour, unit_type)
        ]

    def may_cross(self, one: str, other: str, unit_type: UnitType) -> bool:
        """Whether the canals between two neighbours, if there are any, let the type through."""
        canals = self.board.territories[one].canals.get(other)
        if not canals:
            return True
        are_open = [self._is_open(canal, unit_type) for canal in canals]
        return all(are_open) if self.rules.every_canal_needed else any(are_open)

    def _is_open(self, canal: Canal, unit_type: UnitType) -> bool:
        """Whether the type may use the canal. Friends must have held its shores all turn."""
        # Unless the canal says which types are exempt, all aircraft are.
        is_exempt = unit_type.is_air if canal.exempt is None else unit_type.name in canal.exempt
        if is_exempt:
            return True
        if canal.shut_in_combat and not self.context.non_combat:
            return False
        for shore in canal.shores:
            relation = self.context.relation_to(self.board.territories[shore].owner)
            if not relation.uses_canals or shore in self.context.turn.conquered:
                return False
        return True

    def may_enter(self, name: str, unit_type: UnitType, gait: Gait) -> bool:
        """Whether a unit of the type may enter the place at all, be it to stop or to go on."""
        context = self.context
        territory = self.board.territories[name]
        relation = context.relation_to(territory.owner)
        if context.is_barred(name) or unit_type.name in territory.closed_to:
            return False
        # A homeward route is travelled after the battles, even if a combat move is planning it.
        after_combat = context.non_combat or gait is Gait.HOMEWARD
        # Some relationships let a player in only once the battles are over.
        if not (relation.enters_in_combat or after_combat):
            return False
        if territory.water:
            if after_combat and unit_type.is_ship:
                return not self._is_closed_sea(name)
            return not unit_type.is_land
        return self._may_enter_land(territory, unit_type, gait)

    def _may_enter_land(self, territory: BoardTerritory, unit_type: UnitType, gait: Gait) -> bool:
        """Whether the land's owner and its terrain let a unit of the type in."""
        relation = self.context.relation_to(territory.owner)
        if territory.owner == NEUTRAL and self._is_closed_neutral(territory):
            return False
        if unit_type.name in territory.no_blitz and gait is Gait.BLITZING:
            return False
        if unit_type.is_air:
            return relation.overflies
        if self.context.non_combat and relation.at_war:
            return False  # Troops that entered enemy land would be attacking it.
        return relation.marches and unit_type.is_land

    def _is_closed_neutral(self, land: BoardTerritory) -> bool:
        """Whether the game forbids neutral land, or charges more for it than the player has."""
        if self.rules.neutrals_impassable:
            return True
        is_charged_for = not land.pieces  # Defended land is fought for instead.
        money = self.board.player(self.context.player).money
        return is_charged_for and self.rules.neutral_charge > money

    def _is_closed_sea(self, zone: str) -> bool:
        """Whether an enemy owns the zone, and the game keeps non-combat moves out of such zones."""
        owner = self.board.territories[zone].owner
        is_enemy = owner != NEUTRAL and self.context.relation_to(owner).at_war
        return is_enemy and self.rules.enemy_seas_closed_after_combat

    def may_stop(self, route: Route, unit_type: UnitType) -> bool:
        """Whether a non-combat move may end where this route does. It may begin no battle."""
        context = self.context
        end = route[-1]
        # On land there must be no enemy, and aircraft need land that was friendly all turn.
        if not self.board.territories[end].water:
            return not context.enemies_in(end) and (unit_type.is_land or context.can_land_in(end))
        if self._is_closed_sea(end):
            return False
        if unit_type.is_air or not context.enemies_in(end):
            return True
        if unit_type.sneaks and self.rules.submarines_end_among_enemies:
            return True
        # TripleA lets a ship stop among enemies only if it could ignore all that it met.
        return all(map(context.is_clear, route[1:]))

    def may_pass(self, name: str, unit_type: UnitType, gait: Gait) -> bool:
        """Whether a unit of the type may enter the place and go on from it."""
        if not self.may_enter(name, unit_type, gait):
            return False
        if unit_type.is_air:
            return self._may_fly_over(name, gait)
        if gait is Gait.SNEAKING:
            # Only a destroyer stops a submarine.
            enemies = self.context.enemies_in(name)
            return not any(self.board.types[piece.type].destroyer for piece in enemies)
        if unit_type.is_ship:
            return self.context.is_clear(name)
        return self._may_march_through(name, gait)

    def _may_fly_over(self, name: str, gait: Gait) -> bool:
        """Whether an aircraft may fly on past the place. Only some games allow neutral land."""
        # Paratroopers must drop on the first enemy land that they reach.
        if gait is Gait.DROPPING and self.context.is_enemy_land(name):
            return False
        territory = self.board.territories[name]
        return territory.water or territory.owner != NEUTRAL or self.rules.neutrals_overflown

    def _may_march_through(self, land: str, gait: Gait) -> bool:
        """Whether troops may go on through: they walk friendly land, and blitz undefended land."""
        context = self.context
        if context.guards_in(land):
            return False
        is_friendly = context.relation_to(self.board.territories[land].owner).allied
        if context.non_combat:
            return is_friendly
        # Land that was taken in this combat move is open only to a blitz.
        if is_friendly and land not in context.turn.conquered:
            return True
        return gait is Gait.BLITZING and self._is_blitzable(land)

    def may_leave(self, route: Route, unit_type: UnitType, gait: Gait) -> bool:
        """Whether the place where a route starts lets the type set out along it."""
        start = route[0]
        territory = self.board.territories[start]
        relation = self.context.relation_to(territory.owner)
        # Nothing sets out from a place where it may not be.
        is_allowed = relation.overflies if unit_type.is_air else relation.marches
        if self.context.is_barred(start) or not (territory.water or is_allowed):
            return False
        # Only troops that attack are held back by anything else.
        if self.context.non_combat or not unit_type.is_land:
            return True
        return self._may_attack_along(route, gait)

    def _may_attack_along(self, route: Route, gait: Gait) -> bool:
        """Whether troops may make a combat move out of the land where the route starts."""
        context = self.context
        start = route[0]
        # Troops in land that was taken this turn go on only as part of a blitz.
        if start in context.turn.conquered:
            return gait is Gait.BLITZING and start in context.turn.blitzed
        # Troops in neutral land go only one step, unless neutrals may be blitzed.
        starts_in_neutral_land = self.board.territories[start].owner == NEUTRAL
        is_one_step = len(route) == 2
        if starts_in_neutral_land and not (is_one_step or self.rules.neutrals_blitzable):
            return False
        if self.rules.attacks_from_contested_land:
            return True
        return not self._is_pinned_by_enemy(route, gait)

    def _is_pinned_by_enemy(self, route: Route, gait: Gait) -> bool:
        """Whether TripleA's rule against attacking out of contested land forbids the route.

        Infantry that shares its land with an enemy tank may not attack enemy land next door. It
        may still step into friendly land. Troops in friendly land with no enemy are never pinned.
        """
        # The rule looks at the end of a route of one step, but only at the middle of a longer one.
        places_checked = route[1:] if len(route) == 2 else route[1:-1]
        if not any(map(self.context.is_enemy_land, places_checked)):
            return False
        # Going from enemy land into more enemy land is a blitz.
        start = route[0]
        enemy_owns_start = self.context.relation_to(self.board.territories[start].owner).at_war
        if enemy_owns_start and gait is not Gait.BLITZING:
            return True
        # Whatever the troops' type, they may leave only land that a tank could drive through.
        return not self._is_blitzable(start)

    def _is_blitzable(self, name: str) -> bool:
        """Whether a tank may drive through: nobody defends it, and no battle has taken it."""
        context, rules = self.context, self.rules
        was_fought_for = name in context.turn.conquered and name not in context.turn.blitzed
        if was_fought_for or context.guards_in(name):
            return False
        if self.board.territories[name].owner == NEUTRAL:
            # The charge is counted twice, since the place beyond may be neutral too.
            funds = self.board.player(context.player).money
            if not rules.neutrals_blitzable or 2 * rules.neutral_charge > funds:
                return False
        # Any enemies still there are infrastructure, such as a factory.
        return not (rules.infrastructure_stops_blitz and context.enemies_in(name))
