"""A game's units, as the board knows them."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import compress

from battlecalc.games.aa.board.pieces import UnitType
from battlecalc.games.aa.rulesets.model import AIR, LAND, SEA
from battlecalc.games.aa.triplea.advances import advanced
from battlecalc.games.aa.triplea.game import Game
from battlecalc.games.aa.triplea.option_table import UnitOptions
from battlecalc.games.aa.triplea.option_types import Words
from battlecalc.games.aa.triplea.to_production import placing_of, when_captured


def unit_types(game: Game, technologies: Collection[str]) -> dict[str, UnitType]:
    givers = {rule.giver for rule in game.supports if "offence" in rule.options.side}
    return {
        name: _unit_type(game, name, own, name in givers)
        for name, own in advanced(game, technologies).items()
    }


def domain_of(own: UnitOptions) -> str:
    return AIR if own.isAir else SEA if own.isSea else LAND


def by_value(own: UnitOptions) -> bool:
    """Whether the damage that it can take grows with its territory's value."""
    return own.canProduceUnits and own.canProduceXUnits < 0


def deck_closes(own: UnitOptions) -> bool:
    return any("unitsMayNotLandOnCarrier" in entry for entry in own.whenCombatDamaged)


def _unit_type(game: Game, name: str, own: UnitOptions, supports: bool) -> UnitType:
    on = game.properties
    can_be_disabled = on.bombs_units and own.canBeDamaged and own.maxOperationalDamage >= 0
    overflights = own.isAAforFlyOverOnly and (on.always_on_aa or not on.aa_territory_restricted)
    unmodelled = {
        "attackingLimit": own.attackingLimit,
        "requiresUnitsToMove": own.requiresUnitsToMove,
        "fuelCost": on.use_fuel_cost and (own.fuelCost or own.fuelFlatCost),
    }
    return UnitType(
        name,
        domain_of(own),
        max(0, own.movement),
        max(0, own.attack) * max(0, own.attackRolls),
        max(0, own.defense) * max(0, own.defenseRolls),
        0 if own.isInfrastructure else max(1, own.hitPoints),
        helps=supports or (own.isAAforCombatOnly and own.offensiveAttackAA > 0),
        stays_home=own.canNotMoveDuringCombatMove,
        bombard=max(0, own.bombard) if own.isSea and own.canBombard else 0,
        blitzes=own.canBlitz,
        blitzes_with=tuple([e[-1] for e in own.receivesAbilityWhenWith if e[0] == "canBlitz"]),
        tows=own.isLandTransport,
        towable=own.isLandTransportable,
        bulk=None if own.transportCost < 0 else own.transportCost,
        invades_from=() if own.canInvadeOnlyFrom[:1] == ("all",) else own.canInvadeOnlyFrom,
        capacity=max(0, own.transportCapacity),
        defenceless=own.isSea and own.transportCapacity >= 0 and not own.isCombatTransport,
        ignorable=own.canBeMovedThroughByEnemies or (own.isSub and on.ignore_sub_in_movement),
        sneaks=own.canMoveThroughEnemies or (own.isSub and on.submersible_subs),
        destroyer=own.isDestroyer,
        deck=max(0, own.carrierCapacity),
        deck_closes=deck_closes(own),
        deck_space=None if own.carrierCost < 0 else own.carrierCost,
        expendable=on.kamikaze_airplanes
        or own.isKamikaze
        or own.isSuicide
        or own.isSuicideOnAttack,
        lifts=own.isAirTransport,
        jumps=own.isAirTransportable,
        scramble_range=own.maxScrambleDistance if own.canScramble else 0,
        escorts=own.canEscort and on.interception,
        intercepts=own.canIntercept,
        raids=own.isStrategicBomber,
        bombs=own.bombingTargets,
        flak=own.isAAforBombingThisUnitOnly,
        fires_at_overflights=overflights and own.attackAA > 0,
        scrambles=own.maxScrambleCount if own.isAirBase else 0,
        gives_movement=own.givesMovement,
        repairs=_repairs(own.repairsUnits),
        factory=own.canProduceUnits,
        can_be_bombed=own.canBeDamaged,
        most_damage=max(0, own.maxDamage) * (-1 if by_value(own) else 1),
        disabled_over=own.maxOperationalDamage if can_be_disabled else None,
        makes=None if own.canProduceXUnits < 0 else own.canProduceXUnits,
        placing=placing_of(game, own),
        when_captured=when_captured(game, own),
        unmodelled=tuple(compress(unmodelled, unmodelled.values())),
    )


def _repairs(entries: Sequence[Words]) -> dict[str, int]:
    """An entry may begin with the hits that it mends; else that is one."""
    return {
        name: int(entry[0]) if entry[0].isdecimal() else 1
        for entry in entries
        for name in entry
        if not name.isdecimal()
    }
