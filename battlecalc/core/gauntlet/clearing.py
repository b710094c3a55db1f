"""The chance of killing every defender, for a search that tries many orders of attack.

This is quicker than a full solve. It does not count dead attackers, it drops the states that can no
longer be cleared, and it reuses the attacks with which the previous order also began.
A *state* is the hp of every defender, and an *outcome* is one way for an attack to go from one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats
from battlecalc.core.gauntlet.outcomes import attack_outcomes
from battlecalc.core.gauntlet.protocol import AttackerRules, DefenderRow
from battlecalc.core.gauntlet.states import States, count_alive, merge_equal_states
from battlecalc.core.gauntlet.tables import AttackTables, make_tables

OVERHEAD_PER_ATTACK = 10_000
"""NumPy's calls take time even on tiny arrays. For one attack, that counts as this many cells."""


class _ClearableStates(NamedTuple):
    """The states from which every defender may still be killed, and the chance of each."""

    states: States
    chances: Floats


class ClearingSolver:
    """Solves orders of the same attackers. An order is a list of indices into `attackers`."""

    def __init__(self, defenders: DefenderRow, attackers: Sequence[AttackerRules]) -> None:
        self.defenders = defenders
        self.attacks = make_tables(defenders, attackers)
        self.work_done = 0
        """The cells of all the arrays of outcomes so far. A search stops when this is too high."""
        self._previous_order: Sequence[int] = ()
        start = _ClearableStates(np.array([defenders.hp], np.uint8), chances=np.ones(1))
        self._history = [start]
        """Item n is the states after the first n attacks of the previous order."""

    def chance_of_clearing(self, order: Sequence[int]) -> float:
        """Return the chance that the attackers, in this order, leave no defender."""
        # The history keeps the start, and the attacks with which the previous order also began.
        reusable = _common_prefix_length(order, self._previous_order)
        del self._history[reusable + 1 :]
        self._previous_order = order

        attacks = [self.attacks[attacker] for attacker in order]
        already_solved = len(self._history) - 1
        for index in range(already_solved, len(attacks)):
            after = self._fight(self._history[-1], attacks[index], later=attacks[index + 1 :])
            self._history.append(after)
        # With no attacker to come, the only clearable state is the one with no defender left.
        return float(self._history[-1].chances.sum(dtype=float))

    def _fight(
        self, before: _ClearableStates, attack: AttackTables, later: Sequence[AttackTables]
    ) -> _ClearableStates:
        """Return the states after one attack that the `later` attacks may still clear."""
        # After the last attack only the deaths matter, so its wounds need not be tracked.
        outcomes = attack_outcomes(
            attack, before.states, self.defenders, track_wounds=len(later) > 0
        )
        self.work_done += outcomes.states.size + OVERHEAD_PER_ATTACK

        # Keep only the outcomes that leave no more defenders than the later attackers can kill.
        most_later_kills = sum([tables.attacker.most_kills for tables in later])
        clearable = np.flatnonzero(count_alive(outcomes.states) <= most_later_kills)
        states, state_by_outcome = merge_equal_states(outcomes.states[clearable], self.defenders)

        # A new state's chance is the sum over the outcomes that lead to it.
        source_chances = before.chances[outcomes.sources[clearable]]
        outcome_chances = source_chances * outcomes.chances[clearable]
        chances = np.bincount(state_by_outcome, weights=outcome_chances, minlength=len(states))
        return _ClearableStates(states, np.asarray(chances))


def _common_prefix_length(first: Sequence[int], second: Sequence[int]) -> int:
    length = 0
    for in_first, in_second in zip(first, second, strict=False):
        if in_first != in_second:
            break
        length += 1
    return length
