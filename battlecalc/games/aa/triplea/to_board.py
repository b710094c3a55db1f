"""A TripleA game as a board."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial
from itertools import compress

from battlecalc.games.aa.board.board import (
    ALLIANCE,
    NEUTRAL,
    PEACE,
    WAR,
    Airborne,
    Board,
    Canal,
    Player,
    Relationship,
    Restriction,
    Territory,
    Turn,
)
from battlecalc.games.aa.board.board_rules import ANYWHERE, AT_BASES, NEVER, BoardRules
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.triplea.game import MONEY, Game, Nation, Place
from battlecalc.games.aa.triplea.option_table import Properties, RelationshipOptions
from battlecalc.games.aa.triplea.option_types import Words
from battlecalc.games.aa.triplea.to_production import (
    production_of,
    steps_left_in,
    unlimited_for,
)
from battlecalc.games.aa.triplea.to_types import unit_types


def board_of(game: Game) -> Board:
    types_for = cache(partial(unit_types, game))
    types = types_for(frozenset())
    movers = [step.player for step in game.steps if step.player and step.is_combat_move]
    zones = {
        name: trigger.player
        for trigger in game.triggers
        if ("true", "kamikazeZone") in trigger.options.territoryProperty
        for name in trigger.options.territories
    }
    territories = {
        name: _territory(game, name, zones.get(name), types) for name in game.territories
    }
    return Board(
        territories,
        types,
        {
            name: _player(game, name, types_for(n.technologies), types)
            for name, n in game.players.items()
        },
        {pair: _relationship(options) for pair, options in game.relationships.items()},
        _laws(game.properties),
        list(dict.fromkeys(movers or game.players)),
        _turn(game),
        game.alliances,
    )


def _turn(game: Game) -> Turn | None:
    """A save's turn, with how far its moves have got. The player's steps ahead tell that."""
    if game.turn is None:
        return None
    turn = game.turn._replace(steps_left=steps_left_in(game))
    for step in game.steps:
        if step.player != game.turn.player:
            continue
        if step.is_combat_move:
            break
        if step.is_non_combat_move:
            return turn._replace(after_combat=True)
        if step.name.endswith("EndTurn"):
            return turn._replace(after_combat=True, moves_are_over=True)
    return turn


def _laws(on: Properties) -> BoardRules:
    repairs = on.units_repair_hits_start_turn or on.units_repair_hits_end_turn
    return BoardRules(
        allied_air_fights=on.allied_air_independent,
        battles_may_be_declined=on.sea_battles_may_be_ignored,
        landings_may_be_declined=on.land_battles_may_be_ignored,
        transports_ignorable=on.ignore_transport_in_movement,
        bombard_needs_a_landed_unit=on.bombard_per_unit,
        scrambling=on.scramble_rules_in_effect,
        scramble_to_sea_only=on.scramble_to_sea_only,
        scramble_from_islands_only=on.scramble_from_island_only,
        scramble_to_any_landing=on.scramble_to_any_landing,
        raids_are_intercepted=on.interception,
        raids_damage_units=on.bombs_units,
        bombers_limited_by_value=on.ww2v2 or on.bomber_limit,
        raids_limited_by_value=on.territory_turn_limit or on.raid_limit,
        bases_give_movement=on.bonus_movement,
        repairs=(AT_BASES if on.repairs_need_bases else ANYWHERE) if repairs else NEVER,
        repairs_as_a_turn_ends=bool(on.units_repair_hits_end_turn and not on.repairs_need_bases),
        infrastructure_stops_blitz=on.ww2v2 or on.blitz_restricted,
        attacks_from_contested_land=on.attack_from_contested,
        neutrals_impassable=on.neutrals_are_impassable,
        neutrals_blitzable=on.neutrals_are_blitzable,
        neutrals_overflown=on.neutral_flyover_allowed and not on.neutrals_are_impassable,
        neutral_charge=on.neutral_charge,
        every_canal_needed=on.all_canals,
        loads_in_hostile_seas=on.hostile_loading,
        landings_need_escort=on.escorted_landings,
        enemy_seas_closed_after_combat=on.ww2v2 or on.closed_seas,
        submarines_end_among_enemies=on.subs_end_among_enemies,
        flak_after_combat=on.always_on_aa,
        airlifts_after_combat=on.airlifts,
        lands_on_bought_carriers=on.lhtr_carriers or on.new_carriers,
        paratroopers_go_deep=on.deep_paratroopers,
        airborne_only_joins_battles=on.airborne_joins,
        places_in_hostile_seas=on.ww2v2 or on.placement_in_enemy_seas,
        places_on_new_carriers=on.lhtr_carriers or on.produce_on_carriers,
        places_on_old_carriers=on.lhtr_carriers or on.produce_on_old_carriers,
        aircraft_board_new_carriers=on.move_to_new_carriers and not on.lhtr_carriers,
        least_production=0 if on.ww2v2 or on.ww2v3 else 1,
    )


@cache
def _relationship(options: RelationshipOptions) -> Relationship:
    usual = {"war": WAR, "allied": ALLIANCE}.get("".join(options.archeType), PEACE)

    def leave(given: Words, default: bool) -> bool:
        return {"true": True, "false": False}.get("".join(given), default)

    return usual._replace(
        marches=leave(options.canMoveLandUnitsOverOwnedLand, usual.marches),
        overflies=leave(options.canMoveAirUnitsOverOwnedLand, usual.overflies),
        enters_in_combat=leave(options.canMoveIntoDuringCombatMove, True),
        lands=leave(options.canLandAirUnitsOnOwnedLand, usual.lands),
        uses_canals=leave(options.canMoveThroughCanals, usual.uses_canals),
    )


def _territory(
    game: Game, name: str, zone_of: str | None, types: Mapping[str, UnitType]
) -> Territory:
    """`zone_of` is the player whose trigger makes it a kamikaze zone."""
    place, on = game.territories[name], game.properties
    own = place.options
    effects = [game.effects[each] for each in own.territoryEffect if each in game.effects]
    first_owner = (
        own.originalOwner if own.originalOwner and not on.kamikaze_by_owner else place.owner
    )
    is_zone = on.kamikaze and (own.kamikazeZone or zone_of)
    unmodelled = {
        "movementCostModifier": any(each.movementCostModifier for each in effects),
        "airBase": own.airBase,
        "navalBase": own.navalBase,
    }
    return Territory(
        place.water,
        place.owner,
        place.neighbours,
        _stowed(place, types) if place.water and not game.turn else place.pieces,
        own.production if own.unitProduction < 0 else own.unitProduction,
        own.territoryEffect,
        own.isImpassable and not place.water,
        frozenset([unit for each in effects for unit in each.unitsNotAllowed]),
        frozenset([unit for each in effects for unit in each.noBlitz]),
        {near: found for near in place.neighbours if (found := _canals(game, place, near))}
        if place.canals
        else {},
        (zone_of if first_owner == NEUTRAL else first_owner) if is_zone else None,
        tuple(compress(unmodelled, unmodelled.values())),
        income=own.production,
        capital_of=own.capital or None,
        original_owner=own.originalOwner or _owner_at_the_start(game, place),
        goes_to=_goes_to(own.whenCapturedByGoesTo),
        unlimited_for=unlimited_for(game, place),
    )


def _owner_at_the_start(game: Game, place: Place) -> str | None:
    """A save has recorded it as the original owner, wherever there was one."""
    return None if game.turn or place.owner == NEUTRAL else place.owner


def _goes_to(entries: Sequence[Words]) -> dict[str, str]:
    """Each entry is a conqueror and a receiver. The first for a conqueror counts."""
    receivers: dict[str, str] = {}
    for conqueror, *others in entries:
        if others and others[0] != conqueror:
            receivers.setdefault(conqueror, others[0])
    return receivers


def _stowed(place: Place, types: Mapping[str, UnitType]) -> list[Piece]:
    """A map's land units at sea fill its transports in the order listed."""
    room = {p.number: types[p.type].capacity for p in place.pieces if types[p.type].is_ship}
    pieces = []
    for piece in place.pieces:
        bulk = types[piece.type].bulk
        if types[piece.type].is_land and bulk is not None:
            ship = next((ship for ship, left in room.items() if left >= max(1, bulk)), None)
            piece = piece._replace(aboard=ship)
            room = room if ship is None else room | {ship: room[ship] - bulk}
        pieces.append(piece)
    return pieces


