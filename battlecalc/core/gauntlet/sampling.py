"""A gauntlet played out many times at once, with a fixed seed.

A *sample* is one playing of the whole battle. Its *state* is the hp of every defender, and is one
row of an array of all the samples' states. A *splash* and a *scatter* hurt the defenders that are
not in the duel, before it and after it. A *column* is one defender's place in a state.

An attack's `ends` are the ways in which its duels can end, as arrays with an item for each end.
An end's *scatter number* is an index into `ends.scatters`.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Floats, Indices, indices
from battlecalc.core.gauntlet.protocol import (
    AfterAttack,
    AttackerRules,
    DefenderRow,
    GauntletEnd,
    GauntletResult,
    Scatter,
)
from battlecalc.core.gauntlet.states import DEAD, count_alive_by_type, find_distinct_rows
from battlecalc.core.gauntlet.tables import (
    NO_SCATTER,
    AttackTables,
    DuelEndArrays,
    Duels,
    make_tables,
)

SEED = 1_940
"""Any number would do. It is fixed so that a battle gives the same figures every time."""

WORK_BUDGET = 50_000_000
"""This bounds the time of sampling. Work is samples times attackers times defenders."""

FEWEST_SAMPLES, MOST_SAMPLES = 5_000, 200_000
"""They give a chance a standard error of at most 0.7 points and 0.1 points."""

SCATTER_DIE_SIDES = 2**40
"""A die chooses among the defenders that a scatter marks. It is so large that rolls hardly tie."""


def sample(defenders: DefenderRow, attackers: Sequence[AttackerRules]) -> GauntletResult:
    """Estimate the chance of each end, from as many samples as the battle's size allows."""
    affordable = WORK_BUDGET // (len(attackers) * len(defenders.hp))
    in_whole_thousands = affordable // 1_000 * 1_000
    samples = min(MOST_SAMPLES, max(FEWEST_SAMPLES, in_whole_thousands))

    battles = SampledBattles(defenders, make_tables(defenders, attackers), samples)
    after_attacks = battles.play()
    return GauntletResult(battles.end_chances(), after_attacks, samples)


