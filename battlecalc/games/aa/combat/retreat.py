"""The ways to leave a battle alive: retreating, submerging, and running out of rounds."""

from __future__ import annotations

from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Remnant, SlotIndex, any_in, remove_all_in
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.rulesets.model import LAND, Switches


class WaysOut:
    """The ways out of the battle that the rules and the player's orders give to one side."""

    def __init__(self, muster: Muster, tactics: Tactics) -> None:
        self.muster = muster
        self.submerges = tactics.att_submerge if muster.attacking else tactics.def_submerge
        """Whether the player has ordered its submarines to submerge when they can."""
        self.retreating_slots: list[SlotIndex] = []
        """The slots that may retreat. There are none without an order that could call for it."""
        self.round_limit = 0
        """The most rounds that the rules allow; 0 for no limit. Only the attacker keeps count."""
        if muster.attacking:
            switches = muster.force.rules.switches
            self.round_limit = tactics.round_limit(switches)
            if tactics.may_retreat:
                self.retreating_slots = slots_that_may_retreat(muster, switches)

    def would_submerge(self, army: Remnant) -> bool:
        """Whether the army has submarines that are under orders to submerge."""
        return self.submerges and any_in(army.fighting, self.muster.roles.submergers)

    def after_submerging(self, army: Remnant) -> Remnant:
        """The army once its submarines have submerged.

        They leave after the moment for retreat, so the next round is due. Units that are `sinking`
        are lost but have yet to fire, and keep their shot.
        """
        on_the_surface = army.after_withdrawing(self.muster.roles.submergers)
        return on_the_surface._replace(round_due=True, sinking=army.sinking)

    def can_retreat(self, army: Remnant) -> bool:
        return any_in(army.fighting, self.retreating_slots)

    def would_leave_some_behind(self, army: Remnant) -> bool:
        """Whether the army has units that cannot retreat, as those that came by sea cannot."""
        return self.muster.size(remove_all_in(army.fighting, self.retreating_slots)) > 0

    def after_retreat(self, army: Remnant) -> Remnant:
        """The army once every unit that may retreat has done so."""
        return army.after_withdrawing(self.retreating_slots)


def slots_that_may_retreat(attacker: Muster, switches: Switches) -> list[SlotIndex]:
    """The slots whose units may retreat: all of them, unless some came by sea."""
    if not attacker.force.landed:
        return list(range(len(attacker.slots)))
    # After a landing, the rule set says who may leave.
    if switches.landing_retreat == "overland":
        return [index for index, slot in enumerate(attacker.slots) if not slot.landed]
    if switches.landing_retreat == "aircraft":
        return [index for index, slot in enumerate(attacker.slots) if slot.unit.domain != LAND]
    return []  # The rule is "nobody".
