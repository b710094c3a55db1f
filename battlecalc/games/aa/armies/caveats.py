"""The notes on a battle whose figures a rule that is not modelled could change.

A caveat warns of one such rule of one unit, and says in which battles it matters.
"""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.notes import Note, naming_units
from battlecalc.games.aa.rulesets.model import ATTACK, BOTH, DEFENCE, Caveat


def caveat_notes(
    attack: Force, defence: Force, at_sea: bool, raid: bool = False, place: str | None = None
) -> list[Note]:
    """The warnings that apply to this battle, about the attackers and then the defenders."""
    notes = []
    for force, enemy, role in ((attack, defence, ATTACK), (defence, attack, DEFENCE)):
        for caveat in force.rules.caveats:
            fits_the_battle = _fits_battle(caveat, role, raid, place, force.rules.terrain)
            if fits_the_battle and _fits_units(caveat, force, enemy, at_sea):
                notes.append(_note_for(caveat, force))
    return notes


def _fits_battle(
    caveat: Caveat, role: str, raid: bool, place: str | None, terrain: tuple[str, ...]
) -> bool:
    """Whether the caveat is about this kind of battle. A condition that is None always holds."""
    if caveat.role not in (BOTH, role):
        return False
    if caveat.in_raid and not raid:
        return False
    if caveat.terrain is not None and caveat.terrain not in terrain:
        return False
    return caveat.place is None or caveat.place == place


def _fits_units(caveat: Caveat, force: Force, enemy: Force, at_sea: bool) -> bool:
    """Whether the force has the caveat's unit, with any friend and enemy that the caveat needs.

    A caveat may matter only `beside` one of some friendly units, or only `against` some enemies.
    """
    friends = {unit.key for unit, _ in force.troops}
    if caveat.unit not in friends:
        return False
    if caveat.beside is not None and caveat.beside.isdisjoint(friends):
        return False
    if caveat.against is None:
        return True
    return any(unit.key in caveat.against for unit, _ in enemy.on_the_field(at_sea))


def _note_for(caveat: Caveat, force: Force) -> Note:
    """The caveat's note, which names its unit as the force does when that is undamaged."""
    name_by_key = {unit.key: unit.with_damage(0).name for unit in force.units()}
    note_kind = naming_units(caveat.note)  # The sentence has a {} for the unit's name.
    return note_kind(units=name_by_key[caveat.unit])
