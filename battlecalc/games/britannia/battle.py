"""A round of Britannia, as the core sees it.

Each piece but a leader throws one die a round, and both sides throw at once. A leader adds 1 to
each of its side's dice. *Hard* pieces are Romans and cavalry, *ordinary* ones are the other armies,
and *buildings* are forts and burhs. A hard piece is killed only by a *strong* hit, which is usually
a 6. Any lower score that kills is a *weak* hit, which the core calls plain.

A side that *stops* ends the battle. A defender that *withdraws* takes its hard and ordinary pieces
away, and any buildings fight on. Neither may happen before the first round, so a side that starts
small enough for it *owes a round*.

`BritanniaSide` implements `SideRules` and `AreaBattle` implements `Firefight`, both of
`core/firefight/protocol.py`, which names their methods. There an *army* is all that one side has at
some moment: here, its `Pieces`. A round here has a single phase, so `phase` is never used.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from typing import NamedTuple, Self

from battlecalc.core.chain import STOPPED, End
from battlecalc.core.dice import MISS, PLAIN, Die, Hits, Volley, die, hits
from battlecalc.core.firefight.protocol import Armies
from battlecalc.games.britannia.pieces import (
    DIE_SIDES,
    KILLS_ON,
    KIND,
    STRONG_SCORE,
    PieceKind,
    TypedSide,
)
from battlecalc.games.common.tally import Scene, Survivors

STRONG_HIT = 0
"""The core's number for the special kind of hit that can remove a hard piece."""


class Pieces(NamedTuple):
    """What one side has at some moment, counted by kind. Leaders are not counted."""

    hard: int
    ordinary: int
    buildings: int
    withdrawn_hard: int = 0
    withdrawn_ordinary: int = 0
    owes_a_round: bool = False

    @property
    def size(self) -> int:
        """How many pieces are still in the area."""
        return self.hard + self.ordinary + self.buildings

    @property
    def has_withdrawn(self) -> bool:
        return self.withdrawn_hard > 0 or self.withdrawn_ordinary > 0

    def by_kind(self) -> dict[PieceKind, int]:
        """How many pieces of each kind are still in the area."""
        return {
            PieceKind.HARD: self.hard,
            PieceKind.ORDINARY: self.ordinary,
            PieceKind.BUILDING: self.buildings,
        }

    def after_withdrawing(self) -> Self:
        """The side once its armies have left. Its forts and burhs cannot, and stay to fight."""
        return self._replace(
            hard=0,
            ordinary=0,
            withdrawn_hard=self.hard,
            withdrawn_ordinary=self.ordinary,
            owes_a_round=False,
        )


class KillScores(NamedTuple):
    """The lowest faces with which a side's dice kill."""

    strong: int
    """Any of its pieces needs this to kill a hard piece."""
    weak: Mapping[PieceKind, int]
    """Each kind of its pieces needs this to kill any other piece."""


def kill_scores(kills_on: int | None, into_difficult: bool, has_leader: bool) -> KillScores:
    """The scores that a side needs. `kills_on` is one that the player set, if any."""
    bonus = 1 if has_leader else 0
    if kills_on is None and not into_difficult:
        weak = {kind: score - bonus for kind, score in KILLS_ON.items()}
        return KillScores(STRONG_SCORE - bonus, weak)
    # The player's score, or the 6 of difficult terrain, is for every piece against every target.
    score = STRONG_SCORE if kills_on is None else kills_on
    score = max(1, score - bonus)  # No face is lower than 1.
    return KillScores(strong=score, weak=dict.fromkeys(KILLS_ON, score))


class BritanniaStanding(NamedTuple):
    """All that decides whether a side fights on after a round."""

    alive: bool
    """Whether it has a piece in the area."""
    stops: bool
    withdraws: bool
    leaves_buildings: bool
    """Whether it withdraws, and has a fort or burh that must stay."""
    owes_a_round: bool


