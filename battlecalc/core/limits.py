"""Limits on the estimated work, checked before any time or memory is spent.

A *pair* is an attacking and a defending army. A *sweep* goes through all of a battle's pairs:
forward for the chance of each end, or backward for the value of each pair. A *move* is one result
that the dice can have in one pair. A *thrifty* solve is one that sampling can take over from.
"""

from battlecalc.errors import LimitError

ARMIES = 200_000
"""Different armies that one side can be reduced to, counted once for each phase of a round."""

PAIRS = 40_000_000
PAIRS_WITH_STRIKE = 12_000_000
"""Pairs of armies in a battle without a surprise strike, and in one with it."""

OUTCOMES = 3_000_000
"""Things that can happen, in all the steps of a battle that is weighed step by step."""

THRIFTY_ARMIES = 5_000
THRIFTY_PAIRS = 600_000
THRIFTY_OUTCOMES = 100_000
"""A thrifty solve's lower limits on armies, pairs and outcomes."""

THRIFTY_VOLLEYS = 20_000
"""A thrifty solve's limit on its armies times the ways in which each can fire."""

HASTE = 20
"""A hasty solve gives up so many times sooner than a thrifty one."""

SAMPLES = 10_000
"""The battles that sampling plays. They keep a chance's standard error within half a point."""

FEWEST_SAMPLES = 200
"""A battle that is unlikely to happen gets fewer samples, but never fewer than this."""

SAMPLE_BATCH = 1_000
"""Where sampling has a budget, the work of so many battles decides how many more are played."""

ALL_IN_SAMPLING = 0.5
"""That budget, in estimated seconds, for an all-in attack: a board may have fifty to sample."""

OPENING_SHARE = 0.1
"""The share of the outcomes that may come before the first round. Each adds rounds to weigh."""

FORECAST_MARGIN = 3
"""A forecast from a battle's first and largest rounds is up to about so many times too high."""

ENDINGS = 600_000
"""The different endings of a chain of battles."""

SCALAR_SUMS = 200_000_000
VECTOR_SUMS = 2_000_000_000
"""The pairs of armies that are joined to find those endings, in plain Python and in NumPy."""

SCALAR_MOVES = 600_000
"""Up to this many moves, plain Python is done before NumPy has been imported and has run."""

SCALAR_MOVES_ONCE_LOADED = 20_000
"""The same where NumPy's import is already paid for."""

TRACED_MOVES = 60_000_000
"""Moves in a battle whose states are listed."""

DRAWN_MOVES = 1_000_000
"""Moves in a battle that may yet have few enough states for a diagram."""

EXACT_WORK = 8_000_000_000
"""Moves times the length of the fractions, which grow longer with every state."""

LONG_BATTLE = 100
"""Few battles last more rounds than this, so no estimate counts more."""

BACKWARD_PAIRS = 8_000_000
"""Pairs of armies in a backward sweep, which can drop nothing."""

BACKWARD_PAIR_ROUNDS = 4 * BACKWARD_PAIRS
"""Pairs times rounds, where rounds are limited. Each round takes time, but no more memory."""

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
SECONDS_A_PAIR_BACKWARD = 2e-6

# In the vector back end's forward sweep: a tile's overhead, and each number of its arrays.
SECONDS_A_TILE = 300e-6
SECONDS_A_NUMBER = 6e-9

# In a table of values: a row's overhead, and each multiplication.
SECONDS_A_ROW = 90e-6
SECONDS_A_PRODUCT = 5e-11

# Where a game plays its own rounds: each outcome weighed, each one sampled, each random number.
SECONDS_AN_OUTCOME = 4e-6
SECONDS_A_SAMPLED_OUTCOME = 14e-6
SECONDS_A_THROW = 1e-6


def too_large(advice: str = "use fewer units, or fewer kinds of unit") -> LimitError:
    """Return the error for a battle that is over a limit, with advice for the player."""
    return LimitError(f"This battle is over the limit on estimated work: {advice}.")


def too_many_endings() -> LimitError:
    return too_large("it has too many endings. Use fewer waves, or let them fight to the end")


def check_backward(pairs: int, rounds: int | None) -> None:
    """Raise `LimitError` if a backward sweep is too much work. `rounds` is the limit, if any."""
    if rounds is None:
        is_too_large = pairs > BACKWARD_PAIRS
    else:
        # Under a limit on rounds, all the pairs are swept once for each round.
        sweeps = min(max(1, rounds), LONG_BATTLE)
        is_too_large = pairs * sweeps > BACKWARD_PAIR_ROUNDS
    if is_too_large:
        raise too_large("there are too many positions to weigh. Use fewer units")
