"""A firefight swept backward, for the value of every pair of armies at once."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Floats, Indices
from battlecalc.core.chain import MARGIN, End, Payoff
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.vector.layout import ENDS, MOVES, STAYS, STRIP, Layout, block
from battlecalc.core.firefight.vector.losses import Exchange, as_slice
from battlecalc.core.firefight.vector.tile_moves import TileMoves

LIKELY = 1e-9


class Backward:
    """`worth[phase][row, column]` is the expected payoff from there.

    Hits less likely than `cut` are left out; with 0, nothing is.
    """

    def __init__(self, arena: Arena, payoff: Payoff, cut: float = 0) -> None:
        self.arena, self.payoff, self.cut = arena, payoff, cut
        self.layout = layout = Layout(arena, cut)
        self.worth = [np.zeros(layout.shape) for _ in range(arena.phases)]
        self.fates, self.retreats = layout.fates(arena.settle), layout.fates(arena.retreat)
        self.offered: Flags = (self.fates != ENDS) & (self.retreats != STAYS)
        """Where the attacker has a choice."""
        self.offered_likely = self.offered
        """The same, less any cells whose values are too rough to advise on."""
        self.met: Floats | None = None
        self.leaves = np.zeros(layout.shape, dtype=bool)
        self._ends = np.zeros(layout.shape)
        rows, columns = (self.fates == ENDS).nonzero()
        ends: Any = map(arena.settle, layout.pair(rows, columns).tolist())
        self._ends[rows, columns] = list(map(payoff, ends))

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
        self._sweep(None, self._leaving())

    def run(self, rounds: int | None) -> None:
        """Value every cell, for a battle that the attacker breaks off after so many rounds."""
        sweeps = 1 + min(rounds or 0, 100)
        with progress.part(0, sweeps):
            self._sweep(None, None)
        if rounds is None:
            return
        later = np.where(self.offered, self._leaving(), self.worth[0])
        rows, columns = (self.retreats == MOVES).nonzero()
        later[rows, columns] = self.worth[0][self._targets(rows, columns, self.arena.retreat)]
        for done in range(1, rounds + 1):
            with progress.part(min(done, sweeps - 1), sweeps):
                self._sweep(later, None)
            if np.allclose(later, self.worth[0], rtol=1e-15, atol=1e-30):
                break  # More rounds would change nothing.
            later = self.worth[0].copy()

    def _end(self, row: int, column: int) -> End:
        end = self.arena.retreat(self.layout.pair(int(row), int(column)))
        assert isinstance(end, End)
        return end

    def _leaving(self) -> Floats:
        """The payoff of a retreat that ends the battle, which is a sum of a part for each army."""
        rows, columns = (self.offered & (self.retreats == ENDS)).nonzero()
        if not rows.size:
            return np.zeros(self.layout.shape)
        ours, theirs, how = self._end(rows[0], columns[0])
        attackers = [self.payoff(End(army, theirs, how)) for army in self.arena.attackers.armies]
        defenders = [self.payoff(End(ours, army, how)) for army in self.arena.defenders.armies]
        base = self.payoff(End(ours, theirs, how))
        return self.layout.by_pair(np.add.outer(np.array(attackers, float) - base, defenders))

    def _targets(self, rows: Indices, columns: Indices, move: Callable[[int], Any]) -> Any:
        pairs = map(move, self.layout.pair(rows, columns).tolist())
        return self.layout.cell(np.fromiter(pairs, np.intp, len(rows)))

    def _sweep(self, later: Floats | None, leaving: Floats | None) -> None:
        """Value every cell. A round leads to the values `later` or, without them, to our own."""
        layout = self.layout
        for worth in self.worth:
            worth[:] = 0
        if self.met is not None:
            self.worth[0] += self._ends * (self.met == 0)
        for rank in progress.each(layout.ranks[::-1]):
            if layout.is_small:
                self._solve(rank.rows, layout.all_columns, layout.whole_rank(rank), later, leaving)
                continue
            for rows, columns, weights in self._tiles(rank.rows):
                self._solve(rows, columns, layout.exchanges(rows, columns, weights), later, leaving)

    def _tiles(self, rank: Indices) -> Iterator[tuple[Indices, Indices, Floats | None]]:
        """The last columns first, each with the weights of its cells."""
        met, columns = self.met, self.layout.all_columns
        if met is not None:
            rank = rank[met[rank].any(axis=1)]
        width = len(columns) if met is None else int(np.count_nonzero(met[rank[:1]]))
        step = self.layout.rows_a_tile(width or 1)
        for first in range(0, len(rank), step):
            rows = rank[first : first + step]
            if met is not None:
                columns = np.flatnonzero(met[rows].any(axis=0))
            for strip in np.array_split(columns, -(-len(columns) // STRIP))[::-1]:
                if met is None:
                    yield rows, strip, np.ones((len(rows), len(strip))) if self.cut else None
                    continue
                self.worth[0][block(rows, as_slice(strip))] = 0
                yield rows, strip, 10 * met[block(rows, as_slice(strip))]

    def _solve(
        self,
        rows: Indices,
        columns: Indices,
        exchanges: list[Exchange],
        later: Floats | None,
        leaving: Floats | None,
    ) -> None:
        tile = block(rows, as_slice(columns))
        following = [*self.worth[1:], self.worth[0] if later is None else later]
        phases = list(zip(exchanges, following, strict=True))
        known = [_expected(exchange, worth, len(columns)) for exchange, worth in phases]
        within = [TileMoves(exchange, comes_back=worth is not later) for exchange, worth in phases]

        fates, ends = self.fates[tile], self._ends[tile]
        fights, moving = fates == STAYS, (fates == MOVES).nonzero()
        moved = self._targets(rows[moving[0]], columns[moving[1]], self.arena.settle)
        option = None if leaving is None else self._option(rows, columns, leaving)
        strike = len(known) > 1
        again = within[0].repeats * within[1].repeats if strike else within[0].repeats
        repeats = fights / (1 - fights * again)
        own, general = np.zeros(ends.shape), np.zeros(ends.shape)
        # The moves within a row are a triangular system, so this settles, and nearly always soon.
        while True:
            sure = last = known[-1] + _along(within[-1], own)
            if strike:
                general = last + within[1].repeats * own
                sure = known[0] + _along(within[0], general) + within[0].repeats * last
            staying = sure * repeats + ends
            if moving[0].size:
                self.worth[0][tile] = own
                staying[moving] = self.worth[0][moved]
            value = (
                staying if option is None else np.where(option > staying + MARGIN, option, staying)
            )
            if not np.count_nonzero(value != own):
                break
            own = value
        for phase in within:
            phase.close()
        self.worth[0][tile] = own
        if strike:
            self.worth[1][tile] = general
        if option is not None:
            self.leaves[tile] = option > staying + MARGIN

    def _option(self, rows: Indices, columns: Indices, leaving: Floats) -> Floats:
        """What a retreat is worth in each cell of a tile, where there is one."""
        tile = block(rows, as_slice(columns))
        option = np.where(self.offered[tile], leaving[tile], -np.inf)
        at = (self.offered[tile] & (self.retreats[tile] == MOVES)).nonzero()
        if at[0].size:
            option[at] = self.worth[0][
                self._targets(rows[at[0]], columns[at[1]], self.arena.retreat)
            ]
        return option


def _along(within: TileMoves, values: Floats) -> Any:
    if within.moves is None:
        return 0.0
    return (within.moves @ values[:, :, None])[:, :, 0] * within.stays


def _expected(exchange: Exchange, worth: Floats, columns: int) -> Floats:
    """The tile's own cells are still 0, so this is all but the moves within it."""
    (armies, ours, _, _), (_, across, theirs, _) = exchange
    if isinstance(across, slice):
        values = worth[armies, across]
    else:
        values = worth.take(armies, axis=0).take(across, axis=-1)
    if ours is None:
        expected = values if theirs is None else theirs @ values.swapaxes(1, 2)
        return expected.reshape(-1, columns)
    if theirs is None:
        return np.asarray(np.add.reduce(ours * values.swapaxes(-1, -2), axis=-1))
    return np.asarray(np.einsum("ijk,ijk->ij", ours @ values, theirs))
