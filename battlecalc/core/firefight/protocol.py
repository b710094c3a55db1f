"""A battle in which each side rolls its own dice, so that the two sides' losses are independent.

An *army* is what one side has at some moment, such as 2 infantry and 1 tank. A *phase* is one
exchange of fire: a round has one, or two if submarines strike first. A *plain* hit is the
ordinary kind. A game may add two *special* kinds, such as a submarine's, which aircraft cannot
take.

An army's *cover* is what the enemy's dice depend on: whether it has a destroyer, say, which
denies enemy submarines their surprise strike. An *aim* is how a side fires at one cover in one
phase: which of its types of unit fire, and with what kind of hit. An army and an aim give a
*volley*, the dice themselves, such as two that hit on 1 and one that hits on 3 or less.

An army's *standing* is what decides whether the battle goes on. 5 infantry and 2 infantry
usually have the same standing, and an army with no units has another. Many armies share a cover
or a standing, so the core asks the game about each only once.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Protocol, TypeAlias, TypeVar

from battlecalc.core.chain import End, GameArmy
from battlecalc.core.dice import Hits, Volley
from battlecalc.core.firefight.roller import Roller

A = TypeVar("A", bound=Hashable)

Armies: TypeAlias = tuple[GameArmy, GameArmy]
"""The attacker's army and the defender's."""

Cover: TypeAlias = Any
"""A cover in the game's own type. The core only passes it from one side's `cover` to the other's
`aim`, so each game may annotate it as it likes."""

Aim: TypeAlias = Any
"""An aim in the game's own type, which the core likewise only passes from `aim` to `volley`."""

SortKey: TypeAlias = Any
"""Whatever the game sorts its armies by, such as a number or a tuple. The two share no type."""


class SideRules(Protocol[A]):
    """One side's rules. An army is any hashable value."""

    def hit_kinds(self, phase: int) -> tuple[int, ...]:
        """Return the kinds of hit that this side can be dealt in this phase."""

    def rank(self, army: A) -> int:
        """Return a number that falls whenever the army changes. Sweeps go in its order."""

    def order(self, army: A) -> SortKey:
        """Return a sort key for numbering the armies. Like the rank, it falls as one changes.

        It should put an army next to what a plain hit leaves of it, which the vector back end
        sweeps fastest.
        """

    def cover(self, army: A) -> Hashable:
        """Return the facts about this army on which the enemy's dice depend."""

    def standing(self, army: A) -> Hashable:
        """Return the facts about this army that decide whether it fights on, and can retreat."""

    def aim(self, enemy_cover: Cover, phase: int) -> Hashable:
        """Return how this side fires in this phase at an enemy with that cover; None if not at all.

        The core only compares aims and passes them to `volley`. Equal aims share their work.
        """

    def volley(self, army: A, aim: Aim) -> Volley:
        """Return the dice that the army throws with this aim."""

    def after_firing(self, army: A, phase: int) -> A:
        """Return the army at the end of this phase, before its casualties are chosen."""

    def after_hit(self, army: A, kind: int, phase: int) -> A:
        """Return the army after one hit of this kind. The core applies plain hits last."""

    def after_both(self, army: A, hits: Hits, phase: int) -> A:
        """Return the army after hits of both special kinds at once. `hits` has no plain ones.

        The game gets them together, since where one kind falls may depend on the other.
        """

    def exits(self, army: A) -> Iterable[A]:
        """Return the armies that can fight on in its place after `settle` or `retreat`.

        For example, the ships that remain once the submarines have submerged. Hits alone might
        never lead to these, and the roster must number them too.
        """


class Firefight(Protocol):
    """Two sides, and what happens between their rounds."""

    @property
    def attacker(self) -> SideRules[GameArmy]: ...

    @property
    def defender(self) -> SideRules[GameArmy]: ...

    @property
    def phases(self) -> int:
        """Exchanges of fire in a round: two if it opens with a surprise strike, else one."""

    @property
    def joint_dice(self) -> bool:
        """Whether one die can score more than one kind of hit."""

    def settle(self, attacker: GameArmy, defender: GameArmy) -> Armies | End:
        """Return the armies that fight the next round, or the end of the battle."""

    def retreat(self, attacker: GameArmy, defender: GameArmy) -> Armies | End | None:
        """Return what follows if the attacker breaks off now; None if it cannot."""


class Playable(Firefight, Protocol):
    """A firefight that can also play a whole round by itself, as sampling needs."""

    def round(self, armies: Armies, weight: float, roller: Roller) -> Mapping[Armies, float]:
        """Play one round, and divide the weight among the armies that it can leave."""

    def rank(self, armies: Armies) -> int:
        """Return a number that falls whenever either army changes, unless it heals."""
