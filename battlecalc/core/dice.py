"""Dice, and the chances of the hits that they score.

A *roll* is a distribution of hits. It can be read as a polynomial: a die that hits on 2 or less
is 4 + 2x, with four faces for no hit and two for one. Throwing dice together multiplies their
polynomials, so two such dice are 16 + 16x + 4x**2.
"""

from __future__ import annotations

from functools import cache
from typing import Generic, TypeAlias, TypeVar

P = TypeVar("P")

Hits: TypeAlias = tuple[int, int, int]
"""The number of hits of each kind. Kinds 0 and 1 are special, and their meaning is the game's."""

KINDS = range(3)
PLAIN = 2
"""The ordinary kind of hit, which comes last in `Hits`."""
MISS: Hits = (0, 0, 0)


class Die:
    """One design of die. Make it with `die`, so that it can be compared quickly, by identity."""

    __slots__ = "faces", "kind", "sides"

    def __init__(self, faces: tuple[tuple[Hits, int], ...]) -> None:
        self.faces = faces
        """Each thing that it can score, listed once, with the number of faces that score it."""
        self.sides = sum([face_count for _, face_count in faces])
        self.kind = _kind_scored(faces)


def _kind_scored(faces: tuple[tuple[Hits, int], ...]) -> int:
    """Return the kind of hit that a die scores, by which the vector back end groups dice.

    A die that scores several kinds counts as the last of them, and one that never hits as plain.
    """
    for kind in reversed(KINDS):
        if any(scored[kind] for scored, _ in faces):
            return kind
    return PLAIN


Volley: TypeAlias = tuple[tuple[Die, int], ...]
"""Each different die that is thrown, with how many of it."""


def hits(count: int, kind: int = PLAIN) -> Hits:
    """Return `count` hits of one kind and none of the others: `hits(2)` is `(0, 0, 2)`."""
    if kind == PLAIN:
        return 0, 0, count
    if kind == 0:
        return count, 0, 0
    return 0, count, 0


@cache
def die(*faces: tuple[Hits, int]) -> Die:
    """Return the die with these faces, which is the same object every time.

    A die that hits on 2 or less is `die((MISS, 4), (hits(1), 2))`. A score on 0 faces is left out.
    No score may be given twice.
    """
    possible = [(scored, face_count) for scored, face_count in faces if face_count]
    return Die(tuple(possible))


class Polynomials(Generic[P]):
    """Works out the rolls of volleys, and remembers them.

    Each back end stores a roll in its own type `P`, and supplies the two methods left open here.
    """

    def __init__(self) -> None:
        # The empty volley is certain to score nothing, just like a die whose only face misses.
        no_hits = self.roll_one_die(die((MISS, 1)))
        self._rolls: dict[Volley, P] = {(): no_hits}
        self._rolls_of_like_dice: dict[Die, list[P]] = {}
        """Item n of a die's list is the roll of n such dice."""

    def roll_one_die(self, die: Die) -> P:
        """Return the distribution of one die's hits."""
        raise NotImplementedError

    def combine(self, left: P, right: P) -> P:
        """Return the distribution of the sum of two independent rolls."""
        raise NotImplementedError

    def roll(self, volley: Volley) -> P:
        """Return the distribution of a volley's hits."""
        roll = self._rolls.get(volley)
        if roll is None:
            # Volleys often differ only in their last dice, so the others' roll is remembered too.
            other_dice = volley[:-1]
            last_die, count = volley[-1]
            roll = self._roll_like_dice(last_die, count)
            if other_dice:
                roll = self.combine(self.roll(other_dice), roll)
            self._rolls[volley] = roll
        return roll

    def _roll_like_dice(self, die: Die, count: int) -> P:
        """Return the distribution of the hits of `count` copies of one die."""
        by_count = self._rolls_of_like_dice.get(die)
        if by_count is None:
            no_dice = self._rolls[()]
            by_count = self._rolls_of_like_dice[die] = [no_dice, self.roll_one_die(die)]
        one_die = by_count[1]
        while len(by_count) <= count:
            by_count.append(self.combine(by_count[-1], one_die))
        return by_count[count]


_BITS = 24
"""The width of each kind of hit in a packed number: room for far more than any army scores."""
_MASK = (1 << _BITS) - 1


def pack(scored: Hits) -> int:
    """Write the three counts side by side in one integer, so that adding two adds their hits.

    Plain hits have the lowest bits, so 5 plain hits and no others are packed as 5.
    """
    first_special, second_special, plain = scored
    return (first_special << (2 * _BITS)) | (second_special << _BITS) | plain


def unpack(packed: int) -> Hits:
    """Read the three counts of hits back from the integer that `pack` made."""
    first_special = packed >> (2 * _BITS)
    second_special = (packed >> _BITS) & _MASK
    plain = packed & _MASK
    return first_special, second_special, plain


PackedRoll: TypeAlias = dict[int, float]
"""The weight of each score, by its packed hits."""


class Rolls(Polynomials[PackedRoll]):
    """Rolls in plain Python. Exact weights count the ways to throw a score; others are chances."""

    def __init__(self, exact: bool) -> None:
        self.exact = exact
        super().__init__()

    def roll_one_die(self, die: Die) -> PackedRoll:
        """Return one die's roll: for each score its number of faces if exact, else its chance."""
        if self.exact:
            return {pack(scored): face_count for scored, face_count in die.faces}
        return {pack(scored): face_count / die.sides for scored, face_count in die.faces}

    def combine(self, left: PackedRoll, right: PackedRoll) -> PackedRoll:
        """Return the roll of both together: their hits add up, and their weights multiply."""
        product: PackedRoll = {}
        for right_hits, right_weight in right.items():
            for left_hits, left_weight in left.items():
                total_hits = left_hits + right_hits
                product[total_hits] = product.get(total_hits, 0) + left_weight * right_weight
        return product
