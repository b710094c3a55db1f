"""How well a post would hold, for any choice of the defenders that arrive there and that leave.

A *post* is a place to hold, and its *danger* is the attacks that it must be held against.

Two tuples of counts are used. If a post has 3 infantry, and its possible *changes* are "a tank
arrives" and "an infantry leaves", then the search's *mix* `(2, 1)` makes the first change twice
and the second once. That gives the `DefenderCounts` `(2, 2)`: 2 infantry and 2 tanks.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from battlecalc.games.aa.advice.divided_attack import strength_of
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.from_board import force_of
from battlecalc.games.aa.board.pieces import Piece
from battlecalc.games.aa.board.position import Position
from battlecalc.games.aa.planning.evaluator import COARSE, Evaluator
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.turns.defence.dangers import Danger
from battlecalc.games.common.score import Mix, Score

LOST = Score(success=1, withstood=0, swing=0)

DefenderCounts: TypeAlias = tuple[int, ...]
"""A count for each of a post's `PostDefenders.distinct_pieces`."""


class DefenderChange(NamedTuple):
    """One defender that a post may gain, or lose to another place."""

    site: str
    piece: Piece
    """The defender, as `plain_piece` gives it."""
    sign: int
    """1 for a gain, and -1 for a loss."""


def plain_piece(piece: Piece) -> Piece:
    """The piece with only its type, owner and damage, so that pieces that fight alike are equal."""
    return Piece(piece.type, piece.owner, hits=piece.hits)


class PostDefenders:
    """The defenders that are `present` at one post, and the `changes` that may be made to them."""

    def __init__(
        self,
        position: Position,
        player: str,
        site: str,
        present: Sequence[Piece],
        changes: Sequence[DefenderChange],
    ) -> None:
        self.position = position
        self.player = player
        self.site = site
        self.changes = changes
        counts_by_piece = Counter(map(plain_piece, present))
        for change in changes:
            counts_by_piece.setdefault(change.piece, 0)  # One that can only arrive starts at 0.
        self.distinct_pieces = list(counts_by_piece)
        self.counts_present = tuple(counts_by_piece.values())

    def counts_after(self, mix: Mix) -> DefenderCounts:
        """The defenders, once each change has been made as many times as the mix says."""
        counts = list(self.counts_present)
        for change, times in zip(self.changes, mix, strict=True):
            counts[self.distinct_pieces.index(change.piece)] += change.sign * times
        # A count can fall below 0. If two carriers leave a zone that has one allied fighter, the
        # changes of both carriers have that fighter leaving too.
        return tuple([max(0, count) for count in counts])

    def force_with(self, counts: DefenderCounts) -> Force:
        """The defending force that has these counts."""
        pieces = []
        for piece, count in zip(self.distinct_pieces, counts, strict=True):
            pieces += [piece] * count
        return force_of(self.position, self.player, pieces, self.site)

    def strength_present(self) -> float:
        """The rough strength of the defenders before any change."""
        return strength_of(self.force_with(self.counts_present), attacking=False)

    def strength_added_by(self, change: DefenderChange) -> float:
        """The rough strength of the unit that arrives, or minus that of the unit that leaves."""
        lone_unit = force_of(self.position, self.player, [change.piece], self.site)
        return change.sign * strength_of(lone_unit, attacking=False)


class PostEvaluator:
    """Scores the search's mixes for one post. It has an evaluator for each plan of the danger."""

    def __init__(self, danger: Danger, defenders: PostDefenders, needs_ship: bool) -> None:
        """`needs_ship` is for a sea zone that is lost without a surface ship."""
        self.danger = danger
        self.defenders = defenders
        self.needs_ship = needs_ship
        self.direct = [self._evaluator_against(plan) for plan in danger.direct]
        self.opened = [self._evaluator_against(plan) for plan in danger.opened]
        self.scores: dict[Mix, Score] = {}
        self._is_hurried = False

    def _evaluator_against(self, plan: Plan) -> Evaluator[DefenderCounts]:
        """An evaluator that scores this plan with any defenders as its defence."""
        return Evaluator.for_side(plan, attacking=False, force_for=self.defenders.force_with)

    @property
    def spent(self) -> float:
        """The work that the solves have cost so far, which counts against the search's budget."""
        return sum([evaluator.spent for evaluator in (*self.direct, *self.opened)])

    @property
    def can_prove(self) -> bool:
        """Whether every score so far is precise enough to prove a defence the best."""
        return all(evaluator.can_prove for evaluator in (*self.direct, *self.opened))

    def hurry(self) -> None:
        """Save time from now on: solve more roughly, and against only each attack's first plan."""
        self._is_hurried = True
        for evaluator in (*self.direct, *self.opened):
            evaluator.coarsen(COARSE)

    def score(self, mix: Mix) -> Score:
        """The post's score once the mix's changes are made. It is worked out only once."""
        if mix not in self.scores:
            self.scores[mix] = self._worst_score(self.defenders.counts_after(mix))
        return self.scores[mix]

    def _worst_score(self, counts: DefenderCounts) -> Score:
        """The score of these defenders against the plan that is worst for them."""
        # Only a surface ship bars a sea zone to the enemy, so without one the zone is lost.
        if self.needs_ship and not self.defenders.force_with(counts).has_surface_ship:
            return LOST
        direct_evaluators = self.direct[:1] if self._is_hurried else self.direct
        opened_evaluators = self.opened[:1] if self._is_hurried else self.opened
        return self.danger.worst_score(
            direct=[evaluator.score(counts) for evaluator in direct_evaluators],
            opened=[evaluator.score(counts) for evaluator in opened_evaluators],
        )
