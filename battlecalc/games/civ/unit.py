"""A unit about to fight: its type, its promotions and its condition."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from battlecalc.games.common.data import table

Traits: TypeAlias = Mapping[str, Any]
"""One entry of the unit table or of the promotion table."""

FULL_HEALTH = 100
UNNAMED = "unit"


def unit_types() -> Mapping[str, Traits]:
    return table(__file__, "units")


def promotions() -> Mapping[str, Traits]:
    return table(__file__, "promotions")


def world() -> Mapping[str, Any]:
    return table(__file__, "world")


class Unit(NamedTuple):
    """One unit, as the player described it.

    `traits` is its type's entry in the unit table. A *bare strength* is a unit typed as a number,
    such as `5.5`, and has no traits. `words` holds the figures typed as `word=N`, and flags such as
    `immune`. It has `at_full_health` if a wounded unit was typed as in `4.5/6`, which says that
    `strength` is the unwounded one.
    """

    name: str
    strength: Fraction
    traits: Traits
    promotions: tuple[str, ...]
    words: Mapping[str, int]
    withdraw: Fraction | None = None

    def identity(self) -> Hashable:
        """A key that is equal for identical units. A unit holds dicts, so it cannot be a key."""
        words = frozenset(self.words.items())
        return self.name, self.strength, frozenset(self.promotions), words, self.withdraw

    def tie_break(self) -> tuple[bool, float, int, int, int]:
        """Of defenders with one score, the game picks the highest by this."""
        type_number = list(unit_types()).index(self.name) if self.traits else -1
        level, experience = len(self.promotions), self.words.get("xp", 0)
        return not self.total("great_general"), float(self.strength), type_number, level, experience

    def sources(self) -> list[Traits]:
        """Everything that can give the unit a bonus."""
        return [self.traits, *(promotions()[name] for name in self.promotions)]

    def total(self, trait: str) -> int:
        """The sum of a trait over the unit's type and its promotions."""
        return sum([source.get(trait, 0) for source in self.sources()])

    @property
    def title(self) -> str:
        return str(self.traits.get("name") or f"strength {float(self.strength):.10g}")

    @property
    def unit_class(self) -> str:
        return str(self.traits.get("unit_class", self.name))

    @property
    def hp(self) -> int:
        return self.words.get("hp", FULL_HEALTH)

    @property
    def shows_its_wounds(self) -> bool:
        """Whether it is a bare strength, which may be the displayed one that wounds reduce."""
        return not self.traits and "at_full_health" not in self.words

    @property
    def strikes(self) -> int:
        """The first strikes that it is sure of."""
        return self.words.get("strikes", self.total("first_strikes"))

    @property
    def chances(self) -> int:
        """Its first strike chances: it draws from 0 to this many more first strikes."""
        return self.words.get("chances", self.total("first_strike_chances"))

    @property
    def immune(self) -> bool:
        return "immune" in self.words or bool(self.total("first_strike_immune"))

    @property
    def barbarian(self) -> bool:
        return "barbarian" in self.words or "animal" in self.traits

    @property
    def can_fortify(self) -> bool:
        return self.traits.get("domain") != "sea" and "no_defensive_bonus" not in self.traits

    @property
    def fortify_percent(self) -> int:
        """What its turns of fortifying are worth, to a unit that can fortify."""
        turns = min(self.words.get("fortify", 0), world()["fortify_turns"])
        return int(turns * world()["fortify_per_turn"])

    def fortified(self) -> Unit:
        """The unit fully fortified, unless it cannot be or was typed with its own `fortify`."""
        if not self.can_fortify or "fortify" in self.words:
            return self
        return self._replace(words={**self.words, "fortify": world()["fortify_turns"]})

    @property
    def withdrawal(self) -> Fraction:
        """Its chance of withdrawing, in percent: as typed, or else from its type and promotions."""
        return Fraction(self.total("withdrawal")) if self.withdraw is None else self.withdraw

    @property
    def floor(self) -> int:
        """The health below which its attacks cannot push a defender."""
        limit: int = self.words.get("limit", self.traits.get("combat_limit", FULL_HEALTH))
        return FULL_HEALTH - limit


def distinct(units: Iterable[Unit]) -> list[Unit]:
    """Each different unit once, in the order of first mention."""
    return list({unit.identity(): unit for unit in units}.values())
