"""What siege units do besides their duel: bombardment, and collateral damage."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, Unit, world
from battlecalc.text import quote

BASE_COLLATERAL = 10


def after_bombardment(units: Sequence[Unit], tile: Tile, notes: list[str]) -> Tile:
    for unit in units:
        if tile.city is None:
            raise OptionError("--att: only a city can be bombarded. Add --city or --walls.")
        if not unit.traits.get("bombard"):
            raise ImpossibleBattleError(f"--att: a {quote(unit.title)} cannot bombard.")
        if tile.amphibious and unit.traits.get("domain") != "sea":
            raise ImpossibleBattleError(f"--att: a {quote(unit.title)} cannot bombard from a ship.")
        whole = max(tile.walls, tile.city) + (world()["chichen_itza"] if tile.chichen_itza else 0)
        if not whole * (100 - tile.bombarded) // 100:
            notes.append(
                f"No defence is left for a {unit.title} to bombard; it could attack instead."
            )
            continue
        shields = [shield for walls, shield in world()["bombard_shields"] if tile.walls >= walls]
        shield = 0 if "ignores_building_defense" in unit.traits else sum(shields)
        points = unit.total("bombard") * (100 - shield) // 100
        tile = tile._replace(bombarded=min(100, tile.bombarded + 100 * points // whole))
    return tile


def _collateral_strength(attacker: Unit) -> int:
    return int(attacker.strength * attacker.traits.get("collateral", 0) // 100)


def collateral_targets(attacker: Unit) -> int:
    return attacker.traits["collateral_max_units"] if _collateral_strength(attacker) else 0


def after_collateral(attacker: Unit, victim: Unit, hp: int) -> int:
    """The game keeps these strengths in whole points."""
    if attacker.traits["combat_class"] in victim.traits.get("collateral_immune_to", ()):
        return hp
    ours, theirs = _collateral_strength(attacker), int(victim.strength)
    middle, limit = (ours + theirs + 1) // 2, attacker.traits["collateral_limit"]
    damage = BASE_COLLATERAL * (ours + middle) // (theirs + middle)
    protection = max(0, 100 - victim.total("collateral_protection"))
    damage = damage * (100 + attacker.total("extra_collateral")) * protection // 10_000
    floor: int = FULL_HEALTH - min(limit, limit * (ours + middle) // (theirs + middle))
    return min(hp, max(hp - damage, floor))
