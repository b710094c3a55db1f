"""One side's fire on the other in one phase: the hits that it scores, and the armies they leave.

A *firer* is an army that throws dice, and a *target* is one that takes the hits. Both are numbers
in a roster. An *aim* is how a side fires at some targets; see `protocol.py`. A *roll* names the
dice that several firers throw with one aim, so that equal dice can share their work. Its *scores*
are each firer's chances of hits; see `scores.py`.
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
    KindScores,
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
        self.last_target = len(target) - 1
        """The number of the weakest target, which no hit changes."""
        self._firing = firing
        self._aims, self.aim_numbers = firing.aims_at(target, phase)
        """The distinct aims, and for each target the index of the aim that is used at it."""
        if self.last_target > 0:
            # Any aim will do for the last target, and its neighbour's saves treating it apart.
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
        armies = self.hits.after_firing(targets)
        if scores is None:
            return armies[:, None]
        if isinstance(scores, KindScores):
            stop = scores.fewest + scores.chances.shape[1]
            return self.hits.after_hits(armies, scores.kind, scores.fewest, stop)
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
        boxes = stack_boxes([self._rolls.roll(volley) for volley in volleys])
        # The boxes are whole: they begin at no hits of any kind, and nothing is dropped yet.
        return likely_mixes(boxes, trim, fewest=[0, 0, 0], dropped=0.0)


class SeparateFire(Fire):
    """Fire in which each die scores one kind of hit, so that the kinds are independent.

    A roll is [kind of hit][firer]: the number that `SeparateRolls` gives to those dice, or 0 for
    no dice. With submarines' and plain hits, ((0, 4), (7, 7)) is two firers with the same plain
    dice, of which only the second has submarines.
    """

    def __init__(self, firing: Roster, target: Roster, phase: int, rolls: SeparateRolls) -> None:
        super().__init__(firing, target, phase)
        self._rolls = rolls
        self._kinds = target.hit_kinds[phase]
        # Both memos hold a firer's numbers, one for each kind of hit.
        self._by_aim_and_firer: dict[int, list[tuple[int, ...] | None]] = {}
        self._by_volley: dict[Volley, tuple[int, ...]] = {}

    def roll(self, firers: list[int], aim_number: int) -> Roll | None:
        """Return the numbers of these firers' dice, or None if none of them has any."""
        if self._aims[aim_number] is None:
            return None
        by_firer = self._numbers_by_firer(firers, aim_number)
        by_kind = tuple(zip(*by_firer, strict=True))
        has_dice = any(map(any, by_kind))
        return by_kind if has_dice else None

    def scores(self, roll: Roll, targets: Indices, trim: Trim | None) -> Scores:
        """Shorten each kind of hit's scores by itself, and mix them if there are several kinds."""
        targets = self.hits.after_firing(targets)
        numbers_by_kind = cast("tuple[tuple[int, ...], ...]", roll)
        by_kind = []
        for kind, numbers in zip(self._kinds, numbers_by_kind, strict=True):
            if not any(numbers):
                continue  # No firer has dice of this kind.
            fewest, chances = self._rolls.read(numbers)
            scores = cap_hits(kind, fewest, chances, self.hits.most_hits(kind, targets))
            if trim is not None:
                scores = trim_ends(scores, trim)
            by_kind.append(scores)
        if len(by_kind) == 1:
            return by_kind[0]
        return mix_kinds(by_kind, trim)

    def _numbers_by_firer(self, firers: list[int], aim_number: int) -> list[tuple[int, ...]]:
        """Return the numbers of the dice as [firer][kind]. Each firer's are worked out once."""
        memo = self._by_aim_and_firer.get(aim_number)
        if memo is None:
            memo = self._by_aim_and_firer[aim_number] = [None] * len(self._firing)
        by_firer = []
        for firer in firers:
            numbers = memo[firer]
            if numbers is None:
                volley = self._firing.volley(firer, self._aims[aim_number])
                numbers = memo[firer] = self._numbers_by_kind(volley)
            by_firer.append(numbers)
        return by_firer

    def _numbers_by_kind(self, volley: Volley) -> tuple[int, ...]:
        """Split a volley by kind of hit, and return the number of each part."""
        if len(self._kinds) == 1:
            return (self._rolls.number(volley),)
        numbers = self._by_volley.get(volley)
        if numbers is None:
            parts = [dice_of_kind(volley, kind) for kind in self._kinds]
            numbers = self._by_volley[volley] = tuple(map(self._rolls.number, parts))
        return numbers
