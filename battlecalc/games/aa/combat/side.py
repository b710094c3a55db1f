"""One side of a battle: what it throws, and how it takes hits."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from operator import add, mul, sub
from typing import NamedTuple

from battlecalc.core.dice import PLAIN, Hits, Volley
from battlecalc.games.aa.armies.order import Slot
from battlecalc.games.aa.combat.dice import AIR_HIT, SUB_HIT, Dice, Pool, Shot
from battlecalc.games.aa.rulesets.model import AIR, LAND, Switches
from battlecalc.games.common.tally import Survivors

Counts = tuple[int, ...]
"""A count for each slot; or nothing at all, for none in any."""


class Remnant(NamedTuple):
    """What is left of a side."""

    fighting: Counts
    gone: Counts = ()
    """Alive, but submerged or retreated."""
    fresh: bool = False
    """A round must be fought before anyone may retreat."""
    salvo: tuple[int, ...] = ()
    """The values of the ships that are yet to bombard."""
    sinking: Counts = ()
    """Submarines that were hit in the surprise strike, but may still have a shot to come."""


class Cover(NamedTuple):
    """What the enemy's dice depend on."""

    destroyer: bool
    submarines: bool
    aircraft: bool


class Arms(NamedTuple):
    """The shots of a force, by whom they can hit."""

    submarines: Pool
    aircraft: Pool
    others: Pool


class Conduct(NamedTuple):
    """How a side fights this battle."""

    attacking: bool
    switches: Switches
    dice: Dice
    phases: int = 1
    keep_land: int = 0
    fires_when_sunk: bool = False


