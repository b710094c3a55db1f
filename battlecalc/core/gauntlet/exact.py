"""A gauntlet solved: each attack turns one distribution of states into the next.

A *state* is the hp of every defender. Dead attackers do not affect later duels, so they are kept
out of the state and counted beside it: a *death count* says how many of each type have died.

An *outcome* is one way for an attack to go, from a *source* state to a *target* state. An attacker
duels with the defender of the highest *priority*. It may also hurt the *bystanders*, the defenders
outside its duel: by a *splash*, which only wounds, or by a *scatter*, which can kill.

The hp of a living defender that nothing can hurt any more may be replaced by the mark FORGOTTEN,
so that states which differ only in that defender's wounds become one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Floats, Indices
from battlecalc.core.chain import ratio
from battlecalc.core.gauntlet.outcomes import AttackOutcomes, attack_outcomes
from battlecalc.core.gauntlet.protocol import (
    AfterAttack,
    AttackerRules,
    CountByType,
    DefenderRow,
    GauntletEnd,
    GauntletResult,
    TooManyStates,
)
from battlecalc.core.gauntlet.states import (
    DEAD,
    FORGOTTEN,
    States,
    check_array_size,
    count_alive_by_type,
    merge_equal_states,
)
from battlecalc.core.gauntlet.tables import AttackTables, make_tables

MOST_WORK = 500_000_000
"""This bounds the time of a solve. Work is outcomes times death counts, summed over the attacks."""

MOST_EXACT_WORK = 1_500_000
"""The limit is lower with fractions, which NumPy must add one at a time in Python."""


class _StateChances(NamedTuple):
    """The chance of each death count together with each state, at one moment of the battle."""

    death_counts: list[CountByType]
    states: States
    chances: Floats
    """The axes are [death count, state]. In an exact solve the items are fractions."""


def solve(
    defenders: DefenderRow,
    attackers: Sequence[AttackerRules],
    *,
    exact: bool,
    track_final_wounds: bool = True,
) -> GauntletResult:
    """Return the chance of every end, and how the battle stands after each attacker.

    Without `track_final_wounds`, the last attack is followed only for whom it kills. That may need
    far fewer states if it splashes or scatters, but gives no total hp after it.
    """
    attacks = make_tables(defenders, attackers, exact=exact)
    battle = _BattleSoFar(defenders, attackers, exact=exact)
    after_attacks = []
    for index, attack in enumerate(progress.each(attacks)):
        later_attacks = attacks[index + 1 :]
        after_attacks.append(
            battle.fight(attack, later_attacks, track_final_wounds=track_final_wounds)
        )
    return GauntletResult(battle.end_chances(), after_attacks)


class _BattleSoFar:
    """A battle that is solved an attack at a time. `now` is the distribution after those so far."""

    def __init__(
        self, defenders: DefenderRow, attackers: Sequence[AttackerRules], *, exact: bool
    ) -> None:
        self.defenders = defenders
        self.work_left = MOST_EXACT_WORK if exact else MOST_WORK
        # These are fractions in an exact solve, and otherwise floats.
        self.zero, self.one = ratio(0, 1, exact), ratio(1, 1, exact)
        self.total_hp = sum(defenders.hp) * self.one
        """The defenders' expected hp in all. The states cannot tell it once some are forgotten."""

        # At the start it is certain that no attacker is dead and the defenders are as given.
        attacker_types = 1 + max([attacker.unit_type for attacker in attackers])
        self.now = _StateChances(
            death_counts=[(0,) * attacker_types],
            states=np.array([defenders.hp], np.uint8),
            chances=np.array([[self.one]], object if exact else float),
        )

    def fight(
        self, attack: AttackTables, later: Sequence[AttackTables], *, track_final_wounds: bool
    ) -> AfterAttack:
        """Carry the battle through one attack, and return how it then stands."""
        # A later duel depends on the wounds, so only the last attack may leave them out.
        track_wounds = track_final_wounds or len(later) > 0
        outcomes = attack_outcomes(
            attack, self.now.states, self.defenders, track_wounds=track_wounds
        )
        death_chance, mean_damage = self._expected_losses(outcomes)
        self.total_hp = max(self.total_hp - mean_damage, self.zero)  # Rounding could go below 0.

        # Where only duels are to come, some defenders may be out of every attacker's reach.
        if not _hurts_bystanders(later, track_final_wounds=track_final_wounds):
            _forget_unreachable_defenders(outcomes.states, later)
        self._advance(outcomes, attack.attacker.unit_type)

        is_cleared = (self.now.states == DEAD).all(axis=1)
        return AfterAttack(
            cleared=self._sum(self.now.chances[:, is_cleared]),
            attacker_dies=min(death_chance, self.one),  # Rounding could go above 1.
            total_hp=self.total_hp if track_wounds else None,
        )

    def end_chances(self) -> dict[GauntletEnd, float]:
        """Return the chance of each end, merging states that differ only in survivors' wounds."""
        death_counts, states, chances = self.now
        survivors = count_alive_by_type(states, self.defenders).tolist()  # [state][unit type]
        # There can be millions of states but few ends, so plain pairs are used for the merging.
        merged: dict[tuple[CountByType, CountByType], float] = {}
        count_indices, state_indices = chances.nonzero()  # The combinations that can happen.
        for count_index, state_index in zip(count_indices, state_indices, strict=True):
            end = death_counts[count_index], tuple(survivors[state_index])
            merged[end] = merged.get(end, 0) + chances.item(count_index, state_index)
        return {GauntletEnd(*end): chance for end, chance in merged.items()}

    def _expected_losses(self, outcomes: AttackOutcomes) -> tuple[float, float]:
        """Return the chance that the attacker dies, and the hp that defenders lose on average."""
        # A state's chance is the sum over all the death counts.
        state_chances = self.now.chances.sum(axis=0, dtype=self.now.chances.dtype)
        # The arrays below are by outcome.
        chances = state_chances.take(outcomes.sources) * outcomes.chances
        # A forgotten defender counts the same before and after, so it drops out of the difference.
        hp_before = self.now.states.sum(axis=1, dtype=np.intp).take(outcomes.sources)
        hp_after = outcomes.states.sum(axis=1, dtype=np.intp)
        death_chance = self._sum(chances[outcomes.attacker_dies])
        mean_damage = self._sum(chances * (hp_before - hp_after))
        return death_chance, mean_damage

    def _advance(self, outcomes: AttackOutcomes, attacker_type: int) -> None:
        """Replace `now` with the distribution that the attack's outcomes lead to."""
        new_states, targets = merge_equal_states(outcomes.states, self.defenders)
        outcome_count = len(targets)
        self.work_left -= outcome_count * len(self.now.death_counts)
        if self.work_left < 0:
            raise TooManyStates
        self.now = _follow_outcomes(self.now, outcomes, new_states, targets, attacker_type)

    def _sum(self, values: Floats) -> float:
        """Return the sum of an array as a Python float, or as a fraction in an exact solve."""
        # `keepdims` keeps the sum in an array, so that `item` works on fractions too.
        total: float = values.sum(dtype=values.dtype, keepdims=True).item()
        return total + self.zero  # The sum of no fractions is an int until this is added.


