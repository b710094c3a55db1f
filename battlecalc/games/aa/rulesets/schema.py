"""What a rule file may say. Every mistake is reported with the file and the key."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

from battlecalc.errors import RulesError
from battlecalc.games.aa.rulesets.model import (
    AIR,
    ATTACK,
    BOTH,
    DEFENCE,
    ENEMIES,
    FRIENDS,
    LAND,
    SEA,
    Change,
    Rules,
    Support,
    Switches,
    Terrain,
    Unit,
)
from battlecalc.text import listing, printable, quote, suggest

FORMAT = 1

TOP_KEYS = "format", "title", "extends", "rules", "order", "units", "tech", "terrain"
ORDERS = "land_attack", "land_defence", "sea_attack", "sea_defence"
REQUIRED = "domain", "cost", "attack", "defence"
SCORES = (
    "attack",
    "defence",
    "bombard",
    "air_battle",
    "intercepts_at",
    "dogfight_attack",
    "dogfight_defence",
)
LISTS_OF_UNITS = (
    "aa_silenced_by",
    "aa_targets",
    "cannot_hit",
    "hidden_from",
    "bombs",
    "flak_targets",
)

UNIT_FIELDS: Mapping[str, Any] = {
    **{"domain": "", "cost": 0, "attack": 0, "defence": 0},
    **{key: value for key, value in Unit._field_defaults.items() if key != "damage"},
}
"""Each key of a unit, with a value of the type that it takes."""

FIXED = "domain", "cost", "hit_points", "shown_as", "damaged_as", "names"
"""What no technology can change."""

CHOICES = {
    "domain": (LAND, AIR, SEA),
    "default_order": ("usual", "listed"),
    "surprise_strike": ("none", "attacker", "both"),
    "destroyers": ("cancel", "let-victims-fire"),
    "subs_leave": ("never", "round-start", "round-end"),
    "landing_retreat": ("overland", "aircraft", "nobody"),
    "raids": ("none", "gun", "built-in"),
    "raid_cap": ("total", "each-bomber"),
    "air_battle_dice": ("one", "own"),
    "low_luck": ("none", "aa", "all"),
    "usual_order": ("by-table", "weakest-first"),
    "restricted_hits": ("pooled", "in-turn"),
    "support_goes_to": ("first-lost", "strongest"),
    "aa_aims_at": ("first-lost", "any"),
    "suicide": ("never", ATTACK, DEFENCE, BOTH),
    "role": (ATTACK, DEFENCE, BOTH),
    "raises": ("value", "dice", BOTH, "aa-value", "aa-dice"),
    "side": (FRIENDS, ENEMIES),
}
MOST_SIDES, MOST_DICE, MOST_HIT_POINTS = 1_000, 100, 100
RANGES = {
    "die_sides": (2, MOST_SIDES),
    "cost": (0, 10_000),
    "units": (0, 100_000),
    "hit_points": (0, MOST_HIT_POINTS),
    "damage": (1, MOST_HIT_POINTS),
    **dict.fromkeys(("attack_dice", "defence_dice", "bombard_dice"), (0, MOST_DICE)),
    **dict.fromkeys(
        (*SCORES, "anti_air", "aa_attack", "aa_die_sides", "aa_attack_die_sides", "raid_die_sides"),
        (0, MOST_SIDES),
    ),
    **dict.fromkeys(("bonus", "landing_bonus", "raid_bonus"), (-MOST_SIDES, MOST_SIDES)),
    **dict.fromkeys(("raid_flak", "intercepts_at"), (-1, MOST_SIDES)),
}

# Abilities that the rules of battle give a meaning in one domain only.
DOMAINS = {
    **dict.fromkeys(("submarine", "transport", "needs_escort", "deck", "bombard"), SEA),
    **dict.fromkeys(("needs_deck", "raids", "air_battle"), AIR),
    "landing_bonus": LAND,
}

_NAME = r"[^\W0-9]\w*(?:[ -][^\W0-9]\w*){0,3}"
_RESERVED = "and", "x", "usual", "listed"


class Reader:
    """Turns a parsed file into rules, on top of those that it extends."""

    def __init__(self, file: str, data: Mapping[str, Any]) -> None:
        self.file = file
        self.top = self.table("", data, TOP_KEYS)
        version = self.top.get("format")
        if version is None:
            raise self.fail(
                "format", f"is missing. Begin the file with the line: format = {FORMAT}"
            )
        if type(version) is not int or version != FORMAT:
            raise self.fail(
                "format", f"is {quote(version)}, but this release reads only the number {FORMAT}"
            )

    def fail(self, key: str, problem: str) -> RulesError:
        return RulesError(
            f"{printable(self.file)}: {quote(key.lstrip('.'))} {problem.rstrip('.')}."
        )

    def table(self, path: str, value: Any, known: Collection[str] | None = None) -> dict[str, Any]:
        if not isinstance(value, dict):
            raise self.fail(path, "must be a table")
        table = {}
        for typed, entry in value.items():
            key = typed.lower().replace("defense", "defence")
            if known is not None and key not in known:
                hint = suggest(key, known, f"The keys here are {', '.join(known)}")
                raise self.fail(f"{path}.{typed}", f"is an unknown key. {hint}")
            if key in table:
                raise self.fail(f"{path}.{typed}", "is given twice")
            table[key] = entry
        return table

    def rules(self, base: Rules | None) -> Rules:
        base = base or Rules("", "", Switches(), {}, {}, {})
        changes = self.fields("rules", self.top.get("rules", {}), Switches._field_defaults)
        switches = base.switches._replace(**changes)
        units = self.units(base.units)
        orders = {**base.orders, **self.orders(units)}
        tech = {**base.tech, **self.tech(units)}
        title = self.top.get(
            "title", f"house rules on {base.title}" if base.title else "house rules"
        )
        if not isinstance(title, str):
            raise self.fail("title", "must be text in quotes")
        for unit in units.values():
            self.check(f"units.{unit.key}", unit, switches, units)
        for name, patches in tech.items():
            for key in patches.keys() & units.keys():
                self.check(
                    f"tech.{name}.{key}", units[key]._replace(**patches[key]), switches, units
                )
        self.check_support(units, tech)
        terrains = {**base.terrains, **self.terrains(units)}
        return Rules(self.file, printable(title), switches, units, orders, tech, terrains=terrains)

    def units(self, inherited: Mapping[str, Unit]) -> dict[str, Unit]:
        units = dict(inherited)
        for key, entry in self.table("units", self.top.get("units", {})).items():
            path = f"units.{key}"
            if entry is False and key in units:
                del units[key]
                continue
            fields = self.fields(path, entry, UNIT_FIELDS)
            if key in units:
                units[key] = units[key]._replace(**fields)
            elif missing := [field for field in REQUIRED if field not in fields]:
                hint = suggest(key, units)
                raise self.fail(
                    path, f"is a new unit, so it needs {listing(missing)}. {hint}".strip()
                )
            else:
                units[self.name(path, key)] = Unit(key, **fields)
        if not units:
            raise self.fail("units", 'is empty. Add some, or a line such as: extends = "1942"')
        return units

    def orders(self, units: Mapping[str, Unit]) -> dict[str, tuple[str, ...]]:
        orders = {}
        for key, entry in self.table("order", self.top.get("order", {}), ORDERS).items():
            orders[key] = self.value(f"order.{key}", entry, ())
            for name in orders[key]:
                if name not in units or orders[key].count(name) > 1:
                    problem = "twice" if name in units else f"but the units are {', '.join(units)}"
                    raise self.fail(f"order.{key}", f"names {quote(name)} {problem}")
        return orders

    def tech(self, units: Mapping[str, Unit]) -> dict[str, dict[str, dict[str, Any]]]:
        changeable = {key: value for key, value in UNIT_FIELDS.items() if key not in FIXED}
        return {
            self.name(f"tech.{name}", name): {
                key: self.fields(f"tech.{name}.{key}", patch, changeable)
                for key, patch in self.table(f"tech.{name}", patches, units).items()
            }
            for name, patches in self.table("tech", self.top.get("tech", {})).items()
        }

    def terrains(self, units: Mapping[str, Unit]) -> dict[str, Terrain]:
        def bonuses(path: str, entry: Any) -> dict[str, int]:
            table = self.table(path, entry, units)
            return {key: self.value(f"{path}.{key}.bonus", table[key], 0) for key in table}

        return {
            self.name(f"terrain.{name}", name): Terrain(
                **{
                    role: bonuses(f"terrain.{name}.{role}", entry)
                    for role, entry in self.table(f"terrain.{name}", roles, Terrain._fields).items()
                }
            )
            for name, roles in self.table("terrain", self.top.get("terrain", {})).items()
        }

    def fields(self, path: str, entry: Any, examples: Mapping[str, Any]) -> dict[str, Any]:
        return {
            key: self.value(f"{path}.{key}", value, examples[key])
            for key, value in self.table(path, entry, examples).items()
        }

    def value(self, path: str, value: Any, example: Any) -> Any:
        """The value, if it is of the example's type and makes sense for its key."""
        key = path.rpartition(".")[2]
        if isinstance(example, bool):
            if not isinstance(value, bool):
                raise self.fail(path, f"must be true or false, not {quote(value)}")
        elif isinstance(example, int):
            low, high = RANGES.get(key, (0, 100))
            if type(value) is not int or not low <= value <= high:
                raise self.fail(
                    path, f"must be a whole number from {low} to {high}, not {quote(value)}"
                )
        elif key == "supports":
            return tuple([self.support(path, each) for each in self.items(path, value)])
        elif key == "becomes":
            return tuple([self.change(path, each) for each in self.items(path, value)])
        elif isinstance(example, dict):
            return {k: self.value(f"{path}.{k}", n, 0) for k, n in self.table(path, value).items()}
        elif isinstance(example, tuple):
            return tuple([self.name(path, name).lower() for name in self.items(path, value)])
        elif key not in CHOICES:
            return self.name(path, value)
        elif (value := str(value).lower().replace("defense", "defence")) not in CHOICES[key]:
            raise self.fail(path, f"must be {listing(map(quote, CHOICES[key]), 'or')}")
        return value

    def items(self, path: str, value: Any) -> list[Any]:
        if not isinstance(value, list):
            raise self.fail(path, "must be a list in square brackets")
        return value

    def support(self, path: str, entry: Any) -> Support:
        fields = self.fields(path, entry, {"to": (), **Support._field_defaults})
        if "to" not in fields:
            raise self.fail(path, 'needs the units that get it, as in: to = ["inf"]')
        return Support(**fields)

    def change(self, path: str, entry: Any) -> Change:
        fields = self.fields(path, entry, {"into": "", **Change._field_defaults})
        if "into" not in fields:
            raise self.fail(path, 'needs the unit that it turns into, as in: into = "wreck"')
        return Change(**fields | {"into": fields["into"].lower()})

    def name(self, path: str, name: Any) -> str:
        if (
            not isinstance(name, str)
            or len(name) > 200
            or not re.fullmatch(_NAME, name)
            or name.lower() in _RESERVED
        ):
            raise self.fail(path, f"cannot use {quote(name)} as a name. Use up to four plain words")
        return name

    def check_support(self, units: Mapping[str, Unit], tech: Mapping[str, Any]) -> None:
        """A misspelt kind of support would silently never be given."""
        patches = [patch for each in tech.values() for patch in each.values()]
        given = {kind for unit in units.values() for kind in unit.gives}
        given |= {kind for patch in patches for kind in patch.get("gives", ())}
        for key, entry in self.table("units", self.top.get("units", {})).items():
            if entry and "takes" in map(str.lower, entry):
                for kind in set(units[key].takes) - given:
                    hint = suggest(kind, given)
                    problem = f"has {quote(kind)}, which no unit gives. {hint}".strip()
                    raise self.fail(f"units.{key}.takes", problem)

    def check(self, path: str, unit: Unit, switches: Switches, units: Mapping[str, Unit]) -> None:
        for key in SCORES:
            if getattr(unit, key) > switches.die_sides:
                raise self.fail(f"{path}.{key}", f"is above the die's {switches.die_sides} sides")
        if unit.anti_air > (sides := unit.aa_die_sides or switches.die_sides):
            raise self.fail(f"{path}.anti_air", f"is above the die's {sides} sides")
        if unit.aa_attack > (sides := unit.aa_attack_die_sides or switches.die_sides):
            raise self.fail(f"{path}.aa_attack", f"is above the die's {sides} sides")
        lists = [(key, getattr(unit, key)) for key in LISTS_OF_UNITS]
        lists.append(("becomes", [change.into for change in unit.becomes]))
        for key, names in (*lists, *(("supports", support.to) for support in unit.supports)):
            for name in set(names) - units.keys():
                raise self.fail(f"{path}.{key}", f"names {quote(name)}, which is no unit's key")
        for key, domain in DOMAINS.items():
            if getattr(unit, key) and unit.domain != domain:
                raise self.fail(f"{path}.{key}", f"is only for {domain} units")
        if unit.hit_points > 1 and not unit.damaged_as and f"{unit.key}d" in units:
            problem = f"is {unit.hit_points}, so '{unit.key}d' must be free to name it damaged"
            raise self.fail(f"{path}.hit_points", problem)
        if unit.defenceless and unit.defence:
            raise self.fail(f"{path}.defence", "is above 0. Add: defenceless = false")
