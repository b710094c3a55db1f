"""The best orders of loss, with what they gain and what they cost."""

from __future__ import annotations

from battlecalc.games.aa.armies.order import USUAL, OrderOfLoss
from battlecalc.games.aa.options import SWING
from battlecalc.games.aa.planning.judge import score
from battlecalc.games.aa.planning.orders import Found
from battlecalc.games.aa.planning.question import Question
from battlecalc.result import Orders, Result
from battlecalc.story import Amount, Chance, Phrase, Section


def tell_orders(question: Question, found: Found, result: Result) -> Result:
    ours, theirs = question.best_orders
    usual, best = (
        score(p.with_method(trace=False, drawn=False)) for p in (found.usual, found.plan)
    )
    gain = best.towards(question.goal, ours) - usual.towards(question.goal, ours)
    texts = [_text(found.plan.side(attacking).order) for attacking in (True, False)]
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
        "the net from " if found.plan.raid else "the swing from ",
        swings[0],
        " to ",
        swings[1],
    )
    first, second = (swing, chance) if question.goal == SWING else (chance, swing)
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
    story = result.story.advising(sentences[-1], Section([verdict]), proven=found.proven)
    for sentence in sentences[-2::-1]:
        story = story.advising(sentence)
    orders = Orders(
        texts[0], texts[1], question.goal, gain, usual.success, usual.swing, found.proven
    )
    return result._replace(orders=orders, story=story)


def _text(order: OrderOfLoss) -> str:
    """What --att-lose reads back."""
    if order.listed:
        return "listed"
    return ", ".join(map(str, order.named)) or USUAL
