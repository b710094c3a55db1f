"""Where TripleA keeps a game's properties, players and board.

In the engine's words, an advance is a technology, a production rule is a thing that can be bought,
and a frontier is a list of either. A trigger changes the game when its conditions are met. An
attachment is a named set of options on a unit type, a player or a territory.

`field(item, "a", "b")` reads a Java field that versions of the engine call by either name.
`items` and `map_entries` read a Java list and map, and `by_name` a map whose keys are text.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator

from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.triplea.game import Game, Nation, Place, Recipe, Technology, Trigger
from battlecalc.games.aa.triplea.option_table import (
    AbilityOptions,
    CanalOptions,
    EffectOptions,
    PlayerOptions,
    Properties,
    RelationshipOptions,
    RulesOptions,
    TerritoryOptions,
    TriggerOptions,
)
from battlecalc.games.aa.triplea.option_types import read_table
from battlecalc.games.aa.triplea.saves.attachments import read_options, read_supports, read_units
from battlecalc.games.aa.triplea.saves.containers import (
    MissingData,
    Stored,
    attachments_of,
    by_name,
    class_name,
    counts_by_name,
    field,
    items,
    map_entries,
    name_of,
    names_of,
    optional_field,
    typed_field,
)
from battlecalc.games.aa.triplea.saves.pending import (
    PieceReader,
    read_steps_from_current,
    read_turn,
    with_placed_units,
)
from battlecalc.games.aa.triplea.saves.stream import Instance

# For the Java class of each of the engine's own technologies, the player's flag for having it.
_BATTLE_ADVANCES = {
    "SuperSubsAdvance": "superSub",
    "JetPowerAdvance": "jetPower",
    "HeavyBomberAdvance": "heavyBomber",
    "AaRadarAdvance": "aARadar",
    "AARadarAdvance": "aARadar",
    "DestroyerBombardTechAdvance": "destroyerBombard",
    "DestroyerBombardAdvance": "destroyerBombard",
    "ImprovedArtillerySupportAdvance": "improvedArtillerySupport",
}
# The engine's other technologies change no die, unless a game gives them abilities.
_OTHER_ADVANCES = {
    "RocketsAdvance": "rocket",
    "LongRangeAircraftAdvance": "longRangeAir",
    "IndustrialTechnologyAdvance": "industrialTechnology",
    "ImprovedShipyardsAdvance": "shipyards",
    "IncreasedFactoryProductionAdvance": "increasedFactoryProduction",
    "MechanizedInfantryAdvance": "mechanizedInfantry",
    "ParatroopersAdvance": "paratroopers",
    "WarBondsAdvance": "warBonds",
}
_NEEDED_ABILITIES = "attackBonus defenseBonus attackRollsBonus defenseRollsBonus radarBonus"


def read_game(data: Stored, top_level: list[Stored], version: tuple[int, ...]) -> Game:
    """The game in a save's `GameData`.

    `top_level` is every item of the stream, among which is the state of each phase of the turn.
    `version` is that of the engine which wrote the save, such as (2, 6, 14688).
    """
    properties = read_table(Properties, "the game", _property_texts(field(data, "properties")))
    # Each of these is a collection inside an object that holds it.
    unit_types = by_name(field(field(data, "unitTypeList"), "unitTypes"))
    advances = items(field(field(data, "technologyFrontier"), "techs"))
    players = by_name(field(field(data, "playerList"), "players"))
    production_rules = by_name(field(field(data, "productionRuleList"), "productionRules"))

    # The board and the battles refer to the same units, so one reader serves both.
    piece_reader = PieceReader(unit_types.keys())
    units = read_units(unit_types, properties, version)
    territories = _read_territories(field(data, "map"), piece_reader)
    triggers = list(_read_triggers(players))
    conditions = _read_conditions(players)

    sequence = field(data, "sequence")
    steps = read_steps_from_current(sequence)
    current_step = steps[0]
    turn = read_turn(sequence, current_step, top_level, piece_reader, territories.keys())

    if not properties.map_name:  # Some saves have it in a field instead.
        properties = properties._replace(map_name=optional_field(data, "mapName", ""))
    return Game(
        name=optional_field(data, "gameName", "a TripleA game"),
        die_sides=typed_field(int, data, "diceSides"),
        properties=properties,
        units=units,
        supports=list(read_supports(unit_types)),
        technologies={name_of(advance): _read_technology(advance) for advance in advances},
        players={name: _read_player(name, player, advances) for name, player in players.items()},
        recipes=_recipes_for_units(production_rules.values(), unit_types),
        relationships=dict(_read_relationships(field(data, "relationships"))),
        territories=territories,
        effects=_read_effects(field(data, "territoryEffectList")),
        steps=steps,
        triggers=triggers,
        conditions=conditions,
        turn=with_placed_units(turn, top_level, piece_reader, units),
        alliances=_read_alliances(field(data, "alliances", default=None)),
    )


def _read_effects(stored: Stored) -> dict[str, EffectOptions]:
    """The options of each territory effect, such as mountains, by its name."""
    effects = {}
    for name, effect in by_name(stored).items():
        attachment = attachments_of(effect).get("territoryEffectAttachment")
        effects[name] = read_options(EffectOptions, name, attachment)
    return effects


def _read_alliances(tracker: Stored) -> dict[str, set[str]]:
    """The members of each alliance, by its name."""
    multimap = field(tracker, "alliances", default=None)
    if not isinstance(multimap, Instance):
        return {}
    members: dict[str, set[str]] = {}
    # The extras are one flat list, in which each player is followed by the names of its alliances:
    # the player Germans, "Axis", the player Russians, "Allies". Counts between them are skipped.
    latest_player = ""
    for item in multimap.extras:
        if isinstance(item, str):
            members.setdefault(item, set()).add(latest_player)
        elif class_name(item).startswith(("Player", "GamePlayer")):  # Engines differ in the name.
            latest_player = name_of(item)
    return members


def _property_texts(properties: Stored) -> Iterator[tuple[str, str]]:
    """Each property's name and value. Where a name comes twice, the later value is the true one."""
    for name, value in by_name(field(properties, "constantProperties")).items():
        yield name, str(value)
    # The properties that players can change are objects, each with its value inside.
    of_players = field(properties, "playerProperties", default=None)
    editable = field(properties, "editableProperties")
    for group in (of_players, editable):
        for name, setting in by_name(group).items():
            value = _value_of_setting(setting)
            if value is not None:
                yield name, str(value)


