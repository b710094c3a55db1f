"""Scoring all the parts of one force at once, for a proof.

A battle's states are pairs of armies. A *sweep* values them from the smallest up to the start, and
so values every army that the *whole* force can be reduced to. A *part* of that force, given as a
*mix* of counts, is one of those armies if it loses its units in the same order as the whole does.
So one sweep scores all such parts. To *line up* a force is to put it in its order of loss, as a
list of *slots*. Each holds units of one type, or the *spare hits* that such units survive.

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
"""About this many parts are enough to show whether a sweep of them all would be of use."""

SAMPLE_ERROR = 1.3
"""A count that is estimated from so few may be too high by about this factor."""


class Figure(Enum):
    """A sweep finds one figure of a score. The others are left as NaN."""

    SUCCESS = auto()
    WITHSTOOD = auto()
    SWING = auto()


def score_by_sweep(
    search: MixSearch,
    whole: Mix,
    mixes: Sequence[Mix],
    figure: Figure,
    most_pairs: float,
    affordable_solves: float,
) -> None:
    """Give the search's evaluator the scores of as many of these parts as one sweep can find.

    Nothing is done if the sweep would value more than `most_pairs` of armies, or would leave more
    parts unscored than the `affordable_solves` with which the search could finish a proof.
    """
    if not mixes:
        return
    plan = search.plan_for(whole).in_floats()
    if not _parts_fight_like_the_whole(plan, search.attacking, figure):
        return
    sweep = _Sweep(search, plan, figure)
    swept_mixes = mixes
    if sweep.a_part_may_change_order():
        if not _is_worth_checking_orders(sweep, mixes, affordable_solves):
            return
        swept_mixes = sweep.parts_that_keep_the_order(mixes)
    payoffs = sweep.expected_payoffs(swept_mixes, most_pairs)
    if payoffs is None:
        return  # The sweep would be too large.
    for mix, payoff in zip(swept_mixes, payoffs, strict=True):
        # A part that has a score already keeps it, since that has every figure and not just one.
        search.evaluator.scores.setdefault(mix, sweep.score_from_payoff(mix, payoff))


def _is_worth_checking_orders(
    sweep: _Sweep, mixes: Sequence[Mix], affordable_solves: float
) -> bool:
    """Whether it pays to line up every part, to find those that keep the whole's order of loss."""
    if len(mixes) <= affordable_solves:
        return False  # They can all be solved singly instead.
    # The parts that change their order must still be solved singly. A sample shows how many do.
    sample = _evenly_spaced_sample(mixes)
    share_left_over = 1 - len(sweep.parts_that_keep_the_order(sample)) / len(sample)
    return share_left_over * len(mixes) <= SAMPLE_ERROR * affordable_solves


def _evenly_spaced_sample(mixes: Sequence[Mix]) -> Sequence[Mix]:
    """Return up to SAMPLE of the mixes."""
    stride = 1 + len(mixes) // SAMPLE
    return mixes[::stride]


def _parts_fight_like_the_whole(plan: Plan, attacking: bool, figure: Figure) -> bool:
    """Whether each part fights under the same rules as the whole, and for the same payoffs."""
    tactics = plan.tactics
    if plan.is_raid:
        return False  # A bombing raid has no battle to sweep.
    if tactics.kamikaze:
        return False  # The defender picks its strikes afresh for each force.
    if tactics.chooses_retreats:
        return False  # Retreats by the odds are chosen for each force's own battle.
    if tactics.first_loss:
        return False  # The battle stops at the first loss, counted from the force that began it.
    if attacking:
        return _attacks_fight_like_the_whole(plan, figure)
    # A later battle would be set up for the whole defence, with guns that a part may lack.
    has_later_battles = len(plan.waves) > 1 or plan.is_countered
    return not has_later_battles


def _attacks_fight_like_the_whole(plan: Plan, figure: Figure) -> bool:
    """Whether each part of the first wave has the whole's retreats, enemies and payoffs."""
    attack = plan.waves[0]
    # In some editions, once any unit has come by sea, those that came overland cannot retreat.
    landing_binds_others = attack.landed and attack.rules.switches.landing_retreat != "overland"
    if landing_binds_others and plan.tactics.may_retreat:
        return False  # A part without the landed units could retreat where the whole cannot.
    if plan.counter_finder:
        return False  # Each part leaves another board, and so meets other counter-attacks.
    if len(plan.waves) > 1:
        # Of the later waves, a sweep knows only their chance of taking the territory.
        return figure is Figure.SUCCESS and plan.objective is Objective.TAKE
    return True


