"""The names of units and promotions: plurals, nicknames, and ranks in any form."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import cache

from battlecalc.games.civ.unit import Traits, promotions, unit_types
from battlecalc.text import squash

_ROMAN = {"i": "1", "ii": "2", "iii": "3", "iv": "4", "v": "5", "vi": "6"}
_PLURALS = ("s", ""), ("es", ""), ("ies", "y"), ("men", "man")


@cache
def _names() -> dict[str, str]:
    """Every unit and promotion under each of its names, written without spaces."""
    entries: Mapping[str, Traits] = {**unit_types(), **promotions()}
    return {
        squash(name): key
        for key, traits in entries.items()
        for name in (key, traits["name"], *traits.get("names", ()))
    }


def take_name(tokens: list[str]) -> tuple[str, bool] | None:
    """Remove the longest name at the front of the tokens. Return it, and whether it was plural."""
    for length in range(min(4, len(tokens)), 0, -1):
        for form, plural in _forms(tokens[:length]):
            name = _names().get(form)
            if name and (name in unit_types() or not plural):
                del tokens[:length]
                return name, plural
    return None


def _forms(words: list[str]) -> Iterator[tuple[str, bool]]:
    """The names that these words may spell, each with whether it reads them as a plural."""
    whole = squash("".join(words))
    yield whole, False
    for ending, singular in _PLURALS:
        if whole.endswith(ending):
            yield whole.removesuffix(ending) + singular, True
    # A rank may be in Roman numerals, as in "combat ii" or "cr" and "ii" run together.
    if len(words) > 1 and words[-1] in _ROMAN:
        yield whole.removesuffix(words[-1]) + _ROMAN[words[-1]], False
    if glued := re.fullmatch(r"(cr|cg|combat|drill)(i{1,3}|iv)", whole):
        yield glued[1] + _ROMAN[glued[2]], False
    # A promotion without a rank is its first.
    if len(whole) > 1:
        yield whole + "1", False
