"""How to solve, and on which back end.

The *scalar* back end is plain Python. The *vector* one is NumPy, which is quicker for a large
battle but slow to import. A solve's size is counted in *moves*: the results that the dice can
have, summed over all its states.
"""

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
    """Use this back end for every solve inside the `with` block, whatever its size."""
    token = _chosen.set(backend)
    try:
        yield
    finally:
        _chosen.reset(token)


def preferring(backend: Backend) -> AbstractContextManager[None]:
    """Use this back end inside the `with` block, unless an outer block has already chosen one."""
    already_chosen = _chosen.get()
    return using(backend if already_chosen is None else already_chosen)


_one_of_many = ContextVar("one of many", default=False)


@contextmanager
def as_one_of_many() -> Iterator[None]:
    """Mark the solves inside the `with` block as some of many, such as the battles of a table.

    They choose their back ends as if NumPy were already imported. The two back ends round
    differently, so otherwise a battle's last digits would depend on whether an earlier battle in
    the same process had imported NumPy.
    """
    token = _one_of_many.set(True)
    try:
        yield
    finally:
        _one_of_many.reset(token)


class Method(NamedTuple):
    """The options of one solve."""

    exact: bool = False
    """Whether chances are fractions, rather than floats."""
    rounds: int | None = None
    """The rounds after which the attacker stops; None to fight to the end."""
    trace: bool = False
    """Whether to record the states that the battle passes through."""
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
    """Whether a thrifty solve gives up much sooner still."""

    @property
    def most_outcomes(self) -> int:
        """How many results of dice may be weighed, step by step, before the solve is given up."""
        if not self.thrifty:
            return limits.OUTCOMES
        if self.hasty:
            return limits.THRIFTY_OUTCOMES // limits.HASTE
        return limits.THRIFTY_OUTCOMES

    def shared_by(self, battles: int) -> "Method":
        """Return the method for each of several battles in a row, which share `may_drop`."""
        return self._replace(may_drop=self.may_drop / battles)

    def check_scalar_size(self, moves: float, fraction_length: float = 0) -> None:
        """Raise `LimitError` if an exact or a traced solve, which NumPy cannot do, is too large.

        `fraction_length` is a rough measure of how long the exact numbers will grow.
        """
        if self.exact and fraction_length * moves > limits.EXACT_WORK:
            raise limits.too_large(
                "its fractions are too long. Leave out --exact, or use fewer units"
            )
        most_traced = limits.DRAWN_MOVES if self.drawn else limits.TRACED_MOVES
        if self.trace and moves > most_traced:
            raise limits.too_large("it has too many states to show. Use fewer units")

    def is_scalar(self, moves: float) -> bool:
        """Tell whether a sweep of about this many moves goes to the scalar back end."""
        if self.exact or self.trace:
            return True  # The vector back end has no fractions, and keeps no trace.
        if chosen := _chosen.get():
            return chosen == "scalar"
        # NumPy wins far sooner if its import is paid for, or is shared among many battles.
        if _one_of_many.get() or "numpy" in sys.modules:
            return moves <= limits.SCALAR_MOVES_ONCE_LOADED
        return moves <= limits.SCALAR_MOVES
