"""What happens between rounds: defenceless units, stalemate, retreat and submerging."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, cached_property
from operator import mul

from battlecalc.core.chain import STOPPED, End
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.remnant import Remnant, minus, only
from battlecalc.games.aa.combat.side import RANK_A_UNIT, CombatSide, Standing
from battlecalc.games.aa.combat.steps import Step, each_round, play

RETREAT, STALEMATE, OUT_OF_ROUNDS = "retreat", "stalemate", "out of rounds"


EVERY_CLASS = -1
"""As a set of classes of target, it has every bit."""


class Rounds:
    """The two sides as a firefight. `to_the_end` ignores the attacker's standing orders."""

    joint_dice = False

    def __init__(
        self, attacker: CombatSide, defender: CombatSide, to_the_end: bool = False
    ) -> None:
        self.attacker, self.defender, self.to_the_end = attacker, defender, to_the_end
        self.phases = attacker.phases
        self._our_standing = cache(attacker.standing)
        self._their_standing = cache(defender.standing)
        self.in_lockstep = attacker.in_lockstep or defender.in_lockstep

    @cached_property
    def _steps(self) -> list[Step]:
        return each_round(self.attacker, self.defender)

    @cached_property
    def _weights(self) -> list[list[int]]:
        """The weight that each slot has in `rank`, for the attacker and for the defender."""
        return [side.wounds.weights() for side in (self.attacker, self.defender)]

    def round(self, armies: Armies, weight: float, roller: Roller) -> Mapping[Armies, float]:
        """The chance of each pair of armies that one whole round can leave."""
        return play(self._steps, armies, weight, roller)

    def rank(self, armies: Armies) -> int:
        """A number that falls whenever either army changes, unless it heals."""
        rank = 0
        for army, weights in zip(armies, self._weights, strict=True):
            rank += RANK_A_UNIT * sum(map(mul, army.firing(), weights))
            # A round can change an army without a loss, and the rank must fall then too.
            rank += army.fresh + bool(army.sinking) - army.rounds
        return rank

    def settle(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        """The armies that fight the next round, after retreats and submerging; or the end."""
        ours, theirs = self._our_standing(attacker), self._their_standing(defender)
        # An enemy destroyer keeps submarines from submerging.
        we_dive = ours.would_submerge and not theirs.destroyer
        they_dive = theirs.would_submerge and not ours.destroyer
        if not (ours.fresh or theirs.fresh):
            # A round has just been fought: the battle may be over, or the attacker may retreat.
            if end := self._end_of_round(attacker, defender, ours, theirs):
                return end
            if ours.would_retreat and not self.to_the_end:
                return self._break_off(attacker, defender)
        elif not (we_dive or they_dive) or self.attacker.switches.subs_leave != "round-start":
            # A round is due, and nobody submerges before it.
            return self._end(attacker, defender, ours, theirs) or (attacker, defender)
        return (
            self.attacker.submerged(attacker) if we_dive else attacker,
            self.defender.submerged(defender) if they_dive else defender,
        )

    def retreat(self, attacker: Remnant, defender: Remnant) -> Armies | End | None:
        """The armies or the end that follow if the attacker retreats now; None if it cannot."""
        ours, theirs = self._our_standing(attacker), self._their_standing(defender)
        if ours.fresh or theirs.fresh:
            return None
        if end := self._end_of_round(attacker, defender, ours, theirs):
            return end
        return self._break_off(attacker, defender) if ours.can_retreat else None

    def may_break_off(self, attacker: Remnant, defender: Remnant) -> bool:
        """Whether the battle would go on from here, and some attackers are free to leave it."""
        ours, theirs = self._our_standing(attacker), self._their_standing(defender)
        return ours.can_retreat and not self._end_of_round(attacker, defender, ours, theirs)

    def _break_off(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        """The end by retreat; or the armies that fight on, if some attackers cannot leave."""
        if self._our_standing(attacker).stuck:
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
        """The end, if a side has fallen or no dice are left to throw; otherwise None."""
        if theirs.mid_round:
            return None
        if not ours.holds_out:
            return End(attacker, defender)
        if not theirs.holds_out:
            if theirs.has_suicides:
                # Infrastructure that would have been spent is overrun instead.
                defender = _after_losing(defender, self.defender.muster.suicides)
            return End(attacker, defender)

        # A reach is the classes of target that a side can hit, as bits. `&` finds those that the
        # enemy has. Where the enemy's support decides who fires, the dice must be asked.
        our_reach = ours.reach
        if ours.unsure and not our_reach & theirs.armed:
            our_reach = self.attacker.reach_at(attacker, self.defender.cover(defender))
        if our_reach & theirs.armed or theirs.has_suicides:
            return None

        # The attacker can hit nothing that is armed, so the rest is about defenceless units.
        their_reach = theirs.reach
        if theirs.unsure:
            their_reach = self.defender.reach_at(defender, self.attacker.cover(attacker))
        if our_reach and not theirs.armed and self.attacker.switches.any_die_sinks_the_defenceless:
            our_reach = EVERY_CLASS
        # Transports that need an escort do not fire once it is gone, even if they have dice.
        unescorted = not (theirs.armed or theirs.has_active_infrastructure)
        lost_at_once = unescorted and our_reach & theirs.defenceless
        dice_remain = ours.has_suicides or their_reach & (ours.armed | ours.defenceless)
        if dice_remain and not lost_at_once:
            return None
        return self._end_without_dice(attacker, defender, our_reach)

    def _end_without_dice(self, attacker: Remnant, defender: Remnant, reach: int) -> End:
        """The defenceless within reach are lost. If any defenders are left, it is a stalemate."""
        muster, classes = self.defender.muster, self.defender.casualties.classes
        within_reach = [place for place in muster.defenceless if reach >> classes[place] & 1]
        left = _after_losing(defender, within_reach)
        how = STALEMATE if muster.size(left.fighting) else ""
        return End(attacker, left, how)


def _after_losing(army: Remnant, places: list[int]) -> Remnant:
    """The army at the end of a battle in which it has lost all that is in these slots."""
    return Remnant(minus(army.fighting, only(army.fighting, places)), army.gone)
