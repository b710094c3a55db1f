"""The account of what a forward sweep leaves out as too unlikely to matter.

A chance at or below the *cut* is not followed, but *dropped*. The *allowance* is the most that a
sweep may drop in all. A higher cut is quicker, but a sweep that overspends must be begun again.
"""

from __future__ import annotations

from battlecalc.core.firefight.arena import Arena

CUT_SCALE = 80
"""Found by trial: the cut may be this many times the allowance divided by the number of cells."""

LARGEST_CUT_SHARE = 1e-3
"""Found by trial: however few the cells, the cut is at most this share of the allowance."""

PHASES_EXPONENT = 1.5
"""A second phase drops chances too, so the cut is divided by the phases to this power."""

ROUNDS_THAT_DROP = 5
"""Under a limit each round is a sweep, and the first few drop nearly all that is dropped."""

TIGHTENING = 2.5
"""For each 1% of the allowance that is dropped, the cut falls by 2.5% of the first cut."""

SMALLEST_TIGHTENED_SHARE = 1e-3
"""The cut never falls below this share of the first cut."""


def usually_safe_cut(arena: Arena, allowance: float, round_limit: int | None) -> float:
    """Return a cut that is as high as will usually keep a sweep within its allowance."""
    # Every cell (a pair of armies) can drop something, so more cells need a lower cut.
    cells = arena.size
    share_for_size = CUT_SCALE / arena.phases**PHASES_EXPONENT / cells
    share = min(share_for_size, LARGEST_CUT_SHARE)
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
