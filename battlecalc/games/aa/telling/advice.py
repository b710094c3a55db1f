"""The searches' answers in words, each leading the report of the battle that they recommend.

A *target* is the chance that --need or --hold asks for. Alone, those find the cheapest *part* of an
army that reaches it. With --att-buy or --def-buy, they find the cheapest purchase that does.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import cast

from battlecalc.games.aa.advice.advise import Advised, Bought, TargetAnswer
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.armies.reinforcing import transports_for
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import LAND, SEA
from battlecalc.games.aa.telling.best_orders import orders_found, tell_orders
from battlecalc.result import Candidate, Purchase, Result
from battlecalc.story import Amount, Army, Chance, Phrase, Section, Story, spell
from battlecalc.text import counted, listing, printable

BEST_FOUND = "This is the best that a search found; it is not proven."


def with_advice(result: Result, advised: Advised) -> Result:
    """The result of the recommended plan, led by what each search found.

    Each step puts its advice before the last one's, so the orders of loss are read last.
    """
    plan = advised.plan
    if advised.orders:
        story = tell_orders(advised.orders, plan, result)
        result = result._replace(story=story, orders=orders_found(advised.orders, plan))
    if advised.bought:
        result = _with_purchase(result, advised.bought, plan)
    if advised.sent:
        result = _with_part(result, advised.sent, plan)
    return result


def _with_purchase(result: Result, bought: Bought, plan: Plan) -> Result:
    """The result with the answer to --att-buy or --def-buy."""
    force = plan.side(attacking=bought.purchase.side == "attacker")
    notes = [*result.notes, *_hidden_costs(bought.troops, force)]
    target_answer = bought.target_answer  # It is None unless the purchase is for a target.
    if target_answer is None:
        story = _tell_best_purchase(bought, force, result.story)
    else:
        story = _tell_cheapest_purchase(bought, target_answer, force, result.story)
        notes += _shortfall_notes("The purchase", target_answer)
        result = result._replace(advice=target_answer.advice)
    return result._replace(story=story, notes=notes, purchase=bought.purchase)


def _with_part(result: Result, answer: TargetAnswer, plan: Plan) -> Result:
    """The result with the part of an army that --need or --hold has chosen."""
    force = plan.side(attacking=answer.advice.side == "attacker")
    return result._replace(
        story=_tell_part(answer, force, result.story, has_later_waves=len(plan.waves) > 1),
        notes=[*result.notes, *_shortfall_notes("The whole army", answer)],
        advice=answer.advice,
    )


def _shortfall_notes(subject: str, answer: TargetAnswer) -> Iterator[str]:
    """A note if the target is missed, and one on any change of tactics that would reach it."""
    target = answer.target
    if not answer.advice.reached:
        chance_shown = target.show_shortfall(answer.chance)
        yield f"{subject} falls short of {target}: its chance is {chance_shown}."
    if answer.remedy:
        change, chance = answer.remedy
        yield f"It would reach {target} {change}: its chance is then {chance:.1%}."


def _tell_part(answer: TargetAnswer, force: Force, story: Story, has_later_waves: bool) -> Story:
    """The story, led by the part of the army to use, or by word that the whole falls short."""
    advice, target, chance = answer.advice, answer.target, Chance(answer.chance)
    if not advice.reached:
        opening = f"The whole army falls short of {target}: its chance is "
        return story.advising([opening, chance, "."])
    verb = "send" if advice.side == "attacker" else "hold with"
    # Only the side that was asked about is filled in. The cast rules out Risk's plain number.
    part = cast(Army, advice.attacker or advice.defender)
    army = spell(part) + _landed_option(force)
    if has_later_waves and advice.side == "attacker":
        army += " as the first wave"  # The chance counts on the later waves too, in full.
    verdict = "Every part was weighed, so none is cheaper." if advice.proven else BEST_FOUND
    return story.advising(
        [f"For {target}, {verb} {army} (cost {advice.cost}, chance ", chance, ")."],
        Section([verdict]),
        *_runners_up(advice.runners_up or ()),
        proven=advice.proven,
    )


def _tell_best_purchase(bought: Bought, force: Force, story: Story) -> Story:
    """The story, led by what to buy and how that changes the chance and the swing."""
    purchase = bought.purchase
    what = _what_to_buy(purchase, force)
    swing_before, swing_after = bought.swings
    swings = Amount(swing_before, signed=True), " to ", Amount(swing_after, signed=True)
    opening = f"For {bought.budget}, buy {what}: the {purchase.side}'s chance goes from "
    chances = Chance(purchase.chance_before), " to ", Chance(purchase.chance)
    sentence: Phrase = opening, *chances, ", and the swing from ", *swings, "."
    verdict = "Every purchase was weighed, so none is better." if purchase.proven else BEST_FOUND
    return story.advising(
        sentence, Section([verdict]), *_runners_up(purchase.runners_up), proven=purchase.proven
    )


def _tell_cheapest_purchase(
    bought: Bought, answer: TargetAnswer, force: Force, story: Story
) -> Story:
    """The story, led by the cheapest purchase that reaches the target, or else the nearest."""
    purchase, target = bought.purchase, answer.target
    what = _what_to_buy(purchase, force)
    if answer.advice.reached:
        opening = f"For {target}, buy {what}"
        verdict = "Every purchase that costs no more was weighed, so none is cheaper."
    else:
        no_purchase = "No purchase" if purchase.proven else "No purchase that was found"
        opening = f"{no_purchase} for {bought.budget} reaches {target}. The nearest is {what}"
        verdict = "Every purchase was weighed, so none is nearer."
    before, after = Chance(purchase.chance_before), Chance(purchase.chance)
    change: Phrase = ("goes from ", before, " to ", after) if purchase.units else ("is ", after)
    return story.advising(
        [f"{opening}: the {purchase.side}'s chance ", *change, "."],
        Section([verdict if purchase.proven else BEST_FOUND]),
        *_runners_up(purchase.runners_up),
        proven=purchase.proven,
    )


def _what_to_buy(purchase: Purchase, force: Force) -> str:
    if not purchase.units:
        return "nothing"
    return f"{spell(purchase.units)}{_landed_option(force)} (cost {purchase.cost})"


def _landed_option(force: Force) -> str:
    """The --landed option that a player must add to type this army again, if any."""
    # When an attack on land is typed with ships, all of its troops are taken to come by sea.
    implied = force.army(lambda unit: unit.domain == LAND) if force.has(SEA) else {}
    if not force.landed or force.landed == implied:
        return ""
    return f', with --landed "{spell(force.landed)}"'


def _hidden_costs(bought: Troops, force: Force) -> Iterator[str]:
    """Notes on what a purchase needs beyond its price: transports, or other resources.

    `force` is the buyer's whole side, with the `bought` units in it.
    """
    land_units = [(unit, count) for unit, count in bought if unit.domain == LAND]
    all_come_by_sea = force.landed == force.army(lambda unit: unit.domain == LAND)
    if land_units and all_come_by_sea:
        # Rules that have no transport give 0, but the troops still need a ship.
        transports = max(1, transports_for(land_units, force.rules))
        ships = counted(transports, "more transport")
        yield f"The troops bought must land too. They need at least {ships}, not in the cost."
    other_costs = []
    for unit, _ in bought:
        if unit.also_costs:
            other_costs.append(f"{unit.name} also costs {listing(unit.also_costs)}")
    if other_costs:  # "Each tank also costs 2 steel; each fighter also costs 1 oil."
        yield printable(f"Each {'; each '.join(other_costs)}. That is not in the budget.")


def _row(runner_up: Candidate) -> Phrase:
    army = spell(runner_up.army) or "nothing"
    cells = army, str(runner_up.cost), Chance(runner_up.chance)
    if runner_up.swing is None:
        return cells
    return *cells, Amount(runner_up.swing, signed=True)


def _runners_up(others: Sequence[Candidate]) -> list[Section]:
    """A table of the armies that came close to the one advised, if there are any."""
    if not others:
        return []
    columns: tuple[str, ...] = "Army", "Cost", "Chance"
    if others[0].swing is not None:
        columns += ("Swing",)
    return [Section(["The runners-up:"], columns, [_row(other) for other in others])]
