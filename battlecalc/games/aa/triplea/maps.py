"""A game's XML: its units, costs, properties, players and starting board.

An *attachment* is a named set of options on a unit type, a player, a territory or the like. A
*trigger* is an attachment that changes the game when its *conditions* are met. A *recipe* is one
thing that can be bought, with its price. The *engine* is TripleA itself.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import combinations
from typing import TypeVar

from battlecalc.errors import RulesError
from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.triplea.advances import (
    BATTLE_TECHNOLOGIES,
    BUILDING_TECHNOLOGIES,
    MOVING_TECHNOLOGIES,
)
from battlecalc.games.aa.triplea.game import (
    Game,
    Nation,
    Place,
    Recipe,
    Step,
    SupportRule,
    Technology,
    Trigger,
)
from battlecalc.games.aa.triplea.option_table import (
    HARMLESS_UNIT_OPTIONS,
    AbilityOptions,
    CanalOptions,
    EffectOptions,
    PlayerOptions,
    Properties,
    RelationshipOptions,
    RulesOptions,
    SupportOptions,
    TerritoryOptions,
    TriggerOptions,
    UnitOptions,
)
from battlecalc.games.aa.triplea.option_types import read_table, uncapitalised, whole_number_option
from battlecalc.games.aa.triplea.shorthands import artillery_supports, expand_shorthands
from battlecalc.games.aa.triplea.variables import Attachment, Attachments
from battlecalc.games.aa.triplea.xml_tree import Node, parse
from battlecalc.text import quote

T = TypeVar("T")

# These limits are far beyond any real map, and keep a faulty one from filling memory.
MOST_PLAYERS = 500
MOST_PIECES = 300_000

DEFAULT_DIE_SIDES = 6

Attached = dict[str, list[Attachment]]
"""Attachments by their kind, which is one of `_KINDS`."""

_KINDS = (
    "UnitAttachment",
    "UnitSupportAttachment",
    "TechAttachment",
    "TechAbilityAttachment",
    "TerritoryAttachment",
    "TerritoryEffectAttachment",
    "RelationshipTypeAttachment",
    "RulesAttachment",
    "TriggerAttachment",
    "CanalAttachment",
    "PlayerAttachment",
)


def read_map(data: bytes, name: str | None = None) -> Game:
    """The game in this XML. `name` is the one that its map lists it under, if any."""
    root = parse(data)
    if root.tag != "game" or not any(root.all("unitList", "unit")):
        raise RulesError("it is XML, but no TripleA game: it lists no units")
    attached: Attached = defaultdict(list)
    for attachment in Attachments(root).of_kinds(*_KINDS):
        attached[attachment.kind].append(attachment)

    properties = read_table(Properties, "the game", _properties(root))
    triggers = [_trigger(attachment) for attachment in attached["TriggerAttachment"]]
    conditions = {}
    for attachment in attached["RulesAttachment"]:
        conditions[attachment.name] = read_table(RulesOptions, attachment.name, attachment.options)
    recipes = _recipes(root)
    technologies = _technologies(root, attached, triggers, conditions)
    players = _players(root, attached, recipes, technologies)
    die_sides = _die_sides(root)
    units, unknown_options = _units(root, attached, properties)
    return Game(
        name=name or _game_name(root),
        die_sides=die_sides,
        properties=properties,
        units=units,
        supports=_supports(attached) + artillery_supports(units, players),
        technologies=technologies,
        players=players,
        recipes=[recipe for recipe in recipes.values() if recipe.unit in units],
        relationships=_relationships(root, attached),
        territories=_territories(root, attached, units),
        effects=_options_by_owner(EffectOptions, attached["TerritoryEffectAttachment"]),
        steps=[_step(node) for node in root.all("gamePlay", "sequence", "step")],
        triggers=triggers,
        conditions=conditions,
        unknown_options=unknown_options,
        alliances=_alliances(root),
    )


def _game_name(root: Node) -> str:
    info = root.first("info")
    if info and info["name"]:
        return info["name"]
    return "a TripleA game"


def _die_sides(root: Node) -> int:
    """The sides of the game's die. If it gives them twice, the later counts."""
    sides = DEFAULT_DIE_SIDES
    for node in root.all("diceSides"):
        sides = _number(node, "value", default=DEFAULT_DIE_SIDES, subject="diceSides")
    return sides


