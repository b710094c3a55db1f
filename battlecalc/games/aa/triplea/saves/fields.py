"""Where TripleA keeps a game's properties, players and board."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from battlecalc.games.aa.triplea.game import (
    NEUTRAL,
    Game,
    Player,
    Recipe,
    Settings,
    Technology,
    Territory,
)
from battlecalc.games.aa.triplea.saves.battles import Pieces, read_turn
from battlecalc.games.aa.triplea.saves.containers import (
    Missing,
    attachments,
    by_name,
    field,
    items,
    kind_of,
    name_of,
    names_of,
    pairs,
    typed,
)
from battlecalc.games.aa.triplea.saves.unit_types import amounts, read_supports, read_units
from battlecalc.games.aa.triplea.technology import BONUSES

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


def read_game(data: Any, top: list[Any], version: tuple[int, ...]) -> Game:
    properties = Settings("the game", _properties(field(data, "properties")))
    types = by_name(field(field(data, "unitTypeList"), "unitTypes"))
    advances = items(field(field(data, "technologyFrontier"), "techs"))
    players = by_name(field(field(data, "playerList"), "players"))
    rules = by_name(field(field(data, "productionRuleList"), "productionRules"))
    pieces = Pieces(types.keys())
    territories = _territories(field(data, "map"), pieces)
    return Game(
        field(data, "gameName") if isinstance(field(data, "gameName"), str) else "a TripleA game",
        typed(int, data, "diceSides"),
        properties,
        read_units(types, properties, version),
        list(read_supports(types)),
        {name_of(advance): _technology(advance) for advance in advances},
        {name: _player(player, advances) for name, player in players.items()},
        [recipe for rule in rules.values() for recipe in _recipe(rule) if recipe.unit in types],
        dict(_stances(field(field(data, "relationships"), "relationships"))),
        territories,
        {
            name: _effect(name, each)
            for name, each in by_name(field(data, "territoryEffectList")).items()
        },
        turn=read_turn(field(data, "sequence"), top, pieces, territories.keys()),
    )


def _properties(properties: Any) -> Iterator[tuple[str, str]]:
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


def _standard(advance: Any) -> Any:
    """A generic technology may stand for one of the engine's own."""
    return field(advance, "advance", default=None) or advance


def _technology(advance: Any) -> Technology:
    stored = attachments(advance).get("techAbilityAttachment")
    abilities = Settings(name_of(advance))
    for bonus in BONUSES if stored else ():
        needed = bonus.startswith(("attack", "defense", "radar"))
        for value in amounts(
            field(stored, bonus) if needed else field(stored, bonus, default=None)
        ):
            abilities.add(bonus, value)
    for unit, gains in pairs(field(stored, "unitAbilitiesGained")) if stored else ():
        abilities.add("unitAbilitiesGained", ":".join([name_of(unit), *names_of(gains)]))
    return Technology(_ADVANCES.get(kind_of(_standard(advance))), abilities if stored else None)


def _player(player: Any, advances: list[Any]) -> Player:
    attached = attachments(player)
    known = attached.get("techAttachment") or field(player, "techAttachment", default=None)
    generic = by_name(field(known, "genericTech")) if known else {}
    acquired = set()
    for advance in advances if known else ():
        kind = kind_of(_standard(advance))
        if kind in _ADVANCES:
            has = field(known, _ADVANCES[kind])
        else:
            has = field(
                known, _OTHER_ADVANCES.get(kind, kind), default=generic.get(name_of(advance))
            )
        if has is True:
            acquired.add(name_of(advance))
    frontier, rules = field(player, "productionFrontier"), attached.get("rulesAttachment")
    return Player(
        frozenset(acquired),
        [each for rule in items(frontier and field(frontier, "rules")) for each in _recipe(rule)],
        field(rules, "dominatingFirstRoundAttack", default=False) is True,
        field(rules, "negateDominatingFirstRoundAttack", default=False) is True,
    )


def _recipe(rule: Any) -> Iterator[Recipe]:
    costs = {name_of(resource): cost for resource, cost in pairs(field(rule, "costs", "cost"))}
    for made, quantity in pairs(field(rule, "results"))[:1]:
        if not (isinstance(quantity, int) and isinstance(costs.get("PUs", 0), int)):
            raise Missing("a production rule's numbers")
        yield Recipe(name_of(made), quantity, costs.get("PUs", 0))


def _stances(relationships: Any) -> Iterator[tuple[frozenset[str], str]]:
    for players, relationship in pairs(relationships):
        one, other = field(players, "player1", "p1"), field(players, "player2", "p2")
        kind = attachments(field(relationship, "relationshipType")).get(
            "relationshipTypeAttachment"
        )
        yield frozenset(map(name_of, (one, other))), typed(str, kind, "archeType").lower()


def _territories(board: Any, pieces: Pieces) -> dict[str, Territory]:
    neighbours = {name_of(key): names_of(near) for key, near in pairs(field(board, "connections"))}
    territories = {}
    for territory in items(field(board, "territories")):
        name, owner = name_of(territory), field(territory, "owner")
        details = attachments(territory).get("territoryAttachment")
        production = field(details, "unitProduction", "production") if details else 0
        territories[name] = Territory(
            typed(bool, territory, "water"),
            name_of(owner) if owner else NEUTRAL,
            production if isinstance(production, int) else 0,
            names_of(field(details, "territoryEffect")) if details else (),
            neighbours.get(name, []),
            pieces.of(field(field(territory, "unitCollection", "units"), "units")),
        )
    if not territories.keys() >= {name for near in neighbours.values() for name in near}:
        raise Missing("a neighbouring territory")
    return territories


def _effect(name: str, effect: Any) -> Settings:
    stored = attachments(effect).get("territoryEffectAttachment")
    options = ("combatOffenseEffect", "combatDefenseEffect") if stored else ()
    return Settings(name, [(o, value) for o in options for value in amounts(field(stored, o))])
