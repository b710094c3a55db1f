"""The places of --take and --defend, each perhaps with a chance of its own: `France 98%, 110`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence

from battlecalc.errors import OptionError
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.naming import all_named
from battlecalc.games.common.target import Target
from battlecalc.text import clean, listing, quote

_CHANCE = r"(?:^|(?<=[\s:=]))(?P<chance>\d+(?:\.\d+)? ?%|[01]?\.\d+)\s*(?:[,;]|$)"
"""A chance such as `98%` or `.98`, standing apart at the end of an item of the list."""


def places_wanted(option: str, typed: Sequence[str], board: Board) -> dict[str, Target | None]:
    """The places that were typed, each with the chance that followed its name, if one did.

    In `Norway, France 98%, Egypt`, only France has a chance of its own, and the others have None.
    `option` is --take or --defend, for the errors to name.
    """
    wanted: dict[str, Target | None] = {}
    for text in typed:
        for names, chance in _split_at_chances(text):
            places = all_named(option, names, board.territories)
            for place in places:
                wanted.setdefault(place, None)  # A place that is named again keeps its chance.
            if chance is None:
                continue
            if not places:
                raise OptionError.about(option, f"{quote(chance)} needs a place before it.")
            last_named = places[-1]
            wanted[last_named] = Target(option, chance)
    if not wanted:
        verb = "attack" if option == "--take" else "defend"
        raise OptionError(f'{option} needs the places to {verb}, as in "France, 110 Sea Zone".')
    return wanted


def _split_at_chances(text: str) -> Iterator[tuple[str, str | None]]:
    """Each list of names in the text, with the chance that ends it. The last list has no chance.

    `Norway, France 98%, Egypt` gives ("Norway, France", "98%"), and then (" Egypt", None).
    """
    text = clean(text)
    start = 0
    for match in re.finditer(_CHANCE, text):
        names = text[start : match.start()].rstrip(" :=")  # One may type `France: 98%`.
        yield names, match["chance"]
        start = match.end()
    yield text[start:], None


def shortfall(searched_for: str, missed: Mapping[str, Target], proven: bool) -> str:
    """The message that lists the places which miss the chance that they need.

    `searched_for` is "division" or "defence". `proven` says that no better one can exist.
    """
    places = listing([f"{place} ({target})" for place, target in missed.items()])
    gives = "gives" if proven else "was found that gives"
    return (
        f"No {searched_for} {gives} every place the chance that it needs. "
        f"This one falls short in {places}."
    )
