"""One phase of fire from all of a table's columns at one of its rows.

The row is one army of the side that varies, such as 3 tanks, and the columns are all the fixed
side's armies. Each column's dice can leave the row as it is, or turn it into a weaker row.

*Special* hits, such as a submarine's, are of two kinds, and are taken before *plain* hits. A
*score* is a number of hits of each kind. A *path* is the rows that 0, 1, 2 and more plain hits
leave: 3 tanks, 2, 1, none.

An *aim* is how the columns fire at a row: which units fire, with what kind of hit. It depends on
the row's *cover*, such as having a destroyer. A *box* is one column's chance of each score, as
[first special kind, second special kind, plain].
"""

from __future__ import annotations

from collections.abc import Hashable
from itertools import chain
from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats
from battlecalc.core.dice import PLAIN
from battlecalc.core.firefight.roster import Reachable, Roster
from battlecalc.core.firefight.vector.hits import FIRST_SPECIAL, SECOND_SPECIAL
from battlecalc.core.firefight.vector.rolls import SeparateRolls, stack_boxes
from battlecalc.core.firefight.vector.table_memo import BYTES_A_NUMBER, SizedMemo

NO_SPECIAL_HITS = [(0, 0)]
"""The `special_hits` of columns that can score only plain hits."""


class _ColumnScores(NamedTuple):
    """Every column's chance of every score, with one aim."""

    special_hits: list[tuple[int, int]]
    """The numbers of hits of the two special kinds that some column can score together."""
    path_length: int
    """How many numbers of plain hits there are: from 0 to the most that any column can score."""
    chances: Floats
    """[score, column]. The scores are each of `special_hits` with each number of plain hits."""


class _Outcomes(NamedTuple):
    """What the columns' scores can leave of one row."""

    paths: list[list[int]]
    """There is one for each of the scores' `special_hits`."""
    rows_left: list[int]
    """The row itself, and then the other rows on the paths, each once."""
    pattern: Hashable
    """This is equal for two rows if each score leads to the same index in their `rows_left`."""


