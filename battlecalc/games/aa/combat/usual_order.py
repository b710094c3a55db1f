"""The order of loss where a player names none: as listed, by a table, or TripleA's weakest first.

*Troops* are a list of units, each with its count. `line_up` turns troops that are in their order
of loss into *slots*, adding the spare hits and whatever the player did name. If a force's order is
`listed`, it loses its units in the reverse of the order in which the player typed them.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot, line_up
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.combat.targets import takes_hits
from battlecalc.games.aa.rulesets.model import Rules, Unit, role_of


def slots_of(
    force: Force, attacking: bool, at_sea: bool, hindered_by: Sequence[tuple[Unit, int]] = ()
) -> list[Slot]:
    """The force's slots that hits can fall on, the first lost first.

    `hindered_by` are the enemies that give it hostile support, which changes who is weakest.
    """
    if force.order.listed:
        troops = _last_listed_first(force, attacking, at_sea)
    elif force.rules.switches.usual_order == "weakest-first":
        from battlecalc.games.aa.combat.weakest_first import weakest_first

        troops = weakest_first(force.on_the_field(at_sea), force.rules, attacking, hindered_by)
    else:
        table = _loss_table(force.rules, attacking, at_sea)
        troops = _sort_by_table(_last_listed_first(force, attacking, at_sea), table)
    return line_up(force, troops, attacking)


def usual_keys(force: Force, attacking: bool, at_sea: bool) -> list[str]:
    """The keys of the rule set's units, in the order in which one of each would usually be lost."""
    one_of_each = [(unit, 1) for unit in force.rules.units.values()]
    sample = Force(force.rules, one_of_each, OrderOfLoss(listed=False))
    return [slot.unit.key for slot in slots_of(sample, attacking, at_sea) if not slot.spare_hit]


class UsualOrders:
    """A quicker `slots_of` for many forces under the same rules, whose enemy gives no support."""

    def __init__(self, rules: Rules, attacking: bool, at_sea: bool) -> None:
        from battlecalc.games.aa.combat.weakest_first import WeakestFirstCache

        self.rules, self.attacking, self.at_sea = rules, attacking, at_sea
        self._table = _loss_table(rules, attacking, at_sea)
        self._weakest_first = WeakestFirstCache(rules, attacking)

    def slots_of(self, force: Force) -> list[Slot]:
        """The force's slots that hits can fall on, the first lost first."""
        if force.order.listed:
            troops = _last_listed_first(force, self.attacking, self.at_sea)
        elif self.rules.switches.usual_order == "weakest-first":
            troops = self._weakest_first.sort(force.on_the_field(self.at_sea))
        else:
            troops = _last_listed_first(force, self.attacking, self.at_sea)
            troops = _sort_by_table(troops, self._table)
        return line_up(force, troops, self.attacking)


def _last_listed_first(force: Force, attacking: bool, at_sea: bool) -> Troops:
    """The force's units that take hits, in the reverse of the order that the player listed."""
    listed = force.on_the_field(at_sea)  # This leaves out a landing's ships.
    return [(unit, count) for unit, count in reversed(listed) if takes_hits(unit, attacking)]


def _sort_by_table(troops: Troops, table: list[str]) -> Troops:
    """The troops in the order of the table's keys. Within a type, the most damaged go first."""

    def position(troop: tuple[Unit, int]) -> tuple[int, int]:
        unit, _ = troop
        return table.index(unit.key), -unit.damage

    return sorted(troops, key=position)


def _loss_table(rules: Rules, attacking: bool, at_sea: bool) -> list[str]:
    """The keys of all units, the first lost first. Those that the rules omit are placed by cost."""
    battlefield = "sea" if at_sea else "land"
    listed_keys = rules.orders.get(f"{battlefield}_{role_of(attacking)}", ())  # `land_attack`, say.
    order = [rules.units[key] for key in listed_keys if key in rules.units]
    omitted = [unit for unit in rules.units.values() if unit.key not in listed_keys]
    for unit in sorted(omitted, key=lambda unit: (unit.cost, unit.value(attacking))):
        order.insert(_first_dearer_than(unit, order), unit)
    return [unit.key for unit in order]


def _first_dearer_than(unit: Unit, order: list[Unit]) -> int:
    """The position of the first unit in the order that costs more, or else the end of the order."""
    for position, other in enumerate(order):
        if other.cost > unit.cost:
            return position
    return len(order)
