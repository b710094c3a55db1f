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
_OWNER = r"(?i)\bowned\s+by\s+(?:the\s+)?[\w.-]+(?: (?!and\b)[^\W0-9][\w.-]*)*"

_SHELLING = r"(?i)(?<=[a-z]) (?:shore |off-?shore )?(?:shot|bombardment|bombard)s?(?![\w-])"
_HYPHEN = r"(?<![\w-])([A-Za-z]+)-(?=[^\W0-9])[\w-]+"

KEEPING_LAND, IF_IT_PAYS = "keeping land", "if it pays"
_MANNERS = {KEEPING_LAND: ("--att", "--then", "--counter"), IF_IT_PAYS: ("--counter",)}
"""The words that may end an army, each with the options that take it."""


class Listed(NamedTuple):
    troops: Troops
    scrambled: Army
    landed: Army
    pasted: bool
    """Whether it is a line of TripleA's, which lists cargo with the ships."""
    keeps_land: bool = False
    if_it_pays: bool = False
    """These two are how it attacks, as words at its end may say."""


_recent: deque[tuple[Rules, Vocabulary]] = deque(maxlen=2)
"""The latest vocabularies, one for each side. Rules cannot be hashed, so `cache` will not do."""


def _recent_vocabulary(rules: Rules) -> Vocabulary:
    """A table of odds reads hundreds of armies under the same rules."""
    for known_rules, known in tuple(_recent):
        if known_rules is rules:
            return known
    made = vocabulary(rules)
    _recent.append((rules, made))
    return made


class ArmyReader:
    """Reads one player's armies. What may not have been meant goes into `notes`."""

    def __init__(self, rules: Rules, notes: list[Note]) -> None:
        self.rules, self.notes = rules, notes
        self.units = rules.all_units()
        self.vocabulary = _recent_vocabulary(rules)
        self._twins = case_twins(rules)

    def read(self, army: str | Army, option: str) -> Listed:
        pasted, manner = False, ""
        if isinstance(army, str):
            check_length(army, option)
            army, manner = _without_manner(clean(army), option)
            army, pasted = self._unwrapped(army, option)
            army = re.sub(_SHELLING, self._unless_a_name, re.sub(_HYPHEN, self._nation_apart, army))
        items = read_army(self.keeping_case(army), self.vocabulary, option)
        if option != "--buy-from":
            self.notes += map(remark, plural_notes(items, self.vocabulary, option))
        items = [item for item in items if item.number and item.unit != BUILDING]
        troops = [(self.unit_of(item, option), item.number) for item in items]

        def marked(mark: str) -> Army:
            found = []
            for item, (unit, count) in zip(items, troops, strict=True):
                if mark in map(MARKS.get, item.marks):
                    found.append((unit.name, count))
            return totals(found)

        return Listed(
            troops,
            marked(SCRAMBLED),
            marked(LANDED),
            pasted,
            manner == KEEPING_LAND,
            manner == IF_IT_PAYS,
        )

    def read_with_nations(self, army: str, option: str) -> list[tuple[Unit, int, str]]:
        """Each unit with its count, and with its nation as that was typed. Buildings count too."""
        check_length(army, option)
        text = re.sub(_HYPHEN, self._nation_apart, clean(army))
        found = []
        for item in read_army(self.keeping_case(text), self.vocabulary, option):
            if item.unit == BUILDING:
                raise ArmyError.about(option, f"{quote(item.word)} is no unit of this game.")
            found.append((self.unit_of(item, option), item.number, item.nation))
        return [each for each in found if each[1]]

    def keeping_case(self, army: str | Army) -> str | Army:
        """The army with each name whose letter case matters put so that it no longer does."""
        if not self._twins:
            return army
        text = army if isinstance(army, str) else ", ".join(f"{n} {k}" for k, n in army.items())
        names = "|".join(map(re.escape, self._twins))
        return re.sub(rf"(?<![^\W0-9])({names})(?=s?(?:-hit)?(?![\w-]))", self._twin, text)

    def _twin(self, found: re.Match[str]) -> str:
        return self._twins[found[1]]

    def _unless_a_name(self, found: re.Match[str]) -> str:
        """`a battleship shot` is the ship, but a map may have a `Grape Shot` or a `Bombard`."""
        word = found[0].split()[-1].lower().removesuffix("s")
        return found[0] if any(word in name for name in self.vocabulary.names) else ""

    def _nation_apart(self, found: re.Match[str]) -> str:
        """`US-ac` is an American carrier."""
        if found[1].lower() not in self.vocabulary.nations:
            return found[0]
        whole = [found[0].lower()]
        known = self.vocabulary.match(whole) or self.vocabulary.nation_length(whole)
        return found[0] if known else found[0].replace("-", " ", 1)

    def _unwrapped(self, text: str, option: str) -> tuple[str, bool]:
        """The lists in TripleA's `Germans attack with ...; Italians loiter and taunt`."""
        if not re.search(r"(?i)owned|attack|defend|loiter", text):
            return text, False
        head, *parts = re.split(_VERB, text)
        pieces = [head, *parts[1::2]]
        # Each piece but the last ends with the name of the next player.
        lists = [piece[: max(0, piece.rfind(";"), piece.rfind("\n"))] for piece in pieces[:-1]]
        kept = []
        for verb, units in zip(
            ["", *map(str.lower, parts[::2])], [*lists, pieces[-1]], strict=True
        ):
            if verb.startswith("loiter"):
                if units.strip():
                    sentence = f"{quote(units.strip())} only loiter and taunt, and are left out."
                    self.notes.append(remark(f"{option}: {sentence}", in_a_turn=sentence))
                continue
            if verb and option != "--counter" and (verb == "defend") != (option == "--def"):
                other = "--def" if verb == "defend" else "--att"
                raise ArmyError(f"{option} has a line that says '{verb} with'. Give it to {other}.")
            kept.append(re.sub(_OWNER, "", units))
        if parts and re.search(r"(?:^|[\s,])[0-9]+ ", head[len(lists[0]) :]):
            raise ArmyError(f"{option}: put a semicolon between {quote(head)} and the next player.")
        return ";".join(filter(str.strip, kept)), bool(parts)

    def unit_of(self, item: Item, option: str) -> Unit:
        """The item's unit, as its marks have it."""
        unit, marks = self.find(item.unit, option, item.word), set(map(MARKS.get, item.marks))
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
        if unit := self.units.get(key):
            return unit
        having = editions_with(lambda edition: key in edition.all_units())
        automatic = key[-1:].isdigit() and key[:-1] in self.units
        advice = f" Support is automatic here: write {quote(key[:-1])}." if automatic else ""
        raise ImpossibleBattleError.about(
            option,
            f"there is no {quote(word or key)} in the {printable(self.rules.name)} "
            f"rules.{advice} It is in --rules {listing(having, 'or')}.",
        )


def _without_manner(army: str, option: str) -> tuple[str, str]:
    """The army's units; and the words at its end, if any, that say how it attacks."""
    text = army.rstrip()
    for manner, options in _MANNERS.items():
        if text.lower().endswith(manner):
            if option not in options:
                raise ArmyError(f"{option}: {quote(manner)} is only for {listing(options)}.")
            return text[: -len(manner)], manner
    return army, ""
