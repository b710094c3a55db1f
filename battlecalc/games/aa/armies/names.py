"""Every name that a rule set's units go by."""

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


@cache
def _section(name: str) -> dict[str, list[str]]:
    """One table of the data file of names, with each entry as a list of words."""
    return {key: listed(names) for key, names in table(__file__, "names")[name].items()}


@cache
def _common() -> dict[str, str]:
    """The meaning of each name that any edition uses: a unit's key, or a reason to refuse it.

    With these, a unit that the present rules lack gets a better error than an unknown word.
    """
    names: dict[str, str] = {}
    for key, others in _section("names").items():
        names |= dict.fromkeys((key, *others), key)
    for word, meanings in _section("ambiguous").items():
        names[word] = _could_be(meanings)
    for tech, others in _section("technologies").items():
        why = f"comes of a technology. Name the plain unit, and add --att-tech {tech} or --def-tech"
        names |= dict.fromkeys(others, REFUSED + why)
    return names


@cache
def _words(name: str) -> list[str]:
    """One list of words from the data file of names."""
    return listed(table(__file__, "names")[name])


def _could_be(meanings: list[str]) -> str:
    """The meaning of an ambiguous word: a refusal that lists what it could be."""
    return f"{REFUSED}could be {listing(map(quote, meanings), 'or')}. Write it out"


def short_names(key: str) -> list[str]:
    return _section("names").get(key, [])


def improved_units() -> dict[str, str]:
    """For each name of a unit with a technology, the key of the plain unit."""
    plain = table(__file__, "names")["improves"]
    units: dict[str, str] = {}
    for tech, names in _section("technologies").items():
        units |= dict.fromkeys(names, plain[tech])
    return units


def technology_for(word: str) -> str:
    """The editions' name for a technology that a player may call otherwise."""
    typed = spaced(word.lower())
    for tech, names in _section("technologies").items():
        if typed in names or typed.removesuffix("s") in names:
            return tech
    return word


def player_called(nation: str, players: Sequence[str], option: str) -> str | None:
    """The player whom a nation's name or adjective means. None for a word such as `my`."""
    word = squash(nation)
    exact = [player for player in players if squash(player) in (word, f"{word}s")]
    if exact:
        return exact[0]
    if word in ("my", "the"):
        return None
    # One nation goes by several names, and maps differ in which they use.
    for names in _section("peoples").values():
        alike = set(map(squash, names))
        meant = [player for player in players if squash(player) in alike]
        if word in alike and len(meant) == 1:
            return meant[0]
    known = printable(listing(players, "or"))
    raise ArmyError.about(option, f"{quote(nation)} is no player here. Name {known}.")


def typed_form(name: str) -> str:
    """A unit's name, as the reader sees it when it is typed."""
    if name.isalpha() and name.islower():
        return name
    return " ".join(tokens_of(clean(name).lower()))


def own_names(key: str, unit: Unit) -> list[str]:
    """The names that its rule set gives a unit. A damaged one has no nicknames."""
    names = [unit.name, key]
    if not unit.damage:
        names += unit.names
    return list(dict.fromkeys(map(typed_form, names)))


def case_twins(rules: Rules) -> dict[str, str]:
    """A stand-in word for each of a map's units whose names differ only in letter case.

    Armies are read in lower case, so `Tank` and `tank` become `tank_case_a` and `tank_case_b`.
    """
    if not rules.players:
        return {}
    alike: dict[str, list[str]] = {}
    for unit in rules.units.values():
        alike.setdefault(unit.name.lower(), []).append(unit.name)
    words = {}
    for lower_case, names in alike.items():
        if len(set(names)) > 1:
            for number, name in enumerate(names):
                letter = chr(ord("a") + number)
                words[name] = f"{lower_case}_case_{letter}"
    return words


def stand_ins(rules: Rules) -> dict[str, list[str]]:
    """The keys that these rules have for the editions' units, where the keys differ.

    A map's `battleship` stands in for `bb`, for example. There may be several for one.
    """
    keys: dict[str, list[str]] = {}
    for key in rules.units:
        keys.setdefault(squash(key.replace(".", "")), []).append(key)
    found: dict[str, list[str]] = {}
    for usual, proper_names in _section("proper").items():
        if usual in rules.units:
            continue
        for name in proper_names:
            if here := keys.get(squash(name)):
                found.setdefault(usual, []).extend(here)
    return found


def vocabulary(rules: Rules) -> Vocabulary:
    """Every word for the rule set's units. Its names win over those common to all editions."""
    units = rules.all_units()
    local = _local_names(rules, units)
    common = dict(_common())
    # A word such as `factory` is passed over, unless these rules have buildings that fight.
    if not any(map(_is_fighting_building, rules.units.values())):
        common |= dict.fromkeys(_words("buildings"), BUILDING)
    common |= _stand_in_names(rules, units)
    for name in local:
        common.pop(f"{name}s", None)  # That is now the local name's plural.

    names = {spaced(name): key for name, key in local.items()} | local
    nations = {*_words("nations"), *(spaced(player.lower()) for player in rules.players)}
    # A name may be typed with one word more than it has.
    lengths = [name.count(" ") + 2 for name in local]
    return Vocabulary(
        common | names,
        nations=nations - names.keys(),
        marks=MARKS,
        doubtful=[tuple(pair) for pair in table(__file__, "names")["doubtful"]],
        longest=max([LONGEST_COMMON_NAME, *lengths]),
        usual=_usual(rules, local),
    )


def _is_fighting_building(unit: Unit) -> bool:
    return not unit.hit_points and bool(unit.defence or unit.supports)


def _stand_in_names(rules: Rules, units: dict[str, Unit]) -> dict[str, str]:
    """The editions' names, such as `bb` and `bbd`, for the units that have other keys here."""
    names: dict[str, str] = {}
    for usual, keys in stand_ins(rules).items():
        meaning = keys[0] if len(keys) == 1 else _could_be([units[key].name for key in keys])
        names |= dict.fromkeys((usual, *short_names(usual)), meaning)
        damaged = units[keys[0]].with_damage(1).name.lower()
        if len(keys) == 1 and damaged in units:
            names |= dict.fromkeys((f"{usual}d", *short_names(f"{usual}d")), damaged)
    return names


def _usual(rules: Rules, local: dict[str, str]) -> set[str]:
    """The units' full names, and those that only this rule set has. Nicknames are left out."""
    usual = {"factory", *local.keys() - _common().keys()}
    for key, unit in rules.all_units().items():
        usual.add(typed_form(unit.name))
        usual.update(_section("proper").get(key, ()))
    return usual


def _local_names(rules: Rules, units: dict[str, Unit]) -> dict[str, str]:
    """The names that this rule set gives its units, each with its unit's key.

    A name that two units claim is an error in a rule file. On a map, it is refused when typed.
    """
    proper = {name: key for key in rules.units for name in _section("proper").get(key, ())}
    local: dict[str, str] = {}
    for key, unit in units.items():
        for name in own_names(key, unit):
            # A proper name, such as `infantry`, belongs to its unit. Others go to the first claim.
            rightful = proper.get(name, key)
            other = local.setdefault(name, rightful)
            if other == key:
                continue
            if rules.players:
                # A map is not the player's to mend, so only the use of that name is refused.
                local[name] = _could_be([units.get(other, unit).name, unit.name])
            else:
                raise RulesError(
                    f"{printable(rules.name)}: 'units.{key}' and 'units.{other}' are both "
                    f"called {quote(name)}."
                )
    words = case_twins(rules)
    for key, unit in units.items():
        if unit.name in words:
            local[typed_form(words[unit.name])] = key
    return local
