"""Text as people type, paste and save it."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from io import BufferedIOBase

from battlecalc.errors import LimitError, OptionError

LONGEST_TEXT = 100_000
"""Of an army, an option's value, or a line of a turn."""

LONGEST_LINE = 200_000
"""Of any text file. The rest of a longer line is skipped unread."""

LONGEST_MESSAGE = 600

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


def without_colours(text: str) -> str:
    """Text that was copied from a terminal, less its escape codes."""
    return re.sub(r"\x1b\[[0-9;:?]{0,60}[A-Za-z]", "", text) if "\x1b" in text else text


def squash(name: str) -> str:
    """A name without its case, spaces, hyphens and underscores, for comparing."""
    return re.sub(r"[\s_-]", "", clean(name).lower())


def printable(text: str) -> str:
    """The text with every character that could steer a terminal spelt out."""
    return "".join([each if each.isprintable() else ascii(each)[1:-1] for each in text])


def quote(text: object) -> str:
    """A user's text, for a message."""
    # Python refuses to spell an integer of thousands of digits.
    shown = "a huge number" if isinstance(text, int) and abs(text) > 10**100 else str(text)
    shown = printable(shown[:61])
    return f"'{shown if len(shown) <= 60 else shown[:57] + '...'}'"


def brief(message: str) -> str:
    """A message that may repeat any amount of input, as a library's does, cut down to size."""
    message = re.sub(r"(\S{80})\S{41,}?(\S{40})(?!\S)", r"\1...\2", message[: 2 * LONGEST_LINE])
    if len(message) > LONGEST_MESSAGE:
        message = f"{message[:120]}...{message[-80:]}"
    return printable(message)


def check_length(text: str, what: str) -> None:
    if len(text) > LONGEST_TEXT:
        raise LimitError(f"{what} is over the limit of {LONGEST_TEXT:,} characters.")


def listing(words: Iterable[str], last: str = "and") -> str:
    *most, final = words
    return f"{', '.join(most)} {last} {final}" if most else final


def the(player: str) -> str:
    """A player's name in a sentence: `the Germans` and `the French`, but `France`."""
    is_a_people = player.lower().endswith(("s", "ish", "ese", "ch"))
    return f"the {player}" if is_a_people else player


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def suggest(
    word: str, names: Iterable[str], otherwise: str = "", shown: Mapping[str, str] = {}
) -> str:
    """A sentence that offers the nearest names. It is for the user to pick one."""
    from difflib import SequenceMatcher

    def likeness(name: str) -> float:
        """Slips are rarer at the start of a word."""
        same_start = sum(word[:length] == name[:length] for length in (1, 2, 3))
        return SequenceMatcher(None, word[:60], name[:60]).ratio() + 0.03 * same_start

    # A map may have thousands of names, and most are of quite another length.
    scores = {name: likeness(name) for name in names if len(name) <= 3 * len(word) + 3}
    least = max([0.62, *(score - 0.12 for score in scores.values())])
    near = sorted((name for name in scores if scores[name] >= least), key=lambda n: -scores[n])[:3]
    near = [shown.get(name, name) for name in near]
    return f"Did you mean {listing(map(quote, near), 'or')}?" if near else otherwise


def unknown(kind: str, word: str, names: Sequence[str]) -> str:
    """The message for a word that is not among a few choices."""
    hint = suggest(word.lower(), names)
    return f"Unknown {kind} {quote(word)}. {hint}{' ' * bool(hint)}Choose from {', '.join(names)}."


def read_lines(stream: BufferedIOBase, longest: int = LONGEST_LINE) -> Iterator[str]:
    """Each line as soon as it arrives, from UTF-8, UTF-16 or Windows-1252 with any line ends."""
    chunk = b""
    while len(chunk) < 4 and b"\n" not in chunk and (more := stream.read1()):
        chunk += more
    wide = _wide_encoding(chunk)
    if _is_binary(chunk[:4096].decode(wide or "latin-1", "replace")):
        raise OptionError(f"{quote(getattr(stream, 'name', 'This'))} is a binary file, not text.")
    # Latin-1 keeps narrow text as bytes until each whole line can be judged.
    decoder = codecs.getincrementaldecoder(wide or "latin-1")("replace")
    line, after_return = "", False
    while chunk:
        if text := decoder.decode(chunk):
            first, *others = re.split("\r\n?|\n", text.removeprefix("\n") if after_return else text)
            *whole, line = line + first if len(line) <= longest else line, *others
            after_return = text.endswith("\r")
            yield from (_decoded(each, wide) for each in whole)
        chunk = stream.read1()
    if line := line + decoder.decode(b"", final=True):
        yield _decoded(line, wide)


def _is_binary(head: str) -> bool:
    """Text may have a stray control character, but not one in thirty."""
    return len(re.findall("[\0-\6\x0e-\x1a\x1c-\x1f\ufffd]", head)) > 3 + len(head) / 30


def _wide_encoding(head: bytes) -> str | None:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if 0 in head[:4] and 8 * head.count(0) > len(head):
        return "utf-16-le" if head.index(0) % 2 else "utf-16-be"
    return None


def _decoded(line: str, wide: str | None) -> str:
    if not wide:
        try:
            line = line.encode("latin-1").decode("utf-8")
        except UnicodeDecodeError:
            line = line.encode("latin-1").decode("cp1252", "replace")
    return without_colours(line.removeprefix("\ufeff"))
