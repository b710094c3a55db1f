"""A TripleA game as a board.

A *trigger* is a rule that changes the game when its *conditions* are met. A *kamikaze zone* is a
sea zone in which one player may strike ships before a battle. `option_table.py` has TripleA's full
name for each of the game's `properties`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache, partial

from battlecalc.games.aa.board.board import (
    ALLIANCE,
    NEUTRAL,
    PEACE,
    WAR,
    Airborne,
    Board,
    BoardTerritory,
    Canal,
    Player,
    Relationship,
    Restriction,
    Turn,
)
from battlecalc.games.aa.board.board_rules import BoardRules, Repairs
from battlecalc.games.aa.board.pieces import Piece, UnitType
from battlecalc.games.aa.triplea.game import MONEY, Game, Nation, Place
from battlecalc.games.aa.triplea.option_table import (
    CanalOptions,
    EffectOptions,
    Properties,
    RelationshipOptions,
    RulesOptions,
)
from battlecalc.games.aa.triplea.option_types import Words
from battlecalc.games.aa.triplea.to_production import (
    original_factory_owners,
    production_of,
    steps_left_in,
)
from battlecalc.games.aa.triplea.to_types import names_of_those_set, unit_types


def board_of(game: Game) -> Board:
    """The game's territories, players and turn, in the board's own terms."""
    types_for = cache(partial(unit_types, game))  # Most players have the same technologies.
    base_types = types_for(frozenset())  # The types for a player with no technology.
    kamikaze_zones = _triggered_kamikaze_zones(game)
    territories = {}
    for name in game.territories:
        territories[name] = _territory(game, name, kamikaze_zones.get(name), base_types)
    players = {}
    for name, nation in game.players.items():
        players[name] = _player(game, name, types_for(nation.technologies), base_types)
    relationships = {pair: _relationship(options) for pair, options in game.relationships.items()}
    # The order of play is that of the combat moves or, if there are none, of the players.
    movers = [step.player for step in game.steps if step.player and step.is_combat_move]
    return Board(
        territories=territories,
        types=base_types,
        players=players,
        relationships=relationships,
        rules=_board_rules(game.properties),
        order=list(dict.fromkeys(movers or game.players)),
        turn=_turn(game),
        alliances=game.alliances,
    )


def _triggered_kamikaze_zones(game: Game) -> dict[str, str]:
    """The zones that a trigger makes kamikaze zones, each with that trigger's player."""
    zones = {}
    for trigger in game.triggers:
        # An entry is the new value, and then the name of the option that it sets.
        if ("true", "kamikazeZone") in trigger.options.territoryProperty:
            for name in trigger.options.territories:
                zones[name] = trigger.player
    return zones


def _turn(game: Game) -> Turn | None:
    """A save's turn, with how far its moves have got."""
    if game.turn is None:
        return None
    turn = game.turn._replace(steps_left=steps_left_in(game))
    # The steps begin with the present one, so the player's next step tells which moves are over.
    for step in game.steps:
        if step.player != turn.player:
            continue
        if step.is_combat_move:
            return turn  # Neither move is over.
        if step.is_non_combat_move:
            return turn._replace(after_combat=True)
        if step.ends_turn:
            return turn._replace(after_combat=True, moves_are_over=True)
    return turn


def _repairs(properties: Properties) -> Repairs:
    """Where this game mends a unit that has taken a hit, such as a battleship."""
    if not (properties.units_repair_hits_start_turn or properties.units_repair_hits_end_turn):
        return Repairs.NEVER
    return Repairs.AT_BASES if properties.repairs_need_bases else Repairs.ANYWHERE


