"""An order of loss as a player writes it: `usual`, `inf, art`, `2 inf, art, inf`, `*^inf;1^art`.

An entry is one part of the order, such as `2 inf`. The army reader first makes each an `Item`,
whose `unit` is a unit's key, and whose marks are words such as `damaged`. A spare hit is one that a
unit survives: `bb-hit` is the entry for a battleship's first hit.
"""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.names import BUILDING, DAMAGED, MARKS, UNDAMAGED, improved_units
from battlecalc.games.aa.armies.reading import ArmyReader, marks_of
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.armies import Item, read_army
from battlecalc.games.common.vocabulary import REFUSED, Vocabulary
from battlecalc.text import clean, quote

LISTED, USUAL, BEST = "listed", "usual", "best"
FIRST_HIT = "-hit"
_IMPROVED = " improved"
"""This follows a unit's key if it was named by a technology: `jet` reads as `ftr improved`."""

_JOINED = r"[^\W0-9]\w*(?:-\w+)+"
"""Words joined by hyphens, which may be one name or several."""
_ARROW = r"\s*(?:-*>|→)\s*|\s+-\s+|,?\s+then\s+"
"""What players write between entries instead of a comma: `->`, `>`, ` - ` or `then`."""

_LONGEST_SHORT_NAME = 4
"""Words of up to so many letters, such as `tac` and `bmb`, are taken for whole names."""


class LossEntry(NamedTuple):
    """One entry in an order of loss. With no `number`, it is all that no other entry counts."""

    name: str
    number: int | None = None
    spare_hit: bool = False

    def __str__(self) -> str:
        label = self.name + FIRST_HIT if self.spare_hit else self.name
        if self.number is None:
            return label
        return f"{self.number} {label}"


class OrderOfLoss(NamedTuple):
    """Units are lost as the army lists them, or else the `named` first and the rest as usual."""

    listed: bool
    named: tuple[LossEntry, ...] = ()


def order_text(order: str | Sequence[str] | None) -> str | None:
    """The order as one text in lower case, without separators at its ends."""
    if order is None:
        return None
    return clean(_as_one_text(order)).strip(" ,;\n").lower()


def _as_one_text(order: str | Sequence[str]) -> str:
    return order if isinstance(order, str) else ",".join(order)


def read_order(order: str | Sequence[str] | None, reader: ArmyReader, option: str) -> OrderOfLoss:
    """The order that the player wrote. `best` is the usual one, from which its search starts."""
    if order is not None:
        # A map may have both `Tank` and `tank`, which must be told apart before case is lost.
        order = reader.with_case_stand_ins(_as_one_text(order))
    text = order_text(order)
    if text is None:
        text = reader.rules.switches.default_order
    if text in (LISTED, USUAL, BEST):
        return OrderOfLoss(listed=text == LISTED)

    entries = _entries_for(_read_items(text, reader, option), reader, option)
    if not entries:
        raise OptionError(
            f"{option} takes listed, usual, best, or units, as in inf,art,arm; not {quote(text)}."
        )
    return OrderOfLoss(listed=False, named=tuple(entries))


def _read_items(text: str, reader: ArmyReader, option: str) -> list[Item]:
    """The order's entries, read as an army's are once its punctuation is like an army's."""
    text = _with_commas(text, _order_vocabulary(reader, text))
    # A text with commas allows more names, such as `tac bmb`, so the vocabulary is made again.
    vocabulary = _order_vocabulary(reader, text)
    # TripleA writes `1^art` for one artillery, and `*^art` for all.
    without_carets = re.sub(r"\*\s*\^|\^", " ", text)
    return read_army(without_carets, vocabulary, option)


def _entries_for(items: Sequence[Item], reader: ArmyReader, option: str) -> list[LossEntry]:
    """The order's entries, one for each item that names a unit or a hit on one."""
    order_has_counts = any(item.counted for item in items)
    entries: list[LossEntry] = []
    called_undamaged: dict[int, Unit] = {}  # By their index in `entries`.
    for item in items:
        if item.unit == BUILDING:  # A word such as `factory` has no part in a battle.
            continue
        unit = _unit_of(item, reader, option)
        number = item.number if item.counted else None
        entry = LossEntry(unit.name, number, spare_hit=item.unit.endswith(FIRST_HIT))
        # AACalc's orders name a fighter and then a jet, as in `Fig-JFig`. Here they are one unit.
        repeats_the_last = bool(entries) and entries[-1] == entry
        if repeats_the_last and item.unit.endswith(_IMPROVED):
            continue
        _check_entry(entry, unit, entries, order_has_counts, option)
        if unit.spare_hits and UNDAMAGED in marks_of(item):
            called_undamaged[len(entries)] = unit
        entries.append(entry)
    return _with_undamaged_as_hits(entries, called_undamaged)


def _with_undamaged_as_hits(
    entries: list[LossEntry], called_undamaged: dict[int, Unit]
) -> list[LossEntry]:
    """The entries, with `undamaged bb` read as `bb-hit` unless the damaged ship has an entry too.

    `called_undamaged` has the unit at each index where the player wrote that word.
    """
    names = {entry.name for entry in entries}
    entries = list(entries)
    for at, unit in called_undamaged.items():
        damaged_names = {unit.with_damage(damage).name for damage in range(1, unit.hit_points)}
        if names.isdisjoint(damaged_names):
            entries[at] = entries[at]._replace(spare_hit=True)
    return entries


