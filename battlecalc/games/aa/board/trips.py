"""The ways in which one unit, or a few that depend on one another, can join a battle."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from enum import Enum, auto
from typing import NamedTuple

from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.routes import Route


class TripKind(Enum):
    """The means by which a trip brings its units to a battle."""

    DIRECT = auto()
    """The units go to the battle by their own movement."""
    LANDING = auto()
    """A ship carries troops to a zone beside the battle, and they land."""
    BOMBARDING = auto()
    """A warship goes to a zone that a landing comes from."""
    AIRBORNE = auto()
    """Troops are flown from a base."""


class Boarding(NamedTuple):
    """One unit of a stack that a transport picks up."""

    stack: Stack
    stop: int
    """The index, in the transport's route, of the zone where the unit boards."""


class Trip(NamedTuple):
    """One way for one unit to join the battle at `site`, with any units that depend on it."""

    site: str
    route: Route
    """The route of a landing, or of a ship that bombards, ends in a zone beside the site."""
    movers: tuple[Stack, ...]
    """One unit of each stack moves. The first takes any others along."""
    kind: TripKind = TripKind.DIRECT
    lands: str | None = None
    """The place where an aircraft lands afterwards."""
    range_left: float | None = None
    """The movement that an aircraft has left afterwards, if it needs a deck."""
    boarding: tuple[Boarding, ...] = ()
    """The troops that a transport picks up on its way."""
    aboard: tuple[Piece, ...] = ()
    """The troops that a transport has aboard already, and lands."""
    escort: Trip | None = None
    """The warship that goes with a landing, where a submarine would forbid it otherwise."""
    base: Stack | None = None
    """The base that launches airborne troops."""
    bombarders: tuple[Stack, ...] = ()
    """The ships of a landing that also bombard: the one that carries it, and its escort."""

    @property
    def leader(self) -> Stack:
        """The stack of the unit that makes the trip, such as a transport or a tank."""
        return self.movers[0]

    @property
    def has_partners(self) -> bool:
        """Whether the leader takes others along: paratroopers, or units that it tows or blitzes."""
        return len(self.movers) > 1

    @property
    def zone(self) -> str:
        """The place where the leader ends up. For a landing, that is a zone beside the site."""
        return self.route[-1]

    @property
    def stays_put(self) -> bool:
        """Whether the leader acts from where it already is."""
        return len(self.route) == 1

    @property
    def places_passed(self) -> Route:
        """The places on the route between its start and its end."""
        return self.route[1:-1]

    @property
    def needs_deck(self) -> bool:
        """Whether the leader is an aircraft that can land only on a carrier."""
        return self.range_left is not None

    @property
    def has_enough_units(self) -> bool:
        """Whether each stack has as many units as the trip takes from it."""
        return Spent().fits(self)

    @property
    def unit_count(self) -> int:
        """The number of units that it takes: 2 for a transport that picks up a tank."""
        return len(self.stack_of_each_unit())

    def stack_of_each_unit(self) -> list[Stack]:
        """The stacks that the trip takes a unit from, once for each unit. The leader is first."""
        stacks = list(self.movers)
        for troops in self.boarding:
            stacks.append(troops.stack)
        if self.escort:
            stacks += self.escort.movers
        if self.base:
            stacks.append(self.base)
        return stacks

    def troops(self) -> list[Piece]:
        """The units that a landing puts ashore, as they are before it."""
        picked_up = [troops.stack.piece for troops in self.boarding]
        return [*self.aboard, *picked_up]

    def bombarding(self) -> list[Stack]:
        """The ships that bombard the site. A landing's list includes its escort, if that does."""
        if self.kind is TripKind.BOMBARDING:
            return [ship for ship in self.movers if ship.unit_type.bombard]
        return list(self.bombarders)

    def units_joining_battle(self) -> list[Piece]:
        """The units that the trip adds to the battle at its site."""
        if self.kind in (TripKind.DIRECT, TripKind.AIRBORNE):
            return [stack.piece for stack in self.movers]
        # At a landing's site, the troops fight and some ships bombard. The transport does not.
        landed = [piece._replace(landed=True) for piece in self.troops()]
        return landed + [ship.piece for ship in self.bombarding()]


class Spent(Counter[Stack]):
    """The number of units of each stack that are on trips."""

    def left(self, stack: Stack) -> int:
        """The number of the stack's units that are still free."""
        return len(stack.pieces) - self[stack]

    def fits(self, trip: Trip) -> bool:
        """Whether all the units of this trip are still free."""
        uses = trip.stack_of_each_unit()
        return all(self.left(stack) >= uses.count(stack) for stack in uses)


def different_landings(landings: Iterable[Trip]) -> list[Trip]:
    """The landings without repeats. Two are alike if their ship, units and last zone are."""
    different: dict[Hashable, Trip] = {}
    for trip in landings:
        units = frozenset(Counter(trip.stack_of_each_unit()).items())
        different.setdefault((trip.leader, trip.zone, units), trip)
    return list(different.values())
