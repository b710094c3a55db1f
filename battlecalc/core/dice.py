"""Dice and the hits they score. A side's hits are the product of one polynomial a die."""

from __future__ import annotations

from functools import cache
from typing import Generic, TypeAlias, TypeVar

P = TypeVar("P")

Hits: TypeAlias = tuple[int, int, int]
"""Hits of two special kinds, whose meaning is the game's, and plain hits."""

KINDS = range(3)
PLAIN = 2
MISS: Hits = (0, 0, 0)


class Die:
    """Compared by identity, which is quick. `die` gives equal dice as the same one."""

    __slots__ = "faces", "kind", "sides"

    def __init__(self, faces: tuple[tuple[Hits, int], ...]) -> None:
        self.faces = faces
        """Each thing that it can score, with the number of faces that score it."""
        self.sides = sum([weight for _, weight in faces])
        scored = [kind for kind in KINDS if any(score[kind] for score, _ in faces)]
        self.kind = max(scored, default=PLAIN)


Volley: TypeAlias = tuple[tuple[Die, int], ...]
"""Each kind of die thrown, with how many."""


def hits(count: int, kind: int = PLAIN) -> Hits:
    """So many hits of one kind, and none of the others."""
    return (count if kind == 0 else 0, count if kind == 1 else 0, count if kind == 2 else 0)


@cache
def die(*faces: tuple[Hits, int]) -> Die:
    return Die(tuple([face for face in faces if face[1]]))


class Polynomials(Generic[P]):
    """Memoized products of dice, in whichever representation a back end prefers."""

    def __init__(self) -> None:
        self._powers: dict[Die, list[P]] = {}
        self._products: dict[Volley, P] = {(): self.of(die((MISS, 1)))}

    def of(self, die: Die) -> P:
        """The distribution of one die's hits."""
        raise NotImplementedError

    def times(self, left: P, right: P) -> P:
        """The distribution of the sum of two independent rolls."""
        raise NotImplementedError

    def roll(self, volley: Volley) -> P:
        """The distribution of a volley's hits."""
        product = self._products.get(volley)
        if product is None:
            product = self._power(*volley[-1])
            if len(volley) > 1:
                product = self.times(self.roll(volley[:-1]), product)
            self._products[volley] = product
        return product

    def _power(self, die: Die, count: int) -> P:
        """The distribution of the hits of so many like dice."""
        powers = self._powers.get(die)
        if powers is None:
            # `powers[n]` is for n dice. It starts with no dice and one, and grows as needed.
            powers = self._powers[die] = [self._products[()], self.of(die)]
        while len(powers) <= count:
            powers.append(self.times(powers[-1], powers[1]))
        return powers[count]


_BITS = 24
"""The width of each kind of hit in a packed number: room for far more than any army scores."""
_MASK = (1 << _BITS) - 1


def pack(scored: Hits) -> int:
    first, second, plain = scored
    return first << 2 * _BITS | second << _BITS | plain


def unpack(packed: int) -> Hits:
    return packed >> 2 * _BITS, packed >> _BITS & _MASK, packed & _MASK


class Rolls(Polynomials[dict[int, float]]):
    """Weights by hits, packed into one integer so that adding hits is adding integers.

    Exact weights count faces; the others are chances. Plain hits are their own packed form.
    """

    def __init__(self, exact: bool) -> None:
        self.exact = exact
        super().__init__()

    def of(self, die: Die) -> dict[int, float]:
        if self.exact:
            return {pack(scored): faces for scored, faces in die.faces}
        return {pack(scored): faces / die.sides for scored, faces in die.faces}

    def times(self, left: dict[int, float], right: dict[int, float]) -> dict[int, float]:
        product: dict[int, float] = {}
        for more, other in right.items():
            for some, weight in left.items():
                product[some + more] = product.get(some + more, 0) + weight * other
        return product
