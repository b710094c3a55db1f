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
    """What each end of one wave's battle is worth, as if no wave came after it."""

    def __init__(
        self, plan: Plan, battle: Battle, wave: int, counter: CounterAttack | None
    ) -> None:
        self.plan = plan
        self.battle = battle
        self.wave = wave
        self.counter = counter
        self._control = ZoneControl(plan)
        ours, theirs = battle.attack.rules.prices(), battle.defence.rules.prices()
        self._attackers_cost = cache(lambda army: ours.of(battle.attackers(army)))
        self._defenders_cost = cache(lambda army: theirs.of(battle.defenders(army)))

    def holders(self, end: End) -> Survivors:
        """The units that take the territory, or that stay to hold the zone against an answer."""
        battle = self.battle
        if not (self.counter and self.plan.tactics.at_sea):
            return battle.holders(end)
        attackers, defenders = battle.attackers(end.attacker), battle.defenders(end.defender)
        if end.how == RETREAT and defenders:
            return ()
        return self._control.holders(attackers, defenders)

    def verdict(self, end: End) -> Verdict:
        battle = self.battle
        attackers = battle.attackers(end.attacker)
        defenders = battle.defenders(end.defender)
        stands = self._control.stands(attackers, defenders)
        taken = not defenders and bool(battle.holders(end))
        retreated = end.how == RETREAT
        return Verdict(bool(attackers), bool(defenders), stands, taken, end.how, retreated)

    def failure(self, end: End) -> float:
        """The chance that the attacker fails. Unlike success, it keeps its digits near 0."""
        if not self.counter:
            return not self.plan.objective.is_met(self.verdict(end))
        holders = self.holders(end)
        return self.counter.on(self.wave, holders).held[False] if holders else 1

    def defeat(self, end: End) -> float:
        """The chance that the defender fails. With no counter it is 1 or 0, given as a bool."""
        if self.counter:
            return self.success(end)
        return not self.plan.objective.is_withstood(self.verdict(end))

    def success(self, end: End) -> float:
        return 1 - self.failure(end)

    def swing(self, end: End) -> float:
        """The attacker's survivors less the defender's, in money, with the territory's worth.

        That differs from the true swing by a constant: what each side cost at the start.
        """
        left: float = self._attackers_cost(end.attacker) - self._defenders_cost(end.defender)
        if not self.plan.worth:
            return left
        return left + self.plan.worth * self.success(end)

    def swing_after_counter(self, end: End) -> float:
        """The swing, less what the counter-attacks are expected to win back."""
        if self.counter and (holders := self.holders(end)):
            return self.swing(end) - self.counter.on(self.wave, holders).swing
        return self.swing(end)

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
        """How the solver is to choose the retreats, or None if it has none to choose."""
        tactics, battle = self.plan.tactics, self.battle
        if tactics.retreat_below is not None:
            to_the_end = Rounds(battle.attacker, battle.defender, to_the_end=True)
            return Retreating(self.success, tactics.retreat_below, to_the_end)
        return Retreating(self.retreat_swing) if tactics.retreat_best else None
