"""A save's attachments, as the options that their XML would have had."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any, TypeVar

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
    typed,
)

T = TypeVar("T")

# Every engine has these, and a default for one could change the odds.
_NEEDED = """isAir isSea attack defense attackRolls defenseRolls chooseBestRoll hitPoints
    isInfrastructure isMarine canBombard bombard isDestroyer transportCapacity isCombatTransport
    isAAforCombatOnly attackAA offensiveAttackAA attackAAmaxDieSides maxAAattacks maxRoundsAA typeAA
    mayOverStackAA damageableAA isStrategicBomber targetsAA willNotFireIfPresent consumesUnits"""
_DEEPEST = 5

ZERO_TUV_SINCE = 2, 6, 14486
"""The first engine, of August 2023, to take a `tuv` of 0 for a value. Before, it meant none."""


def stored_as(table: type[T], owner: str, stored: Stored, needed: Iterable[str] = ()) -> T:
    """An attachment's fields have the names of its options."""
    for name in needed if stored else ():
        field(stored, name)
    return option_types.read(table, owner, _options(table, stored))


def _options(table: type, stored: Stored) -> Iterator[tuple[str, str]]:
    if not stored:
        return
    defaults = vars(table)["_field_defaults"]
    for name, (column, reading) in option_types.columns(table).items():
        value, default = field(stored, name, default=None), defaults[column]
        # Most options have their defaults, and it is slow to spell those out and read them back.
        if value is None or (type(value) is type(default) and value == default):
            continue
        if reading in (option_types.names, option_types.latest):
            yield name, ":".join(names_of(value))
        elif reading is option_types.amounts:
            yield from ((name, f"{amount}:{name_of(key)}") for key, amount in pairs(value))
        elif reading is option_types.entries:
            yield from ((name, ":".join(_words(entry, _DEEPEST))) for entry in _entries(value))
        else:
            yield name, name_of(value) if has(value, "name") else str(value)


def _entries(value: Stored) -> list[Stored]:
    if kind_of(value) == "IntegerMap":
        return [[amount, key] for key, amount in pairs(value)]
    if "Map" in kind_of(value) or field(value, "tag", default=0) & 0xFF == 3:
        return list(map(list, pairs(value)))
    return [value] if has(value, "first") else items(value)


def _words(value: Stored, depth: int) -> list[str]:
    """Whatever names and numbers it holds, in order."""
    if has(value, "name"):
        return [name_of(value)]
    if isinstance(value, str | int):
        return [str(value)]
    if kind_of(value) == "IntegerMap":
        return [f"{name}:{amount}" for name, amount in counts(value).items()]
    parts = [field(value, part) for part in ("first", "second") if has(value, part)]
    with suppress(Missing):
        parts = parts or items(value)
    return [word for part in (parts if depth else ()) for word in _words(part, depth - 1)]


def read_units(
    types: dict[str, Stored], properties: Properties, version: tuple[int, ...]
) -> dict[str, UnitOptions]:
    stored = {name: _attachment(each) for name, each in types.items()}
    units = {name: _unit(name, each) for name, each in stored.items()}
    aircraft = tuple([name for name, own in units.items() if own.isAir])
    munitions = tuple([name for name, own in units.items() if is_munition(own)])
    # From 2.6 a null list is just empty, unless `isSub` or `isSuicide` fills it as in the XML.
    for name, own in units.items() if version < (2, 6) else ():
        if _is_null(stored[name], "canNotTarget") and not own.isSuicide:
            spent = own.isFirstStrike and own.isSuicideOnAttack
            own = own._replace(canNotTarget=munitions if spent else aircraft)
        restricted = not has(stored[name], "isSub") or properties.air_attack_sub_restricted
        if _is_null(stored[name], "canNotBeTargetedBy") and restricted:
            own = own._replace(canNotBeTargetedBy=aircraft)
        units[name] = own
    return _without_unset_tuv(units, version)


def _without_unset_tuv(
    units: dict[str, UnitOptions], version: tuple[int, ...]
) -> dict[str, UnitOptions]:
    """The oldest engines store 0 for every unit, and a game keeps that in any later engine."""
    if version >= ZERO_TUV_SINCE and any(unit.tuv != 0 for unit in units.values()):
        return units
    unset = UnitOptions().tuv
    return {name: unit._replace(tuv=unit.tuv or unset) for name, unit in units.items()}


def _unit(name: str, stored: Stored) -> UnitOptions:
    own = stored_as(UnitOptions, name, stored, _NEEDED.split())
    if stored:
        field(stored, "isFirstStrike", "isSub")
    # Old engines keep some options under their old names.
    older: dict[str, Any] = {
        longhands[0]: True
        for shorthand, longhands in SHORTHANDS.items()
        if field(stored, shorthand, default=False) is True
    }
    return own._replace(movement=own.movement if has(stored, "movement") else 1, **older)


def _attachment(unit_type: Stored) -> Stored:
    found = attachments(unit_type).get("unitAttachment")
    return found or field(unit_type, "unitAttachment", default=None)


def _is_null(stored: Stored, name: str) -> bool:
    return has(stored, name) and field(stored, name) is None


def read_supports(types: dict[str, Stored]) -> Iterator[SupportRule]:
    """`artillery` is already among them."""
    for giver, unit_type in types.items():
        for name, stored in sorted(attachments(unit_type).items(), key=lambda item: item[0]):
            if name.startswith("supportAttachment"):
                yield SupportRule(
                    giver, name, option_types.read(SupportOptions, name, _support(stored))
                )


def _support(stored: Stored) -> Iterator[tuple[str, str]]:
    def chosen(*flags: str) -> list[str]:
        return [flag for flag in flags if typed(bool, stored, flag)]

    for_aa = [flag for flag in ("aaStrength", "aaRoll") if field(stored, flag, default=False)]
    yield "side", ":".join(chosen("offence", "defence"))
    yield "faction", ":".join(chosen("allied", "enemy"))
    yield "dice", ":".join(chosen("strength", "roll") + for_aa)
    yield from ((name, str(field(stored, name))) for name in ("bonus", "number", "impArtTech"))
    yield from ((name, ":".join(names_of(field(stored, name)))) for name in ("unitType", "players"))
    if isinstance(kind := field(stored, "bonusType"), str):
        yield "bonusType", kind
    elif kind is not None:
        yield "bonusType", f"{field(kind, 'count')}:{name_of(kind)}"
