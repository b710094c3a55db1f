"""An order of loss as a player writes it: `usual`, `inf, art`, `2 inf, art, inf`, `*^inf;1^art`.

A place is one entry of the order. A spare hit is one that a unit survives: `bb-hit` is the place of
a battleship's first hit.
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
"""What players write between places instead of a comma: `->`, `>`, ` - ` or `then`."""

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
        # This must come before the text is put in lower case.
        order = reader.with_case_stand_ins(_as_one_text(order))
    text = order_text(order)
    if text is None:
        text = reader.rules.switches.default_order
    if text in (LISTED, USUAL, BEST):
        return OrderOfLoss(listed=text == LISTED)

    places = _places_for(_read_items(text, reader, option), reader, option)
    if not places:
        raise OptionError(
            f"{option} takes listed, usual, best, or units, as in inf,art,arm; not {quote(text)}."
        )
    return OrderOfLoss(listed=False, named=tuple(places))


def _read_items(text: str, reader: ArmyReader, option: str) -> list[Item]:
    """The order's entries, read as an army's are once its punctuation is like an army's."""
    text = _with_commas(text, _order_vocabulary(reader, text))
    # The vocabulary depends on whether the text has commas, so it is made again.
    vocabulary = _order_vocabulary(reader, text)
    # TripleA writes `1^art` for one artillery, and `*^art` for all.
    without_carets = re.sub(r"\*\s*\^|\^", " ", text)
    return read_army(without_carets, vocabulary, option)


def _places_for(items: Sequence[Item], reader: ArmyReader, option: str) -> list[LossEntry]:
    """The order's places, one for each item that names a unit or a hit on one."""
    has_counts = any(item.counted for item in items)
    places: list[LossEntry] = []
    called_undamaged: dict[int, Unit] = {}  # By their index in `places`.
    for item in items:
        if item.unit == BUILDING:
            continue
        unit = _unit_of(item, reader, option)
        number = item.number if item.counted else None
        place = LossEntry(unit.name, number, spare_hit=item.unit.endswith(FIRST_HIT))
        repeats_the_last = bool(places) and places[-1] == place
        if repeats_the_last and item.unit.endswith(_IMPROVED):
            continue  # AACalc's orders name a fighter and then a jet, as in `Fig-JFig`.
        _check_place(place, unit, places, has_counts, option)
        if unit.spare_hits and UNDAMAGED in marks_of(item):
            called_undamaged[len(places)] = unit
        places.append(place)
    return _with_undamaged_as_hits(places, called_undamaged)


def _with_undamaged_as_hits(
    places: list[LossEntry], called_undamaged: dict[int, Unit]
) -> list[LossEntry]:
    """The places, with `undamaged bb` read as `bb-hit` unless the damaged ship has a place too.

    `called_undamaged` has the unit at each index where the player wrote that word.
    """
    names = {place.name for place in places}
    places = list(places)
    for at, unit in called_undamaged.items():
        damaged_names = {unit.with_damage(damage).name for damage in range(1, unit.hit_points)}
        if names.isdisjoint(damaged_names):
            places[at] = places[at]._replace(spare_hit=True)
    return places


def _unit_of(item: Item, reader: ArmyReader, option: str) -> Unit:
    """The unit that an item of an order is about. Of its marks, only those of damage count."""
    # `_order_vocabulary` reads `bb-hit` as `bb -hit`, and `jet` as `ftr improved`.
    key = item.unit.removesuffix(f" {FIRST_HIT}").removesuffix(_IMPROVED)
    marks = [mark for mark in item.marks if MARKS[mark] in (DAMAGED, UNDAMAGED)]
    return reader.unit_of(item._replace(unit=key, marks=tuple(marks)), option)


def _check_place(
    place: LossEntry, unit: Unit, earlier: list[LossEntry], has_counts: bool, option: str
) -> None:
    """Refuse a place that is named twice, or a spare hit that its unit cannot take by then."""
    if place.number is None and place in earlier:
        raise OptionError(
            f"{option} names {quote(place)} twice with no count. Name it once, or say how many "
            f"go first, as in '1 {place}'."
        )
    # In an order with counts, some of the units may still be alive after an earlier place.
    is_lost_already = LossEntry(unit.name) in earlier and not has_counts
    if place.spare_hit and (is_lost_already or not unit.spare_hits):
        raise OptionError(f"{option}: {quote(place)} must come before a unit with two hits.")


def _with_commas(text: str, vocabulary: Vocabulary) -> str:
    """The order with commas where it has arrows, or hyphens between names as in `Bom-Inf-Fig`."""
    text = re.sub(_ARROW, lambda match: _comma_for_arrow(match.group(), vocabulary), text)
    return re.sub(_JOINED, lambda match: _commas_for_hyphens(match.group(), vocabulary), text)


def _comma_for_arrow(arrow: str, vocabulary: Vocabulary) -> str:
    """A comma in place of the arrow, unless a unit's own name has such an arrow in it."""
    is_in_a_name = any(arrow in name for name in vocabulary.names)
    return arrow if is_in_a_name else ", "


def _commas_for_hyphens(joined: str, vocabulary: Vocabulary) -> str:
    """`bb-hit, inf` for `bb-hit-inf`. One name, or what is no list of names, is unchanged."""
    if vocabulary.match([joined]):
        return joined
    words = joined.split("-")
    names = []
    unused: list[str] = []
    # A name may have hyphens of its own, so words are gathered until they make one.
    for word, next_word in zip_longest(words, words[1:]):
        unused.append(word)
        name = "-".join(unused)
        if vocabulary.match([name]) and next_word != "hit":
            names.append(name)
            unused = []
    if unused:
        return joined
    return ", ".join(names)


def _order_vocabulary(reader: ArmyReader, text: str) -> Vocabulary:
    """The words that this order of loss may use: those of an army, and a few more."""
    names = dict(reader.vocabulary.names)
    _allow_technology_names(names, reader)
    has_separators = re.search("[,;+\n]", text)
    if not has_separators:
        _drop_names_that_may_be_two(names, text)
    if "hit" in text:
        names = _spare_hit_names(names) | names
    for word in (LISTED, USUAL, BEST):
        names.setdefault(word, f"{REFUSED}must stand alone")
    longest = reader.vocabulary.longest + 1  # Any name may be followed by `hit`.
    return reader.vocabulary._replace(names=names, doubtful=(), longest=longest)


def _allow_technology_names(names: dict[str, str], reader: ArmyReader) -> None:
    """Let names such as `jet fighter`, which an army may not use, mean the plain unit."""
    for name, key in improved_units().items():
        is_refused = names.get(name, "").startswith(REFUSED)
        if is_refused and key in reader.units:
            names[name] = key + _IMPROVED


def _drop_names_that_may_be_two(names: dict[str, str], text: str) -> None:
    """Delete names such as `tac bmb`, which are two units where only spaces part the places."""
    names_with_spaces = [name for name in names if " " in name and name in text]
    for name in names_with_spaces:
        if all(word in names and len(word) <= _LONGEST_SHORT_NAME for word in name.split()):
            del names[name]


def _spare_hit_names(names: dict[str, str]) -> dict[str, str]:
    """A name such as `battleship hit` for each unit's name, meaning its key and then ` -hit`."""
    return {f"{name} hit": f"{key} {FIRST_HIT}" for name, key in names.items() if key != BUILDING}