class BritanniaSide:
    """One side's rules: what it throws, what hits take from it, and when it leaves."""

    def __init__(
        self, typed: TypedSide, *, stop_at: int, withdraw_at: int = 0, into_difficult: bool = False
    ) -> None:
        """The side stops at `stop_at` pieces or fewer, and withdraws at `withdraw_at` or fewer.

        `into_difficult` says that it is attacking an area of difficult terrain.
        """
        self.named_pieces = typed.pieces
        self.stop_at = stop_at
        self.withdraw_at = withdraw_at
        counts: Counter[PieceKind] = Counter()
        for name, count in typed.pieces.items():
            counts[KIND[name]] += count
        self.start = Pieces(
            hard=counts[PieceKind.HARD],
            ordinary=counts[PieceKind.ORDINARY],
            buildings=counts[PieceKind.BUILDING],
            owes_a_round=typed.size <= max(stop_at, withdraw_at),
        )
        self.has_leader = PieceKind.LEADER in counts
        self.scores = kill_scores(typed.kills_on, into_difficult, self.has_leader)
        self.leaderless_scores = kill_scores(typed.kills_on, into_difficult, has_leader=False)

    def needs_usual_scores(self, against: Pieces) -> bool:
        """Whether this side needs the same scores as it would with no option, against this enemy.

        Only the scores that can come up are compared: the strong one if the enemy has hard pieces,
        and if it has others, the weak one of each kind of piece that this side has.
        """
        usual = kill_scores(kills_on=None, into_difficult=False, has_leader=self.has_leader)
        if against.hard and self.scores.strong != usual.strong:
            return False
        if against.ordinary or against.buildings:
            for kind, count in self.start.by_kind().items():
                if count and self.scores.weak[kind] != usual.weak[kind]:
                    return False
        return True

    def count_possible_forces(self) -> int:
        """How many different forces this side can be reduced to.

        It can keep any number of its hard pieces, from none up, with any number of its ordinary
        ones. Buildings are lost only after all of those, so each adds just one more force.
        """
        return (self.start.hard + 1) * (self.start.ordinary + 1) + self.start.buildings

    def rank(self, army: Pieces) -> int:
        """A number that falls whenever the army changes.

        It falls by 2 for each piece lost or withdrawn, and by 1 when an owed round is fought.
        """
        rank = 2 * army.size
        if army.owes_a_round:
            rank += 1
        return rank

    def order(self, army: Pieces) -> tuple[int, ...]:
        """A sort key by which the core numbers the armies.

        It is fastest if an army is next to what a weak hit leaves, which is one ordinary piece
        fewer. So `ordinary` comes last among the counts.
        """
        return army.hard, army.buildings, army.ordinary, army.owes_a_round

    def cover(self, army: Pieces) -> bool:
        """Whether the army has hard pieces, which is all that the enemy's dice depend on."""
        return army.hard > 0

    def standing(self, army: Pieces) -> BritanniaStanding:
        """The facts by which `AreaBattle.settle` decides whether this army fights on."""
        in_area = army.size
        surviving = in_area + army.withdrawn_hard + army.withdrawn_ordinary
        can_move = army.hard > 0 or army.ordinary > 0
        withdraws = can_move and in_area <= self.withdraw_at
        return BritanniaStanding(
            alive=in_area > 0,
            stops=surviving <= self.stop_at,  # Pieces that withdrew are no loss.
            withdraws=withdraws,
            leaves_buildings=withdraws and army.buildings > 0,
            owes_a_round=army.owes_a_round,
        )

    def aim(self, enemy_cover: bool, phase: int) -> bool:
        """Whether to tell strong hits from weak ones, which is so if the enemy has hard pieces.

        That is just what `enemy_cover` says. The core passes the answer on to `volley`.
        """
        return enemy_cover

    def volley(self, army: Pieces, aim: bool) -> Volley:
        """The army's dice, one for each piece. `aim` says whether the enemy has hard pieces."""
        # Pieces that withdraw take the leader with them.
        scores = self.leaderless_scores if army.has_withdrawn else self.scores
        dice_by_score: dict[int, int] = {}
        for kind, count in army.by_kind().items():
            score = scores.weak[kind]
            dice_by_score[score] = dice_by_score.get(score, 0) + count
        # Against an enemy with no hard pieces, every hit counts as weak.
        strong_faces = _faces_reaching(scores.strong) if aim else 0
        volley = []
        for score, count in dice_by_score.items():
            if count:
                volley.append((_die(score, strong_faces), count))
        return tuple(volley)

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        """The kinds of hit that this side can take. Without hard pieces, every hit is plain."""
        return (STRONG_HIT, PLAIN) if self.start.hard else (PLAIN,)

    def after_firing(self, army: Pieces, phase: int) -> Pieces:
        """The army once it has thrown its dice, when it no longer owes a round."""
        if army.owes_a_round:
            return army._replace(owes_a_round=False)
        return army

    def after_hit(self, army: Pieces, kind: int, phase: int) -> Pieces:
        """The army after one hit of this kind."""
        return self.after_both(army, hits(1, kind), phase)

    def after_both(self, army: Pieces, hits: Hits, phase: int) -> Pieces:
        """The army after several hits at once. `hits` has a count for each kind of hit.

        Strong hits take hard pieces first. All other hits take ordinary pieces, and then buildings.
        """
        hard_lost = min(army.hard, hits[STRONG_HIT])
        hits_left = sum(hits) - hard_lost  # The weak hits, and any strong ones to spare.
        ordinary_lost = min(army.ordinary, hits_left)
        hits_left -= ordinary_lost
        hard_left = army.hard - hard_lost
        # While a hard piece stands, no hit reaches a building.
        buildings_lost = 0 if hard_left else min(army.buildings, hits_left)
        return Pieces(
            hard=hard_left,
            ordinary=army.ordinary - ordinary_lost,
            buildings=army.buildings - buildings_lost,
            withdrawn_hard=army.withdrawn_hard,
            withdrawn_ordinary=army.withdrawn_ordinary,
            owes_a_round=False,  # To be hit is to have fought a round.
        )

    def exits(self, army: Pieces) -> Iterable[Pieces]:
        """The buildings that would fight on alone, if the rest of this army withdraws now.

        Hits alone never lead to that force, so the core must be told of it.
        """
        if self.standing(army).leaves_buildings:
            return [army.after_withdrawing()]
        return []

    def survivors(self, army: Pieces) -> Survivors:
        """The pieces that are alive, in the area or withdrawn, under the names that were typed.

        Among pieces of one kind the last listed is lost first. So if 3 hard pieces are left of
        `2 romans, 2 cavalry`, they are 2 Romans and 1 cavalry.
        """
        left_to_name = {
            PieceKind.HARD: army.hard + army.withdrawn_hard,
            PieceKind.ORDINARY: army.ordinary + army.withdrawn_ordinary,
            PieceKind.BUILDING: army.buildings,
            PieceKind.LEADER: 0,  # A result never counts a leader.
        }
        survivors = []
        for name, count_at_start in self.named_pieces.items():
            kind = KIND[name]
            alive = min(count_at_start, left_to_name[kind])
            if alive:
                survivors.append((name, alive))
                left_to_name[kind] -= alive
        return tuple(survivors)


