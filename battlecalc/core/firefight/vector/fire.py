"""One side's fire on the other in one phase: the hits that matter, and the armies they leave.

A *roll* identifies the dice of several firers, and its *scores* are their chances of hits. One
tank that hits on 3 or less scores [0.5, 0.5], for no hit and for one. With several kinds of hit,
a score is a *mix*, such as 1 submarine's hit and 2 plain hits. A *box* holds the chances of all
mixes, with an axis for each kind.

Scores are shortened in two ways. *Capping* counts hits beyond what any target can take as that
many, and loses nothing. *Trimming* cuts unlikely hits, and reports their chance as `lost`.
"""

from __future__ import annotations

from collections.abc import Hashable
from functools import reduce
from operator import mul
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.firefight.roster import Roster
from battlecalc.core.firefight.vector.hits import HitTables
from battlecalc.core.firefight.vector.rolls import ArmyRolls, Axis, Boxes, Lines


class Scores(NamedTuple):
    """`chances[i, j]` is the chance that the i-th firer scores the j-th number or mix of hits."""

    chances: Floats
    lost: Floats | float
    """Each firer's chance of the hits that were too unlikely to keep."""
    kind: int = 0
    low: int = 0
    """With hits of one kind, that kind and the first column's number of them."""
    mixes: tuple[Indices, Indices, Indices] | None = None
    """With several kinds, how many of each the columns stand for."""


def _joint(axes: list[Axis]) -> tuple[Floats, list[int]]:
    """Each firer's chances of independent kinds of hit together, and each kind's fewest hits."""
    lows = [0, 0, 0]
    factors = []
    for kind, low, chances in axes:
        lows[kind] = low
        # Each kind lies along a different axis, so their product has every mix.
        shape = [len(chances), 1, 1, 1]
        shape[1 + kind] = -1
        factors.append(chances.reshape(shape))
    return reduce(mul, factors), lows


class Fire:
    """One side's dice at the other in one phase. Dice are `Lines`, or else joint `Boxes`."""

    def __init__(self, firing: Roster, target: Roster, phase: int, dice: Lines | Boxes) -> None:
        self.firing = firing
        self.cut = 0.0
        """Hits that are no likelier than this are left out."""
        # Just one of `boxes` and `rolls` is set: the kinds of hit are rolled together, or apart.
        self.boxes = dice if isinstance(dice, Boxes) else None
        self.rolls = (
            ArmyRolls(firing, target.kinds[phase], dice) if isinstance(dice, Lines) else None
        )
        self.hits = HitTables(target, phase)
        self.aims, self.aim = firing.aims_at(target, phase)
        """The distinct aims, and for each target army the index of the aim used at it."""
        # No hit changes the last army, so it borrows its neighbour's aim and needs no group apart.
        self.aim[-1] = self.aim[max(0, len(target) - 2)]

    def roll(self, firers: list[int], aim: int) -> Hashable:
        """The firers' dice, for `scores`: equal for equal rolls, and None if there are none."""
        how = self.aims[aim]
        if how is None:
            return None
        if self.rolls:
            numbers = self.rolls.numbers(firers, how)
            return numbers if any(map(any, numbers)) else None
        return tuple([self.firing.volley(army, how) for army in firers])

    def scores(self, roll: Any, targets: Indices, weights: Floats | None) -> Scores:
        """What a `roll` scores. With the firers' weights, hits too unlikely to matter are cut."""
        if self.boxes:
            return self._mixed(self.boxes.stacked(roll), [0, 0, 0], weights, 0.0)
        assert self.rolls
        # Each kind of hit is an axis, with chances [firer, hits], and is shortened by itself.
        axes: list[Axis] = []
        lost: Floats | float = 0.0
        for whole in self.rolls.axes(roll):
            axis = self._capped(whole, targets)
            if weights is not None:
                axis, cut_off = self._trimmed(axis, weights)
                lost = lost + cut_off if axes else cut_off  # Adding to 0 would cost a call.
            axes.append(axis)
        if len(axes) == 1:
            kind, low, chances = axes[0]
            return Scores(chances, lost, kind, low)
        # The box is [firer, first kind, second kind, plain]; `lows` are each kind's fewest hits.
        box, lows = _joint(axes)
        return self._mixed(box, lows, weights, lost)

    def fired(self, targets: Indices) -> Indices:
        """The targets once they have fired too, before their casualties."""
        return targets if self.hits.idle else self.hits.missed.take(targets)

    def left(self, scores: Scores, targets: Indices) -> Indices:
        """The army that each score leaves of each target, as [target, score]."""
        fired = self.fired(targets)
        if scores.mixes:
            return np.asarray(self.hits.after_each(fired, *scores.mixes), np.intp)
        return self.hits.after(fired, scores.kind, scores.low, scores.low + scores.chances.shape[1])

    def _capped(self, axis: Axis, targets: Indices) -> Axis:
        """The axis with all hits beyond what any target can take counted as that many."""
        kind, low, chances = axis
        most = self.hits.most(kind, self.fired(targets))
        last = max(0, most - low)  # The column for `most` hits.
        if chances.shape[1] > last + 1:
            chances[:, last] = np.add.reduce(chances[:, last:], axis=1)
        return Axis(kind, min(low, most), chances[:, : last + 1])

    def _trimmed(self, axis: Axis, weights: Floats) -> tuple[Axis, Floats | float]:
        """The axis without its unlikely ends, and each firer's chance of what was cut off."""
        kind, low, chances = axis
        # [firer] @ [firer, hits]: how likely each number of hits is in the whole tile.
        unlikely = weights @ chances <= self.cut
        # `argmin` finds the first likely column, from each end.
        first = int(unlikely.argmin())
        last = len(unlikely) - int(unlikely[::-1].argmin())
        if unlikely[first]:
            last = 1  # All are unlikely, but one column must stay.
        elif last - first == len(unlikely):
            return axis, 0.0
        unlikely[first:last] = False
        return Axis(kind, low + first, chances[:, first:last]), chances @ unlikely

    def _mixed(self, box: Floats, lows: list[int], weights: Floats | None, lost: Any) -> Scores:
        """The scores of a box with an axis for each kind of hit, without the unlikely mixes."""
        chances = box.reshape(len(box), -1)
        likely: Any = chances.any(axis=0) if weights is None else weights @ chances > self.cut
        kept = likely.nonzero()[0]
        if not len(kept):
            likely[0] = True  # All are unlikely, but one column must stay.
            kept = np.zeros(1, np.intp)
        first, second, plain = np.unravel_index(kept, box.shape[1:])
        mixes = first + lows[0], second + lows[1], plain + lows[2]
        if len(kept) == len(likely):
            return Scores(chances, lost, mixes=mixes)
        return Scores(chances.take(kept, axis=1), lost + chances @ ~likely, mixes=mixes)
