"""Where TripleA keeps a game's properties, players and board."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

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
from battlecalc.games.aa.triplea.option_types import read
from battlecalc.games.aa.triplea.saves.attachments import read_supports, read_units, stored_as
from battlecalc.games.aa.triplea.saves.containers import (
    Missing,
    Stored,
    attachments,
    by_name,
    counts,
    field,
    items,
    kind_of,
    name_of,
    names_of,
    optional,
    pairs,
    typed,
)
from battlecalc.games.aa.triplea.saves.pending import (
    PieceReader,
    read_steps,
    read_turn,
    with_placements,
)

_ADVANCES = {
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


def read_game(data: Stored, top: list[Stored], version: tuple[int, ...]) -> Game:
    """The game in a save's `GameData`. `top` is all that the save holds, at its top level."""
    properties = read(Properties, "the game", _properties(field(data, "properties")))
    types = by_name(field(field(data, "unitTypeList"), "unitTypes"))
    advances = items(field(field(data, "technologyFrontier"), "techs"))
    players = by_name(field(field(data, "playerList"), "players"))
    rules = by_name(field(field(data, "productionRuleList"), "productionRules"))
    pieces = PieceReader(types.keys())
    units = read_units(types, properties, version)
    territories = _territories(field(data, "map"), pieces)
    triggers, conditions = _triggers(players)
    steps = read_steps(field(data, "sequence"))
    turn = read_turn(field(data, "sequence"), steps[0], top, pieces, territories.keys())
    map_name = properties.map_name or optional(data, "mapName", "")
    return Game(
        name=optional(data, "gameName", "a TripleA game"),
        die_sides=typed(int, data, "diceSides"),
        properties=properties._replace(map_name=map_name),
        units=units,
        supports=list(read_supports(types)),
        technologies={name_of(advance): _technology(advance) for advance in advances},
        players={name: _player(name, player, advances) for name, player in players.items()},
        recipes=[recipe for recipe in _recipes(rules.values()) if recipe.unit in types],
        relationships=dict(_relationships(field(field(data, "relationships"), "relationships"))),
        territories=territories,
        effects=_effects(field(data, "territoryEffectList")),
        steps=steps,
        triggers=triggers,
        conditions=conditions,
        turn=with_placements(turn, top, pieces, units),
        alliances=_alliances(field(data, "alliances", default=None)),
    )


def _effects(stored: Stored) -> dict[str, EffectOptions]:
    effects = {}
    for name, effect in by_name(stored).items():
        attachment = attachments(effect).get("territoryEffectAttachment")
        effects[name] = stored_as(EffectOptions, name, attachment)
    return effects


def _alliances(tracker: Stored) -> dict[str, set[str]]:
    """Each alliance's members. The save has each player, followed by its alliances' names."""
    members: dict[str, set[str]] = {}
    player = ""
    for item in getattr(field(tracker, "alliances", default=None), "extras", ()):
        if isinstance(item, str):
            members.setdefault(item, set()).add(player)
        elif kind_of(item).startswith(("Player", "GamePlayer")):
            player = name_of(item)
    return members


def _properties(properties: Stored) -> Iterator[tuple[str, str]]:
    """Each property's name and value. Those that count for more come later, and so prevail."""
    for name, value in by_name(field(properties, "constantProperties")).items():
        yield name, str(value)
    of_players = field(properties, "playerProperties", default=None)
    editable = field(properties, "editableProperties")
    for group in (of_players, editable):
        for name, holder in by_name(group).items():
            if kind_of(holder) in ("BooleanProperty", "NumberProperty"):
                value = field(holder, "value", "mValue")
            else:
                # Colours, files and lists keep their values under other names.
                value = field(holder, "value", default=None)
            if value is not None:
                yield name, str(value)


def _standard(advance: Stored) -> str:
    """The Java class of the technology, or of the engine's own one that it stands for."""
    return kind_of(field(advance, "advance", default=None) or advance)


def _technology(advance: Stored) -> Technology:
    stored = attachments(advance).get("techAbilityAttachment")
    abilities = stored_as(AbilityOptions, name_of(advance), stored, _NEEDED_ABILITIES.split())
    standard = (_ADVANCES | _OTHER_ADVANCES).get(_standard(advance))
    return Technology(standard, abilities if stored else None)


