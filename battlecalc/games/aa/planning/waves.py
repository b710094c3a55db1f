"""Fighting a plan: each wave on whatever the last one left, and then the counter-attack."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import product
from typing import TYPE_CHECKING

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.firefight.solve import foresee
from battlecalc.core.series import Series
from battlecalc.core.solved import Solved, fewest_samples
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.rounds import RETREAT
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan, regrouped, with_room
from battlecalc.games.aa.planning.wave_ends import Joining, WaveEnd, independent, joined, verdicts
from battlecalc.games.common.armies import totals
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors

if TYPE_CHECKING:
    from battlecalc.games.aa.planning.counter_attack import CounterAttack, Reply


class FoughtPlan:
    """A plan with all its battles solved: each wave in turn, and then any counter-attacks."""

    def __init__(self, plan: Plan, series: Series | None = None) -> None:
        """The first wave is fought in the `series`, if there is one and it can be."""
        self._series = series
        self.plan = plan
        self.exact = plan.tactics.method.exact
        self.counter = _counter_attack(plan)
        self.rounds: float = 0
        self.work = 0.0
        self.samples = 0
        """The fewest battles behind any sampled figure; 0 if all were solved."""
        # The progress bar has a part for each wave, and one for all the counter-attacks.
        parts = len(plan.waves) + (1 if self.counter else 0)
        self.battle = Battle(plan.waves[0], plan.defence, _with_strikes(plan))
        with progress.part(0, parts):
            certain = ratio(1, 1, self.exact)
            self.solved = self._fight(self.battle, 0, [(plan.defence, certain)], weight=1)
        self.stages = [self._ends(self.battle, self.solved, 0)]
        """How things stand after each wave. Waves that were not needed are survivors too."""
        for number in range(1, len(plan.waves)):
            with progress.part(number, parts):
                self.stages.append(self._follow_up(number, self.stages[-1]))
        self.ends = self.stages[-1]
        self.verdicts = verdicts(self.ends, plan)
        self.reply: Reply | None = None
        if self.counter:
            with progress.part(parts - 1, parts):
                holders = self.ends.by(lambda end: (end.wave, end.holders))
                self.reply = self.counter.on_all(holders)
            self.work += self.counter.work
            self.samples = fewest_samples([self.samples, self.counter.samples])

    @property
    def sampled(self) -> bool:
        return self.samples > 0

    @property
    def goal(self) -> str:
        """The word for success."""
        if self.reply:
            return "holds"
        possible = [verdict for verdict, chance in self.verdicts.chances.items() if chance]
        return self.plan.objective.word(possible)

    @property
    def success(self) -> float:
        """The chance that the objective is met, and still is after any counter-attack."""
        if self.reply:
            return self.reply.held[True]
        return self.verdicts.of(self.plan.objective.is_met)

    @property
    def spoils(self) -> float:
        return self.plan.spoils(self.verdicts.of(self.plan.objective.is_met), self.success)

    @property
    def withstood(self) -> float:
        """The chance that the defender keeps the territory or, with none at stake, stands."""
        if self.reply:
            return self.reply.held[False]
        return self.verdicts.of(self.plan.objective.is_withstood)

    @property
    def swing_after_counter(self) -> float:
        return self.swings.mean(int) - (self.reply.swing if self.reply else 0)

    @cached_property
    def swings(self) -> Odds[int]:
        """The cost of the defender's losses less the attacker's, with the worth of what is held."""
        plan = self.plan
        our_cost = cache(plan.waves[0].rules.prices().of)
        their_cost = cache(plan.defence.rules.prices().of)
        start = their_cost(plan.defenders()) - our_cost(plan.attackers())
        swings: dict[int, float] = defaultdict(int)
        for end, chance in self.ends.chances.items():
            swing = start + our_cost(end.attacker) - their_cost(end.defender)
            if plan.worth and end.holders and self.counter:
                # The place's worth counts only if it is still held after the counter.
                reply = self.counter.on(end.wave, end.holders)
                for held, share in reply.held.chances.items():
                    swings[swing + plan.worth if held else swing] += chance * share
            else:
                swings[swing + plan.worth if end.holders else swing] += chance
        dropped = self.reply.held.dropped if self.reply else self.ends.dropped
        return Odds(swings, self.exact, dropped).by(int)

    def _fight(
        self, battle: Battle, number: int, defences: Sequence[tuple[Force, float]], weight: float
    ) -> Solved:
        """Solve one wave's battle. Its rounds count for `weight`, the chance that it is fought."""
        retreating = None
        if self.plan.tactics.chooses_retreats:
            from battlecalc.games.aa.planning.payoffs import Payoffs

            retreating = Payoffs(self.plan, battle, number, self.counter).retreating()
        solved = None
        if self._series and number == 0:
            from battlecalc.games.aa.combat.in_series import fight_in_series

            solved = fight_in_series(self._series, battle)
        if solved is None:
            solved = battle.fight(defences, retreating)
        self.samples = fewest_samples([self.samples, solved.samples])
        self.rounds += weight * solved.solution.rounds
        self.work += solved.work
        return solved

    def _ends(self, battle: Battle, solved: Solved, number: int) -> Odds[WaveEnd]:
        """The ends of one wave's battle, with that wave's survivors alone."""
        holders_at_sea = None
        if self.counter and self.plan.tactics.at_sea:
            from battlecalc.games.aa.planning.payoffs import Payoffs

            holders_at_sea = Payoffs(self.plan, battle, number, self.counter).holders
        ends: dict[WaveEnd, float] = defaultdict(int)
        for end, chance in solved.solution.ends.items():
            attackers = battle.attackers(end.attacker)
            defenders = battle.defenders(end.defender)
            if holders_at_sea:
                holders = holders_at_sea(end)
            else:
                holders = () if defenders else battle.holders(end)
            retreated = end.how == RETREAT or battle.left_a_landing(end.attacker)
            ends[WaveEnd(attackers, defenders, holders, number, end.how, retreated)] += chance
        return Odds(ends, self.exact, solved.solution.dropped)

    def _follow_up(self, number: int, before: Odds[WaveEnd]) -> Odds[WaveEnd]:
        """How things stand after this wave, which fights wherever the earlier ones fell short."""
        must_move_in = self.plan.objective is Objective.TAKE
        this_wave = self.plan.attackers(first_wave=number, waves=1)
        join = cache(joined)
        after: dict[WaveEnd, float] = defaultdict(int)
        unfinished: dict[tuple[Survivors, Survivors], float] = defaultdict(int)
        for end, chance in before.chances.items():
            if not end.holders and (end.defender or must_move_in):
                unfinished[end.attacker, end.defender] += chance
            else:
                # This wave is not needed, so all of it survives. The rest of the end is unchanged.
                after[WaveEnd(join(end.attacker, this_wave), *end[1:])] += chance
        ends, dropped = self._fight_on(number, unfinished, before.dropped)
        for end, chance in ends.items():
            after[end] += chance
        return Odds(after, self.exact, dropped)

    def _fight_on(
        self, number: int, unfinished: dict[tuple[Survivors, Survivors], float], dropped: float
    ) -> tuple[dict[WaveEnd, float], float]:
        """The ends of a later wave, and all the chance that is dropped by then.

        `unfinished` has the chance of each pair of earlier attackers and defenders that it meets.
        """
        plan = self.plan
        battle = Battle(plan.waves[number], with_room(plan.defence), plan.tactics)
        regroup = cache(lambda army: regrouped(plan.defence, army))
        joining = Joining(_most_attackers(plan, number + 1))
        groups = independent(unfinished)
        for done, (earlier, defenders) in enumerate(groups):
            weight = sum(earlier.values())
            with progress.part(done, len(groups)):
                defences = [(regroup(army), chance) for army, chance in defenders.items()]
                solved = self._fight(battle, number, defences, weight)
            dropped += weight * solved.solution.dropped
            joining.add(earlier, self._ends(battle, solved, number).chances)
        ends, dropped_in_joining = joining.ends(plan.tactics.method)
        return ends, dropped + dropped_in_joining


