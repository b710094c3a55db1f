"""The counter-attacks, in turn, on whatever is left to hold the place.

A *garrison* is what one wave leaves in the place that it has won. It is empty if the wave failed.
Each counter-attack is one enemy's *turn*. A *swing* here is the enemies': the cost of the
garrison's losses, less the cost of theirs. *Work* is estimated seconds of solving.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple, TypeAlias

from battlecalc.core import progress
from battlecalc.core.chain import ratio
from battlecalc.core.solved import fewest_samples
from battlecalc.games.aa.armies.battlefield import garrison_of
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.planning.enemies import Enemies, EnemyTurn, GarrisonChances, shared_enemies
from battlecalc.games.aa.planning.plan import Plan, with_damaged_forms
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Survivors

GarrisonOdds: TypeAlias = Odds[tuple[int, Survivors]]
"""The odds of each pair of (the last wave that fought, the garrison that it left)."""

NO_GARRISON: Survivors = ()
"""What a wave leaves in the place if its attack has failed."""


class CounterOutcome(NamedTuple):
    """How the counter-attacks go."""

    held: Odds[bool]
    """Whether the place is the attacker's afterwards."""
    swing: float
    """The counter-attacks' own expected swing."""
    held_after_each: Sequence[float] = ()
    """For each counter-attack, the chance that the place is still held after it."""
    attack_chances: Sequence[float] = ()
    """For each counter-attack, the chance that it is made."""