def _number(node: Node, attribute: str, *, default: int, subject: str) -> int:
    """The node's whole number under this attribute. An error names the `subject`."""
    text = node[attribute]
    return whole_number_option(subject, attribute, text) if text.strip() else default


def _properties(root: Node) -> Iterator[tuple[str, str]]:
    """Each property's name and value. The value may be an attribute, or an element inside it."""
    for node in root.all("propertyList", "property"):
        if inner := node.first("value"):
            yield node["name"], inner.text or inner["value"]
        else:
            yield node["name"], node["value"]


def _options_by_owner(table: type[T], attachments: Iterable[Attachment]) -> dict[str, T]:
    """Each attachment's options, read into a `table`, by the name of what it is attached to.

    Of two attachments on one thing, the later counts.
    """
    by_owner = {}
    for attachment in attachments:
        owner = attachment.attached_to
        by_owner[owner] = read_table(table, owner, attachment.options)
    return by_owner


def _trigger(attachment: Attachment) -> Trigger:
    """The trigger that an attachment describes, with the player that it is attached to."""
    options = []
    for name, value in attachment.options:
        # Older maps list a trigger's conditions under the name `trigger`.
        options.append(("conditions" if name == "trigger" else name, value))
    return Trigger(attachment.attached_to, read_table(TriggerOptions, attachment.name, options))


def _units(
    root: Node, attached: Attached, properties: Properties
) -> tuple[dict[str, UnitOptions], dict[str, list[str]]]:
    """Each unit's options, and the names of those of its options that we do not know."""
    written_options = {}
    for attachment in attached["UnitAttachment"]:
        written_options[attachment.attached_to] = list(expand_shorthands(attachment.options))
    known = {*UnitOptions._fields, *HARMLESS_UNIT_OPTIONS.split()}
    units = {}
    unknown = {}
    for node in root.all("unitList", "unit"):
        name = node["name"]
        options = written_options.get(name, [])
        units[name] = read_table(UnitOptions, name, options)
        unknown[name] = sorted({option for option, _ in options} - known)

    # For a unit named just "battleship", the property "Two hit battleship" overrules its options.
    battleship = units.get("battleship")
    takes_two_hits = properties.two_hit_battleship
    if battleship and takes_two_hits != (battleship.hitPoints > 1):
        units["battleship"] = battleship._replace(hitPoints=2 if takes_two_hits else 1)
    return units, unknown


def _supports(attached: Attached) -> list[SupportRule]:
    """The supports that units give. If a unit has two of the same name, the later counts."""
    rules = {}
    for attachment in attached["UnitSupportAttachment"]:
        name, giver = attachment.name, attachment.attached_to
        if name.startswith("supportAttachment"):  # TripleA looks for no others.
            options = read_table(SupportOptions, name, attachment.options)
            rules[giver, name] = SupportRule(giver, name, options)
    return list(rules.values())


def _recipes(root: Node) -> dict[str, Recipe]:
    """The game's production rules, by name. Of several products, only the first counts."""
    recipes = {}
    for rule in root.all("production", "productionRule"):
        name = rule["name"]
        costs = {
            cost["resource"]: _number(cost, "quantity", default=0, subject=name)
            for cost in rule.all("cost")
        }
        if result := rule.first("result"):
            made = _number(result, "quantity", default=1, subject=name)
            recipes[name] = Recipe(result["resourceOrUnit"], made, costs)
    return recipes


