"""One question, from its request to its result.

The code for searches, raids and retreats is imported only when needed, to keep start-up fast.
"""

from __future__ import annotations

from battlecalc.core import progress
from battlecalc.core.series import Series, current_series
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question, ask
from battlecalc.games.aa.planning.waves import FoughtPlan, check_later_battles
from battlecalc.games.aa.telling.attack import tell
from battlecalc.games.aa.telling.notes import notes_on
from battlecalc.result import Result


def answer(source: Source, request: Request) -> tuple[Result, list[Note]]:
    """Answer the request under the `source`: a rule set, a map or a save.

    The notes are returned beside the result, since each command words them in its own way.
    """
    question = ask(source, request)
    if len(question.plan.waves) > 1 or question.plan.counters:
        check_later_battles(question.plan)  # One that is too large is refused before any wait.
    # A force that we chose keeps a land unit to the last only if that pays, which takes a solve.
    question = question.keeping_land_only_if_it_pays()
    if question.wants_advice:
        plan, fought, result = _search_and_fight(question)
    else:
        plan = question.plan
        fought = _fight(plan, current_series())
        result = _tell(question, fought)
    if fought is not None:
        result = _with_retreat_decision(result, plan, fought)
    notes = _notes(question, plan, result)
    return result._replace(notes=()), notes  # The result's own notes are among `notes` now.


def _with_retreat_decision(result: Result, plan: Plan, fought: FoughtPlan) -> Result:
    """The result, led by whether to retreat now if the battle is in progress and allows that."""
    if not (plan.waves[0].in_progress and plan.tactics.may_retreat):
        return result
    from battlecalc.games.aa.advice.retreating import decision
    from battlecalc.games.aa.telling.policy import with_decision

    return with_decision(result, decision(fought))


def _search_and_fight(question: Question) -> tuple[Plan, FoughtPlan | None, Result]:
    """The plan that the searches recommend, how it goes, and its result led by their advice."""
    from battlecalc.games.aa.advice.advise import advise
    from battlecalc.games.aa.telling.advice import with_advice

    advised = advise(question)
    with progress.unwatched():  # The progress bar was for the searches.
        fought = advised.fought or _fight(advised.plan)  # A search may have fought it already.
        result = _tell(question._replace(plan=advised.plan), fought)
        return advised.plan, fought, with_advice(result, advised)


def _notes(question: Question, plan: Plan, result: Result) -> list[Note]:
    """All the notes. `plan` is the one that was fought, which a search may have changed."""
    notes = list(question.notes)
    if counter_finder := question.sides.facts.counter_finder:
        notes += counter_finder.notes(plan.waves[0])
    notes += notes_on(question, result)
    notes += [remark(sentence) for sentence in result.notes]
    return notes


def _fight(plan: Plan, series: Series | None = None) -> FoughtPlan | None:
    """The plan, fought; or None for a raid. A `series` shares work among a table's battles."""
    return None if plan.is_raid else FoughtPlan(plan, series)


def _tell(question: Question, fought: FoughtPlan | None) -> Result:
    """The result of a raid, if `fought` is None; or of a battle, with any retreat policy."""
    plan = question.plan
    if fought is None:
        assert plan.most_raid_damage
        from battlecalc.games.aa.combat.raids import FlownRaid
        from battlecalc.games.aa.telling.raid import tell_raid

        raid = FlownRaid(plan.waves[0], plan.defence, plan.most_raid_damage, plan.tactics)
        return tell_raid(question, raid)
    if not plan.tactics.chooses_retreats:
        return tell(question, fought)
    from battlecalc.games.aa.advice.retreating import policy
    from battlecalc.games.aa.telling.policy import with_policy

    result = tell(question, fought)
    return with_policy(result, policy(fought), is_best=plan.tactics.retreat_best)
