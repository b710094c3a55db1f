"""A table of values whose figures are the chances of the ends, so that it gives whole solutions.

A payoff of 1 at one end, such as "the attacker wins with 2 tanks", and of 0 at all others has
that end's chance as its expected value. So a `Table` with one such figure for each end gives the
chances of them all. The *room* is how many ends it has figures for, and doubles when it runs
out.

One side's army *varies* from battle to battle, and has the table's rows. The *fixed* side has its
columns. A *start* is a chance for each pair of armies that may begin a battle. *Work* is in
estimated seconds.
"""

from __future__ import annotations

from collections.abc import Hashable, Mapping

from battlecalc.core import limits
from battlecalc.core.chain import End, Solution
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.firefight.vector.table import Table

FIRST_ROOM = 64
"""The ends that there is room for at first: enough for 30 units of one kind a side."""

NEGLIGIBLE = 1e-3
"""An end is dropped only if its chance is at most this share of the total that may be dropped."""


class _NoRoomError(Exception):
    """There are more ends than the table has figures."""


class EndTable:
    """The first figure counts the rounds, and each of the others is the chance of one end."""

    def __init__(self, battle: Firefight, attacker_varies: bool) -> None:
        self._battle = battle
        self._attacker_varies = attacker_varies
        self._room = FIRST_ROOM
        self._end_numbers: dict[End, int] = {}
        self._fixed_starts: dict[Hashable, None] = {}
        """The armies that the fixed side has started with, as a set that keeps their order."""
        self._table: Table | None = None
        self.work = 0.0

    def solve(self, start: Mapping[Armies, float], may_drop: float, most_work: float) -> Solution:
        """Return the chance of each end, from these chances of the starting armies.

        Unlikely ends are left out, up to a total chance of `may_drop`.
        Raises `LimitError` if the rows that are missing take too much work or memory.
        """
        rounds, *chances = self._figures_from(start, most_work)
        # There are at most `_room` ends, so those at or below the cut sum to `may_drop` or less.
        cut = may_drop * min(NEGLIGIBLE, 1 / self._room)
        ends = {}
        dropped = 0.0
        for end, number in self._end_numbers.items():
            if chances[number] > cut:
                ends[end] = chances[number]
            else:
                dropped += abs(chances[number])  # Rounding can leave a chance just below 0.
        return Solution(ends, rounds, dropped)

    def _figures_from(self, start: Mapping[Armies, float], most_work: float) -> list[float]:
        """Return the expected rounds, and then the chance of each end.

        A table cannot gain columns or figures. If it needs more of either, a new one replaces it.
        """
        while True:
            if self._table is None or not self._table.has_columns_for(start):
                self._table = self._new_table(start)
            try:
                figures = self._table.values(start, most_work)
            except _NoRoomError:  # This comes from `_figures_at_end`, which the table calls.
                self._room *= 2
                self._table = None
                continue
            # The table's work is moved to this account, so that it is counted only once.
            self.work += self._table.work
            self._table.work = 0
            if figures is None:
                raise limits.too_large()
            return figures

    def _new_table(self, start: Mapping[Armies, float]) -> Table:
        """Return an empty table, with columns for this start and for all the earlier ones."""
        for attacker, defender in start:
            fixed_army = defender if self._attacker_varies else attacker
            self._fixed_starts[fixed_army] = None
        return Table(
            self._battle,
            self._attacker_varies,
            self._fixed_starts,
            self._figures_at_end,
            figure_count=1 + self._room,  # The rounds, and then the ends.
            counts_rounds=True,
        )

    def _figures_at_end(self, end: End) -> list[float]:
        """Return the figures of a battle that is over: 0 rounds to come, and 1 for its own end."""
        number = self._end_numbers.setdefault(end, len(self._end_numbers))  # A new end is next.
        if number >= self._room:
            raise _NoRoomError
        chances = [0.0] * self._room
        chances[number] = 1.0
        return [0.0, *chances]
