"""A firefight swept backward, for the value of every pair of armies at once.

A *cell* is a pair of armies: a row and a column of the layout. Its *value* is its expected payoff:
with a payoff of 1 for a win, its chance of winning. The value of a tank against 2 infantry is an
average over what a round can leave, such as a tank against 1 infantry, so the smallest armies are
valued first. That goes a *group* of rows at a time, and within a group a *tile* at a time: some of
its rows by a *strip* of columns. `layout.py` has more.

A retreat is *offered* where the attacker may choose one. `visits` is from a forward sweep: about
how many times a battle comes to each cell, on average. A cell with 0 is *unvisited*. An *exchange*
is the chances of both sides' losses in one phase of dice. A `Trim` leaves out of an exchange the
hits whose chance, times a weight for each cell, is at most the *cut*. Arrays are [row, column].
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager
from math import ceil
from typing import NamedTuple

import numpy as np

from battlecalc.core import limits, progress
from battlecalc.core.arrays import Flags, Floats, Indices
from battlecalc.core.chain import MARGIN, Payoff
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.vector.between_rounds import (
    BetweenRounds,
    DicelessMoves,
    TileIfRetreating,
    TileIfStaying,
)
from battlecalc.core.firefight.vector.exchange import Exchange
from battlecalc.core.firefight.vector.indexing import SweepTile
from battlecalc.core.firefight.vector.layout import STRIP, Layout, RowGroup
from battlecalc.core.firefight.vector.scores import Trim
from battlecalc.core.firefight.vector.tile_round import TileRound

LIKELY = 1e-9
"""A cell with fewer visits than this is valued too roughly to advise on."""

VISITS_SAFETY_FACTOR = 10
"""`visits` is only an estimate, so a trim weighs each cell as this many times likelier."""

ROUNDING_SHARE, ROUNDING_AMOUNT = 1e-15, 1e-30
"""Values that differ by no more than this share, or this amount, differ only by rounding."""


class _SweepRules(NamedTuple):
    """The ways in which one sweep differs from another."""

    one_round_fewer: Floats | None = None
    """With these values of the sweep before, one round is fought. Without, the whole battle is."""
    retreat_payoffs: Floats | None = None
    """With these, the attacker retreats wherever that has the higher value."""
    visits: Floats | None = None
    """With this, the unvisited cells may be skipped."""


class _TileValues(NamedTuple):
    """What valuing a tile finds for its cells."""

    at_start: Floats
    after_strike: Floats | None
    """The values in the middle of a round, if it opens with a surprise strike."""
    retreats: Flags | None
    """Where the attacker retreats, if it may choose."""


class Backward:
    """The values of an arena's cells, once `run` or `choose_retreats` has been called."""

    def __init__(self, arena: Arena, payoff: Payoff, cut: float = 0) -> None:
        """Hits that are no likelier than `cut` are left out; with 0, nothing is."""
        self._cut = cut
        self.layout = Layout(arena, may_drop=cut > 0)
        self.values = np.zeros(self.layout.shape)
        """Each cell's value at the start of a round."""
        self._after_strike = np.zeros(self.layout.shape) if arena.phases > 1 else None
        """Its value in the middle of a round, if that opens with a surprise strike."""
        self._between_rounds = BetweenRounds(self.layout, payoff)
        self.offered = self._between_rounds.offered
        """Where the attacker may retreat."""
        self.offered_likely = self.offered
        """The same, until `choose_retreats` takes out the cells too unlikely to advise on."""
        self.retreats = np.zeros(self.layout.shape, dtype=bool)
        """Where the attacker does retreat, once `choose_retreats` has run."""

    def value(self, pair: int) -> float:
        """Return the value of one cell, which is given by its number in the arena."""
        return self.values.item(self.layout.cell(pair))

    def choose_retreats(self, visits: Floats | None = None) -> None:
        """Value every cell, with the attacker retreating wherever that has the higher value.

        `visits` is for a battle in which nobody retreats. A retreat that ends the battle can only
        make visits fewer, so the unvisited cells need no value.
        """
        retreat_payoffs = self._between_rounds.retreat_payoffs()
        # Attackers that a retreat leaves behind may fight on in cells that are unvisited.
        if visits is None or self._between_rounds.any_retreat_fights_on():
            self._sweep(_SweepRules(retreat_payoffs=retreat_payoffs))
        else:
            self.offered_likely = self.offered & (visits > LIKELY)
            self._sweep(_SweepRules(retreat_payoffs=retreat_payoffs, visits=visits))

    def run(self, round_limit: int | None) -> None:
        """Value every cell, with the attacker retreating after `round_limit` rounds, or never."""
        if round_limit is None:
            self._sweep(_SweepRules())
        else:
            self._run_with_limit(round_limit)

    def _run_with_limit(self, round_limit: int) -> None:
        """Value every cell with 0 rounds to go before the retreat, then with 1, and so on."""
        # Whoever cannot retreat fights to the end, so those values are needed first.
        with _progress_of_sweep(0, round_limit):
            self._sweep(_SweepRules())
        one_round_fewer = self._between_rounds.values_of_retreating_now(
            values_to_the_end=self.values
        )

        for rounds_to_go in range(1, round_limit + 1):
            with _progress_of_sweep(rounds_to_go, round_limit):
                self._sweep(_SweepRules(one_round_fewer=one_round_fewer))
            if np.allclose(one_round_fewer, self.values, rtol=ROUNDING_SHARE, atol=ROUNDING_AMOUNT):
                break  # This round changed no value, so more rounds would change none either.
            one_round_fewer = self.values.copy()

    def _sweep(self, rules: _SweepRules) -> None:
        """Value every cell afresh, the weakest armies first, since losses lead to them."""
        self.values.fill(0)
        if self._after_strike is not None:
            self._after_strike.fill(0)
        if rules.visits is not None:
            # An unvisited cell may be skipped, and then counts as 0 for the cells that lead to it.
            # Where the battle is over, its true value is at hand, so it is given that instead.
            is_unvisited = rules.visits == 0
            self.values += self._between_rounds.end_payoffs * is_unvisited
        for group in progress.each(self.layout.groups[::-1]):
            if self.layout.is_small:  # A whole group fits in one tile.
                tile = SweepTile(group.rows, self.layout.all_columns)
                self._value_tile(tile, self.layout.group_exchanges(group), rules)
            elif rules.visits is None:
                self._value_all_tiles(group, rules)
            else:
                self._value_visited_tiles(group, rules, rules.visits)

    def _value_all_tiles(self, group: RowGroup, rules: _SweepRules) -> None:
        """Value every cell of a group, a tile at a time."""
        columns = self.layout.all_columns
        for rows in _batches(group.rows, self.layout.rows_per_tile(len(columns))):
            for strip in _strips_last_first(columns):
                trim = None
                if self._cut:
                    # Nothing tells which cells matter more, so all have the same weight.
                    trim = Trim(weights=np.ones((len(rows), len(strip))), cut=self._cut)
                exchanges = self.layout.exchanges(rows, strip, trim)
                self._value_tile(SweepTile(rows, strip), exchanges, rules)

    def _value_visited_tiles(self, group: RowGroup, rules: _SweepRules, visits: Floats) -> None:
        """Value only those rows and columns of a group that have a visited cell."""
        visited_rows = group.rows[visits[group.rows].any(axis=1)]
        if not visited_rows.size:
            return
        # How many rows fit in a tile depends on its width, which is guessed from the first row.
        likely_width = int(np.count_nonzero(visits[visited_rows[0]]))
        for rows in _batches(visited_rows, self.layout.rows_per_tile(likely_width)):
            visited_columns = np.flatnonzero(visits[rows].any(axis=0))
            for strip in _strips_last_first(visited_columns):
                tile = SweepTile(rows, strip)
                # `_value_tile` needs the tile's values to be 0. But the tile may include unvisited
                # cells where the battle is over, to which `_sweep` has already given their payoffs.
                self.values[tile.block] = 0
                # The fewer visits a cell has, the more of its hits can be left out.
                trim = Trim(weights=VISITS_SAFETY_FACTOR * visits[tile.block], cut=self._cut)
                self._value_tile(tile, self.layout.exchanges(rows, strip, trim), rules)

    def _value_tile(self, tile: SweepTile, exchanges: list[Exchange], rules: _SweepRules) -> None:
        """Work out and store a tile's values, from its exchange in each phase.

        Every other cell that the tile leads to must be valued. Its own values must still be 0, so
        that an average over all of `values` counts only the outcomes that leave the tile.
        """
        if_staying = self._between_rounds.tile_if_staying(tile)
        if_retreating = None
        if rules.retreat_payoffs is not None:
            if_retreating = self._between_rounds.tile_if_retreating(tile, rules.retreat_payoffs)

        tile_round = TileRound(
            exchanges,
            if_staying.fights,
            after_strike=self._after_strike,
            next_round=self.values if rules.one_round_fewer is None else rules.one_round_fewer,
            one_round_only=rules.one_round_fewer is not None,
        )
        solved = self._solve_tile(tile, tile_round, if_staying, if_retreating)
        tile_round.restore_exchanges()  # It altered their arrays, which may be used again.

        self.values[tile.block] = solved.at_start
        if self._after_strike is not None:
            self._after_strike[tile.block] = solved.after_strike
        if solved.retreats is not None:
            self.retreats[tile.block] = solved.retreats

    def _solve_tile(
        self,
        tile: SweepTile,
        tile_round: TileRound,
        if_staying: TileIfStaying,
        if_retreating: TileIfRetreating | None,
    ) -> _TileValues:
        """Return a tile's values, found by improving a guess of 0 until it no longer changes.

        Each pass works out, for every cell,

            new_guess = max(value of staying, value of retreating), with the tile valued at `guess`

        `if_retreating` is None if the attacker has no choice. A cell's value needs only those of
        weaker armies. So the first pass gets the tile's weakest cells right, the next gets those
        that lead to them, and so on.
        """
        guess = np.zeros(if_staying.fights.shape)
        while True:
            fighting = tile_round.values(guess)
            # A cell that fights has no payoff yet, and one that ends has no value of fighting.
            stay_values = fighting.at_start + if_staying.end_payoffs
            if if_staying.moves is not None:
                self._value_moves(tile, guess, if_staying.moves, out=stay_values)

            if if_retreating is None:
                retreats = None
                new_guess = stay_values
            else:
                retreat_values = if_retreating.values
                if if_retreating.moves is not None:  # Attackers that cannot retreat fight on.
                    self._value_moves(tile, guess, if_retreating.moves, out=retreat_values)
                retreats = retreat_values > stay_values + MARGIN  # In a near tie, it stays.
                new_guess = np.where(retreats, retreat_values, stay_values)

            cells_changed = np.count_nonzero(new_guess != guess)
            if not cells_changed:
                return _TileValues(guess, fighting.after_strike, retreats)
            guess = new_guess

    def _value_moves(
        self, tile: SweepTile, guess: Floats, moves: DicelessMoves, *, out: Floats
    ) -> None:
        """In the tile's array `out`, give each cell that moves its destination's value."""
        # The destination may be in this very tile, so the tile's latest guess is stored first.
        self.values[tile.block] = guess
        out[moves.sources] = self.values[moves.destinations]


def _progress_of_sweep(sweeps_done: int, round_limit: int) -> AbstractContextManager[None]:
    """Give a sweep its part of the progress bar: there is one sweep, and then one for each round.

    Few battles outlast `LONG_BATTLE` rounds, so any later sweeps use the last part again.
    """
    last_part = min(round_limit, limits.LONG_BATTLE)
    return progress.part(min(sweeps_done, last_part), parts=last_part + 1)


def _batches(rows: Indices, size: int) -> Iterator[Indices]:
    for start in range(0, len(rows), size):
        yield rows[start : start + size]


def _strips_last_first(columns: Indices) -> list[Indices]:
    """Split the columns into even strips, and put the last first, since losses lead to it."""
    strips = np.array_split(columns, ceil(len(columns) / STRIP))
    return strips[::-1]
