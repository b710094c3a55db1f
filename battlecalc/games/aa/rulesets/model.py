"""A rule set: units with abilities, and switches. `docs/house-rules.md` explains every field."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

LAND, AIR, SEA = "land", "air", "sea"


class Unit(NamedTuple):
    key: str
    domain: str
    cost: int
    attack: int
    defence: int
    hit_points: int = 1
    shown_as: str = ""
    names: tuple[str, ...] = ()
    attack_dice: int = 1
    best_die: bool = False
    gives: Mapping[str, int] = {}
    takes: tuple[str, ...] = ()
    landing_bonus: int = 0
    anti_air: int = 0
    bombard: int = 0
    submarine: bool = False
    destroyer: bool = False
    transport: bool = False
    defenceless: bool = False
    deck: int = 0
    needs_deck: bool = False
    raids: bool = False
    raid_bonus: int = 0
    raids_up_to: int = 0
    air_battle: int = 0
    damaged: bool = False
    """True of the twin that stands for a two-hit unit after its first hit."""

    @property
    def name(self) -> str:
        return (self.shown_as or self.key) + "d" * self.damaged

    @property
    def lost_last(self) -> bool:
        return self.transport and self.defenceless


class Switches(NamedTuple):
    die_sides: int = 6
    one_battlefield: bool = False
    default_order: str = "usual"
    aa_shots_per_gun: int = 0
    aa_aimed: bool = False
    bombard_needs_a_landed_unit: bool = False
    bombarded_fire_back: bool = True
    surprise_strike: str = "none"
    destroyers: str = "cancel"
    air_needs_destroyer: bool = False
    subs_leave: str = "never"
    landing_retreat: str = "overland"
    repairs: bool = True
    raids: str = "none"
    raid_cap: str = "total"


class Rules(NamedTuple):
    name: str
    title: str
    switches: Switches
    units: Mapping[str, Unit]
    orders: Mapping[str, tuple[str, ...]]
    tech: Mapping[str, Mapping[str, Mapping[str, Any]]]
    """For each technology, the fields that it changes in each unit."""

    def all_units(self) -> dict[str, Unit]:
        """The units by key, with the damaged twins."""
        units = dict(self.units)
        for key, unit in self.units.items():
            if unit.hit_points > 1:
                units[f"{key}d"] = unit._replace(damaged=True)
        return units

    def by_name(self) -> dict[str, Unit]:
        return {unit.name: unit for unit in self.all_units().values()}

    def cost(self, army: Iterable[tuple[str, int]]) -> int:
        """Damage costs nothing."""
        costs = {unit.name: unit.cost for unit in self.units.values()}
        return sum([costs.get(name, costs.get(name[:-1], 0)) * count for name, count in army])
