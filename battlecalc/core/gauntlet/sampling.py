"""A gauntlet played out many times at once, with a fixed seed.

A *sample* is one playing of the whole battle, and has one row of `levels`. `protocol.py` defines
the other terms, and `attacks.Attack` defines entries and meetings.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from battlecalc.core import progress
from battlecalc.core.arrays import Flags, Floats, Indices, indices
from battlecalc.core.gauntlet.attacks import Attack, Levels, distinct, left_by_label, tables
from battlecalc.core.gauntlet.protocol import Attacker, Defenders, Run, Turn

SEED = 1_940
CELLS = 50_000_000
"""Samples times attackers times defenders."""

FEWEST_SAMPLES, MOST_SAMPLES = 5_000, 200_000
"""They give a chance a standard error of at most 0.7 points and 0.1 points."""


def sample(defenders: Defenders, attackers: Sequence[Attacker]) -> Run:
    """Estimate the chance of each end, from as many samples as the battle's size allows."""
    samples = CELLS // (len(attackers) * len(defenders.levels))
    samples = min(MOST_SAMPLES, max(FEWEST_SAMPLES, samples // 1_000 * 1_000))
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
    """Play the attacks in order, in every sample.

    Return the levels left as [sample, column], the attackers fallen as [sample, label], and how
    things stood after each attacker.
    """
    # Unlike the newer generators' methods, this one's numbers are the same in every NumPy.
    rng = np.random.RandomState(SEED)
    levels = np.tile(np.array(defenders.levels, np.uint8), (samples, 1))
    labels = 1 + max([attack.attacker.label for attack in attacks])
    fallen = np.zeros((samples, labels), np.intp)
    uncleared = indices(samples)
    turns = []
    for attack in progress.each(attacks):
        falls_in = _play_attack(attack, levels, uncleared, defenders.lot_sides, rng)
        fallen[falls_in, attack.attacker.label] += 1
        uncleared = uncleared[levels[uncleared].max(axis=1) > 0]
        cleared = 1 - len(uncleared) / samples
        total_level = int(levels.sum(dtype=np.int64))
        turns.append(Turn(cleared, len(falls_in) / samples, total_level / samples))
    return levels, fallen, turns


def _play_attack(
    attack: Attack, levels: Levels, rows: Indices, lot_sides: int, rng: np.random.RandomState
) -> Indices:
    """Play one attack in these rows of `levels`. Return the rows in which the attacker falls."""
    # `levels` is [sample, column]. The other arrays have one number for each of `rows`.
    columns, entries = attack.meet(levels[rows])
    fights = attack.counts.take(entries).nonzero()[0]  # In the others it turns away.
    rows, columns, entries = rows[fights], columns[fights], entries[fights]
    # A meeting is how the duel ends. Every sample gets a random number, fighting or not.
    meetings = _draw(attack, entries, rng.random_sample(len(levels))[rows])

    if attack.attacker.splashes:
        levels[rows] = _splash(attack, levels[rows], columns, lot_sides, rng)
    levels[rows, columns] = attack.levels[meetings]
    scatters = attack.scatter[meetings]
    scattering = scatters.nonzero()[0]
    if scattering.size:
        hit = rows[scattering]
        levels[hit] = _scatter(attack, levels[hit], columns[scattering], scatters[scattering], rng)
    return np.asarray(rows[attack.falls[meetings]])


def _draw(attack: Attack, entries: Indices, uniform: Floats) -> Indices:
    """The meeting that each entry's random number chooses."""
    # An entry's meetings are consecutive and their chances sum to 1. So in a running total of all
    # the chances, a number from 0 to 1 added to the entry's start lands on one of its meetings.
    totals = np.concatenate(([0], attack.chances.cumsum(dtype=float)))
    first = attack.first[entries]
    last = first + attack.counts[entries] - 1
    drawn = totals.searchsorted(totals[first] + uniform, side="right") - 1
    return np.asarray(np.clip(drawn, first, last))


def _highest(scores: Any, most: int) -> Flags:
    """Flags for each row's `most` highest scores, but none of 0. Ties go to the later column."""
    if most >= scores.shape[1]:
        return np.asarray(scores > 0)
    width = scores.shape[1]
    untied = scores * width + np.arange(width, dtype=scores.dtype)
    lowest_chosen = np.sort(untied, axis=1)[:, -most, None]
    return np.asarray((untied >= lowest_chosen) & (scores > 0))


def _splash(
    attack: Attack, levels: Levels, met: Indices, sides: int, rng: np.random.RandomState
) -> Levels:
    """The levels once the defenders with the highest lots, bar the one met, are splashed."""
    lots = rng.randint(1, sides + 1, levels.shape, np.int32) * levels
    lots[indices(len(levels)), met] = 0
    return np.where(_highest(lots, attack.attacker.splashes), attack.splashed(levels), levels)


def _scatter(
    attack: Attack, levels: Levels, met: Indices, numbers: Indices, rng: np.random.RandomState
) -> Levels:
    """The levels once each row's scatter, which `numbers` gives, has fallen on the others."""
    scatters = [each for each in attack.scatters if each]
    amounts = np.array([each.amounts for each in scatters], np.intp)
    exposed = np.flatnonzero(amounts.any(axis=0))  # Only the columns that some scatter can touch.
    # Scatters are numbered from 1, since 0 is none.
    amounts = amounts[:, exposed][numbers - 1]
    chances = np.array([each.chance for each in scatters], float)[numbers - 1]
    before = levels[:, exposed]
    marked = rng.random_sample(before.shape) < chances[:, None]
    is_alive, is_another = before > 0, exposed != met[:, None]
    marked &= is_alive & is_another & (amounts > 0)
    # Lots choose among the marked. They are from so many numbers that ties are all but impossible.
    lots = rng.randint(1, 2**40, before.shape, np.int64)
    hit = _highest(lots * marked, scatters[0].most)
    levels[:, exposed] = np.maximum(0, before - hit * amounts)
    return levels
