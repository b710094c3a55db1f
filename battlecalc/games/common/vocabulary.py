"""What a game calls its units, and finding the longest name among a player's words.

A *token* is a number, a word, a sign or a line break. `3 mech inf,` has four.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

REFUSED = "!"
"""In `Vocabulary.names`, a name that the game refuses has this and a reason, and not a unit."""

SHORTEST_FULL_WORD = 8
"""A first word this long is no abbreviation, so what follows it belongs to it."""

LONGEST_NATION = 3
"""The most tokens in a nation's name."""

_WORD = r"[^\W0-9](?:[\w'-]|\.(?=[^\W0-9]))*"
_TOKEN = re.compile(rf"-?[0-9]+(?:\.[0-9]+|,[0-9]{{3}}\b)?|x(?=[0-9])|{_WORD}|\n|\S")
_ABBREVIATION_DOT = re.compile(r"(?<=[^\W0-9])\.(?![^\s,;])")
_SPACES = str.maketrans("-_.", "   ")
_PLURAL_ENDINGS = ("s", ""), ("'s", ""), ("ies", "y"), ("es", ""), ("men", "man")


class NameMatch(NamedTuple):
    """A unit's name that was found among a player's words."""

    unit: str
    word: str
    """The name as it was typed."""
    length: int
    """The number of tokens that the name takes up."""

    @property
    def refusal(self) -> str | None:
        """The game's reason for refusing this name, or None if it accepts it."""
        return self.unit.removeprefix(REFUSED) if self.unit.startswith(REFUSED) else None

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
    plain_unit: str | None = None
    """The unit that a number or a nation counts when it stands alone."""
    rare_units: Collection[str] = ()
    """Units of which a side seldom has two."""
    longest: int = 5
    """The most tokens in a name."""
    well_known: Collection[str] = ()
    """The names that most players know. The others are understood, but never suggested."""

    @property
    def has_plain_unit(self) -> bool:
        """Whether a nation's name can stand for its plain units, as `3 Saxons` does."""
        return self.plain_unit is not None

    def match(self, tokens: Sequence[str]) -> NameMatch | None:
        """The longest name that the tokens begin with. A line break may fall inside it."""
        for length in range(min(len(tokens), self.longest), 0, -1):
            candidate = tokens[:length]
            has_ragged_end = candidate[0] == "\n" or candidate[-1] in (",", "\n")
            if has_ragged_end:
                continue
            typed = " ".join([token for token in candidate if token != "\n"])
            for spelling in _spellings(typed):
                if spelling in self.names and not self._is_list_of_two(candidate):
                    return NameMatch(self.names[spelling], typed, length)
        return None

    def _is_list_of_two(self, tokens: Sequence[str]) -> bool:
        """Whether these tokens are two units on two lines, and not one name broken over a line.

        `mech` above `infantry` is a list of two. `tactical` above `bomber` is one broken name.
        """
        if "\n" not in tokens:
            return False
        if len(tokens[0]) >= SHORTEST_FULL_WORD:
            return False  # Only an abbreviation, such as `mech`, is taken as a unit by itself.
        line_break = tokens.index("\n")
        above = self.match(tokens[:line_break])
        below = self.match(tokens[line_break + 1 :])
        return all(name and name.refusal is None for name in (above, below))

    def nation_length(self, tokens: Sequence[str]) -> int:
        """How many of the tokens at the front name a nation."""
        before_comma = tokens.index(",") if "," in tokens else len(tokens)
        for length in range(min(before_comma, LONGEST_NATION), 0, -1):
            words = " ".join(tokens[:length])
            if any(spelling in self.nations for spelling in _spellings(words)):
                return length
        return 0

    def is_plural(self, word: str) -> bool:
        """Whether a word that has matched a unit or a nation is a plural, such as `tanks`.

        Names are listed in the singular, so one that is not listed matched by losing an ending.
        """
        if word.endswith("men"):
            return True  # Such an irregular plural may be listed as a name of its own.
        for spelling in (word, spaced(word)):
            if spelling in self.names or spelling in self.nations:
                return False
        return True

    def offered(self) -> list[str]:
        """The names to suggest for a misspelt one, and for the shell to complete."""
        accepted = [name for name, unit in self.names.items() if not unit.startswith(REFUSED)]
        return [name for name in accepted if name in self.well_known]


def tokens_of(text: str) -> list[str]:
    """The text's tokens, less any abbreviation's dot: `3inf.,` gives `3`, `inf` and `,`."""
    return _TOKEN.findall(_ABBREVIATION_DOT.sub("", text))


def spaced(name: str) -> str:
    """A name with spaces for its hyphens, underscores and dots."""
    return " ".join(name.translate(_SPACES).split())


def _spellings(word: str) -> Iterator[str]:
    """The spellings to look a word up by, such as `aa-guns`, `aa guns`, `aa_guns` and `aa gun`."""
    with_spaces = spaced(word) or word  # A lone hyphen would otherwise become nothing.
    yield from (word, with_spaces, word.replace("-", "_"))
    if not word.endswith(("s", "men")):
        return
    for plural_ending, singular_ending in _PLURAL_ENDINGS:
        if plural_ending == "es" and not word.endswith(("ches", "shes", "sses")):
            continue  # `trenches` loses its -es, but `planes` is no plural of `plan`.
        if word.endswith(plural_ending):
            yield word.removesuffix(plural_ending) + singular_ending
            yield with_spaces.removesuffix(plural_ending) + singular_ending
