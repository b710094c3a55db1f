"""A save's attachments, as the options that their XML would have had."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import TypeVar

from battlecalc.games.aa.triplea import option_types
from battlecalc.games.aa.triplea.advances import is_munition
from battlecalc.games.aa.triplea.game import SupportRule
from battlecalc.games.aa.triplea.option_table import (
    SHORTHANDS,
    Properties,
    SupportOptions,
    UnitOptions,
)
from battlecalc.games.aa.triplea.saves.containers import (
    Missing,
    Stored,
    attachments,
    counts,
    field,
    has,
    items,
    kind_of,
    name_of,
    names_of,
    pairs,
    require,
    typed,
)

T = TypeVar("T")

_NEEDED = """isAir isSea attack defense attackRolls defenseRolls chooseBestRoll hitPoints
    isInfrastructure isMarine canBombard bombard isDestroyer transportCapacity isCombatTransport
    isAAforCombatOnly attackAA offensiveAttackAA attackAAmaxDieSides maxAAattacks maxRoundsAA typeAA
    mayOverStackAA damageableAA isStrategicBomber targetsAA willNotFireIfPresent consumesUnits"""
"""A unit's fields that a save must have. Every engine has them, and a default could be wrong."""

_DEEPEST = 5
"""No option nests its lists deeper. The limit ends a circle of references."""
_IMMUTABLE_MAP = 3
"""Java writes `List.of` and `Map.of` as one class. A map has this in the low byte of its tag."""

NULL_IS_EMPTY_SINCE = 2, 6
"""The first engine to take a null list of targets for an empty one, and not for the default."""

ZERO_TUV_SINCE = 2, 6, 14486
"""The first engine, of August 2023, to take a `tuv` of 0 for a value. Before, it meant none."""


def stored_as(table: type[T], owner: str, stored: Stored, needed: Iterable[str] = ()) -> T:
    """The table, filled from an attachment's fields, which have the names of its options.

    With no attachment, it has its defaults. It is an error if one lacks a field that is `needed`.
    """
    if not stored:
        return table()
    for name in needed:
        require(stored, name)
    return option_types.read(table, owner, _options(table, stored))


def _options(table: type, stored: Stored) -> Iterator[tuple[str, str]]:
    """The attachment's options, each with its text as a map's XML would have it."""
    defaults = option_types.defaults_of(table)
    for name, (column, reading) in option_types.columns(table).items():
        value = field(stored, name, default=None)
        default = defaults[column]
        # Most options have their defaults, and it is slow to spell those out and read them back.
        if value is None or (type(value) is type(default) and value == default):
            continue
        if reading in (option_types.names, option_types.latest):
            yield name, ":".join(names_of(value))
        elif reading is option_types.amounts:
            for key, amount in pairs(value):
                yield name, f"{amount}:{name_of(key)}"
        elif reading is option_types.entries:
            for entry in _entries(value):
                yield name, ":".join(_words(entry, _DEEPEST))
        elif has(value, "name"):
            yield name, name_of(value)
        else:
            yield name, str(value)


def _entries(value: Stored) -> list[Stored]:
    """One entry for each time that the XML gave the option, whatever Java keeps them in."""
    if kind_of(value) == "IntegerMap":
        return [[amount, key] for key, amount in pairs(value)]
    if "Map" in kind_of(value) or field(value, "tag", default=0) & 0xFF == _IMMUTABLE_MAP:
        return [[key, item] for key, item in pairs(value)]
    if has(value, "first"):  # TripleA's own pair, which is a single entry.
        return [value]
    return items(value)


def _words(value: Stored, depth: int) -> list[str]:
    """Whatever names and numbers it holds, in order."""
    if has(value, "name"):
        return [name_of(value)]
    if isinstance(value, str | int):
        return [str(value)]
    if kind_of(value) == "IntegerMap":
        return [f"{name}:{amount}" for name, amount in counts(value).items()]
    if depth == 0:
        return []
    parts = [field(value, part) for part in ("first", "second") if has(value, part)]
    if not parts:
        with suppress(Missing):  # What is neither a pair nor a list has no words.
            parts = items(value)
    words = []
    for part in parts:
        words += _words(part, depth - 1)
    return words