def _technologies(
    root: Node, attached: Attached, triggers: list[Trigger], conditions: dict[str, RulesOptions]
) -> dict[str, Technology]:
    """The technologies that the game lists or, if it lists none, the engine's own."""
    engine_names = *BATTLE_TECHNOLOGIES, *MOVING_TECHNOLOGIES, *BUILDING_TECHNOLOGIES
    # A map may rename one of the engine's technologies: <techname name="Jets" tech="jetPower"/>.
    underlying_names = {}
    for node in root.all("technology", "technologies", "techname"):
        underlying_names[node["name"]] = node["tech"] or node["name"]
    if not underlying_names:
        underlying_names = {name: name for name in engine_names}

    abilities = _options_by_owner(AbilityOptions, attached["TechAbilityAttachment"])
    supports = _supports_by_technology(triggers, conditions)
    technologies = {}
    for name, underlying_name in underlying_names.items():
        technologies[name] = Technology(
            engine_name=underlying_name if underlying_name in engine_names else None,
            abilities=abilities.get(name),
            supports_given=tuple(sorted(supports[name])),
        )
    return technologies


def _supports_by_technology(
    triggers: list[Trigger], conditions: dict[str, RulesOptions]
) -> dict[str, set[str]]:
    """By technology, the supports given by triggers whose only condition is to have it."""
    supports: dict[str, set[str]] = defaultdict(set)
    for trigger in triggers:
        condition_names = trigger.options.conditions
        if len(condition_names) != 1 or condition_names[0] not in conditions:
            continue
        # `techs` is a count and then names, as in ("1", "mechanizedInfantry").
        techs = conditions[condition_names[0]].techs
        if len(techs) > 1:
            first_technology = techs[1]
            supports[first_technology].update(trigger.options.support)
    return supports


def _players(
    root: Node, attached: Attached, recipes: dict[str, Recipe], technologies: dict[str, Technology]
) -> dict[str, Nation]:
    """Each player as the game begins: its technologies, prices, rules and resources."""
    names = [node["name"] for node in root.all("playerList", "player")]
    if len(names) > MOST_PLAYERS:
        raise RulesError(f"it is over the limit of {MOST_PLAYERS} players")
    price_lists = _price_lists(root, recipes)
    acquired = {}
    for attachment in attached["TechAttachment"]:
        acquired[attachment.attached_to] = _starting_technologies(attachment, technologies)
    # Only the one named "rulesAttachment" has a player's rules. The rest are triggers' conditions.
    main_rules = [rules for rules in attached["RulesAttachment"] if rules.name == "rulesAttachment"]
    rules = _options_by_owner(RulesOptions, main_rules)
    options = _options_by_owner(PlayerOptions, attached["PlayerAttachment"])
    resources = _resources(root)

    players = {}
    for name in names:
        players[name] = Nation(
            technologies=acquired.get(name, frozenset()),
            recipes=price_lists.get(name, ()),
            rules=rules.get(name, RulesOptions()),
            options=options.get(name, PlayerOptions()),
            resources=resources[name],
        )
    return players


def _resources(root: Node) -> dict[str, dict[str, int]]:
    """The amount of each resource that each player starts with."""
    resources: dict[str, dict[str, int]] = defaultdict(dict)
    for node in root.all("initialize", "resourceInitialize", "resourceGiven"):
        player = node["player"]
        resources[player][node["resource"]] = _number(node, "quantity", default=0, subject=player)
    return resources


def _price_lists(root: Node, recipes: dict[str, Recipe]) -> dict[str, list[Recipe]]:
    """What each player can buy. TripleA calls such a list a frontier, and players may share one."""
    frontiers = {}
    for node in root.all("production", "productionFrontier"):
        names = [rule["name"] for rule in node.all("frontierRules")]
        frontiers[node["name"]] = [recipes[name] for name in names if name in recipes]
    price_lists = {}
    for node in root.all("production", "playerProduction"):
        price_lists[node["player"]] = frontiers.get(node["frontier"], [])
    return price_lists


def _starting_technologies(
    attachment: Attachment, technologies: dict[str, Technology]
) -> frozenset[str]:
    """The technologies that a player starts with, by their own names or by the engine's."""
    options = dict(attachment.options)
    switched_on = {option for option, value in options.items() if value.lower() == "true"}
    acquired = set()
    for name, technology in technologies.items():
        # Each option's name has been given a small first letter, so the technology's must be too.
        if uncapitalised(name) in switched_on or technology.engine_name in switched_on:
            acquired.add(name)
    return frozenset(acquired)


