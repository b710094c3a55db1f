"""A TripleA game, in its own terms. A map and a save both fill it."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from battlecalc.games.aa.board.board import Turn
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.triplea.option_table import (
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

MONEY = "PUs"
"""TripleA's name for the resource that buys units."""


class SupportRule(NamedTuple):
    giver: str
    name: str
    options: SupportOptions


class Technology(NamedTuple):
    engine_name: str | None
    """The engine's name for it, such as `jetPower`, or None if the map invented it."""
    abilities: AbilityOptions | None
    supports_given: tuple[str, ...] = ()
    """The names of the supports that a trigger gives to whoever has it."""


class Recipe(NamedTuple):
    """One of TripleA's production rules: `quantity` units of a type, for these resources."""

    unit: str
    quantity: int
    costs: Mapping[str, int]


class Nation(NamedTuple):
    technologies: frozenset[str] = frozenset()
    recipes: Sequence[Recipe] = ()
    rules: RulesOptions = RulesOptions()
    options: PlayerOptions = PlayerOptions()
    resources: Mapping[str, int] = {}
    bought: Sequence[str] = ()


class Trigger(NamedTuple):
    player: str
    options: TriggerOptions

    def affects(self, player: str | None) -> bool:
        """Whether the trigger acts on the player. If it lists no players, it acts on its owner."""
        if self.options.players:
            return player in self.options.players
        return player == self.player


class Place(NamedTuple):
    water: bool
    owner: str
    options: TerritoryOptions
    canals: Sequence[CanalOptions]
    neighbours: list[str]
    pieces: list[Piece]
    first_owners: Collection[tuple[str, str]] = ()
    """In a save, where `originalFactory` is set: each building's type, with its original owner."""


class Step(NamedTuple):
    """One step in the order of play. Its name tells its kind, unless a property says otherwise."""

    name: str
    player: str | None
    properties: Mapping[str, str]
    is_next_round: bool = False

    def _flag(self, name: str, default: bool) -> bool:
        """The step's property of this name, as true or false."""
        if name not in self.properties:
            return default
        return self.properties[name].lower() == "true"

    @property
    def is_bid(self) -> bool:
        """Whether the step buys or places the units of a bid, before the game begins."""
        return self._flag("bid", default=self.name.endswith(("Bid", "BidPlace")))

    @property
    def is_purchase(self) -> bool:
        return self.name.endswith("Purchase") and not self.is_bid

    @property
    def is_placing(self) -> bool:
        return self.name.endswith("Place") and not self.is_bid

    @property
    def is_non_combat_move(self) -> bool:
        return self._flag("nonCombatMove", default=False) or self.name.endswith("NonCombatMove")

    @property
    def ends_turn(self) -> bool:
        return self.name.endswith("EndTurn")

    @property
    def is_combat_move(self) -> bool:
        """Whether it is the ordinary combat move, and not the extra move of airborne troops."""
        if self.name.endswith("AirborneCombatMove") or "airborneMove" in self.properties:
            return False
        is_named_so = self.name.endswith("CombatMove") and not self.name.endswith("NonCombatMove")
        return self._flag("combatMove", default=is_named_so)


class Game(NamedTuple):
    name: str
    die_sides: int
    properties: Properties
    units: Mapping[str, UnitOptions]
    supports: Sequence[SupportRule]
    technologies: Mapping[str, Technology]
    players: Mapping[str, Nation]
    recipes: Sequence[Recipe]
    relationships: Mapping[frozenset[str], RelationshipOptions]
    territories: Mapping[str, Place]
    effects: Mapping[str, EffectOptions]
    steps: Sequence[Step]
    """From the present one on, and round again."""
    triggers: Sequence[Trigger]
    conditions: Mapping[str, RulesOptions]
    unknown_options: Mapping[str, Sequence[str]] = {}
    """By unit, the options that we have never heard of."""
    turn: Turn | None = None
    notes: Sequence[str] = ()
    alliances: Mapping[str, Collection[str]] = {}

    @property
    def is_save(self) -> bool:
        """Whether the game is in progress, and not a map's starting position."""
        return self.turn is not None
