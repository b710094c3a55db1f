"""What the scalar sweeps see of a battle: an absorbing Markov chain whose states only get smaller.

A *state* is a moment in a battle, such as 2 infantry against 1 tank. A round is one or more
*phases* of dice, and a *move* is one thing that a phase can do to a state. Before each round the
state is *settled*: the rules that need no dice either leave it to fight, turn it into another
state, or end the battle.

A move has a *weight*, and its chance is that weight over the total for its phase. Chances are
annotated as `float` throughout. In an exact solve they are `Fraction`s, and weights are integers.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from math import ulp
from typing import Any, Generic, NamedTuple, Protocol, TypeAlias, TypeVar, cast

S = TypeVar("S", bound=Hashable)

GameArmy: TypeAlias = Any
"""What one side has, in the game's own type. The core only stores it and hands it back, and a type
parameter for it would spread to every class here."""

StatePart: TypeAlias = Any
"""A state or a part of one: a number or a tuple, as its chain prefers. Either way `+` joins two."""

NEGLIGIBLE = 1e-20
"""A chance below this is dropped and counted. The limits on work keep the sum under 1e-12."""

UNDERFLOW = ulp(0)
"""Counted as dropped for a chance too small for a float, so that it still leaves a doubt."""

MARGIN = 1e-9
"""One choice counts as better than another only by more than this, so rounding breaks no tie."""

STOPPED = "stopped"
"""The word for the end of a battle that is cut short by a limit on rounds."""


class End(NamedTuple):
    """The end of a battle: what each side has left, and the game's word for how it ended."""

    attacker: GameArmy
    defender: GameArmy
    how: str = ""


Payoff: TypeAlias = Callable[[End], float]
"""A score for each end, such as 1 if the attacker takes the territory and 0 if not."""

StateRank: TypeAlias = tuple[object, ...]
"""A sort key for states, which falls with every move to another state."""

WeightedParts: TypeAlias = Sequence[tuple[StatePart, float]]
"""Parts of a state, each with its weight."""


class Moves(NamedTuple):
    """Where one phase of dice can lead from one state.

    Each next state is a first part plus a second part, and their weights multiply. In a firefight
    the parts are what is left of the attacker and of the defender, so two lists of 10 stand for
    100 moves.
    """

    first_parts: WeightedParts
    second_parts: WeightedParts
    stay_weight: float
    """The weight of the move that changes nothing. That move is in the lists too."""
    total_weight: float

    def next_states(self) -> list[tuple[StatePart, float]]:
        """List every next state with its weight."""
        second_parts = self.second_parts
        weighted_states = []
        for first, first_weight in self.first_parts:
            for second, second_weight in second_parts:
                weighted_states.append((first + second, first_weight * second_weight))
        return weighted_states


class Chain(Protocol[S]):
    """A battle as the scalar sweeps see it."""

    phases: int

    def rank(self, state: S) -> StateRank:
        """Return a sort key that falls with every move to another state."""

    def moves(self, state: S, phase: int) -> Moves:
        """Return where one phase of dice can lead."""

    def settle(self, state: S) -> S | End:
        """Return what happens without dice before a round: `state` itself if it is fought."""

    def as_end(self, state: S) -> End:
        """Return the state in the game's own terms, as if the battle ended there."""


class Visit(Generic[S]):
    """What a sweep learns about one state: whether a round begins there, and where dice lead."""

    __slots__ = "fights", "moves_by_phase", "settled", "state"

    def __init__(self, chain: Chain[S], state: S) -> None:
        self.state = state
        self.settled = chain.settle(state)
        """What the rules that need no dice make of it: the same state, another, or an end."""
        self.fights = self.settled == state
        """Whether a new round begins in this state."""
        self.moves_by_phase: dict[int, Moves] = {}
        """Earliest phase first. It is empty until `find_moves`, which a sweep skips where it needs
        no dice."""

    def find_moves(self, chain: Chain[S]) -> None:
        """Fill in the moves of each phase in which this state can throw dice."""
        # A state in which no round begins never throws phase 0. But an earlier phase's losses may
        # lead to it in mid-round, and the later phases of that round are still thrown.
        first_phase = 0 if self.fights else 1
        for phase in range(first_phase, chain.phases):
            self.moves_by_phase[phase] = chain.moves(self.state, phase)


class Solution(NamedTuple):
    """The chance of every end, the expected number of rounds, and the chance left out."""

    ends: Mapping[End, float]
    rounds: float
    dropped: float


def ratio(numerator: int, denominator: int, exact: bool) -> float:
    """Divide two integers, giving a `Fraction` in an exact solve and a float in any other."""
    if not exact:
        return numerator / denominator
    from fractions import Fraction  # It is slow to import, and most solves never need it.

    return cast(float, Fraction(numerator, denominator))
