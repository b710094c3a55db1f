"""Dividing one army among a turn's attacks, whatever the game."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.errors import LimitError
from battlecalc.games.common.dividing.problem import Problem
from battlecalc.games.common.dividing.proving import best_of_all
from battlecalc.games.common.dividing.searching import search

MOST_ATTACKS, MOST_UNITS = 30, 1_000


def check_size(option: str, attacks: int, units: int = 0) -> None:
    for number, most, what in ((attacks, MOST_ATTACKS, "attacks"), (units, MOST_UNITS, "units")):
        if number > most:
            raise LimitError(f"{option}: {number:,} {what} are over the limit of {most:,}.")


def divide(
    problem: Problem, work: float | None = None, start: Sequence[int] | None = None
) -> tuple[list[int], bool]:
    """The assignments to run, each as often as it is run; and whether that is proven best.

    A search may be given another budget than the usual, and a legal division to improve on.
    """
    if (best := best_of_all(problem)) is not None:
        return best, all(attack.evaluator.can_prove for attack in problem.attacks)
    return search(problem, work, start), False
