"""The rules of one territory: the standard round, changed by dice options and named variants."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from battlecalc.errors import LimitError, OptionError
from battlecalc.games.common.data import table
from battlecalc.games.common.options import choice, within
from battlecalc.games.risk.dice import Hand, check_countable
from battlecalc.story import Section
from battlecalc.text import clean, quote

MOST_DICE = 10
MOST_SIDES = 100


class Rules(NamedTuple):
    attacker: Hand
    defender: Hand
    attacker_wins_ties: bool = False
    must_match: bool = False
    """Whether the attack ends once it has fewer dice than the defence."""
    wears: int = 0
    """The rounds that a fortification lasts, or 0 if there is none to wear out."""
    variants: tuple[str, ...] = ()

    def echo(self) -> dict[str, Any]:
        return {
            "variants": list(self.variants),
            "att_dice": list(self.attacker.sides),
            "def_dice": list(self.defender.sides),
            "att_bonus": self.attacker.highest,
            "def_bonus": self.defender.highest,
            "def_bonus_every_die": self.defender.every,
            "ties": "attacker" if self.attacker_wins_ties else "defender",
        }


STANDARD = Rules(Hand((6, 6, 6)), Hand((6, 6)))


def variants() -> dict[str, dict[str, Any]]:
    return table(__file__, "variants")


def catalogue() -> list[Section]:
    rows = [(name, variant["about"]) for name, variant in variants().items()]
    title = "Risk has one unit, the army. These variants change its dice:"
    return [Section([title], ("Variant", "Effect"), rows)]


def house_rules(
    att_dice: str | Sequence[int] | None,
    def_dice: str | Sequence[int] | None,
    att_bonus: int,
    def_bonus: int,
    ties: str | None,
) -> Rules:
    """The standard rules as the dice options change them, before any named variant."""
    within("--att-bonus", att_bonus, -MOST_SIDES, MOST_SIDES)
    within("--def-bonus", def_bonus, -MOST_SIDES, MOST_SIDES)
    return Rules(
        Hand(read_dice("--att-dice", att_dice, STANDARD.attacker), att_bonus),
        Hand(read_dice("--def-dice", def_dice, STANDARD.defender), def_bonus),
        ties is not None and choice("--ties", ties, ("attacker", "defender")) == "attacker",
    )


def read_dice(option: str, dice: str | Sequence[int] | None, usual: Hand) -> tuple[int, ...]:
    """The sides of each die, largest first, from a list such as `8,6,6` or `d8 2d6`."""
    if dice is None:
        return usual.sides
    text = clean(dice).lower() if isinstance(dice, str) else ",".join(map(str, dice))
    sides: list[int] = []
    for item in re.split(r"[\s,;+]+", text.strip()):
        match = re.fullmatch(r"(?:([1-9][0-9]{0,8})?d)?([1-9][0-9]{0,30})", item)
        if not match or match[2] == "1":
            raise OptionError(
                f"{option} takes the sides of each die, 2 or more, as in 8,6,6; not {quote(text)}."
            )
        count = int(match[1] or 1)
        if len(sides) + count > MOST_DICE or int(match[2]) > MOST_SIDES:
            raise LimitError(
                f"{option} {quote(text)} is over the limit: {MOST_DICE} dice of {MOST_SIDES} sides."
            )
        sides += [int(match[2])] * count
    return tuple(sorted(sides, reverse=True))


def with_variants(rules: Rules, names: Sequence[str]) -> Rules:
    """The rules with these variants applied. Two variants of one family cannot be combined."""
    families: dict[str, str] = {}
    for word in names:
        name = choice("variant", word, list(variants()))
        variant = variants()[name]
        family = variant.get("family", name)
        if other := families.get(family):
            raise OptionError(f"The variant {quote(name)} repeats {quote(other)}. Give only one.")
        families[family] = name
        rules = _apply(rules, name, variant)
    # Larger defence dice are applied last, so that dice added by other variants are enlarged too.
    for name in rules.variants:
        if sides := variants()[name].get("defender_sides"):
            grown = tuple([max(sides, each) for each in rules.defender.sides])
            rules = rules._replace(defender=rules.defender._replace(sides=grown))
    check_countable(rules.attacker, rules.defender)
    return rules


def _apply(rules: Rules, name: str, variant: dict[str, Any]) -> Rules:
    clamp = rules.defender.clamp or variant.get("clamp", False)
    attack_dice = _resized(rules.attacker.sides, variant.get("attacker_dice", 0), name)
    defence_dice = _resized(rules.defender.sides, variant.get("defender_dice", 0), name)
    attacker = rules.attacker._replace(sides=attack_dice, clamp=clamp)
    defender = rules.defender._replace(sides=defence_dice, clamp=clamp)
    return Rules(
        attacker,
        defender._replace(
            highest=defender.highest + variant.get("highest", 0),
            every=defender.every + variant.get("every", 0),
        ),
        variant.get("attacker_wins_ties", rules.attacker_wins_ties),
        variant.get("must_match", rules.must_match),
        variant.get("wears", rules.wears),
        (*rules.variants, name),
    )


def _resized(sides: tuple[int, ...], more: int, variant: str) -> tuple[int, ...]:
    """The dice with `more` six-sided ones added or, if it is negative, the smallest taken away."""
    if len(sides) + more < 1:
        raise OptionError(f"The variant {quote(variant)} would leave no die to throw. Add a die.")
    if more < 0:
        return sides[:more]
    return tuple(sorted([*sides, *[6] * more], reverse=True))
