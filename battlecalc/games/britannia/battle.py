"""A round of Britannia, as the core sees it."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import NamedTuple

from battlecalc.core.chain import STOPPED, End
from battlecalc.core.dice import MISS, PLAIN, Die, Hits, Volley, hits
from battlecalc.core.firefight import Armies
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


class Force:
    """One side. It gives up when it has `stop_at` pieces or fewer."""

    def __init__(self, army: Army, kills_on: int | None, uphill: bool, stop_at: int) -> None:
        self.army, self.stop_at = army, stop_at
        self.start = Pieces(*(sum(n for p, n in army.items() if KIND[p] == k) for k in KINDS))
        led = any(KIND[name] == LEADER for name in army)
        self.strong = max(1, (kills_on or STRONG) - led)
        self.weak = [self.strong if kills_on or uphill else KILLS_ON[k] - led for k in KINDS]

    def has_unusual_scores(self, enemy: Force) -> bool:
        """Whether any of its pieces needs other than the usual score against any of theirs."""
        usual = Force(self.army, None, False, 0)
        kinds = [kind for kind, count in enumerate(self.start) if count]
        weak = any(self.weak[kind] != usual.weak[kind] for kind in kinds)
        soft = enemy.start.ordinary + enemy.start.buildings
        return bool((weak and soft) or (self.strong != usual.strong and enemy.start.hard))

    def remnants(self) -> int:
        """How many different forces it can be reduced to."""
        return (self.start.hard + 1) * (self.start.ordinary + 1) + self.start.buildings

    def rank(self, army: Pieces) -> int:
        return sum(army)

    def cover(self, army: Pieces) -> bool:
        return army.hard > 0

    def standing(self, army: Pieces) -> Hashable:
        return sum(army) > self.stop_at

    def volley(self, army: Pieces, enemy_cover: bool, phase: int) -> Volley:
        thrown: dict[int, int] = {}
        for score, count in zip(self.weak, army, strict=True):
            thrown[score] = thrown.get(score, 0) + count
        return tuple([(self._die(score, enemy_cover), n) for score, n in thrown.items() if n])

    def _die(self, score: int, against_hard: bool) -> Die:
        strong = 7 - self.strong if against_hard else 0
        faces = (
            (MISS, score - 1),
            (hits(1, PLAIN), 7 - score - strong),
            (hits(1, STRONG_HIT), strong),
        )
        return tuple([face for face in faces if face[1]])

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        return (STRONG_HIT, PLAIN) if self.start.hard else (PLAIN,)

    def after_firing(self, army: Pieces, phase: int) -> Pieces:
        return army

    def after_hit(self, army: Pieces, kind: int, phase: int) -> Pieces:
        return self.after_both(army, hits(1, kind), phase)

    def after_both(self, army: Pieces, hits: Hits, phase: int) -> Pieces:
        hard = max(0, army.hard - hits[STRONG_HIT])
        spare = sum(hits) - (army.hard - hard)
        ordinary = max(0, army.ordinary - spare)
        spare = 0 if hard else spare - (army.ordinary - ordinary)
        return Pieces(hard, ordinary, max(0, army.buildings - spare))

    def exits(self, army: Pieces) -> Iterable[Pieces]:
        return ()

    def survivors(self, army: Pieces) -> Survivors:
        """Among pieces of one kind, the last listed is lost first."""
        room = dict(zip(KINDS, army, strict=True))
        left = []
        for name, count in self.army.items():
            if alive := min(count, room.get(KIND[name], 0)):
                room[KIND[name]] -= alive
                left.append((name, alive))
        return tuple(left)


class Battle(NamedTuple):
    attacker: Force
    defender: Force
    phases: int = 1

    @property
    def joint_dice(self) -> bool:
        return bool(self.attacker.start.hard or self.defender.start.hard)

    def settle(self, attacker: Pieces, defender: Pieces) -> Armies | End:
        if self.attacker.standing(attacker) and self.defender.standing(defender):
            return attacker, defender
        return self.retreat(attacker, defender)

    def retreat(self, attacker: Pieces, defender: Pieces) -> End:
        return End(attacker, defender, STOPPED if any(attacker) and any(defender) else "")

    def scene(self, end: End) -> Scene:
        return Scene(self.attacker.survivors(end.attacker), self.defender.survivors(end.defender))
