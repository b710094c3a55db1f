"""One phase of fire from one of a table's rows at all of its columns.

The row is one army of the side that varies, such as 3 tanks, and the columns are all the fixed
side's armies. The tanks' dice give *moves*: the chance that each column becomes each other one, as
[from column, to column].

An *aim* is how the row fires at some of the columns: which units fire, with what kind of hit. It
depends on the column's *cover*, such as having a destroyer. A *volley* is the dice that the row
throws with one aim. A *score* is a number of hits of each kind: two *special* kinds, such as a
submarine's, and *plain* hits. A *box* is a volley's chance of each score, with an axis for each
kind. The columns are *consecutive* if each hit leads to the next, as with 3, 2, 1 and 0 infantry.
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


class _Terms(NamedTuple):
    """The terms of the sums that make the moves: there is one for each column and score at it."""

    score_indices: Indices
    """Each term's score, as an index into all the aims' boxes, flattened and laid end to end."""
    move_indices: Indices
    """The move that the score makes, as `from column * width + to column`."""


class FireAtColumns:
    """What an army that varies leaves of each of the fixed side's."""

    def __init__(
        self, side: SideRules[Hashable], columns: Roster, phase: int, rolls: SeparateRolls
    ) -> None:
        """`side` is the rules of the side that fires, and `columns` lists the armies fired at."""
        self._side = side
        self._rolls = rolls
        self._width = len(columns)
        self._hits = HitTables(columns, phase)
        self._has_special_hits = columns.hit_kinds[phase] != (PLAIN,)
        self._columns_by_aim = _columns_by_aim(side, columns, phase)
        self._moves_by_volleys: SizedMemo[Floats] = SizedMemo()
        self._terms_by_shapes: SizedMemo[_Terms] = SizedMemo()
        self._short_cut: _ConsecutiveMoves | None = None
        if self._has_one_aim_at_consecutive_columns():
            self._short_cut = _ConsecutiveMoves(self._width)

    def _has_one_aim_at_consecutive_columns(self) -> bool:
        """Whether every column faces the same plain dice, and each hit leads to the next column."""
        if self._has_special_hits:
            return False
        if not self._hits.are_consecutive(PLAIN, indices(self._width)):
            return False
        # The aims are in the order of their first columns, so the first aim is that at column 0.
        columns_with_first_aim = next(iter(self._columns_by_aim.values()))
        # The last column may have another aim, but no hit would change it anyway.
        return set(columns_with_first_aim) >= set(range(self._width - 1))

    def moves(self, army: Hashable) -> Floats:
        """Return what this army's dice do to the fixed side, as [from column, to column]."""
        volley_by_aim: list[Volley] = []
        for aim in self._columns_by_aim:
            # An aim of None is no fire, and so has no dice.
            volley_by_aim.append(() if aim is None else self._side.volley(army, aim))
        if self._short_cut is not None:
            chances_by_hits = self._rolls.roll(volley_by_aim[0])  # Only the first aim matters.
            return self._short_cut.moves(chances_by_hits)

        key = tuple(volley_by_aim)
        moves = self._moves_by_volleys.get(key)
        if moves is None:
            moves = self._sum_moves(volley_by_aim)
            self._moves_by_volleys.keep(key, moves, moves.nbytes)
        return moves

    def _sum_moves(self, volley_by_aim: list[Volley]) -> Floats:
        """Return the chance of each move, by adding up the scores that make it.

        For each column, and each score in the box of the aim at that column,

            moves[column, what the score leaves of the column] += box[score]
        """
        boxes = [
            self._rolls.box(volley, has_special_hits=self._has_special_hits)
            for volley in volley_by_aim
        ]
        # Which score makes which move depends only on the boxes' shapes, and not on their chances.
        shapes = tuple([box.shape for box in boxes])
        terms = self._terms_by_shapes.get(shapes)
        if terms is None:
            terms = self._list_terms(shapes)
            terms_bytes = terms.score_indices.nbytes + terms.move_indices.nbytes
            self._terms_by_shapes.keep(shapes, terms, terms_bytes)

        chance_by_score = np.concatenate(boxes, axis=None)  # All the boxes, flat and end to end.
        chances = chance_by_score.take(terms.score_indices)  # [term]
        # flat_moves[terms.move_indices[term]] += chances[term]
        flat_moves = np.bincount(terms.move_indices, weights=chances, minlength=self._width**2)
        return np.asarray(flat_moves, float).reshape(self._width, self._width)

    def _list_terms(self, box_shapes: tuple[tuple[int, ...], ...]) -> _Terms:
        """List the move that each score makes of each column, given the shape of each aim's box.

        Suppose one aim, scores of 0 and 1 hits, and columns of 1 and 0 infantry. The terms are

            score_indices    0       1       0       1
            move_indices     0       1       3       3
            [from, to]       [0, 0]  [0, 1]  [1, 1]  [1, 1]
        """
        # Both lists get an array for each aim, as [column with that aim, score in its box].
        score_indices, move_indices = [], []
        box_start = 0  # Where this aim's box begins, with all the boxes laid end to end.
        for shape, columns in zip(box_shapes, self._columns_by_aim.values(), strict=True):
            box_stop = box_start + prod(shape)
            scores = np.arange(box_start, box_stop, dtype=np.intp)
            score_indices.append(scores[None].repeat(len(columns), axis=0))  # Once for each column.
            move_indices.append(self._move_indices(shape, np.array(columns, np.intp)))
            box_start = box_stop
        return _Terms(
            score_indices=np.concatenate(score_indices, axis=None),
            move_indices=np.concatenate(move_indices, axis=None),
        )

    def _move_indices(self, box_shape: tuple[int, ...], columns: Indices) -> Indices:
        """Return the flat index of the move that each score in a box makes, as [column, score]."""
        # This lists every score's index along each axis of the box: its hits of that kind.
        hits_by_kind = np.indices(box_shape, np.intp).reshape(len(KINDS), -1)
        after_firing = self._hits.after_firing(columns)  # A suicide unit is spent, hit or not.
        to_columns = self._hits.after_mixes(after_firing, Mixes(*hits_by_kind))
        return self._width * columns[:, None] + to_columns


