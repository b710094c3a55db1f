"""The dice that a side throws in the surprise strike and in the general fire.

A *volley* is some dice. A *group* is the slots that throw one volley, because they score the same
*kind* of hit on the same targets. An *aim* is the groups that fire at one sort of enemy.

An army's dice are asked for very often, so each group is split into *teams* that share no support:
infantry with artillery, say, and tanks by themselves. A team's dice depend on only a few counts,
and are remembered by those.

A *class* is some targets that the same hits can fall on, such as aircraft. Sets of them are bits.
"""

from collections.abc import Hashable, Sequence
from operator import itemgetter
from typing import NamedTuple

from battlecalc.core.dice import PLAIN, Volley
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Dice
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex, only_in
from battlecalc.games.aa.combat.support import Supports, merge_overlapping
from battlecalc.games.aa.combat.targets import Classes, Targets

_Grouping = tuple[tuple[int, tuple[SlotIndex, ...]], ...]
"""An outline of some groups: the kind of hit of each, and its slots."""

_TeamDice = tuple[Volley, int]
"""A team's dice, and its Low Luck power. Only one of the two is used in any battle."""


class Cover(NamedTuple):
    """The facts about an army on which its enemy's dice depend."""

    has_destroyer: bool
    classes: Classes
    """The classes of target that it has."""
    hinderers: Counts = ()
    """How many it has of each type whose support falls on the enemy."""


class _Team:
    """Slots of one group whose shots depend on one another's counts, through support."""

    def __init__(
        self,
        firers: list[SlotIndex],
        linked: set[SlotIndex],
        competing: set[SlotIndex],
        absent: set[SlotIndex],
    ) -> None:
        """`firers` are the slots whose dice these are.

        `linked` are all the slots that those dice depend on: the firers, the givers of their
        support, and whoever competes for it. Of those, the `competing` may take support, and the
        `absent` have left the battle before the team fires.
        """
        self.firers = firers
        self.competing = competing
        self.has_absentees = bool(absent)
        self.present = linked - absent
        self.pick_counts = itemgetter(*sorted(linked))
        """Picks out, from an army's counts, those on which the team's dice depend."""
        self.dice_by_counts: dict[Hashable, _TeamDice] = {}
        """The dice that have been worked out so far, by those picked counts."""


class Group(NamedTuple):
    """Units that fire together, and so share a Low Luck total."""

    kind: int
    teams: list[_Team]
    dying_on_hit: list[SlotIndex]
    """The slots that lose a unit for each hit that the group scores; usually none."""


class CombatAim:
    """The groups that fire at some enemy, without a friendly destroyer and with one.

    Aims are compared by identity, which is quick. `Volleys.aim` gives equal ones as one object.
    """

    def __init__(
        self, without_destroyer: list[Group], with_destroyer: list[Group], enemy_hinderers: Counts
    ) -> None:
        self.without_destroyer = without_destroyer
        self.with_destroyer = with_destroyer
        self.enemy_hinderers = enemy_hinderers
        """The number that the enemy has of each type whose support falls on this side."""


