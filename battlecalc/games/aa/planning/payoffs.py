"""What each end of a battle is worth to the attacker."""

from __future__ import annotations

from functools import cache

from battlecalc.core.chain import End
from battlecalc.core.firefight.choices import Retreating
from battlecalc.games.aa.combat.battle import Battle
from battlecalc.games.aa.combat.rounds import RETREAT, Rounds
from battlecalc.games.aa.options import GAIN
from battlecalc.games.aa.planning.counter_attack import CounterAttack
from battlecalc.games.aa.planning.objective import Verdict
from battlecalc.games.aa.planning.plan import Plan, ZoneControl
from battlecalc.games.common.tally import Survivors


class Payoffs:
    """For one wave, as if it were the last."""

    def __init__(
        self, plan: Plan, battle: Battle, wave: int, counter: CounterAttack | None
    ) -> None:
        self.plan, self.battle, self.wave, self.counter = plan, battle, wave, counter
        self._control = ZoneControl(plan)
        ours, theirs = battle.attack.rules.prices(), battle.defence.rules.prices()
        self._ours = cache(lambda army: ours.of(battle.attackers(army)))
        self._theirs = cache(lambda army: theirs.of(battle.defenders(army)))

    def holders(self, end: End) -> Survivors:
        """Those who take the territory, or are left to hold the zone against a counter-attack."""
        battle = self.battle
        if not (self.counter and self.plan.tactics.at_sea):
            return battle.holders(end)
        attackers, defenders = battle.attackers(end.attacker), battle.defenders(end.defender)
        return (
            () if end.how == RETREAT and defenders else self._control.holders(attackers, defenders)
        )

    def verdict(self, end: End) -> Verdict:
        battle = self.battle
        attackers = battle.attackers(end.attacker)
        defenders = battle.defenders(end.defender)
        stands = self._control.stands(attackers, defenders)
        taken = not defenders and bool(battle.holders(end))
        return Verdict(bool(attackers), bool(defenders), stands, taken, end.how, end.how == RETREAT)

    def failure(self, end: End) -> float:
        """Unlike the chance of success, this keeps its digits when it is near 0."""
        if not self.counter:
            return not self.plan.objective.is_met(self.verdict(end))
        holders = self.holders(end)
        return self.counter.on(self.wave, holders).held[False] if holders else 1

    def defeat(self, end: End) -> float:
        """The chance that the defender fails."""
        if self.counter:
            return self.success(end)
        return not self.plan.objective.is_withstood(self.verdict(end))

    def success(self, end: End) -> float:
        return 1 - self.failure(end)

    def swing(self, end: End) -> float:
        """With the territory's worth, but for a constant: the cost of both sides at the start."""
        left: float = self._ours(end.attacker) - self._theirs(end.defender)
        return left + self.plan.worth * self.success(end) if self.plan.worth else left

    def swing_after_counter(self, end: End) -> float:
        holders = self.holders(end) if self.counter else ()
        answer = self.counter.on(self.wave, holders).swing if self.counter and holders else 0
        return self.swing(end) - answer

    def retreat_swing(self, end: End) -> float:
        """The swing, or the gain, by which a retreat is judged."""
        plan = self.plan
        if plan.retreats_for is None:
            return self.swing(end)
        swing = self.swing_after_counter(end)
        if plan.retreats_for != GAIN:
            return swing
        taken = plan.objective.is_met(self.verdict(end))
        return swing + plan.spoils(taken, self.success(end))

    def retreating(self) -> Retreating | None:
        tactics, battle = self.plan.tactics, self.battle
        if tactics.retreat_below is not None:
            to_the_end = Rounds(battle.attacker, battle.defender, to_the_end=True)
            return Retreating(self.success, tactics.retreat_below, to_the_end)
        return Retreating(self.retreat_swing) if tactics.retreat_best else None
