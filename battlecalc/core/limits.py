"""Limits on the estimated work, checked before any time or memory is spent."""

from battlecalc.errors import LimitError

ARMIES = 200_000
"""Different armies that one side can be reduced to, counted once for each phase of a round."""

PAIRS = 40_000_000
PAIRS_WITH_STRIKE = 12_000_000
"""Pairs of armies, in a battle with one phase to a round and with two."""

OUTCOMES = 3_000_000
"""Things that can happen, in all the steps of a battle that is weighed step by step."""

THRIFTY_OUTCOMES, THRIFTY_ARMIES, THRIFTY_PAIRS, THRIFTY_AIMS = 100_000, 5_000, 600_000, 20_000
"""The same limits where sampling is the other way; and armies times the ways that they fire."""

HASTE = 20
"""A hasty solve gives up so many times sooner than a thrifty one."""

SAMPLES, FEWEST_SAMPLES = 10_000, 200
"""The first keeps the standard error of a chance within half a point."""

SAMPLE_BATCH = 1_000
"""Where sampling has a budget, the work of so many battles decides how many more are played."""

ALL_IN_SAMPLING = 0.5
"""That budget, in estimated seconds, for an all-in attack: a board may have fifty to sample."""

OPENING_SHARE = 0.1
"""The share of the outcomes that may come before the first round. Each adds rounds to weigh."""

FORECAST_MARGIN = 3
"""A forecast from a battle's first and largest rounds is up to about so many times too high."""

ENDINGS = 600_000
SCALAR_SUMS, VECTOR_SUMS = 200_000_000, 2_000_000_000
"""The different endings of a chain of battles, and the pairs of armies joined to find them."""

SCALAR_MOVES = 600_000
"""Up to this many moves, plain Python is done before NumPy has been imported and has run."""

SCALAR_MOVES_ONCE_LOADED = 20_000
"""The same where NumPy's import is already paid for."""

TRACED_MOVES = 60_000_000
"""Moves in a battle whose states are listed."""

DRAWN_MOVES = 1_000_000
"""Moves in a battle that may yet have few enough states for a diagram."""

EXACT_WORK = 8_000_000_000
"""Moves times states: the numbers grow longer with every state."""

LONG_BATTLE = 100
"""Few battles last more rounds than this, so no estimate counts more."""

BACKWARD_PAIRS = 8_000_000
"""Pairs of armies in a backward sweep, which can drop nothing."""

ALL_PAIRS_BACKWARD = 200_000
"""With more pairs than this, retreats are weighed only where the battle may go."""

TABLE_BYTES = 64_000_000
"""The memory of one table of values. A table that is full begins again."""

TABLE_COLUMNS = 400
"""Armies of a table's fixed side. A row's work grows with the square of this, and then the cube."""

GRID_WORK = 12_000_000_000
"""Cells in a backward sweep of a skirmish, with each diagonal's overhead counted in cells."""

# For estimates of work, as fitted on the machine of docs/performance.md.
SECONDS_AN_ARMY = 30e-6
SECONDS_A_MOVE = 1e-7
SECONDS_A_TILE = 300e-6
SECONDS_A_NUMBER = 6e-9
SECONDS_A_PAIR_BACKWARD = 2e-6

SECONDS_A_ROW = 90e-6
SECONDS_A_PRODUCT = 5e-11

SECONDS_AN_OUTCOME = 4e-6
SECONDS_A_SAMPLED_OUTCOME = 14e-6
SECONDS_A_THROW = 1e-6


def too_large(advice: str = "use fewer units, or fewer kinds of unit") -> LimitError:
    return LimitError(f"This battle is over the limit on estimated work: {advice}.")


def too_many_endings() -> LimitError:
    return too_large("it has too many endings. Use fewer waves, or let them fight to the end")


def check_backward(pairs: int, rounds: int | None) -> None:
    """Refuse a backward sweep of too many pairs of armies."""
    most = BACKWARD_PAIRS
    if rounds is not None:
        # Each round is another sweep of the same arrays, which takes time but no more memory.
        pairs *= min(rounds or 1, LONG_BATTLE)
        most *= 4
    if pairs > most:
        raise too_large("there are too many positions to weigh. Use fewer units")
