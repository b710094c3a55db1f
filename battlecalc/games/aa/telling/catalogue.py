"""A rule set's units and technologies, listed for `battlecalc units aa`."""

from __future__ import annotations

from collections.abc import Iterator

from battlecalc.games.aa.armies.names import equivalent_keys, short_names
from battlecalc.games.aa.combat.support import supports_of
from battlecalc.games.aa.rulesets.model import ENEMIES, Rules, Unit
from battlecalc.story import Section
from battlecalc.text import listing, printable

MOST_NAMED = 3
"""A cell lists up to this many short names or supported types, so that a row stays short."""


def catalogue(rules: Rules) -> list[Section]:
    """The sections that list the rules: a table of units, then a line for each list of names."""
    sections = [_table_of_units(rules)]
    lists = {"Technologies": rules.tech, "Terrain": rules.terrains, "Players": rules.players}
    for title, names in lists.items():
        if names:
            sections.append(Section([printable(f"{title}: {', '.join(names)}.")]))
    return sections


def _table_of_units(rules: Rules) -> Section:
    """A row for each unit, and for each damaged form that goes by a default name, as `bbd` does."""
    edition_keys = _edition_keys(rules)
    rows = []
    for key, unit in rules.all_units().items():
        if unit.damage and unit.damaged_as:
            continue
        figures = str(unit.cost), str(unit.attack), str(unit.defence)
        abilities = printable(", ".join(_abilities(unit, rules)))
        other_names = _other_names(edition_keys.get(key, key), unit)
        rows.append((printable(unit.name), *figures, abilities, other_names))
    columns = "Unit", "Cost", "Att", "Def", "Abilities", "Other names"
    return Section([f"The units of {rules.title}:"], columns, rows)


def _edition_keys(rules: Rules) -> dict[str, str]:
    """The built-in editions' key for each of a map's units, such as `{"battleship": "bb"}`."""
    edition_keys = {}
    for edition_key, map_keys in equivalent_keys(rules).items():
        if len(map_keys) == 1:  # A key that could mean several of the map's units is not offered.
            edition_keys[map_keys[0]] = edition_key
    return edition_keys


def _other_names(key: str, unit: Unit) -> str:
    """The names that a player may type for the unit, besides its full name."""
    names = [key, *short_names(key)[:MOST_NAMED]]
    if not unit.damage:  # The names that the rules give it mean the healthy unit.
        names += unit.names
    others = [name for name in names if name != unit.name.lower()]
    return ", ".join(dict.fromkeys(others))


def _supported_names(unit: Unit, rules: Rules) -> list[str]:
    """The names of the types that the unit supports, in attack or in defence, each once."""
    names = []
    for attacking in (True, False):
        for support in supports_of(unit, rules, attacking):
            names += [rules.units[key].name for key in support.to]
    return list(dict.fromkeys(names))


def _abilities(unit: Unit, rules: Rules) -> Iterator[str]:
    """Each of the unit's abilities in a few words, in the order that its cell lists them."""
    yield unit.domain
    yield from _toughness(unit)
    yield from _firepower(unit, rules)
    yield from _special_rules(unit)


def _toughness(unit: Unit) -> Iterator[str]:
    if unit.spare_hits:
        yield "two hits" if unit.hit_points == 2 else f"{unit.hit_points} hits"
    if unit.damage:
        yield "damaged"
    if unit.hit_points == 0:
        yield "never hit"


def _firepower(unit: Unit, rules: Rules) -> Iterator[str]:
    """The abilities that add to the unit's fire, or to that of its friends."""
    if supported := _supported_names(unit, rules):
        whom = listing(supported) if len(supported) <= MOST_NAMED else f"{len(supported)} types"
        yield f"supports {whom}"
    if unit.landing_bonus:
        yield f"{unit.landing_bonus:+} when landing"
    dice = max(unit.attack_dice, unit.defence_dice)
    if dice > 1:
        yield f"{dice} dice"
    if unit.aa_value(attacking=False) or unit.aa_value(attacking=True):
        yield "AA fire"
    if unit.bombard:
        yield f"bombards at {unit.bombard}"
    if unit.strikes_first(attacking=True) and rules.switches.surprise_strike != "none":
        yield "surprise strike"


def _special_rules(unit: Unit) -> Iterator[str]:
    """The unit's other abilities, in a few words each."""
    if unit.suicide != "never":
        yield "suicide"
    if unit.destroyer:
        yield "stops submarines"
    if unit.defenceless and unit.hit_points > 0:  # With none, it is already shown as "never hit".
        yield "defenceless"
    deck_is_usable = not unit.damage or unit.damaged_deck
    if unit.deck and deck_is_usable:
        yield f"carries {unit.deck}"
    if unit.raids:
        yield "raids"
    if any(support.side == ENEMIES for support in unit.supports):
        yield "hinders the enemy"
    if unit.dogfights:
        yield "air battle"
    if unit.dies_on_hit:
        yield "dies with its hit"
    if unit.becomes:
        yield "changes when damaged"
