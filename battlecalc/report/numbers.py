"""Chances and amounts as a reader sees them."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.result import Result
from battlecalc.story import Amount, Chance, Number, Part, Phrase

LARGEST_SHOWN = 10**17
"""The denominator from which a fraction is left out, unless everything is unfolded."""


def fraction(value: Number) -> str:
    """A fraction of any length. Python's own `str` refuses integers of over 4300 digits."""
    from decimal import Decimal

    numerator, denominator = value.as_integer_ratio()
    return f"{Decimal(numerator)}/{Decimal(denominator)}".removesuffix("/1")


class Numbers(NamedTuple):
    """How a report writes its figures."""

    digits: int | None = None
    """The decimals of a percentage, if the user chose them. An amount has one more."""
    unfold: bool = False
    """Whether to show even long fractions."""
    doubt: bool = False
    """Whether a chance of 0 may be one that was dropped as negligible."""
    sampled: bool = False
    """Whether chances are shares of sampled battles, so that neither 0 nor 1 is sure."""

    @property
    def decimals(self) -> int:
        return 1 if self.digits is None else self.digits

    def for_result(self, result: Result) -> Numbers:
        """The same, with the doubts that this result's chances have."""
        return self._replace(doubt=bool(result.dropped), sampled=result.story.sampled)

    def rounded(self) -> Numbers:
        """The same in whole percentages, unless the user chose the decimals."""
        return self._replace(digits=self.digits or 0)

    def percent(self, chance: Number) -> str:
        """A chance is never rounded to 0% if it is possible, nor to 100% unless it is certain."""
        decimals = self.decimals
        text = f"{float(100 * chance):.{decimals}f}"
        last_digit = 10**-decimals
        if float(text) == 0 and (chance or self.doubt or self.sampled):
            return f"<{last_digit:.{decimals}f}%"
        if float(text) >= 100 and (chance < 1 or self.sampled):
            return f">{100 - last_digit:.{decimals}f}%"
        return f"{text}%"

    def chance(self, chance: Number) -> str:
        return self._with_fraction(self.percent(chance), chance)

    def amount(self, amount: Amount) -> str:
        sign = "+" if amount.signed else ""
        decimal = f"{float(amount.value):{sign}z.{self.decimals + 1}f}"  # `z` forbids -0.00.
        return self._with_fraction(decimal, amount.value)

    def _with_fraction(self, decimal: str, value: Number) -> str:
        text = self.fraction(value)
        return f"{decimal} ({text})" if "/" in text else decimal

    def fraction(self, value: Number) -> str:
        """The value as a fraction. It is empty for a float, or if it is too long to read."""
        return "" if isinstance(value, float) or self.hides(value) else fraction(value)

    def hides(self, value: Number) -> bool:
        """Whether the value is a fraction that is too long to show."""
        if self.unfold or isinstance(value, float):
            return False
        return value.denominator >= LARGEST_SHOWN

    def part(self, part: Part) -> str:
        if isinstance(part, Chance):
            return self.chance(part.value)
        return self.amount(part) if isinstance(part, Amount) else part

    def phrase(self, phrase: Phrase) -> str:
        return "".join(map(self.part, phrase))
