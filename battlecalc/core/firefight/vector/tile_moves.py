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

    def __init__(self, exchange: Exchange, *, comes_back: bool) -> None:
        """`comes_back` is false if the phase leads to another sweep's cells, and not to these."""
        self.stays = exchange.rows.stays if comes_back else None
        """The chance that the row stays as it is."""
        self.repeats: Floats | float = 0.0
        """The chance that both the row and the column stay as they are."""
        self.moves: Floats | None = None
        """[row, from column, to column]: the chance of each other column, if the row stays."""
        if self.stays is None:
            return
        column_chances = exchange.columns.chances
        if column_chances is None:
            self.repeats = self.stays  # No column can change.
            return

        # Repeats are set aside now, since subtracting them later would leave rounding errors.
        self._diagonal = _diagonal_view(column_chances)
        self._column_stays = self._diagonal.copy()
        self._diagonal.fill(0)
        self.repeats = self.stays * self._column_stays
        width = column_chances.shape[1]
        self.moves = column_chances[:, :, :width]  # The tile's columns lead the columns left.

    def restore_exchange(self) -> None:
        """Put back into the exchange each column's chance of staying as it is."""
        if self.moves is not None:
            self._diagonal[:] = self._column_stays

    def chance_free_to_move(self, throws: Floats) -> Floats | None:
        """Return the part of these throws in which the row stays; None if there are no moves."""
        if self.moves is None or self.stays is None:
            return None
        return throws * self.stays

    def arrivals(self, free_to_move: Floats | None) -> Floats | float:
        """Return what the result of `chance_free_to_move` brings to each cell from the others."""
        if free_to_move is None or self.moves is None:
            return 0.0
        # For each row: [1, from column] @ [from column, to column].
        return (free_to_move[:, None] @ self.moves)[:, 0]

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
    # The flags count as 1 or 0. The second keeps a cell where nobody fires from dividing by 0.
    rounds: Floats = fights / (1 - fights * repeats)
    return rounds


def _diagonal_view(chances: Floats) -> Floats:
    """Return a writable view of `chances[row, j, j]`, as [row, j]."""
    rows, columns, columns_left = chances.shape
    # In a row's flat array, each number of the diagonal is one line and one place after the last.
    flat_rows = chances.reshape(rows, -1)
    return flat_rows[:, :: columns_left + 1][:, :columns]
