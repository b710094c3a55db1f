"""An attacker's rules as tables, filled in for the levels that turn up.

Asking the game about every state would be slow, so each answer is kept in an array that NumPy can
look up for all states at once. `protocol.py` defines level, column, group, claim and the rest.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arrays import Indices, indices
from battlecalc.core.gauntlet.protocol import Attacker, Defenders, DuelEnd, Scatter

Levels: TypeAlias = NDArray[np.uint8]
"""A row for each state, and a column for each defender."""

FORGOTTEN = 101
"""Stands for the level of a living defender that no later attacker can meet."""

LEVELS = FORGOTTEN + 1
TIE_BREAKS = 1_024
"""Claims are multiplied by this, which leaves room below for a tie-break for each column."""

UNKNOWN = -1


class Attack:
    """One attacker's answers, kept in two sets of arrays.

    An *entry* is a defender's group and level as one index: `group * LEVELS + level`. Claims and
    splashed levels are kept by entry.

    A *meeting* is one way for a duel to end, and meetings are numbered as they are learnt. The
    arrays `chances`, `levels`, `falls` and `scatter` are kept by meeting. `scatter` holds the
    numbers that `scatters` gives, where 0 is no scatter.
    """

    def __init__(self, attacker: Attacker, defenders: Defenders, exact: bool = False) -> None:
        self.attacker, self.exact = attacker, exact
        self.column_of_group = {group: column for column, group in enumerate(defenders.groups)}
        self.offsets = np.array(defenders.groups, np.intp) * LEVELS
        """A column's entry is its offset plus its level."""
        self.tie_breaks = indices(len(self.offsets))[::-1]

        # The tables by entry. A defender that is gone or forgotten is never met, nor changed.
        size = LEVELS * len(self.column_of_group)
        self._claims = np.full(size, UNKNOWN, np.int64)
        self._splashed = np.full(size, UNKNOWN, np.int64)
        self.first = np.full(size, UNKNOWN, np.int64)
        self.counts = np.zeros(size, np.intp)
        """An entry has so many meetings, numbered from its `first`."""
        for level in (0, FORGOTTEN):
            self._claims[level::LEVELS] = 0
            self._splashed[level::LEVELS] = level
            self.first[level::LEVELS] = 0

        self.scatters: dict[Scatter | None, int] = {None: 0}
        self._meetings: list[DuelEnd] = []
        self._learn_meetings([])

    def _unknown(self, table: Indices, entries: Indices) -> list[tuple[int, int, int]]:
        """The entries that the table lacks, each with a column and a level to ask about."""
        wanted = np.zeros(len(table), bool)
        wanted[entries] = True
        new = (wanted & (table == UNKNOWN)).nonzero()[0].tolist()
        return [(entry, self.column_of_group[entry // LEVELS], entry % LEVELS) for entry in new]

    def claims(self, levels: Levels) -> Indices:
        """Each defender's claim to be met, in each state. No two in a state are equal."""
        entries = levels + self.offsets
        claims = self._claims.take(entries)
        if claims.min(initial=0) < 0:
            for entry, column, level in self._unknown(self._claims, entries):
                self._claims[entry] = self.attacker.claim(column, level) * TIE_BREAKS
            claims = self._claims.take(entries)
        return np.asarray(claims + self.tie_breaks)

    def splashed(self, levels: Levels) -> Levels:
        """The levels if every defender were splashed, as [state, column]."""
        # The attacker is asked once about each entry, and the rest is looking up.
        entries = levels + self.offsets
        for entry, column, level in self._unknown(self._splashed, entries):
            self._splashed[entry] = self.attacker.splashed(column, level)
        return np.asarray(self._splashed.astype(np.uint8).take(entries))

    def meet(self, levels: Levels) -> tuple[Indices, Indices]:
        """For each state, the column of the defender that fights, and that defender's entry.

        The defender with the highest claim fights. Any of these duels that is new is learnt.
        """
        columns = self.claims(levels).argmax(axis=1)
        entries = levels[indices(len(levels)), columns] + self.offsets.take(columns)
        if unknown := self._unknown(self.first, entries):
            self._learn_meetings(unknown)
        return columns, entries

    def _learn_meetings(self, unknown: list[tuple[int, int, int]]) -> None:
        """Ask the attacker about these entries, and make the arrays by meeting afresh."""
        for entry, column, level in unknown:
            meetings = self.attacker.meetings(column, level)
            self.first[entry], self.counts[entry] = len(self._meetings), len(meetings)
            self._meetings += meetings
            for meeting in meetings:
                self.scatters.setdefault(meeting.scatter, len(self.scatters))
        known = self._meetings
        self.chances = np.array([end.chance for end in known], object if self.exact else float)
        self.levels = np.array([end.level for end in known], np.uint8)
        self.falls = np.array([end.attacker_falls for end in known], bool)
        self.scatter = np.array([self.scatters[end.scatter] for end in known], np.intp)


def tables(
    defenders: Defenders, attackers: Sequence[Attacker], exact: bool = False
) -> list[Attack]:
    """Each attacker's tables. An attacker that is listed more than once shares one set."""
    attacks: dict[int, Attack] = {}
    for attacker in attackers:
        if id(attacker) not in attacks:
            attacks[id(attacker)] = Attack(attacker, defenders, exact)
    return [attacks[id(attacker)] for attacker in attackers]


def distinct(rows: NDArray[Any]) -> tuple[Indices, Indices]:
    """Find the equal rows, as `np.unique` does but faster.

    Return the index of one example of each different row, and for every row the number of its
    example. For rows A, B, A, these could be [0, 1] and [0, 1, 0].
    """
    rows = np.ascontiguousarray(rows)
    width = rows.shape[1] * rows.itemsize
    # Each row is sorted as one key: an integer if it fits, and else a string of bytes.
    if width <= 8:
        padded = np.zeros((len(rows), 8), np.uint8)
        padded[:, :width] = rows.view(np.uint8)
        keys: Any = padded.view(np.uint64).ravel()
    else:
        keys = rows.view(f"V{width}").ravel()
    order = keys.argsort()
    ordered = keys.take(order)
    starts = np.concatenate(([True], ordered[1:] != ordered[:-1]))[: len(keys)]
    kinds = np.empty(len(keys), np.intp)
    kinds[order] = starts.cumsum(dtype=np.intp) - 1
    return order[starts], kinds


def left_by_label(levels: Levels, defenders: Defenders) -> Indices:
    """For each state, how many defenders are left with each label."""
    labels = np.array(defenders.labels, np.intp)
    counts = [count_alive(levels[:, labels == label]) for label in range(labels.max() + 1)]
    return np.stack(counts, axis=1)


def count_alive(levels: Levels) -> Indices:
    return np.asarray((levels > 0).sum(axis=1, dtype=np.intp))


def expanded(firsts: Indices, counts: Indices) -> tuple[Indices, Indices]:
    """Repeat each row `counts` times, and number its copies from its `firsts`.

    With firsts 7, 3 and counts 2, 3, the rows are 0, 0, 1, 1, 1 and the numbers 7, 8, 3, 4, 5.
    """
    rows = indices(len(counts)).repeat(counts)
    begins_at = counts.cumsum(dtype=np.intp) - counts
    return rows, indices(len(rows)) + (firsts - begins_at)[rows]