def read_units(
    types: dict[str, Stored], properties: Properties, version: tuple[int, ...]
) -> dict[str, UnitOptions]:
    """Each unit type's options, with the meaning that they had in this version of the engine."""
    stored = {name: _attachment(unit_type) for name, unit_type in types.items()}
    units = {name: _unit(name, attachment) for name, attachment in stored.items()}
    if version < NULL_IS_EMPTY_SINCE:
        units = _with_default_targets(units, stored, properties)
    return _without_unset_tuv(units, version)


def _with_default_targets(
    units: dict[str, UnitOptions], stored: dict[str, Stored], properties: Properties
) -> dict[str, UnitOptions]:
    """The units, with each null list of targets filled in as an old engine would fill it."""
    aircraft = tuple([name for name, unit in units.items() if unit.isAir])
    munitions = tuple([name for name, unit in units.items() if is_munition(unit)])
    filled = {}
    for name, unit in units.items():
        attachment = stored[name]
        if _is_null(attachment, "canNotTarget") and not unit.isSuicide:
            acts_as_munition = unit.isFirstStrike and unit.isSuicideOnAttack
            unit = unit._replace(canNotTarget=munitions if acts_as_munition else aircraft)
        hides_from_aircraft = not has(attachment, "isSub") or properties.air_attack_sub_restricted
        if _is_null(attachment, "canNotBeTargetedBy") and hides_from_aircraft:
            unit = unit._replace(canNotBeTargetedBy=aircraft)
        filled[name] = unit
    return filled


def _without_unset_tuv(
    units: dict[str, UnitOptions], version: tuple[int, ...]
) -> dict[str, UnitOptions]:
    """The units, with no `tuv` where a 0 only means that the map gave none.

    The oldest engines store 0 for every unit, and a game keeps that in any later engine.
    """
    if version >= ZERO_TUV_SINCE and any(unit.tuv != 0 for unit in units.values()):
        return units
    unset = UnitOptions().tuv
    return {name: unit._replace(tuv=unit.tuv or unset) for name, unit in units.items()}


def _unit(name: str, stored: Stored) -> UnitOptions:
    unit = stored_as(UnitOptions, name, stored, _NEEDED.split())
    if stored:
        require(stored, "isFirstStrike", "isSub")
    # Old engines keep some options under their old names.
    changes: dict[str, Stored] = {}
    for shorthand, longhands in SHORTHANDS.items():
        if field(stored, shorthand, default=False) is True:
            changes[longhands[0]] = True
    if not has(stored, "movement"):
        changes["movement"] = 1
    return unit._replace(**changes)


def _attachment(unit_type: Stored) -> Stored:
    found = attachments(unit_type).get("unitAttachment")
    return found or field(unit_type, "unitAttachment", default=None)


def _is_null(stored: Stored, name: str) -> bool:
    return has(stored, name) and field(stored, name) is None


def read_supports(types: dict[str, Stored]) -> Iterator[SupportRule]:
    """Every support that a unit gives. The engine has made one for `artillery` already."""
    for giver, unit_type in types.items():
        attached = attachments(unit_type)
        for name in sorted(attached):
            if name.startswith("supportAttachment"):
                options = option_types.read(SupportOptions, name, _support(attached[name]))
                yield SupportRule(giver, name, options)


def _support(stored: Stored) -> Iterator[tuple[str, str]]:
    """A support's options. A save has a flag for each word that the XML could have listed."""

    def chosen(*flags: str) -> list[str]:
        return [flag for flag in flags if typed(bool, stored, flag)]

    # Only the later engines have these two flags.
    for_aa = [flag for flag in ("aaStrength", "aaRoll") if field(stored, flag, default=False)]
    yield "side", ":".join(chosen("offence", "defence"))
    yield "faction", ":".join(chosen("allied", "enemy"))
    yield "dice", ":".join(chosen("strength", "roll") + for_aa)
    for name in ("bonus", "number", "impArtTech"):
        yield name, str(field(stored, name))
    for name in ("unitType", "players"):
        yield name, ":".join(names_of(field(stored, name)))
    # Old engines keep the type's name alone, and later ones keep a count with it.
    if isinstance(kind := field(stored, "bonusType"), str):
        yield "bonusType", kind
    elif kind is not None:
        yield "bonusType", f"{field(kind, 'count')}:{name_of(kind)}"
