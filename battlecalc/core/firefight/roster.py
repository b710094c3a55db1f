"""Every army that one side can be reduced to, numbered once, each before all that it can become.

That list is the side's *roster*. For 2 infantry and 1 tank that lose infantry first, army 0 is
all three, 1 is an infantry and the tank, 2 is the tank, and 3 is nothing. The rules then become
lists by army: the one for a plain hit is `[1, 2, 3, 3]`.

An army's *cover* is what the enemy's dice depend on, such as having a destroyer. Its *standing* is
what decides whether the battle goes on. An *aim* is how a side fires at one cover. Besides *plain*
hits there may be two *special* kinds, such as a submarine's, which aircraft cannot take.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterable

from battlecalc.core import progress
from battlecalc.core.chain import GameArmy
from battlecalc.core.dice import KINDS, PLAIN, Hits, Volley
from battlecalc.core.firefight.protocol import SideRules
from battlecalc.core.limits import too_large
from battlecalc.errors import LimitError

Steps = dict[int, int]
"""For each army's number, that of the army which it becomes."""

LAST_PHASE = -1

ARMIES_A_REPORT = 256
"""While armies are explored, the progress bar hears only so often, since a report takes time."""


class Roster:
    """A side's rules as tables. From here on an army is its number."""

    def __init__(
        self, side: SideRules[GameArmy], starts: Iterable[Hashable], phases: int, most_armies: int
    ) -> None:
        """Number every army that hits can make of the `starts`. Raise `LimitError` at too many."""
        reachable = Reachable(side, phases)
        if not reachable.add(starts, most_armies):
            raise too_large()
        renumbering = _Renumbering(reachable)

        self.side = side
        self.armies = [reachable.armies[old] for old in renumbering.old_numbers]
        """The game's own value for each army, the largest first."""
        self.numbers = {army: number for number, army in enumerate(self.armies)}
        self.ranks = list(map(side.rank, self.armies))

        self.hit_kinds = [side.hit_kinds(phase) for phase in range(phases)]
        """`hit_kinds[phase]` is the kinds of hit that this side can be dealt."""
        self.after_firing = [renumbering.as_list(steps) for steps in reachable.after_firing]
        """`after_firing[phase][army]` is what is left of an army that fires and is not hit."""
        self.after_hit = [renumbering.as_lists(by_kind) for by_kind in reachable.after_hit]
        """`after_hit[phase][kind][army]` is what one hit leaves of the army."""

        # Many armies share a cover or a standing, so each distinct one is listed once. An army's
        # cover is `covers[cover_index[army]]`, and its standing is found likewise.
        self.covers, self.cover_index = _index_distinct(map(side.cover, self.armies))
        self.standings, self.standing_index = _index_distinct(map(side.standing, self.armies))

    def __len__(self) -> int:
        return len(self.armies)

    def aims_at(self, enemy: Roster, phase: int) -> tuple[list[Hashable], list[int]]:
        """Return this side's distinct aims and, for each enemy army, the index of the aim at it."""
        aim_by_cover = [self.side.aim(cover, phase) for cover in enemy.covers]
        distinct_aims, index_by_cover = _index_distinct(aim_by_cover)
        index_by_enemy_army = [index_by_cover[cover] for cover in enemy.cover_index]
        return distinct_aims, index_by_enemy_army

    def volley(self, army: int, aim: Hashable) -> Volley:
        """Return the dice that the army throws with this aim. With no aim, it does not fire."""
        if aim is None:
            return ()
        return self.side.volley(self.armies[army], aim)

    def after_both(self, army: int, first_special: int, second_special: int, phase: int) -> int:
        """Return what is left of the army after hits of both special kinds, and no plain ones."""
        hits = first_special, second_special, 0
        army_left = self.side.after_both(self.armies[army], hits, phase)
        return self.numbers[army_left]

    def after_phase(self, army: int, hits: Hits, phase: int) -> int:
        """Return what is left of the army once it has fired in this phase and taken these hits."""
        army = self.after_firing[phase][army]
        first_special, second_special, plain = hits
        if first_special and second_special:
            # The game assigns the two special kinds together, which leaves only the plain hits.
            army = self.after_both(army, first_special, second_special, phase)
            hits = 0, 0, plain
        for kind in KINDS:
            if hits[kind]:
                after_one_hit = self.after_hit[phase][kind]
                for _ in range(hits[kind]):
                    army = after_one_hit[army]
        return army

    def depths(self, kind: int = PLAIN, phase: int = LAST_PHASE) -> list[int]:
        """For each army, count the hits of this kind that it can take before more change nothing.

        For 2 infantry and 1 tank, and the armies that they can become, that is [3, 2, 1, 0].
        """
        after_one_hit = self.after_hit[phase][kind]
        depths = [0] * len(after_one_hit)
        # A hit leads to a higher number, so going backward finds that depth already known.
        for army in reversed(range(len(after_one_hit))):
            army_left = after_one_hit[army]
            if army_left != army:
                depths[army] = depths[army_left] + 1
        return depths


