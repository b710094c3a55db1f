"""The best orders of loss, with what they gain and what they cost.

The gain is over the *usual* order: the one that a side follows with `--att-lose usual`.
"""

from __future__ import annotations

from battlecalc.games.aa.advice.advise import BestOrders
from battlecalc.games.aa.armies.order import USUAL, OrderOfLoss
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.common.score import Goal
from battlecalc.result import Orders, Result, Side
from battlecalc.story import Amount, Chance, Phrase, Section, Story

LEAST_CHANCE, LEAST_SWING = 0.0005, 0.005
"""An order that gains less than both of these would not change a figure that is shown."""

LEAST_STRANDED = 0.005
"""Fewer aircraft than this, on average, would be shown as 0.00."""


def orders_found(search: BestOrders, plan: Plan) -> Orders:
    """The orders as data. The gain is the attacker's, unless only the defender searched."""
    attacking = search.searched.attacker
    best_value = search.best.towards(search.goal, attacking)
    usual_value = search.usual.towards(search.goal, attacking)
    return Orders(
        attacker=_text(plan.waves[0].order),
        defender=_text(plan.defence.order),
        goal=search.goal.value,
        gain=best_value - usual_value,
        usual_chance=search.usual.success,
        usual_swing=search.usual.swing,
        proven=search.proven,
    )


def tell_orders(search: BestOrders, plan: Plan, result: Result) -> Story:
    """The result's story, led by the best orders and what they change."""
    attacker_searched, defender_searched = search.searched
    orders: list[Phrase] = []
    warnings: list[Phrase] = []
    if attacker_searched:
        orders.append(_order_sentence("attacker", plan.waves[0].order))
        warnings += _deck_warning("attacker", result.attacker)
    if defender_searched:
        orders.append(_order_sentence("defender", plan.defence.order))
        warnings += _deck_warning("defender", result.defender)
    sentences = [*orders, _comparison_with_usual(search, plan), *warnings]
    return _led_by(sentences, search, result)


def _order_sentence(side: str, order: OrderOfLoss) -> Phrase:
    return [f"The {side} does best to lose: {_text(order)}."]


def _deck_warning(side: str, losses: Side) -> list[Phrase]:
    """A sentence if the order gives up carriers that the side's aircraft need, and else none."""
    stranded = losses.expected_stranded or 0
    if stranded < LEAST_STRANDED:
        return []
    return [[f"On average it leaves the {side} ", Amount(stranded), " aircraft with no deck."]]


def _led_by(sentences: list[Phrase], search: BestOrders, result: Result) -> Story:
    """The result's story with these sentences first, and a word on whether they are proven."""
    story = result.story
    if search.proven:
        verdict = "Every order was weighed, so none is better."
    else:
        verdict = "This is the best order that a search found; it is not proven."

    # `advising` puts a sentence before those already there, so they are added from last to first.
    *earlier, last = sentences
    if _changes_nothing(search):
        # A turn's report leaves out advice that is listed as idle. Giving no `proven` leaves out
        # its line on the proof too.
        story = story._replace(idle_advice=[*story.idle_advice, *sentences])
        story = story.advising(last, Section([verdict]))
    else:
        story = story.advising(last, Section([verdict]), proven=search.proven)
    for sentence in reversed(earlier):
        story = story.advising(sentence)
    return story


def _comparison_with_usual(search: BestOrders, plan: Plan) -> Phrase:
    """How the chance and the swing change, with the goal's figure first."""
    usual, best = search.usual, search.best
    if (usual.success, usual.swing) == (best.success, best.swing):
        return ["No order was found to beat the usual one."]
    chances = Chance(usual.success), " to ", Chance(best.success)
    swings = Amount(usual.swing, signed=True), " to ", Amount(best.swing, signed=True)
    chance: Phrase = "the attacker's chance from ", *chances
    money = "net" if plan.is_raid else "swing"  # A raid's net is its swing plus its damage.
    swing: Phrase = f"the {money} from ", *swings
    first, second = (chance, swing) if search.goal == Goal.WIN else (swing, chance)
    return ["Over the usual order, that takes ", *first, ", and ", *second, "."]


def _changes_nothing(search: BestOrders) -> bool:
    """Whether the best orders gain too little over the usual ones to show in a report."""
    usual, best = search.usual, search.best
    same_chance = abs(best.success - usual.success) < LEAST_CHANCE
    return same_chance and abs(best.swing - usual.swing) < LEAST_SWING


def _text(order: OrderOfLoss) -> str:
    """The order as a player would type it after --att-lose."""
    if order.listed:
        return "listed"
    if not order.named:
        return USUAL
    return ", ".join(map(str, order.named))
