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


class Volleys:
    def __init__(self, supports: Supports, firers: list[int], targets: Targets, dice: Dice) -> None:
        self.supports, self.firers, self.targets, self.dice = supports, firers, targets, dice
        self.slots = supports.slots

    def groups(
        self, firing: list[int], absent: list[int], escorted: bool, enemy: Cover, striking: bool
    ) -> list[_Group]:
        """Those who can hit the same targets fire together, though first strikers fire apart."""
        groups: dict[tuple[bool, int, int], list[int]] = {}
        # The last lost come first, which lets the core share most of its products of dice.
        for place in reversed(firing):
            kind = self.targets.kind(place, escorted)
            reach = enemy.present & OPEN_TO[kind]
            if not striking:
                kind = self.targets.as_thrown(kind, enemy.present)
            if reach:
                groups.setdefault(
                    (self.slots[place].unit.strikes_first(self.supports.attacking), kind, reach), []
                ).append(place)
        return [(kind, self._teams(places, absent)) for (_, kind, _), places in groups.items()]

    def _teams(self, group: list[int], absent: list[int]) -> list[_Team]:
        """In TripleA each group sees a full pool of support; on the board there is only one."""
        supports = self.supports
        rivals = group if supports.strongest_first else self.firers
        linked: list[set[int]] = []
        for place in rivals:
            circle = {place, *supports.givers_to(place)}
            joined = circle.union(*(other for other in linked if other & circle))
            linked = [other for other in linked if not other & circle] + [joined]
        teams = [
            _Team(firers, circle & set(rivals), circle - set(absent), itemgetter(*circle), {})
            for circle in linked
            if (firers := [place for place in group if place in circle])
        ]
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
