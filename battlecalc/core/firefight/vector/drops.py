"""The account of what a forward sweep leaves out as too unlikely to matter.

A chance at or below the *cut* is not followed, but *dropped*. The *allowance* is the most that a
sweep may drop in all. A higher cut is quicker, but a sweep that overspends must be begun again.
"""

from __future__ import annotations

from battlecalc.core.firefight.arena import Arena

LARGEST_CUT_SHARE, CUT_SHARE_TIMES_CELLS = 1e-3, 80
"""Found by trial: the largest cut, as a share of the allowance; and that share times the cells."""

PHASES_EXPONENT = 1.5
"""A second phase drops chances too, so the cut is divided by the phases to this power."""

ROUNDS_THAT_DROP = 5
"""Under a limit each round is a sweep, and the first few drop nearly all that is dropped."""

TIGHTENING = 2.5
SMALLEST_TIGHTENED_SHARE = 1e-3
"""The cut falls to this share of the first once 1 / `TIGHTENING` of the allowance is gone."""


def usually_safe_cut(arena: Arena, allowance: float, round_limit: int | None) -> float:
    """Return a cut that is as high as will usually keep a sweep within its allowance."""
    # Every cell can drop something, so the more cells there are, the lower the cut must be.
    share = CUT_SHARE_TIMES_CELLS / arena.phases**PHASES_EXPONENT / arena.size
    share = min(share, LARGEST_CUT_SHARE)
    sweeps = min(round_limit, ROUNDS_THAT_DROP) if round_limit else 1
    return allowance * share / sweeps


class Drops:
    """One sweep's cut, and the `total` that it has dropped so far."""

    __slots__ = "allowance", "cut", "first_cut", "total"

    def __init__(self, cut: float, allowance: float) -> None:
        self.first_cut = cut
        self.cut = cut
        self.allowance = allowance
        self.total = 0.0

    def tighten_cut(self) -> None:
        """Lower the cut as the allowance runs out, which is cheaper than beginning again."""
        if self.allowance:
            share = 1 - TIGHTENING * self.total / self.allowance
            self.cut = self.first_cut * max(SMALLEST_TIGHTENED_SHARE, share)
