"""A seeded walk among legal divisions, which takes fewer steps downhill as it cools."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf, log
from random import Random
from typing import NamedTuple

from battlecalc.games.common.dividing.draft import DraftDivision
from battlecalc.games.common.dividing.problem import Problem
from battlecalc.games.common.score import Mix

ROUNDING = 1e-10
"""A smaller gain than this may be only the error of adding up many steps."""


class Heat(NamedTuple):
    """The loss that a walk begins by accepting about one time in three, and how that shrinks."""

    first: float
    cooling: float = 100
    """How many times cooler the walk ends than it begins."""

    def times(self, factor: float) -> Heat:
        return self._replace(first=self.first * factor)


class Annealer:
    """It walks by the merits and penalties that it is given, and asks for each merit once."""

    def __init__(
        self, problem: Problem, merit: Callable[[int, Mix], float], penalties: Sequence[float]
    ) -> None:
        self.problem = problem
        self._merit = merit
        self._penalties = penalties
        self._known: list[dict[Mix, float]] = [{} for _ in problem.attacks]
        self._greatest = [problem.greatest_merit(attack) for attack in range(len(problem.attacks))]
        self._serves = [{attack for attack, _ in each.brings} for each in problem.assignments]

    def walk(
        self, start: Sequence[int], rng: Random, heat: Heat, steps: int, work: float = inf
    ) -> list[int]:
        """The best division that a walk meets. It cools as its steps or its work run out."""
        problem = self.problem
        draft = DraftDivision(problem, rng, start)
        merits = [self._weigh(attack, mix) for attack, mix in enumerate(problem.mixes(start))]
        best = list(start)
        behind_best = 0.0  # by how much the draft's total is below the best one's
        began = problem.spent
        for step in range(steps):
            done = max(step / steps, (problem.spent - began) / work)
            if done >= 1:
                break
            temperature = heat.first / heat.cooling**done
            # This is below 0, so that a loss is accepted with a chance of exp(-loss / temperature).
            least_gain = temperature * log(1 - rng.random())
            draft.step()
            gain = self._accept(draft, merits, least_gain)
            if gain is None:
                draft.undo()
                continue
            behind_best -= gain
            if behind_best < -ROUNDING:
                best = sorted(draft.chosen)
                behind_best = 0.0
        return best

    def _accept(self, draft: DraftDivision, merits: list[float], least_gain: float) -> float | None:
        """The gain of the draft's last step, or None if it is illegal or gains too little.

        If the step is accepted, `merits` is brought up to date. This is the search's inner loop,
        so it makes the cheapest test first, and solves a new army last.
        """
        penalties_saved = 0.0
        touched: set[int] = set()
        may_be_illegal = False
        for number, by in draft.changes:
            penalties_saved -= by * self._penalties[number]
            touched |= self._serves[number]
            may_be_illegal |= self.problem.assignments[number].tied

        # An army not yet solved is first given the greatest merit. Most steps lose even so.
        new_merits = {}
        unsolved = []
        for attack in touched:
            mix = tuple(draft.counts[attack])
            merit = self._known[attack].get(mix)
            if merit is None:
                merit = self._greatest[attack]
                unsolved.append((attack, mix))
            new_merits[attack] = merit

        def gain() -> float:
            changes = [merit - merits[attack] for attack, merit in new_merits.items()]
            return penalties_saved + sum(changes)

        if gain() < least_gain:
            return None
        if may_be_illegal and not self.problem.is_legal(draft.chosen):
            return None
        for attack, mix in unsolved:
            new_merits[attack] = self._weigh(attack, mix)
            if gain() < least_gain:
                return None
        gained = gain()
        for attack, merit in new_merits.items():
            merits[attack] = merit
        return gained

    def _weigh(self, attack: int, mix: Mix) -> float:
        known = self._known[attack]
        if mix not in known:
            known[mix] = self._merit(attack, mix)
        return known[mix]
