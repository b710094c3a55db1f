"""The chances of the hits that a volley of dice scores, as arrays.

A *distribution* is a volley's chances by number of hits: two tanks that hit on 3 or less give
[0.25, 0.5, 0.25]. Its *tails* are its very unlikely ends, which may be ignored.

There are three kinds of hit: two special kinds, such as a submarine's, and plain hits. In Axis &
Allies a die scores only one kind, so each kind has a separate distribution. A Britannia die can
score several, which needs a *box*: joint chances as [first kind, second kind, plain].

A *volley* is some dice, each with a count. Both classes inherit `roll`, which returns a volley's
chances by calling their `roll_one_die` and `combine`. A die's `faces` has an item for each result:
the hits of each kind, and how many of the die's sides show it.
"""

from __future__ import annotations

import numpy as np

from battlecalc.core.arrays import Floats, Indices
from battlecalc.core.dice import KINDS, Die, Polynomials, Volley

TINY = 1e-250
"""A chance below this is always in a tail: its neighbours may be too small for a float."""

WIDE = 100
"""A distribution wider than this has tails that are worth ignoring."""

FIRST_SHAPE = 64, 48
"""The room at first for distributions, and for numbers of hits. Both grow as needed."""

NO_DICE = 0
"""The id of the empty volley, which is sure to score no hit."""


def dice_of_kind(volley: Volley, kind: int) -> Volley:
    """Return the volley's dice that score this kind of hit."""
    return tuple([(die, count) for die, count in volley if die.kind == kind])


