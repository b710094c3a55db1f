"""Worker processes, for work that is long enough to repay their start.

They change no answer, and no order. Only the command allows them, never the Python API: Windows
would run a script that has no `__main__` guard again in each worker.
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
from typing import TYPE_CHECKING, TypeVar

from battlecalc.core import progress
from battlecalc.errors import OptionError, WorkerError

if TYPE_CHECKING:
    from concurrent.futures import Future, ProcessPoolExecutor

T = TypeVar("T")
R = TypeVar("R")

START = "fork" if sys.platform == "linux" else "spawn"
"""How `multiprocessing` starts a worker."""

PATIENCE = 0.2 if START == "fork" else 1.5
"""The seconds of work that go by before any worker is started. Spawning one is the slower way."""

MOST_JOBS = 60
"""Windows cannot wait for many more processes at once."""

DEFAULT_JOBS = 8
"""The most that are started unless `--jobs` asks for more, since each needs its own memory."""

TIMED_ITEMS = 20
"""After so many items, their measured time replaces the caller's guess."""

SECONDS_A_BATCH = 0.05
"""Quick items are sent to a worker in batches, each of about this much work."""

BATCHES_AHEAD = 12
"""The batches that are sent ahead for each worker, so that a slow one leaves nobody idle."""

SECONDS_A_WAIT = 0.2
"""Windows hears Ctrl-C only between waits, so each is short."""

ROOM_FOR_THREADS = 100_000_000
"""In bytes of address space, for the stacks and the heap of a pool's two threads."""

GC_THRESHOLDS = 100_000, 20, 20
"""A solve makes many small objects and few cycles, so a worker seldom collects garbage."""


class WorkerPool:
    """Worker processes, which are not started until the first job is submitted.

    `--jobs` sets `worker_count`. Each calls `setup` before its first job.
    """

    def __init__(self, worker_count: int, setup: Callable[[], object] | None) -> None:
        self.worker_count = worker_count
        self.worthwhile_from = monotonic() + PATIENCE
        """The time from which the work has lasted long enough to repay starting the workers."""
        self._setup = setup
        self._executor: ProcessPoolExecutor | None = None

    def submit(self, function: Callable[..., R], *arguments: object) -> Future[R]:
        """Have a worker call the function, starting the workers if this is their first job."""
        with _deferring_ctrl_c(), _reporting_dead_workers():
            if self._executor is None:
                self._executor = self._new_executor()
            return self._executor.submit(function, *arguments)

    def _new_executor(self) -> ProcessPoolExecutor:
        """Make the executor that runs the workers. Its modules are slow to import."""
        from concurrent.futures import ProcessPoolExecutor
        from multiprocessing import get_context

        # An executor hangs if there is no memory for its threads. Asking for that much here, and
        # throwing it away, raises a `MemoryError` instead.
        bytes(ROOM_FOR_THREADS)
        return ProcessPoolExecutor(
            self.worker_count,
            get_context(START),
            initializer=_start_worker,
            initargs=(self._setup,),
        )

    def stop(self) -> None:
        """Kill the workers at once, whatever they are doing."""
        if self._executor is None:
            return
        from multiprocessing import active_children

        with _deferring_ctrl_c():
            # These two attributes are private, so another version of Python may lack them.
            result_queue = getattr(self._executor, "_result_queue", None)
            result_pipe = getattr(result_queue, "_writer", None)
            for worker in active_children():  # Nothing else here uses `multiprocessing`.
                worker.kill()
            if result_pipe:
                # If a worker was killed while it sent a result, the executor would wait for the
                # rest for ever, unless our end of that pipe is closed too.
                result_pipe.close()
            self._executor.shutdown(cancel_futures=True)


_pool: ContextVar[WorkerPool | None] = ContextVar("pool", default=None)


