"""From what a player types or pastes to a rule set's units.

An item is one entry of a written army, such as `2 damaged battleships`. A mark is a word in it such
as `damaged` or `landed`. A manner is the words `keeping land` or `if it pays` at an army's end. An
item's `unit` is the rules' key for it, such as `bb`, and its `word` is the name as it was typed.
"""

import re
from collections import deque
from typing import NamedTuple, TypeAlias

from battlecalc.errors import ArmyError, ImpossibleBattleError
from battlecalc.games.aa.armies.names import (
    BUILDING,
    DAMAGED,
    LANDED,
    MARKS,
    SCRAMBLED,
    UNDAMAGED,
    case_stand_ins,
    vocabulary,
)
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.rulesets.builtin import editions_with
from battlecalc.games.aa.rulesets.model import AIR, LAND, Rules, Unit
from battlecalc.games.common.armies import Item, plural_notes, read_army, totals
from battlecalc.games.common.vocabulary import Vocabulary
from battlecalc.story import Army
from battlecalc.text import check_length, clean, listing, printable, quote

Troops: TypeAlias = list[tuple[Unit, int]]
"""Units and their counts, in the order written."""

_MAY_BE_PASTED = r"(?i)owned|attack|defend|loiter"
"""A quick test for the words of a line that TripleA prints."""
_BOMBARDMENT = r"(?i)(?<=[a-z]) (?:shore |off-?shore )?(?:shot|bombardment|bombard)s?(?![\w-])"
"""The words after a ship that say it bombards, as in `battleship shot`."""
_HYPHENATED = r"(?<![\w-])(?P<first>[A-Za-z]+)-(?=[^\W0-9])[\w-]+"
"""A hyphenated word whose first part may be a nation, as in `US-ac`."""

KEEPING_LAND, IF_IT_PAYS = "keeping land", "if it pays"
_MANNERS = {KEEPING_LAND: ("--att", "--then", "--counter"), IF_IT_PAYS: ("--counter",)}
"""The words that may end an army, each with the options that take it."""


class TypedArmy(NamedTuple):
    """An army's units, with all else that its text said."""

    troops: Troops
    scrambled: Army
    landed: Army
    pasted: bool
    """Whether it is a line of TripleA's, which lists cargo with the ships."""
    keeps_land: bool = False
    """Whether it ends with the words `keeping land`."""
    if_it_pays: bool = False
    """Whether it ends with the words `if it pays`."""


_recent: deque[tuple[Rules, Vocabulary]] = deque(maxlen=2)
"""The latest vocabularies, one for each side. Rules cannot be hashed, so `cache` will not do."""


def _recent_vocabulary(rules: Rules) -> Vocabulary:
    """The rules' vocabulary. It is kept, since a table of odds reads hundreds of armies."""
    # A copy is searched, since a deque may not be changed by another thread while it is read.
    for known_rules, known_vocabulary in tuple(_recent):
        if known_rules is rules:
            return known_vocabulary
    new_vocabulary = vocabulary(rules)
    _recent.append((rules, new_vocabulary))
    return new_vocabulary


