"""A summary's own lines, out of the forum post or the mail that carried them.

A *summary* is TripleA's report of a turn, with lines such as `Battle in France` and `Germans attack
with 3 infantry`. A mail or a forum may have *wrapped* a long line, by breaking it in two.
"""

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
NARROWEST_WRAP = 55
"""No mail program breaks a shorter line."""

SIDE_LINE = re.compile(r"(.{1,80}?) (attack|defend|loiter and taunt)(?: with\b|;|$)")
"""The start of the line that lists one side's units."""
_OTHER_LINE_START = re.compile(
    r"Round: ?\d|.{1,40} - [^\d]{1,60}$|Combat Hit Differential|TripleA |Game History|Battle in|"
    r"Air Battle|Strategic bombing|Bombing raid|Kamikaze|Units damaged|Casualties for|EDIT|"
    r"\. Battle score|(?:Attackers|Defenders) Fire|AA (?:guns )?fire|\d+ [^\W\d]|"
    r"[^\d]{1,80}? (?:roll|win|take|launches|scrambles|creates|attacks|reach)\b"
)
"""The ways in which the other lines of a summary begin."""
_ROLL_END = re.compile(r": ?(?:none|[\d,]*\d|\d+/\d+ hits(?:, .*(?:hits|=[\d.,]+))?)$")
"""The end of a line about dice: the faces, or the hits and those expected."""
_UNFINISHED_END = re.compile(r"(?:[,;:]|\b(?:and|with|in|for|the|by|from|to|owned|out|of))$")
"""An ending with which no whole line ends."""
_VERB = re.compile(r" (?:lost in|moved from|retreated|submerged|killed by|transformed|placed)\b")


def lines_of(text: str) -> Iterator[str]:
    """Each line of the summary, joined up again where a mail or a forum has wrapped it.

    Otherwise the first half of a wrapped list of units would be taken for the whole army.
    """
    earlier = ""  # The line so far, which is kept back until the next is seen not to continue it.
    was_full = False  # Whether its last piece was long enough to have been wrapped.
    for line, is_full in _plain_lines(text):
        if earlier and len(earlier) < LONGEST_LINE and _continues(earlier, line, was_full):
            earlier += " " + line
        else:
            if earlier:
                yield earlier
            earlier = line
        was_full = is_full
    if earlier:
        yield earlier


def _continues(earlier: str, line: str, was_full: bool) -> bool:
    """Whether `line` is the rest of `earlier`. Each kind of line ends in its own way.

    `was_full` says whether `earlier` was posted long enough that it may have been wrapped.
    """
    if line.startswith(("Battle in", "Casualties for", "Units damaged")):
        return False  # These words always begin a line of their own.
    looks_new = bool(SIDE_LINE.match(line) or _OTHER_LINE_START.match(line))

    if earlier.startswith("Battle in"):
        # The place's name is yet to come, or may go on in the next line.
        if earlier == "Battle in":
            return True
        is_posters_comment = line.endswith((".", "!"))
        return not (looks_new or is_posters_comment)
    if " roll " in earlier or " fire in " in earlier:
        # A roll goes on until its result, such as "2/5 hits", which can look like a new line.
        if _ROLL_END.search(earlier):
            return False
        return line[0].isdigit() or not looks_new
    if re.match(r"[^\d]{1,80}? win\b|\. Battle score", earlier):
        # A battle's result goes on until its score.
        has_its_score = re.search(r"attacker is -?\d+$", earlier)
        return not has_its_score and not SIDE_LINE.match(line)
    lists_losses_or_moves = re.match(r"Casualties for|Units damaged|\d+ ", earlier)
    if lists_losses_or_moves or SIDE_LINE.match(earlier):
        return _continues_units(earlier, line, was_full, looks_new)
    # Of the other lines, only the summary's heading is joined up, as it has the game's name.
    is_heading = earlier.startswith("TripleA ")
    return is_heading and was_full and not looks_new


def _continues_units(earlier: str, line: str, was_full: bool, looks_new: bool) -> bool:
    """Whether `line` is more of `earlier`, a line that lists units.

    `was_full` says that `earlier` was long enough to be wrapped, and `looks_new` that `line` begins
    as the lines of a summary do.
    """
    # A whole line that starts with a count has a verb: "2 infantry ... lost in France".
    starts_with_a_count = earlier[0].isdigit()
    if starts_with_a_count and not _VERB.search(earlier):
        if SIDE_LINE.match(line):
            return False
        # A count may begin a new line, but here it is the next item of the unfinished list.
        return line[0].isdigit() or not looks_new

    # "Germans attack with 3" and "Germans attack with 3 infantry and" were cut in the middle.
    # A line that starts with a count may end in a number too, as in "lost in Sea Zone 5".
    ends_with_a_count = earlier[-1].isdigit() and not starts_with_a_count
    if ends_with_a_count or _UNFINISHED_END.search(earlier):
        return True

    # The earlier line could be whole, so only the next line's start and the wrapping can tell.
    if looks_new:
        return False
    return was_full or line.startswith(("and ", "with ", "owned "))


def _plain_lines(text: str) -> Iterator[tuple[str, bool]]:
    """Each line without its markup, and whether it is *full*, and so may have been wrapped.

    A line is full if the first word of the next line might not have fitted on it.
    """
    lines = _as_plain_text(text).split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise RulesError(f"a line is over the limit of {LONGEST_LINE:,} characters")
    for posted, following in pairwise([*lines, ""]):
        line = _without_markup(posted)
        if line:
            next_word = following.lstrip(" >").partition(" ")[0]  # A mail quotes with ">".
            # With no next word, a paragraph ends here, so nothing was wrapped.
            is_full = bool(next_word) and len(posted) + len(next_word) >= NARROWEST_WRAP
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
    text = re.sub(r"&#(\d{9,})", "", text)  # An entity with so long a code is no character.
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
