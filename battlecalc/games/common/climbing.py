"""Searching for a good order of things, when there are too many orders to try.

The things are units in an order of loss, or attackers in turn. A *run* is neighbours that are
alike: the order (1, 1, 2, 1) has three. A *block* is the part of a run that is moved. A *slide* is
the series of orders made by moving one block ever farther one way: 1123 slides to 2113, then 2311.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice
from typing import NamedTuple

Order = tuple[int, ...]
"""Things in order. Equal numbers are alike."""

Slide = Iterator[Order]

LONGEST_SHORT_ORDER = 16
"""In an order up to this long, part of a run is tried inside other runs, not just between them."""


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
        # The next greater thing replaces the pivot, and the rest restart from their lowest order.
        greater = len(items) - 1
        while items[greater] <= items[pivot]:
            greater -= 1
        items[pivot], items[greater] = items[greater], items[pivot]
        items[pivot + 1 :] = reversed(items[pivot + 1 :])


def _original_indices(order: Order, original: Order) -> list[int]:
    """For each thing in `order`, its index in `original`. Things that are alike never cross."""
    unused_indices: dict[int, deque[int]] = defaultdict(deque)
    for index, thing in enumerate(original):
        unused_indices[thing].append(index)
    return [unused_indices[thing].popleft() for thing in order]


def distance(order: Order, original: Order) -> int:
    """How far the things are from their indices in the original, in all: 4 from 123 to 231."""
    original_indices = _original_indices(order, original)
    return sum([abs(now - before) for now, before in enumerate(original_indices)])


def _runs(order: Order) -> list[range]:
    """The indices of each run of things that are alike."""
    runs = []
    start = 0
    for _, run in groupby(order):
        stop = start + len(list(run))
        runs.append(range(start, stop))
        start = stop
    return runs


def _moved(order: Order, block: range, to: int) -> Order:
    """The order with the block moved to just before what is now at index `to`."""
    things = order[block.start : block.stop]
    if to <= block.start:
        return order[:to] + things + order[to : block.start] + order[block.stop :]
    return order[: block.start] + order[block.stop : to] + things + order[to:]


def _slides(order: Order, run: range, whole: bool) -> Iterator[Slide]:
    """A slide to the front and one to the back, for each size of block that this run can move."""
    stops = _stopping_points(order, whole)
    # Each list has the nearest stop first.
    earlier = [stop for stop in reversed(stops) if stop < run.start]
    later = [stop for stop in stops if stop > run.stop]
    for size in _block_sizes(run, whole):
        front_block, back_block = run[:size], run[-size:]
        yield _slide(order, front_block, earlier)
        yield _slide(order, back_block, later)


def _slide(order: Order, block: range, stops: list[int]) -> Slide:
    for stop in stops:
        yield _moved(order, block, to=stop)


def _stopping_points(order: Order, whole: bool) -> list[int]:
    """The indices that a block may be moved to. `whole` says that the block is a whole run."""
    may_split_a_run = not whole and len(order) <= LONGEST_SHORT_ORDER
    if may_split_a_run:
        return list(range(len(order) + 1))
    return [run.start for run in _runs(order)] + [len(order)]


def _block_sizes(run: range, whole: bool) -> list[int]:
    """How many of the run's things to move: all if `whole`, or else one and then half of them."""
    if whole:
        return [len(run)]
    half = len(run) // 2
    return [1, half] if half > 1 else [1]


def _unchanged(order: Order) -> Order:
    return order


def _prepare_nothing(orders: Iterable[Order]) -> None:
    """The default for a search that has no other cores to start."""


def climb(
    seeds: list[Order],
    value: Callable[[Order], float],
    margin: float,
    is_spent: Callable[[], bool],
    make_legal: Callable[[Order], Order] = _unchanged,
    most_runs: int = 1_000,
    prepare: Callable[[Iterable[Order]], object] = _prepare_nothing,
) -> Order:
    """A good order, found by starting from the best of the `seeds` and sliding runs along it.

    `value`: an order's merit, where higher is better. It is asked repeatedly, so it should cache.
    `margin`: the least gain in value that counts. In a tie, the order nearer the first seed wins.
    `is_spent`: whether the budget is used up.
    `make_legal`: turns an order that the rules forbid into one that they allow.
    `most_runs`: orders with more runs than this are not tried.
    `prepare`: is told which orders may be valued next, so that other cores can start on them.
    """
    climber = _Climber(value, margin, is_spent, make_legal, most_runs, prepare)
    legal_seeds = [make_legal(seed) for seed in seeds]
    prepare(legal_seeds)
    best = climber.best_of(seeds[0], legal_seeds)
    # A slide is given up after `patience` steps downhill. The cheap, impatient passes go first.
    unlimited = len(best)
    for patience in (1, 2, unlimited):
        best = climber.improve_until_stuck(best, patience)
    return climber.undo_needless_moves(best, original=seeds[0])


