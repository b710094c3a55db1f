"""The parts of a force: weighing all of them in one sweep, and guessing at those near one."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, groupby, product
from math import inf, log
from operator import mul

from battlecalc.core import progress
from battlecalc.core.chain import End, Payoff
from battlecalc.core.firefight.luck import Chances
from battlecalc.games.aa.advice.judge import in_floats, score
from battlecalc.games.aa.armies.decks import has_decks
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.usual_order import slots_of
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan, regrouped
from battlecalc.games.common.armies import totals
from battlecalc.games.common.tally import Survivors
from battlecalc.story import Army

Mix = tuple[int, ...]
"""How many there are of each type of unit that a search can choose."""

FAILURE, DEFEAT, SWING = "failure", "defeat", "swing"
"""What a sweep can weigh: the attacker's failure, the defender's, or the swing."""

MOST_ORDERS_CHECKED = 3_000

RUNNERS_UP = 3


class MixSearch:
    """A search for how many of each of some types one side should have."""

    names: list[str]
    costs: list[int]

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.plan, self.attacking, self.force = plan, attacking, plan.side(attacking)
        self.side = "attacker" if attacking else "defender"
        self.needs_decks = plan.tactics.at_sea and not attacking

    def force_for(self, mix: Mix) -> Force:
        raise NotImplementedError

    def plan_for(self, mix: Mix) -> Plan:
        return self.plan.with_side(self.attacking, self.force_for(mix))

    def army(self, mix: Mix) -> Army:
        return totals(zip(self.names, mix, strict=True))

    def cost(self, mix: Mix) -> int:
        return sum(map(mul, mix, self.costs))

    def is_allowed(self, mix: Mix) -> bool:
        """Aircraft that defend at sea need a deck."""
        return not self.needs_decks or has_decks(self.force_for(mix), self.force)


def weigh_all(
    plan: Plan, attacking: bool, parts: Sequence[Force], what: str, affordable: float
) -> list[float | None] | None:
    """One backward sweep of the first wave, whose ends are worth what follows them.

    None if no sweep serves, or for a part that must be solved by itself.
    """
    plan = in_floats(plan)
    if not _one_sweep_serves(plan, attacking, what):
        return None
    battle = Battle(plan.waves[0], plan.defence, plan.tactics)
    if battle.is_intricate or (
        _order_may_vary(plan.side(attacking), battle, attacking)
        and len(parts) > MOST_ORDERS_CHECKED
    ):
        return None
    plans = [plan.with_side(attacking, part) for part in parts]
    luck = Chances(exact=False, most=inf)
    starts = [battle.start(each.waves[0], each.defence, 1.0, luck) for each in progress.idle(plans)]
    if (values := battle.values(starts, _payoff(plan, battle, what), affordable)) is None:
        return None
    found: list[float | None] = list(values)
    if what == SWING:
        ours, theirs = plan.waves[0].rules.prices(), plan.defence.rules.prices()
        costs = [theirs.of(each.defenders()) - ours.of(each.attackers()) for each in plans]
        found = [(left or 0) + cost for left, cost in zip(found, costs, strict=True)]
    if _order_may_vary(plan.side(attacking), battle, attacking):
        alike = [_keeps_the_order(part, battle, attacking) for part in parts]
        found = [each if same else None for each, same in zip(found, alike, strict=True)]
    return found


def _one_sweep_serves(plan: Plan, attacking: bool, what: str) -> bool:
    """Whether a part is just the whole force after some losses, under the same rules."""
    tactics, attack, chain = plan.tactics, plan.waves[0], len(plan.waves) > 1
    landing_binds_others = attack.landed and attack.rules.switches.landing_retreat != "overland"
    return not (
        plan.raid
        or tactics.kamikaze
        or tactics.chooses_retreats
        or tactics.first_loss
        or (attacking and landing_binds_others and tactics.may_retreat)
        or (chain and (what == SWING or not plan.for_territory))
        or (not attacking and (chain or plan.is_answered))
    )


def _order_may_vary(whole: Force, battle: Battle, attacking: bool) -> bool:
    muster = (battle.attacker if attacking else battle.defender).muster
    by_support = whole.rules.switches.usual_order == "weakest-first" and muster.supports.offers
    counted = any(place.number is not None for place in whole.order.named)
    return bool(counted or (by_support and not whole.order.listed))


def _keeps_the_order(part: Force, battle: Battle, attacking: bool) -> bool:
    def runs(slots: Sequence[Slot], counts: Sequence[int]) -> list[tuple[object, int]]:
        held = [((s.label, s.landed), n) for s, n in zip(slots, counts, strict=False) if n]
        return [(key, sum([n for _, n in run])) for key, run in groupby(held, lambda x: x[0])]

    muster = (battle.attacker if attacking else battle.defender).muster
    own = slots_of(part, attacking, battle.tactics.at_sea)
    return runs(own, [slot.size for slot in own]) == runs(
        muster.order, muster.filled(part).fighting
    )


def _payoff(plan: Plan, battle: Battle, what: str) -> Payoff:
    payoffs = Payoffs(plan, battle, 0, CounterAttack(plan) if plan.is_answered else None)
    if what == SWING:
        return payoffs.swing_after_counter
    if what == DEFEAT:
        return (
            payoffs.success
            if plan.for_territory or plan.is_answered
            else lambda e: not payoffs.stands(e)
        )

    @cache
    def after_follow_up(defenders: Survivors) -> float:
        rest = plan._replace(waves=plan.waves[1:], defence=regrouped(plan.defence, defenders))
        with progress.unwatched():
            return 1 - score(rest._replace(must_take=True)).success

    def failure(end: End) -> float:
        if battle.holders(end):
            return payoffs.failure(end)
        return after_follow_up(battle.defenders(end.defender))

    return failure if len(plan.waves) > 1 else payoffs.failure


def changed(mix: Mix, kind: int, by: int) -> Mix:
    return (*mix[:kind], mix[kind] + by, *mix[kind + 1 :])


def slopes(mix: Mix, most: Mix, step: int, merit: Callable[[Mix], float | None]) -> list[float]:
    """What one more of each type is worth, measured a step away on whichever side is allowed."""
    here, found = merit(mix) or 0, []
    for kind, count in enumerate(mix):
        slope = 0.0
        for by in (-min(step, count), min(step, most[kind] - count)):
            if by and (there := merit(changed(mix, kind, by))) is not None:
                slope = (there - here) / by
                break
        found.append(slope)
    return found


def nearby(
    mix: Mix, most: Mix, step: int, costs: Sequence[int], gains: Sequence[float]
) -> Iterator[tuple[Mix, int, float]]:
    """Mixes that differ in up to three types, with the change in cost and the likely gain."""
    reach = 4 if len(mix) <= 10 else 2
    moves = [
        [
            (kind, n * step)
            for n in range(-reach, reach + 1)
            if n and 0 <= count + n * step <= most[kind]
        ]
        for kind, count in enumerate(mix)
    ]
    for types in (1, 2, 3) if len(mix) <= 16 else (1, 2):
        for kinds in combinations(moves, types):
            for changes in product(*kinds):
                other, cost, gain = list(mix), 0, 0.0
                for kind, by in changes:
                    other[kind] += by
                    cost += by * costs[kind]
                    gain += by * gains[kind]
                yield tuple(other), cost, gain


def log_odds(chance: float) -> float:
    """Unlike a chance, this grows about evenly with an army."""
    chance = min(max(chance, 1e-300), 1 - 1e-16)
    return log(chance / (1 - chance))
