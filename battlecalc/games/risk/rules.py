"""The rules of one territory: the standard round, changed by dice options and named variants.

*House rules* are what the dice options, such as --att-dice, make of the standard round. A *variant*
is a named change on top of those, such as `capital`. `variants.toml` lists the variants.
"""

import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from battlecalc.errors import LimitError, OptionError
from battlecalc.games.common.data import table
from battlecalc.games.common.options import choice, within
from battlecalc.games.risk.dice import USUAL_SIDES, Hand, check_countable
from battlecalc.story import Section
from battlecalc.text import clean, quote

MOST_DICE = 10
MOST_SIDES = 100

# `8`, `d8` or `2d8`. The digits are limited, so that `int` is never given a huge text.
_DICE_WORD = r"(?:(?P<count>[1-9][0-9]{0,8})?d)?(?P<sides>[1-9][0-9]{0,30})"

TypedDice: TypeAlias = str | Sequence[int] | None
"""A side's dice as a caller gives them: `"d8 2d6"`, `[8, 6, 6]`, or None for the usual ones."""


class RiskRules(NamedTuple):
    attacker: Hand
    defender: Hand
    attacker_wins_ties: bool = False
    is_tournament: bool = False
    """The tournament rule: whether the attack ends once it has fewer dice than the defence."""
    fortified_rounds: int = 0
    """The rounds that a fortification lasts, or 0 if there is none to wear out."""
    variants: tuple[str, ...] = ()
    """The names of the variants that have been applied."""

    @property
    def tie_winner(self) -> str:
        return "attacker" if self.attacker_wins_ties else "defender"

    def echo(self) -> dict[str, object]:
        """The rules as the result's `battle` field repeats them."""
        return {
            "variants": list(self.variants),
            "att_dice": list(self.attacker.sides),
            "def_dice": list(self.defender.sides),
            "att_bonus": self.attacker.highest_bonus,
            "def_bonus": self.defender.highest_bonus,
            "def_bonus_every_die": self.defender.every_bonus,
            "ties": self.tie_winner,
        }


STANDARD = RiskRules(attacker=Hand((6, 6, 6)), defender=Hand((6, 6)))


class RiskVariant(NamedTuple):
    """What one variant changes. The head of `variants.toml` explains each field."""

    about: str
    family: str
    attacker_dice: int = 0
    defender_dice: int = 0
    defender_sides: int = 0
    highest_bonus: int = 0
    every_bonus: int = 0
    fortified_rounds: int = 0
    clamp: bool = False
    attacker_wins_ties: bool = False
    is_tournament: bool = False


@cache
def variants() -> dict[str, RiskVariant]:
    """Every variant, by its name."""
    by_name = {}
    for name, fields in table(__file__, "variants").items():
        defaults = {"family": name}  # Unless it names a family, a variant is in one of its own.
        by_name[name] = RiskVariant(**(defaults | fields))
    return by_name


def catalogue() -> list[Section]:
    """The table that `battlecalc units risk` prints."""
    rows = [(name, variant.about) for name, variant in variants().items()]
    title = "Risk has one unit, the army. These variants change its dice:"
    return [Section([title], ("Variant", "Effect"), rows)]


def house_rules(
    att_dice: TypedDice, def_dice: TypedDice, att_bonus: int, def_bonus: int, ties: str | None
) -> RiskRules:
    """The standard rules as the dice options change them, before any named variant."""
    within("--att-bonus", att_bonus, -MOST_SIDES, MOST_SIDES)
    within("--def-bonus", def_bonus, -MOST_SIDES, MOST_SIDES)
    attack_dice = read_dice("--att-dice", att_dice, usual=STANDARD.attacker)
    defence_dice = read_dice("--def-dice", def_dice, usual=STANDARD.defender)
    tie_winner = STANDARD.tie_winner
    if ties is not None:
        tie_winner = choice("--ties", ties, ("attacker", "defender"))
    return RiskRules(
        attacker=Hand(attack_dice, highest_bonus=att_bonus),
        defender=Hand(defence_dice, highest_bonus=def_bonus),
        attacker_wins_ties=tie_winner == "attacker",
    )


