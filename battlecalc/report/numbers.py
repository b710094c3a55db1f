"""Chances and amounts as a reader sees them."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.result import Result
from battlecalc.story import Amount, Chance, Number, Part, Phrase

HIDDEN_DENOMINATOR = 10**17
"""A fraction with a denominator this large is too long to read, and is shown only with --all."""


def fraction(value: Number) -> str:
    """The value as text such as `1/6`, however long.

    It goes through `Decimal`, since Python's own `str` refuses integers of over 4300 digits.
    """
    from decimal import Decimal

    numerator, denominator = value.as_integer_ratio()
    return f"{Decimal(numerator)}/{Decimal(denominator)}".removesuffix("/1")


class Numbers(NamedTuple):
    """How a report writes its figures."""

    digits: int | None = None
    """The decimals of a percentage, if the user chose them. An amount has one more."""
    unfold: bool = False
    """Whether --all was given, which shows even long fractions and rare rows."""
    zero_is_unsure: bool = False
    """Whether a chance of 0 may stand for one that the solve dropped as negligible."""
    sampled: bool = False
    """Whether chances are shares of sampled battles, so that neither 0 nor 1 is sure."""

    @property
    def decimals(self) -> int:
        return 1 if self.digits is None else self.digits

    def for_result(self, result: Result) -> Numbers:
        """A copy that knows whether this result's chances of 0 and 1 are sure."""
        return self._replace(zero_is_unsure=bool(result.dropped), sampled=result.story.sampled)

    def rounded(self) -> Numbers:
        """A copy that writes whole percentages, unless the user chose the decimals."""
        return self._replace(digits=self.digits or 0)

    def percent(self, chance: Number) -> str:
        """The chance as a percentage.

        One that is possible is never rounded to 0%, nor one in doubt to 100%. They are written as
        `<0.1%` and `>99.9%`.
        """
        decimals = self.decimals
        text = f"{float(100 * chance):.{decimals}f}"
        smallest_shown = 10**-decimals
        might_happen = chance != 0 or self.zero_is_unsure or self.sampled
        if float(text) == 0 and might_happen:
            return f"<{smallest_shown:.{decimals}f}%"
        might_fail = chance < 1 or self.sampled
        if float(text) >= 100 and might_fail:
            return f">{100 - smallest_shown:.{decimals}f}%"
        return f"{text}%"

    def chance(self, chance: Number) -> str:
        """The chance as a percentage, with its fraction if it is exact: `16.7% (1/6)`."""
        return self._with_fraction(self.percent(chance), chance)

    def amount(self, amount: Amount) -> str:
        """The amount with decimals, and with its fraction if it is exact: `1.50 (3/2)`."""
        sign = "+" if amount.signed else ""
        decimal = f"{float(amount.value):{sign}z.{self.decimals + 1}f}"  # `z` forbids -0.00.
        return self._with_fraction(decimal, amount.value)

    def _with_fraction(self, decimal: str, value: Number) -> str:
        """The decimal text, followed by the value's fraction unless that is whole or hidden."""
        text = self.fraction(value)
        return f"{decimal} ({text})" if "/" in text else decimal

    def fraction(self, value: Number) -> str:
        """The value as a fraction. It is empty for a float, or if it is too long to read."""
        return "" if isinstance(value, float) or self.hides(value) else fraction(value)

    def hides(self, value: Number) -> bool:
        """Whether the value is a fraction that is too long to show."""
        if self.unfold or isinstance(value, float):
            return False
        return value.denominator >= HIDDEN_DENOMINATOR

    def as_text(self, part: Part) -> str:
        """A `Chance` as a percentage, an `Amount` with decimals, and a text unchanged."""
        if isinstance(part, Chance):
            return self.chance(part.value)
        if isinstance(part, Amount):
            return self.amount(part)
        return part

    def phrase(self, phrase: Phrase) -> str:
        """The phrase as text: `["Wins ", Chance(0.5)]` gives `Wins 50.0%`."""
        return "".join(map(self.as_text, phrase))
