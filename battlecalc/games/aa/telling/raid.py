"""The result of a raid, in the game's words."""

from __future__ import annotations

from battlecalc.games.aa.combat import raids
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.telling.costs import tally_with_costs
from battlecalc.games.aa.telling.echo import Deployment, echo, header, who_fights_whom
from battlecalc.games.common.tally import Tally
from battlecalc.result import Outcome, Raid, Result
from battlecalc.story import Amount, Spread, Story
from battlecalc.text import counted


def tell_raid(question: Question, flown: raids.FlownRaid) -> Result:
    """The result of a raid: its figures, and the story that reports them."""
    plan = question.plan
    tally = _tally(plan, flown)
    swings = flown.swings()
    swing = swings.expected()
    raid = _figures(flown, swing)
    deployment = Deployment(flown.attacker, flown.defender)
    # Every aa result has these events and a number of rounds, though a raid is just one pass.
    events = dict.fromkeys(("captures", "retreats", "stalemate"), flown.damage.zero)
    result = tally.result(
        game="aa",
        battle=echo(question, deployment),
        goal="damages",
        chance=flown.damage.of(lambda damage: damage != 0),
        events=events,
        rounds=flown.damage.one,
        story=_story(question, flown, raid, deployment),
    )
    return result._replace(
        expected_swing=swing,
        swing=dict(sorted(swings.chances.items())),
        raid=raid,
        prize=plan.prize,
        expected_gain=raid.expected_net if plan.prize else None,
    )


def _tally(plan: Plan, flown: raids.FlownRaid) -> Tally:
    """The tally of the units that survive the raid, with the costs of those that do not."""
    scenes = flown.sorties.by(lambda sortie: sortie.scene)
    tally = tally_with_costs(scenes, flown.start, plan.waves[0], plan.defence)
    # The target is always left standing, so the outcome is only whether any raider returns.
    any_return = tally.surviving_attackers.by(lambda raiders: len(raiders) > 0)
    never = flown.damage.zero
    tally.outcome = Outcome(
        attacker_wins=never,
        defender_wins=any_return[False],
        both_destroyed=never,
        both_survive=any_return[True],
    )
    return tally


def _figures(flown: raids.FlownRaid, swing: float) -> Raid:
    """The chance of each amount of damage, its mean, and that mean with the expected swing."""
    # The list runs up to the cap, or past it where each bomber has a cap of its own.
    most_damage = max(flown.cap, *flown.damage.chances)
    chances = [flown.damage[amount] for amount in range(most_damage + 1)]
    expected = flown.damage.expected()
    return Raid(damage=chances, expected_damage=expected, expected_net=expected + swing)


def _story(question: Question, flown: raids.FlownRaid, raid: Raid, deployment: Deployment) -> Story:
    plan = question.plan
    raiders = plan.waves[0].army(lambda unit: unit.raids)
    bombers = counted(sum(raiders.values()), "bomber")
    does_damage = flown.damage.by(lambda damage: damage != 0)
    mean = Amount(raid.expected_damage)
    net = Amount(raid.expected_net, signed=True)
    return Story(
        headline=[f"A raid by {bombers} does ", mean, " damage on average"],
        understood=header(question, deployment),
        outcomes=[
            ("The raid does damage", does_damage[True]),
            ("No bomber gets through", does_damage[False]),
        ],
        sections=[Spread("The raid will do the following damage:", "Damage", raid.damage)],
        footer=[["The expected net is ", net, ": damage and enemy losses, less your own."]],
        digest=[["The raid does ", mean, " damage on average."]],
        armies=who_fights_whom(plan),
    )
