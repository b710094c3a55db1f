"""One line of a turn file: an optional label, then a command. No shell ever sees it."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple
from unicodedata import normalize

from battlecalc.cli.command import GAMES, mend_dashes
from battlecalc.errors import OptionError
from battlecalc.text import check_length, clean, printable, quote, unknown

_PROGRAM = r" *(?:battlecalc +)?"
_GAME = rf"{_PROGRAM}(?:{'|'.join(GAMES)})(?: |$)"

# Backslashes are left alone, for the sake of Windows paths.
_WORD = r"""#.*|(?:"[^"]*"|'[^']*'|[^\s"']+)+|["']"""
_QUOTED = r""""([^"]*)"|'([^']*)'|([^"']+)"""
_OPTION_OR_COMMENT = " (?:#|--)"
_LITERAL = r"""("'.'")"""
"""A character in single quotes, between two parts in double quotes, stands for itself."""

_FLAGS = {"attacker": "att", "defender": "def"}
"""The options whose names are not those of their keywords."""


class TurnLine(NamedTuple):
    """A line as it was read: its label, and the words that a shell would have passed on."""

    label: str | None
    game: str
    args: list[str]


def read_line(line: str) -> TurnLine | None:
    """None for a blank line or a comment."""
    line = _cleaned(line)
    if not line or line.startswith("#"):
        return None
    check_length(line, "The line")
    label, command = _split(line)
    command = re.sub(f"(?i)^{_PROGRAM}", "", command)
    game, *args = _words(command) or [""]
    if game.lower() not in GAMES:
        raise OptionError(unknown("game", game, GAMES))
    return TurnLine(label, game.lower(), mend_dashes(args))


def write_line(label: str | None, game: str, options: Mapping[str, object]) -> str:
    """The line that stands for these keywords of a game's function."""
    words = [game]
    for keyword, value in options.items():
        flag = "--" + _FLAGS.get(keyword, keyword.rstrip("_")).replace("_", "-")
        values = value if isinstance(value, list | tuple) else [value]
        for each in values:
            words.append(flag)
            if each is not True:
                words.append(_quoted(str(each)))
    command = " ".join(words)

    label = printable(label or "").lstrip("# ")
    if not label:
        return f"{command}\n"
    _, read_back = _split(clean(f"{label}: {command}"))
    if read_back.strip() != clean(command):
        # The label reads as a command itself, so it loses what looks like an option or a comment.
        label = re.sub(" [#-]+", " ", clean(label))
    return f"{label}: {command}\n"


def _quoted(value: str) -> str:
    """The value as one word, which reads back as just that."""
    value = " ".join(value.splitlines())
    if re.fullmatch(r"[\w./,][\w./,-]*", value):
        return value
    inside = ""
    for character in value:
        is_literal = character == '"' or clean(character) != character
        inside += f"\"'{character}'\"" if is_literal else character
    return f'"{inside}"'


def _cleaned(line: str) -> str:
    """The line without a word processor's changes, but with its literal characters kept."""
    parts = re.split(_LITERAL, line)
    # The literal characters are at the odd places.
    parts[::2] = [normalize("NFC", clean(text)) for text in parts[::2]]
    return "".join(parts).replace("\n", " ").strip()


def _words(command: str) -> list[str]:
    """Quotes group words, and a `#` that begins a word begins a comment."""
    words = [word for word in re.findall(_WORD, command) if not word.startswith("#")]
    if {'"', "'"} & set(words):
        raise OptionError(f"A quotation mark is not closed in {quote(command.strip())}.")
    return [re.sub(_QUOTED, r"\1\2\3", word) for word in words]


def _split(line: str) -> tuple[str | None, str]:
    """The label, if there is one, and the command."""
    colon = _label_end(line)
    if colon is None:
        return None, line
    label = " ".join(line[:colon].split())
    return label or None, line[colon + 1 :]


def _label_end(line: str) -> int | None:
    """The place of the colon that ends the label, if the line has a label.

    Armies and labels may both have colons, so the label's is the one before a game's name.
    """
    head = re.split(_OPTION_OR_COMMENT, line, maxsplit=1)[0]
    # A label may have a game's name after a colon too, as in "Ford: Risk Bay: aa --in ...".
    has_options = line[len(head) :].startswith(" --")
    if has_options and (last := _colon_before_game(head, then="$")):
        return last.start()

    first = _colon_before_game(line)
    if re.match(_GAME, line, re.IGNORECASE):
        # The line begins like a command, so a colon among its options ends no label.
        return first.start() if first and first.start() < len(head) else None
    # With no game after any colon, the first is taken, so that the error names the wrong word.
    first = first or re.search(":", line.partition(" -")[0])
    return first.start() if first else None


def _colon_before_game(text: str, then: str = "") -> re.Match[str] | None:
    return re.search(f":(?={_GAME}{then})", text, re.IGNORECASE)
