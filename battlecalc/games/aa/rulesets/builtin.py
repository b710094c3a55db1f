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
    """The rule set of this name in `BUILT_IN`, read from its file in `editions/`."""
    return Reader(name, table(__file__, f"editions/{name}")).rules(base=None)


def editions_with(test: Callable[[Rules], bool]) -> list[str]:
    return [name for name in BUILT_IN if test(built_in(name))]


def edition_called(name: str, notes: list[str]) -> str | None:
    """The name in `BUILT_IN` that the player means, or None.

    For a name that could mean another game, such as `europe`, a note is added to `notes`.
    """
    plain = _plain(name)
    if plain in BUILT_IN:
        return plain
    doubtful_names: dict[str, list[str]] = table(__file__, "other_names")["noted"]
    if plain in doubtful_names:
        edition, meaning = doubtful_names[plain]
        notes.append(f"--rules {printable(name.strip().lower())} is taken as {meaning}.")
        return edition
    return _key_for_name("editions", name)


def refuse_other_game(name: str) -> None:
    """Refuse the name of a related game, whose odds would look right here and be wrong."""
    if game := _key_for_name("others", name):
        raise RulesError(
            f"{quote(name)} is {game}. It is not built in: give --rules its TripleA map, or a "
            "rule file."
        )


def _key_for_name(section: str, name: str) -> str | None:
    """The key whose list of names has this one, in a section of `other_names.toml`; or None."""
    entries: dict[str, str] = table(__file__, "other_names")[section]
    wanted = _plain(name)
    # An entry's names are one text, with commas between them.
    for key, names in entries.items():
        if wanted in map(squash, listed(names)):
            return key
    return None


def _plain(name: str) -> str:
    """The name as it is compared: without spaces, brackets or a leading "Axis & Allies"."""
    return re.sub(r"^(?:axis(?:&|and)allies|a&a):?|[(),]", "", squash(name))
