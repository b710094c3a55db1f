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
"""The program's name, with which a command may begin."""
_GAME = rf"{_PROGRAM}(?:{'|'.join(GAMES)})(?: |$)"

_COLON_BEFORE_GAME = f":{_GAME}"

# Backslashes are left alone, for the sake of Windows paths.
_WORD = r"""#.*|(?:"[^"]*"|'[^']*'|[^\s"']+)+|["']"""
"""A comment; or a word, of quoted and bare pieces; or a quotation mark that is never closed."""
_PIECE = r""""([^"]*)"|'([^']*)'|([^"']+)"""
"""A piece of a word. Its text is in one of three groups: double-quoted, single-quoted or bare."""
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
    """Read a line such as `Ford: aa 3 inf vs 2 inf`. Return None if it is blank or a comment."""
    line = _clean_line(line)
    if not line or line.startswith("#"):
        return None
    check_length(line, "The line")
    label, command = _split_off_label(line)
    command = re.sub(f"^{_PROGRAM}", "", command, flags=re.IGNORECASE)
    words = _split_into_words(command)
    game = words[0] if words else ""
    if game.lower() not in GAMES:
        raise OptionError(unknown("game", game, GAMES))
    return TurnLine(label, game.lower(), mend_dashes(words[1:]))


def write_line(label: str | None, game: str, options: Mapping[str, object]) -> str:
    """The line that stands for these keywords of a game's function."""
    words = [game]
    for keyword, value in options.items():
        words += _option_words(keyword, value)
    command = " ".join(words)

    label = printable(label or "").lstrip("# ")  # A line that began with # would be a comment.
    if not label:
        return f"{command}\n"
    _, command_read_back = _split_off_label(clean(f"{label}: {command}"))
    if command_read_back.strip() != clean(command):
        # The label reads as a command itself, so it loses what looks like an option or a comment.
        label = re.sub(" [#-]+", " ", clean(label))
    return f"{label}: {command}\n"


def _option_words(keyword: str, value: object) -> list[str]:
    """The words for one keyword: `from_=["A", "B"]` gives `--from A --from B`."""
    # A keyword that Python reserves, such as `from`, ends in an underscore.
    name = _FLAGS.get(keyword, keyword.rstrip("_"))
    option = "--" + name.replace("_", "-")
    values = value if isinstance(value, list | tuple) else [value]
    words = []
    for one_value in values:
        words.append(option)
        if one_value is not True:  # A flag stands alone.
            words.append(_as_one_word(str(one_value)))
    return words


def _as_one_word(value: str) -> str:
    """The value, quoted if need be, so that `read_line` gives it back unchanged as one word."""
    value = " ".join(value.splitlines())
    needs_no_quotes = re.fullmatch(r"[\w./,][\w./,-]*", value)
    if needs_no_quotes:
        return value
    inside_quotes = ""
    for character in value:
        if character == '"' or clean(character) != character:
            # It would end the quotes or be cleaned away, so it is written as a `_LITERAL`.
            inside_quotes += f"\"'{character}'\""
        else:
            inside_quotes += character
    return f'"{inside_quotes}"'


def _clean_line(line: str) -> str:
    """The line without a word processor's changes, but with its literal characters kept."""
    parts = re.split(_LITERAL, line)
    # The literal characters are at the odd places.
    parts[::2] = [normalize("NFC", clean(text)) for text in parts[::2]]
    return "".join(parts).replace("\n", " ").strip()


def _split_into_words(command: str) -> list[str]:
    """The command's words. Quotes group words, and a `#` that begins a word begins a comment."""
    words = []
    for word in re.findall(_WORD, command):
        if word in ('"', "'"):
            raise OptionError(f"A quotation mark is not closed in {quote(command.strip())}.")
        if not word.startswith("#"):
            words.append(re.sub(_PIECE, r"\1\2\3", word))  # Each piece loses its quotes.
    return words


def _split_off_label(line: str) -> tuple[str | None, str]:
    """The label, if there is one, and the command."""
    colon = _label_end(line)
    if colon is None:
        return None, line
    label = " ".join(line[:colon].split())
    return label or None, line[colon + 1 :]


def _label_end(line: str) -> int | None:
    """The index of the colon that ends the label, or None if the line has no label.

    Armies and labels may both have colons, so the label's is the one before a game's name.
    """
    before_options = re.split(_OPTION_OR_COMMENT, line, maxsplit=1)[0]
    has_options = line.startswith(" --", len(before_options))
    # A label may have a game's name after a colon too, as in "Ford: Risk Bay: aa --in ...".
    # So a game's name that comes just before the options is the surest sign.
    colon = re.search(f"{_COLON_BEFORE_GAME}$", before_options, re.IGNORECASE)
    if colon and has_options:
        return colon.start()

    colon = re.search(_COLON_BEFORE_GAME, line, re.IGNORECASE)
    if re.match(_GAME, line, re.IGNORECASE):
        # The line begins like a command, so a colon among its options ends no label.
        if colon and colon.start() >= len(before_options):
            return None
    elif colon is None:
        # No game follows any colon. The first is taken, so that the error names the word after it.
        colon = re.search(":", line.partition(" -")[0])
    return colon.start() if colon else None
