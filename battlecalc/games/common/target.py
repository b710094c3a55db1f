"""The chance that --need or --hold asks for."""

from __future__ import annotations

import re

from battlecalc.core.chain import ratio
from battlecalc.errors import OptionError
from battlecalc.text import clean, quote

ROUNDING = 1e-12
"""A chance that is just at the target may be this share too high, once it is summed in floats."""


class Target:
    """A chance to reach, held exactly as `parts` in `out_of`."""

    def __init__(self, option: str, value: str | float) -> None:
        """Read `90%` or `0.9`."""
        match = re.fullmatch(r"([0-9]{0,3})(?:\.([0-9]{1,20}))? ?(%?)", clean(str(value)).strip())
        # Text that is no number reads as 0, and is refused below.
        whole, decimals, percent = match.groups("") if match else ("", "", "")
        # The chance is kept exact: 92.5% is 925 parts out of 1,000.
        self.parts = int(f"0{whole}{decimals}")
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
        return ratio(self.parts, self.out_of, exact)

    def allows_failure(self, failure: float) -> bool:
        """Whether this chance of failing is small enough, with room for rounding in a tie."""
        allowed = (self.out_of - self.parts) / self.out_of
        return failure <= allowed * (1 + ROUNDING)

    def beside(self, chance: float) -> str:
        """A chance that falls short, with enough decimals to show that it does."""
        goal = 100 * self.parts / self.out_of
        for decimals in range(1, 16):  # A float has no more digits than that.
            shown = f"{100 * float(chance):.{decimals}f}"
            if float(shown) < goal:
                return "<0.1%" if chance and shown == "0.0" else f"{shown}%"
        return f"almost {goal:g}%"
