"""One side's fire on the other in one phase, as matrices of chances."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from battlecalc.core.dice import KINDS, PLAIN, Die, Polynomials, Volley
from battlecalc.core.roster import Roster
from battlecalc.core.vector import Flags, Floats, Indices


class Arrays(Polynomials[Floats]):
    """Chances of hits, with an axis for each kind of hit."""

    def of(self, die: Die) -> Floats:
        chances = np.zeros([max(hits[kind] for hits, _ in die) + 1 for kind in KINDS])
        faces = sum(weight for _, weight in die)
        for hits, weight in die:
            chances[hits] = weight / faces
        return chances

    def times(self, left: Floats, right: Floats) -> Floats:
        shape = tuple(a + b - 1 for a, b in zip(left.shape, right.shape, strict=True))
        if left.size * right.size == shape[0] * shape[1] * shape[2]:
            return left * right  # No kind of hit in common.
        return np.convolve(_flat(left, shape), _flat(right, shape)).reshape(shape)


def _flat(chances: Floats, shape: tuple[int, ...]) -> Floats:
    """The array laid out with the strides of a larger one, so that adding hits adds indices."""
    first, second, plain = chances.shape
    if first == second == 1:
        return chances.ravel()
    padded = np.zeros((first, *shape[1:]))
    padded[:, :second, :plain] = chances
    return padded.ravel()[: ((first - 1) * shape[1] + second - 1) * shape[2] + plain]


class _Roll(NamedTuple):
    """The hits that a volley can score, numbered as `Fire` does, and the chance left out."""

    hits: Indices
    chances: Floats
    dropped: float
    silent: bool


_UNCHANGED: Floats = np.empty((0, 0))


class Losses(NamedTuple):
    """`chances[i, j]` is the chance that the i-th meeting leaves the target `armies[j]`."""

    armies: Indices
    chances: Floats
    dropped: Floats

    @property
    def unchanged(self) -> bool:
        """Whether no dice were thrown. The matrix, an identity, is then left out."""
        return self.chances is _UNCHANGED


class Fire:
    """Hits are numbered `special * self.plain + plain`, each kind capped at what can matter."""

    def __init__(self, firing: Roster, target: Roster, phase: int, arrays: Arrays, cut: float):
        self.firing, self.target, self.phase = firing, target, phase
        self.arrays, self.cut = arrays, cut
        self.cover = np.array(target.cover)
        missed = np.array(target.missed[phase])
        first, second, self._after_plain = (_repeat(missed, table) for table in target.hit[phase])
        self.shape = first.shape[1], second.shape[1], self._after_plain.shape[1]
        self.plain = self.shape[PLAIN]
        # Mixed special hits need the game's own rule, so they are filled in as they turn up.
        # Entries are one too high, which makes untouched memory mean "not yet known".
        special = np.zeros((len(target), *self.shape[:PLAIN]), dtype=np.int32)
        special[:, :, 0], special[:, 0, :] = first + 1, second + 1
        self._after_special = special.reshape(len(target), -1)
        self._idle = target.missed[phase] == list(range(len(target)))
        self._scratch = np.empty(0)
        self._by_volley: dict[Volley, _Roll] = {}
        self._by_army: list[list[Any]] = [[None] * len(firing) for _ in target.covers]

    def from_many(self, firers: Indices, army: int) -> Losses:
        """What each of many firing armies leaves of one army."""
        cover = self.target.cover[army]
        known = self._by_army[cover]
        rolls = [known[firer] or self._roll(firer, cover) for firer in firers.tolist()]
        each_hits, each_chances, dropped, silent = zip(*rolls, strict=True)
        if self._idle and all(silent):
            return Losses(np.array([army]), np.ones((len(rolls), 1)), np.zeros(len(rolls)))
        hits = np.concatenate(each_hits)
        if self._after_special.shape[1] == 1:
            left = self._after_plain[army, : hits.max() + 1]
            armies, columns = _compact(left, len(self.target))
        else:
            scored, hits = _compact(hits, self._after_special.shape[1] * self.plain)
            left = self._after(np.array([army]), scored)[0]
            armies, columns = _compact(left, len(self.target))
        width = len(armies)
        cells = np.arange(0, len(rolls) * width, width).repeat(list(map(len, each_hits)))
        cells += columns.take(hits)
        chances = self._blank(len(rolls), width)
        np.add.at(chances.ravel(), cells, np.concatenate(each_chances))
        return Losses(armies, chances, np.array(dropped))

    def at_many(self, firer: int, armies: Indices, weight: float) -> Losses:
        """What one firing army leaves of each of many, which are always among the results.

        Hits too unlikely to matter in meetings of this total weight are left out.
        """
        covers = self.cover.take(armies)
        alike: dict[int, tuple[_Roll, Flags]] = {}
        for cover in set(covers.tolist()):
            roll = self._by_army[cover][firer] or self._roll(firer, cover)
            alike[id(roll)] = roll, (covers == cover) | alike.get(id(roll), (roll, False))[1]
        dropped = np.zeros(len(armies))
        if self._idle and all(roll.silent for roll, _ in alike.values()):
            return Losses(armies, _UNCHANGED, dropped)

        reached = np.zeros(len(self.target), dtype=bool)
        reached[armies] = True
        groups = []
        for roll, having in alike.values():
            rows = having.nonzero()[0]
            likely = roll.chances >= self.cut / weight
            dropped[rows] = roll.dropped + roll.chances @ ~likely
            left = self._after(armies.take(rows), roll.hits[likely])
            reached[left] = True
            groups.append((rows, left, roll.chances[likely]))
        results = reached.nonzero()[0]
        columns = reached.cumsum() - 1
        table = self._blank(len(armies), len(results))
        for rows, left, chances in groups:
            cells = columns.take(left)
            cells += rows[:, None] * len(results)
            np.add.at(table.ravel(), cells.ravel(), chances[None].repeat(len(rows), 0).ravel())
        return Losses(results, table, dropped)

    def _blank(self, rows: int, columns: int) -> Floats:
        """A matrix of zeros, good until the next call: fresh memory is slow to touch."""
        if len(self._scratch) < rows * columns:
            self._scratch = np.empty(rows * columns * 3 // 2)
        blank = self._scratch[: rows * columns]
        blank.fill(0)
        return blank.reshape(rows, columns)

    def _roll(self, firer: int, cover: int) -> _Roll:
        volley = self.firing.volley(firer, self.target, cover, self.phase)
        roll = self._by_volley.get(volley)
        if roll is None:
            table = self.arrays.roll(volley)
            likely = table > self.cut
            hits = np.ravel_multi_index(likely.nonzero(), self.shape, mode="clip")
            roll = _Roll(hits, table[likely], table[~likely].sum(), not volley)
            self._by_volley[volley] = roll
        self._by_army[cover][firer] = roll
        return roll

    def _after(self, armies: Indices, hits: Indices) -> Any:
        """A row for each army, of what each of the hits leaves."""
        if (most := hits.max(initial=0)) < self.plain:
            return self._after_plain[armies, : most + 1].take(hits, axis=1)
        special, plain = np.divmod(hits, self.plain)
        kinds, columns = _compact(special, self._after_special.shape[1])
        left = self._after_special[armies[:, None], kinds]
        if not left.all():
            rows, missing = np.nonzero(left == 0)
            for army, kind in zip(armies[rows].tolist(), kinds[missing].tolist(), strict=True):
                taken = kind // self.shape[1], kind % self.shape[1], 0
                self._after_special[army, kind] = self.target.after(army, taken, self.phase) + 1
            left = self._after_special[armies[:, None], kinds]
        rows = (left.astype(np.intp) - 1) * self.plain
        return self._after_plain.take(rows.take(columns, axis=1) + plain)


def _repeat(start: Any, table: list[int]) -> Any:
    """A column for each number of hits, until more hits change nothing."""
    step = np.array(table)
    columns = [start]
    while ((after := step.take(columns[-1])) != columns[-1]).any():
        columns.append(after)
    return np.ascontiguousarray(np.array(columns).T)


def _compact(values: Any, bound: int) -> tuple[Indices, Indices]:
    """The distinct values in order, and each value's place among them."""
    seen = np.zeros(bound, dtype=bool)
    seen[values] = True
    distinct = seen.nonzero()[0]
    places = np.empty(bound, dtype=np.intp)
    places[distinct] = np.arange(len(distinct))
    return distinct, places.take(values)
