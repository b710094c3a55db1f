"""A save's attachments, as the options that their XML would have had.

An attachment is a named set of options on a unit type, a player or a territory. A map gives each
option as text, and a save as a Java field of the same name. The fields are turned back into that
text, so that one reader serves both. A table is a NamedTuple of options, from `option_table.py`.
An *engine* is a version of TripleA, and a *munition* is a unit that is used up, as a missile is.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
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
    MissingData,
    Stored,
    attachments_of,
    class_name,
    counts_by_name,
    field,
    has_field,
    items,
    map_entries,
    name_of,
    names_of,
    require_field,
    typed_field,
)

T = TypeVar("T")

_NEEDED_UNIT_FIELDS = """
    isAir isSea attack defense attackRolls defenseRolls chooseBestRoll hitPoints
    isInfrastructure isMarine canBombard bombard isDestroyer transportCapacity isCombatTransport
    isAAforCombatOnly attackAA offensiveAttackAA attackAAmaxDieSides maxAAattacks maxRoundsAA typeAA
    mayOverStackAA damageableAA isStrategicBomber targetsAA willNotFireIfPresent consumesUnits"""
"""A unit's fields that a save must have. Every engine has them, and a default could be wrong."""

_MOST_NESTING = 5
"""No option nests its lists deeper. The limit ends a circle of references."""
_IMMUTABLE_MAP = 3
"""Java's code for a collection that was made by `Map.of`."""

NULL_IS_EMPTY_SINCE = 2, 6
"""The first engine to take a null list of targets for an empty one, and not for the default."""

ZERO_TUV_SINCE = 2, 6, 14486
"""The first engine, of August 2023, to take a `tuv` of 0 for a value. Before, it meant none."""


def read_options(table: type[T], owner: str, attachment: Stored, needed: Iterable[str] = ()) -> T:
    """The table, filled from an attachment's fields. An error in an option names the `owner`.

    With no attachment, the table has its defaults. An attachment must have every `needed` field.
    """
    if not attachment:
        return table()
    for name in needed:
        require_field(attachment, name)
    return option_types.read_table(table, owner, _option_texts(table, attachment))


def _option_texts(table: type, attachment: Stored) -> Iterator[tuple[str, str]]:
    """The name of each option that the attachment sets, with its text as in a map's XML."""
    defaults = option_types.defaults_of(table)
    for name, (table_field, reading) in option_types.fields_by_option(table).items():
        value = field(attachment, name, default=None)
        default = defaults[table_field]
        # Most options have their defaults, and it is slow to spell those out and read them back.
        # The types are compared too, since Python takes 0 to equal False.
        is_default = type(value) is type(default) and value == default
        if value is None or is_default:
            continue
        for text in _as_xml_texts(value, reading):
            yield name, text


def _as_xml_texts(value: Stored, reading: option_types.Reading) -> Iterator[str]:
    """A field's value, as a text for each time that the XML would give its option.

    `reading` is the function that will parse the text, and so tells what form it must have.
    """
    if reading in (option_types.read_names, option_types.read_latest_names):
        yield ":".join(names_of(value))  # As in "fighter:bomber".
    elif reading is option_types.read_amounts:
        for key, amount in map_entries(value):
            yield f"{amount}:{name_of(key)}"  # As in "2:infantry".
    elif reading is option_types.read_entries:
        for entry in _entries(value):
            yield ":".join(_words_in(entry, _MOST_NESTING))
    elif has_field(value, "name"):
        yield name_of(value)  # A player or the like, which the XML gives by its name.
    else:
        yield str(value)


def _entries(value: Stored) -> list[Stored]:
    """One entry for each time that the XML gave the option, whatever Java keeps them in."""
    if class_name(value) == "IntegerMap":
        # The XML has the amount first, as in "2:infantry".
        return [[amount, key] for key, amount in map_entries(value)]
    if _is_map(value):
        return [[key, item] for key, item in map_entries(value)]
    if has_field(value, "first"):  # TripleA's own pair, which is a single entry.
        return [value]
    return items(value)


