"""Units that are added to a force, as by a purchase.

A listed force loses its units from the end of its list, so it matters where the new ones go.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

from battlecalc.games.aa.armies.battlefield import is_land_unit
from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Rules, Unit


def with_reinforcements(force: Force, more: Troops, usual_order: Sequence[str] = ()) -> Force:
    """The force with more units. If all its land units came by sea, so do the new ones.

    `usual_order` has the units' keys, the first lost first. In a force whose order of loss is
    `listed`, it decides where in the list the new units go.
    """
    troops = list(force.troops)
    for unit, count in more:
        if force.order.listed:
            troops.insert(_index_in_list(unit, troops, usual_order), (unit, count))
        else:
            troops.append((unit, count))
    larger = force._replace(troops=troops)
    all_came_by_sea = force.landed and force.landed == force.army(is_land_unit)
    if all_came_by_sea:
        return larger._replace(landed=larger.army(is_land_unit))
    return larger


def _index_in_list(new_unit: Unit, troops: Troops, usual_order: Sequence[str]) -> int:
    """The index at which a new unit joins a listed force, which is lost from the end.

    It goes just after the last unit that is to outlive it. An artillery joins `2 tanks, 3 inf` at
    index 1, since tanks usually outlive artillery and infantry do not.
    """
    listed_keys = [unit.key for unit, _ in troops]
    keys_to_follow = _keys_to_follow(new_unit.key, listed_keys, usual_order)
    index = 0
    for at, key in enumerate(listed_keys):
        if key in keys_to_follow:
            index = at + 1
    return index


def _keys_to_follow(
    new_key: str, listed_keys: list[str], usual_order: Sequence[str]
) -> Sequence[str]:
    """The keys of the units that a new unit is to be listed after, and so lost before."""
    if new_key in listed_keys:
        return [new_key]  # The player has listed its type already, so it joins those.
    if new_key in usual_order:
        return usual_order[usual_order.index(new_key) + 1 :]
    # The usual order leaves out units that cannot be lost here, which may as well go at the end.
    return usual_order


def transports_for(troops: Troops, rules: Rules) -> int:
    """The fewest of the largest transports that could hold the land units. 0 if there are none."""
    capacities = [unit.holds for unit in rules.units.values() if unit.transport]
    capacity = max(capacities, default=0)
    if not capacity:
        return 0
    bulk = sum(unit.bulk * count for unit, count in troops if is_land_unit(unit))
    return ceil(bulk / capacity)
