"""The lines of a text file, however an editor or a shell saved it.

A wide encoding, UTF-16 or UTF-32, takes several bytes for an ASCII character, and is known from the
file's first bytes. Any other file is narrow, and each of its lines is UTF-8 or Windows-1252.
"""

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
    """Each line as soon as it arrives. A line much over `longest` characters loses its end."""
    first_chunk = _first_chunk(stream)
    wide_encoding = _wide_encoding(first_chunk)
    # Latin-1 keeps narrow text as bytes until each whole line can be judged.
    encoding = wide_encoding or "latin-1"
    if _is_binary(first_chunk[:BYTES_JUDGED].decode(encoding, "replace")):
        raise OptionError(f"{quote(getattr(stream, 'name', 'This'))} is a binary file, not text.")
    for line in _split_lines(first_chunk, stream, encoding, longest):
        yield _finish_line(line, wide_encoding)


def _split_lines(
    chunk: bytes, stream: BufferedIOBase, encoding: str, longest: int
) -> Iterator[str]:
    """The lines in this first chunk and the rest of the stream, whichever line ends they have."""
    decoder = codecs.getincrementaldecoder(encoding)("replace")
    line = ""  # The line so far, whose end has not yet come.
    ended_in_return = False
    while chunk:
        if text := decoder.decode(chunk):
            # A Windows line end may be split between two chunks, and must not count twice.
            unread = text.removeprefix("\n") if ended_in_return else text
            ended_in_return = text.endswith("\r")
            rest_of_line, *new_lines = re.split("\r\n?|\n", unread)
            if len(line) <= longest:
                line += rest_of_line
            for new_line in new_lines:
                yield line
                line = new_line
        chunk = stream.read1()
    line += decoder.decode(b"", final=True)
    if line:
        yield line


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
    """Whether a file that begins so has too many control characters to be text."""
    strays_allowed = 3 + len(head) / 30  # A few, and one in thirty.
    return len(re.findall(_CONTROL_CHARACTER, head)) > strays_allowed


def _wide_encoding(head: bytes) -> str | None:
    """The name of the encoding, if it takes more than one byte for an ASCII character."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, UTF-16 shows in its zeros: each ASCII character has one, before or after it.
    has_many_zeros = head.count(0) > len(head) / 8
    if 0 in head[:LONGEST_MARK] and has_many_zeros:
        zero_comes_second = head.index(0) % 2 == 1
        return "utf-16-le" if zero_comes_second else "utf-16-be"
    return None


def _finish_line(line: str, wide_encoding: str | None) -> str:
    """The line in its true encoding, without a byte order mark or a terminal's colour codes."""
    if not wide_encoding:
        raw = line.encode("latin-1")
        try:
            line = raw.decode("utf-8")
        except UnicodeDecodeError:
            line = raw.decode("cp1252", "replace")
    return re.sub(_COLOUR_CODE, "", line.removeprefix("\ufeff"))
