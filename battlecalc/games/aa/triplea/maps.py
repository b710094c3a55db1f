"""A game's XML: its units, costs, properties, players and starting board."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from itertools import combinations
from typing import TypeVar

from battlecalc.errors import RulesError
from battlecalc.games.aa.board.board import NEUTRAL
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.triplea.advances import (
    BUILDING_TECHNOLOGIES,
    MOVING_TECHNOLOGIES,
    STANDARD_TECHNOLOGIES,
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
    OF_NO_ACCOUNT,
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
from battlecalc.games.aa.triplea.option_types import read, read_one, whole
from battlecalc.games.aa.triplea.shorthands import artillery_supports, expanded
from battlecalc.games.aa.triplea.variables import Attachment, Attachments
from battlecalc.games.aa.triplea.xml_tree import Node, parse
from battlecalc.text import quote

T = TypeVar("T")
MOST_PLAYERS = 500
MOST_PIECES = 300_000

Attached = dict[str, list[Attachment]]
"""Attachments by kind."""

_KINDS = (
    *("UnitAttachment", "UnitSupportAttachment", "TechAttachment", "TechAbilityAttachment"),
    *("TerritoryAttachment", "TerritoryEffectAttachment", "RelationshipTypeAttachment"),
    *("RulesAttachment", "TriggerAttachment", "CanalAttachment", "PlayerAttachment"),
)


def read_map(data: bytes, name: str | None = None) -> Game:
    root = parse(data)
    if root.tag != "game" or not any(root.all("unitList", "unit")):
        raise RulesError("it is XML, but no TripleA game: it lists no units")
    attached: Attached = defaultdict(list)
    for attachment in Attachments(root).of_kinds(*_KINDS):
        attached[attachment.kind].append(attachment)
    properties = read(Properties, "the game", _properties(root))
    triggers = [Trigger(a.attached_to, _trigger(a)) for a in attached["TriggerAttachment"]]
    conditions = {
        a.name: read(RulesOptions, a.name, a.options) for a in attached["RulesAttachment"]
    }
    recipes = _recipes(root)
    technologies = _technologies(root, attached, triggers, conditions)
    players = _players(root, attached, recipes, technologies)
    sides = [_number(node, "value", 6, "diceSides") for node in root.all("diceSides")]
    units, unknown = _units(root, attached, properties)
    return Game(
        name or next((info["name"] for info in root.all("info")), "") or "a TripleA game",
        sides[-1] if sides else 6,
        properties,
        units,
        [*_supports(attached), *artillery_supports(units, players)],
        technologies,
        players,
        [recipe for recipe in recipes.values() if recipe.unit in units],
        _relationships(root, attached),
        _territories(root, attached, units),
        _each(EffectOptions, attached["TerritoryEffectAttachment"]),
        list(map(_step, root.all("gamePlay", "sequence", "step"))),
        triggers,
        conditions,
        unknown,
        alliances=_alliances(root),
    )


def _number(node: Node, attribute: str, default: int, owner: str) -> int:
    text = node[attribute]
    return read_one(whole, None, owner, attribute, text) if text.strip() else default


def _properties(root: Node) -> Iterator[tuple[str, str]]:
    for node in root.all("propertyList", "property"):
        inner = next(node.all("value"), None)
        yield node["name"], inner.text or inner["value"] if inner else node["value"]


def _each(table: type[T], attachments: Iterable[Attachment]) -> dict[str, T]:
    """By what they are attached to. A second attachment replaces the first."""
    return {each.attached_to: read(table, each.attached_to, each.options) for each in attachments}


def _trigger(attachment: Attachment) -> TriggerOptions:
    renamed = [("conditions" if k == "trigger" else k, value) for k, value in attachment.options]
    return read(TriggerOptions, attachment.name, renamed)


def _units(
    root: Node, attached: Attached, properties: Properties
) -> tuple[dict[str, UnitOptions], dict[str, list[str]]]:
    given = {each.attached_to: list(expanded(each.options)) for each in attached["UnitAttachment"]}
    names = [node["name"] for node in root.all("unitList", "unit")]
    units = {name: read(UnitOptions, name, given.get(name, ())) for name in names}
    # The engine holds a unit of exactly this name to the property, whatever its own options say.
    two_hits = properties.two_hit_battleship
    if (ship := units.get("battleship")) and two_hits != (ship.hitPoints > 1):
        units["battleship"] = ship._replace(hitPoints=2 if two_hits else 1)
    known = {*UnitOptions._fields, *OF_NO_ACCOUNT.split()}
    return units, {name: sorted(dict(given.get(name, ())).keys() - known) for name in names}


def _supports(attached: Attached) -> list[SupportRule]:
    rules = {
        (each.attached_to, each.name): read(SupportOptions, each.name, each.options)
        for each in attached["UnitSupportAttachment"]
        if each.name.startswith("supportAttachment")
    }
    return [SupportRule(*key, options) for key, options in rules.items()]


def _recipes(root: Node) -> dict[str, Recipe]:
    recipes = {}
    for rule in root.all("production", "productionRule"):
        name = rule["name"]
        costs = {cost["resource"]: _number(cost, "quantity", 0, name) for cost in rule.all("cost")}
        for result in list(rule.all("result"))[:1]:
            made = _number(result, "quantity", 1, name)
            recipes[name] = Recipe(result["resourceOrUnit"], made, costs)
    return recipes


def _technologies(
    root: Node, attached: Attached, triggers: list[Trigger], conditions: dict[str, RulesOptions]
) -> dict[str, Technology]:
    listed = {
        n["name"]: n["tech"] or n["name"]
        for n in root.all("technology", "technologies", "techname")
    }
    abilities = _each(AbilityOptions, attached["TechAbilityAttachment"])
    activates: dict[str, set[str]] = defaultdict(set)
    for _, trigger in triggers:
        if len(trigger.conditions) == 1 and trigger.conditions[0] in conditions:
            for tech in conditions[trigger.conditions[0]].techs[1:2]:
                activates[tech].update(trigger.support)
    standard = *STANDARD_TECHNOLOGIES, *MOVING_TECHNOLOGIES, *BUILDING_TECHNOLOGIES
    return {
        name: Technology(
            kind if kind in standard else None, abilities.get(name), tuple(sorted(activates[name]))
        )
        for name, kind in (listed or {name: name for name in standard}).items()
    }


def _players(
    root: Node, attached: Attached, recipes: dict[str, Recipe], technologies: dict[str, Technology]
) -> dict[str, Nation]:
    names = [node["name"] for node in root.all("playerList", "player")]
    if len(names) > MOST_PLAYERS:
        raise RulesError(f"it is over the limit of {MOST_PLAYERS} players")
    frontiers = {
        node["name"]: [
            recipes[r["name"]] for r in node.all("frontierRules") if r["name"] in recipes
        ]
        for node in root.all("production", "productionFrontier")
    }
    frontier = {n["player"]: n["frontier"] for n in root.all("production", "playerProduction")}
    known = {
        each.attached_to: {k for k, value in dict(each.options).items() if value.lower() == "true"}
        for each in attached["TechAttachment"]
    }
    rules = _each(
        RulesOptions, [a for a in attached["RulesAttachment"] if a.name == "rulesAttachment"]
    )
    options = _each(PlayerOptions, attached["PlayerAttachment"])
    resources: dict[str, dict[str, int]] = defaultdict(dict)
    for node in root.all("initialize", "resourceInitialize", "resourceGiven"):
        resources[node["player"]][node["resource"]] = _number(node, "quantity", 0, node["player"])
    return {
        name: Nation(
            frozenset(
                t
                for t, tech in technologies.items()
                if {t[:1].lower() + t[1:], tech.standard} & known.get(name, set())
            ),
            frontiers.get(frontier.get(name, ""), ()),
            rules.get(name, RulesOptions()),
            options.get(name, PlayerOptions()),
            resources[name],
        )
        for name in names
    }


def _alliances(root: Node) -> dict[str, set[str]]:
    members: dict[str, set[str]] = defaultdict(set)
    names = {node["name"] for node in root.all("playerList", "player")}
    for node in root.all("playerList", "alliance"):
        members[node["alliance"]] |= {node["player"]} & names
    return dict(members)


def _relationships(root: Node, attached: Attached) -> dict[frozenset[str], RelationshipOptions]:
    """Alliances decide, unless the game sets relationships. All else is war."""
    allied = RelationshipOptions(("allied",))
    alliances = {frozenset(alliance) for alliance in _alliances(root).values()}
    found = {frozenset(pair): allied for each in alliances for pair in combinations(each, 2)}
    types = _each(RelationshipOptions, attached["RelationshipTypeAttachment"])
    types["default_allied_relation"] = allied
    for node in root.all("initialize", "relationshipInitialize", "relationship"):
        pair = frozenset((node["player1"], node["player2"]))
        found[pair] = types.get(node["type"], RelationshipOptions())
    return found


def _territories(root: Node, attached: Attached, types: Collection[str]) -> dict[str, Place]:
    owners = {
        node["territory"]: node["owner"]
        for node in root.all("initialize", "ownerInitialize", "territoryOwner")
    }
    options, plain = _each(TerritoryOptions, attached["TerritoryAttachment"]), TerritoryOptions()
    canals: dict[str, list[CanalOptions]] = defaultdict(list)
    for each in attached["CanalAttachment"]:
        canals[each.attached_to].append(read(CanalOptions, each.name, each.options))
    places = {
        name: Place(
            water, owners.get(name, NEUTRAL), options.get(name, plain), canals[name], [], []
        )
        for node in root.all("map", "territory")
        for name, water in [(node["name"], node["water"].lower() == "true")]
    }
    for node in root.all("map", "connection"):
        one, other = node["t1"], node["t2"]
        if one in places and other in places and other not in places[one].neighbours:
            places[one].neighbours.append(other)
            places[other].neighbours.append(one)
    placed = 0
    for node in root.all("initialize", "unitInitialize", "unitPlacement"):
        site, kind, owner = node["territory"], node["unitType"], node["owner"] or NEUTRAL
        for name, known in ((site, places), (kind, types)):
            if name not in known:
                raise RulesError(f"its board names {quote(name)}, which the game does not have")
        damage = _number(node, "hitsTaken", 0, site), _number(node, "unitDamage", 0, site)
        first, placed = placed, placed + max(0, _number(node, "quantity", 1, site))
        if placed > MOST_PIECES:
            raise RulesError(f"its board is over the limit of {MOST_PIECES:,} units")
        places[site].pieces.extend(Piece(kind, owner, n, *damage) for n in range(first, placed))
    return places


def _step(node: Node) -> Step:
    properties = {each["name"]: each["value"] for each in node.all("stepProperty")}
    return Step(node["name"], node["player"] or None, properties)
