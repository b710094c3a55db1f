"""One unit as players write it: `2 CR2 Swords`, `horse archer Flanking II`, `5.5 hp=80`.

A *base* is the word that says what the unit is: the name of a unit type, or a *bare strength* such
as `5.5`. A *figure* is a word such as `hp=80`.
"""

import re
from fractions import Fraction

from battlecalc.errors import ArmyError
from battlecalc.games.civ.figures import (
    COUNT,
    FIGURE_RANGES,
    FLAGS,
    FULL_STRENGTH,
    NUMBER,
    STATED_STRENGTH,
    read_figures,
)
from battlecalc.games.civ.names import TypedName, leading_name
from battlecalc.games.civ.unit import (
    BARE_STRENGTH_NAME,
    FULL_HEALTH,
    CivUnit,
    Traits,
    promotion_and_lower_ranks,
    promotions,
    unit_types,
)
from battlecalc.games.common.counts import count_word
from battlecalc.text import quote, suggest

# These two are far above any real unit's, and only catch slips.
MOST_STRENGTH = 1_000_000
MOST_WORDS = 100

MOST_PROMOTED_WITHDRAWAL = 90
"""The game offers no promotion that would take a unit's withdrawal above this percentage."""


class UnitWords:
    """The words between two commas, sorted by what they say. `option` is `--att` or `--def`."""

    def __init__(self, text: str, option: str) -> None:
        self.text, self.option = text, option
        self.bases: list[str] = []
        self.promotions: list[str] = []
        self.figures: dict[str, Fraction] = {}
        self.name_is_plural = False
        self.promotion_precedes_name = False  # As in `cr2 sword`.

        words = text.split()
        if len(words) > MOST_WORDS:
            raise ArmyError(f"{option}: {quote(text)} is too long for one unit. Add commas.")
        while words:
            words = self._read_next(words)

    @property
    def has_unit(self) -> bool:
        """Whether the words say what the unit is. `4.5/6` does, though it has no base."""
        return bool(self.bases) or FULL_STRENGTH in self.figures

    @property
    def count(self) -> int:
        return int(self.figures.get(COUNT, 1))

    def absorb(self, other: "UnitWords") -> None:
        """Take on the promotions and figures of words that had no unit of their own."""
        self.promotions += other.promotions
        self._add_figures(other.figures)

    def _read_next(self, words: list[str]) -> list[str]:
        """Record the first word, or the name that it begins. Return the words still to be read."""
        word, *later_words = words
        if "=" in word or word in FLAGS:
            self._add_figures(read_figures(word, self.option))
            return later_words
        if re.fullmatch(NUMBER, word):
            self.bases.append(word)
            return later_words
        if name := leading_name(words):
            self._add_name(name)
            return words[name.word_count :]

        # These are rewritten and read again: "three" as "count=3", and "3axes" as "3" and "axes".
        if count := count_word(word):
            return [f"{COUNT}={count}", *later_words]
        if number_and_name := re.fullmatch(r"([0-9]{1,9})([a-z].*)", word):
            return [*number_and_name.groups(), *later_words]

        hint = suggest(word, _words_to_suggest(), "'battlecalc units civ' lists the names.")
        raise ArmyError(f"{self.option}: {quote(word)} is no strength, unit or promotion. {hint}")

    def _add_name(self, name: TypedName) -> None:
        """Record the name of a promotion or of a unit type."""
        if name.key not in unit_types():
            self.promotions.append(name.key)
            return
        # In `3 axemen`, the 3 was read as a bare strength, and now turns out to be a count.
        if len(self.bases) == 1 and self.bases[0].isdigit():
            self._add_figures({COUNT: Fraction(self.bases.pop())})
        self.bases.append(name.key)
        self.name_is_plural = name.is_plural
        self.promotion_precedes_name = bool(self.promotions)

    def _add_figures(self, figures: dict[str, Fraction]) -> None:
        for key, value in figures.items():
            if key in self.figures:
                raise ArmyError(
                    f"{self.option}: {quote(key)} is given twice in {quote(self.text)}."
                )
            self.figures[key] = value


