"""A gauntlet played out many times at once, with a fixed seed."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Indices
from battlecalc.core.gauntlet.attacks import Attack, Levels, distinct, left_by_label, tables
from battlecalc.core.gauntlet.protocol import Attacker, Defenders, Run, Turn

SEED = 1_940
CELLS = 50_000_000
"""Samples times attackers times defenders."""

FEWEST, MOST = 5_000, 200_000


def sample(defenders: Defenders, attackers: Sequence[Attacker]) -> Run:
    samples = CELLS // (len(attackers) * len(defenders.levels))
    samples = min(MOST, max(FEWEST, samples // 1_000 * 1_000))
    levels, fallen, turns = play(defenders, tables(defenders, attackers), samples)
    ends = np.hstack((fallen, left_by_label(levels, defenders))).astype(np.uint16)
    examples, kinds = distinct(ends)
    labels = fallen.shape[1]
    chances = {
        (tuple(end[:labels]), tuple(end[labels:])): times / samples
        for end, times in zip(ends[examples].tolist(), np.bincount(kinds).tolist(), strict=True)
    }
    return Run(chances, turns, samples)


def play(
    defenders: Defenders, attacks: Sequence[Attack], samples: int
) -> tuple[Levels, Indices, list[Turn]]:
    """The levels left, the attackers fallen by label, and how things stood after each."""
    # Unlike the newer generators' methods, this one's numbers are the same in every NumPy.
    random = np.random.RandomState(SEED)
    levels = np.tile(np.array(defenders.levels, np.uint8), (samples, 1))
    fallen = np.zeros((samples, 1 + max([attack.attacker.label for attack in attacks])), np.intp)
    going, turns = np.arange(samples, dtype=np.intp), []
    for attack in progress.each(attacks):
        columns, entries = attack.meet(levels[going])
        meets = attack.counts.take(entries).nonzero()[0]
        rows, columns = going[meets], columns[meets]
        meetings = _draw(attack, entries[meets], random.random_sample(samples)[rows])
        if attack.attacker.splashes:
            levels[rows] = _splash(attack, levels[rows], columns, defenders.lot_sides, random)
        levels[rows, columns] = attack.levels[meetings]
        fallen[rows, attack.attacker.label] += attack.falls[meetings]
        if (these := attack.scatter[meetings].nonzero()[0]).size:
            numbers = attack.scatter[meetings[these]]
            levels[rows[these]] = _scatter(
                attack, levels[rows[these]], columns[these], numbers, random
            )
        going = going[levels[going].max(axis=1) > 0]
        falls = int(np.count_nonzero(attack.falls[meetings]))
        total_level = int(levels.sum(dtype=np.int64))
        turns.append(Turn(1 - len(going) / samples, falls / samples, total_level / samples))
    return levels, fallen, turns


def _draw(attack: Attack, entries: Indices, uniform: Any) -> Indices:
    """Each entry's chances sum to 1, so one running total serves them all."""
    totals, first = np.concatenate(([0], attack.chances.cumsum(dtype=float))), attack.first[entries]
    drawn = totals.searchsorted(totals[first] + uniform, side="right") - 1
    return np.asarray(np.clip(drawn, first, first + attack.counts[entries] - 1))


def _highest(scores: Any, most: int) -> Flags:
    """So many columns of each row, but none with a score of 0. Ties fall by place."""
    if most >= scores.shape[1]:
        return np.asarray(scores > 0)
    ranked = scores * scores.shape[1] + np.arange(scores.shape[1], dtype=scores.dtype)
    return np.asarray((ranked >= np.sort(ranked, axis=1)[:, -most, None]) & (scores > 0))


def _splash(attack: Attack, levels: Levels, met: Indices, sides: int, random: Any) -> Levels:
    lots = random.randint(1, sides + 1, levels.shape, np.int32) * levels
    lots[np.arange(len(levels), dtype=np.intp), met] = 0
    return np.where(_highest(lots, attack.attacker.splashes), attack.splashed(levels), levels)


def _scatter(attack: Attack, levels: Levels, met: Indices, numbers: Indices, random: Any) -> Levels:
    scatters = [each for each in attack.scatters if each]
    amounts = np.array([each.amounts for each in scatters], np.intp)
    exposed = np.flatnonzero(amounts.any(axis=0))
    amounts, chances = (
        amounts[:, exposed][numbers - 1],
        np.array([s.chance for s in scatters], float),
    )
    before = levels[:, exposed]
    marked = random.random_sample(before.shape) < chances[numbers - 1, None]
    marked &= (before > 0) & (amounts > 0) & (exposed != met[:, None])
    hit = _highest(random.randint(1, 2**40, before.shape, np.int64) * marked, scatters[0].most)
    levels[:, exposed] = np.maximum(0, before - hit * amounts)
    return levels
