"""A unit's figures, such as `hp=60`, `strikes=2-5` and `fortify=10%`."""

from __future__ import annotations

import re
from fractions import Fraction

from battlecalc.errors import ArmyError
from battlecalc.games.civ.unit import FULL_HEALTH, world
from battlecalc.text import quote, suggest

FIGURES = {
    "hp": (1, 100),
    "strikes": (0, 30),
    "chances": (0, 30),
    "withdraw": (0, 100),
    "limit": (1, 100),
    "bonus": (-10_000, 10_000),
    "fortify": (0, 1_000),
    "xp": (0, 10_000),
}
FLAGS = "immune", "barbarian", "bombard"
NUMBER = r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"

_NEVER_PERCENT = "strikes", "chances", "xp"


def read_figure(word: str, option: str) -> dict[str, Fraction]:
    """The figures that one word gives, such as `hp=60`. A flag gives 1.

    `wording.py` writes three more keys: `count` for `3x`, `base` for the strength in `axeman (5)`,
    and `health` for `4.5/6`. The last is returned as `hp` and `of`, the full strength.
    """
    if word in FLAGS:
        return {word: Fraction(1)}
    key, _, text = word.partition("=")
    if key in ("count", "base") and re.fullmatch("[0-9]{1,9}", text):
        return {key: Fraction(text)}
    if key == "health" and re.fullmatch(f"{NUMBER}/{NUMBER}", text):
        return _health(text, option)
    if key not in FIGURES:
        known = f"The words with a figure are {', '.join(FIGURES)}."
        raise ArmyError(f"{option}: unknown word {quote(word)}. {suggest(key, FIGURES, known)}")
    if key == "strikes" and (span := re.fullmatch("([0-9]{1,9})-([0-9]{1,9})", text)):
        more = int(span[2]) - int(span[1])
        return read_figure(f"strikes={span[1]}", option) | read_figure(f"chances={more}", option)
    if key == "fortify" and text.endswith("%"):
        return {key: _turns_fortified(text, option)}
    return {key: _number(key, text, option)}


def _number(key: str, text: str, option: str) -> Fraction:
    low, high = FIGURES[key]
    if re.fullmatch(NUMBER if key in _NEVER_PERCENT else f"{NUMBER}%?", text):
        value = Fraction(text.removesuffix("%"))
        if key == "withdraw" and 0 < value < 1 and not text.endswith("%"):
            advice = f"Write withdraw={float(value * 100):g}, or withdraw={text}% if you mean it."
            raise ArmyError(
                f"{option}: withdrawal is in percent, so 'withdraw={text}' is tiny. {advice}"
            )
        if low <= value <= high and (key == "withdraw" or value.denominator == 1):
            return value
    kind = "percentage" if key == "withdraw" else "whole number"
    raise ArmyError(f"{option}: {key} takes a {kind} from {low} to {high}, not {quote(text)}.")


def _turns_fortified(percent: str, option: str) -> Fraction:
    step, most = world()["fortify_per_turn"], world()["fortify_turns"]
    turns: Fraction = _number("fortify", percent, option) / step
    if turns.denominator != 1 or turns > most:
        raise ArmyError(
            f"{option}: fortifying gives {step}% a turn, up to {step * most}%, so never "
            f"{quote(percent)}."
        )
    return turns


def _health(text: str, option: str) -> dict[str, Fraction]:
    """The game shows a wounded unit's strength as `4.50/6`."""
    now, full = map(Fraction, text.split("/"))
    if not 0 < now <= full:
        raise ArmyError(f"{option}: {quote(text)} is no strength out of a full one, as 4.5/6 is.")
    return {"hp": Fraction(max(1, round(FULL_HEALTH * now / full))), "of": full}