def _value_of_setting(setting: Stored) -> Stored:
    """The value of a property that players can change, or None if it is of no use to us."""
    if class_name(setting) in ("BooleanProperty", "NumberProperty"):
        return field(setting, "value", "mValue")
    # Colours, files and lists, which we do not need, keep their values under other names.
    return field(setting, "value", default=None)


def _advance_class(advance: Stored) -> str:
    """The technology's Java class or, if it renames one of the engine's own, that one's class."""
    if engines_own := field(advance, "advance", default=None):
        return class_name(engines_own)
    return class_name(advance)


def _read_technology(advance: Stored) -> Technology:
    """A technology: any abilities that the map gives it, and any name that the engine has for it.

    The engine's name, such as `superSub`, is also the flag that marks the players who have it.
    """
    attachment = attachments_of(advance).get("techAbilityAttachment")
    name = name_of(advance)
    abilities = None
    if attachment:
        abilities = read_options(AbilityOptions, name, attachment, needed=_NEEDED_ABILITIES.split())
    engine_name = (_BATTLE_ADVANCES | _OTHER_ADVANCES).get(_advance_class(advance))
    return Technology(engine_name, abilities)


def _read_player(name: str, player: Stored, advances: list[Stored]) -> Nation:
    """A player's technologies, prices, options and money, and its units yet to be placed."""
    attached = attachments_of(player)
    tech_attachment = attached.get("techAttachment")
    if not tech_attachment:  # Some saves have it in a field.
        tech_attachment = field(player, "techAttachment", default=None)
    frontier = field(player, "productionFrontier")
    production_rules = items(field(frontier, "rules")) if frontier else []
    # Each of these two is wrapped in an object of its own, which a save may lack.
    funds = field(field(player, "resources", default=None), "resources", default=None)
    unplaced_units = field(field(player, "unitsHeld", default=None), "units", default=None)
    return Nation(
        technologies=_acquired_technologies(tech_attachment, advances),
        recipes=_read_recipes(production_rules),
        rules=read_options(RulesOptions, name, attached.get("rulesAttachment")),
        options=read_options(PlayerOptions, name, attached.get("playerAttachment")),
        resources=counts_by_name(funds),
        bought=[name_of(field(unit, "type")) for unit in items(unplaced_units)],
    )


def _acquired_technologies(attachment: Stored, advances: list[Stored]) -> frozenset[str]:
    """The names of the technologies that a player has, from its technology attachment."""
    if not attachment:
        return frozenset()
    # Each of the engine's own technologies is a field of the attachment, true or false. Those that
    # the map invented are in `genericTech`, by name.
    invented = by_name(field(attachment, "genericTech"))
    acquired = set()
    for advance in advances:
        name = name_of(advance)
        java_class = _advance_class(advance)
        if java_class in _BATTLE_ADVANCES:
            # This flag changes the odds, so a save must have it.
            has_it = field(attachment, _BATTLE_ADVANCES[java_class])
        elif java_class in _OTHER_ADVANCES:
            has_it = field(attachment, _OTHER_ADVANCES[java_class], default=invented.get(name))
        else:
            has_it = invented.get(name)
        if has_it is True:
            acquired.add(name)
    return frozenset(acquired)


def _read_triggers(players: dict[str, Stored]) -> Iterator[Trigger]:
    """The triggers that change a player's rules or purchases."""
    for player_name, player in players.items():
        for name, attachment in attachments_of(player).items():
            if _changes_rules(attachment) or _changes_purchases(attachment):
                yield Trigger(player_name, read_options(TriggerOptions, name, attachment))


