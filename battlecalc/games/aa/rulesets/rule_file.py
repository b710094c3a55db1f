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

_DEPTH = {"[": 1, "{": 1, "]": -1, "}": -1}
_STRINGS_AND_COMMENTS = (
    r'''(?s)""".*?(?:"""|\Z)|\'\'\'.*?(?:\'\'\'|\Z)|"(?:\\.|[^"\n])*"?|'[^'\n]*'?|#[^\n]*'''
)


def read_rule_file(name: str, path: str) -> Rules:
    """The rules in the file, on top of the edition that it `extends`, if it names one."""
    reader = Reader(name, _parse(name, path))
    if "extends" not in reader.top:
        return reader.rules(None)
    typed = reader.top["extends"]
    base = edition_called(str(typed), []) if isinstance(typed, str | int | float) else None
    if base is None:
        raise reader.fail("extends", f"must be one of {', '.join(BUILT_IN)}, not {quote(typed)}")
    return reader.rules(built_in(base))


def _parse(name: str, path: str) -> Mapping[str, object]:
    """The file's tables. An error calls the file by its `name`, as the player typed it."""
    try:
        return _tables_in(_text_of(path))
    except OptionError:
        raise RulesError(f"{printable(name)}: not a TOML rule file, but a binary one.") from None
    except ValueError as error:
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
        # They are straightened only now, since a title may have curly quotes inside straight ones.
        return tomllib.loads(_within_limits(clean(text)))


def _within_limits(text: str) -> str:
    """The text, unless the parser would take minutes over it, or run out of stack."""
    bare = re.sub(_STRINGS_AND_COMMENTS, "s", text)
    changes_of_depth = [_DEPTH[bracket] for bracket in re.findall(r"[][{}]", bare)]
    if max(accumulate(changes_of_depth), default=0) > DEEPEST_NESTING:
        raise ValueError(f"lists are nested over the limit of {DEEPEST_NESTING} deep")
    if any(part.count(".") > DEEPEST_NESTING for part in re.split(r"[=,\n]", bare)):
        raise ValueError(f"a key is over the limit of {DEEPEST_NESTING} dots")
    if any(len(word) > LONGEST_NUMBER for word in re.findall(r"\b[0-9]\w*", bare)):
        raise ValueError(f"a number is over the limit of {LONGEST_NUMBER} digits")
    return text
