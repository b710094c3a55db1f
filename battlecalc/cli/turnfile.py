"""One line of a turn file: an optional label, then a command. No shell ever sees it."""

from __future__ import annotations

import re
import shlex
from typing import NamedTuple
from unicodedata import normalize

from battlecalc.cli.command import GAMES, mend_dashes
from battlecalc.errors import OptionError
from battlecalc.text import clean, quote, unknown

_PROGRAM = r" *(?:battlecalc +)?"
_GAME = rf"{_PROGRAM}(?:{'|'.join(GAMES)})(?: |$)"


class Order(NamedTuple):
    label: str | None
    game: str
    args: list[str]


def read_line(line: str) -> Order | None:
    """None for a blank line or a comment."""
    line = normalize("NFC", clean(line)).replace("\n", " ").strip()
    if not line or line.startswith("#"):
        return None
    label, command = _split(line)
    lexer = shlex.shlex(re.sub(f"(?i)^{_PROGRAM}", "", command), posix=True)
    # Backslashes are left alone, for the sake of Windows paths.
    lexer.whitespace_split, lexer.escape = True, ""
    try:
        game, *args = list(lexer) or [""]
    except ValueError:
        raise OptionError(f"A quotation mark is not closed in {quote(command.strip())}.") from None
    if game.lower() not in GAMES:
        raise OptionError(unknown("game", game, GAMES))
    return Order(label, game.lower(), mend_dashes(args))


def _split(line: str) -> tuple[str | None, str]:
    """Armies and labels may both have colons, so the label's is the one before a game's name."""
    starts_with_game = re.match(_GAME, line, re.IGNORECASE)
    colon = re.search(f":(?={_GAME})", line, re.IGNORECASE)
    if not (colon or starts_with_game):
        colon = re.search(":", line.partition(" -")[0])
    label = line[: colon.start()] if colon else ""
    if not colon or (starts_with_game and re.search(" (#|--)", label)):
        return None, line
    return " ".join(label.split()) or None, line[colon.end() :]
