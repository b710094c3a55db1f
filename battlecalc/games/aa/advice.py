"""The answer to --need or --hold, and the battle that it recommends."""

from __future__ import annotations

from battlecalc.games.aa.echo import Query
from battlecalc.games.aa.plan import Plan
from battlecalc.games.aa.search import Search
from battlecalc.games.aa.telling import tell
from battlecalc.games.common.target import Target
from battlecalc.result import Advice, Candidate, Result
from battlecalc.story import Chance, Phrase, Section, spell


def advise(query: Query, target: Target, attacking: bool) -> Result:
    search = Search(query.plan, attacking)
    side, wanted = "attacker" if attacking else "defender", target.number(query.request.exact)
    plans = {
        tuple(army.items()): search.sending(query.plan, army) for army in search.cheapest(target)
    }
    if not plans:
        sentence = f"The whole army falls short of {target}: its chance is "
        chance = _chance(query.plan, attacking)
        result = _led_by([sentence, Chance(chance), ".\n"], tell(query))
        note = f"{sentence}{target.beside(chance)}."
        return result._replace(advice=Advice(wanted, side, reached=False), notes=[note])

    cost = query.plan.defence.rules.cost
    best, *others = (
        Candidate(dict(army), cost(army), _chance(plan, attacking)) for army, plan in plans.items()
    )
    sentence = f"For {target}, {'send' if attacking else 'hold with'} {spell(best.army)}"
    opening: Phrase = f"{sentence} (cost {best.cost}, chance ", Chance(best.chance), ").\n"
    rows: list[Phrase] = [
        (spell(each.army), str(each.cost), Chance(each.chance)) for each in others
    ]
    sections = [Section(["The runners-up:"], ("Army", "Cost", "Chance"), rows)] if rows else []
    result = _led_by(opening, tell(query._replace(plan=next(iter(plans.values())))), *sections)
    ours, theirs = (best.army, None) if attacking else (None, best.army)
    return result._replace(advice=Advice(wanted, side, True, ours, theirs, best.cost, others))


def _chance(plan: Plan, attacking: bool) -> float:
    aftermath = plan.fight()
    return plan.success(aftermath) if attacking else plan.withstood(aftermath)


def _led_by(opening: Phrase, result: Result, *sections: Section) -> Result:
    story = result.story
    headline, all_sections = [*opening, *story.headline], [*sections, *story.sections]
    return result._replace(story=story._replace(headline=headline, sections=all_sections))
