"""A result in a game's own words, for the reports to lay out without knowing the game.

A phrase is a list of texts and numbers, such as `["Wins ", Chance(0.5)]`. The report chooses how
each number is written.
"""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

if TYPE_CHECKING:
    from fractions import Fraction

    Number: TypeAlias = float | Fraction
    """A float, or a fraction in an exact solve."""
else:
    Number = float  # Most solves never need to import fractions.

ALMOST_CERTAIN = 1 - 2**-53
"""The most that a float may show of a chance that is in any doubt."""

PROVEN = "This is proven."
UNPROVEN = "This is the best found, and is not proven."

STOP = "Stop"
"""The label of the fact that says when a battle is broken off. A brief report keeps it."""

Army: TypeAlias = Mapping[str, int]
"""How many there are of each unit."""


class Chance(NamedTuple):
    """A number to be shown as a percentage."""

    value: Number


class Amount(NamedTuple):
    """A number to be shown with decimals."""

    value: Number
    signed: bool = False


Part: TypeAlias = str | Chance | Amount
Phrase: TypeAlias = Sequence[Part]


class Section(NamedTuple):
    """A sentence, and the table that it introduces if there are any rows."""

    title: Phrase
    columns: Sequence[str] = ()
    rows: Sequence[Phrase] = ()


class Spread(NamedTuple):
    """The chances of a count, such as the damage done by a raid."""

    title: str
    column: str
    chances: Sequence[Number]


class Story(NamedTuple):
    """All that a report says of one battle, apart from the tables that it makes from the result."""

    headline: Phrase
    understood: Sequence[tuple[str, str]]
    """The battle as it was read, such as its rules and armies, each under a label."""
    outcomes: Sequence[tuple[str, Number]]
    sections: Sequence[Section | Spread] = ()
    """What is shown between the outcomes and the losses."""
    footer: Sequence[Phrase] = ()
    advice: Sequence[Phrase] = ()
    """What the player should do, a sentence each. It leads a report, and follows a turn's table."""
    idle_advice: Sequence[Phrase] = ()
    """Those sentences of the advice that change nothing, which a turn leaves out."""
    digest: Sequence[Phrase] = ()
    """What else a turn or a brief report should say of this battle, in place of its sections.

    If there was a search, the digest has the verdict on it: `[PROVEN]` or `[UNPROVEN]`.
    """
    cautions: Sequence[Phrase] = ()
    """What the figures would be misread without. Even a brief report of the battle has these."""
    sampled: bool = False
    """Whether its chances are shares of sampled battles, so that none is sure."""
    plurals: Mapping[str, str] = {}
    copies_risk_script: bool = False
    """Whether plain text copies the output of a published script for Risk odds."""
    is_standard_risk: bool = False
    """Whether this is one Risk territory, fought to the end with the standard dice."""
    armies: Sequence[str] = ()
    """Who fights whom, for a turn whose battles were not typed."""
    orders: Sequence[str] = ()
    """The moves that bring the attackers there."""

    @property
    def is_unproven(self) -> bool:
        """Whether some of the advice is only the best that a search found."""
        return [UNPROVEN] in self.digest

    def advising(self, sentence: Phrase, *sections: Section, proven: bool | None = None) -> "Story":
        """A copy of the story, with this sentence of advice and these sections before the others.

        Give `proven` if the advice comes from a search. The digest has one verdict for all of the
        battle's searches, which is `PROVEN` only if every one of them is.
        """
        digest = list(self.digest)
        comes_from_a_search = proven is not None
        # An earlier verdict of UNPROVEN stands, whatever this search says.
        if comes_from_a_search and not self.is_unproven:
            verdict = PROVEN if proven else UNPROVEN
            without_old_verdict = [line for line in digest if line != [PROVEN]]
            digest = [[verdict], *without_old_verdict]
        return self._replace(
            advice=[sentence, *self.advice],
            sections=[*sections, *self.sections],
            digest=digest,
        )


def spell(army: Army, plurals: Mapping[str, str] | None = None) -> str:
    """An army as a player would write it, and as the parser reads it back: `3 inf, art`.

    `plurals` has the names that change with their count, such as `{"army": "armies"}`.
    """
    plurals = plurals or {}
    parts = []
    for name, count in army.items():
        if count != 1:
            parts.append(f"{count} {plurals.get(name, name)}")
        elif name in plurals:
            parts.append(f"1 {name}")  # A noun needs its number, as in `1 army`.
        else:
            parts.append(name)
    return ", ".join(parts)
