"""What a place on a board is worth, and how often an enemy who plays well would attack it.

The *prize* is the place's production, and any cash that its capture seizes. The *spoils* are the
income that the attacker can expect from that prize. The *gain* is the swing plus the spoils.
"""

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
    """The result with the place's prize and the attackers' expected gain."""
    prize = question.plan.prize
    assert prize
    if question.request.is_threat:
        return _with_enemies_gain(result._replace(prize=prize), question.plan)
    gain = fought.swing_after_counter + fought.spoils
    result = result._replace(prize=prize, expected_gain=gain)
    if fought.spoils == 0:
        return result  # The gain is just the swing, which the footer already gives.
    opening = f"With {_prize_in_words(prize)}, the expected gain is "
    return _with_footer(result, [opening, Amount(gain, signed=True), "."])


def _with_enemies_gain(result: Result, plan: Plan) -> Result:
    """A threat's result, with what the enemies gain if each attacks only when that pays.

    In a threat, each of the plan's waves is one enemy's attack.
    """
    from battlecalc.games.aa.planning.threat import value_of_threat

    danger = value_of_threat(plan)
    result = result._replace(expected_gain=danger.gain)
    if result.stages:  # A lone enemy's attack is one battle, with no stages.
        result = _with_attack_chances(result, danger.attack_chances, first_stage=0)
    roughly = "about " if danger.sampled else ""
    opening = f"Enemies who play well would gain {roughly}"
    how_often = _how_often(plan.waves, danger.attack_chances)
    return _with_footer(result, [opening, Amount(danger.gain, signed=True), ": ", *how_often])


def with_chance_of_each_counter(result: Result, fought: FoughtPlan) -> Result:
    """The result, saying how often each enemy would counter-attack if the place fell."""
    plan = fought.plan
    assert plan.counters
    attack_chances = _counter_chances_given_capture(fought)
    # The stages are the waves, and then the counter-attacks.
    result = _with_attack_chances(result, attack_chances, first_stage=len(plan.waves))
    sentence = ["If it falls, ", *_how_often(plan.counters, attack_chances)]
    # A full report shows the footer, and a brief one or a turn's shows the digest.
    story = result.story._replace(digest=[*result.story.digest, sentence])
    return _with_footer(result._replace(story=story), sentence)


def _counter_chances_given_capture(fought: FoughtPlan) -> list[float]:
    """The chance that each enemy counter-attacks, given that the attacker has won the place."""
    assert fought.after_counters
    # These chances are out of all battles, won or not.
    overall_chances = fought.after_counters.attack_chances
    ends = fought.ends
    # An end's garrison is the attackers that stay in the place: none unless it was won.
    capture_chance = ends.of(lambda end: bool(end.garrison))
    if capture_chance == 0:
        return [ends.zero] * len(overall_chances)
    # Rounding may carry a quotient just past 1.
    return [min(chance / capture_chance, ends.one) for chance in overall_chances]


def _prize_in_words(prize: Prize) -> str:
    cash = f" and {prize.cash} in cash" if prize.cash else ""
    return f"a production of {prize.production}{cash}"


def _with_attack_chances(
    result: Result, attack_chances: Sequence[float], first_stage: int
) -> Result:
    """The result with each enemy's chance of attacking, in its stage's field `comes`.

    The enemies' stages are in a row, from the index `first_stage`.
    """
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
        # Only a force that comes across a board has a player, such as `the Germans`.
        name = printable(the(enemy.journey.player)) if enemy.journey else f"enemy {number}"
        if chance:
            parts += [f"{name} would come ", Chance(chance), " of the time", "; "]
        else:
            parts += [f"{name} would stay at home", "; "]
    return [*parts[:-1], "."]  # A full stop replaces the last semicolon.
