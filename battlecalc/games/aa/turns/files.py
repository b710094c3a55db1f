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
from battlecalc.games.aa.triplea.finding import SAVE_MARKS, errors_prefixed_with, open_game
from battlecalc.games.aa.triplea.rules import position_of
from battlecalc.text import printable, quote
from battlecalc.text_files import read_lines

if TYPE_CHECKING:
    from battlecalc.games.aa.triplea.summaries import Summary

STDIN = "standard input"
MARK_LENGTH = 2
"""The number of bytes at its start that mark a file as a save."""
HINT_FOR_A_MAP = "For a map, add --targets, --threats or --take"


def read_save_or_summary(path: str, notes: list[Note]) -> Position | Summary:
    """The position of a save, or else the file's text read as a turn summary."""
    with _opened(path) as (file, name):
        # A pipe cannot be rewound, so the bytes that are read here are passed on to the reader.
        head = file.read(MARK_LENGTH)
        if _is_save(head, name):
            return _read_save(head, file, name, notes)
        return _read_summary(head, file, name)


def read_position(path: str, notes: list[Note]) -> Position:
    """The position of a save, a map, or an installed game. Doubts about it are added to `notes`.

    `path` may be the name of an installed game, or `-` for standard input.
    """
    if _is_pipe_or_unknown_file(path):
        # A map is read only from a path that `is_triplea` knows, so only a save is possible here.
        return _read_as_save(path, notes)

    with _explaining_os_errors(path):
        game = open_game(path)
    if game is None:
        raise RulesError(f"No file or installed TripleA game is called {quote(path)}.")
    notes += map(remark, game.notes)
    return position_of(path, game)


def _read_as_save(path: str, notes: list[Note]) -> Position:
    """The position of a save. Any other file is an error."""
    with _opened(path) as (file, name):
        head = file.read(MARK_LENGTH)
        if not _is_save(head, name):
            raise RulesError(printable(f"{name}: it is no TripleA save or map."))
        return _read_save(head, file, name, notes)


def _is_pipe_or_unknown_file(path: str) -> bool:
    """Whether the path is standard input, a pipe, or a file that looks like no map or save.

    `is_triplea` goes by the name's ending, and then by a file's first bytes. For a pipe such as
    `<(cat turn.tsvg)` it returns False, since reading a pipe's first bytes would use them up.
    """
    if path == "-":
        return True
    full_path = os.path.expanduser(path)
    is_file_or_pipe = os.path.exists(full_path) and not os.path.isdir(full_path)
    return is_file_or_pipe and not is_triplea(full_path)


def name_of(path: str) -> str:
    return STDIN if path == "-" else path


@contextmanager
def _explaining_os_errors(path: str) -> Iterator[None]:
    """Turn a failure to read the file into an error for the player."""
    try:
        yield
    except OSError as error:
        # A folder is probably a map, given where a save or a summary was expected.
        hint = f" {HINT_FOR_A_MAP}." if os.path.isdir(path) else ""
        raise RulesError(f"{printable(path)}: cannot be read: {error.strerror}.{hint}") from None


@contextmanager
def _opened(path: str) -> Iterator[tuple[IO[bytes], str]]:
    """The open file, and its name for messages. The path `-` is standard input."""
    if path == "-":
        yield sys.stdin.buffer, STDIN
        return
    with _explaining_os_errors(path), open(os.path.expanduser(path), "rb") as file:
        yield file, path


def _is_save(head: bytes, name: str) -> bool:
    return head in SAVE_MARKS or name.lower().endswith(".tsvg")


def _read_save(head: bytes, file: IO[bytes], name: str, notes: list[Note]) -> Position:
    """The position of a save, whose first bytes, `head`, have been read from the file already."""
    from battlecalc.games.aa.triplea.saves.opening import read_save

    with errors_prefixed_with(name):
        game = read_save(file, head)
    notes += map(remark, game.notes)
    position = position_of(name, game)
    position.rules()  # This raises any fault in the file's units now, and not once in every row.
    return position


def _read_summary(head: bytes, file: IO[bytes], name: str) -> Summary:
    """The turn summary in a file that is known to be no save. Any other content is an error.

    `head` is the file's first bytes, which have been read already.
    """
    from battlecalc.games.aa.triplea.summaries import LARGEST_SUMMARY

    # With `head` this can just pass the limit, so a huge file is never read whole.
    data = head + file.read(LARGEST_SUMMARY)
    with errors_prefixed_with(name):
        if len(data) > LARGEST_SUMMARY:
            megabytes = LARGEST_SUMMARY // 10**6
            raise RulesError(f"it is no save, and over a summary's limit of {megabytes} MB")
        summary = _summary_in(data)
        if summary is None:
            raise RulesError(f"it is neither a TripleA save nor a turn summary. {HINT_FOR_A_MAP}")
    return summary


def _summary_in(data: bytes) -> Summary | None:
    """The summary that these bytes hold. None if they are other text, or are not text."""
    from battlecalc.games.aa.triplea.summaries import LARGEST_SUMMARY, read_summary

    try:
        # `read_lines` finds the encoding. It would cut a line over `longest`, but none is so long.
        lines = read_lines(BytesIO(data), longest=LARGEST_SUMMARY)
        return read_summary("\n".join(lines))
    except OptionError:  # `read_lines` raises it for a binary file.
        return None
