"""A TripleA file as a turn: a save's pending battles, or a summary's. Or just as a board."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from io import BytesIO
from typing import IO, Any

from battlecalc.errors import OptionError, RulesError
from battlecalc.games.aa.armies.sources import is_triplea, load
from battlecalc.games.aa.triplea.finding import SAVE_MARKS, blaming, installed_names, open_game
from battlecalc.games.aa.triplea.rules import GameRules
from battlecalc.games.aa.turns.rows import TripleaTurn
from battlecalc.games.aa.turns.save import rows_of_save
from battlecalc.text import printable, quote, read_lines, squash

STDIN = "standard input"
A_MAP = "For a map, add --targets, --threats or --take"


def read_turn(path: str, asked: Mapping[str, Any]) -> TripleaTurn:
    """`asked` are the keywords of `aa` that every row gets."""
    notes: list[str] = []
    with _opened(path) as (file, name):
        head = file.read(2)
        if not _is_save(head, name):
            turn = _from_summary(head, file, name, asked["rules"])
            for name in [name for name in ("counter", "need", "hold") if asked.get(name)]:
                raise OptionError(f"--{name} cannot apply to a summary, whose battles are over.")
            return turn._replace(rows=[r.asking({**asked, "rules": turn.rules}) for r in turn.rows])
        if asked["rules"] is not None:
            raise OptionError("--rules cannot apply to a save, which has its own. Leave it out.")
        source = _from_save(head, file, name, notes)
    with blaming(name):
        rows = rows_of_save(source.board, {**asked, "rules": name}, notes)
    return TripleaTurn(name, source, rows, notes)


def read_board(path: str, notes: list[str]) -> GameRules:
    """A save, a map, or an installed game."""
    own = os.path.expanduser(path)
    if path == "-" or (os.path.exists(own) and not (os.path.isdir(own) or is_triplea(own))):
        with _opened(path) as (file, name):
            if not _is_save(head := file.read(2), name):
                raise RulesError(printable(f"{name}: it is no TripleA save or map."))
            return _from_save(head, file, name, notes)
    with _reading(path):
        game = open_game(path)
    if game is None:
        raise RulesError(f"No file or installed TripleA game is called {quote(path)}.")
    notes += game.notes
    return GameRules(path, game)


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        hint = f" {A_MAP}." if os.path.isdir(path) else ""
        raise RulesError(f"{printable(path)}: cannot be read: {error.strerror}.{hint}") from None


@contextmanager
def _opened(path: str) -> Iterator[tuple[IO[bytes], str]]:
    if path == "-":
        yield sys.stdin.buffer, STDIN
        return
    with _reading(path), open(os.path.expanduser(path), "rb") as file:
        yield file, path


def _is_save(head: bytes, name: str) -> bool:
    return head in SAVE_MARKS or name.lower().endswith(".tsvg")


def _from_save(head: bytes, file: IO[bytes], name: str, notes: list[str]) -> GameRules:
    from battlecalc.games.aa.triplea.saves.opening import read_save

    with blaming(name):
        game = read_save(file, head)
    notes += game.notes
    source = GameRules(name, game)
    source.rules()
    return source


def _from_summary(head: bytes, file: IO[bytes], name: str, rules: str | None) -> TripleaTurn:
    from battlecalc.games.aa.triplea.summaries import LARGEST_SUMMARY, edition_of, read_summary
    from battlecalc.games.aa.turns.hindsight import rows_of_summary

    data, notes = head + file.read(LARGEST_SUMMARY), list[str]()
    with blaming(name):
        if len(data) > LARGEST_SUMMARY:
            raise RulesError(
                f"it is no save, and over a summary's limit of {LARGEST_SUMMARY // 10**6} MB"
            )
        try:
            summary = read_summary("\n".join(read_lines(BytesIO(data), longest=LARGEST_SUMMARY)))
        except OptionError:
            summary = None
        if summary is None:
            raise RulesError(f"it is neither a TripleA save nor a turn summary. {A_MAP}")
    if rules is None and summary.game:
        installed = [each for each in installed_names() if squash(each) == squash(summary.game)]
        rules = installed[0] if installed else edition_of(summary.game)
    if rules is None:
        why = f"{quote(summary.game)} is not installed" if summary.game else "it names no game"
        raise OptionError(f"{printable(name)}: {why}. Give its map or an edition to --rules.")
    source = load(rules, notes)
    return TripleaTurn(rules, source, rows_of_summary(summary, source, notes), notes)
