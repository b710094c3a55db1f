"""Text as people type and paste it, and the small pieces of our own sentences."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence

from battlecalc.errors import LimitError

LONGEST_TEXT = 100_000
"""The most characters in an army, an option's value, or a line of a turn."""

LONGEST_LINE = 200_000
"""The most characters in a line of any text file. The rest of a longer line is skipped unread."""

LONGEST_MESSAGE = 600
"""Our own longest messages fit in this. A longer one is repeating its input."""

LONGEST_QUOTE = 60
"""The most characters of a user's text that a message quotes. They leave room on its line."""

LEAST_LIKENESS = 0.62
"""A name whose `_likeness` to the typed word is lower than this is never suggested."""

MOST_BEHIND_BEST = 0.12
"""Nor is a name whose likeness is further than this below that of the best name."""

SAME_START_BONUS = 0.03
"""Slips are rarer at the start of a word, so each of its first three letters counts for this."""

MOST_SUGGESTIONS = 3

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
"""Each plain character, with the typographic ones that stand for it."""

_PLAIN_BY_CODE = {
    ord(fancy): plain for plain, variants in _PLAIN_FORMS.items() for fancy in variants
}


def clean(text: str) -> str:
    """Undo what a mail client or a word processor does to text, such as curling its quotes."""
    return text.translate(_PLAIN_BY_CODE)


def squash(name: str) -> str:
    """A name without its case, spaces, hyphens and underscores, for comparing."""
    return re.sub(r"[\s_-]", "", clean(name).lower())


def printable(text: str) -> str:
    """The text with each character that could steer a terminal escaped, as Python writes it."""
    if text.isprintable():
        return text
    characters = []
    for character in text:
        if not character.isprintable():
            character = ascii(character).strip("'")
        characters.append(character)
    return "".join(characters)


def quote(text: object) -> str:
    """A user's text for a message: in quotes, safe to print, and cut short if it is long."""
    # Python refuses to spell an integer of thousands of digits.
    if isinstance(text, int) and abs(text) > 10**100:
        text = "a huge number"
    # One character over the limit is kept, to show that the text is too long.
    shown = printable(str(text)[: LONGEST_QUOTE + 1])
    if len(shown) > LONGEST_QUOTE:
        shown = shown[: LONGEST_QUOTE - len("...")] + "..."
    return f"'{shown}'"


def shortened(message: str) -> str:
    """An error message, cut to a readable length and safe to print.

    A message from a library, such as Click, may repeat any amount of the user's input.
    """
    message = message[: 2 * LONGEST_LINE]  # This bounds the time that the pattern below takes.
    # A word of over 160 characters keeps its first 80 and its last 40.
    long_word = r"(?P<start>\S{80})\S{41,}?(?P<end>\S{40})(?!\S)"
    message = re.sub(long_word, r"\g<start>...\g<end>", message)
    if len(message) > LONGEST_MESSAGE:
        # What is wrong is said at the start and the end, with the repeated input between.
        # So the first 120 characters are kept, and the last 80.
        message = f"{message[:120]}...{message[-80:]}"
    return printable(message)


def check_length(text: str, what: str) -> None:
    """Raise an error if the text is too long. `what` names it, as in "The line"."""
    if len(text) > LONGEST_TEXT:
        raise LimitError(f"{what} is over the limit of {LONGEST_TEXT:,} characters.")


def listing(words: Iterable[str], conjunction: str = "and") -> str:
    """The words as a sentence lists them: `a, b and c`."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def the(player: str) -> str:
    """A player's name in a sentence: `the Germans` and `the French`, but `France`."""
    is_a_people = player.lower().endswith(("s", "ish", "ese", "ch"))
    return f"the {player}" if is_a_people else player


def counted(count: int, noun: str, plural: str = "") -> str:
    """A number with its noun: `1 place`, `2 places`."""
    if count == 1:
        return f"{count} {noun}"
    return f"{count} {plural or noun + 's'}"


def suggest(
    word: str, names: Iterable[str], otherwise: str = "", shown: Mapping[str, str] = {}
) -> str:
    """A sentence such as "Did you mean 'inf'?", or `otherwise` if no name is like the word.

    `shown` maps a name as it is compared to the name as it is printed: `{"east sea": "East Sea"}`.
    """
    nearest = _nearest_names(word, names)
    if not nearest:
        return otherwise
    quoted = [quote(shown.get(name, name)) for name in nearest]
    return f"Did you mean {listing(quoted, 'or')}?"


def _nearest_names(word: str, names: Iterable[str]) -> list[str]:
    """The few names that are most like the word, the best first."""
    # A map may have thousands of names. Those far longer than the word are not worth scoring.
    longest = 3 * len(word) + 3
    scores = {name: _likeness(word, name) for name in names if len(name) <= longest}
    best_score = max(scores.values(), default=0)
    least_score = max(LEAST_LIKENESS, best_score - MOST_BEHIND_BEST)
    near = [name for name, score in scores.items() if score >= least_score]
    near.sort(key=lambda name: -scores[name])
    return near[:MOST_SUGGESTIONS]


def _likeness(word: str, name: str) -> float:
    """How alike the two are: from 0, for nothing in common, to a little over 1."""
    from difflib import SequenceMatcher

    # Long texts are slow to compare, so only their beginnings are.
    ratio = SequenceMatcher(None, word[:LONGEST_QUOTE], name[:LONGEST_QUOTE]).ratio()
    # "inf" and "ink" have two prefixes in common, "i" and "in", and so get the bonus twice.
    shared_prefixes = [length for length in (1, 2, 3) if word[:length] == name[:length]]
    return ratio + SAME_START_BONUS * len(shared_prefixes)


def unknown(kind: str, word: str, names: Sequence[str]) -> str:
    """The message for a word that is not among a few choices."""
    sentences = [f"Unknown {kind} {quote(word)}."]
    if hint := suggest(word.lower(), names):
        sentences.append(hint)
    sentences.append(f"Choose from {', '.join(names)}.")
    return " ".join(sentences)
