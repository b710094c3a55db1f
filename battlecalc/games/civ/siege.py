"""What siege units do besides their duel: bombardment, and collateral damage."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, Unit, world
from battlecalc.text import quote

BASE_COLLATERAL = 10
"""What collateral damage does between equals."""


def after_bombardment(units: Sequence[Unit], tile: Tile, notes: list[str]) -> Tile:
    """The tile once each of these units has bombarded its city.

    A unit takes points off the city's defence. Walls and a castle shield it from a share of them,
    unless the unit ignores buildings. `Tile.bombarded` is the percentage of the whole defence that
    is gone, so the points are converted to that.
    """
    for unit in units:
        if tile.city is None:
            raise OptionError("--att: only a city can be bombarded. Add --city or --walls.")
        if not unit.traits.get("bombard"):
            raise ImpossibleBattleError(f"--att: a {quote(unit.title)} cannot bombard.")
        if tile.amphibious and unit.traits.get("domain") != "sea":
            raise ImpossibleBattleError(f"--att: a {quote(unit.title)} cannot bombard from a ship.")
        whole = tile.city_defence(tile.walls)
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
    """The most defenders that the unit's collateral damage can hit."""
    return attacker.traits["collateral_max_units"] if _collateral_strength(attacker) else 0


def after_collateral(attacker: Unit, victim: Unit, hp: int) -> int:
    """The victim's health afterwards. The game keeps these strengths in whole points.

    The damage is scaled by the two strengths, as in a duel, but the victim's is its base strength.
    Collateral damage cannot take a victim more than the attacker's limit below full health, and the
    limit shrinks against a stronger victim. One that is already lower keeps its health.
    """
    if attacker.traits["combat_class"] in victim.traits.get("collateral_immune_to", ()):
        return hp
    collateral, resistance = _collateral_strength(attacker), int(victim.strength)
    middle = (collateral + resistance + 1) // 2

    def scaled(amount: int) -> int:
        return amount * (collateral + middle) // (resistance + middle)

    barrage = 100 + attacker.total("extra_collateral")
    unprotected = max(0, 100 - victim.total("collateral_protection"))
    damage = scaled(BASE_COLLATERAL) * barrage * unprotected // 10_000
    limit: int = attacker.traits["collateral_limit"]
    least_hp = FULL_HEALTH - min(limit, scaled(limit))
    return min(hp, max(hp - damage, least_hp))
