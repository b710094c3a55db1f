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
_WORD = r"""(?x)
    \#.*                                     # A comment, to the end of the line;
    | (?: "[^"]*" | '[^']*' | [^\s"']+ )+    # or a word, made of quoted and bare pieces;
    | ["']                                   # or a quotation mark that is never closed.
"""
_PIECE = r"""(?x)  "([^"]*)"  |  '([^']*)'  |  ([^"']+)  """
"""A piece of a word. Its text is in group 1, 2 or 3: double-quoted, single-quoted or bare."""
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

    safe_label = _label_to_write(label or "", command)
    return f"{safe_label}: {command}\n" if safe_label else f"{command}\n"


def _label_to_write(label: str, command: str) -> str:
    """The label, changed if need be so that the line `label: command` can be read back."""
    text = printable(label).lstrip("# ")  # A line that began with # would be a comment.
    if _splits_after_label(text, command):
        return text
    # A label such as "Risk --x" would be read as a command with an option. So the # or - that
    # begins any later word is dropped, which gives "Risk x".
    return re.sub(" [#-]+", " ", clean(text))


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
    # A plain word may not begin with a hyphen, since it would then be read as an option.
    needs_no_quotes = re.fullmatch(r"[\w./,][\w./,-]*", value)
    if needs_no_quotes:
        return value
    inside_quotes = ""
    for character in value:
        if character == '"' or clean(character) != character:
            # It would end the quotes or be cleaned away, so it is written as a `_LITERAL`: the
            # double quotes close, it stands in single quotes, and the double quotes open again.
            inside_quotes += f"\"'{character}'\""
        else:
            inside_quotes += character
    return f'"{inside_quotes}"'


def _clean_line(line: str) -> str:
    """The line without a word processor's changes, such as curly quotes. A `_LITERAL` is kept."""
    parts = []
    for index, part in enumerate(re.split(_LITERAL, line)):
        # `_LITERAL` is a group, so ordinary text and literals come by turns, with text first.
        is_literal = index % 2 == 1
        # NFC joins a letter and its accent into one character.
        parts.append(part if is_literal else normalize("NFC", clean(part)))
    # `clean` turns characters such as a form feed into newlines. Within a line they are spaces.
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
    options_start = _options_start(line)

    # A game's name just before the options is the surest sign. In "Ford: Risk Bay: aa --in X", the
    # label ends at the second colon.
    has_options = line.startswith(" --", options_start)  # And not just a comment.
    last_colon = re.search(f"{_COLON_BEFORE_GAME}$", line[:options_start], re.IGNORECASE)
    if has_options and last_colon:
        return last_colon.start()

    if re.match(_START_OF_COMMAND, line, re.IGNORECASE):
        # The line begins with a game's name. In "Risk Bay: aa 2 inf vs inf" that is part of a
        # label. In "aa 2 inf vs inf # was: risk 2 1" it is not, as the colon is in the comment.
        colon = _first_colon_before_a_game(line)
        return colon if colon is not None and colon < options_start else None

    colon = _first_colon_before_a_game(line)
    return colon if colon is not None else _colon_before_a_misspelt_game(line)


def _options_start(line: str) -> int:
    """The index of the space before the first option or comment, or else the line's length."""
    match = re.search(_OPTION_OR_COMMENT, line)
    return match.start() if match else len(line)


def _first_colon_before_a_game(line: str) -> int | None:
    match = re.search(_COLON_BEFORE_GAME, line, re.IGNORECASE)
    return match.start() if match else None


def _colon_before_a_misspelt_game(line: str) -> int | None:
    """The index of the first colon that is before any option, in a line that names no game.

    With "Ford: rsik 3 2" split there, the error can name "rsik" rather than "Ford:".
    """
    before_any_option = line.partition(" -")[0]
    return before_any_option.index(":") if ":" in before_any_option else None
