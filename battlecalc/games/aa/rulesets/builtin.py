"""The standard battle and the six editions, under all their names."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import cache

from battlecalc.errors import RulesError
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.aa.rulesets.schema import Reader
from battlecalc.games.common.data import listed, table
from battlecalc.text import printable, quote, squash

STANDARD = "standard"
BUILT_IN = STANDARD, "classic", "revised", "anniversary", "1941", "1942", "global"


@cache
def built_in(name: str) -> Rules:
    return Reader(name, table(__file__, f"editions/{name}")).rules(None)


def editions_with(test: Callable[[Rules], bool]) -> list[str]:
    return [name for name in BUILT_IN if test(built_in(name))]


def edition_called(name: str, notes: list[str]) -> str | None:
    """The edition that goes by this name, if any does. A doubtful name adds to the `notes`."""
    if (plain := _plain(name)) in BUILT_IN:
        return plain
    if noted := table(__file__, "other_names")["noted"].get(plain):
        edition, meaning = map(str, noted)
        notes.append(f"--rules {printable(name.strip().lower())} is taken as {meaning}.")
        return edition
    return _entry("editions", name)


def refuse_other_game(name: str) -> None:
    """Refuse the name of a related game, whose odds would look right here and be wrong."""
    if game := _entry("others", name):
        raise RulesError(
            f"{quote(name)} is {game}. It is not built in: give --rules its TripleA map, or a "
            "rule file."
        )


def _entry(section: str, name: str) -> str | None:
    """The key in this section of `other_names.toml` that goes by this name, if any does."""
    entries: dict[str, str] = table(__file__, "other_names")[section]
    wanted = _plain(name)
    for key, names in entries.items():
        if wanted in map(squash, listed(names)):
            return key
    return None


def _plain(name: str) -> str:
    """The name as it is compared: without spaces, brackets or a leading "Axis & Allies"."""
    return re.sub(r"^(?:axis(?:&|and)allies|a&a):?|[(),]", "", squash(name))
