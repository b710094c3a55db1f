"""The chances of the hits that many armies score, as one matrix.

A *line* is a volley's chances by number of hits: two tanks that hit on 3 or less give [0.25,
0.5, 0.25]. In Axis & Allies a die scores one kind of hit, so each kind has its own line. A
Britannia die can score several kinds, which needs a *box*: chances as [first kind, second kind,
plain]. A line's *tails* are its very unlikely ends, which may be left unread.
"""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.dice import KINDS, Die, Polynomials, Volley
from battlecalc.core.firefight.roster import Roster

TINY = 1e-250
"""A distribution with a chance below this may have others that are too small for a float."""

WIDE = 100
"""A distribution wider than this has tails that are worth leaving unread."""


class Axis(NamedTuple):
    """One kind of hit: `chances[i, j]` is the chance that the i-th army scores `low + j`."""

    kind: int
    low: int
    chances: Floats


def of_kind(volley: Volley, kind: int) -> Volley:
    """The volley's dice that score this kind of hit."""
    return tuple([dice for dice in volley if dice[0].kind == kind])


class Lines(Polynomials[Floats]):
    """Distributions of one kind of hit, kept as the rows of a matrix. Row 0 is no dice.

    Each row's chances outside `lows` to `highs` sum to less than `faint`.
    """

    def __init__(self, faint: float) -> None:
        super().__init__()
        self.faint = faint
        self.numbers: dict[Volley, int] = {(): 0}
        self.matrix = np.zeros((64, 48))
        self.matrix[0, 0] = 1
        self.lows, self.highs = [0], [1]
        self.has_tails = False

    def of(self, die: Die) -> Floats:
        chances = np.zeros(max([sum(hits) for hits, _ in die.faces]) + 1)
        for hits, weight in die.faces:
            chances[sum(hits)] = weight / die.sides
        return chances

    def times(self, left: Floats, right: Floats) -> Floats:
        # This is `np.convolve`, without its checks.
        return np.correlate(left, right[::-1], "full")

    def number(self, volley: Volley) -> int:
        """The volley's row of the matrix, which is added if it is new."""
        number = self.numbers.get(volley)
        if number is None:
            number = self.numbers[volley] = len(self.numbers)
            self._store(number, self.roll(volley))
        return number

    def _store(self, number: int, chances: Floats) -> None:
        """Put a distribution into its row, and note where its tails begin if it is wide."""
        low, high = 0, len(chances)
        rows, columns = self.matrix.shape
        if number >= rows or high > columns:
            # It grows with room to spare, so that it is seldom copied.
            old = self.matrix
            self.matrix = np.zeros((max(rows, 3 * number), max(columns, high * 9 // 8)))
            self.matrix[:rows, :columns] = old
        self.matrix[number, :high] = chances
        if high > WIDE:
            seen = (chances > max(TINY, self.faint / high)).nonzero()[0]
            self.has_tails = self.has_tails or len(seen) < int(np.count_nonzero(chances))
            low, high = int(seen[0]), int(seen[-1]) + 1
        self.lows.append(low)
        self.highs.append(high)


class ArmyRolls:
    """Where each die scores one kind of hit, the kinds are independent and are kept apart."""

    def __init__(self, firing: Roster, kinds: tuple[int, ...], lines: Lines) -> None:
        self.firing, self.kinds, self.lines = firing, kinds, lines
        self._by_army: dict[Hashable, list[tuple[int, ...] | None]] = {}
        self._by_volley: dict[Volley, tuple[int, ...]] = {}

    def numbers(self, firers: list[int], aim: Hashable) -> tuple[tuple[int, ...], ...]:
        """For each kind of hit, each firer's row of `lines`. Equal numbers are equal rolls."""
        known = self._by_army.get(aim)
        if known is None:
            known = self._by_army[aim] = [None] * len(self.firing)
        by_firer = [known[army] or self._number(known, army, aim) for army in firers]
        return tuple(zip(*by_firer, strict=True))

    def _number(
        self, known: list[tuple[int, ...] | None], army: int, aim: Hashable
    ) -> tuple[int, ...]:
        """Work out an army's row of `lines` for each kind of hit, and note them in `known`."""
        volley = self.firing.volley(army, aim)
        numbers: tuple[int, ...] | None
        if len(self.kinds) == 1:
            numbers = (self.lines.number(volley),)
        elif (numbers := self._by_volley.get(volley)) is None:
            numbers = tuple([self.lines.number(of_kind(volley, kind)) for kind in self.kinds])
            self._by_volley[volley] = numbers
        known[army] = numbers
        return numbers

    def axes(self, numbers: tuple[tuple[int, ...], ...]) -> list[Axis]:
        """The chances of these rolls, with an axis for each kind that some army can score."""
        lines, axes = self.lines, []
        for kind, rows in zip(self.kinds, numbers, strict=True):
            if any(rows):
                low = min(map(lines.lows.__getitem__, rows)) if lines.has_tails else 0
                high = max(map(lines.highs.__getitem__, rows))
                picked: Indices = np.fromiter(rows, np.intp, len(rows))
                axes.append(Axis(kind, low, lines.matrix[picked, low:high]))
        return axes


class Boxes(Polynomials[Floats]):
    """Joint distributions, with an axis for each kind of hit, for dice that score several."""

    def of(self, die: Die) -> Floats:
        chances = np.zeros([max(hits[kind] for hits, _ in die.faces) + 1 for kind in KINDS])
        for hits, weight in die.faces:
            chances[hits] = weight / die.sides
        return chances

    def times(self, left: Floats, right: Floats) -> Floats:
        # NumPy convolves along one axis only, so both are flattened to the strides of the result.
        shape = tuple(a + b - 1 for a, b in zip(left.shape, right.shape, strict=True))
        return np.convolve(_flat(left, shape), _flat(right, shape)).reshape(shape)

    def stacked(self, volleys: tuple[Volley, ...]) -> Floats:
        """The volleys' chances as [volley, first kind, second kind, plain], padded with 0."""
        return stacked(list(map(self.roll, volleys)))


def stacked(boxes: list[Floats]) -> Floats:
    """Arrays with an axis for each kind of hit, padded with 0 to one shape and put in a row."""
    shape = [max(sizes) for sizes in zip(*[box.shape for box in boxes], strict=True)]
    stack = np.zeros((len(boxes), *shape))
    for place, box in enumerate(boxes):
        firsts, seconds, plains = box.shape
        stack[place, :firsts, :seconds, :plains] = box
    return stack


def _flat(chances: Floats, shape: tuple[int, ...]) -> Floats:
    """The array laid out with the strides of a larger one, so that adding hits adds indices."""
    first, second, plain = chances.shape
    padded = np.zeros((first, *shape[1:]))
    padded[:, :second, :plain] = chances
    last_line = (first - 1) * shape[1] + second - 1
    return padded.ravel()[: last_line * shape[2] + plain]
