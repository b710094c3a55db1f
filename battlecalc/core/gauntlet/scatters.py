"""Every way in which a scatter can fall, with its exact chance.

A defender is *exposed* if the scatter can hurt it: it is alive, it was not in the duel, and the
scatter has damage for it. A *pool* is exposed defenders among which it makes no difference which
are hit, but only how many. A *state* is the hp of every defender, with a *column* for each.

A scatter *marks* each exposed defender with the same chance. The marked are hit, or a random
`most_victims` of them if there are more. A *scatter number* is an index into `ends.scatters`.
"""

from collections.abc import Hashable, Iterator
from math import comb, prod
from typing import NamedTuple

import numpy as np

from battlecalc.core.arrays import Floats, Indices, indices
from battlecalc.core.gauntlet.protocol import DefenderRow, Scatter, TooManyStates
from battlecalc.core.gauntlet.states import (
    DistinctRows,
    States,
    check_array_size,
    expand_ranges,
    find_distinct_rows,
)
from battlecalc.core.gauntlet.tables import DuelEndArrays

MOST_HIT_PATTERNS = 150_000
"""The limit for one attack. It is far below the limits on arrays, as plain Python lists these."""


class HitPattern(NamedTuple):
    """One way in which a scatter can fall: the hp that each column loses, and the chance."""

    hp_lost: list[int]
    chance: float


class ScatterOutcomes(NamedTuple):
    """The outcomes of a scatter from many states. Each array is by outcome."""

    sources: Indices
    """The index of the state that the outcome starts from."""
    states: States
    """The state that it leads to."""
    chances: Floats
    """Its chance, given the state that it starts from."""


class _PatternTable(NamedTuple):
    """The hit patterns of many states."""

    patterns: list[HitPattern]
    firsts: Indices
    """For each state, the index of its first pattern. Its other patterns follow that one."""
    counts: Indices
    """For each state, how many patterns it has."""


class ScatterSolver:
    """Works out the scatters that follow one attacker's duels.

    If `track_wounds` is false, only who is killed matters, so that fewer outcomes are needed.
    """

    def __init__(self, ends: DuelEndArrays, defenders: DefenderRow, *, track_wounds: bool) -> None:
        self.ends = ends
        self.defenders = defenders
        self.track_wounds = track_wounds

    def outcomes(
        self, states: States, duel_columns: Indices, scatter_numbers: Indices
    ) -> ScatterOutcomes:
        """Return every outcome from each state, given its duel's column and its scatter."""
        columns = len(self.defenders.hp)
        exposed_hp = self._exposed_hp(states, duel_columns, scatter_numbers)
        table = self._tabulate_patterns(exposed_hp, scatter_numbers)
        check_array_size(rows=int(table.counts.sum(dtype=np.intp)), columns=columns)

        # These two are by pattern. Reshaping gives even an empty list its columns.
        hp_lost = np.array([hit.hp_lost for hit in table.patterns], np.uint8).reshape(-1, columns)
        chances = np.array([hit.chance for hit in table.patterns], self.ends.chances.dtype)

        # Each state has an outcome for each of its patterns. These two give each outcome's index
        # in `states` and in `table.patterns`.
        sources, pattern_indices = expand_ranges(table.firsts, table.counts)
        states_after = states[sources] - hp_lost[pattern_indices]
        return ScatterOutcomes(sources, states_after, chances[pattern_indices])

    def _exposed_hp(
        self, states: States, duel_columns: Indices, scatter_numbers: Indices
    ) -> States:
        """Return the states with 0 in place of the hp of each defender that is not exposed."""
        can_hurt = self.ends.scatter_damage(len(self.defenders.hp)) > 0  # [scatter number, column]
        exposed_hp: States = states * can_hurt[scatter_numbers]
        exposed_hp[indices(len(states)), duel_columns] = 0  # The duel's defender is never hit.
        return exposed_hp

    def _tabulate_patterns(self, exposed_hp: States, scatter_numbers: Indices) -> _PatternTable:
        """List each state's hit patterns.

        States with the same exposed hp and the same scatter are one *case*, and share patterns.
        """
        cases = _find_cases(exposed_hp, scatter_numbers)
        patterns: list[HitPattern] = []
        case_bounds = [0]  # Case n has the patterns from bound n up to bound n + 1.
        for state in cases.one_row_of_each.tolist():
            scatter = self.ends.scatters[scatter_numbers[state]]
            for pattern in self._hit_patterns(exposed_hp[state].tolist(), scatter):
                patterns.append(pattern)
                if len(patterns) > MOST_HIT_PATTERNS:
                    raise TooManyStates
            case_bounds.append(len(patterns))

        bounds = np.array(case_bounds, np.intp)
        case_by_state = cases.number_by_row
        firsts = bounds[case_by_state]
        return _PatternTable(patterns, firsts, counts=bounds[case_by_state + 1] - firsts)

    def _hit_patterns(self, exposed_hp: list[int], scatter: Scatter | None) -> Iterator[HitPattern]:
        """Yield each way in which the scatter can fall on one state.

        Hitting any two of three like catapults is one pattern, in which the first two are hit. Its
        chance is that of all three pairs.
        """
        if scatter is None:
            yield HitPattern([0] * len(exposed_hp), chance=1)
            return
        pools = self._pools(exposed_hp, scatter)
        pool_sizes = [len(pool) for pool in pools]
        one_set_chance_by_size = _chances_of_one_victim_set(sum(pool_sizes), scatter)
        for hits_by_pool in _ways_to_take(pool_sizes, scatter.most_victims):
            # This counts the ways to choose each pool's victims, which are all equally likely.
            victim_sets = prod(map(comb, pool_sizes, hits_by_pool))
            chance = victim_sets * one_set_chance_by_size[sum(hits_by_pool)]
            if chance:
                yield HitPattern(_hp_lost(exposed_hp, scatter, pools, hits_by_pool), chance)

    def _pools(self, exposed_hp: list[int], scatter: Scatter) -> list[list[int]]:
        """Return the columns of the exposed defenders, divided into pools."""
        columns_by_key: dict[Hashable, list[int]] = {}
        for column, hp in enumerate(exposed_hp):
            if hp == 0:
                continue
            key: Hashable
            if self.track_wounds:
                # Defenders of one group differ only in hp, so with equal hp they are alike.
                key = self.defenders.groups[column], hp
            elif hp <= scatter.damage_by_column[column]:
                # A hit would kill this defender, and the result counts the dead by unit type.
                key = self.defenders.unit_types[column]
            else:
                # A hit would only wound, and wounds are not tracked, so all such share one pool.
                key = "survives a hit"
            columns_by_key.setdefault(key, []).append(column)
        return list(columns_by_key.values())


