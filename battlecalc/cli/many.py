"""The setting in which a command solves many battles: those of a turn, or of a table of odds."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from battlecalc.core import workers
from battlecalc.games.common.memory import remembering, start_remembering


@contextmanager
def solving_many(jobs: int | None) -> Iterator[None]:
    """Within this block, use up to `jobs` workers, and cache the last map or save that was read.

    Battles that follow each other on one map then read it once in each process.
    """
    # Workers do not share this process's cache. Each turns on its own, with no `known` entries.
    start_worker_cache = partial(start_remembering, known={})
    with remembering(), workers.allow(jobs, setup=start_worker_cache):
        yield
