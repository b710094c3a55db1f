"""A rule set: units with abilities, and switches. `docs/house-rules.md` explains every field."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

LAND, AIR, SEA = "land", "air", "sea"
ATTACK, DEFENCE, BOTH = "attack", "defence", "both"
FRIENDS, ENEMIES = "friends", "enemies"

NOT_SET = -1
"""A unit has no figure of its own for raids here, so its usual figure is used."""

Fields = Mapping[str, Any]
"""Values for some of a record's fields, by name. Each has the type that the record gives it."""


def role_of(attacking: bool) -> str:
    return ATTACK if attacking else DEFENCE


def _with_hits(damaged_name: str, hits: int) -> str:
    """A damaged unit's name, which has its hits after it if there are several: `bbd`, `bbd-2`."""
    return damaged_name if hits == 1 else f"{damaged_name}-{hits}"


class Support(NamedTuple):
    """A bonus that each unit of one type gives to a number of other units."""

    to: tuple[str, ...]
    role: str = ATTACK
    bonus: int = 1
    raises: str = "value"
    units: int = 1
    type: str = ""
    stacks: int = 1
    side: str = FRIENDS


class Change(NamedTuple):
    """What a unit turns into once it has taken exactly so many hits."""

    into: str
    damage: int = 1
    keeps_damage: bool = False


class Terrain(NamedTuple):
    """What it adds to the value of each unit."""

    attack: Mapping[str, int] = {}
    defence: Mapping[str, int] = {}


class Unit(NamedTuple):
    key: str
    domain: str
    cost: int
    attack: int
    defence: int
    hit_points: int = 1
    shown_as: str = ""
    damaged_as: str = ""
    names: tuple[str, ...] = ()

    # Dice and support.
    attack_dice: int = 1
    defence_dice: int = 1
    best_die: bool = False
    gives: Mapping[str, int] = {}
    takes: tuple[str, ...] = ()
    supports: tuple[Support, ...] = ()
    landing_bonus: int = 0

    # AA fire and air battles, before the first round.
    anti_air: int = 0
    aa_shots: int = 0
    aa_die_sides: int = 0
    aa_targets: tuple[str, ...] = ()
    aa_any_target: bool = False
    aa_attack: int = 0
    aa_attack_die_sides: int = 0
    aa_type: str = "AA"
    aa_rounds: int = 1
    aa_overstacks: bool = False
    aa_damages: bool = False
    aa_silenced_by: tuple[str, ...] = ()
    dogfights: bool = False
    dogfight_attack: int = 0
    dogfight_defence: int = 0

    # Ships, and units with special ways to hit or die.
    bombard: int = 0
    bombard_dice: int = 1
    submarine: bool = False
    first_strike: bool = False
    first_strike_in_defence: bool = True
    evades: bool = False
    cannot_hit: tuple[str, ...] = ()
    hidden_from: tuple[str, ...] = ()
    destroyer: bool = False
    suicide: str = "never"
    dies_on_hit: bool = False
    becomes: tuple[Change, ...] = ()
    kamikaze_target: bool = False
    transport: bool = False
    defenceless: bool = False
    needs_escort: bool = False
    deck: int = 0
    damaged_deck: bool = False
    needs_deck: bool = False
    deck_space: int = 1

    # Raids.
    raids: bool = False
    raid_bonus: int = 0
    raid_die_sides: int = 0
    raids_up_to: int = 0
    bombs: tuple[str, ...] = ()
    can_be_bombed: bool = False
    raid_flak: int = NOT_SET
    flak_targets: tuple[str, ...] = ()
    flak_shots: int = 0
    air_battle: int = 0
    intercepts_at: int = NOT_SET

    # Orders of loss and purchases.
    speed: int = 0
    for_sale: bool = True
    also_costs: tuple[str, ...] = ()
    holds: int = 2
    bulk: int = 1

    damage: int = 0
    """The hits that it has taken. Each amount of damage has a twin of the healthy unit."""

    @property
    def name(self) -> str:
        """The name in reports: `bb` when healthy, `bbd` after a hit, `bbd-2` after two.

        The rules may give other names, in `shown_as` and `damaged_as`.
        """
        healthy = self.shown_as or self.key
        if not self.damage:
            return healthy
        return _with_hits(self.damaged_as or f"{healthy}d", self.damage)

    @property
    def spare_hits(self) -> int:
        """The hits that it can still take and live."""
        return max(0, self.hit_points - 1 - self.damage)

    @property
    def must_be_lost_last(self) -> bool:
        """Whether it may be a casualty only when all else is gone, as a modern transport may."""
        return self.needs_escort or (self.transport and self.defenceless)

    @property
    def submerges(self) -> bool:
        return self.submarine or self.evades

    @property
    def is_surface_ship(self) -> bool:
        """Whether it is a ship that can be hit and cannot dive."""
        return self.domain == SEA and self.hit_points > 0 and not self.submerges

    @property
    def flak(self) -> int:
        """The value of its AA dice in a raid."""
        return self.anti_air if self.raid_flak == NOT_SET else self.raid_flak

    @property
    def intercepts(self) -> int:
        """The value at which it fires on raiding aircraft. With 0 it does not intercept them."""
        if self.intercepts_at != NOT_SET:
            return self.intercepts_at
        if self.raids:
            return 0  # A bomber's value in an air battle is only for its own raids.
        return self.air_battle

    def may_bomb(self, target: "Unit") -> bool:
        """Whether it may raid this target. An empty `bombs` allows every target."""
        return self.raids and (not self.bombs or target.key in self.bombs)

    def aa_value(self, attacking: bool) -> int:
        """The value at which its AA dice hit in this role, or 0 if it has none."""
        return self.aa_attack if attacking else self.anti_air

    def aims_at(self, target: "Unit") -> bool:
        """Whether its AA fire may fall on the target. An empty `aa_targets` rules nothing out."""
        if self.aa_targets and target.key not in self.aa_targets:
            return False
        return self.aa_any_target or target.domain == AIR

    def strikes_first(self, attacking: bool) -> bool:
        """Whether it has a surprise strike in this role."""
        has_first_strike = self.submarine or self.first_strike
        return has_first_strike and (attacking or self.first_strike_in_defence)

    def with_damage(self, damage: int) -> "Unit":
        return self if damage == self.damage else self._replace(damage=damage)

    def is_suicidal(self, attacking: bool) -> bool:
        """Whether it is spent once it has fired, in this role."""
        return self.suicide in (BOTH, role_of(attacking))

    def can_be_lost(self, attacking: bool) -> bool:
        """Whether a battle can destroy it. Without hit points, only its own firing can."""
        return self.hit_points > 0 or self.is_suicidal(attacking)

    def value(self, attacking: bool) -> int:
        return self.attack if attacking else self.defence

    def dice(self, attacking: bool) -> int:
        return self.attack_dice if attacking else self.defence_dice