def read_dice(option: str, typed: TypedDice, usual: Hand) -> tuple[int, ...]:
    """The sides of each die, largest first, from a list such as `8,6,6` or `d8 2d6`."""
    if typed is None:
        return usual.sides
    text = clean(typed).lower() if isinstance(typed, str) else ",".join(map(str, typed))
    dice: list[int] = []
    for word in re.split(r"[\s,;+]+", text.strip()):
        match = re.fullmatch(_DICE_WORD, word)
        if not match or match["sides"] == "1":
            raise OptionError(
                f"{option} takes the sides of each die, 2 or more, as in 8,6,6; not {quote(text)}."
            )
        count = int(match["count"]) if match["count"] else 1
        sides = int(match["sides"])
        if len(dice) + count > MOST_DICE or sides > MOST_SIDES:
            raise LimitError(
                f"{option} {quote(text)} is over the limit: {MOST_DICE} dice of {MOST_SIDES} sides."
            )
        dice += [sides] * count
    return tuple(sorted(dice, reverse=True))


def with_variants(rules: RiskRules, typed_names: Sequence[str]) -> RiskRules:
    """The rules with these variants applied.

    A *family* is variants that cannot be combined, such as `risiko` and `risiko-tournament`.
    """
    name_by_family: dict[str, str] = {}
    for typed_name in typed_names:
        name = choice("variant", typed_name, list(variants()))
        family = variants()[name].family
        if earlier := name_by_family.get(family):
            raise OptionError(f"The variant {quote(name)} repeats {quote(earlier)}. Give only one.")
        name_by_family[family] = name
        rules = _apply_variant(rules, name)
    # This comes last, so that a die that one variant adds is enlarged by another.
    rules = _enlarge_defence_dice(rules)
    check_countable(rules.attacker, rules.defender)
    return rules


def _apply_variant(rules: RiskRules, name: str) -> RiskRules:
    """Add one variant's changes to the rules, all but the size of the defence dice."""
    variant = variants()[name]
    # To clamp is to keep a score within what a die can show. Both sides do so, or neither.
    clamp = rules.defender.clamp or variant.clamp
    attacker = rules.attacker._replace(
        sides=_add_dice(rules.attacker.sides, variant.attacker_dice, name), clamp=clamp
    )
    defender = Hand(  # A variant's bonuses are always the defender's.
        sides=_add_dice(rules.defender.sides, variant.defender_dice, name),
        highest_bonus=rules.defender.highest_bonus + variant.highest_bonus,
        every_bonus=rules.defender.every_bonus + variant.every_bonus,
        clamp=clamp,
    )
    return RiskRules(
        attacker,
        defender,
        attacker_wins_ties=rules.attacker_wins_ties or variant.attacker_wins_ties,
        is_tournament=rules.is_tournament or variant.is_tournament,
        fortified_rounds=max(rules.fortified_rounds, variant.fortified_rounds),
        variants=(*rules.variants, name),
    )


def _add_dice(dice: tuple[int, ...], change: int, variant_name: str) -> tuple[int, ...]:
    """Add `change` six-sided dice or, if it is negative, take away that many of the smallest."""
    new_count = len(dice) + change
    if new_count < 1:
        raise OptionError(
            f"The variant {quote(variant_name)} would leave no die to throw. Add a die."
        )
    if change < 0:
        return dice[:new_count]  # They are listed largest first.
    added = (USUAL_SIDES,) * change
    return tuple(sorted(dice + added, reverse=True))


def _enlarge_defence_dice(rules: RiskRules) -> RiskRules:
    """Give each defence die at least the sides that the variants ask for: 8 on a space station."""
    if not rules.variants:
        return rules
    least_sides = max([variants()[name].defender_sides for name in rules.variants])
    enlarged = tuple([max(sides, least_sides) for sides in rules.defender.sides])
    return rules._replace(defender=rules.defender._replace(sides=enlarged))
