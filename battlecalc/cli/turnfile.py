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
_START_OF_COMMAND = rf"{_PROGRAM}(?:{'|'.join(GAMES)})(?: |$)"
"""A game's name, perhaps after the program's: `aa ` or `battlecalc risk `."""
_COLON_BEFORE_GAME = f":{_START_OF_COMMAND}"

# Backslashes are left alone, for the sake of Windows paths.
_WORD = r"""#.*|(?:"[^"]*"|'[^']*'|[^\s"']+)+|["']"""
"""A comment; or a word, of quoted and bare pieces; or a quotation mark that is never closed."""
_PIECE = r""""([^"]*)"|'([^']*)'|([^"']+)"""
"""A piece of a word. Its text is in one of three groups: double-quoted, single-quoted or bare."""
_OPTION_OR_COMMENT = " (?:#|--)"
_LITERAL = r"""("'.'")"""
"""A character that must be kept as it is, inside a word in double quotes.

The double quotes are closed, the character is put in single quotes, and they are opened again. So
`A"B` is written `"A"'"'"B"`, and a long dash is saved in the same way from becoming a hyphen.
"""

_OPTION_BY_KEYWORD = {"attacker": "att", "defender": "def"}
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
    if not _splits_after_label(label, command):
        # The label itself reads as a command, as "Risk --x" does. Without what looks like an option
        # or a comment, it no longer will.
        label = re.sub(" [#-]+", " ", clean(label))
    return f"{label}: {command}\n"


def _splits_after_label(label: str, command: str) -> bool:
    """Whether reading the line `label: command` would give this command back."""
    _, command_read_back = _split_off_label(clean(f"{label}: {command}"))
    return command_read_back.strip() == clean(command)


def _option_words(keyword: str, value: object) -> list[str]:
    """The words for one keyword: `from_=["A", "B"]` gives `--from A --from B`."""
    # A keyword that Python reserves, such as `from`, ends in an underscore.
    name = _OPTION_BY_KEYWORD.get(keyword, keyword.rstrip("_"))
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
    value = " ".join(value.splitlines())  # A command must stay on one line.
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
    """The line without a word processor's changes, such as curly quotes. A `_LITERAL` is kept."""
    # Splitting gives ordinary text, a literal, ordinary text, and so on.
    parts = re.split(_LITERAL, line)
    ordinary_texts = parts[::2]
    # NFC joins a letter and its accent into one character.
    parts[::2] = [normalize("NFC", clean(text)) for text in ordinary_texts]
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
    options_start = len(before_options)

    # A game's name just before the options is the surest sign. In "Ford: Risk Bay: aa --in X", the
    # label ends at the second colon.
    has_options = line.startswith(" --", options_start)
    colon_before_options = re.search(f"{_COLON_BEFORE_GAME}$", before_options, re.IGNORECASE)
    if has_options and colon_before_options:
        return colon_before_options.start()

    begins_as_command = re.match(_START_OF_COMMAND, line, re.IGNORECASE)
    if colon := re.search(_COLON_BEFORE_GAME, line, re.IGNORECASE):
        # In "aa 2 inf vs inf # was: risk 2 1", the colon is past the command, and ends no label.
        is_inside_command = begins_as_command and colon.start() >= options_start
        return None if is_inside_command else colon.start()
    if begins_as_command:
        return None

    # The line names no game. With "Ford: rsik 3 2" split at its colon, the error can name "rsik".
    before_any_dash = line.partition(" -")[0]
    return before_any_dash.index(":") if ":" in before_any_dash else None