def _find_cases(exposed_hp: States, scatter_numbers: Indices) -> DistinctRows:
    """Find which states have both the same exposed hp and the same scatter."""
    # A row has a byte for each hp. The scatter's number may not fit in one, so it adds four.
    number_bytes = scatter_numbers.astype(np.uint32)[:, None].view(np.uint8)
    return find_distinct_rows(np.hstack((exposed_hp, number_bytes)))


def _hp_lost(
    exposed_hp: list[int], scatter: Scatter, pools: list[list[int]], hits_by_pool: tuple[int, ...]
) -> list[int]:
    """Return the hp that each column loses. Two hits on a pool fall on its first two columns."""
    hp_lost = [0] * len(exposed_hp)
    for pool, hits in zip(pools, hits_by_pool, strict=True):
        for column in pool[:hits]:
            hp_lost[column] = min(exposed_hp[column], scatter.damage_by_column[column])
    return hp_lost


def _chances_of_one_victim_set(exposed: int, scatter: Scatter) -> list[float]:
    """Return, for each size, the chance that the victims are one given set of that size.

    With two defenders exposed and a mark chance of 0.1, that is 0.81 for nobody, 0.09 for a given
    one alone, and 0.01 for both. Sizes above `most_victims` cannot happen, and are not to be read.
    """
    marked, spared = scatter.mark_chance, 1 - scatter.mark_chance
    # Below the limit, a set is hit just when all of it is marked and all the others are spared.
    chances = [marked**size * spared ** (exposed - size) for size in range(exposed + 1)]
    limit = scatter.most_victims
    if exposed > limit:
        # With `limit` or more marked, just `limit` are hit, and every such set is equally likely.
        large_sizes = range(limit, exposed + 1)
        limit_reached = sum([comb(exposed, size) * chances[size] for size in large_sizes])
        chances[limit] = limit_reached / comb(exposed, limit)
    return chances


def _ways_to_take(pool_sizes: list[int], most: int) -> Iterator[tuple[int, ...]]:
    """Yield every way to take up to `most` defenders from the pools, as a count for each pool.

    Taking up to 1 from pools of 2 and 3 gives (0, 0), (0, 1) and (1, 0).
    """
    if not pool_sizes or most == 0:
        yield (0,) * len(pool_sizes)
        return
    for from_first in range(min(pool_sizes[0], most) + 1):
        for from_others in _ways_to_take(pool_sizes[1:], most - from_first):
            yield (from_first, *from_others)
