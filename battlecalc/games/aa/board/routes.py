"""The ways to a place, over land, sea and air. Each is searched for backward, from the place."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping

from battlecalc.games.aa.board.board import NEUTRAL, Canal
from battlecalc.games.aa.board.move_context import MoveContext, Stack
from battlecalc.games.aa.board.pieces import UnitType

Route = tuple[str, ...]
Ways = Mapping[str, Route]
"""By where they start."""

WALKING, BLITZING, SAILING, SNEAKING = "walking", "blitzing", "sailing", "sneaking"
FLYING, DODGING, DROPPING = "flying", "dodging AA fire", "dropping paratroopers"
HOMING, MEETING = "flying home", "sailing to meet aircraft"


class Routes:
    def __init__(self, context: MoveContext, particular: Collection[str]) -> None:
        """`particular` are the types that some canal or terrain treats by name."""
        self.context, self.board, self.rules = context, context.board, context.rules
        self._particular = particular
        self._ways: dict[tuple[str, str, str], tuple[int, Ways]] = {}
        self._open: dict[tuple[str, str], dict[str, bool]] = defaultdict(dict)

    def to(self, place: str, own: UnitType, gait: str, steps: float) -> Ways:
        """The shortest from everywhere within at least so many steps."""
        key = place, gait, own.name if own.name in self._particular else own.domain
        searched, ways = self._ways.get(key, (-1, {}))
        if searched < int(steps):
            ways = self._search(place, own, gait, int(steps), self._open[key[1:]])
            self._ways[key] = int(steps), ways
        return ways

    def _search(
        self, place: str, own: UnitType, gait: str, steps: int, known: dict[str, bool]
    ) -> Ways:
        territories = self.board.territories
        ways: dict[str, Route] = {place: (place,)}
        edge = [place] if gait == HOMING or self.may_enter(place, own, gait) else []
        for _ in range(min(steps, len(territories))):
            reached, edge = edge, []
            for name in reached:
                canals = territories[name].canals
                for near in territories[name].neighbours:
                    if near in ways or (canals and not self.may_cross(name, near, own)):
                        continue
                    ways[near] = near, *ways[name]
                    if near not in known:
                        known[near] = self.may_pass(near, own, gait)
                    if known[near]:
                        edge.append(near)
        return ways

    def may_cross(self, one: str, other: str, own: UnitType) -> bool:
        def is_open(canal: Canal) -> bool:
            if own.is_air if canal.exempt is None else own.name in canal.exempt:
                return True
            return not canal.shut_in_combat and all(
                self.context.relation_to(self.board.territories[shore].owner).uses_canals
                and shore not in self.context.turn.conquered
                for shore in canal.shores
            )

        canals = self.board.territories[one].canals.get(other)
        return not canals or (all if self.rules.every_canal_needed else any)(map(is_open, canals))

    def may_enter(self, name: str, own: UnitType, gait: str) -> bool:
        context, territory = self.context, self.board.territories[name]
        terms = context.relation_to(territory.owner)
        if context.is_barred(name) or own.name in territory.closed_to:
            return False
        if not (terms.enters_in_combat or gait in (HOMING, MEETING)):
            return False
        if territory.water:
            return not own.is_land
        if territory.owner == NEUTRAL:
            unaffordable = self.rules.neutral_charge > self.board.player(context.player).money
            if self.rules.neutrals_impassable or (unaffordable and not territory.pieces):
                return False
        if gait == BLITZING and own.name in territory.no_blitz:
            return False
        return terms.overflies if own.is_air else terms.marches and own.is_land

    def may_pass(self, name: str, own: UnitType, gait: str) -> bool:
        context, territory = self.context, self.board.territories[name]
        if not self.may_enter(name, own, gait):
            return False
        if own.is_air:
            if gait == DODGING and self.has_flak(name):
                return False
            if gait == DROPPING and context.is_enemy_land(name):
                return False
            return territory.water or territory.owner != NEUTRAL or self.rules.neutrals_overflown
        if gait == SNEAKING:
            return not any(self.board.types[p.type].destroyer for p in context.enemies_in(name))
        if own.is_ship:
            return gait == MEETING or context.is_clear(name)
        if context.guards_in(name):
            return False
        if context.relation_to(territory.owner).allied and name not in context.turn.conquered:
            return True
        return gait == BLITZING and self._is_blitzable(name)

    def _is_blitzable(self, name: str) -> bool:
        context, laws = self.context, self.rules
        if name in context.turn.conquered - context.turn.blitzed or context.guards_in(name):
            return False
        if self.board.territories[name].owner == NEUTRAL:
            # It may have to pay for the place beyond too.
            funds = self.board.player(context.player).money
            if not laws.neutrals_blitzable or 2 * laws.neutral_charge > funds:
                return False
        return not (laws.infrastructure_stops_blitz and context.enemies_in(name))

    def has_flak(self, name: str) -> bool:
        return any(
            self.board.types[p.type].fires_at_overflights for p in self.context.enemies_in(name)
        )

    def for_stack(self, stack: Stack, place: str, gait: str, reach: int) -> Route | None:
        """`reach` is the farthest that any of its domain goes, so that one search serves all."""
        route = self.to(place, stack.unit_type, gait, max(reach, stack.left)).get(stack.origin)
        if route is None or len(route) - 1 > max(0, stack.left):
            return None
        return route if len(route) == 1 or self.may_leave(route, stack.unit_type, gait) else None

    def may_leave(self, route: Route, own: UnitType, gait: str) -> bool:
        context, start = self.context, route[0]
        territory = self.board.territories[start]
        terms = context.relation_to(territory.owner)
        if context.is_barred(start) or not (
            territory.water or (terms.overflies if own.is_air else terms.marches)
        ):
            return False
        if not own.is_land:
            return True
        if start in context.turn.conquered:
            return gait == BLITZING and start in context.turn.blitzed
        if territory.owner == NEUTRAL and len(route) > 2 and not self.rules.neutrals_blitzable:
            return False
        onward = any(map(context.is_enemy_land, route[1:-1] or route[1:]))
        if not onward or self.rules.attacks_from_contested_land:
            return True
        return self._is_blitzable(start) and (gait == BLITZING or not terms.at_war)