def _board_rules(properties: Properties) -> BoardRules:
    """The board's rules, from the game's properties. `ww2v2` turns on those of Revised."""
    repairs_at_turn_end = properties.units_repair_hits_end_turn
    neutrals_are_open = not properties.neutrals_are_impassable
    # The Larry Harris Tournament Rules let aircraft use carriers that are placed this turn.
    lhtr_carriers = properties.lhtr_carriers
    return BoardRules(
        allied_air_fights=properties.allied_air_independent,
        battles_may_be_declined=properties.sea_battles_may_be_ignored,
        landings_may_be_declined=properties.land_battles_may_be_ignored,
        transports_ignorable=properties.ignore_transport_in_movement,
        bombard_needs_a_landed_unit=properties.bombard_per_unit,
        scrambling=properties.scramble_rules_in_effect,
        scramble_to_sea_only=properties.scramble_to_sea_only,
        scramble_from_islands_only=properties.scramble_from_island_only,
        scramble_to_any_landing=properties.scramble_to_any_landing,
        raids_are_intercepted=properties.interception,
        raids_damage_units=properties.raids_damage_units,
        bombers_limited_by_value=properties.ww2v2 or properties.bombers_limited_by_value,
        raids_limited_by_value=properties.territory_turn_limit or properties.raids_limited_per_turn,
        bases_give_movement=properties.bonus_movement,
        repairs=_repairs(properties),
        # Repairs that need a base are made as the owner's turn starts, where its bases are known.
        repairs_as_a_turn_ends=repairs_at_turn_end and not properties.repairs_need_bases,
        infrastructure_stops_blitz=properties.ww2v2 or properties.blitz_restricted,
        attacks_from_contested_land=properties.attack_from_contested,
        neutrals_impassable=properties.neutrals_are_impassable,
        neutrals_blitzable=properties.neutrals_are_blitzable,
        neutrals_overflown=properties.neutral_flyover_allowed and neutrals_are_open,
        neutral_charge=properties.neutral_charge,
        every_canal_needed=properties.every_canal_needed,
        loads_in_hostile_seas=properties.loads_in_hostile_seas,
        landings_need_escort=properties.landings_need_escort,
        enemy_seas_closed_after_combat=properties.ww2v2 or properties.enemy_seas_closed,
        submarines_end_among_enemies=properties.subs_end_among_enemies,
        flak_after_combat=properties.always_on_aa,
        airlifts_after_combat=properties.airlifts,
        lands_on_bought_carriers=lhtr_carriers or properties.lands_on_new_carriers,
        paratroopers_go_deep=properties.deep_paratroopers,
        airborne_only_joins_battles=properties.airborne_only_joins_battles,
        places_in_hostile_seas=properties.ww2v2 or properties.placement_in_enemy_seas,
        places_on_new_carriers=lhtr_carriers or properties.produce_on_carriers,
        places_on_old_carriers=lhtr_carriers or properties.produce_on_old_carriers,
        # Under LHTR aircraft wait at sea for a new carrier, and so do not board one from land.
        aircraft_board_new_carriers=properties.move_to_new_carriers and not lhtr_carriers,
        # In the older games, a factory makes one unit even on land that earns nothing.
        least_production=0 if properties.ww2v2 or properties.ww2v3 else 1,
    )


@cache
def _relationship(options: RelationshipOptions) -> Relationship:
    """War, alliance or peace, with whatever the game allows or forbids besides."""
    # Each of these options is a tuple of one word, or of none, so joining it gives the word.
    archetype = "".join(options.archeType)
    defaults = {"war": WAR, "allied": ALLIANCE}.get(archetype, PEACE)

    def is_allowed(given: Words, default: bool) -> bool:
        """Whether the option says true. Unless it says true or false, the default holds."""
        word = "".join(given)
        if word in ("true", "false"):
            return word == "true"
        return default

    return defaults._replace(
        marches=is_allowed(options.canMoveLandUnitsOverOwnedLand, defaults.marches),
        overflies=is_allowed(options.canMoveAirUnitsOverOwnedLand, defaults.overflies),
        enters_in_combat=is_allowed(options.canMoveIntoDuringCombatMove, default=True),
        lands=is_allowed(options.canLandAirUnitsOnOwnedLand, defaults.lands),
        uses_canals=is_allowed(options.canMoveThroughCanals, defaults.uses_canals),
    )


