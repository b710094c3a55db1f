"""A summary's own lines, out of the forum post or the mail that carried them."""

from __future__ import annotations

import html
import re
from collections.abc import Iterator
from itertools import pairwise

from battlecalc.errors import RulesError
from battlecalc.text import clean

LONGEST_LINE = 5_000
WRAPS_FROM = 55
"""No mail program breaks a shorter line."""

SIDE = re.compile(r"(.{1,80}?) (attack|defend|loiter and taunt)(?: with\b|;|$)")
_OPENING = re.compile(
    r"Round: ?\d|.{1,40} - [^\d]{1,60}$|Combat Hit Differential|TripleA |Game History|Battle in|"
    r"Air Battle|Strategic bombing|Bombing raid|Kamikaze|Units damaged|Casualties for|EDIT|"
    r"\. Battle score|(?:Attackers|Defenders) Fire|AA (?:guns )?fire|\d+ [^\W\d]|"
    r"[^\d]{1,80}? (?:roll|win|take|launches|scrambles|creates|attacks|reach)\b"
)
_DANGLING = re.compile(r"(?:[,;:]|\b(?:and|with|in|for|the|by|from|to|owned|out|of))$")
_VERB = re.compile(r" (?:lost in|moved from|retreated|submerged|killed by|transformed|placed)\b")


def lines_of(text: str) -> Iterator[str]:
    """Each line whole again, since half an army must not pass for all of it."""
    held, width = "", 0
    for line, length in _plain_lines(text):
        if held and len(held) < LONGEST_LINE and _goes_on(held, width, line):
            held += " " + line
        else:
            yield from filter(None, [held])
            held = line
        width = length
    yield from filter(None, [held])


def _goes_on(held: str, width: int, line: str) -> bool:
    """`width` is that of the last piece of `held`, as it was posted."""
    if line.startswith(("Battle in", "Casualties for", "Units damaged")):
        return False
    anew = bool(SIDE.match(line) or _OPENING.match(line))
    if held.startswith("Battle in"):
        return held == "Battle in" or not (anew or line.endswith((".", "!")))
    if " roll " in held or " fire in " in held:
        whole = re.search(r": ?(?:none|[\d,]*\d|\d+/\d+ hits(?:, .*(?:hits|=[\d.,]+))?)$", held)
        return not whole and (not anew or line[0].isdigit())
    if re.match(r"[^\d]{1,80}? win\b|\. Battle score", held):
        return not re.search(r"attacker is -?\d+$", held) and not SIDE.match(line)
    is_list = SIDE.match(held) or re.match(r"Casualties for|Units damaged|\d+ ", held)
    if not is_list:
        return held.startswith("TripleA ") and not anew and width >= WRAPS_FROM
    if held[0].isdigit() and not _VERB.search(held):
        return not SIDE.match(line) and (not anew or line[0].isdigit())
    if _DANGLING.search(held) or (held[-1].isdigit() and not held[0].isdigit()):
        return True
    return not anew and (width >= WRAPS_FROM or bool(re.match("(?:and|with|owned) ", line)))


def _plain_lines(text: str) -> Iterator[tuple[str, int]]:
    """Each line without its markup, and its length with it."""
    if re.search(r"(?im)^content-transfer-encoding: *(?:quoted-printable|base64)", text[:100_000]):
        text = _body(text)
    if re.search(r"(?i)<(?:br|pre|html|p|div)\b", text):
        text = re.sub(r"(?i)<(?:br|/?p|/?pre|/?div|/li)\b[^<>]{0,200}>", "\n", text)
        text = re.sub(r"<[^<>]{0,500}>", "", text)
    lines = clean(html.unescape(re.sub(r"&#(\d{9,})", "", text))).split("\n")
    if max(map(len, lines)) > LONGEST_LINE:
        raise RulesError(f"a line is over the limit of {LONGEST_LINE:,} characters")
    for posted, following in pairwise([*lines, ""]):
        # A forum's quotes, bullets and headings, and Markdown's escapes.
        line = re.sub(r"\\(?=\W|_)|\*\*|`|\[/?(?:code|quote|b)\]", "", posted)
        line = re.sub(r"^(?:[ >#*]|-(?!\d))*", "", line)
        next_word = following.lstrip(" >").partition(" ")[0]
        if line := " ".join(line.split()):
            # A blank line ends a paragraph, so nothing was wrapped there.
            yield line, len(posted) + len(next_word) if next_word else 0


def _body(mail: str) -> str:
    from email import message_from_string

    parts = [p for p in message_from_string(mail).walk() if p.get_content_maintype() == "text"]
    body = parts[0].get_payload(decode=True) if parts else b""
    return body.decode("utf-8", "replace") if isinstance(body, bytes) else mail