def _player(name: str, player: Stored, advances: list[Stored]) -> Nation:
    attached = attachments(player)
    tech = attached.get("techAttachment") or field(player, "techAttachment", default=None)
    frontier = field(player, "productionFrontier")
    rules = items(field(frontier, "rules")) if frontier else []
    funds = field(field(player, "resources", default=None), "resources", default=None)
    in_hand = field(field(player, "unitsHeld", default=None), "units", default=None)
    return Nation(
        technologies=_acquired(tech, advances),
        recipes=_recipes(rules),
        rules=stored_as(RulesOptions, name, attached.get("rulesAttachment")),
        options=stored_as(PlayerOptions, name, attached.get("playerAttachment")),
        resources=counts(funds),
        bought=[name_of(field(unit, "type")) for unit in items(in_hand)],
    )


def _acquired(attachment: Stored, advances: list[Stored]) -> frozenset[str]:
    """The technologies that a player has. The engine's own have a field each, and others a map."""
    if not attachment:
        return frozenset()
    generic = by_name(field(attachment, "genericTech"))
    acquired = set()
    for advance in advances:
        name = name_of(advance)
        kind = _standard(advance)
        if kind in _ADVANCES:
            has_it = field(attachment, _ADVANCES[kind])
        else:
            has_it = field(attachment, _OTHER_ADVANCES.get(kind, kind), default=generic.get(name))
        if has_it is True:
            acquired.add(name)
    return frozenset(acquired)


def _triggers(players: dict[str, Stored]) -> tuple[list[Trigger], dict[str, RulesOptions]]:
    """The triggers that change a player's rules or purchases, and the conditions of the former."""
    triggers = []
    waiting = []
    for player, stored in players.items():
        for name, attachment in attachments(stored).items():
            changes_rules = items(field(attachment, "playerProperty", default=None))
            if changes_rules or _changes_purchases(attachment):
                triggers.append(Trigger(player, stored_as(TriggerOptions, name, attachment)))
            if changes_rules:
                waiting += items(field(attachment, "conditions", default=None))

    conditions = {}
    for condition in waiting:  # The list grows as it is read, as conditions have conditions.
        name = name_of(condition)
        if name not in conditions:
            conditions[name] = stored_as(RulesOptions, name, condition)
            waiting += items(field(condition, "conditions", default=None))
    return triggers, conditions


def _changes_purchases(trigger: Stored) -> bool:
    if field(trigger, "uses", default=0) == 0:
        return False
    return bool(
        field(trigger, "frontier", default=None)
        or items(field(trigger, "productionRule", default=None))
        or pairs(field(trigger, "purchase", default=None))
    )


def _recipes(rules: Iterable[Stored]) -> list[Recipe]:
    """A recipe for each production rule. Of several things that one makes, the first counts."""
    recipes = []
    for rule in rules:
        if results := counts(field(rule, "results")):
            made = next(iter(results))
            recipes.append(Recipe(made, results[made], counts(field(rule, "costs", "cost"))))
    return recipes


def _relationships(stored: Stored) -> Iterator[tuple[frozenset[str], RelationshipOptions]]:
    known: dict[int, RelationshipOptions] = {}
    for players, relationship in pairs(stored):
        one, other = field(players, "player1", "p1"), field(players, "player2", "p2")
        kind = field(relationship, "relationshipType")
        if id(kind) not in known:
            options = attachments(kind).get("relationshipTypeAttachment")
            typed(str, options, "archeType")  # It must be there: the default could be wrong.
            known[id(kind)] = stored_as(RelationshipOptions, name_of(kind), options)
        yield frozenset(map(name_of, (one, other))), known[id(kind)]


def _territories(board: Stored, pieces: PieceReader) -> dict[str, Place]:
    neighbours = {name_of(key): names_of(near) for key, near in pairs(field(board, "connections"))}
    territories = {}
    for territory in items(field(board, "territories")):
        name = name_of(territory)
        owner = field(territory, "owner")
        attached = attachments(territory)
        canals = [attached[key] for key in sorted(attached) if key.startswith("canalAttachment")]
        options = stored_as(TerritoryOptions, name, attached.get("territoryAttachment"))
        units = field(field(territory, "unitCollection", "units"), "units")
        territories[name] = Place(
            water=typed(bool, territory, "water"),
            owner=name_of(owner) if owner else NEUTRAL,
            options=options,
            canals=[stored_as(CanalOptions, name, canal) for canal in canals],
            neighbours=neighbours.get(name, []),
            pieces=pieces.of(units),
            first_owners=list(_first_owners(units)) if options.originalFactory else (),
        )
    for names in neighbours.values():
        if any(name not in territories for name in names):
            raise Missing("a neighbouring territory")
    return territories


def _first_owners(units: Stored) -> Iterator[tuple[str, str]]:
    for unit in items(units):
        if owner := field(unit, "originalOwner", default=None):
            yield name_of(field(unit, "type")), name_of(owner)
