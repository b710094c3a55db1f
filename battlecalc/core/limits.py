"""Limits on the estimated work, checked before any time or memory is spent."""

from battlecalc.errors import LimitError

ARMIES = 60_000
"""Different armies that one side can be reduced to."""

PAIRS = 24_000_000
"""Pairs of armies, counted once for each phase of a round."""

SCALAR_MOVES = 600_000
"""Up to this many moves, plain Python is done before NumPy has been imported and has run."""

TRACED_MOVES = 60_000_000
"""Moves in a battle whose states are listed."""

DRAWN_MOVES = 1_000_000
"""Moves in a battle that may yet have few enough states for a diagram."""

EXACT_WORK = 8_000_000_000
"""Moves times states: the numbers grow longer with every state."""

BACKWARD_PAIRS = 4_000_000
"""Pairs of armies in a backward sweep, which can drop nothing."""

CHOICE_PAIRS = 1_500_000
"""The same, where a choice is made and kept for every pair."""

GRID_WORK = 12_000_000_000
"""Cells in a backward sweep of a skirmish, with each diagonal's overhead counted in cells."""


def too_large(advice: str = "use fewer units, or fewer kinds of unit") -> LimitError:
    return LimitError(f"This battle is over the limit on estimated work: {advice}.")
