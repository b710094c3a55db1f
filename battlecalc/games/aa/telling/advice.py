"""The searches' answers in words, each leading the report of the battle that they recommend."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import cast

from battlecalc.games.aa.advice.advise import Advised, Bought, TargetAnswer
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.reinforcing import transports_for
from battlecalc.games.aa.rulesets.model import LAND, SEA
from battlecalc.games.aa.telling.best_orders import orders_found, tell_orders
from battlecalc.result import Candidate, Result
from battlecalc.story import Amount, Army, Chance, Phrase, Section, Story, spell
from battlecalc.text import counted, listing, printable

BEST_FOUND = "This is the best that a search found; it is not proven."


def with_advice(result: Result, advised: Advised) -> Result:
    plan, story = advised.plan, result.story
    notes: list[str] = []
    orders = orders_found(advised.orders, plan) if advised.orders else None
    if advised.orders:
        story = tell_orders(advised.orders, plan, result)
    sent = advised.sent
    if bought := advised.bought:
        force = plan.side(bought.purchase.side == "attacker")
        if bought.enough:
            story = _tell_enough(bought, bought.enough, force, story)
        else:
            story = _tell_purchase(bought, force, story)
        notes += _hidden_costs(bought.troops, force)
    if sent and sent.advice.reached:
        story = _tell_part(sent, plan.side(sent.advice.side == "attacker"), story)
    elif sent:
        sentence = f"The whole army falls short of {sent.target}: its chance is "
        story = story.advising([sentence, Chance(sent.chance), "."])
        notes.append(f"{sentence}{sent.target.beside(sent.chance)}.")
    elif bought and (sent := bought.enough) and not sent.advice.reached:
        notes.append(
            f"The purchase falls short of {sent.target}: its chance is "
            f"{sent.target.beside(sent.chance)}."
        )
    if sent and sent.remedy:
        change, chance = sent.remedy
        notes.append(f"It would reach {sent.target} {change}: its chance is then {chance:.1%}.")
    return result._replace(
        story=story,
        notes=notes,
        orders=orders,
        advice=sent.advice if sent else None,
        purchase=bought.purchase if bought else None,
    )


def _tell_part(sent: TargetAnswer, force: Force, story: Story) -> Story:
    advice = sent.advice
    verb = "send" if advice.side == "attacker" else "hold with"
    army = spell(cast(Army, advice.attacker or advice.defender)) + _by_sea(force)
    return story.advising(
        [
            f"For {sent.target}, {verb} {army} (cost {advice.cost}, chance ",
            Chance(sent.chance),
            ").",
        ],
        Section(["Every part was weighed, so none is cheaper." if advice.proven else BEST_FOUND]),
        *_runners_up(advice.runners_up or ()),
        proven=advice.proven,
    )


def _tell_purchase(bought: Bought, force: Force, story: Story) -> Story:
    found = bought.purchase
    what = f"{spell(found.units)}{_by_sea(force)} (cost {found.cost})" if found.units else "nothing"
    before, after = (Amount(swing, signed=True) for swing in bought.swings)
    sentence: Phrase = (
        f"For {bought.budget}, buy {what}: the {found.side}'s chance goes from ",
        *(Chance(found.chance_before), " to ", Chance(found.chance)),
        *(", and the swing from ", before, " to ", after, "."),
    )
    verdict = "Every purchase was weighed, so none is better." if found.proven else BEST_FOUND
    return story.advising(
        sentence, Section([verdict]), *_runners_up(found.runners_up), proven=found.proven
    )


def _tell_enough(bought: Bought, enough: TargetAnswer, force: Force, story: Story) -> Story:
    found, target = bought.purchase, enough.target
    what = f"{spell(found.units)}{_by_sea(force)} (cost {found.cost})" if found.units else "nothing"
    if enough.advice.reached:
        opening = f"For {target}, buy {what}"
        verdict = "Every purchase that costs no more was weighed, so none is cheaper."
    else:
        none = "No purchase" if found.proven else "No purchase that was found"
        opening = f"{none} for {bought.budget} reaches {target}. The nearest is {what}"
        verdict = "Every purchase was weighed, so none is nearer."
    change: Phrase = "goes from ", Chance(found.chance_before), " to ", Chance(found.chance)
    if not found.units:
        change = "is ", Chance(found.chance)
    return story.advising(
        [f"{opening}: the {found.side}'s chance ", *change, "."],
        Section([verdict if found.proven else BEST_FOUND]),
        *_runners_up(found.runners_up),
        proven=found.proven,
    )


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


def _row(each: Candidate) -> Phrase:
    swing = () if each.swing is None else (Amount(each.swing, signed=True),)
    return spell(each.army) or "nothing", str(each.cost), Chance(each.chance), *swing


def _runners_up(others: Sequence[Candidate]) -> list[Section]:
    rows = list(map(_row, others))
    columns = ("Army", "Cost", "Chance", "Swing")[: len(rows[0])] if rows else ()
    return [Section(["The runners-up:"], columns, rows)] if rows else []
