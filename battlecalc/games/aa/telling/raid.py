"""The result of a raid, in the game's words."""

from __future__ import annotations

from battlecalc.games.aa.combat import raids
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.telling.costs import costed
from battlecalc.games.aa.telling.echo import armies, echo, header
from battlecalc.result import Outcome, Raid, Result
from battlecalc.story import Amount, Phrase, Spread, Story
from battlecalc.text import counted


def tell_raid(question: Question, flown: raids.FlownRaid) -> Result:
    """The result of a raid: its figures, and the story that reports them."""
    plan = question.plan
    attack = plan.waves[0]
    sides = flown.attacker, flown.defender
    zero = flown.damage.zero
    scenes = flown.sorties.by(lambda sortie: sortie.scene)
    tally = costed(scenes, flown.start, attack, plan.defence)
    # The target is always left standing, so the outcome is only whether any raider returns.
    returns = tally.attackers.by(bool)
    tally.outcome = Outcome(zero, returns[False], zero, returns[True])

    most_damage = max(flown.cap, *flown.damage.chances)
    damage = [flown.damage[amount] for amount in range(most_damage + 1)]
    expected = flown.damage.mean(int)
    through = flown.damage.by(bool)
    swings = flown.swings()
    swing = swings.mean(int)
    bombers = counted(sum(attack.army(lambda unit: unit.raids).values()), "bomber")
    net = Amount(expected + swing, signed=True)
    footer: Phrase = "The expected net is ", net, ": damage and enemy losses, less your own."
    story = Story(
        [f"A raid by {bombers} does ", Amount(expected), " damage on average"],
        header(question, *sides),
        [("The raid does damage", through[True]), ("No bomber gets through", through[False])],
        [Spread("The raid will do the following damage:", "Damage", damage)],
        [footer],
        digest=[["The raid does ", Amount(expected), " damage on average."]],
        armies=armies(plan),
    )
    events = dict.fromkeys(("captures", "retreats", "stalemate"), zero)
    battle = echo(question, *sides)
    one_round = zero + 1  # With --exact, it is a fraction.
    result = tally.result("aa", battle, "damages", through[True], events, one_round, story)
    return result._replace(
        expected_swing=swing,
        swing=dict(sorted(swings.chances.items())),
        raid=Raid(damage, expected, net.value),
        prize=plan.prize,
        expected_gain=net.value if plan.prize else None,
    )
