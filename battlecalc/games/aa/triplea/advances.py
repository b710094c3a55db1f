"""What a player's technologies make of each unit.

The *engine* is TripleA itself, which has technologies of its own. A map may invent more. A
technology's *abilities* are what it gives, such as +1 to the attack of each type of submarine.
"""

from __future__ import annotations

from collections.abc import Callable, Collection

from battlecalc.games.aa.triplea.game import Game, Technology
from battlecalc.games.aa.triplea.option_table import AbilityOptions, UnitOptions

BATTLE_TECHNOLOGIES = {
    "superSub": "super-subs",
    "jetPower": "jets",
    "heavyBomber": "heavy-bombers",
    "aARadar": "radar",
    "destroyerBombard": "combined-bombardment",
    "improvedArtillerySupport": "advanced-artillery",
}
"""The engine's own technologies that change a battle, with the editions' names for them."""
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
"""For each bonus that a technology may give, the unit's option that it adds to."""


def unit_options_with(game: Game, technologies: Collection[str]) -> dict[str, UnitOptions]:
    """Every unit's options, as they are for a player who has these technologies."""
    engine_names = {game.technologies[name].engine_name for name in technologies}
    all_abilities = [abilities_of(game, game.technologies[name]) for name in sorted(technologies)]
    units = {}
    for name, unit in game.units.items():
        unit = unit._replace(
            # A ship with no value of its own bombards at its attack, before technology adds to it.
            bombard=unit.bombard if unit.bombard > 0 else unit.attack,
            # A bomber's own bonus counts only where the game turns such bonuses on.
            bombingBonus=unit.bombingBonus if game.properties.custom_bombing_dice else 0,
            # Carrying troops over land, or by air, works only with its technology.
            isLandTransport=unit.isLandTransport and "mechanizedInfantry" in engine_names,
            isAirTransport=unit.isAirTransport and "paratroopers" in engine_names,
        )
        # The defence of super submarines comes from a property, and not from their abilities.
        is_super_sub = "superSub" in engine_names and strikes_first(unit)
        if is_super_sub and unit.defense > 0:  # One that has no defence gains none.
            unit = unit._replace(defense=unit.defense + game.properties.super_sub_defence_bonus)
        for abilities in all_abilities:
            unit = _with_abilities(name, unit, abilities)
        units[name] = unit
    return units


def _with_abilities(name: str, unit: UnitOptions, abilities: AbilityOptions) -> UnitOptions:
    """The options of the named unit, with what one technology adds to them."""
    changes = {}
    for bonus, option in _ADDS_TO.items():
        if amount := getattr(abilities, bonus).get(name):
            changes[option] = getattr(unit, option) + amount
    # Radar improves only the guns that already fire.
    for option in ("attackAA", "offensiveAttackAA"):
        if getattr(unit, option) > 0:
            changes[option] = getattr(unit, option) + abilities.radarBonus.get(name, 0)
    # An entry is a type and the options that it gains, as in ("destroyer", "canBombard").
    for receiver, *gains in abilities.unitAbilitiesGained:
        for option in ("canBombard", "canBlitz"):
            if receiver == name and option in gains:
                changes[option] = True
    return unit._replace(**changes) if changes else unit


def strikes_first(unit: UnitOptions) -> bool:
    """Whether the unit fires before others, as a submarine does in a surprise strike."""
    return unit.isFirstStrike or unit.isSub or unit.isSuicide


def is_munition(unit: UnitOptions) -> bool:
    """Whether the unit is used up by fighting, in attack or in defence."""
    return unit.isSuicide or unit.isSuicideOnAttack or unit.isSuicideOnDefense


def abilities_of(game: Game, technology: Technology) -> AbilityOptions:
    """What a technology gives: whatever the game says, or else the engine's default for it."""
    if technology.abilities:
        return technology.abilities
    if game.is_save:
        # A save holds the defaults as abilities, fixed when its game began, so this gives nothing.
        return AbilityOptions()
    return _default_abilities(game, technology.engine_name)


def _default_abilities(game: Game, engine_name: str | None) -> AbilityOptions:
    """What one of the engine's own technologies gives, on a map that does not say."""

    def bonus(amount: int, receives: Callable[[UnitOptions], bool]) -> dict[str, int]:
        """The amount, under the name of each unit that passes the test."""
        return {name: amount for name, unit in game.units.items() if receives(unit)}

    if engine_name == "superSub":
        return AbilityOptions(attackBonus=bonus(1, strikes_first))
    if engine_name == "jetPower":
        jets = bonus(1, lambda unit: unit.isAir and not unit.isStrategicBomber)
        if game.properties.ww2v3_tech_model:
            return AbilityOptions(attackBonus=jets)
        return AbilityOptions(defenseBonus=jets)
    if engine_name == "heavyBomber":
        return _heavy_bombers(game)
    if engine_name == "aARadar":
        guns = bonus(1, lambda unit: unit.isAAforCombatOnly or unit.isAAforBombingThisUnitOnly)
        return AbilityOptions(radarBonus=guns)
    if engine_name == "destroyerBombard":
        destroyers = [name for name, unit in game.units.items() if unit.isDestroyer and unit.isSea]
        gains = [(name, "canBombard") for name in destroyers]
        return AbilityOptions(unitAbilitiesGained=tuple(gains))
    if engine_name == "longRangeAir":
        return AbilityOptions(movementBonus=bonus(2, lambda unit: unit.isAir))
    if engine_name == "increasedFactoryProduction":
        factories = bonus(2, lambda unit: unit.canProduceUnits)
        return AbilityOptions(productionBonus=factories, minimumTerritoryValueForProductionBonus=3)
    return AbilityOptions()


def _heavy_bombers(game: Game) -> AbilityOptions:
    """Bombers attack with more dice.

    Under LHTR, the Larry Harris Tournament Rules, they defend with them too, and raid for 1 more.
    """
    extra_dice = {}
    for name, unit in game.units.items():
        if unit.isStrategicBomber:
            # The property gives a heavy bomber's total, and a bonus is what is added to its dice.
            extra_dice[name] = game.properties.heavy_bomber_dice_rolls - unit.attackRolls
    if not game.properties.lhtr_heavy_bombers:
        return AbilityOptions(attackRollsBonus=extra_dice)
    return AbilityOptions(
        attackRollsBonus=extra_dice,
        defenseRollsBonus=extra_dice,
        bombingBonus=dict.fromkeys(extra_dice, 1),
    )
