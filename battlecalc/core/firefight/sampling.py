"""The third back end: the same rules, played many times with a fixed seed.

Battles with the same two armies are kept as one count. If 300 have come to a tank against an
infantry, the dice are thrown 300 times, but the rules run once for each different result.
"""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import accumulate
from random import Random
from typing import Generic, TypeAlias, TypeVar

from battlecalc.core import limits, progress
from battlecalc.core.chain import STOPPED, End, Solution
from battlecalc.core.dice import Die, Rolls, Volley, unpack
from battlecalc.core.firefight.protocol import Armies, Playable
from battlecalc.core.firefight.roller import Counts, Roller, Split
from battlecalc.core.method import Method
from battlecalc.core.solved import Solved

T = TypeVar("T")
Opening: TypeAlias = Callable[[T, float, Roller], Mapping[Armies, float]]
"""Plays whatever comes before the first round, for so many battles from one start."""

SEED = 1_940

LONGEST = 500
"""In rounds. Only units that heal could go on for longer."""


class RandomRoller:
    """A roller that throws the dice. Its weights are whole numbers of battles."""

    def __init__(self) -> None:
        # Of a generator's methods, only this one gives the same numbers in every Python.
        self.random = Random(SEED).random
        self._rolls = Rolls(exact=False)
        self._tables: dict[tuple[Die, int], tuple[list[int], list[float]]] = {}
        self._throws: float = 0
        self._outcomes = 0

    @property
    def work(self) -> float:
        """In estimated seconds. The rules run once for each different outcome."""
        throwing = self._throws * limits.SECONDS_A_THROW
        return throwing + self._outcomes * limits.SECONDS_A_SAMPLED_OUTCOME

    def roll(self, volleys: tuple[Volley, ...], weight: float, until_hit: bool = False) -> Split:
        """Throw the volleys once for each of `weight` battles, and count each result."""
        random, known = self.random, self._tables
        found: dict[Counts, float] = {}
        # For each volley, a table for each kind of die in it.
        tables = [[known.get(dice) or self._table(dice) for dice in volley] for volley in volleys]
        self._throws += weight * (1 + sum(map(len, tables)))
        while weight:
            # The hot line of sampling: one random number for each kind of die, summed by volley.
            hits = tuple([sum([n[bisect(odds, random())] for n, odds in each]) for each in tables])
            if not until_hit or any(hits):
                found[hits] = found.get(hits, 0) + 1
                weight -= 1
        self._outcomes += len(found)
        return found.items()

    def _table(self, dice: tuple[Die, int]) -> tuple[list[int], list[float]]:
        """The numbers of hits that these dice can score, and cumulative chances to bisect."""
        chances = self._rolls.roll((dice,))
        hits = [sum(unpack(packed)) for packed in chances]
        # The last running chance is 1, give or take rounding. Without it no draw is past the end.
        boundaries = list(accumulate(chances.values()))[:-1]
        self._tables[dice] = hits, boundaries
        return self._tables[dice]

    def draw(self, piles: Counts, count: int, weight: float) -> Split:
        found: dict[Counts, float] = {}
        things = [pile for pile, size in enumerate(piles) for _ in range(size)]
        for _ in range(int(weight)):
            drawn = [0] * len(piles)
            # A partial shuffle: each thing that is drawn is swapped out of the way, to the end.
            for left in range(len(things), len(things) - count, -1):
                at = int(self.random() * left)
                drawn[things[at]] += 1
                things[at], things[left - 1] = things[left - 1], things[at]
            found[tuple(drawn)] = found.get(tuple(drawn), 0) + 1
        self._throws += weight * (1 + count)
        self._outcomes += len(found)
        return found.items()

    def share(self, chances: Sequence[tuple[T, float]], battles: int) -> Iterator[tuple[T, int]]:
        """So many battles, divided in proportion. One random offset decides the rounding."""
        weights = [chance for _, chance in chances]
        scale, offset = battles / sum(weights), self.random()
        ends = [min(battles, int(offset + scale * total)) for total in accumulate(weights)]
        ends[-1] = battles
        given = 0
        for (item, _), end in zip(chances, ends, strict=True):
            if end > given:
                yield item, end - given
            given = end


class Sampler(Generic[T]):
    """Plays battles in batches, and counts how they end."""

    def __init__(
        self,
        battle: Playable,
        starts: Sequence[tuple[T, float]],
        opening: Opening[T],
        most_rounds: int | None,
    ) -> None:
        self.battle = battle
        self.starts = starts
        self.opening = opening
        self.most_rounds = most_rounds
        self.roller = RandomRoller()
        self.mass = sum([chance for _, chance in starts])
        self.ends: dict[End, float] = defaultdict(int)
        self.battles = 0
        self.rounds: float = 0

    def play(self, samples: int) -> None:
        """Play so many more battles, or their share if the starts' chances sum to less than 1."""
        battles = max(limits.FEWEST_SAMPLES, round(samples * self.mass))
        self.battles += battles
        fighting: dict[Armies, float] = defaultdict(int)
        for start, number in self.roller.share(self.starts, battles):
            for armies, times in self.opening(start, number, self.roller).items():
                fighting[armies] += times
        rounds_done = 0
        while fighting:
            fighting = self._next_round(fighting, rounds_done)
            rounds_done += 1

    def _next_round(self, fighting: dict[Armies, float], rounds_done: int) -> dict[Armies, float]:
        """Count the battles that are over, and play a round of the others."""
        battle = self.battle
        left: dict[Armies, float] = defaultdict(int)
        for at, (armies, times) in enumerate(fighting.items(), 1):
            state: Armies | End = armies
            if rounds_done == self.most_rounds:
                state = battle.retreat(*armies) or armies
            state = settled(battle, state)
            if rounds_done == LONGEST and not isinstance(state, End):
                state = End(*state, STOPPED)
            if isinstance(state, End):
                self.ends[state] += times
                continue
            self.rounds += times
            for after, more in battle.round(state, times, self.roller).items():
                left[after] += more
            if at % 256 == 0:
                progress.report(sum(self.ends.values()) / self.battles)
        return left

    def solution(self) -> Solution:
        shares = {end: self.mass * times / self.battles for end, times in self.ends.items()}
        return Solution(shares, self.mass * self.rounds / self.battles, 0.0)


def sample(
    battle: Playable, starts: Sequence[tuple[T, float]], opening: Opening[T], method: Method
) -> Solved:
    """The shares of the ends. The work is counted and never timed, so the answer never varies."""
    sampler = Sampler(battle, starts, opening, method.rounds)
    samples = method.samples
    played = 0
    if method.sampling_budget is not None and samples >= 2 * limits.SAMPLE_BATCH:
        played = limits.SAMPLE_BATCH
        # The first batch shows what a battle costs, and so how many the budget allows.
        sampler.play(played)
        if sampler.roller.work * samples / played > method.sampling_budget:
            samples = played * max(1, int(method.sampling_budget / sampler.roller.work))
    if samples > played:
        sampler.play(samples - played)
    return Solved(sampler.solution(), work=sampler.roller.work, samples=samples)


def settled(battle: Playable, state: Armies | End) -> Armies | End:
    """What the state comes to once nothing more happens without dice."""
    while not isinstance(state, End) and (after := battle.settle(*state)) != state:
        state = after
    return state
