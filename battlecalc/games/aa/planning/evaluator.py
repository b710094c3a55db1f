"""Scoring the candidates of any search, for either side: each once, and counting the work."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from functools import partial
from itertools import chain, islice
from math import inf
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar

from battlecalc.core import progress, workers
from battlecalc.core.method import Backend, preferring
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.common import budgets
from battlecalc.games.common.score import Score
from battlecalc.games.common.tally import count

if TYPE_CHECKING:
    from concurrent.futures import Future

    from battlecalc.games.aa.planning.plan_tables import PlanTables

Candidate = TypeVar("Candidate", bound=Hashable)
"""Whatever a search varies, such as the counts of some units or an order of loss."""

Solve: TypeAlias = Callable[[Plan], Score]

COARSE = 1e-6
"""What a search among large battles lets each solve drop. Its answer is then solved in full."""

ROUGH = 1e-3
"""The same where only a ranking is wanted. Scaled up for what it drops, a chance is within 2e-4."""

FINE = COARSE / 1000
"""What is dropped in solving again a candidate that was too close to call."""

DROPPED_SHARE = 200
"""A rough solve drops at most one part in so many of the chance that decides the ranking."""

TINY_BATTLE = 8
"""Up to so many units in all, NumPy is not worth importing even for many solves."""

FEW_TINY_BATTLES = 40
"""So many are solved singly in the time that it takes to import NumPy for a table."""

BATCH = 250
"""The candidates that are put to the tables at once. Each batch shows what the next could save."""

ROUGH_SAMPLES = 1_500
"""The battles that a search samples for a candidate that cannot be solved."""

NOISE = 0.02
"""About the most by which so many sampled battles mistake a chance."""


def score(plan: Plan) -> Score:
    """Solve one plan, as finely as its method says."""
    if not plan.raid:
        return score_of(FoughtPlan(plan))
    from battlecalc.games.aa.combat.raids import FlownRaid

    raid = FlownRaid(plan.waves[0], plan.defence, plan.raid, plan.tactics)
    through = raid.damage.by(bool)
    net = raid.damage.mean(int) + raid.swings().mean(int)
    work = budgets.SETTING_UP * len(raid.sorties.chances)
    return Score(through[True], through[False], net, work)


def score_of(fought: FoughtPlan) -> Score:
    """The score of a plan that has been fought already."""
    return Score(
        success=fought.success,
        withstood=fought.withstood,
        swing=fought.swing_after_counter,
        work=fought.work + budgets.SETTING_UP,
        sampled=fought.sampled or (fought.counter is not None and fought.counter.sampled),
        dropped=fought.swings.dropped,
        proven=fought.battle.tactics.strikes_proven,
        spoils=fought.spoils,
        before_answer=fought.verdicts.of(fought.plan.objective.is_met),
    )


class Evaluator(Generic[Candidate]):
    """A search asks it for scores, and need not know how battles are solved.

    `plan_for` must make its plans with `Plan.with_side`. `solve` may be sent to a worker.
    Where the plans differ in one side's force, `attacking` says which, and scores then come from
    tables of values wherever those can hold the battle.
    """

    def __init__(
        self,
        plan_for: Callable[[Candidate], Plan],
        solve: Solve = score,
        attacking: bool | None = None,
    ) -> None:
        self.plan_for = plan_for
        self._attacking = attacking if solve is score else None
        """The side that varies, or None if tables cannot be used. They know only `score`."""
        self._tables: PlanTables | None = None
        self.scores: dict[Candidate, Score] = {}
        self.spent = 0.0
        self.may_drop = 0.0
        """What a solve may drop, where that is more than its plan allows."""
        self.uses_tables = True
        self.extra_work = 0.0
        """What each candidate takes besides its solve, such as the making of its plan."""
        self._solve = partial(_quietly, solve)
        self._budget = inf
        self._spent_before = 0.0
        self._expected: Iterator[Candidate] | None = None
        """The candidates that the search is likely to ask for next."""
        self._begun: dict[Candidate, Future[Score]] = {}
        """The solves that have been handed to other cores."""

    @classmethod
    def for_side(
        cls, plan: Plan, attacking: bool, force_for: Callable[[Candidate], Force]
    ) -> Evaluator[Candidate]:
        """An evaluator whose candidates are forces for one side of the plan."""

        def plan_for(candidate: Candidate) -> Plan:
            return plan.with_side(attacking, force_for(candidate))

        evaluator = cls(plan_for, attacking=attacking)
        if attacking and plan.answers:
            evaluator.extra_work = budgets.FINDING_ANSWERS
        return evaluator

    def score(self, candidate: Candidate) -> Score:
        if candidate not in self.scores:
            share_spent = (self.spent - self._spent_before) / self._budget
            progress.report(min(1, share_spent))
            plan = self._plan(candidate)
            (found,) = self._from_tables([plan])
            if found is None:
                found = self._solved(candidate, plan)
                self._note_single_solve(plan, found)
            self._record(candidate, found)
        return self.scores[candidate]

    def score_all(self, candidates: Iterable[Candidate]) -> list[Score]:
        """Score a batch together, whatever the budget."""
        batch = list(candidates)
        new = [each for each in dict.fromkeys(batch) if each not in self.scores]
        # Only tables learn from one batch for the next, so without them all go at once.
        may_use_tables = self._attacking is not None
        batch_size = BATCH if may_use_tables else max(1, len(new))
        starts = range(0, len(new), batch_size)
        for done, start in enumerate(starts):
            with progress.part(done, len(starts)):
                self._score_together(new[start : start + batch_size])
        return [self.scores[candidate] for candidate in batch]

    def _score_together(self, candidates: list[Candidate]) -> None:
        """Score from the tables what they can hold, and share the rest among the cores."""
        plans = list(map(self._plan, candidates))
        tabled = self._from_tables(plans)
        rest = [plan for plan, found in zip(plans, tabled, strict=True) if found is None]
        solved = iter(workers.each(self._solve, map(self._coarse, rest), self.typical_work))
        for candidate, plan, found in zip(progress.each(candidates), plans, tabled, strict=True):
            if found is None:
                found = next(solved)
                self._note_single_solve(plan, found)
            self._record(candidate, found)

    def score_finely(self, candidate: Candidate) -> Score:
        """Score again a candidate that is too close to call. The budget is not charged."""
        if self.score(candidate).dropped > COARSE:
            plan = self._plan(candidate).with_method(may_drop=FINE)
            self.scores[candidate] = self._solve(plan)
        return self.scores[candidate]

    def expect(self, candidates: Iterable[Candidate]) -> None:
        """Idle cores may begin on these. Only those that are then asked for count."""
        self._expected = iter(candidates)

    def allow(self, budget: float) -> None:
        """Set how much more work may be done."""
        self._spent_before = self.spent
        self._budget = budget

    @property
    def is_spent(self) -> bool:
        return self.spent - self._spent_before >= self._budget

    @property
    def typical_work(self) -> float:
        """The work of one solve, judged by the first."""
        first = next(iter(self.scores.values()), None)
        return first.work if first else budgets.SETTING_UP

    @property
    def can_prove(self) -> bool:
        """Whether every score so far is good enough for a proof."""
        return all(each.proven and not each.sampled for each in self.scores.values())

    def coarsen(self, may_drop: float) -> None:
        """Let each later solve drop so much."""
        if may_drop > self.may_drop:
            self.may_drop = may_drop
            self._begun = {}  # They were begun at the old coarseness.

    def roughness(self, near: Candidate, goal: str) -> float:
        """The chance that a solve may drop, in ranking the candidates that are like this one.

        It is less if the battle is nearly decided, since their chances then differ by less.
        """
        success = self.score(near).success
        doubt = 1 if goal != WIN else min(success, 1 - success)
        return max(COARSE, min(ROUGH, doubt / DROPPED_SHARE))

    def _record(self, candidate: Candidate, found: Score) -> None:
        if self.extra_work:
            found = found._replace(work=found.work + self.extra_work)
        self.scores[candidate] = found
        self.spent += found.work

    def _plan(self, candidate: Candidate) -> Plan:
        """The candidate's plan as a search solves it: in floats, and with fewer samples."""
        plan = self.plan_for(candidate).without_board().in_floats()
        return plan.with_method(samples=ROUGH_SAMPLES) if plan.tactics.method.samples else plan

    def _coarse(self, plan: Plan) -> Plan:
        return plan.with_method(may_drop=max(plan.tactics.method.may_drop, self.may_drop))

    def _from_tables(self, plans: list[Plan]) -> list[Score | None]:
        """Each plan's score from the tables, or None if it is left to a single solve."""
        if not self.uses_tables:
            return [None] * len(plans)
        if self._tables is None:
            if self._attacking is None:
                return [None] * len(plans)
            are_few = len(self.scores) + len(plans) <= FEW_TINY_BATTLES
            if are_few and all(map(_is_tiny, plans)):
                return [None] * len(plans)  # They would not repay importing NumPy.
            from battlecalc.games.aa.planning.plan_tables import PlanTables

            self._tables = PlanTables(self._attacking)
        before = self._tables.work
        scores = self._tables.scores(plans, self.may_drop)
        # Work on a plan that the tables then refused is in no score, but was done all the same.
        work_in_scores = sum([found.work for found in scores if found])
        self.spent += self._tables.work - before - work_in_scores
        return scores

    def _note_single_solve(self, plan: Plan, found: Score) -> None:
        if self._tables:
            self._tables.note_single_solve(plan, found.work)

    def _solved(self, wanted: Candidate, plan: Plan) -> Score:
        """Solve one candidate singly. If that is slow, idle cores begin on the expected ones."""
        if self._expected is not None and self.typical_work > budgets.WORTH_A_WORKER:
            crew = workers.at_hand()
            if crew:
                return self._solved_by(crew, wanted, self._expected)
        return self._solve(self._coarse(plan))

    def _solved_by(
        self, crew: workers.Crew, wanted: Candidate, expected: Iterator[Candidate]
    ) -> Score:
        """Solve the wanted candidate, and meanwhile keep the other cores at the expected ones."""
        begun = self._begun
        new = filter(self._is_untouched, chain([wanted], expected))
        while not (wanted in begun and begun[wanted].done()):
            to_begin = max(0, crew.jobs - len(self._running()))
            if wanted not in begun:
                to_begin = max(1, to_begin)  # It is queued even if no core is idle.
            for candidate in islice(new, to_begin):
                plan = self._coarse(self._plan(candidate))
                begun[candidate] = crew.submit(self._solve, plan)
            workers.wait({begun[wanted], *self._running()})
        return workers.result(begun.pop(wanted))

    def _is_untouched(self, candidate: Candidate) -> bool:
        return candidate not in self.scores and candidate not in self._begun

    def _running(self) -> list[Future[Score]]:
        return [job for job in self._begun.values() if not job.done()]


def _is_tiny(plan: Plan) -> bool:
    return count(plan.attackers()) + count(plan.defenders()) <= TINY_BATTLE


def _quietly(solve: Solve, plan: Plan) -> Score:
    """Solve one of many, with no progress bar and on the back end that suits its size."""
    back_end: Backend = "scalar" if _is_tiny(plan) else "vector"
    with progress.unwatched(), preferring(back_end):
        return solve(plan)
