"""The percentages that change each side's strength.

Only the attacker's plain strength bonuses, such as Combat I, apply to the attacker. Everything
else, whichever side owns it, is added to the defender's total or taken from it. A *trait* is a key
of a unit's or a promotion's entry in the data files, and `world()` is `world.toml`.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, TypeAlias

from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import CivUnit, world
from battlecalc.result import Modifier

# The words for the two sides in a result's `Modifier`.
ATTACKER, DEFENDER = "attacker", "defender"
FORTIFIED = "Fortified"

Bonus: TypeAlias = tuple[str, int]
"""A bonus's name in the report and its percentage. Those of 0 are dropped in the end."""


def duel_modifiers(attacker: CivUnit, defender: CivUnit, tile: Tile) -> list[Modifier]:
    """Return every modifier in this duel: those of the attacker's strength, then the defender's."""
    # The attacker's bonuses for the situation, such as City Raider, weaken the defender instead.
    attack_bonuses = _situation_bonuses(attacker, defender, tile, role="attack")
    penalties = [(name, -percent) for name, percent in attack_bonuses]
    on_defender = [
        *_plain_bonuses(defender),
        *_tile_bonuses(attacker, defender, tile),
        *_situation_bonuses(defender, attacker, tile, role="defense"),
        *penalties,
        *_approach_bonuses(attacker, tile),
        *_barbarian_handicaps(attacker, defender, tile),
    ]
    return _as_modifiers(_plain_bonuses(attacker), ATTACKER) + _as_modifiers(on_defender, DEFENDER)


def total_percent(modifiers: list[Modifier], side: str) -> int:
    """Return the sum of the modifiers that apply to this side's strength."""
    return sum([modifier.percent for modifier in modifiers if modifier.applies_to == side])


def _as_modifiers(bonuses: Iterable[Bonus], side: str) -> list[Modifier]:
    """Return the bonuses to this side's strength as a result lists them, without those of 0."""
    enemy = DEFENDER if side == ATTACKER else ATTACKER
    modifiers = []
    for name, percent in bonuses:
        if percent:
            helps = side if percent > 0 else enemy
            modifiers.append(Modifier(name, percent, applies_to=side, helps=helps))
    return modifiers


def _plain_bonuses(unit: CivUnit) -> Iterator[Bonus]:
    """Yield the bonuses that hold on any tile and against any enemy."""
    yield "Bonus", unit.figures.get("bonus", 0)  # As typed, in `bonus=25`.
    for traits in unit.type_and_promotions():
        yield traits.get("name", ""), traits.get("strength_percent", 0)


def _tile_bonuses(attacker: CivUnit, defender: CivUnit, tile: Tile) -> Iterator[Bonus]:
    """Yield the defender's bonuses from the terrain, the city and fortifying."""
    if "no_defensive_bonus" in defender.traits:
        return
    # A feature, such as a forest, replaces the bonus of the ground that it is on.
    surface = tile.terrain_of_kind("feature") or tile.terrain_of_kind("ground")
    hills, fort = tile.terrain_of_kind("height"), tile.terrain_of_kind("improvement")
    for name in (surface, hills, fort):
        if name is not None:
            yield name.capitalize(), world()["terrain"][name]["defence"]
    if tile.has_city:
        ignore_walls = "ignores_building_defense" in attacker.traits
        yield "City defence", tile.city_defence_left(ignore_walls=ignore_walls)
    if defender.can_fortify:
        yield FORTIFIED, defender.fortify_percent


def _situation_bonuses(
    unit: CivUnit, enemy: CivUnit, tile: Tile, role: Literal["attack", "defense"]
) -> Iterator[Bonus]:
    """Yield the unit's bonuses that depend on the tile or on the enemy.

    `role` picks between traits that come in pairs, such as `city_attack` and `city_defense`.
    """
    feature = tile.terrain_of_kind("feature")
    is_on_hills = tile.terrain_of_kind("height") is not None
    for traits in unit.type_and_promotions():
        source = traits.get("name")
        if tile.has_city_or_fort:
            yield f"{source}, city", traits.get(f"city_{role}", 0)
        if is_on_hills:
            yield f"{source}, hills", traits.get(f"hills_{role}", 0)

        # These three traits are tables of percentages, such as { jungle = 20, forest = 20 }.
        by_feature = traits.get(f"feature_{role}", {})
        if feature in by_feature:
            yield f"{source}, {feature}", by_feature[feature]
        by_combat_class = traits.get("vs_combat_class", {})
        if enemy.combat_class in by_combat_class:
            yield f"{source} v {enemy.combat_class}", by_combat_class[enemy.combat_class]
        by_unit_class = traits.get(f"{role}_vs_unit_class", {})
        if enemy.unit_class in by_unit_class:
            yield f"{source} v {enemy.title}", by_unit_class[enemy.unit_class]

        if enemy.is_animal:
            yield f"{source} v animals", traits.get("vs_animals", 0)


def _approach_bonuses(attacker: CivUnit, tile: Tile) -> Iterator[Bonus]:
    """Yield the defender's bonuses from how the attack is made, and by whom."""
    if tile.river and not attacker.trait_total("no_river_penalty"):
        yield "Attack over a river", world()["river"]
    if tile.amphibious and not attacker.trait_total("no_amphibious_penalty"):
        yield "Attack from a ship", world()["amphibious"]
    if attacker.is_barbarian and tile.has_city_or_fort:
        yield "Barbarian attacking a city", world()["barbarian_attacking_city"]


def _barbarian_handicaps(attacker: CivUnit, defender: CivUnit, tile: Tile) -> Iterator[Bonus]:
    """Yield the difficulty level's penalties on barbarians and animals, which are negative.

    They go into the defender's total, so a penalty on an attacker becomes a bonus there.
    """
    level = tile.difficulty_level
    penalties = world()["difficulty"][level]
    for unit, sign in ((attacker, -1), (defender, 1)):
        if unit.is_barbarian:
            yield f"Barbarian, on {level}", sign * penalties["barbarian"]
        if unit.is_animal:
            yield f"Animal, on {level}", sign * penalties["animal"]
