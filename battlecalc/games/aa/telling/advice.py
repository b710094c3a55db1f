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
from battlecalc.result import Candidate, Purchase, Result
from battlecalc.story import Amount, Army, Chance, Phrase, Section, Story, spell
from battlecalc.text import counted, listing, printable

BEST_FOUND = "This is the best that a search found; it is not proven."


def with_advice(result: Result, advised: Advised) -> Result:
    """The result of the recommended plan, led by what each search found."""
    plan, sent, bought = advised.plan, advised.sent, advised.bought
    story = result.story
    orders = None
    notes: list[str] = []
    if advised.orders:
        orders = orders_found(advised.orders, plan)
        story = tell_orders(advised.orders, plan, result)
    if bought:
        force = plan.side(attacking=bought.purchase.side == "attacker")
        if bought.enough:
            story = _tell_enough(bought, bought.enough, force, story)
        else:
            story = _tell_purchase(bought, force, story)
        notes += _hidden_costs(bought.troops, force)

    target_answer = None
    if sent:
        target_answer = sent
        story = _tell_part(sent, plan.side(attacking=sent.advice.side == "attacker"), story)
        notes += _shortfall_notes("The whole army", sent)
    elif bought and bought.enough:
        target_answer = bought.enough
        notes += _shortfall_notes("The purchase", bought.enough)
    return result._replace(
        story=story,
        notes=notes,
        orders=orders,
        advice=target_answer.advice if target_answer else None,
        purchase=bought.purchase if bought else None,
    )


def _shortfall_notes(subject: str, answer: TargetAnswer) -> Iterator[str]:
    """A note if the chance that --need or --hold asks for is missed, and one on any remedy."""
    target = answer.target
    if not answer.advice.reached:
        chance_shown = target.show_shortfall(answer.chance)
        yield f"{subject} falls short of {target}: its chance is {chance_shown}."
    if answer.remedy:
        change, chance = answer.remedy
        yield f"It would reach {target} {change}: its chance is then {chance:.1%}."


def _tell_part(sent: TargetAnswer, force: Force, story: Story) -> Story:
    """The story, led by the part of the army to use, or by word that the whole falls short."""
    advice = sent.advice
    if not advice.reached:
        opening = f"The whole army falls short of {sent.target}: its chance is "
        return story.advising([opening, Chance(sent.chance), "."])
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
    """The story, led by what to buy and how that changes the chance and the swing."""
    purchase = bought.purchase
    what = _what_to_buy(purchase, force)
    before, after = [Amount(swing, signed=True) for swing in bought.swings]
    opening = f"For {bought.budget}, buy {what}: the {purchase.side}'s chance goes from "
    chances = Chance(purchase.chance_before), " to ", Chance(purchase.chance)
    sentence: Phrase = opening, *chances, ", and the swing from ", before, " to ", after, "."
    verdict = "Every purchase was weighed, so none is better." if purchase.proven else BEST_FOUND
    return story.advising(
        sentence, Section([verdict]), *_runners_up(purchase.runners_up), proven=purchase.proven
    )


def _tell_enough(bought: Bought, enough: TargetAnswer, force: Force, story: Story) -> Story:
    """The story, led by the cheapest purchase that reaches the target, or else the nearest."""
    purchase, target = bought.purchase, enough.target
    what = _what_to_buy(purchase, force)
    if enough.advice.reached:
        opening = f"For {target}, buy {what}"
        verdict = "Every purchase that costs no more was weighed, so none is cheaper."
    else:
        none = "No purchase" if purchase.proven else "No purchase that was found"
        opening = f"{none} for {bought.budget} reaches {target}. The nearest is {what}"
        verdict = "Every purchase was weighed, so none is nearer."
    change: Phrase = "goes from ", Chance(purchase.chance_before), " to ", Chance(purchase.chance)
    if not purchase.units:
        change = "is ", Chance(purchase.chance)
    return story.advising(
        [f"{opening}: the {purchase.side}'s chance ", *change, "."],
        Section([verdict if purchase.proven else BEST_FOUND]),
        *_runners_up(purchase.runners_up),
        proven=purchase.proven,
    )


def _what_to_buy(purchase: Purchase, force: Force) -> str:
    if not purchase.units:
        return "nothing"
    return f"{spell(purchase.units)}{_by_sea(force)} (cost {purchase.cost})"


def _by_sea(force: Force) -> str:
    """The --landed option that a player must add to type this army again, if any."""
    # When an attack on land is typed with ships, all of its troops are taken to come by sea.
    implied = force.army(lambda unit: unit.domain == LAND) if force.has(SEA) else {}
    if not force.landed or force.landed == implied:
        return ""
    return f', with --landed "{spell(force.landed)}"'


def _hidden_costs(bought: Troops, force: Force) -> Iterator[str]:
    """Notes on what a purchase needs beyond its price."""
    troops = [(unit, count) for unit, count in bought if unit.domain == LAND]
    if troops and force.landed == force.army(lambda unit: unit.domain == LAND):
        ships = counted(max(1, transports_for(troops, force.rules)), "more transport")
        yield f"The troops bought must land too. They need at least {ships}, not in the cost."
    dearer = []
    for unit, _ in bought:
        if unit.also_costs:
            dearer.append(f"{unit.name} also costs {listing(unit.also_costs)}")
    if dearer:
        yield printable(f"Each {'; each '.join(dearer)}. That is not in the budget.")


def _row(runner_up: Candidate) -> Phrase:
    army = spell(runner_up.army) or "nothing"
    cells = army, str(runner_up.cost), Chance(runner_up.chance)
    if runner_up.swing is None:
        return cells
    return *cells, Amount(runner_up.swing, signed=True)


def _runners_up(others: Sequence[Candidate]) -> list[Section]:
    if not others:
        return []
    columns: tuple[str, ...] = "Army", "Cost", "Chance"
    if others[0].swing is not None:
        columns += ("Swing",)
    return [Section(["The runners-up:"], columns, [_row(other) for other in others])]
