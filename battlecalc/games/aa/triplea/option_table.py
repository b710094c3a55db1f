"""Every option of TripleA's that we read, with its type and default, for maps and saves alike."""

from typing import Annotated, NamedTuple

from battlecalc.games.aa.triplea.option_types import (
    Amounts,
    Entries,
    Flag,
    LatestNames,
    Names,
    NamesIfGiven,
    Setting,
    Whole,
    Word,
    Words,
    among,
)


class UnitOptions(NamedTuple):
    isAir: Flag = False
    isSea: Flag = False
    attack: Whole = 0
    defense: Whole = 0
    attackRolls: Whole = 1
    defenseRolls: Whole = 1
    chooseBestRoll: Flag = False
    hitPoints: Whole = 1
    isInfrastructure: Flag = False
    isMarine: Whole = 0
    canBombard: Flag = False
    bombard: Whole = -1
    artillery: Flag = False
    artillerySupportable: Flag = False
    unitSupportCount: Whole = 1
    whenHitPointsDamagedChangesInto: Entries = ()
    tuv: Whole = -1
    consumesUnits: Amounts = {}

    # Who hits whom, and when.
    isSub: Flag = False
    isFirstStrike: Flag = False
    canEvade: Flag = False
    canNotTarget: NamesIfGiven = None
    canNotBeTargetedBy: NamesIfGiven = None
    isDestroyer: Flag = False
    isSuicide: Flag = False
    isSuicideOnAttack: Flag = False
    isSuicideOnDefense: Flag = False
    isSuicideOnHit: Flag = False

    # AA fire.
    isAAforCombatOnly: Flag = False
    isAAforBombingThisUnitOnly: Flag = False
    isAAforFlyOverOnly: Flag = False
    attackAA: Whole = 1
    offensiveAttackAA: Whole = 0
    attackAAmaxDieSides: Whole = -1
    offensiveAttackAAmaxDieSides: Whole = -1
    typeAA: Word = "AA"
    targetsAA: NamesIfGiven = None
    maxAAattacks: Whole = -1
    maxRoundsAA: Whole = 1
    mayOverStackAA: Flag = False
    damageableAA: Flag = False
    willNotFireIfPresent: Names = ()

    # Air battles, raids and scrambling.
    canAirBattle: Flag = False
    canEscort: Flag = False
    canIntercept: Flag = False
    airAttack: Whole = 0
    airDefense: Whole = 0
    isStrategicBomber: Flag = False
    bombingBonus: Whole = 0
    bombingMaxDieSides: Whole = -1
    bombingTargets: Names = ()
    canBeDamaged: Flag = False
    maxDamage: Whole = 0
    maxOperationalDamage: Whole = -1
    canProduceUnits: Flag = False
    canProduceXUnits: Whole = -1
    requiresAirBaseToIntercept: Flag = False
    canScramble: Flag = False
    maxScrambleDistance: Whole = -1
    isAirBase: Flag = False
    maxScrambleCount: Whole = -1

    # Movement.
    movement: Whole = 0
    canNotMoveDuringCombatMove: Flag = False
    canBlitz: Flag = False
    receivesAbilityWhenWith: Entries = ()
    canMoveThroughEnemies: Flag = False
    canBeMovedThroughByEnemies: Flag = False
    transportCapacity: Whole = -1
    transportCost: Whole = -1
    isCombatTransport: Flag = False
    isLandTransport: Flag = False
    isLandTransportable: Flag = False
    isAirTransport: Flag = False
    isAirTransportable: Flag = False
    carrierCapacity: Whole = -1
    carrierCost: Whole = -1
    whenCombatDamaged: Entries = ()
    isKamikaze: Flag = False
    givesMovement: Amounts = {}
    repairsUnits: Entries = ()
    canInvadeOnlyFrom: Names = ()
    attackingLimit: Entries = ()
    requiresUnitsToMove: Entries = ()
    fuelCost: Entries = ()
    fuelFlatCost: Entries = ()

    # Buying, placing and capture.
    isConstruction: Flag = False
    maxBuiltPerPlayer: Whole = -1
    requiresUnits: Entries = ()
    unitPlacementRestrictions: LatestNames = ()
    unitPlacementOnlyAllowedIn: LatestNames = ()
    canOnlyBePlacedInTerritoryValuedAtX: Whole = -1
    placementLimit: Entries = ()
    special: Names = ()
    destroyedWhenCapturedBy: Entries = ()
    destroyedWhenCapturedFrom: Entries = ()
    whenCapturedChangesInto: Entries = ()
    whenCapturedSustainsDamage: Whole = 0