def _canals(game: Game, place: Place, neighbour: str) -> list[Canal]:
    beyond = {canal.canalName for canal in game.territories[neighbour].canals}
    return [
        Canal(
            tuple([name for name in canal.landTerritories if name in game.territories]),
            None if exempt is None else frozenset(game.units if "ALL" in exempt else exempt),
            canal.canNotMoveThroughDuringCombatMove,
        )
        for canal in place.canals
        for exempt in [canal.excludedUnits]
        if canal.canalName in beyond
    ]


def _player(
    game: Game, name: str, own: Mapping[str, UnitType], plain: Mapping[str, UnitType]
) -> Player:
    nation = game.players[name]
    steps = [step for step in game.steps if step.player == name and step.is_combat_move]
    partners = [
        each for step in steps for each in step.properties.get("combinedTurns", "").split(":")
    ]
    limits = {
        "attackingLimit": nation.options.attackingLimit,
        "movementLimit": nation.options.movementLimit,
    }
    return Player(
        {key: kind for key, kind in own.items() if kind != plain[key]},
        _restriction(game, name) if game.properties.movement_restricted else Restriction(),
        nation.resources.get(MONEY, 0),
        nation.bought,
        [each for each in dict.fromkeys(partners) if each in game.players and each != name],
        sum([nation.resources.get(token, 0) for token in nation.options.suicideAttackResources]),
        _airborne(game, nation),
        nation.rules.dominatingFirstRoundAttack,
        nation.rules.negateDominatingFirstRoundAttack,
        tuple(compress(limits, limits.values())),
        capitals_to_keep_cash=nation.options.retainCapitalNumber,
        burns_cash=nation.options.destroysPUs,
        production=production_of(game, name),
    )


