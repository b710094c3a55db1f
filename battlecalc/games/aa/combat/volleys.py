"""The dice that a side throws in the surprise strike and in the general fire."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import NamedTuple

from battlecalc.core.dice import Volley
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.remnant import Counts, only
from battlecalc.games.aa.combat.support import Run, Supports
from battlecalc.games.aa.combat.targets import OPEN_TO, Targets


class Cover(NamedTuple):
    """What the enemy's dice depend on."""

    destroyer: bool
    present: int
    """The classes of target that it has, as bits."""


class _Team(NamedTuple):
    """Slots whose shots depend on one another's counts, with their dice for the counts met."""

    firers: list[int]
    receivers: set[int]
    givers: set[int]
    counts: Callable[[Counts], Hashable]
    known: dict[Hashable, tuple[Volley, int]]


_Group = tuple[int, list[_Team]]
"""Units that fire together, and so share a Low Luck total, with their kind of hit."""


class Aim:
    """The groups that fire at some enemy, without a destroyer beside them and with one."""

    def __init__(self, alone: list[_Group], escorted: list[_Group]) -> None:
        self.alone, self.escorted = alone, escorted


_Grouping = tuple[tuple[int, tuple[int, ...]], ...]
"""Each group's kind of hit, and its slots."""


class Volleys:
    def __init__(self, supports: Supports, firers: list[int], targets: Targets, dice: Dice) -> None:
        self.supports, self.firers, self.targets, self.dice = supports, firers, targets, dice
        self.slots = supports.slots
        self._aims: dict[Hashable, Aim] = {}
        self._known: dict[Hashable, dict[Hashable, tuple[Volley, int]]] = {}

    def aim(
        self, firing: list[int], absent: list[int], escorts: bool, enemy: Cover, striking: bool
    ) -> Aim | None:
        """The same object for every enemy at which the same groups fire."""
        alone = self._grouped(firing, False, enemy, striking)
        escorted = self._grouped(firing, True, enemy, striking) if escorts else alone
        key = alone, escorted, *absent
        if key not in self._aims and (alone or escorted):
            groups = {
                each: [(kind, self._teams(kind, places, absent)) for kind, places in each]
                for each in {alone, escorted}
            }
            self._aims[key] = Aim(groups[alone], groups[escorted])
        return self._aims.get(key)

    def _grouped(
        self, firing: list[int], escorted: bool, enemy: Cover, striking: bool
    ) -> _Grouping:
        """Those who can hit the same targets fire together, though first strikers fire apart."""
        groups: dict[tuple[bool, int, int], list[int]] = {}
        # The last lost come first, which lets the core share most of its products of dice.
        for place in reversed(firing):
            kind = self.targets.kind(place, escorted)
            reach = enemy.present & OPEN_TO[kind]
            if not striking:
                kind = self.targets.as_thrown(kind, enemy.present)
            if reach:
                first = self.slots[place].unit.strikes_first(self.supports.attacking)
                groups.setdefault((first, kind, reach), []).append(place)
        return tuple([(kind, tuple(places)) for (_, kind, _), places in groups.items()])

    def _teams(self, kind: int, group: tuple[int, ...], absent: list[int]) -> list[_Team]:
        """In TripleA each group sees a full pool of support; on the board there is only one."""
        supports = self.supports
        rivals = group if supports.strongest_first else self.firers
        linked: list[set[int]] = []
        for place in rivals:
            circle = {place, *supports.givers_to(place)}
            joined = circle.union(*(other for other in linked if other & circle))
            linked = [other for other in linked if not other & circle] + [joined]
        teams = []
        for circle in linked:
            if firers := [place for place in group if place in circle]:
                receivers, givers = circle & set(rivals), circle - set(absent)
                key = kind, tuple(firers), *map(frozenset, (circle, receivers, givers))
                known = self._known.setdefault(key, {})
                teams.append(_Team(firers, receivers, givers, itemgetter(*sorted(circle)), known))
        return sorted(teams, key=lambda team: -team.firers[0])

    def throw(self, counts: Counts, groups: list[_Group]) -> Volley:
        volley: Volley = ()
        for kind, teams in groups:
            power = 0
            for team in teams:
                key = team.counts(counts)
                thrown = team.known.get(key)
                if thrown is None:
                    thrown = team.known[key] = self._throw(team, counts, kind)
                volley += thrown[0]
                power += thrown[1]
            if power:
                volley += self.dice.throw_total(power, kind)
        return volley

    def _throw(self, team: _Team, counts: Counts, kind: int) -> tuple[Volley, int]:
        """The team's dice or, under Low Luck, its share of the group's total."""
        pool = self.shots(only(counts, team.givers) or counts, team.firers, team.receivers)
        return (
            ((), self.dice.power(pool)) if self.dice.low_luck else (self.dice.throw(pool, kind), 0)
        )

    def shots(self, counts: Counts, firers: list[int], rivals: set[int]) -> list[tuple[Shot, int]]:
        dealt = self.supports.deal(counts, rivals)
        return [
            (self.supports.shot(place, run), run.size)
            for place in firers
            if counts[place]
            for run in dealt.get(place) or [Run(counts[place])]
        ]
