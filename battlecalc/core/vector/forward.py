"""A firefight swept forward. All that leaves one row is one matrix product a phase."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arena import Arena
from battlecalc.core.chain import End, Solution
from battlecalc.core.method import Method
from battlecalc.core.vector import Flags, Floats, Indices
from battlecalc.core.vector.board import Board, Exchange, block
from battlecalc.core.vector.fire import Losses

STRIP = 80


def sweep(arena: Arena, start: Mapping[int, float], method: Method) -> Forward:
    """Cut as much as experience says is safe, and start again with less if it was not."""
    allowance = method.may_drop * sum(start.values())
    cut = allowance * min(2e-4, 12 / arena.size) / min(method.rounds or 1, 5)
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
        self.board = Board(arena, cut)
        self.waiting = [np.zeros(self.board.shape) for _ in range(arena.phases)]
        self.ends: dict[End, float] = defaultdict(float)
        self.rounds = self.dropped = 0.0
        self.fought: set[int] = set()
        """The pairs in which a round is fought; kept only where the attacker has choices."""

    @property
    def solution(self) -> Solution:
        return Solution(self.ends, float(self.rounds), float(self.dropped))

    def run(self, start: Mapping[int, float], rounds: int | None) -> None:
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
                self._pass_on(row, stopped[row], stopped[row].nonzero()[0], self.arena.retreat)
        self._sweep(self.waiting[0])

    def _sweep(self, next_round: Floats) -> Floats:
        """Empty every row. What survives a round goes to `next_round`, which is returned."""
        for row in progress.each(range(self.board.shape[0])):
            waiting = [phase[row] for phase in self.waiting]
            if not any(map(np.count_nonzero, waiting)):
                continue
            fights = self.board.fights(row)
            # A pass may leave something in columns that it did not cover, and seldom enough
            # to be worth another.
            worthwhile = self.cut
            while True:
                while (over := (waiting[0] * ~fights).nonzero()[0]).size:
                    self._pass_on(row, waiting[0], over, self.arena.settle)
                total = waiting[0] if len(waiting) == 1 else np.add(*waiting)
                if total.max() < worthwhile:
                    self.dropped += total.sum()
                    break
                live = (total >= self.cut).nonzero()[0]
                self._fight(row, live, fights[live], next_round)
                worthwhile = 10 * self.cut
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
            if chance < self.cut:
                self.dropped += chance
            elif isinstance(settled := settle(self.board.pair(row, column)), End):
                self.ends[settled] += chance
            else:
                self.waiting[0][self.board.cell(settled)] += chance

    def _fight(self, row: int, live: Indices, fights: Flags, next_round: Floats) -> None:
        arrived = [phase[row].take(live) for phase in self.waiting]
        weight = sum([chances.sum() for chances in arrived])
        exchanges = [self.board.exchange(row, live, p, weight) for p in range(len(arrived))]
        if next_round is not self.waiting[0]:
            exchanges[-1].row_stays[:] = 0
        throws = self._throws(arrived, exchanges, fights)
        self.rounds += throws[0].sum()
        if self.arena.retreats:
            self.fought.update(self.board.pair(row, c) for c in live[throws[0] > 0].tolist())

        targets = [*self.waiting[1:], next_round]
        for chances, (ours, theirs, _, _), target in zip(throws, exchanges, targets, strict=True):
            self.dropped += float(chances @ (ours.dropped + theirs.dropped))
            if theirs.unchanged:
                rows = self._band(chances @ ours.chances)
                if (leaving := ours.chances[:, rows].T * chances).size:
                    target[block(ours.armies[rows], live)] += leaving
            else:
                self._carry(chances, ours, theirs, target)
        # What came back to these cells is already counted in `throws`.
        self.waiting[0][row, live[fights]] = 0
        for phase in self.waiting[1:]:
            phase[row, live] = 0

    def _carry(self, throws: Floats, ours: Losses, theirs: Losses, target: Floats) -> None:
        """Add the matrix product. In strips, where it is a narrow band that runs at a slant."""
        step = STRIP if self.board.banded and len(throws) > 2 * STRIP else len(throws)
        for start in range(0, len(throws), step):
            strip = slice(start, start + step)
            chances, down, across = throws[strip], ours.chances[strip], theirs.chances[strip]
            rows, columns = self._band(chances @ down), self._band(chances @ across)
            if (outflow := (down[:, rows].T * chances) @ across[:, columns]).size:
                target[block(ours.armies[rows], theirs.armies[columns])] += outflow

    def _band(self, chances: Floats) -> slice:
        """The stretch that holds every chance worth carrying. The rest is dropped."""
        likely = (chances >= self.cut).nonzero()[0]
        first, last = (likely[0], likely[-1] + 1) if likely.size else (0, 0)
        self.dropped += np.concatenate((chances[:first], chances[last:])).sum()
        return slice(first, last)

    def _throws(
        self, arrived: list[Floats], exchanges: list[Exchange], fights: Flags
    ) -> list[Floats]:
        """How often each phase is thrown in each cell, counting moves that leave the row whole.

        This is a triangular system. Repeats of a cell are summed at once; the moves between cells
        are followed until what is left is negligible.
        """
        stays = [exchange.stays() for exchange in exchanges]
        repeats = fights / (1 - fights * (stays[0] if len(stays) == 1 else stays[0] * stays[1]))
        throws: list[Floats] = []
        while True:
            if len(arrived) == 1:
                more = [arrived[0] * repeats]
            else:
                strikes = (arrived[0] + arrived[1] * stays[1]) * repeats
                more = [strikes, arrived[1] + strikes * stays[0]]
            throws = list(map(np.add, throws, more)) if throws else more
            arrived = list(map(self._along_row, exchanges, more))[::-1]
            arrived[0] *= fights
            left = sum([chances.sum() for chances in arrived])
            if left < self.cut:
                self.dropped += left
                return throws

    def _along_row(self, exchange: Exchange, throws: Floats) -> Floats:
        """What these throws bring to other live cells of the same row."""
        _, theirs, row_stays, places = exchange
        if theirs.unchanged:
            return np.zeros(len(throws))
        whole = throws * row_stays
        band = self._band(whole)
        own = np.arange(band.start, band.stop), places[band]
        # Repeats are set aside rather than subtracted, which would leave rounding errors.
        repeats = theirs.chances[own]
        theirs.chances[own] = 0
        moved: Floats = (whole[band] @ theirs.chances[band]).take(places)
        theirs.chances[own] = repeats
        return moved
