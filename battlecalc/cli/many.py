"""The setting in which a command solves many battles: those of a turn, or of a table of odds."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from battlecalc.core import workers
from battlecalc.games.common.memory import remembering, start_remembering


@contextmanager
def solving_many(jobs: int | None) -> Iterator[None]:
    """Within this block, use up to `jobs` workers, and let no process read the same map twice."""
    start_worker_memory = partial(start_remembering, {})
    with remembering(), workers.allow(jobs, start_worker_memory):
        yield
