"""Territories and players, as a player types their names."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from unicodedata import normalize

from battlecalc.errors import OptionError
from battlecalc.games.aa.board.board import Board
from battlecalc.text import listing, printable, quote, squash, suggest

SHORTEST_BEGINNING = 3
"""Fewer letters than this are more likely a slip than the start of a name."""
MOST_MATCHES_SHOWN = 5
MOST_NAMES_SHOWN = 30
"""A message lists no more names than these, so that it stays a few lines long."""

_SEPARATOR = "[,;]"


def named(option: str, typed: str, names: Collection[str]) -> str:
    """The one name that this text stands for. `option` is where it was typed."""
    if typed in names:
        return typed
    matches = _matches(typed, names)
    if len(matches) == 1:
        return matches[0]
    if matches:
        shown = [quote(name) for name in matches[:MOST_MATCHES_SHOWN]]
        if len(matches) > MOST_MATCHES_SHOWN:
            shown.append("more")
        choices = listing(shown, "or")
        raise OptionError(f"{option}: {quote(typed)} could be {choices}. Write it out.")
    hint = _hint_for_unknown(typed, names)
    raise OptionError(f"{option}: this game has no {quote(typed)}. {hint}".strip())


def _hint_for_unknown(typed: str, names: Collection[str]) -> str:
    """A sentence that suggests a similar name, or lists all the names if they are few, or ""."""
    # Names are compared in lower case, but shown as the game spells them.
    spelling_of = {name.lower(): name for name in names}
    if did_you_mean := suggest(typed.lower(), spelling_of.keys(), shown=spelling_of):
        return did_you_mean
    if len(names) > MOST_NAMES_SHOWN:
        return ""
    return printable(f"It has {listing(list(names) or ['none'])}.")


def all_named(option: str, typed: str | Sequence[str], names: Collection[str]) -> list[str]:
    """The names that a typed list stands for, or several lists, each name once.

    Commas or semicolons separate the items, as in `Java;Guam`, unless they are part of a name.
    """
    if not typed:
        return []
    texts = [typed] if isinstance(typed, str) else typed
    meant = []
    for text in texts:
        for item in _items(text, names):
            meant.append(named(option, item, names))
    return list(dict.fromkeys(meant))


def _items(text: str, names: Collection[str]) -> Iterator[str]:
    """The items of a list. It is cut at each separator that is not inside one of the names."""
    whole_names = {_plain(name) for name in names}
    # A name such as "Java, Bali" has two parts.
    most_parts = max([len(re.split(_SEPARATOR, name)) for name in names], default=1)
    # "Java, Bali;Guam" gives ["Java", ",", " Bali", ";", "Guam"].
    tokens = re.split(f"({_SEPARATOR})", text)
    while tokens:
        length = _tokens_in_first_name(tokens, whole_names, most_parts)
        item = "".join(tokens[:length]).strip()
        del tokens[: length + 1]  # The separator after the item goes too.
        if _plain(item):
            yield item


def _tokens_in_first_name(tokens: list[str], whole_names: set[str], most_parts: int) -> int:
    """The number of tokens that make up the first name, which is as long a name as they allow.

    `["Java", ",", " Bali", ";", "Guam"]` gives 3 if "Java, Bali" is a name, and otherwise 1.
    """
    for parts in range(most_parts, 1, -1):
        separators = parts - 1
        length = parts + separators
        if _plain("".join(tokens[:length])) in whole_names:
            return length
    return 1


def _matches(typed: str, names: Collection[str]) -> list[str]:
    """The names that the text fits: as a whole name, else a zone's number, else a start."""
    wanted = _plain(typed)
    if same := [name for name in names if _plain(name) == wanted]:
        return same
    # Players write `SZ 110` or `110` for `110 Sea Zone`, and the other way round.
    number = _zone_number(typed)
    if number is not None and (zones := [name for name in names if _zone_number(name) == number]):
        return zones
    if len(wanted) < SHORTEST_BEGINNING:
        return []
    return [name for name in names if _begins_with(_plain(name), wanted)]


def _plain(name: str) -> str:
    """A name without what typing or pasting may change: `"110 Sea Zone"` gives `110seazone`."""
    return normalize("NFC", squash(name)).strip("\"'").replace(";", ",")


def _zone_number(name: str) -> str | None:
    """The number in a sea zone's name, such as `SZ 07`, or None if it is no such name."""
    number = _plain(name).replace("seazone", "").replace("sz", "")
    return number.lstrip("0") if number.isdigit() else None


def _begins_with(name: str, start: str) -> bool:
    """Whether the name begins with `start`, and splits no number: `zone12` is not `zone1`."""
    if not name.startswith(start):
        return False
    following = name[len(start) : len(start) + 1]
    return not (start[-1].isdigit() and following.isdigit())


def players_named(option: str, typed: str | Sequence[str], board: Board) -> list[str]:
    """The players in a list, in which an alliance stands for its members."""
    players: list[str] = []
    for name in all_named(option, typed, {**board.players, **board.alliances}):
        if name in board.players:
            players.append(name)
        else:
            players += [player for player in board.players if player in board.alliances[name]]
    return list(dict.fromkeys(players))
