"""Units as players write them: `CR2 Swordsman`, `horse archer flanking2`, `5.5 hp=80`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from fractions import Fraction
from functools import cache

from battlecalc.errors import ArmyError, LimitError
from battlecalc.games.civ.unit import UNNAMED, Traits, Unit, promotions, unit_types
from battlecalc.text import clean, quote, squash, suggest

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
FLAGS = "immune", "barbarian"
MOST_STRENGTH = 1_000_000
MOST_STACKED = 500
MOST_PROMOTED_WITHDRAWAL = 90

_NUMBER = r"[-+]?(?:[0-9]{1,12}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})"


def read_stack(text: str | float, option: str) -> list[Unit]:
    """The units of a list separated by commas."""
    text = clean(str(text)).lower().strip(" \n\"'{}")
    if decimal := re.search(r"(?<![^\s,;=])([0-9]+),([0-9]+)\b", text):
        raise ArmyError(
            f"{option}: {quote(decimal[0])} is unclear. Write {decimal[1]}.{decimal[2]} for one "
            "number, or put a space after the comma between two units."
        )
    # Players put a unit's promotions in brackets, with commas between them.
    text = re.sub(r"\(([^()]*)\)", lambda inside: f" {inside[1].replace(',', ' ')} ", text)
    text = re.sub(r" ?= ?", "=", re.sub(" +", " ", text)).replace(" %", "%")
    items = [item.strip() for item in re.split(r"[,;\n]", text) if item.strip()]
    if not items:
        raise ArmyError(
            f'{option} has no unit. Give a strength or a name, as in {option} "axeman".'
        )
    if len(items) > MOST_STACKED:
        raise LimitError(f"{option} has {len(items)} units, over the limit of {MOST_STACKED}.")
    return [_read_unit(item, option) for item in items]


def _read_unit(text: str, option: str) -> Unit:
    tokens = text.split()
    bases: list[str] = []
    promoted: list[str] = []
    figures: dict[str, Fraction] = {}
    while tokens:
        word = tokens[0]
        if "=" in word or word in FLAGS:
            key, value = _figure(tokens.pop(0), option)
            if key in figures:
                raise ArmyError(f"{option}: {quote(key)} is given twice in {quote(text)}.")
            figures[key] = value
        elif re.fullmatch(_NUMBER, word):
            bases.append(tokens.pop(0))
        else:
            name = _take_name(tokens, option)
            (bases if name in unit_types() else promoted).append(name)
    if len(bases) != 1:
        raise ArmyError(
            f"{option}: {quote(text)} must have one strength or one unit's name, not {len(bases)}. "
            "Put spaces between a unit's words, and commas between units."
        )
    return _unit(bases[0], promoted, figures, option)


def _unit(base: str, promoted: list[str], figures: dict[str, Fraction], option: str) -> Unit:
    traits = {} if re.fullmatch(_NUMBER, base) else unit_types()[base]
    strength = Fraction(traits.get("strength", base))
    if not 0 < strength <= MOST_STRENGTH:
        raise ArmyError(
            f"{option}: a strength must be above 0 and within the limit of {MOST_STRENGTH:,}, "
            f"not {quote(base)}."
        )
    ranks = [rank for name in promoted for rank in _with_lower_ranks(name)]
    held = tuple(dict.fromkeys([*traits.get("free_promotions", ()), *ranks]))
    withdraw = figures.pop("withdraw", None)
    words = {key: int(value) for key, value in figures.items()}
    unit = Unit(base if traits else UNNAMED, strength, traits, held, words, withdraw)
    if withdraw is None and unit.withdrawal > MOST_PROMOTED_WITHDRAWAL:
        raise ArmyError(
            f"{option}: these promotions give {unit.withdrawal}% withdrawal, and the game offers "
            f"none that would pass {MOST_PROMOTED_WITHDRAWAL}%. Leave one out."
        )
    return unit


def _with_lower_ranks(name: str) -> list[str]:
    if not name[-1].isdigit():
        return [name]
    return [f"{name[:-1]}{rank}" for rank in range(1, int(name[-1]) + 1)]


def _figure(word: str, option: str) -> tuple[str, Fraction]:
    if word in FLAGS:
        return word, Fraction(1)
    key, _, text = word.partition("=")
    if key not in FIGURES:
        known = f"The words with a figure are {', '.join(FIGURES)}."
        raise ArmyError(f"{option}: unknown word {quote(word)}. {suggest(key, FIGURES, known)}")
    low, high = FIGURES[key]
    if re.fullmatch(f"{_NUMBER}%?", text):
        value = Fraction(text.removesuffix("%"))
        if key == "withdraw" and 0 < value < 1 and not text.endswith("%"):
            advice = f"Write withdraw={float(value * 100):g}, or withdraw={text}% if you mean it."
            raise ArmyError(
                f"{option}: withdrawal is in percent, so {quote(word)} is tiny. {advice}"
            )
        if low <= value <= high and (key == "withdraw" or value.denominator == 1):
            return key, value
    kind = "percentage" if key == "withdraw" else "whole number"
    raise ArmyError(f"{option}: {key} takes a {kind} from {low} to {high}, not {quote(text)}.")


def vocabulary() -> list[str]:
    """Every word that can describe a unit."""
    return [*unit_types(), *promotions(), *FLAGS, *(f"{key}=" for key in FIGURES)]


@cache
def _names() -> dict[str, str]:
    """Every unit and promotion under each of its names, written without spaces."""
    entries: Mapping[str, Traits] = {**unit_types(), **promotions()}
    return {
        squash(name): key
        for key, traits in entries.items()
        for name in (key, traits["name"], *traits.get("names", ()))
    }


def _take_name(tokens: list[str], option: str) -> str:
    """Remove the longest name at the front of the tokens."""
    for length in (4, 3, 2, 1):
        if name := _names().get(squash("".join(tokens[:length]))):
            del tokens[:length]
            return name
    hint = suggest(tokens[0], vocabulary(), "'battlecalc units civ' lists the names.")
    raise ArmyError(f"{option}: {quote(tokens[0])} is no strength, unit or promotion. {hint}")
