"""The searches' answers, each leading the report of the battle that they recommend."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

from battlecalc.core import progress
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.reinforcing import transports_for
from battlecalc.games.aa.planning.buying import Buying
from battlecalc.games.aa.planning.judge import Score, score
from battlecalc.games.aa.planning.orders import OrderSearch
from battlecalc.games.aa.planning.parts import Mix
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.sending import Sending
from battlecalc.games.aa.rulesets.model import LAND, SEA
from battlecalc.games.aa.telling.orders import tell_orders
from battlecalc.games.common.target import Target
from battlecalc.result import Advice, Candidate, Purchase, Result
from battlecalc.story import Amount, Chance, Phrase, Section, spell
from battlecalc.text import counted, listing, printable

Telling = Callable[[Result, Plan], Result]
"""Adds one search's answer to the report on the final plan."""

BEST_FOUND = "This is the best that a search found; it is not proven."


def advise(question: Question, report: Callable[[Question], Result]) -> Result:
    """An order for the whole army serves while units are chosen, and is then found afresh."""
    options, plan = question.options, question.plan
    option, asked = ("--hold", options.hold) if options.need is None else ("--need", options.need)
    target = None if asked is None else Target(option, asked)
    steps: list[Callable[[Question, bool], tuple[Plan, Telling]]] = []
    if question.budget is not None:
        steps.append(_buy)
    if target:
        steps.append(partial(_send, target))
    if any(question.best_orders):
        steps = [_order, *steps, _order] if steps else [_order]
    tellings = {}
    for done, step in enumerate(steps):
        with progress.part(done, len(steps)):
            plan, tellings[step] = step(question._replace(plan=plan), len(steps) == 1)
    with progress.unwatched():
        result = report(question._replace(plan=plan))
        for telling in tellings.values():
            result = telling(result, plan)
    return result


def _order(question: Question, alone: bool) -> tuple[Plan, Telling]:
    found = OrderSearch(question.plan, question.best_orders, question.goal).best()
    return found.plan, lambda result, plan: tell_orders(question, found, result)


def _scored(plan: Plan, attacking: bool, other: Plan) -> Score:
    """The final plan in full, but with one side's units as another has them."""
    force = other.side(attacking)._replace(order=plan.side(attacking).order)
    return score(plan.with_side(attacking, force).with_method(trace=False, drawn=False))


def _send(target: Target, question: Question, alone: bool) -> tuple[Plan, Telling]:
    attacking = question.options.need is not None
    search = Sending(question.plan, attacking, target)
    mixes, proven = search.cheapest()
    proven = proven and not any(question.best_orders)
    advice = Advice(
        target.number(question.options.exact), _side(attacking), bool(mixes), proven=proven
    )

    def chance(plan: Plan, other: Plan) -> float:
        scored = _scored(plan, attacking, other)
        return scored.success if attacking else scored.withstood

    def falling_short(result: Result, plan: Plan) -> Result:
        sentence, whole = (
            f"The whole army falls short of {target}: its chance is ",
            chance(plan, plan),
        )
        story = result.story.advising([sentence, Chance(whole), "."])
        return result._replace(
            advice=advice, story=story, notes=[f"{sentence}{target.beside(whole)}."]
        )

    def telling(result: Result, plan: Plan) -> Result:
        best, *others = (
            Candidate(search.army(mix), search.cost(mix), chance(plan, search.plan_for(mix)))
            for mix in mixes
        )
        opening = f"For {target}, {'send' if attacking else 'hold with'} {spell(best.army)}"
        story = result.story.advising(
            [
                f"{opening}{_by_sea(plan.side(attacking))} (cost {best.cost}, chance ",
                Chance(best.chance),
                ").",
            ],
            Section(["Every part was weighed, so none is cheaper." if proven else BEST_FOUND]),
            *_runners_up(others),
            proven=proven,
        )
        ours, theirs = (best.army, None) if attacking else (None, best.army)
        found = advice._replace(attacker=ours, defender=theirs, cost=best.cost, runners_up=others)
        return result._replace(advice=found, story=story)

    return (search.plan_for(mixes[0]), telling) if mixes else (question.plan, falling_short)


def _buy(question: Question, alone: bool) -> tuple[Plan, Telling]:
    search = Buying(question, question.notes)
    mixes, proven = search.best()
    attacking, proven = search.attacking, proven and alone

    def weighed(plan: Plan, mix: Mix) -> Candidate:
        scored = _scored(plan, attacking, search.plan_for(mix))
        chance = scored.success if attacking else 1 - scored.success
        return Candidate(search.army(mix), search.cost(mix), chance, scored.swing)

    def telling(result: Result, plan: Plan) -> Result:
        before, best, *others = (weighed(plan, mix) for mix in (search.nothing, *mixes))
        by_sea = _by_sea(plan.side(attacking))
        what = f"buy {spell(best.army)}{by_sea} (cost {best.cost})" if best.army else "buy nothing"
        sentence: Phrase = (
            f"For {search.budget}, {what}: the {_side(attacking)}'s chance goes from ",
            *(Chance(before.chance), " to ", Chance(best.chance), ", and the swing from "),
            *(
                Amount(before.swing or 0, signed=True),
                " to ",
                Amount(best.swing or 0, signed=True),
                ".",
            ),
        )
        verdict = Section(
            ["Every purchase was weighed, so none is better." if proven else BEST_FOUND]
        )
        story = result.story.advising(sentence, verdict, *_runners_up(others), proven=proven)
        purchase = Purchase(
            _side(attacking), best.army, best.cost, best.chance, before.chance, others, proven
        )
        notes = [*result.notes, *_hidden_costs(search.troops(mixes[0]), plan.side(attacking))]
        return result._replace(purchase=purchase, story=story, notes=notes)

    return search.plan_for(mixes[0]), telling


def _by_sea(force: Force) -> str:
    """What must be typed with the army, where its ships do not tell who lands."""
    implied = force.army(lambda unit: unit.domain == LAND) if force.has(SEA) else {}
    return f', with --landed "{spell(force.landed)}"' if force.landed not in (implied, {}) else ""


def _hidden_costs(bought: Troops, force: Force) -> Iterator[str]:
    troops = [(unit, count) for unit, count in bought if unit.domain == LAND]
    if troops and force.landed == force.army(lambda unit: unit.domain == LAND):
        ships = counted(max(1, transports_for(troops, force.rules)), "more transport")
        yield f"The troops bought must land too. They need at least {ships}, not in the cost."
    if dearer := [
        f"{u.name} also costs {listing(u.also_costs)}" for u, _ in bought if u.also_costs
    ]:
        yield printable(f"Each {'; each '.join(dearer)}. That is not in the budget.")


def _side(attacking: bool) -> str:
    return "attacker" if attacking else "defender"


def _row(each: Candidate) -> Phrase:
    swing = () if each.swing is None else (Amount(each.swing, signed=True),)
    return spell(each.army) or "nothing", str(each.cost), Chance(each.chance), *swing


def _runners_up(others: list[Candidate]) -> list[Section]:
    rows = list(map(_row, others))
    columns = ("Army", "Cost", "Chance", "Swing")[: len(rows[0])] if rows else ()
    return [Section(["The runners-up:"], columns, rows)] if rows else []
