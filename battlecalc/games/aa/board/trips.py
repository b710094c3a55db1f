"""The ways in which one unit, or a few that depend on one another, can join a battle."""

from __future__ import annotations

from collections import Counter
from enum import Enum, auto
from typing import NamedTuple

from battlecalc.games.aa.board.move_context import Stack
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.routes import Route


class Kind(Enum):
    DIRECT = auto()
    """The units go to the battle by their own movement."""
    LANDING = auto()
    """A ship carries troops to a zone beside the battle, and they land."""
    BOMBARDING = auto()
    """A warship goes to a zone that a landing comes from."""
    AIRBORNE = auto()
    """Troops are flown from a base."""


class Trip(NamedTuple):
    site: str
    route: Route
    """A transport's, or that of a ship which bombards, ends in a zone beside the site."""
    movers: tuple[Stack, ...]
    """One unit of each. The first takes any others along."""
    kind: Kind = Kind.DIRECT
    lands: str | None = None
    spare: float | None = None
    """The movement that an aircraft has left afterwards, if it needs a deck."""
    boarding: tuple[tuple[Stack, int], ...] = ()
    """The troops that a transport picks up, each with the place in its route where it does."""
    aboard: tuple[Piece, ...] = ()
    """Those that it has already, and lands."""
    escort: Trip | None = None
    base: Stack | None = None

    @property
    def zone(self) -> str:
        return self.route[-1]

    def uses(self) -> list[Stack]:
        escort = self.escort.movers if self.escort else ()
        return [
            *self.movers,
            *[stack for stack, _ in self.boarding],
            *escort,
            *filter(None, [self.base]),
        ]

    def fighters(self) -> list[Piece]:
        if self.kind != Kind.LANDING:
            return [stack.piece for stack in self.movers]
        troops = [*self.aboard, *[stack.piece for stack, _ in self.boarding]]
        shelling = (
            self.escort.fighters()
            if self.escort and self.escort.movers[0].unit_type.bombard
            else []
        )
        return [piece._replace(landed=True) for piece in troops] + shelling


class Spent(Counter[Stack]):
    """How many of each stack are on trips."""

    def left(self, stack: Stack) -> int:
        return len(stack.pieces) - self[stack]

    def fits(self, trip: Trip) -> bool:
        uses = trip.uses()
        return all(self.left(stack) >= uses.count(stack) for stack in uses)