class SampledBattles:
    """Many samples of one battle, which are played side by side."""

    def __init__(
        self, defenders: DefenderRow, attacks: Sequence[AttackTables], samples: int
    ) -> None:
        self.defenders = defenders
        self.attacks = attacks
        self.samples = samples
        # Unlike the newer generators' methods, this one's numbers are the same in every NumPy.
        self.rng = np.random.RandomState(SEED)
        # Playing changes these two, which are [sample, column] and [sample, unit type].
        self.states = np.tile(np.array(defenders.hp, np.uint8), (samples, 1))
        attacker_types = 1 + max([attack.attacker.unit_type for attack in attacks])
        self.dead_attackers = np.zeros((samples, attacker_types), np.intp)

    def play(self) -> list[AfterAttack]:
        """Play the attacks in order in every sample, and return how things stood after each."""
        still_defended = indices(self.samples)  # The samples in which a defender is left.
        after_attacks = []
        for attack in progress.each(self.attacks):
            attacker_died = self._play_attack(attack, still_defended)
            self.dead_attackers[attacker_died, attack.attacker.unit_type] += 1
            has_defender = self.states[still_defended].max(axis=1) > DEAD
            still_defended = still_defended[has_defender]
            after_attacks.append(
                AfterAttack(
                    cleared=1 - len(still_defended) / self.samples,
                    attacker_dies=len(attacker_died) / self.samples,
                    total_hp=int(self.states.sum(dtype=np.int64)) / self.samples,
                )
            )
        return after_attacks

    def end_chances(self) -> dict[GauntletEnd, float]:
        """Return the share of the samples that came to each end, once they have been played."""
        defenders_left = count_alive_by_type(self.states, self.defenders)  # [sample, unit type]
        chances = {}
        for sample, times in _tally_samples(self.dead_attackers, defenders_left):
            end = GauntletEnd(
                dead_attackers=tuple(self.dead_attackers[sample].tolist()),
                defenders_left=tuple(defenders_left[sample].tolist()),
            )
            chances[end] = times / self.samples
        return chances

    def _play_attack(self, attack: AttackTables, samples: Indices) -> Indices:
        """Play one attack in these samples. Return those of them in which the attacker dies."""
        # A duel that the attacker refuses has no ends, and its sample is left as it is.
        offered_duels = attack.pick_duels(self.states[samples])
        accepted = np.flatnonzero(offered_duels.end_counts > 0)
        fighting = samples[accepted]
        duels = offered_duels.in_states(accepted)

        # Every sample gets a roll, so that one's roll does not depend on which others fight.
        rolls = self.rng.random_sample(self.samples)
        ends = _choose_ends(attack.ends.chances, duels, rolls[fighting])

        # Damage falls in the order of the rules: the splash, the duel, the scatter.
        if attack.attacker.most_splashed > 0:
            self._play_splash(attack, fighting, duels.columns)
        self.states[fighting, duels.columns] = attack.ends.defender_hp[ends]
        scatter_numbers = attack.ends.scatter_numbers[ends]
        has_scatter = scatter_numbers != NO_SCATTER
        if has_scatter.any():
            self._play_scatter(
                attack.ends,
                fighting[has_scatter],
                duels.columns[has_scatter],
                scatter_numbers[has_scatter],
            )

        attacker_dies = attack.ends.attacker_dies[ends]
        return np.asarray(fighting[attacker_dies])

    def _play_splash(self, attack: AttackTables, samples: Indices, duel_columns: Indices) -> None:
        """Apply the splash in these samples. It hits the defenders with the highest draws.

        A defender's draw is a roll of the die times its hp. Arrays are [sample, column].
        """
        states = self.states[samples]
        rolls = self.rng.randint(1, self.defenders.splash_die_sides + 1, states.shape, np.int32)
        draws = rolls * states
        draws[indices(len(samples)), duel_columns] = 0  # The defender in the duel is never hit.
        is_hit = _flag_highest(draws, attack.attacker.most_splashed)
        hp_if_hit = attack.splash_everyone(states)
        self.states[samples] = np.where(is_hit, hp_if_hit, states)

    def _play_scatter(
        self, ends: DuelEndArrays, samples: Indices, duel_columns: Indices, scatter_numbers: Indices
    ) -> None:
        """Apply a scatter in each of these samples, given its duel's column and its scatter."""
        # Dice are rolled only for the columns that some scatter can hurt.
        damage_by_scatter = ends.scatter_damage(len(self.defenders.hp))  # [scatter number, column]
        hurtable = np.flatnonzero(damage_by_scatter.any(axis=0))
        states = self.states[samples]

        # The next five arrays are [sample, hurtable column].
        hp = states[:, hurtable]
        damage = damage_by_scatter[:, hurtable][scatter_numbers]
        was_in_duel = hurtable == duel_columns[:, None]
        can_be_hit = (hp > DEAD) & (damage > 0) & ~was_in_duel
        is_hit = self._roll_scatter_victims(ends.scatters, scatter_numbers, can_be_hit)
        states[:, hurtable] = np.maximum(DEAD, hp - is_hit * damage)
        self.states[samples] = states

    def _roll_scatter_victims(
        self, scatters: Sequence[Scatter | None], scatter_numbers: Indices, can_be_hit: Flags
    ) -> Flags:
        """Return which defenders each sample's scatter hits, in the shape of `can_be_hit`.

        A scatter first *marks* each defender with a fixed chance. It then hits the marked, or a
        random `most_victims` of them if there are more.
        """
        # `scatters` has None at NO_SCATTER, which marks nobody.
        chance_by_scatter = [scatter.mark_chance if scatter else 0 for scatter in scatters]
        mark_chances = np.array(chance_by_scatter, float)[scatter_numbers, None]
        is_marked = can_be_hit & (self.rng.random_sample(can_be_hit.shape) < mark_chances)

        # Of the marked, the highest rolls are hit. An attacker's scatters all have the same limit.
        most_victims = next(scatter.most_victims for scatter in scatters if scatter)
        rolls = self.rng.randint(1, SCATTER_DIE_SIDES, can_be_hit.shape, np.int64)
        return _flag_highest(rolls * is_marked, most_victims)


def _tally_samples(dead_attackers: Indices, defenders_left: Indices) -> Iterator[tuple[int, int]]:
    """For each different end, give the index of one sample that has it, and how many samples do.

    Both arrays are [sample, unit type]. Samples have the same end if they agree in both.
    """
    # `find_distinct_rows` is quickest on rows of few bytes, and two bytes hold any count of units.
    both_counts = np.hstack((dead_attackers, defenders_left)).astype(np.uint16)
    ends = find_distinct_rows(both_counts)
    samples_by_end = np.bincount(ends.number_by_row)
    return zip(ends.one_row_of_each.tolist(), samples_by_end.tolist(), strict=True)


def _choose_ends(end_chances: Floats, duels: Duels, rolls: Floats) -> Indices:
    """Return, for each duel, the index of the end that its roll from 0 to 1 chooses.

    Lay the chances of all ends along a line, one after another. A duel's ends are neighbours and
    their chances sum to 1, so its roll, measured from where its first end starts, lands on one.
    """
    end_starts = np.concatenate(([0], end_chances.cumsum(dtype=float)))
    points = end_starts[duels.first_ends] + rolls
    # A point lies in the last end that starts at or before it.
    chosen = end_starts.searchsorted(points, side="right") - 1
    # Rounding could land a point on a neighbouring duel's end.
    last_ends = duels.first_ends + duels.end_counts - 1
    return np.asarray(np.clip(chosen, duels.first_ends, last_ends))


def _flag_highest(draws: NDArray[np.signedinteger], most: int) -> Flags:
    """Flag the `most` highest draws in each row of [sample, column]. A 0 is never flagged."""
    _, columns = draws.shape
    if most >= columns:
        return np.asarray(draws > 0)
    # The column is added as a last digit, so that of equal draws the later column's is higher.
    untied = draws * columns + np.arange(columns, dtype=draws.dtype)
    lowest_flagged = np.sort(untied, axis=1)[:, -most]  # By sample.
    return np.asarray((untied >= lowest_flagged[:, None]) & (draws > 0))
