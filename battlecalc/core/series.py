"""Battles in a row that have one army in common, as in a column of a table of odds.

An army that has taken losses is just a smaller army, so each of these battles passes through
most of the states of the one before. A `Series` keeps what it has worked out for those states in
an `EndTable`, and a game may ask it to solve a battle from there. *Work* is in estimated seconds.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from battlecalc.core.method import Method
from battlecalc.core.solved import Solved
from battlecalc.errors import LimitError

if TYPE_CHECKING:
    from battlecalc.core.firefight.protocol import Armies, Firefight
    from battlecalc.core.firefight.vector.end_table import EndTable

SECONDS_A_BATTLE = 0.005
"""About what a battle of 20 units a side takes by itself. A series may spend so much on each."""


class Series:
    """Solves a run of battles from shared tables, until its budget of work is spent.

    Its answers depend only on its own battles and their order, so any process may fight it.
    """

    def __init__(self, attacker_varies: bool, battles: int) -> None:
        """`attacker_varies` is true if the battles share a defender, and false if an attacker."""
        self._attacker_varies = attacker_varies
        self._work_left = battles * SECONDS_A_BATTLE
        self._tables: list[tuple[object, EndTable]] = []
        """Each set of rules with its table. It is a list, as rules need not be hashable."""

    def solve(
        self, battle: Firefight, rules: object, start: Mapping[Armies, float], method: Method
    ) -> Solved | None:
        """Return every end of the battle, or None if the caller must solve it by itself.

        Two battles may have equal `rules` only if any pair of armies would fight alike in both.
        """
        if battle.joint_dice:
            return None  # A table cannot follow a die that scores more than one kind of hit.
        if method.exact or method.trace or method.rounds:
            return None  # A table has only floats, only ends, and only battles fought to the end.
        if self._work_left <= 0:
            return None
        table = self._table_for(battle, rules)
        work_before = table.work
        try:
            solution = table.solve(start, method.may_drop, self._work_left)
        except LimitError:
            self._work_left = 0  # The table has outgrown its limits, so no later battle tries it.
            return None
        work = table.work - work_before
        self._work_left -= work
        return Solved(solution, work=work)

    def _table_for(self, battle: Firefight, rules: object) -> EndTable:
        """Return the table for battles under these rules, starting one if there is none yet."""
        from battlecalc.core.firefight.vector.end_table import EndTable

        for known_rules, table in self._tables:
            if known_rules == rules:
                return table
        table = EndTable(battle, self._attacker_varies)
        self._tables.append((rules, table))
        return table


_current: ContextVar[Series | None] = ContextVar("series", default=None)


@contextmanager
def using_series(series: Series | None) -> Iterator[None]:
    """Make this series the one that `current_series` returns inside the `with` block."""
    token = _current.set(series)
    try:
        yield
    finally:
        _current.reset(token)


def current_series() -> Series | None:
    """Return the series that the battle now being asked for belongs to, if any."""
    return _current.get()
