"""Units and tiles in words, as the reader takes them back."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

from battlecalc.games.civ.duel import Ground
from battlecalc.games.civ.figures import FIGURES, FLAGS
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, Unit, promotions, world

MODEL_TITLES = {"formula": "the published formulas", "engine": "the game's own arithmetic"}


def ground_facts(ground: Ground, sides: list[tuple[str, str]]) -> list[tuple[str, str]]:
    tile = [("Tile", _describe_tile(ground.tile))] if ground.tile.used() else []
    return [("Model", f"{ground.model}: {MODEL_TITLES[ground.model]}"), *sides, *tile]


def typed(unit: Unit) -> str:
    """The unit in few words."""
    ranks = [
        name for name in _top_ranks(unit) if name not in unit.traits.get("free_promotions", ())
    ]
    words = [unit.name.replace("_", " ") if unit.traits else _named(unit).removeprefix("strength ")]
    words += [
        (promotions()[name].get("names") or [name])[0] if name[-1].isdigit() else name
        for name in ranks
    ]
    fraction = not unit.traits and "at_full_health" in unit.words
    words += [
        f"{key}={n}"
        for key, n in unit.words.items()
        if key in FIGURES and not (fraction and key == "hp")
    ]
    if unit.withdraw is not None:
        words.append(f"withdraw={float(unit.withdraw):.10g}%")
    return " ".join(words + [flag for flag in FLAGS if flag in unit.words])


def _top_ranks(unit: Unit) -> list[str]:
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
    strikes = f"{unit.strikes}-{unit.strikes + unit.chances}" if unit.chances else str(unit.strikes)
    turns = min(unit.words.get("fortify", 0), world()["fortify_turns"])
    fortified = turns * world()["fortify_per_turn"]
    parts = {
        _named(unit): True,
        **{promotions()[name]["name"]: True for name in _top_ranks(unit)},
        f"{unit.hp} hp": unit.hp < FULL_HEALTH and "at_full_health" not in unit.words,
        f"fortified {fortified}%": bool(fortified),
        f"bonus={unit.words.get('bonus')}%": bool(unit.words.get("bonus")),
        f"{strikes} first strike{'s' * (strikes != '1')}": strikes != "0",
        "immune to first strikes": unit.immune,
        f"withdraws {float(withdrawal or 0):g}%": bool(withdrawal),
        f"stops at {unit.floor} hp": withdrawal is not None and unit.floor > 0,
        "barbarian": unit.barbarian,
        "bombard": "bombard" in unit.words,
    }
    return ", ".join([part for part, applies in parts.items() if applies])


def _named(unit: Unit) -> str:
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
