"""What there is to divide, where it can go, and what a division is worth.

A *stock* is a supply of something limited: alike units, money, or room in a factory. An
*assignment* is one way to use stocks, such as sending one tank to the second attack. A *division*
is a list of assignments, in which one is repeated for each time that it is run. Attacks, stocks and
assignments are known by their indices, and an assignment's index is called its *number*.

A *mix* is one attack's army, as a count for each *kind* of unit that could join it. An attack's
*merit* says how well it does with a mix, and an assignment's *penalty* is what running it costs. A
division's *total* is its merits less its penalties, and the best division has the highest.

An attack may have a *target*, a chance that it must reach as cheaply as it can. *Work* is solving
time in estimated seconds. A defence is divided in the same way: its "attacks" are places to hold.

The *goal* is WIN, the chance of winning every attack, or else a sum of money: SWING is the cost of
the enemy's losses less one's own, and GAIN adds what the place itself is worth.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import exp, inf, log1p
from typing import NamedTuple, Protocol

from battlecalc.core import progress
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Goal, Mix, Score
from battlecalc.games.common.target import Target

SURE, HOPELESS = 27.0, -40.0
"""The log-odds beyond which a solve can tell no difference."""

TIE_IN_LOG_ODDS = 1e-12
"""A chance that is this near its target has reached it, since a tie may be rounded either way."""

# A total is one number, so these are far enough apart that each outweighs all that come before it.

TARGET_COST_WEIGHT = 1e3
"""The penalty for each unit of money spent on a target: more than other attacks could gain."""

MISSED_TARGET = -1e5 * TARGET_COST_WEIGHT
"""The merit of an attack that misses its target: worse than any cost of reaching it."""

NO_ATTACK = 1e3 * MISSED_TARGET
"""The merit of an attack that cannot be made: worse than missing every target."""

# These only settle close calls.

SHORTFALL_WEIGHT = 0.01
"""What each unit of log-odds adds to a miss. One wide miss is better than two near ones."""

CHANCE_WORTH_HAVING, MONEY_WORTH_HAVING = 1e-4, 1e-2
"""A unit stays at home unless it adds this share to the chance, or this much to a sum of money."""

CHEAPER_UNIT_WEIGHT = 1e-5
"""What a unit of cost weighs beside a whole unit: enough only to settle a tie."""

BEYOND_TARGET_WEIGHT = 1e-6
"""The weight of the chance of an attack that has reached its target: enough to settle a tie."""


class AttackEvaluator(Protocol):
    """What a division needs of a game's evaluator, which scores one attack's armies."""

    @property
    def scores(self) -> Mapping[Mix, Score]:
        """The score of every army solved so far."""

    @property
    def spent(self) -> float:
        """The work that it has done so far."""

    @property
    def can_prove(self) -> bool:
        """Whether its scores are good enough for a division to be called proven."""

    def score(self, mix: Mix, /) -> Score:
        """Solve the attack with this army, and keep the score in `scores`."""


class Attack(NamedTuple):
    """One of the battles among which the units are divided."""

    evaluator: AttackEvaluator
    strengths: Sequence[float]
    """A rough strength for one unit of each kind. These only tell the search where to begin."""
    settled_strength: float
    """The strength of the units that are there whatever is decided."""
    enemy_strength: float
    needed_kinds: Sequence[int] | None = None
    """The kinds of which it needs at least one, such as land units. None if it needs none."""
    opening_kinds: Sequence[int] = ()
    """If there are any, it is fought only when it is given one of these kinds.

    For example, a sea battle may be needed only if some troops are to land from that zone.
    """
    target: Target | None = None
    """If there is one, the attack gets the cheapest force that has this chance."""
    hurry: Callable[[], None] | None = None
    """This makes the evaluator quicker and rougher. A search calls it, but a proof may not."""


class Assignment(NamedTuple):
    """One way to use a unit, or a few that go together."""

    uses: Mapping[int, int]
    """How much it takes of each stock."""
    brings: tuple[tuple[int, int], ...]
    """An (attack, kind) for each unit that fights. A landing may join two attacks."""
    cost: int
    units: int = 1
    """How many units it moves, whether they fight or not."""
    risk: float = 0
    """The money that it is expected to lose outside its battles."""
    affects_legality: bool = False
    """Whether it can make a division legal or illegal, as a fighter that needs a carrier can."""
    tie_break: float = 0
    """Up to 1. Between assignments that gain as much, the least tie_break is chosen."""

    @property
    def attack(self) -> int:
        """The attack that it is made for, which is the first that it brings a unit to."""
        attack, _kind = self.brings[0]
        return attack

    @property
    def attacks_joined(self) -> set[int]:
        return {attack for attack, _kind in self.brings}


class TurnAim(NamedTuple):
    """What a player asks of a whole turn."""

    goal: Goal = Goal.WIN
    target: Target | None = None
    """The target of every attack that has none of its own."""
    attacking: bool = True
    """False for a defence, whose chance is that of withstanding."""

    @property
    def is_money(self) -> bool:
        """Whether the goal is a sum of money, such as a swing, and not the chance of winning."""
        return self.goal != Goal.WIN


class Problem:
    """The attacks, the stocks, and the assignments that draw on those stocks."""

    def __init__(
        self,
        attacks: Sequence[Attack],
        stocks: Sequence[int],
        assignments: Sequence[Assignment],
        aim: TurnAim,
        is_legal: Callable[[Sequence[int]], bool] = lambda _: True,
        is_legal_part: Callable[[Sequence[int]], bool] | None = None,
    ) -> None:
        """`stocks` has the size of each stock. Two callbacks give any other rules of the game.

        `is_legal` judges a division, from a sorted list of its assignments that affect legality.
        `is_legal_part` is given some assignments that are illegal by themselves, and says whether
        adding others could make them legal.
        """
        self.attacks = attacks
        self.stocks = stocks
        self.assignments = assignments
        self.aim = aim
        self.targets = [attack.target or aim.target for attack in attacks]
        """Each attack's target, or None."""
        self.penalties = [self._penalty(assignment) for assignment in assignments]
        self.affordable = [
            number for number, assignment in enumerate(assignments) if self._can_afford(assignment)
        ]
        """The assignments that the stocks are large enough to run at least once."""

        self._is_legal = is_legal
        self._is_legal_part = is_legal_part
        self._affecting_legality = {
            number for number, assignment in enumerate(assignments) if assignment.affects_legality
        }
        self._known_legality: dict[tuple[int, ...], bool] = {(): True}  # To send nothing is legal.

        # The budget runs between these two values of `spent`. `set_budget` sets them.
        self._budget_start = 0.0
        self._budget_end = inf

    @property
    def spent(self) -> float:
        """The work that all the attacks' evaluators have done."""
        return sum([attack.evaluator.spent for attack in self.attacks])

    def set_budget(self, work: float) -> None:
        """Allow this much work from now on. The progress bar is full when it has been done."""
        self._budget_start = self.spent
        self._budget_end = self._budget_start + work

    def work_left(self) -> float:
        return self._budget_end - self.spent

    def is_legal(self, division: Iterable[int]) -> bool:
        """Whether the game allows the division. Its answers are remembered."""
        # `filter` is quicker than a comprehension, and a search asks this at most of its steps.
        relevant = tuple(sorted(filter(self._affecting_legality.__contains__, division)))
        if relevant not in self._known_legality:
            self._known_legality[relevant] = self._is_legal(relevant)
        return self._known_legality[relevant]

    def could_be_legal(self, part: Sequence[int]) -> bool:
        """Whether this part of a division is legal, or the rest could make it so."""
        if not self._affecting_legality:
            return True  # No division of this problem is illegal.
        if self.is_legal(part):
            return True
        return self._is_legal_part is not None and self._is_legal_part(part)

    def mixes(self, division: Iterable[int]) -> list[Mix]:
        """The army that this division gives each attack."""
        armies = [[0] * len(attack.strengths) for attack in self.attacks]  # A count for each kind.
        for number in division:
            for attack, kind in self.assignments[number].brings:
                armies[attack][kind] += 1
        return [tuple(army) for army in armies]

    def total(self, division: Sequence[int]) -> float:
        """What the division is worth: its attacks' merits, less its assignments' penalties."""
        merits = [self.merit(attack, mix) for attack, mix in enumerate(self.mixes(division))]
        penalties = [self.penalties[number] for number in division]
        return sum(merits) - sum(penalties)

    def is_fought(self, attack: int, mix: Mix) -> bool:
        """Whether the battle takes place. An optional one needs a unit that opens it."""
        opening_kinds = self.attacks[attack].opening_kinds
        if not opening_kinds:
            return True  # The battle is not optional.
        return any(mix[kind] for kind in opening_kinds)

    def merit_without_battle(self, attack: int, mix: Mix) -> float | None:
        """The attack's merit if there is no battle to solve, and otherwise None."""
        if not self.is_fought(attack, mix):
            return 0  # Nothing is gained or lost.
        needed_kinds = self.attacks[attack].needed_kinds
        if needed_kinds is not None and not any(mix[kind] for kind in needed_kinds):
            return NO_ATTACK  # For example, aircraft alone cannot take a territory.
        return None

    def merit(self, attack: int, mix: Mix) -> float:
        """What the attack adds to a division's total, given this army."""
        merit = self.merit_without_battle(attack, mix)
        if merit is not None:
            return merit
        score = self._score(attack, mix)
        chance = score.success if self.aim.attacking else score.withstood  # The player's own.
        if target := self.targets[attack]:
            return _merit_against_target(chance, target)
        if self.aim.is_money:
            return score.towards(self.aim.goal, self.aim.attacking)  # The player's expected money.
        # Merits are added, and adding logarithms multiplies the chances of winning each attack.
        # Going by way of bounded log-odds keeps the logarithm finite for a chance of 0.
        return log_chance(_bounded_log_odds(chance))

    def greatest_merit(self, attack: int) -> float:
        """A bound that the attack's merit cannot pass, whatever its army."""
        if self.aim.is_money and not self.targets[attack]:
            return inf  # No limit is known on a sum of money.
        return 0  # Any other merit is at best the logarithm of a sure win.

    def _score(self, attack: int, mix: Mix) -> Score:
        """The evaluator's score for this army. A new solve also moves the progress bar."""
        evaluator = self.attacks[attack].evaluator
        if mix not in evaluator.scores:
            budget = self._budget_end - self._budget_start
            share_spent = (self.spent - self._budget_start) / budget
            progress.report(min(1, share_spent))
            with progress.unwatched():  # The bar shows the whole division, not this one solve.
                evaluator.score(mix)
        return evaluator.scores[mix]

    def _can_afford(self, assignment: Assignment) -> bool:
        return all(amount <= self.stocks[stock] for stock, amount in assignment.uses.items())

    def _penalty(self, assignment: Assignment) -> float:
        """How much merit the assignment must add to be worth running.

        It has two parts. `money` is what the goal really counts against it. `effort` earns only a
        small charge, which settles close calls in favour of fewer, cheaper and safer units.
        """
        money = 0.0
        effort = assignment.units + assignment.tie_break + CHEAPER_UNIT_WEIGHT * assignment.cost
        # The risk is money lost outside the battle, which only `Goal.GAIN` counts in full.
        if self.aim.goal in (Goal.WIN, Goal.SWING):
            effort += assignment.risk
        else:
            money += assignment.risk
        if self.targets[assignment.attack] is not None:
            # A target is to be reached as cheaply as it can be, so the units' cost counts too.
            money = (money + assignment.cost) * TARGET_COST_WEIGHT
        charge_per_effort = MONEY_WORTH_HAVING if self.aim.is_money else CHANCE_WORTH_HAVING
        return money + charge_per_effort * effort


def _merit_against_target(chance: float, target: Target) -> float:
    """The merit of an attack with a target: very low if it misses, and otherwise almost 0."""
    achieved = _bounded_log_odds(chance)
    needed = _bounded_log_odds(target.number(exact=False))
    shortfall = needed - achieved
    if shortfall > TIE_IN_LOG_ODDS:
        # A wider miss is a little worse, which shows a search the way towards the target.
        return MISSED_TARGET * (1 + SHORTFALL_WEIGHT * shortfall)
    # Of two armies that reach the target for the same cost, the likelier to win is better.
    return BEYOND_TARGET_WEIGHT * log_chance(achieved)


def _bounded_log_odds(chance: float) -> float:
    """The chance's log-odds, held between HOPELESS and SURE."""
    return min(max(log_odds(chance), HOPELESS), SURE)


def log_chance(odds: float) -> float:
    """The logarithm of the chance that has these log-odds, which is log(1 / (1 + exp(-odds)))."""
    # The two forms are equal. Each is used where its `exp` cannot overflow.
    if odds < 0:
        return odds - log1p(exp(odds))
    return -log1p(exp(-odds))