def _restriction(game: Game, player: str) -> Restriction:
    rules = game.players[player].rules
    if not rules.movementRestrictionTerritories:
        return Restriction()
    lifting = [
        trigger.options.conditions
        for trigger in game.triggers
        if player in (trigger.options.players or (trigger.player,))
        and any("movementRestrictionTerritories" in each for each in trigger.options.playerProperty)
    ]
    return Restriction(
        frozenset(rules.movementRestrictionTerritories),
        rules.movementRestrictionType.lower() == "allowed",
        frozenset([enemy for each in lifting for enemy in _enemies_in(game, each, player)]),
    )


def _enemies_in(game: Game, conditions: Words, player: str) -> Iterator[str]:
    """Those whose war with the player these conditions ask about."""
    waiting = list(conditions)
    for name in waiting:
        condition = game.conditions.get(name)
        if condition and not condition.invert:
            waiting += [each for each in condition.conditions if each not in waiting]
            if condition.atWarPlayers[:1] != ("0",):
                yield from game.players.keys() & set(condition.atWarPlayers) - {player}
            for entry in condition.relationship:
                if player in entry and "war" in ":".join(entry[2:]).lower():
                    yield from set(entry[:2]) - {player}


def _airborne(game: Game, nation: Nation) -> Airborne | None:
    abilities = [
        each for name in sorted(nation.technologies) if (each := game.technologies[name].abilities)
    ]
    if not any(each.airborneForces for each in abilities):
        return None
    return Airborne(
        frozenset([name for each in abilities for name in each.airborneTypes]),
        sum([Counter(each.airborneCapacity) for each in abilities], Counter[str]()),
        sum([each.airborneDistance for each in abilities]),
    )
