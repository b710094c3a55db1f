"""When to retreat, in words.

A *policy* says, for any point of a battle, whether to retreat or to *press on*. It is a list of
*thresholds*, such as "against 3 defenders, press on with 4 or more", and their exceptions. A
*decision* is the one choice to be made now, in a battle that is in progress.
"""

from __future__ import annotations

from itertools import groupby
from operator import attrgetter

from battlecalc.games.aa.advice.retreating import Decision
from battlecalc.result import Policy, Result
from battlecalc.story import Amount, Chance, Phrase, Section, spell
from battlecalc.text import counted

MOST_IN_A_TURN = 12
"""The rules that a turn's report gives for one battle, where they must fit in a sentence."""


def with_decision(result: Result, decision: Decision) -> Result:
    """The result of a battle in progress, led by whether to retreat now."""
    story = result.story.advising(_decision_sentence(decision))
    # After a retreat, units that could not leave fight on, and may still win or be lost.
    may_win_or_lose_more = result.chance > 0 or result.attacker.expected_loss > 0
    if decision.retreats and not (decision.some_stay or may_win_or_lose_more):
        # A headline of 0.0% would seem to contradict the advice's chance for fighting to the end.
        story = story._replace(headline=["The retreat ends the battle, with no more losses"])
    # A simple rule such as --retreat-at makes no policy, so an empty one holds the decision.
    policy = result.retreat or Policy(gain=None, thresholds=[], also_press_on=[])
    return result._replace(retreat=policy._replace(now=decision.retreats), story=story)


def _decision_sentence(decision: Decision) -> Phrase:
    """The sentence that says whether to retreat now, and what a retreat gives up."""
    if not decision.has_choice:
        return ["There is no retreat to make now."]
    if not decision.retreats:
        return ["Do not retreat now: fight another round."]
    order = "Retreat now, with all that may leave." if decision.some_stay else "Retreat now."
    fighting_on = decision.given_up
    if fighting_on is None:
        return [order]
    return (
        f"{order} Fighting to the end has a chance of ",
        Chance(fighting_on.success),
        " and a swing of ",
        Amount(fighting_on.swing, signed=True),
        ", in sampled battles." if fighting_on.sampled else ".",
    )


def with_policy(result: Result, policy: Policy, is_best: bool) -> Result:
    """The result with its rules for retreating. `is_best` is false if the player set them."""
    assert policy.gain is not None
    rules = _retreat_rules(policy)
    if is_best:
        opening, gain = "Retreating well gains ", Amount(policy.gain)
    else:  # The player's own rule may lose money, so the amount has a sign.
        opening, gain = "Retreating so is worth ", Amount(policy.gain, signed=True)
    title: Phrase = [opening, gain, " in expected swing over", " fighting to the end."]
    sections = [Section(title, ["After each round"], [[rule] for rule in rules])]
    if policy.also_press_on:
        sections.append(_exceptions(policy))
    story = result.story._replace(
        sections=[*result.story.sections, *sections],
        digest=[*result.story.digest, *_digest(result, policy, rules)],
    )
    return result._replace(retreat=policy, story=story)


def _exceptions(policy: Policy) -> Section:
    """The table of armies that should press on, though they are smaller than a threshold."""
    rows = []
    for matchup in policy.also_press_on:
        when = f" after round {matchup.after_round}" if matchup.after_round else ""
        rows.append((spell(matchup.attacker), spell(matchup.defender) + when))
    return Section(["With fewer, press on only here:"], ("You have", "Against"), rows)


def _digest(result: Result, policy: Policy, rules: list[str]) -> list[Phrase]:
    """The rules in one sentence, for a turn; or none, if the attacker would never retreat."""
    # To press on with just 1 unit is never to retreat.
    always_presses_on = all(threshold.press_on_with == 1 for threshold in policy.thresholds)
    retreat_never_arises = policy.gain == 0 and result.events["retreats"] == 0
    if always_presses_on or retreat_never_arises:
        return []
    summary = "; ".join(rules[:MOST_IN_A_TURN])
    if len(rules) > MOST_IN_A_TURN or policy.also_press_on:
        summary += "; and more in its full report"
    return [[f"After each round: {summary}."]]


def _retreat_rules(policy: Policy) -> list[str]:
    """The advice as lines such as `against 3 to 5 defenders, press on with 4 or more`.

    Neighbouring thresholds that give the same advice share a line.
    """
    rules = []
    runs = groupby(policy.thresholds, attrgetter("after_round", "press_on_with"))
    for (after_round, press_on_with), run in runs:
        # The thresholds run from the most defenders down to the fewest.
        sizes = [threshold.defenders for threshold in run]
        most, fewest = sizes[0], sizes[-1]
        defenders = f"{fewest} to {most} defenders" if len(sizes) > 1 else counted(most, "defender")
        when = f"round {after_round}: " if after_round else ""
        rules.append(f"{when}against {defenders}, {_advice(press_on_with)}")
    return rules


def _advice(press_on_with: int | None) -> str:
    if press_on_with is None:
        return "retreat"
    if press_on_with == 1:
        return "always press on"
    return f"press on with {press_on_with} or more"
