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
        result = _with_attack_chances(result, danger.attack_chances, first_stage=0)
    roughly = "about " if danger.sampled else ""
    gains = f"Enemies who play well would gain {roughly}", Amount(danger.gain, signed=True), ": "
    return _with_footer(result, [*gains, *_how_often(plan.waves, danger.attack_chances)])


def with_chance_of_each_counter(result: Result, fought: FoughtPlan) -> Result:
    """The result, saying how often each enemy would counter-attack if the place fell."""
    plan = fought.plan
    assert plan.counters
    attack_chances = _counter_chances_given_capture(fought)
    result = _with_attack_chances(result, attack_chances, first_stage=len(plan.waves))
    sentence = ["If it falls, ", *_how_often(plan.counters, attack_chances)]
    story = result.story._replace(digest=[*result.story.digest, sentence])
    return _with_footer(result._replace(story=story), sentence)


def _counter_chances_given_capture(fought: FoughtPlan) -> list[float]:
    """The chance of each counter-attack, given that the attacker has units left in the place."""
    assert fought.after_counters
    falls = fought.ends.of(lambda end: bool(end.holders))
    if not falls:
        return [fought.ends.zero for _ in fought.after_counters.attacked]
    # Rounding may carry a quotient just past 1.
    return [min(chance / falls, fought.ends.one) for chance in fought.after_counters.attacked]


def _worth(prize: Prize) -> str:
    cash = f" and {prize.cash} in cash" if prize.cash else ""
    return f"a production of {prize.production}{cash}"


def _with_attack_chances(
    result: Result, attack_chances: Sequence[float], first_stage: int
) -> Result:
    """The result with each enemy's chance of attacking put in its stage."""
    stages = list(result.stages or ())
    for index, chance in enumerate(attack_chances, first_stage):
        stages[index] = stages[index]._replace(comes=chance)
    return result._replace(stages=stages)


def _with_footer(result: Result, sentence: Phrase) -> Result:
    return result._replace(story=result.story._replace(footer=[*result.story.footer, sentence]))


def _how_often(enemies: Sequence[Force], attack_chances: Sequence[float]) -> Phrase:
    """A sentence that says how often each enemy would attack."""
    parts: list[Part] = []
    for number, (enemy, chance) in enumerate(zip(enemies, attack_chances, strict=True), 1):
        name = printable(the(enemy.journey.player)) if enemy.journey else f"enemy {number}"
        if chance:
            parts += [f"{name} would come ", Chance(chance), " of the time", "; "]
        else:
            parts += [f"{name} would stay at home", "; "]
    return [*parts[:-1], "."]  # A full stop replaces the last semicolon.
