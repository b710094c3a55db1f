"""What a game calls its units, and finding the longest name among a player's words."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

REFUSED = "!"
"""In place of a unit, this and then why the name cannot be taken."""

SPELT_OUT = 8
"""A first word this long is no abbreviation, so what follows it belongs to it."""

LONGEST_NATION = 3
"""The most tokens in a nation's name."""

_WORD = r"[^\W0-9](?:[\w'-]|\.(?=[^\W0-9]))*"
_TOKEN = re.compile(rf"-?[0-9]+(?:\.[0-9]+|,[0-9]{{3}}\b)?|x(?=[0-9])|{_WORD}|\n|\S")
_ABBREVIATION = re.compile(r"(?<=[^\W0-9])\.(?![^\s,;])")
_SPACES = str.maketrans("-_.", "   ")
_ENDINGS = ("s", ""), ("'s", ""), ("ies", "y"), ("es", ""), ("men", "man")


class NameMatch(NamedTuple):
    unit: str
    word: str
    length: int
    """In tokens."""

    @property
    def is_left_out(self) -> bool:
        """Whether the game knows the name, but leaves it out of the army, as it does a factory."""
        return not self.unit


class Vocabulary(NamedTuple):
    names: Mapping[str, str]
    """The unit for each name, in lower case."""
    nations: Collection[str] = ()
    marks: Collection[str] = ()
    """Words that may stand before any unit, or after it in brackets."""
    doubtful: Collection[tuple[str, str]] = ()
    """Pairs of names that may be one long name or two units."""
    bare: str | None = None
    """The unit that a number or a nation counts when it stands alone."""
    single: Collection[str] = ()
    """Units of which a side seldom has two."""
    longest: int = 5
    """The most tokens in a name."""
    usual: Collection[str] = ()
    """The names that most players know. The others are understood, but never suggested."""

    @property
    def counts_nations(self) -> bool:
        """Whether a nation's name can stand for its plain units, as `3 Saxons` does."""
        return self.bare is not None

    def match(self, tokens: Sequence[str]) -> NameMatch | None:
        """The longest name at the front. A name may be broken over a line, but not end on one."""
        for length in range(min(len(tokens), self.longest), 0, -1):
            words = tokens[:length]
            if words[-1] in (",", "\n") or words[0] == "\n":
                continue
            word = " ".join([token for token in words if token != "\n"])
            for form in _forms(word):
                if form in self.names and not self._is_two_lines(words):
                    return NameMatch(self.names[form], word, length)
        return None

    def _is_two_lines(self, words: Sequence[str]) -> bool:
        """Whether a line break in these words parts two units, and is not inside one name.

        `mech` above `infantry` is a list of two. `tactical` above `bomber` is one broken name.
        """
        if "\n" not in words or len(words[0]) >= SPELT_OUT:
            return False
        line_break = words.index("\n")
        lines = self.match(words[:line_break]), self.match(words[line_break + 1 :])
        return all(line and not line.unit.startswith(REFUSED) for line in lines)

    def nation_length(self, tokens: Sequence[str]) -> int:
        """How many of the tokens at the front name a nation."""
        before_comma = tokens.index(",") if "," in tokens else len(tokens)
        for length in range(min(before_comma, LONGEST_NATION), 0, -1):
            words = " ".join(tokens[:length])
            if any(form in self.nations for form in _forms(words)):
                return length
        return 0

    def is_plural(self, word: str) -> bool:
        """Whether a matched word is a plural: it is not listed as it is, or ends in -men."""
        is_listed = any(form in self.names or form in self.nations for form in (word, spaced(word)))
        return not is_listed or word.endswith("men")

    def offered(self) -> list[str]:
        """The names to suggest for a slip, and to complete."""
        accepted = [name for name, unit in self.names.items() if not unit.startswith(REFUSED)]
        return [name for name in accepted if name in self.usual]


def tokens_of(text: str) -> list[str]:
    return _TOKEN.findall(_ABBREVIATION.sub("", text))


def spaced(name: str) -> str:
    """A name with spaces for its hyphens, underscores and dots."""
    return " ".join(name.translate(_SPACES).split())


def _forms(word: str) -> Iterator[str]:
    """The spellings to look a word up by: as it is, and then without any plural ending."""
    loose = spaced(word) or word
    yield from (word, loose, word.replace("-", "_"))
    if not word.endswith(("s", "men")):
        return
    for ending, singular in _ENDINGS:
        if ending == "es" and not word.endswith(("ches", "shes", "sses")):
            continue
        if word.endswith(ending):
            yield word.removesuffix(ending) + singular
            yield loose.removesuffix(ending) + singular
