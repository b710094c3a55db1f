"""What siege units do besides their duel: bombardment, and collateral damage."""

from collections.abc import Sequence

from battlecalc.errors import ImpossibleBattleError, OptionError
from battlecalc.games.civ.models import scale_damage
from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import FULL_HEALTH, CivUnit, world
from battlecalc.text import quote

BASE_COLLATERAL = 10
"""Collateral damage between equals takes this many hp."""


def bombard_city(units: Sequence[CivUnit], tile: Tile, notes: list[str]) -> Tile:
    """Return the tile once each of these units has bombarded its city."""
    for unit in units:
        _check_can_bombard(unit, tile)
        if tile.city_defence_left() == 0:
            notes.append(
                f"No defence is left for a {unit.title} to bombard; it could attack instead."
            )
            continue
        # The tile keeps the share of its defence that is gone: 8 points off 40% are 20% of it.
        share_removed = 100 * _bombard_points(unit, tile) // tile.full_city_defence()
        tile = tile._replace(bombarded=min(100, tile.bombarded + share_removed))
    return tile


def _check_can_bombard(unit: CivUnit, tile: Tile) -> None:
    if not tile.has_city:
        raise OptionError("--att: only a city can be bombarded. Add --city or --walls.")
    if not unit.traits.get("bombard"):
        raise ImpossibleBattleError(f"--att: a {quote(unit.title)} cannot bombard.")
    if tile.amphibious and unit.domain != "sea":
        raise ImpossibleBattleError(f"--att: a {quote(unit.title)} cannot bombard from a ship.")


def _bombard_points(unit: CivUnit, tile: Tile) -> int:
    """Return the points of defence that the unit takes off the city.

    Walls and a castle each block a percentage of them, unless the unit ignores buildings.
    """
    percent_blocked = 0
    if "ignores_building_defense" not in unit.traits:
        # `tile.walls` is the defence from buildings: 50% means walls, and 100% a castle too.
        for walls_needed, percent in world()["bombard_shields"]:
            if tile.walls >= walls_needed:
                percent_blocked += percent
    return unit.trait_total("bombard") * (100 - percent_blocked) // 100


def _collateral_strength(attacker: CivUnit) -> int:
    """Return the strength with which the unit does collateral damage, in whole points.

    Its `collateral` trait is the percentage of its strength that counts.
    """
    return int(attacker.strength * attacker.traits.get("collateral", 0) // 100)


def most_collateral_victims(attacker: CivUnit) -> int:
    """Return how many defenders the unit's collateral damage can hit. It is 0 if it does none."""
    if _collateral_strength(attacker) == 0:
        return 0
    return int(attacker.traits["collateral_max_units"])


def hp_after_collateral(attacker: CivUnit, victim: CivUnit, hp: int) -> int:
    """Return the health left to a victim of collateral damage that had `hp` before it."""
    if attacker.combat_class in victim.traits.get("collateral_immune_to", ()):
        return hp
    # The damage is scaled as in a duel, but by base strengths in whole points, without modifiers.
    strength, victim_strength = _collateral_strength(attacker), int(victim.strength)
    damage = scale_damage(BASE_COLLATERAL, strength, victim_strength)

    # Barrage promotions raise it, and Drill protects from it.
    percent_dealt = 100 + attacker.trait_total("extra_collateral")
    percent_taken = max(0, 100 - victim.trait_total("collateral_protection"))
    damage = damage * percent_dealt * percent_taken // (100 * 100)

    # A victim is never taken more than `limit` hp below full health. Against a stronger victim,
    # that limit shrinks just as the damage does.
    limit: int = attacker.traits["collateral_limit"]
    scaled_limit = scale_damage(limit, strength, victim_strength)
    least_hp = FULL_HEALTH - min(limit, scaled_limit)
    if hp <= least_hp:
        return hp
    return max(hp - damage, least_hp)
