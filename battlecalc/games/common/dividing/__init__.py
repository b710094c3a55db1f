"""Dividing one army among a turn's attacks, whatever the game.

An *assignment* is one way to use a unit, such as sending a tank to the second attack. A *division*
is a list of assignments' indices, in which one is repeated for each unit that goes that way.

`problem.py` says what a division is worth. `proving.py` weighs every division, if there are few
enough. Otherwise `searching.py` looks for a good one.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import LimitError
from battlecalc.games.common.dividing.problem import Problem
from battlecalc.games.common.dividing.proving import best_of_all
from battlecalc.games.common.dividing.searching import search

MOST_ATTACKS = 30
MOST_UNITS = 1_000


def check_size(option: str, attacks: int, units: int = 0) -> None:
    """Refuse a turn that has too many attacks, or too many units to divide."""
    if attacks > MOST_ATTACKS:
        raise LimitError(f"{option}: {attacks:,} attacks are over the limit of {MOST_ATTACKS:,}.")
    if units > MOST_UNITS:
        raise LimitError(f"{option}: {units:,} units are over the limit of {MOST_UNITS:,}.")


def divide(
    problem: Problem, work: float | None = None, start: Sequence[int] | None = None
) -> tuple[list[int], bool]:
    """Return the best division that can be found, and whether it is proven to be the best.

    `work` and `start` matter only if it comes to a search. They are a budget in place of the usual
    one, and a legal division to improve on.
    """
    best = best_of_all(problem)
    if best is None:
        return search(problem, work, start), False
    # To weigh every division is a proof only if the scores themselves are proven.
    is_proven = all(attack.evaluator.can_prove for attack in problem.attacks)
    return best, is_proven
