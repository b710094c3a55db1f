"""A gauntlet: a battle in which attackers come in turn, and each duels with one defender.

The defenders stand in a row, and a *column* is one defender's place in it. A defender has from 0 to
100 hit points (*hp*), and is dead at 0. Defenders of one *group* differ only in their hp. The
result counts units by *unit type*, a number from 0 that the game gives to each unit.

An attacker duels with the defender that has the highest *priority* against it. It may hurt the
others in two ways. A *splash* comes before the duel and never kills; in Civilization it is
collateral damage. A *scatter* depends on how the duel ends and can kill; it is a flank attack.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol, TypeAlias

CountByType: TypeAlias = tuple[int, ...]
"""A number of units for each unit type: (2, 0) is two of type 0 and none of type 1."""


class Scatter(NamedTuple):
    """Damage that falls at random on the defenders that were not in the duel.

    Each defender that it can hurt is marked with `mark_chance`, and the marked take their damage.
    If more than `most_victims` are marked, that many of them are chosen at random.
    """

    damage_by_column: tuple[int, ...]
    """The hp that each defender loses if it is hit. It is 0 for those that cannot be hurt."""
    mark_chance: float
    most_victims: int


class DuelEnd(NamedTuple):
    """One way in which a duel can end, and the scatter that follows it, if any."""

    chance: float
    defender_hp: int
    attacker_dies: bool
    scatter: Scatter | None = None


class AttackerRules(Protocol):
    """What a game must tell the core about one attacker.

    Each method is asked about the defender in `column`, supposing that it has `hp` left. The core
    reuses the answer for every column of the same group.
    """

    unit_type: int
    most_splashed: int
    """The most defenders that its splash can hit. It is 0 if the attacker has no splash."""
    has_scatter: bool
    most_kills: int
    """The most defenders that it can kill, in its duel and with its scatter."""

    def defender_priority(self, column: int, hp: int) -> int:
        """Return a number above 0 and below 2**50. The defender with the highest fights."""

    def duel_ends(self, column: int, hp: int) -> Sequence[DuelEnd]:
        """Return the ways in which a duel with this defender can end, or none if it is refused."""

    def hp_after_splash(self, column: int, hp: int) -> int:
        """Return the hp that the defender has left if the splash hits it, which is never 0."""


class DefenderRow(NamedTuple):
    """The defenders before the first attack. `hp`, `groups` and `unit_types` are by column.

    Groups are numbered from 0, and the columns of a group must be side by side. Of defenders with
    equal priority, the one in the earlier column fights.
    """

    hp: Sequence[int]
    groups: Sequence[int]
    unit_types: Sequence[int]
    splash_die_sides: int
    """If a splash cannot hit every defender, each rolls a die with this many sides and multiplies
    the roll by its hp. Those with the highest products are hit."""


class AfterAttack(NamedTuple):
    """How the battle stands after one attacker has had its turn."""

    cleared: float
    """The chance that no defender is left."""
    attacker_dies: float
    """The chance that this attacker died."""
    total_hp: float | None
    """The expected sum of the defenders' hp. It is None if their wounds were not tracked."""


class GauntletEnd(NamedTuple):
    """One way in which the whole battle can end, whatever the survivors' wounds."""

    dead_attackers: CountByType
    defenders_left: CountByType


class GauntletResult(NamedTuple):
    """The chance of each end of the battle, and how the battle stands after each attacker."""

    ends: Mapping[GauntletEnd, float]
    after_attacks: Sequence[AfterAttack]
    samples: int = 0
    """How many times the battle was played out. It is 0 if the battle was solved."""
    final_hp_sampled: bool = False
    """Whether the `total_hp` after the last attack was sampled, though all else was solved."""

    @property
    def cleared(self) -> float:
        """The chance that no defender is left in the end."""
        return self.after_attacks[-1].cleared


class TooManyStates(Exception):
    """The battle is too large to solve, or dice choose who is splashed. It can be sampled."""
