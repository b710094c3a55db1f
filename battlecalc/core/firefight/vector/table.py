"""A growing table of values: any army of one side, against every army of a fixed enemy.

An army that has taken losses is just another army. So the candidates of a search share most of
their rows, and a new one adds only those that are missing. Nothing is dropped.

Against a fixed 2 infantry, the columns are 2, 1 and 0 infantry. Valuing 3 tanks fills the rows
for 0 to 3 tanks, and valuing 4 tanks then adds one row. Each cell holds several *figures*, the
expected values of several payoffs at once. A cell either fights a round, or is *settled* without
dice: the battle ends, or moves to another cell. A *start* gives a chance to each pair of armies
that may begin the battle. *Work* is in estimated seconds.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import TypeAlias

import numpy as np

from battlecalc.core import limits
from battlecalc.core.arrays import Floats
from battlecalc.core.chain import End
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.firefight.roster import Reachable, Roster
from battlecalc.core.firefight.vector.rolls import SeparateRolls
from battlecalc.core.firefight.vector.table_column_fire import FireAtColumns
from battlecalc.core.firefight.vector.table_equations import WIDE, RowEquations, SettledCells
from battlecalc.core.firefight.vector.table_memo import BYTES_A_NUMBER
from battlecalc.core.firefight.vector.table_row_fire import FireAtRows

Figuring: TypeAlias = Callable[[End], Sequence[float]]
"""A function that gives several figures for each end of a battle, always as many."""

ATTACKER, DEFENDER = 0, 1
"""The sides' places in a pair of armies."""

ROUND_START, AFTER_STRIKE = 0, 1
"""A round's phases. It has the second only if it opens with a surprise strike."""

BYTES_AN_ARMY = 2_000
"""What a row takes besides its values: the army, its dice, and what the rules remember of it."""

SECONDS_TO_LIST_AN_ARMY = limits.SECONDS_AN_ARMY / 4
"""The work of finding an army for which no row is then filled."""

PRODUCTS_TO_MAKE_A_MOVE = 200
"""Working out the chance of one move between columns is counted as so many multiplications."""

USUAL_FIGURES = 3
"""The payoffs that the estimates allow for, until the first end shows how many there are."""


