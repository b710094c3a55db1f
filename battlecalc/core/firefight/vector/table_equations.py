"""The linear equations for the values of one row of a table.

A row is one army, such as 3 tanks, and the columns are all the enemy's armies. If the tanks take a
hit they become a weaker row, whose values are known. If they take none, the battle goes on in the
same row, whose values are being sought. So

    values = known + values @ within.T

`values` and `known` are [figure, column], where a *figure* is one of several expected payoffs.
`within` is [from column, to column]: the chance that the row stays as it is, with that move.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats

WIDE = 50
SUBSTITUTIONS = 6
"""With more columns than `WIDE`, so many substitutions cost less than solving the equations."""


class SettledCells(NamedTuple):
    """A row's cells in which no round is fought: the battle ends, or moves on without dice."""

    columns: list[int]
    known: Floats
    """[cell, figure]: the value of the end, or of the other row's cell, that each comes to."""
    moves_within_row: dict[int, int]
    """For those that come to another cell of this row instead, the column that each moves to."""


class RowEquations:
    """A row's values before some dice are thrown, in terms of its values afterwards."""

    __slots__ = "known", "within"

    def __init__(self, known: Floats, within: Floats) -> None:
        self.known = known
        self.within = within

    def values_before(self, values_after: Floats) -> Floats:
        return self.known + values_after @ self.within.T

    def append_phase(self, later: RowEquations) -> None:
        """Extend these equations over the next phase, by substituting that phase's into them."""
        self.known += later.known @ self.within.T
        self.within = self.within @ later.within

    def replace_settled(self, settled: SettledCells) -> None:
        """Replace the equations of the cells in which no dice are thrown."""
        self.within[settled.columns] = 0
        self.known[:, settled.columns] = settled.known.T
        for from_column, to_column in settled.moves_within_row.items():
            self.within[from_column, to_column] = 1

    def solve(self, identity: Floats) -> Floats:
        """Return the values that are the same before and after a whole round.

        `identity` is the identity matrix of the size of `within`, which the caller keeps for speed.
        """
        if len(self.within) > WIDE:
            # A large army is seldom missed, so `within` is tiny and a few substitutions may do.
            guess = self.known
            for _ in range(SUBSTITUTIONS):
                values = self.values_before(guess)
                if (values == guess).all():
                    return values
                guess = values
        # Transposed and rearranged, the equations are (identity - within) @ values.T = known.T.
        return np.asarray(np.linalg.solve(identity - self.within, self.known.T).T, float)
