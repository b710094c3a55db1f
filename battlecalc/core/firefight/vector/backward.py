"""A firefight swept backward, for the value of every pair of armies at once.

A cell's *value* or *worth* is its expected payoff: with a payoff of 1 for a win, its chance of
winning. A tank against 2 infantry is worth an average over what a round can leave, such as a
tank against 1 infantry, so the smallest armies are valued first. `layout.py` defines cell and
tile.

A retreat is *offered* where the attacker may choose one, and `leaves` marks where it does. `met`
is [row, column]: about how likely a forward sweep found the battle to reach each cell.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from math import ceil
from typing import Any

import numpy as np

from battlecalc.core import limits, progress
from battlecalc.core.arrays import Flags, Floats, Indices
from battlecalc.core.chain import MARGIN, End, Payoff
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.vector.layout import ENDS, MOVES, STAYS, STRIP, Layout, block
from battlecalc.core.firefight.vector.losses import Exchange, as_slice
from battlecalc.core.firefight.vector.tile_moves import TileMoves

LIKELY = 1e-9
"""A cell that is met less often than this is valued too roughly to advise on."""


MET_MARGIN = 10
"""How often a cell is met is only an estimate, so its weight is so many times that."""


class Backward:
    """`worth[phase][row, column]` is the expected payoff from there.

    Hits less likely than `cut` are left out; with 0, nothing is.
    """

    def __init__(self, arena: Arena, payoff: Payoff, cut: float = 0) -> None:
        self.arena, self.payoff, self.cut = arena, payoff, cut
        self.layout = layout = Layout(arena, cut)
        self.worth = [np.zeros(layout.shape) for _ in range(arena.phases)]
        self.fates = layout.fates(arena.settle)
        self.retreats = layout.fates(arena.retreat)
        """What becomes of each cell without dice: if the attacker stays, and if it retreats."""
        self.offered: Flags = (self.fates != ENDS) & (self.retreats != STAYS)
        """Where the attacker has a choice."""
        self.offered_likely = self.offered
        """The same, less any cells whose values are too rough to advise on."""
        self.met: Floats | None = None
        self.leaves = np.zeros(layout.shape, dtype=bool)
        """Where the attacker retreats, once `choose` has run."""
        self._ends = self._end_payoffs()

    def _end_payoffs(self) -> Floats:
        """The payoff in each cell where the battle is over, and 0 in the others."""
        payoffs = np.zeros(self.layout.shape)
        rows, columns = (self.fates == ENDS).nonzero()
        ends: Any = map(self.arena.settle, self.layout.pair(rows, columns).tolist())
        payoffs[rows, columns] = list(map(self.payoff, ends))
        return payoffs

    def value(self, pair: int) -> float:
        return self.worth[0].item(self.layout.cell(pair))

    def choose(self, met: Floats | None = None) -> None:
        """Value every cell, retreating wherever that is worth more.

        `met` is how likely each cell is if nobody retreats. A retreat that ends the battle can only
        make one less likely, so the cells that are not met need no value.
        """
        if met is not None and not (self.retreats == MOVES).any():
            self.met = met
            self.offered_likely = self.offered & (met > LIKELY)
        self._sweep(None, self._retreat_payoffs())

    def run(self, rounds: int | None) -> None:
        """Value every cell, for a battle that the attacker breaks off after so many rounds."""
        sweeps = 1 + min(rounds or 0, limits.LONG_BATTLE)
        with progress.part(0, sweeps):
            self._sweep(None, None)
        if rounds is None:
            return
        # `later` holds the values with one round fewer to go. At first that is none: it retreats.
        later = np.where(self.offered, self._retreat_payoffs(), self.worth[0])
        rows, columns = (self.retreats == MOVES).nonzero()
        later[rows, columns] = self.worth[0][self._targets(rows, columns, self.arena.retreat)]
        for done in range(1, rounds + 1):
            with progress.part(min(done, sweeps - 1), sweeps):
                self._sweep(later, None)
            if np.allclose(later, self.worth[0], rtol=1e-15, atol=1e-30):
                break  # More rounds would change nothing.
            later = self.worth[0].copy()

    def _end(self, row: int, column: int) -> End:
        """The end that a retreat from this cell makes."""
        end = self.arena.retreat(self.layout.pair(int(row), int(column)))
        assert isinstance(end, End)
        return end

    def _retreat_payoffs(self) -> Floats:
        """The payoff of a retreat that ends the battle, which is a sum of a part for each army."""
        rows, columns = (self.offered & (self.retreats == ENDS)).nonzero()
        if not rows.size:
            return np.zeros(self.layout.shape)
        # So one such end, with each army changed in turn, gives them all.
        ours, theirs, how = self._end(rows[0], columns[0])
        attackers = [self.payoff(End(army, theirs, how)) for army in self.arena.attackers.armies]
        defenders = [self.payoff(End(ours, army, how)) for army in self.arena.defenders.armies]
        base = self.payoff(End(ours, theirs, how))
        return self.layout.by_pair(np.add.outer(np.array(attackers, float) - base, defenders))

    def _targets(self, rows: Indices, columns: Indices, move: Callable[[int], Any]) -> Any:
        """The cells to which `move` takes these cells."""
        pairs = map(move, self.layout.pair(rows, columns).tolist())
        return self.layout.cell(np.fromiter(pairs, np.intp, len(rows)))

    def _sweep(self, later: Floats | None, retreat_payoffs: Floats | None) -> None:
        """Value every cell. A round leads to the values `later` if given, else to this sweep's.

        With `retreat_payoffs`, the attacker retreats wherever that is worth more.
        """
        layout = self.layout
        for worth in self.worth:
            worth[:] = 0
        if self.met is not None:
            # The tiles skip cells that are never met, so the ends among those are valued here.
            self.worth[0] += self._ends * (self.met == 0)
        # The weakest armies come first, since losses lead to them.
        for rank in progress.each(layout.ranks[::-1]):
            if layout.is_small:
                self._solve(
                    rank.rows, layout.all_columns, layout.whole_rank(rank), later, retreat_payoffs
                )
                continue
            for rows, columns, weights in self._tiles(rank.rows):
                self._solve(
                    rows, columns, layout.exchanges(rows, columns, weights), later, retreat_payoffs
                )

    def _tiles(self, rank: Indices) -> Iterator[tuple[Indices, Indices, Floats | None]]:
        """A rank's tiles, the last columns first, each with the weights of its cells."""
        if self.met is not None:
            yield from self._tiles_met(rank, self.met)
            return
        columns = self.layout.all_columns
        step = self.layout.rows_a_tile(len(columns))
        for first in range(0, len(rank), step):
            rows = rank[first : first + step]
            for strip in _strips(columns):
                yield rows, strip, np.ones((len(rows), len(strip))) if self.cut else None

    def _tiles_met(self, rank: Indices, met: Floats) -> Iterator[tuple[Indices, Indices, Floats]]:
        """The same for only the rows and columns in which the battle may be fought."""
        rank = rank[met[rank].any(axis=1)]
        step = self.layout.rows_a_tile(int(np.count_nonzero(met[rank[:1]])) or 1)
        for first in range(0, len(rank), step):
            rows = rank[first : first + step]
            for strip in _strips(np.flatnonzero(met[rows].any(axis=0))):
                tile = block(rows, as_slice(strip))
                self.worth[0][tile] = 0  # `_solve` needs that, and `_sweep` has put ends here.
                yield rows, strip, MET_MARGIN * met[tile]

    def _solve(
        self,
        rows: Indices,
        columns: Indices,
        exchanges: list[Exchange],
        later: Floats | None,
        retreat_payoffs: Floats | None,
    ) -> None:
        """Value one tile. All that it can lead to outside itself must have been valued.

        A cell's value is what it gains from leaving the tile, which is known, and from moving to
        another cell of its row, which is not. So the values start at 0, and are put back into
        that sum until they stop changing. Values and masks are [row, column] of the tile.
        """
        tile = block(rows, as_slice(columns))
        # Each phase leads to the values of the next, and the last to those of a new round.
        following = [*self.worth[1:], self.worth[0] if later is None else later]
        phases = list(zip(exchanges, following, strict=True))
        # By phase: the gain from the moves that leave the tile, and the moves that do not.
        known = [_expected(exchange, worth, len(columns)) for exchange, worth in phases]
        within = [TileMoves(exchange, comes_back=worth is not later) for exchange, worth in phases]

        # A cell fights a round, ends the battle, or moves without dice to its cell in `moved`.
        fates, ends = self.fates[tile], self._ends[tile]
        fights, moving = fates == STAYS, (fates == MOVES).nonzero()
        moved = self._targets(rows[moving[0]], columns[moving[1]], self.arena.settle)
        retreating = (
            None
            if retreat_payoffs is None
            else self._retreat_values(rows, columns, retreat_payoffs)
        )
        strike = len(known) > 1
        # A round in which nothing happens is fought again: a geometric series.
        nothing_happens = within[0].repeats * within[1].repeats if strike else within[0].repeats
        # Unlike `TileMoves.repeats`, this is a count: the rounds fought in a cell for each arrival.
        repeats = fights / (1 - fights * nothing_happens)
        # These are the values at the start of a round, and between the strike and the general fire.
        values, general = np.zeros(ends.shape), np.zeros(ends.shape)
        # The moves within a row are a triangular system, so this settles, and nearly always soon.
        while True:
            # `last` is the last phase's gain and `sure` the round's, if something happens in it.
            sure = last = known[-1] + _moved_along_rows(within[-1], values)
            if strike:
                general = last + within[1].repeats * values
                sure = known[0] + _moved_along_rows(within[0], general) + within[0].repeats * last
            # `repeats` is 0 where no round is fought, and `ends` is 0 unless the battle is over.
            staying = sure * repeats + ends
            # A move may lead into this very tile, so the values so far are stored first.
            if moving[0].size:
                self.worth[0][tile] = values
                staying[moving] = self.worth[0][moved]
            best = staying
            if retreating is not None:
                best = np.where(retreating > staying + MARGIN, retreating, staying)
            if not np.count_nonzero(best != values):
                break
            values = best
        for phase in within:
            phase.close()
        self.worth[0][tile] = values
        if strike:
            self.worth[1][tile] = general
        if retreating is not None:
            self.leaves[tile] = retreating > staying + MARGIN

    def _retreat_values(self, rows: Indices, columns: Indices, retreat_payoffs: Floats) -> Floats:
        """What a retreat is worth in each cell of a tile, where there is one."""
        tile = block(rows, as_slice(columns))
        retreating = np.where(self.offered[tile], retreat_payoffs[tile], -np.inf)
        at = (self.offered[tile] & (self.retreats[tile] == MOVES)).nonzero()
        if at[0].size:
            # Some attackers stay behind, and fight on from another cell.
            targets = self._targets(rows[at[0]], columns[at[1]], self.arena.retreat)
            retreating[at] = self.worth[0][targets]
        return retreating