class FireAtRows:
    """What the fixed side's armies leave of one that varies."""

    def __init__(self, columns: Roster, rows: Reachable, phase: int, rolls: SeparateRolls) -> None:
        self._columns = columns
        self._rows = rows
        self._phase = phase
        self._rolls = rolls
        self._after_one_hit = rows.after_hit[phase]
        """By kind of hit, the row that one hit leaves of each row."""
        self._aim_by_cover: dict[Hashable, Hashable] = {}
        self._scores_by_aim: dict[Hashable, _ColumnScores] = {}
        self._path_by_row: SizedMemo[list[int]] = SizedMemo()
        self._chances_by_pattern: SizedMemo[Floats] = SizedMemo()

    def losses(self, row: int) -> tuple[list[int], Floats]:
        """Return the rows that this row can become, itself first, and their chances.

        The chances are [row left, column]. A row's `pattern` says which index in its list of rows
        left each score leads to. Rows with the same aim and pattern share one array of chances:
        5 tanks and 5 infantry do, since n hits lead to the n-th smaller army of either.
        """
        aim = self._aim_at(row)
        scores = self._scores_by_aim.get(aim)
        if scores is None:
            scores = self._scores_by_aim[aim] = self._score_columns(aim)

        paths, rows_left, pattern = self._outcomes(row, scores)
        chances = self._chances_by_pattern.get((aim, pattern))
        if chances is None:
            chances = _sum_by_row_left(scores, paths, rows_left)
            # The cache is limited in bytes, and its key holds up to one number for each score.
            pattern_bytes = BYTES_A_NUMBER * len(scores.chances)
            self._chances_by_pattern.keep((aim, pattern), chances, chances.nbytes + pattern_bytes)
        return rows_left, chances

    def _outcomes(self, row: int, scores: _ColumnScores) -> _Outcomes:
        """Return the rows that these scores can leave of this one."""
        after_firing = self._rows.after_firing[self._phase][row]
        only_plain_hits = scores.special_hits == NO_SPECIAL_HITS
        unchanged_by_firing = after_firing == row  # A suicide unit, say, is spent by firing.
        if only_plain_hits and unchanged_by_firing:
            # In this usual case, n hits lead to `path[n]`, or to its last row if it is too short.
            # So the path's length alone says which index each score leads to, and is the pattern.
            path = self._path(row)[: scores.path_length]
            return _Outcomes(paths=[path], rows_left=path, pattern=len(path))
        paths = self._paths_after_special_hits(after_firing, scores)
        # `losses` promises the row itself first, even if firing changes it and it is on no path.
        rows_left = list(dict.fromkeys(chain([row], *paths)))  # This drops repeats, in order.
        return _Outcomes(paths, rows_left, pattern=_paths_as_indices(paths, rows_left))

    def _aim_at(self, row: int) -> Hashable:
        """Return how the columns fire at this row, which depends only on the row's cover."""
        cover = self._rows.side.cover(self._rows.armies[row])
        if cover not in self._aim_by_cover:
            self._aim_by_cover[cover] = self._columns.side.aim(cover, self._phase)
        return self._aim_by_cover[cover]

    def _score_columns(self, aim: Hashable) -> _ColumnScores:
        """Work out every column's chance of every score, when it fires with this aim."""
        width = len(self._columns)
        hit_kinds = list(self._after_one_hit)
        has_special_hits = hit_kinds != [PLAIN]
        boxes = []
        for column in range(width):
            volley = self._columns.volley(column, aim)
            boxes.append(self._rolls.box(volley, has_special_hits=has_special_hits))
        # The column is moved to the last axis: [first kind, second kind, plain, column].
        chances = np.ascontiguousarray(np.moveaxis(stack_boxes(boxes), 0, -1))

        # Only the special hits that some column can score, with any plain hits, are kept.
        is_possible = chances.any(axis=(2, 3))  # [first kind, second kind]
        first_hits, second_hits = np.nonzero(is_possible)
        kept = chances[first_hits, second_hits]  # [special hits, plain, column]
        return _ColumnScores(
            special_hits=list(zip(first_hits.tolist(), second_hits.tolist(), strict=True)),
            path_length=chances.shape[2],
            chances=kept.reshape(-1, width),
        )

    def _paths_after_special_hits(self, row: int, scores: _ColumnScores) -> list[list[int]]:
        """Return a path for each of the scores' special hits, from the row that those leave."""
        paths = []
        for first, second in scores.special_hits:
            start = self._after_special_hits(row, first, second)
            paths.append(self._path(start)[: scores.path_length])
        return paths

    def _after_special_hits(self, row: int, first: int, second: int) -> int:
        """Return the row left by `first` hits of one special kind, and `second` of the other."""
        if first and second:
            # The game may assign the two kinds together, so it must be asked.
            army = self._rows.armies[row]
            without_plain_hits = first, second, 0
            army_left = self._rows.side.after_both(army, without_plain_hits, self._phase)
            return self._rows.numbers[army_left]
        kind, hits = (FIRST_SPECIAL, first) if first else (SECOND_SPECIAL, second)
        for _ in range(hits):
            row = self._after_one_hit[kind][row]
        return row

    def _path(self, row: int) -> list[int]:
        """Return the row that each number of plain hits leaves, until more change nothing."""
        path = self._path_by_row.get(row)
        if path is None:
            path = self._follow_plain_hits(row)
            self._path_by_row.keep(row, path, BYTES_A_NUMBER * len(path))
        return path

    def _follow_plain_hits(self, row: int) -> list[int]:
        """Work out a row's path a hit at a time, until it ends or joins a path that is known."""
        after_plain_hit = self._after_one_hit.get(PLAIN, {})  # A phase may have no plain hits.
        path = [row]
        while True:
            row_left = after_plain_hit.get(row, row)
            if row_left == row:
                return path
            if row_left in self._path_by_row:
                return path + self._path_by_row[row_left]
            path.append(row_left)
            row = row_left


def _paths_as_indices(paths: list[list[int]], rows_left: list[int]) -> tuple[tuple[int, ...], ...]:
    """Return the paths with each row replaced by its index in `rows_left`."""
    index_of = {row: index for index, row in enumerate(rows_left)}
    return tuple([tuple(map(index_of.__getitem__, path)) for path in paths])


def _sum_by_row_left(scores: _ColumnScores, paths: list[list[int]], rows_left: list[int]) -> Floats:
    """Add up the chances of the scores that leave the same row, as [row left, column]."""
    row_by_score: list[int] = []
    for path in paths:
        # Hits beyond the end of a path leave its last row.
        excess_hits = scores.path_length - len(path)
        row_by_score += path + [path[-1]] * excess_hits
    leaves_row = np.equal.outer(rows_left, row_by_score)  # [row left, score]
    chances: Floats = leaves_row @ scores.chances  # The flags count as 1 or 0 in a sum over scores.
    return chances
