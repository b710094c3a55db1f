"""When to retreat, in words."""

from __future__ import annotations

from itertools import groupby

from battlecalc.games.aa.advice.retreating import Decision
from battlecalc.result import Policy, Result
from battlecalc.story import Amount, Chance, Phrase, Section, spell
from battlecalc.text import counted

MOST_IN_A_TURN = 12


def with_decision(result: Result, decision: Decision) -> Result:
    """The result of a battle in progress, led by whether to retreat now."""
    policy = result.retreat or Policy(gain=None, thresholds=[], also_press_on=[])
    story = result.story.advising(_decided(decision))
    fights_on = decision.some_stay or result.chance or result.attacker.expected_loss
    if decision.retreats and not fights_on:
        # A chance of 0.0% would seem to contradict that of fighting to the end.
        story = story._replace(headline=["The retreat ends the battle, with no more losses"])
    return result._replace(retreat=policy._replace(now=decision.retreats), story=story)


def _decided(decision: Decision) -> Phrase:
    if not decision.has_choice:
        return ["There is no retreat to make now."]
    if not decision.retreats:
        return ["Do not retreat now: fight another round."]
    order = "Retreat now, with all that may leave." if decision.some_stay else "Retreat now."
    given_up = decision.given_up
    if given_up is None:
        return [order]
    return (
        f"{order} Fighting to the end has a chance of ",
        Chance(given_up.success),
        " and a swing of ",
        Amount(given_up.swing, signed=True),
        ", in sampled battles." if given_up.sampled else ".",
    )


def with_policy(result: Result, best: Policy, is_best: bool) -> Result:
    assert best.gain is not None
    rules = _rules(best)
    title: Phrase = "Retreating well gains ", Amount(best.gain), " in expected swing over"
    if not is_best:
        title = "Retreating so is worth ", Amount(best.gain, signed=True), " in expected swing over"
    rows = [[rule] for rule in rules]
    sections = [Section([*title, " fighting to the end."], ["After each round"], rows)]
    if best.also_press_on:
        pairs = [
            (
                spell(each.attacker),
                spell(each.defender) + _when(each.after_round, " after round {}"),
            )
            for each in best.also_press_on
        ]
        sections.append(
            Section(["With fewer, press on only here:"], ("You have", "Against"), pairs)
        )
    story = result.story._replace(
        sections=[*result.story.sections, *sections],
        digest=[*result.story.digest, *_digest(result, best, rules)],
    )
    return result._replace(retreat=best, story=story)


def _digest(result: Result, best: Policy, rules: list[str]) -> list[Phrase]:
    """The rules in one sentence, for a turn; or none, if the attacker would never retreat."""
    always_presses_on = all(threshold.press_on_with == 1 for threshold in best.thresholds)
    if always_presses_on or not (best.gain or result.events["retreats"]):
        return []
    more = len(rules) > MOST_IN_A_TURN or best.also_press_on
    summary = "; ".join(rules[:MOST_IN_A_TURN]) + ("; and more in its own report." if more else ".")
    return [[f"After each round: {summary}"]]


def _rules(best: Policy) -> list[str]:
    rules = []
    for (after, least), run in groupby(best.thresholds, lambda t: (t.after_round, t.press_on_with)):
        most, *rest = [threshold.defenders for threshold in run]
        foes = f"{rest[-1]} to {most} defenders" if rest else counted(most, "defender")
        advice = {None: "retreat", 1: "always press on"}.get(
            least, f"press on with {least} or more"
        )
        rules.append(f"{_when(after, 'round {}: ')}against {foes}, {advice}")
    return rules


def _when(after_round: int | None, wording: str) -> str:
    return wording.format(after_round) if after_round else ""