def _read_conditions(players: dict[str, Stored]) -> dict[str, RulesOptions]:
    """The conditions on which triggers change a player's rules, by name."""
    to_read = []
    for player in players.values():
        for attachment in attachments_of(player).values():
            if _changes_rules(attachment):
                to_read += items(field(attachment, "conditions", default=None))

    conditions = {}
    for condition in to_read:  # The list grows as it is read, as conditions have conditions.
        name = name_of(condition)
        if name not in conditions:
            conditions[name] = read_options(RulesOptions, name, condition)
            to_read += items(field(condition, "conditions", default=None))
    return conditions


def _changes_rules(attachment: Stored) -> bool:
    """Whether the attachment is a trigger that sets some option of a player's."""
    return bool(items(field(attachment, "playerProperty", default=None)))


def _changes_purchases(trigger: Stored) -> bool:
    """Whether a trigger with uses left changes what a player can buy, or gives it units."""
    # Other attachments have no `uses`, and so are ruled out too. A trigger with no limit has -1.
    if field(trigger, "uses", default=0) == 0:
        return False
    new_price_list = field(trigger, "frontier", default=None)
    price_list_edits = field(trigger, "productionRule", default=None)
    units_given = field(trigger, "purchase", default=None)
    return bool(new_price_list or items(price_list_edits) or map_entries(units_given))


def _read_recipes(production_rules: Iterable[Stored]) -> list[Recipe]:
    """A recipe for each production rule. Of several things that one makes, the first counts."""
    recipes = []
    for rule in production_rules:
        if products := counts_by_name(field(rule, "results")):
            product, quantity = next(iter(products.items()))
            costs = counts_by_name(field(rule, "costs", "cost"))
            recipes.append(Recipe(product, quantity, costs))
    return recipes


def _recipes_for_units(
    production_rules: Iterable[Stored], unit_types: Container[str]
) -> list[Recipe]:
    """The recipes that make a unit. A production rule may make a resource instead."""
    return [recipe for recipe in _read_recipes(production_rules) if recipe.unit in unit_types]


def _read_relationships(tracker: Stored) -> Iterator[tuple[frozenset[str], RelationshipOptions]]:
    """Each pair of players' names, with the options of their relationship, such as war."""
    # Many pairs share a few types of relationship, so each type is read once.
    options_by_type_id: dict[int, RelationshipOptions] = {}
    for players, relationship in map_entries(field(tracker, "relationships")):
        one, other = field(players, "player1", "p1"), field(players, "player2", "p2")
        relationship_type = field(relationship, "relationshipType")
        type_id = id(relationship_type)
        if type_id not in options_by_type_id:
            options_by_type_id[type_id] = _read_relationship_type(relationship_type)
        yield frozenset([name_of(one), name_of(other)]), options_by_type_id[type_id]


def _read_relationship_type(relationship_type: Stored) -> RelationshipOptions:
    attachment = attachments_of(relationship_type).get("relationshipTypeAttachment")
    # The archetype is war, allied or neutral. This raises if it is missing, as a default could be
    # wrong.
    typed_field(str, attachment, "archeType")
    return read_options(RelationshipOptions, name_of(relationship_type), attachment)


def _read_territories(board: Stored, pieces: PieceReader) -> dict[str, Place]:
    """Every territory, by name. It is an error if a neighbour is not among them."""
    neighbours = {}
    for territory, adjacent in map_entries(field(board, "connections")):
        name = name_of(territory)
        neighbours[name] = names_of(adjacent)
    territories = {}
    for territory in items(field(board, "territories")):
        name = name_of(territory)
        territories[name] = _read_territory(territory, neighbours.get(name, []), pieces)
    for names in neighbours.values():
        if any(name not in territories for name in names):
            raise MissingData("a neighbouring territory")
    return territories


def _read_territory(territory: Stored, neighbours: list[str], pieces: PieceReader) -> Place:
    """One territory, with its owner, options, canals and units."""
    name = name_of(territory)
    owner = field(territory, "owner")
    attached = attachments_of(territory)
    canals = [attached[key] for key in sorted(attached) if key.startswith("canalAttachment")]
    options = read_options(TerritoryOptions, name, attached.get("territoryAttachment"))
    unit_collection = field(territory, "unitCollection", "units")
    units = field(unit_collection, "units")
    return Place(
        water=typed_field(bool, territory, "water"),
        owner=name_of(owner) if owner else NEUTRAL,
        options=options,
        canals=[read_options(CanalOptions, name, canal) for canal in canals],
        neighbours=neighbours,
        pieces=pieces.read_all(units),
        # An "original" factory makes any number of units, but only for its first owner.
        first_owners=list(_first_owners(units)) if options.originalFactory else (),
    )


def _first_owners(units: Stored) -> Iterator[tuple[str, str]]:
    """The type of each unit, with the player who first owned it, where the save says."""
    for unit in items(units):
        if owner := field(unit, "originalOwner", default=None):
            yield name_of(field(unit, "type")), name_of(owner)
