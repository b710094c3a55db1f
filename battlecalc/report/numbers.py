"""Chances and amounts as a reader sees them."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.story import Amount, Chance, Number, Part, Phrase

LONGEST_FRACTION = 17


def fraction(value: Number) -> str:
    """A fraction of any length. Python's own `str` refuses integers of over 4300 digits."""
    from decimal import Decimal

    numerator, denominator = value.as_integer_ratio()
    return f"{Decimal(numerator)}/{Decimal(denominator)}".removesuffix("/1")


class Numbers(NamedTuple):
    digits: int | None = None
    unfold: bool = False
    doubt: bool = False
    """Whether a chance of 0 may be one that was dropped as negligible."""

    def percent(self, chance: Number) -> str:
        """Never 100.0% for a doubt, nor 0.0% for a chance."""
        digits = 1 if self.digits is None else self.digits
        text = f"{float(100 * chance):.{digits}f}"
        least = f"{10**-digits:.{digits}f}"
        if float(text) == 0 and (chance or self.doubt):
            return f"<{least}%"
        if float(text) >= 100 and chance < 1:
            return f">99{'.' * bool(digits)}{'9' * digits}%"
        return f"{text}%"

    def chance(self, chance: Number) -> str:
        return self._with_fraction(self.percent(chance), chance)

    def amount(self, amount: Amount) -> str:
        digits = 2 if self.digits is None else self.digits + 1
        sign = "+" if amount.signed else ""
        return self._with_fraction(f"{float(amount.value):{sign}z.{digits}f}", amount.value)

    def _with_fraction(self, decimal: str, value: Number) -> str:
        if isinstance(value, float) or value.denominator == 1:
            return decimal
        return f"{decimal} ({self.fraction(value)})"

    def fraction(self, value: Number) -> str:
        text = fraction(value)
        if self.unfold or len(text) <= LONGEST_FRACTION:
            return text
        return "/".join([f"{n[:3]}..{n[-3:]}" if len(n) > 8 else n for n in text.split("/")])

    def part(self, part: Part) -> str:
        if isinstance(part, Chance):
            return self.chance(part.value)
        return self.amount(part) if isinstance(part, Amount) else part

    def phrase(self, phrase: Phrase) -> str:
        return "".join(map(self.part, phrase))
