"""Every name that a rule set's units go by.

A key is a rule set's own word for a unit, such as `inf` in the editions. A name's meaning is a key;
or `BUILDING`; or `REFUSED` followed by the reason. Names that are common to all editions are in
`names.toml`, and a local name is one that a rule set gives a unit itself. A proper name is a unit's
full one, such as `infantry`. Only a TripleA map's rules have players. To `squash` a name is to put
it in lower case without spaces, hyphens or underscores. A `units` argument is `rules.all_units()`,
which has damaged units too.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from battlecalc.errors import ArmyError, RulesError
from battlecalc.games.aa.rulesets.model import Rules, Unit
from battlecalc.games.common.data import listed, table
from battlecalc.games.common.vocabulary import REFUSED, Vocabulary, spaced, tokens_of
from battlecalc.text import clean, listing, printable, quote, squash

BUILDING = ""
"""The meaning of a word, such as `factory`, for something that has no part in a battle."""

LONGEST_COMMON_NAME = 4
"""The reader tries names of up to so many words, or more if a rule set has longer ones."""

DAMAGED, UNDAMAGED, SCRAMBLED, LANDED = "damaged", "undamaged", "scrambled", "landed"
MARKS = {
    **dict.fromkeys((DAMAGED, "dmg", "wounded", "injured", "crippled"), DAMAGED),
    **dict.fromkeys((UNDAMAGED, "healthy", "intact", "unhit"), UNDAMAGED),
    **dict.fromkeys((SCRAMBLED, "scrambling", "scramble"), SCRAMBLED),
    LANDED: LANDED,
}
"""The words that say what state a unit is in, each with the one that stands for it."""


@cache
def _section(name: str) -> dict[str, list[str]]:
    """One table of the data file of names, with each entry as a list of words."""
    return {key: listed(names) for key, names in table(__file__, "names")[name].items()}


@cache
def _common_meanings() -> dict[str, str]:
    """The meaning of each name that any edition uses: a unit's key, or a reason to refuse it.

    With these, a unit that the present rules lack gets a better error than an unknown word.
    """
    meanings: dict[str, str] = {}
    for key, names in _section("names").items():
        meanings |= dict.fromkeys((key, *names), key)
    for word, possible_units in _section("ambiguous").items():
        meanings[word] = _refusal_as_ambiguous(possible_units)
    for tech, names in _section("technologies").items():
        why = f"comes of a technology. Name the plain unit, and add --att-tech {tech} or --def-tech"
        meanings |= dict.fromkeys(names, REFUSED + why)
    return meanings


@cache
def _words(name: str) -> list[str]:
    """One list of words from the data file of names."""
    return listed(table(__file__, "names")[name])


def _refusal_as_ambiguous(possible_units: list[str]) -> str:
    """The meaning of an ambiguous word: a refusal that lists the units that it could be."""
    return f"{REFUSED}could be {listing(map(quote, possible_units), 'or')}. Write it out"


def short_names(key: str) -> list[str]:
    """The names that players use for the editions' unit with this key."""
    return _section("names").get(key, [])


def improved_units() -> dict[str, str]:
    """For each name of a unit with a technology, the plain unit's key: `ftr` for `jet`."""
    key_by_technology = table(__file__, "names")["improves"]
    key_by_name: dict[str, str] = {}
    for tech, names in _section("technologies").items():
        key_by_name |= dict.fromkeys(names, key_by_technology[tech])
    return key_by_name


def technology_for(word: str) -> str:
    """The editions' name for a technology, as `jets` for `jet power`. An unknown word is kept."""
    typed = spaced(word.lower())
    for tech, names in _section("technologies").items():
        if typed in names or typed.removesuffix("s") in names:
            return tech
    return word


