"""What happens between rounds: defenceless units, stalemate, retreat and submerging."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, cached_property
from operator import mul

from battlecalc.core.chain import STOPPED, End
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.remnant import Remnant, minus, only
from battlecalc.games.aa.combat.side import CombatSide, Standing
from battlecalc.games.aa.combat.steps import Step, each_round, play

RETREAT, STALEMATE, OUT_OF_ROUNDS = "retreat", "stalemate", "out of rounds"


class Rounds:
    """The two sides as a firefight. `to_the_end` ignores the attacker's standing orders."""

    joint_dice = False

    def __init__(
        self, attacker: CombatSide, defender: CombatSide, to_the_end: bool = False
    ) -> None:
        self.attacker, self.defender, self.to_the_end = attacker, defender, to_the_end
        self.phases = attacker.phases
        self._ours, self._theirs = cache(attacker.standing), cache(defender.standing)
        self.in_lockstep = attacker.in_lockstep or defender.in_lockstep

    @cached_property
    def _steps(self) -> list[Step]:
        return each_round(self.attacker, self.defender)

    @cached_property
    def _weights(self) -> list[list[int]]:
        return [side.wounds.weights() for side in (self.attacker, self.defender)]

    def round(self, armies: Armies, weight: float, roller: Roller) -> Mapping[Armies, float]:
        return play(self._steps, armies, weight, roller)

    def rank(self, armies: Armies) -> int:
        return sum(
            4 * sum(map(mul, army.firing(), weights))
            + army.fresh
            + bool(army.sinking)
            - army.rounds
            for army, weights in zip(armies, self._weights, strict=True)
        )

    def settle(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        ours, theirs = self._ours(attacker), self._theirs(defender)
        we_dive = ours.would_submerge and not theirs.destroyer
        they_dive = theirs.would_submerge and not ours.destroyer
        if not (ours.fresh or theirs.fresh):
            if end := self._end_of_round(attacker, defender, ours, theirs):
                return end
            if ours.would_retreat and not self.to_the_end:
                return self._break_off(attacker, defender)
        elif not (we_dive or they_dive) or self.attacker.switches.subs_leave != "round-start":
            return self._end(attacker, defender, ours, theirs) or (attacker, defender)
        return (
            self.attacker.submerged(attacker) if we_dive else attacker,
            self.defender.submerged(defender) if they_dive else defender,
        )

    def retreat(self, attacker: Remnant, defender: Remnant) -> Armies | End | None:
        ours, theirs = self._ours(attacker), self._theirs(defender)
        if ours.fresh or theirs.fresh:
            return None
        if end := self._end_of_round(attacker, defender, ours, theirs):
            return end
        return self._break_off(attacker, defender) if ours.can_retreat else None

    def may_break_off(self, attacker: Remnant, defender: Remnant) -> bool:
        """Whether the battle would go on from here, and some attackers are free to leave it."""
        ours, theirs = self._ours(attacker), self._theirs(defender)
        return ours.can_retreat and not self._end_of_round(attacker, defender, ours, theirs)

    def _break_off(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        if self._ours(attacker).stuck:
            return attacker.without(self.attacker.free_to_go), defender
        return End(attacker, defender, RETREAT)

    def _end_of_round(
        self, attacker: Remnant, defender: Remnant, ours: Standing, theirs: Standing
    ) -> End | None:
        """The end, if the battle is over or is stopped before anyone can retreat."""
        if end := self._end(attacker, defender, ours, theirs):
            return end
        if ours.out_of_rounds:
            return End(attacker, defender, OUT_OF_ROUNDS)
        stops = (ours.stops or theirs.stops) and not self.to_the_end
        return End(attacker, defender, STOPPED) if stops else None

    def _end(
        self, attacker: Remnant, defender: Remnant, ours: Standing, theirs: Standing
    ) -> End | None:
        """The end, if no dice are left to throw once defenceless defenders have been removed."""
        if theirs.mid_round:
            return None
        if not ours.holds_out:
            return End(attacker, defender)
        if not theirs.holds_out:
            # Infrastructure that would have been spent is overrun instead.
            overrun = (
                only(defender.fighting, self.defender.muster.suicides) if theirs.must_fire else ()
            )
            return End(
                attacker,
                Remnant(minus(defender.fighting, overrun), defender.gone) if overrun else defender,
            )
        if ours.unsure and not ours.reach & theirs.armed:
            ours = ours._replace(
                reach=self.attacker.reach_at(attacker, self.defender.cover(defender))
            )
        if ours.reach & theirs.armed or theirs.must_fire:
            return None
        if theirs.unsure:
            theirs = theirs._replace(
                reach=self.defender.reach_at(defender, self.attacker.cover(attacker))
            )
        if ours.reach and not theirs.armed and self.attacker.switches.any_die_sinks_the_defenceless:
            ours = ours._replace(reach=-1)
        # Transports that need an escort do not fire once it is gone, even if they have dice.
        alone = not theirs.armed and ours.reach & theirs.defenceless and not theirs.propped_up
        if not alone and (ours.must_fire or theirs.reach & (ours.armed | ours.defenceless)):
            return None
        classes = self.defender.casualties.classes
        doomed = [p for p in self.defender.muster.defenceless if ours.reach >> classes[p] & 1]
        left = minus(defender.fighting, only(defender.fighting, doomed))
        how = STALEMATE if self.defender.muster.size(left) else ""
        return End(attacker, Remnant(left, defender.gone), how)
