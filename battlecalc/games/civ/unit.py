"""A unit about to fight: its type, its promotions and its condition.

A *bare strength* is a unit typed as a number, such as `5.5`, and has no type. A *trait* is one key
of an entry in `units.toml` or `promotions.toml`, such as `first_strikes` or `city_attack`.
"""

from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple, TypeAlias

from battlecalc.games.common.data import table

Traits: TypeAlias = Mapping[str, Any]
"""One entry of `units.toml` or of `promotions.toml`, as TOML gives it."""

FULL_HEALTH = 100
BARE_STRENGTH_NAME = "unit"
"""The name under which a result counts bare strengths."""


def unit_types() -> Mapping[str, Traits]:
    return table(__file__, "units")


def promotions() -> Mapping[str, Traits]:
    return table(__file__, "promotions")


def world() -> Mapping[str, Any]:
    """Return `world.toml`, which has the terrain, the difficulty levels and other fixed figures."""
    return table(__file__, "world")


def promotion_and_lower_ranks(promotion: str) -> list[str]:
    """Return the ranks up to this one, lowest first: `drill2` gives `drill1` and `drill2`."""
    if not has_rank(promotion):
        return [promotion]
    stem, top_rank = promotion[:-1], int(promotion[-1])
    return [f"{stem}{rank}" for rank in range(1, top_rank + 1)]


def has_rank(promotion: str) -> bool:
    """Return whether the promotion is one of a numbered line, as `drill2` is and `shock` is not."""
    return promotion[-1].isdigit()


class CivUnit(NamedTuple):
    """One unit, as the player described it."""

    name: str
    strength: Fraction
    traits: Traits
    """Its type's entry in `units.toml`. It is empty for a bare strength."""
    promotions: tuple[str, ...]
    figures: Mapping[str, int]
    """The figures that were typed, such as `hp=60`. They override the type's and promotions'."""
    flags: frozenset[str]
    """Which of the words `immune`, `barbarian` and `bombard` were typed."""
    typed_withdrawal: Fraction | None
    """The percentage typed as `withdraw=`. It is not among `figures`, as it need not be whole."""
    typed_out_of_full: bool
    """Whether it is wounded and was typed as in `4.5/6`. Its `strength` is then the full 6."""

    def identity(self) -> Hashable:
        """Return a key that is equal for identical units. A unit itself cannot be hashed."""
        return (
            self.name,
            self.strength,
            frozenset(self.promotions),
            frozenset(self.figures.items()),
            self.flags,
            self.typed_withdrawal,
            self.typed_out_of_full,
        )

    def type_and_promotions(self) -> list[Traits]:
        """Return the traits of its type and of each promotion: all that can give it a bonus."""
        known = promotions()
        return [self.traits, *(known[name] for name in self.promotions)]

    def trait_total(self, trait: str) -> int:
        """Return the sum of a trait over the unit's type and its promotions. True counts as 1."""
        return sum([traits.get(trait, 0) for traits in self.type_and_promotions()])

    def with_figure(self, key: str, value: int) -> "CivUnit":
        """Return the unit as if it had been typed with `key=value`."""
        return self._replace(figures={**self.figures, key: value})

    def fully_fortified(self) -> "CivUnit":
        """Return the unit fully fortified, unless it cannot be or was typed with `fortify=`."""
        if not self.can_fortify or "fortify" in self.figures:
            return self
        return self.with_figure("fortify", world()["fortify_turns"])

    # What it is.

    @property
    def is_bare_strength(self) -> bool:
        return not self.traits

    @property
    def title(self) -> str:
        """Its name in a report, such as "Horse Archer" or "strength 5.5"."""
        if self.is_bare_strength:
            return f"strength {float(self.strength):.10g}"
        return str(self.traits["name"])

    @property
    def unit_class(self) -> str:
        """The type that bonuses treat it as: the standard unit, for a civilisation's unique one."""
        return str(self.traits.get("unit_class", self.name))

    @property
    def combat_class(self) -> str | None:
        """Its class, such as "melee" or "siege". Animals and bare strengths have none."""
        return self.traits.get("combat_class")

    @property
    def domain(self) -> str | None:
        """Where it moves: "land" or "sea", or None for a bare strength, which may be either."""
        return self.traits.get("domain")

    @property
    def is_animal(self) -> bool:
        return "animal" in self.traits

    @property
    def is_barbarian(self) -> bool:
        return "barbarian" in self.flags or self.is_animal

    @property
    def free_promotions(self) -> Iterable[str]:
        """The promotions that every unit of its type starts with."""
        free: Iterable[str] = self.traits.get("free_promotions", ())
        return free

    # Its condition.

    @property
    def hp(self) -> int:
        return self.figures.get("hp", FULL_HEALTH)

    @property
    def experience(self) -> int:
        return self.figures.get("xp", 0)

    @property
    def strength_may_include_wounds(self) -> bool:
        """Whether its strength may be the one that the game displays, which wounds have reduced.

        That is so of `4.5 hp=75`, but not of `4.5/6` or of a unit typed by name.
        """
        return self.is_bare_strength and not self.typed_out_of_full

    @property
    def can_fortify(self) -> bool:
        return self.domain != "sea" and "no_defensive_bonus" not in self.traits

    @property
    def fortify_percent(self) -> int:
        """The defence bonus for the turns that it has been fortified. See also `can_fortify`."""
        turns = min(self.figures.get("fortify", 0), world()["fortify_turns"])
        return int(turns * world()["fortify_per_turn"])

    # How it fights.

    @property
    def bombards(self) -> bool:
        """Whether it was told to bombard the city instead of attacking."""
        return "bombard" in self.flags

    @property
    def first_strikes(self) -> int:
        """The first strikes that it is sure of."""
        return self.figures.get("strikes", self.trait_total("first_strikes"))

    @property
    def first_strike_chances(self) -> int:
        """The most extra first strikes that it can get. Each duel draws from 0 to this many."""
        return self.figures.get("chances", self.trait_total("first_strike_chances"))

    @property
    def immune_to_first_strikes(self) -> bool:
        return "immune" in self.flags or self.trait_total("first_strike_immune") > 0

    @property
    def withdrawal_percent(self) -> Fraction:
        """Its chance of withdrawing: as typed, or else from its type and promotions."""
        if self.typed_withdrawal is not None:
            return self.typed_withdrawal
        return Fraction(self.trait_total("withdrawal"))

    @property
    def stops_at_hp(self) -> int:
        """The health below which its attacks cannot push a defender. It is 0 if it can kill.

        A catapult has a siege limit of 75% damage, so it stops at 25 hp.
        """
        limit_of_type: int = self.traits.get("combat_limit", FULL_HEALTH)
        return FULL_HEALTH - self.figures.get("limit", limit_of_type)

    @property
    def has_siege_limit(self) -> bool:
        return self.stops_at_hp > 0


def distinct_units(units: Iterable[CivUnit]) -> list[CivUnit]:
    """Return each different unit once, in the order of first mention."""
    by_identity = {unit.identity(): unit for unit in units}
    return list(by_identity.values())
