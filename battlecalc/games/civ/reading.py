"""Stacks as players write them: `2 CR2 Swords, horse archer with Flanking II, 5.5 hp=80`.

An *item* is the words between two commas. Most items are a unit, but players also put commas before
promotions, as in `axeman, cr1, shock`. An item without a unit of its own is *loose*.
"""

import re

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.civ.unit import CivUnit
from battlecalc.games.civ.unit_words import UnitWords, build_unit
from battlecalc.games.civ.wording import standardise_wording
from battlecalc.text import check_length, clean, quote

MOST_STACKED = 500
"""The most units in a stack. `assault.TIE_RANK_LIMIT` must be no less."""
MOST_ITEMS_PER_UNIT = 12
"""A unit may be followed by about a dozen promotions, each after its comma."""

_DECIMAL_COMMA = r"(?<![^\s,;=(/])([0-9]{1,20}),([0-9]{1,20})\b(?! ?[a-z])"
"""This finds `4,5`, but not `cr2,5`, where a name ends in a digit, nor `4,5 axes`."""


def read_stack(typed: str | float, option: str, notes: list[str]) -> list[CivUnit]:
    """Return the units in the text of `--att` or `--def`. "3 axemen" gives three."""
    texts = _split_items(str(typed), option)
    # Reading the words is slow, so a text that must have too many units is refused first.
    fewest_units = len(texts) // MOST_ITEMS_PER_UNIT
    _check_stack_size(fewest_units, option)
    items = _attach_loose_items([UnitWords(text, option) for text in texts])

    size = sum([item.count for item in items])
    _check_stack_size(size, option)
    if size == 0:
        raise ArmyError(f"{option} has no unit, as every count is 0.")
    stack = []
    for item in items:
        stack += [build_unit(item, notes)] * item.count
    return stack


def _split_items(text: str, option: str) -> list[str]:
    """Return the text's items, in lower case and standard wording. There must be at least one."""
    check_length(text, option)
    text = clean(text).lower().strip(" \n\"'{}")  # A pasted list may bring quotes or braces.
    if decimal := re.search(_DECIMAL_COMMA, text):
        whole, decimals = decimal.groups()
        raise ArmyError(
            f"{option}: {quote(decimal.group())} is unclear. Write {whole}.{decimals} for one "
            "number, or put a space after the comma between two units."
        )
    # "and", "+", "&", a semicolon and a new line all do for a comma.
    text = re.sub(r" (?:and|\+|&) ", ", ", text)
    pieces = re.split(r"[,;\n]", standardise_wording(text))
    items = [piece.strip() for piece in pieces if piece.strip()]
    if not items:
        raise ArmyError(
            f'{option} has no unit. Give a strength or a name, as in {option} "axeman".'
        )
    return items


def _check_stack_size(units: int, option: str) -> None:
    if units > MOST_STACKED:
        raise LimitError(f"{option} is over the limit of {MOST_STACKED} units.")


def _attach_loose_items(items: list[UnitWords]) -> list[UnitWords]:
    """Return the items that have a unit, after adding each loose item to the unit before it.

    Loose items at the very start go to the first unit instead.
    """
    if not any(item.has_unit for item in items):
        return items[:1]  # `build_unit` will refuse it, and say why.
    units: list[UnitWords] = []
    loose: list[UnitWords] = []  # Those since the last unit.
    for item in items:
        if not item.has_unit:
            loose.append(item)
            continue
        if loose and units:
            _check_owner_is_clear(loose[-1], unit_before=units[-1], unit_after=item)
        owner = units[-1] if units else item  # The unit before them, if there is one.
        for loose_item in loose:
            owner.absorb(loose_item)
        loose = []
        units.append(item)
    for loose_item in loose:  # Those after the last unit.
        units[-1].absorb(loose_item)
    return units


def _check_owner_is_clear(loose: UnitWords, unit_before: UnitWords, unit_after: UnitWords) -> None:
    """Refuse a list like `axe, cr1, combat1 sword`, in which `cr1` could be meant for either unit.

    `combat1 sword` shows that this player puts promotions first. `axe shock, cr1, combat1 sword` is
    accepted, as the axe has a promotion already, whose list `cr1` continues.
    """
    if unit_after.promotion_precedes_name and not unit_before.promotions:
        raise ArmyError(
            f"{loose.option}: {quote(loose.text)} could belong to {quote(unit_before.text)} "
            f"or to {quote(unit_after.text)}. Leave out the comma on that side."
        )