def _follow_outcomes(
    before: _StateChances,
    outcomes: AttackOutcomes,
    new_states: States,
    targets: Indices,
    attacker_type: int,
) -> _StateChances:
    """Return the distribution after an attack. `targets` is each outcome's index in `new_states`.

    Each outcome carries its share of its source state's chance to its target state. It keeps the
    death count if the attacker lives, and goes to the next death count if the attacker dies.
    """
    counts_if_lives = before.death_counts
    counts_if_dies = [_add_death(count, attacker_type) for count in before.death_counts]
    new_counts = list(dict.fromkeys(counts_if_lives + counts_if_dies))  # Without repeats.
    check_array_size(rows=len(new_counts), columns=len(new_states))
    new_chances = np.zeros((len(new_counts), len(new_states)), before.chances.dtype)
    # These rows are views, so adding to one adds to `new_chances`.
    new_row_of_count = dict(zip(new_counts, new_chances, strict=True))

    for attacker_dies, next_counts in ((False, counts_if_lives), (True, counts_if_dies)):
        # For each row of `before.chances`, this is the row that it feeds in `new_chances`.
        new_rows = [new_row_of_count[count] for count in next_counts]
        chosen = np.flatnonzero(outcomes.attacker_dies == attacker_dies)
        _carry_chances(
            before.chances,
            new_rows,
            sources=outcomes.sources[chosen],
            targets=targets[chosen],
            shares=outcomes.chances[chosen],
        )
    return _StateChances(new_counts, new_states, new_chances)


def _carry_chances(
    old_rows: Floats, new_rows: list[Floats], *, sources: Indices, targets: Indices, shares: Floats
) -> None:
    """Add to each new row what some outcomes carry into it from the matching old row.

    A row has a chance for each state. Outcome i takes the share `shares[i]` of the old chance of
    state `sources[i]`, and adds it to the new chance of state `targets[i]`.
    """
    for old_row, new_row in zip(old_rows, new_rows, strict=True):
        # Unlike `+=`, `add.at` adds every item where several have the same target.
        np.add.at(new_row, targets, old_row.take(sources) * shares)


def _add_death(death_count: CountByType, unit_type: int) -> CountByType:
    """Return the death count with one more dead attacker of this type."""
    counts = list(death_count)
    counts[unit_type] += 1
    return tuple(counts)


def _hurts_bystanders(attacks: Sequence[AttackTables], *, track_final_wounds: bool) -> bool:
    """Return whether any of the battle's remaining attacks hurts a defender outside its duel."""
    if any(attack.attacker.has_scatter for attack in attacks):
        return True
    # A splash only wounds, so the last attack's is ignored unless the final wounds are tracked.
    with_wounds_tracked = attacks if track_final_wounds else attacks[:-1]
    return any(attack.attacker.most_splashed > 0 for attack in with_wounds_tracked)


def _forget_unreachable_defenders(states: States, later: Sequence[AttackTables]) -> None:
    """Set to FORGOTTEN, in place, the hp of living defenders that no later attacker can duel with.

    A duel changes only one defender. So if two attackers are to come, the first fights the
    defender that now has the highest priority, and the second one of its own top two.
    """
    _, defender_count = states.shape
    if len(later) >= defender_count:
        return  # There are attackers enough to reach every defender.
    # The flags are [state, column].
    is_reachable = np.zeros(states.shape, bool)
    for attack, turn in _last_turns(later).items():
        is_reachable |= _flag_top_priorities(attack.priorities(states), count=turn)
    is_alive = states > DEAD
    states[is_alive & ~is_reachable] = FORGOTTEN


def _last_turns(attacks: Sequence[AttackTables]) -> dict[AttackTables, int]:
    """Return each different attacker's last turn, counted from 1: A, B, A gives {A: 3, B: 2}.

    An attacker reaches furthest on its last turn, so its earlier turns need no look of their own.
    """
    return {attack: turn for turn, attack in enumerate(attacks, start=1)}


def _flag_top_priorities(priorities: Indices, count: int) -> Flags:
    """Flag the `count` highest priorities in each row of [state, column]."""
    lowest_flagged = np.sort(priorities, axis=1)[:, -count]  # By state.
    return np.asarray(priorities >= lowest_flagged[:, None])
