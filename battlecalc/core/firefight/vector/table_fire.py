"""One phase of fire between a table's row and all of its columns, in each direction.

The row is one army of the side that varies, such as 3 tanks, and the columns are all the fixed
side's armies. `FireAtRows` gives what each column's dice leave of the tanks, and `FireAtColumns`
what the tanks' dice leave of each column.

A *path* is the armies that 0, 1, 2 and more plain hits leave: 3 tanks, 2, 1, none. To *fold* is
to add up the chances of all the hits that leave the same army.
"""

from __future__ import annotations

from collections.abc import Hashable
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core import limits
from battlecalc.core.arrays import Floats, Indices, indices
from battlecalc.core.dice import KINDS, PLAIN, Volley
from battlecalc.core.firefight.protocol import SideRules
from battlecalc.core.firefight.roster import Reachable, Roster
from battlecalc.core.firefight.vector.hits import HitTables
from battlecalc.core.firefight.vector.rolls import Lines, of_kind, stacked

MEMO_BYTES = limits.TABLE_BYTES // 32
"""A table has up to eight memos of arrays, and each is emptied when it holds this much."""


BYTES_AN_ENTRY = 200
"""About what a key and an array's header take, besides the numbers."""


class _Memo(dict[Hashable, Any]):
    """Arrays that are worth keeping, but can be made again."""

    size = 0

    def keep(self, key: Hashable, value: Any, size: int) -> None:
        """Remember a value of so many bytes. A memo that is full is emptied first."""
        if self.size + size > MEMO_BYTES:
            self.clear()
            self.size = 0
        self[key] = value
        self.size += size + BYTES_AN_ENTRY


def _box(volley: Volley, lines: Lines, has_special_hits: bool) -> Floats:
    """The chances of a volley's hits, with an axis for each kind."""
    if not has_special_hits:
        # The shape is [1, 1, plain hits].
        return lines.roll(volley)[None, None]
    first, second, plain = [lines.roll(of_kind(volley, kind)) for kind in KINDS]
    # The kinds are independent, so the box is their outer product: [first, second, plain].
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
        self._paths = _Memo()
        self._folded = _Memo()

    def losses(self, row: int) -> tuple[list[int], Floats]:
        """The rows that this row can become, itself first, and chances as [row left, column]."""
        aim = self._aim_at(row)
        if aim not in self._volleys:
            self._volleys[aim] = self._thrown(aim)
        volleys = self._volleys[aim]

        fired = self.rows.missed[self.phase][row]
        if volleys.special == [(0, 0)] and fired == row:
            # Plain hits alone never lead to one army by two ways.
            left = self._path(row)[: volleys.plain]
            key: Hashable = aim, len(left)
            paths = [left]
        else:
            # Each mix of special hits leaves an army, from which the plain hits lead along a path.
            armies = [self._after_special(fired, *hits) for hits in volleys.special]
            paths = [self._path(army)[: volleys.plain] for army in armies]
            left = list(dict.fromkeys(chain([row], *paths)))
            key = aim, *_pattern(paths, left)
        # Rows whose hits lead to armies in the same pattern have the same chances.
        chances: Floats | None = self._folded.get(key)
        if chances is None:
            chances = _fold(volleys, paths, left)
            self._folded.keep(key, chances, chances.nbytes + 8 * len(volleys.chances))
        return left, chances

    def _aim_at(self, row: int) -> Hashable:
        cover = self.rows.side.cover(self.rows.armies[row])
        if cover not in self._aims:
            self._aims[cover] = self.columns.side.aim(cover, self.phase)
        return self._aims[cover]

    def _after_special(self, row: int, first: int, second: int) -> int:
        """The row that is left after so many hits of the two special kinds."""
        rows = self.rows
        if first and second:
            left = rows.side.after_both(rows.armies[row], (first, second, 0), self.phase)
            return rows.numbers[left]
        for _ in range(first + second):
            row = self._steps[0 if first else 1][row]
        return row

    def _path(self, row: int) -> list[int]:
        """The army that each number of plain hits leaves, for as long as they do anything."""
        path: list[int] | None = self._paths.get(row)
        if path is None:
            step = self._steps.get(PLAIN, {})
            path = [row]
            while (left := step.get(path[-1], row)) != path[-1]:
                if left in self._paths:
                    path += self._paths[left]
                    break
                path.append(left)
            self._paths.keep(row, path, 8 * len(path))
        return path

    def _thrown(self, aim: Hashable) -> _Volleys:
        """The chances of the hits that every column scores with this aim."""
        width, has_special_hits = len(self.columns), list(self._steps) != [PLAIN]
        boxes = [
            _box(self.columns.volley(column, aim), self.lines, has_special_hits)
            for column in range(width)
        ]
        # This is [first kind, second kind, plain, column].
        chances = np.ascontiguousarray(np.moveaxis(stacked(boxes), 0, -1))
        first, second = np.nonzero(chances.any(axis=(2, 3)))
        special = list(zip(first.tolist(), second.tolist(), strict=True))
        return _Volleys(special, chances.shape[PLAIN], chances[first, second].reshape(-1, width))


