"""The notes on a battle whose figures something unknown or unsure could change."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.notes import Note, naming_units
from battlecalc.games.aa.rulesets.model import BOTH, role_of


def check_caveats(
    attack: Force, defence: Force, at_sea: bool, raid: bool = False, place: str | None = None
) -> list[Note]:
    """The warnings that apply to this battle.

    A caveat warns of a unit's rule that is not modelled, and says in which battles that matters.
    """
    notes = []
    for ours, theirs, attacking in ((attack, defence, True), (defence, attack, False)):
        if not ours.rules.caveats:
            continue
        friends = {unit.key: unit.with_damage(0).name for unit in ours.units()}
        enemies = {unit.key for unit, _ in theirs.on_the_field(at_sea)}
        for caveat in ours.rules.caveats:
            if (
                # Each condition that the caveat sets must hold. One that is None is not set.
                caveat.unit in friends
                and caveat.role in (BOTH, role_of(attacking))
                and (raid or not caveat.in_raid)
                and caveat.terrain in (None, *ours.rules.terrain)
                and caveat.place in (None, place)
                and (caveat.against is None or caveat.against & enemies)
                and (caveat.beside is None or caveat.beside & friends.keys())
            ):
                notes.append(naming_units(caveat.note)(units=friends[caveat.unit]))
    return notes
