"""Text as people type, paste and save it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator, Sequence
from io import BufferedIOBase

from battlecalc.errors import LimitError

LONGEST_LINE = 1_000_000

_PLAIN_FORMS = {
    " ": "\t\xa0\u1680\u2000\u2001\u2002\u2003\u2004\u2005\u2006\u2007\u2008\u2009\u200a\u202f"
    "\u205f\u3000",
    "": "\xad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff",
    "\n": "\r\v\f\x85\u2028\u2029",
    '"': "“”„‟«»″",
    "'": "‘’‚‛′",
    "-": "‐‑‒–—−",
    "*": "×✕✖",
}
_CLEAN = {ord(odd): plain for plain, odds in _PLAIN_FORMS.items() for odd in odds}


def clean(text: str) -> str:
    """Undo what a mail client or a word processor does to text."""
    return text.translate(_CLEAN)


def squash(name: str) -> str:
    """A name without its case, spaces, hyphens and underscores, for comparing."""
    return re.sub(r"[\s_-]", "", clean(name).lower())


def printable(text: str) -> str:
    """The text with every character that could steer a terminal spelt out."""
    return "".join([each if each.isprintable() else ascii(each)[1:-1] for each in text])


def quote(text: object) -> str:
    """A user's text, for a message."""
    shown = str(text)
    return f"'{printable(shown if len(shown) <= 60 else shown[:57] + '...')}'"


def listing(words: Iterable[str], last: str = "and") -> str:
    *most, final = words
    return f"{', '.join(most)} {last} {final}" if most else final


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def suggest(word: str, names: Iterable[str], otherwise: str = "") -> str:
    """A sentence that offers the nearest names. It is for the user to pick one."""
    from difflib import SequenceMatcher

    def likeness(name: str) -> float:
        """Slips are rarer at the start of a word."""
        same_start = sum(word[:length] == name[:length] for length in (1, 2, 3))
        return SequenceMatcher(None, word[:60], name).ratio() + 0.03 * same_start

    scores = {name: likeness(name) for name in names}
    least = max([0.62, *(score - 0.12 for score in scores.values())])
    near = sorted((name for name in scores if scores[name] >= least), key=lambda n: -scores[n])[:3]
    return f"Did you mean {listing(map(quote, near), 'or')}?" if near else otherwise


def unknown(kind: str, word: str, names: Sequence[str]) -> str:
    """The message for a word that is not among a few choices."""
    hint = suggest(word.lower(), names)
    return f"Unknown {kind} {quote(word)}. {hint}{' ' * bool(hint)}Choose from {', '.join(names)}."


def read_lines(stream: BufferedIOBase) -> Iterator[str]:
    """Each line as soon as it arrives, from UTF-8, UTF-16 or Windows-1252 with any line ends."""
    chunk = b""
    while len(chunk) < 4 and b"\n" not in chunk and (more := stream.read1()):
        chunk += more
    wide = _wide_encoding(chunk)
    # Latin-1 keeps narrow text as bytes until each whole line can be judged.
    decoder = codecs.getincrementaldecoder(wide or "latin-1")("replace")
    line, after_return = "", False
    while chunk:
        if text := decoder.decode(chunk):
            *whole, line = re.split("\r\n?|\n", line + text.removeprefix("\n" * after_return))
            after_return = text.endswith("\r")
            yield from (_decoded(each, wide) for each in whole)
        if len(line) > LONGEST_LINE:
            raise LimitError(f"A line is over the limit of {LONGEST_LINE:,} characters.")
        chunk = stream.read1()
    if line := line + decoder.decode(b"", final=True):
        yield _decoded(line, wide)


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in head[:4]:
        return "utf-16-le" if head.index(0) % 2 else "utf-16-be"
    return None


def _decoded(line: str, wide: str | None) -> str:
    if not wide:
        try:
            line = line.encode("latin-1").decode("utf-8")
        except UnicodeDecodeError:
            line = line.encode("latin-1").decode("cp1252", "replace")
    return line.removeprefix("\ufeff")
