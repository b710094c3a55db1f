"""A firefight whose sides' losses are not independent, solved a whole round at a time.

If a unit dies when it scores a hit, one roll decides both sides' losses, so they cannot be
worked out apart as in `arena.py`. Here the game plays each round itself (`Playable.round`), and
states are numbered as they turn up.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache
from itertools import compress, product
from math import lcm
from typing import cast

from battlecalc.core import limits
from battlecalc.core.chain import End, Moves, Solution, ratio
from battlecalc.core.firefight.choices import Retreating, choose_retreats
from battlecalc.core.firefight.protocol import Armies, Firefight, Playable
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.method import Method
from battlecalc.core.solved import Choices, Solved, sweep_chain
from battlecalc.errors import LimitError


class RoundChain:
    """A state is the number of a pair of armies and a clock, which is as in `FirefightChain`."""

    phases = 1

    def __init__(self, battle: Playable, roller: Chances, gives_up_early: bool = False) -> None:
        self.battle, self.roller = battle, roller
        self.gives_up_early = gives_up_early
        self.states: list[tuple[Armies, int]] = []
        self.retreats: set[Armies] = set()
        self._numbers: dict[tuple[Armies, int], int] = {}
        self._pairs: set[Armies] = set()
        self._played = 0
        self._outcomes_before = roller.outcomes
        self._round, self._rank = cache(self._play), cache(battle.rank)

    def _play(self, armies: Armies) -> Mapping[Armies, float]:
        """What one round can leave. The sweep needs every change to lower the rank."""
        self._check_forecast()
        self._played += 1
        left = self.battle.round(armies, ratio(1, 1, self.roller.exact), self.roller)
        ranks = [self._rank(each) for each in left if each != armies]
        if not ranks or max(ranks) >= self._rank(armies):
            raise LimitError("Units in this battle heal, so it can only be sampled.")
        return left

    def _check_forecast(self) -> None:
        """Give up early if the pairs met so far would be too many, at the rate of those played."""
        if self.gives_up_early and self._played:
            outcomes_each = (self.roller.outcomes - self._outcomes_before) / self._played
            if outcomes_each * len(self._pairs) > limits.FORECAST_MARGIN * self.roller.most:
                raise limits.too_large()

    def number(self, armies: Armies, clock: int = 0) -> int:
        """The state's number, which it is given if it has none yet."""
        number = self._numbers.setdefault((armies, clock), len(self.states))
        if number == len(self.states):
            self.states.append((armies, clock))
            self._pairs.add(armies)
        return number

    def rank(self, state: int) -> tuple[int, int]:
        armies, clock = self.states[state]
        return clock, self._rank(armies)

    def moves(self, state: int, phase: int) -> Moves:
        armies, clock = self.states[state]
        moves = {self.number(to, max(0, clock - 1)): p for to, p in self._round(armies).items()}
        if self.roller.exact:
            # Exact weights are whole numbers, so the fractions go over a common denominator.
            whole = lcm(*[chance.as_integer_ratio()[1] for chance in moves.values()])
            moves = {to: int(chance * whole) for to, chance in moves.items()}
        # `Moves` has two parts that add up to a state. Here the first adds nothing.
        return [(0, 1)], list(moves.items()), moves.get(state, 0), sum(moves.values())

    def settle(self, state: int) -> int | End:
        armies, clock = self.states[state]
        if clock == 1 or armies in self.retreats:
            return self.retreat(state)
        after = self.battle.settle(*armies)
        return after if isinstance(after, End) else self.number(after, clock)

    def retreat(self, state: int) -> int | End:
        armies, clock = self.states[state]
        after = self.battle.retreat(*armies) or armies
        return after if isinstance(after, End) else self.number(after, 0 if clock == 1 else clock)

    def position(self, state: int) -> End:
        return End(*self.states[state][0])


def solve(
    battle: Playable,
    start: Mapping[Armies, float],
    method: Method,
    retreating: Retreating | None,
    roller: Chances,
) -> Solved:
    """Every end of the battle. `roller` counts the work, even if the solve is given up."""
    chain = RoundChain(battle, roller, gives_up_early=method.thrifty)
    clock = 0 if method.rounds is None else method.rounds + 1
    first = {chain.number(armies, clock): chance for armies, chance in start.items()}
    states = max(map(battle.rank, start)) ** 2 / 16 + 1  # A guess, for the progress bar alone.
    if retreating is None:
        solved = sweep_chain(chain, first, states, method)
        return solved._replace(work=roller.outcomes * limits.SECONDS_AN_OUTCOME)
    offered, chain.retreats = _choose(retreating.to_the_end or battle, start, retreating)
    solved = sweep_chain(chain, first, states, method._replace(trace=True))
    fought = {chain.states[state][0] for state in solved.trace.fought} if solved.trace else set()

    def fighting_on() -> Solution:
        to_the_end = copy(chain)  # The trace still reads the first chain's retreats.
        to_the_end.retreats = set()
        return sweep_chain(to_the_end, first, states, method._replace(trace=False)).solution

    pairs = sorted(offered | fought)
    attackers = list(dict.fromkeys([attacker for attacker, _ in pairs]))
    defenders = list(dict.fromkeys([defender for _, defender in pairs]))
    limits.check_backward(len(attackers) * len(defenders), None)

    def flags(some: set[Armies]) -> bytes:
        return bytes([pair in some for pair in product(attackers, defenders)])

    choices = Choices(
        attackers, defenders, flags(offered), flags(chain.retreats), flags(fought), fighting_on
    )
    trace = solved.trace if method.trace else None
    return Solved(solved.solution, trace, choices, 3 * roller.outcomes * limits.SECONDS_AN_OUTCOME)


def _choose(
    battle: Firefight, start: Iterable[Armies], rule: Retreating
) -> tuple[set[Armies], set[Armies]]:
    """Where the attacker may choose, and where it retreats."""
    chain = RoundChain(cast(Playable, battle), Chances(exact=False))
    for armies in start:
        chain.number(armies)
    for state, _ in enumerate(chain.states):
        # Numbering a state's moves adds them to the list, so this meets every one.
        chain.retreat(state)
        if chain.settle(state) == state:
            chain.moves(state, 0)
    offered, retreats = choose_retreats(chain, len(chain.states), chain.retreat, rule)
    pairs = [armies for armies, _ in chain.states]
    return set(compress(pairs, offered)), set(compress(pairs, retreats))
