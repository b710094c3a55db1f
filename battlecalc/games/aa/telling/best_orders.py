"""The best orders of loss, with what they gain and what they cost."""

from __future__ import annotations

from battlecalc.games.aa.advice.advise import BestOrders
from battlecalc.games.aa.armies.order import USUAL, OrderOfLoss
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.result import Orders, Result
from battlecalc.story import Amount, Chance, Phrase, Section, Story

LEAST_CHANCE, LEAST_SWING = 0.0005, 0.005
"""An order that gains less than both of these would not change a figure that is shown."""

LEAST_STRANDED = 0.005
"""Fewer aircraft than this, on average, would be shown as 0.00."""


def orders_found(found: BestOrders, plan: Plan) -> Orders:
    """The orders as data. The gain is the attacker's, unless only the defender searched."""
    goal, usual = found.goal, found.usual
    attacker_searched, _ = found.searched
    gain = found.best.towards(goal, attacker_searched) - usual.towards(goal, attacker_searched)
    attacker = _text(plan.waves[0].order)
    defender = _text(plan.defence.order)
    return Orders(attacker, defender, goal, gain, usual.success, usual.swing, found.proven)


def tell_orders(found: BestOrders, plan: Plan, result: Result) -> Story:
    """The result's story, led by the best orders and what they change."""
    orders: list[Phrase] = []
    warnings: list[Phrase] = []
    attacker_searched, defender_searched = found.searched
    sides = (
        ("attacker", attacker_searched, plan.waves[0], result.attacker),
        ("defender", defender_searched, plan.defence, result.defender),
    )
    for name, searched, force, losses in sides:
        if not searched:
            continue
        orders.append([f"The {name} does best to lose: {_text(force.order)}."])
        stranded = losses.expected_stranded or 0
        if stranded >= LEAST_STRANDED:
            opening = f"On average it leaves the {name} "
            warnings.append([opening, Amount(stranded), " aircraft with no deck."])
    sentences = [*orders, _over_the_usual(found, plan), *warnings]

    return _led_by(sentences, found, result)


def _led_by(sentences: list[Phrase], found: BestOrders, result: Result) -> Story:
    """The result's story with these sentences first, and a word on whether they are proven."""
    verdict = "This is the best order that a search found; it is not proven."
    if found.proven:
        verdict = "Every order was weighed, so none is better."
    # Each piece of advice goes before those already there, so the last is added first.
    *earlier, last = sentences
    if _changes_nothing(found):
        story = result.story._replace(idle_advice=[*result.story.idle_advice, *sentences])
        story = story.advising(last, Section([verdict]))
    else:
        story = result.story.advising(last, Section([verdict]), proven=found.proven)
    for sentence in reversed(earlier):
        story = story.advising(sentence)
    return story


def _over_the_usual(found: BestOrders, plan: Plan) -> Phrase:
    """How the chance and the swing change, with the goal's figure first."""
    usual, best = found.usual, found.best
    if (usual.success, usual.swing) == (best.success, best.swing):
        return ["No order was found to beat the usual one."]
    chances = Chance(usual.success), " to ", Chance(best.success)
    swings = Amount(usual.swing, signed=True), " to ", Amount(best.swing, signed=True)
    chance: Phrase = "the attacker's chance from ", *chances
    swing: Phrase = "the net from " if plan.raid else "the swing from ", *swings
    first, second = (chance, swing) if found.goal == WIN else (swing, chance)
    return ["Over the usual order, that takes ", *first, ", and ", *second, "."]


def _changes_nothing(found: BestOrders) -> bool:
    usual, best = found.usual, found.best
    same_chance = abs(best.success - usual.success) < LEAST_CHANCE
    return same_chance and abs(best.swing - usual.swing) < LEAST_SWING


def _text(order: OrderOfLoss) -> str:
    """What --att-lose reads back."""
    if order.listed:
        return "listed"
    return ", ".join(map(str, order.named)) or USUAL