def check_later_battles(plan: Plan) -> None:
    """Refuse a plan before its first wave is solved, if a later battle would be too large."""
    method = plan.tactics.method
    if method.samples:
        return
    battles = [Battle(wave, with_room(plan.defence), plan.tactics) for wave in plan.waves]
    starts = []
    for battle in battles:
        starts.append(battle.start(battle.attack, plan.defence, 1, Chances(exact=False)))
    # `foresee` raises an error if a battle is too large.
    if counter := _counter_attack(plan):
        for wave, answer in product(range(len(plan.waves)), counter.forces):
            battle = counter.battle(wave, answer)
            start = battle.start(answer, counter.garrison(wave), 1, Chances(exact=False))
            foresee(battle.rounds, start, counter.tactics.method)
    for battle, start in zip(battles[1:], starts[1:], strict=True):
        foresee(battle.rounds, start, method)


def _with_strikes(plan: Plan) -> Tactics:
    """The plan's tactics, with the best kamikaze strikes if the defender spends tokens."""
    if not plan.tactics.kamikaze:
        return plan.tactics
    from battlecalc.games.aa.planning.kamikaze import with_best_strikes

    return with_best_strikes(plan)


def _counter_attack(plan: Plan) -> CounterAttack | None:
    if not plan.is_answered:
        return None
    from battlecalc.games.aa.planning.counter_attack import CounterAttack

    return CounterAttack(plan)


def _most_attackers(plan: Plan, waves: int) -> dict[str, int]:
    """The most that the first so many waves can have of each unit, at each amount of damage."""
    listed = []
    for wave in plan.waves[:waves]:
        listed += [(unit.name, count) for unit, count in with_room(wave).troops]
    return totals(listed)
