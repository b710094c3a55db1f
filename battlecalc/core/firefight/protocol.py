"""A battle in which each side rolls its own dice, so that the two sides' losses are independent."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias, TypeVar

from battlecalc.core.chain import End
from battlecalc.core.dice import Hits, Volley
from battlecalc.core.firefight.roller import Roller

A = TypeVar("A", bound=Hashable)

Armies: TypeAlias = tuple[Any, Any]


class SideRules(Protocol[A]):
    """One side's rules. An army is any hashable value."""

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        """The kinds of hit that this side can be dealt."""

    def rank(self, army: A) -> int:
        """A number that falls whenever the army changes."""

    def order(self, army: A) -> Any:
        """Something sortable that falls too, and puts an army near what a plain hit leaves."""

    def cover(self, army: A) -> Hashable:
        """All that the enemy's dice depend on."""

    def standing(self, army: A) -> Hashable:
        """All that decides whether another round is fought, and whether it can retreat."""

    def aim(self, enemy_cover: Any, phase: int) -> Hashable:
        """How it fires at such an enemy: equal for equal dice, and None if it does not fire."""

    def volley(self, army: A, aim: Any) -> Volley:
        """The dice that the army throws."""

    def after_firing(self, army: A, phase: int) -> A:
        """The army at the end of this phase, before its casualties are chosen."""

    def after_hit(self, army: A, kind: int, phase: int) -> A:
        """Hits land one at a time, the plain ones last."""

    def after_both(self, army: A, hits: Hits, phase: int) -> A:
        """The army after hits of both special kinds, which may be assigned together."""

    def exits(self, army: A) -> Iterable[A]:
        """The armies that can fight on in its place after `settle` or `retreat`."""


class Firefight(Protocol):
    """Two sides, and what happens between their rounds."""

    @property
    def attacker(self) -> SideRules[Any]: ...

    @property
    def defender(self) -> SideRules[Any]: ...

    @property
    def phases(self) -> int:
        """Exchanges of fire in a round: two if it opens with a surprise strike, else one."""

    @property
    def joint_dice(self) -> bool:
        """Whether one die can score more than one kind of hit."""

    def settle(self, attacker: Any, defender: Any) -> Armies | End:
        """The armies that fight the next round, or the end of the battle."""

    def retreat(self, attacker: Any, defender: Any) -> Armies | End | None:
        """What follows if the attacker breaks off now; None if it cannot."""


class Playable(Firefight, Protocol):
    """A firefight that can also play a whole round by itself, as sampling needs."""

    def round(self, armies: Armies, weight: float, roller: Roller) -> Mapping[Armies, float]:
        """The weight, divided among the armies that one round can leave."""

    def rank(self, armies: Armies) -> int:
        """A number that falls whenever either army changes, unless it heals."""