def _territory(
    game: Game, name: str, kamikaze_by_trigger: str | None, types: Mapping[str, UnitType]
) -> BoardTerritory:
    """The named place on the board.

    `kamikaze_by_trigger` is the player whose trigger makes it a kamikaze zone, if any does.
    """
    place = game.territories[name]
    options = place.options
    effects = _effects_in(game, place)
    closed_to: set[str] = set()
    no_blitz: set[str] = set()
    for effect in effects:
        closed_to.update(effect.unitsNotAllowed)
        no_blitz.update(effect.noBlitz)
    # Only a save says which ship carries what, so on a map we load the transports ourselves.
    needs_loading = place.water and not game.is_save
    pieces = _with_cargo_aboard(place, types) if needs_loading else place.pieces
    # A place builds as many units as it earns, unless `unitProduction` is set, and not -1.
    production = options.production if options.unitProduction < 0 else options.unitProduction
    return BoardTerritory(
        water=place.water,
        owner=place.owner,
        neighbours=place.neighbours,
        pieces=pieces,
        production=production,
        terrain=options.territoryEffect,
        impassable=options.isImpassable and not place.water,
        closed_to=frozenset(closed_to),
        no_blitz=frozenset(no_blitz),
        canals=_canals(game, place),
        kamikaze_of=_kamikaze_player(game, place, kamikaze_by_trigger),
        # These rules of movement are not applied, and are named so that a note can say so.
        unmodelled=names_of_those_set(
            movementCostModifier=any(effect.movementCostModifier for effect in effects),
            airBase=options.airBase,
            navalBase=options.navalBase,
        ),
        income=options.production,
        capital_of=options.capital or None,
        original_owner=options.originalOwner or _owner_at_the_start(game, place),
        goes_to=_receivers_by_conqueror(options.whenCapturedByGoesTo),
        unlimited_for=original_factory_owners(game, place),
    )


def _effects_in(game: Game, place: Place) -> list[EffectOptions]:
    """The place's terrains, less any that the game does not define."""
    return [game.effects[name] for name in place.options.territoryEffect if name in game.effects]


def _kamikaze_player(game: Game, place: Place, kamikaze_by_trigger: str | None) -> str | None:
    """The player who may make kamikaze strikes there, if anyone may.

    `kamikaze_by_trigger` is the player whose trigger makes it a kamikaze zone, if any does.
    """
    is_kamikaze_zone = place.options.kamikazeZone or kamikaze_by_trigger
    if not (game.properties.kamikaze and is_kamikaze_zone):
        return None
    # The strikes stay with the zone's first owner, unless the game gives them to its present one.
    owner = place.owner
    if place.options.originalOwner and not game.properties.kamikaze_by_present_owner:
        owner = place.options.originalOwner
    if owner == NEUTRAL:
        return kamikaze_by_trigger  # Nobody owns the zone, so only a trigger can name a player.
    return owner


def _owner_at_the_start(game: Game, place: Place) -> str | None:
    """The player who owns the place on a map's starting board, if any does."""
    if game.is_save:
        return None  # The place may have changed hands, and `originalOwner` has its first owner.
    return None if place.owner == NEUTRAL else place.owner


def _receivers_by_conqueror(entries: Sequence[Words]) -> dict[str, str]:
    """By conqueror, the player who gets the land. The first entry for a conqueror counts."""
    receivers: dict[str, str] = {}
    for entry in entries:
        if len(entry) < 2:
            continue
        conqueror, receiver = entry[:2]
        if receiver != conqueror:
            receivers.setdefault(conqueror, receiver)
    return receivers


def _with_cargo_aboard(place: Place, types: Mapping[str, UnitType]) -> list[Piece]:
    """A sea zone's pieces on a map, with the land units put aboard its transports in order."""
    ships = [piece for piece in place.pieces if types[piece.type].is_ship]
    room_on = {ship.number: types[ship.type].capacity for ship in ships}
    pieces = []
    for piece in place.pieces:
        bulk = types[piece.type].bulk  # The room that it takes, or None if it cannot be carried.
        if types[piece.type].is_land and bulk is not None:
            room_needed = max(1, bulk)  # Even a unit of no bulk cannot go on a ship with no room.
            for ship_number, room in room_on.items():
                if room >= room_needed:
                    room_on[ship_number] -= bulk
                    piece = piece._replace(aboard=ship_number)
                    break
        pieces.append(piece)
    return pieces


def _canals(game: Game, place: Place) -> dict[str, list[Canal]]:
    """The place's canals, by the neighbour that each leads to.

    A game attaches a canal to the places at both its ends, under the same name.
    """
    if not place.canals:
        return {}
    by_neighbour: dict[str, list[Canal]] = {}
    for neighbour in dict.fromkeys(place.neighbours):
        canals_there = {canal.canalName for canal in game.territories[neighbour].canals}
        for canal in place.canals:
            if canal.canalName in canals_there:
                by_neighbour.setdefault(neighbour, []).append(_canal(game, canal))
    return by_neighbour


def _canal(game: Game, options: CanalOptions) -> Canal:
    """The canal as the board knows it. *Exempt* types may pass whoever holds its shores."""
    shores = [name for name in options.landTerritories if name in game.territories]
    if options.excludedUnits is None:
        exempt = None  # The board takes this for all aircraft.
    elif "ALL" in options.excludedUnits:
        exempt = frozenset(game.units)
    else:
        exempt = frozenset(options.excludedUnits)
    return Canal(tuple(shores), exempt, options.canNotMoveThroughDuringCombatMove)


