"""Scoring a plan, and the candidates of any search: each once, and counting the work.

A *candidate* is whatever a search varies. Its score is read from tables of values that it shares
with similar candidates, or else comes from a *single solve* of its own battles. A solve goes
faster if it may *drop* (leave out) its least likely outcomes, up to some total chance. *Work* is
in estimated seconds.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Iterator
from enum import Enum, auto
from functools import partial
from math import inf
from typing import TYPE_CHECKING, Generic, TypeAlias, TypeVar

from battlecalc.core import progress, workers
from battlecalc.core.method import Backend, preferring
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.prefetcher import Prefetcher
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.common import budgets
from battlecalc.games.common.score import Goal, Score
from battlecalc.games.common.tally import count

if TYPE_CHECKING:
    from battlecalc.games.aa.planning.plan_tables import PlanTables

Candidate = TypeVar("Candidate", bound=Hashable)
"""Whatever a search varies, such as the counts of some units or an order of loss."""

Solve: TypeAlias = Callable[[Plan], Score]

COARSE = 1e-6
"""The chance that a search among large battles lets each solve drop."""

ROUGH = 1e-3
"""The most that is dropped where only a ranking is wanted. Scaled up, a chance is within 2e-4."""

FINE = COARSE / 1000
"""The chance that is dropped in solving again a candidate that was too close to call."""

DROP_DIVISOR = 200
"""To rank candidates that fail about 10% of the time, a solve may drop 10% / 200 = 0.05%."""

TINY_BATTLE = 8
"""With up to this many units in all, NumPy is not worth importing even for many solves."""

FEW_TINY_BATTLES = 40
"""This many tiny battles are solved singly in the time that it takes to import NumPy."""

BATCH = 250
"""The candidates that are put to the tables at once. Each batch shows what the next could save."""

ROUGH_SAMPLES = 1_500
"""The battles that a search samples for a candidate that cannot be solved."""

SAMPLING_ERROR = 0.02
"""About the most by which ROUGH_SAMPLES battles mistake a chance."""


def score(plan: Plan) -> Score:
    """Solve one plan, as finely as its method says."""
    if plan.most_raid_damage:
        return _score_raid(plan, plan.most_raid_damage)
    return score_fought_plan(FoughtPlan(plan))


def _score_raid(plan: Plan, most_damage: int) -> Score:
    """Solve a bombing raid. It succeeds if it does any damage, which also counts in its swing."""
    from battlecalc.games.aa.combat.raids import FlownRaid

    raid = FlownRaid(plan.waves[0], plan.defence, most_damage, plan.tactics)
    odds_of_any_damage = raid.damage.by(lambda damage: damage > 0)
    swing_in_units = raid.swings().expected()
    # A sortie is one result of the air battle and AA fire. Each counts as one small solve's work.
    sortie_count = len(raid.sorties.chances)
    return Score(
        success=odds_of_any_damage[True],
        withstood=odds_of_any_damage[False],
        swing=raid.damage.expected() + swing_in_units,
        work=budgets.SETTING_UP * sortie_count,
    )


def score_fought_plan(fought: FoughtPlan) -> Score:
    """Gather the figures that a search needs from a plan whose battles are solved already."""
    counter_was_sampled = fought.counter is not None and fought.counter.sampled
    return Score(
        success=fought.success,
        withstood=fought.withstood,
        swing=fought.swing_after_counter,
        work=fought.work + budgets.SETTING_UP,
        sampled=fought.sampled or counter_was_sampled,
        dropped=fought.swings.dropped,
        proven=fought.first_battle.tactics.strikes_proven,  # Kamikaze may have needed a search.
        spoils=fought.spoils,
        before_counter=fought.success_before_counter,
    )


def droppable_chance(success: float, goal: Goal) -> float:
    """Return the chance that solves may drop, and still rank candidates with about this success.

    Candidates near 99.9% differ by hundredths of a point, so ranking them by chance needs finer
    solves than ranking those near 50%. Sums of money do not crowd together like that.
    """
    if goal != Goal.WIN:
        return ROUGH
    chance_of_rarer_outcome = min(success, 1 - success)
    may_drop = chance_of_rarer_outcome / DROP_DIVISOR
    least, most = COARSE, ROUGH
    return max(least, min(most, may_drop))


class WorkBudget:
    """The work that a search has done, and how much more it may do."""

    def __init__(self) -> None:
        self.spent = 0.0
        self._allowance = inf
        self._spent_before_allowance = 0.0

    def allow(self, work: float) -> None:
        """Allow this much more work, counted from now."""
        self._spent_before_allowance = self.spent
        self._allowance = work

    @property
    def is_spent(self) -> bool:
        return self.spent - self._spent_before_allowance >= self._allowance

    @property
    def share_spent(self) -> float:
        """The share of the allowance that is used up, from 0 to 1."""
        return min(1, (self.spent - self._spent_before_allowance) / self._allowance)


class Varying(Enum):
    """What differs among the plans of one search. Tables can be shared if only one force does."""

    FIRST_WAVE = auto()
    DEFENCE = auto()
    ANYTHING = auto()


class Evaluator(Generic[Candidate]):
    """A search asks it for scores, and need not know how battles are solved."""

    def __init__(
        self,
        plan_for: Callable[[Candidate], Plan],
        solve: Solve = score,
        varying: Varying = Varying.ANYTHING,
    ) -> None:
        """`plan_for` turns a candidate into a plan, and `solve` scores that, perhaps in a worker.

        `plan_for` must use `Plan.with_side`, which keeps the counter-attacks up to date.
        """
        self.plan_for = plan_for
        self.scores: dict[Candidate, Score] = {}
        self.budget = WorkBudget()
        self.may_drop = 0.0
        """The chance that a solve may drop, where that is more than its plan allows."""
        self.extra_work = 0.0
        """The work that each candidate takes besides its solve, such as making its plan."""
        self.uses_tables = True
        """A search clears this to have every candidate solved singly."""
        self._solve = partial(_solve_quietly, solve)
        self._prefetcher = Prefetcher(self._solve, self.scores)
        self._tables: _LazyTables | None = None
        # Tables give the figures of this module's `score`, so they cannot replace a custom solve.
        is_default_solve = solve is score
        only_one_force_varies = varying is not Varying.ANYTHING
        if is_default_solve and only_one_force_varies:
            self._tables = _LazyTables(attacking=varying is Varying.FIRST_WAVE, budget=self.budget)

    @classmethod
    def for_side(
        cls, plan: Plan, attacking: bool, force_for: Callable[[Candidate], Force]
    ) -> Evaluator[Candidate]:
        """Make an evaluator whose candidates are forces for one side of the plan."""

        def plan_for(candidate: Candidate) -> Plan:
            return plan.with_side(attacking, force_for(candidate))

        evaluator = cls(plan_for, varying=Varying.FIRST_WAVE if attacking else Varying.DEFENCE)
        if attacking and plan.counter_finder:
            # Each candidate's counter-attacks must be found on the board that it leaves.
            evaluator.extra_work = budgets.FINDING_COUNTERS
        return evaluator

    def score(self, candidate: Candidate) -> Score:
        """Return the candidate's score, which is worked out only the first time."""
        if candidate not in self.scores:
            progress.report(self.budget.share_spent)
            plan = self._search_plan(candidate)
            (new_score,) = self._scores_from_tables([plan])
            if new_score is None:
                new_score = self._solve_singly(candidate, plan)
                self._note_single_solve(plan, new_score)
            self._record(candidate, new_score)
        return self.scores[candidate]

    def score_all(self, candidates: Iterable[Candidate]) -> list[Score]:
        """Return the scores of all these candidates, even if that overruns the budget."""
        candidates = list(candidates)
        distinct = dict.fromkeys(candidates)
        unscored = [candidate for candidate in distinct if candidate not in self.scores]
        # Tables learn from each batch whether they pay. Without tables, one batch will do.
        batch_size = BATCH if self._tables else max(1, len(unscored))
        batch_starts = range(0, len(unscored), batch_size)
        for done, start in enumerate(batch_starts):
            with progress.part(done, len(batch_starts)):
                self._score_batch(unscored[start : start + batch_size])
        return [self.scores[candidate] for candidate in candidates]

    def _score_batch(self, candidates: list[Candidate]) -> None:
        """Score and record these candidates: from the tables, or else by solves on any core."""
        plans = [self._search_plan(candidate) for candidate in candidates]
        table_scores = self._scores_from_tables(plans)
        pairs = zip(plans, table_scores, strict=True)
        plans_left_over = [plan for plan, table_score in pairs if table_score is None]
        single_scores = self._solve_on_any_core(plans_left_over)

        # The candidates are recorded in their order. Each that has no table score takes the next
        # single score. `progress.each` moves the progress bar.
        for index, candidate in enumerate(progress.each(candidates)):
            new_score = table_scores[index]
            if new_score is None:
                new_score = next(single_scores)
                self._note_single_solve(plans[index], new_score)
            self._record(candidate, new_score)

    def _solve_on_any_core(self, plans: list[Plan]) -> Iterator[Score]:
        """Return an iterator over the plans' scores, in order. Each is solved singly."""
        coarse_plans = [self._coarsened(plan) for plan in plans]
        return workers.each(self._solve, coarse_plans, seconds_an_item=self.typical_work)

    def score_finely(self, candidate: Candidate) -> Score:
        """Return the candidate's score, solving it again if the first solve dropped over COARSE.

        The second solve drops only FINE, replaces the first score, and is free of the budget.
        """
        first_score = self.score(candidate)
        if first_score.dropped > COARSE:
            fine_plan = self._search_plan(candidate).with_method(may_drop=FINE)
            self.scores[candidate] = self._solve(fine_plan)
        return self.scores[candidate]

    def expect(self, candidates: Iterable[Candidate]) -> None:
        """Say which candidates are likely to be asked for next, so that idle cores can begin."""
        self._prefetcher.expect(candidates)

    def coarsen(self, may_drop: float) -> None:
        """Let each later solve drop up to this chance, unless it may drop more already."""
        if may_drop > self.may_drop:
            self.may_drop = may_drop
            self._prefetcher.forget_jobs()  # They were begun with the old setting.

    @property
    def spent(self) -> float:
        """All the work done so far."""
        return self.budget.spent

    @property
    def typical_work(self) -> float:
        """The work of one solve, judged by the first candidate that was scored."""
        first_score = next(iter(self.scores.values()), None)
        return first_score.work if first_score else budgets.SETTING_UP

    @property
    def can_prove(self) -> bool:
        """Whether no score so far is sampled or rests on an unproven search, as a proof needs."""
        return all(known.proven and not known.sampled for known in self.scores.values())

    def _record(self, candidate: Candidate, new_score: Score) -> None:
        """Keep the score, and charge its work to the budget."""
        if self.extra_work:
            new_score = new_score._replace(work=new_score.work + self.extra_work)
        self.scores[candidate] = new_score
        self.budget.spent += new_score.work

    def _search_plan(self, candidate: Candidate) -> Plan:
        """Return the candidate's plan as a search solves it: in floats, and with fewer samples."""
        plan = self.plan_for(candidate).without_board().in_floats()
        may_be_sampled = plan.tactics.method.samples > 0
        if may_be_sampled:
            return plan.with_method(samples=ROUGH_SAMPLES)
        return plan

    def _coarsened(self, plan: Plan) -> Plan:
        """Return the plan, allowed to drop at least as much as `coarsen` has said."""
        return plan.with_method(may_drop=max(plan.tactics.method.may_drop, self.may_drop))

    def _scores_from_tables(self, plans: list[Plan]) -> list[Score | None]:
        """Return each plan's score from the tables, or None if it is left to a single solve."""
        if self._tables and self.uses_tables:
            return self._tables.scores(plans, self.may_drop, scored_before=len(self.scores))
        return [None] * len(plans)

    def _note_single_solve(self, plan: Plan, single_score: Score) -> None:
        """Tell any tables the work of a solve without them, which shows what they could save."""
        if self._tables:
            self._tables.note_single_solve(plan, single_score.work)

    def _solve_singly(self, candidate: Candidate, plan: Plan) -> Score:
        """Solve the candidate's plan. If solves are slow, idle cores begin on the next ones too."""
        is_slow = self.typical_work > budgets.WORTH_A_WORKER
        if is_slow and self._prefetcher.has_forecast:  # The search has called `expect`.
            pool = workers.available_pool()
            if pool:
                return self._prefetcher.solve(candidate, self._coarse_search_plan, pool)
        return self._solve(self._coarsened(plan))

    def _coarse_search_plan(self, candidate: Candidate) -> Plan:
        return self._coarsened(self._search_plan(candidate))


