"""A firefight whose sides' losses are not independent, solved a whole round at a time.

If a unit dies when it scores a hit, one roll decides both sides' losses, so they cannot be
worked out apart as in `arena_chain.py`. Here the game plays each round itself (`Playable.round`),
with a roller that weighs every outcome and counts them.

A *state* is both armies and a clock, and states are numbered as they turn up. The *clock* enforces
a limit on rounds. It falls by one each round until it reads `MUST_RETREAT`, and whoever cannot
retreat then fights on at `NO_LIMIT`.

A sweep takes the states in falling order of *rank*, a number that the game gives to two armies.
To *settle* a state is to apply the rules that need no dice. A *thrifty* solve gives up once
sampling would be quicker.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from copy import copy
from functools import cache
from itertools import compress, product
from typing import NamedTuple, cast

from battlecalc.core import limits
from battlecalc.core.chain import End, Moves, Solution, ratio
from battlecalc.core.firefight.arena_chain import MUST_RETREAT, NO_LIMIT, starting_clock
from battlecalc.core.firefight.choices import Retreating, choose_retreats
from battlecalc.core.firefight.protocol import Armies, Playable
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.method import Method
from battlecalc.core.scalar import common_denominator
from battlecalc.core.solved import Choices, Solved, sweep_chain
from battlecalc.errors import LimitError

WORK_WITH_CHOICES = 3
"""For estimates: choosing retreats makes a solve so many times the work of its forward sweep."""

_NOTHING_TO_ADD = ((0, 1),)
"""`Moves` makes each state by adding a first part to a second, and multiplies their weights. Here
the second part is the whole state, so the only first part is 0, with a weight of 1."""


class RoundChain:
    """Fills the `Chain` protocol for a battle that plays its own rounds."""

    phases = 1

    def __init__(self, battle: Playable, roller: Chances, gives_up_early: bool = False) -> None:
        self.battle = battle
        self.roller = roller
        self.retreats: set[Armies] = set()
        """The armies with which the attacker chooses to retreat, if the caller sets any."""
        self.states: list[tuple[Armies, int]] = []
        """The armies and the clock of each state, by its number."""
        self._numbers: dict[tuple[Armies, int], int] = {}
        # Neither of these depends on the clock, so each is worked out once for two armies.
        self._after_round = cache(self._play_round)
        self._rank_of_armies = cache(battle.rank)

        # The rest is for `_check_forecast`.
        self._gives_up_early = gives_up_early
        self._armies_seen: set[Armies] = set()
        self._rounds_played = 0
        self._outcomes_at_start = roller.outcomes

    def _play_round(self, armies: Armies) -> Mapping[Armies, float]:
        """Return each pair of armies that one round can leave, with its chance."""
        self._check_forecast()
        self._rounds_played += 1
        certainty = ratio(1, 1, self.roller.exact)
        chances = self.battle.round(armies, certainty, self.roller)
        # A sweep visits each state once, so every change must lead on to a lower rank.
        rank = self._rank_of_armies(armies)
        changed = [after for after in chances if after != armies]
        never_changes = not changed  # Such a round would be fought for ever.
        if never_changes or any(self._rank_of_armies(after) >= rank for after in changed):
            raise LimitError("Units in this battle heal, so it can only be sampled.")
        return chances

    def _check_forecast(self) -> None:
        """Raise `LimitError` early if the solve looks set to go far over the roller's limit.

        The forecast is one round, at the average cost so far, for each pair of armies yet seen.
        """
        if not self._gives_up_early:
            return
        if self._rounds_played == 0:
            return  # There is no average yet.
        outcomes_so_far = self.roller.outcomes - self._outcomes_at_start
        outcomes_a_round = outcomes_so_far / self._rounds_played
        forecast = outcomes_a_round * len(self._armies_seen)
        if forecast > limits.FORECAST_MARGIN * self.roller.most_outcomes:
            raise limits.too_large()

    def number(self, armies: Armies, clock: int = NO_LIMIT) -> int:
        """Return the state's number. A new state gets the next one."""
        next_number = len(self.states)
        number = self._numbers.setdefault((armies, clock), next_number)
        if number == next_number:
            self.states.append((armies, clock))
            self._armies_seen.add(armies)
        return number

    def armies(self, state: int) -> Armies:
        """Return the state's two armies, without its clock."""
        armies, _ = self.states[state]
        return armies

    def rank(self, state: int) -> tuple[int, int]:
        """Return a sort key that falls with every move: the clock, and then the armies' rank."""
        armies, clock = self.states[state]
        return clock, self._rank_of_armies(armies)

    def moves(self, state: int, phase: int) -> Moves:
        """Return the states that one round can lead to, with their weights."""
        armies, clock = self.states[state]
        next_clock = NO_LIMIT if clock == NO_LIMIT else clock - 1
        weights: dict[int, float] = {}
        for armies_left, chance in self._after_round(armies).items():
            weights[self.number(armies_left, next_clock)] = chance
        if self.roller.exact:
            # Exact weights are whole numbers, so the fractions go over a common denominator.
            denominator = common_denominator(weights)
            weights = {after: int(chance * denominator) for after, chance in weights.items()}
        return Moves(
            first_parts=_NOTHING_TO_ADD,
            second_parts=list(weights.items()),
            stay_weight=weights.get(state, 0),  # The weight of a round that changes nothing.
            total_weight=sum(weights.values()),
        )

    def settle(self, state: int) -> int | End:
        """Return the state that fights the next round, or the end of the battle."""
        armies, clock = self.states[state]
        if clock == MUST_RETREAT or armies in self.retreats:
            return self.retreat(state)
        settled = self.battle.settle(*armies)
        return settled if isinstance(settled, End) else self.number(settled, clock)

    def retreat(self, state: int) -> int | End:
        """Return the end that follows a retreat, or the state of those who cannot leave."""
        armies, clock = self.states[state]
        after_retreat = self.battle.retreat(*armies)
        if isinstance(after_retreat, End):
            return after_retreat
        if after_retreat is None:  # Nobody can leave.
            after_retreat = armies
        if clock == MUST_RETREAT:
            clock = NO_LIMIT  # Those who are left fight to the end.
        return self.number(after_retreat, clock)

    def as_end(self, state: int) -> End:
        """Return the state's two armies, as if the battle ended there."""
        return End(*self.armies(state))


