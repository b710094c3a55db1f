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
    counts = whole.army()
    needed = part.army()
    shortages = [name for name, count in needed.items() if count > counts.get(name, 0)]
    names = _merged_names(counts, needed)
    unit_by_name = {unit.name: unit for unit in (*whole.units(), *part.units())}
    for name in shortages:
        if unit_by_name[name].can_be_lost(attacking):
            counts[name] = 2 * needed[name]  # Room to spare makes it rare to have to enlarge again.
        else:
            # A unit that cannot be lost, like an older edition's AA gun, is in every battle that
            # the force serves. Spare ones would fire too.
            counts[name] = needed[name]
    return whole._replace(troops=[(unit_by_name[name], counts[name]) for name in names])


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
    if any(entry.number is not None for entry in defence.order.named):
        return False  # An order such as `2 inf, art` would count out its 2 infantry again.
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
