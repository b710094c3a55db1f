"""A battle of two counts, in which each round is one of a few small steps.

In Risk the *counts* are each side's armies, and a *step* is one result of a throw, such as "each
side loses one". In Civilization they are the hits that each unit can still take. The *clock* is
whatever else runs down in a battle, such as first strikes. A *position* is both counts and the
clock.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol, TypeAlias

from battlecalc.core.chain import STOPPED, End, Moves

Clock: TypeAlias = tuple[int, ...]
"""The game's own numbers. The tuple is empty if nothing but the counts runs down."""

Position: TypeAlias = tuple[int, int, Clock]
"""What the attacker has left, what the defender has left, and the clock."""

Step: TypeAlias = tuple[int, int, Clock, int]
"""The attacker's loss, the defender's loss, the clock afterwards, and a weight above 0."""


class Skirmish(Protocol):
    """What a game supplies. Each step must cost a side something, or turn the clock down."""

    @property
    def corner(self) -> tuple[int, int]:
        """The (attacker, defender) counts from which larger ones have the same steps and ending.

        In Risk it is (3, 2), since more armies than that throw no more dice.
        """

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        """Return every result that a round can have in this position."""

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        """Return the game's word for how the battle has ended, or None if it goes on."""


class RoundLimit:
    """A skirmish that is cut short. Its clock is the rounds left, and then the game's own clock."""

    def __init__(self, battle: Skirmish) -> None:
        self.battle = battle
        self.corner = battle.corner

    def steps(self, attacker: int, defender: int, clock: Clock) -> Sequence[Step]:
        """Return the game's steps, each of which also uses up a round."""
        rounds_left, game_clock = clock[0], clock[1:]
        game_steps = self.battle.steps(attacker, defender, game_clock)
        steps: list[Step] = []
        for attacker_loss, defender_loss, next_game_clock, weight in game_steps:
            next_clock = (rounds_left - 1, *next_game_clock)
            steps.append((attacker_loss, defender_loss, next_clock, weight))
        return steps

    def ending(self, attacker: int, defender: int, clock: Clock) -> str | None:
        """Return the game's ending, or `STOPPED` if it would go on but no round is left."""
        rounds_left, game_clock = clock[0], clock[1:]
        ending = self.battle.ending(attacker, defender, game_clock)
        if ending is None and rounds_left == 0:
            return STOPPED
        return ending


class SkirmishChain:
    """Fills the `Chain` protocol, which the scalar sweeps take. Its states are positions."""

    phases = 1

    def __init__(self, battle: Skirmish) -> None:
        self.battle = battle

    def rank(self, state: Position) -> tuple[int, Clock]:
        """Return a sort key that falls with every step, since each costs a count or the clock."""
        attacker, defender, clock = state
        return attacker + defender, clock

    def moves(self, state: Position, phase: int) -> Moves:
        """Return the positions that one round can lead to, with their weights."""
        attacker, defender, clock = state
        steps = self.battle.steps(attacker, defender, clock)
        next_positions = []
        total_weight = 0
        for attacker_loss, defender_loss, next_clock, weight in steps:
            position = attacker - attacker_loss, defender - defender_loss, next_clock
            next_positions.append((position, weight))
            total_weight += weight
        stay_weight = 0  # No step leaves the position as it is.
        # `Moves` makes a state as `first + second`, and multiplies their weights. Each second part
        # here is a whole position, so the one first part must change nothing: `() + position`.
        empty_tuple_with_weight_1 = (), 1
        return Moves([empty_tuple_with_weight_1], next_positions, stay_weight, total_weight)

    def settle(self, state: Position) -> Position | End:
        """Return the end of the battle, or the same position if another round is fought."""
        attacker, defender, clock = state
        ending = self.battle.ending(attacker, defender, clock)
        return state if ending is None else End(attacker, defender, ending)

    def as_end(self, state: Position) -> End:
        """Return the two counts, as if the battle ended there."""
        attacker, defender, _ = state
        return End(attacker, defender)