def _pattern(paths: list[list[int]], left: list[int]) -> list[tuple[int, ...]]:
    """The paths, with each army given as its place in `left`."""
    places = {army: place for place, army in enumerate(left)}
    return [tuple(map(places.__getitem__, path)) for path in paths]


def _fold(volleys: _Volleys, paths: list[list[int]], left: list[int]) -> Floats:
    """Add up the chances of all the hits that leave the same army."""
    armies: list[int] = []
    for path in paths:
        # Hits beyond the end of a path leave its last army.
        armies += path + path[-1:] * (volleys.plain - len(path))
    # [army left, outcome] of flags, times [outcome, column] of chances.
    chances: Floats = np.equal.outer(left, armies) @ volleys.chances
    return chances


class FireAtColumns:
    """What an army that varies leaves of each of the fixed side's."""

    def __init__(self, side: SideRules[Any], columns: Roster, phase: int, lines: Lines) -> None:
        self.side, self.lines, self.width = side, lines, len(columns)
        self._hits = HitTables(columns, phase)
        self._has_special_hits = columns.kinds[phase] != (PLAIN,)
        aims = [side.aim(cover, phase) for cover in columns.covers]
        self._columns: dict[Hashable, list[int]] = {}
        """The columns at which it fires with each aim."""
        for column, cover in enumerate(columns.cover):
            self._columns.setdefault(aims[cover], []).append(column)
        self._cells = _Memo()
        self._moves = _Memo()

        self._is_a_line = self._columns_are_a_line()
        if self._is_a_line:
            self._shifted = self._places_of_moves()

    def _columns_are_a_line(self) -> bool:
        """Whether the same dice are thrown at every column, and each hit leads to the next."""
        if self._has_special_hits or not self._hits.in_line(PLAIN, indices(self.width)):
            return False
        # The last may have nothing left to aim at, but no hit would change it anyway.
        all_but_last = list(range(self.width - 1))
        with_first_aim = next(iter(self._columns.values()))
        return with_first_aim[: self.width - 1] == all_but_last

    def _places_of_moves(self) -> Indices:
        """From each column to each other, the chance's place in `_moves_down_the_line`'s array."""
        columns = indices(self.width)
        places = columns - columns[:, None]  # The hits that the move takes.
        places[:, -1] += self.width  # The last column is reached by at least so many.
        # No move goes backward, so those get the final 0.
        return np.asarray(np.maximum(places, -1))

    def moves(self, army: Hashable) -> Floats:
        """What this army's dice do to the fixed side, as chances [from column, to column]."""
        volleys = tuple(
            [() if aim is None else self.side.volley(army, aim) for aim in self._columns]
        )
        if self._is_a_line:
            return self._moves_down_the_line(volleys[0])
        moves: Floats | None = self._moves.get(volleys)
        if moves is None:
            boxes = [_box(volley, self.lines, self._has_special_hits) for volley in volleys]
            cells, outcomes = self._cells_for(tuple([box.shape for box in boxes]))
            chances = np.concatenate(boxes, axis=None).take(outcomes)
            summed = np.asarray(np.bincount(cells, chances, self.width**2), float)
            moves = summed.reshape(self.width, self.width)
            self._moves.keep(volleys, moves, moves.nbytes)
        return moves

    def _moves_down_the_line(self, volley: Volley) -> Floats:
        """Each hit leads to the next column, so every column's chances are the same, shifted."""
        roll = self.lines.roll(volley)
        # The chance of each number of hits, then of at least each number, and then a 0.
        chances = np.zeros(2 * self.width + 1)
        most = min(len(roll), self.width)
        chances[:most] = roll[:most]
        at_least = roll[::-1].cumsum(dtype=float)[::-1]
        chances[self.width : self.width + most] = at_least[:most]
        moves: Floats = chances.take(self._shifted)
        return moves

    def _cells_for(self, shapes: tuple[tuple[int, ...], ...]) -> tuple[Indices, Indices]:
        """For each column and each outcome of its volley: the cell of the move, and the outcome."""
        found: tuple[Indices, Indices] | None = self._cells.get(shapes)
        if found is None:
            cells, outcomes, done = [], [], 0
            for shape, aimed_at in zip(shapes, self._columns.values(), strict=True):
                columns = np.array(aimed_at, np.intp)
                first, second, plain = np.indices(shape, np.intp).reshape(len(KINDS), -1)
                left = self._hits.after_each(self._hits.missed[columns], first, second, plain)
                cells.append(left + self.width * columns[:, None])
                numbers = np.arange(done, done + len(plain), dtype=np.intp)
                outcomes.append(numbers[None].repeat(len(columns), axis=0))
                done += len(plain)
            found = np.concatenate(cells, axis=None), np.concatenate(outcomes, axis=None)
            self._cells.keep(shapes, found, 2 * found[0].nbytes)
        return found