def player_called(nation: str, players: Sequence[str], option: str) -> str | None:
    """The player whom a nation's name or adjective means. None for a word such as `my`."""
    word = squash(nation)
    for player in players:
        if squash(player) in (word, f"{word}s"):  # `German` means the `Germans`.
            return player
    if word in ("my", "the"):
        return None
    # One nation goes by several names, such as `UK` and `British`, and maps differ in theirs.
    # A synonym is accepted if just one of this game's players has a name in the same list.
    for names in _section("peoples").values():
        synonyms = {squash(name) for name in names}
        meant = [player for player in players if squash(player) in synonyms]
        if word in synonyms and len(meant) == 1:
            return meant[0]
    known = printable(listing(players, "or"))
    raise ArmyError.about(option, f"{quote(nation)} is no player here. Name {known}.")


def _typed_form(name: str) -> str:
    """A unit's name as the reader sees it when it is typed: lower case, with single spaces."""
    if name.isalpha() and name.islower():  # Most are so already, and this is quicker.
        return name
    return " ".join(tokens_of(clean(name).lower()))


def _names_given(key: str, unit: Unit) -> list[str]:
    """The names that its rule set gives a unit, each once. A damaged one has no nicknames."""
    names = [unit.name, key]
    if not unit.damage:
        names += unit.names
    return list(dict.fromkeys(map(_typed_form, names)))


def case_stand_ins(rules: Rules) -> dict[str, str]:
    """A stand-in word for each of a map's units whose names differ only in letter case.

    Armies are read in lower case, so `Tank` and `tank` become `tank_case_a` and `tank_case_b`.
    """
    is_a_map = bool(rules.players)
    if not is_a_map:
        return {}
    names_by_lower_case: dict[str, list[str]] = {}
    for unit in rules.units.values():
        names_by_lower_case.setdefault(unit.name.lower(), []).append(unit.name)
    word_by_name = {}
    for lower_case, names in names_by_lower_case.items():
        if len(set(names)) > 1:
            for number, name in enumerate(names):
                letter = chr(ord("a") + number)
                word_by_name[name] = f"{lower_case}_case_{letter}"
    return word_by_name


def equivalent_keys(rules: Rules) -> dict[str, list[str]]:
    """For each key of the editions that these rules lack, these rules' keys for the same unit.

    A map's `battleship` is the editions' `bb`, which gives `{"bb": ["battleship"]}`. It is found by
    its proper name, whatever its punctuation.
    """
    keys_by_squashed: dict[str, list[str]] = {}
    for key in rules.units:
        squashed = squash(key.replace(".", ""))
        keys_by_squashed.setdefault(squashed, []).append(key)

    local_keys: dict[str, list[str]] = {}
    for edition_key, proper_names in _section("proper").items():
        if edition_key in rules.units:
            continue
        for name in proper_names:
            if keys := keys_by_squashed.get(squash(name)):
                local_keys.setdefault(edition_key, []).extend(keys)
    return local_keys


def vocabulary(rules: Rules) -> Vocabulary:
    """Every word for the rule set's units. Its names win over those common to all editions."""
    units = rules.all_units()
    local = _local_meanings(rules, units)
    common = _common_meanings_for(rules, units, local)
    # A local name such as `mech_infantry` may be typed with a space too.
    local_spellings = {spaced(name): key for name, key in local.items()} | local
    nations = set(_words("nations"))
    nations.update(spaced(player.lower()) for player in rules.players)
    # These are pairs such as `tank destroyer`, which could be one unit or two.
    doubtful_pairs = [tuple(pair) for pair in table(__file__, "names")["doubtful"]]
    return Vocabulary(
        names=common | local_spellings,
        nations=nations - local_spellings.keys(),  # A word that is both is taken as the unit.
        marks=MARKS,
        doubtful=doubtful_pairs,
        longest=_most_words_in_a_name(local),
        well_known=_names_to_suggest(units, local),
    )


def _most_words_in_a_name(local: dict[str, str]) -> int:
    """The most words that the reader must try as one name."""
    most = LONGEST_COMMON_NAME
    for name in local:
        words = name.count(" ") + 1
        most = max(most, words + 1)  # It may be typed with one more, as with a space for a hyphen.
    return most


