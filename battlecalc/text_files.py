"""The lines of a text file, however an editor or a shell saved it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from io import BufferedIOBase

from battlecalc.errors import OptionError
from battlecalc.text import LONGEST_LINE, quote

LONGEST_MARK = 4
"""The bytes of the longest byte order mark, which is that of UTF-32."""

BYTES_JUDGED = 4096
"""So much of a file's beginning decides whether it is text."""

_CONTROL_CHARACTER = "[\0-\6\x0e-\x1a\x1c-\x1f\ufffd]"
_COLOUR_CODE = r"\x1b\[[0-9;:?]{0,60}[A-Za-z]"


def read_lines(stream: BufferedIOBase, longest: int = LONGEST_LINE) -> Iterator[str]:
    """Each line as soon as it arrives, from UTF-8, UTF-16 or Windows-1252 with any line ends."""
    chunk = _first_chunk(stream)
    wide_encoding = _wide_encoding(chunk)
    # Latin-1 keeps narrow text as bytes until each whole line can be judged.
    encoding = wide_encoding or "latin-1"
    if _is_binary(chunk[:BYTES_JUDGED].decode(encoding, "replace")):
        raise OptionError(f"{quote(getattr(stream, 'name', 'This'))} is a binary file, not text.")

    decoder = codecs.getincrementaldecoder(encoding)("replace")
    line = ""
    ended_in_return = False
    while chunk:
        if text := decoder.decode(chunk):
            # A Windows line end may be split between two chunks.
            unread = text.removeprefix("\n") if ended_in_return else text
            ended_in_return = text.endswith("\r")
            rest_of_line, *new_lines = re.split("\r\n?|\n", unread)
            if len(line) <= longest:
                line += rest_of_line
            for new_line in new_lines:
                yield _finished(line, wide_encoding)
                line = new_line
        chunk = stream.read1()
    line += decoder.decode(b"", final=True)
    if line:
        yield _finished(line, wide_encoding)


def _first_chunk(stream: BufferedIOBase) -> bytes:
    """Read enough to tell the encoding, but wait for no more once a line is complete."""
    chunk = b""
    while len(chunk) < LONGEST_MARK and b"\n" not in chunk:
        more = stream.read1()
        if not more:
            break
        chunk += more
    return chunk


def _is_binary(head: str) -> bool:
    """Text may have a stray control character, but not one in thirty."""
    return len(re.findall(_CONTROL_CHARACTER, head)) > 3 + len(head) / 30


def _wide_encoding(head: bytes) -> str | None:
    """The name of the encoding, if it takes more than one byte for an ASCII character."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, UTF-16 shows in its zeros: each ASCII character has one, before or after it.
    has_many_zeros = head.count(0) > len(head) / 8
    if 0 in head[:LONGEST_MARK] and has_many_zeros:
        return "utf-16-le" if head.index(0) % 2 else "utf-16-be"
    return None


def _finished(line: str, wide_encoding: str | None) -> str:
    """The line in its true encoding, without a byte order mark or a terminal's colour codes."""
    if not wide_encoding:
        raw = line.encode("latin-1")
        try:
            line = raw.decode("utf-8")
        except UnicodeDecodeError:
            line = raw.decode("cp1252", "replace")
    return re.sub(_COLOUR_CODE, "", line.removeprefix("\ufeff"))
