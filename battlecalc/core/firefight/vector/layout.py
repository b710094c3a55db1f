"""An arena laid out as a matrix, to be swept in tiles.

If 2 infantry and 1 tank attack 2 infantry, the attacker's 4 armies are the rows and the
defender's 3 are the columns. Each *cell* is a pair of armies, and the battle starts in [0, 0].
The arena calls the same thing a *pair*, and writes it as one number.

An army's rank falls whenever it changes. So rows of one rank, such as an army of 2 infantry and an
army of 2 tanks, cannot become each other, and can be swept at once. A *group* is the rows of one
rank at which the enemy aims alike. A *strip* is up to `STRIP` columns, and a *tile* is some rows of
a group by a strip. On a *small* layout, a tile is a whole group by all the columns.

Between rounds, a *rule* such as `Arena.settle` or `Arena.retreat` has an *effect* on each cell,
without dice: it leaves the cell unchanged, ends the battle, or moves it to another cell. That
depends only on each army's *standing*: such facts as whether it has any unit left.

An *exchange* is the chances of both sides' losses in one phase. Its axis `column left` is the
armies that can remain of a column after the hits. Dice are *joint* if one die can score several
kinds of hit, as in Britannia, and otherwise *separate*.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arrays import Indices, indices
from battlecalc.core.chain import End
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.roster import Roster
from battlecalc.core.firefight.vector.column_losses import column_losses
from battlecalc.core.firefight.vector.exchange import Exchange
from battlecalc.core.firefight.vector.fire import Fire, JointFire, SeparateFire
from battlecalc.core.firefight.vector.indexing import Cells
from battlecalc.core.firefight.vector.rolls import JointRolls, SeparateRolls
from battlecalc.core.firefight.vector.row_losses import row_losses
from battlecalc.core.firefight.vector.scores import Trim

Rule: TypeAlias = Callable[[int], int | End]
"""What a pair becomes without dice: a pair, which may be the same one, or an end."""

UNCHANGED, ENDS, MOVES = 0, 1, 2
"""A rule's effects on a cell. They are plain integers because arrays hold them."""

STRIP = 112
"""The most columns in a tile."""

TILE_NUMBERS = 160_000
"""About the most numbers in one of a tile's arrays."""

TAIL_CHANCE = 1e-22
"""If a sweep may drop anything, a roll of many dice ignores extreme hits up to this chance."""

SMALL_GROUP = 14_000
"""Up to this many numbers a group, leaving out unlikely hits costs more than it saves."""

SMALL_LAYOUT = 2_000_000
"""The most numbers that a small layout keeps for the losses of all its cells."""

Scalar = TypeVar("Scalar", bound=np.generic)
Number = TypeVar("Number", int, Indices)


class RowGroup(NamedTuple):
    """Rows of one rank, at which the enemy aims alike."""

    rows: Indices
    aims: tuple[int, ...]
    """The number of the enemy's aim at them, in each phase."""
    offset: int
    """Its first row's index, if all the groups with these aims are laid end to end."""


class _Fires(NamedTuple):
    """Both sides' fire in each phase, and the distributions of hits that they share."""

    at_rows: list[Fire]
    at_columns: list[Fire]
    rolls: JointRolls | SeparateRolls


