"""One side's fire on the other in one phase: the hits that it scores, and the armies they leave.

A *firer* is an army that throws dice, and a *target* is one that takes the hits. Both are numbers
in a roster. An *aim* is how a side fires at some targets: which units fire, with what kind of hit.
A *volley* is the dice that one firer throws with one aim, and a *roll* names those of several
firers, so that equal dice can share their work.

A roll's *scores* are each firer's chances of a number of hits or, with several kinds of hit, of a
*mix* such as 1 submarine's hit and 2 plain hits. A *trim* says which are too unlikely to keep.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import TypeAlias, cast

from battlecalc.core.arrays import Indices
from battlecalc.core.dice import Volley
from battlecalc.core.firefight.roster import Roster
from battlecalc.core.firefight.vector.hits import HitTables
from battlecalc.core.firefight.vector.rolls import (
    JointRolls,
    SeparateRolls,
    dice_of_kind,
    stack_boxes,
)
from battlecalc.core.firefight.vector.scores import (
    OneKindScores,
    Scores,
    Trim,
    cap_hits,
    likely_mixes,
    mix_kinds,
    trim_ends,
)

Roll: TypeAlias = tuple[Hashable, ...]
"""Callers only compare rolls and pass them back. Each subclass of `Fire` says what is in one."""


class Fire:
    """One side's dice at the other in one phase. A subclass suits the game's sort of dice."""

    def __init__(self, firing: Roster, target: Roster, phase: int) -> None:
        self.hits = HitTables(target, phase)
        self.weakest_target = len(target) - 1
        """The number of the roster's last army. It has nothing left that a hit could take."""
        self._firing = firing
        self._aims, self.aim_numbers = firing.aims_at(target, phase)
        """The distinct aims, and a new list with the index of the aim at each target."""
        if self.weakest_target > 0:
            # Targets can be swept together only if the same aim is used at them. Any aim will do at
            # the weakest, so it is given that of the target before it.
            self.aim_numbers[-1] = self.aim_numbers[-2]

    def roll(self, firers: list[int], aim_number: int) -> Roll | None:
        """Return the dice that these firers throw with this aim, or None if they throw none."""
        raise NotImplementedError

    def scores(self, roll: Roll, targets: Indices, trim: Trim | None) -> Scores:
        """Return each firer's chances of hits on these targets; with `trim`, only the likely."""
        raise NotImplementedError

    def armies_left(self, scores: Scores | None, targets: Indices) -> Indices:
        """Return the army that each score leaves of each target, as [target, score].

        With no dice, `scores` is None, and the only score is no hit.
        """
        # The targets fire too, before they take the hits, and a suicide unit is spent by firing.
        armies = self.hits.after_firing(targets)
        if scores is None:
            return armies[:, None]
        if isinstance(scores, OneKindScores):
            # There is a score for each number of hits in `range(fewest_hits, stop)`.
            stop = scores.fewest_hits + scores.chances.shape[1]
            return self.hits.after_hits(armies, scores.kind, scores.fewest_hits, stop)
        return self.hits.after_mixes(armies, scores.mixes)


class JointFire(Fire):
    """Fire in which one die can score several kinds of hit. A roll is each firer's volley."""

    def __init__(self, firing: Roster, target: Roster, phase: int, rolls: JointRolls) -> None:
        super().__init__(firing, target, phase)
        self._rolls = rolls

    def roll(self, firers: list[int], aim_number: int) -> Roll | None:
        """Return each firer's volley, or None if the side does not fire with this aim."""
        aim = self._aims[aim_number]
        if aim is None:
            return None
        return tuple([self._firing.volley(firer, aim) for firer in firers])

    def scores(self, roll: Roll, targets: Indices, trim: Trim | None) -> Scores:
        """Return each firer's chances of each mix of hits. They do not depend on the targets."""
        volleys = cast("tuple[Volley, ...]", roll)
        # A *box* is one volley's chances, as [hits of the first kind, of the second, plain hits].
        boxes = [self._rolls.roll(volley) for volley in volleys]
        chances = stack_boxes(boxes)  # One array, with an axis for the firer before those three.
        # Index 0 of each kind's axis is 0 hits, and nothing has been dropped yet.
        return likely_mixes(chances, trim, fewest_by_kind=[0, 0, 0], dropped=0.0)


