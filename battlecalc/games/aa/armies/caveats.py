"""Refusing, or noting, a battle that something not modelled would touch."""

from __future__ import annotations

from collections.abc import Iterator

from battlecalc.errors import NotModelledError
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.rulesets.model import BOTH, Caveat, role_of
from battlecalc.text import listing, printable


def touching(attack: Force, defence: Force, at_sea: bool, raid: bool = False) -> Iterator[Caveat]:
    """The caveats that apply, each with its unit's name as it is shown."""
    for ours, theirs, attacking in ((attack, defence, True), (defence, attack, False)):
        if not ours.rules.caveats:
            continue
        # Ships that bombard can be supported, and have values, like any other unit.
        friends = {unit.key: unit.with_damage(0).name for unit in ours.units()}
        fielded = {unit.key for unit, _ in ours.on_the_field(at_sea)}
        enemies = {unit.key for unit, _ in theirs.on_the_field(at_sea)}
        for caveat in ours.rules.caveats:
            if (
                caveat.unit in (fielded if caveat.refuses else friends)
                and caveat.terrain in (None, *ours.rules.terrain)
                and caveat.role in (BOTH, role_of(attacking))
                and (caveat.in_raid == raid or not (caveat.refuses or caveat.in_raid))
                and all(
                    foes is None or foes & enemies for foes in (caveat.against, caveat.also_against)
                )
                and (caveat.beside is None or caveat.beside & friends.keys())
            ):
                yield caveat._replace(unit=friends[caveat.unit])


def check_caveats(attack: Force, defence: Force, at_sea: bool, raid: bool = False) -> list[str]:
    """The notes that the battle needs, one of each kind, unless it is refused."""
    units: dict[str, dict[str, None]] = {}
    for caveat in touching(attack, defence, at_sea, raid):
        if caveat.refuses:
            text = printable(f"{caveat.unit} {caveat.feature}")
            raise NotModelledError(f"{text}, which is not modelled and would change this battle.")
        units.setdefault(caveat.feature, {})[caveat.unit] = None
    return [printable(note.replace("{}", listing(names), 1)) for note, names in units.items()]
