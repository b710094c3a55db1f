"""Scoring all the parts of one force at once, for a proof.

A battle's states are pairs of armies. A sweep values them from the smallest up to the start, and
so values every army that the force can be reduced to. A part that keeps the whole's order of loss
is one of those armies, so one sweep scores all such parts.

The evaluator's tables could score them too, but line up each part by itself, which is several
times as slow. A sweep also serves a limit on rounds, which a table does not.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from functools import cache
from math import inf, nan

from battlecalc.core import progress
from battlecalc.core.chain import End, Payoff
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Chances
from battlecalc.games.aa.advice.mix_search import MixSearch
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.usual_order import slots_of
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.evaluator import score
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.payoffs import Payoffs
from battlecalc.games.aa.planning.plan import Plan, surviving_defence
from battlecalc.games.common.score import Mix, Score
from battlecalc.games.common.tally import Survivors
from battlecalc.story import ALMOST_CERTAIN

SAMPLE = 60
"""About so many parts are enough to show whether a sweep of them all would be of use."""

SAMPLE_ERROR = 1.3
"""A count that is estimated from so few may be too high by about this factor."""


class Figure(Enum):
    """A sweep finds one figure of a score. The others are left as NaN."""

    SUCCESS = auto()
    WITHSTOOD = auto()
    SWING = auto()


def sweep(
    search: MixSearch,
    whole: Mix,
    mixes: Sequence[Mix],
    figure: Figure,
    most_pairs: float,
    most_singly: float,
) -> None:
    """Give the search's evaluator the scores of as many of these parts as one sweep can find.

    Nothing is done if that takes more than `most_pairs` of armies. `most_singly` is how many parts
    the search could afford to score without a sweep: if more would be left over, it is of no use.
    """
    if not mixes:
        return
    plan = search.plan_for(whole).in_floats()
    if not _one_sweep_serves(plan, search.attacking, figure):
        return
    parts = _Parts(search, plan, figure)
    if parts.order_may_vary():
        if not _is_worth_checking_orders(parts, mixes, most_singly):
            return
        mixes = parts.in_order(mixes)
    if not parts.battle.affords(parts.starts(_sample(mixes)), most_pairs):
        return
    values = parts.battle.values(parts.starts(mixes), parts.payoff(), most_pairs)
    if values is None:
        return
    for mix, value in zip(mixes, values, strict=False):
        search.evaluator.scores.setdefault(mix, parts.score(mix, value))


def _is_worth_checking_orders(parts: _Parts, mixes: Sequence[Mix], most_singly: float) -> bool:
    """Whether the mixes are too many to score singly, and those out of order would not be."""
    if len(mixes) <= most_singly:
        return False
    sample = _sample(mixes)
    share_out_of_order = 1 - len(parts.in_order(sample)) / len(sample)
    return share_out_of_order * len(mixes) <= SAMPLE_ERROR * most_singly


def _sample(mixes: Sequence[Mix]) -> Sequence[Mix]:
    """Up to SAMPLE of the mixes, evenly spaced."""
    stride = 1 + len(mixes) // SAMPLE
    return mixes[::stride]


def _one_sweep_serves(plan: Plan, attacking: bool, figure: Figure) -> bool:
    """Whether a part fights under the same rules as the whole, and for the same payoffs."""
    tactics, attack = plan.tactics, plan.waves[0]
    has_later_waves = len(plan.waves) > 1
    if plan.raid or tactics.kamikaze or tactics.chooses_retreats or tactics.first_loss:
        return False
    if not attacking:
        return not (has_later_waves or plan.is_answered)
    landing_binds_others = attack.landed and attack.rules.switches.landing_retreat != "overland"
    if landing_binds_others and tactics.may_retreat:
        return False  # A part without the landed units could retreat where the whole cannot.
    if plan.answers:
        return False  # Each part leaves another board, and so meets other counter-attacks.
    if has_later_waves:
        # `_Parts.payoff` knows only the later waves' chance of taking the territory.
        return figure is Figure.SUCCESS and plan.objective is Objective.TAKE
    return True


class _Parts:
    """A search's mixes, as states of the whole force's battle."""

    def __init__(self, search: MixSearch, plan: Plan, figure: Figure) -> None:
        self.search = search
        self.plan = plan
        self.figure = figure
        self.battle = Battle(plan.waves[0], plan.defence, plan.tactics)
        side = self.battle.attacker if search.attacking else self.battle.defender
        self.muster = side.muster

    def order_may_vary(self) -> bool:
        """Whether some part might lose its units in another order than the whole does."""
        whole = self.plan.side(self.search.attacking)
        if any(place.number is not None for place in whole.order.named):
            return True
        # Where a unit's hits are named apart, they are counted as the force has them.
        if whole.order.named and any(unit.spare_hits > 1 for unit in whole.units()):
            return True
        by_strength = whole.rules.switches.usual_order == "weakest-first" and not whole.order.listed
        return by_strength and bool(self.muster.supports.offers)

    def in_order(self, mixes: Sequence[Mix]) -> list[Mix]:
        """The mixes that would lose their units in the same order as the whole does."""
        found = []
        for mix in mixes:
            part = self.search.force_for(mix)
            slots = slots_of(part, self.search.attacking, self.plan.tactics.at_sea)
            by_itself = _runs(slots, [slot.size for slot in slots])
            within_the_whole = _runs(self.muster.order, self.muster.filled(part).fighting)
            if by_itself == within_the_whole:
                found.append(mix)
        return found

    def starts(self, mixes: Sequence[Mix]) -> Iterator[dict[Armies, float]]:
        """For each mix, the chance of each pair of armies with which its first round begins."""
        chances = Chances(exact=False, most=inf)
        for force in map(self.search.force_for, progress.idle(mixes)):
            if self.search.attacking:
                yield self.battle.start(force, self.plan.defence, 1.0, chances)
            else:
                yield self.battle.start(self.plan.waves[0], force, 1.0, chances)

    def payoff(self) -> Payoff:
        """What each end of the battle counts for: a swing, or else the chance of failing.

        Failure is summed instead of success, since floats can tell 0 from nearly 0, but not 1 from
        nearly 1.
        """
        plan, battle = self.plan, self.battle
        payoffs = Payoffs(plan, battle, 0, CounterAttack(plan) if plan.is_answered else None)
        if self.figure is Figure.SWING:
            return payoffs.swing_after_counter
        if self.figure is Figure.WITHSTOOD:
            return payoffs.defender_failure

        @cache
        def after_follow_up(defenders: Survivors) -> float:
            rest = plan._replace(
                waves=plan.waves[1:], defence=surviving_defence(plan.defence, defenders)
            )
            with progress.unwatched():
                return 1 - score(rest).success

        def failure(end: End) -> float:
            if battle.holders(end):
                return payoffs.failure(end)
            return after_follow_up(battle.defenders(end.defender))

        return failure if len(plan.waves) > 1 else payoffs.failure

    def score(self, mix: Mix, payoff: float) -> Score:
        """The score of a mix whose expected payoff is this."""
        if self.figure is Figure.SWING:
            plan = self.plan.with_side(self.search.attacking, self.search.force_for(mix))
            # The payoff counts only the survivors, so what each side began with is added.
            attack_cost = plan.waves[0].rules.prices().of(plan.attackers())
            defence_cost = plan.defence.rules.prices().of(plan.defenders())
            return Score(success=nan, withstood=nan, swing=payoff + defence_cost - attack_cost)
        # The payoff is the chance of failing. However small it is, it must not round to certainty.
        chance = min(1 - payoff, ALMOST_CERTAIN) if payoff else 1.0
        if self.figure is Figure.SUCCESS:
            return Score(success=chance, withstood=nan, swing=nan)
        return Score(success=nan, withstood=chance, swing=nan)


def _runs(slots: Sequence[Slot], counts: Sequence[int]) -> list[tuple[object, int]]:
    """Each run of like units in an order of loss, with its length."""
    runs: list[tuple[object, int]] = []
    for slot, count in zip(slots, counts, strict=False):
        if not count:
            continue
        kind = slot.label, slot.landed
        if runs and runs[-1][0] == kind:
            _, length = runs[-1]
            runs[-1] = kind, length + count
        else:
            runs.append((kind, count))
    return runs