class _ConsecutiveMoves:
    """The short cut for consecutive columns, where every move's chance is one of a few numbers.

    Take three columns: 2, 1 and 0 infantry. Write `p1` for the chance of exactly 1 hit, and `P1`
    for that of at least 1. All the moves' chances can be picked from one list, the *menu*:

        index    0  1  2  3  4  5  -1
        menu     p0 p1 p2 P0 P1 P2 0

                 The moves' chances       Their indices in the menu
                 to 2   to 1   to 0       to 2   to 1   to 0
        from 2   p0     p1     P2         0      1      5
        from 1   0      p0     P1         -1     0      4
        from 0   0      0      P0         -1     -1     3

    Each volley has its own menu, but the indices are the same for all, so they are found once.
    """

    def __init__(self, width: int) -> None:
        """Work out each move's index in the menu, for `width` columns."""
        self._width = width
        columns = indices(width)
        # Going from column i to column j takes j - i hits, and that chance is at index j - i.
        menu_indices = columns - columns[:, None]  # [from column, to column]
        # Excess hits also lead to the last column, so it takes "at least", `width` places later.
        menu_indices[:, -1] += width
        # No hit leads to an earlier column. Those negative indices all become -1, the menu's 0.
        self._menu_indices: Indices = np.maximum(menu_indices, -1)

    def moves(self, chances_by_hits: Floats) -> Floats:
        """Return the moves of a volley that has these chances of 0, 1, 2 and more hits."""
        width = self._width
        at_least = chances_by_hits[::-1].cumsum(dtype=float)[::-1]  # Totals from the right.
        count = min(len(chances_by_hits), width)  # No move needs `width` hits or more.
        menu = np.zeros(2 * width + 1)
        menu[:count] = chances_by_hits[:count]
        menu[width : width + count] = at_least[:count]
        return menu.take(self._menu_indices)


def _columns_by_aim(
    side: SideRules[Hashable], columns: Roster, phase: int
) -> dict[Hashable, list[int]]:
    """Return the columns at which the side fires with each aim. An aim of None is no fire."""
    # `covers` lists each distinct cover once, and `cover_index` says which one each column has.
    aim_by_cover = [side.aim(cover, phase) for cover in columns.covers]
    columns_by_aim: dict[Hashable, list[int]] = {}
    for column, cover in enumerate(columns.cover_index):
        columns_by_aim.setdefault(aim_by_cover[cover], []).append(column)
    return columns_by_aim
