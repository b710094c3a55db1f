"""Simulated annealing: a seeded walk among legal divisions, which accepts fewer losses as it cools.

A *division* is a list of *assignments*, each of which sends a unit to an attack. Its *total* is the
sum of its attacks' *merits*, less its assignments' *penalties*. A *step* changes a few assignments
at random, and its *gain* is what it adds to the total. A *mix* is one attack's army. To learn a new
mix's merit usually takes a solve, and *work* is the estimated seconds that solves take. The *draft*
is the division where the walk now stands.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from math import inf, log
from random import Random
from typing import NamedTuple

from battlecalc.games.common.dividing.draft import DraftDivision
from battlecalc.games.common.dividing.problem import Problem
from battlecalc.games.common.score import Mix

ROUNDING = 1e-10
"""A smaller gain than this may be only the error of adding up many steps."""


class Heat(NamedTuple):
    """A walk's temperature: the loss that it accepts about one time in three."""

    first: float
    """The temperature at the start."""
    cooling: float = 100
    """How many times cooler the walk ends than it begins."""

    def scaled(self, factor: float) -> Heat:
        """This heat with every temperature multiplied by the factor."""
        return Heat(self.first * factor, self.cooling)

    def draw_least_gain(self, share_done: float, rng: Random) -> float:
        """Draw the least gain that a step must have, when this share of the walk is done.

        It is never above 0, and a loss passes it with a chance of exp(-loss / temperature).
        """
        temperature: float = self.first / self.cooling**share_done
        return temperature * log(1 - rng.random())  # `random` may give 0, but never 1.


class Annealer:
    """Walks by the merits and penalties that it is given, which may be guesses at the true ones."""

    def __init__(
        self, problem: Problem, merit: Callable[[int, Mix], float], penalties: Sequence[float]
    ) -> None:
        """`merit(attack, mix)` is called only once for each pair. `penalties` are by assignment."""
        self.problem = problem
        self._find_merit = merit
        self._penalties = penalties
        attacks = range(len(problem.attacks))
        self._known_merits: list[dict[Mix, float]] = [{} for _ in attacks]
        self._greatest_merits = [problem.greatest_merit(attack) for attack in attacks]
        self._attacks_joined = [assignment.attacks_joined for assignment in problem.assignments]
        """For each assignment, the attacks that its units fight in."""

    def walk(
        self, start: Sequence[int], rng: Random, heat: Heat, steps: int, work: float = inf
    ) -> list[int]:
        """The best division that a walk meets. It ends when its steps or its work run out."""
        draft = DraftDivision(self.problem, rng, start)
        merits = [self._merit(attack, mix) for attack, mix in enumerate(self.problem.mixes(start))]
        best = list(start)
        lead_over_best = 0.0  # The draft's total, less the best one's.
        spent_at_start = self.problem.spent
        for step in range(steps):
            # The walk cools by whichever is running out faster, its steps or its work.
            share_done = max(step / steps, (self.problem.spent - spent_at_start) / work)
            if share_done >= 1:
                break
            least_gain = heat.draw_least_gain(share_done, rng)
            draft.step()
            gain = self._try_to_accept(draft, merits, least_gain)
            if gain is None:
                draft.undo()
                continue
            lead_over_best += gain
            if lead_over_best > ROUNDING:
                best = sorted(draft.division)
                lead_over_best = 0.0
        return best

    def _try_to_accept(
        self, draft: DraftDivision, merits: list[float], least_gain: float
    ) -> float | None:
        """The gain of the draft's last step, or None if it is illegal or gains too little.

        `merits` has each attack's merit before the step, and is updated if the step is accepted.
        Most steps fail, so solves are put off. The gain starts as the most that can be hoped for,
        and falls as each new army is solved. The step is refused as soon as it is too low.
        """
        penalties_saved, changed_attacks, may_be_illegal = self._sum_up_changes(draft)
        new_merits, unsolved = self._hoped_merits(draft, changed_attacks)
        gain = penalties_saved + _merit_gained(merits, new_merits)
        if gain < least_gain:
            return None
        if may_be_illegal and not self.problem.is_legal(draft.division):
            return None
        for attack, mix in unsolved:
            new_merits[attack] = self._merit(attack, mix)  # The truth replaces the hope.
            gain = penalties_saved + _merit_gained(merits, new_merits)
            if gain < least_gain:
                return None
        for attack, merit in new_merits.items():
            merits[attack] = merit
        return gain

    def _sum_up_changes(self, draft: DraftDivision) -> tuple[float, set[int], bool]:
        """Return the last step's (penalties saved, attacks changed, whether it may be illegal)."""
        penalties_saved = 0.0
        changed_attacks: set[int] = set()
        may_be_illegal = False
        for number, direction in draft.changes:  # It is 1 if added, and -1 if taken away.
            penalties_saved -= direction * self._penalties[number]
            changed_attacks |= self._attacks_joined[number]
            if self.problem.assignments[number].affects_legality:
                may_be_illegal = True
        return penalties_saved, changed_attacks, may_be_illegal

    def _hoped_merits(
        self, draft: DraftDivision, attacks: set[int]
    ) -> tuple[dict[int, float], list[tuple[int, Mix]]]:
        """Return these attacks' merits in the draft, and each (attack, mix) that is still unsolved.

        Nothing is solved here. An unsolved army gets the greatest merit that its attack can have.
        """
        merits = {}
        unsolved = []
        for attack in attacks:
            mix = tuple(draft.armies[attack])
            merit = self._known_merits[attack].get(mix)
            if merit is None:
                merit = self._greatest_merits[attack]
                unsolved.append((attack, mix))
            merits[attack] = merit
        return merits, unsolved

    def _merit(self, attack: int, mix: Mix) -> float:
        """The attack's merit with this army, which is remembered for the next time."""
        known = self._known_merits[attack]
        if mix not in known:
            known[mix] = self._find_merit(attack, mix)
        return known[mix]


def _merit_gained(old_merits: Sequence[float], new_merits: Mapping[int, float]) -> float:
    """How much the attacks that have a new merit have gained in all."""
    return sum([merit - old_merits[attack] for attack, merit in new_merits.items()])
