"""The percentages that change each side's strength.

Only the attacker's plain strength bonuses apply to the attacker. Everything else, whichever side
owns it, is added to the defender's total or taken from it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from battlecalc.games.civ.tile import Tile
from battlecalc.games.civ.unit import Unit, world
from battlecalc.result import Modifier

ATTACKER, DEFENDER = "attacker", "defender"
FORTIFIED = "Fortified"

Bonuses = Iterator[tuple[str, int]]


def modifiers(attacker: Unit, defender: Unit, tile: Tile) -> list[Modifier]:
    defence = [
        *_plain(defender),
        *_ground(attacker, defender, tile),
        *_special(defender, attacker, tile, "defense"),
        *((name, -percent) for name, percent in _special(attacker, defender, tile, "attack")),
        *_approach(attacker, tile),
        *_handicap(attacker, defender, tile),
    ]
    return _added_to(ATTACKER, _plain(attacker)) + _added_to(DEFENDER, defence)


def _added_to(side: str, bonuses: Iterable[tuple[str, int]]) -> list[Modifier]:
    enemy = DEFENDER if side == ATTACKER else ATTACKER
    found = []
    for name, percent in bonuses:
        if percent:
            found.append(Modifier(name, percent, side, helps=side if percent > 0 else enemy))
    return found


def total(found: list[Modifier], side: str) -> int:
    return sum([modifier.percent for modifier in found if modifier.applies_to == side])


def _plain(unit: Unit) -> Bonuses:
    """The bonuses that hold on any tile and against any enemy."""
    yield "Bonus", unit.words.get("bonus", 0)
    for source in unit.sources():
        yield source.get("name", ""), source.get("strength_percent", 0)


def _ground(attacker: Unit, defender: Unit, tile: Tile) -> Bonuses:
    """The defender's bonuses from the terrain, the city and fortifying."""
    if "no_defensive_bonus" in defender.traits:
        return
    cover = tile.having("feature") or tile.having("ground")
    for name in filter(None, (cover, tile.having("height"), tile.having("improvement"))):
        yield name.capitalize(), world()["terrain"][name]["defence"]
    if tile.city is not None:
        walls = 0 if "ignores_building_defense" in attacker.traits else tile.walls
        whole = tile.city_defence(walls)
        yield "City defence", whole * (100 - tile.bombarded) // 100
    if defender.can_fortify:
        yield FORTIFIED, defender.fortify_percent


def _special(unit: Unit, enemy: Unit, tile: Tile, role: str) -> Bonuses:
    """The unit's bonuses on this tile and against this enemy, in attack or in defence."""
    feature = tile.having("feature")
    combat_class = enemy.traits.get("combat_class")
    unit_class = enemy.unit_class
    for source in unit.sources():
        name = source.get("name")
        if tile.counts_as_city:
            yield f"{name}, city", source.get(f"city_{role}", 0)
        if tile.having("height"):
            yield f"{name}, hills", source.get(f"hills_{role}", 0)
        yield f"{name}, {feature}", source.get(f"feature_{role}", {}).get(feature, 0)
        yield f"{name} v {combat_class}", source.get("vs_combat_class", {}).get(combat_class, 0)
        yield f"{name} v {enemy.title}", source.get(f"{role}_vs_unit_class", {}).get(unit_class, 0)
        if "animal" in enemy.traits:
            yield f"{name} v animals", source.get("vs_animals", 0)


def _approach(attacker: Unit, tile: Tile) -> Bonuses:
    """The defender's bonuses from how the attack is made, and against a barbarian in a city."""
    if tile.river and not attacker.total("no_river_penalty"):
        yield "Attack over a river", world()["river"]
    if tile.amphibious and not attacker.total("no_amphibious_penalty"):
        yield "Attack from a ship", world()["amphibious"]
    if attacker.barbarian and tile.counts_as_city:
        yield "Barbarian attacking a city", world()["barbarian_attacking_city"]


def _handicap(attacker: Unit, defender: Unit, tile: Tile) -> Bonuses:
    """The difficulty level's penalty on barbarians and animals.

    It goes into the defender's total, so its sign is reversed when they attack.
    """
    level = tile.level
    for unit, sign in ((attacker, -1), (defender, 1)):
        if unit.barbarian:
            yield f"Barbarian, on {level}", sign * world()["difficulty"][level]["barbarian"]
        if "animal" in unit.traits:
            yield f"Animal, on {level}", sign * world()["difficulty"][level]["animal"]