class CounterAttack:
    """A plan's counter-attacks. Each wave that could win the place leaves its own garrison."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.enemy_forces = plan.counters or []
        self.tactics = plan.tactics.for_enemy_attack()
        self.against_garrison = cache(self._solve_against_garrison)
        """`against_garrison(wave, garrison)` is a `CounterOutcome`, which is solved only once."""
        self._enemies_by_wave: dict[int, Enemies] = {}
        self.work = 0.0
        """The work done for this plan alone, although other plans may share its `Enemies`."""

    @property
    def samples(self) -> int:
        """The fewest battles behind any sampled figure; 0 if all were solved."""
        return fewest_samples(enemies.samples for enemies in self._enemies_by_wave.values())

    @property
    def sampled(self) -> bool:
        """Whether any battle was sampled, even one that only decided an enemy's choice."""
        return any(enemies.sampled for enemies in self._enemies_by_wave.values())

    def largest_garrison(self, wave: int) -> Force:
        """Return the garrison if this wave loses nothing: its units that can stay, and any guns."""
        attack, at_sea = self.plan.waves[wave], self.tactics.at_sea
        garrison = garrison_of(attack, at_sea)
        if at_sea:
            return garrison
        return garrison._replace(troops=garrison.troops + self._guns_captured_by(attack))

    def _guns_captured_by(self, attack: Force) -> Troops:
        """Return the defender's units that cannot be lost, and so change hands with the territory.

        An older edition's AA gun is one. It then fights under its new owner's rules.
        """
        captured = []
        for unit, count in self.plan.defence.troops:
            if not unit.can_be_lost(attacking=False):
                captured.append((attack.rules.units[unit.key], count))
        return captured

    def battle(self, wave: int, enemy: Force) -> Battle:
        """Set up this enemy's battle against any garrison that the wave could leave."""
        return Battle(enemy, with_damaged_forms(self.largest_garrison(wave)), self.tactics)

    def _enemies_of(self, wave: int) -> Enemies:
        """Return the enemies who face this wave's garrison. They are made only once."""
        if wave not in self._enemies_by_wave:
            plan = self.plan
            gain_if_retaken = plan.worth
            if plan.prize:
                # On a board, retaking wins back the place's income, but no captured cash.
                gain_if_retaken += plan.prize.production
            garrison = self.largest_garrison(wave)
            self._enemies_by_wave[wave] = shared_enemies(
                plan.memo, self.enemy_forces, garrison, self.tactics, gain_if_retaken
            )
        return self._enemies_by_wave[wave]

    def _solve_against_garrison(self, wave: int, garrison: Survivors) -> CounterOutcome:
        """Work out how the counter-attacks go against one garrison that this wave leaves."""
        if self.tactics.method.exact:
            return self._solve_in_fractions(wave, garrison)
        return self._read_from_tables(wave, garrison)

    def _solve_in_fractions(self, wave: int, garrison: Survivors) -> CounterOutcome:
        """Fight the counter-attacks against this one garrison, since tables hold only floats."""
        certain = ratio(1, 1, exact=True)
        only_this_garrison = Odds({(wave, garrison): certain}, exact=True)
        with progress.unwatched():  # This small solve must not move the progress bar.
            return self._fight_all_garrisons(only_this_garrison)

    def _read_from_tables(self, wave: int, garrison: Survivors) -> CounterOutcome:
        """Get the garrison's chances and swing from the enemies' tables, and count the work."""
        enemies = self._enemies_of(wave)
        work_before = enemies.work
        prospect = enemies.prospect(garrison)
        self.work += enemies.work - work_before
        # The tables' figures come with no dropped chance, so none is counted.
        held_odds = _odds_of_holding(prospect.held, prospect.lost, exact=False, dropped=0)
        return CounterOutcome(held_odds, prospect.swing)

    def against_all_garrisons(self, garrison_odds: GarrisonOdds) -> CounterOutcome:
        """Work out how the counter-attacks go, over all the garrisons that may be left."""
        is_one_of_a_search = self.plan.memo is not None  # Only a search gives its plans a memo.
        if is_one_of_a_search and not self.tactics.method.exact:
            # A search's plans leave mostly the same garrisons, so it is quicker to solve each one
            # separately, and remember it. What is remembered is floats, which --exact cannot use.
            return self._average_outcomes(garrison_odds)
        return self._fight_all_garrisons(garrison_odds)

    def _fight_all_garrisons(self, garrison_odds: GarrisonOdds) -> CounterOutcome:
        """Fight each enemy's turn against all the garrisons at once, and add up what happens."""
        held = lost = swing = garrison_odds.zero
        dropped = garrison_odds.dropped
        held_after_each = [garrison_odds.zero] * len(self.enemy_forces)
        attack_chances = [garrison_odds.zero] * len(self.enemy_forces)
        # Any of the waves may be the one that wins the place, so their chances are added up.
        for wave in range(len(self.plan.waves)):
            garrisons = _garrisons_left_by(wave, garrison_odds)
            lost += garrison_odds[wave, NO_GARRISON]  # The attack failed: there is nothing to hold.
            turns = self._play_turns(wave, garrisons)
            for enemy, turn in enumerate(turns):
                lost += turn.fall_chance
                swing += turn.swing
                dropped += turn.dropped
                held_after_each[enemy] += sum(turn.garrisons_left.values())
                attack_chances[enemy] += turn.attack_chance
            # If no enemy can counter-attack, there are no turns, and every garrison holds.
            final_garrisons = turns[-1].garrisons_left if turns else garrisons
            held += sum(final_garrisons.values())
        held_odds = _odds_of_holding(held, lost, garrison_odds.exact, dropped)
        return CounterOutcome(held_odds, swing, held_after_each, attack_chances)

    def _play_turns(self, wave: int, garrisons: GarrisonChances) -> list[EnemyTurn]:
        """Play every enemy's turn against this wave's garrisons, and count the work."""
        enemies = self._enemies_of(wave)
        work_before = enemies.work
        turns = enemies.play_turns(garrisons)
        self.work += enemies.work - work_before
        return turns

    def _average_outcomes(self, garrison_odds: GarrisonOdds) -> CounterOutcome:
        """Average the garrisons' outcomes, without the figures for each enemy that reports show."""
        held = lost = swing = 0.0
        for (wave, garrison), chance in garrison_odds.chances.items():
            if garrison == NO_GARRISON:
                lost += chance
                continue
            after_counters = self.against_garrison(wave, garrison)
            held += chance * after_counters.held[True]
            lost += chance * after_counters.held[False]
            swing += chance * after_counters.swing
        held_odds = _odds_of_holding(held, lost, exact=False, dropped=garrison_odds.dropped)
        return CounterOutcome(held_odds, swing)


def _garrisons_left_by(wave: int, garrison_odds: GarrisonOdds) -> dict[Survivors, float]:
    """Return the chance of each garrison that this wave may leave, other than NO_GARRISON."""
    garrisons = {}
    for (last_wave, garrison), chance in garrison_odds.chances.items():
        if last_wave == wave and garrison != NO_GARRISON:
            garrisons[garrison] = chance
    return garrisons


def _odds_of_holding(held: float, lost: float, exact: bool, dropped: float) -> Odds[bool]:
    """Return the chances that the place is held and lost as odds, without an impossible one."""
    possible = {}
    if held:
        possible[True] = held
    if lost:
        possible[False] = lost
    return Odds(possible, exact, dropped).with_rounding_mended()
