"""The dice that a side throws in the surprise strike and in the general fire."""

from collections.abc import Callable, Hashable, Sequence
from operator import itemgetter
from typing import NamedTuple

from battlecalc.core.dice import PLAIN, Volley
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Dice
from battlecalc.games.aa.combat.remnant import Counts, only
from battlecalc.games.aa.combat.support import Supports, merge_overlapping
from battlecalc.games.aa.combat.targets import Targets


class Cover(NamedTuple):
    """The facts about an army on which its enemy's dice depend."""

    destroyer: bool
    present: int
    """The classes of target that it has, as bits."""
    hindering: Counts = ()
    """How many it has of each type that gives enemy support."""


class _Team(NamedTuple):
    """Slots whose shots depend on one another's counts, with their dice for the counts met."""

    firers: list[int]
    receivers: set[int]
    givers: set[int]
    """Empty unless some are gone before the team fires."""
    counts: Callable[[Counts], Hashable]
    """Picks out, from an army's counts, those on which the team's dice depend."""
    known: dict[Hashable, tuple[Volley, int]]
    """For each such pick met so far, the team's dice and its Low Luck power."""


class Group(NamedTuple):
    """Units that fire together, and so share a Low Luck total."""

    kind: int
    teams: list[_Team]
    spent: list[int]
    """Its slots, if a unit dies with each hit."""


class Aim:
    """The groups that fire at some enemy, without a destroyer beside them and with one."""

    def __init__(self, alone: list[Group], escorted: list[Group], hindered: Counts) -> None:
        self.alone, self.escorted, self.hindered = alone, escorted, hindered


_Grouping = tuple[tuple[int, tuple[int, ...]], ...]
"""Each group's kind of hit, and its slots."""


def _repeated_types(slots: Sequence[Slot], places: list[int]) -> list[tuple[int, int]]:
    """A pair for each slot whose type has come before: that type's first slot, and this one."""
    firsts: dict[tuple[str, bool], int] = {}
    repeats = []
    for place in places:
        first = firsts.setdefault((slots[place].unit.name, slots[place].landed), place)
        if first != place:
            repeats.append((first, place))
    return repeats