class Table:
    """A row for each army of the side that varies, and a column for each of the fixed side's.

    Each die must score one kind of hit. Raises `LimitError` if there are too many columns.
    """

    def __init__(
        self,
        battle: Firefight,
        attacker_varies: bool,
        fixed_starts: Iterable[Hashable],
        payoffs: Figuring,
        figures: int = USUAL_FIGURES,
        counts_rounds: bool = False,
    ) -> None:
        """With `counts_rounds`, the first figure gains 1 for each round that is fought."""
        assert not battle.joint_dice
        self._battle = battle
        self.payoffs = payoffs
        self._figures = figures
        self._counts_rounds = counts_rounds

        # Each side's place in a pair of armies, and then its armies.
        self._varying = ATTACKER if attacker_varies else DEFENDER
        self._fixed = DEFENDER if attacker_varies else ATTACKER
        sides = battle.attacker, battle.defender
        self.columns = Roster(sides[self._fixed], fixed_starts, battle.phases, limits.TABLE_COLUMNS)
        self.rows = Reachable(sides[self._varying], battle.phases)

        # Each side's fire, by phase.
        rolls = SeparateRolls(tail_chance=0)
        phases = range(battle.phases)
        self._at_rows = [FireAtRows(self.columns, self.rows, phase, rolls) for phase in phases]
        self._at_columns = [
            FireAtColumns(self.rows.side, self.columns, phase, rolls) for phase in phases
        ]

        self._identity = np.eye(len(self.columns))
        self._settled_columns_by_standing: dict[Hashable, list[int]] = {}
        self._values: Floats = np.zeros((battle.phases, 0, 0, 0))
        """[phase, row, figure, column]: the expected payoffs just before that phase."""
        self.work = len(self.columns) * battle.phases * limits.SECONDS_AN_ARMY
        self.is_full = False
        """Whether rows were last refused for lack of memory, rather than for their work."""

    def has_columns_for(self, start: Iterable[Armies]) -> bool:
        return all(armies[self._fixed] in self.columns.numbers for armies in start)

    def values(self, start: Mapping[Armies, float], most_work: float) -> list[float] | None:
        """Return the expected payoffs; None if the missing rows take too much work or memory."""
        row_armies = [armies[self._varying] for armies in start]
        missing = [army for army in row_armies if army not in self.rows.numbers]
        if missing and not self._add_rows(missing, most_work):
            return None
        rows = [self.rows.numbers[army] for army in row_armies]
        columns = [self.columns.numbers[armies[self._fixed]] for armies in start]
        figures_by_pair = self._values[ROUND_START, rows, :, columns]  # [pair of the start, figure]
        expected: list[float] = np.dot(list(start.values()), figures_by_pair).tolist()
        return expected

    def _add_rows(self, armies: list[Hashable], most_work: float) -> bool:
        """Add and fill the rows of these armies and all that they can become, and return True.

        If that would take too much work or memory, add none and return False.
        """
        old_count = len(self.rows.armies)
        work_a_row = self._work_a_row()
        rows_that_fit = self._most_rows() - old_count
        most_new_rows = int(min(rows_that_fit, most_work / work_a_row))
        if not self.rows.add(armies, old_count + most_new_rows):
            self.is_full = most_new_rows == rows_that_fit
            self.work += most_new_rows * SECONDS_TO_LIST_AN_ARMY
            return False
        new_rows = range(old_count, len(self.rows.armies))
        # An army only ever becomes one of a lower rank, so the lowest are filled first.
        for row in sorted(new_rows, key=self._rank):
            self._fill_row(row)
        self.work += len(new_rows) * work_a_row
        return True

    def _rank(self, row: int) -> int:
        return self.rows.side.rank(self.rows.armies[row])

    def _work_a_row(self) -> float:
        """Return the estimated seconds to fill one row, by a formula fitted to timings."""
        width = len(self.columns)
        # The multiplications are counted for each move from one column to another.
        for_averaging = min(width, WIDE) * self._figures
        for_solving = 2 * width
        products = width * width * (for_averaging + for_solving + PRODUCTS_TO_MAKE_A_MOVE)
        return self._battle.phases * (limits.SECONDS_A_ROW + products * limits.SECONDS_A_PRODUCT)

    def _most_rows(self) -> int:
        """Return how many rows fit in half the memory. The rest is for memos, and for copying."""
        numbers_a_row = self._battle.phases * self._figures * len(self.columns)
        bytes_a_row = BYTES_A_NUMBER * numbers_a_row + BYTES_AN_ARMY
        return limits.TABLE_BYTES // 2 // bytes_a_row

    def _fill_row(self, row: int) -> None:
        """Value one row, once all the rows that it can become are valued."""
        settled = self._settle_row(row)
        whole_round = self._phase_equations(row, ROUND_START)
        after_strike = None
        if self._battle.phases > 1:
            # That phase was a surprise strike, and the general fire follows it.
            after_strike = self._phase_equations(row, AFTER_STRIKE)
            whole_round.append_phase(after_strike)
        if self._counts_rounds:
            whole_round.known[0] += 1  # The first figure counts this round.
        whole_round.replace_settled(settled)

        values = whole_round.solve(self._identity)
        self._values[ROUND_START, row] = values
        if after_strike is not None:
            self._values[AFTER_STRIKE, row] = after_strike.values_before(values)

    def _phase_equations(self, row: int, phase: int) -> RowEquations:
        """Return the equations for a row's values before one phase; see `table_equations.py`."""
        rows_left, row_chances = self._at_rows[phase].losses(row)  # [row left, column]
        column_moves = self._at_columns[phase].moves(self.rows.armies[row])  # [column, column left]

        # This is [row left, figure, column left]. The row's own values are still 0, so the
        # averages below count only the outcomes that leave it.
        next_phase = (phase + 1) % self._battle.phases
        reached = self._values[next_phase].take(rows_left, axis=0)
        # Average over the columns left, as one flat product, and then over the rows left.
        flat = reached.reshape(-1, len(column_moves))
        by_row_left = np.dot(flat, column_moves.T).reshape(reached.shape)
        known = np.einsum("rfc,rc->fc", by_row_left, row_chances)

        row_stays = row_chances[0, :, None]  # The first row left is the row itself.
        return RowEquations(known, row_stays * column_moves)

    def _pair(self, army: Hashable, column: int) -> Armies:
        """Return a row's army and a column's as a pair, with the attacker first."""
        enemy = self.columns.armies[column]
        return (army, enemy) if self._varying == ATTACKER else (enemy, army)

    def _settled_columns(self, army: Hashable) -> list[int]:
        """Return the columns against which this army does not go straight on to another round."""
        # That depends only on the two sides' standings, so the game is asked once for each two.
        standing = self.rows.side.standing(army)
        if standing in self._settled_columns_by_standing:
            return self._settled_columns_by_standing[standing]
        columns = []
        fights_by_enemy_standing: dict[int, bool] = {}
        for column, enemy_standing in enumerate(self.columns.standing_index):
            if enemy_standing not in fights_by_enemy_standing:
                pair = self._pair(army, column)
                fights_by_enemy_standing[enemy_standing] = self._battle.settle(*pair) == pair
            if not fights_by_enemy_standing[enemy_standing]:
                columns.append(column)
        self._settled_columns_by_standing[standing] = columns
        return columns

    def _settle_row(self, row: int) -> SettledCells:
        """Return what becomes of a row's cells in which no round is fought."""
        army = self.rows.armies[row]
        columns = self._settled_columns(army)
        # Both are keyed by place in `columns`.
        ends: dict[int, Sequence[float]] = {}
        moves: dict[int, Armies] = {}
        for place, column in enumerate(columns):
            outcome = self._battle.settle(*self._pair(army, column))
            if isinstance(outcome, End):
                ends[place] = self.payoffs(outcome)
                self._figures = len(ends[place])  # Until the first end, this was only a guess.
            else:
                moves[place] = outcome
        # This needs the number of figures. The very first row leads to no other, so it has an end.
        self._make_room_for_rows()

        settled = SettledCells(columns, np.zeros((len(columns), self._figures)), {})
        for place, figures in ends.items():
            settled.known[place] = figures
        for place, armies in moves.items():
            self._note_move(settled, row, place, armies)
        return settled

    def _note_move(self, settled: SettledCells, row: int, place: int, armies: Armies) -> None:
        """Note in `settled` that its cell at this place moves to these armies without dice."""
        to_row = self.rows.numbers[armies[self._varying]]
        to_column = self.columns.numbers[armies[self._fixed]]
        if to_row == row:
            # That cell has no value yet, so the move goes into the row's equations.
            settled.moves_within_row[settled.columns[place]] = to_column
        else:
            settled.known[place] = self._values[ROUND_START, to_row, :, to_column]

    def _make_room_for_rows(self) -> None:
        """If the array of values is too short, enlarge it to twice the rows, or to all that fit."""
        old = self._values
        old_rows, needed = old.shape[1], len(self.rows.armies)
        if needed <= old_rows:
            return
        rows = max(needed, min(2 * needed, self._most_rows()))
        self._values = np.zeros((self._battle.phases, rows, self._figures, len(self.columns)))
        if old_rows:
            self._values[:, :old_rows] = old
