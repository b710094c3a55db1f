"""A firefight swept forward. All that leaves one row is one matrix product a phase."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arena import Arena
from battlecalc.core.chain import NEGLIGIBLE, End, Solution
from battlecalc.core.vector import Flags, Floats, Indices
from battlecalc.core.vector.board import Board, Exchange, block


class Forward:
    """`waiting[phase][row, column]` is the chance of meeting there, not yet passed on."""

    def __init__(self, arena: Arena) -> None:
        self.arena = arena
        self.board = Board(arena, NEGLIGIBLE)
        self.waiting = [np.zeros(self.board.shape) for _ in range(arena.phases)]
        self.ends: dict[End, float] = defaultdict(float)
        self.rounds = self.dropped = 0.0
        self.fought: set[int] = set()
        """The pairs in which a round is fought; kept only where the attacker has choices."""

    def run(self, start: Mapping[int, float], rounds: int | None) -> Solution:
        for pair, chance in start.items():
            self.waiting[0][self.board.cell(pair)] += chance
        if rounds is not None:
            for done in range(rounds):
                if not self.waiting[0].any():
                    break
                with progress.part(done, max(done + 1, min(rounds, 20))):
                    self.waiting[0] = self._sweep(np.zeros(self.board.shape))
            stopped, self.waiting[0] = self.waiting[0], np.zeros(self.board.shape)
            for row in np.flatnonzero(stopped.any(axis=1)).tolist():
                self._pass_on(row, stopped[row], np.flatnonzero(stopped[row]), self.arena.retreat)
        self._sweep(self.waiting[0])
        return Solution(self.ends, float(self.rounds), float(self.dropped))

    def _sweep(self, next_round: Floats) -> Floats:
        """Empty every row. What survives a round goes to `next_round`, which is returned."""
        for row in progress.each(range(self.board.shape[0])):
            waiting = [phase[row] for phase in self.waiting]
            if not any(phase.any() for phase in waiting):
                continue
            fights = self.board.fights(row)
            # A pass may leave something in this row, in columns that it did not cover.
            while True:
                over = np.flatnonzero(waiting[0] * ~fights)
                while over.size:
                    self._pass_on(row, waiting[0], over, self.arena.settle)
                    over = np.flatnonzero(waiting[0] * ~fights)
                total = waiting[0] if len(waiting) == 1 else np.add(*waiting)
                live = np.flatnonzero(total >= NEGLIGIBLE)
                if not live.size:
                    self.dropped += total.sum()
                    break
                self._fight(row, live, fights[live], next_round)
            for phase in waiting:
                phase[:] = 0
        return next_round

    def _pass_on(
        self, row: int, chances: Floats, columns: Indices, settle: Callable[[int], int | End]
    ) -> None:
        """Move chances to where they go without dice."""
        moving = chances[columns].tolist()
        chances[columns] = 0
        for column, chance in zip(columns.tolist(), moving, strict=True):
            if chance < NEGLIGIBLE:
                self.dropped += chance
            elif isinstance(settled := settle(self.board.pair(row, column)), End):
                self.ends[settled] += chance
            else:
                self.waiting[0][self.board.cell(settled)] += chance

    def _fight(self, row: int, live: Indices, fights: Flags, next_round: Floats) -> None:
        arrived = [phase[row, live] for phase in self.waiting]
        weight = sum(chances.sum() for chances in arrived)
        exchanges = [self.board.exchange(row, live, p, weight) for p in range(len(arrived))]
        loops = next_round is self.waiting[0]
        throws, unsolved = _throws(arrived, exchanges, fights, loops)
        self.rounds += throws[0].sum()
        self.dropped += unsolved
        if self.arena.retreats:
            self.fought.update(self.board.pair(row, c) for c in live[throws[0] > 0].tolist())

        targets = [*self.waiting[1:], next_round]
        for chances, (ours, theirs, _, _), target in zip(throws, exchanges, targets, strict=True):
            self.dropped += float(chances @ (ours.dropped + theirs.dropped))
            rows, row_chances = self._likely(chances, ours.armies, ours.chances)
            columns, column_chances = self._likely(chances, theirs.armies, theirs.chances)
            if rows.size and columns.size:
                target[block(rows, columns)] += (row_chances.T * chances) @ column_chances
        # What came back to these cells is already counted in `throws`.
        self.waiting[0][row, live[fights]] = 0
        for phase in self.waiting[1:]:
            phase[row, live] = 0

    def _likely(self, throws: Floats, armies: Indices, chances: Floats) -> tuple[Indices, Floats]:
        """Cut a matrix of losses to the band that holds any chance worth carrying."""
        reached = throws @ chances
        likely = np.flatnonzero(reached >= NEGLIGIBLE)
        first, last = (likely[0], likely[-1] + 1) if likely.size else (0, 0)
        self.dropped += reached[:first].sum() + reached[last:].sum()
        return armies[first:last], chances[:, first:last]


def _throws(
    arrived: list[Floats], exchanges: list[Exchange], fights: Flags, loops: bool
) -> tuple[list[Floats], float]:
    """How often each phase is thrown in each cell, counting moves that leave the row whole.

    This is a triangular system. Repeats of a cell are summed at once; the moves between cells
    are followed until what is left, which is also returned, is negligible.
    """
    within = [exchange.within_row() for exchange in exchanges]
    if not loops:
        within[-1] = np.zeros_like(within[-1])
    stays = [moves.diagonal().copy() for moves in within]
    for moves in within:
        np.fill_diagonal(moves, 0)
    repeats = fights / (1 - fights * np.prod(stays, axis=0))
    throws = [np.zeros_like(chances) for chances in arrived]
    while True:
        if len(arrived) == 1:
            more = [arrived[0] * repeats]
        else:
            strikes = (arrived[0] + arrived[1] * stays[1]) * repeats
            more = [strikes, arrived[1] + strikes * stays[0]]
        for total, extra in zip(throws, more, strict=True):
            total += extra
        arrived = [extra @ moves for extra, moves in zip(more, within, strict=True)][::-1]
        arrived[0] *= fights
        left = sum([chances.sum() for chances in arrived])
        if left < NEGLIGIBLE:
            return throws, left