class Volleys:
    """One side's dice, cached by the counts of the few slots that each part of them depends on."""

    def __init__(self, supports: Supports, firers: list[int], targets: Targets, dice: Dice) -> None:
        self.supports, self.targets, self.dice = supports, targets, dice
        self.slots = supports.slots
        # An order of loss may split a type over many slots, which then throw as one.
        self._repeats = _repeated_types(self.slots, firers) if supports.strongest_first else []
        self._folded = {place for _, place in self._repeats}
        self.firers = [place for place in firers if place not in self._folded]
        self._groups: dict[Hashable, list[Group]] = {}
        self._aims: dict[Hashable, Aim] = {}
        self._known: dict[Hashable, dict[Hashable, tuple[Volley, int]]] = {}

    def aim(
        self, firing: list[int], absent: list[int], escorts: bool, enemy: Cover, striking: bool
    ) -> Aim | None:
        """The groups in which these slots fire at this enemy; None if they cannot fire.

        `absent` slots give no support, and `escorts` is whether the side may have a destroyer. The
        result is the same object for every enemy at which the same dice are thrown.
        """
        firing = [place for place in firing if place not in self._folded]
        alone = self._grouped(firing, False, enemy, striking)
        escorted = self._grouped(firing, True, enemy, striking) if escorts else alone
        key = alone, escorted, enemy.hindering, *absent
        if key not in self._aims and (alone or escorted):
            groups_alone = self._groups_of(alone, absent)
            groups_escorted = self._groups_of(escorted, absent)
            self._aims[key] = Aim(groups_alone, groups_escorted, enemy.hindering)
        return self._aims.get(key)

    def _grouped(
        self, firing: list[int], escorted: bool, enemy: Cover, striking: bool
    ) -> _Grouping:
        """The slots that have a target, in the groups that fire together.

        Those that can hit the same targets are one group, though first strikers fire apart, and so
        does each type that dies with its hit.
        """
        groups: dict[tuple[int, int, bool, str], list[int]] = {}
        # The last lost come first, which lets the core share most of its products of dice.
        for place in reversed(firing):
            unit, kind = self.slots[place].unit, self.targets.kind(place, escorted)
            reach = enemy.present & self.targets.open_to[kind]
            if not striking:
                kind = self.targets.as_thrown(kind, enemy.present)
            if reach:
                strikes_first = unit.strikes_first(self.supports.attacking)
                spent_type = unit.key if unit.dies_on_hit else ""
                groups.setdefault((kind, reach, strikes_first, spent_type), []).append(place)
        # Of each key only the kind of hit is kept. The rest served to tell the groups apart.
        return tuple([(key[0], tuple(places)) for key, places in groups.items()])

    def _groups_of(self, grouping: _Grouping, absent: list[int]) -> list[Group]:
        """The groups of this grouping, split into teams. They are built once and remembered."""
        key = grouping, *absent
        if key not in self._groups:
            self._groups[key] = [
                Group(kind, self._teams(kind, places, absent), self._spent_by_hits(places))
                for kind, places in grouping
            ]
        return self._groups[key]

    def _spent_by_hits(self, group: tuple[int, ...]) -> list[int]:
        """The slots that lose a unit for each hit that this group scores; usually none."""
        if not self.slots[group[0]].unit.dies_on_hit:
            return []
        repeats = [place for first, place in self._repeats if first in group]
        return sorted([*group, *repeats])

    def _teams(self, kind: int, group: tuple[int, ...], absent: list[int]) -> list[_Team]:
        """The group, split into teams that share no support."""
        supports = self.supports
        # In TripleA each group sees a full pool of support; on the board there is only one.
        rivals = group if supports.strongest_first else self.firers
        # A slot is linked to those that support it. Slots that share a giver are one team.
        links = [{place, *supports.givers_to(place)} - self._folded for place in rivals]
        teams = []
        for linked in merge_overlapping(links):
            firers = [place for place in group if place in linked]
            if not firers:
                continue
            receivers = linked.intersection(rivals)
            givers = linked.difference(absent)
            # Teams that are alike share the dice that have been worked out, whatever their group.
            key = kind, tuple(firers), frozenset(linked), frozenset(receivers), frozenset(givers)
            known = self._known.setdefault(key, {})
            if givers == linked:
                givers = set()  # Nobody is absent, so `_throw` need leave nobody out.
            teams.append(_Team(firers, receivers, givers, itemgetter(*sorted(linked)), known))
        return sorted(teams, key=lambda team: -team.firers[0])

    def throw(self, counts: Counts, groups: list[Group]) -> list[Volley]:
        """The dice that each of these groups throws with these counts."""
        if self._repeats:
            # Move all the units of a type into its first slot, where they throw as one.
            folded = list(counts)
            for first, place in self._repeats:
                folded[first] += folded[place]
                folded[place] = 0
            counts = tuple(folded)
        volleys = []
        for kind, teams, _ in groups:
            volley: Volley = ()
            power = 0
            for team in teams:
                # This loop is hot. A team adds either dice or, under Low Luck, power. Kinds of hit
                # beyond the two that the core knows are thrown as plain dice.
                key = team.counts(counts)
                thrown = team.known.get(key)
                if thrown is None:
                    thrown = team.known[key] = self._throw(team, counts, min(kind, PLAIN))
                volley += thrown[0]
                power += thrown[1]
            volleys.append(self.dice.throw_total(power, min(kind, PLAIN)) if power else volley)
        return volleys

    def _throw(self, team: _Team, counts: Counts, kind: int) -> tuple[Volley, int]:
        """The team's dice or, under Low Luck, its share of the group's total."""
        if team.givers:
            # Those that are gone before the team fires give no support.
            counts = only(counts, team.givers) or counts
        pool = self.supports.pool(counts, team.firers, team.receivers)
        if self.dice.low_luck:
            return (), self.dice.power(pool)
        return self.dice.throw(pool, kind), 0
