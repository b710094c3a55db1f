"""Opening a player's own rule set."""

from __future__ import annotations

import re
from collections.abc import Mapping
from itertools import accumulate

from battlecalc.errors import OptionError, RulesError
from battlecalc.games.aa.rulesets.builtin import BUILT_IN, built_in, edition_called
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.aa.rulesets.schema import Reader
from battlecalc.text import clean, printable, quote, shortened
from battlecalc.text_files import read_lines

LARGEST_FILE = 200_000
DEEPEST_NESTING = 20
LONGEST_NUMBER = 100
"""Each is far beyond any real rule file, and well short of what troubles the TOML parser."""

_CHANGE_OF_DEPTH = {"[": 1, "{": 1, "]": -1, "}": -1}
_STRINGS_AND_COMMENTS = (
    r'''(?s)""".*?(?:"""|\Z)|\'\'\'.*?(?:\'\'\'|\Z)|"(?:\\.|[^"\n])*"?|'[^'\n]*'?|#[^\n]*'''
)


def read_rule_file(name: str, path: str) -> Rules:
    """The rules in the file, on top of the edition that it `extends`, if it names one."""
    reader = Reader(name, _parse(name, path))
    if "extends" not in reader.top:
        return reader.rules(base=None)
    typed = reader.top["extends"]
    base = None
    if isinstance(typed, str | int | float):  # TOML reads `extends = 1942` as a number.
        base = edition_called(str(typed), notes=[])  # Its notes are about --rules, so are dropped.
    if base is None:
        raise reader.fail("extends", f"must be one of {', '.join(BUILT_IN)}, not {quote(typed)}")
    return reader.rules(built_in(base))


def _parse(name: str, path: str) -> Mapping[str, object]:
    """The file's tables. An error calls the file by its `name`, as the player typed it."""
    try:
        return _tables_in(_text_of(path))
    except OptionError:  # `read_lines` raises this for a file that is not text.
        raise RulesError(f"{printable(name)}: not a TOML rule file, but a binary one.") from None
    except ValueError as error:  # The TOML is malformed, or over a limit.
        problem = shortened(str(error)).removesuffix(".")
        raise RulesError(f"{printable(name)}: not a TOML rule file: {problem}.") from None


def _text_of(path: str) -> str:
    text = ""
    with open(path, "rb") as file:
        for line in read_lines(file):
            text += line + "\n"
            if len(text) > LARGEST_FILE:
                raise ValueError(f"over the limit of {LARGEST_FILE:,} characters")
    return text


def _tables_in(text: str) -> Mapping[str, object]:
    """Parse TOML that a word processor may have given curly quotes."""
    import tomllib

    try:
        return tomllib.loads(_within_limits(text))
    except tomllib.TOMLDecodeError:
        # `clean` straightens quotes. It is a last resort, as it would spoil curly ones in a title.
        return tomllib.loads(_within_limits(clean(text)))


def _within_limits(text: str) -> str:
    """Return the text, or raise `ValueError` if it would take the parser too long or too deep."""
    # Brackets, dots and digits are harmless in a string or a comment, so each becomes one letter.
    skeleton = re.sub(_STRINGS_AND_COMMENTS, "s", text)

    brackets = re.findall(r"[][{}]", skeleton)
    depths = accumulate(_CHANGE_OF_DEPTH[bracket] for bracket in brackets)
    if max(depths, default=0) > DEEPEST_NESTING:
        raise ValueError(f"lists are nested over the limit of {DEEPEST_NESTING} deep")

    keys_and_values = re.split(r"[=,\n]", skeleton)
    if any(part.count(".") > DEEPEST_NESTING for part in keys_and_values):
        raise ValueError(f"a key is over the limit of {DEEPEST_NESTING} dots")

    numbers = re.findall(r"\b[0-9]\w*", skeleton)
    if any(len(number) > LONGEST_NUMBER for number in numbers):
        raise ValueError(f"a number is over the limit of {LONGEST_NUMBER} digits")
    return text
