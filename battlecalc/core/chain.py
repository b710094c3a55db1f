"""What the sweeps see of a battle: an absorbing Markov chain whose states only get smaller.

Chances are annotated as `float` throughout. In an exact solve they are `Fraction`s, and the
weights of moves are integers.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from math import ulp
from typing import Any, NamedTuple, Protocol, TypeAlias, TypeVar, cast

S = TypeVar("S", bound=Hashable)

NEGLIGIBLE = 1e-20
"""A chance below this is dropped and counted. The limits on work keep the sum under 1e-12."""

UNDERFLOW = ulp(0)
"""Counted as dropped for a chance too small for a float, so that it still leaves a doubt."""

MARGIN = 1e-9
"""What a choice must gain, so that rounding breaks no tie."""

STOPPED = "stopped"


class End(NamedTuple):
    """The end of a battle: what each side has left, and the game's word for how it ended."""

    attacker: Any
    defender: Any
    how: str = ""


Payoff: TypeAlias = Callable[[End], float]

Weighted: TypeAlias = Sequence[tuple[Any, float]]

Moves: TypeAlias = tuple[Weighted, Weighted, float, float]
"""Two independent parts of the next state, which add up to it; the weight of staying put; and
the sum of all weights."""


def joined(moves: Moves) -> list[tuple[Any, float]]:
    """Every next state with its weight."""
    return [(one + other, p * q) for one, p in moves[0] for other, q in moves[1]]


def first_phase(fights: bool) -> int:
    """The first phase with dice. Where no round begins, one that is under way still goes on."""
    return 0 if fights else 1


class Chain(Protocol[S]):
    """A battle as the scalar sweep sees it. A round is one or more phases of dice."""

    phases: int

    def rank(self, state: S) -> Any:
        """Something sortable that falls with every move to another state."""

    def moves(self, state: S, phase: int) -> Moves:
        """Where one phase of dice can lead."""

    def settle(self, state: S) -> S | End:
        """What happens without dice before a round: `state` itself if the round is fought."""

    def position(self, state: S) -> End:
        """The state in the game's own terms, as if the battle ended there."""


class Solution(NamedTuple):
    """The chance of every end, the expected number of rounds, and the chance left out."""

    ends: Mapping[End, float]
    rounds: float
    dropped: float


def ratio(numerator: int, denominator: int, exact: bool) -> float:
    """A quotient in the number type of the solve. `fractions` is slow to import."""
    if not exact:
        return numerator / denominator
    from fractions import Fraction

    return cast(float, Fraction(numerator, denominator))
