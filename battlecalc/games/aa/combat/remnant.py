"""What is left of a side, as a count for each of its slots.

A *slot* is one step in a side's order of loss. If the slots are infantry, artillery and tanks,
the counts (2, 0, 1) are 2 infantry and a tank. A slot is known by its index in that order.
"""

from __future__ import annotations

from collections.abc import Iterable
from operator import add, sub
from typing import NamedTuple

SlotIndex = int

Counts = tuple[int, ...]
"""A count for each slot. The empty tuple is short for 0 in every slot."""

CountsPair = tuple[Counts, Counts]


class Remnant(NamedTuple):
    """The units that one side has left, and how far it has come in the battle."""

    fighting: Counts
    withdrawn: Counts = ()
    """Units that are alive, but have submerged or retreated."""
    round_due: bool = False
    """Whether a round must be fought before anyone may retreat."""
    sinking: Counts = ()
    """Units that are already lost, but still have this round's shot to come.

    Unless it is empty, the round has begun and must be fought out, even if every count is 0.
    """
    rounds: int = 0
    """The rounds fought. Only the attacker counts them, and only if some rule asks."""

    def firing_counts(self) -> Counts:
        """The units that fire this round: those still fighting, and those that are sinking."""
        return plus(self.fighting, self.sinking) if self.sinking else self.fighting

    def with_fighting(self, fighting: Counts) -> Remnant:
        """A copy with other units fighting. It is quicker than `_replace(fighting=...)`."""
        return Remnant(fighting, self.withdrawn, self.round_due, self.sinking, self.rounds)

    def in_mid_round(self) -> Remnant:
        """A copy that records that a round has begun, which must then be fought out.

        Any `sinking` but the empty tuple records that, so this gives it a count of 0 in each slot.
        """
        return self._replace(sinking=(0,) * len(self.fighting))

    def after_withdrawing(self, indexes: Iterable[SlotIndex]) -> Remnant:
        """The side once the units in these slots have left the battle alive."""
        leaving = only_in(self.fighting, indexes)
        if not leaving:
            return self
        staying = minus(self.fighting, leaving)
        # Units leave between rounds, so no round is due or under way.
        return Remnant(
            staying, plus(self.withdrawn, leaving), round_due=False, sinking=(), rounds=self.rounds
        )


Remnants = tuple[Remnant, Remnant]
"""What is left of the attacker, and of the defender."""


def plus(some: Counts, more: Counts) -> Counts:
    """The sum of two counts, slot by slot. Either may be empty, for 0 in every slot."""
    if some and more:
        return tuple(map(add, some, more))
    return some if some else more


def minus(counts: Counts, removed: Counts) -> Counts:
    """The first counts less the second, slot by slot. The second may be empty."""
    return tuple(map(sub, counts, removed)) if removed else counts


def any_in(counts: Counts, indexes: Iterable[SlotIndex]) -> bool:
    """Whether there is a unit in any of these slots."""
    return any(map(counts.__getitem__, indexes))


def only_in(counts: Counts, indexes: Iterable[SlotIndex]) -> Counts:
    """The counts in these slots, with 0 in the others. It is empty, and so false, if all are 0."""
    kept = [0] * len(counts)
    for index in indexes:
        kept[index] = counts[index]
    return tuple(kept) if any(kept) else ()


def remove_all_in(counts: Counts, indexes: Iterable[SlotIndex]) -> Counts:
    """The counts with 0 in these slots."""
    left = list(counts)
    for index in indexes:
        left[index] = 0
    return tuple(left)


def remove_in_order(counts: Counts, indexes: Iterable[SlotIndex], number: int) -> Counts:
    """The counts less `number` units, taken from these slots by emptying each before the next.

    Taking 3 units from slots 0 and 2 of (2, 5, 4) leaves (0, 5, 3).
    """
    left = list(counts)
    for index in indexes:
        if left[index] >= number:
            left[index] -= number
            break
        number -= left[index]
        left[index] = 0
    return tuple(left)
