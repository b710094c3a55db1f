"""A growing table of values: any army of one side, against every army of a fixed enemy.

An army that has taken losses is just another army. So the candidates of a search share most of
their rows, and a new one adds only those that are missing. Nothing is dropped.

Against a fixed 2 infantry, the columns are 2, 1 and 0 infantry. Valuing 3 tanks fills the rows
for 0 to 3 tanks, and valuing 4 tanks then adds one row. Each cell holds several *figures*, the
expected values of several payoffs at once. Rows *below* a row are the armies that it can become.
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
from battlecalc.core.firefight.vector.rolls import Lines
from battlecalc.core.firefight.vector.table_fire import FireAtColumns, FireAtRows

Figuring: TypeAlias = Callable[[End], Sequence[float]]
"""Several figures for each end of a battle, always as many."""

BYTES_AN_ARMY = 2_000
"""What a row takes besides its values: the army, its dice, and what the rules remember of it."""

WIDE = 50
SUBSTITUTIONS = 6
"""With more columns than `WIDE`, so many substitutions cost less than solving the equations."""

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
        self.battle, self.attacker_varies, self.payoffs = battle, attacker_varies, payoffs
        self.side, fixed = battle.attacker, battle.defender
        if not attacker_varies:
            self.side, fixed = fixed, self.side
        self.columns = Roster(fixed, fixed_starts, battle.phases, limits.TABLE_COLUMNS)
        self.rows = Reachable(self.side, battle.phases)
        self.work = len(self.columns) * battle.phases * limits.SECONDS_AN_ARMY
        self.is_full = False

        lines, phases = Lines(0), range(battle.phases)
        self._at_rows = [FireAtRows(self.columns, self.rows, phase, lines) for phase in phases]
        self._at_columns = [FireAtColumns(self.side, self.columns, p, lines) for p in phases]
        self._identity = np.eye(len(self.columns))
        self._unfought: dict[Hashable, list[int]] = {}
        self._figures = figures
        self._counts_rounds = counts_rounds
        self._worth: Floats = np.zeros((battle.phases, 0, 0, 0))
        """The expected payoffs by phase, row, figure and column."""

    def has_columns_for(self, start: Iterable[Armies]) -> bool:
        fixed, columns = 1 if self.attacker_varies else 0, self.columns.numbers
        return all(armies[fixed] in columns for armies in start)

    def values(self, start: Mapping[Armies, float], most_work: float) -> list[float] | None:
        """The expected payoffs. None if the missing rows take too much work, or do not fit."""
        varying, fixed = (0, 1) if self.attacker_varies else (1, 0)
        row_of, column_of = self.rows.numbers, self.columns.numbers
        missing = [armies[varying] for armies in start if armies[varying] not in row_of]
        if missing and not self._grow(missing, most_work):
            return None
        rows = [row_of[armies[varying]] for armies in start]
        columns = [column_of[armies[fixed]] for armies in start]
        values: list[float] = np.dot(
            list(start.values()), self._worth[0, rows, :, columns]
        ).tolist()
        return values

    def _grow(self, armies: list[Hashable], most_work: float) -> bool:
        """Add and fill the rows of these armies and all that they become. False if too many."""
        found, filled = self.rows.armies, len(self.rows.armies)
        row_work, room = self._row_work(), self._most_rows() - filled
        affordable = int(min(room, most_work / row_work))
        if not self.rows.add(armies, filled + affordable):
            self.is_full = affordable == room
            self.work += affordable * limits.SECONDS_AN_ARMY / 4
            return False
        # An army only ever becomes one of a lower rank.
        for row in sorted(range(filled, len(found)), key=lambda row: self.side.rank(found[row])):
            self._fill(row)
        self.work += (len(found) - filled) * row_work
        return True

    def _row_work(self) -> float:
        """The estimated seconds for one row, by a formula fitted to timings."""
        width = len(self.columns)
        products = width * width * (min(width, WIDE) * self._figures + 2 * width + 200)
        return self.battle.phases * (limits.SECONDS_A_ROW + products * limits.SECONDS_A_PRODUCT)

    def _most_rows(self) -> int:
        """Half the memory is for rows. The rest is for their fire, and for moving them."""
        numbers = self.battle.phases * self._figures * len(self.columns)
        return limits.TABLE_BYTES // 2 // (8 * numbers + BYTES_AN_ARMY)

    def _fill(self, row: int) -> None:
        """Value one row, once all the rows that it can become are valued.

        Its values, [figure, column], solve `values = known + values @ within.T`. `known` is what
        comes from ends and other rows. `within` is [from column, to column]: the chance that a
        round leaves this row's army unchanged and makes that move.
        """
        army, last = self.rows.armies[row], self.battle.phases - 1
        has_strike = last > 0
        unfought = self._unfought_columns(army)
        settled, moves = self._settle(row, unfought)

        known, within = self._phase_terms(row, last)
        if has_strike:
            # The strike comes first, so the general fire's terms are put into its equations.
            known_later, within_later = known, within
            known, within = self._phase_terms(row, 0)
            known += known_later @ within.T
            within = within @ within_later
        if self._counts_rounds:
            known[0] += 1
        # Where no round is fought the value is known, or is that of another column.
        within[unfought] = 0
        known[:, unfought] = settled
        for column, to in moves:
            within[column, to] = 1
        values = self._solve_row(known, within)

        self._worth[0, row] = values
        if has_strike:
            self._worth[1, row] = known_later + values @ within_later.T

    def _solve_row(self, known: Floats, within: Floats) -> Floats:
        """Solve a row's equations. A large army seldom stays whole, so substitution may do."""
        if len(within) > WIDE:
            values: Floats = known
            for _ in range(SUBSTITUTIONS):
                before, values = values, known + values @ within.T
                if (values == before).all():
                    return values
        return np.asarray(np.linalg.solve(self._identity - within, known.T).T, float)

    def _phase_terms(self, row: int, phase: int) -> tuple[Floats, Floats]:
        """One phase's `known`, [figure, column], and `within`, [from column, to column]."""
        left, chances = self._at_rows[phase].losses(row)
        along = self._at_columns[phase].moves(self.rows.armies[row])
        # This row's own values are still 0, so they add nothing.
        below = self._worth[(phase + 1) % self.battle.phases].take(left, axis=0)
        # `below` is [row left, figure, column left]. It is averaged first over what our dice leave
        # of each column, and then over `chances`, which is [row left, column].
        after_our_fire = np.dot(below.reshape(-1, len(along)), along.T).reshape(below.shape)
        return np.einsum("rfc,rc->fc", after_our_fire, chances), chances[0, :, None] * along

    def _armies(self, army: Hashable, column: int) -> Armies:
        enemy = self.columns.armies[column]
        return (army, enemy) if self.attacker_varies else (enemy, army)

    def _unfought_columns(self, army: Hashable) -> list[int]:
        """The columns against which this army does not go straight on to another round."""
        standing = self.side.standing(army)
        if standing not in self._unfought:
            fights: dict[int, bool] = {}
            for column, theirs in enumerate(self.columns.standing):
                if theirs not in fights:
                    armies = self._armies(army, column)
                    fights[theirs] = self.battle.settle(*armies) == armies
            self._unfought[standing] = [
                column for column, theirs in enumerate(self.columns.standing) if not fights[theirs]
            ]
        return self._unfought[standing]

    def _settle(self, row: int, columns: list[int]) -> tuple[Floats, list[tuple[int, int]]]:
        """Value a row's cells in these columns, where the battle ends or changes without dice.

        Return the values as [figure, cell], and the moves that stay in this row as pairs of
        columns, from and to. The caller solves for those, since the row has no values yet.
        """
        army = self.rows.armies[row]
        # The ends come first, since the first of all tells how many figures to make room for.
        payoffs, moves = [], []
        for at, column in enumerate(columns):
            settled = self.battle.settle(*self._armies(army, column))
            if isinstance(settled, End):
                payoffs.append((at, self.payoffs(settled)))
            else:
                moves.append((at, settled if self.attacker_varies else settled[::-1]))
        if len(self.rows.armies) > self._worth.shape[1]:
            # The first row to be filled leads to no other, so it has an end.
            self._make_room(len(payoffs[0][1]) if payoffs else self._figures)

        values = np.zeros((len(columns), self._figures))
        for at, figures in payoffs:
            values[at] = figures
        along = []
        for at, (ours, theirs) in moves:
            to_row, to_column = self.rows.numbers[ours], self.columns.numbers[theirs]
            values[at] = self._worth[0, to_row, :, to_column]
            if to_row == row:
                along.append((columns[at], to_column))
        return values.T, along

    def _make_room(self, figures: int) -> None:
        """Enlarge the array of values for the new rows, with as many again to spare if they fit."""
        old, self._figures = self._worth, figures
        needed = len(self.rows.armies)
        rows = max(needed, min(2 * needed, self._most_rows()))
        self._worth = np.zeros((self.battle.phases, rows, figures, len(self.columns)))
        if old.size:
            self._worth[:, : old.shape[1]] = old