HARMLESS_UNIT_OPTIONS = """
    canRetreatOnStalemate createsUnitsList createsResourcesList constructionType
    constructionsPerTerrPerTypePerTurn maxConstructionsPerTypePerTerr movementLimit
    maxInterceptCount isRocket blockade whenHitPointsRepairedChangesInto canBeCapturedOnEnteringBy
    canBeGivenByTerritoryTo canDieFromReachingMaxDamage isAI
"""
"""A unit's other options, which change no die and no move."""

SHORTHANDS = {
    "isFactory": ("isInfrastructure", "canBeDamaged", "canProduceUnits", "isConstruction"),
    "isAA": (
        *("isInfrastructure", "isAAforCombatOnly", "isAAforBombingThisUnitOnly"),
        *("isAAforFlyOverOnly", "canNotMoveDuringCombatMove"),
    ),
    "isAAmovement": ("canNotMoveDuringCombatMove",),
    "isInfantry": ("isLandTransportable",),
    "isMechanized": ("isLandTransportable",),
    "isParatroop": ("isAirTransportable",),
}
"""For each old option of a unit, the options that it stands for."""


class SupportOptions(NamedTuple):
    unitType: LatestNames = ()
    faction: Annotated[Words, among("allied", "enemy")] = ()
    side: Annotated[Words, among("offence", "defence")] = ()
    dice: Annotated[Words, among("strength", "roll", "aastrength", "aaroll")] = ()
    bonus: Whole = 0
    number: Whole = 0
    bonusType: Word = ""
    players: Names = ()
    impArtTech: Flag = False


class AbilityOptions(NamedTuple):
    """What a technology gives."""

    attackBonus: Amounts = {}
    defenseBonus: Amounts = {}
    attackRollsBonus: Amounts = {}
    defenseRollsBonus: Amounts = {}
    radarBonus: Amounts = {}
    airAttackBonus: Amounts = {}
    airDefenseBonus: Amounts = {}
    bombingBonus: Amounts = {}
    movementBonus: Amounts = {}
    unitAbilitiesGained: Entries = ()
    airborneForces: Flag = False
    airborneCapacity: Amounts = {}
    airborneTypes: Names = ()
    airborneDistance: Whole = 0
    productionBonus: Amounts = {}
    minimumTerritoryValueForProductionBonus: Whole = -1


class TerritoryOptions(NamedTuple):
    production: Whole = 0
    unitProduction: Whole = -1
    territoryEffect: Names = ()
    isImpassable: Flag = False
    kamikazeZone: Flag = False
    originalOwner: Word = ""
    originalFactory: Flag = False
    whenCapturedByGoesTo: Entries = ()
    capital: Word = ""
    airBase: Flag = False
    navalBase: Flag = False


class EffectOptions(NamedTuple):
    combatOffenseEffect: Amounts = {}
    combatDefenseEffect: Amounts = {}
    unitsNotAllowed: Names = ()
    noBlitz: Names = ()
    movementCostModifier: Entries = ()


class CanalOptions(NamedTuple):
    canalName: Word = ""
    landTerritories: Names = ()
    excludedUnits: NamesIfGiven = None
    canNotMoveThroughDuringCombatMove: Flag = False


_Permission = Annotated[Words, among("true", "false", "default")]


class RelationshipOptions(NamedTuple):
    archeType: Annotated[Words, among("war", "allied", "neutral")] = ("war",)
    canMoveLandUnitsOverOwnedLand: _Permission = ()
    canMoveAirUnitsOverOwnedLand: _Permission = ()
    canMoveIntoDuringCombatMove: _Permission = ()
    canLandAirUnitsOnOwnedLand: _Permission = ()
    canMoveThroughCanals: _Permission = ()


class RulesOptions(NamedTuple):
    """A player's own rules, or a condition that a trigger tests."""

    dominatingFirstRoundAttack: Flag = False
    negateDominatingFirstRoundAttack: Flag = False
    movementRestrictionTerritories: LatestNames = ()
    movementRestrictionType: Word = ""
    placementAnyTerritory: Flag = False
    placementAnySeaZone: Flag = False
    placementCapturedTerritory: Flag = False
    placementInCapitalRestricted: Flag = False
    placementPerTerritory: Whole = -1
    maxPlacePerTerritory: Whole = -1
    productionPerXTerritories: Entries = ()
    conditions: Names = ()
    techs: Names = ()
    relationship: Entries = ()
    atWarPlayers: Names = ()
    invert: Flag = False


