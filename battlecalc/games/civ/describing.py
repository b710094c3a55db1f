"""Units and tiles in words. A unit is worded so that `reading.py` can read it back.

A *bare strength* is a unit typed as a number, such as `5.5`, and not by name. A unit that was
`typed_out_of_full` is wounded, and was written as the game shows it, as in `4.5/6`.
"""

from battlecalc.games.civ.duel import DuelSetting
from battlecalc.games.civ.figures import FLAGS
from battlecalc.games.civ.models import CombatModel
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, CivUnit, has_rank, promotions
from battlecalc.text import counted

MODEL_TITLES = {
    CombatModel.FORMULA: "the published formulas",
    CombatModel.ENGINE: "the game's own arithmetic",
}


def header_lines(setting: DuelSetting, *, attacker: str, defender: str) -> list[tuple[str, str]]:
    """Return the labelled lines that head a report, given each side in words."""
    lines = [
        ("Model", f"{setting.model}: {MODEL_TITLES[setting.model]}"),
        ("Attacker", attacker),
        ("Defender", defender),
    ]
    if setting.tile.options_given():
        lines.append(("Tile", _describe_tile(setting.tile)))
    return lines


def as_typed(unit: CivUnit) -> str:
    """Return the unit in few words, as a player would type it: "swordsman cr2 hp=80"."""
    figures = dict(unit.figures)
    if unit.is_bare_strength:
        words = [_describe_strength(unit)]
        if unit.typed_out_of_full:
            del figures["hp"]  # A strength like 4.5/6 already gives the health.
    else:
        words = [unit.name.replace("_", " ")]

    for promotion in _highest_ranks(unit):
        if promotion not in unit.free_promotions:  # Those come with the unit's name.
            words.append(_short_promotion_name(promotion))
    words += [f"{key}={figure}" for key, figure in figures.items()]
    if unit.typed_withdrawal is not None:
        words.append(f"withdraw={float(unit.typed_withdrawal):.10g}%")
    words += [flag for flag in FLAGS if flag in unit.flags]  # Always in the same order.
    return " ".join(words)


def _short_promotion_name(promotion: str) -> str:
    """Return a short name, such as `cr2`, for a promotion with a rank. Others keep their name."""
    nicknames: list[str] = promotions()[promotion].get("names", [])
    if has_rank(promotion) and nicknames:
        return nicknames[0]
    return promotion


def _highest_ranks(unit: CivUnit) -> list[str]:
    """Return the unit's promotions without the lower ranks: `drill1, drill2` gives `drill2`."""
    highest = []
    for promotion in unit.promotions:
        if has_rank(promotion):
            stem, rank = promotion[:-1], int(promotion[-1])
            if f"{stem}{rank + 1}" in unit.promotions:
                continue
        highest.append(promotion)
    return highest


def echo_unit(unit: CivUnit) -> dict[str, object]:
    """Return the unit as a result's `battle` repeats it, for scripts to read."""
    return {
        "name": unit.name,
        "strength": float(unit.strength),
        "promotions": list(unit.promotions),
        "hp": unit.hp,
        "strikes": unit.first_strikes,
        "chances": unit.first_strike_chances,
        "immune": unit.immune_to_first_strikes,
        "barbarian": unit.is_barbarian,
        "bonus": unit.figures.get("bonus", 0),
        "fortify": unit.figures.get("fortify", 0),
        "xp": unit.experience,
    }


def describe_defender(unit: CivUnit) -> str:
    """Return the unit in full, such as "Archer (3), City Garrison I, 1 first strike"."""
    return ", ".join(_common_details(unit) + _flag_details(unit))


def describe_attacker(unit: CivUnit, setting: DuelSetting) -> str:
    """Return the unit in full, with the withdrawal and siege limit that only an attacker uses."""
    details = _common_details(unit)
    withdrawal = setting.withdrawal_percent(unit)
    if withdrawal:
        details.append(f"withdraws {float(withdrawal):g}%")
    if unit.has_siege_limit:
        details.append(f"stops at {unit.stops_at_hp} hp")
    return ", ".join(details + _flag_details(unit))


def _common_details(unit: CivUnit) -> list[str]:
    """Return the unit's name and strength, and then all that matters about it on either side."""
    strength = _describe_strength(unit)
    details = [f"strength {strength}" if unit.is_bare_strength else f"{unit.title} ({strength})"]
    details += [promotions()[promotion]["name"] for promotion in _highest_ranks(unit)]
    if unit.hp < FULL_HEALTH and not unit.typed_out_of_full:
        details.append(f"{unit.hp} hp")
    if unit.fortify_percent:
        details.append(f"fortified {unit.fortify_percent}%")
    if unit.figures.get("bonus"):
        details.append(f"bonus={unit.figures['bonus']}%")
    if unit.first_strike_chances:
        most_strikes = unit.first_strikes + unit.first_strike_chances
        details.append(f"{unit.first_strikes}-{most_strikes} first strikes")
    elif unit.first_strikes:
        details.append(counted(unit.first_strikes, "first strike"))
    if unit.immune_to_first_strikes:
        details.append("immune to first strikes")
    return details


def _flag_details(unit: CivUnit) -> list[str]:
    """Return the words that end a unit's description: whether it is a barbarian, or bombards."""
    details = []
    if unit.is_barbarian:
        details.append("barbarian")
    if unit.bombards:
        details.append("bombard")
    return details


def _describe_strength(unit: CivUnit) -> str:
    """Return the unit's strength, such as "6". One that was typed as in "4.5/6" keeps that form."""
    full = f"{float(unit.strength):.10g}"
    if not unit.typed_out_of_full:
        return full
    wounded = unit.strength * unit.hp / FULL_HEALTH
    return f"{float(wounded):.10g}/{full}"


def _describe_tile(tile: Tile) -> str:
    """Return the tile in words, such as "hills, city with 40% culture, over a river"."""
    details = list(tile.terrain)
    if tile.has_city:
        details.append(f"city with {tile.city}% culture")
    if tile.walls:
        details.append(f"{tile.walls}% walls")
    if tile.chichen_itza:
        details.append("Chichen Itza")
    if tile.bombarded:
        details.append(f"{tile.bombarded}% bombarded")
    if tile.river:
        details.append("over a river")
    if tile.amphibious:
        details.append("from a ship")
    if tile.difficulty:
        details.append(f"{tile.difficulty} difficulty")
    if tile.free_win:
        details.append("free win")
    return ", ".join(details)
