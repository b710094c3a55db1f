"""The places of --take and --defend, each perhaps with a chance of its own: `France 98%, 110`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from battlecalc.errors import OptionError
from battlecalc.games.aa.board.board import Board
from battlecalc.games.aa.board.naming import all_named
from battlecalc.games.common.target import Target
from battlecalc.text import clean, listing, quote

_CHANCE = r"(?:^|(?<=[\s:=]))(\d+(?:\.\d+)? ?%|[01]?\.\d+)\s*(?:[,;]|$)"
"""A chance such as `98%` or `.98`, standing apart at the end of an item of the list."""


def places_wanted(option: str, typed: Sequence[str], board: Board) -> dict[str, Target | None]:
    """The places that were typed, each with the chance that followed its name, if one did."""
    wanted: dict[str, Target | None] = {}
    for text in typed:
        # The lists of names alternate with the chances that end them. The last list has none.
        *parts, last_names = re.split(_CHANCE, clean(text))
        for names, chance in zip(parts[::2], parts[1::2], strict=True):
            places = all_named(option, names.rstrip(" :="), board.territories)
            if not places:
                raise OptionError.about(option, f"{quote(chance)} needs a place before it.")
            for place in places:
                wanted.setdefault(place, None)
            wanted[places[-1]] = Target(option, chance)
        for place in all_named(option, last_names, board.territories):
            wanted.setdefault(place, None)
    if not wanted:
        what = "attack" if option == "--take" else "defend"
        raise OptionError(f'{option} needs the places to {what}, as in "France, 110 Sea Zone".')
    return wanted


def shortfall(what: str, short: Mapping[str, Target], proven: bool) -> str:
    """The sentence for places that miss their chance. `what` is what was searched for."""
    missed = listing([f"{place} ({target})" for place, target in short.items()])
    none = f"No {what} gives" if proven else f"No {what} was found that gives"
    return f"{none} every place the chance that it needs. This one falls short in {missed}."
