"""From what a player types to this rule set's units and technologies."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeAlias

from battlecalc.errors import ImpossibleBattleError, OptionError, RulesError
from battlecalc.games.aa.rulesets.loading import BUILT_IN, built_in, editions_with
from battlecalc.games.aa.rulesets.model import Rules, Unit
from battlecalc.games.common.armies import Vocabulary, read_army
from battlecalc.games.common.data import table
from battlecalc.games.common.options import choice, words
from battlecalc.story import Army
from battlecalc.text import listing, printable, quote

Troops: TypeAlias = list[tuple[Unit, int]]
"""Units and their counts, in the order written."""

BYSTANDER = ""


def names_of(key: str, unit: Unit | None = None) -> list[str]:
    """Every name that a unit goes by, its key first."""
    names = [key, *table(__file__, "names")["names"].get(key, ())]
    if unit and unit.damaged:
        names += [f"damaged {name}" for name in names_of(unit.key, unit._replace(damaged=False))]
    elif unit:
        names += unit.names
    return [*names, unit.name.lower()] if unit else names


def vocabulary(rules: Rules) -> Vocabulary:
    """The names of all editions, so that a unit which this one lacks is known for what it is."""
    common = table(__file__, "names")
    names = dict.fromkeys(common["bystanders"], BYSTANDER)
    names |= {name: key for key in common["names"] for name in names_of(key)}
    own: dict[str, str] = {}
    for key, unit in rules.all_units().items():
        for name in names_of(key, unit):
            if own.setdefault(name, key) != key:
                raise RulesError(
                    f"{printable(rules.name)}: 'units.{key}' and 'units.{own[name]}' are both "
                    f"called {quote(name)}."
                )
    doubtful = [(word, unit) for word, unit in common["doubtful"]]
    return Vocabulary(names | own, doubtful=doubtful)


def read_troops(army: str | Army, rules: Rules, option: str) -> Troops:
    listed = read_army(army, vocabulary(rules), option)
    return [(find(key, rules, option), n) for key, n in listed if n and key != BYSTANDER]


def find(key: str, rules: Rules, option: str) -> Unit:
    if unit := rules.all_units().get(key):
        return unit
    having = editions_with(lambda edition: key in edition.all_units())
    automatic = key[-1:].isdigit() and key[:-1] in rules.units
    advice = f" Support is automatic here: write {quote(key[:-1])}." if automatic else ""
    raise ImpossibleBattleError(
        f"{option}: there is no {quote(key)} in the {printable(rules.name)} rules.{advice} "
        f"It is in --rules {listing(having, 'or')}."
    )


def with_tech(rules: Rules, tech: str | Sequence[str], option: str) -> tuple[Rules, list[str]]:
    """The rules as one side's technologies change them, and their names."""
    names = list(dict.fromkeys(_tech_name(word, rules, option) for word in words(tech)))
    changes: dict[str, dict[str, Any]] = {key: {} for key in rules.units}
    for name in names:
        for key in rules.tech[name].keys() & changes.keys():
            if clash := changes[key].keys() & rules.tech[name][key].keys():
                raise OptionError(
                    f"{option}: {quote(name)} and another technology both set the {min(clash)} "
                    f"of {quote(key)}. Choose one."
                )
            changes[key] |= rules.tech[name][key]
    units = {key: unit._replace(**changes[key]) for key, unit in rules.units.items()}
    return rules._replace(units=units), names


def _tech_name(word: str, rules: Rules, option: str) -> str:
    if word in rules.tech:
        return word
    anywhere = dict.fromkeys([*rules.tech, *(n for each in BUILT_IN for n in built_in(each).tech)])
    name = choice("technology", word, list(anywhere))
    if name in rules.tech:
        return name
    raise ImpossibleBattleError(
        f"{option}: there is no {quote(name)} in the {printable(rules.name)} rules. "
        f"It is in --rules {listing(editions_with(lambda edition: name in edition.tech), 'or')}."
    )
