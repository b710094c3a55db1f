"""A firefight swept forward, for the chance of each of its ends.

A *cell* is a pair of armies: a row and a column of the layout. All the chance begins in the
starting cells, and is passed on from larger armies to smaller until only ends hold any. That goes
a *group* of rows at a time, and within a group a *tile* at a time: some of its rows by a *strip*
of columns. `layout.py` has more.

A cell either fights a round, or *settles* without dice: it ends the battle, or moves to another
cell, as when submarines submerge. Its *throws* are the expected number of times that its dice are
thrown. Throws times the chances of the losses give what leaves the cell.

A chance at or below the *cut* is dropped, and a row or column with a cell above it is *live*.

An *exchange* is the chances of both sides' losses in one phase of dice. A *block* is the index that
picks a tile out of a matrix. The arena writes a cell as one number, its *pair*, and a *rule* takes
a pair to another pair or to an end, without dice. Arrays are [row, column].
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from math import ceil

import numpy as np
from numpy.typing import NDArray

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Floats, Indices
from battlecalc.core.chain import UNDERFLOW, End, Solution
from battlecalc.core.dice import KINDS
from battlecalc.core.firefight.arena import Arena
from battlecalc.core.firefight.vector.drops import Drops, usually_safe_cut
from battlecalc.core.firefight.vector.exchange import Exchange, carry_forward
from battlecalc.core.firefight.vector.indexing import Block, Cells, block_index, slice_if_possible
from battlecalc.core.firefight.vector.layout import MOVES, STRIP, UNCHANGED, Layout, RowGroup, Rule
from battlecalc.core.firefight.vector.scores import Trim
from battlecalc.core.firefight.vector.throws import count_throws
from battlecalc.core.limits import SECONDS_A_NUMBER, SECONDS_A_TILE
from battlecalc.core.method import Method

CUT_DIVISOR = 100
"""A sweep that drops too much is begun again with its cut divided by this."""

SHARE_MOVING_ALONG_ROW = 1e-3
"""About the share of a cell's chance that goes on to each later cell of its row."""

FOUGHT_COLUMN_DISCOUNT = 0.1
"""In a column that is already fought, only this share of a chance is compared with the cut."""

SECONDS_A_SMALL_TILE = SECONDS_A_TILE / 4
"""A small layout's losses are worked out once for many groups, so its tiles cost less."""

USUAL_ROUNDS = 20
"""For the progress bar: most battles are over after this many rounds, whatever their limit."""


def sweep(
    arena: Arena, start: Mapping[int, float], method: Method, record_visits: bool = False
) -> Forward:
    """Return a finished sweep from `start`, which has a chance for each starting pair.

    A sweep that drops more than the share `method.may_drop` is begun again with a lower cut. With
    `record_visits`, the result also has `visits`.
    """
    allowance = method.may_drop * sum(start.values())
    cut = usually_safe_cut(arena, allowance, method.rounds)
    while True:
        drops = Drops(cut, allowance)
        forward = Forward(arena, drops, record_visits=record_visits)
        forward.run(start, method.rounds)
        if drops.total <= allowance:
            return forward
        cut /= CUT_DIVISOR


