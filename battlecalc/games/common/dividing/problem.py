"""What there is to divide, where it can go, and what a division is worth."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from math import exp, log1p
from typing import NamedTuple, Protocol

from battlecalc.core import progress
from battlecalc.games.common.odds import log_odds
from battlecalc.games.common.score import Score
from battlecalc.games.common.target import Target

Mix = tuple[int, ...]
"""How many units of each kind an attack is given."""

SURE, HOPELESS = 27.0, -40.0
"""The log-odds beyond which a solve can tell no difference."""

NO_ATTACK, SHORT = -1e8, -1e5
"""The merit of an attack that cannot be made, and of one that falls short of the target."""

WORTH_HAVING = {"win": 1e-4, "swing": 1e-2}
"""A unit stays at home unless it adds this share to the chance, or this much to the swing."""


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
    evaluator: AttackEvaluator
    strengths: Sequence[float]
    """By kind: its pips and twice its hit points. These only tell the search where to begin."""
    own_strength: float
    enemy_strength: float
    vital: Sequence[int] | None = None
    """The kinds of which it needs at least one, if it has none yet."""
    openers: Sequence[int] = ()
    """If there are any, it is fought only when it is given one of these kinds."""


class Assignment(NamedTuple):
    """One way to use a unit, or a few that go together."""

    uses: tuple[int, ...]
    """A place in the stocks for each."""
    brings: tuple[tuple[int, int], ...]
    """An attack and a kind for each that fights."""
    cost: int
    tied: bool = False
    """Whether it has a part in what is legal."""
    tie_break: float = 0
    """Up to 1. Between assignments that gain as much, the least tie_break is chosen."""


class Aim(NamedTuple):
    goal: str = "win"
    target: Target | None = None

    def level(self, score: Score) -> float:
        """A figure that grows about evenly with an army."""
        return score.swing if self.goal == "swing" else _bounded_odds(score.success)

    def penalty(self, assignment: Assignment) -> float:
        if self.target:
            return assignment.cost + 1e-2 * (len(assignment.uses) + assignment.tie_break)
        return WORTH_HAVING[self.goal] * (
            len(assignment.uses) + assignment.tie_break + 1e-5 * assignment.cost
        )


class Problem:
    def __init__(
        self,
        attacks: Sequence[Attack],
        stocks: Sequence[int],
        assignments: Sequence[Assignment],
        aim: Aim,
        is_legal: Callable[[Sequence[int]], bool] = lambda _: True,
        is_legal_part: Callable[[Sequence[int]], bool] | None = None,
    ) -> None:
        """`is_legal_part` judges part of a division, if the rest could make that part legal."""
        self.attacks, self.stocks, self.assignments, self.aim = attacks, stocks, assignments, aim
        self._is_legal = is_legal
        self._is_legal_part = is_legal_part
        target = aim.target
        self.needed = _bounded_odds(target.number(exact=False)) - 1e-12 if target else HOPELESS
        self.walked = 0.0
        """The work of the search itself, beside that of the solves."""
        self.budget = 1e9

    @property
    def spent(self) -> float:
        return self.walked + sum([attack.evaluator.spent for attack in self.attacks])

    def is_legal(self, chosen: Sequence[int]) -> bool:
        return not any(self.assignments[each].tied for each in chosen) or self._is_legal(chosen)

    def could_be_legal(self, part: Sequence[int]) -> bool:
        return self.is_legal(part) or bool(self._is_legal_part and self._is_legal_part(part))

    def mixes(self, chosen: Iterable[int]) -> list[Mix]:
        counts = [[0] * len(attack.strengths) for attack in self.attacks]
        for assignment in chosen:
            for attack, kind in self.assignments[assignment].brings:
                counts[attack][kind] += 1
        return list(map(tuple, counts))

    def is_fought(self, attack: int, mix: Mix) -> bool:
        openers = self.attacks[attack].openers
        return not openers or any(mix[kind] for kind in openers)

    def unfought(self, attack: int, mix: Mix) -> float | None:
        """Its merit, if that needs no solve."""
        vital = self.attacks[attack].vital
        if not self.is_fought(attack, mix):
            return 0
        return None if vital is None or any(mix[kind] for kind in vital) else NO_ATTACK

    def level(self, attack: int, mix: Mix) -> float:
        """The army's score, on the scale that the aim gives."""
        evaluator = self.attacks[attack].evaluator
        if mix not in evaluator.scores:
            progress.report(min(1, self.spent / self.budget))
            with progress.unwatched():
                evaluator.score(mix)
        return self.aim.level(evaluator.scores[mix])

    def merit_at(self, level: float) -> float:
        """The merits of a turn's attacks add up."""
        if self.aim.goal == "swing":
            return level
        if not self.aim.target:
            return log_chance(level)
        if level < self.needed:
            return SHORT * (1 + (self.needed - level) / 100)
        return 1e-4 * log_chance(level)

    def merit(self, attack: int, mix: Mix) -> float:
        known = self.unfought(attack, mix)
        return self.merit_at(self.level(attack, mix)) if known is None else known

    def total(self, chosen: Sequence[int]) -> float:
        merits = [self.merit(attack, mix) for attack, mix in enumerate(self.mixes(chosen))]
        return sum(merits) - sum([self.aim.penalty(self.assignments[each]) for each in chosen])


def _bounded_odds(chance: float) -> float:
    return min(max(log_odds(chance), HOPELESS), SURE)


def log_chance(odds: float) -> float:
    return odds - log1p(exp(odds)) if odds < 0 else -log1p(exp(-odds))