class PlayerOptions(NamedTuple):
    retainCapitalNumber: Whole = 1
    retainCapitalProduceNumber: Whole = 1
    destroysPUs: Flag = False
    suicideAttackResources: Amounts = {}
    suicideAttackTargets: NamesIfGiven = None
    attackingLimit: Entries = ()
    movementLimit: Entries = ()
    placementLimit: Entries = ()


class TriggerOptions(NamedTuple):
    conditions: Names = ()
    players: Names = ()
    support: Names = ()
    tech: Names = ()
    unitType: Names = ()
    unitProperty: Entries = ()
    territories: Names = ()
    territoryProperty: Entries = ()
    territoryEffects: Names = ()
    territoryEffectProperty: Entries = ()
    playerProperty: Entries = ()
    frontier: Word = ""
    productionRule: Entries = ()
    purchase: Entries = ()


class Properties(NamedTuple):
    """The game's own settings."""

    ww2v2: Annotated[Setting, "WW2V2"] = False
    low_luck: Annotated[Setting, "Low Luck"] = False
    low_luck_for_aa: Annotated[Setting, "Low Luck for AntiAircraft"] = False
    low_luck_for_bombing: Annotated[Setting, "Low Luck for Bombing and Territory Damage"] = False
    land_battle_rounds: Annotated[Whole, "Land Battle Rounds"] = -1
    sea_battle_rounds: Annotated[Whole, "Sea Battle Rounds"] = -1
    air_battle_rounds: Annotated[Whole, "Air Battle Rounds"] = 1
    two_hit_battleship: Annotated[Setting, "Two hit battleship"] = False
    choose_aa_casualties: Annotated[Setting, "Choose AA Casualties"] = False
    bombard_per_unit: Annotated[Setting, "Shore Bombard Per Ground Unit Restricted"] = False
    bombarded_fire_back: Annotated[Setting, "Naval Bombard Casualties Return Fire"] = False
    defending_subs_sneak_attack: Annotated[Setting, "Defending Subs Sneak Attack"] = False
    air_attack_sub_restricted: Annotated[Setting, "Air Attack Sub Restricted"] = False
    sub_retreat_before_battle: Annotated[Setting, "Sub Retreat Before Battle"] = False
    transports_restricted: Annotated[Setting, "Transport Casualties Restricted"] = False
    munitions_idle_in_defence: Annotated[
        Setting, "Defending Suicide and Munition Units Do Not Fire"
    ] = False
    partial_amphibious_retreat: Annotated[Setting, "Partial Amphibious Retreat"] = False
    attacker_retreat_planes: Annotated[Setting, "Attacker Retreat Planes"] = False
    allied_air_independent: Annotated[Setting, "Allied Air Independent"] = False
    air_battles: Annotated[Setting, "Battles May Be Preceeded By Air Battles"] = False
    sea_battles_may_be_ignored: Annotated[Setting, "Sea Battles May Be Ignored"] = False
    land_battles_may_be_ignored: Annotated[Setting, "Land Battles May Be Ignored"] = False
    kamikaze: Annotated[Setting, "Use Kamikaze Suicide Attacks"] = False
    kamikaze_by_present_owner: Annotated[
        Setting, "Kamikaze Suicide Attacks Done By Current Territory Owner"
    ] = False

    # Technology.
    ww2v3_tech_model: Annotated[Setting, "WW2V3 Tech Model"] = False
    lhtr_heavy_bombers: Annotated[Setting, "LHTR Heavy Bombers"] = False
    heavy_bomber_dice_rolls: Annotated[Whole, "Heavy Bomber Dice Rolls"] = 2
    super_sub_defence_bonus: Annotated[Whole, "Super Sub Defence Bonus"] = 0

    # Raids and scrambling.
    interception: Annotated[Setting, "Raids May Be Preceeded By Air Battles"] = False
    custom_bombing_dice: Annotated[Setting, "Use Bombing Max Dice Sides And Bonus"] = False
    raids_damage_units: Annotated[
        Setting, "Damage From Bombing Done To Units Instead Of Territories"
    ] = False
    bombers_limited_by_value: Annotated[Setting, "Limit SBR Damage To Factory Production"] = False
    raids_limited_per_turn: Annotated[Setting, "Limit SBR Damage Per Turn"] = False
    territory_turn_limit: Annotated[Setting, "Territory Turn Limit"] = False
    scramble_rules_in_effect: Annotated[Setting, "Scramble Rules In Effect"] = False
    scramble_to_sea_only: Annotated[Setting, "Scramble To Sea Only"] = False
    scramble_from_island_only: Annotated[Setting, "Scramble From Island Only"] = False
    scramble_to_any_landing: Annotated[Setting, "Scramble To Any Amphibious Assault"] = False

    # Movement.
    units_repair_hits_start_turn: Annotated[Setting, "Units Repair Hits Start Turn"] = False
    units_repair_hits_end_turn: Annotated[Setting, "Units Repair Hits End Turn"] = False
    repairs_need_bases: Annotated[Setting, "Two HitPoint Units Require Repair Facilities"] = False
    bonus_movement: Annotated[Setting, "Units May Give Bonus Movement"] = False
    movement_restricted: Annotated[Setting, "Movement By Territory Restricted"] = False
    blitz_restricted: Annotated[Setting, "Blitz Through Factories And AA Restricted"] = False
    attack_from_contested: Annotated[Setting, "All Units Can Attack From Contested Territories"] = (
        False
    )
    neutrals_are_impassable: Annotated[Setting, "Neutrals Are Impassable"] = False
    neutrals_are_blitzable: Annotated[Setting, "Neutrals Are Blitzable"] = False
    neutral_flyover_allowed: Annotated[Setting, "Neutral Flyover Allowed"] = False
    neutral_charge: Annotated[Whole, "neutralCharge"] = 0
    every_canal_needed: Annotated[Setting, "Control All Canals Between Territories To Pass"] = False
    submersible_subs: Annotated[Setting, "Submersible Subs"] = False
    ignore_sub_in_movement: Annotated[Setting, "Ignore Sub In Movement"] = False
    ignore_transport_in_movement: Annotated[Setting, "Ignore Transport In Movement"] = False
    loads_in_hostile_seas: Annotated[Setting, "Units Can Load In Hostile Sea Zones"] = False
    enemy_seas_closed: Annotated[
        Setting, "Naval Units May Not NonCombat Move Into Controlled Sea Zones"
    ] = False
    landings_need_escort: Annotated[
        Setting, "Submarines Prevent Unescorted Amphibious Assaults"
    ] = False
    subs_end_among_enemies: Annotated[Setting, "Subs Can End NonCombat Move With Enemies"] = False
    airlifts: Annotated[Setting, "Paratroopers Can Move During Non Combat"] = False
    kamikaze_airplanes: Annotated[Setting, "Kamikaze Airplanes"] = False
    lhtr_carriers: Annotated[Setting, "LHTR Carrier production rules"] = False
    lands_on_new_carriers: Annotated[Setting, "Land existing fighters on new carriers"] = False
    aa_territory_restricted: Annotated[Setting, "AA Territory Restricted"] = False
    always_on_aa: Annotated[Setting, "Always on AA"] = False
    deep_paratroopers: Annotated[Setting, "Paratroopers Can Attack Deep Into Enemy Territory"] = (
        False
    )
    airborne_only_joins_battles: Annotated[Setting, "Airborne Attacks Only In Existing Battles"] = (
        False
    )
    use_fuel_cost: Annotated[Setting, "Use Fuel Cost"] = False

    # Buying, placing and capture.
    ww2v3: Annotated[Setting, "WW2V3"] = False
    placement_restrictions: Annotated[Setting, "Unit Placement Restrictions"] = False
    placement_in_enemy_seas: Annotated[Setting, "Unit Placement In Enemy Seas"] = False
    place_in_any_territory: Annotated[Setting, "Place in Any Territory"] = False
    placement_per_territory: Annotated[Setting, "Unit Placement Per Territory Restricted"] = False
    produce_on_carriers: Annotated[Setting, "Produce fighters on carriers"] = False
    produce_on_old_carriers: Annotated[Setting, "Produce new fighters on old carriers"] = False
    move_to_new_carriers: Annotated[Setting, "Move existing fighters to new carriers"] = False
    destroyers_and_artillery: Annotated[Setting, "Use Destroyers and Artillery"] = False
    destroyed_on_capture: Annotated[Setting, "Units Can Be Destroyed Instead Of Captured"] = False
    changed_on_capture: Annotated[Setting, "Units Can Be Changed On Capture"] = False

    map_name: Annotated[Word, "mapName"] = ""
