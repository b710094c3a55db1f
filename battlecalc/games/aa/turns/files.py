"""A TripleA file, read as a position or as the summary of a turn."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import IO, TYPE_CHECKING

from battlecalc.errors import OptionError, RulesError
from battlecalc.games.aa.armies.sources import is_triplea
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.triplea.finding import SAVE_MARKS, blaming, open_game
from battlecalc.games.aa.triplea.rules import position_of
from battlecalc.text import printable, quote
from battlecalc.text_files import read_lines

if TYPE_CHECKING:
    from battlecalc.games.aa.triplea.summaries import Summary

STDIN = "standard input"
MARK_LENGTH = 2
"""The number of bytes at its start that mark a file as a save."""
A_MAP = "For a map, add --targets, --threats or --take"


def read_save_or_summary(path: str, notes: list[Note]) -> Position | Summary:
    with _opened(path) as (file, name):
        head = file.read(MARK_LENGTH)
        if _is_save(head, name):
            return _read_save(head, file, name, notes)
        return _read_summary(head, file, name)


def read_position(path: str, notes: list[Note]) -> Position:
    """A save, a map, or an installed game."""
    full_path = os.path.expanduser(path)
    is_file_or_pipe = os.path.exists(full_path) and not os.path.isdir(full_path)
    if path == "-" or (is_file_or_pipe and not is_triplea(full_path)):
        # A pipe cannot be looked into beforehand, and only a save may come through one.
        with _opened(path) as (file, name):
            head = file.read(MARK_LENGTH)
            if not _is_save(head, name):
                raise RulesError(printable(f"{name}: it is no TripleA save or map."))
            return _read_save(head, file, name, notes)
    with _reading(path):
        game = open_game(path)
    if game is None:
        raise RulesError(f"No file or installed TripleA game is called {quote(path)}.")
    notes += map(remark, game.notes)
    return position_of(path, game)


def name_of(path: str) -> str:
    return STDIN if path == "-" else path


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


def _read_save(head: bytes, file: IO[bytes], name: str, notes: list[Note]) -> Position:
    from battlecalc.games.aa.triplea.saves.opening import read_save

    with blaming(name):
        game = read_save(file, head)
    notes += map(remark, game.notes)
    position = position_of(name, game)
    position.rules()  # A fault in the units is the file's, and not each row's.
    return position


def _read_summary(head: bytes, file: IO[bytes], name: str) -> Summary:
    from battlecalc.games.aa.triplea.summaries import LARGEST_SUMMARY, read_summary

    data = head + file.read(LARGEST_SUMMARY)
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
    return summary
