"""The options that a unit may have in TripleA, and the shorthands among them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from battlecalc.games.aa.triplea.game import Settings, SupportRule


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


STANDARD_TECHNOLOGIES = {
    "superSub": "super-subs",
    "jetPower": "jets",
    "heavyBomber": "heavy-bombers",
    "aARadar": "radar",
    "destroyerBombard": "combined-bombardment",
    "improvedArtillerySupport": "advanced-artillery",
}
"""Those of the engine's own that change a battle, with the editions' names for them."""

IN_BATTLE = _names("""
    isAir isSea attack defense attackRolls defenseRolls chooseBestRoll hitPoints isTwoHit
    isInfrastructure isFactory isMarine canBombard bombard isSub isFirstStrike canEvade
    canNotTarget canNotBeTargetedBy isDestroyer transportCapacity isCombatTransport isSuicide
    isSuicideOnAttack isSuicideOnDefense isSuicideOnHit whenHitPointsDamagedChangesInto artillery
    artillerySupportable unitSupportCount isAA isAAforCombatOnly attackAA offensiveAttackAA
    attackAAmaxDieSides offensiveAttackAAmaxDieSides typeAA targetsAA maxAAattacks maxRoundsAA
    mayOverStackAA damageableAA willNotFireIfPresent canAirBattle tuv consumesUnits
""")
IN_RAIDS = _names("""
    isStrategicBomber bombingBonus bombingMaxDieSides bombingTargets canEscort canIntercept
    airAttack airDefense isAAforBombingThisUnitOnly canBeDamaged maxDamage canProduceXUnits
    maxOperationalDamage canDieFromReachingMaxDamage maxInterceptCount requiresAirBaseToIntercept
""")
ELSEWHERE = _names("""
    movement movementLimit attackingLimit canBlitz isKamikaze canInvadeOnlyFrom fuelCost
    fuelFlatCost canNotMoveDuringCombatMove canMoveThroughEnemies canBeMovedThroughByEnemies
    requiresUnitsToMove givesMovement isAAmovement isAAforFlyOverOnly receivesAbilityWhenWith
    canRetreatOnStalemate isInfantry isMechanized isParatroop transportCost isAirTransport
    isAirTransportable isLandTransport isLandTransportable carrierCapacity carrierCost
    whenCombatDamaged canProduceUnits createsUnitsList createsResourcesList isConstruction
    constructionType constructionsPerTerrPerTypePerTurn maxConstructionsPerTypePerTerr
    canOnlyBePlacedInTerritoryValuedAtX requiresUnits unitPlacementRestrictions
    unitPlacementOnlyAllowedIn maxBuiltPerPlayer placementLimit special isRocket blockade
    repairsUnits whenHitPointsRepairedChangesInto destroyedWhenCapturedBy destroyedWhenCapturedFrom
    whenCapturedChangesInto whenCapturedSustainsDamage canBeCapturedOnEnteringBy
    canBeGivenByTerritoryTo canScramble maxScrambleDistance maxScrambleCount isAirBase
""")
"""These change no die."""

_SHORTHANDS = {
    "isFactory": ("isInfrastructure", "canBeDamaged", "canProduceUnits"),
    "isAA": ("isInfrastructure", "isAAforCombatOnly", "isAAforBombingThisUnitOnly"),
}


def expanded(options: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Options apply in order, so a shorthand may be overruled by what follows it."""
    for name, value in options:
        is_true = value.strip().lower() == "true"
        if name in _SHORTHANDS:
            yield from ((longhand, value) for longhand in _SHORTHANDS[name])
        elif name == "isTwoHit":
            yield "hitPoints", "2" if is_true else "1"
        elif name == "isMarine" and value.strip().lower() in ("true", "false"):
            yield name, "1" if is_true else "0"
        else:
            yield name, value


def artillery_supports(units: Mapping[str, Settings], players: Iterable[str]) -> list[SupportRule]:
    receivers = ":".join(
        [name for name, unit in units.items() if unit.flag("artillerySupportable")]
    )
    shared = {
        **{"unitType": receivers, "faction": "allied", "side": "offence", "dice": "strength"},
        **{
            "bonus": "1",
            "bonusType": "ArtyOld",
            "impArtTech": "true",
            "players": ":".join(players) or "Neutral",
        },
    }
    return [
        SupportRule(
            name,
            "",
            Settings(
                name, [*shared.items(), ("number", str(max(1, unit.number("unitSupportCount"))))]
            ),
        )
        for name, unit in units.items()
        if unit.flag("artillery")
    ]
