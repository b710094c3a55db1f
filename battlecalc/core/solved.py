"""What a solve returns, and the scalar solve of any chain."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from battlecalc.core import scalar
from battlecalc.core.chain import Chain, S, Solution
from battlecalc.core.method import Method

if TYPE_CHECKING:
    from battlecalc.core.trace import Trace


class Choices(NamedTuple):
    """Where the attacker may retreat: three flags for each pair of armies, attacker by attacker."""

    attackers: Sequence[Any]
    defenders: Sequence[Any]
    offered: bytes
    retreats: bytes
    fought: bytes
    fighting_on: Callable[[], Solution]
    """The same battle with none of these retreats."""


class Solved(NamedTuple):
    solution: Solution
    trace: Trace | None = None
    choices: Choices | None = None
    work: float = 0
    """An estimate in seconds, counted from the steps taken and so the same every time."""
    samples: int = 0
    """If it was sampled, the battles played for each unit of chance that it started with."""

    @property
    def sampled(self) -> bool:
        return self.samples > 0


def fewest_samples(counts: Iterable[int]) -> int:
    """The samples that several solves can claim together. 0 means that none was sampled."""
    return min([count for count in counts if count], default=0)


def sweep_chain(chain: Chain[S], start: Mapping[S, float], states: float, method: Method) -> Solved:
    sweep = scalar.Sweep(chain, method.exact)
    solution = sweep.run(start, states, method.trace)
    if not method.trace:
        return Solved(solution)
    from battlecalc.core.trace import Trace

    return Solved(solution, Trace(chain, sweep.fought, solution.ends))
