"""Balanced Blitz, as of version 3.3 of RISK: Global Domination. It reshapes a whole battle.

Balanced Blitz makes extreme results rarer than true dice do. It starts from the true chance of each
ending, and applies the four constants below in order.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import fsum

from battlecalc.core.chain import End
from battlecalc.games.risk.battle import WON

# All four values are the publisher's.
CUTOFF = 0.05
"""A side with no more than this chance of winning never wins."""
WIN_POWER = 1.3
"""Each side's chance is raised to this power, which favours the favourite."""
TRIM = 0.1
"""This share of the endings is discarded at each extreme."""
OUTCOME_POWER = 1.8
"""Each ending's chance is raised to this power, which favours the likely ones."""


def _sharpened(wins: float) -> float:
    """The winning chance after the cutoff and the first power."""
    if wins <= CUTOFF or 1 - wins <= CUTOFF:
        return float(wins > CUTOFF)
    return float(wins**WIN_POWER / (wins**WIN_POWER + (1 - wins) ** WIN_POWER))


def _trimmed(total: float) -> float:
    """Where a running total of chances lands once both ends have been cut off."""
    return min(1, max(0, (total - TRIM) / (1 - 2 * TRIM)))


def win_chance(true_chance: float) -> float:
    """The attacker's chance under Balanced Blitz, given its chance with true dice."""
    return float(_trimmed(_sharpened(true_chance)))


def reshape(ends: Mapping[End, float]) -> dict[End, float]:
    """The ends that Balanced Blitz deals, given those of true dice.

    The ends are laid along a line from 0 to 1, the attacker's best first, each as long as its
    chance. The wins are stretched to fill the sharpened winning chance, and the losses fill the
    rest. TRIM is cut from both ends of the line. What is left of each end is raised to
    OUTCOME_POWER, and rescaled so that this last step does not change the chance of winning.
    """
    best_first = sorted(ends, key=lambda end: end.defender - end.attacker)
    wins = {end: ends[end] for end in best_first if end.how == WON}
    losses = {end: ends[end] for end in best_first if end.how != WON}
    share = _sharpened(fsum(wins.values()))
    reshaped = {}
    for group, low, high in ((wins, 0.0, share), (losses, share, 1.0)):
        powers, running = {}, low
        for end, chance in _rescaled(group, high - low).items():
            powers[end] = (_trimmed(running + chance) - _trimmed(running)) ** OUTCOME_POWER
            running += chance
        reshaped.update(_rescaled(powers, _trimmed(high) - _trimmed(low)))
    return reshaped


def _rescaled(chances: Mapping[End, float], total: float) -> dict[End, float]:
    """The chances scaled to sum to `total`, without those that are 0."""
    now = fsum(chances.values())
    return {end: chance / now * total for end, chance in chances.items() if chance and total}
