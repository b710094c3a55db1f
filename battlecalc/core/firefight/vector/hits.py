"""What any number of hits leaves of each of a side's armies, as tables.

If a roster is 3, 2, 1 and 0 infantry, numbered 0 to 3, army 1's row of the table for plain hits
begins [1, 2, 3, 3]: the armies left by 0, 1, 2 and 3 hits. That roster is *in line*: each hit
leads to the next number. `first`, `second` and `plain` count the hits of each kind in a mix.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from battlecalc.core.arrays import Indices
from battlecalc.core.dice import PLAIN
from battlecalc.core.firefight.roster import Roster

LARGE_ROSTER = 5_000
"""From so many armies, a table's memory matters more than the time to widen its integers."""


class HitTables:
    """For one phase. A table is made when its kind of hit is first scored."""

    def __init__(self, roster: Roster, phase: int) -> None:
        self.roster, self.phase = roster, phase
        self.missed = np.array(roster.missed[phase], np.intp)
        self.idle = roster.missed[phase] == list(range(len(roster)))
        """Whether an army that is not hit stays as it is."""
        self._steps = roster.hit[phase]
        """By kind, what one hit leaves of each army."""
        self._depths = {kind: np.array(roster.depths(kind, phase), np.intp) for kind in self._steps}
        """By kind, the most hits that each army can take."""
        self._tables: dict[int, Any] = {}
        """By kind, the army that is left, as [army, hits]."""
        self._after_both: Any = None
        """The same for mixes of the two special kinds, as [army, mix]."""
        self._line_starts = {kind: _line_start(step) for kind, step in self._steps.items()}

    def most(self, kind: int, armies: Indices) -> int:
        """The most hits of this kind that any of these armies can take."""
        depths = self._depths[kind]
        if len(armies) == 1:
            return int(depths[armies[0]])
        return int(max(depths[armies].tolist()))  # On so few, quicker than NumPy's own.

    def in_line(self, kind: int, armies: Indices) -> bool:
        """Whether these are neighbours, and each hit leads on to the roster's next army."""
        # The armies' numbers rise, so they have a gap if they span more places than they fill.
        if armies[0] < self._line_starts[kind] or armies[-1] - armies[0] >= len(armies):
            return False
        # An army that changes when it is missed would step off the line.
        return self.idle or bool((self.missed[armies] == armies).all())

    def after(self, armies: Indices, kind: int, low: int, high: int) -> Indices:
        """The army left, as [army, hits], for `low` hits up to but not including `high`."""
        return np.asarray(self._table(kind, high)[armies, low:high], np.intp)

    def after_each(self, armies: Indices, first: Indices, second: Indices, plain: Indices) -> Any:
        """The army left, as [army, mix]. `first`, `second` and `plain` are each [mix]."""
        most_first, most_second, most_plain = int(first.max()), int(second.max()), int(plain.max())
        if most_first and most_second:
            left = self._after_mixed_hits(armies, first, second)
        elif most_first:
            left = self.after(armies, 0, 0, most_first + 1).take(first, axis=1)
        elif most_second:
            left = self.after(armies, 1, 0, most_second + 1).take(second, axis=1)
        else:
            left = armies[:, None].repeat(len(plain), axis=1)
        if not most_plain:
            return left
        table = self._table(PLAIN, most_plain + 1)
        # This is `table[left, plain]`, by flat indices and in place.
        left *= table.shape[1]
        left += plain
        return table.take(left)

    def _after_mixed_hits(self, armies: Indices, first: Indices, second: Indices) -> Any:
        """What each mix of both special kinds leaves. The game is asked once, as each turns up."""
        width = int(self._depths[1].max()) + 1
        if self._after_both is None:
            # Entries are one too high, which makes untouched memory mean "not yet known".
            shape = len(self.roster), (int(self._depths[0].max()) + 1) * width
            self._after_both = np.zeros(shape, dtype=np.int32)
        # Each mix is one number, with hits beyond what any army can take left off.
        mixes = np.minimum(first, self._after_both.shape[1] // width - 1) * width
        mixes += np.minimum(second, width - 1)
        # Mixes that differ only in plain hits now repeat. `pairs` has each once, and `column_of`
        # spreads the answers back over them all.
        met = np.bincount(mixes) > 0
        pairs = met.nonzero()[0]
        left = self._after_both[armies[:, None], pairs]
        if not left.all():
            rows, missing = np.nonzero(left == 0)
            after, phase = self.roster.after_both, self.phase
            learnt = [
                after(army, pair // width, pair % width, phase) + 1
                for army, pair in zip(armies[rows].tolist(), pairs[missing].tolist(), strict=True)
            ]
            left[rows, missing] = learnt
            self._after_both[armies[rows], pairs[missing]] = learnt
        column_of = met.cumsum(dtype=np.intp) - 1
        return (left.astype(np.intp) - 1).take(column_of.take(mixes), axis=1)

    def _table(self, kind: int, columns: int) -> Any:
        """What is left of each army, with at least so many columns: for no hits, one hit and on."""
        table = self._tables.get(kind)
        if table is None or table.shape[1] < columns:
            size = len(self.roster)
            step: Any = np.array(self._steps[kind], np.intp if size < LARGE_ROSTER else np.int32)
            # A quarter more than is asked for saves making it again for every further hit.
            by_hits: Any = np.empty((columns * 5 // 4 + 1, size), step.dtype)
            by_hits[0], done = np.arange(size, dtype=np.intp), 1
            while done < len(by_hits):
                # `step` stands for `done` hits, so each pass doubles the table.
                more = min(done, len(by_hits) - done)
                by_hits[done : done + more] = step.take(by_hits[:more])
                step, done = step.take(step), done + more
            table = self._tables[kind] = np.ascontiguousarray(by_hits.T)
        return table


def _line_start(step: list[int]) -> int:
    """The first army from which each hit leads to the next in the roster, down to the last."""
    start = len(step) - 1
    while start and step[start - 1] == start:
        start -= 1
    return start
