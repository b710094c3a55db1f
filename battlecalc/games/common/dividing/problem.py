"""What there is to divide, where it can go, and what a division is worth.

A division is a list of assignments, each as often as it is run. Its total is the sum of its
attacks' merits, less its assignments' penalties. A defence is divided in the same way: its
"attacks" are the places to hold.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import exp, inf, log1p
from typing import NamedTuple, Protocol

from battlecalc.core import progress
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import SWING, WIN, Mix, Score
from battlecalc.games.common.target import Target

SURE, HOPELESS = 27.0, -40.0
"""The log-odds beyond which a solve can tell no difference."""

MONEY = 1e3
"""The penalty for each unit of money spent on a target: more than other attacks could gain."""

SHORT = -1e5 * MONEY
"""The merit of an attack that misses its target: worse than any cost of reaching it."""

NEARNESS = 0.01
"""What each unit of log-odds adds to a miss. One wide miss is better than two near ones."""

NO_ATTACK = 1e3 * SHORT
"""The merit of an attack that cannot be made: worse than missing every target."""

CHANCE_WORTH_HAVING, MONEY_WORTH_HAVING = 1e-4, 1e-2
"""A unit stays at home unless it adds this share to the chance, or this much to a sum of money."""

CHEAPER_UNIT = 1e-5
"""What a unit of cost weighs beside a whole unit: enough only to settle a tie."""

BEYOND_TARGET = 1e-6
"""The weight of the chance of an attack that has reached its target: enough to settle a tie."""


class AttackEvaluator(Protocol):
    """What a division needs of a game's evaluator, which scores each army once."""

    @property
    def scores(self) -> Mapping[Mix, Score]: ...

    @property
    def spent(self) -> float: ...

    @property
    def can_prove(self) -> bool: ...

    def score(self, mix: Mix, /) -> Score: ...


class Attack(NamedTuple):
    """One of the battles among which the units are divided."""

    evaluator: AttackEvaluator
    strengths: Sequence[float]
    """By kind: its pips and twice its hit points. These only tell the search where to begin."""
    settled_strength: float
    """The strength of the units that are there whatever is decided."""
    enemy_strength: float
    vital: Sequence[int] | None = None
    """The kinds of which it needs at least one. None if it needs none."""
    openers: Sequence[int] = ()
    """If there are any, it is fought only when it is given one of these kinds."""
    target: Target | None = None
    """If there is one, the attack gets the cheapest force that has this chance."""
    hurry: Callable[[], None] | None = None
    """A search calls this first, since it can do with scores that a proof could not."""


class Assignment(NamedTuple):
    """One way to use a unit, or a few that go together."""

    uses: Mapping[int, int]
    """How much it takes of each stock, by its place. A stock may be units, money or room."""
    brings: tuple[tuple[int, int], ...]
    """An attack and a kind for each unit that fights. It is made for the first of these attacks."""
    cost: int
    units: int = 1
    """How many units it moves, whether they fight or not."""
    risk: float = 0
    """The money that it is expected to lose outside its battles."""
    tied: bool = False
    """Whether it has a part in what is legal."""
    tie_break: float = 0
    """Up to 1. Between assignments that gain as much, the least tie_break is chosen."""

    @property
    def attack(self) -> int:
        return self.brings[0][0]


class Aim(NamedTuple):
    """What a player asks of a whole turn."""

    goal: str = WIN
    target: Target | None = None
    """The target of every attack that has none of its own."""
    attacking: bool = True
    """False for a defence, whose chance is that of withstanding."""

    @property
    def is_money(self) -> bool:
        """Whether the attacks' figures are added, as swings are. Chances are multiplied."""
        return self.goal != WIN


