"""Using idle cores to solve the candidates that a search is likely to ask for next."""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Generic, TypeVar

from battlecalc.core import workers
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common.score import Score

if TYPE_CHECKING:
    from concurrent.futures import Future

Candidate = TypeVar("Candidate", bound=Hashable)


class Prefetcher(Generic[Candidate]):
    """It hands solves to worker processes, and keeps each job until its score is asked for.

    A job that is never asked for is ignored, so the number of cores changes no answer.
    """

    def __init__(self, solve: Callable[[Plan], Score], scored: Container[Candidate]) -> None:
        """`scored` holds the candidates that need no solve. The caller keeps it up to date."""
        self._solve = solve
        self._scored = scored
        self._jobs: dict[Candidate, Future[Score]] = {}
        self._expected: Iterator[Candidate] = iter(())
        self.has_forecast = False
        """Whether the search has ever said what it expects to ask for."""

    def expect(self, candidates: Iterable[Candidate]) -> None:
        """Set the candidates that the search is likely to ask for next, the soonest first."""
        # The filter is lazy, so each candidate is checked only when a core is free to take it.
        self._expected = filter(self._needs_a_job, candidates)
        self.has_forecast = True

    def forget_jobs(self) -> None:
        self._jobs = {}

    def solve(
        self, wanted: Candidate, plan_for: Callable[[Candidate], Plan], pool: workers.WorkerPool
    ) -> Score:
        """Return the wanted candidate's score. Until it is ready, keep every core busy."""
        if wanted not in self._jobs:
            self._jobs[wanted] = pool.submit(self._solve, plan_for(wanted))
        wanted_job = self._jobs[wanted]
        while not wanted_job.done():
            idle_cores = max(0, pool.worker_count - len(self._running_jobs()))
            for candidate in islice(self._expected, idle_cores):
                self._jobs[candidate] = pool.submit(self._solve, plan_for(candidate))
            workers.wait({wanted_job, *self._running_jobs()})  # It returns when any one ends.
        del self._jobs[wanted]
        return workers.result(wanted_job)

    def _needs_a_job(self, candidate: Candidate) -> bool:
        return candidate not in self._scored and candidate not in self._jobs

    def _running_jobs(self) -> list[Future[Score]]:
        return [job for job in self._jobs.values() if not job.done()]
