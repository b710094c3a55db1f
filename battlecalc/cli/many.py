"""The setting in which a command solves many battles: those of a turn, or of a table of odds."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from battlecalc.core import workers
from battlecalc.games.common.memory import remembering, start_remembering


@contextmanager
def solving_many(jobs: int | None) -> Iterator[None]:
    """Within this block, use up to `jobs` workers, and let no process read the same map twice."""
    # `remembering` turns on this process's cache of the last map read. Each worker has its own.
    start_empty_cache = partial(start_remembering, known={})
    with remembering(), workers.allow(jobs, setup=start_empty_cache):
        yield
