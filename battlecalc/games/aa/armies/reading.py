"""From what a player types or pastes to a rule set's units."""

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
    case_twins,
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

_VERB = r"(?i)(?<!\S)(attack|defend|loiter\s+and\s+taunt)s?(?:\s+with\b|(?=\s*(?:;|\Z)))"
"""The verb of a line that TripleA prints, such as `Germans attack with 2 infantry`."""
_OWNER = r"(?i)\bowned\s+by\s+(?:the\s+)?[\w.-]+(?: (?!and\b)[^\W0-9][\w.-]*)*"
"""TripleA's `owned by the Germans`, after a unit."""
_SHELLING = r"(?i)(?<=[a-z]) (?:shore |off-?shore )?(?:shot|bombardment|bombard)s?(?![\w-])"
"""The words after a ship that say it bombards, as in `battleship shot`."""
_HYPHEN = r"(?<![\w-])([A-Za-z]+)-(?=[^\W0-9])[\w-]+"
"""A hyphenated word whose first part may be a nation, as in `US-ac`."""

KEEPING_LAND, IF_IT_PAYS = "keeping land", "if it pays"
_MANNERS = {KEEPING_LAND: ("--att", "--then", "--counter"), IF_IT_PAYS: ("--counter",)}
"""The words that may end an army, each with the options that take it."""


class TypedArmy(NamedTuple):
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
    for known_rules, known in tuple(_recent):
        if known_rules is rules:
            return known
    made = vocabulary(rules)
    _recent.append((rules, made))
    return made


