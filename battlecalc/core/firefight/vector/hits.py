"""Tables of the army that any number of hits leaves of each of a side's armies.

An army is its number in the side's roster. If the roster is 3, 2, 1 and 0 infantry, numbered 0 to
3, then army 1's row of the table for plain hits begins [1, 2, 3, 3]: the armies left by 0, 1, 2
and 3 hits. Those armies are *consecutive*: each hit leads to the next number.

There are three kinds of hit: a first and a second special kind, such as a submarine's and an
aircraft's, and plain hits, which are taken last. A *mix* is a count of hits of each kind.

An army may also change by *firing*, as when a suicide unit is spent. That comes before any hit.
"""

from __future__ import annotations

from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arrays import Indices
from battlecalc.core.dice import PLAIN
from battlecalc.core.firefight.roster import Roster
from battlecalc.core.firefight.vector.indexing import distinct_numbers

FIRST_SPECIAL, SECOND_SPECIAL = 0, 1
"""The kinds of hit other than `PLAIN`."""

LARGE_ROSTER = 5_000
"""From this many armies, a table's memory matters more than the time to widen its integers."""

ArmyTable: TypeAlias = NDArray[np.intp | np.int32]
"""The army that is left, as [army, hits]. A large roster's has the narrower integers."""


class Mixes(NamedTuple):
    """Several mixes of hits: the i-th has `first[i]`, `second[i]` and `plain[i]` of each kind."""

    first: Indices
    second: Indices
    plain: Indices


class HitTables:
    """One roster's tables for one phase. Each is made when its kind of hit is first scored."""

    def __init__(self, roster: Roster, phase: int) -> None:
        self._roster = roster
        self._phase = phase
        self._after_firing = np.array(roster.after_firing[phase], np.intp)
        """What each army becomes in this phase if it is not hit."""
        every_army = list(range(len(roster)))
        self.only_hits_change_armies = roster.after_firing[phase] == every_army

        self._after_one_hit = roster.after_hit[phase]  # [kind][army]
        self._most_hits: dict[int, Indices] = {}  # [kind][army]
        self._first_consecutive: dict[int, int] = {}
        """By kind of hit, the army number from which on every hit leads to the next number."""
        self._tables: dict[int, ArmyTable] = {}  # [kind][army, hits]
        for kind, after_one_hit in self._after_one_hit.items():
            hits_each_army_can_take = roster.depths(kind, phase)
            self._most_hits[kind] = np.array(hits_each_army_can_take, np.intp)
            self._first_consecutive[kind] = _first_consecutive_army(after_one_hit)
        self._both_specials: _BothSpecialsTable | None = None

    def after_firing(self, armies: Indices) -> Indices:
        """Return what these armies are once they have fired, and before they take any hit."""
        if self.only_hits_change_armies:
            return armies
        return self._after_firing.take(armies)

    def most_hits(self, kind: int, armies: Indices) -> int:
        """Return the most hits of this kind that any of these armies can take."""
        by_army = self._most_hits[kind]
        if len(armies) == 1:
            return int(by_army[armies[0]])  # This is only a short cut.
        return int(max(by_army[armies].tolist()))  # On so few, Python's `max` is the quicker.

    def are_consecutive(self, kind: int, armies: Indices) -> bool:
        """Whether the army numbers have no gaps, and n hits turn each army a into army a + n.

        `armies` must be in ascending order, such as [4, 5, 6].
        """
        if armies[0] < self._first_consecutive[kind]:
            return False  # Some hit on this army, or on one that it becomes, skips a number.
        has_gap = armies[-1] - armies[0] >= len(armies)
        if has_gap:
            return False
        if self.only_hits_change_armies:
            return True
        # An army that changes by firing is no longer army a when it takes its hits.
        return bool((self._after_firing[armies] == armies).all())

    def after_hits(self, armies: Indices, kind: int, fewest: int, stop: int) -> Indices:
        """Return the army left, as [army, hits], for each number in `range(fewest, stop)`."""
        table = self._table(kind, stop)
        return np.asarray(table[armies, fewest:stop], np.intp)

    def after_mixes(self, armies: Indices, mixes: Mixes) -> Indices:
        """Return the army left, as [army, mix]."""
        after_specials = self._after_special_hits(armies, mixes)
        most_plain = int(mixes.plain.max())
        if most_plain == 0:
            return after_specials
        table = self._table(PLAIN, most_plain + 1)
        # The answer is `table[after_specials, mixes.plain]`, but `take` is quicker. It finds
        # `table[army, hits]` at `army * width + hits`, which is worked out in place to save a copy.
        flat_indices = after_specials
        flat_indices *= table.shape[1]
        flat_indices += mixes.plain
        return np.asarray(table.take(flat_indices), np.intp)

    def _after_special_hits(self, armies: Indices, mixes: Mixes) -> Indices:
        """Return the army left by the special hits of each mix alone, as a new [army, mix]."""
        most_first, most_second = int(mixes.first.max()), int(mixes.second.max())
        if most_first and most_second:
            return self._both_specials_table().armies_left(armies, mixes)
        if most_first:
            by_hits = self.after_hits(armies, FIRST_SPECIAL, 0, most_first + 1)
            return by_hits.take(mixes.first, axis=1)
        if most_second:
            by_hits = self.after_hits(armies, SECOND_SPECIAL, 0, most_second + 1)
            return by_hits.take(mixes.second, axis=1)
        # No mix has a special hit, so each leaves every army as it is.
        return armies[:, None].repeat(len(mixes.plain), axis=1)

    def _both_specials_table(self) -> _BothSpecialsTable:
        """Return the table for hits of both special kinds, which is made when first needed."""
        if self._both_specials is None:
            most_first = int(self._most_hits[FIRST_SPECIAL].max())
            most_second = int(self._most_hits[SECOND_SPECIAL].max())
            self._both_specials = _BothSpecialsTable(
                self._roster, self._phase, most_first, most_second
            )
        return self._both_specials

    def _table(self, kind: int, width: int) -> ArmyTable:
        """Return the table for this kind of hit, made anew if it has fewer than `width` columns."""
        table = self._tables.get(kind)
        if table is None or table.shape[1] < width:
            # A quarter more than is asked for saves making it again for every further hit.
            generous_width = width * 5 // 4 + 1
            table = self._tables[kind] = _make_table(self._after_one_hit[kind], generous_width)
        return table