class Forward:
    """One attempt at a battle. `run` fights it, and `solution` then gives the result."""

    def __init__(self, arena: Arena, drops: Drops, *, record_visits: bool) -> None:
        self._arena = arena
        self._drops = drops
        self.layout = Layout(arena, may_drop=drops.cut > 0)
        shape = self.layout.shape
        self._waiting = np.zeros(shape)
        """The chance that is in each cell at the start of a round, and has yet to be passed on."""
        self._waiting_mid_round = [np.zeros(shape) for _ in range(1, arena.phases)]
        """The same before each later phase: one array if there is a surprise strike, else none."""

        # What each cell does at the start of a round.
        effects = _effects_with_retreats(self.layout)
        self._fights: Flags = effects == UNCHANGED
        self._moves: Flags = effects == MOVES
        self._any_cell_moves = bool(self._moves.any())

        # The results, which grow as the sweep goes on.
        self._ends: dict[End, float] = defaultdict(float)
        self._expected_rounds = 0.0
        self.work = 0.0
        """An estimate of the seconds spent."""
        self.visits: Floats | None = np.zeros(shape) if record_visits else None
        """If it is asked for, about how many times a battle comes to each cell, on average."""
        self.fought: Flags | None = None
        """If the attacker chooses when to retreat, the cells in which a round is fought."""
        if arena.retreats is not None:
            self.fought = np.zeros(shape, dtype=bool)

    @property
    def solution(self) -> Solution:
        """The ends, the expected rounds, and a bound on all the chance that was left out."""
        return Solution(self._ends, float(self._expected_rounds), self._most_dropped())

    def _most_dropped(self) -> float:
        """Return the chance that was dropped, plus a bound on the tails that rolls have ignored.

        The *tails* of a roll of many dice are its most extreme numbers of hits.
        """
        tail_chance = self.layout.ignored_tail_chance()
        if tail_chance is None:
            return float(self._drops.total)
        rolls_a_round = 2 * len(KINDS) * self._arena.phases  # Each side rolls each kind of hit.
        rounds = self._expected_rounds + 1  # The extra round is a margin of safety.
        dropped = float(self._drops.total + rolls_a_round * rounds * tail_chance)
        # A total of 0 would claim that nothing was lost, when it was only too small for a float.
        return dropped if dropped else UNDERFLOW

    def run(self, start: Mapping[int, float], round_limit: int | None) -> None:
        """Fight the battle from each starting pair's chance, retreating after any `round_limit`."""
        starting_cells = self.layout.cells(np.array(list(start), np.intp))
        self._waiting[starting_cells] = list(start.values())
        if round_limit is not None:
            self._fight_rounds(round_limit)
            self._settle(Cells(*self._waiting.nonzero()), self._arena.retreat)
        # Whoever is still there, with no limit or no way to retreat, fights to the end.
        self._sweep(next_round=self._waiting)

    def _fight_rounds(self, round_limit: int) -> None:
        """Fight `round_limit` rounds, with a sweep for each, or fewer if no chance is left."""
        likely_rounds = min(round_limit, USUAL_ROUNDS)
        for rounds_done in range(round_limit):
            if not self._waiting.any():
                break
            # The progress bar has a part for each round, and gains parts if the battle runs long.
            with progress.part(rounds_done, parts=max(rounds_done + 1, likely_rounds)):
                survivors = np.zeros(self.layout.shape)
                self._sweep(next_round=survivors)
                self._waiting = survivors

    def _sweep(self, next_round: Floats) -> None:
        """Pass on the chance in every row. What survives a round is added to `next_round`.

        If `next_round` is `_waiting` itself, survivors land in cells that this sweep has yet to
        fight, so it fights the battle to its end. If it is a new array, it fights a single round.
        """
        for group in progress.each(self.layout.groups):
            if self.layout.is_small:
                self._fight_whole_group(group, next_round)
            else:
                self._drops.tighten_cut()
                self._fight_live_rows(group.rows, next_round)
        self._collect_ends()

    def _fight_whole_group(self, group: RowGroup, next_round: Floats) -> None:
        """Fight a group as one tile, with no hits left out, as suits a small layout.

        Once is usually enough. But survivors may land in a cell that moves without dice to another
        cell of this group, so where such moves exist, it is fought until no cell is live.
        """
        block = slice_if_possible(group.rows)
        while True:
            if self._any_cell_moves:
                self._make_moves_without_dice(group.rows)
            is_live = self._waiting_for_dice(group.rows) > self._drops.cut
            if not np.count_nonzero(is_live):
                return
            exchanges = self.layout.group_exchanges(group)
            self._fight_tile(block, self._arrivals(block), exchanges, next_round)
            self.work += SECONDS_A_SMALL_TILE * self._arena.phases
            if not self._any_cell_moves:
                return

    def _fight_live_rows(self, rows: Indices, next_round: Floats) -> None:
        """Fight those of a group's rows that are live, as many at a time as fit in a tile."""
        cut = self._drops.cut
        if self._any_cell_moves:
            self._make_moves_without_dice(rows)
        chances = self._waiting_for_dice(rows)
        largest_by_row = np.maximum.reduce(chances, axis=1)
        live_indices = (largest_by_row > cut).nonzero()[0]  # These index `rows` and `chances`.
        if not live_indices.size:
            return
        # How many rows fit in a tile depends on its width, which is guessed from the first row.
        likely_width = int(np.count_nonzero(chances[live_indices[0]] > cut))
        for batch in _split_evenly(live_indices, self.layout.rows_per_tile(likely_width)):
            self._fight_in_strips(rows.take(batch), chances.take(batch, axis=0), next_round)

    def _fight_in_strips(self, rows: Indices, chances: Floats, next_round: Floats) -> None:
        """Fight these rows a strip of live columns at a time, until no column is live.

        `chances` is what waits for dice in these rows. Fighting one strip may send chance to
        later columns of the same rows, so the live columns are found afresh each time.
        """
        fought_up_to = 0  # Columns before this one need far more than the cut to be live again.
        while True:
            live_columns = _live_columns(chances, self._drops.cut, fought_up_to)
            if not live_columns.size:
                return
            strips = _split_evenly(live_columns, STRIP)
            first_strip = strips[0]  # The others wait, since this one may change what is live.
            self._fight_trimmed_tile(rows, first_strip, next_round)
            fought_up_to = first_strip[-1] + 1
            if len(strips) == 1:
                # No live column is waiting. One more tile is worth its time only for a column that
                # has now gained far more than the cut, even if that column has not been fought.
                fought_up_to = len(self.layout.all_columns)

            if self._any_cell_moves:
                self._make_moves_without_dice(rows)
            chances = self._waiting_for_dice(rows)

    def _waiting_for_dice(self, rows: Indices) -> Floats:
        """Return the chance that waits for any phase's dice in each cell of these rows."""
        index = slice_if_possible(rows)
        chances: Floats = self._waiting[index] * self._fights[index]  # 0 where no round is fought.
        for mid_round in self._waiting_mid_round:
            chances += mid_round[index]
        return chances

    def _make_moves_without_dice(self, rows: Indices) -> None:
        """Settle these rows' cells that move, again and again, since one may lead to another."""
        block = slice_if_possible(rows)
        while True:
            is_likely = self._waiting[block] > self._drops.cut
            row_indices, columns = (is_likely & self._moves[block]).nonzero()
            if not row_indices.size:
                return
            self._settle(Cells(rows.take(row_indices), columns), self._arena.settle)

    def _settle(self, cells: Cells, rule: Rule) -> None:
        """Empty these cells, and give each one's chance to the end or cell that the rule names."""
        waiting = self._waiting
        if self.visits is not None:
            self.visits[cells] += waiting[cells]
        pairs = self.layout.pair(cells.rows, cells.columns).tolist()
        chances = waiting[cells].tolist()
        waiting[cells] = 0
        for pair, chance in zip(pairs, chances, strict=True):
            if chance <= self._drops.cut:
                self._drops.total += chance
                continue
            outcome = rule(pair)
            if isinstance(outcome, End):
                self._ends[outcome] += chance
            else:
                waiting[self.layout.cell(outcome)] += chance

    def _arrivals(self, block: Block) -> list[Floats]:
        """Return, for each phase, the chance in a tile that is waiting for that phase's dice."""
        arrived = [self._waiting[block] * self._fights[block]]
        for mid_round in self._waiting_mid_round:
            arrived.append(mid_round[block])  # A round that has begun is always finished.
        return arrived

    def _fight_trimmed_tile(self, rows: Indices, columns: Indices, next_round: Floats) -> None:
        """Fight one tile without its unlikely hits, and count those as dropped."""
        block = block_index(rows, slice_if_possible(columns))
        arrived = self._arrivals(block)
        # Hits are unlikely if their chance, times the throws of the dice, is at most the cut.
        trim = Trim(weights=_estimate_throws(arrived), cut=self._drops.cut)
        exchanges = self.layout.exchanges(rows, columns, trim)
        throws_by_phase = self._fight_tile(block, arrived, exchanges, next_round)
        for throws, exchange in zip(throws_by_phase, exchanges, strict=True):
            dropped_a_throw = exchange.rows.dropped + exchange.columns.dropped
            self._drops.total += np.add.reduce(throws * dropped_a_throw, axis=None)
            self.work += SECONDS_A_TILE

    def _fight_tile(
        self, block: Block, arrived: list[Floats], exchanges: list[Exchange], next_round: Floats
    ) -> list[Floats]:
        """Pass on what has arrived in a tile, and return its throws. The lists are by phase."""
        fights = self._fights[block]
        # If the survivors go to an array of their own, they fight no more in this sweep.
        one_round_only = next_round is not self._waiting
        throws = count_throws(
            arrived, exchanges, fights, self._drops, one_round_only=one_round_only
        )
        self._record_throws(block, throws)

        # Each phase's survivors wait for the next phase, and the last one's for the next round.
        destinations = [*self._waiting_mid_round, next_round]
        for phase, exchange in enumerate(exchanges):
            carry_forward(throws[phase], exchange, destinations[phase])
            self._count_work_of_carrying(fights.size, exchange)

        # Empty the cells that fought. Whatever `carry_forward` put back into this tile has been
        # fought already, since `throws` counts those further rounds, so it is erased as well.
        self._waiting[block] *= ~fights
        for mid_round in self._waiting_mid_round:
            mid_round[block] = 0
        return throws

    def _count_work_of_carrying(self, cell_count: int, exchange: Exchange) -> None:
        """Add the work of `carry_forward`: one number for each cell and each resulting column."""
        self.work += SECONDS_A_NUMBER * cell_count * len(exchange.columns.armies)

    def _record_throws(self, block: Block, throws_by_phase: list[Floats]) -> None:
        """Add a tile's throws to the count of rounds, and to any `visits` and `fought`."""
        rounds = throws_by_phase[0]  # Each round throws its first phase once.
        self._expected_rounds += np.add.reduce(rounds, axis=None)
        if self.visits is not None:
            self.visits[block] += sum(throws_by_phase)
        if self.fought is not None:
            self.fought[block] |= rounds > 0

    def _collect_ends(self) -> None:
        """After a sweep, collect the ends that are likely, and count all else as dropped.

        Dropped chance need not be cleared from `_waiting`: either this sweep is the last, or
        `_fight_rounds` replaces that array.
        """
        for mid_round in self._waiting_mid_round:
            self._drops.total += mid_round.sum(dtype=float)
            mid_round[:] = 0
        # A cell that does not fight either ends or moves. The sweep has made every move above the
        # cut, and the cut only falls, so the cells that are still above `first_cut` are ends.
        is_likely_end = (self._waiting > self._drops.first_cut) & ~self._fights
        self._drops.total += self._waiting.sum(where=~is_likely_end, dtype=float)
        self._settle(Cells(*is_likely_end.nonzero()), self._arena.settle)


