"""Searching for a good order of things, when there are too many orders to try."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import groupby, islice, product

Sequence = tuple[int, ...]
"""Things in order. Equal numbers are alike."""

SHORT = 16
"""In a sequence up to this long, a thing is tried at every place and not just between runs."""


def arrangements(sequence: Sequence) -> Iterator[Sequence]:
    """Every different order, once."""
    items = sorted(sequence)
    while True:
        yield tuple(items)
        turn = next((at for at in range(len(items) - 2, -1, -1) if items[at] < items[at + 1]), None)
        if turn is None:
            return
        swap = next(at for at in range(len(items) - 1, turn, -1) if items[at] > items[turn])
        items[turn], items[swap] = items[swap], items[turn]
        items[turn + 1 :] = items[:turn:-1]


def _places(sequence: Sequence, original: Sequence) -> list[int]:
    """Where each thing stands in the original. Those that are alike keep their order."""
    spots: dict[int, list[int]] = {}
    for at, item in reversed(list(enumerate(original))):
        spots.setdefault(item, []).append(at)
    return [spots[item].pop() for item in sequence]


def distance(sequence: Sequence, original: Sequence) -> int:
    """How far its things have moved in all."""
    return sum([abs(at - was) for at, was in enumerate(_places(sequence, original))])


def _runs(sequence: Sequence) -> list[range]:
    runs, start = [], 0
    for _, run in groupby(sequence):
        runs.append(range(start, start := start + len(list(run))))
    return runs


def _moved(sequence: Sequence, block: range, to: int) -> Sequence:
    things = sequence[block.start : block.stop]
    if to <= block.start:
        return sequence[:to] + things + sequence[to : block.start] + sequence[block.stop :]
    return sequence[: block.start] + sequence[block.stop : to] + things + sequence[to:]


def _moves(sequence: Sequence, run: range, whole: bool) -> Iterator[Iterator[Sequence]]:
    """A run, or some of it, moved earlier and moved later: the nearest places first."""
    places = sorted({*(each.start for each in _runs(sequence)), len(sequence)})
    if len(sequence) <= SHORT and not whole:
        places = list(range(len(sequence) + 1))
    sizes = [len(run)] if whole else sorted({1, len(run) // 2 if len(run) > 3 else 1})
    for size in sizes:
        yield (_moved(sequence, run[:size], to) for to in reversed(places) if to < run.start)
        yield (_moved(sequence, run[-size:], to) for to in places if to > run.stop)


def climb(
    seeds: list[Sequence],
    value: Callable[[Sequence], float],
    margin: float,
    is_spent: Callable[[], bool],
    mended: Callable[[Sequence], Sequence] = tuple,
    most_runs: int = 1_000,
    expect: Callable[[Iterable[Sequence]], object] = id,
) -> Sequence:
    """From the best seed, move whole runs and then single things while that gains the margin.

    Of orders that are as good, the answer leans to the first seed. `expect` is told what is
    likely to be valued next.
    """

    def directions(sequence: Sequence, whole: bool, at: int) -> Iterator[Iterator[Sequence]]:
        for direction in _moves(sequence, _runs(sequence)[at], whole):
            yield (s for s in map(mended, direction) if len(_runs(s)) <= most_runs)

    def ahead(sequence: Sequence, whole: bool, first: int, steps: int) -> Iterator[Sequence]:
        runs = range(len(_runs(sequence)))
        for kind, at in [*product([whole], runs[first:]), *product([False] * whole, runs)]:
            for direction in directions(sequence, kind, at):
                yield from islice(direction, steps)

    best = original = seeds[0]
    expect(map(mended, seeds))
    for seed in map(mended, seeds):
        best = seed if value(seed) > value(best) + margin else best
    # Where solves are dear, a direction is given up after so many steps that only make it worse.
    for patience in (1, 2, len(best)):
        improved = True
        while improved and not is_spent():
            improved = False
            for whole in (True, False):
                at = 0
                while at < len(_runs(best)):
                    found = best
                    expect(ahead(best, whole, at, patience))
                    for direction in directions(best, whole, at):
                        for other in _while_promising(
                            direction, value, value(best), margin, patience, is_spent
                        ):
                            found = other if value(other) > value(found) + margin else found
                    improved, best, at = improved or found != best, found, at + 1
    return _nearest(best, original, value, margin, mended)


def _while_promising(
    direction: Iterator[Sequence],
    value: Callable[[Sequence], float],
    last: float,
    margin: float,
    patience: int,
    is_spent: Callable[[], bool],
) -> Iterator[Sequence]:
    for other in direction:
        if is_spent() or not patience:
            return
        yield other
        if value(other) < last - margin:
            patience -= 1
        last = value(other)


def _nearest(
    best: Sequence,
    original: Sequence,
    value: Callable[[Sequence], float],
    margin: float,
    mended: Callable[[Sequence], Sequence],
) -> Sequence:
    """Undo whatever gains nothing, by swapping neighbouring runs back."""
    floor, at = value(best) - margin, 0
    if value(original) >= floor:
        return original
    while at + 1 < len(runs := _runs(best)):
        other = mended(_moved(best, runs[at], runs[at + 1].stop))
        if distance(other, original) < distance(best, original) and value(other) >= floor:
            best, at = other, max(0, at - 2)
        else:
            at += 1
    return best