class SeparateRolls(Polynomials[Floats]):
    """Distributions of one kind of hit. A volley can be given an *id*: its row in one matrix."""

    def __init__(self, tail_chance: float) -> None:
        """The tails that are ignored in any one distribution sum to less than `tail_chance`."""
        super().__init__()
        self.tail_chance = tail_chance
        self.has_ignored_hits = False
        """Whether the tails of any distribution so far hold a chance that is not 0."""
        self._ids: dict[Volley, int] = {(): NO_DICE}
        self._matrix = np.zeros(FIRST_SHAPE)
        """The chances as [volley's id, hits]."""
        self._matrix[NO_DICE, 0] = 1
        # By volley's id, the hits between the tails are `range(start, stop)`.
        self._starts = [0]
        self._stops = [1]

    def roll_one_die(self, die: Die) -> Floats:
        """Return one die's distribution: [0.5, 0.5] if it hits on 3 or less."""
        # The die scores only one kind, so the sum over the kinds is its hits of that kind.
        most_hits = max([sum(hits) for hits, _ in die.faces])
        chances = np.zeros(most_hits + 1)
        for hits, side_count in die.faces:
            chances[sum(hits)] = side_count / die.sides
        return chances

    def combine(self, left: Floats, right: Floats) -> Floats:
        """Return the distribution of the total hits of two independent rolls."""
        # This is `np.convolve`, without its slow checks.
        return np.correlate(left, right[::-1], "full")

    def box(self, volley: Volley, *, has_special_hits: bool) -> Floats:
        """Return a volley's chances as [first kind, second kind, plain]."""
        if not has_special_hits:
            return self.roll(volley)[None, None]  # Each special kind has one count: no hits.
        first, second, plain = [self.roll(dice_of_kind(volley, kind)) for kind in KINDS]
        # The kinds are independent, so the box is their outer product.
        return first[:, None, None] * second[:, None] * plain

    def id_of(self, volley: Volley) -> int:
        """Return the volley's id. A new volley gets the next one, and its chances are stored."""
        volley_id = self._ids.get(volley)
        if volley_id is None:
            volley_id = self._ids[volley] = len(self._ids)
            self._store(volley_id, self.roll(volley))
        return volley_id

    def chances_of(self, ids: tuple[int, ...]) -> tuple[int, Floats]:
        """Return a fewest number of hits, and these volleys' chances from that number on.

        The chances are a new array, [volley, hits beyond the fewest]. A number of hits is left out
        only if it is in a tail of every one of the volleys.
        """
        fewest_hits = 0  # This is always right, but a low tail that is ignored can be skipped.
        if self.has_ignored_hits:
            fewest_hits = min(map(self._starts.__getitem__, ids))
        stop = max(map(self._stops.__getitem__, ids))
        rows: Indices = np.fromiter(ids, np.intp, len(ids))
        return fewest_hits, self._matrix[rows, fewest_hits:stop]

    def _store(self, volley_id: int, chances: Floats) -> None:
        """Put the newest volley's distribution into its row, and note where its tails are."""
        width = len(chances)
        rows, columns = self._matrix.shape
        if volley_id >= rows or width > columns:
            self._enlarge(volley_id, width)
        self._matrix[volley_id, :width] = chances
        start, stop = 0, width
        if width > WIDE:
            likely_hits = self._likely_hits(chances)
            start, stop = int(likely_hits[0]), int(likely_hits[-1]) + 1
            if len(likely_hits) < np.count_nonzero(chances):
                self.has_ignored_hits = True
        self._starts.append(start)
        self._stops.append(stop)

    def _enlarge(self, volley_id: int, width: int) -> None:
        """Copy the matrix into one with room for this volley's row, of this width."""
        old = self._matrix
        old_rows, old_columns = old.shape
        # Copying is slow, so there is room to spare: thrice the rows, and an eighth more columns.
        rows = max(old_rows, 3 * volley_id)
        columns = max(old_columns, width * 9 // 8)
        self._matrix = np.zeros((rows, columns))
        self._matrix[:old_rows, :old_columns] = old

    def _likely_hits(self, chances: Floats) -> Indices:
        """Return the numbers of hits that are too likely to be in a tail, in rising order."""
        # Even if every chance were as large as this, they would only sum to `tail_chance`.
        negligible = max(TINY, self.tail_chance / len(chances))
        return (chances > negligible).nonzero()[0]


class JointRolls(Polynomials[Floats]):
    """Boxes of chances, for dice that can score several kinds of hit."""

    def roll_one_die(self, die: Die) -> Floats:
        """Return one die's box, which is just large enough for its best face of each kind."""
        shape = []
        for kind in KINDS:
            most_hits = max(hits[kind] for hits, _ in die.faces)
            shape.append(most_hits + 1)
        chances = np.zeros(shape)
        for hits, side_count in die.faces:
            chances[hits] = side_count / die.sides
        return chances

    def combine(self, left: Floats, right: Floats) -> Floats:
        """Return the box of the total hits of two independent rolls, which is their convolution."""
        # Along each axis, 0 to 2 hits (length 3) and 0 to 1 (length 2) make 0 to 3 (length 4).
        shape = tuple(a + b - 1 for a, b in zip(left.shape, right.shape, strict=True))
        # NumPy convolves along one axis only, so both are flattened as if they had that shape.
        return np.convolve(_flatten(left, shape), _flatten(right, shape)).reshape(shape)


def stack_boxes(boxes: list[Floats]) -> Floats:
    """Return the boxes as one array, [box, first kind, second kind, plain], padded with 0."""
    shapes = [box.shape for box in boxes]
    largest_shape = [max(lengths) for lengths in zip(*shapes, strict=True)]
    stack = np.zeros((len(boxes), *largest_shape))
    for index, box in enumerate(boxes):
        first_length, second_length, plain_length = box.shape
        stack[index, :first_length, :second_length, :plain_length] = box
    return stack


def _flatten(box: Floats, larger_shape: tuple[int, ...]) -> Floats:
    """Return the box as a flat array, with each chance at the index it has in a larger box.

    In a larger box of shape (any, 10, 10), the chance of [1, 2, 3] hits is at index 123. Adding two
    such indices adds their hits of each kind: the larger box is wide enough that no digit carries.
    """
    first_length, second_length, plain_length = box.shape
    _, padded_second_length, padded_plain_length = larger_shape
    padded = np.zeros((first_length, padded_second_length, padded_plain_length))
    padded[:, :second_length, :plain_length] = box

    # The zeros after the box's last chance are left off, or the convolution would be too long.
    # They are the rest of that chance's line, `padded[-1, second_length - 1]`, and the later lines.
    rest_of_line = padded_plain_length - plain_length
    later_lines = padded_second_length - second_length
    trailing_zeros = rest_of_line + later_lines * padded_plain_length
    return padded.ravel()[: padded.size - trailing_zeros]