class Switches(NamedTuple):
    die_sides: int = 6
    low_luck: str = "none"
    land_rounds: int = 0
    sea_rounds: int = 0
    one_battlefield: bool = False
    checks_placement: bool = True
    default_order: str = "usual"
    usual_order: str = "by-table"
    restricted_hits: str = "pooled"
    support_goes_to: str = "first-lost"
    aa_shots_per_gun: int = 0
    aa_aimed: bool = False
    aa_aims_at: str = "first-lost"
    guns_fire_first: bool = False
    bombard_needs_a_landed_unit: bool = False
    bombarded_fire_back: bool = True
    surprise_strike: str = "none"
    destroyers: str = "cancel"
    air_needs_destroyer: bool = False
    subs_leave: str = "never"
    subs_dive_from_aircraft: bool = False
    landing_retreat: str = "overland"
    repairs: bool = True
    raids: str = "none"
    raid_cap: str = "total"
    air_battle_dice: str = "one"
    bomber_cap: int = 0
    air_battle_rounds: int = 1
    bombardment_is_supported: bool = False
    any_die_sinks_the_defenceless: bool = False
    defence_cap: int = 0
    kamikaze: int = 0


class Caveat(NamedTuple):
    """A doubt about a unit's figures, and the battles that it would touch."""

    unit: str
    note: str
    """It has {} where it lists the units."""
    role: str = BOTH
    against: frozenset[str] | None = None
    beside: frozenset[str] | None = None
    """It matters only against one of these units, and only beside one of these."""
    in_raid: bool = False
    terrain: str | None = None
    place: str | None = None


class Rules(NamedTuple):
    name: str
    title: str
    switches: Switches
    units: Mapping[str, Unit]
    orders: Mapping[str, tuple[str, ...]]
    tech: Mapping[str, Mapping[str, Fields]]
    """For each technology, the fields that it changes in each unit."""
    caveats: tuple[Caveat, ...] = ()
    players: tuple[str, ...] = ()
    terrains: Mapping[str, Terrain] = {}
    terrain: tuple[str, ...] = ()
    """Those that this battle is fought on."""

    def terrain_bonus(self, unit: Unit, attacking: bool) -> int:
        """What this battle's terrain adds to the unit's value."""
        bonus = 0
        for name in self.terrain:
            terrain = self.terrains.get(name, Terrain())
            bonuses = terrain.attack if attacking else terrain.defence
            bonus += bonuses.get(unit.key, 0)
        return bonus

    def heirs(self, unit: Unit) -> list[Unit]:
        """Every unit that damage can turn this one into, directly or by way of others."""
        family = [unit]
        for member in family:  # The list grows as it is read.
            for change in member.becomes:
                heir = self.changed(change)
                if heir not in family:
                    family.append(heir)
        return family[1:]  # The first is the unit itself.

    def changed(self, change: Change) -> Unit:
        """The unit that this change makes: healthy, or with the hits that caused the change."""
        heir = self.units[change.into]
        if not change.keeps_damage:
            return heir.with_damage(0)
        survivable_damage = min(change.damage, heir.spare_hits)
        return heir.with_damage(survivable_damage)

    def all_units(self) -> dict[str, Unit]:
        """The units by key, with a copy of each for every number of hits that it can survive."""
        units = dict(self.units)
        for key, unit in self.units.items():
            for damage in range(1, unit.hit_points):
                # A damaged `bb` has the key `bbd`, unless the rules name it `damaged battleship`.
                stem = unit.damaged_as.lower() or f"{key}d"
                units.setdefault(_with_hits(stem, damage), unit.with_damage(damage))
        return units

    def by_name(self) -> dict[str, Unit]:
        """Every unit, healthy or damaged, by its name in reports."""
        return {unit.name: unit for unit in self.all_units().values()}

    def prices(self) -> "Prices":
        return Prices({name: unit.cost for name, unit in self.by_name().items()})


class Prices(dict[str, int]):
    """Each unit's cost, by name. Damage costs nothing."""

    def of(self, army: Iterable[tuple[str, int]]) -> int:
        """The total cost of an army, given as names with their counts."""
        cost = 0
        for name, count in army:
            cost += self[name] * count
        return cost