class SeparateFire(Fire):
    """Fire in which each die scores one kind of hit, so that the kinds are independent.

    A roll is [kind of hit][firer]: the *id* that `SeparateRolls` gives to those dice, or 0 for
    no dice. With submarines' and plain hits, ((0, 4), (7, 7)) is two firers with the same plain
    dice, of which only the second has submarines.
    """

    def __init__(self, firing: Roster, target: Roster, phase: int, rolls: SeparateRolls) -> None:
        super().__init__(firing, target, phase)
        self._rolls = rolls
        self._kinds = target.hit_kinds[phase]
        # Both memos hold the ids of a firer's dice, one for each kind of hit.
        self._ids_by_aim_and_firer: dict[int, list[tuple[int, ...] | None]] = {}
        self._ids_by_volley: dict[Volley, tuple[int, ...]] = {}

    def roll(self, firers: list[int], aim_number: int) -> Roll | None:
        """Return the ids of these firers' dice, or None if no firer has any dice."""
        if self._aims[aim_number] is None:
            return None  # The side does not fire with this aim.
        ids_by_firer = self._ids_by_firer(firers, aim_number)
        ids_by_kind = tuple(zip(*ids_by_firer, strict=True))  # [firer][kind] to [kind][firer]
        has_dice = any(map(any, ids_by_kind))  # Only the id of no dice is 0.
        return ids_by_kind if has_dice else None

    def scores(self, roll: Roll, targets: Indices, trim: Trim | None) -> Scores:
        """Return each firer's chances of hits, working out each kind of hit by itself."""
        targets_when_hit = self.hits.after_firing(targets)
        ids_by_kind = cast("tuple[tuple[int, ...], ...]", roll)
        scores_by_kind = []  # Some kind has dice, or `self.roll` would have returned None.
        for kind, ids in zip(self._kinds, ids_by_kind, strict=True):
            if not any(ids):
                continue  # No firer has dice of this kind.
            fewest_hits, chances = self._rolls.chances_of(ids)  # [firer, hits beyond the fewest]
            # Hits beyond what any target can take all have the same effect, so they are merged.
            cap = self.hits.most_hits(kind, targets_when_hit)
            capped = cap_hits(kind, fewest_hits, chances, cap)
            scores_by_kind.append(capped if trim is None else trim_ends(capped, trim))
        if len(scores_by_kind) == 1:
            return scores_by_kind[0]
        return mix_kinds(scores_by_kind, trim)

    def _ids_by_firer(self, firers: list[int], aim_number: int) -> list[tuple[int, ...]]:
        """Return the ids of the dice as [firer][kind]. Each firer's are worked out once."""
        memo = self._ids_by_aim_and_firer.get(aim_number)
        if memo is None:
            memo = self._ids_by_aim_and_firer[aim_number] = [None] * len(self._firing)
        ids_by_firer = []
        for firer in firers:
            ids = memo[firer]
            if ids is None:
                volley = self._firing.volley(firer, self._aims[aim_number])
                ids = memo[firer] = self._ids_of_volley(volley)
            ids_by_firer.append(ids)
        return ids_by_firer

    def _ids_of_volley(self, volley: Volley) -> tuple[int, ...]:
        """Split a volley's dice by kind of hit, and return the id of each part."""
        if len(self._kinds) == 1:
            return (self._rolls.id_of(volley),)
        ids = self._ids_by_volley.get(volley)
        if ids is None:
            parts = [dice_of_kind(volley, kind) for kind in self._kinds]
            ids = self._ids_by_volley[volley] = tuple(map(self._rolls.id_of, parts))
        return ids
