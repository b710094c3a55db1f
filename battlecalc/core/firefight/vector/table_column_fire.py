"""One phase of fire from one of a table's rows at all of its columns.

The row is one army of the side that varies, such as 3 tanks, and the columns are all the fixed
side's armies. The tanks' dice give *moves*: the chance that each column becomes each other one, as
[from column, to column].

An *aim* is how the row fires at some of the columns; see `protocol.py`. A *score* is a number of
hits of each kind, and a *box* is a volley's chance of each score, with an axis for each kind. The
columns are *consecutive* if each hit leads to the next column, as with 3, 2, 1 and 0 infantry.
"""

from __future__ import annotations

from collections.abc import Hashable
from math import prod
from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices, indices
from battlecalc.core.dice import KINDS, PLAIN, Volley
from battlecalc.core.firefight.protocol import SideRules
from battlecalc.core.firefight.roster import Roster
from battlecalc.core.firefight.vector.hits import HitTables, Mixes
from battlecalc.core.firefight.vector.rolls import SeparateRolls
from battlecalc.core.firefight.vector.table_memo import SizedMemo


class _ScoreMoves(NamedTuple):
    """The move that each score makes of each column: the i-th score makes the i-th move."""

    scores: Indices
    """Indices into all the aims' boxes, flattened and laid end to end."""
    moves: Indices
    """Flat indices into [from column, to column]."""


class FireAtColumns:
    """What an army that varies leaves of each of the fixed side's."""

    def __init__(
        self, side: SideRules[Hashable], columns: Roster, phase: int, rolls: SeparateRolls
    ) -> None:
        self._side = side
        self._rolls = rolls
        self._width = len(columns)
        self._hits = HitTables(columns, phase)
        self._has_special_hits = columns.hit_kinds[phase] != (PLAIN,)
        self._columns_by_aim = _columns_by_aim(side, columns, phase)
        self._moves_by_volleys: SizedMemo[Floats] = SizedMemo()
        self._score_moves_by_shapes: SizedMemo[_ScoreMoves] = SizedMemo()
        self._short_cut: _ConsecutiveMoves | None = None
        if self._has_one_aim_at_consecutive_columns():
            self._short_cut = _ConsecutiveMoves(self._width)

    def _has_one_aim_at_consecutive_columns(self) -> bool:
        """Whether every column faces the same plain dice, and each hit leads to the next column."""
        if self._has_special_hits or not self._hits.are_consecutive(PLAIN, indices(self._width)):
            return False
        # The last column may have another aim, but no hit would change it anyway.
        all_but_last = list(range(self._width - 1))
        with_first_aim = next(iter(self._columns_by_aim.values()))
        return with_first_aim[: len(all_but_last)] == all_but_last

    def moves(self, army: Hashable) -> Floats:
        """Return what this army's dice do to the fixed side, as [from column, to column]."""
        volleys: list[Volley] = []
        for aim in self._columns_by_aim:
            volleys.append(() if aim is None else self._side.volley(army, aim))
        if self._short_cut is not None:
            return self._short_cut.moves(self._rolls.roll(volleys[0]))
        key = tuple(volleys)
        moves = self._moves_by_volleys.get(key)
        if moves is None:
            moves = self._sum_moves(volleys)
            self._moves_by_volleys.keep(key, moves, moves.nbytes)
        return moves

    def _sum_moves(self, volley_by_aim: list[Volley]) -> Floats:
        """Return the chance of each move, by adding up the scores that make it."""
        boxes = [
            self._rolls.box(volley, has_special_hits=self._has_special_hits)
            for volley in volley_by_aim
        ]
        # Which score makes which move depends only on the boxes' shapes, and not on their chances.
        shapes = tuple([box.shape for box in boxes])
        score_moves = self._score_moves_by_shapes.get(shapes)
        if score_moves is None:
            score_moves = self._list_score_moves(shapes)
            both_arrays_bytes = 2 * score_moves.moves.nbytes
            self._score_moves_by_shapes.keep(shapes, score_moves, both_arrays_bytes)

        chances = np.concatenate(boxes, axis=None).take(score_moves.scores)
        # `bincount` adds up the chances that have the same move.
        flat_moves = np.bincount(score_moves.moves, chances, self._width**2)
        return np.asarray(flat_moves, float).reshape(self._width, self._width)

    def _list_score_moves(self, box_shapes: tuple[tuple[int, ...], ...]) -> _ScoreMoves:
        """List the move that each score makes of each column, given the shape of each aim's box."""
        scores, moves = [], []  # Each has an array for each aim, as [column, score].
        first_score = 0
        for shape, columns in zip(box_shapes, self._columns_by_aim.values(), strict=True):
            moves.append(self._moves_of_box(shape, np.array(columns, np.intp)))
            # Each of these columns faces all the box's scores, which follow the earlier boxes'.
            box_size = prod(shape)
            scores_in_box = np.arange(first_score, first_score + box_size, dtype=np.intp)
            scores.append(scores_in_box[None].repeat(len(columns), axis=0))
            first_score += box_size
        return _ScoreMoves(np.concatenate(scores, axis=None), np.concatenate(moves, axis=None))

    def _moves_of_box(self, box_shape: tuple[int, ...], columns: Indices) -> Indices:
        """Return the move that each of a box's scores makes of each column, as [column, score].

        A move is written as its flat index into [from column, to column].
        """
        # A score's place along each axis of the box is its number of hits of that kind.
        first, second, plain = np.indices(box_shape, np.intp).reshape(len(KINDS), -1)
        after_firing = self._hits.after_firing(columns)
        to_columns = self._hits.after_mixes(after_firing, Mixes(first, second, plain))
        return self._width * columns[:, None] + to_columns


class _ConsecutiveMoves:
    """The short cut for consecutive columns, where every move's chance is one of a few numbers.

    If `pn` is the chance of exactly n hits, and `Pn` of at least n, three columns have the moves

        p0 p1 P2
        0  p0 P1
        0  0  P0

    These are picked from the *menu* `p0 p1 p2 P0 P1 P2 0`, always from the same places.
    """

    def __init__(self, width: int) -> None:
        self._width = width
        columns = indices(width)
        hits_needed = columns - columns[:, None]  # [from column, to column]
        places = hits_needed  # That is the place of the chance of exactly so many hits.
        places[:, -1] += width  # The last column is reached by at least so many.
        # No move goes backward, so those all get the menu's final 0.
        self._places_in_menu: Indices = np.maximum(places, -1)

    def moves(self, chances_by_hits: Floats) -> Floats:
        """Return the moves of a volley that has these chances of 0, 1, 2 and more hits."""
        width = self._width
        count = min(len(chances_by_hits), width)
        at_least = chances_by_hits[::-1].cumsum(dtype=float)[::-1]
        menu = np.zeros(2 * width + 1)
        menu[:count] = chances_by_hits[:count]
        menu[width : width + count] = at_least[:count]
        return menu.take(self._places_in_menu)


def _columns_by_aim(
    side: SideRules[Hashable], columns: Roster, phase: int
) -> dict[Hashable, list[int]]:
    """Return the columns at which the side fires with each aim. An aim of None is no fire."""
    aim_by_cover = [side.aim(cover, phase) for cover in columns.covers]
    columns_by_aim: dict[Hashable, list[int]] = {}
    for column, cover in enumerate(columns.cover_index):
        columns_by_aim.setdefault(aim_by_cover[cover], []).append(column)
    return columns_by_aim
