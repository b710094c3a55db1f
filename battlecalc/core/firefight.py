"""A battle in which each side rolls its own dice, so that the two sides' losses are independent."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from typing import Any, Protocol, TypeAlias, TypeVar

from battlecalc.core.chain import End
from battlecalc.core.dice import Hits, Volley

A = TypeVar("A", bound=Hashable)

Armies: TypeAlias = tuple[Any, Any]


class Side(Protocol[A]):
    """One side's rules. An army is any hashable value."""

    special_hits: tuple[int, ...]
    """The special kinds of hit that this side can be dealt."""

    def rank(self, army: A) -> int:
        """A number that falls whenever the army changes."""

    def cover(self, army: A) -> Hashable:
        """All that the enemy's dice depend on."""

    def standing(self, army: A) -> Hashable:
        """All that decides whether another round is fought."""

    def volley(self, army: A, enemy_cover: Any, phase: int) -> Volley:
        """The dice that the army throws."""

    def take(self, army: A, hits: Hits, phase: int) -> A:
        """The army after these hits.

        Plain hits must land after special ones, and hits of one kind as if one at a time.
        """

    def exits(self, army: A) -> Iterable[A]:
        """The armies that can fight on in its place after `settle` or `retreat`."""


class Firefight(Protocol):
    """Two sides, and what happens between their rounds."""

    @property
    def attacker(self) -> Side[Any]: ...

    @property
    def defender(self) -> Side[Any]: ...

    @property
    def phases(self) -> int:
        """Exchanges of fire in a round: two if it opens with a surprise strike, else one."""

    def settle(self, attacker: Any, defender: Any) -> Armies | End:
        """The armies that fight the next round, or the end of the battle."""

    def retreat(self, attacker: Any, defender: Any) -> Armies | End | None:
        """What follows if the attacker breaks off now; None if it cannot."""
