"""An attacker's rules as tables, filled in for the levels that turn up."""

from __future__ import annotations

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arrays import Indices
from battlecalc.core.gauntlet.protocol import Attacker, Defenders, Scatter

Levels: TypeAlias = NDArray[np.uint8]
"""A row for each state, and a column for each defender."""

FORGOTTEN = 101
"""The level of a defender that is left, and that nobody will meet."""

LEVELS = FORGOTTEN + 1
TIES = 1_024


class Attack:
    """An entry is a group and a level, as one number. Meetings are numbered as they are learnt."""

    def __init__(self, attacker: Attacker, defenders: Defenders, exact: bool = False) -> None:
        self.attacker, self.exact = attacker, exact
        self.examples = {group: column for column, group in enumerate(defenders.groups)}
        self.offsets = np.array(defenders.groups, np.intp) * LEVELS
        self.ties = np.arange(len(self.offsets), dtype=np.intp)[::-1]
        size = LEVELS * len(self.examples)
        self._claims, self._splashed, self.first = (np.full(size, -1, np.int64) for _ in range(3))
        for table in (self._claims, self._splashed):
            table[::LEVELS] = 0
        self._claims[FORGOTTEN::LEVELS], self._splashed[FORGOTTEN::LEVELS] = 0, FORGOTTEN
        self.counts = np.zeros(size, np.intp)
        self.first[::LEVELS] = self.first[FORGOTTEN::LEVELS] = 0
        self.scatters: dict[Scatter | None, int] = {None: 0}
        self._meetings: list[tuple[Any, int, bool, int]] = []
        self._learn_meetings([])

    def _unknown(self, table: Indices, entries: Indices) -> list[tuple[int, int, int]]:
        wanted = np.zeros(len(table), bool)
        wanted[entries] = True
        new = (wanted & (table < 0)).nonzero()[0].tolist()
        return [(entry, self.examples[entry // LEVELS], entry % LEVELS) for entry in new]

    def claims(self, levels: Levels) -> Indices:
        entries = levels + self.offsets
        claims = self._claims.take(entries)
        if claims.min(initial=0) < 0:
            for entry, column, level in self._unknown(self._claims, entries):
                self._claims[entry] = self.attacker.claim(column, level) * TIES
            claims = self._claims.take(entries)
        return np.asarray(claims + self.ties)

    def splashed(self, levels: Levels) -> Levels:
        entries = levels + self.offsets
        for entry, column, level in self._unknown(self._splashed, entries):
            self._splashed[entry] = self.attacker.splashed(column, level)
        return np.asarray(self._splashed.astype(np.uint8).take(entries))

    def meet(self, levels: Levels) -> tuple[Indices, Indices]:
        """For each state, the column that is met and its entry, whose meetings are then known."""
        columns = self.claims(levels).argmax(axis=1)
        entries = levels[np.arange(len(levels), dtype=np.intp), columns] + self.offsets.take(
            columns
        )
        if unknown := self._unknown(self.first, entries):
            self._learn_meetings(unknown)
        return columns, entries

    def _learn_meetings(self, unknown: list[tuple[int, int, int]]) -> None:
        for entry, column, level in unknown:
            meetings = self.attacker.meetings(column, level)
            self.first[entry], self.counts[entry] = len(self._meetings), len(meetings)
            for chance, after, falls, scatter in meetings:
                number = self.scatters.setdefault(scatter, len(self.scatters))
                self._meetings.append((chance, after, falls, number))
        types = object if self.exact else float, np.uint8, bool, np.intp
        self.chances, self.levels, self.falls, self.scatter = (
            np.array([meeting[part] for meeting in self._meetings], kind)
            for part, kind in enumerate(types)
        )


def tables(defenders: Defenders, attackers: Any, exact: bool = False) -> list[Attack]:
    """An attacker that comes again keeps its tables."""
    known = {id(attacker): attacker for attacker in attackers}
    each = {key: Attack(attacker, defenders, exact) for key, attacker in known.items()}
    return [each[id(attacker)] for attacker in attackers]


def distinct(rows: NDArray[Any]) -> tuple[Indices, Indices]:
    """One row of each kind, by its place, and each row's kind."""
    rows = np.ascontiguousarray(rows)
    width = rows.shape[1] * rows.itemsize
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
    labels = np.array(defenders.labels, np.intp)
    return np.stack(
        [(levels[:, labels == n] > 0).sum(axis=1, dtype=np.intp) for n in range(labels.max() + 1)],
        1,
    )
