"""Other processes, for work that repays their start. They change no answer, and no order.

Only the command hires them: Windows would run a script that has no `__main__` guard again.
"""

from __future__ import annotations

import os
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from io import StringIO
from itertools import chain, islice
from time import monotonic
from typing import TYPE_CHECKING, Any, TypeVar

from battlecalc.core import progress
from battlecalc.errors import OptionError, WorkerError

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

T = TypeVar("T")
R = TypeVar("R")

START = "fork" if sys.platform == "linux" else "spawn"
PATIENCE = 0.2 if START == "fork" else 1.5
"""The seconds of work that go by before any is started."""

MOST_JOBS = 60
"""Windows cannot wait for many more processes at once."""

USUAL_MOST = 8
"""The most that are started unless `--jobs` asks for more, since each needs its own memory."""

TIMED_ITEMS = 20
"""After so many items, their measured time replaces the caller's guess."""

PARCELS_AHEAD = 12
"""The parcels that are sent ahead for each worker, so that a slow one leaves nobody idle."""
SECONDS_A_PARCEL = 0.05
"""About the seconds of work in one message, where items are quick."""

ROOM_FOR_THREADS = 100_000_000
"""In bytes of address space, for the stacks and the heap of a pool's two threads."""


class Crew:
    """A pool of worker processes, which is started by its first job."""

    def __init__(self, jobs: int, setup: Callable[[], object] | None) -> None:
        self.jobs, self.setup, self.due = jobs, setup, monotonic() + PATIENCE
        self.pool: ProcessPoolExecutor | None = None

    def submit(self, function: Callable[..., R], *arguments: Any) -> Future[R]:
        with _deferring_ctrl_c(), _reporting_deaths():
            if self.pool is None:
                from concurrent.futures import ProcessPoolExecutor
                from multiprocessing import get_context

                # A pool hangs if its threads cannot start, so a MemoryError is provoked first.
                bytes(ROOM_FOR_THREADS)
                context = get_context(START)
                self.pool = ProcessPoolExecutor(self.jobs, context, _start_worker, (self.setup,))
            return self.pool.submit(function, *arguments)

    def dismiss(self) -> None:
        """Stop the workers at once, whatever they are doing."""
        if self.pool:
            from multiprocessing import active_children

            with _deferring_ctrl_c():
                # One that is killed as it writes would leave the pool waiting for the rest.
                writer = getattr(getattr(self.pool, "_result_queue", None), "_writer", None)
                for process in active_children():
                    process.kill()
                if writer:
                    writer.close()
                self.pool.shutdown(cancel_futures=True)


_crew: ContextVar[Crew | None] = ContextVar("crew", default=None)


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@contextmanager
def hired(jobs: int | None, setup: Callable[[], object] | None = None) -> Iterator[None]:
    """Allow up to `jobs` workers, or one for each core. Each calls `setup` before its first job."""
    if jobs is not None and jobs < 1:
        raise OptionError(f"--jobs takes a whole number from 1 up, not '{jobs}'.")
    jobs = min(jobs or USUAL_MOST, cores(), MOST_JOBS)
    crew = Crew(jobs, setup)
    token = _crew.set(crew if jobs > 1 else None)
    try:
        yield
    finally:
        _crew.reset(token)
        crew.dismiss()


def at_hand() -> Crew | None:
    """The workers, if any are allowed and the work has gone on long enough to repay them."""
    crew = _crew.get()
    return crew if crew and monotonic() >= crew.due else None


def wait(jobs: Iterable[Future[R]]) -> None:
    """Wait until a job is done, or for a moment: Windows hears Ctrl-C only between waits."""
    from concurrent import futures

    futures.wait(jobs, 0.2, futures.FIRST_COMPLETED)


def result(job: Future[R]) -> R:
    while not job.done():
        wait([job])
    with _reporting_deaths():
        return job.result()


def each(function: Callable[[T], R], items: Iterable[T], seconds: float = 1) -> Iterator[R]:
    """Like `map`, but it may read some way ahead. `seconds` is a guess at what an item takes."""
    items, start = iter(items), monotonic()
    for done, item in enumerate(items):
        if crew := at_hand():
            if done > TIMED_ITEMS:
                seconds = (monotonic() - start + 1e-9) / done  # Never 0, even on a coarse clock.
            size = int(SECONDS_A_PARCEL / seconds)
            yield from _in_parcels(crew, function, chain([item], items), max(1, size))
            return
        yield function(item)


def _in_parcels(
    crew: Crew, function: Callable[[T], R], items: Iterator[T], size: int
) -> Iterator[R]:
    jobs: deque[Future[list[R]]] = deque()
    while parcel := list(islice(items, size)):
        jobs.append(crew.submit(_map_parcel, function, parcel))
        if len(jobs) > PARCELS_AHEAD * crew.jobs:
            yield from result(jobs.popleft())
    while jobs:
        yield from result(jobs.popleft())


def _map_parcel(function: Callable[[T], R], parcel: list[T]) -> list[R]:
    with progress.unwatched():
        return list(map(function, parcel))


def _start_worker(setup: Callable[[], object] | None) -> None:
    """A worker leaves Ctrl-C to its parent, and never outlives it."""
    import gc
    import signal
    from multiprocessing import parent_process
    from threading import Thread

    def exit_with_parent() -> None:
        if parent := parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    sys.stderr = StringIO()  # A progress bar of its own would garble its parent's.
    Thread(target=exit_with_parent, daemon=True).start()
    gc.freeze()
    gc.set_threshold(100_000, 20, 20)
    _crew.set(None)
    if setup:
        setup()


@contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    """Ctrl-C waits while workers start or stop, since one that is half started prints errors."""
    import signal

    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


@contextmanager
def _reporting_deaths() -> Iterator[None]:
    from concurrent.futures import BrokenExecutor

    try:
        yield
    except BrokenExecutor:
        raise WorkerError(
            "A worker process died, perhaps for want of memory. --jobs 1 does without them."
        ) from None
