"""What each end of a battle is worth to the attacker.

The *swing* is the cost of the defender's losses, less the cost of the attacker's. A *garrison* is
the attackers that stay to hold a place that they have won. A *counter* is the enemies'
counter-attack on that garrison.
"""

from __future__ import annotations

from functools import cache

from battlecalc.core.chain import End
from battlecalc.core.firefight.choices import Retreating
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.rounds import RETREAT, Rounds
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.objective import Verdict
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.zone_control import ZoneControl
from battlecalc.games.common.tally import Survivors


class Payoffs:
    """What each end of one wave's battle is worth, as if no wave came after it."""

    def __init__(
        self, plan: Plan, battle: Battle, wave: int, counter: CounterAttack | None
    ) -> None:
        self.plan = plan
        self.battle = battle
        self.wave = wave
        self.counter = counter
        self._control = ZoneControl(plan)
        attack_prices = battle.attack.rules.prices()
        defence_prices = battle.defence.rules.prices()
        # Many ends share an army, so each army is priced only once.
        self._attackers_cost = cache(
            lambda army: attack_prices.of(battle.surviving_attackers(army))
        )
        self._defenders_cost = cache(
            lambda army: defence_prices.of(battle.surviving_defenders(army))
        )

    def garrison(self, end: End) -> Survivors:
        """Return the attackers that stay to hold the place: none if it was not won."""
        if not self.plan.tactics.at_sea:
            return self.battle.occupiers(end)  # These are the land units that take the territory.
        if not self.counter:
            return ()  # A sea zone needs a garrison only to face a counter-attack.
        return self._fleet_that_stays(end)

    def _fleet_that_stays(self, end: End) -> Survivors:
        """Return the attackers that stay in the sea zone: none if the defenders still hold it."""
        battle = self.battle
        attackers = battle.surviving_attackers(end.attacker)
        defenders = battle.surviving_defenders(end.defender)
        if end.how == RETREAT and defenders:
            return ()  # The attackers have left the zone to those defenders.
        return self._control.garrison(attackers, defenders)

    def verdict(self, end: End) -> Verdict:
        """Sum up this end as the facts by which an objective judges it."""
        battle = self.battle
        attackers = battle.surviving_attackers(end.attacker)
        defenders = battle.surviving_defenders(end.defender)
        # A defender may live and yet not stand: a fleet's last submarine does not hold its zone.
        stands = self._control.defence_stands(attackers, defenders)
        attacker_lives, defender_lives = bool(attackers), bool(defenders)
        taken = not defender_lives and bool(battle.occupiers(end))
        retreated = end.how == RETREAT
        return Verdict(attacker_lives, defender_lives, stands, taken, end.how, retreated)

    def failure(self, end: End) -> float:
        """Return the chance that the attacker fails: 0 or 1, unless a counter-attack follows."""
        if not self.counter:
            return 0 if self.plan.objective.is_met(self.verdict(end)) else 1
        garrison = self.garrison(end)
        if not garrison:
            return 1
        after_counters = self.counter.against_garrison(self.wave, garrison)
        return after_counters.held[False]  # This is the chance that the place is not held.

    def success(self, end: End) -> float:
        return 1 - self.failure(end)

    def defender_failure(self, end: End) -> float:
        """Return the chance that the defender fails: 0 or 1, unless a counter-attack follows."""
        if self.counter:
            return self.success(end)
        # This is not just the attacker's success: if both fleets sink, both sides fail.
        return 0 if self.plan.objective.is_withstood(self.verdict(end)) else 1

    def swing(self, end: End) -> float:
        """Return the cost of the attacker's survivors less the defender's, plus any --worth won.

        That differs from the true swing by a constant: what each side cost at the start.
        """
        swing: float = self._attackers_cost(end.attacker) - self._defenders_cost(end.defender)
        if self.plan.worth:
            swing += self.plan.worth * self.success(end)
        return swing

    def swing_after_counter(self, end: End) -> float:
        """Return the swing, less what the counter-attacks are expected to win back."""
        if self.counter and (garrison := self.garrison(end)):
            return self.swing(end) - self.counter.against_garrison(self.wave, garrison).swing
        return self.swing(end)

    def value_for_retreats(self, end: End) -> float:
        """Return the money that `--retreat best` maximises."""
        if self.plan.retreats_count_counter:
            money = self.swing_after_counter(end)
        else:
            money = self.swing(end)
        if self.plan.retreats_count_income:
            money += self._income(end)
        return money

    def _income(self, end: End) -> float:
        """Return the income that the attacker can expect from the place, after this end."""
        chance_taken = 1 if self.plan.objective.is_met(self.verdict(end)) else 0
        return self.plan.expected_income(taken=chance_taken, held=self.success(end))

    def retreat_rule(self) -> Retreating | None:
        """Return how the solver is to choose the retreats, or None if it has none to choose."""
        tactics, battle = self.plan.tactics, self.battle
        if tactics.retreat_below is not None:
            # --retreat-below: leave if fighting to the end would succeed less often than that.
            to_the_end = Rounds(battle.attacker, battle.defender, to_the_end=True)
            return Retreating(self.success, threshold=tactics.retreat_below, judged_by=to_the_end)
        if tactics.retreat_best:
            # Leave whenever that raises the expected value.
            return Retreating(self.value_for_retreats)
        return None