class _RoundSweep(NamedTuple):
    """A forward sweep that is ready to run, and that may be run again with other retreats."""

    chain: RoundChain
    start: Mapping[int, float]
    expected_states: float

    def run(self, method: Method) -> Solved:
        """Solve the battle, with whatever retreats the chain has been given."""
        return sweep_chain(self.chain, self.start, self.expected_states, method)

    def fight_on(self, method: Method) -> Solution:
        """Solve the battle again, with none of the retreats that the attacker chose."""
        chain = copy(self.chain)  # The first solve's trace still reads the first chain's retreats.
        chain.retreats = set()
        untraced = method._replace(trace=False)
        return sweep_chain(chain, self.start, self.expected_states, untraced).solution


def solve(
    battle: Playable,
    start: Mapping[Armies, float],
    method: Method,
    retreating: Retreating | None,
    roller: Chances,
) -> Solved:
    """Find the chance of every end. `roller` counts the work, even if the solve is given up."""
    chain = RoundChain(battle, roller, gives_up_early=method.thrifty)
    clock = starting_clock(method.rounds)
    start_by_state = {chain.number(armies, clock): chance for armies, chance in start.items()}
    sweep = _RoundSweep(chain, start_by_state, _guess_states(battle, start))
    if retreating is not None:
        return _solve_with_choices(sweep, start, method, retreating)
    solved = sweep.run(method)
    return solved._replace(work=roller.outcomes * limits.SECONDS_AN_OUTCOME)


def _guess_states(battle: Playable, starts: Iterable[Armies]) -> float:
    """Guess the number of states, which only scales the progress bar."""
    # A rank grows with both sides' units. A quarter of it is a rough count of one side's armies.
    armies_a_side = max(map(battle.rank, starts)) / 4
    return armies_a_side * armies_a_side + 1


def _solve_with_choices(
    sweep: _RoundSweep, starts: Iterable[Armies], method: Method, retreating: Retreating
) -> Solved:
    """Sweep backward to find where the attacker retreats, and then forward with those retreats."""
    chain = sweep.chain
    offered, retreats = _find_retreats(chain.battle, starts, retreating)
    chain.retreats = retreats  # The forward sweep reads them from the chain.
    # Only a trace tells where rounds are fought, so one is made even if none was asked for.
    solved = sweep.run(method._replace(trace=True))
    assert solved.trace
    fought = {chain.armies(state) for state in solved.trace.rounds_by_state}
    return Solved(
        solved.solution,
        trace=solved.trace if method.trace else None,
        choices=_tabulate_choices(sweep, method, offered, fought),
        work=WORK_WITH_CHOICES * chain.roller.outcomes * limits.SECONDS_AN_OUTCOME,
    )


def _tabulate_choices(
    sweep: _RoundSweep, method: Method, offered: set[Armies], fought: set[Armies]
) -> Choices:
    """Turn sets of armies into `Choices`, which has a flag for each attacker with each defender.

    `offered` is where the attacker may retreat, and `fought` is where a round may be fought.
    """
    pairs = sorted(offered | fought)
    # These list each side's distinct armies, in order.
    attackers = list(dict.fromkeys([attacker for attacker, _ in pairs]))
    defenders = list(dict.fromkeys([defender for _, defender in pairs]))
    # The flags take a byte for every pair, so they have a backward sweep's limit on pairs.
    limits.check_backward(len(attackers) * len(defenders), rounds=None)

    def as_flags(flagged: set[Armies]) -> bytes:
        return bytes([pair in flagged for pair in product(attackers, defenders)])

    return Choices(
        attackers,
        defenders,
        offered=as_flags(offered),
        retreats=as_flags(sweep.chain.retreats),
        fought=as_flags(fought),
        fighting_on=lambda: sweep.fight_on(method),
    )


def _find_retreats(
    battle: Playable, starts: Iterable[Armies], retreating: Retreating
) -> tuple[set[Armies], set[Armies]]:
    """Return the armies with which the attacker may retreat, and those with which it does."""
    if retreating.judged_by is not None:
        # The rule values fighting on in a variant of the battle, which can play rounds as well.
        battle = cast(Playable, retreating.judged_by)
    # Retreats are always chosen in floats, on a chain of their own that has no limit on rounds.
    chain = RoundChain(battle, Chances(exact=False))
    _number_reachable_states(chain, starts)
    offered, retreats = choose_retreats(chain, len(chain.states), chain.retreat, retreating)
    # Both of those have a flag for each state.
    armies_by_state = [armies for armies, _ in chain.states]
    return set(compress(armies_by_state, offered)), set(compress(armies_by_state, retreats))


def _number_reachable_states(chain: RoundChain, starts: Iterable[Armies]) -> None:
    """Have the chain number every state that the starts can lead to, by fighting or by retreat."""
    for armies in starts:
        chain.number(armies)
    # Asking where a state leads adds those states to `chain.states`, so the loop reaches them too.
    state = 0
    while state < len(chain.states):
        chain.retreat(state)
        fights_a_round = chain.settle(state) == state
        if fights_a_round:
            chain.moves(state, phase=0)
        state += 1