class Volleys:
    """One side's dice: which groups fire at an enemy, and what each of them throws."""

    def __init__(
        self, supports: Supports, firers: list[SlotIndex], targets: Targets, dice: Dice
    ) -> None:
        """`firers` are the slots that may have a shot, and `targets` says whom each can hit."""
        self.supports = supports
        self.slots = supports.slots
        self.targets = targets
        self.dice = dice

        # The order of loss may split a type over many slots: (infantry, tank, infantry). Where
        # support goes to the strongest, it does not matter which of them a unit is in. So the later
        # slots are *merged* into the first, and more armies share the dice that are remembered.
        self._merged_into: dict[SlotIndex, SlotIndex] = {}
        """For each merged slot, the first slot of its type, from which its units fire."""
        if supports.strongest_first:
            self._merged_into = _map_later_slots_to_first(self.slots, firers)
        self.firers = [index for index in firers if index not in self._merged_into]

        # Aims, groups and teams are each built once, and then shared.
        self._aims: dict[Hashable, CombatAim] = {}
        self._groups: dict[Hashable, list[Group]] = {}
        self._teams: dict[Hashable, _Team] = {}

    def aim(
        self,
        firing: list[SlotIndex],
        enemy: Cover,
        *,
        absent: list[SlotIndex],
        may_have_destroyer: bool,
        in_strike: bool,
    ) -> CombatAim | None:
        """The groups in which these slots fire at this enemy; None if none of them has a target.

        `absent` slots have left the battle and give no support. `in_strike` is whether this is the
        surprise strike. Enemies at which the same dice are thrown get the very same object.
        """
        # A merged slot's units fire from the first slot of their type.
        unmerged = [index for index in firing if index not in self._merged_into]
        without_destroyer = self._sort_into_groups(unmerged, enemy, in_strike, has_destroyer=False)
        if may_have_destroyer:
            with_destroyer = self._sort_into_groups(unmerged, enemy, in_strike, has_destroyer=True)
        else:
            with_destroyer = without_destroyer
        if not (without_destroyer or with_destroyer):
            return None
        key = without_destroyer, with_destroyer, enemy.hinderers, tuple(absent)
        if key not in self._aims:
            self._aims[key] = CombatAim(
                self._build_groups(without_destroyer, absent),
                self._build_groups(with_destroyer, absent),
                enemy.hinderers,
            )
        return self._aims[key]

    def _sort_into_groups(
        self, firing: list[SlotIndex], enemy: Cover, in_strike: bool, *, has_destroyer: bool
    ) -> _Grouping:
        """The slots that have a target, in the groups that fire together.

        Those that can hit the same targets are one group, though first strikers fire apart, and so
        does each type that dies with its hit. Submarines, fighters and cruisers that attack a
        submarine and a carrier are three groups, if the fighters cannot hit the submarine.
        """
        groups: dict[tuple[int, Classes, bool, str], list[SlotIndex]] = {}
        # The slots that are lost last come first. Most armies still have those slots full, so their
        # volleys begin with the same dice, and the core works out those dice only once.
        for index in reversed(firing):
            usual_kind = self.targets.kind(index, has_destroyer)
            classes_in_reach = enemy.classes & self.targets.reach[usual_kind]
            if not classes_in_reach:
                continue
            if in_strike:
                kind = usual_kind  # In a surprise strike the core expects only the strikers' kinds.
            else:
                # A hit that spares none of this enemy's units may count as plain, which is quicker.
                kind = self.targets.simplest_kind(usual_kind, enemy.classes)
            unit = self.slots[index].unit
            strikes_first = unit.strikes_first(self.supports.attacking)
            dying_type = unit.key if unit.dies_on_hit else ""
            key = kind, classes_in_reach, strikes_first, dying_type  # Equal keys fire together.
            groups.setdefault(key, []).append(index)
        # Of each key only the kind of hit is kept. The rest served to tell the groups apart.
        return tuple([(kind, tuple(members)) for (kind, _, _, _), members in groups.items()])

    def _build_groups(self, grouping: _Grouping, absent: list[SlotIndex]) -> list[Group]:
        """The groups that this grouping outlines, each with its teams. They are built only once."""
        key = grouping, tuple(absent)
        if key not in self._groups:
            groups = []
            for kind, members in grouping:
                teams = self._split_into_teams(kind, members, absent)
                groups.append(Group(kind, teams, self._dying_on_hit(members)))
            self._groups[key] = groups
        return self._groups[key]

    def _dying_on_hit(self, members: tuple[SlotIndex, ...]) -> list[SlotIndex]:
        """The slots that lose a unit for each hit that a group of these slots scores."""
        if not self.slots[members[0]].unit.dies_on_hit:  # Either all of a group do, or none.
            return []
        # The units of a merged slot fire with these, so they die with them too.
        merged = [index for index, first in self._merged_into.items() if first in members]
        return sorted([*members, *merged])

    def _split_into_teams(
        self, kind: int, members: tuple[SlotIndex, ...], absent: list[SlotIndex]
    ) -> list[_Team]:
        """A group's slots, as teams that share no support, with the last lost first.

        Say the `members` are infantry and tanks, and artillery fires in another group. One team is
        the tanks. The other has the infantry as its `firers`, and is `linked` to the artillery too.
        """
        # Where support goes to the strongest, as in TripleA, each group has all of it to itself.
        # In the board games all the side's firers share it.
        competing_for_support = members if self.supports.strongest_first else self.firers
        teams = []
        for linked in self._linked_by_support(competing_for_support):
            firers = [index for index in members if index in linked]
            if not firers:
                continue  # None of these slots fires in this group.
            # The other slots in `linked` only give support, and take none.
            competing = linked.intersection(competing_for_support)
            absentees = linked.intersection(absent)
            # Groups that have a team in common share it, and so the dice that it has worked out.
            key = kind, tuple(firers), frozenset(linked), frozenset(competing), frozenset(absentees)
            if key not in self._teams:
                self._teams[key] = _Team(firers, linked, competing, absentees)
            teams.append(self._teams[key])
        return sorted(teams, key=lambda team: -team.firers[0])  # A higher index is lost later.

    def _linked_by_support(self, indexes: Sequence[SlotIndex]) -> list[set[SlotIndex]]:
        """These slots and their givers of support, in sets between which no support passes.

        Infantry, artillery and tanks give {infantry, artillery} and {tanks}.
        """
        links = []
        for index in indexes:
            with_givers = {index, *self.supports.givers_to(index)}
            links.append(with_givers.difference(self._merged_into))  # Merged slots are empty.
        return merge_overlapping(links)

    def throw(self, counts: Counts, groups: list[Group]) -> list[Volley]:
        """The volley that each of these groups throws in an army with these counts. This is hot."""
        if self._merged_into:
            counts = self._merge_counts(counts)
        volleys = []
        for kind, teams, _ in groups:
            # The core's dice have only the kinds 0, 1 and PLAIN, which is 2. A map's further kinds
            # are thrown as plain, and their casualties are then chosen by the group's own `kind`.
            die_kind = kind if kind < PLAIN else PLAIN
            volley: Volley = ()
            power = 0
            for team in teams:
                team_counts = team.pick_counts(counts)
                team_dice = team.dice_by_counts.get(team_counts)
                if team_dice is None:
                    team_dice = self._team_dice(team, counts, die_kind)
                    team.dice_by_counts[team_counts] = team_dice
                team_volley, team_power = team_dice
                volley += team_volley
                power += team_power
            if power:  # Under Low Luck the teams add up their power, in place of dice.
                volley = self.dice.throw_low_luck(power, die_kind)
            volleys.append(volley)
        return volleys

    def _merge_counts(self, counts: Counts) -> Counts:
        """The counts with all the units of each split type moved into its first slot."""
        merged = list(counts)
        for index, first in self._merged_into.items():
            merged[first] += merged[index]
            merged[index] = 0
        return tuple(merged)

    def _team_dice(self, team: _Team, counts: Counts, kind: int) -> _TeamDice:
        """The team's volley and a power of 0; or, under Low Luck, no volley and its power."""
        if team.has_absentees:
            # Units that are gone before the team fires give no support.
            counts = only_in(counts, team.present)
            if not counts:  # `only_in` gives an empty tuple if none of the team is left.
                return (), 0
        pool = self.supports.pool(counts, team.firers, team.competing)
        if self.dice.low_luck:
            return (), self.dice.power(pool)
        return self.dice.throw(pool, kind), 0


def _map_later_slots_to_first(
    slots: Sequence[Slot], firers: list[SlotIndex]
) -> dict[SlotIndex, SlotIndex]:
    """Where a type of firer has several slots, map each later slot to the first one.

    The slots (infantry, tank, infantry) give {2: 0}, since slot 2 has the same type as slot 0.
    """
    first_slot_by_type: dict[tuple[str, bool], SlotIndex] = {}
    later_to_first = {}
    for index in firers:
        slot = slots[index]
        # Units that came by sea may have a landing bonus, so they count as another type.
        unit_type = slot.unit.name, slot.landed
        if unit_type in first_slot_by_type:
            later_to_first[index] = first_slot_by_type[unit_type]
        else:
            first_slot_by_type[unit_type] = index
    return later_to_first
