"""A round of Britannia, as the core sees it.

Each piece but a leader throws one die a round, and both sides throw at once. A *hard* piece is
killed only by a *strong* hit, which is usually a 6. Any lower score that kills is a *weak* hit.
Ordinary pieces are the armies, and buildings are the forts and burhs. A leader adds 1 to each of
its side's dice.

A side that *stops* ends the battle. A defender that *withdraws* takes its hard and ordinary pieces
away, and any buildings fight on. `Force` implements `SideRules` and `Battle` implements
`Firefight`; `core/firefight/protocol.py` says what each of their methods is for.
"""

from __future__ import annotations

from collections import Counter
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
    """What one side has in the battle, counted by kind. Leaders are not counted."""

    hard: int
    ordinary: int
    buildings: int
    withdrawn: tuple[int, ...] = ()
    """The hard and ordinary pieces that have left, and taken any leader with them."""
    fresh: bool = False
    """Whether it starts small enough to stop or withdraw, and has yet to fight its one round."""

    @property
    def by_kind(self) -> tuple[int, int, int]:
        return self.hard, self.ordinary, self.buildings

    @property
    def size(self) -> int:
        return self.hard + self.ordinary + self.buildings


class Scores(NamedTuple):
    """The scores that a side's dice need."""

    strong: int
    """To kill a hard piece."""
    weak: tuple[int, ...]
    """To kill any other piece, for each kind of thrower in KINDS."""


def scores(kills_on: int | None, into_difficult: bool, led: bool) -> Scores:
    """The scores that a side needs.

    The player's own `kills_on`, or else a 6 when attacking into difficult terrain, is the score for
    every thrower against every target. A leader lowers each score by 1.
    """
    bonus = 1 if led else 0
    strong = max(1, (kills_on or STRONG) - bonus)
    if kills_on or into_difficult:
        return Scores(strong, (strong,) * len(KINDS))
    return Scores(strong, tuple([KILLS_ON[kind] - bonus for kind in KINDS]))


class Standing(NamedTuple):
    """All that decides whether a side fights on after a round."""

    alive: bool
    stops: bool
    withdraws: bool
    leaves_buildings: bool
    fresh: bool


class Force:
    """One side. The battle stops when it has `stop_at` pieces; it withdraws at `withdraw_at`."""

    def __init__(
        self,
        army: Army,
        kills_on: int | None,
        into_difficult: bool,
        stop_at: int,
        withdraw_at: int = 0,
    ) -> None:
        self.army, self.stop_at, self.withdraw_at = army, stop_at, withdraw_at
        counts = Counter[str]()
        for name, count in army.items():
            counts[KIND[name]] += count
        start = Pieces(counts[HARD], counts[ORDINARY], counts[BUILDING])
        # A side that starts small enough to leave must still fight one round, so it is marked.
        leaves_at_once = max(stop_at, withdraw_at) >= start.size
        self.start = start._replace(fresh=leaves_at_once)
        self.led = LEADER in counts
        self.scores = scores(kills_on, into_difficult, self.led)
        self.leaderless = scores(kills_on, into_difficult, led=False)

    def has_unusual_scores(self, enemy: Force) -> bool:
        """Whether any of its pieces needs other than the usual score against any of theirs."""
        usual = scores(None, False, self.led)
        if enemy.start.hard and self.scores.strong != usual.strong:
            return True
        if not (enemy.start.ordinary or enemy.start.buildings):
            return False
        by_kind = zip(self.start.by_kind, self.scores.weak, usual.weak, strict=True)
        return any(count and score != usual_score for count, score, usual_score in by_kind)

    def remnants(self) -> int:
        """How many different forces it can be reduced to.

        Buildings are lost only after all else, so they add to the count and do not multiply it.
        """
        return (self.start.hard + 1) * (self.start.ordinary + 1) + self.start.buildings

    def rank(self, army: Pieces) -> int:
        """A number that falls when a piece is lost, and when the army is no longer fresh."""
        return 2 * army.size + (1 if army.fresh else 0)

    def order(self, army: Pieces) -> tuple[int, ...]:
        return army.hard, army.buildings, army.ordinary, army.fresh

    def cover(self, army: Pieces) -> bool:
        """Whether it has hard pieces, which is all that the enemy's dice depend on."""
        return army.hard > 0

    def standing(self, army: Pieces) -> Standing:
        # It can withdraw only if it has some piece that is not a building.
        withdraws = army.buildings < army.size <= self.withdraw_at
        stops = army.size + sum(army.withdrawn) <= self.stop_at
        return Standing(
            army.size > 0, stops, withdraws, withdraws and army.buildings > 0, army.fresh
        )

    def aim(self, enemy_cover: bool, phase: int) -> bool:
        return enemy_cover

    def volley(self, army: Pieces, aim: bool) -> Volley:
        """A die for each piece. `aim` says whether the enemy has hard pieces to hit."""
        # Pieces that withdraw take the leader with them.
        strong, weak = self.leaderless if army.withdrawn else self.scores
        thrown: dict[int, int] = {}  # The number of dice, by the score that they need.
        for score, count in zip(weak, army.by_kind, strict=True):
            thrown[score] = thrown.get(score, 0) + count
        strong_faces = _faces_from(strong) if aim else 0
        return tuple(
            [(_die(score, strong_faces), count) for score, count in thrown.items() if count]
        )

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        return (STRONG_HIT, PLAIN) if self.start.hard else (PLAIN,)

    def after_firing(self, army: Pieces, phase: int) -> Pieces:
        return army._replace(fresh=False) if army.fresh else army

    def after_hit(self, army: Pieces, kind: int, phase: int) -> Pieces:
        return self.after_both(army, hits(1, kind), phase)

    def after_both(self, army: Pieces, hits: Hits, phase: int) -> Pieces:
        """Strong hits take hard pieces. The rest take armies, and only then forts and burhs."""
        hard = max(0, army.hard - hits[STRONG_HIT])
        spare = sum(hits) - (army.hard - hard)
        ordinary = max(0, army.ordinary - spare)
        # While a hard piece stands, no hit reaches a building.
        spare = 0 if hard else spare - (army.ordinary - ordinary)
        return Pieces(hard, ordinary, max(0, army.buildings - spare), army.withdrawn)

    def exits(self, army: Pieces) -> Iterable[Pieces]:
        """The buildings that would fight on alone, if the rest of this army withdraws now."""
        return [_withdrawn(army)] if self.standing(army).leaves_buildings else ()

    def survivors(self, army: Pieces) -> Survivors:
        """The pieces left, by name. Among pieces of one kind, the last listed is lost first."""
        # Pieces that have withdrawn survive too.
        hard, ordinary = army.withdrawn or (army.hard, army.ordinary)
        unnamed = dict(zip(KINDS, (hard, ordinary, army.buildings), strict=True))
        left = []
        for name, count in self.army.items():
            if alive := min(count, unnamed.get(KIND[name], 0)):
                unnamed[KIND[name]] -= alive
                left.append((name, alive))
        return tuple(left)


