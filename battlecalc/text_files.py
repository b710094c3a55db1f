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
"""The number of bytes, at a file's beginning, that decide whether it is text."""

_CONTROL_CHARACTER = "[\0-\6\x0e-\x1a\x1c-\x1f\ufffd]"
_COLOUR_CODE = r"\x1b\[[0-9;:?]{0,60}[A-Za-z]"


def read_lines(stream: BufferedIOBase, longest: int = LONGEST_LINE) -> Iterator[str]:
    """Each line as soon as it arrives. A line much over `longest` characters loses its end."""
    first_chunk = _first_chunk(stream)
    wide_encoding = _wide_encoding(first_chunk)
    # Latin-1 makes each byte one character. So narrow text can be split into lines first, and
    # `_finish_line` can then get each line's bytes back and find their true encoding.
    encoding = wide_encoding or "latin-1"
    if _is_binary(first_chunk[:BYTES_JUDGED].decode(encoding, "replace")):
        raise OptionError(f"{quote(getattr(stream, 'name', 'This'))} is a binary file, not text.")
    for line in _split_lines(first_chunk, stream, encoding, longest):
        yield _finish_line(line, wide_encoding)


def _split_lines(
    first_chunk: bytes, stream: BufferedIOBase, encoding: str, longest: int
) -> Iterator[str]:
    """The lines in this first chunk and the rest of the stream, whichever line ends they have."""
    unfinished_line = ""
    for text in _decoded_chunks(first_chunk, stream, encoding):
        rest_of_line, *later_lines = re.split("\r\n?|\n", text)
        if len(unfinished_line) <= longest:  # A longer line stops growing.
            unfinished_line += rest_of_line
        # A line end came before each later line, and finished the line before it.
        for next_line in later_lines:
            yield unfinished_line
            unfinished_line = next_line
    if unfinished_line:
        yield unfinished_line


def _decoded_chunks(first_chunk: bytes, stream: BufferedIOBase, encoding: str) -> Iterator[str]:
    """The text of the first chunk, and then that of each further chunk as it arrives."""
    decoder = codecs.getincrementaldecoder(encoding)(errors="replace")
    chunk = first_chunk
    previous_text = ""
    while chunk:
        if text := decoder.decode(chunk):
            # Windows's "\r\n" may be split between two chunks, and must not end two lines.
            yield text.removeprefix("\n") if previous_text.endswith("\r") else text
            previous_text = text
        chunk = stream.read1()
    yield decoder.decode(b"", final=True)  # Any bytes of an unfinished character.


def _first_chunk(stream: BufferedIOBase) -> bytes:
    """Read enough bytes to hold a byte order mark, or fewer if they already end a line.

    Whoever feeds a pipe may send nothing more until that line is answered.
    """
    chunk = b""
    while len(chunk) < LONGEST_MARK and b"\n" not in chunk:
        more = stream.read1()
        if not more:
            break
        chunk += more
    return chunk


def _is_binary(head: str) -> bool:
    """Whether the file that begins with `head` has too many control characters to be text."""
    strays_allowed = 3 + len(head) / 30  # A few, and one in thirty.
    return len(re.findall(_CONTROL_CHARACTER, head)) > strays_allowed


def _wide_encoding(head: bytes) -> str | None:
    """The name of the encoding, if it takes more than one byte for an ASCII character."""
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    # With no mark, UTF-16 shows in its zeros: each ASCII character has one, before or after it.
    has_early_zero = 0 in head[:LONGEST_MARK]
    has_many_zeros = head.count(0) > len(head) / 8  # Pure ASCII would make half the bytes zero.
    if has_early_zero and has_many_zeros:
        zero_comes_second = head.index(0) % 2 == 1
        return "utf-16-le" if zero_comes_second else "utf-16-be"
    return None


def _finish_line(line: str, wide_encoding: str | None) -> str:
    """The line in its true encoding, without a byte order mark or a terminal's colour codes."""
    if not wide_encoding:
        raw = line.encode("latin-1")  # The bytes as they were in the file.
        try:
            line = raw.decode("utf-8")
        except UnicodeDecodeError:
            line = raw.decode("cp1252", "replace")
    return re.sub(_COLOUR_CODE, "", line.removeprefix("\ufeff"))
