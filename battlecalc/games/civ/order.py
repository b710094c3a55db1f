"""The order of attack that is likeliest to clear the tile.

A *kind* is one of the different attackers, and an order is a tuple of kinds' numbers. If the work
allows, every order is tried and the best is *proven*. Otherwise a local search improves on two
starting orders, the *seeds*.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from itertools import islice
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.gauntlet.exact import Clearing
from battlecalc.core.gauntlet.protocol import TooManyStates
from battlecalc.core.gauntlet.sampling import play
from battlecalc.games.civ.assault import Attacker, Garrison
from battlecalc.games.common.climbing import Order, arrangements, climb, distance

MOST_ORDERS = 5_000
"""With more orders than this, only a local search is made."""
ROUNDING = 1e-12
"""Orders whose chances differ by less are as good as each other."""
LEAST_GAIN = 1e-9
"""The local search takes no step that gains less, since no report could show it."""
# The work allowed for trying every order, and then for the local search.
# It is in cells of the core's arrays, which keeps the answer the same on any machine.
PROVING, SEARCHING = 150_000_000, 150_000_000
SAMPLED_CELLS = 2_000_000
"""The work spent on one order, where orders are compared by sampling."""


class Found(NamedTuple):
    order: list[Attacker]
    proven: bool


def best_order(attackers: list[Attacker], garrison: Garrison) -> Found:
    """Find the best order. Of several that are as good, take the nearest to the one listed."""
    kinds = list(dict.fromkeys(attackers))
    listed: Order = tuple(map(kinds.index, attackers))
    # The order cannot matter if all are alike, or if they are too few to clear the tile.
    if len(kinds) == 1 or sum([each.removes for each in attackers]) < len(garrison.units):
        return Found(attackers, True)
    clearing = Clearing(garrison.row, kinds)

    @cache
    def chance(order: Order) -> float:
        progress.report(min(1, clearing.cells / (PROVING + SEARCHING)))
        return clearing.chance(order)

    # Siege first, then the strongest, is what players would try.
    strongest = sorted(listed, key=lambda k: (not kinds[k].splashes, -kinds[k].unit.strength))
    seeds = [listed, tuple(strongest)]
    try:
        best = _best_of_all(listed, chance, clearing)
        proven, spent = best is not None, clearing.cells
        best = best or climb(seeds, chance, LEAST_GAIN, lambda: clearing.cells > spent + SEARCHING)
    except TooManyStates:
        best, proven = _by_sampling(seeds, garrison, clearing), False
    return Found([kinds[kind] for kind in best], proven)


def _best_of_all(
    listed: Order, chance: Callable[[Order], float], clearing: Clearing
) -> Order | None:
    """The best of all orders, or None if there are too many to try."""
    orders = list(islice(arrangements(listed), MOST_ORDERS + 1))
    if len(orders) > MOST_ORDERS:
        return None
    for done, order in enumerate(orders):
        chance(order)
        # Give up early if the work is running at over three times the pace that would finish.
        # The first ten orders are allowed for, as they share no attacks with earlier ones.
        if clearing.cells > PROVING * min(1, 3 * (done + 10) / len(orders)):
            return None
    top = max(map(chance, orders))
    best = [order for order in orders if chance(order) >= top - ROUNDING]
    return min(best, key=lambda order: distance(order, listed))


def _by_sampling(seeds: list[Order], garrison: Garrison, clearing: Clearing) -> Order:
    """Search with sampled chances, for a battle that cannot be solved.

    Every order is played from the same random seed, so that differences are mostly real. A step
    must gain more than the largest standard error that a chance can have.
    """
    cells = len(seeds[0]) * len(garrison.units)
    samples, tried = max(500, min(20_000, SAMPLED_CELLS // cells)), 0

    @cache
    def chance(order: Order) -> float:
        nonlocal tried
        tried += samples * cells
        progress.report(min(1, tried / SEARCHING))
        with progress.unwatched():
            return play(garrison.row, [clearing.attacks[kind] for kind in order], samples)[2][
                -1
            ].cleared

    largest_error = 0.5 / samples**0.5
    return climb(seeds, chance, largest_error, lambda: tried > SEARCHING)