def _unit_of(item: Item, reader: ArmyReader, option: str) -> Unit:
    """The unit that an item of an order is about. Of its marks, only those of damage count."""
    # `_order_vocabulary` reads `bb-hit` as `bb -hit`, and `jet` as `ftr improved`.
    key = item.unit.removesuffix(f" {FIRST_HIT}").removesuffix(_IMPROVED)
    marks = [mark for mark in item.marks if MARKS[mark] in (DAMAGED, UNDAMAGED)]
    return reader.unit_of(item._replace(unit=key, marks=tuple(marks)), option)


def _check_entry(
    entry: LossEntry, unit: Unit, earlier: list[LossEntry], order_has_counts: bool, option: str
) -> None:
    """Refuse an entry that is named twice, or a spare hit that its unit cannot take by then."""
    if entry.number is None and entry in earlier:
        raise OptionError(
            f"{option} names {quote(entry)} twice with no count. Name it once, or say how many "
            f"go first, as in '1 {entry}'."
        )
    # In an order with counts, some of the units may still be alive after an earlier entry.
    is_lost_already = LossEntry(unit.name) in earlier and not order_has_counts
    can_survive_a_hit = unit.spare_hits and not is_lost_already
    if entry.spare_hit and not can_survive_a_hit:
        raise OptionError(f"{option}: {quote(entry)} must come before a unit with two hits.")


def _with_commas(text: str, vocabulary: Vocabulary) -> str:
    """The order with commas where it has arrows, or hyphens between names as in `Bom-Inf-Fig`."""
    text = re.sub(_ARROW, lambda match: _comma_for_arrow(match.group(), vocabulary), text)
    return re.sub(_JOINED, lambda match: _commas_for_hyphens(match.group(), vocabulary), text)


def _comma_for_arrow(arrow: str, vocabulary: Vocabulary) -> str:
    """A comma to replace the arrow, unless a unit's own name has such an arrow in it."""
    is_in_a_name = any(arrow in name for name in vocabulary.names)
    return arrow if is_in_a_name else ", "


def _commas_for_hyphens(joined: str, vocabulary: Vocabulary) -> str:
    """The hyphenated words as a list of names: `bb-hit-inf` becomes `bb-hit, inf`.

    They are unchanged if together they are one name, or if they cannot all be split into names.
    """
    if vocabulary.match([joined]):
        return joined
    words = joined.split("-")
    names = []
    gathered: list[str] = []
    # A name may have hyphens of its own, so words are gathered until they make one.
    for word, next_word in zip_longest(words, words[1:]):
        gathered.append(word)
        name = "-".join(gathered)
        hit_follows = next_word == "hit"  # The name is then `bb-hit`, and not `bb`.
        if vocabulary.match([name]) and not hit_follows:
            names.append(name)
            gathered = []
    if gathered:
        return joined
    return ", ".join(names)


def _order_vocabulary(reader: ArmyReader, text: str) -> Vocabulary:
    """The words that this order of loss may use: those of an army, and a few more."""
    meanings = dict(reader.vocabulary.names)  # For each name, a unit's key or a refusal.
    _allow_technology_names(meanings, reader)
    has_separators = re.search("[,;+\n]", text)
    if not has_separators:
        _drop_names_that_may_be_two(meanings, text)
    if "hit" in text:  # This doubles the vocabulary, so it is done only when needed.
        meanings = _spare_hit_names(meanings) | meanings
    for word in (LISTED, USUAL, BEST):
        meanings.setdefault(word, f"{REFUSED}must stand alone")
    return reader.vocabulary._replace(
        names=meanings,
        doubtful=(),  # In an order, `tank destroyer` is not queried as one unit or two.
        longest=reader.vocabulary.longest + 1,  # A name may have one more word, which is `hit`.
    )


def _allow_technology_names(meanings: dict[str, str], reader: ArmyReader) -> None:
    """Let names such as `jet fighter`, which an army may not use, mean the plain unit."""
    for name, plain_key in improved_units().items():
        is_refused = meanings.get(name, "").startswith(REFUSED)
        if is_refused and plain_key in reader.units:
            meanings[name] = plain_key + _IMPROVED


def _drop_names_that_may_be_two(meanings: dict[str, str], text: str) -> None:
    """Delete names such as `tac bmb`, whose every word is the short name of a unit too.

    In an order with only spaces between its entries, such as `inf tac bmb`, those are two units.
    """
    names_with_spaces = [name for name in meanings if " " in name and name in text]
    for name in names_with_spaces:
        if all(word in meanings and len(word) <= _LONGEST_SHORT_NAME for word in name.split()):
            del meanings[name]


def _spare_hit_names(meanings: dict[str, str]) -> dict[str, str]:
    """A name for a hit on each unit, with its meaning: `battleship hit` means `bb -hit`."""
    hit_meanings = {}
    for name, key in meanings.items():
        if key != BUILDING:
            hit_meanings[f"{name} hit"] = f"{key} {FIRST_HIT}"
    return hit_meanings
