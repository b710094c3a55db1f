"""Stacks as players write them: `2 CR2 Swords, horse archer with Flanking II, 5.5 hp=80`."""

from __future__ import annotations

import re
from fractions import Fraction

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.civ.figures import FIGURES, FLAGS, NUMBER, read_figure
from battlecalc.games.civ.names import take_name
from battlecalc.games.civ.unit import FULL_HEALTH, UNNAMED, Unit, promotions, unit_types
from battlecalc.games.civ.wording import in_plain_words
from battlecalc.games.common.counts import count_word
from battlecalc.text import check_length, clean, quote, suggest

MOST_STRENGTH = 1_000_000
MOST_STACKED = 500
MOST_PROMOTED_WITHDRAWAL = 90


class _Entry:
    """The words between two commas, sorted by what they say.

    `bases` has the unit names and bare strengths, of which a valid unit has at most one. `promoted`
    has the promotions, and `figures` what `read_figure` returns. `promotions_lead` says that a
    promotion came before the unit's name, as in `cr2 sword`.
    """

    def __init__(self, text: str, option: str) -> None:
        self.text, self.option = text, option
        self.bases: list[str] = []
        self.promoted: list[str] = []
        self.figures: dict[str, Fraction] = {}
        self.plural = self.promotions_lead = False
        tokens = text.split()
        if len(tokens) > 100:
            raise ArmyError(f"{option}: {quote(text)} is too long for one unit. Add commas.")
        while tokens:
            self._take(tokens)

    def _take(self, tokens: list[str]) -> None:
        """Consume the word or name at the front of `tokens`, or rewrite it for the next call."""
        word = tokens[0]
        if "=" in word or word in FLAGS:
            self.add(read_figure(tokens.pop(0), self.option))
        elif re.fullmatch(NUMBER, word):
            self.bases.append(tokens.pop(0))
        elif found := take_name(tokens):
            self._add_name(*found)
        elif count := count_word(word):
            tokens[0] = f"count={count}"
        elif glued := re.fullmatch(r"([0-9]{1,9})([a-z].*)", word):
            tokens[:1] = glued.groups()
        else:
            hint = suggest(word, _worth_suggesting(), "'battlecalc units civ' lists the names.")
            raise ArmyError(
                f"{self.option}: {quote(word)} is no strength, unit or promotion. {hint}"
            )

    def _add_name(self, name: str, plural: bool) -> None:
        if name not in unit_types():
            self.promoted.append(name)
            return
        # A whole number before a unit's name was a count, and not a strength.
        if len(self.bases) == 1 and self.bases[0].isdigit():
            self.add({"count": Fraction(self.bases.pop())})
        self.bases.append(name)
        self.plural, self.promotions_lead = plural, bool(self.promoted)

    def add(self, figures: dict[str, Fraction]) -> None:
        for key in figures.keys() & self.figures.keys():
            raise ArmyError(f"{self.option}: {quote(key)} is given twice in {quote(self.text)}.")
        self.figures |= figures

    def absorb(self, other: _Entry) -> None:
        self.promoted += other.promoted
        self.add(other.figures)

    @property
    def has_unit(self) -> bool:
        return bool(self.bases) or "of" in self.figures


