"""Units that are added to a force."""

from __future__ import annotations

from collections.abc import Sequence
from math import ceil

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import LAND, Rules, Unit


def with_reinforcements(force: Force, more: Troops, usual: Sequence[str] = ()) -> Force:
    """The force with more units. If all its land units came by sea, so do the new ones.

    In a listed army they take their place by `usual`, the keys in the usual order of loss.
    """
    troops = list(force.troops)
    for unit, count in more:
        at = _place(unit, troops, usual) if force.order.listed else len(troops)
        troops.insert(at, (unit, count))
    larger = force._replace(troops=troops)
    if force.landed and force.landed == force.army(lambda unit: unit.domain == LAND):
        return larger._replace(landed=larger.army(lambda unit: unit.domain == LAND))
    return larger


def _place(unit: Unit, troops: Troops, usual: Sequence[str]) -> int:
    """The index in `troops` at which a new unit goes.

    It follows the others of its type. If there are none, it follows the last unit whose key comes
    after its own in `usual`, or the last whose key is in `usual` at all if its own is not.
    """
    keys = [other.key for other, _ in troops]
    ahead = usual
    if unit.key in keys:
        ahead = [unit.key]
    elif unit.key in usual:
        ahead = usual[usual.index(unit.key) :]
    index = 0
    for at, key in enumerate(keys):
        if key in ahead:
            index = at + 1
    return index


def transports_for(troops: Troops, rules: Rules) -> int:
    """The fewest transports that could hold the land units."""
    holds = max([unit.holds for unit in rules.units.values() if unit.transport], default=0)
    bulk = sum([unit.bulk * count for unit, count in troops if unit.domain == LAND])
    return ceil(bulk / holds) if holds else 0
