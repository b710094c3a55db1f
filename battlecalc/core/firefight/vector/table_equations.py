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
"""With more columns than this, improving a guess a few times costs less than solving outright."""

SUBSTITUTIONS = 6
"""How many times the guess is improved, by putting it into the equations, before giving up."""


class SettledCells(NamedTuple):
    """A row's cells in which no round is fought: the battle ends, or moves on without dice."""

    columns: list[int]
    known: Floats
    """[index in `columns`, figure]: the value of the end or other row that each comes to."""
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
        """Extend these equations over the next phase, by substituting that phase's into them.

        The values after this phase are `later.known + values @ later.within.T`.
        """
        self.known += later.known @ self.within.T
        self.within = self.within @ later.within

    def replace_settled(self, settled: SettledCells) -> None:
        """Give each cell that throws no dice its known value, or that of the cell it moves to."""
        self.within[settled.columns] = 0
        self.known[:, settled.columns] = settled.known.T
        for from_column, to_column in settled.moves_within_row.items():
            self.within[from_column, to_column] = 1

    def solve(self, identity: Floats) -> Floats:
        """Return the values that are the same before and after a whole round.

        `identity` is the identity matrix of the size of `within`, which the caller keeps for speed.
        """
        if len(self.within) > WIDE:
            # Many columns mean a large enemy, which seldom misses the row. So `within` is tiny, and
            # a guess that ignores it may need only a few corrections.
            guess = self.known
            for _ in range(SUBSTITUTIONS):
                values = self.values_before(guess)
                if (values == guess).all():
                    return values
                guess = values
        # Transposed and rearranged, the equations are (identity - within) @ values.T = known.T.
        transposed_values = np.linalg.solve(identity - self.within, self.known.T)
        return np.asarray(transposed_values.T, float)