def build_unit(words: UnitWords, notes: list[str]) -> CivUnit:
    """Return the unit that the words describe, or refuse them if they describe no possible unit."""
    if len(words.bases) > 1 or not words.has_unit:
        raise ArmyError(
            f"{words.option}: {quote(words.text)} must have one strength or one unit's name, not "
            f"{len(words.bases)}. Put spaces between a unit's words, and commas between units."
        )
    is_named = words.bases and words.bases[0] in unit_types()
    name = words.bases[0] if is_named else BARE_STRENGTH_NAME
    traits: Traits = unit_types()[name] if is_named else {}
    is_wounded = words.figures.get("hp", FULL_HEALTH) < FULL_HEALTH
    unit = CivUnit(
        name=name,
        strength=_checked_strength(words, traits),
        traits=traits,
        promotions=_all_promotions(words, traits),
        figures=_whole_figures(words),
        flags=frozenset([flag for flag in FLAGS if flag in words.figures]),
        typed_withdrawal=words.figures.get("withdraw"),
        typed_out_of_full=is_wounded and FULL_STRENGTH in words.figures,  # As in `4.5/6`.
    )
    _check_withdrawal(unit, words.option)
    if words.name_is_plural and COUNT not in words.figures:
        notes.append(f"{words.option}: {quote(words.text)} has no count, so it is taken as one.")
    return unit


def _check_withdrawal(unit: CivUnit, option: str) -> None:
    """Refuse promotions that give more withdrawal than the game allows, unless it is typed."""
    if unit.typed_withdrawal is None and unit.withdrawal_percent > MOST_PROMOTED_WITHDRAWAL:
        raise ArmyError(
            f"{option}: these promotions give {unit.withdrawal_percent}% withdrawal, and the game "
            f"offers none that would pass {MOST_PROMOTED_WITHDRAWAL}%. Leave one out."
        )


def _checked_strength(words: UnitWords, traits: Traits) -> Fraction:
    """Return the unit's strength: its type's, or the bare strength, or else the 6 of `4.5/6`."""
    base = words.bases[0] if words.bases else None
    if traits:  # Only a unit that was typed by name has any.
        strength = Fraction(traits["strength"])
    elif base is not None:
        strength = Fraction(base)
    else:
        strength = words.figures[FULL_STRENGTH]

    if not 0 < strength <= MOST_STRENGTH:
        raise ArmyError(
            f"{words.option}: a strength must be above 0 and within the limit of "
            f"{MOST_STRENGTH:,}, not {quote(base or strength)}."
        )
    # `axeman 4/5` and `axeman (5)` both state a strength, which must be the unit's own.
    stated = words.figures.get(FULL_STRENGTH, words.figures.get(STATED_STRENGTH))
    if stated is not None and stated != strength:
        as_a_count = f"{float(stated):g} {base}"  # `axeman (3)` may have meant `3 axeman`.
        raise ArmyError(
            f"{words.option}: {quote(base)} has a strength of {float(strength):g}, not "
            f"{float(stated):g}. For a count, write {quote(as_a_count)}."
        )
    return strength


def _all_promotions(words: UnitWords, traits: Traits) -> tuple[str, ...]:
    """Return the type's free promotions and the typed ones with their lower ranks, each once."""
    held = list(traits.get("free_promotions", ()))
    for promotion in words.promotions:
        held += promotion_and_lower_ranks(promotion)
    return tuple(dict.fromkeys(held))


def _whole_figures(words: UnitWords) -> dict[str, int]:
    """Return the typed figures as ints, in a fixed order, but not the fractional `withdraw`."""
    figures = {}
    for key in FIGURE_RANGES:
        if key in words.figures and key != "withdraw":
            figures[key] = int(words.figures[key])
    return figures


def _words_to_suggest() -> list[str]:
    """Return the words that a mistyped one may have been meant as.

    Animals are left out: their short names are near to many words, but are seldom what was meant.
    """
    animals = {name for name, traits in unit_types().items() if traits.get("animal")}
    return [word for word in vocabulary() if word not in animals]


def vocabulary() -> list[str]:
    """Return every word that can describe a unit."""
    figure_words = [f"{key}=" for key in FIGURE_RANGES]
    return [*unit_types(), *promotions(), *FLAGS, "fortified", *figure_words]