class ArmyReader:
    """Reads one player's armies. What may not have been meant goes into `notes`."""

    def __init__(self, rules: Rules, notes: list[Note]) -> None:
        self.rules = rules
        self.notes = notes
        self.units = rules.all_units()
        self.vocabulary = _recent_vocabulary(rules)
        self._case_stand_ins = case_stand_ins(rules)

    def read(self, army: str | Army, option: str) -> TypedArmy:
        """The army that a player typed, pasted from TripleA, or gave as counts by name."""
        manner, is_pasted = "", False
        if isinstance(army, str):
            check_length(army, option)
            army, manner = _split_off_manner(clean(army), option)
            army, is_pasted = self._without_triplea_wording(army, option)
            army = re.sub(_HYPHENATED, self._split_off_nation, army)
            army = re.sub(_BOMBARDMENT, self._drop_bombardment_words, army)

        troops, scrambled, landed = [], [], []
        for item in self._fighting_items(army, option):
            unit = self.unit_of(item, option)
            troops.append((unit, item.number))
            marks = marks_of(item)
            if SCRAMBLED in marks:
                scrambled.append((unit.name, item.number))
            if LANDED in marks:
                landed.append((unit.name, item.number))
        return TypedArmy(
            troops,
            scrambled=totals(scrambled),
            landed=totals(landed),
            pasted=is_pasted,
            keeps_land=manner == KEEPING_LAND,
            if_it_pays=manner == IF_IT_PAYS,
        )

    def _fighting_items(self, army: str | Army, option: str) -> list[Item]:
        """The army's items, less buildings and those with a count of 0."""
        items = self._read_items(army, option)
        # A plural with no count is worth a note, but not in --buy-from, which takes no counts.
        if option != "--buy-from":
            self.notes += map(remark, plural_notes(items, self.vocabulary, option))
        return [item for item in items if item.number and item.unit != BUILDING]

    def _read_items(self, army: str | Army, option: str) -> list[Item]:
        """Every item of the army, in the order written."""
        if self._case_stand_ins:  # The map has units such as both `Tank` and `tank`.
            if not isinstance(army, str):  # Only text can have their names replaced.
                army = ", ".join([f"{count} {name}" for name, count in army.items()])
            army = self.with_case_stand_ins(army)
        return read_army(army, self.vocabulary, option)

    def read_with_nations(self, army: str, option: str) -> list[tuple[Unit, int, str]]:
        """Each unit with its count, and with its nation as that was typed, or "" if none was.

        These are to go on a board. So a word such as `factory`, which `read` passes over, is
        refused here if the game has no such unit.
        """
        check_length(army, option)
        text = re.sub(_HYPHENATED, self._split_off_nation, clean(army))
        units = []
        for item in self._read_items(text, option):
            if item.unit == BUILDING:
                raise ArmyError.about(option, f"{quote(item.word)} is no unit of this game.")
            unit = self.unit_of(item, option)
            if item.number:
                units.append((unit, item.number, item.nation))
        return units

    def with_case_stand_ins(self, text: str) -> str:
        """The text with a stand-in word for each name that differs from another only in case.

        Armies are read in lower case, in which a map's `Tank` and `tank` would be one unit.
        """
        if not self._case_stand_ins:
            return text
        any_name = "|".join(map(re.escape, self._case_stand_ins))
        not_after_a_letter = r"(?<![^\W0-9])"
        at_the_words_end = r"(?=s?(?:-hit)?(?![\w-]))"  # A plural, or `-hit`, may still follow.
        pattern = f"{not_after_a_letter}(?:{any_name}){at_the_words_end}"
        return re.sub(pattern, lambda match: self._case_stand_ins[match.group()], text)

    def _drop_bombardment_words(self, match: re.Match[str]) -> str:
        """Nothing, to replace the matched ` shot` of `battleship shot`.

        But a map may have a unit called `Grape Shot` or `Bombard`, and then the words are kept.
        """
        words = match.group()
        last_word = words.split()[-1].lower().removesuffix("s")
        is_in_a_name = any(last_word in name for name in self.vocabulary.names)
        return words if is_in_a_name else ""

    def _split_off_nation(self, match: re.Match[str]) -> str:
        """The replacement for a hyphenated word that begins with a nation: `US ac` for `US-ac`."""
        word = match.group()
        if match["first"].lower() not in self.vocabulary.nations:
            return word
        # The whole word may itself be the name of a unit, or of a nation such as `UK-Pacific`.
        tokens = [word.lower()]
        if self.vocabulary.match(tokens) or self.vocabulary.nation_length(tokens):
            return word
        return word.replace("-", " ", 1)

    def _without_triplea_wording(self, text: str, option: str) -> tuple[str, bool]:
        """The units in a line such as `Germans attack with ...`, and whether it was such a line."""
        if not re.search(_MAY_BE_PASTED, text):
            return text, False
        from battlecalc.games.aa.armies import pasted

        return pasted.units_in(text, option, self.notes), pasted.has_verb(text)

    def unit_of(self, item: Item, option: str) -> Unit:
        """The item's unit, damaged if it is marked so. A mark that cannot apply is refused."""
        unit = self._find_unit(item, option)
        _check_marks(item, unit, option)
        if DAMAGED in marks_of(item) and not unit.damage:
            return self._damaged_form(unit, item, option)
        return unit

    def _damaged_form(self, unit: Unit, item: Item, option: str) -> Unit:
        """The unit once it has taken a hit. It is an error if that would destroy it."""
        if unit.spare_hits:
            return unit.with_damage(1)
        # `--rules standard` has a separate unit for a damaged battleship, `bbd`, though one hit
        # sinks its `bb`.
        if damaged := self.units.get(f"{item.unit}d"):
            return damaged
        raise ImpossibleBattleError(
            f"{option}: one hit destroys {quote(item.word)} under the "
            f"{printable(self.rules.name)} rules, so it is never damaged."
        )

    def _find_unit(self, item: Item, option: str) -> Unit:
        """The item's unit under these rules. If they lack it, the error says which have it."""
        key = item.unit
        if unit := self.units.get(key):
            return unit
        editions = editions_with(lambda edition: key in edition.all_units())
        advice = ""
        # `--rules standard` has `inf2` for an `inf` with support, which other rules work out.
        plain_key, last_character = key[:-1], key[-1:]
        if last_character.isdigit() and plain_key in self.units:
            advice = f" Support is automatic here: write {quote(plain_key)}."
        raise ImpossibleBattleError.about(
            option,
            f"there is no {quote(item.word or key)} in the {printable(self.rules.name)} "
            f"rules.{advice} It is in --rules {listing(editions, 'or')}.",
        )


def marks_of(item: Item) -> set[str]:
    """The item's marks, each in its one spelling: `wounded` and `dmg` both give `damaged`."""
    return {MARKS[mark] for mark in item.marks}


def _check_marks(item: Item, unit: Unit, option: str) -> None:
    """Refuse a mark that cannot apply to this unit, or on this side."""
    marks = marks_of(item)
    is_defender = option == "--def"
    if SCRAMBLED in marks and not (is_defender and unit.domain == AIR):
        raise ArmyError(f"{option}: only a defending aircraft scrambles, not {quote(item.word)}.")
    if LANDED in marks and (is_defender or unit.domain != LAND):
        raise ArmyError(f"{option}: only an attacking land unit lands, not {quote(item.word)}.")
    if UNDAMAGED in marks and (DAMAGED in marks or unit.damage):
        raise ArmyError(f"{option}: {quote(item.word)} cannot be both damaged and undamaged.")


def _split_off_manner(army: str, option: str) -> tuple[str, str]:
    """The army's units, and its manner, such as `keeping land`. That is empty if it has none."""
    text = army.rstrip()
    for manner, options in _MANNERS.items():
        if text.lower().endswith(manner):
            if option not in options:
                raise ArmyError(f"{option}: {quote(manner)} is only for {listing(options)}.")
            return text[: -len(manner)], manner
    return army, ""
