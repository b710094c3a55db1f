"""Units and tiles in words. A unit is worded so that `reading.py` can read it back."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from battlecalc.games.civ.duel import Setting
from battlecalc.games.civ.figures import FIGURES, FLAGS
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, Unit, promotions
from battlecalc.text import counted

MODEL_TITLES = {"formula": "the published formulas", "engine": "the game's own arithmetic"}


def setting_facts(setting: Setting, sides: list[tuple[str, str]]) -> list[tuple[str, str]]:
    tile = [("Tile", _describe_tile(setting.tile))] if setting.tile.used() else []
    return [("Model", f"{setting.model}: {MODEL_TITLES[setting.model]}"), *sides, *tile]


def typed(unit: Unit) -> str:
    """The unit in few words, as a player would type it."""
    words = [unit.name.replace("_", " ") if unit.traits else _named(unit).removeprefix("strength ")]
    for name in _top_ranks(unit):
        if name not in unit.traits.get("free_promotions", ()):
            words.append(_short_name(name))
    health_is_in_name = not unit.traits and "at_full_health" in unit.words
    for key, figure in unit.words.items():
        if key in FIGURES and not (key == "hp" and health_is_in_name):
            words.append(f"{key}={figure}")
    if unit.withdraw is not None:
        words.append(f"withdraw={float(unit.withdraw):.10g}%")
    return " ".join(words + [flag for flag in FLAGS if flag in unit.words])


def _short_name(promotion: str) -> str:
    """A promotion with ranks goes by its nickname, such as `cr2`."""
    nicknames: list[str] = promotions()[promotion].get("names", [])
    return nicknames[0] if nicknames and promotion[-1].isdigit() else promotion


def _top_ranks(unit: Unit) -> list[str]:
    """The unit's promotions, without those that a higher rank implies."""
    return [name for name in unit.promotions if _next_rank(name) not in unit.promotions]


def echo_unit(unit: Unit) -> dict[str, Any]:
    return {
        "name": unit.name,
        "strength": float(unit.strength),
        "promotions": list(unit.promotions),
        **{key: getattr(unit, key) for key in ("hp", "strikes", "chances", "immune", "barbarian")},
        **{key: unit.words.get(key, 0) for key in ("bonus", "fortify", "xp")},
    }


def describe(unit: Unit, withdrawal: Fraction | None = None) -> str:
    """The unit with all that matters about it. Only an attacker has a withdrawal."""
    parts = [_named(unit)]
    parts += [promotions()[name]["name"] for name in _top_ranks(unit)]
    if unit.hp < FULL_HEALTH and "at_full_health" not in unit.words:
        parts.append(f"{unit.hp} hp")
    if unit.fortify_percent:
        parts.append(f"fortified {unit.fortify_percent}%")
    if unit.words.get("bonus"):
        parts.append(f"bonus={unit.words['bonus']}%")
    parts += _first_strikes(unit)
    if withdrawal:
        parts.append(f"withdraws {float(withdrawal):g}%")
    if withdrawal is not None and unit.floor:
        parts.append(f"stops at {unit.floor} hp")
    if unit.barbarian:
        parts.append("barbarian")
    if "bombard" in unit.words:
        parts.append("bombard")
    return ", ".join(parts)


def _first_strikes(unit: Unit) -> Iterator[str]:
    if unit.chances:
        yield f"{unit.strikes}-{unit.strikes + unit.chances} first strikes"
    elif unit.strikes:
        yield counted(unit.strikes, "first strike")
    if unit.immune:
        yield "immune to first strikes"


def _named(unit: Unit) -> str:
    """The unit's name and strength. One typed as in `4.5/6` keeps that form."""
    full = f"{float(unit.strength):.10g}"
    if "at_full_health" in unit.words:
        health = f"{float(unit.strength * unit.hp / FULL_HEALTH):.10g}/{full}"
        return f"{unit.title} ({health})" if unit.traits else f"strength {health}"
    return f"{unit.title} ({full})" if unit.traits else unit.title


def _next_rank(name: str) -> str | None:
    return f"{name[:-1]}{int(name[-1]) + 1}" if name[-1].isdigit() else None


def _describe_tile(tile: Tile) -> str:
    parts = {
        **dict.fromkeys(tile.terrain, True),
        f"city with {tile.city}% culture": tile.city is not None,
        f"{tile.walls}% walls": tile.walls,
        "Chichen Itza": tile.chichen_itza,
        f"{tile.bombarded}% bombarded": tile.bombarded,
        "over a river": tile.river,
        "from a ship": tile.amphibious,
        f"{tile.difficulty} difficulty": tile.difficulty,
        "free win": tile.free_win,
    }
    return ", ".join([part for part, applies in parts.items() if applies])
