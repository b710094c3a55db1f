"""How often the dice are thrown in each cell of a tile, given the chance that has arrived there.

A cell's *throws* are an expected number. A tank that hits on 3 and an infantry that hits on 2 both
miss a third of the time, so a chance of 1 arriving in their cell makes 1.5 throws. A cell also
gets chance from the cells before it in its row, when only the column takes a hit.

A phase's `TileMoves` has the chances that the row `stays` as it is, that the whole cell `repeats`,
and, if the row stays, that the column `moves` to another. Each is None or 0 if it cannot happen.
Repeats are summed at once. Moves are followed until what is still moving is at most `drops.cut`,
and that remainder is added to `drops.total`.

A round has one phase, the *general* fire, or a surprise *strike* and then that. Arrays are
[row, column] of the tile unless they say otherwise; `fights` flags the cells where a round begins.
"""

from __future__ import annotations

import numpy as np

from battlecalc.core.arrays import Flags, Floats
from battlecalc.core.firefight.vector.drops import Drops
from battlecalc.core.firefight.vector.exchange import Exchange
from battlecalc.core.firefight.vector.tile_moves import TileMoves, rounds_per_arrival

LARGE_TILE = 20_000
"""From this many moves within a tile, it pays to leave out the columns that seldom miss."""


def count_throws(
    arrived: list[Floats],
    exchanges: list[Exchange],
    fights: Flags,
    drops: Drops,
    *,
    one_round_only: bool,
) -> list[Floats]:
    """Return each phase's throws, from the chance that has `arrived` before each phase.

    `exchanges` has the losses in each phase. `TileMoves` alters their arrays, so they are restored.
    """
    # If only one round is fought, what survives its general fire belongs to the next sweep.
    general = TileMoves(exchanges[-1], returns_to_tile=not one_round_only)
    if len(exchanges) == 1:
        throws = [_throws_without_strike(arrived[0], general, fights, drops)]
    else:
        strike = TileMoves(exchanges[0], returns_to_tile=True)
        throws = _throws_with_strike(arrived, strike, general, fights, drops)
        strike.restore_exchange()
    general.restore_exchange()
    return throws


def _throws_without_strike(
    arrived: Floats, general: TileMoves, fights: Flags, drops: Drops
) -> Floats:
    """Return the throws of a round's only phase. This may add to `arrived`."""
    if general.stays is None:
        return arrived  # Every throw leaves the tile, so each arrival is thrown once.
    throws_per_arrival = rounds_per_arrival(fights, general.repeats)
    if general.moves is not None:
        stays_per_arrival = throws_per_arrival * general.stays
        _add_moves_to_arrivals(arrived, stays_per_arrival, general.moves, drops)
    return arrived * throws_per_arrival


def _add_moves_to_arrivals(
    arrived: Floats, stays_per_arrival: Floats, moves: Floats, drops: Drops
) -> None:
    """Add to `arrived` all that each cell gets from the cells before it in its row.

    `stays_per_arrival` is how many of an arrival's throws leave its row as it is. Only those can
    take the `moves`, which are [row, from column, to column]. Each step does

        landing[row, to] = sum over `from` of moving[row, from] * moves[row, from, to]
        arrived += landing
        moving = landing * stays_per_arrival
    """
    # All but `moves` are viewed as [row, 1, column], so that one `@` takes a step in every row.
    moving = arrived[:, None] * stays_per_arrival[:, None]
    first_kept = 0
    if moves.size > LARGE_TILE:
        first_kept = _drop_first_columns(moving, drops)
        moving = moving[..., first_kept:]
        moves = moves[:, first_kept:, first_kept:]
    kept_arrived = arrived[:, None, first_kept:]  # Adding to this view adds to `arrived`.
    kept_stays = stays_per_arrival[:, None, first_kept:]

    while (still_moving := np.add.reduce(moving, axis=None)) > drops.cut:
        landing = moving @ moves
        kept_arrived += landing
        landing *= kept_stays  # Only the part whose row is missed again moves on.
        moving = landing
    drops.total += still_moving


def _drop_first_columns(moving: Floats, drops: Drops) -> int:
    """Count as dropped what moves from before the first likely column, and return that column.

    The first columns are the strongest armies. They nearly always hit the row, so little chance
    moves on from them. `moving` is [row, 1, column].
    """
    is_likely_column = np.add.reduce(moving, axis=(0, 1)) > drops.cut
    first_likely = int(is_likely_column.argmax())  # The first True, or 0 if there is none.
    drops.total += np.add.reduce(moving[..., :first_likely], axis=None)
    return first_likely


def _throws_with_strike(
    arrived: list[Floats], strike: TileMoves, general: TileMoves, fights: Flags, drops: Drops
) -> list[Floats]:
    """Return the throws of the strike and of the general fire.

    Each pass counts the throws that the latest arrivals make in their own cells, and then moves
    them a step along their rows. The throws of one pass solve these two equations:

        strike_throws = before_strike + general_throws * general.repeats
        general_throws = before_general + strike_throws * strike.repeats
    """
    # A round repeats its cell only if both its phases do.
    strikes_per_arrival = rounds_per_arrival(fights, strike.repeats * general.repeats)
    strike_total, general_total = np.zeros(fights.shape), np.zeros(fights.shape)
    # The latest arrivals before each phase. They become 0.0 if the other phase has no moves.
    before_strike: Floats | float
    before_general: Floats | float
    before_strike, before_general = arrived
    while True:
        # Putting the second equation into the first gives `strike_throws`.
        starting_a_round = before_strike + before_general * general.repeats
        strike_throws = starting_a_round * strikes_per_arrival
        general_throws = before_general + strike_throws * strike.repeats
        strike_total += strike_throws
        general_total += general_throws

        # Where a phase leaves the row as it is, a hit on the column moves chance to another cell of
        # the tile. It arrives there before the other phase, and is counted in the next pass.
        staying_in_strike = strike.throws_that_stay(strike_throws)
        staying_in_general = general.throws_that_stay(general_throws)
        # This is more than really moves, since it includes the repeats that are solved for above.
        most_still_moving = _total(staying_in_general) + _total(staying_in_strike)
        if most_still_moving <= drops.cut:
            drops.total += most_still_moving
            return [strike_total, general_total]
        before_strike = general.arrivals_by_moves(staying_in_general)
        before_general = strike.arrivals_by_moves(staying_in_strike)


def _total(chances: Floats | None) -> float:
    return 0.0 if chances is None else np.add.reduce(chances, axis=None)
