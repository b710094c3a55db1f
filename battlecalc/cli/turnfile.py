"""One line of a turn file: an optional label, then a command. No shell ever sees it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any, NamedTuple
from unicodedata import normalize

from battlecalc.cli.command import GAMES, mend_dashes
from battlecalc.errors import OptionError
from battlecalc.text import check_length, clean, printable, quote, unknown

_PROGRAM = r" *(?:battlecalc +)?"
_GAME = rf"{_PROGRAM}(?:{'|'.join(GAMES)})(?: |$)"

# Backslashes are left alone, for the sake of Windows paths.
_WORD = r"""#.*|(?:"[^"]*"|'[^']*'|[^\s"']+)+|["']"""
_QUOTED = r""""([^"]*)"|'([^']*)'|([^"']+)"""


class Line(NamedTuple):
    label: str | None
    game: str
    args: list[str]


def read_line(line: str) -> Line | None:
    """None for a blank line or a comment."""
    line = clean(line).replace("\n", " ").strip()
    if not line or line.startswith("#"):
        return None
    check_length(line, "The line")
    label, command = _split(normalize("NFC", line))
    game, *args = _words(re.sub(f"(?i)^{_PROGRAM}", "", command)) or [""]
    if game.lower() not in GAMES:
        raise OptionError(unknown("game", game, GAMES))
    return Line(label, game.lower(), mend_dashes(args))


def write_line(label: str | None, game: str, options: Mapping[str, Any]) -> str:
    """The line that stands for these keywords of a game's function."""
    words = [game]
    for keyword, value in options.items():
        name = {"attacker": "att", "defender": "def"}.get(keyword, keyword.rstrip("_"))
        for each in value if isinstance(value, list | tuple) else [value]:
            words += [
                "--" + name.replace("_", "-"),
                *([] if each is True else [_quoted(str(each))]),
            ]
    name = printable(label or "").lstrip("# ")
    return f"{name and name + ': '}{' '.join(words)}\n"


def _quoted(value: str) -> str:
    value = " ".join(value.splitlines())
    if re.fullmatch(r"[\w./,][\w./,-]*", value):
        return value
    return "'\"'".join([f'"{part}"' for part in value.split('"')])


def _words(command: str) -> list[str]:
    """Quotes group words, and a `#` that begins a word begins a comment."""
    words = [word for word in re.findall(_WORD, command) if not word.startswith("#")]
    if {'"', "'"} & set(words):
        raise OptionError(f"A quotation mark is not closed in {quote(command.strip())}.")
    return [re.sub(_QUOTED, r"\1\2\3", word) for word in words]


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
