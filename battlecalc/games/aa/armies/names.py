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
DAMAGED, UNDAMAGED, SCRAMBLED, LANDED = "damaged", "undamaged", "scrambled", "landed"
MARKS = {
    **dict.fromkeys((DAMAGED, "dmg", "wounded", "injured", "crippled"), DAMAGED),
    **dict.fromkeys((UNDAMAGED, "healthy", "intact", "unhit"), UNDAMAGED),
    **dict.fromkeys((SCRAMBLED, "scrambling", "scramble"), SCRAMBLED),
    LANDED: LANDED,
}


@cache
def _section(name: str) -> dict[str, list[str]]:
    return {key: listed(names) for key, names in table(__file__, "names")[name].items()}


@cache
def _common() -> dict[str, str]:
    """The names of all editions, so that a unit which this one lacks is known for what it is."""
    names = {name: key for key, others in _section("names").items() for name in (key, *others)}
    for word, meanings in _section("ambiguous").items():
        names[word] = _could_be(meanings)
    for tech, others in _section("technologies").items():
        why = f"comes of a technology. Name the plain unit, and add --att-tech {tech} or --def-tech"
        names |= dict.fromkeys(others, REFUSED + why)
    return names


@cache
def _words(name: str) -> list[str]:
    return listed(table(__file__, "names")[name])


def _could_be(meanings: list[str]) -> str:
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
    forms = spaced(word.lower()), spaced(word.lower()).removesuffix("s")
    known = _section("technologies")
    return next((tech for tech in known if any(form in known[tech] for form in forms)), word)


def player_called(nation: str, players: Sequence[str], option: str) -> str | None:
    """The player whom a nation's name or adjective means. None for a word such as `my`."""
    word = squash(nation)
    exact = [player for player in players if squash(player) in (word, f"{word}s")]
    if exact or word in ("my", "the"):
        return exact[0] if exact else None
    for names in _section("peoples").values():
        alike = set(map(squash, names))
        meant = [player for player in players if squash(player) in alike]
        if word in alike and len(meant) == 1:
            return meant[0]
    known = printable(listing(players, "or"))
    raise ArmyError.about(option, f"{quote(nation)} is no player here. Name {known}.")


def typed_form(name: str) -> str:
    """A unit's own name, as the reader sees it when it is typed."""
    return name if name.isalpha() and name.islower() else " ".join(tokens_of(clean(name).lower()))


def own_names(key: str, unit: Unit) -> list[str]:
    return list(
        dict.fromkeys(map(typed_form, (unit.name, key, *(() if unit.damage else unit.names))))
    )


def case_twins(rules: Rules) -> dict[str, str]:
    """For a map's units that differ only in letter case, a word for each that needs no case."""
    alike: dict[str, list[str]] = {}
    for unit in rules.units.values() if rules.players else ():
        alike.setdefault(unit.name.lower(), []).append(unit.name)
    return {
        name: f"{name.lower()}_case_{chr(ord('a') + place)}"
        for names in alike.values()
        if len(set(names)) > 1
        for place, name in enumerate(names)
    }


def stand_ins(rules: Rules) -> dict[str, list[str]]:
    """For each of the editions' units that goes by another key here, the units that it may be."""
    keys: dict[str, list[str]] = {}
    for key in rules.units:
        keys.setdefault(squash(key.replace(".", "")), []).append(key)
    found = {
        usual: [key for name in proper for key in keys.get(squash(name), ())]
        for usual, proper in _section("proper").items()
        if usual not in rules.units
    }
    return {usual: here for usual, here in found.items() if here}


def vocabulary(rules: Rules) -> Vocabulary:
    units = rules.all_units()
    own = _own(rules, units)
    common = dict(_common())
    if not any(not u.hit_points and (u.defence or u.supports) for u in rules.units.values()):
        common |= dict.fromkeys(_words("buildings"), BUILDING)
    for usual, keys in stand_ins(rules).items():
        meaning = keys[0] if len(keys) == 1 else _could_be([units[key].name for key in keys])
        common |= dict.fromkeys((usual, *short_names(usual)), meaning)
        twin = units[keys[0]].with_damage(1).name.lower()
        if len(keys) == 1 and twin in units:
            common |= dict.fromkeys((f"{usual}d", *short_names(f"{usual}d")), twin)
    for name in own:
        common.pop(f"{name}s", None)
    names = {spaced(name): key for name, key in own.items()} | own
    nations = {*_words("nations"), *(spaced(player.lower()) for player in rules.players)}
    return Vocabulary(
        common | names,
        nations=nations - names.keys(),
        marks=MARKS,
        doubtful=[tuple(pair) for pair in table(__file__, "names")["doubtful"]],
        longest=max([4, *(name.count(" ") + 2 for name in own)]),
        usual=_usual(rules, own),
    )


def _usual(rules: Rules, own: dict[str, str]) -> set[str]:
    """The rule set's names for its units and their names in full, but not the nicknames."""
    usual = {"factory", *own.keys() - _common().keys()}
    for key, unit in rules.all_units().items():
        usual.add(typed_form(unit.name))
        usual.update(_section("proper").get(key, ()))
    return usual


def _own(rules: Rules, units: dict[str, Unit]) -> dict[str, str]:
    """A rule set may take over a nickname, but not another of its units' proper name."""
    proper = {name: key for key in rules.units for name in _section("proper").get(key, ())}
    own: dict[str, str] = {}
    for key, unit in units.items():
        for name in own_names(key, unit):
            other = own.setdefault(name, proper.get(name, key))
            if other != key and rules.players:
                own[name] = _could_be([units.get(other, unit).name, unit.name])
            elif other != key:
                raise RulesError(
                    f"{printable(rules.name)}: 'units.{key}' and 'units.{other}' are both "
                    f"called {quote(name)}."
                )
    words = case_twins(rules)
    return own | {typed_form(words[u.name]): key for key, u in units.items() if u.name in words}