class _Sweep:
    """The whole force's battle, in which each of a search's parts is one more way to start."""

    def __init__(self, search: MixSearch, plan: Plan, figure: Figure) -> None:
        """`plan` has the whole force on the side that is searched."""
        self.search = search
        self.plan = plan
        self.figure = figure
        self.battle = Battle(plan.waves[0], plan.defence, plan.tactics)
        side = self.battle.attacker if search.attacking else self.battle.defender
        self.whole_muster = side.muster
        """The whole force, lined up in its order of loss."""

    def a_part_may_change_order(self) -> bool:
        """Whether some part, lined up by itself, might not lose its units as the whole does."""
        whole = self.plan.side(self.search.attacking)
        order = whole.order
        # With `2 inf, art, inf`, which infantry go before the artillery depends on their number.
        typed_entries = order.named
        has_entry_with_a_number = any(entry.number is not None for entry in typed_entries)
        if has_entry_with_a_number:
            return True
        # If a unit has several spare hits, a typed order may take only some of them at one point.
        # That is like an entry with a number.
        has_unit_with_several_spare_hits = any(unit.spare_hits > 1 for unit in whole.units())
        if typed_entries and has_unit_with_several_spare_hits:
            return True
        # Infantry is stronger beside artillery, so a part without it may have another weakest unit.
        follows_usual_order = not order.listed  # A `listed` army is lost just as it was typed.
        loses_weakest = follows_usual_order and whole.rules.switches.usual_order == "weakest-first"
        has_supported_units = bool(self.whole_muster.supports.sources_by_receiver)
        return loses_weakest and has_supported_units

    def parts_that_keep_the_order(self, mixes: Sequence[Mix]) -> list[Mix]:
        return [mix for mix in mixes if self._keeps_the_order(mix)]

    def _keeps_the_order(self, mix: Mix) -> bool:
        """Whether the part has the same order of loss by itself as it has within the whole."""
        part = self.search.force_for(mix)
        slots = slots_of(part, self.search.attacking, self.plan.tactics.at_sea)
        by_itself = _losses_in_order(slots, [slot.size for slot in slots])
        # These are the part's units, as a count for each of the whole force's slots.
        counts_in_whole = self.whole_muster.army_of(part).fighting
        within_the_whole = _losses_in_order(self.whole_muster.order, counts_in_whole)
        return by_itself == within_the_whole

    def expected_payoffs(self, mixes: Sequence[Mix], most_pairs: float) -> list[float] | None:
        """Sweep the battle, and return each part's expected payoff. None if it is too large."""
        # A sample shows most battles that are too large, before every part's start is worked out.
        sample_starts = self._starts(_evenly_spaced_sample(mixes))
        if not self.battle.can_afford_values(sample_starts, most_pairs):
            return None
        return self.battle.values(self._starts(mixes), self._payoff(), most_pairs)

    def _starts(self, mixes: Sequence[Mix]) -> Iterator[dict[Armies, float]]:
        """Yield, for each part, the chance of each pair of armies after the opening fire."""
        # This roller lists the outcomes of dice. It serves every part, so it has no limit.
        roller = Chances(exact=False, most_outcomes=inf)
        for mix in progress.idle(mixes):  # The progress bar shows life, but does not advance.
            part = self.search.force_for(mix)
            if self.search.attacking:
                yield self.battle.start(part, self.plan.defence, weight=1.0, roller=roller)
            else:
                yield self.battle.start(self.plan.waves[0], part, weight=1.0, roller=roller)

    def _payoff(self) -> Payoff:
        """Return the function that values an end of the battle: as a swing, or a chance of failing.

        Failure is summed instead of success, since floats can tell 0 from nearly 0, but not 1 from
        nearly 1.
        """
        plan = self.plan
        counter = CounterAttack(plan) if plan.is_countered else None
        payoffs = Payoffs(plan, self.battle, wave=0, counter=counter)
        if self.figure is Figure.SWING:
            return payoffs.swing_after_counter
        if self.figure is Figure.WITHSTOOD:
            return payoffs.defender_failure
        if len(plan.waves) > 1:
            return _FailureOfAllWaves(payoffs).failure
        return payoffs.failure

    def score_from_payoff(self, mix: Mix, payoff: float) -> Score:
        """Turn a part's expected payoff into a score, which has only this sweep's one figure."""
        if self.figure is Figure.SWING:
            return Score(success=nan, withstood=nan, swing=self._true_swing(mix, payoff))
        # The payoff is the chance of failing. However small it is, it must not round to certainty.
        chance = min(1 - payoff, ALMOST_CERTAIN) if payoff else 1.0
        if self.figure is Figure.SUCCESS:
            return Score(success=chance, withstood=nan, swing=nan)
        return Score(success=nan, withstood=chance, swing=nan)

    def _true_swing(self, mix: Mix, survivors_swing: float) -> float:
        """Return the part's swing: the cost of the defender's losses less the attacker's.

        `survivors_swing` is the cost of the attacker's survivors less the defender's. A side's
        losses are what it cost at the start, less its survivors.
        """
        plan = self.plan.with_side(self.search.attacking, self.search.force_for(mix))
        attack_cost = plan.waves[0].rules.prices().of(plan.attackers())
        defence_cost = plan.defence.rules.prices().of(plan.defenders())
        return survivors_swing + defence_cost - attack_cost


class _FailureOfAllWaves:
    """It gives the chance that an attack fails, when later waves follow the first."""

    def __init__(self, first_wave: Payoffs) -> None:
        self._first_wave = first_wave
        self._failure_against = cache(self._solve_later_waves)

    def failure(self, end: End) -> float:
        """Return the chance that the attack fails, once the first wave has come to this end."""
        battle = self._first_wave.battle
        if battle.occupiers(end):
            return self._first_wave.failure(end)  # It is taken, and only a counter can undo that.
        return self._failure_against(battle.surviving_defenders(end.defender))

    def _solve_later_waves(self, defenders: Survivors) -> float:
        """Return the chance that the later waves fail against these surviving defenders."""
        plan = self._first_wave.plan
        defence = surviving_defence(plan.defence, defenders)
        with progress.unwatched():
            return 1 - score(plan._replace(waves=plan.waves[1:], defence=defence)).success


def _losses_in_order(slots: Sequence[Slot], counts: Sequence[int]) -> list[tuple[str, bool]]:
    """Return an entry for each hit that these slots can take, if they hold so many units each.

    An entry is the slot's label, and whether it came by sea. Two line-ups lose their units alike
    if these lists are equal, even if one has empty slots, or splits a type between two slots.
    """
    losses = []
    # `counts` may go on to slots that no hit falls on, which are no part of an order of loss.
    for slot, count in zip(slots, counts, strict=False):
        losses += [(slot.label, slot.landed)] * count
    return losses
