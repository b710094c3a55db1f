"""The third back end: the same rules, played many times with a fixed seed.

Battles with the same two armies are kept as one count. If 300 have come to a tank against an
infantry, the dice are thrown 300 times, but the rules run once for each different result.

The rules ask a *roller* for their dice. It is given a *weight*, here a number of battles, and
returns a *split*: each result, with the battles that got it. A *volley* is dice that are thrown
together, and a *pile* is a number of like things to draw from by lot. `roller.py` says more.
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
"""Plays whatever comes before the first round, given a start and its number of battles. It returns
how many of those battles begin the first round with each two armies."""

_HitTable: TypeAlias = tuple[list[int], list[float]]
"""The scores of some like dice, and the boundaries that turn a random number into one of them.

For one die that hits on 3 or less it is `([0, 1], [0.5])`: a number below 0.5 scores no hit.
"""

SEED = 1_940
"""Any number would do. It is fixed so that a battle gives the same figures every time."""

LONGEST_BATTLE = 500
"""In rounds. Only units that heal could go on for longer."""

PAIRS_A_REPORT = 256
"""The progress bar hears only so often, since each report adds up all the ends."""


class RandomRoller:
    """A roller that throws the dice. Its weights are whole numbers of battles."""

    def __init__(self) -> None:
        # Of a generator's methods, only this one gives the same numbers in every Python.
        self.random = Random(SEED).random
        self._rolls = Rolls(exact=False)
        self._hit_tables: dict[tuple[Die, int], _HitTable] = {}
        # These two count the work done.
        self._throws: float = 0
        self._outcomes = 0

    @property
    def work(self) -> float:
        """The estimated seconds so far: for throwing, and for running the rules on each outcome."""
        throwing = self._throws * limits.SECONDS_A_THROW
        return throwing + self._outcomes * limits.SECONDS_A_SAMPLED_OUTCOME

    def roll(self, volleys: tuple[Volley, ...], weight: float, until_hit: bool = False) -> Split:
        """Throw the volleys once for each of `weight` battles, and count each result.

        With `until_hit`, a battle in which every die misses throws again.
        """
        # A volley has a table for each kind of die in it, and each table takes one random number.
        tables_by_volley = [list(map(self._hit_table, volley)) for volley in volleys]
        table_count = sum(map(len, tables_by_volley))
        self._throws += weight * (1 + table_count)  # Counting a result costs a throw too.

        battles_by_result: dict[Counts, float] = {}
        battles_left = weight
        while battles_left:
            hits = self._throw_once(tables_by_volley)
            if until_hit and not any(hits):
                continue
            battles_by_result[hits] = battles_by_result.get(hits, 0) + 1
            battles_left -= 1
        self._outcomes += len(battles_by_result)
        return battles_by_result.items()

    def _throw_once(self, tables_by_volley: list[list[_HitTable]]) -> Counts:
        """Return the hits of each volley. One random number throws all the dice of one table."""
        random = self.random
        hits_by_volley = []
        for tables in tables_by_volley:
            hits = 0
            for scores, boundaries in tables:
                hits += scores[bisect(boundaries, random())]
            hits_by_volley.append(hits)
        return tuple(hits_by_volley)

    def _hit_table(self, like_dice: tuple[Die, int]) -> _HitTable:
        """Return the table for a kind of die and a number of them, making it the first time."""
        table = self._hit_tables.get(like_dice)
        if table is None:
            roll = self._rolls.roll((like_dice,))  # The chances for a volley of just these dice.
            scores = [sum(unpack(packed_hits)) for packed_hits in roll]  # Hits of every kind.
            running_chances = list(accumulate(roll.values()))
            # The last is 1, give or take rounding. Without it, no random number is past the end.
            boundaries = running_chances[:-1]
            table = self._hit_tables[like_dice] = scores, boundaries
        return table

    def draw(self, piles: Counts, count: int, weight: float) -> Split:
        """Draw `count` things by lot once for each of `weight` battles, and count each result."""
        # The bag has each thing as the index of its pile: piles of 2 and 1 are [0, 0, 1].
        bag: list[int] = []
        for pile, size in enumerate(piles):
            bag += [pile] * size
        battles_by_result: dict[Counts, float] = {}
        for _ in range(int(weight)):
            drawn = self._draw_once(bag, count, len(piles))
            battles_by_result[drawn] = battles_by_result.get(drawn, 0) + 1
        self._throws += weight * (1 + count)  # Counting a result costs a throw too.
        self._outcomes += len(battles_by_result)
        return battles_by_result.items()

    def _draw_once(self, bag: list[int], count: int, pile_count: int) -> Counts:
        """Draw `count` things, and return how many came from each pile. This reorders the bag."""
        drawn_by_pile = [0] * pile_count
        undrawn = len(bag)
        for _ in range(count):
            index = int(self.random() * undrawn)
            drawn_by_pile[bag[index]] += 1
            # The thing is swapped behind those that are undrawn, so that it is not drawn again.
            undrawn -= 1
            bag[index], bag[undrawn] = bag[undrawn], bag[index]
        return tuple(drawn_by_pile)

    def apportion(self, starts: Sequence[tuple[T, float]], battles: int) -> Iterator[tuple[T, int]]:
        """Divide the battles among the starts in proportion to their chances, in whole numbers.

        The battles are laid in a row and cut at each running total of the chances. One random
        offset shifts all the cuts, so that rounding down favours no start. With 10 battles and
        chances of 0.25 and 0.75, the first start gets 2 or 3, each as likely as the other.
        """
        chances = [chance for _, chance in starts]
        battles_per_chance = battles / sum(chances)
        offset = self.random()
        cuts = []
        for running_chance in accumulate(chances):
            cut = int(offset + battles_per_chance * running_chance)
            cuts.append(min(cut, battles))
        cuts[-1] = battles  # Whatever the rounding, every battle is given out.

        previous_cut = 0
        for (start, _), cut in zip(starts, cuts, strict=True):
            if cut > previous_cut:
                yield start, cut - previous_cut
            previous_cut = cut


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
        self.total_chance = sum([chance for _, chance in starts])
        """This is below 1 for a battle that may never happen, such as a second wave's."""

        # These are the counts over all the batches so far.
        self.battles_by_end: dict[End, float] = defaultdict(int)
        self.battles_played = 0
        self.rounds_played: float = 0

    def play(self, samples: int) -> None:
        """Play `samples` more battles, or half as many if the battle has a 50% chance to happen."""
        battles = max(limits.FEWEST_SAMPLES, round(samples * self.total_chance))
        self.battles_played += battles
        battles_by_armies = self._play_openings(battles)
        rounds_done = 0
        while battles_by_armies:
            battles_by_armies = self._play_round(battles_by_armies, rounds_done)
            rounds_done += 1

    def _play_openings(self, battles: int) -> dict[Armies, float]:
        """Play the steps before the first round. Count the battles by the armies then left."""
        battles_by_armies: dict[Armies, float] = defaultdict(int)
        for start, battles_from_start in self.roller.apportion(self.starts, battles):
            opened = self.opening(start, battles_from_start, self.roller)
            for armies, count in opened.items():
                battles_by_armies[armies] += count
        return battles_by_armies

    def _play_round(
        self, battles_by_armies: dict[Armies, float], rounds_done: int
    ) -> dict[Armies, float]:
        """Count the battles that are over, play a round of the rest, and return what it leaves."""
        after_round: dict[Armies, float] = defaultdict(int)
        for pairs_done, (armies, battles) in enumerate(battles_by_armies.items(), start=1):
            settled = self._between_rounds(armies, rounds_done)
            if isinstance(settled, End):
                self.battles_by_end[settled] += battles
                continue
            self.rounds_played += battles
            for armies_left, count in self.battle.round(settled, battles, self.roller).items():
                after_round[armies_left] += count
            if pairs_done % PAIRS_A_REPORT == 0:
                progress.report(sum(self.battles_by_end.values()) / self.battles_played)
        return after_round

    def _between_rounds(self, armies: Armies, rounds_done: int) -> Armies | End:
        """Return the armies that fight the next round, or the end of the battle."""
        state: Armies | End = armies
        # When the rounds run out, the attacker retreats. Whoever cannot then fights to the end.
        if rounds_done == self.most_rounds:
            after_retreat = self.battle.retreat(*armies)
            if after_retreat is not None:  # None means that nobody can leave.
                state = after_retreat
        state = _settle_fully(self.battle, state)
        if rounds_done == LONGEST_BATTLE and not isinstance(state, End):
            return End(*state, how=STOPPED)
        return state

    def solution(self) -> Solution:
        """Turn the counts into chances, which add up to the starts' total chance."""
        chance_by_end = {}
        for end, battles in self.battles_by_end.items():
            chance_by_end[end] = self.total_chance * battles / self.battles_played
        rounds = self.total_chance * self.rounds_played / self.battles_played
        return Solution(chance_by_end, rounds, dropped=0.0)


