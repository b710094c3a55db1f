"""One side of one battle: its units, with their rules and their order of loss.

`Troops` are units with counts, in order. An `Army` is the counts alone, by the units' names. A part
of a force is a smaller force out of its units, such as a search might send.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.rulesets.model import (
    AIR,
    BOTH,
    ENEMIES,
    LAND,
    SEA,
    Rules,
    Support,
    Unit,
    role_of,
)
from battlecalc.games.common.armies import totals
from battlecalc.result import Move
from battlecalc.story import Army
from battlecalc.text import quote

NOBODY: Army = {}


class Journey(Protocol):
    """How a force gets to its battle across a board."""

    player: str
    has_rivals: bool
    """Whether another force could have been all-in instead, as with other loads."""

    def trips_for(self, force: Force) -> Sequence[object] | None:
        """The trips that bring just this part of the force. None if it cannot go by itself."""

    def moves(self, force: Force, first_transport: int) -> list[Move]:
        """The moves that bring this part, with transports numbered from `first_transport`."""


class CounterFinder(Protocol):
    """The enemies' all-in counter-attacks, which depend on the position that an attack leaves."""

    def __call__(self, attack: Force) -> list[Force]:
        """The force of each enemy that could counter-attack, in the order of their turns."""

    def notes(self, attack: Force) -> list[Note]:
        """The notes on what the counters to this attack take for granted, such as a sea battle."""

    def differ_for_a_part(self, attack: Force) -> bool:
        """Whether sending only a part of this attack could change the enemies' counters."""

    def is_only_way(self, attack: Force) -> bool:
        """Whether this part's counters are certain, as neither side has a choice of who goes."""


class Force(NamedTuple):
    """One player's units in one battle, under the rules as that player's technology has them."""

    rules: Rules
    troops: Troops
    order: OrderOfLoss
    landed: Army = NOBODY
    scrambled: Army = NOBODY
    journey: Journey | None = None
    keep_land: int = 0
    """The number of land units that an attacker loses only after its aircraft."""
    if_it_pays: bool = False
    """Whether it attacks only when that pays its side, and then in the way that pays best."""
    in_progress: bool = False
    """Whether it is an attack whose first round is over."""

    def units(self) -> list[Unit]:
        return [unit for unit, _ in self.troops]

    def army(self, test: Callable[[Unit], object] = bool) -> dict[str, int]:
        """The counts, by name, of the units that meet the test. By default all do."""
        return totals([(unit.name, count) for unit, count in self.troops if test(unit)])

    def has(self, domain: str) -> bool:
        return any(unit.domain == domain for unit, _ in self.troops)

    @property
    def has_surface_ship(self) -> bool:
        return any(unit.is_surface_ship for unit in self.units())

    @property
    def could_keep_land(self) -> bool:
        """Whether it has aircraft to lose in place of the last land unit, which takes the land."""
        return self.has(LAND) and self.has(AIR)

    @property
    def is_all_in(self) -> bool:
        """Whether it is an all-in force from a board, or a part of one. Only those have moves."""
        return self.journey is not None

    def without_board(self) -> Force:
        """The same units, without the moves that bring them across a board."""
        return self._replace(journey=None)

    def part(self, army: Army) -> Force:
        """The force cut down to this army's counts.

        Of units with one name, those that are listed first are kept, and those that came by sea.
        """
        still_wanted = dict(army)
        troops = []
        for unit, count in self.troops:
            kept = min(count, still_wanted.get(unit.name, 0))
            if kept:
                still_wanted[unit.name] -= kept
                troops.append((unit, kept))
        landed = {}
        for name, count in self.landed.items():
            kept = min(count, army.get(name, 0))
            if kept:
                landed[name] = kept
        return self._replace(troops=troops, landed=landed)

    def with_heirs(self) -> Force:
        """The force with each unit also listed as its heirs: the types that hits turn it into.

        On some maps a hit makes a `heavy tank` a `tank`, so 2 heavy tanks are listed with 2 tanks
        too. The result is every unit that could appear in the battle, and no force to fight with.
        """
        if not any(unit.becomes for unit, _ in self.troops):
            return self
        troops = []
        for unit, count in self.troops:
            troops.append((unit, count))
            troops += [(heir, count) for heir in self.rules.heirs(unit)]
        return self._replace(troops=troops)

    def hindering(self, enemy: Force, attacking: bool, at_sea: bool) -> Troops:
        """The units whose support changes this enemy's dice, as some maps allow, with counts.

        Units of one type that give the same support, such as damaged and whole, count together.
        """
        by_kind: dict[tuple[str, tuple[Support, ...]], tuple[Unit, int]] = {}
        for unit, count in self.on_the_field(at_sea):
            if unit.supports and _hinders(unit, enemy, attacking):
                kind = unit.key, unit.supports
                if kind in by_kind:
                    _, earlier_count = by_kind[kind]
                    count += earlier_count
                by_kind[kind] = unit, count
        return list(by_kind.values())

    def on_the_field(self, at_sea: bool) -> Troops:
        """The units in the battle itself. In a landing, the ships stay off the coast."""
        if at_sea or self.rules.switches.one_battlefield:
            return self.troops
        return [(unit, count) for unit, count in self.troops if unit.domain != SEA]

    def at_risk(self, at_sea: bool, attacking: bool) -> Troops:
        """The units that can be lost."""
        in_battle = self.on_the_field(at_sea)
        return [(unit, count) for unit, count in in_battle if unit.can_be_lost(attacking)]

    def bombarding(self) -> list[Unit]:
        """The ships that bombard, the best first. They fire once, as a landing begins."""
        if self.in_progress or not self.landed:
            return []
        ships = []
        for unit, count in self.troops:
            if unit.bombard:
                ships += [unit] * count
        ships.sort(key=lambda ship: ship.bombard, reverse=True)
        if self.rules.switches.bombard_needs_a_landed_unit:
            troops_landed = sum(self.landed.values())
            return ships[:troops_landed]
        return ships

    def refuse(self, option: str, test: Callable[[Unit], object], why: str) -> None:
        """Raise an error about the first unit that meets the test, if any does."""
        for unit in self.units():
            if test(unit):
                raise ImpossibleBattleError.about(option, f"{quote(unit.name)} {why}.")


def _hinders(unit: Unit, enemy: Force, attacking: bool) -> bool:
    """Whether the unit, in this role, has a support that acts on one of the enemy's units."""
    for support in unit.supports:
        acts_on_enemies = support.side == ENEMIES
        acts_in_this_role = support.role in (BOTH, role_of(attacking))
        if not (acts_on_enemies and acts_in_this_role):
            continue
        if any(enemy_unit.key in support.to for enemy_unit in enemy.units()):
            return True
    return False


Weigh: TypeAlias = Callable[[Force, Force, bool], tuple[float, float]]
"""`weigh(attack, defence, at_sea)` gives the attack's chance, and its merit for the goal."""


def size(troops: Iterable[tuple[Unit, int]]) -> int:
    """The number of units."""
    return sum([count for _, count in troops])
