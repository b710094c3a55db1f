"""The order of loss where a player names none: a table, or TripleA's weakest first."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import merge
from itertools import groupby
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot, line_up
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.support import (
    VALUE,
    Source,
    Supports,
    merge_overlapping,
    supports_of,
    unsupported,
)
from battlecalc.games.aa.rulesets.model import AIR, Rules, Unit, role_of

MOST_REMEMBERED = 5_000
"""Orders of groups that `UsualOrders` keeps, at a few hundred bytes each."""


def slots_of(
    force: Force, attacking: bool, at_sea: bool, hindered_by: Sequence[tuple[Unit, int]] = ()
) -> list[Slot]:
    """The slots that hits can fall on, first lost first."""
    if force.order.listed:
        return line_up(force, _as_listed(force, attacking, at_sea), attacking)
    if force.rules.switches.usual_order == "weakest-first":
        losses = _weakest_first(force.on_the_field(at_sea), force.rules, attacking, hindered_by)
        return line_up(force, _in_runs(losses), attacking)
    keys = _by_table(force.rules, attacking, at_sea)
    return line_up(force, _sorted_by(keys, _as_listed(force, attacking, at_sea)), attacking)


def _as_listed(force: Force, attacking: bool, at_sea: bool) -> Troops:
    """The units that take hits. The last listed is the first lost."""
    listed = force.on_the_field(at_sea)
    return [(unit, count) for unit, count in reversed(listed) if takes_hits(unit, attacking)]


def _sorted_by(keys: list[str], troops: Troops) -> Troops:
    """The troops in the order of these keys. Within a type, the most damaged go first."""
    return sorted(troops, key=lambda item: (keys.index(item[0].key), -item[0].damage))


def usual_keys(force: Force, attacking: bool, at_sea: bool) -> list[str]:
    """The rule set's units, first lost first, as the usual order would have one of each."""
    one_each = [(unit, 1) for unit in force.rules.units.values()]
    sample = Force(force.rules, one_each, OrderOfLoss(listed=False))
    return [slot.unit.key for slot in slots_of(sample, attacking, at_sea) if not slot.spare_hit]


def takes_hits(unit: Unit, attacking: bool) -> bool:
    """Whether the unit can be chosen as a casualty. Infrastructure and suicide units cannot."""
    return unit.hit_points > 0 and not unit.is_suicidal(attacking)


def _by_table(rules: Rules, attacking: bool, at_sea: bool) -> list[str]:
    """The keys of all units, first lost first. Those that the table omits are placed by cost."""
    battlefield = "sea" if at_sea else "land"
    given = rules.orders.get(f"{battlefield}_{role_of(attacking)}", ())
    order = [rules.units[key] for key in given if key in rules.units]
    for unit in sorted(rules.units.values(), key=lambda unit: (unit.cost, unit.value(attacking))):
        if unit.key not in given:
            # It goes before the first unit that costs more, or else last.
            dearer = (place for place, other in enumerate(order) if other.cost > unit.cost)
            order.insert(next(dearer, len(order)), unit)
    return [unit.key for unit in order]


class _Loss(NamedTuple):
    """Units that are lost one after another, and what each is worth to its side by then."""

    worth: int
    tie_break: tuple[object, ...]
    unit: Unit
    number: int


class UsualOrders:
    """`slots_of` for many forces under the same rules, whose enemy gives no support.

    Units that have no support in common do not change one another's worth. So each group of
    givers and takers is put in order once, and a force's order is a merge of those.
    """

    def __init__(self, rules: Rules, attacking: bool, at_sea: bool) -> None:
        self.rules, self.attacking, self.at_sea = rules, attacking, at_sea
        self._keys = _by_table(rules, attacking, at_sea)
        self._groups: dict[tuple[str, ...], list[list[int]]] = {}
        self._losses: dict[tuple[tuple[str, int], ...], list[_Loss]] = {}

    def slots_of(self, force: Force) -> list[Slot]:
        """The force's slots that hits can fall on, first lost first."""
        if force.order.listed:
            troops = _as_listed(force, self.attacking, self.at_sea)
        elif self.rules.switches.usual_order == "weakest-first":
            troops = self._weakest_first(force.on_the_field(self.at_sea))
        else:
            troops = _sorted_by(self._keys, _as_listed(force, self.attacking, self.at_sea))
        return line_up(force, troops, self.attacking)

    def _weakest_first(self, troops: Troops) -> Troops:
        """The troops in TripleA's order, merged from the remembered order of each group."""
        if len(self._losses) + len(self._groups) > MOST_REMEMBERED:
            self._losses.clear()
            self._groups.clear()
        names = tuple([unit.name for unit, _ in troops])
        if names not in self._groups:
            self._groups[names] = self._linked_by_support(troops)
        orders = []
        for group in self._groups[names]:
            key = tuple([(names[at], troops[at][1]) for at in group])
            if key not in self._losses:
                members = [troops[at] for at in group]
                self._losses[key] = _weakest_first(members, self.rules, self.attacking, ())
            orders.append(self._losses[key])
        return _in_runs(merge(*orders))

    def _linked_by_support(self, troops: Troops) -> list[list[int]]:
        """The places in the list, grouped so that no support passes between two groups."""
        keys = [unit.key for unit, _ in troops]
        links = []
        for unit, _ in troops:
            linked = {unit.key}
            for support in supports_of(unit, self.rules, self.attacking):
                linked.update(key for key in support.to if key in keys)
            links.append(linked)
        groups = merge_overlapping(links)
        return [[at for at, key in enumerate(keys) if key in group] for group in groups]


