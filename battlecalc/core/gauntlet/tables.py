"""An attacker's rules as arrays, filled in for the defenders and wounds that turn up.

Asking the game about every state would be slow, so each answer is kept in an array that NumPy can
look up for all states at once. An answer depends only on a defender's group and hp. An *entry* is
those two as one index: `group * HP_VALUES + hp`. `protocol.py` defines the other terms.

A state's hp may be FORGOTTEN, which stands for a living defender that no later attacker can reach.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from battlecalc.core.arrays import Flags, Floats, Indices, indices
from battlecalc.core.gauntlet.protocol import AttackerRules, DefenderRow, DuelEnd, Scatter
from battlecalc.core.gauntlet.states import DEAD, FORGOTTEN, States

HP_VALUES = FORGOTTEN + 1
"""The hp in a state run from 0 to FORGOTTEN."""

MOST_COLUMNS = 1_024
"""Priorities are multiplied by this, so that adding a column's tie-break cannot reorder them."""

NOT_ASKED = -1
"""This marks an entry without an answer. It is below every real answer."""
NO_SCATTER = 0
"""The scatter number of a duel's end that no scatter follows."""


class Duels(NamedTuple):
    """The duel that an attacker fights in each of many states. Each array is by state."""

    columns: Indices
    """The column of the defender that fights."""
    first_ends: Indices
    """The index in the `DuelEndArrays` of the duel's first end. Its other ends follow that one."""
    end_counts: Indices
    """How many ends the duel has: 0 if no defender is left, or if the attacker refuses to fight."""

    def in_states(self, rows: Indices) -> "Duels":
        """Return only the duels of the states with these indices."""
        return Duels(self.columns[rows], self.first_ends[rows], self.end_counts[rows])


class DuelEndArrays:
    """The ends of many duels, one duel after another, with an array for each field of `DuelEnd`."""

    def __init__(self, duels: Sequence[Sequence[DuelEnd]], *, exact: bool) -> None:
        # These two are by duel. Duels with 3, 2 and 4 ends have their first ends at 0, 3 and 5.
        self.end_counts = np.array([len(duel) for duel in duels], np.intp)
        self.first_ends = self.end_counts.cumsum(dtype=np.intp) - self.end_counts

        ends = [end for duel in duels for end in duel]
        # An exact solve has fractions, which NumPy can hold only as objects.
        self.chances: Floats = np.array([end.chance for end in ends], object if exact else float)
        self.defender_hp = np.array([end.defender_hp for end in ends], np.uint8)
        self.attacker_dies: Flags = np.array([end.attacker_dies for end in ends], bool)

        # An array cannot hold a scatter, so the different scatters are numbered as they turn up.
        number_of: dict[Scatter | None, int] = {None: NO_SCATTER}
        numbers = [number_of.setdefault(end.scatter, len(number_of)) for end in ends]
        self.scatter_numbers = np.array(numbers, np.intp)
        """Each end's scatter, as an index into `scatters`."""
        self.scatters = list(number_of)

    def scatter_damage(self, columns: int) -> Indices:
        """Return the damage of each scatter, as [scatter number, column]. NO_SCATTER does none."""
        damage = np.zeros((len(self.scatters), columns), np.intp)
        for number, scatter in enumerate(self.scatters):
            if scatter is not None:
                damage[number] = scatter.damage_by_column
        return damage


class _AnswerCache:
    """The answers of a function `ask(column, hp)`, by entry. Each is asked when first needed."""

    def __init__(
        self, ask: Callable[[int, int], int], defenders: DefenderRow, dtype: type[np.signedinteger]
    ) -> None:
        self._ask = ask
        # The defenders of a group are alike, so any one column can stand for it.
        self._column_of_group = {group: column for column, group in enumerate(defenders.groups)}
        self._answers = np.full(len(self._column_of_group) * HP_VALUES, NOT_ASKED, dtype)

    def look_up(self, entries: Indices) -> NDArray[np.signedinteger]:
        """Return the answer for each entry, in an array of the same shape."""
        answers = self._answers.take(entries)
        any_missing = answers.min(initial=0) == NOT_ASKED  # `initial` allows for no entries.
        if any_missing:
            self._ask_for_missing(entries)
            answers = self._answers.take(entries)
        return answers

    def _ask_for_missing(self, entries: Indices) -> None:
        """Ask once about each of these entries that has no answer yet, and keep the answers."""
        is_wanted = np.zeros(len(self._answers), bool)  # One flag an entry removes the repeats.
        is_wanted[entries] = True
        missing = np.flatnonzero(is_wanted & (self._answers == NOT_ASKED))
        for entry in missing.tolist():
            group, hp = divmod(entry, HP_VALUES)
            self._answers[entry] = self._ask(self._column_of_group[group], hp)


