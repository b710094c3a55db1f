"""An order of loss as a player writes it: `usual`, `inf, art`, `2 inf, art, inf`, `*^inf;1^art`."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.names import BUILDING, DAMAGED, MARKS, UNDAMAGED, improved_units
from battlecalc.games.aa.armies.reading import ArmyReader
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.armies import Item, read_army
from battlecalc.games.common.vocabulary import REFUSED, Vocabulary
from battlecalc.text import clean, quote

LISTED, USUAL, BEST = "listed", "usual", "best"
FIRST_HIT = "-hit"
_IMPROVED = " improved"
"""After a key, it stands for that unit as a technology's name has it."""

_JOINED = r"[^\W0-9]\w*(?:-\w+)+"
"""Words joined by hyphens, which may be one name or several."""
_ARROW = r"\s*(?:-*>|→)\s*|\s+-\s+|,?\s+then\s+"
"""What players write between places instead of a comma: `->`, `>`, ` - ` or `then`."""

_LONGEST_SHORT_NAME = 4
"""Words of up to so many letters, such as `tac` and `bmb`, are taken for whole names."""


class LossPlace(NamedTuple):
    """One entry in an order of loss. With no `number`, it is all that no other entry counts."""

    name: str
    number: int | None = None
    spare_hit: bool = False

    def __str__(self) -> str:
        label = self.name + FIRST_HIT if self.spare_hit else self.name
        return label if self.number is None else f"{self.number} {label}"


class OrderOfLoss(NamedTuple):
    """Units are lost as the army lists them, or else the `named` first and the rest as usual."""

    listed: bool
    named: tuple[LossPlace, ...] = ()


def order_text(order: str | Sequence[str] | None) -> str | None:
    """The order as one text in lower case, without separators at its ends."""
    if order is None:
        return None
    return clean(_joined(order)).strip(" ,;\n").lower()


def _joined(order: str | Sequence[str]) -> str:
    return order if isinstance(order, str) else ",".join(order)


def read_order(order: str | Sequence[str] | None, reader: ArmyReader, option: str) -> OrderOfLoss:
    """The order that the player wrote. `best` is the usual one, from which its search starts."""
    if order is not None:
        order = str(reader.keeping_case(_joined(order)))
    text = order_text(order)
    if text is None:
        text = reader.rules.switches.default_order
    if text in (LISTED, USUAL, BEST):
        return OrderOfLoss(listed=text == LISTED)

    listed = _with_commas(text, _place_names(reader, text))
    # TripleA writes `1^art` for one artillery, and `*^art` for all.
    without_carets = re.sub(r"\*\s*\^|\^", " ", listed)
    items = read_army(without_carets, _place_names(reader, listed), option)
    places = _places(items, reader, option)
    if not places:
        raise OptionError(
            f"{option} takes listed, usual, best, or units, as in inf,art,arm; not {quote(text)}."
        )
    return OrderOfLoss(listed=False, named=tuple(places))


def _places(items: Sequence[Item], reader: ArmyReader, option: str) -> list[LossPlace]:
    """The order's places, one for each item that names a unit or a hit on one."""
    has_counts = any(item.counted for item in items)
    places: list[LossPlace] = []
    undamaged: list[tuple[int, Unit]] = []
    for item in items:
        if item.unit == BUILDING:
            continue
        unit = _unit_of(item, reader, option)
        number = item.number if item.counted else None
        place = LossPlace(unit.name, number, spare_hit=item.unit.endswith(FIRST_HIT))
        if item.unit.endswith(_IMPROVED) and places and places[-1] == place:
            continue  # AACalc's orders have both, as in `Fig-JFig`.
        _check_place(place, unit, places, has_counts, option)
        if unit.spare_hits and UNDAMAGED in map(MARKS.get, item.marks):
            undamaged.append((len(places), unit))
        places.append(place)

    # Where its damaged self has no place, an undamaged ship can only be named for its first hit.
    for at, unit in undamaged:
        if not _is_named_as_damaged(unit, places):
            places[at] = places[at]._replace(spare_hit=True)
    return places


def _is_named_as_damaged(unit: Unit, places: list[LossPlace]) -> bool:
    damaged_names = {unit.with_damage(damage).name for damage in range(1, unit.hit_points)}
    return any(place.name in damaged_names for place in places)


def _unit_of(item: Item, reader: ArmyReader, option: str) -> Unit:
    """The unit that an item of an order is about. Of its marks, only those of damage count."""
    key = item.unit.removesuffix(f" {FIRST_HIT}").removesuffix(_IMPROVED)
    marks = [mark for mark in item.marks if MARKS[mark] in (DAMAGED, UNDAMAGED)]
    return reader.unit_of(item._replace(unit=key, marks=tuple(marks)), option)


def _check_place(
    place: LossPlace, unit: Unit, earlier: list[LossPlace], has_counts: bool, option: str
) -> None:
    """Refuse a place that is named twice, or a spare hit that its unit cannot take by then."""
    if place.number is None and place in earlier:
        raise OptionError(
            f"{option} names {quote(place)} twice with no count. Name it once, or say how many "
            f"go first, as in '1 {place}'."
        )
    is_lost_already = LossPlace(unit.name) in earlier and not has_counts
    if place.spare_hit and (is_lost_already or not unit.spare_hits):
        raise OptionError(f"{option}: {quote(place)} must come before a unit with two hits.")


def _with_commas(text: str, vocabulary: Vocabulary) -> str:
    """The order with commas where it has arrows, or hyphens between names as in `Bom-Inf-Fig`."""

    def split_at_hyphens(found: re.Match[str]) -> str:
        """The hyphenated words as a list of names, or unchanged if they are no such list."""
        joined = found[0]
        if vocabulary.match([joined]):
            return joined
        names = []
        words = joined.split("-")
        start = 0
        # A name may have hyphens of its own, so words are added until they make one.
        for end in range(1, len(words) + 1):
            name = "-".join(words[start:end])
            hit_follows = end < len(words) and words[end] == "hit"
            if vocabulary.match([name]) and not hit_follows:
                names.append(name)
                start = end
        is_all_names = start == len(words)
        return ", ".join(names) if is_all_names else joined

    def comma_for_arrow(found: re.Match[str]) -> str:
        is_in_a_name = any(found[0] in name for name in vocabulary.names)
        return found[0] if is_in_a_name else ", "

    without_arrows = re.sub(_ARROW, comma_for_arrow, text)
    return re.sub(_JOINED, split_at_hyphens, without_arrows)


def _place_names(reader: ArmyReader, text: str) -> Vocabulary:
    """The words that this order of loss may use: those of an army, and those for spare hits."""
    vocabulary = reader.vocabulary
    names = dict(vocabulary.names)
    # An army may not name a unit by its technology, as in `jet fighter`, but an order may.
    for name, key in improved_units().items():
        if names.get(name, "").startswith(REFUSED) and key in reader.units:
            names[name] = key + _IMPROVED
    # In a list that has only spaces between its places, `tac bmb` is two units and not one.
    if not re.search("[,;+\n]", text):
        names_with_spaces = [name for name in names if " " in name and name in text]
        for name in names_with_spaces:
            if all(word in names and len(word) <= _LONGEST_SHORT_NAME for word in name.split()):
                del names[name]
    if "hit" in text:
        hits = {f"{name} hit": f"{key} {FIRST_HIT}" for name, key in names.items() if key}
        names = hits | names
    for word in (LISTED, USUAL, BEST):
        names.setdefault(word, f"{REFUSED}must stand alone")
    return vocabulary._replace(names=names, doubtful=(), longest=vocabulary.longest + 1)