class _Piece:
    """One unit, with the support that it has and gives at the outset."""

    def __init__(self, unit: Unit, shot: Shot) -> None:
        self.unit, self.shot, self.lost = unit, shot, False
        self.helps: list[tuple[_Piece, Source]] = []

    def without(self, source: Source) -> Shot:
        """Its shot with one bonus fewer from this source."""
        value, dice, best = self.shot
        if source.raises == VALUE:
            return Shot(value - source.support.bonus, dice, best)
        return Shot(value, dice - source.support.bonus, best)

    def worth(self, sides: int) -> int:
        """Its power, with what its support adds to that of the units that are left."""
        worth = self.shot.power(sides)
        for piece, source in self.helps:
            if not piece.lost:
                worth += piece.shot.power(sides) - piece.without(source).power(sides)
        return worth


def _weakest_first(
    troops: Troops, rules: Rules, attacking: bool, enemies: Sequence[tuple[Unit, int]]
) -> list[_Loss]:
    """TripleA's order: the next lost is whichever adds least to its side's power, with support."""
    sides = rules.switches.die_sides
    slots = [Slot(unit, count) for unit, count in troops]
    # Each type has a queue, with those that neither give nor get support at its head.
    queues: dict[str, list[_Piece]] = {}
    for piece in reversed(_pieces(slots, rules, attacking, enemies)):
        if takes_hits(piece.unit, attacking):
            queues.setdefault(piece.unit.name, []).append(piece)
    ties = {name: _tie_break(queue[0].unit, rules, attacking) for name, queue in queues.items()}
    units = {name: queue[0].unit for name, queue in queues.items()}
    order = []
    while queues:
        # Of the units at the heads of the queues, the one that is worth least is lost.
        name = min(queues, key=lambda name: (queues[name][0].worth(sides), ties[name]))
        piece = queues[name].pop(0)
        order.append((piece.worth(sides), name))
        piece.lost = True
        for other, source in piece.helps:
            other.shot = other.without(source)
            # Having lost its support, it is the next of its type to go.
            queue = queues.get(other.unit.name, [])
            if other in queue:
                queue.insert(0, queue.pop(queue.index(other)))
        if not queues[name]:
            del queues[name]

    # Losses of one type and worth that follow each other are joined.
    losses = []
    for (worth, name), run in groupby(order):
        losses.append(_Loss(worth, ties[name], units[name], len(list(run))))
    return losses


def _in_runs(losses: Iterable[_Loss]) -> Troops:
    """The losses as troops, with neighbours of one type joined."""
    troops: Troops = []
    for _, _, unit, number in losses:
        if troops and troops[-1][0].name == unit.name:
            number += troops.pop()[1]
        troops.append((unit, number))
    return troops


def _pieces(
    slots: list[Slot], rules: Rules, attacking: bool, enemies: Sequence[tuple[Unit, int]]
) -> list[_Piece]:
    """A piece for each unit. Within a type, those that give or get support come first."""
    supports = Supports(slots, rules, attacking, [unit for unit, _ in enemies])
    counts = *[slot.size for slot in slots], *[count for _, count in enemies]
    by_slot = []
    for slot, shot in zip(slots, supports.shots, strict=True):
        by_slot.append([_Piece(slot.unit, shot) for _ in range(slot.size)])

    # Deal the support, and link each giver to the pieces that it helps. `served` counts the
    # receivers that each source has had.
    served: dict[Source, int] = {}
    for place, runs in supports.deal(counts, range(len(slots))).items():
        run_of_each = [run for run in runs for _ in range(run.size)]
        for piece, run in zip(by_slot[place], run_of_each, strict=True):
            piece.shot = supports.shot(place, run)
            for source, bonuses in run.grants:
                already = served.get(source, 0)
                for giver in _next_givers(source, by_slot, already, bonuses):
                    giver.helps.append((piece, source))
                served[source] = already + 1
    return [piece for pieces in by_slot for piece in pieces]


def _next_givers(
    source: Source, by_slot: list[list[_Piece]], served: int, bonuses: int
) -> list[_Piece]:
    """The pieces that give the next receiver its bonuses, once so many have been served."""
    givers = []
    for place in source.givers:
        if place < len(by_slot):  # The others are the enemy's.
            givers += by_slot[place]
    # Each batch of `stacks` givers serves `units` receivers, and then the next begins.
    first = served // source.support.units * source.support.stacks
    return givers[first : first + bonuses]


def _tie_break(unit: Unit, rules: Rules, attacking: bool) -> tuple[object, ...]:
    """A key that sorts units of equal worth, the first lost first.

    The cheaper goes first, and then the weaker in the other role. Special abilities, and then
    speed, decide what is left.
    """
    special = unit.destroyer or unit.strikes_first(True) or unit.submerges
    sturdy = unit.hit_points > 1 and rules.switches.repairs
    carries = unit.domain == AIR or bool(unit.deck) or unit.transport
    shot_in_other_role = unsupported(Slot(unit, 1), rules, not attacking)
    other_power = shot_in_other_role.power(rules.switches.die_sides)
    # Each weight is more than all that follows it.
    score = 8 * other_power + 4 * special + sturdy + carries
    return unit.cost, score, special, sturdy, carries, unit.speed, -unit.damage, unit.name
