"""What the losses cost."""

from __future__ import annotations

from battlecalc.games.aa.rulesets.model import Rules
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene, Survivors, Tally, count


def costed(
    scenes: Odds[Scene], ours: Survivors, theirs: Survivors, rules: Rules
) -> tuple[Tally, float]:
    """The tally of a battle between these armies, with its costs, and the expected swing."""
    tally = Tally(scenes, count(ours), count(theirs))
    our_worth, their_worth = rules.cost(ours), rules.cost(theirs)
    spent = tally.attackers.mean(lambda left: our_worth - rules.cost(left))
    destroyed = tally.defenders.mean(lambda left: their_worth - rules.cost(left))
    tally.attacker = tally.attacker._replace(expected_cost=spent)
    tally.defender = tally.defender._replace(expected_cost=destroyed)
    return tally, destroyed - spent
