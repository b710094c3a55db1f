"""One large force that stands for many smaller ones, so that one battle can serve them all.

A force *has room for* another if it has at least as many of each of that one's units.
"""

from __future__ import annotations

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.combat.support import supports_of
from battlecalc.story import Army


def has_room_for(whole: Force, part: Force) -> bool:
    """Whether `whole` has at least as many of each unit as `part` has."""
    counts = whole.army()
    return all(counts.get(name, 0) >= needed for name, needed in part.army().items())


def with_room_for(whole: Force, part: Force, attacking: bool) -> Force:
    """Return `whole`, enlarged to have room for `part`."""
    present = whole.army()
    needed = part.army()
    unit_by_name = {unit.name: unit for unit in (*whole.units(), *part.units())}
    troops = []
    for name in _merged_names(present, needed):
        unit = unit_by_name[name]
        if present.get(name, 0) >= needed.get(name, 0):
            count = present[name]
        elif unit.can_be_lost(attacking):
            count = 2 * needed[name]  # Room to spare makes it rare to have to enlarge again.
        else:
            # A unit that cannot be lost, like an older edition's AA gun, is in every battle that
            # the force serves. Spare ones would fire too.
            count = needed[name]
        troops.append((unit, count))
    return whole._replace(troops=troops)


def _merged_names(whole: Army, part: Army) -> list[str]:
    """Return the whole's unit names, with each new one just after the name it follows in `part`.

    The order matters if units are lost as they are listed: `inf, arm` and `inf, art` make
    `inf, art, arm`.
    """
    names = list(whole)
    insert_at = 0
    for name in part:
        if name not in whole:
            names.insert(insert_at, name)
        insert_at = names.index(name) + 1
    return names


def survivors_keep_order_of_loss(defence: Force) -> bool:
    """Whether any survivors of this defence, lined up afresh, are lost in the same order as now."""
    if defence.order.listed:
        # Units are lost in the order typed. In `inf, art, inf`, the survivors do not tell whether
        # an infantry stood first or last.
        types = {unit.key for unit in defence.units()}
        lists_each_type_once = len(types) == len(defence.troops)
        return lists_each_type_once
    order_has_a_count = any(entry.number is not None for entry in defence.order.named)
    if order_has_a_count:
        return False  # Under `2 inf, art`, each new battle would lose another 2 infantry first.
    if defence.rules.switches.usual_order == "weakest-first":
        # Support changes which unit is the weakest, and the survivors may have less of it.
        return not _has_supported_unit(defence)
    return True


def _has_supported_unit(defence: Force) -> bool:
    """Whether any unit of the defence gives support to a type that the defence has."""
    types = {unit.key for unit in defence.units()}
    for unit in defence.units():
        for support in supports_of(unit, defence.rules, attacking=False):
            if types.intersection(support.to):
                return True
    return False
