"""The chances of the hits that many armies score, as one matrix."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from battlecalc.core.dice import KINDS, Die, Polynomials, Volley
from battlecalc.core.roster import Roster
from battlecalc.core.vector import Floats, Indices

TINY = 1e-250
"""A distribution with a chance below this may have others that are too small for a float."""


class Axis(NamedTuple):
    """One kind of hit: `chances[i, j]` is the chance that the i-th army scores `low + j`."""

    kind: int
    low: int
    chances: Floats


class Lines(Polynomials[Floats]):
    """Distributions of one kind of hit, kept as the rows of a matrix. Row 0 is no dice."""

    def __init__(self) -> None:
        super().__init__()
        self.numbers: dict[Volley, int] = {(): 0}
        self.matrix = np.zeros((64, 16))
        self.matrix[0, 0] = 1
        self.widths = np.ones(64, dtype=np.intp)
        self.underflows = False

    def of(self, die: Die) -> Floats:
        chances = np.zeros(max([sum(hits) for hits, _ in die]) + 1)
        faces = sum([weight for _, weight in die])
        for hits, weight in die:
            chances[sum(hits)] = weight / faces
        return chances

    def times(self, left: Floats, right: Floats) -> Floats:
        return np.correlate(left, right[::-1], "full")

    def number(self, volley: Volley) -> int:
        number = self.numbers.get(volley)
        if number is None:
            number = self.numbers[volley] = len(self.numbers)
            chances = self.roll(volley)
            width, (rows, columns) = len(chances), self.matrix.shape
            if number >= rows or width > columns:
                self._grow(2 * rows if number >= rows else rows, max(columns, width * 9 // 8))
            self.matrix[number, :width] = chances
            self.widths[number] = width
            if width > 100 and not self.underflows:
                self.underflows = bool(((chances < TINY) & (chances > 0)).any())
        return number

    def _grow(self, rows: int, columns: int) -> None:
        old, self.matrix = self.matrix, np.zeros((rows, columns))
        self.matrix[: len(old), : old.shape[1]] = old
        self.widths = np.resize(self.widths, rows)


class Rolls:
    """Where each die scores one kind of hit, the kinds are independent and are kept apart."""

    def __init__(self, firing: Roster, target: Roster, phase: int, lines: Lines) -> None:
        self.firing, self.target, self.phase, self.lines = firing, target, phase, lines
        self.kinds = target.kinds[phase]
        self._numbers = np.full((len(target.covers), len(self.kinds), len(firing)), -1)
        self._kind_of: dict[Die, int] = {}

    def numbers(self, firers: Indices, cover: int) -> Indices:
        """A row for each kind of hit. Equal numbers are equal rolls."""
        known = self._numbers[cover]
        numbers: Indices = known.take(firers, axis=1)
        if numbers.size and numbers.min() < 0:
            new = firers[numbers[0] < 0]
            volley, phase = self.firing.volley, self.phase
            volleys = [volley(army, self.target, cover, phase) for army in new.tolist()]
            for row, kind in enumerate(self.kinds):
                known[row, new] = [self.lines.number(self._part(v, kind)) for v in volleys]
            numbers = known.take(firers, axis=1)
        return numbers

    def _part(self, volley: Volley, kind: int) -> Volley:
        if len(self.kinds) == 1:
            return volley
        return tuple([item for item in volley if item[0][-1][0][kind]])

    def axes(self, numbers: Indices) -> list[Axis]:
        """Only the kinds that some army can score."""
        lines, axes = self.lines, []
        for kind, row in zip(self.kinds, numbers, strict=True):
            if (width := lines.widths.take(row).max()) > 1:
                axes.append(Axis(kind, 0, lines.matrix[row, :width]))
        return axes


class Boxes(Polynomials[Floats]):
    """Joint distributions, with an axis for each kind of hit, for dice that score several."""

    def of(self, die: Die) -> Floats:
        chances = np.zeros([max(hits[kind] for hits, _ in die) + 1 for kind in KINDS])
        faces = sum(weight for _, weight in die)
        for hits, weight in die:
            chances[hits] = weight / faces
        return chances

    def times(self, left: Floats, right: Floats) -> Floats:
        shape = tuple(a + b - 1 for a, b in zip(left.shape, right.shape, strict=True))
        return np.convolve(_flat(left, shape), _flat(right, shape)).reshape(shape)

    def stacked(self, volleys: list[Volley]) -> Floats:
        rolls = list(map(self.roll, volleys))
        box = np.zeros((len(rolls), *map(max, zip(*[roll.shape for roll in rolls], strict=True))))
        for place, roll in enumerate(rolls):
            box[place, : roll.shape[0], : roll.shape[1], : roll.shape[2]] = roll
        return box


def _flat(chances: Floats, shape: tuple[int, ...]) -> Floats:
    """The array laid out with the strides of a larger one, so that adding hits adds indices."""
    first, second, plain = chances.shape
    padded = np.zeros((first, *shape[1:]))
    padded[:, :second, :plain] = chances
    return padded.ravel()[: ((first - 1) * shape[1] + second - 1) * shape[2] + plain]
