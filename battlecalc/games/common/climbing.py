"""Searching for a good order of things, when there are too many orders to try.

The things are units in an order of loss, or attackers in turn. A *run* is neighbours that are
alike: the order (1, 1, 2, 1) has three.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import groupby, islice
from typing import NamedTuple

Order = tuple[int, ...]
"""Things in order. Equal numbers are alike."""

SHORT = 16
"""In an order up to this long, a thing is tried at every place and not just between runs."""


def arrangements(order: Order) -> Iterator[Order]:
    """Every different order of the same things, once each, from the lowest to the highest.

    This is the usual next-permutation method. For (1, 1, 2) it gives 112, 121 and 211.
    """
    items = sorted(order)
    while True:
        yield tuple(items)
        # The pivot is the last thing that has a greater one after it.
        pivot = len(items) - 2
        while pivot >= 0 and items[pivot] >= items[pivot + 1]:
            pivot -= 1
        if pivot < 0:
            return
        # The next greater thing takes its place, and the rest start again from their lowest order.
        greater = len(items) - 1
        while items[greater] <= items[pivot]:
            greater -= 1
        items[pivot], items[greater] = items[greater], items[pivot]
        items[pivot + 1 :] = reversed(items[pivot + 1 :])


def _places(order: Order, original: Order) -> list[int]:
    """Where each thing stands in the original. Those that are alike keep their order."""
    unused_places: dict[int, deque[int]] = defaultdict(deque)
    for place, thing in enumerate(original):
        unused_places[thing].append(place)
    return [unused_places[thing].popleft() for thing in order]


def distance(order: Order, original: Order) -> int:
    """How many places the things have moved from the original order, in all."""
    return sum([abs(at - was) for at, was in enumerate(_places(order, original))])


def _runs(order: Order) -> list[range]:
    """The places of each run of things that are alike."""
    runs = []
    start = 0
    for _, run in groupby(order):
        stop = start + len(list(run))
        runs.append(range(start, stop))
        start = stop
    return runs


def _moved(order: Order, block: range, to: int) -> Order:
    """The order with the block moved to just before what is now at place `to`."""
    things = order[block.start : block.stop]
    if to <= block.start:
        return order[:to] + things + order[to : block.start] + order[block.stop :]
    return order[: block.start] + order[block.stop : to] + things + order[to:]


def _directions(order: Order, run: range, whole: bool) -> Iterator[Iterator[Order]]:
    """The ways to move a run: all of it if `whole`, and otherwise one thing or half of them.

    A direction is the orders that result from moving those things ever earlier, or ever later.
    """
    if len(order) <= SHORT and not whole:
        places = list(range(len(order) + 1))
    else:
        places = [other.start for other in _runs(order)] + [len(order)]
    earlier = [place for place in reversed(places) if place < run.start]
    later = [place for place in places if place > run.stop]

    half = len(run) // 2
    sizes = [1, half] if half > 1 else [1]
    if whole:
        sizes = [len(run)]
    for size in sizes:
        yield map(partial(_moved, order, run[:size]), earlier)
        yield map(partial(_moved, order, run[-size:]), later)


def climb(
    seeds: list[Order],
    value: Callable[[Order], float],
    margin: float,
    is_spent: Callable[[], bool],
    made_legal: Callable[[Order], Order] = tuple,
    most_runs: int = 1_000,
    expect: Callable[[Iterable[Order]], object] = lambda _: None,
) -> Order:
    """From the best seed, move whole runs and then single things while that gains the margin.

    Of orders that are as good, the answer leans to the first seed. `is_spent` says when the
    budget is gone. `expect` is told which orders are likely to be valued next, so that other
    cores can begin on them.
    """
    climber = _Climber(value, margin, is_spent, made_legal, most_runs, expect)
    expect(map(made_legal, seeds))
    best = climber.best_of(seeds[0], map(made_legal, seeds))
    # Where solves are dear, a direction is given up after so many steps that only make it worse.
    for patience in (1, 2, len(best)):
        improved = True
        while improved and not is_spent():
            before = best
            best = climber.move_each_run(best, whole=True, patience=patience)
            best = climber.move_each_run(best, whole=False, patience=patience)
            improved = best != before
    return climber.nearest_as_good(best, original=seeds[0])


class _Climber(NamedTuple):
    """The steps of `climb`, whose arguments these are."""

    value: Callable[[Order], float]
    margin: float
    is_spent: Callable[[], bool]
    made_legal: Callable[[Order], Order]
    most_runs: int
    expect: Callable[[Iterable[Order]], object]

    def best_of(self, best: Order, rivals: Iterable[Order]) -> Order:
        """Each rival in turn replaces the best so far, if it gains the margin."""
        for rival in rivals:
            if self.value(rival) > self.value(best) + self.margin:
                best = rival
        return best

    def move_each_run(self, order: Order, whole: bool, patience: int) -> Order:
        """The order once each run in turn, or a part of it, has gone to its best place."""
        run = 0
        while run < len(_runs(order)):
            self.expect(self._likely_next(order, whole, run, patience))
            best = order
            for direction in self._allowed_directions(order, run, whole):
                rivals = self._while_promising(direction, self.value(order), patience)
                best = self.best_of(best, rivals)
            order = best
            run += 1
        return order

    def _allowed_directions(self, order: Order, run: int, whole: bool) -> Iterator[Iterator[Order]]:
        """The directions for one run, with each order made legal and none of too many runs."""
        for direction in _directions(order, _runs(order)[run], whole):
            legal = map(self.made_legal, direction)
            yield (other for other in legal if len(_runs(other)) <= self.most_runs)

    def _likely_next(self, order: Order, whole: bool, first: int, patience: int) -> Iterator[Order]:
        """The orders that will be valued from the `first` run on, if none of them is better."""
        runs = range(len(_runs(order)))
        moves = [(run, whole) for run in runs[first:]]
        if whole:  # A pass that moves parts of runs comes next.
            moves += [(run, False) for run in runs]
        for run, moves_whole in moves:
            for direction in self._allowed_directions(order, run, moves_whole):
                yield from islice(direction, patience)

    def _while_promising(
        self, direction: Iterator[Order], last_value: float, patience: int
    ) -> Iterator[Order]:
        """The direction's orders, until `patience` of them have been worse than the one before."""
        for other in direction:
            if self.is_spent() or not patience:
                return
            yield other
            if self.value(other) < last_value - self.margin:
                patience -= 1
            last_value = self.value(other)

    def nearest_as_good(self, best: Order, original: Order) -> Order:
        """Undo whatever gains nothing, by swapping neighbouring runs back."""
        floor = self.value(best) - self.margin
        if self.value(original) >= floor:
            return original
        at = 0
        while at + 1 < len(runs := _runs(best)):
            swapped = self.made_legal(_moved(best, runs[at], runs[at + 1].stop))
            is_nearer = distance(swapped, original) < distance(best, original)
            if is_nearer and self.value(swapped) >= floor:
                best = swapped
                at = max(0, at - 2)  # The swap may have joined the runs before it.
            else:
                at += 1
        return best
