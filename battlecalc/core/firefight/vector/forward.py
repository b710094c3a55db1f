"""A firefight swept forward. All that leaves one tile is one batched matrix product a phase.

All the chance begins in the starting cells, and is passed on from larger armies to smaller until
only ends hold any. `layout.py` defines cell, rank, strip and tile.

A cell's *throws* are the expected number of times that its dice are thrown. A tank that hits on
3 and an infantry that hits on 2 both miss a third of the time, so a chance of 1 arriving in
their cell makes 1.5 throws. Throws times the chances of the losses give what leaves the cell.

Chances below the *cut* are not followed, but added to `dropped`. The *allowance* is the most
that may be dropped in all.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from math import ceil
from typing import Any

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Floats, Indices
from battlecalc.core.chain import UNDERFLOW, End, Solution
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.vector.layout import MOVES, STAYS, STRIP, Layout, Rank, block
from battlecalc.core.firefight.vector.losses import Exchange, as_slice
from battlecalc.core.firefight.vector.rolls import Lines
from battlecalc.core.firefight.vector.tile_moves import TileMoves
from battlecalc.core.limits import SECONDS_A_NUMBER, SECONDS_A_TILE
from battlecalc.core.method import Method

FIRST_CUT, CUT_A_CELL = 1e-3, 80
"""Found by trial: the largest cut, as a share of the allowance; and that share times the cells."""

SMALLER_CUT = 100
"""A sweep that drops too much is begun again with its cut divided by this."""

INFLOW = 1e-3
"""About the share of a cell's chance that moves along its row, for a tile's weights."""

SECONDS_A_SMALL_TILE = SECONDS_A_TILE / 4
"""A small layout's losses are worked out once for many ranks, so its tiles cost less."""

LARGE_TILE = 20_000
"""From this many moves within a tile, it pays to leave out the columns that seldom miss."""

LONG_ROW = 2_000
"""From this many numbers, adding a row's outflow as a block beats scattering it."""


def sweep(
    arena: Arena, start: Mapping[int, float], method: Method, mapped: bool = False
) -> Forward:
    """The finished sweep, which has dropped no more than the method allows.

    Chances below the cut are dropped. It is set as high as is usually safe, and lowered if it was
    not. With `mapped`, the sweep records how likely each cell is.
    """
    allowance = method.may_drop * sum(start.values())
    share = min(FIRST_CUT, CUT_A_CELL / arena.phases**1.5 / arena.size)
    # Under a limit each round is a sweep, and the first few drop nearly all that is dropped.
    cut = allowance * share / min(method.rounds or 1, 5)
    while True:
        forward = Forward(arena, cut, allowance)
        forward.met = np.zeros(forward.layout.shape) if mapped else None
        forward.run(start, method.rounds)
        if forward.dropped <= allowance:
            return forward
        cut /= SMALLER_CUT


