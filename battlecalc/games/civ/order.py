"""The order of attack that is likeliest to clear the tile.

The different attackers are numbered, and an `Order` is a tuple of those numbers: two catapults and
then a swordsman are (0, 0, 1). If the work allows, every order is tried and the best is *proven*.
Otherwise `climb`, a local search, improves on two starting orders.

Work is counted in cells of the core's arrays and not in seconds, so that the answer is the same on
any machine.
"""

from fractions import Fraction
from functools import cache
from itertools import islice
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.gauntlet.clearing import ClearingSolver
from battlecalc.core.gauntlet.protocol import TooManyStates
from battlecalc.core.gauntlet.sampling import SampledBattles
from battlecalc.games.civ.assault import Garrison, StackAttacker
from battlecalc.games.common.climbing import Order, arrangements, climb, distance

MOST_ORDERS = 5_000
"""With more orders than this, only a local search is made."""
ROUNDING = 1e-12
"""Orders whose chances differ by less are as good as each other."""
LEAST_GAIN = 1e-9
"""The local search takes no step that gains less, since no report could show it."""

PROVING_WORK = 150_000_000
"""The work allowed for trying every order."""
CLIMBING_WORK = 150_000_000
"""The further work allowed for the local search."""
PACE_TOLERANCE, HEAD_START = 3, 10
"""Trying every order is given up early if it costs three times what an even pace would allow. It is
allowed ten orders more than it has tried, since the first have no earlier attacks to reuse."""

SAMPLING_WORK_PER_ORDER = 2_000_000
FEWEST_SAMPLES, MOST_SAMPLES = 500, 20_000
"""They give a chance a standard error of at most 2.2 points and 0.35 points."""


class BestAttackOrder(NamedTuple):
    attackers: list[StackAttacker]
    proven: bool


def best_order(attackers: list[StackAttacker], garrison: Garrison) -> BestAttackOrder:
    """Find the best order. Of several that are as good, take the nearest to the one listed."""
    distinct_attackers = list(dict.fromkeys(attackers))
    most_kills = sum([attacker.most_kills for attacker in attackers])
    # The order cannot matter if all are alike, or if they are too few to clear the tile.
    if len(distinct_attackers) == 1 or most_kills < len(garrison.units):
        return BestAttackOrder(attackers, proven=True)

    listed = tuple([distinct_attackers.index(attacker) for attacker in attackers])
    search = _AttackOrderSearch(distinct_attackers, listed, garrison)
    try:
        best = search.try_every_order()
        proven = best is not None
        if best is None:
            best = search.climb_by_solving()
    except TooManyStates:  # Some order is too large a battle to solve.
        best = search.climb_by_sampling()
        proven = False
    return BestAttackOrder([distinct_attackers[number] for number in best], proven)


def _siege_then_strongest(order: Order, distinct_attackers: list[StackAttacker]) -> Order:
    """Return the order that players would try: collateral damage first, then by strength."""

    def sort_key(number: int) -> tuple[bool, Fraction]:
        attacker = distinct_attackers[number]
        does_collateral_damage = attacker.most_splashed > 0
        return does_collateral_damage, attacker.unit.strength

    return tuple(sorted(order, key=sort_key, reverse=True))


class _AttackOrderSearch:
    """Three ways to search the orders of one stack's attackers, from the surest to the roughest."""

    def __init__(
        self, distinct_attackers: list[StackAttacker], listed: Order, garrison: Garrison
    ) -> None:
        self.listed = listed
        self.starting_orders = [listed, _siege_then_strongest(listed, distinct_attackers)]
        self.garrison = garrison
        self.solver = ClearingSolver(garrison.row, distinct_attackers)
        self.solved_chance = cache(self._solve)

    def _solve(self, order: Order) -> float:
        """Return the chance that this order clears the tile, and move the progress bar."""
        progress.report(min(1, self.solver.work_done / (PROVING_WORK + CLIMBING_WORK)))
        return self.solver.chance_of_clearing(order)

    def try_every_order(self) -> Order | None:
        """Return the best of all orders, or None if they are too many or too slow to try."""
        # One more than the limit is enough to tell that there are too many.
        orders = list(islice(arrangements(self.listed), MOST_ORDERS + 1))
        if len(orders) > MOST_ORDERS:
            return None
        chances = {}
        for tried, order in enumerate(orders):
            chances[order] = self.solved_chance(order)
            # The budget is released as orders are tried, so a hopeless proof is given up early.
            share_allowed = min(1, PACE_TOLERANCE * (tried + HEAD_START) / len(orders))
            if self.solver.work_done > PROVING_WORK * share_allowed:
                return None
        best_chance = max(chances.values())
        best_orders = [order for order in orders if chances[order] >= best_chance - ROUNDING]
        # Of those, the one that asks the player to move the attackers least is chosen.
        return min(best_orders, key=lambda order: distance(order, self.listed))

    def climb_by_solving(self) -> Order:
        """Return the best order that a local search finds with solved chances."""
        work_limit = self.solver.work_done + CLIMBING_WORK
        return climb(
            self.starting_orders,
            self.solved_chance,
            margin=LEAST_GAIN,
            is_spent=lambda: self.solver.work_done > work_limit,
        )

    def climb_by_sampling(self) -> Order:
        """Return the best order that a local search finds with sampled chances.

        Every order is played from the same random seed, so that differences are mostly real. A step
        must gain more than the largest standard error that a chance can have.
        """
        work_per_sample = len(self.listed) * len(self.garrison.units)
        affordable = SAMPLING_WORK_PER_ORDER // work_per_sample
        samples = max(FEWEST_SAMPLES, min(MOST_SAMPLES, affordable))
        work_done = 0

        @cache
        def sampled_chance(order: Order) -> float:
            nonlocal work_done
            work_done += samples * work_per_sample
            progress.report(min(1, work_done / CLIMBING_WORK))
            return self._sample(order, samples)

        # The standard error is sqrt(p * (1 - p) / samples), which is largest where p is one half.
        largest_error = 0.5 / samples**0.5
        return climb(
            self.starting_orders,
            sampled_chance,
            margin=largest_error,
            is_spent=lambda: work_done > CLIMBING_WORK,
        )

    def _sample(self, order: Order, samples: int) -> float:
        """Return the share of sampled battles in which this order clears the tile."""
        attacks = [self.solver.attacks[number] for number in order]
        with progress.unwatched():  # The progress bar is for the whole search.
            after_attacks = SampledBattles(self.garrison.row, attacks, samples).play()
        return after_attacks[-1].cleared
