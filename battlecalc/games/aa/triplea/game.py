"""A TripleA game, in the terms of its XML. A map and a save both fill it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from battlecalc.errors import RulesError
from battlecalc.text import quote

NEUTRAL = "Neutral"
WAR, ALLIED = "war", "allied"


class Settings:
    """An attachment's options, or a game's properties: every value given for each name."""

    def __init__(self, owner: str, options: Iterable[tuple[str, str]] = ()) -> None:
        self.owner = owner
        self.values: dict[str, list[str]] = {}
        for name, value in options:
            self.add(name, value)

    def add(self, name: str, value: str) -> None:
        self.values.setdefault(name, []).append(value)

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def text(self, name: str, default: str = "") -> str:
        return self.values[name][-1].strip() if name in self.values else default

    def flag(self, name: str) -> bool:
        return self.text(name).lower() == "true"

    def number(self, name: str, default: int = 0) -> int:
        return self.whole(name, self.text(name)) if self.text(name) else default

    def whole(self, name: str, text: str) -> int:
        digits = text.strip().lstrip("+-")
        if not (
            digits.isascii()
            and digits.isdigit()
            and len(text) < 12
            and len(text.strip()) - len(digits) < 2
        ):
            raise RulesError(
                f"{quote(self.owner)} has {quote(text)} for {name}, not a whole number"
            )
        return int(text)

    def names(self, name: str) -> list[str]:
        """Repeats extend a list."""
        return [each for value in self.values.get(name, ()) for each in value.split(":") if each]

    def amounts(self, name: str) -> dict[str, int]:
        """Values of the form `amount:type:type`."""
        found: dict[str, int] = {}
        for value in self.values.get(name, ()):
            amount, *types = value.split(":") if ":" in value else ("1", value)
            found |= dict.fromkeys(types, self.whole(name, amount))
        return found


class SupportRule(NamedTuple):
    giver: str
    name: str
    settings: Settings


class Technology(NamedTuple):
    standard: str | None
    """The engine's own technology that it is, if any."""
    abilities: Settings | None
    activates: tuple[str, ...] = ()
    """The supports that a trigger gives to whoever has it."""


class Recipe(NamedTuple):
    unit: str
    quantity: int
    cost: int


class Player(NamedTuple):
    technologies: frozenset[str] = frozenset()
    recipes: Sequence[Recipe] = ()
    dominates_first_round: bool = False
    resists_domination: bool = False


class Rewrite(NamedTuple):
    """A trigger's power to change an option of some units, or who has a support."""

    option: str
    units: tuple[str, ...] = ()
    support: str = ""


class Piece(NamedTuple):
    """Units on the board that are alike. In a save each is by itself, with its own `number`."""

    type: str
    owner: str
    quantity: int = 1
    hits: int = 0
    bombing_damage: int = 0
    landed: bool = False
    carried: bool = False
    absent: bool = False
    """Submerged, or spent in an air battle."""
    number: int = 0


class Territory(NamedTuple):
    water: bool
    owner: str
    production: int
    effects: Sequence[str]
    neighbours: list[str]
    pieces: list[Piece]


FIGHT, RAID, UNDEFENDED, AIR_BATTLE = "fight", "raid", "undefended", "air battle"


class Pending(NamedTuple):
    site: str
    kind: str
    attacker: str
    defender: str
    attackers: Sequence[Piece]
    defenders: Sequence[Piece]
    begun: bool = False
    bombarding: Sequence[Piece] = ()
    came_from: Mapping[str, Sequence[Piece]] = {}
    targets: Sequence[tuple[Piece, Sequence[Piece]]] = ()
    """A raid's targets, each with its bombers."""
    waits_on: Sequence[tuple[str, str]] = ()
    """The site and kind of each battle that must be fought first."""


class Turn(NamedTuple):
    """Where a save stands."""

    player: str | None
    step: str
    round: int
    battles: Sequence[Pending]
    may_scramble: bool
    ships_chosen: bool
    """Whether the ships that bombard are already with their battles."""
    no_bombardment: frozenset[str]


class Game(NamedTuple):
    name: str
    die_sides: int
    properties: Settings
    units: Mapping[str, Settings]
    supports: Sequence[SupportRule]
    technologies: Mapping[str, Technology]
    players: Mapping[str, Player]
    recipes: Sequence[Recipe]
    stances: Mapping[frozenset[str], str]
    territories: Mapping[str, Territory]
    effects: Mapping[str, Settings]
    rewrites: Sequence[Rewrite] = ()
    turn: Turn | None = None
    notes: Sequence[str] = ()

    def stance(self, one: str, other: str) -> str:
        return ALLIED if one == other else self.stances.get(frozenset((one, other)), WAR)
