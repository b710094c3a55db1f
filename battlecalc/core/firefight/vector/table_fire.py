"""One phase of fire between a table's row and all of its columns, in each direction."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core import limits
from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.dice import KINDS, PLAIN, Volley
from battlecalc.core.firefight.protocol import Side
from battlecalc.core.firefight.roster import Reachable, Roster
from battlecalc.core.firefight.vector.hits import Hits
from battlecalc.core.firefight.vector.rolls import Lines

MEMO_BYTES = limits.TABLE_BYTES // 32
"""A table has up to six memos of arrays, and each is emptied when it holds this much."""


class _Memo(dict[Hashable, Any]):
    """Arrays that are worth keeping, but can be made again."""

    size = 0

    def keep(self, key: Hashable, value: Any, size: int) -> None:
        if self.size + size > MEMO_BYTES:
            self.clear()
            self.size = 0
        self[key] = value
        self.size += size + 200


def _box(volley: Volley, lines: Lines, has_special_hits: bool) -> Floats:
    """The chances of a volley's hits, with an axis for each kind."""
    if not has_special_hits:
        return lines.roll(volley)[None, None]
    first, second, plain = [
        lines.roll(tuple([dice for dice in volley if dice[0].kind == kind])) for kind in KINDS
    ]
    return first[:, None, None] * second[:, None] * plain


class _Volleys(NamedTuple):
    """All the columns' fire at one kind of target."""

    special: list[tuple[int, int]]
    """The mixes of special hits that some column can score."""
    plain: int
    chances: Floats
    """A row for each of those mixes with each number of plain hits below `plain`."""


class FireAtRows:
    """What the fixed side's armies leave of one that varies."""

    def __init__(self, columns: Roster, rows: Reachable, phase: int, lines: Lines) -> None:
        self.columns, self.rows, self.phase, self.lines = columns, rows, phase, lines
        self._steps = rows.hit[phase]
        self._aims: dict[Hashable, Hashable] = {}
        self._volleys: dict[Hashable, _Volleys] = {}
        self._folded = _Memo()

    def losses(self, row: int) -> tuple[list[int], Floats, Floats]:
        """The rows it can become; each one's chance by column; and, upright, that of no change."""
        cover = self.rows.side.cover(self.rows.armies[row])
        if cover not in self._aims:
            self._aims[cover] = self.columns.side.aim(cover, self.phase)
        aim = self._aims[cover]
        if aim not in self._volleys:
            self._volleys[aim] = self._thrown(aim)
        volleys = self._volleys[aim]

        fired = self.rows.missed[self.phase][row]
        places = {row: 0}
        paths = []
        for first, second in volleys.special:
            army = self._after_special(fired, first, second)
            paths.append(self._plain_path(army, volleys.plain, places))
        key = aim, *paths
        folded = self._folded.get(key)
        if folded is None:
            chances = _fold(volleys, paths, len(places))
            folded = chances, chances[0][:, None]
            self._folded.keep(key, folded, chances.nbytes + 8 * len(volleys.chances))
        chances, unharmed = folded
        return list(places), chances, unharmed

    def _after_special(self, row: int, first: int, second: int) -> int:
        rows = self.rows
        if first and second:
            left = rows.side.after_both(rows.armies[row], (first, second, 0), self.phase)
            return rows.numbers[left]
        for _ in range(first + second):
            row = self._steps[0 if first else 1][row]
        return row

    def _plain_path(self, row: int, length: int, places: dict[int, int]) -> tuple[int, ...]:
        """The place of the army that each number of plain hits leaves, until more do nothing."""
        path = [places.setdefault(row, len(places))]
        step = self._steps.get(PLAIN, {})
        for _ in range(length - 1):
            if step[row] == row:
                break
            row = step[row]
            path.append(places.setdefault(row, len(places)))
        return tuple(path)

    def _thrown(self, aim: Hashable) -> _Volleys:
        width, has_special_hits = len(self.columns), list(self._steps) != [PLAIN]
        boxes = [
            _box(self.columns.volley(column, aim), self.lines, has_special_hits)
            for column in range(width)
        ]
        shape = [max(sizes) for sizes in zip(*[box.shape for box in boxes], strict=True)]
        chances = np.zeros((*shape, width))
        for column, box in enumerate(boxes):
            firsts, seconds, plains = box.shape
            chances[:firsts, :seconds, :plains, column] = box
        first, second = np.nonzero(chances.any(axis=(2, 3)))
        special = list(zip(first.tolist(), second.tolist(), strict=True))
        return _Volleys(special, shape[PLAIN], chances[first, second].reshape(-1, width))


def _fold(volleys: _Volleys, paths: list[tuple[int, ...]], armies: int) -> Floats:
    """Add up the chances of all the hits that leave the same army."""
    places: list[int] = []
    for path in paths:
        places += path + path[-1:] * (volleys.plain - len(path))
    leaves = np.zeros((armies, len(places)))
    leaves[places, np.arange(len(places))] = 1
    return leaves @ volleys.chances


class FireAtColumns:
    """What an army that varies leaves of each of the fixed side's."""

    def __init__(self, side: Side[Any], columns: Roster, phase: int, lines: Lines) -> None:
        self.side, self.lines, self.width = side, lines, len(columns)
        self._hits = Hits(columns, phase)
        self._has_special_hits = columns.kinds[phase] != (PLAIN,)
        aims = [side.aim(cover, phase) for cover in columns.covers]
        self._columns: dict[Hashable, list[int]] = {}
        """The columns at which it fires with each aim."""
        for column, cover in enumerate(columns.cover):
            self._columns.setdefault(aims[cover], []).append(column)
        self._cells = _Memo()
        self._moves = _Memo()

    def moves(self, army: Hashable) -> Floats:
        """The chance that each column becomes each other."""
        volleys = tuple(
            [() if aim is None else self.side.volley(army, aim) for aim in self._columns]
        )
        moves: Floats | None = self._moves.get(volleys)
        if moves is None:
            boxes = [_box(volley, self.lines, self._has_special_hits) for volley in volleys]
            cells, outcomes = self._cells_for(tuple([box.shape for box in boxes]))
            chances = np.concatenate(boxes, axis=None).take(outcomes)
            summed = np.asarray(np.bincount(cells, chances, self.width**2), float)
            moves = summed.reshape(self.width, self.width)
            self._moves.keep(volleys, moves, moves.nbytes)
        return moves

    def _cells_for(self, shapes: tuple[tuple[int, ...], ...]) -> tuple[Indices, Indices]:
        """For each column and each outcome of its volley: the cell of the move, and the outcome."""
        found: tuple[Indices, Indices] | None = self._cells.get(shapes)
        if found is None:
            cells, outcomes, done = [], [], 0
            for shape, aimed_at in zip(shapes, self._columns.values(), strict=True):
                columns = np.array(aimed_at)
                first, second, plain = np.indices(shape).reshape(len(KINDS), -1)
                left = self._hits.after_each(self._hits.missed[columns], first, second, plain)
                cells.append(left + self.width * columns[:, None])
                outcomes.append(np.arange(done, done + len(plain))[None].repeat(len(columns), 0))
                done += len(plain)
            found = np.concatenate(cells, axis=None), np.concatenate(outcomes, axis=None)
            self._cells.keep(shapes, found, 2 * found[0].nbytes)
        return found
