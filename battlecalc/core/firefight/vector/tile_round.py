"""The value of fighting a round in each cell of a tile, for a backward sweep.

A cell's *value* is its expected payoff. A phase of dice can do three things to a cell, and each
gives a term of its value, the chance times the value reached:

- It can *leave* the tile, for cells whose values are known.
- It can *move* to another cell of the same row, whose value is so far only a guess.
- It can *repeat* the cell, if nothing is hit. Such rounds are summed as a geometric series.

A round has one phase, the *general* fire, or a surprise *strike* and then that. Arrays are
[row, column] of the tile unless they say otherwise. An *exchange* is the chances of both sides'
losses in one phase.
"""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core.arrays import Flags, Floats
from battlecalc.core.firefight.vector.exchange import Exchange, expected_values
from battlecalc.core.firefight.vector.tile_moves import TileMoves, rounds_per_arrival


class RoundValues(NamedTuple):
    """A tile's values at the two points of a round."""

    at_start: Floats
    """These are 0 in the cells that fight no round."""
    after_strike: Floats | None
    """These are None if there is no strike."""


class _PhaseTerms:
    """What one phase adds to the value of each cell of a tile."""

    __slots__ = "leaving", "within"

    def __init__(self, exchange: Exchange, values_after: Floats, *, returns_to_tile: bool) -> None:
        """`values_after` has every cell's value after the phase."""
        # If the phase can return to the tile, the tile's cells are still 0 in `values_after`. So
        # the average over all outcomes counts only those that leave.
        self.leaving = expected_values(exchange, values_after)
        """The term for the outcomes that leave the tile."""
        self.within = TileMoves(exchange, returns_to_tile=returns_to_tile)
        """The chances of the moves and of the repeats."""


class TileRound:
    """One round of dice in a tile. It borrows the exchanges until `restore_exchanges`."""

    def __init__(
        self,
        exchanges: list[Exchange],
        fights: Flags,
        *,
        after_strike: Floats | None,
        next_round: Floats,
        one_round_only: bool,
    ) -> None:
        """`exchanges` has the losses in each phase, and `fights` flags the cells that fight.

        `after_strike` is the whole layout's values after the strike, or None if there is none, and
        `next_round` is its values after the general fire. With `one_round_only`, `next_round` is
        from an earlier sweep, so the general fire never returns to this tile.
        """
        general_fire = exchanges[-1]
        self._general = _PhaseTerms(general_fire, next_round, returns_to_tile=not one_round_only)
        round_repeats = self._general.within.repeats

        self._strike: _PhaseTerms | None = None
        if after_strike is not None:
            self._strike = _PhaseTerms(exchanges[0], after_strike, returns_to_tile=True)
            round_repeats = self._strike.within.repeats * round_repeats  # Both phases must repeat.
        self._rounds_per_arrival = rounds_per_arrival(fights, round_repeats)

    def values(self, guess: Floats) -> RoundValues:
        """Return the values of fighting, given a guess at the tile's values when a round starts."""
        general, strike = self._general, self._strike
        # This term is for all the outcomes in which the general fire changes something.
        general_changes = general.leaving + general.within.value_of_moves(guess)
        if strike is None:
            return RoundValues(general_changes * self._rounds_per_arrival, after_strike=None)

        # After the strike, the general fire changes something, or else the next round begins here.
        after_strike = general_changes + general.within.repeats * guess
        strike_changes = strike.leaving + strike.within.value_of_moves(after_strike)
        # A round changes something if its strike does, or else if its general fire does.
        round_changes = strike_changes + strike.within.repeats * general_changes
        return RoundValues(round_changes * self._rounds_per_arrival, after_strike)

    def restore_exchanges(self) -> None:
        """Put back the repeats that `TileMoves` took out of the exchanges, which may be reused."""
        self._general.within.restore_exchange()
        if self._strike is not None:
            self._strike.within.restore_exchange()
