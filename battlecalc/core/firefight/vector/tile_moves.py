"""The moves within a tile: those in which a row stays as it is, and its column may not.

Take the row of 2 tanks against the column of 3 infantry. If the infantry all miss, the row
*stays*. If the tanks miss too, the cell *repeats*; if they hit once, the chance *moves* along
the row to 2 infantry. Nothing else can stay in a tile, since no row of a tile can become another.

Arrays are [row, column] of the tile unless they say otherwise. Where an array would be all 0, it
is None or the number 0.0, which saves NumPy's time.
"""

from __future__ import annotations

from battlecalc.core.arrays import Flags, Floats
from battlecalc.core.firefight.vector.exchange import Exchange


class TileMoves:
    """One phase's repeats, and its moves from cell to cell.

    To save a copy, this borrows the exchange's array of column losses, and takes the repeats out
    of it. Call `restore_exchange` before the exchange is used again.
    """

    __slots__ = "_column_stays", "_diagonal", "moves", "repeats", "stays"

    def __init__(self, exchange: Exchange, *, returns_to_tile: bool) -> None:
        """Take the repeats and moves from `exchange`, which is both sides' losses in the phase.

        `returns_to_tile` is false for a round's last phase if a sweep fights only one round. The
        survivors then all go to another sweep, so there are no repeats and no moves.
        """
        self.stays = exchange.rows.stays if returns_to_tile else None
        """The chance that the row stays as it is."""
        self.repeats: Floats | float = 0.0
        """The chance that both the row and the column stay as they are."""
        self.moves: Floats | None = None
        """[row, from column, to column]: the chance of each other column, if the row stays."""
        if self.stays is None:
            return
        column_chances = exchange.columns.chances  # [row, column, column left]
        if column_chances is None:
            self.repeats = self.stays  # No column can change.
            return

        # Whenever a row can stay, `Layout.exchanges` lists the tile's own columns first on the last
        # axis, and any later column left is outside the tile. So for the tile's columns i and j,
        #
        #     repeats[row, i] = stays[row, i] * column_chances[row, i, i]
        #     moves[row, i, j] = column_chances[row, i, j], or 0 if i == j
        self._diagonal = _diagonal_view(column_chances)
        self._column_stays = self._diagonal.copy()
        self.repeats = self.stays * self._column_stays
        self._diagonal.fill(0)  # Subtracting the repeats later instead would be less exact.
        width = column_chances.shape[1]
        self.moves = column_chances[:, :, :width]

    def restore_exchange(self) -> None:
        """Put back into the exchange each column's chance of staying as it is."""
        if self.moves is not None:
            self._diagonal[:] = self._column_stays

    def throws_that_stay(self, throws: Floats) -> Floats | None:
        """Return the part of these throws in which the row stays; None if there are no moves."""
        if self.moves is None or self.stays is None:
            return None
        return throws * self.stays

    def arrivals_by_moves(self, staying_throws: Floats | None) -> Floats | float:
        """Return the chance that moves into each cell, given each cell's `throws_that_stay`."""
        if staying_throws is None or self.moves is None:
            return 0.0
        # For each row: [1, from column] @ [from column, to column].
        return (staying_throws[:, None] @ self.moves)[:, 0]

    def value_of_moves(self, values: Floats) -> Floats | float:
        """Return each cell's sum, over its moves, of the chance times the value moved to."""
        if self.moves is None or self.stays is None:
            return 0.0
        # For each row: [from column, to column] @ [to column, 1].
        if_row_stays = (self.moves @ values[:, :, None])[:, :, 0]
        return if_row_stays * self.stays


def rounds_per_arrival(fights: Flags, repeats: Floats | float) -> Floats:
    """Return how many rounds are fought in each cell before anything happens; 0 unless it fights.

    `repeats` is the chance r that a round changes nothing, and 1 + r + r*r + ... is 1 / (1 - r).
    """
    # `fights` counts as 1 or 0. A cell that does not fight may have r = 1, as when nobody can fire,
    # so its r is zeroed too: that gives 0 / 1, and not 0 / 0.
    rounds: Floats = fights / (1 - fights * repeats)
    return rounds


def _diagonal_view(chances: Floats) -> Floats:
    """Return a writable view of `chances[row, j, j]`, as [row, j]."""
    height, width, columns_left = chances.shape
    # With each row flattened, [j, j] is at index `j * columns_left + j`.
    flat_rows = chances.reshape(height, -1)
    step = columns_left + 1
    return flat_rows[:, ::step][:, :width]
