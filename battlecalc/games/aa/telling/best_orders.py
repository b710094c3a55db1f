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


def orders_found(found: BestOrders, plan: Plan) -> Orders:
    (ours, _), goal, usual, best, proven = found
    gain = best.towards(goal, ours) - usual.towards(goal, ours)
    attacker, defender = (_text(plan.side(attacking).order) for attacking in (True, False))
    return Orders(attacker, defender, goal, gain, usual.success, usual.swing, proven)


def tell_orders(found: BestOrders, plan: Plan, result: Result) -> Story:
    (ours, theirs), usual, best = found.searched, found.usual, found.best
    texts = [_text(plan.side(attacking).order) for attacking in (True, False)]
    sentences: list[Phrase] = [
        [f"The {side} does best to lose: {text}."]
        for side, text, searched in zip(
            ("attacker", "defender"), texts, (ours, theirs), strict=True
        )
        if searched
    ]
    chance: Phrase = (
        "the attacker's chance from ",
        Chance(usual.success),
        " to ",
        Chance(best.success),
    )
    swings = Amount(usual.swing, signed=True), Amount(best.swing, signed=True)
    swing: Phrase = (
        "the net from " if plan.raid else "the swing from ",
        swings[0],
        " to ",
        swings[1],
    )
    first, second = (swing, chance) if found.goal != WIN else (chance, swing)
    if (usual.success, usual.swing) == (best.success, best.swing):
        sentences.append(["No order was found to beat the usual one."])
    else:
        sentences.append(["Over the usual order, that takes ", *first, ", and ", *second, "."])
    for side, searched, losses in (
        ("attacker", ours, result.attacker),
        ("defender", theirs, result.defender),
    ):
        if searched and (losses.expected_stranded or 0) >= 0.005:
            homeless = Amount(losses.expected_stranded or 0)
            sentences.append(
                [f"On average it leaves the {side} ", homeless, " aircraft with no deck."]
            )
    verdict = "This is the best order that a search found; it is not proven."
    if found.proven:
        verdict = "Every order was weighed, so none is better."
    if _changes_nothing(found):
        story = result.story._replace(idle_advice=[*result.story.idle_advice, *sentences])
        story = story.advising(sentences[-1], Section([verdict]))
    else:
        story = result.story.advising(sentences[-1], Section([verdict]), proven=found.proven)
    for sentence in sentences[-2::-1]:
        story = story.advising(sentence)
    return story


def _changes_nothing(found: BestOrders) -> bool:
    usual, best = found.usual, found.best
    same_chance = abs(best.success - usual.success) < LEAST_CHANCE
    return same_chance and abs(best.swing - usual.swing) < LEAST_SWING


def _text(order: OrderOfLoss) -> str:
    """What --att-lose reads back."""
    if order.listed:
        return "listed"
    return ", ".join(map(str, order.named)) or USUAL
