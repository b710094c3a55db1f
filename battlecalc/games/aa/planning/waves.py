"""Fighting a plan: each wave on whatever the last one left, and then the counter-attack.

Waves are numbered from 0. A solve may *drop* its least likely outcomes, and says what chance they
had in all. A *garrison* is the attackers that stay to hold a place that they have won, and that any
counter-attack faces. What only some plans need is imported late, to keep start-up fast.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache, cached_property
from typing import TYPE_CHECKING

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Chances
from battlecalc.core.firefight.solve import check_solvable
from battlecalc.core.series import Series
from battlecalc.core.solved import Solved, fewest_samples
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.rounds import RETREAT
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.planning.objective import Objective
from battlecalc.games.aa.planning.plan import Plan, surviving_defence, with_damaged_forms
from battlecalc.games.aa.planning.wave_ends import WaveEnd, verdicts
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors

if TYPE_CHECKING:
    from battlecalc.core.firefight.choices import Retreating
    from battlecalc.games.aa.planning.counter_attack import CounterAttack, CounterOutcome
    from battlecalc.games.aa.planning.payoffs import Payoffs


class FoughtPlan:
    """A plan with all its battles solved: each wave in turn, and then any counter-attacks."""

    def __init__(self, plan: Plan, series: Series | None = None) -> None:
        """Solve the plan. A `series` lets the first wave share work with similar battles."""
        self.plan = plan
        self.exact = plan.tactics.method.exact
        self.counter = _counter_attack_of(plan)

        # Each battle adds to these totals as it is solved.
        self.rounds: float = 0
        """The expected number of rounds, in all the waves."""
        self.work = 0.0
        """The estimated seconds of solving."""
        self.samples = 0
        """The fewest battles behind any sampled figure; 0 if all were solved."""

        # The progress bar has a part for each wave, and one for all the counter-attacks.
        parts = len(plan.waves) + (1 if self.counter else 0)
        self.first_battle = Battle(plan.waves[0], plan.defence, _first_wave_tactics(plan))
        with progress.part(0, parts):
            self.first_solved = self._solve_first_wave(series)
        self._add_to_totals(self.first_solved, weight=1)  # The first wave is sure to fight.
        self.stages = self._ends_after_each_wave(parts)
        """For each wave, the odds of how things stand after it."""
        self.ends = self.stages[-1]
        self.verdicts = verdicts(self.ends, plan)
        """The same odds, without the armies: only who lives, and whether the place is taken."""

        self.after_counters: CounterOutcome | None = None
        if self.counter:
            with progress.part(parts - 1, parts):
                self.after_counters = self._solve_counter_attack(self.counter)

    @property
    def sampled(self) -> bool:
        return self.samples > 0

    @property
    def goal(self) -> str:
        """The report's word for success: takes, controls, wins or holds."""
        if self.after_counters:
            return "holds"
        possible = [verdict for verdict, chance in self.verdicts.chances.items() if chance]
        return self.plan.objective.word_for_success(possible)

    @property
    def success_before_counter(self) -> float:
        """The chance that the waves meet the objective."""
        return self.verdicts.of(self.plan.objective.is_met)

    @property
    def success(self) -> float:
        """The chance that the objective is met, and still is after any counter-attack."""
        if self.after_counters:
            return self.after_counters.held[True]
        return self.success_before_counter

    @property
    def spoils(self) -> float:
        """The income that the attacker can expect from the place."""
        return self.plan.expected_income(taken=self.success_before_counter, held=self.success)

    @property
    def withstood(self) -> float:
        """The chance that the defender succeeds: it keeps the place, or wins it back."""
        if self.after_counters:
            return self.after_counters.held[False]
        return self.verdicts.of(self.plan.objective.is_withstood)

    @property
    def swing_after_counter(self) -> float:
        """The expected swing, less what the counter-attacks are expected to win back."""
        won_back = self.after_counters.swing if self.after_counters else 0
        return self.swings.expected() - won_back

    @cached_property
    def swings(self) -> Odds[int]:
        """The odds of each swing: the defender's losses less the attacker's, plus any --worth."""
        plan = self.plan
        # The survivors of all the waves are counted together, so all have the first wave's prices.
        attackers_cost = cache(plan.waves[0].rules.prices().of)
        defenders_cost = cache(plan.defence.rules.prices().of)
        swing_if_all_die = defenders_cost(plan.defenders()) - attackers_cost(plan.attackers())
        swings: dict[int, float] = defaultdict(int)
        for end, chance in self.ends.chances.items():
            swing = swing_if_all_die + attackers_cost(end.attacker) - defenders_cost(end.defender)
            may_win_worth = plan.worth and end.garrison
            if may_win_worth:
                for worth, share in self._chances_of_worth(end).items():
                    swings[swing + worth] += chance * share
            else:
                swings[swing] += chance
        return Odds(dict(swings), self.exact, self._total_dropped()).with_rounding_mended()

    def _total_dropped(self) -> float:
        """Return the chance that all the solves together have dropped."""
        if self.after_counters:
            return self.after_counters.held.dropped  # This includes what the waves dropped.
        return self.ends.dropped

    def _chances_of_worth(self, end: WaveEnd) -> dict[int, float]:
        """Return the chance of each amount that this end's garrison may earn: --worth, or 0.

        A garrison earns --worth if it still holds the place after any counter-attacks.
        """
        if not self.counter:
            return {self.plan.worth: 1}
        after_counters = self.counter.against_garrison(end.wave, end.garrison)
        chances = {}
        for is_held, chance in after_counters.held.chances.items():
            worth = self.plan.worth if is_held else 0
            chances[worth] = chance
        return chances

    def _solve_first_wave(self, series: Series | None) -> Solved:
        """Solve the first battle: within the series if that can be done, or else by itself."""
        retreat_rule = self._retreat_rule(self.first_battle, wave=0)
        if series and retreat_rule is None:  # A series cannot choose retreats by the odds.
            from battlecalc.games.aa.combat.in_series import fight_in_series

            solved = fight_in_series(series, self.first_battle)
            if solved is not None:
                return solved
        certain = ratio(1, 1, self.exact)  # The first wave can meet only this one defence.
        return self.first_battle.fight([(self.plan.defence, certain)], retreat_rule)

    def _ends_after_each_wave(self, progress_parts: int) -> list[Odds[WaveEnd]]:
        """Return the odds of the ends after each wave. This solves every wave but the first."""
        stages = [self._wave_ends(self.first_battle, self.first_solved, wave=0)]
        for wave in range(1, len(self.plan.waves)):
            with progress.part(wave, progress_parts):
                stages.append(self._ends_after_later_wave(wave, before=stages[-1]))
        return stages

    def _solve_counter_attack(self, counter: CounterAttack) -> CounterOutcome:
        """Solve the counter-attacks on every garrison that the waves may leave."""
        garrisons = self.ends.by(lambda end: (end.wave, end.garrison))
        after_counters = counter.against_all_garrisons(garrisons)
        self.work += counter.work
        self.samples = fewest_samples([self.samples, counter.samples])
        return after_counters

    def _add_to_totals(self, solved: Solved, weight: float) -> None:
        """Add a solved battle's samples, rounds and work. Its rounds count `weight` times."""
        self.samples = fewest_samples([self.samples, solved.samples])
        self.rounds += weight * solved.solution.rounds
        self.work += solved.work

    def _retreat_rule(self, battle: Battle, wave: int) -> Retreating | None:
        """Return how the solver is to choose this wave's retreats, if they depend on the odds."""
        if not self.plan.tactics.chooses_retreats:
            return None
        return self._payoffs(battle, wave).retreat_rule()

    def _payoffs(self, battle: Battle, wave: int) -> Payoffs:
        from battlecalc.games.aa.planning.payoffs import Payoffs

        return Payoffs(self.plan, battle, wave, self.counter)

    def _wave_ends(self, battle: Battle, solved: Solved, wave: int) -> Odds[WaveEnd]:
        """Turn the solver's ends of one battle into `WaveEnd`s, with only that wave's survivors."""
        if self.counter and self.plan.tactics.at_sea:
            garrison_of = self._payoffs(battle, wave).garrison  # The fleet that stays in the zone.
        else:
            garrison_of = battle.occupiers  # The land units that take the territory, if any do.
        ends: dict[WaveEnd, float] = defaultdict(int)
        for end, chance in solved.solution.ends.items():
            attackers = battle.surviving_attackers(end.attacker)
            defenders = battle.surviving_defenders(end.defender)
            garrison = garrison_of(end)
            # Units that came by sea cannot retreat, so a battle may go on after the others have.
            retreated = end.how == RETREAT or battle.has_partly_retreated(end.attacker)
            ends[WaveEnd(attackers, defenders, garrison, wave, end.how, retreated)] += chance
        return Odds(ends, self.exact, solved.solution.dropped)

    def _ends_after_later_wave(self, wave: int, before: Odds[WaveEnd]) -> Odds[WaveEnd]:
        """Return how things stand after this wave, which fights wherever the others fell short."""
        # The wave fights from each unfinished pair of (earlier survivors, defenders).
        unfinished: dict[tuple[Survivors, Survivors], float] = defaultdict(int)
        finished: dict[WaveEnd, float] = {}
        for end, chance in before.chances.items():
            if self._needs_another_wave(end):
                unfinished[end.attacker, end.defender] += chance
            else:
                finished[end] = chance

        after = _with_unused_wave(finished, self.plan.attackers_in_wave(wave))
        fought_ends, dropped = self._solve_later_wave(wave, unfinished, before.dropped)
        for end, chance in fought_ends.items():
            after[end] += chance
        return Odds(after, self.exact, dropped)

    def _needs_another_wave(self, end: WaveEnd) -> bool:
        """Whether this end leaves the next wave anything to do."""
        if end.garrison:
            return False  # The place is won already.
        if self.plan.objective is Objective.TAKE:
            return True  # Even if no defender is left, a land unit has yet to move in.
        return bool(end.defender)

    def _solve_later_wave(
        self, wave: int, unfinished: dict[tuple[Survivors, Survivors], float], dropped_before: float
    ) -> tuple[dict[WaveEnd, float], float]:
        """Return the ends of a later wave, and the chance dropped so far, by it and before it.

        `unfinished` has the chance of each pair of (earlier survivors, defenders) that it may find.
        The earlier survivors do not fight again, but are added to each end afterwards.
        """
        from battlecalc.games.aa.planning.joining import SurvivorJoiner, independent_groups

        plan = self.plan
        battle = _battle_against_any_survivors(plan, wave)
        defence_of = cache(lambda survivors: surviving_defence(plan.defence, survivors))
        joiner = SurvivorJoiner(plan, wave)
        # Within a group, any of the earlier survivors may go with any of the defenders, so one
        # solve against those defenders serves all its pairs.
        groups = independent_groups(unfinished)
        dropped = dropped_before
        for done, group in enumerate(groups):
            defences = [(defence_of(army), chance) for army, chance in group.defenders.items()]
            with progress.part(done, len(groups)):
                solved = battle.fight(defences, self._retreat_rule(battle, wave))
            # The solve knew only the defenders' chances. If the group's earlier survivors have a
            # chance of 30% in all, then only 30% of its rounds and of its dropped chance count.
            survivors_chance = sum(group.earlier_survivors.values())
            self._add_to_totals(solved, weight=survivors_chance)
            dropped += survivors_chance * solved.solution.dropped
            joiner.add_group(group.earlier_survivors, self._wave_ends(battle, solved, wave).chances)
        ends, dropped_in_joining = joiner.joined_ends(plan.tactics.method)
        return ends, dropped + dropped_in_joining


