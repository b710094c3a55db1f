"""Where TripleA keeps a game's properties, players and board."""

from __future__ import annotations

from collections.abc import Iterator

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
from battlecalc.games.aa.triplea.saves.pending import Pieces, read_steps, read_turn, with_placements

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
    properties = read(Properties, "the game", _properties(field(data, "properties")))
    types = by_name(field(field(data, "unitTypeList"), "unitTypes"))
    advances = items(field(field(data, "technologyFrontier"), "techs"))
    players = by_name(field(field(data, "playerList"), "players"))
    rules = by_name(field(field(data, "productionRuleList"), "productionRules"))
    pieces = Pieces(types.keys())
    units = read_units(types, properties, version)
    territories = _territories(field(data, "map"), pieces)
    triggers, conditions = _triggers(players)
    steps = read_steps(field(data, "sequence"))
    turn = read_turn(field(data, "sequence"), steps[0], top, pieces, territories.keys())
    return Game(
        optional(data, "gameName", "a TripleA game"),
        typed(int, data, "diceSides"),
        properties._replace(map_name=properties.map_name or optional(data, "mapName", "")),
        units,
        list(read_supports(types)),
        {name_of(advance): _technology(advance) for advance in advances},
        {name: _player(name, player, advances) for name, player in players.items()},
        [recipe for rule in rules.values() for recipe in _recipe(rule) if recipe.unit in types],
        dict(_relationships(field(field(data, "relationships"), "relationships"))),
        territories,
        {
            name: stored_as(EffectOptions, name, attachments(each).get("territoryEffectAttachment"))
            for name, each in by_name(field(data, "territoryEffectList")).items()
        },
        steps,
        triggers,
        conditions,
        turn=with_placements(turn, top, pieces, units),
        alliances=_alliances(field(data, "alliances", default=None)),
    )


def _alliances(tracker: Stored) -> dict[str, set[str]]:
    """Each player is written, and then the names of its alliances."""
    members: dict[str, set[str]] = {}
    player = ""
    for item in getattr(field(tracker, "alliances", default=None), "extras", ()):
        if isinstance(item, str):
            members.setdefault(item, set()).add(player)
        elif kind_of(item).startswith(("Player", "GamePlayer")):
            player = name_of(item)
    return members


def _properties(properties: Stored) -> Iterator[tuple[str, str]]:
    """Those that count for more come later, and so replace the others."""
    for name, value in by_name(field(properties, "constantProperties")).items():
        yield name, str(value)
    for own in (
        field(properties, "playerProperties", default=None),
        field(properties, "editableProperties"),
    ):
        for name, holder in by_name(own).items():
            # Colours, files and lists keep their values under other names.
            simple = kind_of(holder) in ("BooleanProperty", "NumberProperty")
            value = (
                field(holder, "value", "mValue") if simple else field(holder, "value", default=None)
            )
            if value is not None:
                yield name, str(value)


def _standard(advance: Stored) -> str:
    """A generic technology may stand for one of the engine's own."""
    return kind_of(field(advance, "advance", default=None) or advance)


def _technology(advance: Stored) -> Technology:
    stored = attachments(advance).get("techAbilityAttachment")
    abilities = stored_as(AbilityOptions, name_of(advance), stored, _NEEDED_ABILITIES.split())
    standard = (_ADVANCES | _OTHER_ADVANCES).get(_standard(advance))
    return Technology(standard, abilities if stored else None)


