"""How far a solve has got. The solver reports it here, and a *watcher* may draw it as a bar."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeAlias, TypeVar

T = TypeVar("T")

Watcher: TypeAlias = Callable[[float], None]
"""A function that is told the share of the work that is done, from 0 to 1."""

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Send every report that is made inside the `with` block to `watcher`."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def unwatched() -> AbstractContextManager[None]:
    """Ignore the reports inside the `with` block, so that small solves do not move the bar."""
    return watched_by(lambda done: None)


def report(done: float) -> None:
    """Tell the watcher, if there is one, the share of the work that is done."""
    if watcher := _watcher.get():
        watcher(done)


@contextmanager
def part(index: int, parts: int) -> Iterator[None]:
    """Count the work inside the `with` block as one of several equal parts of the whole.

    Inside `part(1, 4)`, reports from 0 to 1 move the bar from 25% to 50%.
    """
    outer_watcher = _watcher.get()

    def report_share_of_whole(done: float) -> None:
        if outer_watcher:
            outer_watcher((index + done) / parts)

    with watched_by(report_share_of_whole):
        report(0)
        yield


def each(items: Sequence[T]) -> Iterator[T]:
    """Yield the items, and report before each what share of them is done."""
    watcher = _watcher.get()
    for index, item in enumerate(items):
        if watcher:
            watcher(index / len(items))
        yield item


def idle(items: Sequence[T]) -> Iterator[T]:
    """Yield the items, and report 0 before each: the bar shows life, but does not advance."""
    for item in items:
        report(0)
        yield item
