"""From a save's bytes to the game that it holds.

A save is a stream of Java objects, usually gzipped. An *engine* is a version of TripleA.
"""

from __future__ import annotations

import re
import zlib
from typing import IO

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea.game import Game
from battlecalc.games.aa.triplea.saves.containers import MissingData, Stored, class_name, field
from battlecalc.games.aa.triplea.saves.fields import read_game
from battlecalc.games.aa.triplea.saves.stream import read_stream

LARGEST_SAVE = 50_000_000
"""The limit in bytes once it is unpacked, which keeps a faulty file from filling memory."""
MOST_GZIP_MEMBERS = 1_000
"""A save is one member, but a file may have several end to end. Empty ones must not take long."""
GZIP_MARK = b"\x1f\x8b"
GZIP_FORMAT = 16 + zlib.MAX_WBITS
"""The `wbits` that tells zlib to expect gzip's header."""

KNOWN_ENGINES = (1, 9), (2, 0), (2, 5), (2, 6), (2, 7)
FIRST_YEAR_VERSION = 2026
"""From this year on, an engine's version begins with its year."""


def read_save(file: IO[bytes], head: bytes = b"") -> Game:
    """The game in a save. `head` is whatever has already been read of the file."""
    # One byte over the limit is enough to show that the file is too large.
    top_level = read_stream(_unzip(head + file.read(LARGEST_SAVE + 1)))
    data = _find_game_data(top_level)
    version_text = _engine_version_text(top_level[0])
    try:
        game = read_game(data, top_level, _version_to_read_as(version_text))
    except MissingData as missing:
        raise RulesError(f"cannot find {missing} in this save of engine {version_text}") from None
    if _is_known_engine(version_text):
        return game
    note = (
        f"This save is of engine {version_text}, which is unknown here; it is read as the "
        "nearest known one would be."
    )
    return game._replace(notes=[note])


def _version_numbers(version_text: str) -> tuple[int, ...]:
    """The first three numbers in a version: "2.6.14688" gives (2, 6, 14688)."""
    numbers = re.findall("[0-9]{1,9}", version_text)
    return tuple(map(int, numbers[:3]))


def _version_to_read_as(version_text: str) -> tuple[int, ...]:
    """The version by whose rules the save is read, which is nearly always the one that it gives."""
    version = _version_numbers(version_text)
    # An engine that was built from its source calls itself 0.0, and is taken to be recent.
    is_built_from_source = not any(version)
    return (FIRST_YEAR_VERSION,) if is_built_from_source else version


def _is_known_engine(version_text: str) -> bool:
    """Whether the version is one of `KNOWN_ENGINES`, or begins with a year."""
    version = _version_numbers(version_text)
    return version[:2] in KNOWN_ENGINES or version >= (FIRST_YEAR_VERSION,)


def _find_game_data(top_level: list[Stored]) -> Stored:
    """The save's `GameData` object. It is an error if the stream is not a whole save.

    A save is the engine's version, the game's data, the state of each phase, and an end mark. So
    the data is looked for among its first few items, and the mark among its last few.
    """
    game_data = [item for item in top_level[:3] if class_name(item) == "GameData"]
    if not game_data:
        raise RulesError("it is a Java stream, but no TripleA save")
    if "<EndDelegateList>" not in top_level[-3:]:
        raise RulesError("the save is cut short")
    return game_data[0]


def _engine_version_text(header: Stored) -> str:
    """The engine's version, from a save's first item: a text, or an object with its parts.

    It is cut short, since it goes into messages and a faulty save may hold anything.
    """
    text = header if isinstance(header, str) else field(header, "versionString", default=None)
    if not isinstance(text, str):
        major = str(field(header, "major", default="?"))
        minor = str(field(header, "minor", default="?"))
        text = f"{major[:9]}.{minor[:9]}"
    return text[:40]


def _unzip(packed: bytes) -> bytes:
    """The file's bytes unpacked, or as they are if it is not gzipped. Their size is limited."""
    too_large = RulesError(f"the save is over the limit of {LARGEST_SAVE // 10**6} MB unpacked")
    if not packed:
        raise RulesError("the file is empty")
    if len(packed) > LARGEST_SAVE:
        raise too_large
    if not packed.startswith(GZIP_MARK):
        return packed
    parts: list[bytes] = []
    size = 0
    # A gzip file may be several packed parts end to end, which it calls members.
    while packed.startswith(GZIP_MARK) and len(parts) < MOST_GZIP_MEMBERS:
        member = zlib.decompressobj(wbits=GZIP_FORMAT)
        room_left = LARGEST_SAVE - size
        try:
            # One byte more than there is room for shows that the limit is passed.
            parts.append(member.decompress(packed, max_length=room_left + 1))
        except zlib.error:
            raise RulesError("the save is damaged: it does not unpack") from None
        size += len(parts[-1])
        if size > LARGEST_SAVE:
            raise too_large
        if not member.eof:
            raise RulesError("the save is cut short")
        packed = member.unused_data
    return b"".join(parts)
