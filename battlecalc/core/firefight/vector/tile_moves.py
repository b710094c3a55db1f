"""The moves within a tile: those in which a row stays as it is, and its column may not.

Take the row of 2 tanks against the column of 3 infantry. If the infantry all miss, the row
*stays*. If the tanks miss too, the cell *repeats*; if they hit once, the chance *moves* along
the row to 2 infantry. These are the only moves that can stay in a tile, since a row that changes
leaves its rank.

`stays` and `repeats` are [row, column], and `moves` is [row, from column, to column]. The
*diagonal* is each column's chance of staying as it is.
"""

from __future__ import annotations

from typing import Any

from battlecalc.core.arrays import Floats
from battlecalc.core.firefight.vector.losses import Exchange


class TileMoves:
    """One phase's moves from cell to cell. Until `close`, the exchange lacks its diagonal."""

    __slots__ = "_diagonal", "_set_aside", "moves", "repeats", "stays"

    def __init__(self, exchange: Exchange, comes_back: bool) -> None:
        """`comes_back` is false if the phase leads to another sweep's cells, and not to these."""
        rows, columns = exchange
        self.stays: Any = rows.stays if comes_back else None
        """The chance that each cell's row stays as it is; None if none can."""
        self.moves: Floats | None = None
        """The chance of each other column of the tile, if the row stays."""
        self.repeats: Any = 0.0 if self.stays is None else self.stays
        """The chance that nothing happens."""
        if self.stays is not None and columns.chances is not None:
            # Repeats are set aside rather than subtracted, which would leave rounding errors.
            self._diagonal = columns.diagonal()
            self._set_aside = self._diagonal.copy()
            self._diagonal.fill(0)
            self.repeats = self.stays * self._set_aside
            width = columns.chances.shape[1]  # The tile's columns lead the armies left.
            self.moves = columns.chances[:, :, :width]

    def staying(self, throws: Floats) -> Floats | None:
        """The part of these throws that leaves the row whole; None if none can change column."""
        return None if self.moves is None else throws * self.stays

    def moved(self, staying: Floats | None) -> Floats | float:
        """What that part brings to each of the tile's other columns."""
        if staying is None or self.moves is None:
            return 0.0
        return (staying[:, None] @ self.moves)[:, 0]

    def close(self) -> None:
        """Give the exchange its diagonal back."""
        if self.moves is not None:
            self._diagonal[:] = self._set_aside