class _Climber(NamedTuple):
    """The steps of `climb`, which explains these fields.

    `whole` says whether whole runs are moved, or parts of them. `patience` is the number of steps
    downhill after which a slide is given up.
    """

    value: Callable[[Order], float]
    margin: float
    is_spent: Callable[[], bool]
    make_legal: Callable[[Order], Order]
    most_runs: int
    prepare: Callable[[Iterable[Order]], object]

    def best_of(self, best: Order, rivals: Iterable[Order]) -> Order:
        """The best of these orders. A rival wins only if it is better by more than the margin."""
        for rival in rivals:
            if self.value(rival) > self.value(best) + self.margin:
                best = rival
        return best

    def improve_until_stuck(self, order: Order, patience: int) -> Order:
        """Move whole runs and then parts of runs, over and over, until nothing changes."""
        while not self.is_spent():
            before = order
            order = self.move_each_run(order, whole=True, patience=patience)
            order = self.move_each_run(order, whole=False, patience=patience)
            if order == before:
                break
        return order

    def move_each_run(self, order: Order, whole: bool, patience: int) -> Order:
        """The order after one pass that moves each run, or a part of it, to where it does best."""
        run_number = 0
        while run_number < len(_runs(order)):  # A move may split runs, or join them.
            self.prepare(self._likely_next(order, whole, run_number, patience))
            best = order
            for slide in self._legal_slides(order, run_number, whole):
                rivals = self._while_promising(slide, self.value(order), patience)
                best = self.best_of(best, rivals)
            order = best
            run_number += 1
        return order

    def _legal_slides(self, order: Order, run_number: int, whole: bool) -> Iterator[Slide]:
        """One run's slides, with each order made legal, and those with too many runs left out."""
        run = _runs(order)[run_number]
        for slide in _slides(order, run, whole):
            legal_orders = map(self.make_legal, slide)
            yield (legal for legal in legal_orders if len(_runs(legal)) <= self.most_runs)

    def _likely_next(
        self, order: Order, whole: bool, first_run: int, patience: int
    ) -> Iterator[Order]:
        """The orders that will be valued from `first_run` on, if every step goes downhill."""
        for run_number in range(first_run, len(_runs(order))):
            for slide in self._legal_slides(order, run_number, whole):
                yield from islice(slide, patience)
        if whole:  # A pass that moves parts of runs comes next.
            yield from self._likely_next(order, whole=False, first_run=0, patience=patience)

    def _while_promising(self, slide: Slide, start_value: float, patience: int) -> Iterator[Order]:
        """The slide's orders, until `patience` of them have been worse than the one before."""
        previous_value = start_value
        steps_downhill = 0
        for order in slide:
            if self.is_spent() or steps_downhill == patience:
                return
            yield order
            if self.value(order) < previous_value - self.margin:
                steps_downhill += 1
            previous_value = self.value(order)

    def undo_needless_moves(self, best: Order, original: Order) -> Order:
        """An order as good as `best` but more like `original`, by swapping neighbouring runs."""
        good_enough = self.value(best) - self.margin
        if self.value(original) >= good_enough:
            return original
        runs = _runs(best)
        run_number = 0
        while run_number + 1 < len(runs):
            run, next_run = runs[run_number], runs[run_number + 1]
            swapped = self.make_legal(_moved(best, run, to=next_run.stop))
            is_nearer = distance(swapped, original) < distance(best, original)
            if is_nearer and self.value(swapped) >= good_enough:
                best = swapped
                runs = _runs(best)
                # The swap may have joined earlier runs, so go back and look at those again.
                run_number = max(0, run_number - 2)
            else:
                run_number += 1
        return best
