"""The best orders of loss, with what they gain and what they cost."""

from __future__ import annotations

from battlecalc.games.aa.advice.advise import BestOrders
from battlecalc.games.aa.armies.order import USUAL, OrderOfLoss
from battlecalc.games.aa.options import WIN
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.result import Orders, Result, Side
from battlecalc.story import Amount, Chance, Phrase, Section, Story

LEAST_CHANCE, LEAST_SWING = 0.0005, 0.005
"""An order that gains less than both of these would not change a figure that is shown."""

LEAST_STRANDED = 0.005
"""Fewer aircraft than this, on average, would be shown as 0.00."""


def orders_found(search: BestOrders, plan: Plan) -> Orders:
    """The orders as data. The gain is the attacker's, unless only the defender searched."""
    goal, usual = search.goal, search.usual
    attacker_searched, _ = search.searched
    gain = search.best.towards(goal, attacker_searched) - usual.towards(goal, attacker_searched)
    attacker = _text(plan.waves[0].order)
    defender = _text(plan.defence.order)
    return Orders(attacker, defender, goal, gain, usual.success, usual.swing, search.proven)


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
    sentences = [*orders, _over_the_usual(search, plan), *warnings]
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
    verdict = "This is the best order that a search found; it is not proven."
    if search.proven:
        verdict = "Every order was weighed, so none is better."
    # Each piece of advice goes before those already there, so the last is added first.
    *earlier, last = sentences
    if _changes_nothing(search):
        # A turn's report leaves idle advice out, so it gets no verdict on its proof either.
        story = result.story._replace(idle_advice=[*result.story.idle_advice, *sentences])
        story = story.advising(last, Section([verdict]))
    else:
        story = result.story.advising(last, Section([verdict]), proven=search.proven)
    for sentence in reversed(earlier):
        story = story.advising(sentence)
    return story


def _over_the_usual(search: BestOrders, plan: Plan) -> Phrase:
    """How the chance and the swing change, with the goal's figure first."""
    usual, best = search.usual, search.best
    if (usual.success, usual.swing) == (best.success, best.swing):
        return ["No order was found to beat the usual one."]
    chances = Chance(usual.success), " to ", Chance(best.success)
    swings = Amount(usual.swing, signed=True), " to ", Amount(best.swing, signed=True)
    chance: Phrase = "the attacker's chance from ", *chances
    swing: Phrase = "the net from " if plan.raid else "the swing from ", *swings
    first, second = (chance, swing) if search.goal == WIN else (swing, chance)
    return ["Over the usual order, that takes ", *first, ", and ", *second, "."]


def _changes_nothing(search: BestOrders) -> bool:
    usual, best = search.usual, search.best
    same_chance = abs(best.success - usual.success) < LEAST_CHANCE
    return same_chance and abs(best.swing - usual.swing) < LEAST_SWING


def _text(order: OrderOfLoss) -> str:
    """The order as a player would type it after --att-lose."""
    if order.listed:
        return "listed"
    return ", ".join(map(str, order.named)) or USUAL
