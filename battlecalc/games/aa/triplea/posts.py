"""A summary's own lines, out of the forum post or the mail that carried them."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import pairwise

from battlecalc.errors import RulesError
from battlecalc.text import clean

LONGEST_LINE = 5_000
"""No real line is so long, and the patterns here would be slow on a longer one."""
MAIL_HEADERS = 100_000
"""A mail's headers are looked for in this many characters at its start."""
WRAPS_FROM = 55
"""No mail program breaks a shorter line."""

SIDE = re.compile(r"(.{1,80}?) (attack|defend|loiter and taunt)(?: with\b|;|$)")
"""The start of the line that lists one side's units."""
_OPENING = re.compile(
    r"Round: ?\d|.{1,40} - [^\d]{1,60}$|Combat Hit Differential|TripleA |Game History|Battle in|"
    r"Air Battle|Strategic bombing|Bombing raid|Kamikaze|Units damaged|Casualties for|EDIT|"
    r"\. Battle score|(?:Attackers|Defenders) Fire|AA (?:guns )?fire|\d+ [^\W\d]|"
    r"[^\d]{1,80}? (?:roll|win|take|launches|scrambles|creates|attacks|reach)\b"
)
"""The ways in which the other lines of a summary begin."""
_ROLL_END = re.compile(r": ?(?:none|[\d,]*\d|\d+/\d+ hits(?:, .*(?:hits|=[\d.,]+))?)$")
"""The end of a line about dice: the faces, or the hits and those expected."""
_DANGLING = re.compile(r"(?:[,;:]|\b(?:and|with|in|for|the|by|from|to|owned|out|of))$")
"""An ending with which no whole line ends."""
_VERB = re.compile(r" (?:lost in|moved from|retreated|submerged|killed by|transformed|placed)\b")


def lines_of(text: str) -> Iterator[str]:
    """Each line of the summary, joined up again where a mail or a forum has wrapped it.

    A list of units that was left in two would have half an army pass for all of it.
    """
    held = ""
    was_full = False
    for line, is_full in _plain_lines(text):
        if held and len(held) < LONGEST_LINE and _continues(held, line, was_full):
            held += " " + line
        else:
            if held:
                yield held
            held = line
        was_full = is_full
    if held:
        yield held


def _continues(held: str, line: str, was_full: bool) -> bool:
    """Whether the line is more of the one before it, `held`. Each kind of line ends in its own way.

    `was_full` says whether `held` was posted long enough that it may have been wrapped.
    """
    if line.startswith(("Battle in", "Casualties for", "Units damaged")):
        return False
    looks_new = bool(SIDE.match(line) or _OPENING.match(line))

    if held.startswith("Battle in"):
        # The rest of a place's name is neither another line of the summary nor a poster's sentence.
        return held == "Battle in" or not (looks_new or line.endswith((".", "!")))
    if " roll " in held or " fire in " in held:
        # A roll goes on until its result, which may come to stand at the start of a line.
        return not _ROLL_END.search(held) and (not looks_new or line[0].isdigit())
    if re.match(r"[^\d]{1,80}? win\b|\. Battle score", held):
        # A battle's result goes on until its score.
        return not re.search(r"attacker is -?\d+$", held) and not SIDE.match(line)
    if SIDE.match(held) or re.match(r"Casualties for|Units damaged|\d+ ", held):
        return _continues_units(held, line, was_full, looks_new)
    is_heading = held.startswith("TripleA ")
    return is_heading and was_full and not looks_new


def _continues_units(held: str, line: str, was_full: bool, looks_new: bool) -> bool:
    """Whether `line` is more of `held`, a line that lists units.

    `was_full` says that `held` was long enough to be wrapped, and `looks_new` that `line` begins
    as the lines of a summary do.
    """
    # A whole line that starts with a count has a verb: "2 infantry ... lost in France".
    starts_with_a_count = held[0].isdigit()
    if starts_with_a_count and not _VERB.search(held):
        if SIDE.match(line):
            return False
        # A count may begin a new line, but here it is the next item of the unfinished list.
        return line[0].isdigit() or not looks_new

    # "Germans attack with 3" and "Germans attack with 3 infantry and" were cut in the middle.
    # A line that starts with a count may end in a number too, as in "lost in Sea Zone 5".
    ends_with_a_count = held[-1].isdigit() and not starts_with_a_count
    if ends_with_a_count or _DANGLING.search(held):
        return True

    # The held line could be whole, so only the next line's start and the wrapping can tell.
    if looks_new:
        return False
    return was_full or line.startswith(("and ", "with ", "owned "))


def _plain_lines(text: str) -> Iterator[tuple[str, bool]]:
    """Each line without its markup, and whether it was posted too full to take the next word."""
    lines = _as_plain_text(text).split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise RulesError(f"a line is over the limit of {LONGEST_LINE:,} characters")
    for posted, following in pairwise([*lines, ""]):
        line = _without_markup(posted)
        if line:
            # A blank line ends a paragraph, so nothing was wrapped there.
            next_word = following.lstrip(" >").partition(" ")[0]
            is_full = bool(next_word) and len(posted) + len(next_word) >= WRAPS_FROM
            yield line, is_full


def _as_plain_text(text: str) -> str:
    """The text without a mail's encoding, or a web page's tags."""
    encoding_header = r"(?im)^content-transfer-encoding: *(?:quoted-printable|base64)"
    if re.search(encoding_header, text[:MAIL_HEADERS]):
        text = _body(text)
    # In a web page, the tags that end a line become line breaks, and the rest are dropped.
    if re.search(r"(?i)<(?:br|pre|html|p|div)\b", text):
        text = re.sub(r"(?i)<(?:br|/?p|/?pre|/?div|/li)\b[^<>]{0,200}>", "\n", text)
        text = re.sub(r"<[^<>]{0,500}>", "", text)
    text = re.sub(r"&#(\d{9,})", "", text)  # No character has so long a number.
    return clean(html.unescape(text))


def _without_markup(line: str) -> str:
    """The line without Markdown's escapes and bold, BBCode, or a quote's or bullet's marks."""
    line = re.sub(r"\\(?=\W|_)|\*\*|`|\[/?(?:code|quote|b)\]", "", line)
    line = re.sub(r"^(?:[ >#*]|-(?!\d))*", "", line)  # A dash before a digit is a minus sign.
    return " ".join(line.split())


def _body(mail: str) -> str:
    """The first part of a mail that is text, decoded."""
    from email import message_from_string

    message = message_from_string(mail)
    parts = [part for part in message.walk() if part.get_content_maintype() == "text"]
    body = parts[0].get_payload(decode=True) if parts else b""
    return body.decode("utf-8", "replace") if isinstance(body, bytes) else mail
