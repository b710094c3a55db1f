"""How to solve, and on which back end."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Literal, NamedTuple, TypeAlias

from battlecalc.core import limits

Backend: TypeAlias = Literal["scalar", "vector"]

_chosen: ContextVar[Backend | None] = ContextVar("backend", default=None)


@contextmanager
def using(backend: Backend) -> Iterator[None]:
    """Solve on this back end whatever the size: to compare the two, or for many solves."""
    token = _chosen.set(backend)
    try:
        yield
    finally:
        _chosen.reset(token)


def preferring(backend: Backend) -> AbstractContextManager[None]:
    """Solve on this back end, unless the caller has already chosen one."""
    return using(_chosen.get() or backend)


_one_of_many = ContextVar("one of many", default=False)


@contextmanager
def as_one_of_many() -> Iterator[None]:
    """Choose as if NumPy were imported, so that no last digit depends on what was solved before."""
    token = _one_of_many.set(True)
    try:
        yield
    finally:
        _one_of_many.reset(token)


class Method(NamedTuple):
    """In fractions or floats, for so many rounds or to the end, keeping a trace or not."""

    exact: bool = False
    rounds: int | None = None
    trace: bool = False
    drawn: bool = False
    """Whether the trace is for a diagram, which must be small."""
    may_drop: float = 6e-13
    """The share of the chance that a large firefight may leave out as negligible."""

    samples: int = 0
    """If a firefight is too large to solve, how many battles may be played instead."""
    sampling_budget: float | None = None
    """The estimated seconds that they may take. Fewer are played where all would take longer."""
    thrifty: bool = False
    """Whether to give up solving as soon as that would take longer than sampling."""
    hasty: bool = False
    """The same, but much sooner."""

    @property
    def most_outcomes(self) -> int:
        if not self.thrifty:
            return limits.OUTCOMES
        if self.hasty:
            return limits.THRIFTY_OUTCOMES // limits.HASTE
        return limits.THRIFTY_OUTCOMES

    def shared_by(self, battles: int) -> Method:
        """The method for one battle of a chain, which as a whole may drop no more than one."""
        return self._replace(may_drop=self.may_drop / battles)

    def check(self, moves: float, length: float = 0) -> None:
        """Refuse a scalar sweep of too many moves. Exact numbers grow with `length`."""
        if self.exact and length * moves > limits.EXACT_WORK:
            raise limits.too_large(
                "its fractions are too long. Leave out --exact, or use fewer units"
            )
        if self.trace and moves > (limits.DRAWN_MOVES if self.drawn else limits.TRACED_MOVES):
            raise limits.too_large("it has too many states to show. Use fewer units")

    def is_scalar(self, moves: float) -> bool:
        """Whether a sweep of about this many moves goes to the scalar back end."""
        if self.exact or self.trace:
            return True
        if chosen := _chosen.get():
            return chosen == "scalar"
        loaded = _one_of_many.get() or "numpy" in sys.modules
        return moves <= (limits.SCALAR_MOVES_ONCE_LOADED if loaded else limits.SCALAR_MOVES)