class Forward:
    """One sweep, with one starting cut.

    `waiting[phase][row, column]` is the chance that has reached that cell just before that
    phase, and has not yet been passed on.
    """

    def __init__(self, arena: Arena, cut: float, allowance: float) -> None:
        self.arena, self.allowance = arena, allowance
        self.cut = self.first_cut = cut
        self.layout = layout = Layout(arena, cut)
        self.waiting = [np.zeros(layout.shape) for _ in range(arena.phases)]
        self.ends: dict[End, float] = defaultdict(float)
        self.rounds = self.dropped = self.work = 0.0
        self.fates = layout.fates(arena.without_retreats)
        self.met: Floats | None = None
        """If it is asked for, about how likely the battle is to come to each cell."""
        self.fought: Flags | None = None
        """Where a round is fought; kept only where the attacker has choices."""
        if arena.retreats is not None:
            leaves = layout.by_pair(np.frombuffer(arena.retreats, bool).reshape(-1, arena.width))
            self.fates = np.where(leaves, layout.fates(arena.retreat), self.fates)
            self.fought = np.zeros(layout.shape, dtype=bool)
        self.fights, self.moving = self.fates == STAYS, self.fates == MOVES
        self.any_moving = bool(self.moving.any())

    @property
    def solution(self) -> Solution:
        dice, dropped = self.layout.dice, float(self.dropped)
        if isinstance(dice, Lines) and dice.has_tails:
            # In each phase, each side's three kinds of hit may each have lost their tails.
            unread = 6 * self.arena.phases * (self.rounds + 1) * dice.faint
            dropped = float(dropped + unread) or UNDERFLOW
        return Solution(self.ends, float(self.rounds), dropped)

    def run(self, start: Mapping[int, float], rounds: int | None) -> None:
        """Fight to the end. With a limit, the attacker retreats after so many sweeps of a round."""
        self.waiting[0][self.layout.cell(np.array(list(start), np.intp))] = list(start.values())
        if rounds is not None:
            for done in range(rounds):
                if not self.waiting[0].any():
                    break
                with progress.part(done, max(done + 1, min(rounds, 20))):
                    self.waiting[0] = self._sweep(np.zeros(self.layout.shape))
            self._pass_on(self.waiting[0].nonzero(), self.arena.retreat)
        self._sweep(self.waiting[0])

    def _sweep(self, next_round: Floats) -> Floats:
        """Pass on the chance in every row. What survives a round goes to `next_round`.

        If that is `waiting[0]` itself, one sweep fights the battle to its end. If it is a new
        array, the sweep fights a single round. Either way it is returned.
        """
        for rank in progress.each(self.layout.ranks):
            if self.layout.is_small:
                self._empty_rank(rank, next_round)
                continue
            self._tighten()
            rows = rank.rows
            total = self._with_dice(rows)
            live = (np.maximum.reduce(total, axis=1) > self.cut).nonzero()[0]
            # The first live row tells about how wide the tiles will be.
            width = int(np.count_nonzero(total[live[:1]] > self.cut))
            step = self.layout.rows_a_tile(width or 1)
            for some in _even_parts(live, step):
                self._empty_rows(rows.take(some), total.take(some, axis=0), next_round)
        self._collect_ends()
        return next_round

    def _collect_ends(self) -> None:
        """Empty what a sweep has left: the ends, and what was too unlikely to fight."""
        for phase in self.waiting[1:]:
            self.dropped += phase.sum(dtype=float)
            phase[:] = 0
        left = self.waiting[0]
        kept = (left > self.first_cut) & ~self.fights
        self.dropped += left.sum(where=~kept, dtype=float)
        self._pass_on(kept.nonzero(), self.arena.settle)

    def _tighten(self) -> None:
        """Cut less as the allowance runs out, which is cheaper than starting again."""
        if self.allowance:
            # The cut falls to a thousandth by the time that two fifths of the allowance are gone.
            left = 1 - 2.5 * self.dropped / self.allowance
            self.cut = self.first_cut * max(1e-3, left)
            self.layout.cut_at(self.cut)

    def _with_dice(self, rows: Indices) -> Floats:
        """Settle these rows' cells that move without dice, and return what is left to fight.

        The result is [row, column], summed over the phases.
        """
        index = as_slice(rows)
        while self.any_moving:
            at, columns = ((self.waiting[0][index] > self.cut) & self.moving[index]).nonzero()
            if not at.size:
                break
            self._pass_on((rows.take(at), columns), self.arena.settle)
        total: Floats = self.waiting[0][index] * self.fights[index]
        for phase in self.waiting[1:]:
            total += phase[index]
        return total

    def _empty_rank(self, rank: Rank, next_round: Floats) -> None:
        """Fight a whole rank as one tile, with nothing left out, as suits a small layout."""
        tile = as_slice(rank.rows)
        while np.count_nonzero(self._with_dice(rank.rows) > self.cut):
            self._fight(tile, self._arrived(tile), self.layout.whole_rank(rank), next_round)
            self.work += SECONDS_A_SMALL_TILE * self.arena.phases
            if not self.any_moving:
                return  # Only a move without dice can bring chance back to this rank.

    def _empty_rows(self, rows: Indices, total: Floats, next_round: Floats) -> None:
        """Fight these rows a strip of columns at a time, until nothing above the cut is left.

        `total` is the chance in each of their cells that has dice to throw.
        """
        columns_done = 0
        while True:
            largest = np.maximum.reduce(total)
            # A tile may leave a little in the columns that are done, so those have a higher cut.
            largest[:columns_done] *= 0.1
            live = (largest > self.cut).nonzero()[0]
            if not live.size:
                return
            strip = _even_parts(live, STRIP)[0]
            self._fight_strip(rows, strip, next_round)
            total = self._with_dice(rows)
            was_the_last = len(strip) == len(live)
            columns_done = self.layout.shape[1] if was_the_last else strip[-1] + 1

    def _pass_on(self, cells: Any, settle: Callable[[int], int | End]) -> None:
        """Empty these cells, as (rows, columns), into the ends or cells that `settle` names."""
        waiting, layout = self.waiting[0], self.layout
        rows, columns = cells
        if self.met is not None:
            self.met[rows, columns] += waiting[rows, columns]
        chances = waiting[rows, columns].tolist()
        waiting[rows, columns] = 0
        for pair, chance in zip(layout.pair(rows, columns).tolist(), chances, strict=True):
            if chance <= self.cut:
                self.dropped += chance
            elif isinstance(settled := settle(pair), End):
                self.ends[settled] += chance
            else:
                waiting[layout.cell(settled)] += chance

    def _arrived(self, tile: Any) -> list[Floats]:
        """For each phase, the chance in the tile that is waiting for those dice."""
        return [self.waiting[0][tile] * self.fights[tile], *[p[tile] for p in self.waiting[1:]]]

    def _fight_strip(self, rows: Indices, columns: Indices, next_round: Floats) -> None:
        """Fight one tile without its unlikely hits, and count those as dropped."""
        tile = block(rows, as_slice(columns))
        arrived = self._arrived(tile)
        # About how often each cell's dice are thrown, with room for what its row will bring it.
        total = arrived[0] if len(arrived) == 1 else arrived[0] + arrived[1]
        exchanges = self.layout.exchanges(
            rows, columns, total + INFLOW * total.cumsum(axis=1, dtype=float)
        )
        throws = self._fight(tile, arrived, exchanges, next_round)
        for chances, (ours, theirs) in zip(throws, exchanges, strict=True):
            self.dropped += np.add.reduce(chances * (ours.lost + theirs.lost), axis=None)
            self.work += SECONDS_A_TILE

    def _fight(
        self, tile: Any, arrived: list[Floats], exchanges: list[Exchange], next_round: Floats
    ) -> list[Floats]:
        """Pass on what has arrived in a tile. Return how often each phase is thrown there.

        `arrived` and the result have one [row, column] array for each phase.
        """
        fights = self.fights[tile]
        last = TileMoves(exchanges[-1], comes_back=next_round is self.waiting[0])
        if len(arrived) == 1:
            throws = [self._throws(arrived[0], last, fights)]
        else:
            strike = TileMoves(exchanges[0], comes_back=True)
            throws = self._throws_with_strike(arrived, strike, last, fights)
            strike.close()
        last.close()
        self.rounds += np.add.reduce(throws[0], axis=None)
        if self.met is not None:
            self.met[tile] += sum(throws)
        if self.fought is not None:
            self.fought[tile] |= throws[0] > 0
        targets = [*self.waiting[1:], next_round]
        for chances, exchange, target in zip(throws, exchanges, targets, strict=True):
            self.work += SECONDS_A_NUMBER * chances.size * len(exchange.columns.armies)
            _carry(chances, exchange, target)
        # What came back to these cells is already counted in `throws`.
        self.waiting[0][tile] *= ~fights
        for phase in self.waiting[1:]:
            phase[tile] = 0
        return throws

    def _throws(self, arrived: Floats, within: TileMoves, fights: Flags) -> Floats:
        """How often each cell's dice are thrown, counting moves that leave the row whole.

        This is a triangular system. Repeats of a cell are summed at once; the moves between cells
        are followed until what is left is negligible.
        """
        if within.stays is None:
            return arrived
        # [row, column]: the throws for each arrival, with repeats; 0 where no round is fought.
        times: Floats = fights / (1 - fights * within.repeats)
        if within.moves is None:
            return arrived * times
        # `moving` is the chance still on its way, as [row, 1, column], and `moves` is
        # [row, from column, to column], so one `@` takes every row a step further.
        # `total` is a view of `arrived`, so what moves is added to that.
        staying, total = (times * within.stays)[:, None], arrived[:, None]
        moving, moves = total * staying, within.moves
        if moves.size > LARGE_TILE:
            # Only the weaker columns are at all likely to miss, and they lead to no others.
            first = int((np.add.reduce(moving, axis=(0, 1)) > self.cut).argmax())
            self.dropped += np.add.reduce(moving[..., :first], axis=None)
            staying, total, moving = (each[..., first:] for each in (staying, total, moving))
            moves = moves[:, first:, first:]
        # Each pass counts the new arrivals, and keeps the part whose row is missed once more.
        while (left := np.add.reduce(moving, axis=None)) > self.cut:
            moving = moving @ moves
            total += moving
            moving *= staying
        self.dropped += left
        return arrived * times

    def _throws_with_strike(
        self, arrived: list[Floats], strike: TileMoves, general: TileMoves, fights: Flags
    ) -> list[Floats]:
        """How often the strike and the general fire are thrown in each cell, as in `_throws`."""
        # A round in which nothing happens is fought again: a geometric series.
        times = fights / (1 - fights * (strike.repeats * general.repeats))
        all_strikes, all_volleys = np.zeros(fights.shape), np.zeros(fights.shape)
        # The chance that has come to each phase, and is yet to be counted.
        at_strike: Floats | float = arrived[0]
        at_general: Floats | float = arrived[1]
        while True:
            # Chance at the general fire comes back to this cell's strike if that fire changes
            # nothing, and each strike that changes nothing leads to the general fire.
            strikes = (at_strike + at_general * general.repeats) * times
            volleys = at_general + strikes * strike.repeats
            all_strikes += strikes
            all_volleys += volleys
            # Where the row took no hit, the chance may move to another column of the tile.
            after_strike, after_general = strike.staying(strikes), general.staying(volleys)
            left = _sum(after_general) + _sum(after_strike)
            if left <= self.cut:
                self.dropped += left
                return [all_strikes, all_volleys]
            at_strike, at_general = general.moved(after_general), strike.moved(after_strike)


