"""An aircraft's way to a battle and home again, round AA guns and neutrals where it can.

Those two are a flight's *hazards*. A trip's `lands` is the territory that it goes home to. A trip
that is given a `range_left` instead can reach none, and so needs a carrier's deck.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache, cached_property
from math import inf

from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.board.routes import NOWHERE, Gait, Routes, Ways
from battlecalc.games.aa.board.trips import Trip


class Flights:
    """The flights that are open to one player. Whether a deck is free is for `FlightDecks`."""

    def __init__(self, routes: Routes, farthest: int) -> None:
        """`farthest` is the longest range of any of the player's aircraft."""
        self.routes = routes
        self.context = routes.context
        self.board = routes.board
        self.farthest = farthest
        self.has_flak = cache(self._has_flak)
        self._nearest_land = cache(self._find_nearest_land)

    def to(self, site: str, stack: Stack, gait: Gait = Gait.FLYING) -> Trip | None:
        """The stack's best flight there: the shortest, unless another meets fewer hazards."""
        direct = self._flight(site, stack, gait, NOWHERE)
        if direct is None:
            return None
        if not self._meets_hazards(direct):
            return direct
        choices = [direct]
        for avoid in self._sets_of_hazards_to_avoid:
            detour = self._flight(site, stack, gait, avoid)
            if detour is None:
                continue
            # An aircraft that must find a deck after the battle may need all its range for that,
            # so it takes a detour only if that is as short as the direct route.
            has_range_to_spare = self.context.non_combat or detour.lands is not None
            is_as_short = len(detour.route) == len(direct.route)
            if has_range_to_spare or is_as_short:
                choices.append(detour)
        return min(choices, key=self._hazard_counts)

    def _meets_hazards(self, flight: Trip) -> bool:
        """Whether the flight passes AA guns or crosses neutrals."""
        if any(map(self.has_flak, flight.places_passed)):
            return True
        return bool(self.neutrals and self.neutrals_crossed(flight))

    def _flight(self, site: str, stack: Stack, gait: Gait, avoid: frozenset[str]) -> Trip | None:
        """The stack's shortest flight there that keeps out of `avoid`, if it could land after."""
        route = self.routes.for_stack(stack, site, gait, self.farthest, avoid)
        if route is None:
            return None
        if self.context.non_combat:
            return self._non_combat_flight(Trip(site, route, (stack,)))
        range_left = stack.movement_left - (len(route) - 1)
        if lands := self.landing_place(site, stack.unit_type, range_left):
            return Trip(site, route, (stack,), lands=lands)
        if stack.unit_type.expendable:  # It may attack with nowhere to land.
            return Trip(site, route, (stack,))
        if stack.unit_type.deck_space is None:  # It cannot land on a carrier.
            return None
        return Trip(site, route, (stack,), range_left=range_left)

    def _non_combat_flight(self, trip: Trip) -> Trip | None:
        """A flight of the non-combat move. If it ends at sea, it needs a deck in that very zone."""
        if not self.board.territories[trip.site].water:
            return trip
        if trip.leader.unit_type.deck_space is None:  # It cannot land on a carrier.
            return None
        return trip._replace(range_left=0)

    def landing_place(self, site: str, unit_type: UnitType, range_left: float) -> str | None:
        """The nearest land that an aircraft can get home to, round neutrals if it has the range."""
        place, steps = self._nearest_land(site, unit_type.name, NOWHERE)
        if steps > range_left:
            return None
        if self.neutrals:
            detour_place, detour_steps = self._nearest_land(site, unit_type.name, self.neutrals)
            if detour_steps <= range_left:
                return detour_place
        return place

    def _find_nearest_land(
        self, site: str, type_name: str, avoid: frozenset[str]
    ) -> tuple[str | None, float]:
        """The nearest land where the type may land, and its distance, keeping out of `avoid`."""
        unit_type = self.board.type_of(Piece(type_name, self.context.player))
        if avoid:
            # First look up the (cached) answer with nothing avoided. If that route keeps out of
            # `avoid` anyway, no new search is needed.
            place, steps = self._nearest_land(site, type_name, NOWHERE)
            if place is None:
                return None, inf
            route = self._reversed_routes_home(site, unit_type)[place]
            places_crossed = route[1:-1]
            if avoid.isdisjoint(places_crossed):
                return place, steps
        for name, steps in self.homeward(site, unit_type, avoid):
            if self.context.can_land_in(name):
                return name, steps
        return None, inf

    def homeward(
        self, site: str, unit_type: UnitType, avoid: frozenset[str] = NOWHERE
    ) -> Iterator[tuple[str, int]]:
        """The places that an aircraft can fly on to, with their distances, the nearest first."""
        for name, route in self._reversed_routes_home(site, unit_type, avoid).items():
            # The routes include some that end in a place that the aircraft may not enter.
            if name == site or self.routes.may_enter(name, unit_type, Gait.HOMEWARD):
                yield name, len(route) - 1

    def _reversed_routes_home(
        self, site: str, unit_type: UnitType, avoid: frozenset[str] = NOWHERE
    ) -> Ways:
        """By place, the route that an aircraft could fly there after a battle, the nearest first.

        Each route is written backward: the flight from the site over A to B is `(B, A, site)`.
        """
        return self.routes.to(site, unit_type, Gait.HOMEWARD, self.farthest, avoid)

    def _hazard_counts(self, trip: Trip) -> tuple[int, int]:
        """The number of neutrals on a flight's way, and then that of places with AA guns."""
        with_guns = list(filter(self.has_flak, trip.places_passed))
        return len(self.neutrals_crossed(trip)), len(with_guns)

    def neutrals_crossed(self, trip: Trip) -> list[str]:
        """The neutrals that a flight crosses on its way out, or cannot go round on its way home."""
        on_the_way_out = [name for name in trip.places_passed if name in self.neutrals]
        if not self.neutrals or trip.lands is None:
            return on_the_way_out
        return on_the_way_out + self._unavoidable_neutrals_on_the_way_home(trip, trip.lands)

    def _unavoidable_neutrals_on_the_way_home(self, trip: Trip, home: str) -> list[str]:
        """The neutrals on the shortest route home, unless the aircraft can fly round them all."""
        unit_type = trip.leader.unit_type
        shortest = self._reversed_routes_home(trip.site, unit_type)[home]
        in_the_way = [name for name in shortest[1:-1] if name in self.neutrals]
        if not in_the_way:
            return []
        range_left = trip.leader.movement_left - (len(trip.route) - 1)
        detour = self._reversed_routes_home(trip.site, unit_type, avoid=self.neutrals).get(home)
        can_fly_round = detour is not None and len(detour) - 1 <= range_left
        return [] if can_fly_round else in_the_way

    @cached_property
    def neutrals(self) -> frozenset[str]:
        """The unattacked land of neutral powers, which TripleA would let aircraft cross.

        A map marks such a power only by a name that starts with `Neutral`. It counts only if it is
        at war with the player. Land of plain `NEUTRAL` has no owner, and has rules of its own.
        """
        powers = set()
        for name in self.board.players:
            is_neutral = name != NEUTRAL and name.casefold().startswith(NEUTRAL.casefold())
            if is_neutral and self.context.relation_to(name).at_war:
                powers.add(name)
        if not powers:
            return NOWHERE
        attacked = {battle.site for battle in self.context.turn.battles}
        return frozenset(
            name
            for name, territory in self.board.territories.items()
            if territory.owner in powers and not territory.water and name not in attacked
        )

    @cached_property
    def _sets_of_hazards_to_avoid(self) -> list[frozenset[str]]:
        """The sets of places that a detour may go round: all hazards, neutrals, or AA guns."""
        guns = frozenset(filter(self.has_flak, self.board.territories))
        sets = dict.fromkeys([self.neutrals | guns, self.neutrals, guns])
        return [places for places in sets if places]

    def _has_flak(self, name: str) -> bool:
        """Whether enemy guns there fire at aircraft that fly over in this move."""
        if self.context.non_combat and not self.board.rules.flak_after_combat:
            return False
        enemies = self.context.enemies_in(name)
        return any(self.board.types[piece.type].fires_at_overflights for piece in enemies)
