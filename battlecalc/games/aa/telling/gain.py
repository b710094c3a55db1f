"""What a place on a board is worth, and how often an enemy who plays well would come for it."""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.result import Prize, Result
from battlecalc.story import Amount, Chance, Part, Phrase
from battlecalc.text import printable, the


def with_gain(result: Result, question: Question, fought: FoughtPlan) -> Result:
    """The result with what the place is worth, and what the attackers can expect to gain."""
    plan = question.plan
    assert plan.prize
    result = result._replace(prize=plan.prize)
    if question.request.is_threat:
        return _with_danger(result, plan)
    gain = fought.swing_after_counter + fought.spoils
    result = result._replace(expected_gain=gain)
    if not fought.spoils:
        return result
    sentence = f"With {_worth(plan.prize)}, the expected gain is "
    return _with_footer(result, [sentence, Amount(gain, signed=True), "."])


def _with_danger(result: Result, plan: Plan) -> Result:
    """A threat's result, with what its enemies gain if each attacks only when that pays."""

    from battlecalc.games.aa.planning.threat import danger_of

    danger = danger_of(plan)
    result = result._replace(expected_gain=danger.gain)
    if result.stages:
        result = _with_comes(result, 0, danger.comes)
    roughly = "about " if danger.sampled else ""
    gains = f"Enemies who play well would gain {roughly}", Amount(danger.gain, signed=True), ": "
    return _with_footer(result, [*gains, *_how_often(plan.waves, danger.comes)])


def with_who_answers(result: Result, fought: FoughtPlan) -> Result:
    """The result with the chance that each answer is made, given that the attack succeeds."""
    plan, reply = fought.plan, fought.reply
    assert reply and plan.counters
    taken = fought.ends.of(lambda end: bool(end.holders))
    zero = fought.ends.zero  # With --exact, it is a fraction.
    certain = zero + 1
    comes = []
    for attacked in reply.attacked:
        # Rounding may carry the quotient just past 1.
        comes.append(min(attacked / taken, certain) if taken else zero)
    result = _with_comes(result, len(plan.waves), comes)
    sentence = ["If it falls, ", *_how_often(plan.counters, comes)]
    story = result.story._replace(digest=[*result.story.digest, sentence])
    return _with_footer(result._replace(story=story), sentence)


def _worth(prize: Prize) -> str:
    cash = f" and {prize.cash} in cash" if prize.cash else ""
    return f"a production of {prize.production}{cash}"


def _with_comes(result: Result, first: int, comes: Sequence[float]) -> Result:
    """The result with each enemy's chance of attacking, in the stages from `first` on."""
    stages = list(result.stages or ())
    for at, chance in enumerate(comes, first):
        stages[at] = stages[at]._replace(comes=chance)
    return result._replace(stages=stages)


def _with_footer(result: Result, sentence: Phrase) -> Result:
    return result._replace(story=result.story._replace(footer=[*result.story.footer, sentence]))


def _how_often(enemies: Sequence[Force], comes: Sequence[float]) -> Phrase:
    """A sentence that says how often each enemy would attack. `comes` has those chances."""
    parts: list[Part] = []
    for number, (enemy, chance) in enumerate(zip(enemies, comes, strict=True), 1):
        name = printable(the(enemy.journey.player)) if enemy.journey else f"enemy {number}"
        if chance:
            parts += [f"{name} would come ", Chance(chance), " of the time", "; "]
        else:
            parts += [f"{name} would stay at home", "; "]
    return [*parts[:-1], "."]  # A full stop replaces the last semicolon.