class Fighter:
    """A side's slots under its rules. Whether and when it leaves is for `battle.py` to add."""

    def __init__(self, slots: Sequence[Slot], conduct: Conduct) -> None:
        self.slots, self.conduct = slots, conduct
        units = [(place, slot.unit) for place, slot in enumerate(slots)]
        self.bodies = [(place, unit) for place, unit in units if not slots[place].first_hit]
        self.subs = [place for place, unit in units if unit.submarine]
        self.air = [place for place, unit in units if unit.domain == AIR]
        self.land = [place for place, unit in self.bodies if unit.domain == LAND]
        self.destroyers = [place for place, unit in self.bodies if unit.destroyer]
        self.special_hits: tuple[int, ...] = ()
        self._is_body = [not slot.first_hit for slot in slots]
        self._shots = [_shot(slot, conduct.attacking) for slot in slots]
        attackers = self.bodies if conduct.attacking else []
        self._givers = [(place, unit) for place, unit in attackers if unit.gives]
        # Those with the fewest kinds of partner choose first, so that no support is wasted.
        self._takers = sorted([t for t in attackers if t[1].takes], key=lambda t: len(t[1].takes))
        self.arms = cache(self._arms)
        self._after = cache(self._lose)

    def force(self, army: Mapping[str, int], landed: Mapping[str, int]) -> Remnant:
        """These units in the slots. Where there is room to spare, the first lost are missing."""
        counts = []
        placed: dict[tuple[str, bool], int] = {}
        for slot in reversed(self.slots):
            name, key = slot.unit.name, (slot.label, slot.landed)
            there = landed.get(name, 0) if slot.landed else army.get(name, 0) - landed.get(name, 0)
            counts.append(min(slot.size, there - placed.get(key, 0)))
            placed[key] = placed.get(key, 0) + counts[-1]
        return Remnant(tuple(reversed(counts)))

    def size(self, counts: Counts) -> int:
        return sum(map(mul, counts, self._is_body))

    def rank(self, army: Remnant) -> int:
        return 4 * sum(army.fighting) + army.fresh + bool(army.salvo) + sum(army.sinking)

    def cover(self, army: Remnant) -> Cover:
        count = army.fighting.__getitem__
        return Cover(
            *[any(map(count, places)) for places in (self.destroyers, self.subs, self.air)]
        )

    def _boosted(self, counts: Counts) -> dict[int, int]:
        """How many in each slot are supported. Pairs are formed afresh from these survivors."""
        spare: dict[str, int] = {}
        for place, unit in self._givers:
            for kind, each in unit.gives.items():
                spare[kind] = spare.get(kind, 0) + each * counts[place]
        boosted = {}
        for place, unit in self._takers:
            boosted[place] = 0
            for kind in unit.takes:
                if taken := min(spare.get(kind, 0), counts[place] - boosted[place]):
                    spare[kind] -= taken
                    boosted[place] += taken
        return boosted

    def _arms(self, counts: Counts) -> Arms:
        arms = Arms([], [], [])
        boosted = self._boosted(counts)
        # The last lost come first, which lets the core share most of its products of dice.
        for place, unit in reversed(self.bodies):
            if count := counts[place]:
                pool = arms[0 if unit.submarine else 1 if unit.domain == AIR else 2]
                shot = self._shots[place]
                if lifted := boosted.get(place, 0):
                    pool.append((Shot(shot.value + 1, *shot[1:]), lifted))
                if count > lifted and shot.value:
                    pool.append((shot, count - lifted))
        return arms

    def volley(self, army: Remnant, enemy_cover: Cover, phase: int) -> Volley:
        opening = phase < self.conduct.phases - 1
        subs, air, others = self.arms(plus(army.fighting, army.sinking))
        throw = self.conduct.dice.throw
        volley: Volley = ()
        if subs and opening == self.strikes(enemy_cover):
            volley = throw(subs, SUB_HIT if enemy_cover.aircraft else PLAIN)
        if opening:
            return volley
        if air and enemy_cover.submarines and not self.air_hits_subs(army):
            volley += throw(air, AIR_HIT) + throw(others)
        else:
            volley += throw(air + others)
        return volley + throw([(Shot(value), 1) for value in army.salvo]) if army.salvo else volley

    def strikes(self, enemy: Cover) -> bool:
        """Whether the victims of its submarines are removed before they can fire."""
        who = self.conduct.switches.surprise_strike
        allowed = who == "both" or (who == "attacker" and self.conduct.attacking)
        return allowed and not enemy.destroyer

    def has_destroyer(self, army: Remnant) -> bool:
        return any(map(army.fighting.__getitem__, self.destroyers))

    def air_hits_subs(self, army: Remnant) -> bool:
        needed = self.conduct.switches.air_needs_destroyer
        return not needed or self.has_destroyer(army)

    def take(self, army: Remnant, hits: Hits, phase: int) -> Remnant:
        if phase == self.conduct.phases - 1:
            return Remnant(self._after(army.fighting, hits), army.gone)
        # No surprise strike falls on a destroyer's side, so the core need not explore one.
        if not any(hits) or self.has_destroyer(army):
            return army
        counts = self._after(army.fighting, hits)
        sinking = army.sinking
        if self.conduct.fires_when_sunk:
            sunk = self.only(tuple(map(sub, army.fighting, counts)), self.subs)
            sinking = plus(sinking, sunk)
        return Remnant(counts, army.gone, army.fresh, army.salvo, sinking)

    def _lose(self, before: Counts, hits: Hits) -> Counts:
        counts = list(before)
        if hits[SUB_HIT] or hits[AIR_HIT]:
            self._take_restricted(counts, hits[SUB_HIT], hits[AIR_HIT])
        for _ in range(min(hits[PLAIN], sum(counts))):
            counts[self._next_loss(counts)] -= 1
        return tuple(counts)

    def _take_restricted(self, counts: list[int], sub_hits: int, air_hits: int) -> None:
        """Walk down the order of loss, accepting all that some assignment of the hits can reach."""
        total = sub_hits + air_hits
        for place, slot in enumerate(self.slots):
            if not counts[place]:
                continue
            lost = min(counts[place], total)
            if slot.unit.submarine:
                lost = min(lost, sub_hits)
                sub_hits -= lost
            elif slot.unit.domain == AIR:
                lost = min(lost, air_hits)
                air_hits -= lost
            counts[place] -= lost
            total -= lost

    def _next_loss(self, counts: list[int]) -> int:
        spared: Sequence[int] = ()
        if keep := self.conduct.keep_land:
            count = counts.__getitem__
            if sum(map(count, self.land)) <= keep and any(map(count, self.air)):
                spared = self.land
        return next(place for place, count in enumerate(counts) if count and place not in spared)

    def only(self, counts: Counts, places: Iterable[int]) -> Counts:
        kept = [0] * len(counts)
        for place in places:
            kept[place] = counts[place]
        return tuple(kept) if any(kept) else ()

    def survivors(self, counts: Counts) -> Survivors:
        """The units by name, the last lost first, and the damaged ones as such."""
        healthy: dict[str, int] = {}
        for slot, count in zip(self.slots, counts, strict=False):
            if slot.first_hit:
                healthy[slot.unit.key] = healthy.get(slot.unit.key, 0) + count
        army: dict[str, int] = {}
        for place, unit in reversed(self.bodies if counts else []):
            count, name = counts[place], unit.name
            if unit.hit_points > 1 and not unit.damaged:
                whole = min(count, healthy[unit.key])
                healthy[unit.key] -= whole
                army[name] = army.get(name, 0) + whole
                count, name = count - whole, unit._replace(damaged=True).name
            army[name] = army.get(name, 0) + count
        return tuple([item for item in army.items() if item[1]])


def plus(some: Counts, more: Counts) -> Counts:
    return tuple(map(add, some, more)) if some and more else some or more


def _shot(slot: Slot, attacking: bool) -> Shot:
    unit = slot.unit
    if not attacking:
        return Shot(unit.defence)
    return Shot(unit.attack + unit.landing_bonus * slot.landed, unit.attack_dice, unit.best_die)
