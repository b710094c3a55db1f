"""Weighing the candidates of a search: quickly, each once, and within a budget of work."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from typing import TYPE_CHECKING, Generic, NamedTuple, TypeVar

from battlecalc.core import progress, workers
from battlecalc.core.method import Backend, preferring
from battlecalc.games.aa.options import SWING
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.waves import Aftermath

if TYPE_CHECKING:
    from concurrent.futures import Future

C = TypeVar("C", bound=Hashable)

COARSE = 1e-6
"""What a search among large battles lets each solve drop. Its answer is then solved in full."""

ROUGH = 1e-3
"""The same where only a ranking is wanted. Scaled up for what it drops, a chance is within 2e-4."""

TINY_BATTLE = 8
"""Up to so many units in all, NumPy is not worth importing even for many solves."""

SETTING_UP, WORTH_SENDING = 0.0015, 0.01
"""In seconds of estimated work: the least that a solve takes, and one that repays a message."""

ROUGH_SAMPLES = 1_500
NOISE = 0.02
"""About the most by which so many sampled battles mistake a chance."""


class Score(NamedTuple):
    success: float
    withstood: float
    swing: float
    """After the counter-attack, if there is one. For a raid, with its damage."""
    work: float = 0
    """An estimate in seconds, counted from the solve's steps and so the same every time."""
    sampled: bool = False
    dropped: float = 0

    def towards(self, goal: str, attacking: bool) -> float:
        """Higher is better for that side."""
        value = (self.swing if goal == SWING else self.success) / (1 - self.dropped)
        return value if attacking else -value


def score(plan: Plan) -> Score:
    if plan.raid:
        from battlecalc.games.aa.combat.raids import Raid

        raid = Raid(plan.waves[0], plan.defence, plan.raid, plan.tactics)
        through = raid.damage.by(bool)
        net = raid.damage.mean(int) + raid.swings().mean(int)
        return Score(through[True], through[False], net, SETTING_UP * len(raid.sorties.chances))
    return score_of(Aftermath(plan))


def score_of(after: Aftermath) -> Score:
    swings, work = after.swings(), after.work + SETTING_UP
    swing = swings.mean(int) - (after.reply.swing if after.reply else 0)
    return Score(after.success, after.withstood, swing, work, after.sampled, swings.dropped)


def score_on(backend: Backend, plan: Plan) -> Score:
    with progress.unwatched(), preferring(backend):
        return score(plan)


class Judge(Generic[C]):
    """Counting work rather than time gives the same answer on any machine."""

    def __init__(self, plan_for: Callable[[C], Plan], first: C) -> None:
        self.plan_for = plan_for
        plan = plan_for(first)
        units = sum([count for _, count in (*plan.attackers(), *plan.defenders())])
        self.backend: Backend = "scalar" if units <= TINY_BATTLE else "vector"
        self.may_drop = plan.tactics.method.may_drop
        self.samples = plan.tactics.method.samples and ROUGH_SAMPLES
        self.scores: dict[C, Score] = {}
        self.spent = 0.0
        self.budget = float("inf")
        self._expected: Iterator[C] = iter(())
        self._begun: dict[C, Future[Score]] = {}
        self.first = self(first)

    def allow(self, budget: float, may_drop: float = 0) -> None:
        """Set the work that is left, and how coarse a solve may be."""
        if may_drop > self.may_drop:
            self.may_drop, self._begun = may_drop, {}
        self.spent, self.budget = 0, budget

    def roughness(self, near: C, goal: str) -> float:
        """What may be dropped in ranking those like this one: less, if it is nearly decided."""
        success = self(near).success
        doubt = 1 if goal == SWING else min(success, 1 - success)
        return max(COARSE, min(ROUGH, doubt / 200))

    def expect(self, candidates: Iterable[C]) -> None:
        """Idle cores may begin on these. Only those that are then asked for count."""
        self._expected = iter(candidates)

    @property
    def sampled(self) -> bool:
        """Whether any candidate was, so that nothing is proven."""
        return any(each.sampled for each in self.scores.values())

    @property
    def is_spent(self) -> bool:
        return self.spent >= self.budget

    def __call__(self, candidate: C) -> Score:
        known = self.scores.get(candidate)
        if known is None:
            progress.report(min(1, self.spent / self.budget))
            crew = self.scores and self.first.work > WORTH_SENDING and workers.at_hand()
            known = self._by(crew, candidate) if crew else self._here(candidate, self.may_drop)
            self.scores[candidate] = known
            self.spent += known.work
        return known

    def weigh(self, candidates: Iterable[C]) -> None:
        """All of these, whatever the budget."""
        new = [each for each in dict.fromkeys(candidates) if each not in self.scores]
        task, plans = partial(score_on, self.backend), map(self._plan, new)
        scores = workers.each(task, plans, self.first.work)
        self.scores.update(zip(progress.each(new), scores, strict=True))

    def finely(self, candidate: C) -> Score:
        """For one that is too close to call."""
        if self(candidate).dropped > COARSE:
            self.scores[candidate] = self._here(candidate, COARSE / 1000)
        return self(candidate)

    def _here(self, candidate: C, may_drop: float) -> Score:
        return score_on(self.backend, self._plan(candidate).with_method(may_drop=may_drop))

    def _plan(self, candidate: C) -> Plan:
        plan = self.plan_for(candidate).in_floats().without_board()
        return plan.with_method(may_drop=self.may_drop, samples=self.samples)

    def _by(self, crew: workers.Crew, wanted: C) -> Score:
        """While it is solved, every other core is kept at what is expected next."""
        begun = self._begun
        new = (c for c in chain([wanted], self._expected) if not (c in self.scores or c in begun))
        while not (wanted in begun and begun[wanted].done()):
            idle = crew.jobs - sum([not job.done() for job in begun.values()])
            for candidate in islice(new, max(idle, wanted not in begun)):
                begun[candidate] = crew.submit(score_on, self.backend, self._plan(candidate))
            workers.wait({begun[wanted], *[job for job in begun.values() if not job.done()]})
        return workers.result(begun.pop(wanted))
