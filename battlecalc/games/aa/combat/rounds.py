"""What happens between rounds: defenceless units, stalemate, retreat and submerging."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from operator import sub
from typing import NamedTuple

from battlecalc.core.chain import STOPPED, End
from battlecalc.core.firefight import Armies
from battlecalc.games.aa.armies.order import Slot
from battlecalc.games.aa.combat.dice import AIR_HIT, SUB_HIT
from battlecalc.games.aa.combat.side import Conduct, Fighter, Remnant, plus
from battlecalc.games.aa.rulesets.model import AIR, LAND, Switches, Unit

RETREAT, STALEMATE = "retreat", "stalemate"

# Kinds of target, as bits.
SUBMARINE, AIRCRAFT, SURFACE = 1, 2, 4


class Orders(NamedTuple):
    """When a side leaves the battle."""

    submerge: bool = False
    may_retreat: bool = False
    retreat_at: int = 0
    stop_below: int = 0
    """The battle is stopped once fewer than this are alive."""


class Standing(NamedTuple):
    """All about a force that decides whether another round is fought."""

    armed: int
    defenceless: int
    reach: int
    """These three are sets of kinds of target: what it has, and what it can hit."""
    destroyer: bool
    fresh: bool
    would_submerge: bool
    would_retreat: bool
    stops: bool


def free_to_go(slots: Sequence[Slot], switches: Switches) -> list[int]:
    """The slots whose units may retreat: all of them, unless some came by sea."""
    rule = switches.landing_retreat if any(slot.landed for slot in slots) else "overland"
    return [
        place
        for place, slot in enumerate(slots)
        if (rule == "overland" and not slot.landed)
        or (rule == "aircraft" and slot.unit.domain != LAND)
    ]


class Side(Fighter):
    def __init__(self, slots: Sequence[Slot], conduct: Conduct, orders: Orders) -> None:
        super().__init__(slots, conduct)
        self.orders = orders
        self.free_to_go = free_to_go(slots, conduct.switches)
        self._standings: dict[Remnant, Standing] = {}

    def standing(self, army: Remnant) -> Standing:
        standing = self._standings.get(army)
        if standing is None:
            standing = self._standings[army] = self._standing(army)
        return standing

    def _standing(self, army: Remnant) -> Standing:
        counts, orders = army.fighting, self.orders
        armed = defenceless = 0
        for place, unit in self.bodies:
            if counts[place] and unit.defenceless:
                defenceless |= _kind(unit)
            elif counts[place]:
                armed |= _kind(unit)
        subs, air, others = self.arms(counts)
        reach = (
            SUBMARINE * bool(subs or others or (air and self.air_hits_subs(army)))
            | AIRCRAFT * bool(air or others)
            | SURFACE * bool(subs or air or others)
        )
        size = self.size(counts)
        return Standing(
            armed,
            defenceless,
            reach,
            self.has_destroyer(army),
            army.fresh,
            orders.submerge and bool((armed | defenceless) & SUBMARINE),
            size <= orders.retreat_at and bool(self.only(counts, self.free_to_go)),
            size + self.size(army.gone) < orders.stop_below,
        )

    def without(self, army: Remnant, places: Iterable[int]) -> Remnant:
        """The force once the units in these slots have left the battle alive."""
        leaving = self.only(army.fighting, places)
        if not leaving:
            return army
        return Remnant(tuple(map(sub, army.fighting, leaving)), plus(army.gone, leaving))

    def submerged(self, army: Remnant) -> Remnant:
        """Submarines leave after the moment for retreat, so the next round is due."""
        return self.without(army, self.subs)._replace(fresh=True)

    def exits(self, army: Remnant) -> Iterable[Remnant]:
        if self.orders.submerge and self.only(army.fighting, self.subs):
            yield self.submerged(army)
        if self.orders.may_retreat and any((rest := self.without(army, self.free_to_go)).fighting):
            yield rest


def _kind(unit: Unit) -> int:
    return SUBMARINE if unit.submarine else AIRCRAFT if unit.domain == AIR else SURFACE


class Rounds:
    def __init__(self, attacker: Side, defender: Side) -> None:
        self.attacker, self.defender = attacker, defender
        self.phases = attacker.conduct.phases
        self.switches = attacker.conduct.switches
        for side, enemy in ((attacker, defender), (defender, attacker)):
            side.special_hits = (SUB_HIT,) * bool(enemy.subs and side.air)
            if enemy.air and side.subs and self.switches.air_needs_destroyer:
                side.special_hits += (AIR_HIT,)

    def settle(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        ours, theirs = self.attacker.standing(attacker), self.defender.standing(defender)
        diving = (
            ours.would_submerge and not theirs.destroyer,
            theirs.would_submerge and not ours.destroyer,
        )
        if not (ours.fresh or theirs.fresh):
            if end := self._end_of_round(attacker, defender):
                return end
            if ours.would_retreat and (left := self.retreat(attacker, defender)):
                return left
        elif not any(diving) or self.switches.subs_leave != "round-start":
            return self._end(attacker, defender) or (attacker, defender)
        return (
            self.attacker.submerged(attacker) if diving[0] else attacker,
            self.defender.submerged(defender) if diving[1] else defender,
        )

    def retreat(self, attacker: Remnant, defender: Remnant) -> Armies | End | None:
        if attacker.fresh or defender.fresh:
            return None
        if end := self._end_of_round(attacker, defender):
            return end
        rest = self.attacker.without(attacker, self.attacker.free_to_go)
        if not any(rest.fighting):
            return End(attacker, defender, RETREAT)
        return None if rest == attacker else (rest, defender)

    def _end_of_round(self, attacker: Remnant, defender: Remnant) -> End | None:
        """The end, if the battle is over or is stopped before anyone can retreat."""
        if end := self._end(attacker, defender):
            return end
        stops = self.attacker.standing(attacker).stops or self.defender.standing(defender).stops
        return End(attacker, defender, STOPPED) if stops else None

    def _end(self, attacker: Remnant, defender: Remnant) -> End | None:
        """The end, if no dice are left to throw once defenceless defenders have been removed."""
        ours, theirs = self.attacker.standing(attacker), self.defender.standing(defender)
        if not (ours.armed | ours.defenceless and theirs.armed | theirs.defenceless):
            return End(attacker, defender)
        if ours.reach & theirs.armed or theirs.reach & (ours.armed | ours.defenceless):
            return None
        doomed = [
            slot.unit.defenceless and _kind(slot.unit) & ours.reach for slot in self.defender.slots
        ]
        left = tuple([0 if lost else n for n, lost in zip(defender.fighting, doomed, strict=True)])
        return End(attacker, Remnant(left, defender.gone), STALEMATE if any(left) else "")