def sample(
    battle: Playable, starts: Sequence[tuple[T, float]], opening: Opening[T], method: Method
) -> Solved:
    """Estimate the chance of each end by playing `method.samples` battles, or fewer on a budget.

    The work is counted and never timed, so the answer never varies.
    """
    sampler = Sampler(battle, starts, opening, method.rounds)
    samples = method.samples
    played = 0
    # Under a budget, a first batch shows what a battle costs, and so how many can be played. With
    # under two batches wanted there is little to save, so they are all played.
    if method.sampling_budget is not None and samples >= 2 * limits.SAMPLE_BATCH:
        played = limits.SAMPLE_BATCH
        sampler.play(played)
        samples = _affordable_samples(samples, sampler.roller.work, method.sampling_budget)
    if samples > played:
        sampler.play(samples - played)
    return Solved(sampler.solution(), work=sampler.roller.work, samples=samples)


def _affordable_samples(wanted: int, seconds_a_batch: float, budget: float) -> int:
    """Return `wanted` if the budget covers it, or else the whole batches that fit, at least one."""
    seconds_for_all = seconds_a_batch * wanted / limits.SAMPLE_BATCH
    if seconds_for_all <= budget:
        return wanted
    batches = max(1, int(budget / seconds_a_batch))
    return batches * limits.SAMPLE_BATCH


def _settle_fully(battle: Playable, state: Armies | End) -> Armies | End:
    """Apply the rules that need no dice, again and again, until they change nothing more."""
    while not isinstance(state, End):
        settled = battle.settle(*state)
        if settled == state:
            break
        state = settled
    return state
