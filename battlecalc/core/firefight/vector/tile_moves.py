"""The moves within a tile: those in which a row stays as it is, and its column may not."""

from __future__ import annotations

from typing import Any

from battlecalc.core.arrays import Floats
from battlecalc.core.firefight.vector.losses import Exchange


class TileMoves:
    """One phase's moves from cell to cell. Until `close`, the exchange lacks its diagonal."""

    __slots__ = "_diagonal", "_set_aside", "moves", "repeats", "stays"

    def __init__(self, exchange: Exchange, comes_back: bool) -> None:
        """`comes_back` is whether the phase leads to this sweep's own cells."""
        ours, theirs = exchange
        self.stays: Any = ours.stays if comes_back else None
        self.moves: Floats | None = None
        """The chance of each other column of the tile, if the row stays."""
        self.repeats: Any = 0.0 if self.stays is None else self.stays
        """The chance that nothing happens."""
        if self.stays is not None and theirs.chances is not None:
            # Repeats are set aside rather than subtracted, which would leave rounding errors.
            self._diagonal = theirs.diagonal()
            self._set_aside = self._diagonal.copy()
            self._diagonal.fill(0)
            self.repeats = self.stays * self._set_aside
            self.moves = theirs.chances[:, :, : theirs.chances.shape[1]]

    def close(self) -> None:
        if self.moves is not None:
            self._diagonal[:] = self._set_aside