def _player(
    game: Game, name: str, types: Mapping[str, UnitType], base_types: Mapping[str, UnitType]
) -> Player:
    """The named player. `types` have its technologies applied, and `base_types` have none."""
    nation = game.players[name]
    options = nation.options
    # A kamikaze token is a resource, as money is, and this option names those resources.
    tokens = [nation.resources.get(resource, 0) for resource in options.suicideAttackResources]
    changed_types = {
        key: unit_type for key, unit_type in types.items() if unit_type != base_types[key]
    }
    return Player(
        types=changed_types,
        restriction=_restriction(game, name),
        money=nation.resources.get(MONEY, 0),
        bought=nation.bought,
        shares_turn_with=_turn_partners(game, name),
        kamikaze_tokens=sum(tokens),
        airborne=_airborne(game, nation),
        dominates_first_round=nation.rules.dominatingFirstRoundAttack,
        resists_domination=nation.rules.negateDominatingFirstRoundAttack,
        unmodelled=names_of_those_set(
            attackingLimit=options.attackingLimit, movementLimit=options.movementLimit
        ),
        capitals_to_keep_cash=options.retainCapitalNumber,
        burns_cash=options.destroysPUs,
        production=production_of(game, name),
    )


def _turn_partners(game: Game, player: str) -> list[str]:
    """The other players whose turns the player's combat move is combined with."""
    names = []
    for step in game.steps:
        if step.player == player and step.is_combat_move:
            names += step.properties.get("combinedTurns", "").split(":")
    return [name for name in dict.fromkeys(names) if name in game.players and name != player]


def _restriction(game: Game, player: str) -> Restriction:
    """Where the player may not go, and the enemies with whom a war would end that restriction.

    A trigger that sets the list of restricted territories is taken to end it.
    """
    rules = game.players[player].rules
    if not (game.properties.movement_restricted and rules.movementRestrictionTerritories):
        return Restriction()
    lifted_by: set[str] = set()
    for trigger in game.triggers:
        changes = trigger.options.playerProperty
        lifts_it = any("movementRestrictionTerritories" in change for change in changes)
        if lifts_it and trigger.affects(player):
            for condition in _conditions_within(game, trigger.options.conditions):
                lifted_by |= _required_enemies(game, condition, player)
    return Restriction(
        territories=frozenset(rules.movementRestrictionTerritories),
        # With "allowed", the list is of the only places where the player may go.
        only=rules.movementRestrictionType.lower() == "allowed",
        lifted_by=frozenset(lifted_by),
    )


def _conditions_within(game: Game, names: Words) -> Iterator[RulesOptions]:
    """The named conditions and all that they name in turn.

    An inverted condition is left out, with those that it names, as it asks for their opposite.
    """
    waiting = list(names)
    for name in waiting:  # The list grows as it is read.
        condition = game.conditions.get(name)
        if condition and not condition.invert:
            yield condition
            waiting += [inner for inner in condition.conditions if inner not in waiting]


def _required_enemies(game: Game, condition: RulesOptions, player: str) -> set[str]:
    """The players with whom the condition asks that this one be at war."""
    enemies: set[str] = set()
    # The names may follow a count of wars: ("0", "Japanese") means at war with none of them.
    asks_for_peace = condition.atWarPlayers[:1] == ("0",)
    if not asks_for_peace:
        enemies.update(name for name in condition.atWarPlayers if name in game.players)
    for entry in condition.relationship:
        # An entry is two players, and then the relationship that they must have.
        pair, relationship = entry[:2], entry[2:]
        is_war = any("war" in word.lower() for word in relationship)
        if is_war and player in entry:
            enemies.update(pair)
    return enemies - {player}


def _airborne(game: Game, nation: Nation) -> Airborne | None:
    """The player's power to fly troops from bases, summed over its technologies, if it has any."""
    has_airborne = False
    types: set[str] = set()
    bases: Counter[str] = Counter()
    distance = 0
    for name in sorted(nation.technologies):
        if abilities := game.technologies[name].abilities:
            has_airborne |= abilities.airborneForces
            types.update(abilities.airborneTypes)
            bases += Counter(abilities.airborneCapacity)  # The troops that each type can send.
            distance += abilities.airborneDistance
    return Airborne(frozenset(types), bases, distance) if has_airborne else None
