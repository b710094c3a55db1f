"""What --rules names: an edition, a rule file, or a TripleA game."""

from __future__ import annotations

import os
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, cast

from battlecalc.errors import RulesError
from battlecalc.games.aa.rulesets.builtin import (
    BUILT_IN,
    STANDARD,
    built_in,
    edition_called,
    refuse_other_game,
)
from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.aa.rulesets.technology import technology_called, with_technologies
from battlecalc.games.common.memory import recall, remember
from battlecalc.text import printable, suggest

if TYPE_CHECKING:
    from battlecalc.games.aa.board.position import Position

Source: TypeAlias = "RuleSet | Position"
"""Where a question's rules come from. Only a TripleA game has players and a board."""


_TRIPLEA_ENDINGS = ".xml", ".zip", ".tsvg"
_TRIPLEA_STARTS = b"<", b"PK\3", b"\x1f\x8b", b"\xac\xed"
"""The first bytes of XML, a zip, a gzipped save and a plain one."""
_PADDING = b"\xef\xbb\xbf\xff\xfe\0 \r\n\t"
"""The byte order marks and blanks that may come before XML."""


class RuleSet(NamedTuple):
    """An edition or a rule file."""

    plain: Rules
    board: None = None
    game_name: None = None

    def rules(self, player: str | None = None, tech: Sequence[str] = (), option: str = "") -> Rules:
        return with_technologies(self.plain, tech, option)

    def technology(self, word: str, option: str) -> str:
        return technology_called(word, self.plain, option)


def load(source: str | os.PathLike[str] | None, notes: list[str]) -> Source:
    """The rule set, map or save of that name.

    An edition's own name comes first, then a file, and then an edition's other names.
    """
    name = STANDARD if source is None else os.fspath(source)
    if name.strip().lower() in BUILT_IN:
        return RuleSet(built_in(name.strip().lower()))
    if known := recall(name):
        return cast("Position", known)
    if not os.path.isfile(os.path.expanduser(name)) and (edition := edition_called(name, notes)):
        return RuleSet(built_in(edition))
    try:
        found = _from_disk(name, notes)
    except OSError as error:
        raise RulesError(f"{printable(name)}: cannot be read: {error.strerror}.") from None
    if found.board:
        remember(name, found)
    return found


def _from_disk(name: str, notes: list[str]) -> Source:
    """The rule file, map or save at this path, or the installed TripleA game of this name."""
    path = os.path.expanduser(name)
    if os.path.exists(path) and not os.path.isdir(path) and not is_triplea(path):
        from battlecalc.games.aa.rulesets.rule_file import read_rule_file

        return RuleSet(read_rule_file(name, path))
    from battlecalc.games.aa.triplea.finding import installed_names, open_game
    from battlecalc.games.aa.triplea.rules import position_of

    if game := open_game(name):
        notes += game.notes
        return position_of(name, game)
    refuse_other_game(name)
    known = {each.lower(): each for each in (*BUILT_IN, *installed_names())}
    hint = suggest(name.lower(), known, shown=known)
    raise RulesError(
        f"No rule set, file or installed TripleA game is called '{printable(name)}'. "
        f"{hint + ' ' if hint else ''}The rule sets are {', '.join(BUILT_IN)}."
    )


def is_triplea(path: str) -> bool:
    """Whether the file is a map or a save, by its ending or else by its first bytes."""
    if path.lower().endswith(_TRIPLEA_ENDINGS):
        return True
    # A pipe can be read only once, so it is taken for a rule file.
    if path.lower().endswith(".toml") or not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        head = file.read(200)
    return head.lstrip(_PADDING).startswith(_TRIPLEA_STARTS)
