"""Who may retreat."""

from __future__ import annotations

from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.rulesets.model import LAND, Switches


def free_to_go(attacker: Muster, switches: Switches) -> list[int]:
    """The slots whose units may retreat: all of them, unless some came by sea."""
    # After a landing, the rule set says who may leave: those that came overland, or only aircraft.
    rule = switches.landing_retreat if attacker.force.landed else "overland"
    if rule == "overland":
        return [place for place, slot in enumerate(attacker.slots) if not slot.landed]
    if rule == "aircraft":
        return [place for place, slot in enumerate(attacker.slots) if slot.unit.domain != LAND]
    return []