def _effects_with_retreats(layout: Layout) -> NDArray[np.int8]:
    """Return `UNCHANGED`, `ENDS` or `MOVES` for each cell, given any retreats that were chosen."""
    arena = layout.arena
    if_staying = layout.effects_of(arena.settle_if_staying)
    if arena.retreats is None:
        return if_staying
    if_retreating = layout.effects_of(arena.retreat)
    # The arena has a byte for each pair, which is 1 where the attacker chooses to retreat.
    by_pair = np.frombuffer(arena.retreats, bool).reshape(-1, len(arena.defenders))
    is_retreating = layout.as_rows_and_columns(by_pair)
    return np.where(is_retreating, if_retreating, if_staying)


def _live_columns(chances: Floats, cut: float, fought_up_to: int) -> Indices:
    """Return the columns in which some cell's chance is above the cut.

    The columns before `fought_up_to` have had their tile. To be live again they need much more than
    the cut, since another tile for a tiny remainder would not be worth its time.
    """
    largest_by_column: Floats = np.maximum.reduce(chances, axis=0)
    largest_by_column[:fought_up_to] *= FOUGHT_COLUMN_DISCOUNT
    return (largest_by_column > cut).nonzero()[0]


def _estimate_throws(arrived_by_phase: list[Floats]) -> Floats:
    """Return about how often each cell of a tile throws its dice, to judge which hits matter.

    It counts one throw for each arrival, and no repeated rounds. A low guess only trims more, and
    what is trimmed is still added to `dropped` from the true throws.
    """
    # Starting the sum from the first array, and not from 0, saves a copy.
    arrived = sum(arrived_by_phase[1:], start=arrived_by_phase[0])
    # Chance moves along a row, so a cell may yet get a share of all that has arrived up to it:
    # row_so_far[row, column] = sum(arrived[row, : column + 1])
    row_so_far: Floats = arrived.cumsum(axis=1, dtype=float)
    return arrived + SHARE_MOVING_ALONG_ROW * row_so_far


def _split_evenly(items: Indices, largest_size: int) -> list[Indices]:
    """Split the items into as few parts as fit: 10 items, at most 8 to a part, give 5 and 5."""
    parts = ceil(len(items) / largest_size)
    size = ceil(len(items) / parts)
    return [items[start : start + size] for start in range(0, len(items), size)]