def _player(name: str, player: Stored, advances: list[Stored]) -> Nation:
    attached = attachments(player)
    known = attached.get("techAttachment") or field(player, "techAttachment", default=None)
    generic = by_name(field(known, "genericTech")) if known else {}

    def is_acquired(advance: Stored) -> bool:
        if (kind := _standard(advance)) in _ADVANCES:
            return field(known, _ADVANCES[kind]) is True
        option = _OTHER_ADVANCES.get(kind, kind)
        return field(known, option, default=generic.get(name_of(advance))) is True

    frontier = field(player, "productionFrontier")
    funds = field(field(player, "resources", default=None), "resources", default=None)
    held = field(field(player, "unitsHeld", default=None), "units", default=None)
    return Nation(
        frozenset(map(name_of, filter(is_acquired, advances if known else ()))),
        [each for rule in items(frontier and field(frontier, "rules")) for each in _recipe(rule)],
        stored_as(RulesOptions, name, attached.get("rulesAttachment")),
        stored_as(PlayerOptions, name, attached.get("playerAttachment")),
        counts(funds),
        [name_of(field(unit, "type")) for unit in items(held)],
    )


def _triggers(players: dict[str, Stored]) -> tuple[list[Trigger], dict[str, RulesOptions]]:
    """Only those that change a player's rules or purchases, and their conditions."""
    triggers, conditions, waiting = [], {}, []
    for player, stored in players.items():
        for name, each in attachments(stored).items():
            if items(field(each, "playerProperty", default=None)):
                triggers.append(Trigger(player, stored_as(TriggerOptions, name, each)))
                waiting += items(field(each, "conditions", default=None))
            elif _changes_purchases(each):
                triggers.append(Trigger(player, stored_as(TriggerOptions, name, each)))
    for each in waiting:
        if (name := name_of(each)) not in conditions:
            conditions[name] = stored_as(RulesOptions, name, each)
            waiting += items(field(each, "conditions", default=None))
    return triggers, conditions


def _changes_purchases(trigger: Stored) -> bool:
    if field(trigger, "uses", default=0) == 0:
        return False
    return bool(
        field(trigger, "frontier", default=None)
        or items(field(trigger, "productionRule", default=None))
        or pairs(field(trigger, "purchase", default=None))
    )


def _recipe(rule: Stored) -> Iterator[Recipe]:
    for made, quantity in list(counts(field(rule, "results")).items())[:1]:
        yield Recipe(made, quantity, counts(field(rule, "costs", "cost")))


def _relationships(stored: Stored) -> Iterator[tuple[frozenset[str], RelationshipOptions]]:
    known: dict[int, RelationshipOptions] = {}
    for players, relationship in pairs(stored):
        one, other = field(players, "player1", "p1"), field(players, "player2", "p2")
        kind = field(relationship, "relationshipType")
        if id(kind) not in known:
            options = attachments(kind).get("relationshipTypeAttachment")
            typed(str, options, "archeType")
            known[id(kind)] = stored_as(RelationshipOptions, name_of(kind), options)
        yield frozenset(map(name_of, (one, other))), known[id(kind)]


def _territories(board: Stored, pieces: Pieces) -> dict[str, Place]:
    neighbours = {name_of(key): names_of(near) for key, near in pairs(field(board, "connections"))}
    territories = {}
    for territory in items(field(board, "territories")):
        name, owner, attached = (
            name_of(territory),
            field(territory, "owner"),
            attachments(territory),
        )
        canals = [attached[key] for key in sorted(attached) if key.startswith("canalAttachment")]
        options = stored_as(TerritoryOptions, name, attached.get("territoryAttachment"))
        units = field(field(territory, "unitCollection", "units"), "units")
        territories[name] = Place(
            typed(bool, territory, "water"),
            name_of(owner) if owner else NEUTRAL,
            options,
            [stored_as(CanalOptions, name, canal) for canal in canals],
            neighbours.get(name, []),
            pieces.of(units),
            list(_first_owners(units)) if options.originalFactory else (),
        )
    if not territories.keys() >= {name for near in neighbours.values() for name in near}:
        raise Missing("a neighbouring territory")
    return territories


def _first_owners(units: Stored) -> Iterator[tuple[str, str]]:
    for unit in items(units):
        if owner := field(unit, "originalOwner", default=None):
            yield name_of(field(unit, "type")), name_of(owner)
