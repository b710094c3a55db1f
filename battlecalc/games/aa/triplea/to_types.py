"""A game's units, as the board knows them.

An *entry* is one mention of an option in a game's XML, split at its colons. TripleA writes -1 for a
number that is not set.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence

from battlecalc.games.aa.board.pieces import UnitType
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.games.aa.triplea.advances import unit_options_with
from battlecalc.games.aa.triplea.game import Game
from battlecalc.games.aa.triplea.option_table import Properties, UnitOptions
from battlecalc.games.aa.triplea.option_types import Words
from battlecalc.games.aa.triplea.to_production import placing_of, when_captured


def unit_types(game: Game, technologies: Collection[str]) -> dict[str, UnitType]:
    """Every type as the board knows it, for a player who has these technologies."""
    supporters = {rule.giver for rule in game.supports if "offence" in rule.options.side}
    types = {}
    for name, options in unit_options_with(game, technologies).items():
        types[name] = _unit_type(game, name, options, supports_attack=name in supporters)
    return types


def domain_of(options: UnitOptions) -> str:
    if options.isAir:
        return AIR
    return SEA if options.isSea else LAND


def hit_points_of(options: UnitOptions) -> int:
    return 0 if options.isInfrastructure else max(1, options.hitPoints)


def is_plain_transport(options: UnitOptions) -> bool:
    """Whether it is a ship that carries troops, and does not count as a warship."""
    return options.isSea and options.transportCapacity >= 0 and not options.isCombatTransport


def names_of_those_set(**options: object) -> tuple[str, ...]:
    """The names of the keywords that are set: `airBase=True, navalBase=False` gives `airBase`."""
    return tuple([name for name, value in options.items() if value])


def damage_grows_with_value(options: UnitOptions) -> bool:
    """Whether the unit's `maxDamage` is a multiple of its territory's value.

    That holds for a factory with no output of its own, which makes as much as the territory earns.
    """
    return options.canProduceUnits and options.canProduceXUnits < 0


def deck_closes(options: UnitOptions) -> bool:
    """Whether it is a carrier on which no aircraft may land while it is damaged."""
    return any("unitsMayNotLandOnCarrier" in entry for entry in options.whenCombatDamaged)


def _unit_type(game: Game, name: str, options: UnitOptions, supports_attack: bool) -> UnitType:
    """The type as the board knows it. `supports_attack` says whether it supports attackers.

    A number that is not set becomes 0 or None here.
    """
    properties = game.properties
    is_ignored_sub = options.isSub and properties.ignore_sub_in_movement
    invades_from_any = options.canInvadeOnlyFrom[:1] == ("all",)
    dies_anyway = options.isKamikaze or options.isSuicide or options.isSuicideOnAttack
    fires_aa_in_attack = options.isAAforCombatOnly and options.offensiveAttackAA > 0
    return UnitType(
        name,
        domain_of(options),
        movement=max(0, options.movement),
        # The board has one figure for each role: the unit's value times its dice.
        attack=max(0, options.attack) * max(0, options.attackRolls),
        defence=max(0, options.defense) * max(0, options.defenseRolls),
        hit_points=hit_points_of(options),
        helps=supports_attack or fires_aa_in_attack,
        stays_home=options.canNotMoveDuringCombatMove,
        bombard=max(0, options.bombard) if options.isSea and options.canBombard else 0,
        blitzes=options.canBlitz,
        blitzes_with=_blitzes_with(options),
        # To tow is to carry over land, as a tank may mechanized infantry.
        tows=options.isLandTransport,
        towable=options.isLandTransportable,
        bulk=None if options.transportCost < 0 else options.transportCost,
        # These are the only ships that it may attack from. An empty list allows all.
        invades_from=() if invades_from_any else options.canInvadeOnlyFrom,
        capacity=max(0, options.transportCapacity),
        defenceless=is_plain_transport(options),
        ignorable=options.canBeMovedThroughByEnemies or is_ignored_sub,
        sneaks=options.canMoveThroughEnemies or (options.isSub and properties.submersible_subs),
        destroyer=options.isDestroyer,
        deck=max(0, options.carrierCapacity),
        deck_closes=deck_closes(options),
        deck_space=None if options.carrierCost < 0 else options.carrierCost,
        # An expendable aircraft may attack with nowhere to land.
        expendable=properties.kamikaze_airplanes or dies_anyway,
        # One that lifts carries paratroopers, and one that jumps is a paratrooper.
        lifts=options.isAirTransport,
        jumps=options.isAirTransportable,
        scramble_range=options.maxScrambleDistance if options.canScramble else 0,
        escorts=options.canEscort and properties.interception,
        intercepts=options.canIntercept,
        raids=options.isStrategicBomber,
        bombs=options.bombingTargets,
        flak=options.isAAforBombingThisUnitOnly,
        fires_at_overflights=_fires_at_overflights(options, properties),
        scrambles=options.maxScrambleCount if options.isAirBase else 0,
        gives_movement=options.givesMovement,
        repairs=_repairs(options.repairsUnits),
        factory=options.canProduceUnits,
        can_be_bombed=options.canBeDamaged,
        most_damage=_most_damage(options),
        disabled_over=_disabled_over(options, properties),
        makes=None if options.canProduceXUnits < 0 else options.canProduceXUnits,
        placing=placing_of(game, options),
        when_captured=when_captured(game, options),
        unmodelled=_unmodelled(options, properties),
    )


def _blitzes_with(options: UnitOptions) -> tuple[str, ...]:
    """The types beside which it can blitz. An entry is such as `canBlitz:armour`."""
    entries = options.receivesAbilityWhenWith
    return tuple([entry[-1] for entry in entries if entry[0] == "canBlitz"])


def _fires_at_overflights(options: UnitOptions, properties: Properties) -> bool:
    """Whether the unit fires at aircraft that only pass over its territory."""
    # In some games, guns fire only at aircraft that attack their own territory.
    guns_fire_overhead = properties.always_on_aa or not properties.aa_territory_restricted
    return guns_fire_overhead and options.isAAforFlyOverOnly and options.attackAA > 0


def _most_damage(options: UnitOptions) -> int:
    """The limit on the unit's bombing damage, as the board writes it.

    6 is six points, -2 is twice its territory's value, and 0 leaves the limit to the board.
    """
    most = max(0, options.maxDamage)
    return -most if damage_grows_with_value(options) else most


def _disabled_over(options: UnitOptions, properties: Properties) -> int | None:
    """The most bombing damage with which it still works, or None if none can stop it."""
    takes_damage = properties.raids_damage_units and options.canBeDamaged
    if takes_damage and options.maxOperationalDamage >= 0:
        return options.maxOperationalDamage
    return None


def _unmodelled(options: UnitOptions, properties: Properties) -> tuple[str, ...]:
    """The names of its rules of movement that we do not apply."""
    return names_of_those_set(
        attackingLimit=options.attackingLimit,
        requiresUnitsToMove=options.requiresUnitsToMove,
        fuelCost=properties.use_fuel_cost and (options.fuelCost or options.fuelFlatCost),
    )


def _repairs(entries: Sequence[Words]) -> dict[str, int]:
    """The hits that a base mends, by type: `2:battleship:carrier`, or `battleship` for 1 hit."""
    hits_mended = {}
    for entry in entries:
        hits = int(entry[0]) if entry[0].isdecimal() else 1
        for name in entry:
            if not name.isdecimal():
                hits_mended[name] = hits
    return hits_mended
