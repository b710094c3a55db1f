"""The answer to --need or --hold, and the battle that it recommends."""

from __future__ import annotations

from battlecalc.games.aa.planning.sending import Search
from battlecalc.games.aa.telling.attack import tell
from battlecalc.games.aa.telling.echo import Question
from battlecalc.games.common.target import Target
from battlecalc.result import Advice, Candidate, Result
from battlecalc.story import Army, Chance, Phrase, Section, spell


def advise(question: Question, target: Target, attacking: bool) -> Result:
    search = Search(question.plan, attacking)
    side, wanted = "attacker" if attacking else "defender", target.number(question.request.exact)
    armies = search.cheapest(target)
    plan = search.sending(question.plan, armies[0]) if armies else question.plan
    aftermath = plan.fight()
    result, chance = tell(question._replace(plan=plan), aftermath), search.chance(plan, aftermath)
    if not armies:
        sentence = f"The whole army falls short of {target}: its chance is "
        result = _led_by([sentence, Chance(chance), ".\n"], result)
        note = f"{sentence}{target.beside(chance)}."
        return result._replace(advice=Advice(wanted, side, reached=False), notes=[note])

    cost = plan.defence.rules.cost

    def weighed(army: Army) -> Candidate:
        other = search.sending(question.plan, army)
        return Candidate(army, cost(army.items()), search.chance(other, other.fight()))

    best, others = armies[0], list(map(weighed, armies[1:]))
    price = cost(best.items())
    sentence = f"For {target}, {'send' if attacking else 'hold with'} {spell(best)}"
    opening: Phrase = f"{sentence} (cost {price}, chance ", Chance(chance), ").\n"
    rows: list[Phrase] = [
        (spell(each.army), str(each.cost), Chance(each.chance)) for each in others
    ]
    sections = [Section(["The runners-up:"], ("Army", "Cost", "Chance"), rows)] if rows else []
    ours, theirs = (best, None) if attacking else (None, best)
    advice = Advice(wanted, side, True, ours, theirs, price, others)
    return _led_by(opening, result, *sections)._replace(advice=advice)


def _led_by(opening: Phrase, result: Result, *sections: Section) -> Result:
    story = result.story
    headline, all_sections = [*opening, *story.headline], [*sections, *story.sections]
    return result._replace(story=story._replace(headline=headline, sections=all_sections))
