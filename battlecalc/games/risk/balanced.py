"""Balanced Blitz, as of version 3.3 of RISK: Global Domination. It reshapes a whole battle.

Balanced Blitz makes extreme results rarer than true dice do. It starts from the true chance of each
end of the battle, and takes four steps, one for each constant below.

Picture the ends laid along a *line* from 0 to 1, the attacker's best first, each as long as its
chance. The first two steps *sharpen* the winning chance, which moves the border between the wins
and the losses. The third *trims* both tips off the line, and stretches the rest to fill it again.
The fourth favours the likelier ends among the wins, and among the losses.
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
"""This share of the line is discarded at each tip."""
OUTCOME_POWER = 1.8
"""Each end's chance is raised to this power, which favours the likely ones."""


def win_chance(true_chance: float) -> float:
    """The attacker's chance under Balanced Blitz, given its chance with true dice.

    The fourth step is not needed, as it only moves chance among the wins, or among the losses.
    """
    return float(_point_after_trim(_sharpen(true_chance)))


def reshape(ends: Mapping[End, float]) -> dict[End, float]:
    """The chance of each end under Balanced Blitz, given the chances with true dice."""
    # The attacker's best end leaves the fewest defenders and the most attackers.
    best_first = sorted(ends, key=lambda end: end.defender - end.attacker)
    wins = {end: ends[end] for end in best_first if end.how == WON}
    losses = {end: ends[end] for end in best_first if end.how != WON}
    border = _sharpen(fsum(wins.values()))
    reshaped_wins = _reshape_stretch(wins, start=0.0, stop=border)
    reshaped_losses = _reshape_stretch(losses, start=border, stop=1.0)
    return reshaped_wins | reshaped_losses


def _reshape_stretch(ends: Mapping[End, float], start: float, stop: float) -> dict[End, float]:
    """The final chances of these ends, which fill the line from `start` to `stop`.

    This takes the last two steps, TRIM and OUTCOME_POWER.
    """
    weights = {}
    point = start
    for end, length in _scale_to_total(ends, stop - start).items():
        length_after_trim = _point_after_trim(point + length) - _point_after_trim(point)
        weights[end] = length_after_trim**OUTCOME_POWER
        point += length
    # The power must not change the winning chance, so these ends keep their stretch of the line.
    return _scale_to_total(weights, _point_after_trim(stop) - _point_after_trim(start))


def _sharpen(chance: float) -> float:
    """The attacker's winning chance after the first two steps, CUTOFF and WIN_POWER."""
    if chance <= CUTOFF:
        return 0.0
    if 1 - chance <= CUTOFF:
        return 1.0
    attacker_weight: float = chance**WIN_POWER
    defender_weight: float = (1 - chance) ** WIN_POWER
    return attacker_weight / (attacker_weight + defender_weight)


def _point_after_trim(point: float) -> float:
    """Where a point of the line moves to when it is trimmed: 0.1 or less to 0, and 0.3 to 0.25."""
    length_kept = 1 - 2 * TRIM
    return min(1, max(0, (point - TRIM) / length_kept))


def _scale_to_total(weights: Mapping[End, float], total: float) -> dict[End, float]:
    """Scale the weights so that they sum to `total`. Ends that would get 0 are left out."""
    if not total:
        return {}
    old_total = fsum(weights.values())
    return {end: weight / old_total * total for end, weight in weights.items() if weight}