class _LazyTables:
    """An evaluator's tables of values. They need NumPy, so they are made only once they may pay."""

    def __init__(self, attacking: bool, budget: WorkBudget) -> None:
        self._attacking = attacking
        self._budget = budget
        self._plan_tables: PlanTables | None = None

    def scores(self, plans: list[Plan], may_drop: float, scored_before: int) -> list[Score | None]:
        """Return each plan's score, or None if it is left to a single solve."""
        if self._plan_tables is None:
            are_few = scored_before + len(plans) <= FEW_TINY_BATTLES
            if are_few and all(map(_is_tiny, plans)):
                return [None] * len(plans)  # They would not repay importing NumPy.
            from battlecalc.games.aa.planning.plan_tables import PlanTables

            self._plan_tables = PlanTables(self._attacking)
        work_before = self._plan_tables.work
        scores = self._plan_tables.scores(plans, may_drop)
        work_done = self._plan_tables.work - work_before
        # The evaluator will charge the budget for the work in each score. The remainder was spent
        # on plans that got no score, and is charged here.
        work_in_scores = sum([table_score.work for table_score in scores if table_score])
        self._budget.spent += work_done - work_in_scores
        return scores

    def note_single_solve(self, plan: Plan, work: float) -> None:
        """Tell the tables what a solve without them took, which shows how much they could save."""
        if self._plan_tables:
            self._plan_tables.note_single_solve(plan, work)


def _is_tiny(plan: Plan) -> bool:
    return count(plan.attackers()) + count(plan.defenders()) <= TINY_BATTLE


def _solve_quietly(solve: Solve, plan: Plan) -> Score:
    """Solve one plan of many, with no progress bar and on the back end that suits its size."""
    # The scalar back end is plain Python, and the vector one is NumPy.
    back_end: Backend = "scalar" if _is_tiny(plan) else "vector"
    with progress.unwatched(), preferring(back_end):
        return solve(plan)
