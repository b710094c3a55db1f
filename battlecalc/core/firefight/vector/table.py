"""A growing table of values: any army of one side, against every army of a fixed enemy.

An army that has taken losses is just another army. So the candidates of a search share most of
their rows, and a new one adds only those that are missing. Nothing is dropped.

Against a fixed 2 infantry, the columns are 2, 1 and 0 infantry. Valuing 3 tanks fills the rows
for 0 to 3 tanks, and valuing 4 tanks then adds one row. Each cell holds several *figures*, the
expected values of several payoffs at once. A cell either fights a round, or is *settled* without
dice: the battle ends, or moves to another cell. A *start* gives a chance to each pair of armies
that may begin the battle. *Work* is in estimated seconds.

`rows` and `columns` each list their `armies`, and have each army's index in `numbers`. An army's
*standing* is the facts that decide whether the battle goes on, such as having any unit left.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from battlecalc.core import limits
from battlecalc.core.arrays import Floats
from battlecalc.core.chain import End
from battlecalc.core.firefight.protocol import Armies, Firefight
from battlecalc.core.firefight.roster import Reachable, Roster
from battlecalc.core.firefight.vector.rolls import SeparateRolls
from battlecalc.core.firefight.vector.table_column_fire import FireAtColumns
from battlecalc.core.firefight.vector.table_equations import RowEquations, SettledCells
from battlecalc.core.firefight.vector.table_memo import BYTES_A_NUMBER
from battlecalc.core.firefight.vector.table_row_fire import FireAtRows

PayoffsOfEnd: TypeAlias = Callable[[End], Sequence[float]]
"""A function that gives several payoffs for an end of a battle, as many for every end."""

ATTACKER, DEFENDER = 0, 1
"""The sides' indices in a pair of armies."""

ROUND_START, AFTER_STRIKE = 0, 1
"""A round's phases. It has the second only if it opens with a surprise strike."""

BYTES_AN_ARMY = 2_000
"""What a row takes besides its values: the army, its dice, and what the rules remember of it."""

SECONDS_TO_LIST_AN_ARMY = limits.SECONDS_AN_ARMY / 4
"""The work of finding an army for which no row is then filled."""

PRODUCTS_TO_MAKE_A_MOVE = 200
"""Working out the chance of one move between columns is counted as this many multiplications."""

MOST_ROWS_LEFT = 50
"""The estimates suppose that one phase can turn a row into at most this many others."""

USUAL_FIGURE_COUNT = 3
"""The payoffs that the estimates allow for, until the first end shows how many there are."""


class _DicelessOutcomes(NamedTuple):
    """What becomes of one row's settled cells."""

    payoffs_by_column: dict[int, Sequence[float]]
    """The cells where the battle ends."""
    destination_by_column: dict[int, Armies]
    """The cells that move to another pair of armies."""