def cores() -> int:
    """Count the processor cores that this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1  # The count is None where it cannot be found.


@contextmanager
def allow(jobs: int | None, setup: Callable[[], object] | None = None) -> Iterator[None]:
    """Allow up to `jobs` workers inside the `with` block, and stop any that run when it ends.

    None means that `--jobs` was not given. Each worker calls `setup` before its first job.
    """
    if jobs is None:
        jobs = DEFAULT_JOBS
    if jobs < 1:
        raise OptionError(f"--jobs takes a whole number from 1 up, not '{jobs}'.")
    pool = WorkerPool(min(jobs, cores(), MOST_JOBS), setup)
    # A single worker would be no quicker than this process.
    token = _pool.set(pool if pool.worker_count > 1 else None)
    try:
        yield
    finally:
        _pool.reset(token)
        pool.stop()


def available_pool() -> WorkerPool | None:
    """Return the pool, if workers are allowed and the work has lasted long enough to repay them."""
    pool = _pool.get()
    if pool and monotonic() >= pool.worthwhile_from:
        return pool
    return None


def wait(jobs: Iterable[Future[R]]) -> None:
    """Wait until one of the jobs is done, but for no more than `SECONDS_A_WAIT`."""
    from concurrent import futures

    futures.wait(jobs, timeout=SECONDS_A_WAIT, return_when=futures.FIRST_COMPLETED)


def result(job: Future[R]) -> R:
    """Wait for a job and return its result. The waits are short, so that Ctrl-C is heard."""
    while not job.done():
        wait([job])
    with _reporting_dead_workers():
        return job.result()


def each(function: Callable[[T], R], items: Iterable[T], seconds_an_item: float = 1) -> Iterator[R]:
    """Yield `function(item)` for each item, in order, as `map` does.

    This process does the items itself until workers are available, and then hands over all the
    rest, reading some way ahead. `seconds_an_item` is a guess, which sets the size of a batch.
    """
    remaining = iter(items)
    started = monotonic()
    for items_done, item in enumerate(remaining):
        pool = available_pool()
        if pool is None:
            yield function(item)
        else:
            batch_size = _batch_size(seconds_an_item, items_done, elapsed=monotonic() - started)
            this_and_the_rest = chain([item], remaining)
            yield from _map_in_workers(pool, function, this_and_the_rest, batch_size)
            return


def _batch_size(guessed_seconds_an_item: float, items_done: int, elapsed: float) -> int:
    """Return how many items take about `SECONDS_A_BATCH`, by the guess or by the items done."""
    seconds_an_item = guessed_seconds_an_item
    if items_done > TIMED_ITEMS:
        seconds_an_item = (elapsed + 1e-9) / items_done  # Never 0, even on a coarse clock.
    return max(1, int(SECONDS_A_BATCH / seconds_an_item))


def _map_in_workers(
    pool: WorkerPool, function: Callable[[T], R], items: Iterator[T], batch_size: int
) -> Iterator[R]:
    """Send the items to the workers in batches, and yield their results in order."""
    jobs: deque[Future[list[R]]] = deque()
    while batch := list(islice(items, batch_size)):
        jobs.append(pool.submit(_map_batch, function, batch))
        if len(jobs) > BATCHES_AHEAD * pool.worker_count:
            # Enough is queued, so the oldest job is collected before more is read.
            yield from result(jobs.popleft())
    while jobs:
        yield from result(jobs.popleft())


def _map_batch(function: Callable[[T], R], batch: list[T]) -> list[R]:
    """Do one batch. This runs in a worker, which has no progress bar to report to."""
    with progress.unwatched():
        return list(map(function, batch))


def _start_worker(setup: Callable[[], object] | None) -> None:
    """Prepare a new worker process for its first job."""
    import gc
    import signal
    from threading import Thread

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The parent hears Ctrl-C, and stops the workers.
    sys.stderr = StringIO()  # A progress bar of its own would garble its parent's.
    Thread(target=_exit_with_parent, daemon=True).start()
    gc.freeze()  # What is loaded by now stays, so the collector need not look through it.
    gc.set_threshold(*GC_THRESHOLDS)
    _pool.set(None)  # A worker starts no workers of its own.
    if setup:
        setup()


def _exit_with_parent() -> None:
    """Wait until the parent process is gone, and then end this worker, so that none is left."""
    from multiprocessing import parent_process

    if parent := parent_process():
        parent.join()
        os._exit(1)


@contextmanager
def _deferring_ctrl_c() -> Iterator[None]:
    """Hold Ctrl-C back until the `with` block ends: a half-started worker would print errors."""
    import signal

    if not hasattr(signal, "pthread_sigmask"):  # Windows cannot hold a signal back.
        yield
        return
    blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked_before)


@contextmanager
def _reporting_dead_workers() -> Iterator[None]:
    """Turn the death of a worker into an error that tells the user what to do."""
    from concurrent.futures import BrokenExecutor

    try:
        yield
    except BrokenExecutor:
        raise WorkerError(
            "A worker process died, perhaps for want of memory. --jobs 1 does without them."
        ) from None
