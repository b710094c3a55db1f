"""The names of units and promotions as players type them: plurals, nicknames, and ranks.

A *key* is the name under which `units.toml` or `promotions.toml` lists one, such as `horse_archer`.
A *spelling* is typed words run together without spaces or punctuation, such as `horsearchers`.
"""

import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from battlecalc.games.civ.unit import promotions, unit_types
from battlecalc.text import squash

MOST_WORDS_IN_A_NAME = 4
"""That is enough for the longest, "Ship of the Line"."""

_DIGIT_OF_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6"}
_SINGULAR_OF_ENDING = {"s": "", "es": "", "ies": "y", "men": "man"}


class TypedName(NamedTuple):
    """A unit or promotion that was recognised in some typed words."""

    key: str
    word_count: int
    is_plural: bool


@cache
def _key_of_spelling() -> dict[str, str]:
    """Return the key of every unit and promotion, under each of its names and nicknames."""
    keys = {}
    for key, traits in {**unit_types(), **promotions()}.items():
        for name in (key, traits["name"], *traits.get("names", ())):
            keys[squash(name)] = key
    return keys


def leading_name(words: list[str]) -> TypedName | None:
    """Return the longest name that the words begin with, or None if they begin with no name."""
    longest = min(MOST_WORDS_IN_A_NAME, len(words))
    for word_count in range(longest, 0, -1):
        if name := _recognise(words[:word_count]):
            return name
    return None


def _recognise(words: list[str]) -> TypedName | None:
    """Return the name that all these words spell: as listed, as a plural, or with another rank."""
    known = _key_of_spelling()
    spelling = squash("".join(words))
    if spelling in known:
        return TypedName(known[spelling], len(words), is_plural=False)
    for singular in _singular_spellings(spelling):
        # Only units have plurals.
        if singular in known and known[singular] in unit_types():
            return TypedName(known[singular], len(words), is_plural=True)
    for ranked in _spellings_with_digit(spelling, words):
        if ranked in known:
            return TypedName(known[ranked], len(words), is_plural=False)
    return None


def _singular_spellings(spelling: str) -> Iterator[str]:
    """Yield what the spelling could be the plural of: "axemen" gives "axeman"."""
    for plural_ending, singular_ending in _SINGULAR_OF_ENDING.items():
        if spelling.endswith(plural_ending):
            yield spelling.removesuffix(plural_ending) + singular_ending


def _spellings_with_digit(spelling: str, words: list[str]) -> Iterator[str]:
    """Yield what the spelling of these words could be as a promotion with a digit for its rank."""
    # The rank may be a Roman numeral, as a word of its own: "combat ii".
    last_word = words[-1]
    if len(words) > 1 and last_word in _DIGIT_OF_ROMAN:
        yield spelling.removesuffix(last_word) + _DIGIT_OF_ROMAN[last_word]
    # For the commonest promotions it may also be joined on: "crii".
    if match := re.fullmatch(r"(cr|cg|combat|drill)(i{1,3}|iv)", spelling):
        stem, numeral = match.groups()
        yield stem + _DIGIT_OF_ROMAN[numeral]
    # With no rank, the first is meant: "drill" is "drill1". But a lone "c" is not taken for "c1".
    if len(spelling) > 1:
        yield spelling + "1"
