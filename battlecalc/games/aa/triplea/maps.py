"""A game's XML: its units, costs, properties, players and starting board."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from battlecalc.errors import RulesError
from battlecalc.games.aa.triplea import options
from battlecalc.games.aa.triplea.game import (
    ALLIED,
    NEUTRAL,
    WAR,
    Game,
    Piece,
    Player,
    Recipe,
    Rewrite,
    Settings,
    SupportRule,
    Technology,
    Territory,
)
from battlecalc.games.aa.triplea.variables import Attachment, Attachments
from battlecalc.games.aa.triplea.xml_tree import Node, parse
from battlecalc.text import quote

MOST_PLAYERS = 500

Attached = dict[str, list[Attachment]]
"""Attachments by kind."""

_KINDS = (
    *("UnitAttachment", "UnitSupportAttachment", "TechAttachment", "TechAbilityAttachment"),
    *("TerritoryAttachment", "TerritoryEffectAttachment", "RelationshipTypeAttachment"),
    *("RulesAttachment", "TriggerAttachment"),
)


def read_map(data: bytes, name: str | None = None) -> Game:
    root = parse(data)
    if root.tag != "game" or not any(root.all("unitList", "unit")):
        raise RulesError("it is XML, but no TripleA game: it lists no units")
    attached: Attached = defaultdict(list)
    for attachment in Attachments(root).of_kinds(*_KINDS):
        attached[attachment.kind].append(attachment)
    properties = Settings("the game", _properties(root))
    recipes = _recipes(root)
    technologies = _technologies(root, attached)
    players = _players(root, attached, recipes, technologies)
    dice = Settings("the game", [("diceSides", node["value"]) for node in root.all("diceSides")])
    units = _units(root, attached, properties)
    return Game(
        name or next((info["name"] for info in root.all("info")), "") or "a TripleA game",
        dice.number("diceSides", 6),
        properties,
        units,
        [*_supports(attached), *options.artillery_supports(units, players)],
        technologies,
        players,
        [recipe for recipe in recipes.values() if recipe.unit in units],
        _stances(root, attached),
        _territories(root, attached),
        _merged(attached["TerritoryEffectAttachment"]),
        list(_rewrites(attached)),
    )


def _properties(root: Node) -> Iterator[tuple[str, str]]:
    for node in root.all("propertyList", "property"):
        inner = next(node.all("value"), None)
        yield node["name"], inner.text or inner["value"] if inner else node["value"]


def _merged(attachments: list[Attachment]) -> dict[str, Settings]:
    """By what they are attached to. A second attachment replaces the first."""
    return {each.attached_to: Settings(each.attached_to, each.options) for each in attachments}


def _units(root: Node, attached: Attached, properties: Settings) -> dict[str, Settings]:
    given = {each.attached_to: each.options for each in attached["UnitAttachment"]}
    units = {
        name: Settings(name, options.expanded(given.get(name, ())))
        for name in (node["name"] for node in root.all("unitList", "unit"))
    }
    # The engine holds a unit of exactly this name to the property, whatever its own options say.
    two_hits = properties.flag("Two hit battleship")
    if (ship := units.get("battleship")) and two_hits != (ship.number("hitPoints", 1) > 1):
        ship.add("hitPoints", "2" if two_hits else "1")
    return units


def _supports(attached: Attached) -> list[SupportRule]:
    rules = {
        (each.attached_to, each.name): Settings(each.name, each.options)
        for each in attached["UnitSupportAttachment"]
        if each.name.startswith("supportAttachment")
    }
    return [SupportRule(*key, settings) for key, settings in rules.items()]


def _recipes(root: Node) -> dict[str, Recipe]:
    recipes = {}
    for rule in root.all("production", "productionRule"):
        numbers = Settings(rule["name"])
        costs = [cost["quantity"] for cost in rule.all("cost") if cost["resource"] == "PUs"]
        for result in list(rule.all("result"))[:1]:
            made = numbers.whole("quantity", result["quantity"] or "1")
            cost = numbers.whole("quantity", costs[-1]) if costs else 0
            recipes[rule["name"]] = Recipe(result["resourceOrUnit"], made, cost)
    return recipes


def _technologies(root: Node, attached: Attached) -> dict[str, Technology]:
    listed = {
        n["name"]: n["tech"] or n["name"]
        for n in root.all("technology", "technologies", "techname")
    }
    abilities = _merged(attached["TechAbilityAttachment"])
    conditions = {
        each.name: Settings(each.name, each.options) for each in attached["RulesAttachment"]
    }
    activates: dict[str, set[str]] = defaultdict(set)
    for trigger in attached["TriggerAttachment"]:
        settings = Settings(trigger.name, trigger.options)
        needs = settings.names("conditions") + settings.names("trigger")
        if "support" in settings and len(needs) == 1 and needs[0] in conditions:
            for tech in conditions[needs[0]].names("techs")[1:2]:
                activates[tech].update(settings.names("support"))
    return {
        name: Technology(
            kind if kind in options.STANDARD_TECHNOLOGIES else None,
            abilities.get(name),
            tuple(sorted(activates[name])),
        )
        for name, kind in (listed or {name: name for name in options.STANDARD_TECHNOLOGIES}).items()
    }


def _players(
    root: Node, attached: Attached, recipes: dict[str, Recipe], technologies: dict[str, Technology]
) -> dict[str, Player]:
    frontiers = {
        node["name"]: [
            recipes[r["name"]] for r in node.all("frontierRules") if r["name"] in recipes
        ]
        for node in root.all("production", "productionFrontier")
    }
    frontier = {n["player"]: n["frontier"] for n in root.all("production", "playerProduction")}
    known = _merged(attached["TechAttachment"])
    rules = _merged(
        [each for each in attached["RulesAttachment"] if each.name == "rulesAttachment"]
    )
    names = [node["name"] for node in root.all("playerList", "player")]
    if len(names) > MOST_PLAYERS:
        raise RulesError(f"it is over the limit of {MOST_PLAYERS} players")
    players = {}
    for name in names:
        has, own = known.get(name, Settings(name)), rules.get(name, Settings(name))
        acquired = {key for key in has.values if has.flag(key)}
        players[name] = Player(
            frozenset(
                t
                for t, tech in technologies.items()
                if {t[:1].lower() + t[1:], tech.standard} & acquired
            ),
            frontiers.get(frontier.get(name, ""), ()),
            own.flag("dominatingFirstRoundAttack"),
            own.flag("negateDominatingFirstRoundAttack"),
        )
    return players


def _stances(root: Node, attached: Attached) -> dict[frozenset[str], str]:
    """Alliances decide, unless the game sets relationships. All else is war."""
    members: dict[str, set[str]] = defaultdict(set)
    names = {node["name"] for node in root.all("playerList", "player")}
    for node in root.all("playerList", "alliance"):
        members[node["alliance"]] |= {node["player"]} & names
    alliances = {frozenset(alliance) for alliance in members.values()}
    stances = {frozenset(pair): ALLIED for each in alliances for pair in combinations(each, 2)}
    types = _merged(attached["RelationshipTypeAttachment"])
    for node in root.all("initialize", "relationshipInitialize", "relationship"):
        stance = (
            types[node["type"]].text("archeType", WAR).lower() if node["type"] in types else WAR
        )
        if node["type"] == "default_allied_relation":
            stance = ALLIED
        stances[frozenset((node["player1"], node["player2"]))] = stance
    return stances


def _territories(root: Node, attached: Attached) -> dict[str, Territory]:
    owners = {
        node["territory"]: node["owner"]
        for node in root.all("initialize", "ownerInitialize", "territoryOwner")
    }
    details, none = _merged(attached["TerritoryAttachment"]), Settings("")
    territories = {}
    for node in root.all("map", "territory"):
        own = details.get(node["name"], none)
        territories[node["name"]] = Territory(
            node["water"].lower() == "true",
            owners.get(node["name"], NEUTRAL),
            own.number("unitProduction", own.number("production")),
            own.names("territoryEffect"),
            [],
            [],
        )
    for node in root.all("map", "connection"):
        if node["t1"] in territories and node["t2"] in territories:
            territories[node["t1"]].neighbours.append(node["t2"])
            territories[node["t2"]].neighbours.append(node["t1"])
    types = {node["name"] for node in root.all("unitList", "unit")}
    for node in root.all("initialize", "unitInitialize", "unitPlacement"):
        for name, known in ((node["territory"], territories), (node["unitType"], types)):
            if name not in known:
                raise RulesError(f"its board names {quote(name)}, which the game does not have")
        numbers = Settings(node["territory"], node.attributes.items())
        quantity, hits = numbers.number("quantity", 1), numbers.number("hitsTaken")
        piece = Piece(
            node["unitType"], node["owner"] or NEUTRAL, quantity, hits, numbers.number("unitDamage")
        )
        territories[node["territory"]].pieces.append(piece)
    return territories


def _rewrites(attached: Attached) -> Iterator[Rewrite]:
    for trigger in attached["TriggerAttachment"]:
        settings = Settings(trigger.name, trigger.options)
        for support in settings.names("support"):
            yield Rewrite("support", support=support.removeprefix("-"))
        for value in settings.values.get("unitProperty", ()):
            option = value.rpartition(":")[2]
            yield Rewrite(option[:1].lower() + option[1:], tuple(settings.names("unitType")))
        for value in settings.values.get("territoryEffectProperty", ()):
            if value.endswith(("combatOffenseEffect", "combatDefenseEffect")):
                yield Rewrite("territory effect", tuple(value.split(":")[:-1]))