def _faces_reaching(score: int) -> int:
    """How many faces of a die show this score or more."""
    return DIE_SIDES - score + 1


def _die(score: int, strong_faces: int) -> Die:
    """A die that kills on `score` or more. Its top `strong_faces` faces are strong hits."""
    killing_faces = _faces_reaching(score)
    return die(
        (MISS, DIE_SIDES - killing_faces),
        (hits(1, PLAIN), killing_faces - strong_faces),
        (hits(1, STRONG_HIT), strong_faces),
    )


class AreaBattle:
    """The battle for one area: its two sides, and what happens between their rounds."""

    phases = 1

    def __init__(self, attacker: BritanniaSide, defender: BritanniaSide) -> None:
        self.attacker = attacker
        self.defender = defender

    @property
    def joint_dice(self) -> bool:
        """Whether a die can score either of two kinds of hit, as it can against hard pieces."""
        return self.attacker.start.hard > 0 or self.defender.start.hard > 0

    def rules_key(self) -> object:
        """A value that is equal for two battles if the same pieces would fight alike in both.

        In a table of odds, battles with equal keys share their work. The key need not say
        whether a side has hard pieces: such a battle has `joint_dice`, and is never shared.
        """
        return [
            (side.scores, side.leaderless_scores, side.stop_at, side.withdraw_at)
            for side in (self.attacker, self.defender)
        ]

    def settle(self, attacker: Pieces, defender: Pieces) -> Armies | End:
        """Between rounds, end the battle or return the armies that fight on."""
        attack = self.attacker.standing(attacker)
        defence = self.defender.standing(defender)
        if attack.owes_a_round or defence.owes_a_round:
            # Nobody may leave yet, so only a side with no pieces can end the battle.
            if attack.alive and defence.alive:
                return attacker, defender
            return End(attacker, defender)
        a_side_stops = attack.stops or defence.stops  # An attacker with no pieces always stops.
        abandons_area = defence.withdraws and not defence.leaves_buildings
        area_is_undefended = abandons_area or not defence.alive
        if a_side_stops or area_is_undefended:
            return self.retreat(attacker, defender)  # Any battle ends as it would on a retreat.
        if defence.withdraws:
            return attacker, defender.after_withdrawing()  # Its buildings fight on.
        return attacker, defender

    def retreat(self, attacker: Pieces, defender: Pieces) -> End:
        """End the battle now. It counts as STOPPED if both sides still have pieces in the area.

        A defender that is due to withdraw does so first, unless no attacker is left to flee from.
        """
        if attacker.size and self.defender.standing(defender).withdraws:
            defender = defender.after_withdrawing()
        if attacker.size and defender.size:
            return End(attacker, defender, STOPPED)
        return End(attacker, defender)

    def scene(self, end: End) -> Scene:
        """Both sides' survivors at this end of the battle, as a player would name them."""
        return Scene(self.attacker.survivors(end.attacker), self.defender.survivors(end.defender))
