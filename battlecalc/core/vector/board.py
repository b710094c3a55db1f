"""An arena laid out as a matrix, to be swept one row at a time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from battlecalc.core.arena import Arena
from battlecalc.core.vector import Flags, Floats, Indices
from battlecalc.core.vector.fire import Arrays, Fire, Losses


class Exchange(NamedTuple):
    """One phase of fire between a row's army and the armies of some columns."""

    row_losses: Losses
    column_losses: Losses
    row_stays: Floats
    """The chance that the row's army is unchanged, by column."""
    places: Indices
    """Where the columns themselves stand in `column_losses`."""

    def stays(self) -> Floats:
        """The chance that nothing changes, by column."""
        if self.column_losses.unchanged:
            return self.row_stays
        own = np.arange(len(self.places)), self.places
        return self.row_stays * self.column_losses.chances[own]

    def within_row(self) -> Floats:
        """The chances of the moves among these columns that leave the row's army whole."""
        if self.column_losses.unchanged:
            return np.diag(self.row_stays)
        return self.row_stays[:, None] * self.column_losses.chances.take(self.places, axis=1)


class Board:
    """The side with more armies gets the rows, since a row's work is cubic in its columns."""

    def __init__(self, arena: Arena, cut: float) -> None:
        self.arena = arena
        self.flipped = arena.width > 2 * len(arena.attackers)
        sides = arena.attackers, arena.defenders
        self.rows, self.columns = sides[::-1] if self.flipped else sides
        self.shape = len(self.rows), len(self.columns)
        self.banded = all(len(side) <= side.depth() + 2 for side in sides)
        """Whether each side's armies form one line, so that similar hits leave neighbours."""
        arrays = Arrays()
        self._fire = [
            (
                Fire(self.columns, self.rows, phase, arrays, cut),
                Fire(self.rows, self.columns, phase, arrays, cut),
            )
            for phase in range(arena.phases)
        ]
        standing = self.columns.standing
        self._examples = [standing.index(kind) for kind in range(len(self.columns.standings))]
        self._fights: dict[int, Flags] = {}

    def pair(self, row: int, column: int) -> int:
        width = self.arena.width
        return column * width + row if self.flipped else row * width + column

    def cell(self, pair: int) -> tuple[int, int]:
        attacker, defender = divmod(pair, self.arena.width)
        return (defender, attacker) if self.flipped else (attacker, defender)

    def fights(self, row: int) -> Flags:
        """Whether a round is fought, by column."""
        standing = self.rows.standing[row]
        fights = self._fights.get(standing)
        if fights is None:
            each = [self.arena.fights(self.pair(row, column)) for column in self._examples]
            fights = self._fights[standing] = np.array(each)[self.columns.standing]
        if self.arena.retreats:
            retreats: Flags = np.frombuffer(self.arena.retreats, bool).reshape(-1, self.arena.width)
            leaves: Flags = retreats[:, row] if self.flipped else retreats[row]
            return fights & ~leaves
        return fights

    def exchange(self, row: int, columns: Indices, phase: int, weight: float) -> Exchange:
        at_row, at_columns = self._fire[phase]
        row_losses = at_row.from_many(columns, row)
        column_losses = at_columns.at_many(row, columns, weight)
        stays = row_losses.chances[:, 0] * (row_losses.armies[0] == row)
        return Exchange(
            row_losses, column_losses, stays, column_losses.armies.searchsorted(columns)
        )


def block(rows: Indices, columns: Indices) -> Any:
    """An index for these rows and columns, using slices where it can: they are much faster."""
    across, down = (
        slice(some[0], some[-1] + 1) if some[-1] - some[0] < len(some) else some
        for some in (columns, rows)
    )
    if isinstance(across, slice) or isinstance(down, slice):
        return down, across
    return down[:, None], across
