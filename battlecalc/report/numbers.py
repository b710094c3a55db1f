"""Chances and amounts as a reader sees them."""

from typing import NamedTuple

from battlecalc.story import Amount, Chance, Number, Part, Phrase

LARGEST_SHOWN = 10**17
"""The denominator from which a fraction is left out, unless everything is unfolded."""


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

    sampled: bool = False

    def percent(self, chance: Number) -> str:
        """Never 100.0% for a doubt, nor 0.0% for a chance."""
        digits = 1 if self.digits is None else self.digits
        text = f"{float(100 * chance):.{digits}f}"
        least = f"{10**-digits:.{digits}f}"
        if float(text) == 0 and (chance or self.doubt or self.sampled):
            return f"<{least}%"
        if float(text) >= 100 and (chance < 1 or self.sampled):
            return f">99{'.' * bool(digits)}{'9' * digits}%"
        return f"{text}%"

    def chance(self, chance: Number) -> str:
        return self._with_fraction(self.percent(chance), chance)

    def amount(self, amount: Amount) -> str:
        digits = 2 if self.digits is None else self.digits + 1
        sign = "+" if amount.signed else ""
        return self._with_fraction(f"{float(amount.value):{sign}z.{digits}f}", amount.value)

    def _with_fraction(self, decimal: str, value: Number) -> str:
        text = self.fraction(value)
        return f"{decimal} ({text})" if "/" in text else decimal

    def fraction(self, value: Number) -> str:
        """Nothing for a float, nor for a fraction too long to read."""
        return "" if isinstance(value, float) or self.hides(value) else fraction(value)

    def hides(self, value: Number) -> bool:
        return not (self.unfold or isinstance(value, float) or value.denominator < LARGEST_SHOWN)

    def part(self, part: Part) -> str:
        if isinstance(part, Chance):
            return self.chance(part.value)
        return self.amount(part) if isinstance(part, Amount) else part

    def phrase(self, phrase: Phrase) -> str:
        return "".join(map(self.part, phrase))