class AttackTables:
    """One attacker's rules, applied to many states at once."""

    def __init__(self, attacker: AttackerRules, defenders: DefenderRow, *, exact: bool) -> None:
        self.attacker = attacker
        self._exact = exact
        # These two are by column. A defender's entry is its column's offset plus its hp.
        self._entry_offsets = np.array(defenders.groups, np.intp) * HP_VALUES
        self._tie_breaks = indices(len(defenders.groups))[::-1]  # The earlier column wins a tie.

        # A priority is large, an hp fits in a byte, and a duel's number indexes `_known_duels`.
        self._priorities = _AnswerCache(self._ask_priority, defenders, np.int64)
        self._splashed_hp = _AnswerCache(self._ask_hp_after_splash, defenders, np.int8)
        self._duel_numbers = _AnswerCache(self._learn_duel, defenders, np.intp)

        # The duels learnt so far, and the same as arrays. `pick_duels` keeps both up to date.
        self._known_duels: list[Sequence[DuelEnd]] = []
        self.ends = DuelEndArrays([], exact=exact)

    def priorities(self, states: States) -> Indices:
        """Return each defender's priority, as [state, column]. No two in a state are equal."""
        entries = states + self._entry_offsets
        return np.asarray(self._priorities.look_up(entries) + self._tie_breaks)

    def splash_everyone(self, states: States) -> States:
        """Return the states as they would be if the splash hit every defender."""
        entries = states + self._entry_offsets
        return self._splashed_hp.look_up(entries).astype(np.uint8)

    def pick_duels(self, states: States) -> Duels:
        """Return the duel in each state: the one against the defender with the highest priority.

        The duels point into `self.ends`, which this replaces when it meets a new duel.
        """
        columns = self.priorities(states).argmax(axis=1)
        defender_hp = states[indices(len(states)), columns]
        entries = defender_hp + self._entry_offsets.take(columns)
        # For an entry that is new, the look-up calls `_learn_duel`, which adds to `_known_duels`.
        duel_numbers = self._duel_numbers.look_up(entries)
        duels_in_arrays = len(self.ends.end_counts)
        if len(self._known_duels) > duels_in_arrays:
            self.ends = DuelEndArrays(self._known_duels, exact=self._exact)
        return Duels(
            columns,
            self.ends.first_ends.take(duel_numbers),
            self.ends.end_counts.take(duel_numbers),
        )

    def _ask_priority(self, column: int, hp: int) -> int:
        """Return the defender's priority, scaled to leave room for its column's tie-break."""
        if hp in (DEAD, FORGOTTEN):
            return 0  # A game's priorities are above 0, so any other defender fights first.
        return self.attacker.defender_priority(column, hp) * MOST_COLUMNS

    def _ask_hp_after_splash(self, column: int, hp: int) -> int:
        if hp in (DEAD, FORGOTTEN):
            return hp
        return self.attacker.hp_after_splash(column, hp)

    def _learn_duel(self, column: int, hp: int) -> int:
        """Add the duel with this defender to those that are known, and return its number."""
        if hp in (DEAD, FORGOTTEN):
            self._known_duels.append([])  # There is nobody to fight, so the duel has no ends.
        else:
            self._known_duels.append(self.attacker.duel_ends(column, hp))
        return len(self._known_duels) - 1


def make_tables(
    defenders: DefenderRow, attackers: Sequence[AttackerRules], *, exact: bool = False
) -> list[AttackTables]:
    """Return each attacker's tables. An attacker that is listed more than once shares one set."""
    tables: dict[AttackerRules, AttackTables] = {}
    for attacker in attackers:
        if attacker not in tables:
            tables[attacker] = AttackTables(attacker, defenders, exact=exact)
    return [tables[attacker] for attacker in attackers]
