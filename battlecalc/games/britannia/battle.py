"""A round of Britannia, as the core sees it."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from battlecalc.core.chain import STOPPED, End
from battlecalc.core.dice import MISS, PLAIN, Die, Hits, Volley, die, hits
from battlecalc.core.firefight.protocol import Armies
from battlecalc.games.britannia.pieces import (
    BUILDING,
    HARD,
    KILLS_ON,
    KIND,
    LEADER,
    ORDINARY,
    STRONG,
)
from battlecalc.games.common.tally import Scene, Survivors
from battlecalc.story import Army

STRONG_HIT = 0
"""The special kind of hit that can remove a hard piece. Weak hits are plain."""

KINDS = HARD, ORDINARY, BUILDING


class Pieces(NamedTuple):
    hard: int
    ordinary: int
    buildings: int
    withdrawn: tuple[int, ...] = ()
    """The hard and ordinary pieces that have left, and taken any leader with them."""
    fresh: bool = False
    """Nobody withdraws before the first throw."""

    @property
    def size(self) -> int:
        return self.hard + self.ordinary + self.buildings


class Scores(NamedTuple):
    """What a die needs to kill a hard piece; and any other, by the kind that throws it."""

    strong: int
    weak: tuple[int, ...]


def scores(kills_on: int | None, uphill: bool, led: bool) -> Scores:
    bonus = 1 if led else 0
    strong = max(1, (kills_on or STRONG) - bonus)
    return Scores(
        strong, tuple([strong if kills_on or uphill else KILLS_ON[k] - bonus for k in KINDS])
    )


class Standing(NamedTuple):
    alive: bool
    stops: bool
    withdraws: bool
    has_buildings: bool
    fresh: bool


class Force:
    """One side. The battle stops when it has `stop_at` pieces; it withdraws at `withdraw_at`."""

    def __init__(
        self, army: Army, kills_on: int | None, uphill: bool, stop_at: int, withdraw_at: int = 0
    ) -> None:
        self.army, self.stop_at, self.withdraw_at = army, stop_at, withdraw_at
        hard, ordinary, buildings = (sum(n for p, n in army.items() if KIND[p] == k) for k in KINDS)
        leaves_at_once = max(stop_at, withdraw_at) >= hard + ordinary + buildings
        self.start = Pieces(hard, ordinary, buildings, fresh=leaves_at_once)
        self.led = any(KIND[name] == LEADER for name in army)
        self.scores, self.leaderless = (scores(kills_on, uphill, led) for led in (self.led, False))

    def has_unusual_scores(self, enemy: Force) -> bool:
        """Whether any of its pieces needs other than the usual score against any of theirs."""
        ours, usual = self.scores, scores(None, False, self.led)
        weak = any(n and a != b for n, a, b in zip(self.start, ours.weak, usual.weak, strict=False))
        soft = enemy.start.ordinary + enemy.start.buildings
        return bool((weak and soft) or (ours.strong != usual.strong and enemy.start.hard))

    def remnants(self) -> int:
        """How many different forces it can be reduced to."""
        return (self.start.hard + 1) * (self.start.ordinary + 1) + self.start.buildings

    def rank(self, army: Pieces) -> int:
        return 2 * army.size + (1 if army.fresh else 0)

    def order(self, army: Pieces) -> tuple[int, ...]:
        return army.hard, army.buildings, army.ordinary, army.fresh

    def cover(self, army: Pieces) -> bool:
        return army.hard > 0

    def standing(self, army: Pieces) -> Standing:
        withdraws = army.buildings < army.size <= self.withdraw_at
        stops = army.size + sum(army.withdrawn) <= self.stop_at
        return Standing(
            army.size > 0, stops, withdraws, withdraws and army.buildings > 0, army.fresh
        )

    def aim(self, enemy_cover: bool, phase: int) -> bool:
        return enemy_cover

    def volley(self, army: Pieces, aim: bool) -> Volley:
        strong, weak = self.leaderless if army.withdrawn else self.scores
        thrown: dict[int, int] = {}
        for score, count in zip(weak, army[:3], strict=True):
            thrown[score] = thrown.get(score, 0) + count
        faces = 7 - strong if aim else 0
        return tuple([(_die(score, faces), count) for score, count in thrown.items() if count])

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        return (STRONG_HIT, PLAIN) if self.start.hard else (PLAIN,)

    def after_firing(self, army: Pieces, phase: int) -> Pieces:
        return army._replace(fresh=False) if army.fresh else army

    def after_hit(self, army: Pieces, kind: int, phase: int) -> Pieces:
        return self.after_both(army, hits(1, kind), phase)

    def after_both(self, army: Pieces, hits: Hits, phase: int) -> Pieces:
        hard = max(0, army.hard - hits[STRONG_HIT])
        spare = sum(hits) - (army.hard - hard)
        ordinary = max(0, army.ordinary - spare)
        spare = 0 if hard else spare - (army.ordinary - ordinary)
        return Pieces(hard, ordinary, max(0, army.buildings - spare), army.withdrawn)

    def exits(self, army: Pieces) -> Iterable[Pieces]:
        return [_withdrawn(army)] if self.standing(army).has_buildings else ()

    def survivors(self, army: Pieces) -> Survivors:
        """Among pieces of one kind, the last listed is lost first."""
        hard, ordinary = army.withdrawn or (army.hard, army.ordinary)
        room = dict(zip(KINDS, (hard, ordinary, army.buildings), strict=True))
        left = []
        for name, count in self.army.items():
            if alive := min(count, room.get(KIND[name], 0)):
                room[KIND[name]] -= alive
                left.append((name, alive))
        return tuple(left)


def _die(score: int, strong_faces: int) -> Die:
    return die(
        (MISS, score - 1),
        (hits(1, PLAIN), 7 - score - strong_faces),
        (hits(1, STRONG_HIT), strong_faces),
    )


def _withdrawn(army: Pieces) -> Pieces:
    """Forts and burhs cannot leave."""
    return Pieces(0, 0, army.buildings, (army.hard, army.ordinary))


class Battle(NamedTuple):
    attacker: Force
    defender: Force
    phases: int = 1

    @property
    def joint_dice(self) -> bool:
        return bool(self.attacker.start.hard or self.defender.start.hard)

    def settle(self, attacker: Pieces, defender: Pieces) -> Armies | End:
        ours, theirs = self.attacker.standing(attacker), self.defender.standing(defender)
        if ours.fresh or theirs.fresh:
            return (attacker, defender) if ours.alive and theirs.alive else End(attacker, defender)
        if (
            ours.stops
            or theirs.stops
            or not theirs.alive
            or (theirs.withdraws and not theirs.has_buildings)
        ):
            return self.retreat(attacker, defender)
        return attacker, _withdrawn(defender) if theirs.withdraws else defender

    def retreat(self, attacker: Pieces, defender: Pieces) -> End:
        """The defender decides first."""
        if attacker.size and self.defender.standing(defender).withdraws:
            defender = _withdrawn(defender)
        return End(attacker, defender, STOPPED if attacker.size and defender.size else "")

    def scene(self, end: End) -> Scene:
        return Scene(self.attacker.survivors(end.attacker), self.defender.survivors(end.defender))