class _BothSpecialsTable:
    """The army left by hits of both special kinds, which the game may assign together.

    A *combination* is the two counts of hits as one number, `first * (most_second + 1) + second`.
    The game is asked about an army and a combination only when they first turn up, since most
    never do. An *entry* is the army left plus 1, so that 0 can mean "not yet asked".
    """

    def __init__(self, roster: Roster, phase: int, most_first: int, most_second: int) -> None:
        """No army can take more hits of the two kinds than `most_first` and `most_second`."""
        self._roster = roster
        self._phase = phase
        self._most_first = most_first
        self._most_second = most_second
        combinations = (most_first + 1) * (most_second + 1)
        self._entries = np.zeros((len(roster), combinations), dtype=np.int32)
        """[army, combination]. Zeros that are never written cost no memory."""

    def armies_left(self, armies: Indices, mixes: Mixes) -> Indices:
        """Return the army left by the special hits of each mix, as [army, mix]."""
        # Hits beyond what any army can take change nothing, so they are left off.
        first_hits = np.minimum(mixes.first, self._most_first)
        second_hits = np.minimum(mixes.second, self._most_second)
        combinations: Indices = first_hits * (self._most_second + 1)  # [mix]
        combinations += second_hits
        # The answer is `self._look_up(armies, combinations)`. But mixes that differ only in plain
        # hits have the same combination, so each distinct one is looked up once, and then copied.
        distinct, index_in_distinct = distinct_numbers(combinations)
        army_left = self._look_up(armies, distinct)  # [army, index in `distinct`]
        return army_left.take(index_in_distinct.take(combinations), axis=1)

    def _look_up(self, armies: Indices, combinations: Indices) -> Indices:
        """Return the army left, as [army, combination], asking the game for any not yet known."""
        entries = self._entries[armies[:, None], combinations]
        if not entries.all():
            rows, columns = np.nonzero(entries == 0)  # These are not yet asked.
            entries[rows, columns] = self._ask_game(armies[rows], combinations[columns])
        return entries.astype(np.intp) - 1

    def _ask_game(self, armies: Indices, combinations: Indices) -> list[int]:
        """Store and return the entries for the i-th army with the i-th combination."""
        entries = []
        for army, combination in zip(armies.tolist(), combinations.tolist(), strict=True):
            first, second = divmod(combination, self._most_second + 1)
            army_left = self._roster.after_both(army, first, second, self._phase)
            entries.append(army_left + 1)
        self._entries[armies, combinations] = entries
        return entries


def _make_table(after_one_hit: list[int], width: int) -> ArmyTable:
    """Return the army left, as [army, hits], for each number of hits in `range(width)`.

    Each pass doubles the table: once 0 to 3 hits are known, 4 more hits on each give 4 to 7. With
    `leap[army]` for what `filled` hits leave of an army, that is

        by_hits[filled + hits, army] = leap[by_hits[hits, army]]
    """
    roster_size = len(after_one_hit)
    integer_type = np.intp if roster_size < LARGE_ROSTER else np.int32
    # It is built as [hits, army], so that each pass fills whole rows, and is turned at the end.
    by_hits: ArmyTable = np.empty((width, roster_size), integer_type)
    by_hits[0] = np.arange(roster_size, dtype=np.intp)  # No hits leave each army as it is.
    filled = 1
    leap: ArmyTable = np.array(after_one_hit, integer_type)
    while filled < width:
        added = min(filled, width - filled)
        by_hits[filled : filled + added] = leap.take(by_hits[:added])
        leap = leap.take(leap)  # leap[army] = leap[leap[army]], which is twice the hits.
        filled += added
    return np.ascontiguousarray(by_hits.T)


def _first_consecutive_army(after_one_hit: list[int]) -> int:
    """Return the first army from which each hit leads to the next number, down to the last army.

    For [2, 2, 3, 3] that is army 1, since a hit on army 0 skips a number.
    """
    army = len(after_one_hit) - 1
    while army > 0 and after_one_hit[army - 1] == army:
        army -= 1
    return army