class ArmyReader:
    """Reads one player's armies. What may not have been meant goes into `notes`."""

    def __init__(self, rules: Rules, notes: list[Note]) -> None:
        self.rules = rules
        self.notes = notes
        self.units = rules.all_units()
        self.vocabulary = _recent_vocabulary(rules)
        self._twins = case_twins(rules)

    def read(self, army: str | Army, option: str) -> TypedArmy:
        """The army that a player typed, or pasted from TripleA."""
        pasted, manner = False, ""
        if isinstance(army, str):
            check_length(army, option)
            army, manner = _without_manner(clean(army), option)
            army, pasted = self._unwrapped(army, option)
            army = re.sub(_HYPHEN, self._with_nation_split_off, army)
            army = re.sub(_SHELLING, self._without_shelling_word, army)
        items = read_army(self.keeping_case(army), self.vocabulary, option)
        if option != "--buy-from":
            self.notes += map(remark, plural_notes(items, self.vocabulary, option))
        items = [item for item in items if item.number and item.unit != BUILDING]
        troops = [(self.unit_of(item, option), item.number) for item in items]

        def marked(mark: str) -> Army:
            """The units that were typed with this mark, in any of its spellings."""
            found = []
            for item, (unit, count) in zip(items, troops, strict=True):
                if mark in map(MARKS.get, item.marks):
                    found.append((unit.name, count))
            return totals(found)

        return TypedArmy(
            troops,
            scrambled=marked(SCRAMBLED),
            landed=marked(LANDED),
            pasted=pasted,
            keeps_land=manner == KEEPING_LAND,
            if_it_pays=manner == IF_IT_PAYS,
        )

    def read_with_nations(self, army: str, option: str) -> list[tuple[Unit, int, str]]:
        """Each unit with its count, and with its nation as that was typed. Buildings count too."""
        check_length(army, option)
        text = re.sub(_HYPHEN, self._with_nation_split_off, clean(army))
        found = []
        for item in read_army(self.keeping_case(text), self.vocabulary, option):
            if item.unit == BUILDING:
                raise ArmyError.about(option, f"{quote(item.word)} is no unit of this game.")
            unit = self.unit_of(item, option)
            if item.number:
                found.append((unit, item.number, item.nation))
        return found

    def keeping_case(self, army: str | Army) -> str | Army:
        """The army with a stand-in word for each name that differs from another only in case.

        Armies are read in lower case, in which a map's `Tank` and `tank` would be one unit.
        """
        if not self._twins:
            return army
        if not isinstance(army, str):
            army = ", ".join([f"{count} {name}" for name, count in army.items()])
        names = "|".join(map(re.escape, self._twins))
        # A name stands alone, but for a count before it, and a plural or `-hit` after it.
        return re.sub(rf"(?<![^\W0-9])({names})(?=s?(?:-hit)?(?![\w-]))", self._twin, army)

    def _twin(self, found: re.Match[str]) -> str:
        return self._twins[found[1]]

    def _without_shelling_word(self, found: re.Match[str]) -> str:
        """Nothing, for the `shot` of `battleship shot`; but a word of a unit's name is kept.

        A map may have a unit called `Grape Shot` or `Bombard`.
        """
        word = found[0].split()[-1].lower().removesuffix("s")
        return found[0] if any(word in name for name in self.vocabulary.names) else ""

    def _with_nation_split_off(self, found: re.Match[str]) -> str:
        """The match with a space after its nation, as `US ac` for `US-ac`. A known name stays."""
        if found[1].lower() not in self.vocabulary.nations:
            return found[0]
        whole = [found[0].lower()]
        known = self.vocabulary.match(whole) or self.vocabulary.nation_length(whole)
        return found[0] if known else found[0].replace("-", " ", 1)

    def _unwrapped(self, text: str, option: str) -> tuple[str, bool]:
        """The units in a line such as `Germans attack with ...`, and whether it was such a line."""
        if not re.search(r"(?i)owned|attack|defend|loiter", text):
            return text, False
        # The split gives the text before the first verb, then each verb and the text after it.
        head, *parts = re.split(_VERB, text)
        verbs = ["", *map(str.lower, parts[::2])]  # The head has no verb.
        texts = [head, *parts[1::2]]
        # Every text but the last ends with the name of the next verb's player, which is dropped.
        lists = [_without_last_item(each) for each in texts[:-1]]
        lists.append(texts[-1])

        kept = []
        for verb, units in zip(verbs, lists, strict=True):
            if verb.startswith("loiter"):
                self._note_loiterers(units.strip(), option)
            else:
                _check_verb(verb, option)
                kept.append(re.sub(_OWNER, "", units))
        # A count in what was dropped as a player's name means that units were dropped with it.
        first_player = head[len(lists[0]) :]
        if re.search(r"(?:^|[\s,])[0-9]+ ", first_player):
            raise ArmyError(f"{option}: put a semicolon between {quote(head)} and the next player.")
        return ";".join(filter(str.strip, kept)), bool(parts)

    def _note_loiterers(self, units: str, option: str) -> None:
        if units:
            sentence = f"{quote(units)} only loiter and taunt, and are left out."
            self.notes.append(remark(f"{option}: {sentence}", in_a_turn=sentence))

    def unit_of(self, item: Item, option: str) -> Unit:
        """The item's unit, damaged if it is marked so. A mark that cannot apply is refused."""
        unit = self.find(item.unit, option, item.word)
        marks = {MARKS.get(mark) for mark in item.marks}
        if SCRAMBLED in marks and (unit.domain != AIR or option != "--def"):
            raise ArmyError(
                f"{option}: only a defending aircraft scrambles, not {quote(item.word)}."
            )
        if LANDED in marks and (unit.domain != LAND or option == "--def"):
            raise ArmyError(f"{option}: only an attacking land unit lands, not {quote(item.word)}.")
        if UNDAMAGED in marks and (DAMAGED in marks or unit.damage):
            raise ArmyError(f"{option}: {quote(item.word)} cannot be both damaged and undamaged.")
        if DAMAGED not in marks or unit.damage:
            return unit
        if unit.spare_hits:
            return unit.with_damage(1)
        # The standard battle has a damaged battleship, though its battleship takes one hit.
        if twin := self.units.get(f"{item.unit}d"):
            return twin
        raise ImpossibleBattleError(
            f"{option}: one hit destroys {quote(item.word)} under the "
            f"{printable(self.rules.name)} rules, so it is never damaged."
        )

    def find(self, key: str, option: str, word: str = "") -> Unit:
        """The unit with this key, or else an error that names the editions that have it."""
        if unit := self.units.get(key):
            return unit
        having = editions_with(lambda edition: key in edition.all_units())
        # The standard battle's `inf2` is an infantry with support.
        automatic = key[-1:].isdigit() and key[:-1] in self.units
        advice = f" Support is automatic here: write {quote(key[:-1])}." if automatic else ""
        raise ImpossibleBattleError.about(
            option,
            f"there is no {quote(word or key)} in the {printable(self.rules.name)} "
            f"rules.{advice} It is in --rules {listing(having, 'or')}.",
        )


def _without_last_item(text: str) -> str:
    """The text up to its last semicolon or line break, and nothing if it has neither."""
    return text[: max(0, text.rfind(";"), text.rfind("\n"))]


def _check_verb(verb: str, option: str) -> None:
    """Refuse a pasted line that was given to the wrong side. An answer may be either."""
    if not verb or option == "--counter":
        return
    says_defend = verb == "defend"
    is_defender = option == "--def"
    if says_defend != is_defender:
        right = "--def" if says_defend else "--att"
        raise ArmyError(f"{option} has a line that says '{verb} with'. Give it to {right}.")


def _without_manner(army: str, option: str) -> tuple[str, str]:
    """The army's units; and the words at its end, if any, that say how it attacks."""
    text = army.rstrip()
    for manner, options in _MANNERS.items():
        if text.lower().endswith(manner):
            if option not in options:
                raise ArmyError(f"{option}: {quote(manner)} is only for {listing(options)}.")
            return text[: -len(manner)], manner
    return army, ""
