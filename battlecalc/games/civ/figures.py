"""A unit's figures, such as `hp=60`, `strikes=2-5` and `fortify=10%`.

Throughout, `option` is `--att` or `--def`, and is needed only to word an error.
"""

import re
from fractions import Fraction

from battlecalc.errors import ArmyError
from battlecalc.games.civ.unit import FULL_HEALTH, world
from battlecalc.text import quote, suggest

FIGURE_RANGES = {
    "hp": (1, 100),
    "strikes": (0, 30),
    "chances": (0, 30),
    "withdraw": (0, 100),
    "limit": (1, 100),
    "bonus": (-10_000, 10_000),
    "fortify": (0, 1_000),
    "xp": (0, 10_000),
}
"""The words that take a figure, each with the lowest and the highest that it may be."""
FLAGS = "immune", "barbarian", "bombard"
"""The words that take no figure."""

# Three more figures come from other ways of writing, which `wording.py` turns into `word=N`.
COUNT = "count"
"""The 3 of `3x axeman`."""
STATED_STRENGTH = "base"
"""The 5 of `axeman (5)`."""
FULL_STRENGTH = "of"
"""The 6 of `4.5/6`."""

NUMBER = r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"
_NEVER_PERCENT = "strikes", "chances", "xp"


def read_figures(word: str, option: str) -> dict[str, Fraction]:
    """Return the figures that one word gives: `hp=60` gives {"hp": 60}, and a flag gives 1."""
    if word in FLAGS:
        return {word: Fraction(1)}
    key, _, text = word.partition("=")
    # `count=3`, `base=5` and `health=4.5/6` are how `wording.py` rewrites `3x`, `(5)` and `4.5/6`.
    if key in (COUNT, STATED_STRENGTH) and re.fullmatch("[0-9]{1,9}", text):
        return {key: Fraction(text)}
    if key == "health" and re.fullmatch(f"{NUMBER}/{NUMBER}", text):
        return _read_wounded_strength(text, option)
    if key not in FIGURE_RANGES:
        all_words = f"The words with a figure are {', '.join(FIGURE_RANGES)}."
        hint = suggest(key, FIGURE_RANGES, otherwise=all_words)
        raise ArmyError(f"{option}: unknown word {quote(word)}. {hint}")
    if key == "strikes" and re.fullmatch("[0-9]{1,9}-[0-9]{1,9}", text):
        return _read_strike_range(text, option)
    if key == "fortify" and text.endswith("%"):
        return {key: _read_fortify_percent(text, option)}
    if key == "withdraw":
        return {key: _read_withdrawal(text, option)}
    return {key: _read_whole_number(key, text, option)}


def _parse_number(key: str, text: str) -> Fraction | None:
    """Return the number in the text, or None if it is none. Most figures may end in `%`."""
    if key not in _NEVER_PERCENT:
        text = text.removesuffix("%")
    return Fraction(text) if re.fullmatch(NUMBER, text) else None


def _read_whole_number(key: str, text: str, option: str) -> Fraction:
    """Return the figure of `key=text`, which must be a whole number within the key's range."""
    low, high = FIGURE_RANGES[key]
    value = _parse_number(key, text)
    if value is None or value.denominator != 1 or not low <= value <= high:
        raise ArmyError(
            f"{option}: {key} takes a whole number from {low} to {high}, not {quote(text)}."
        )
    return value


def _read_withdrawal(text: str, option: str) -> Fraction:
    """Return the percentage of `withdraw=text`, the only figure that need not be whole."""
    low, high = FIGURE_RANGES["withdraw"]
    percent = _parse_number("withdraw", text)
    if percent is None or not low <= percent <= high:
        raise ArmyError(
            f"{option}: withdraw takes a percentage from {low} to {high}, not {quote(text)}."
        )
    # `withdraw=0.3` was probably meant as 30%.
    if 0 < percent < 1 and not text.endswith("%"):
        raise ArmyError(
            f"{option}: withdrawal is in percent, so 'withdraw={text}' is tiny. "
            f"Write withdraw={float(percent * 100):g}, or withdraw={text}% if you mean it."
        )
    return percent


def _read_strike_range(text: str, option: str) -> dict[str, Fraction]:
    """Return the figures of a range of first strikes: `2-5` is 2 strikes and 3 chances."""
    fewest, most = text.split("-")
    chances = int(most) - int(fewest)
    return {
        "strikes": _read_whole_number("strikes", fewest, option),
        "chances": _read_whole_number("chances", str(chances), option),
    }


def _read_fortify_percent(text: str, option: str) -> Fraction:
    """Return the turns of fortifying that give this bonus: `10%` is 2 turns."""
    per_turn, most_turns = world()["fortify_per_turn"], world()["fortify_turns"]
    turns: Fraction = _read_whole_number("fortify", text, option) / per_turn
    is_whole = turns.denominator == 1
    if not is_whole or turns > most_turns:
        raise ArmyError(
            f"{option}: fortifying gives {per_turn}% a turn, up to {per_turn * most_turns}%, so "
            f"never {quote(text)}."
        )
    return turns


def _read_wounded_strength(text: str, option: str) -> dict[str, Fraction]:
    """Return the figures of a strength as the game shows it: `4.5/6` is 75 hp of a full 6."""
    wounded, full = map(Fraction, text.split("/"))
    if not 0 < wounded <= full:
        raise ArmyError(f"{option}: {quote(text)} is no strength out of a full one, as 4.5/6 is.")
    hp = max(1, round(FULL_HEALTH * wounded / full))
    return {"hp": Fraction(hp), FULL_STRENGTH: full}