def _alliances(root: Node) -> dict[str, set[str]]:
    """The members of each alliance, by its name."""
    members: dict[str, set[str]] = {}
    players = {node["name"] for node in root.all("playerList", "player")}
    for node in root.all("playerList", "alliance"):
        # The alliance is kept even if it names only players that the game does not have.
        alliance = members.setdefault(node["alliance"], set())
        if node["player"] in players:
            alliance.add(node["player"])
    return members


def _relationships(root: Node, attached: Attached) -> dict[frozenset[str], RelationshipOptions]:
    """The relationship of each pair of players. A pair that is left out is at war.

    The members of an alliance are allied, unless the game sets their relationship itself.
    """
    allied = RelationshipOptions(archeType=("allied",))
    alliances = {frozenset(alliance) for alliance in _alliances(root).values()}
    relationships = {}
    for alliance in alliances:
        for allies in combinations(alliance, 2):
            relationships[frozenset(allies)] = allied

    options_by_type = _options_by_owner(RelationshipOptions, attached["RelationshipTypeAttachment"])
    options_by_type["default_allied_relation"] = allied  # A map may use it without defining it.
    for node in root.all("initialize", "relationshipInitialize", "relationship"):
        pair = frozenset((node["player1"], node["player2"]))
        relationships[pair] = options_by_type.get(node["type"], RelationshipOptions())
    return relationships


def _territories(root: Node, attached: Attached, types: Collection[str]) -> dict[str, Place]:
    """Every place on the map, with its owner, its neighbours and its starting units."""
    owners = {}
    for node in root.all("initialize", "ownerInitialize", "territoryOwner"):
        owners[node["territory"]] = node["owner"]
    options = _options_by_owner(TerritoryOptions, attached["TerritoryAttachment"])
    canals: dict[str, list[CanalOptions]] = defaultdict(list)
    for canal in attached["CanalAttachment"]:
        canals[canal.attached_to].append(read_table(CanalOptions, canal.name, canal.options))

    places = {}
    for node in root.all("map", "territory"):
        name = node["name"]
        places[name] = Place(
            water=node["water"].lower() == "true",
            owner=owners.get(name, NEUTRAL),
            options=options.get(name, TerritoryOptions()),
            canals=canals[name],
            neighbours=[],
            pieces=[],
        )
    _add_neighbours(root, places)
    _add_pieces(root, places, types)
    return places


def _add_neighbours(root: Node, places: dict[str, Place]) -> None:
    for node in root.all("map", "connection"):
        one, other = node["t1"], node["t2"]
        if one in places and other in places and other not in places[one].neighbours:
            places[one].neighbours.append(other)
            places[other].neighbours.append(one)


def _add_pieces(root: Node, places: dict[str, Place], types: Collection[str]) -> None:
    """Set up the starting units, and number them in the order in which they are listed."""
    placed = 0
    for node in root.all("initialize", "unitInitialize", "unitPlacement"):
        site = node["territory"]
        unit_type = node["unitType"]
        _check_exists(site, places)
        _check_exists(unit_type, types)
        owner = node["owner"] or NEUTRAL
        hits = _number(node, "hitsTaken", default=0, subject=site)
        bombing_damage = _number(node, "unitDamage", default=0, subject=site)
        quantity = max(0, _number(node, "quantity", default=1, subject=site))
        if placed + quantity > MOST_PIECES:
            raise RulesError(f"its board is over the limit of {MOST_PIECES:,} units")
        for number in range(placed, placed + quantity):
            places[site].pieces.append(Piece(unit_type, owner, number, hits, bombing_damage))
        placed += quantity


def _check_exists(name: str, known: Collection[str]) -> None:
    if name not in known:
        raise RulesError(f"its board names {quote(name)}, which the game does not have")


def _step(node: Node) -> Step:
    properties = {child["name"]: child["value"] for child in node.all("stepProperty")}
    return Step(node["name"], node["player"] or None, properties)
