"""One side's fire on the other in one phase: the hits that matter, and the armies they leave."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np

from battlecalc.core.dice import PLAIN
from battlecalc.core.roster import Roster
from battlecalc.core.vector import Floats, Indices
from battlecalc.core.vector.rolls import Axis, Boxes, Lines, Rolls


class Scores(NamedTuple):
    """`chances[i, j]` is the chance that the i-th firer scores hits that leave `left[k, j]` of the
    k-th target. `lost[i]` is the chance of the hits that were too unlikely to keep."""

    chances: Floats
    left: Indices
    lost: Floats | float
    single: bool
    """Whether the hits are all of one kind, so that each leaves less than the one before."""


class Fire:
    def __init__(
        self, firing: Roster, target: Roster, phase: int, dice: Lines | Boxes, cut: float
    ) -> None:
        self.firing, self.target, self.phase, self.cut = firing, target, phase, cut
        self.boxes = dice if isinstance(dice, Boxes) else None
        self.rolls = Rolls(firing, target, phase, dice) if isinstance(dice, Lines) else None
        self.missed = np.array(target.missed[phase])
        self.idle = target.missed[phase] == list(range(len(target)))
        self._after: dict[int, tuple[Any, Indices]] = {}
        self._after_both: Any = None

    def roll(self, firers: Indices, cover: int) -> tuple[Hashable, Any]:
        """Something that is equal for equal rolls, and the rolls for `scores`."""
        if self.rolls:
            numbers = self.rolls.numbers(firers, cover)
            return numbers.tobytes(), numbers
        volleys = [self.firing.volley(a, self.target, cover, self.phase) for a in firers.tolist()]
        return cover, volleys

    def scores(self, roll: Any, targets: Indices, weights: Floats | None) -> Scores | None:
        """None if nothing happens to the targets. With weights, unlikely hits are left out."""
        fired = targets if self.idle else self.missed.take(targets)
        if self.boxes:
            return self._mixed(self.boxes.stacked(roll), (0, 0, 0), fired, weights, 0.0)
        assert self.rolls
        axes = self.rolls.axes(roll)
        if not axes:
            return (
                None if self.idle else Scores(np.ones((roll.shape[1], 1)), fired[:, None], 0, True)
            )
        lost: Any = 0.0
        for place, axis in enumerate(axes):
            axes[place], more = self._trimmed(self._capped(axis, fired), weights)
            lost = lost + more
        if len(axes) == 1:
            kind, low, chances = axes[0]
            left = self._table(kind)[0][fired, low : low + chances.shape[1]]
            return Scores(chances, left, lost, True)
        lows, box = [0, 0, 0], np.ones(1)
        for kind, low, chances in axes:
            lows[kind], shape = low, [len(chances), 1, 1, 1]
            shape[1 + kind] = -1
            box = box * chances.reshape(shape)
        return self._mixed(box, tuple(lows), fired, weights, lost)

    def _capped(self, axis: Axis, targets: Indices) -> Axis:
        """Hits beyond all that any target can take are as good as that many."""
        most = self._table(axis.kind)[1].take(targets).max()
        chances = axis.chances
        if chances.shape[1] <= most + 1:
            return axis
        chances[:, most] = chances[:, most:].sum(axis=1)
        return Axis(axis.kind, 0, chances[:, : most + 1])

    def _trimmed(self, axis: Axis, weights: Floats | None) -> tuple[Axis, Floats | float]:
        chances = axis.chances
        if weights is None:
            return axis, 0.0
        likely = (weights @ chances > self.cut).nonzero()[0]
        low, high = (int(likely[0]), int(likely[-1]) + 1) if likely.size else (0, 1)
        lost: Any = chances[:, high:].sum(axis=1) if high < chances.shape[1] else 0.0
        if low:
            lost = lost + chances[:, :low].sum(axis=1)
        return Axis(axis.kind, low, chances[:, low:high]), lost

    def _mixed(
        self, box: Floats, lows: tuple[int, ...], fired: Indices, weights: Floats | None, lost: Any
    ) -> Scores:
        chances = box.reshape(len(box), -1)
        likely: Any = chances.any(axis=0) if weights is None else weights @ chances > self.cut
        likely[0] |= not likely.any()
        kept = likely.nonzero()[0]
        special, plain = np.divmod(kept, box.shape[3])
        left = self._after_special(fired, lows, box.shape[2], special)
        if box.shape[3] > 1 or lows[PLAIN]:
            table = self._table(PLAIN)[0]
            left = table.take(
                left * table.shape[1] + np.minimum(plain + lows[PLAIN], table.shape[1] - 1)
            )
        return Scores(chances.take(kept, axis=1), left, lost + chances @ ~likely, False)

    def _after_special(
        self, fired: Indices, lows: tuple[int, ...], seconds: int, special: Indices
    ) -> Any:
        first, second = np.divmod(special, seconds)
        first, second = first + lows[0], second + lows[1]
        used = [(kind, hits) for kind, hits in enumerate((first, second)) if hits.any()]
        if not used:
            return fired[:, None].repeat(len(special), axis=1)
        if len(used) == 1:
            kind, hits = used[0]
            return self._table(kind)[0][fired].take(hits, axis=1, mode="clip").astype(np.intp)
        return self._both(fired, first, second)

    def _both(self, fired: Indices, first: Indices, second: Indices) -> Any:
        """Mixed special hits need the game's own rule, so they are filled in as they turn up."""
        width = self._table(1)[0].shape[1]
        if self._after_both is None:
            # Entries are one too high, which makes untouched memory mean "not yet known".
            shape = len(self.target), self._table(0)[0].shape[1] * width
            self._after_both = np.zeros(shape, dtype=np.int32)
        pairs, places = np.unique(first * width + second, return_inverse=True)
        left = self._after_both[fired[:, None], pairs]
        if not left.all():
            rows, missing = np.nonzero(left == 0)
            after, phase = self.target.after_both, self.phase
            left[rows, missing] = self._after_both[fired[rows], pairs[missing]] = [
                after(army, pair // width, pair % width, phase) + 1
                for army, pair in zip(fired[rows].tolist(), pairs[missing].tolist(), strict=True)
            ]
        return (left.astype(np.intp) - 1).take(places, axis=1)

    def _table(self, kind: int) -> tuple[Any, Indices]:
        """A column for each number of hits, until more change nothing; and each army's last."""
        if kind not in self._after:
            size = len(self.target)
            step = np.array(self.target.hit[self.phase][kind], np.intp if size < 5000 else np.int32)
            table = np.stack((np.arange(size, dtype=step.dtype), step), axis=1)
            # Each pass doubles the number of hits covered.
            while (step.take(table[:, -1]) != table[:, -1]).any():
                table = np.hstack((table, table[table[:, -1], 1:]))
            depths = (table != table[:, -1:]).sum(axis=1)
            self._after[kind] = np.ascontiguousarray(table[:, : depths.max() + 1]), depths
        return self._after[kind]
