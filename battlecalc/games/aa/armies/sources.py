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
_HEAD_BYTES = 200
"""So much of a file is read to tell its kind, which leaves room for that padding."""


class RuleSet(NamedTuple):
    """An edition or a rule file. It has a `Position`'s methods for rules, so either will do."""

    plain: Rules
    """The rules with no technology."""
    board: None = None
    game_name: None = None

    def rules(self, player: str | None = None, tech: Sequence[str] = (), option: str = "") -> Rules:
        """The rules with these technologies. They are the same for every player."""
        return with_technologies(self.plain, tech, option)

    def technology(self, word: str, option: str) -> str:
        """The rules' own name for the technology that the word means."""
        return technology_called(word, self.plain, option)


def load(source: str | os.PathLike[str] | None, notes: list[str]) -> Source:
    """The rule set, map or save of that name.

    An edition's own name comes first, then a file, and then an edition's other names.
    """
    name = STANDARD if source is None else os.fspath(source)
    edition_name = name.strip().lower()
    if edition_name in BUILT_IN:
        return RuleSet(built_in(edition_name))
    # Maps and saves are slow to read, so one that was loaded before is used again.
    if position := recall(name):
        return cast("Position", position)
    is_a_file = os.path.isfile(os.path.expanduser(name))
    if not is_a_file and (edition := edition_called(name, notes)):  # By one of its other names.
        return RuleSet(built_in(edition))

    try:
        loaded = _read_from_disk(name, notes)
    except OSError as error:
        raise RulesError(f"{printable(name)}: cannot be read: {error.strerror}.") from None
    if loaded.board:  # It is a map or a save.
        remember(name, loaded)
    return loaded


def _read_from_disk(name: str, notes: list[str]) -> Source:
    """The rule file, map or save at this path, or the installed TripleA game of this name."""
    path = os.path.expanduser(name)
    is_file_or_pipe = os.path.exists(path) and not os.path.isdir(path)
    if is_file_or_pipe and not is_triplea(path):
        from battlecalc.games.aa.rulesets.rule_file import read_rule_file

        return RuleSet(read_rule_file(name, path))

    from battlecalc.games.aa.triplea.finding import open_game
    from battlecalc.games.aa.triplea.rules import position_of

    if game := open_game(name):
        notes += game.notes
        return position_of(name, game)
    refuse_other_game(name)  # A related game that is not built in has an error of its own.
    raise _unknown_name_error(name)


def _unknown_name_error(name: str) -> RulesError:
    """The error for an unknown name. It suggests any edition or game whose name is close."""
    from battlecalc.games.aa.triplea.finding import installed_names

    by_lower_case = {known.lower(): known for known in (*BUILT_IN, *installed_names())}
    sentences = [f"No rule set, file or installed TripleA game is called '{printable(name)}'."]
    if hint := suggest(name.lower(), by_lower_case, shown=by_lower_case):
        sentences.append(hint)
    sentences.append(f"The rule sets are {', '.join(BUILT_IN)}.")
    return RulesError(" ".join(sentences))


def is_triplea(path: str) -> bool:
    """Whether the file is a map or a save, by its ending or else by its first bytes."""
    if path.lower().endswith(_TRIPLEA_ENDINGS):
        return True
    # A pipe can be read only once, so it is taken for a rule file.
    if path.lower().endswith(".toml") or not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        head = file.read(_HEAD_BYTES)
    return head.lstrip(_PADDING).startswith(_TRIPLEA_STARTS)