class Problem:
    """The attacks, the stocks of units or money, and the assignments that draw on those stocks.

    Elsewhere an attack, a stock or an assignment is known by its place in its list.
    """

    def __init__(
        self,
        attacks: Sequence[Attack],
        stocks: Sequence[int],
        assignments: Sequence[Assignment],
        aim: Aim,
        is_legal: Callable[[Sequence[int]], bool] = lambda _: True,
        is_legal_part: Callable[[Sequence[int]], bool] | None = None,
    ) -> None:
        """`is_legal` is shown only the tied assignments, sorted, and is asked once about each set.

        `is_legal_part` judges part of a division, if the rest could make that part legal.
        """
        self.attacks = attacks
        self.stocks = stocks
        self.assignments = assignments
        self.aim = aim
        self.targets = [attack.target or aim.target for attack in attacks]
        self.penalties = [self._penalty(assignment) for assignment in assignments]
        self.possible = [number for number, each in enumerate(assignments) if self._fits(each)]
        """The assignments that the stocks are large enough for."""
        self.budget = inf
        """The work by which the progress bar is full."""
        self._spent_before = 0.0
        self._is_legal = is_legal
        self._is_legal_part = is_legal_part
        self._verdicts: dict[tuple[int, ...], bool] = {(): True}
        self._tied = {number for number, each in enumerate(assignments) if each.tied}

    @property
    def spent(self) -> float:
        return sum([attack.evaluator.spent for attack in self.attacks])

    def allow(self, work: float) -> None:
        """Set how much more work may be done. The evaluators may have done some before."""
        self._spent_before = self.spent
        self.budget = self._spent_before + work

    def is_legal(self, chosen: Iterable[int]) -> bool:
        tied = tuple(sorted(filter(self._tied.__contains__, chosen)))
        if tied not in self._verdicts:
            self._verdicts[tied] = self._is_legal(tied)
        return self._verdicts[tied]

    def could_be_legal(self, part: Sequence[int]) -> bool:
        """Whether this part of a division is legal, or the rest could make it so."""
        if not self._tied or self.is_legal(part):
            return True
        return self._is_legal_part is not None and self._is_legal_part(part)

    def mixes(self, chosen: Iterable[int]) -> list[Mix]:
        """Each attack's army, if these assignments are run."""
        counts = [[0] * len(attack.strengths) for attack in self.attacks]
        for number in chosen:
            for attack, kind in self.assignments[number].brings:
                counts[attack][kind] += 1
        return list(map(tuple, counts))

    def total(self, chosen: Sequence[int]) -> float:
        merits = [self.merit(attack, mix) for attack, mix in enumerate(self.mixes(chosen))]
        return sum(merits) - sum([self.penalties[number] for number in chosen])

    def is_fought(self, attack: int, mix: Mix) -> bool:
        openers = self.attacks[attack].openers
        return not openers or any(mix[kind] for kind in openers)

    def merit_without_battle(self, attack: int, mix: Mix) -> float | None:
        """The attack's merit if it is not fought, or cannot be. Otherwise None."""
        if not self.is_fought(attack, mix):
            return 0
        vital = self.attacks[attack].vital
        if vital is not None and not any(mix[kind] for kind in vital):
            return NO_ATTACK
        return None

    def merit(self, attack: int, mix: Mix) -> float:
        """What the attack adds to a division's total, given this army."""
        known = self.merit_without_battle(attack, mix)
        if known is not None:
            return known
        score = self._score(attack, mix)
        target = self.targets[attack]
        if self.aim.is_money and not target:
            return score.towards(self.aim.goal, self.aim.attacking)
        odds = _bounded_odds(score.success if self.aim.attacking else score.withstood)
        if not target:
            return log_chance(odds)
        shortfall = _bounded_odds(target.number(exact=False)) - odds
        if shortfall > 1e-12:  # A tie may be rounded either way.
            return SHORT * (1 + NEARNESS * shortfall)
        return BEYOND_TARGET * log_chance(odds)

    def greatest_merit(self, attack: int) -> float:
        """No army gives the attack more merit than this."""
        return inf if self.aim.is_money and not self.targets[attack] else 0

    def _score(self, attack: int, mix: Mix) -> Score:
        evaluator = self.attacks[attack].evaluator
        if mix not in evaluator.scores:
            done = (self.spent - self._spent_before) / (self.budget - self._spent_before)
            progress.report(min(1, done))
            with progress.unwatched():
                evaluator.score(mix)
        return evaluator.scores[mix]

    def _fits(self, assignment: Assignment) -> bool:
        return all(amount <= self.stocks[stock] for stock, amount in assignment.uses.items())

    def _penalty(self, assignment: Assignment) -> float:
        """What the assignment must gain to be worth running."""
        is_for_target = self.targets[assignment.attack] is not None
        price = float(assignment.cost if is_for_target else 0)
        # What only settles close calls: the fewer units the better, and the cheaper.
        effort = assignment.units + assignment.tie_break + CHEAPER_UNIT * assignment.cost
        if self.aim.goal in (WIN, SWING):
            effort += assignment.risk  # These goals count nothing that is lost after the battle.
        else:
            price += assignment.risk
        if is_for_target:
            price *= MONEY
        worth_having = MONEY_WORTH_HAVING if self.aim.is_money else CHANCE_WORTH_HAVING
        return price + worth_having * effort


def _bounded_odds(chance: float) -> float:
    return min(max(log_odds(chance), HOPELESS), SURE)


def log_chance(odds: float) -> float:
    """The logarithm of the chance that has these log-odds."""
    return odds - log1p(exp(odds)) if odds < 0 else -log1p(exp(-odds))
