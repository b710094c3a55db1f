"""What a player's technologies make of each unit."""

from __future__ import annotations

from collections.abc import Callable, Collection
from functools import partial, reduce
from typing import Any

from battlecalc.games.aa.triplea.game import Game, Technology
from battlecalc.games.aa.triplea.option_table import AbilityOptions, UnitOptions

STANDARD_TECHNOLOGIES = {
    "superSub": "super-subs",
    "jetPower": "jets",
    "heavyBomber": "heavy-bombers",
    "aARadar": "radar",
    "destroyerBombard": "combined-bombardment",
    "improvedArtillerySupport": "advanced-artillery",
}
"""Those of the engine's own that change a battle, with the editions' names for them."""
MOVING_TECHNOLOGIES = "longRangeAir", "mechanizedInfantry", "paratroopers"
CHEAPENING_TECHNOLOGIES = "industrialTechnology", "shipyards"
BUILDING_TECHNOLOGIES = "increasedFactoryProduction", *CHEAPENING_TECHNOLOGIES

_ADDS_TO = {
    "attackBonus": "attack",
    "defenseBonus": "defense",
    "attackRollsBonus": "attackRolls",
    "defenseRollsBonus": "defenseRolls",
    "airAttackBonus": "airAttack",
    "airDefenseBonus": "airDefense",
    "bombingBonus": "bombingBonus",
    "movementBonus": "movement",
}


def advanced(game: Game, technologies: Collection[str]) -> dict[str, UnitOptions]:
    """Every unit's options, with what these technologies add and those that it lacks taken away."""
    standard = {game.technologies[name].standard for name in technologies}
    abilities = [abilities_of(game, game.technologies[name]) for name in sorted(technologies)]
    units = {}
    for name, own in game.units.items():
        # Technology does not help a ship that bombards at its attack value.
        own = own._replace(
            bombard=own.bombard if own.bombard > 0 else own.attack,
            bombingBonus=own.bombingBonus if game.properties.bombing_dice else 0,
            isLandTransport=own.isLandTransport and "mechanizedInfantry" in standard,
            isAirTransport=own.isAirTransport and "paratroopers" in standard,
        )
        if "superSub" in standard and strikes_first(own) and own.defense > 0:
            own = own._replace(defense=own.defense + game.properties.super_sub_defence_bonus)
        units[name] = reduce(partial(_with_abilities, name), abilities, own)
    return units


def _with_abilities(name: str, own: UnitOptions, abilities: AbilityOptions) -> UnitOptions:
    changes: dict[str, Any] = {}
    for bonus, option in _ADDS_TO.items():
        if amount := getattr(abilities, bonus).get(name):
            changes[option] = getattr(own, option) + amount
    for option in ("attackAA", "offensiveAttackAA"):
        if getattr(own, option) > 0:
            changes[option] = getattr(own, option) + abilities.radarBonus.get(name, 0)
    for unit, *gains in abilities.unitAbilitiesGained:
        if unit == name:
            changes |= dict.fromkeys({"canBombard", "canBlitz"}.intersection(gains), True)
    return own._replace(**changes) if changes else own


def strikes_first(unit: UnitOptions) -> bool:
    return unit.isFirstStrike or unit.isSub or unit.isSuicide


def is_munition(unit: UnitOptions) -> bool:
    return unit.isSuicide or unit.isSuicideOnAttack or unit.isSuicideOnDefense


def abilities_of(game: Game, technology: Technology) -> AbilityOptions:
    # A save holds the defaults as abilities, fixed when its game began.
    if technology.abilities or game.turn:
        return technology.abilities or AbilityOptions()

    def each(amount: int, test: Callable[[UnitOptions], bool]) -> dict[str, int]:
        return {name: amount for name, own in game.units.items() if test(own)}

    on = game.properties
    jets = each(1, lambda own: own.isAir and not own.isStrategicBomber)
    bombers = each(1, lambda own: own.isStrategicBomber)
    dice = {name: on.heavy_bomber_dice_rolls - game.units[name].attackRolls for name in bombers}
    lhtr = AbilityOptions(defenseRollsBonus=dice, bombingBonus=bombers)
    guns = each(1, lambda own: own.isAAforCombatOnly or own.isAAforBombingThisUnitOnly)
    destroyers = each(1, lambda own: own.isDestroyer and own.isSea)
    return {
        "superSub": AbilityOptions(attackBonus=each(1, strikes_first)),
        "jetPower": AbilityOptions(attackBonus=jets)
        if on.ww2v3_tech_model
        else AbilityOptions(defenseBonus=jets),
        "heavyBomber": (lhtr if on.lhtr_heavy_bombers else AbilityOptions())._replace(
            attackRollsBonus=dice
        ),
        "aARadar": AbilityOptions(radarBonus=guns),
        "destroyerBombard": AbilityOptions(
            unitAbilitiesGained=tuple([(name, "canBombard") for name in destroyers])
        ),
        "longRangeAir": AbilityOptions(movementBonus=each(2, lambda own: own.isAir)),
        "increasedFactoryProduction": AbilityOptions(
            productionBonus=each(2, lambda own: own.canProduceUnits),
            minimumTerritoryValueForProductionBonus=3,
        ),
    }.get(technology.standard or "", AbilityOptions())
