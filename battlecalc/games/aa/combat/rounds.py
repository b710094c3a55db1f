"""What happens between rounds: unguarded transports, stalemate, retreat and submerging.

An army's *standing* is the facts about it that decide whether it fights on. Throughout, `attack` is
the standing of the army `attacker`, and `defence` that of `defender`.

Some units, such as transports, are *lost if unguarded*, without dice. Other targets are *armed*.
A *suicide* unit is spent by firing, and takes no hits. *Infrastructure* has no hit points. A unit
can be both.

A *reach* is the classes of target that a side can hit, as bits. So `reach & armed_classes` is true
if the side can hit some armed unit of the enemy's.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache, cached_property
from operator import mul

from battlecalc.core.chain import STOPPED, End
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.remnant import Remnant, SlotIndex, remove_all_in
from battlecalc.games.aa.combat.side import RANK_PER_UNIT, CombatSide
from battlecalc.games.aa.combat.standing import ArmyStanding
from battlecalc.games.aa.combat.steps import Step, each_round, play
from battlecalc.games.aa.combat.targets import EVERY_CLASS, Classes

RETREAT, STALEMATE, OUT_OF_ROUNDS = "retreat", "stalemate", "out of rounds"
"""The ways for a battle to end with both sides alive, as an `End` gives them in `how`."""


class Rounds:
    """The two sides, as the core's `Firefight`."""

    joint_dice = False
    """No die scores more than one kind of hit."""

    def __init__(
        self, attacker: CombatSide, defender: CombatSide, to_the_end: bool = False
    ) -> None:
        """With `to_the_end`, the attacker's orders to retreat or stop are ignored."""
        self.attacker, self.defender, self.to_the_end = attacker, defender, to_the_end
        self.phases = attacker.phases
        self._attacker_standing = cache(attacker.standing)
        self._defender_standing = cache(defender.standing)
        self.in_lockstep = attacker.in_lockstep or defender.in_lockstep
        """Whether the two sides' losses cannot be worked out apart, but only a round at a time."""

    @cached_property
    def _steps(self) -> list[Step]:
        return each_round(self.attacker, self.defender)

    @cached_property
    def _rank_weights(self) -> tuple[list[int], list[int]]:
        """The weight that each slot has in `rank`, for the attacker and for the defender."""
        from battlecalc.games.aa.combat.heirs import rank_weights

        return rank_weights(self.attacker.muster), rank_weights(self.defender.muster)

    def round(self, armies: Armies, weight: float, roller: Roller) -> Mapping[Armies, float]:
        """The chance of each pair of armies that one whole round can leave."""
        return play(self._steps, armies, weight, roller)

    def rank(self, armies: Armies) -> int:
        """A number that falls whenever either army changes, unless it heals.

        The core plays pairs of armies in this order. A unit weighs more than any that it can turn
        into, so that such a change lowers the rank as a loss does. To *heal* is to turn back into
        an earlier form, and the core can only sample such a battle.
        """
        rank = 0
        for army, weights in zip(armies, self._rank_weights, strict=True):
            weighted_units = sum(map(mul, army.firing_counts(), weights))
            rank += RANK_PER_UNIT * weighted_units
            # Even a round with no loss adds 1 to `rounds`, and clears `round_due` and `sinking`.
            # The rank must fall then too, so `rounds` is subtracted, and each of the other two adds
            # 1 while set. A loss may set both, so a unit is worth more than both: `RANK_PER_UNIT`.
            rank -= army.rounds
            if army.round_due:
                rank += 1
            if army.sinking:
                rank += 1
        return rank

    def settle(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        """The armies that fight the next round, after retreats and submerging; or the end.

        After a round, the order is: the battle may end, the attacker may retreat, and submarines
        may submerge. If a round is already due, as the first one is, nobody may retreat.
        """
        attack, defence = self._attacker_standing(attacker), self._defender_standing(defender)
        # An enemy destroyer keeps submarines from submerging.
        attacker_submerges = attack.would_submerge and not defence.has_destroyer
        defender_submerges = defence.would_submerge and not attack.has_destroyer

        if attack.round_due or defence.round_due:
            # Only the rule "round-start" lets submarines submerge before a round that is due.
            may_submerge_now = self.attacker.switches.subs_leave == "round-start"
            anyone_submerges_now = may_submerge_now and (attacker_submerges or defender_submerges)
            if not anyone_submerges_now:
                end = self._end_if_decided(attacker, defender, attack, defence)
                return (attacker, defender) if end is None else end
        else:
            # A round has just been fought.
            if end := self._end_after_round(attacker, defender, attack, defence):
                return end
            if attack.would_retreat and not self.to_the_end:
                return self._break_off(attacker, defender)

        if attacker_submerges:
            attacker = self.attacker.ways_out.after_submerging(attacker)
        if defender_submerges:
            defender = self.defender.ways_out.after_submerging(defender)
        return attacker, defender

    def retreat(self, attacker: Remnant, defender: Remnant) -> Armies | End | None:
        """The armies or the end that follow if the attacker retreats now; None if it cannot."""
        attack, defence = self._attacker_standing(attacker), self._defender_standing(defender)
        if attack.round_due or defence.round_due:  # A round must be fought first.
            return None
        if end := self._end_after_round(attacker, defender, attack, defence):
            return end
        return self._break_off(attacker, defender) if attack.can_retreat else None

    def may_break_off(self, attacker: Remnant, defender: Remnant) -> bool:
        """Whether the battle would go on from here, and some attackers are free to leave it."""
        attack, defence = self._attacker_standing(attacker), self._defender_standing(defender)
        return attack.can_retreat and not self._end_after_round(attacker, defender, attack, defence)

    def _break_off(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        """The end by retreat; or the armies that fight on, if some attackers cannot leave."""
        if self._attacker_standing(attacker).leaves_some_behind:
            return self.attacker.ways_out.after_retreat(attacker), defender
        return End(attacker, defender, RETREAT)

    def _end_after_round(
        self, attacker: Remnant, defender: Remnant, attack: ArmyStanding, defence: ArmyStanding
    ) -> End | None:
        """The end, if the battle is decided or is stopped before anyone can retreat; else None."""
        if end := self._end_if_decided(attacker, defender, attack, defence):
            return end
        if attack.out_of_rounds:
            return End(attacker, defender, OUT_OF_ROUNDS)
        first_loss_stops_it = attack.stops_at_loss or defence.stops_at_loss
        if first_loss_stops_it and not self.to_the_end:
            return End(attacker, defender, STOPPED)
        return None

    def _end_if_decided(
        self, attacker: Remnant, defender: Remnant, attack: ArmyStanding, defence: ArmyStanding
    ) -> End | None:
        """The end, if a side has lost or no dice are left to throw; otherwise None.

        As in TripleA, a side loses once it has no unit with hit points, and the attacker is tested
        first. So on either side, a suicide unit keeps the battle going only if it has hit points.
        """
        # A round that has begun is fought out. Only the defender's army records that it has.
        if defence.mid_round:
            return None
        if attack.is_empty_or_infrastructure:
            return End(attacker, defender)
        if defence.is_empty_or_infrastructure:
            if defence.has_suicides:
                defender = self._without_suicide_infrastructure(defender)
            return End(attacker, defender)

        reach = attack.sure_reach
        if attack.support_may_widen_reach and not reach & defence.armed_classes:
            # The units that surely fire have no armed target. Others may fire too, depending on
            # the enemy's support, so look at the dice that are really thrown at this enemy.
            reach = self.attacker.reach_at(attacker, self.defender.cover(defender))
        if reach & defence.armed_classes:
            return None  # This is the usual case: there is an armed unit to fire at.
        return self._end_with_no_armed_target(attacker, defender, reach)

    def _without_suicide_infrastructure(self, beaten_defender: Remnant) -> Remnant:
        """A defender that has only infrastructure left, less the suicide units among it.

        TripleA ends such a battle without a shot, and the attacker wins. But suicide units, unlike
        other infrastructure, are listed as survivors, and a surviving defender would deny that win.
        A beaten attacker keeps its suicide units, since they have not fired.
        """
        return _after_losing(beaten_defender, self.defender.muster.roles.suicides)

    def _end_with_no_armed_target(
        self, attacker: Remnant, defender: Remnant, attacker_reach: Classes
    ) -> End | None:
        """The end, when the attacker can hit nothing that is armed; None if it fights on.

        There are four outcomes. In the examples, fighters and submarines cannot hit each other.

        1. The defender has suicide units, so a round is fought, in which they fire and are spent.
        2. Unguarded units are lost at once: a fighter attacks a transport. No round is fought, so
           the attacker's suicide units are not spent.
        3. The attacker can still lose a unit, so a round is fought: a fighter and a transport
           attack a submarine.
        4. No die can change anything, so the transports within reach are lost and the rest
           stay: a fighter attacks a submarine and a transport, and only the transport sinks.
        """
        defence = self._defender_standing(defender)
        if defence.has_suicides:
            return None
        sinkable = self._classes_sunk_without_dice(attacker_reach, defence)
        # Infrastructure that fires or gives support is a guard too.
        has_guard = defence.armed_classes != 0 or defence.has_active_immune_units
        # 2 comes before 3, since a transport with dice of its own throws them only while guarded.
        if not has_guard and sinkable & defence.classes_lost_if_unguarded:
            return self._end_without_dice(attacker, defender, sinkable)
        if self._attacker_can_lose_units(attacker, defender):
            return None
        return self._end_without_dice(attacker, defender, sinkable)

    def _classes_sunk_without_dice(self, attacker_reach: Classes, defence: ArmyStanding) -> Classes:
        """The classes in which the attacker can sink unguarded units: usually, those in reach."""
        # Under some rules, any unit with dice sinks lone transports, even if it cannot hit them.
        any_die_will_do = self.attacker.switches.any_die_sinks_the_defenceless
        # Besides its classes, every reach has one bit that means "has dice". So the reach of
        # submarines is not 0 even if they face only aircraft.
        attacker_has_dice = attacker_reach != 0
        if any_die_will_do and attacker_has_dice and not defence.armed_classes:
            return EVERY_CLASS
        return attacker_reach

    def _attacker_can_lose_units(self, attacker: Remnant, defender: Remnant) -> bool:
        """Whether a round could cost the attacker a unit: by spending it, or to a hit."""
        attack, defence = self._attacker_standing(attacker), self._defender_standing(defender)
        if attack.has_suicides:
            return True
        defender_reach = defence.sure_reach
        if defence.support_may_widen_reach:
            # The attacker's hostile support decides which defenders fire, so look at the real dice.
            defender_reach = self.defender.reach_at(defender, self.attacker.cover(attacker))
        attacker_classes = attack.armed_classes | attack.classes_lost_if_unguarded
        return bool(defender_reach & attacker_classes)

    def _end_without_dice(self, attacker: Remnant, defender: Remnant, sinkable: Classes) -> End:
        """The end in which the `sinkable` classes lose their units that are lost if unguarded."""
        muster = self.defender.muster
        class_of_slot = self.attacker.outgoing.class_bits  # The class of each defending slot.
        sunk = [
            index for index in muster.roles.lost_if_unguarded if class_of_slot[index] & sinkable
        ]
        left = _after_losing(defender, sunk)
        if muster.size(left.fighting):  # Neither side can hit what the other has left.
            return End(attacker, left, STALEMATE)
        return End(attacker, left)


def _after_losing(army: Remnant, indexes: list[SlotIndex]) -> Remnant:
    """The army at the end of a battle in which it has lost all that is in these slots."""
    # The battle is over, so `rounds`, `round_due` and `sinking` are dropped.
    return Remnant(remove_all_in(army.fighting, indexes), army.withdrawn)