def _sum(chances: Floats | None) -> float:
    return 0.0 if chances is None else np.add.reduce(chances, axis=None)


def _even_parts(items: Indices, most: int) -> list[Indices]:
    """The items in the fewest parts of at most so many, which are about equal in size."""
    parts = ceil(len(items) / most)
    size = ceil(len(items) / max(1, parts))
    return [items[part * size : (part + 1) * size] for part in range(parts)]


def _carry(throws: Floats, exchange: Exchange, target: Floats) -> None:
    """Add to `target` the product of the two sides' losses, weighed by the throws.

    `throws` is [row, column] of the tile, and `target` is [row, column] of the whole layout.
    """
    row_chances, column_chances = exchange.rows.chances, exchange.columns.chances
    if row_chances is not None and row_chances.ndim == 3:
        # With several kinds of hit all rows lead to one list of armies, so they are summed.
        down = row_chances * throws[:, :, None]
        if column_chances is None:
            outflow = np.add.reduce(down).T
        else:
            outflow = down.reshape(throws.size, -1).T @ column_chances.reshape(throws.size, -1)
        target[block(exchange.rows.armies, exchange.columns.index)] += outflow
        return
    # `outflow` is [row, hits taken, column]. The product with [row, column, column left] then sums
    # over the tile's columns.
    outflow = throws[:, None] if row_chances is None else row_chances.T * throws[:, None]
    if column_chances is not None:
        outflow = outflow @ column_chances
    _add_by_row(outflow, exchange, target)


def _add_by_row(outflow: Floats, exchange: Exchange, target: Floats) -> None:
    """Add chances that are by row of the tile, the hits that it takes, and the column left."""
    rows_left, across = exchange.rows.armies, exchange.columns.index
    if not isinstance(across, slice) or outflow[0].size < LONG_ROW:
        # Each chance is added by its flat index in the target, which may come more than once.
        cells = (rows_left * target.shape[1])[:, :, None] + exchange.columns.armies
        np.add.at(target.ravel(), cells.ravel(), outflow.ravel())
        return
    # Long rows are quicker added as blocks.
    for left, chances in zip(rows_left, outflow, strict=True):
        # A block must not name a row twice. Only the last army, which no hit changes, can repeat.
        if len(left) > 1 and left[-1] == left[-2]:
            last = int(left.searchsorted(left[-1]))
            chances[last] = np.add.reduce(chances[last:])
            left, chances = left[: last + 1], chances[: last + 1]
        target[as_slice(left), across] += chances