def _is_map(value: Stored) -> bool:
    """Whether the value is one of Java's maps, with keys and values."""
    if "Map" in class_name(value):
        return True
    # Java saves `List.of` and `Map.of` as one class, and the low byte of its `tag` says which.
    low_byte_of_tag: int = field(value, "tag", default=0) & 0xFF
    return low_byte_of_tag == _IMMUTABLE_MAP


def _words_in(value: Stored, levels_left: int) -> list[str]:
    """The names and numbers in the value, in order, from up to `levels_left` nested lists."""
    if has_field(value, "name"):
        return [name_of(value)]
    if isinstance(value, str | int):
        return [str(value)]
    if class_name(value) == "IntegerMap":
        # Inside an entry, as of `whenCapturedChangesInto`, the name comes first: "factory:1".
        return [f"{name}:{amount}" for name, amount in counts_by_name(value).items()]
    words = []
    if levels_left > 0:
        for member in _members(value):
            words += _words_in(member, levels_left - 1)
    return words


def _members(value: Stored) -> list[Stored]:
    """The halves of TripleA's pair, or the elements of a list. Anything else has no members."""
    halves = [field(value, half) for half in ("first", "second") if has_field(value, half)]
    if halves:
        return halves
    try:
        return items(value)
    except MissingData:
        return []


def read_units(
    unit_types: dict[str, Stored], properties: Properties, version: tuple[int, ...]
) -> dict[str, UnitOptions]:
    """Each unit type's options, with the meaning that they had in this version of the engine."""
    attachments = {name: _unit_attachment(unit_type) for name, unit_type in unit_types.items()}
    units = {name: _read_unit(name, attachment) for name, attachment in attachments.items()}
    if version < NULL_IS_EMPTY_SINCE:
        units = _with_default_targets(units, attachments, properties)
    return _without_unset_tuv(units, version)


def _with_default_targets(
    units: dict[str, UnitOptions], attachments: dict[str, Stored], properties: Properties
) -> dict[str, UnitOptions]:
    """The units, with each null list of targets filled in as an old engine would fill it.

    An old engine stores empty lists for an ordinary unit. It leaves them null for a submarine or a
    munition, and works them out when they are first needed.
    """
    aircraft = tuple([name for name, unit in units.items() if unit.isAir])
    munitions = tuple([name for name, unit in units.items() if is_munition(unit)])
    filled = {}
    for name, unit in units.items():
        attachment = attachments[name]
        filled[name] = unit._replace(
            canNotTarget=_old_cannot_target(unit, attachment, aircraft, munitions),
            canNotBeTargetedBy=_old_hidden_from(unit, attachment, aircraft, properties),
        )
    return filled


def _old_cannot_target(
    unit: UnitOptions, attachment: Stored, aircraft: tuple[str, ...], munitions: tuple[str, ...]
) -> tuple[str, ...] | None:
    """The types that the unit cannot hit, in an old engine. None leaves that to a map's default."""
    if not _is_null(attachment, "canNotTarget"):
        return unit.canNotTarget
    if unit.isSuicide:
        return None  # `triplea/units.py` gives this old option its default, as it does on a map.
    if unit.isFirstStrike and unit.isSuicideOnAttack:
        return munitions  # A missile cannot hit a missile.
    return aircraft  # A submarine cannot hit aircraft.


def _old_hidden_from(
    unit: UnitOptions, attachment: Stored, aircraft: tuple[str, ...], properties: Properties
) -> tuple[str, ...] | None:
    """The types that cannot hit the unit, in an old engine. None leaves that to a map's default."""
    if not _is_null(attachment, "canNotBeTargetedBy"):
        return unit.canNotBeTargetedBy
    if not has_field(attachment, "isSub"):
        return aircraft  # In engine 2.0, which has no such field, null always means all aircraft.
    # In engine 2.5, a property of the game says whether aircraft can hit a submarine.
    return aircraft if properties.air_attack_sub_restricted else None


