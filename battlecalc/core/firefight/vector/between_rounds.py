"""What happens without dice in each cell of a backward sweep: ends, moves and retreats.

A *cell* is a pair of armies, and its *value* is its expected payoff. If the attacker stays, the
cell fights a round, ends the battle, or *moves* to another cell, as when submarines submerge. A
retreat is *offered* where the attacker may choose one instead. It too ends the battle, or moves to
another cell if some attackers cannot leave. Arrays are [row, column].

The arena writes a cell as one number, its *pair*. A *rule* takes a pair to a pair or to an `End`:
`Arena.settle` is the rule for staying, and `Arena.retreat` for retreating. A rule's *effect* on a
cell is one of `UNCHANGED`, `ENDS` and `MOVES`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple, cast

import numpy as np

from battlecalc.core.arrays import Flags, Floats
from battlecalc.core.chain import End, Payoff
from battlecalc.core.firefight.vector.indexing import Cells, SweepTile
from battlecalc.core.firefight.vector.layout import ENDS, MOVES, UNCHANGED, Layout, Rule

NO_RETREAT = -np.inf
"""The value of a retreat that is not offered, so that staying always beats it."""


class DicelessMoves(NamedTuple):
    """The cells of a tile that move to others without dice."""

    sources: Cells
    """Where they are in the tile."""
    destinations: Cells
    """Where each one leads, in the whole layout."""


class TileIfStaying(NamedTuple):
    """What the cells of a tile do if the attacker stays. Each does one of these three things."""

    fights: Flags
    end_payoffs: Floats
    """The payoff where the battle is over, and 0 in the other cells."""
    moves: DicelessMoves | None


class TileIfRetreating(NamedTuple):
    """What the cells of a tile do if the attacker retreats."""

    values: Floats
    """The payoff of a retreat, or `NO_RETREAT`. The sweep overwrites it where there is a move."""
    moves: DicelessMoves | None
    """Where some attackers stay behind, the cells in which they fight on."""


class BetweenRounds:
    """The effects of staying and of retreating on every cell, and the payoffs of the ends."""

    def __init__(self, layout: Layout, payoff: Payoff) -> None:
        self._layout = layout
        self._arena = layout.arena
        self._payoff = payoff
        self._if_staying = layout.effects_of(self._arena.settle)
        self._if_retreating = layout.effects_of(self._arena.retreat)
        self.offered: Flags = (self._if_staying != ENDS) & (self._if_retreating != UNCHANGED)
        """Where the battle is not over, and some attacker can leave."""
        self.end_payoffs = self._find_end_payoffs()

    def _find_end_payoffs(self) -> Floats:
        """Return the payoff in each cell where the battle is over, and 0 in the others."""
        rows, columns = (self._if_staying == ENDS).nonzero()
        pairs = self._layout.pair(rows, columns).tolist()
        ends = cast("Iterator[End]", map(self._arena.settle, pairs))  # All these pairs are ends.
        payoffs = np.zeros(self._layout.shape)
        payoffs[rows, columns] = [self._payoff(end) for end in ends]
        return payoffs

    def any_retreat_fights_on(self) -> bool:
        """Whether a retreat anywhere leaves attackers behind, who fight on from another cell."""
        return bool((self._if_retreating == MOVES).any())

    def retreat_payoffs(self) -> Floats:
        """Return the payoff of a retreat from each cell, supposing that it ends the battle.

        Such a payoff is a part for the attacker's army plus a part for the defender's, as with
        the cost of each side's losses. So the game is asked about each army, not about each cell.
        With any one `sample` retreat,

            payoff(attacker, defender) = payoff(attacker, sample.defender) - payoff(sample)
                                         + payoff(sample.attacker, defender)
        """
        sample = self._sample_retreat()
        if sample is None:
            return np.zeros(self._layout.shape)  # No retreat ends the battle, so these go unused.
        attackers, defenders = self._arena.attackers.armies, self._arena.defenders.armies
        by_attacker = [self._payoff(End(army, sample.defender, sample.how)) for army in attackers]
        by_defender = [self._payoff(End(sample.attacker, army, sample.how)) for army in defenders]
        gain_over_sample = np.array(by_attacker, float) - self._payoff(sample)  # [attacker]
        payoffs = np.add.outer(gain_over_sample, by_defender)  # [attacker, defender]
        return self._layout.as_rows_and_columns(payoffs)

    def _sample_retreat(self) -> End | None:
        """Return the end made by the first retreat on offer that ends the battle, if any does."""
        rows, columns = (self.offered & (self._if_retreating == ENDS)).nonzero()
        if not rows.size:
            return None
        end = self._arena.retreat(self._layout.pair(int(rows[0]), int(columns[0])))
        assert isinstance(end, End)
        return end

    def values_of_retreating_now(self, values_to_the_end: Floats) -> Floats:
        """Return each cell's value if the attacker must retreat wherever it can.

        Whoever cannot retreat fights to the end, and gets the `values_to_the_end`.
        """
        values = np.where(self.offered, self.retreat_payoffs(), values_to_the_end)
        # Attackers that cannot leave with the others fight to the end, from another cell.
        partial_retreats = Cells(*(self._if_retreating == MOVES).nonzero())
        cells_fought_on = self._destinations(partial_retreats, self._arena.retreat)
        values[partial_retreats] = values_to_the_end[cells_fought_on]
        return values

    def tile_if_staying(self, tile: SweepTile) -> TileIfStaying:
        """Return what each cell of a tile does if the attacker stays."""
        effects = self._if_staying[tile.block]
        moves = self._moves_in_tile(tile, effects == MOVES, self._arena.settle)
        fights = effects == UNCHANGED
        return TileIfStaying(fights, self.end_payoffs[tile.block], moves)

    def tile_if_retreating(self, tile: SweepTile, payoffs: Floats) -> TileIfRetreating:
        """Return what a retreat does in each cell of a tile, given the `retreat_payoffs`."""
        offered = self.offered[tile.block]
        is_partial = offered & (self._if_retreating[tile.block] == MOVES)
        return TileIfRetreating(
            values=np.where(offered, payoffs[tile.block], NO_RETREAT),
            moves=self._moves_in_tile(tile, is_partial, self._arena.retreat),
        )

    def _moves_in_tile(self, tile: SweepTile, is_moved: Flags, rule: Rule) -> DicelessMoves | None:
        """Return where the rule takes the flagged cells of a tile, or None if none is flagged."""
        if not np.count_nonzero(is_moved):
            return None
        in_tile = Cells(*is_moved.nonzero())
        in_layout = Cells(tile.rows[in_tile.rows], tile.columns[in_tile.columns])
        return DicelessMoves(sources=in_tile, destinations=self._destinations(in_layout, rule))

    def _destinations(self, cells: Cells, rule: Rule) -> Cells:
        """Return the cells to which the rule moves these cells. It must end none of them."""
        pairs = self._layout.pair(cells.rows, cells.columns).tolist()
        new_pairs = np.fromiter(map(rule, pairs), np.intp, len(pairs))
        return self._layout.cells(new_pairs)
