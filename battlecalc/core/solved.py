"""What a solve returns, and the scalar solve of any chain."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from battlecalc.core import scalar
from battlecalc.core.chain import Chain, GameArmy, S, Solution
from battlecalc.core.method import Method

if TYPE_CHECKING:
    from battlecalc.core.trace import Trace


class Choices(NamedTuple):
    """Where the attacker may retreat, and where it does.

    Each of the three tables has a byte, 0 or 1, for each pair of armies. The byte for
    `attackers[row]` against `defenders[column]` is at `row * len(defenders) + column`.
    """

    attackers: Sequence[GameArmy]
    defenders: Sequence[GameArmy]
    offered: bytes
    """Where the attacker may retreat."""
    retreats: bytes
    """Where it does."""
    fought: bytes
    """Where the battle, with those retreats, may fight a round."""
    fighting_on: Callable[[], Solution]
    """Solves the same battle with none of these retreats."""


class Solved(NamedTuple):
    """A solution, with whatever else was asked for and how it was found."""

    solution: Solution
    trace: "Trace | None" = None
    choices: Choices | None = None
    work: float = 0
    """An estimate in seconds, counted from the steps taken and so the same every time."""
    samples: int = 0
    """The size of the sample, or 0 if the battle was solved. A battle that has only a 10% chance of
    happening is played about 10% of this many times."""

    @property
    def sampled(self) -> bool:
        return self.samples > 0


def fewest_samples(counts: Iterable[int]) -> int:
    """Return the `samples` of a result made from several solves, given the `samples` of each.

    The result is only as sure as its smallest sample. A 0 means that a solve was not sampled, so
    [0, 5000, 2000] gives 2000, and [0, 0] gives 0.
    """
    sampled_counts = [count for count in counts if count > 0]
    return min(sampled_counts, default=0)


def sweep_chain(
    chain: Chain[S], start: Mapping[S, float], expected_states: float, method: Method
) -> Solved:
    """Solve a chain on the scalar back end. `expected_states` only scales the progress bar."""
    sweep = scalar.Sweep(chain, exact=method.exact, trace=method.trace)
    solution = sweep.run(start, expected_states)
    if not method.trace:
        return Solved(solution)
    from battlecalc.core.trace import Trace

    return Solved(solution, Trace(chain, sweep.rounds_by_state, solution.ends))
