"""What a rule file may say. Every mistake is reported with the file and the key."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping

from battlecalc.errors import RulesError
from battlecalc.games.aa.rulesets.model import (
    AIR,
    ATTACK,
    BOTH,
    DEFENCE,
    ENEMIES,
    FRIENDS,
    LAND,
    NOT_SET,
    SEA,
    Change,
    Fields,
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
DIE_VALUES = (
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

UNIT_FIELDS: Mapping[str, object] = {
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
        (
            *DIE_VALUES,
            "anti_air",
            "aa_attack",
            "aa_die_sides",
            "aa_attack_die_sides",
            "raid_die_sides",
        ),
        (0, MOST_SIDES),
    ),
    **dict.fromkeys(("bonus", "landing_bonus", "raid_bonus"), (-MOST_SIDES, MOST_SIDES)),
    **dict.fromkeys(("raid_flak", "intercepts_at"), (NOT_SET, MOST_SIDES)),
}

USUAL_RANGE = 0, 100
"""The range of any other number. They are small counts, such as rounds or places on a deck."""

# Abilities that the rules of battle give a meaning in one domain only.
DOMAINS = {
    **dict.fromkeys(("submarine", "transport", "needs_escort", "deck", "bombard"), SEA),
    **dict.fromkeys(("needs_deck", "raids", "air_battle"), AIR),
    "landing_bonus": LAND,
}

_NAME = r"[^\W0-9]\w*(?:[ -][^\W0-9]\w*){0,3}"
_LONGEST_NAME = 200
_RESERVED = "and", "x", "usual", "listed"
"""These words have a meaning of their own in an army or an order of loss."""


def _normalised(word: str) -> str:
    return word.lower().replace("defense", "defence")


def _last_key(path: str) -> str:
    """The `cost` of `units.inf.cost`."""
    return path.split(".")[-1]


def _kinds_of_support(rules: Rules) -> set[str]:
    """The kinds of support that some unit gives, with or without a technology."""
    kinds: set[str] = set()
    for unit in rules.units.values():
        kinds.update(unit.gives)
    for changes in rules.tech.values():
        for fields in changes.values():
            kinds.update(fields.get("gives", ()))
    return kinds


class Reader:
    """It turns a parsed file into rules, on top of those that the file extends.

    Each method checks one kind of value, and returns it. Its `path` is where that value stands in
    the file, such as `units.inf.cost`, which is for error messages.
    """

    def __init__(self, file: str, data: Mapping[str, object]) -> None:
        self.file = file
        self.top = self.table("", data, TOP_KEYS)
        """The file's top-level keys, with their values."""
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

    def table(
        self, path: str, value: object, known: Collection[str] | None = None
    ) -> dict[str, object]:
        """The table, with its keys in lower case and British spelling. `known` limits the keys."""
        if not isinstance(value, dict):
            raise self.fail(path, "must be a table")
        table = {}
        for typed, entry in value.items():
            key = _normalised(typed)
            if known is not None and key not in known:
                hint = suggest(key, known, f"The keys here are {', '.join(known)}")
                raise self.fail(f"{path}.{typed}", f"is an unknown key. {hint}")
            if key in table:
                raise self.fail(f"{path}.{typed}", "is given twice")
            table[key] = entry
        return table

    def rules(self, base: Rules | None) -> Rules:
        """The file's rules. Whatever it does not mention is as in the `base`."""
        base = base or Rules(name="", title="", switches=Switches(), units={}, orders={}, tech={})
        # The file's table called [rules] holds only the switches.
        typed_switches = self.fields("rules", self.top.get("rules", {}), Switches._field_defaults)
        switches = base.switches._replace(**typed_switches)
        units = self.units(base.units)
        orders = {**base.orders, **self.orders(units)}
        tech = {**base.tech, **self.tech(units)}
        title = self.title(base)
        rules = Rules(self.file, title, switches, units, orders, tech)
        self.check_units(rules)
        self.check_support(rules)
        # Terrain is read last, so that a mistake in a unit is the one that is reported first.
        return rules._replace(terrains={**base.terrains, **self.terrains(units)})

    def check_units(self, rules: Rules) -> None:
        """Check each unit as it is, and as each technology changes it."""
        for unit in rules.units.values():
            self.check_unit(f"units.{unit.key}", unit, rules.switches, rules.units)
        for name, changes in rules.tech.items():
            for key, fields in changes.items():
                if key in rules.units:  # An inherited technology may name a unit that was removed.
                    improved = rules.units[key]._replace(**fields)
                    self.check_unit(f"tech.{name}.{key}", improved, rules.switches, rules.units)

    def title(self, base: Rules) -> str:
        untitled = f"house rules on {base.title}" if base.title else "house rules"
        title = self.top.get("title", untitled)
        if not isinstance(title, str):
            raise self.fail("title", "must be text in quotes")
        return printable(title)

    def section(self, name: str, known: Collection[str] | None = None) -> dict[str, object]:
        """A table at the top of the file. One that is missing is empty."""
        return self.table(name, self.top.get(name, {}), known)

    def units(self, inherited: Mapping[str, Unit]) -> dict[str, Unit]:
        """The inherited units, changed, added to, or removed by `key = false`."""
        units = dict(inherited)
        for key, entry in self.section("units").items():
            path = f"units.{key}"
            if entry is False and key in units:
                del units[key]
                continue
            fields = self.fields(path, entry, UNIT_FIELDS)
            if key in units:
                units[key] = units[key]._replace(**fields)
            else:
                units[key] = self.new_unit(key, fields, other_keys=units)
        if not units:
            raise self.fail("units", 'is empty. Add some, or a line such as: extends = "1942"')
        return units

    def new_unit(self, key: str, fields: Fields, other_keys: Collection[str]) -> Unit:
        """A unit that the file adds. One that lacks a field may be another's key, misspelt."""
        path = f"units.{key}"
        if missing := [field for field in REQUIRED if field not in fields]:
            hint = suggest(key, other_keys)
            raise self.fail(path, f"is a new unit, so it needs {listing(missing)}. {hint}".strip())
        self.check_name(path, key)
        return Unit(key, **fields)

    def orders(self, units: Mapping[str, Unit]) -> dict[str, tuple[str, ...]]:
        """The file's usual orders of loss. Each may name a unit only once."""
        orders = {}
        for key, entry in self.section("order", known=ORDERS).items():
            path = f"order.{key}"
            names = self.names(path, entry)
            for name in names:
                if name not in units:
                    problem = f"names {quote(name)} but the units are {', '.join(units)}"
                    raise self.fail(path, problem)
                if names.count(name) > 1:
                    raise self.fail(path, f"names {quote(name)} twice")
            orders[key] = names
        return orders

    def tech(self, units: Mapping[str, Unit]) -> dict[str, dict[str, Fields]]:
        """For each technology, the fields that it changes in each unit."""
        changeable = {key: value for key, value in UNIT_FIELDS.items() if key not in FIXED}
        technologies = {}
        for name, entry in self.section("tech").items():
            path = f"tech.{name}"
            self.check_name(path, name)
            changes = {}
            for unit_key, patch in self.table(path, entry, known=units).items():
                changes[unit_key] = self.fields(f"{path}.{unit_key}", patch, changeable)
            technologies[name] = changes
        return technologies

    def terrains(self, units: Mapping[str, Unit]) -> dict[str, Terrain]:
        """The file's terrains, each with its bonuses in attack and in defence."""
        terrains = {}
        for name, entry in self.section("terrain").items():
            path = f"terrain.{name}"
            self.check_name(path, name)
            by_role = {}
            for role, bonuses in self.table(path, entry, known=Terrain._fields).items():
                by_role[role] = self.bonuses(f"{path}.{role}", bonuses, units)
            terrains[name] = Terrain(**by_role)
        return terrains

    def bonuses(self, path: str, entry: object, units: Mapping[str, Unit]) -> dict[str, int]:
        """What a terrain adds to each unit's value, from a table such as `{ inf = 1 }`."""
        table = self.table(path, entry, known=units)
        # `number` looks up its range by the last key of the path, so that must be `bonus`.
        return {key: self.number(f"{path}.{key}.bonus", bonus) for key, bonus in table.items()}

    def fields(self, path: str, entry: object, examples: Mapping[str, object]) -> Fields:
        """A table's values, checked. `examples` has each allowed key, with a value of its type."""
        return {
            key: self.value(f"{path}.{key}", value, examples[key])
            for key, value in self.table(path, entry, known=examples).items()
        }

    def value(self, path: str, value: object, example: object) -> object:
        """The value, checked. It must have the type of `example`, which is its key's default."""
        key = _last_key(path)
        if isinstance(example, bool):  # A bool is an int too, so this comes first.
            return self.flag(path, value)
        if isinstance(example, int):
            return self.number(path, value)
        if key == "supports":
            return tuple([self.support(path, entry) for entry in self.items(path, value)])
        if key == "becomes":
            return tuple([self.change(path, entry) for entry in self.items(path, value)])
        if isinstance(example, dict):  # gives = { artillery = 1 }
            table = self.table(path, value)
            return {name: self.number(f"{path}.{name}", table[name]) for name in table}
        if isinstance(example, tuple):  # takes = ["artillery"]
            return self.names(path, value)
        if key in CHOICES:
            return self.choice(path, value, CHOICES[key])
        return self.check_name(path, value)

    def flag(self, path: str, value: object) -> bool:
        if not isinstance(value, bool):
            raise self.fail(path, f"must be true or false, not {quote(value)}")
        return value

    def number(self, path: str, value: object) -> int:
        """The value, if it is a whole number in the range for the last key of its path."""
        low, high = RANGES.get(_last_key(path), USUAL_RANGE)
        if type(value) is not int or not low <= value <= high:
            problem = f"must be a whole number from {low} to {high}, not {quote(value)}"
            raise self.fail(path, problem)
        return value

    def choice(self, path: str, value: object, choices: Collection[str]) -> str:
        word = _normalised(str(value))
        if word not in choices:
            raise self.fail(path, f"must be {listing(map(quote, choices), 'or')}")
        return word

    def items(self, path: str, value: object) -> list[object]:
        if not isinstance(value, list):
            raise self.fail(path, "must be a list in square brackets")
        return value

    def support(self, path: str, entry: object) -> Support:
        """One entry of a unit's `supports`."""
        examples = {"to": (), **Support._field_defaults}  # `to` has no default to be its example.
        fields = self.fields(path, entry, examples)
        if "to" not in fields:
            raise self.fail(path, 'needs the units that get it, as in: to = ["inf"]')
        return Support(**fields)

    def change(self, path: str, entry: object) -> Change:
        """One entry of a unit's `becomes`."""
        examples = {"into": "", **Change._field_defaults}  # `into` has no default.
        fields = self.fields(path, entry, examples)
        if "into" not in fields:
            raise self.fail(path, 'needs the unit that it turns into, as in: into = "wreck"')
        return Change(**fields)._replace(into=fields["into"].lower())  # Keys are in lower case.

    def names(self, path: str, value: object) -> tuple[str, ...]:
        return tuple([self.check_name(path, name).lower() for name in self.items(path, value)])

    def check_name(self, path: str, name: object) -> str:
        """Return the name, or refuse it if a player could not type it in an army."""
        if (
            not isinstance(name, str)
            or len(name) > _LONGEST_NAME
            or not re.fullmatch(_NAME, name)
            or name.lower() in _RESERVED
        ):
            raise self.fail(path, f"cannot use {quote(name)} as a name. Use up to four plain words")
        return name

    def check_support(self, rules: Rules) -> None:
        """Refuse a kind of support that is taken and never given, as it is likely misspelt."""
        given = _kinds_of_support(rules)
        for key, entry in self.section("units").items():
            # An inherited unit may well take a support whose giver the file has removed.
            file_sets_takes = isinstance(entry, dict) and "takes" in map(str.lower, entry)
            if not file_sets_takes:
                continue
            for kind in rules.units[key].takes:
                if kind not in given:
                    hint = suggest(kind, given)
                    problem = f"has {quote(kind)}, which no unit gives. {hint}".strip()
                    raise self.fail(f"units.{key}.takes", problem)

    def check_unit(
        self, path: str, unit: Unit, switches: Switches, units: Mapping[str, Unit]
    ) -> None:
        """Refuse a unit whose fields do not fit one another, or the rest of the rules."""
        self.check_die_values(path, unit, switches)
        self.check_units_named(path, unit, units)
        for key, domain in DOMAINS.items():
            if getattr(unit, key) and unit.domain != domain:
                raise self.fail(f"{path}.{key}", f"is only for {domain} units")
        # A damaged `bb` is called `bbd`, unless `damaged_as` gives it another name.
        needs_default_name = unit.hit_points > 1 and not unit.damaged_as
        if needs_default_name and f"{unit.key}d" in units:
            problem = f"is {unit.hit_points}, so '{unit.key}d' must be free to name it damaged"
            raise self.fail(f"{path}.hit_points", problem)
        if unit.defenceless and unit.defence:
            raise self.fail(f"{path}.defence", "is above 0. Add: defenceless = false")

    def check_die_values(self, path: str, unit: Unit, switches: Switches) -> None:
        """Refuse a value that is more than its die can show. AA fire may have a die of its own."""
        die_sides = dict.fromkeys(DIE_VALUES, switches.die_sides)
        die_sides["anti_air"] = unit.aa_die_sides or switches.die_sides
        die_sides["aa_attack"] = unit.aa_attack_die_sides or switches.die_sides
        for key, sides in die_sides.items():
            if getattr(unit, key) > sides:
                raise self.fail(f"{path}.{key}", f"is above the die's {sides} sides")

    def check_units_named(self, path: str, unit: Unit, units: Mapping[str, Unit]) -> None:
        """Refuse a unit if any of its fields names a unit that does not exist."""
        names_by_field = [(key, getattr(unit, key)) for key in LISTS_OF_UNITS]
        names_by_field.append(("becomes", [change.into for change in unit.becomes]))
        names_by_field += [("supports", support.to) for support in unit.supports]
        for key, names in names_by_field:
            for name in names:
                if name not in units:
                    raise self.fail(f"{path}.{key}", f"names {quote(name)}, which is no unit's key")