class _Renumbering:
    """Changes the numbers of armies from the order in which they were met to the largest first."""

    def __init__(self, reachable: Reachable) -> None:
        sort_keys = list(map(reachable.side.order, reachable.armies))
        # This sorts the old numbers, each by its army's key.
        self.old_numbers = sorted(range(len(sort_keys)), key=sort_keys.__getitem__, reverse=True)
        """Item n is the old number of the army that is now number n."""
        self._new_numbers = {old: new for new, old in enumerate(self.old_numbers)}

    def as_list(self, steps: Steps) -> list[int]:
        """Return what each army becomes, in the new numbers. One with no step stays as it is."""
        new_numbers = self._new_numbers
        return [new_numbers[steps.get(old, old)] for old in self.old_numbers]

    def as_lists(self, steps_by_kind: dict[int, Steps]) -> dict[int, list[int]]:
        """Rewrite the steps for each kind of hit."""
        return {kind: self.as_list(steps) for kind, steps in steps_by_kind.items()}


class Reachable:
    """The armies that a side can be reduced to, in the order met. More starts may be added."""

    def __init__(self, side: SideRules[GameArmy], phases: int) -> None:
        self.side = side
        self.armies: list[Hashable] = []
        self.numbers: dict[Hashable, int] = {}
        self.after_firing: list[Steps] = []
        """`after_firing[phase][army]` is what is left of an army that fires and is not hit."""
        self.after_hit: list[dict[int, Steps]] = []
        """`after_hit[phase][kind][army]` is what one hit leaves of an army that has fired."""
        for phase in range(phases):
            self.after_firing.append({})
            self.after_hit.append({kind: {} for kind in side.hit_kinds(phase)})

    def add(self, starts: Iterable[Hashable], most_armies: int) -> bool:
        """Add these armies and all that they can become, and return True.

        If that would make more than `most_armies` in all, add nothing and return False.
        """
        armies_before = len(self.armies)
        tables = self._tables()
        sizes_before = [len(table) for table in tables]
        try:
            self._explore(starts, most_armies)
        except LimitError:
            # Undo it. Dictionaries keep their order, so the new entries are the last.
            for table, size_before in zip(tables, sizes_before, strict=True):
                while len(table) > size_before:
                    table.popitem()
            del self.armies[armies_before:]
            return False
        return True

    def _tables(self) -> list[dict[GameArmy, int]]:
        """List every dictionary that grows as armies are added."""
        tables: list[dict[GameArmy, int]] = [self.numbers, *self.after_firing]
        for steps_by_kind in self.after_hit:
            tables += steps_by_kind.values()
        return tables

    def _explore(self, starts: Iterable[Hashable], most_armies: int) -> None:
        """Number the starts and every army that they lead to, by firing, by hits or by exits.

        An *exit* is what fights on after some units leave, as when submarines submerge.
        """
        # `armies` is also the queue: `_number` appends to it, and those from `number` on have yet
        # to be explored. Those from earlier calls are done, so it begins at the new starts.
        number = len(self.armies)
        for army in starts:
            self._number(army, most_armies)
        while number < len(self.armies):
            if number % ARMIES_A_REPORT == 0:
                progress.report(0)  # The total is unknown, so the bar only shows life.
            army = self.armies[number]
            for phase, after_firing in enumerate(self.after_firing):
                fired = self.side.after_firing(army, phase)
                # Firing seldom changes an army, and then there is no need to look it up.
                fired_number = number if fired is army else self._number(fired, most_armies)
                after_firing[number] = fired_number
                self._follow_hits(fired_number, phase, most_armies)
            for army_left in self.side.exits(army):
                self._number(army_left, most_armies)
            number += 1

    def _follow_hits(self, start: int, phase: int, most_armies: int) -> None:
        """Record what each kind of hit leaves of army `start`, then of what is left, and so on."""
        steps_by_kind = self.after_hit[phase]
        queue = [start]
        for number in queue:  # It grows as the loop runs.
            for kind, steps in steps_by_kind.items():
                if number in steps:
                    break  # An army gets a step for every kind at once, so this one is done.
                army_left = self.side.after_hit(self.armies[number], kind, phase)
                steps[number] = self._number(army_left, most_armies)
                queue.append(steps[number])

    def _number(self, army: Hashable, most_armies: int) -> int:
        """Return the army's number. A new army gets the next one, unless there are too many."""
        next_number = len(self.armies)
        number = self.numbers.setdefault(army, next_number)
        if number == next_number:
            if number >= most_armies:
                raise too_large()
            self.armies.append(army)
        return number


def _index_distinct(values: Iterable[Hashable]) -> tuple[list[Hashable], list[int]]:
    """Return the distinct values, and each value's index in them: "aba" gives [a, b], [0, 1, 0]."""
    index_of: dict[Hashable, int] = {}
    # A value that is not yet in the dictionary gets the next index.
    indices = [index_of.setdefault(value, len(index_of)) for value in values]
    return list(index_of), indices
