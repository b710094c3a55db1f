"""What is left of a side, as a count for each slot of its order of loss."""

from __future__ import annotations

from collections.abc import Iterable
from operator import add, sub
from typing import NamedTuple

Counts = tuple[int, ...]
"""A count for each slot; or nothing at all, for none in any."""


CountsPair = tuple[Counts, Counts]


class Remnant(NamedTuple):
    """The units that one side has left, and how far it has come in the battle."""

    fighting: Counts
    gone: Counts = ()
    """Alive, but submerged or retreated."""
    fresh: bool = False
    """A round must be fought before anyone may retreat."""
    sinking: Counts = ()
    """Units that are already lost, but still have this round's shot to come.

    Counts that are all 0 mark a round that has begun, and must be fought out.
    """
    rounds: int = 0
    """The rounds fought, counted only for an attacker under a limit on them."""

    def firing(self) -> Counts:
        """The units that fire this round: those still fighting, and those that are sinking."""
        return plus(self.fighting, self.sinking) if self.sinking else self.fighting

    def without(self, places: Iterable[int]) -> Remnant:
        """The side once the units in these slots have left the battle alive."""
        leaving = only(self.fighting, places)
        if not leaving:
            return self
        return Remnant(minus(self.fighting, leaving), plus(self.gone, leaving), rounds=self.rounds)


Remnants = tuple[Remnant, Remnant]
"""What is left of the attacker, and of the defender."""


def plus(some: Counts, more: Counts) -> Counts:
    """The sum of two counts, slot by slot. Either may be empty, for none in any slot."""
    if some and more:
        return tuple(map(add, some, more))
    return some or more


def minus(some: Counts, fewer: Counts) -> Counts:
    """The first counts less the second, slot by slot. The second may be empty."""
    return tuple(map(sub, some, fewer)) if fewer else some


def only(counts: Counts, places: Iterable[int]) -> Counts:
    """The counts in these slots, with 0 in the others. It is empty, and so false, if all are 0."""
    kept = [0] * len(counts)
    for place in places:
        kept[place] = counts[place]
    return tuple(kept) if any(kept) else ()


def without_first(counts: Counts, places: Iterable[int], number: int) -> Counts:
    """The counts after so many units are taken from these slots, in their order."""
    left = list(counts)
    for place in places:
        if left[place] >= number:
            left[place] -= number
            break
        number -= left[place]
        left[place] = 0
    return tuple(left)