class Table:
    """A row for each army of the side that varies, and a column for each of the fixed side's.

    Each die must score one kind of hit. Raises `LimitError` if there are too many columns.
    """

    def __init__(
        self,
        battle: Firefight,
        attacker_varies: bool,
        fixed_starts: Iterable[Hashable],
        payoffs: PayoffsOfEnd,
        figure_count: int = USUAL_FIGURE_COUNT,
        counts_rounds: bool = False,
    ) -> None:
        """Make a table with no rows yet, and a column for all that `fixed_starts` can become.

        `figure_count` is a guess at how many `payoffs` an end has, for the first estimates. With
        `counts_rounds`, the first figure gains 1 for each round that is fought.
        """
        assert not battle.joint_dice
        self._battle = battle
        self.payoffs = payoffs
        self._figure_count = figure_count
        self._counts_rounds = counts_rounds

        # Each side's index in a pair of armies, and then its armies.
        self._varying_side = ATTACKER if attacker_varies else DEFENDER
        self._fixed_side = DEFENDER if attacker_varies else ATTACKER
        sides = battle.attacker, battle.defender
        self.columns = Roster(
            sides[self._fixed_side], fixed_starts, battle.phases, limits.TABLE_COLUMNS
        )
        self.rows = Reachable(sides[self._varying_side], battle.phases)
        """Unlike a `Roster`, this list of armies begins empty, and can grow."""

        # Each side's fire, by phase.
        rolls = SeparateRolls(tail_chance=0)  # No hits are left out, however unlikely.
        phases = range(battle.phases)
        self._at_rows = [FireAtRows(self.columns, self.rows, phase, rolls) for phase in phases]
        self._at_columns = [
            FireAtColumns(self.rows.side, self.columns, phase, rolls) for phase in phases
        ]

        self._identity = np.eye(len(self.columns))
        """Every row's equations are solved with this matrix, so it is made once."""
        self._settled_columns_by_standing: dict[Hashable, list[int]] = {}
        self._values: Floats = np.zeros((battle.phases, 0, 0, 0))
        """[phase, row, figure, column]: the expected payoffs just before that phase."""
        self.work = len(self.columns) * battle.phases * limits.SECONDS_AN_ARMY
        """The work so far, which begins with that of listing the columns."""
        self.is_full = False
        """Whether rows were last refused for lack of memory, rather than for their work."""

    def has_columns_for(self, start: Iterable[Armies]) -> bool:
        """Whether the fixed side's army in each of these pairs is one of the columns."""
        return all(armies[self._fixed_side] in self.columns.numbers for armies in start)

    def values(self, start: Mapping[Armies, float], most_work: float) -> list[float] | None:
        """Return the expected payoffs; None if the missing rows take too much work or memory."""
        row_armies = [armies[self._varying_side] for armies in start]
        missing = [army for army in row_armies if army not in self.rows.numbers]
        if missing and not self._add_rows(missing, most_work):
            return None
        rows = [self.rows.numbers[army] for army in row_armies]
        columns = [self.columns.numbers[armies[self._fixed_side]] for armies in start]
        figures_by_pair = self._values[ROUND_START, rows, :, columns]  # [pair of the start, figure]
        chance_by_pair = list(start.values())
        expected: list[float] = np.dot(chance_by_pair, figures_by_pair).tolist()
        return expected

    def _add_rows(self, armies: list[Hashable], most_work: float) -> bool:
        """Add and fill the rows of these armies and all that they can become, and return True.

        If that would take too much work or memory, add none and return False.
        """
        old_count = len(self.rows.armies)
        work_a_row = self._work_a_row()
        rows_that_fit = self._most_rows() - old_count
        most_new_rows = int(min(rows_that_fit, most_work / work_a_row))
        if not self.rows.add(armies, most_armies=old_count + most_new_rows):
            self.is_full = most_new_rows == rows_that_fit  # Memory was the tighter of the limits.
            # `add` listed that many armies before it gave up and took them out again.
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
        # Work is counted in products (multiplications), for each move from a column to a column.
        move_count = width * width
        rows_left = min(width, MOST_ROWS_LEFT)  # A larger enemy has more columns, and more hits.
        # `_phase_equations` multiplies a move's chance by each figure of each row left.
        products_to_average = rows_left * self._figure_count
        products_to_solve = 2 * width  # In all, solving the equations grows as the cube of `width`.
        products = move_count * (products_to_average + products_to_solve + PRODUCTS_TO_MAKE_A_MOVE)
        return self._battle.phases * (limits.SECONDS_A_ROW + products * limits.SECONDS_A_PRODUCT)

    def _most_rows(self) -> int:
        """Return how many rows fit in half the memory. The rest is for memos, and for copying."""
        numbers_a_row = self._battle.phases * self._figure_count * len(self.columns)
        bytes_a_row = BYTES_A_NUMBER * numbers_a_row + BYTES_AN_ARMY
        return limits.TABLE_BYTES // 2 // bytes_a_row

    def _fill_row(self, row: int) -> None:
        """Value one row, by solving the equations for a round of its battles.

        All the rows that it can become must be valued already.
        """
        outcomes = self._outcomes_without_dice(row)
        if outcomes.payoffs_by_column:
            # Only an end's payoffs show how many figures there are, and `_values` needs an axis for
            # them. The first row to be filled is the weakest, so it has an end.
            any_payoffs = next(iter(outcomes.payoffs_by_column.values()))
            self._figure_count = len(any_payoffs)
        self._make_room_for_rows()

        equations = self._phase_equations(row, ROUND_START)
        second_phase = None
        if self._battle.phases > 1:
            # The first phase was a surprise strike, so the equations must span the second too.
            second_phase = self._phase_equations(row, AFTER_STRIKE)
            equations.append_phase(second_phase)
        if self._counts_rounds:
            equations.known[0] += 1  # `known` is [figure, column], and figure 0 counts the rounds.
        equations.replace_settled(self._settled_cells(row, outcomes))

        values = equations.solve(self._identity)
        self._values[ROUND_START, row] = values
        if second_phase is not None:
            self._values[AFTER_STRIKE, row] = second_phase.values_before(values_after=values)

    def _phase_equations(self, row: int, phase: int) -> RowEquations:
        """Return a row's values before one phase, as equations in its own values after the phase.

        Outcomes that leave the row have a `known` value. The others are chances `within` the row.
        With r for the row left and j for the column left,

            known[figure, column] = sum over r and j of
                row_chances[r, column] * column_moves[column, j] * reached[r, figure, j]
            within[column, j] = row_chances[0, column] * column_moves[column, j]
        """
        rows_left, row_chances = self._at_rows[phase].losses(row)  # Row left 0 is the row itself.
        column_moves = self._at_columns[phase].moves(self.rows.armies[row])

        # The row's own values are still 0, so `known` counts only the outcomes that leave the row.
        next_phase = (phase + 1) % self._battle.phases
        reached = self._values[next_phase].take(rows_left, axis=0)

        # The sum over j is one product, if r and the figure are flattened into one axis.
        flat_reached = reached.reshape(-1, len(column_moves))
        summed_over_j = np.dot(flat_reached, column_moves.T).reshape(reached.shape)
        known = np.einsum("rfc,rc->fc", summed_over_j, row_chances)  # f is figure, and c is column.

        row_stays = row_chances[0, :, None]  # [column, 1]
        return RowEquations(known, within=row_stays * column_moves)

    def _pair(self, army: Hashable, column: int) -> Armies:
        """Return a row's army and a column's as a pair, with the attacker first."""
        enemy = self.columns.armies[column]
        return (army, enemy) if self._varying_side == ATTACKER else (enemy, army)

    def _settled_columns(self, army: Hashable) -> list[int]:
        """Return the columns against which this army does not go straight on to another round."""
        # Armies of one standing all have the same answer, so only the first of each is tried.
        standing = self.rows.side.standing(army)
        if standing in self._settled_columns_by_standing:
            return self._settled_columns_by_standing[standing]
        columns = []
        fights_by_enemy_standing: dict[int, bool] = {}
        for column, enemy_standing in enumerate(self.columns.standing_index):
            if enemy_standing not in fights_by_enemy_standing:
                pair = self._pair(army, column)
                # The game's `settle` returns the same pair if it is to fight as it is.
                fights_by_enemy_standing[enemy_standing] = self._battle.settle(*pair) == pair
            if not fights_by_enemy_standing[enemy_standing]:
                columns.append(column)
        self._settled_columns_by_standing[standing] = columns
        return columns

    def _outcomes_without_dice(self, row: int) -> _DicelessOutcomes:
        """Ask the game what becomes of each of this row's cells in which no round is fought."""
        army = self.rows.armies[row]
        payoffs_by_column = {}
        destination_by_column = {}
        for column in self._settled_columns(army):
            outcome = self._battle.settle(*self._pair(army, column))
            if isinstance(outcome, End):
                payoffs_by_column[column] = self.payoffs(outcome)
            else:
                destination_by_column[column] = outcome
        return _DicelessOutcomes(payoffs_by_column, destination_by_column)

    def _settled_cells(self, row: int, outcomes: _DicelessOutcomes) -> SettledCells:
        """Return the values of a row's cells that end or move, as far as they are known."""
        columns = [*outcomes.payoffs_by_column, *outcomes.destination_by_column]  # The ends first.
        known = np.zeros((len(columns), self._figure_count))  # [index in `columns`, figure]
        for index, payoffs in enumerate(outcomes.payoffs_by_column.values()):
            known[index] = payoffs

        moves_within_row = {}
        end_count = len(outcomes.payoffs_by_column)
        for index, armies in enumerate(outcomes.destination_by_column.values(), start=end_count):
            to_row = self.rows.numbers[armies[self._varying_side]]
            to_column = self.columns.numbers[armies[self._fixed_side]]
            if to_row == row:
                # That cell has no value yet, so the move goes into the row's equations.
                moves_within_row[columns[index]] = to_column
            else:
                known[index] = self._values[ROUND_START, to_row, :, to_column]
        return SettledCells(columns, known, moves_within_row)

    def _make_room_for_rows(self) -> None:
        """If the array of values is too short, enlarge it to twice the rows, or to all that fit."""
        old = self._values
        old_rows = old.shape[1]
        needed = len(self.rows.armies)
        if needed <= old_rows:
            return
        rows = max(needed, min(2 * needed, self._most_rows()))
        self._values = np.zeros((self._battle.phases, rows, self._figure_count, len(self.columns)))
        if old_rows:  # The first, empty array has no figures or columns, so it would not fit.
            self._values[:, :old_rows] = old