def _without_unset_tuv(
    units: dict[str, UnitOptions], version: tuple[int, ...]
) -> dict[str, UnitOptions]:
    """The units, with no `tuv` (a stated worth) where a 0 only means that the map gave none."""
    # A game that was begun in one of the oldest engines has 0 for every unit. It still has when a
    # later engine saves it, so the version alone does not tell.
    all_are_zero = all(unit.tuv == 0 for unit in units.values())
    zero_is_a_real_value = version >= ZERO_TUV_SINCE and not all_are_zero
    if zero_is_a_real_value:
        return units
    unset = UnitOptions().tuv
    mended = dict(units)
    for name, unit in units.items():
        if unit.tuv == 0:
            mended[name] = unit._replace(tuv=unset)
    return mended


def _read_unit(name: str, attachment: Stored) -> UnitOptions:
    """One unit type's options, including those that old engines keep under other names."""
    unit = read_options(UnitOptions, name, attachment, needed=_NEEDED_UNIT_FIELDS.split())
    if attachment:
        require_field(attachment, "isFirstStrike", "isSub")  # Every engine has one or the other.
    changes: dict[str, Stored] = {}
    # An old flag sets the option that replaced it: `isInfantry` sets `isLandTransportable`. Only
    # `isFactory` and `isAA` have more than one new name, and an engine expands those itself.
    for old_name, new_names in SHORTHANDS.items():
        if field(attachment, old_name, default=False) is True:
            changes[new_names[0]] = True
    if not has_field(attachment, "movement"):
        changes["movement"] = 1  # The save does not say, so the unit is taken to be able to move.
    return unit._replace(**changes)


def _unit_attachment(unit_type: Stored) -> Stored:
    """The attachment with a unit type's options, or None. Some saves have it in a field."""
    if attachment := attachments_of(unit_type).get("unitAttachment"):
        return attachment
    return field(unit_type, "unitAttachment", default=None)


def _is_null(stored: Stored, name: str) -> bool:
    """Whether the object has this field, and it is null."""
    return has_field(stored, name) and field(stored, name) is None


def read_supports(unit_types: dict[str, Stored]) -> Iterator[SupportRule]:
    """Every support that a unit gives. Unlike a map, a save lists the artillery's among them."""
    for giver, unit_type in unit_types.items():
        attached = attachments_of(unit_type)
        for name in sorted(attached):
            if name.startswith("supportAttachment"):
                options = option_types.read_table(
                    SupportOptions, name, _support_option_texts(attached[name])
                )
                yield SupportRule(giver, name, options)


def _support_option_texts(support: Stored) -> Iterator[tuple[str, str]]:
    """The name of each of a support's options, with its text as in a map's XML."""
    # Where the XML lists words, as in side="offence:defence", a save has a flag for each.
    yield "side", ":".join(_flags_that_are_set(support, "offence", "defence"))
    yield "faction", ":".join(_flags_that_are_set(support, "allied", "enemy"))
    dice = _flags_that_are_set(support, "strength", "roll")
    for flag in ("aaStrength", "aaRoll"):  # Only the later engines have these two.
        if field(support, flag, default=False):
            dice.append(flag)
    yield "dice", ":".join(dice)

    for name in ("bonus", "number", "impArtTech"):
        yield name, str(field(support, name))
    for name in ("unitType", "players"):
        yield name, ":".join(names_of(field(support, name)))

    # Old engines keep only the name of the bonus's type. Later ones also keep how many bonuses of
    # that type one unit may have, which the XML writes as "2:artillery".
    bonus_type = field(support, "bonusType")
    if isinstance(bonus_type, str):
        yield "bonusType", bonus_type
    elif bonus_type is not None:
        yield "bonusType", f"{field(bonus_type, 'count')}:{name_of(bonus_type)}"


def _flags_that_are_set(support: Stored, *flags: str) -> list[str]:
    return [flag for flag in flags if typed_field(bool, support, flag)]
