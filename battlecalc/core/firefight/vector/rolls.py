"""The chances of the hits that a volley of dice scores, as arrays.

A *distribution* is a volley's chances by number of hits: two tanks that hit on 3 or less give
[0.25, 0.5, 0.25]. Its *tails* are its very unlikely ends, which may be left unread.

There are three kinds of hit: two special kinds, such as a submarine's, and plain hits. In Axis &
Allies a die scores only one kind, so each kind has a separate distribution. A Britannia die can
score several, which needs a *box*: joint chances as [first kind, second kind, plain].

`Polynomials.roll` gives a volley's chances, from a subclass's `roll_one_die` and `combine`.
"""

from __future__ import annotations

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.dice import KINDS, Die, Polynomials, Volley

TINY = 1e-250
"""A chance below this is always in a tail: its neighbours may be too small for a float."""

WIDE = 100
"""A distribution wider than this has tails that are worth leaving unread."""

FIRST_SHAPE = 64, 48
"""The room at first for distributions, and for numbers of hits. Both grow as needed."""

NO_DICE = 0
"""The number of the empty volley, which is sure to score no hit."""


def dice_of_kind(volley: Volley, kind: int) -> Volley:
    """Return the volley's dice that score this kind of hit."""
    return tuple([(die, count) for die, count in volley if die.kind == kind])


class SeparateRolls(Polynomials[Floats]):
    """Distributions of one kind of hit. Those that are numbered are the rows of one matrix."""

    def __init__(self, tail_chance: float) -> None:
        """The tails that a distribution leaves unread sum to less than `tail_chance`."""
        super().__init__()
        self.tail_chance = tail_chance
        self.has_tails = False
        """Whether any distribution so far has a chance that is left unread."""
        self._numbers: dict[Volley, int] = {(): NO_DICE}
        self._matrix = np.zeros(FIRST_SHAPE)
        """The chances as [volley's number, hits]."""
        self._matrix[NO_DICE, 0] = 1
        # By volley's number, the hits that are read are `range(start, stop)`.
        self._starts = [0]
        self._stops = [1]

    def roll_one_die(self, die: Die) -> Floats:
        """Return one die's distribution: [0.5, 0.5] if it hits on 3 or less."""
        most_hits = max([sum(hits) for hits, _ in die.faces])
        chances = np.zeros(most_hits + 1)
        for hits, weight in die.faces:
            chances[sum(hits)] = weight / die.sides
        return chances

    def combine(self, left: Floats, right: Floats) -> Floats:
        """Return the distribution of the total hits of two independent rolls."""
        # This is `np.convolve`, without its slow checks.
        return np.correlate(left, right[::-1], "full")

    def box(self, volley: Volley, *, has_special_hits: bool) -> Floats:
        """Return a volley's chances as [first kind, second kind, plain]."""
        if not has_special_hits:
            return self.roll(volley)[None, None]
        first, second, plain = [self.roll(dice_of_kind(volley, kind)) for kind in KINDS]
        # The kinds are independent, so the box is their outer product.
        return first[:, None, None] * second[:, None] * plain

    def number(self, volley: Volley) -> int:
        """Return the volley's row of the matrix, which is added if it is new."""
        number = self._numbers.get(volley)
        if number is None:
            number = self._numbers[volley] = len(self._numbers)
            self._store(number, self.roll(volley))
        return number

    def read(self, numbers: tuple[int, ...]) -> tuple[int, Floats]:
        """Return the fewest hits that are read of these volleys, and their chances from there on.

        The chances are a new array, [volley, hits beyond the fewest].
        """
        start = 0
        if self.has_tails:
            start = min(map(self._starts.__getitem__, numbers))
        stop = max(map(self._stops.__getitem__, numbers))
        rows: Indices = np.fromiter(numbers, np.intp, len(numbers))
        return start, self._matrix[rows, start:stop]

    def _store(self, number: int, chances: Floats) -> None:
        """Put the next distribution into its row, and note which part of it is to be read."""
        width = len(chances)
        rows, columns = self._matrix.shape
        if number >= rows or width > columns:
            self._enlarge(number, width)
        self._matrix[number, :width] = chances
        start, stop = 0, width
        if width > WIDE:
            start, stop = self._cut_tails(chances)
        self._starts.append(start)
        self._stops.append(stop)

    def _enlarge(self, number: int, width: int) -> None:
        """Make room for a row of this number and width, and to spare, since copying is slow."""
        old = self._matrix
        rows, columns = old.shape
        self._matrix = np.zeros((max(rows, 3 * number), max(columns, width * 9 // 8)))
        self._matrix[:rows, :columns] = old

    def _cut_tails(self, chances: Floats) -> tuple[int, int]:
        """Return the start and stop of the hits between the tails, and note if that omits any."""
        # Even if every chance were as large as this, they would only sum to `tail_chance`.
        negligible = max(TINY, self.tail_chance / len(chances))
        hits_read = (chances > negligible).nonzero()[0]
        if len(hits_read) < np.count_nonzero(chances):
            self.has_tails = True
        return int(hits_read[0]), int(hits_read[-1]) + 1


class JointRolls(Polynomials[Floats]):
    """Boxes of chances, for dice that can score several kinds of hit."""

    def roll_one_die(self, die: Die) -> Floats:
        """Return one die's box, which is just large enough for its best face of each kind."""
        shape = []
        for kind in KINDS:
            most_hits = max(hits[kind] for hits, _ in die.faces)
            shape.append(most_hits + 1)
        chances = np.zeros(shape)
        for hits, weight in die.faces:
            chances[hits] = weight / die.sides
        return chances

    def combine(self, left: Floats, right: Floats) -> Floats:
        """Return the box of the total hits of two independent rolls, which is their convolution."""
        shape = tuple(a + b - 1 for a, b in zip(left.shape, right.shape, strict=True))
        # NumPy convolves along one axis only, so both are flattened as if they had that shape.
        return np.convolve(_flatten(left, shape), _flatten(right, shape)).reshape(shape)


def stack_boxes(boxes: list[Floats]) -> Floats:
    """Return the boxes as one array, [box, first kind, second kind, plain], padded with 0."""
    shapes = [box.shape for box in boxes]
    largest_shape = [max(lengths) for lengths in zip(*shapes, strict=True)]
    stack = np.zeros((len(boxes), *largest_shape))
    for place, box in enumerate(boxes):
        firsts, seconds, plains = box.shape
        stack[place, :firsts, :seconds, :plains] = box
    return stack


def _flatten(box: Floats, larger_shape: tuple[int, ...]) -> Floats:
    """Return the box as a flat array, with each chance at the index it has in a larger box.

    Adding two such indices adds their hits of each kind, just as adding 12 and 31 adds their
    digits: the larger box is wide enough that nothing carries.
    """
    firsts, seconds, plains = box.shape
    _, padded_seconds, padded_plains = larger_shape
    padded = np.zeros((firsts, padded_seconds, padded_plains))
    padded[:, :seconds, :plains] = box
    # The padding after the box's last chance is left off, or the convolution would be too long.
    last_index = ((firsts - 1) * padded_seconds + (seconds - 1)) * padded_plains + (plains - 1)
    return padded.ravel()[: last_index + 1]
