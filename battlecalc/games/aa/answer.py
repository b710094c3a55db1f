"""One question, from its request to its result. What few ask for is imported late."""

from __future__ import annotations

from battlecalc.core import progress
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.options import Request
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question, ask
from battlecalc.games.aa.planning.waves import Aftermath, foresee_all
from battlecalc.games.aa.telling.attack import tell
from battlecalc.games.aa.telling.notes import notes_on
from battlecalc.result import Result


def answer(source: Source, request: Request) -> tuple[Result, list[Note]]:
    """The result, and the notes on it, which the caller words for its own command."""
    question = ask(source, request)
    if len(question.plan.waves) > 1 or question.plan.counters:
        foresee_all(question.plan)
    question = question.with_land_kept()
    if question.wants_advice:
        from battlecalc.games.aa.advice.advise import advise
        from battlecalc.games.aa.telling.advice import with_advice

        advised = advise(question)
        plan, aftermath = advised.plan, advised.aftermath
        with progress.unwatched():
            aftermath = aftermath or _aftermath(plan)
            fought = _fought(question._replace(plan=plan), aftermath)
            result = with_advice(fought, advised)
    else:
        plan = question.plan
        aftermath = _aftermath(plan)
        result = _fought(question, aftermath)
    if aftermath and plan.waves[0].in_progress and plan.tactics.may_retreat:
        from battlecalc.games.aa.advice.retreating import decision
        from battlecalc.games.aa.telling.policy import with_decision

        result = with_decision(result, decision(aftermath))

    notes = list(question.notes)
    if answers := question.sides.placed.answers:
        notes += answers.notes(plan.waves[0])
    notes += notes_on(question, result)
    notes += map(remark, result.notes)
    return result._replace(notes=()), notes


def _aftermath(plan: Plan) -> Aftermath | None:
    """The plan, fought. A raid is no battle, and has none."""
    return None if plan.raid else Aftermath(plan)


def _fought(question: Question, aftermath: Aftermath | None) -> Result:
    """The battle as the plan has it."""
    plan = question.plan
    if aftermath is None:
        assert plan.raid
        from battlecalc.games.aa.combat.raids import Raid
        from battlecalc.games.aa.telling.raid import tell_raid

        return tell_raid(question, Raid(plan.waves[0], plan.defence, plan.raid, plan.tactics))
    if not plan.tactics.chooses_retreats:
        return tell(question, aftermath)
    from battlecalc.games.aa.advice.retreating import policy
    from battlecalc.games.aa.telling.policy import with_policy

    return with_policy(tell(question, aftermath), policy(aftermath), plan.tactics.retreat_best)
