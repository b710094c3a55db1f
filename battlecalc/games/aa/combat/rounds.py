"""What happens between rounds: defenceless units, stalemate, retreat and submerging.

Throughout, `ours` is the attacker's *standing* and `theirs` is the defender's: the facts about an
army that decide whether it fights on. *Defenceless* units, such as transports, are lost without
dice once nothing guards them. The other targets are *armed*. A *suicide* unit is spent by firing.

A *reach* is the classes of target that a side can hit, as bits. So `ours.reach & theirs.armed` is
true if the attacker can hit some armed unit of the defender's.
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
        self._our_standing = cache(attacker.standing)
        self._their_standing = cache(defender.standing)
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
            # Each of those must lower the rank too. `RANK_PER_UNIT` makes a loss outweigh them.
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
        ours, theirs = self._our_standing(attacker), self._their_standing(defender)
        # An enemy destroyer keeps submarines from submerging.
        we_submerge = ours.would_submerge and not theirs.has_destroyer
        they_submerge = theirs.would_submerge and not ours.has_destroyer

        if ours.round_due or theirs.round_due:
            # Under "round-start", submarines may leave even now, at the end of this function.
            # If none do, the round is fought unless the battle is already decided.
            may_submerge_now = self.attacker.switches.subs_leave == "round-start"
            submarines_leave_first = may_submerge_now and (we_submerge or they_submerge)
            if not submarines_leave_first:
                end = self._end_if_decided(attacker, defender, ours, theirs)
                return (attacker, defender) if end is None else end
        else:
            # A round has just been fought.
            if end := self._end_after_round(attacker, defender, ours, theirs):
                return end
            if ours.would_retreat and not self.to_the_end:
                return self._break_off(attacker, defender)

        if we_submerge:
            attacker = self.attacker.ways_out.after_submerging(attacker)
        if they_submerge:
            defender = self.defender.ways_out.after_submerging(defender)
        return attacker, defender

    def retreat(self, attacker: Remnant, defender: Remnant) -> Armies | End | None:
        """The armies or the end that follow if the attacker retreats now; None if it cannot."""
        ours, theirs = self._our_standing(attacker), self._their_standing(defender)
        if ours.round_due or theirs.round_due:  # A round must be fought first.
            return None
        if end := self._end_after_round(attacker, defender, ours, theirs):
            return end
        return self._break_off(attacker, defender) if ours.can_retreat else None

    def may_break_off(self, attacker: Remnant, defender: Remnant) -> bool:
        """Whether the battle would go on from here, and some attackers are free to leave it."""
        ours, theirs = self._our_standing(attacker), self._their_standing(defender)
        return ours.can_retreat and not self._end_after_round(attacker, defender, ours, theirs)

    def _break_off(self, attacker: Remnant, defender: Remnant) -> Armies | End:
        """The end by retreat; or the armies that fight on, if some attackers cannot leave."""
        if self._our_standing(attacker).leaves_some_behind:
            return self.attacker.ways_out.after_retreat(attacker), defender
        return End(attacker, defender, RETREAT)

    def _end_after_round(
        self, attacker: Remnant, defender: Remnant, ours: ArmyStanding, theirs: ArmyStanding
    ) -> End | None:
        """The end, if the battle is decided or is stopped before anyone can retreat; else None."""
        if end := self._end_if_decided(attacker, defender, ours, theirs):
            return end
        if ours.out_of_rounds:
            return End(attacker, defender, OUT_OF_ROUNDS)
        first_loss_stops_it = ours.stops_at_loss or theirs.stops_at_loss
        if first_loss_stops_it and not self.to_the_end:
            return End(attacker, defender, STOPPED)
        return None

    def _end_if_decided(
        self, attacker: Remnant, defender: Remnant, ours: ArmyStanding, theirs: ArmyStanding
    ) -> End | None:
        """The end, if a side has fallen or no dice are left to throw; otherwise None."""
        # A round that has begun is fought out. Only the defender's army records that it has.
        if theirs.mid_round:
            return None
        if not ours.has_hit_points:
            return End(attacker, defender)
        if not theirs.has_hit_points:
            if theirs.has_suicides:
                # Only units without hit points are left. Those that firing would spend are lost.
                defender = _after_losing(defender, self.defender.muster.roles.suicides)
            return End(attacker, defender)

        our_reach = ours.reach
        if ours.reach_is_unsure and not our_reach & theirs.armed:
            # The units that surely fire have no armed target. Others may fire too, depending on
            # the enemy's support, so look at the dice that are really thrown at this enemy.
            our_reach = self.attacker.reach_at(attacker, self.defender.cover(defender))
        if our_reach & theirs.armed:
            return None  # This is the usual case: there is an armed unit to fire at.
        if theirs.has_suicides:  # They are spent by firing, so a round must be fought.
            return None
        return self._end_with_no_armed_target(attacker, defender, our_reach)

    def _end_with_no_armed_target(
        self, attacker: Remnant, defender: Remnant, our_reach: Classes
    ) -> End | None:
        """The end, when the attacker can hit nothing that is armed; None if it fights on.

        There are three outcomes. In the examples, fighters and submarines cannot hit each other.

        1. The defenceless are unguarded, and are lost at once: a fighter attacks a transport.
        2. The attacker can still lose a unit, so a round is fought: a fighter and a transport
           attack a submarine.
        3. No die can change anything, so the defenceless within reach are lost and the rest
           stay: a fighter attacks a submarine and a transport, and only the transport sinks.
        """
        theirs = self._their_standing(defender)
        sinkable = self._classes_sunk_without_dice(our_reach, theirs)
        # Infrastructure that fires or gives support is a guard too.
        is_guarded = theirs.armed or theirs.has_active_immune_units
        # This comes first, since a transport with dice of its own throws them only while guarded.
        if not is_guarded and sinkable & theirs.defenceless:
            return self._end_without_dice(attacker, defender, sinkable)
        if self._attacker_can_lose_units(attacker, defender):
            return None
        return self._end_without_dice(attacker, defender, sinkable)

    def _classes_sunk_without_dice(self, our_reach: Classes, theirs: ArmyStanding) -> Classes:
        """The classes in which the attacker can sink defenceless units: usually, those in reach."""
        # Under some rules, any unit with dice sinks lone transports, even if it cannot hit them.
        any_die_will_do = self.attacker.switches.any_die_sinks_the_defenceless
        # Besides its classes, every reach has one bit that means "has dice". So that of submarines
        # is not 0 even if they face only aircraft.
        we_have_dice = our_reach != 0
        if any_die_will_do and we_have_dice and not theirs.armed:
            return EVERY_CLASS
        return our_reach

    def _attacker_can_lose_units(self, attacker: Remnant, defender: Remnant) -> bool:
        """Whether a round could cost the attacker a unit: by spending it, or to a hit."""
        ours, theirs = self._our_standing(attacker), self._their_standing(defender)
        if ours.has_suicides:
            return True
        their_reach = theirs.reach
        if theirs.reach_is_unsure:
            # Our support decides whether more of their units fire, so look at the real dice.
            their_reach = self.defender.reach_at(defender, self.attacker.cover(attacker))
        our_classes = ours.armed | ours.defenceless
        return bool(their_reach & our_classes)

    def _end_without_dice(self, attacker: Remnant, defender: Remnant, sinkable: Classes) -> End:
        """The end in which the defenceless units of the `sinkable` classes are lost."""
        muster = self.defender.muster
        class_of_slot = self.attacker.outgoing.class_bits  # The class of each defending slot.
        sunk = [index for index in muster.roles.defenceless if class_of_slot[index] & sinkable]
        left = _after_losing(defender, sunk)
        if muster.size(left.fighting):  # Neither side can hit what the other has left.
            return End(attacker, left, STALEMATE)
        return End(attacker, left)


def _after_losing(army: Remnant, indexes: list[SlotIndex]) -> Remnant:
    """The army at the end of a battle in which it has lost all that is in these slots."""
    # The battle is over, so `rounds`, `round_due` and `sinking` are dropped.
    return Remnant(remove_all_in(army.fighting, indexes), army.withdrawn)
