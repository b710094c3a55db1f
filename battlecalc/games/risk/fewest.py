"""The searches for the fewest attackers that take a path, and the fewest defenders that hold it.

A *path* is a list of territories attacked in turn, and the *target* is the chance that the player
asks for. A *sweep*, in `grid.py`, gives the chances of a whole range of armies at once. Its cost
grows with that range, so each search guesses a range, and doubles it for as long as it must.

The *reserve* is armies that never fight, and the attack stops once it is down to `retreat_at`.
"""

from __future__ import annotations

from bisect import bisect_left

from battlecalc.games.common.target import Target
from battlecalc.games.risk.attack import Arrivals, PathAttack
from battlecalc.games.risk.grid import can_sweep, chances_of_falling, failure_chances

MOST_CELLS = 2_000_000
"""The most chances that one sweep returns, which keeps their lists under 100 MB."""

# The first guesses. With standard dice they are mostly enough, so that one sweep finds the answer.
ATTACKERS_PER_DEFENDER = 1.25
DEFENDERS_PER_ATTACKER = 1.5
EXTRA_ARMIES = 8
"""These are added to each guess, since luck counts for more in a small battle."""


def fewest_attackers(attack: PathAttack, target: Target, most: int) -> int | None:
    """The fewest attackers that take the path with the target chance; None if `most` cannot."""
    attack = _in_plain_floats(attack)
    fewest_that_fight = attack.reserve + attack.retreat_at + 1
    guess = fewest_that_fight
    for territory in attack.path:
        guess += int(territory.defenders * ATTACKERS_PER_DEFENDER) + EXTRA_ARMIES
    while True:
        most_tried = min(guess, most)
        if can_sweep(attack):
            fewest = _fewest_by_sweep(attack, target, most_tried)
        else:
            fewest = _fewest_by_bisection(attack, target, range(fewest_that_fight, most_tried + 1))
        if fewest is not None or most_tried == most:
            return fewest
        guess *= 2


def _fewest_by_sweep(attack: PathAttack, target: Target, most: int) -> int | None:
    """The fewest attackers that reach the target, found by weighing every number up to `most`."""
    for attackers, failure in failure_chances(attack, most).items():
        if target.allows_failure(failure):
            return attackers
    return None


def _fewest_by_bisection(attack: PathAttack, target: Target, candidates: range) -> int | None:
    """The fewest of these attackers that reach the target, found by fighting a few of them.

    This assumes that more attackers never do worse.
    """

    def reaches_target(attackers: int) -> bool:
        return target.allows_failure(_chance_of_falling_short(attack, attackers))

    # False sorts before True, so this is the index of the first candidate that reaches it.
    index = bisect_left(candidates, True, key=reaches_target)
    return candidates[index] if index < len(candidates) else None


def _chance_of_falling_short(attack: PathAttack, attackers: int) -> float:
    """The chance that this many attackers do not take every territory of the path."""
    ends = attack.fight(attackers).ends
    territories = len(attack.path)
    return sum([chance for end, chance in ends.items() if end.territories_taken() < territories])


def fewest_defenders(attack: PathAttack, target: Target, attackers: int) -> int | None:
    """The fewest defenders that hold the last territory with the target chance.

    Every number is tried from 1 up, a range at a time. It is None if all that are available are
    too few. An attack that stops on the way leaves the territory held.
    """
    available = attack.path[-1].defenders  # With --hold, the number typed is the most to use.
    attack = _in_plain_floats(attack)
    arrivals = _arrivals_at_last_territory(attack, attackers)
    if not arrivals:
        return 1  # The attack never gets there.
    # A sweep returns a chance for each number of arrivals against each number of defenders.
    arrival_counts = max(arrivals) - min(arrivals) + 1
    most_per_sweep = MOST_CELLS // arrival_counts
    guess = int(max(arrivals) * DEFENDERS_PER_ATTACKER) + EXTRA_ARMIES
    untried = range(1, available + 1)
    while untried:
        count = min(guess, most_per_sweep)
        candidates, untried = untried[:count], untried[count:]
        chances = chances_of_falling(attack, arrivals, candidates)
        for defenders, chance_of_falling in zip(candidates, chances, strict=True):
            if target.allows_failure(chance_of_falling):
                return defenders
        guess *= 2
    return None


def _arrivals_at_last_territory(attack: PathAttack, attackers: int) -> Arrivals:
    """The chance of each number of armies, less the reserve, that attack the last territory."""
    if len(attack.path) == 1:
        return {attackers - attack.reserve: 1.0}
    earlier_territories = attack.path[:-1]
    ends = attack._replace(path=earlier_territories).fight(attackers).ends
    arrivals = {}
    for end, chance in ends.items():
        took_them_all = end.territories_taken() == len(earlier_territories)
        advancing = end.attackers - 1  # One army stays behind.
        if took_them_all and advancing > attack.retreat_at:
            arrivals[advancing] = chance
    return arrivals


def _in_plain_floats(attack: PathAttack) -> PathAttack:
    """The attack without --exact or a trace. Only the report needs those, and they are slow."""
    return attack._replace(method=attack.method._replace(exact=False, trace=False))
