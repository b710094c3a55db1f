"""A firefight swept backward, for the value of every pair of armies at once."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arena import Arena
from battlecalc.core.chain import End, Payoff
from battlecalc.core.vector import Floats
from battlecalc.core.vector.board import Board, Exchange, block

Choose: TypeAlias = Callable[[int, float, Callable[[int | End], float]], float]


class Backward:
    """`worth[phase][row, column]` is the expected payoff from there. Nothing is dropped."""

    def __init__(self, arena: Arena, payoff: Payoff) -> None:
        self.arena, self.payoff = arena, payoff
        self.board = Board(arena, cut=0)
        self.worth = [np.zeros(self.board.shape) for _ in range(arena.phases)]

    def value(self, of: int | End) -> float:
        return self.payoff(of) if isinstance(of, End) else self.worth[0].item(self.board.cell(of))

    def run(self, rounds: int | None, choose: Choose | None = None) -> Callable[[int], float]:
        sweeps = 1 + min(rounds or 0, 100)
        with progress.part(0, sweeps):
            self._sweep(None, choose)
        if rounds is not None:
            rows, columns = map(range, self.board.shape)
            retreat, pair = self.arena.retreat, self.board.pair
            later = np.array([[self.value(retreat(pair(r, c))) for c in columns] for r in rows])
            for done in range(1, rounds + 1):
                with progress.part(min(done, sweeps - 1), sweeps):
                    self._sweep(later, None)
                if np.allclose(later, self.worth[0], rtol=1e-15, atol=1e-30):
                    break  # More rounds would change nothing.
                later = self.worth[0].copy()
        return self.value

    def _sweep(self, later: Floats | None, choose: Choose | None) -> None:
        """Value every cell. A round leads to the values `later` or, without them, to our own."""
        columns = np.arange(self.board.shape[1])
        following = [*self.worth[1:], self.worth[0] if later is None else later]
        for row in progress.each(range(self.board.shape[0])[::-1]):
            for worth in self.worth:
                worth[row] = 0
            exchanges = [self.board.exchange(row, columns, p, 1) for p in range(len(following))]
            known = [_expected(*each) for each in zip(exchanges, following, strict=True)]
            within = [exchange.within_row() for exchange in exchanges]
            if later is not None:
                within[-1][:] = 0
            self._solve_row(row, known, within, choose)

    def _solve_row(
        self, row: int, known: list[list[float]], within: list[Floats], choose: Choose | None
    ) -> None:
        """Add the moves that stay in the row, one column at a time from the smallest."""
        worth = [phase[row] for phase in self.worth]
        stays = [moves.diagonal().tolist() for moves in within]
        fights = self.board.fights(row).tolist()
        strike = len(worth) > 1
        for column in reversed(range(len(fights))):
            # As in the scalar sweep, a phase is worth `sure + again * own`.
            last_sure = sure = known[-1][column] + float(within[-1][column].dot(worth[0]))
            last_again = again = stays[-1][column]
            if strike:
                worth[1][column] = sure
                sure = known[0][column] + float(within[0][column].dot(worth[1]))
                again *= stays[0][column]
            pair = self.board.pair(row, column)
            settled = pair if fights[column] else self.arena.settle(pair)
            own = sure / (1 - again) if fights[column] else self.value(settled)
            if choose and not isinstance(settled, End):
                own = choose(pair, own, self.value)
            worth[0][column] = own
            if strike:
                worth[1][column] = last_sure + last_again * own


def _expected(exchange: Exchange, worth: Floats) -> list[float]:
    ours, theirs = exchange.row_losses, exchange.column_losses
    values = ours.chances @ worth[block(ours.armies, theirs.armies)]
    each = values.diagonal() if theirs.unchanged else np.einsum("ij,ij->i", values, theirs.chances)
    expected: list[float] = each.tolist()
    return expected
