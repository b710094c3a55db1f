"""A rule set's units and technologies, listed for `battlecalc units aa`."""

from __future__ import annotations

from battlecalc.games.aa.armies.names import short_names, stand_ins
from battlecalc.games.aa.combat.support import supports_of
from battlecalc.games.aa.rulesets.model import ENEMIES, Rules, Unit
from battlecalc.story import Section
from battlecalc.text import listing, printable

MOST_NAMED = 3
"""A cell lists up to so many short names or supported types, so that a row stays short."""


def catalogue(rules: Rules) -> list[Section]:
    """The sections that list the rules: a table of units, then a line for each list of names."""
    sections = [_table_of_units(rules)]
    lists = {"Technologies": rules.tech, "Terrain": rules.terrains, "Players": rules.players}
    for title, names in lists.items():
        if names:
            sections.append(Section([printable(f"{title}: {', '.join(names)}.")]))
    return sections


def _table_of_units(rules: Rules) -> Section:
    # A short name is shown only if it stands for just one unit.
    short_by_key = {keys[0]: short for short, keys in stand_ins(rules).items() if len(keys) == 1}
    rows = []
    for key, unit in rules.all_units().items():
        if unit.damage and unit.damaged_as:
            continue
        figures = str(unit.cost), str(unit.attack), str(unit.defence)
        abilities = printable(_abilities(unit, rules))
        other_names = _other_names(short_by_key.get(key, key), unit)
        rows.append((printable(unit.name), *figures, abilities, other_names))
    columns = "Unit", "Cost", "Att", "Def", "Abilities", "Other names"
    return Section([f"The units of {rules.title}:"], columns, rows)


def _other_names(key: str, unit: Unit) -> str:
    """The names that a player may type for the unit, besides its full name."""
    names = [key, *short_names(key)[:MOST_NAMED]]
    if not unit.damage:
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


def _abilities(unit: Unit, rules: Rules) -> str:
    """The unit's abilities in words, for its cell of the table."""
    helped = _supported_names(unit, rules)
    whom = listing(helped) if 0 < len(helped) <= MOST_NAMED else f"{len(helped)} types"
    strikes = unit.strikes_first(attacking=True) and rules.switches.surprise_strike != "none"
    dice = max(unit.attack_dice, unit.defence_dice)
    hits = "two hits" if unit.hit_points == 2 else f"{unit.hit_points} hits"
    # Each wording is shown if the value beside it is true.
    abilities = {
        unit.domain: True,
        hits: unit.spare_hits,
        "damaged": unit.damage,
        "never hit": unit.hit_points == 0,
        f"supports {whom}": helped,
        f"{unit.landing_bonus:+} when landing": unit.landing_bonus,
        f"{dice} dice": dice > 1,
        "AA fire": unit.anti_air or unit.aa_attack,
        f"bombards at {unit.bombard}": unit.bombard,
        "surprise strike": strikes,
        "suicide": unit.suicide != "never",
        "stops submarines": unit.destroyer,
        "defenceless": unit.defenceless and unit.hit_points,
        f"carries {unit.deck}": unit.deck and (unit.damaged_deck or not unit.damage),
        "raids": unit.raids,
        "hinders the enemy": any(support.side == ENEMIES for support in unit.supports),
        "air battle": unit.dogfights,
        "dies with its hit": unit.dies_on_hit,
        "changes when damaged": unit.becomes,
    }
    return ", ".join([ability for ability, has in abilities.items() if has])
