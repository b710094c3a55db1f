"""From a save's bytes to the game that it holds."""

from __future__ import annotations

import re
import zlib
from typing import IO

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea.game import Game
from battlecalc.games.aa.triplea.saves.containers import Missing, Stored, field, kind_of
from battlecalc.games.aa.triplea.saves.fields import read_game
from battlecalc.games.aa.triplea.saves.stream import read_stream

LARGEST_SAVE = 50_000_000
"""The limit in bytes once it is unpacked, which keeps a faulty file from filling memory."""
MOST_GZIP_MEMBERS = 1_000
"""A save is one member, but a file may have several end to end. Empty ones must not take long."""
GZIP_MARK = b"\x1f\x8b"
GZIP_FORMAT = 16 + zlib.MAX_WBITS

KNOWN_ENGINES = (1, 9), (2, 0), (2, 5), (2, 6), (2, 7)
FIRST_DATED = 2026
"""From this year on, an engine's version begins with its year."""


def read_save(file: IO[bytes], head: bytes = b"") -> Game:
    """The game in a save. `head` is whatever has already been read of the file."""
    top = read_stream(_unpacked(head + file.read(LARGEST_SAVE + 1)))
    # A save is the engine's version, the game's data, the state of each phase, and an end mark.
    data = next((item for item in top[:3] if kind_of(item) == "GameData"), None)
    if data is None:
        raise RulesError("it is a Java stream, but no TripleA save")
    if "<EndDelegateList>" not in top[-3:]:
        raise RulesError("the save is cut short")
    engine = _engine(top[0])
    version = tuple(map(int, re.findall("[0-9]{1,9}", engine)[:3]))
    try:
        # An engine that was built from its source calls itself 0.0.
        game = read_game(data, top, version if any(version) else (FIRST_DATED,))
    except Missing as missing:
        raise RulesError(f"cannot find {missing} in this save of engine {engine}") from None
    if version[:2] in KNOWN_ENGINES or version[:1] >= (FIRST_DATED,):
        return game
    note = (
        f"This save is of engine {engine}, which is unknown here; it is read as the "
        "nearest known one would be."
    )
    return game._replace(notes=[note])


def _engine(header: Stored) -> str:
    """The engine's version. A save begins with it as text, or as an object with its parts."""
    text = header if isinstance(header, str) else field(header, "versionString", default=None)
    if not isinstance(text, str):
        text = ".".join([str(field(header, part, default="?"))[:9] for part in ("major", "minor")])
    return text[:40]


def _unpacked(packed: bytes) -> bytes:
    too_large = RulesError(f"the save is over the limit of {LARGEST_SAVE // 10**6} MB unpacked")
    if not packed:
        raise RulesError("the file is empty")
    if len(packed) > LARGEST_SAVE:
        raise too_large
    if not packed.startswith(GZIP_MARK):
        return packed
    parts: list[bytes] = []
    size = 0
    while packed.startswith(GZIP_MARK) and len(parts) < MOST_GZIP_MEMBERS:
        member = zlib.decompressobj(wbits=GZIP_FORMAT)
        try:
            parts.append(member.decompress(packed, LARGEST_SAVE + 1 - size))
        except zlib.error:
            raise RulesError("the save is damaged: it does not unpack") from None
        size += len(parts[-1])
        if size > LARGEST_SAVE:
            raise too_large
        if not member.eof:
            raise RulesError("the save is cut short")
        packed = member.unused_data
    return b"".join(parts)
