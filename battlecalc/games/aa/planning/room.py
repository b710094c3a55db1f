"""One force that has room for many, so that what is worked out for it serves them all."""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.support import supports_of


def with_room_for(room: Force, force: Force, attacking: bool) -> Force:
    """`room` itself, if `force` is a part of it. Otherwise a larger force of which both are."""
    has = room.army()
    needs = force.army()
    if all(count <= has.get(name, 0) for name, count in needs.items()):
        return room
    units = {unit.name: unit for unit in (*room.units(), *force.units())}
    # A new type goes just after the one that it follows in `force`, to keep a listed order.
    names = list(has)
    place = 0
    for name, count in needs.items():
        if name not in has:
            names.insert(place, name)
        place = names.index(name) + 1
        if count > has.get(name, 0):
            # Doubling makes it rare to have to widen again. A gun always fires, so is not doubled.
            has[name] = 2 * count if units[name].can_be_lost(attacking) else count
    return room._replace(troops=[(units[name], has[name]) for name in names])


def keeps_its_order(defence: Force) -> bool:
    """Whether any part of a defence, drawn up afresh, loses its units as the whole would."""
    if defence.order.listed:
        # If a type is listed twice, its survivors do not tell which of its places they had.
        types = {unit.key for unit in defence.units()}
        return len(types) == len(defence.troops)
    if any(place.number is not None for place in defence.order.named):
        return False
    if defence.rules.switches.usual_order != "weakest-first":
        return True
    # Support changes which unit is the weakest, and a part may have less of it.
    keys = {unit.key for unit in defence.units()}
    for unit in defence.units():
        for support in supports_of(unit, defence.rules, False):
            if keys.intersection(support.to):
                return False
    return True