def _faces_from(score: int) -> int:
    """How many faces of a six-sided die reach this score."""
    return 7 - score


def _die(score: int, strong_faces: int) -> Die:
    """A die that kills on `score` or more. Its top `strong_faces` faces are strong hits."""
    return die(
        (MISS, score - 1),
        (hits(1, PLAIN), _faces_from(score) - strong_faces),
        (hits(1, STRONG_HIT), strong_faces),
    )


def _withdrawn(army: Pieces) -> Pieces:
    """The army once it has withdrawn. Its forts and burhs cannot leave, and stay to fight."""
    return Pieces(0, 0, army.buildings, (army.hard, army.ordinary))


class Battle(NamedTuple):
    attacker: Force
    defender: Force
    phases: int = 1

    @property
    def joint_dice(self) -> bool:
        return bool(self.attacker.start.hard or self.defender.start.hard)

    @property
    def rules(self) -> object:
        """All that the fighting depends on besides the pieces, where no piece is hard."""
        sides = self.attacker, self.defender
        return [(side.scores, side.leaderless, side.stop_at, side.withdraw_at) for side in sides]

    def settle(self, attacker: Pieces, defender: Pieces) -> Armies | End:
        """After a round, end the battle or return the armies that fight on."""
        attack, defence = self.attacker.standing(attacker), self.defender.standing(defender)
        if attack.fresh or defence.fresh:
            if attack.alive and defence.alive:
                return attacker, defender
            return End(attacker, defender)
        area_is_empty = not defence.alive or (defence.withdraws and not defence.leaves_buildings)
        if attack.stops or defence.stops or area_is_empty:
            return self.retreat(attacker, defender)
        if defence.withdraws:
            return attacker, _withdrawn(defender)
        return attacker, defender

    def retreat(self, attacker: Pieces, defender: Pieces) -> End:
        """End the battle. A defender due to withdraw does so first, if any attacker is left."""
        if attacker.size and self.defender.standing(defender).withdraws:
            defender = _withdrawn(defender)
        return End(attacker, defender, STOPPED if attacker.size and defender.size else "")

    def scene(self, end: End) -> Scene:
        return Scene(self.attacker.survivors(end.attacker), self.defender.survivors(end.defender))
