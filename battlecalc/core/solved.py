"""What a solve returns, and the scalar solve of any chain."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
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
    sampled: bool = False


def sweep_chain(chain: Chain[S], start: Mapping[S, float], states: float, method: Method) -> Solved:
    sweep = scalar.Sweep(chain, method.exact)
    solution = sweep.run(start, states, method.trace)
    if not method.trace:
        return Solved(solution)
    from battlecalc.core.trace import Trace

    return Solved(solution, Trace(chain, sweep.fought, solution.ends))
