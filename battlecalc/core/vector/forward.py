"""A firefight swept forward. All that leaves one tile is one batched matrix product a phase."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arena import Arena
from battlecalc.core.chain import UNDERFLOW, End, Solution
from battlecalc.core.limits import SECONDS_A_NUMBER, SECONDS_A_TILE
from battlecalc.core.method import Method
from battlecalc.core.vector import Flags, Floats, Indices
from battlecalc.core.vector.board import (
    MOVES,
    STAYS,
    STRIP,
    Board,
    ColumnLosses,
    RowLosses,
    block,
    within_rows,
)


def sweep(arena: Arena, start: Mapping[int, float], method: Method) -> Forward:
    """Cut as much as experience says is safe, and start again with less if it was not."""
    allowance = method.may_drop * sum(start.values())
    cut = allowance * min(5e-4, 30 / arena.size) / min(method.rounds or 1, 5)
    while True:
        forward = Forward(arena, cut)
        forward.run(start, method.rounds)
        if forward.dropped <= allowance:
            return forward
        cut /= 100


class Forward:
    """`waiting[phase][row, column]` is the chance of meeting there, not yet passed on."""

    def __init__(self, arena: Arena, cut: float) -> None:
        self.arena, self.cut = arena, cut
        self.board = board = Board(arena, cut)
        self.waiting = [np.zeros(board.shape) for _ in range(arena.phases)]
        self.ends: dict[End, float] = defaultdict(float)
        self.rounds = self.dropped = self.work = 0.0
        self.fates = board.fates(arena.without_retreats)
        self.fought: Flags | None = None
        """Where a round is fought; kept only where the attacker has choices."""
        if arena.retreats is not None:
            leaves = board.by_pair(np.frombuffer(arena.retreats, bool).reshape(-1, arena.width))
            self.fates = np.where(leaves, board.fates(arena.retreat), self.fates)
            self.fought = np.zeros(board.shape, dtype=bool)
        self.moves = bool((self.fates == MOVES).any())

    @property
    def solution(self) -> Solution:
        doubt = UNDERFLOW if getattr(self.board.dice, "underflows", False) else 0.0
        return Solution(self.ends, float(self.rounds), float(self.dropped) or doubt)

    def run(self, start: Mapping[int, float], rounds: int | None) -> None:
        self.waiting[0][self.board.cell(np.array(list(start)))] = list(start.values())
        if rounds is not None:
            for done in range(rounds):
                if not self.waiting[0].any():
                    break
                with progress.part(done, max(done + 1, min(rounds, 20))):
                    self.waiting[0] = self._sweep(np.zeros(self.board.shape))
            self._pass_on(self.waiting[0].nonzero(), self.arena.retreat)
        self._sweep(self.waiting[0])

    def _sweep(self, next_round: Floats) -> Floats:
        """Empty every row. What survives a round goes to `next_round`, which is returned."""
        for rows in progress.each(list(self.board.ranks())):
            total = self._fighting(rows)
            live = (total.max(axis=1) > self.cut).nonzero()[0]
            if len(live) == 1 == len(rows):
                self._empty(rows, total, next_round)
                continue
            step = self.board.rows_a_tile(int(np.count_nonzero(total.max(axis=0) > self.cut)) or 1)
            for first in range(0, len(live), step):
                some = live[first : first + step]
                self._empty(rows.take(some), total.take(some, axis=0), next_round)
        for phase in self.waiting[1:]:
            self.dropped += phase.sum()
            phase[:] = 0
        # Only the ends are left, and what was too unlikely to fight.
        left = self.waiting[0]
        kept = (left > self.cut) & (self.fates != STAYS)
        self.dropped += left.sum(where=~kept)
        self._pass_on(kept.nonzero(), self.arena.settle)
        return next_round

    def _fighting(self, rows: Indices) -> Floats:
        """The chance in each cell of these rows that has dice to throw."""
        fates = self.fates.take(rows, axis=0)
        while self.moves:
            at, columns = ((self.waiting[0][rows] > self.cut) & (fates == MOVES)).nonzero()
            if not at.size:
                break
            self._pass_on((rows.take(at), columns), self.arena.settle)
        total: Floats = self.waiting[0].take(rows, axis=0) * (fates == STAYS)
        for phase in self.waiting[1:]:
            total += phase.take(rows, axis=0)
        return total

    def _empty(self, rows: Indices, total: Floats, next_round: Floats) -> None:
        """A tile may leave something in columns that it did not cover, and seldom much."""
        worthwhile, done = self.cut, -1
        while True:
            most = total.max(axis=0)
            most[: done + 1] *= 0.1
            live = (most > worthwhile).nonzero()[0]
            if not live.size:
                return
            strip = live[: -(-len(live) // -(-len(live) // STRIP))]
            self._fight(rows, strip, next_round)
            total = self._fighting(rows)
            done = self.board.shape[1] if len(strip) == len(live) else strip[-1]

    def _pass_on(self, cells: Any, settle: Callable[[int], int | End]) -> None:
        """Move chances to where they go without dice."""
        waiting, board, (rows, columns) = self.waiting[0], self.board, cells
        chances = waiting[rows, columns].tolist()
        waiting[rows, columns] = 0
        for pair, chance in zip(board.pair(rows, columns).tolist(), chances, strict=True):
            if chance <= self.cut:
                self.dropped += chance
            elif isinstance(settled := settle(pair), End):
                self.ends[settled] += chance
            else:
                waiting[board.cell(settled)] += chance

    def _fight(self, rows: Indices, columns: Indices, next_round: Floats) -> None:
        board, tile = self.board, block(rows, columns)
        fights = self.fates[tile] == STAYS
        arrived = [
            self.waiting[0][tile] * fights,
            *(phase[tile].copy() for phase in self.waiting[1:]),
        ]
        weights = None if board.is_small(rows, columns) else self._weights(arrived)
        ours = [board.row_losses(rows, columns, p, weights) for p in range(len(arrived))]
        theirs = [board.column_losses(rows, columns, p, weights) for p in range(len(arrived))]
        if next_round is not self.waiting[0]:
            ours[-1].stays[:] = 0
        throws = self._throws(arrived, list(map(within_rows, ours, theirs)), fights)
        self.rounds += throws[0].sum()
        if self.fought is not None:
            self.fought[tile] |= throws[0] > 0

        targets = [*self.waiting[1:], next_round]
        for chances, down, across, target in zip(throws, ours, theirs, targets, strict=True):
            if weights is not None:
                self.dropped += (chances * (down.lost + across.lost)).sum()
            self.work += SECONDS_A_TILE + SECONDS_A_NUMBER * chances.size * len(across.armies)
            _carry(chances, down, across, target)
        # What came back to these cells is already counted in `throws`.
        self.waiting[0][tile] *= ~fights
        for phase in self.waiting[1:]:
            phase[tile] = 0

    def _weights(self, arrived: list[Floats]) -> Floats:
        """About how often each cell's dice are thrown, with room for what its row will bring it."""
        total = arrived[0] if len(arrived) == 1 else arrived[0] + arrived[1]
        weights: Floats = total + 1e-3 * total.cumsum(axis=1)
        return weights

    def _throws(
        self, arrived: list[Floats], within: list[tuple[Floats | None, Floats]], fights: Flags
    ) -> list[Floats]:
        """How often each phase is thrown in each cell, counting moves that leave the row whole.

        This is a triangular system. Repeats of a cell are summed at once; the moves between cells
        are followed until what is left is negligible.
        """
        strike = len(arrived) > 1
        stays = within[0][1] * within[1][1] if strike else within[0][1]
        repeats = fights / (1 - fights * stays)
        throws = [np.zeros(fights.shape) for _ in arrived]
        first, second = arrived[0], arrived[-1]
        while True:
            more = (first + second * within[1][1] if strike else first) * repeats
            throws[0] += more
            if strike:
                general = second + more * within[0][1]
                throws[1] += general
                first, second = _along(general, within[1][0]) * fights, _along(more, within[0][0])
            else:
                first = _along(more, within[0][0]) * fights
            left = first.sum() + second.sum() if strike else first.sum()
            if left <= self.cut:
                self.dropped += left
                return throws


def _along(throws: Floats, moves: Floats | None) -> Floats:
    return np.zeros(throws.shape) if moves is None else (throws[:, None, :] @ moves)[:, 0]


def _carry(throws: Floats, ours: RowLosses, theirs: ColumnLosses, target: Floats) -> None:
    """Add the product of the two sides' losses, weighed by the throws."""
    if ours.chances.ndim == 3:
        down = ours.chances * throws[:, :, None]
        if theirs.chances is None:
            outflow = down.sum(axis=0).T
        else:
            outflow = down.reshape(throws.size, -1).T @ theirs.chances.reshape(throws.size, -1)
        target[block(ours.armies, theirs.armies)] += outflow
        return
    outflow = ours.chances.T * throws[:, None, :]
    if theirs.chances is not None:
        outflow = outflow @ theirs.chances
    if len(throws) == 1:
        target[block(ours.armies[0], theirs.armies)] += outflow[0]
        return
    cells = (ours.armies.astype(np.intp) * target.shape[1])[:, :, None] + theirs.armies
    np.add.at(target.ravel(), cells.ravel(), outflow.ravel())