def _common_meanings_for(
    rules: Rules, units: dict[str, Unit], local: dict[str, str]
) -> dict[str, str]:
    """The meaning, under these rules, of each name that is common to all editions."""
    meanings = dict(_common_meanings())
    # A word such as `factory` is passed over, unless these rules have buildings that fight.
    if not any(map(_is_fighting_building, rules.units.values())):
        meanings |= dict.fromkeys(_words("buildings"), BUILDING)
    meanings |= _equivalent_meanings(rules, units)
    for name in local:
        # A common name must not hide a local name's plural, which the reader works out itself.
        meanings.pop(f"{name}s", None)
    return meanings


def _is_fighting_building(unit: Unit) -> bool:
    """Whether it cannot be hit, and yet fires in defence or supports others."""
    return not unit.hit_points and bool(unit.defence or unit.supports)


def _equivalent_meanings(rules: Rules, units: dict[str, Unit]) -> dict[str, str]:
    """The meanings of the editions' names, such as `bb`, whose units have other keys here."""
    meanings: dict[str, str] = {}
    for edition_key, keys in equivalent_keys(rules).items():
        names = edition_key, *short_names(edition_key)
        if len(keys) > 1:
            refusal = _refusal_as_ambiguous([units[key].name for key in keys])
            meanings |= dict.fromkeys(names, refusal)
            continue
        [key] = keys
        meanings |= dict.fromkeys(names, key)
        # The editions add a `d` for a damaged unit, so `bbd` means a map's `damaged battleship`.
        damaged_key = units[key].with_damage(1).name.lower()
        if damaged_key in units:
            damaged_names = f"{edition_key}d", *short_names(f"{edition_key}d")
            meanings |= dict.fromkeys(damaged_names, damaged_key)
    return meanings


def _names_to_suggest(units: dict[str, Unit], local: dict[str, str]) -> set[str]:
    """The names to offer for a mistyped one: full names, and any that only this rule set has."""
    names = local.keys() - _common_meanings().keys()
    names.add("factory")  # An army may list one, even under rules that have no such unit.
    for key, unit in units.items():
        names.add(_typed_form(unit.name))
        names.update(_proper_names(key))
    return names


def _proper_names(key: str) -> list[str]:
    return _section("proper").get(key, [])


def _local_meanings(rules: Rules, units: dict[str, Unit]) -> dict[str, str]:
    """The meaning of each name that this rule set gives its units."""
    key_by_proper_name: dict[str, str] = {}
    for key in rules.units:
        key_by_proper_name |= dict.fromkeys(_proper_names(key), key)

    meanings: dict[str, str] = {}
    for key, unit in units.items():
        for name in _names_given(key, unit):
            # A proper name, such as `infantry`, belongs to its unit. Any other name belongs to the
            # first unit that has it.
            if name not in meanings:
                meanings[name] = key_by_proper_name.get(name, key)
            belongs_to_another = meanings[name] != key
            if belongs_to_another:
                meanings[name] = _settle_clash(name, meanings[name], key, rules, units)

    # Units such as `Tank` and `tank` are told apart by stand-in words, such as `tank_case_a`.
    word_by_name = case_stand_ins(rules)
    for key, unit in units.items():
        if unit.name in word_by_name:
            meanings[_typed_form(word_by_name[unit.name])] = key
    return meanings


def _settle_clash(name: str, first_key: str, key: str, rules: Rules, units: dict[str, Unit]) -> str:
    """The meaning of a name that two units have, which is a refusal that names them both.

    In a rule file the clash is an error at once. But a player cannot mend a map, so there only the
    use of that name is refused.
    """
    is_a_map = bool(rules.players)
    if not is_a_map:
        raise RulesError(
            f"{printable(rules.name)}: 'units.{key}' and 'units.{first_key}' are both "
            f"called {quote(name)}."
        )
    # If two units have clashed over this name before, `first_key` is that refusal and no key.
    first_unit = units.get(first_key, units[key])
    return _refusal_as_ambiguous([first_unit.name, units[key].name])
