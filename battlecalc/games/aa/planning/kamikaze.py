"""How a defender best spends its kamikaze tokens."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

from battlecalc.core import progress
from battlecalc.core.chain import End
from battlecalc.core.firefight.luck import Chances
from battlecalc.core.method import Method
from battlecalc.errors import LimitError
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.remnant import Remnant
from battlecalc.games.aa.combat.steps import kamikaze_strikes, opening, play
from battlecalc.games.aa.combat.tactics import Strikes, Tactics
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan

MOST_WEIGHED = 3_000


def best_strikes(plan: Plan) -> Strikes:
    """Those that leave the attacker the least chance and, of equals, the worst swing.

    They are judged by the first wave, fought to the end.
    """
    ships = plan.waves[0].army(lambda unit: unit.kamikaze_target)
    ways = list(islice(_ways(list(ships.items()), plan.tactics.kamikaze), MOST_WEIGHED + 1))
    if len(ways) > MOST_WEIGHED:
        raise LimitError(
            f"--kamikaze: the ways to spend so many are over the limit of {MOST_WEIGHED:,}."
        )
    if len(ways) < 2:
        return ways[0] if ways else ()
    method = Method(samples=plan.tactics.method.samples // 5)
    tactics = Tactics(method, True, plan.tactics.low_luck)
    attack, defence, luck = plan.waves[0], plan.defence, Chances(False)
    battle = Battle(attack, defence, tactics)
    armies = battle.attacker.muster.filled(attack), battle.defender.muster.filled(defence)
    fleets = {way: list(kamikaze_strikes(battle.attacker, way, armies, 1, luck)) for way in ways}
    distinct = list(dict.fromkeys(each[0] for outcomes in fleets.values() for each, _ in outcomes))
    with progress.unwatched():
        worth = dict(zip(distinct, _worth(plan, battle, distinct), strict=True))
    return min(ways, key=lambda way: sum([p * worth[each[0]] for each, p in fleets[way]]))


def _ways(ships: list[tuple[str, int]], tokens: int) -> Iterator[Strikes]:
    """Ships of a type are alike, so each gets no more than the one before."""

    def onto(ships: list[tuple[str, int]], tokens: int, most: int) -> Iterator[Strikes]:
        if not tokens:
            yield ()
        elif ships:
            (name, count), *rest = ships
            for spent in range(min(most, tokens) if count else 0, 0, -1):
                for others in onto([(name, count - 1), *rest], tokens - spent, spent):
                    yield (name, spent), *others
            yield from onto(rest, tokens, tokens)

    return onto(ships, tokens, tokens)


def _worth(plan: Plan, battle: Battle, fleets: list[Remnant]) -> list[float]:
    """What each fleet that the strikes can leave is worth to the attacker."""
    payoffs = Payoffs(plan._replace(worth=0), battle, 0, None)

    def payoff(end: End) -> float:
        return payoffs.success(end) + 1e-9 * payoffs.swing(end)

    theirs, steps = (
        battle.defender.muster.filled(plan.defence),
        opening(battle.attacker, battle.defender, []),
    )
    starts = [play(steps, (fleet, theirs), 1, Chances(False)) for fleet in fleets]
    if (values := battle.values(starts, payoff)) is not None:
        return values
    units = plan.waves[0].rules.by_name()
    forces = [
        plan.waves[0]._replace(troops=[(units[name], n) for name, n in battle.attackers(f)])
        for f in fleets
    ]
    worth = []
    for force in forces:
        alone = Battle(force, plan.defence, battle.tactics)
        success = Payoffs(plan, alone, 0, None).success
        ends = alone.fight([(plan.defence, 1.0)]).solution.ends
        worth.append(sum([chance * success(end) for end, chance in ends.items()]))
    return worth
