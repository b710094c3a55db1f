"""One side of a table of odds: the armies that `4-8 inf, 2 art or 3 arm` stands for."""

import re
from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

from battlecalc.errors import ArmyError
from battlecalc.text import check_length, clean, quote

_COUNT = r"(0|[1-9][0-9]{0,17})"
# A range begins a word, as it does not in `T-34-85` or `strikes=2-5`, or is as in `inf x2-4`.
_START = r"(?:(?<![\w.=-])(?<!= )|(?<=\bx))"
# In Civilization, `2-5 first strikes` is one unit's figure.
_END = r"(?![0-9-]|\.[0-9]| *(?:first +strikes?|fs)\b)"
_RANGE = re.compile(rf"{_START}{_COUNT}-{_COUNT}{_END}", re.IGNORECASE)
_OR = re.compile(r"(?<![^\s,;])or(?![^\s,;])", re.IGNORECASE)


class Variant(NamedTuple):
    """One of the armies that a side stands for."""

    army: object
    """What the game's function is given."""
    name: str
    counts: tuple[int, ...] = ()
    """The count that it takes from each range."""


class Pattern(NamedTuple):
    """An army cut at its ranges. `4-8 inf` has the texts `["", " inf"]`, with 4 to 8 between."""

    texts: list[str]
    ranges: list[range]

    def army_count(self) -> int:
        return prod([len(counts) for counts in self.ranges])

    def variants(self) -> Iterator[Variant]:
        """An army for each choice of one count from every range."""
        for counts in product(*self.ranges):
            army, *texts_after_counts = self.texts
            for count, text in zip(counts, texts_after_counts, strict=True):
                army += f"{count}{text}"
            yield Variant(army, name=_on_one_line(army), counts=counts)


class Armies:
    """A side as it was typed. Its armies are counted without being listed."""

    def __init__(self, army: object, option: str) -> None:
        """Read a side, given as text, a list or a dict. Errors name the `option`, as --att."""
        text = _as_text(army)
        check_length(text, option)
        text = clean(text)
        self.name = _on_one_line(text)
        self.has_alternatives = bool(_OR.search(text))
        self.varies = self.has_alternatives or bool(_RANGE.search(text))
        """Whether it has a range or an `or`. If not, the game is given the army just as it came."""
        self._army = army
        self._patterns: list[Pattern] = []
        if self.varies:
            self._patterns = [_pattern(part, text, option) for part in _OR.split(text)]

    def count(self) -> int:
        """The number of armies: 6 for `4-8 inf or 3 arm`."""
        if not self.varies:
            return 1
        return sum(pattern.army_count() for pattern in self._patterns)

    def variants(self) -> list[Variant]:
        """The armies in the order written, with the first range varying slowest."""
        if not self.varies:
            return [as_typed(self._army)]
        variants: list[Variant] = []
        for pattern in self._patterns:
            variants += pattern.variants()
        return variants


def as_typed(army: object) -> Variant:
    """The one variant of an army that has no ranges and no `or`."""
    return Variant(army, _on_one_line(_as_text(army)))


def _pattern(part: str, whole: str, option: str) -> Pattern:
    """Read one of the armies that `or` separates. An error quotes the `whole` side."""
    part = part.strip(" ,;\n")
    if not part:
        raise ArmyError.about(
            option,
            f"{quote(whole)} needs a whole army on each side of 'or', and 'vs' between the "
            "attackers and the defenders.",
        )
    # The split keeps both ends of each range: "4-8 inf" gives ["", "4", "8", " inf"].
    pieces = _RANGE.split(part)
    texts, lows, highs = pieces[0::3], pieces[1::3], pieces[2::3]
    ranges = []
    for low, high in zip(lows, highs, strict=True):
        if int(low) > int(high):
            raise ArmyError.about(
                option, f"the range '{low}-{high}' runs downward. Write '{high}-{low}'."
            )
        ranges.append(range(int(low), int(high) + 1))
    return Pattern(texts, ranges)


def _as_text(army: object) -> str:
    if army is None:
        return ""
    if isinstance(army, Mapping):
        return ", ".join(f"{count} {name}" for name, count in army.items())
    if isinstance(army, list | tuple):
        return ", ".join(map(str, army))
    return str(army)


def _on_one_line(text: str) -> str:
    return " ".join(text.split())