class Layout:
    """Which side has the rows, how they are grouped, and what dice do to a tile of them."""

    def __init__(self, arena: Arena, *, may_drop: bool) -> None:
        self.arena = arena
        self._defender_count = len(arena.defenders)
        # Rows are swept many at once, so they go to the defender if it has far more armies.
        self._defender_has_rows = len(arena.defenders) > 2 * len(arena.attackers)
        self._row_roster, self._column_roster = arena.attackers, arena.defenders
        if self._defender_has_rows:
            self._row_roster, self._column_roster = arena.defenders, arena.attackers
        self.shape = len(self._row_roster), len(self._column_roster)
        self.all_columns = indices(len(self._column_roster))

        # The fires are slow to make, so the arena keeps them for its later sweeps, as the only item
        # of its `tables`. So it is the first sweep's `may_drop` that decides for them all.
        if not arena.tables:
            arena.tables.append(self._make_fires(TAIL_CHANCE if may_drop else 0))
        self._fires: _Fires = arena.tables[0]

        self.groups = self._group_rows()
        self.is_small = self._is_small()
        self._exchanges_by_aims: dict[tuple[int, ...], list[Exchange]] = {}

    def _make_fires(self, tail_chance: float) -> _Fires:
        """Set up each side's fire in each phase, in the form that suits the game's dice."""
        rolls = JointRolls() if self.arena.battle.joint_dice else SeparateRolls(tail_chance)
        phases = range(self.arena.phases)
        at_rows = [
            _make_fire(self._column_roster, self._row_roster, phase, rolls) for phase in phases
        ]
        at_columns = [
            _make_fire(self._row_roster, self._column_roster, phase, rolls) for phase in phases
        ]
        return _Fires(at_rows, at_columns, rolls)

    def _group_rows(self) -> list[RowGroup]:
        """Group the rows by their rank and the enemy's aims at them, the highest rank first."""
        rows_by_rank_and_aims = _rows_by_rank_and_aims(self._row_roster, self._fires.at_rows)
        groups = []
        rows_so_far_by_aims: dict[tuple[int, ...], int] = {}
        for (_rank, aims), rows in sorted(rows_by_rank_and_aims.items(), reverse=True):
            offset = rows_so_far_by_aims.get(aims, 0)
            groups.append(RowGroup(np.array(rows, np.intp), aims, offset))
            rows_so_far_by_aims[aims] = offset + len(rows)
        return groups

    def _is_small(self) -> bool:
        """Whether the losses of every cell at once are few enough numbers to keep them all."""
        height, width = self.shape
        numbers = height * width * width  # Each cell has a chance of coming to each column.
        if numbers > SMALL_LAYOUT:
            return False  # They would take too much memory.
        if self.arena.battle.joint_dice and numbers > TILE_NUMBERS:
            return False  # Joint dice also need an array of all mixes of hits, which is large.
        # Larger groups are quicker with their unlikely hits left out, which a small layout keeps.
        return numbers <= SMALL_GROUP * len(self.groups)

    def pair(self, row: Number, column: Number) -> Number:
        """Return the arena's number for a cell, or its numbers for arrays of cells."""
        attacker, defender = (column, row) if self._defender_has_rows else (row, column)
        return attacker * self._defender_count + defender

    def cell(self, pair: int) -> tuple[int, int]:
        """Return the row and the column of a pair."""
        attacker, defender = divmod(pair, self._defender_count)
        return (defender, attacker) if self._defender_has_rows else (attacker, defender)

    def cells(self, pairs: Indices) -> Cells:
        """Return the rows and the columns of many pairs."""
        attackers, defenders = np.divmod(pairs, self._defender_count)
        if self._defender_has_rows:
            return Cells(rows=defenders, columns=attackers)
        return Cells(rows=attackers, columns=defenders)

    def by_pair(self, matrix: NDArray[Scalar]) -> NDArray[Scalar]:
        """Turn [row, column] into [attacker, defender], which is the order of the arena's pairs."""
        return matrix.T if self._defender_has_rows else matrix

    def as_rows_and_columns(self, by_pair: NDArray[Scalar]) -> NDArray[Scalar]:
        """Turn [attacker, defender] into [row, column]."""
        return by_pair.T if self._defender_has_rows else by_pair

    def effects_of(self, rule: Rule) -> NDArray[np.int8]:
        """Return the rule's effect on each cell, as [row, column].

        The rule is tried on one cell for each two standings. Its effect there is then copied to all
        the cells whose armies have those standings.
        """
        sample_columns = _one_army_of_each_standing(self._column_roster)
        effects = []
        for row in _one_army_of_each_standing(self._row_roster):
            effects.append([_effect(rule, self.pair(row, column)) for column in sample_columns])
        by_standings = np.array(effects, np.int8)  # [row's standing, column's standing]
        standing_by_row = self._row_roster.standing_index
        standing_by_column = self._column_roster.standing_index
        return by_standings.take(standing_by_column, axis=1).take(standing_by_row, axis=0)

    def ignored_tail_chance(self) -> float | None:
        """Return a bound on the chance of the extreme hits that any one roll of dice has ignored.

        This is None if no roll has ignored any.
        """
        rolls = self._fires.rolls
        if isinstance(rolls, SeparateRolls) and rolls.has_ignored_hits:
            return rolls.tail_chance
        return None

    def rows_per_tile(self, column_count: int) -> int:
        """Return how many rows fit in a tile, if `column_count` columns are to be swept."""
        # A tile's largest arrays are [row, column, column left], of about `TILE_NUMBERS` numbers.
        width = min(column_count, STRIP)
        likely_columns_left = min(len(self._column_roster), 2 * STRIP)  # Two strips is a guess.
        numbers_a_row = width * likely_columns_left
        return max(1, TILE_NUMBERS // numbers_a_row)

    def exchanges(self, rows: Indices, columns: Indices, trim: Trim | None) -> list[Exchange]:
        """Return a tile's losses in each phase. With `trim`, unlikely hits are left out."""
        exchanges = []
        for phase, fire_at_rows in enumerate(self._fires.at_rows):
            row_side = row_losses(fire_at_rows, rows, columns, trim)

            # If a row can be missed while its column is hit, the battle moves between two cells of
            # this tile. `TileMoves` slices those moves out of the columns' losses. For that, the
            # tile's own columns must be listed first among the armies that the columns can become.
            row_can_stay = row_side.stays is not None
            fire_at_columns = self._fires.at_columns[phase]
            column_side = column_losses(
                fire_at_columns, rows, columns, trim, columns_first=row_can_stay
            )
            exchanges.append(Exchange(row_side, column_side))
        return exchanges

    def group_exchanges(self, group: RowGroup) -> list[Exchange]:
        """Return a whole group's losses in each phase, on a small layout.

        They are sliced out of the losses of one tall tile, of all the groups with the same aims.
        """
        group_rows = slice(group.offset, group.offset + len(group.rows))
        return [
            Exchange(tall.rows.slice_rows(group_rows), tall.columns.slice_rows(group_rows))
            for tall in self._tall_tile_exchanges(group.aims)
        ]

    def _tall_tile_exchanges(self, aims: tuple[int, ...]) -> list[Exchange]:
        """Return the losses of all groups with these aims, worked out once as one tall tile."""
        exchanges = self._exchanges_by_aims.get(aims)
        if exchanges is None:
            rows = np.concatenate([group.rows for group in self.groups if group.aims == aims])
            exchanges = self.exchanges(rows, self.all_columns, trim=None)
            self._exchanges_by_aims[aims] = exchanges
        return exchanges


def _make_fire(
    firing: Roster, target: Roster, phase: int, rolls: JointRolls | SeparateRolls
) -> Fire:
    if isinstance(rolls, JointRolls):
        return JointFire(firing, target, phase, rolls)
    return SeparateFire(firing, target, phase, rolls)


def _rows_by_rank_and_aims(
    roster: Roster, fire_by_phase: list[Fire]
) -> dict[tuple[int, tuple[int, ...]], list[int]]:
    """Return the rows for each key of (rank, the enemy's aim at the row in each phase)."""
    aims_by_phase = [fire.aim_numbers for fire in fire_by_phase]  # [phase][row]
    aims_by_row = zip(*aims_by_phase, strict=True)  # [row][phase]
    rows: dict[tuple[int, tuple[int, ...]], list[int]] = {}
    for row, rank_and_aims in enumerate(zip(roster.ranks, aims_by_row, strict=True)):
        rows.setdefault(rank_and_aims, []).append(row)
    return rows


def _one_army_of_each_standing(roster: Roster) -> list[int]:
    """Return, for each standing, the first army that has it."""
    standing_by_army = roster.standing_index
    return [standing_by_army.index(standing) for standing in range(len(roster.standings))]


def _effect(rule: Rule, pair: int) -> int:
    outcome = rule(pair)
    if isinstance(outcome, End):
        return ENDS
    return UNCHANGED if outcome == pair else MOVES
