"""Answering a question. Raids and searches are imported only when asked for, for a quick start."""

from __future__ import annotations

from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.waves import Aftermath, foresee_all
from battlecalc.games.aa.telling.attack import tell
from battlecalc.games.aa.telling.notes import notes
from battlecalc.result import Result


def answer(question: Question) -> Result:
    plan, options = question.plan, question.options
    if plan.waves[1:] or plan.counter:
        foresee_all(plan)
    searches = question.budget, options.need, options.hold
    if any(question.best_orders) or searches != (None, None, None):
        from battlecalc.games.aa.telling.advice import advise

        result = advise(question, report)
    else:
        result = report(question)
    remarks = [*question.notes, *notes(question, result), *result.notes]
    return result._replace(notes=list(dict.fromkeys(remarks)))


def report(question: Question) -> Result:
    """The battle as the plan has it."""
    if question.plan.raid:
        from battlecalc.games.aa.telling.raid import tell_raid

        return tell_raid(question, question.plan.raid)
    return tell(question, Aftermath(question.plan))
