"""Finding a rule set, built in or in a player's file."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from typing import Any

from battlecalc.errors import RulesError
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.aa.rulesets.schema import Reader
from battlecalc.games.common.data import table
from battlecalc.text import clean, printable, quote, read_lines, suggest

STANDARD = "standard"
BUILT_IN = STANDARD, "classic", "revised", "anniversary", "1941", "1942", "global"

LARGEST_FILE = 200_000


@cache
def built_in(name: str) -> Rules:
    return Reader(name, table(__file__, f"editions/{name}")).rules(None)


def editions_with(test: Callable[[Rules], bool]) -> list[str]:
    return [name for name in BUILT_IN if test(built_in(name))]


def load(source: str | os.PathLike[str] | None) -> Rules:
    name = STANDARD if source is None else os.fspath(source)
    if name.strip().lower() in BUILT_IN:
        return built_in(name.strip().lower())
    reader = Reader(name, _read(name))
    if "extends" not in reader.top:
        return reader.rules(None)
    base = str(reader.top["extends"]).lower()
    if base not in BUILT_IN:
        raise reader.fail("extends", f"must be one of {', '.join(BUILT_IN)}, not {quote(base)}")
    return reader.rules(built_in(base))


def _read(path: str) -> dict[str, Any]:
    import tomllib

    text = ""
    try:
        with open(os.path.expanduser(path), "rb") as file:
            for line in read_lines(file):
                text += line + "\n"
                if len(text) > LARGEST_FILE:
                    raise ValueError(f"over the limit of {LARGEST_FILE:,} characters")
        try:
            return tomllib.loads(text)
        except tomllib.TOMLDecodeError:
            # Only now, since a title may have curly quotes inside straight ones.
            return tomllib.loads(clean(text))
    except FileNotFoundError:
        hint = suggest(path.lower(), BUILT_IN)
        raise RulesError(
            f"No rule set or file is called '{printable(path)}'. {hint}{' ' * bool(hint)}"
            f"The rule sets are {', '.join(BUILT_IN)}."
        ) from None
    except OSError as error:
        raise RulesError(f"{printable(path)}: cannot be read: {error.strerror}.") from None
    except (ValueError, RecursionError) as error:
        problem = printable(str(error)).removesuffix(".")
        raise RulesError(f"{printable(path)}: not a TOML rule file: {problem}.") from None
