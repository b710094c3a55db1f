"""The chance that --need or --hold asks for."""

from __future__ import annotations

import re

from battlecalc.core.chain import ratio
from battlecalc.errors import OptionError
from battlecalc.text import clean, quote

ROUNDING = 1e-12
"""A chance of failure that is summed in floats may be too high by this share of itself."""

_CHANCE = r"(?P<whole>[0-9]{0,3})(?:\.(?P<decimals>[0-9]{1,20}))? ?(?P<percent>%?)"


class Target:
    """A chance to reach, held exactly as `parts` in `out_of`."""

    def __init__(self, option: str, value: str | float) -> None:
        """Read `90%` or `0.9`."""
        text = clean(str(value)).strip()
        match = re.fullmatch(_CHANCE, text)
        # Text that is no number reads as 0, and is refused below.
        whole, decimals, percent = match.groups(default="") if match else ("", "", "")
        # The chance is kept exact: 92.5% is 925 parts out of 1,000.
        digits = whole + decimals
        self.parts = int(digits) if digits else 0
        self.out_of: int = 10 ** len(decimals) * (100 if percent else 1)
        if not 0 < self.parts <= self.out_of:
            raise OptionError(
                f"{option} takes a chance above 0 and up to 1, such as 90% or 0.9, "
                f"not {quote(value)}."
            )

    def __str__(self) -> str:
        return f"{100 * self.parts / self.out_of:.15g}%"

    @property
    def certain(self) -> bool:
        return self.parts == self.out_of

    def number(self, exact: bool) -> float:
        """The chance as a fraction if `exact`, and else as a float."""
        return ratio(self.parts, self.out_of, exact)

    def allows_failure(self, failure: float) -> bool:
        """Whether this chance of failing is small enough, with room for rounding in a tie."""
        allowed = (self.out_of - self.parts) / self.out_of
        return failure <= allowed * (1 + ROUNDING)

    def show_shortfall(self, chance: float) -> str:
        """A chance that misses the target, as a percentage with enough decimals to show the miss.

        Against 90%, 0.8996 is `89.96%`, where one decimal would give `90.0%`.
        """
        target_percent = 100 * self.parts / self.out_of
        for decimals in range(1, 16):  # A float has no more digits than that.
            shown = f"{100 * float(chance):.{decimals}f}"
            if shown == "0.0" and chance > 0:
                return "<0.1%"
            if float(shown) < target_percent:
                return f"{shown}%"
        return f"almost {target_percent:g}%"