def _strips(columns: Indices) -> list[Indices]:
    """The columns in even parts that each fit a tile, the last first."""
    return np.array_split(columns, ceil(len(columns) / STRIP))[::-1]


def _moved_along_rows(within: TileMoves, values: Floats) -> Any:
    """What each cell gains from the tile's other columns, when its row stays as it is."""
    if within.moves is None:
        return 0.0
    return (within.moves @ values[:, :, None])[:, :, 0] * within.stays


def _expected(exchange: Exchange, worth: Floats, columns: int) -> Floats:
    """Each cell's expected value after one phase, from the moves that leave the tile.

    The tile's cells are still 0 in `worth`, so the moves within it add nothing.
    """
    row_chances, column_chances = exchange.rows.chances, exchange.columns.chances
    rows_left, columns_left = exchange.rows.armies, exchange.columns.index
    # `values` is [row, hits taken, column left], or [row left, column left] with several kinds of
    # hit. The result is [row, column] of the tile.
    if isinstance(columns_left, slice):
        values = worth[rows_left, columns_left]
    else:
        values = worth.take(rows_left, axis=0).take(columns_left, axis=-1)

    # The values are averaged over the losses of each side that is fired at.
    if row_chances is None:
        if column_chances is not None:
            values = column_chances @ values.swapaxes(1, 2)
        return values.reshape(-1, columns)
    if column_chances is None:
        return np.asarray(np.add.reduce(row_chances * values.swapaxes(-1, -2), axis=-1))
    return np.asarray(np.einsum("ijk,ijk->ij", row_chances @ values, column_chances))