def _with_unused_wave(ends: dict[WaveEnd, float], wave_units: Survivors) -> dict[WaveEnd, float]:
    """Return these ends with a whole wave added to their survivors, since it need not fight."""
    from battlecalc.games.aa.planning.joining import join_armies

    join = cache(join_armies)
    new_ends: dict[WaveEnd, float] = defaultdict(int)
    for end, chance in ends.items():
        # There are many ends, and `_replace` would be slower than this.
        survivors = join(end.attacker, wave_units)
        new_end = WaveEnd(survivors, end.defender, end.garrison, end.wave, end.how, end.retreated)
        new_ends[new_end] += chance
    return new_ends


def check_later_battles(plan: Plan) -> None:
    """Raise `LimitError` now if a later wave or a counter-attack is too large to solve.

    Otherwise the player would wait for the first wave to be solved, and only then be refused.
    """
    method = plan.tactics.method
    if method.samples:
        return  # A battle that is too large will be sampled instead.
    battles = [_battle_against_any_survivors(plan, wave) for wave in range(len(plan.waves))]
    # Every wave is tried against the whole defence, which is the most that it can meet.
    # Rolling the opening fire raises `LimitError` too, if that fire has too many outcomes.
    starts = [_roll_opening_fire(battle, plan.defence) for battle in battles]
    counter = _counter_attack_of(plan)
    if counter:
        _check_counter_attacks(counter)
    # The first wave is skipped: it is solved next, so its own solve will refuse it as promptly.
    for wave in range(1, len(plan.waves)):
        check_solvable(battles[wave].rounds, starts[wave], method)


