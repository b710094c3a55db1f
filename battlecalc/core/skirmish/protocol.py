"""A battle of two counts, in which each round is one of a few small steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, TypeAlias

from battlecalc.core.chain import STOPPED, End, Moves

Clock: TypeAlias = tuple[int, ...]
"""Whatever else runs down in a battle, such as first strikes."""

Position: TypeAlias = tuple[int, int, Clock]
"""What the attacker has left, what the defender has left, and the clock."""

Step: TypeAlias = tuple[int, int, Clock, int]
"""The attacker's loss, the defender's loss, the clock afterwards, and a weight above 0."""


class Skirmish(Protocol):
    """Each step must cost something or turn the clock down."""

    @property
    def corner(self) -> tuple[int, int]:
        """From these counts up, all positions at one clock behave alike."""

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        """Where a round can lead."""

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        """How the battle has ended; None if it goes on."""


class RoundLimit:
    """A skirmish cut short: its clock is led by the number of rounds left."""

    def __init__(self, battle: Skirmish) -> None:
        self.battle = battle
        self.corner = battle.corner

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        steps = self.battle.steps(attacker, defender, clock[1:])
        return [(a, d, (clock[0] - 1, *after), weight) for a, d, after, weight in steps]

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        ending = self.battle.ending(attacker, defender, clock[1:])
        return STOPPED if ending is None and not clock[0] else ending


class SkirmishChain:
    """A skirmish as a chain for the scalar sweep."""

    phases = 1

    def __init__(self, battle: Skirmish) -> None:
        self.battle = battle

    def rank(self, state: Position) -> tuple[int, Clock]:
        return state[0] + state[1], state[2]

    def moves(self, state: Position, phase: int) -> Moves:
        attacker, defender, _ = state
        steps = self.battle.steps(*state)
        moves = [((attacker - a, defender - d, clock), weight) for a, d, clock, weight in steps]
        # The sides' losses are not independent, so one part of each move is empty.
        return [((), 1)], moves, 0, sum([step[3] for step in steps])

    def settle(self, state: Position) -> Position | End:
        ending = self.battle.ending(*state)
        return state if ending is None else End(state[0], state[1], ending)

    def position(self, state: Position) -> End:
        return End(state[0], state[1])
