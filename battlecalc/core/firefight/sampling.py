"""The third back end: the same rules, played many times with a fixed seed.

Battles that stand alike move together, so only the dice are thrown for each by itself.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate, pairwise
from random import Random
from typing import TypeVar

from battlecalc.core import limits, progress
from battlecalc.core.chain import STOPPED, End, Solution
from battlecalc.core.dice import Die, Rolls, Volley, unpack
from battlecalc.core.firefight.luck import Counts, Luck, Split
from battlecalc.core.firefight.protocol import Armies, Playable
from battlecalc.core.method import Method
from battlecalc.core.solved import Solved

T = TypeVar("T")
SEED = 1_940

LONGEST = 500
"""In rounds. Only units that heal could go on for longer."""


class Samples:
    """Luck whose weights are numbers of battles."""

    def __init__(self) -> None:
        # Of a generator's methods, only this one gives the same numbers in every Python.
        self.random = Random(SEED).random
        self._rolls = Rolls(exact=False)
        self._tables: dict[tuple[Die, int], tuple[list[int], list[float]]] = {}

    def roll(self, volleys: tuple[Volley, ...], weight: float, until_hit: bool = False) -> Split:
        random, known, found = self.random, self._tables, dict[Counts, float]()
        tables = [[known.get(dice) or self._table(dice) for dice in volley] for volley in volleys]
        while weight:
            hits = tuple([sum([n[bisect(odds, random())] for n, odds in each]) for each in tables])
            if not until_hit or any(hits):
                found[hits] = found.get(hits, 0) + 1
                weight -= 1
        return found.items()

    def _table(self, dice: tuple[Die, int]) -> tuple[list[int], list[float]]:
        chances = self._rolls.roll((dice,))
        hits = [sum(unpack(packed)) for packed in chances]
        self._tables[dice] = hits, list(accumulate(chances.values()))[:-1]
        return self._tables[dice]

    def draw(self, piles: Counts, count: int, weight: float) -> Split:
        found: dict[Counts, float] = {}
        things = [pile for pile, size in enumerate(piles) for _ in range(size)]
        for _ in range(int(weight)):
            drawn = [0] * len(piles)
            for left in range(len(things), len(things) - count, -1):
                at = int(self.random() * left)
                drawn[things[at]] += 1
                things[at], things[left - 1] = things[left - 1], things[at]
            found[tuple(drawn)] = found.get(tuple(drawn), 0) + 1
        return found.items()

    def share(self, chances: Sequence[tuple[T, float]], battles: int) -> Iterator[tuple[T, int]]:
        """So many battles, divided in proportion."""
        step, offset = battles / sum([chance for _, chance in chances]), self.random()
        marks = [
            min(battles, int(offset + step * total)) for total in accumulate(p for _, p in chances)
        ]
        for (item, _), (low, high) in zip(
            chances, pairwise([0, *marks[:-1], battles]), strict=True
        ):
            if high > low:
                yield item, high - low


def sample(
    battle: Playable,
    starts: Sequence[tuple[T, float]],
    opening: Callable[[T, float, Luck], Mapping[Armies, float]],
    method: Method,
) -> Solved:
    """The shares of the ends. `opening` plays whatever comes before the first round."""
    luck, mass = Samples(), sum([chance for _, chance in starts])
    battles = max(limits.FEWEST_SAMPLES, round(method.samples * mass))
    fighting: dict[Armies, float] = defaultdict(int)
    for start, number in luck.share(starts, battles):
        for armies, times in opening(start, number, luck).items():
            fighting[armies] += times
    ends: dict[End, float] = defaultdict(int)
    rounds: float = 0
    played = done = 0
    while fighting:
        before, fighting = fighting, defaultdict(int)
        for armies, times in before.items():
            state = settled(
                battle, battle.retreat(*armies) or armies if done == method.rounds else armies
            )
            if done == LONGEST and not isinstance(state, End):
                state = End(*state, STOPPED)
            if isinstance(state, End):
                ends[state] += times
                continue
            rounds, played = rounds + times, played + 1
            for after, more in battle.round(state, times, luck).items():
                fighting[after] += more
            if not played % 256:
                progress.report(sum(ends.values()) / battles)
        done += 1
    shares = {end: mass * times / battles for end, times in ends.items()}
    work = played * limits.SECONDS_A_SAMPLED_ROUND + rounds * limits.SECONDS_A_THROW
    return Solved(Solution(shares, mass * rounds / battles, 0.0), work=work, sampled=True)


def settled(battle: Playable, state: Armies | End) -> Armies | End:
    while not isinstance(state, End) and (after := battle.settle(*state)) != state:
        state = after
    return state
