"""How far a solve has got, for whoever cares to watch."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import TypeAlias, TypeVar

T = TypeVar("T")

Watcher: TypeAlias = Callable[[float], None]

_watcher: ContextVar[Watcher | None] = ContextVar("watcher", default=None)


@contextmanager
def watched_by(watcher: Watcher) -> Iterator[None]:
    """Have `watcher` called with the share of the work done, from 0 to 1."""
    token = _watcher.set(watcher)
    try:
        yield
    finally:
        _watcher.reset(token)


def unwatched() -> AbstractContextManager[None]:
    """Keep small solves inside a large one from moving the bar."""
    return watched_by(lambda done: None)


def report(done: float) -> None:
    if watcher := _watcher.get():
        watcher(done)


@contextmanager
def part(index: int, parts: int) -> Iterator[None]:
    """Count the work inside as one of several equal parts of the whole."""
    whole = _watcher.get()
    with watched_by(lambda done: whole((index + done) / parts) if whole else None):
        report(0)
        yield


def each(items: Sequence[T]) -> Iterator[T]:
    """Iterate, reporting the share of the items done."""
    watcher = _watcher.get()
    for index, item in enumerate(items):
        if watcher:
            watcher(index / len(items))
        yield item


def idle(items: Sequence[T]) -> Iterator[T]:
    """Iterate, only showing that the work goes on."""
    for item in items:
        report(0)
        yield item
