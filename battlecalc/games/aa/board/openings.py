"""The places whose capture might let more of a player's units reach a battle."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from battlecalc.games.aa.board.combat_move import CombatMove
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.routes import Gait
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA


class Obstacles:
    """The enemy's places that lie between a player's units and a battle.

    It goes by distance alone, so it may name a place that turns out to make no difference.
    """

    def __init__(self, combat_move: CombatMove) -> None:
        self.combat_move = combat_move
        self.board = combat_move.board
        self.context = combat_move.context
        self.reach = combat_move.reach
        self._distances = cache(self._distances_from)

    def in_the_way(self, site: str) -> list[str]:
        """The territories, zones and canals' shores that keep troops or ships from the site."""
        arriving: set[Stack] = set()  # Nothing is in the way of the stacks that get there already.
        for trip in self.reach.trips_without_transport(site):
            arriving.update(trip.movers)

        obstacles: list[str] = []
        domain = SEA if self.board.territories[site].water else LAND
        for stack in self.reach.near(site, domain):
            if stack not in arriving and stack.unit_type.can_attack:
                obstacles += self._obstacles_between(stack, site)
        # Troops may also come by sea, so whatever stops a transport is in the way too.
        for beach in self.combat_move.transports.beaches(site):
            for ship in self.reach.near(beach, SEA):
                if ship.unit_type.capacity:
                    obstacles += self._obstacles_between(ship, beach)
        return [place for place in dict.fromkeys(obstacles) if place != site]

    def airfields(self, site: str) -> list[list[str]]:
        """The enemy land that, once taken, would give more aircraft a way home from the site.

        There is one list for each range that such aircraft have left: if fighters have 1 and
        bombers 3, the enemy land within 1 step of the site, and that within 3.
        """
        ranges_left = set()
        for stack in self.reach.near(site, AIR):
            if route := self.reach.route(stack, site, Gait.FLYING):
                range_left = int(stack.movement_left) - (len(route) - 1)
                if not self.reach.flights.landing_place(site, stack.unit_type, range_left):
                    ranges_left.add(range_left)
        airfields = []
        for range_left in sorted(ranges_left):
            in_range = self.board.within(site, range_left)
            airfields.append([name for name, _ in in_range if self.context.is_enemy_land(name)])
        return airfields

    def _obstacles_between(self, stack: Stack, goal: str) -> Iterator[str]:
        """The enemy's places and canals on each way to the goal within the stack's range."""
        steps = int(stack.movement_left)
        from_goal = self._distances(goal, steps)
        for name, distance in self._distances(stack.origin, steps).items():
            territory = self.board.territories[name]
            if name not in from_goal or distance + from_goal[name] > steps:
                continue  # The way through here is too long.
            if territory.water != stack.unit_type.is_ship:
                continue  # Ships keep to the sea, and troops to the land.
            if self.context.is_enemy_land(name) or self.context.guards_in(name):
                yield name
            # A canal here is shut while an enemy holds any of its shores.
            for canals in territory.canals.values():
                for canal in canals:
                    yield from filter(self.context.is_enemy_land, canal.shores)

    def _distances_from(self, place: str, steps: int) -> dict[str, int]:
        """The distance of each place within so many steps, the place itself among them."""
        return {place: 0, **dict(self.board.within(place, steps))}