def _check_counter_attacks(counter: CounterAttack) -> None:
    """Raise `LimitError` if any enemy's attack on any wave's garrison is too large to solve."""
    for wave in range(len(counter.plan.waves)):
        for enemy in counter.enemy_forces:
            battle = counter.battle(wave, enemy)
            start = _roll_opening_fire(battle, counter.largest_garrison(wave))
            check_solvable(battle.rounds, start, counter.tactics.method)


def _battle_against_any_survivors(plan: Plan, wave: int) -> Battle:
    """Set up this wave's battle so that it can start from any survivors of the defence."""
    return Battle(plan.waves[wave], with_damaged_forms(plan.defence), plan.tactics)


def _roll_opening_fire(battle: Battle, defence: Force) -> dict[Armies, float]:
    """Return the chance of each pair of armies that AA fire and the like leave for round 1."""
    certain = 1
    return battle.start(battle.attack, defence, weight=certain, roller=Chances(exact=False))


def _first_wave_tactics(plan: Plan) -> Tactics:
    """Return the plan's tactics, with the best kamikaze strikes if the defender spends tokens."""
    if not plan.tactics.kamikaze:
        return plan.tactics
    from battlecalc.games.aa.planning.kamikaze import tactics_with_best_strikes

    return tactics_with_best_strikes(plan)


def _counter_attack_of(plan: Plan) -> CounterAttack | None:
    if not plan.is_countered:
        return None
    from battlecalc.games.aa.planning.counter_attack import CounterAttack

    return CounterAttack(plan)
