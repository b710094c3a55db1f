"""Who may retreat."""

from __future__ import annotations

from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.rulesets.model import LAND, Switches


def free_to_go(attacker: Muster, switches: Switches) -> list[int]:
    """The slots whose units may retreat: all of them, unless some came by sea."""
    rule = switches.landing_retreat if attacker.force.landed else "overland"
    return [
        place
        for place, slot in enumerate(attacker.slots)
        if (rule == "overland" and not slot.landed)
        or (rule == "aircraft" and slot.unit.domain != LAND)
    ]