def read_stack(text: str | float, option: str, notes: list[str]) -> list[Unit]:
    """The units of a list, one for each that it counts."""
    check_length(str(text), option)
    text = clean(str(text)).lower().strip(" \n\"'{}")
    if decimal := re.search(r"(?<![^\s,;=(/])([0-9]{1,20}),([0-9]{1,20})\b(?! ?[a-z])", text):
        raise ArmyError(
            f"{option}: {quote(decimal[0])} is unclear. Write {decimal[1]}.{decimal[2]} for one "
            "number, or put a space after the comma between two units."
        )
    text = re.sub(r" (?:and|\+|&) ", ", ", text)
    items = [item.strip() for item in re.split(r"[,;\n]", in_plain_words(text)) if item.strip()]
    if not items:
        raise ArmyError(
            f'{option} has no unit. Give a strength or a name, as in {option} "axeman".'
        )
    # A unit may be followed by a dozen promotions, each after its comma.
    _check_size(len(items) // 12, option)
    entries = _joined([_Entry(item, option) for item in items])
    counts = [int(entry.figures.get("count", 1)) for entry in entries]
    _check_size(sum(counts), option)
    if not any(counts):
        raise ArmyError(f"{option} has no unit, as every count is 0.")
    stack = []
    for entry, count in zip(entries, counts, strict=True):
        stack += [_unit(entry, notes)] * count
    return stack


def _check_size(units: int, option: str) -> None:
    if units > MOST_STACKED:
        raise LimitError(f"{option} is over the limit of {MOST_STACKED} units.")


def _joined(entries: list[_Entry]) -> list[_Entry]:
    """Promotions after a comma belong to the unit before them or, failing that, to the next."""
    units: list[_Entry] = []
    loose: list[_Entry] = []
    for entry in entries:
        if not entry.has_unit:
            loose.append(entry)
            continue
        # In `axe, cr1, combat1 sword` the loose promotion could be meant for either unit.
        if loose and units and entry.promotions_lead and not units[-1].promoted:
            raise ArmyError(
                f"{entry.option}: {quote(loose[-1].text)} could belong to {quote(units[-1].text)} "
                f"or to {quote(entry.text)}. Leave out the comma on that side."
            )
        owner = units[-1] if units else entry
        while loose:
            owner.absorb(loose.pop(0))
        units.append(entry)
    if not units:
        return loose[:1]
    for entry in loose:
        units[-1].absorb(entry)
    return units


def _unit(entry: _Entry, notes: list[str]) -> Unit:
    """The unit that one entry of a list describes."""
    option, figures = entry.option, dict(entry.figures)
    if len(entry.bases) > 1 or not entry.has_unit:
        raise ArmyError(
            f"{option}: {quote(entry.text)} must have one strength or one unit's name, not "
            f"{len(entry.bases)}. Put spaces between a unit's words, and commas between units."
        )
    # The base is a unit's name or a bare strength. With neither, 4.5/6 gives a strength of 6.
    base = entry.bases[0] if entry.bases else None
    traits = unit_types().get(base or "", {})
    strength = Fraction(traits.get("strength", base or figures.get("of")))
    _check_strength(entry, base, strength)
    if entry.plural and "count" not in figures:
        notes.append(f"{option}: {quote(entry.text)} has no count, so it is taken as one.")
    # A promotion brings its lower ranks, and none is held twice.
    ranks = [rank for name in entry.promoted for rank in with_lower_ranks(name)]
    held = tuple(dict.fromkeys([*traits.get("free_promotions", ()), *ranks]))
    words = {key: int(figures[key]) for key in (*FIGURES, *FLAGS) if key in figures}
    words.pop("withdraw", None)  # It may be a fraction, so it has a field to itself.
    if "of" in figures and words["hp"] < FULL_HEALTH:
        words["at_full_health"] = 1
    unit = Unit(base if base and traits else UNNAMED, strength, traits, held, words)
    unit = unit._replace(withdraw=figures.get("withdraw"))
    if unit.withdraw is None and unit.withdrawal > MOST_PROMOTED_WITHDRAWAL:
        raise ArmyError(
            f"{option}: these promotions give {unit.withdrawal}% withdrawal, and the game offers "
            f"none that would pass {MOST_PROMOTED_WITHDRAWAL}%. Leave one out."
        )
    return unit


def _check_strength(entry: _Entry, base: str | None, strength: Fraction) -> None:
    option, figures = entry.option, entry.figures
    if not 0 < strength <= MOST_STRENGTH:
        raise ArmyError(
            f"{option}: a strength must be above 0 and within the limit of {MOST_STRENGTH:,}, "
            f"not {quote(base or strength)}."
        )
    if (stated := figures.get("of", figures.get("base", strength))) != strength:
        raise ArmyError(
            f"{option}: {quote(base)} has a strength of {float(strength):g}, not "
            f"{float(stated):g}. For a count, write {quote(f'{float(stated):g} {base}')}."
        )


def with_lower_ranks(name: str) -> list[str]:
    """The promotion and the ranks below it, lowest first: `drill2` gives `drill1` and `drill2`."""
    if not name[-1].isdigit():
        return [name]
    return [f"{name[:-1]}{rank}" for rank in range(1, int(name[-1]) + 1)]


def _worth_suggesting() -> list[str]:
    """A slip is seldom meant for an animal, though their short names are near to many words."""
    animals = {name for name, unit_type in unit_types().items() if unit_type.get("animal")}
    return [word for word in vocabulary() if word not in animals]


def vocabulary() -> list[str]:
    """Every word that can describe a unit."""
    return [*unit_types(), *promotions(), *FLAGS, "fortified", *(f"{key}=" for key in FIGURES)]
