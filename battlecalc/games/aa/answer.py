"""One question, from its request to its result. What few ask for is imported late."""

from __future__ import annotations

from battlecalc.core import progress
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.notes import Note, remark
from battlecalc.games.aa.options import Request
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
        plan = advised.plan
        with progress.unwatched():
            fought = _fought(question._replace(plan=plan), advised.aftermath)
            result = with_advice(fought, advised)
    else:
        plan = question.plan
        result = _fought(question)

    notes = list(question.notes)
    if answers := question.sides.placed.answers:
        notes += answers.notes(plan.waves[0])
    notes += notes_on(question, result)
    notes += map(remark, result.notes)
    return result._replace(notes=()), notes


def _fought(question: Question, aftermath: Aftermath | None = None) -> Result:
    """The battle as the plan has it."""
    plan = question.plan
    if plan.raid:
        from battlecalc.games.aa.combat.raids import Raid
        from battlecalc.games.aa.telling.raid import tell_raid

        return tell_raid(question, Raid(plan.waves[0], plan.defence, plan.raid, plan.tactics))
    aftermath = aftermath or Aftermath(plan)
    if not plan.tactics.chooses_retreats:
        return tell(question, aftermath)
    from battlecalc.games.aa.advice.retreating import policy
    from battlecalc.games.aa.telling.policy import with_policy

    return with_policy(tell(question, aftermath), policy(aftermath), plan.tactics.retreat_best)
