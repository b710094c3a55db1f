"""TripleA's usual order of loss: the next unit lost is the one that contributes least.

A unit's *power* is what it adds to a Low Luck total: its value times its dice. Its *contribution*
is that, plus the power that its support adds to others. So an attacking artillery contributes 3
while the infantry that it supports lives, and 2 afterwards.

A *giver* gives support to a *receiver*, and a *source* is the support that one type gives. Support
is dealt once, at the outset. A giver whose receiver is lost does not find another.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from heapq import merge
from itertools import chain, groupby
from typing import NamedTuple

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import SlotIndex
from battlecalc.games.aa.combat.support import (
    VALUE,
    Grants,
    Recipients,
    Source,
    Supports,
    merge_overlapping,
    supports_of,
    unsupported_shot,
)
from battlecalc.games.aa.combat.targets import takes_hits
from battlecalc.games.aa.rulesets.model import AIR, Rules, Unit

MOST_REMEMBERED = 5_000
"""The entries that a `WeakestFirstCache` keeps, at a few hundred bytes each."""


class _Loss(NamedTuple):
    """Units of one type that are lost one after another. Losses sort by their first two fields."""

    contribution: int
    tie_break: tuple[object, ...]
    unit: Unit
    number: int


class _Combatant:
    """One single unit, with the support that it has and the support that it gives."""

    def __init__(self, unit: Unit, shot: Shot, grants: Grants) -> None:
        """`shot` already includes the bonuses in `grants`."""
        self.unit = unit
        self.shot = shot
        self.grants = grants
        self.is_lost = False
        self.receivers: list[tuple[_Combatant, Source]] = []
        """Each unit that it gives a bonus to, with the source of that bonus."""

    def shot_without(self, source: Source) -> Shot:
        """The shot that this unit would have with one bonus fewer from this source."""
        value, dice, best_only = self.shot
        if source.raises == VALUE:
            return Shot(value - source.support.bonus, dice, best_only)
        return Shot(value, dice - source.support.bonus, best_only)

    def contribution(self, die_sides: int) -> int:
        """This unit's power, plus what its support adds to the power of the units that are left."""
        power = self.shot.power(die_sides)
        for receiver, source in self.receivers:
            if not receiver.is_lost:
                unsupported = receiver.shot_without(source)
                power += receiver.shot.power(die_sides) - unsupported.power(die_sides)
        return power


_Queues = dict[str, list[_Combatant]]
"""By the name of each type, its units that are still to be lost, the next one first."""


def weakest_first(
    troops: Troops, rules: Rules, attacking: bool, enemies: Sequence[tuple[Unit, int]]
) -> Troops:
    """The troops that take hits, the first lost first. `enemies` give them hostile support."""
    return _as_troops(_losses_in_order(troops, rules, attacking, enemies))


class WeakestFirstCache:
    """A quicker `weakest_first` for many forces under the same rules, with no hostile support.

    Units that have no support in common do not change one another's contribution. So each *group*
    of givers and receivers is put in order once, and a force's order is a merge of its groups'.
    """

    def __init__(self, rules: Rules, attacking: bool) -> None:
        self.rules, self.attacking = rules, attacking
        self._groups_by_names: dict[tuple[str, ...], list[list[int]]] = {}
        self._losses_by_group: dict[tuple[tuple[str, int], ...], list[_Loss]] = {}

    def sort(self, troops: Troops) -> Troops:
        """The troops that take hits, the first lost first."""
        if len(self._losses_by_group) + len(self._groups_by_names) > MOST_REMEMBERED:
            self._losses_by_group.clear()
            self._groups_by_names.clear()
        names = tuple([unit.name for unit, _ in troops])
        if names not in self._groups_by_names:
            self._groups_by_names[names] = self._group_by_support(troops)
        orders = []  # Each group's losses, in their order.
        for positions in self._groups_by_names[names]:
            group = [troops[position] for position in positions]
            orders.append(self._losses_of(group))
        return _as_troops(merge(*orders))  # Each step takes the weakest of the groups' next losses.

    def _losses_of(self, group: Troops) -> list[_Loss]:
        """The group's losses in their order, which are worked out only the first time."""
        key = tuple([(unit.name, count) for unit, count in group])
        if key not in self._losses_by_group:
            losses = _losses_in_order(group, self.rules, self.attacking, enemies=())
            self._losses_by_group[key] = losses
        return self._losses_by_group[key]

    def _group_by_support(self, troops: Troops) -> list[list[int]]:
        """The positions in `troops`, grouped so that no support passes between two groups."""
        keys = [unit.key for unit, _ in troops]
        links = []
        for unit, _ in troops:
            giver_and_receivers = {unit.key}
            for support in supports_of(unit, self.rules, self.attacking):
                giver_and_receivers.update(key for key in support.to if key in keys)
            links.append(giver_and_receivers)
        groups = []
        for linked_keys in merge_overlapping(links):
            groups.append([position for position, key in enumerate(keys) if key in linked_keys])
        return groups


def _losses_in_order(
    troops: Troops, rules: Rules, attacking: bool, enemies: Sequence[tuple[Unit, int]]
) -> list[_Loss]:
    """Lose the units one by one, always the one that contributes least, and list the losses."""
    die_sides = rules.switches.die_sides
    queues = _queue_by_type(_combatants(troops, rules, attacking, enemies), attacking)
    units = {name: queue[0].unit for name, queue in queues.items()}
    tie_breaks = {name: _tie_break(unit, rules, attacking) for name, unit in units.items()}

    def weakness_of_next(name: str) -> tuple[int, tuple[object, ...]]:
        return queues[name][0].contribution(die_sides), tie_breaks[name]

    contributions_and_names = []
    while queues:
        name = min(queues, key=weakness_of_next)
        contributions_and_names.append((queues[name][0].contribution(die_sides), name))
        _lose_next(name, queues)

    # Losses that are alike and follow each other are joined into one.
    losses = []
    for (contribution, name), alike in groupby(contributions_and_names):
        losses.append(_Loss(contribution, tie_breaks[name], units[name], len(list(alike))))
    return losses


def _queue_by_type(combatants: list[_Combatant], attacking: bool) -> _Queues:
    """For each type that takes hits, its units in the order in which they are to be lost."""
    queues: _Queues = {}
    # Of 3 infantry with 1 artillery, the first in `combatants` has the support, and should be lost
    # last. The first givers are likewise the ones in use. So each type's order is reversed.
    for combatant in reversed(combatants):
        if takes_hits(combatant.unit, attacking):
            queues.setdefault(combatant.unit.name, []).append(combatant)
    return queues


def _lose_next(name: str, queues: _Queues) -> None:
    """Remove the unit at the head of this type's queue, and take away the support that it gave."""
    casualty = queues[name].pop(0)
    casualty.is_lost = True
    for receiver, source in casualty.receivers:
        receiver.shot = receiver.shot_without(source)
        # Having lost its support, the receiver is the next of its type to go.
        queue = queues.get(receiver.unit.name, [])
        if receiver in queue:
            queue.remove(receiver)
            queue.insert(0, receiver)
    if not queues[name]:
        del queues[name]


def _as_troops(losses: Iterable[_Loss]) -> Troops:
    """The losses as troops, with neighbours of one type joined."""
    troops: Troops = []
    last_name = None
    for loss in losses:
        name, number = loss.unit.name, loss.number
        if name == last_name:
            _, earlier_number = troops.pop()
            number += earlier_number
        troops.append((loss.unit, number))
        last_name = name
    return troops


def _combatants(
    troops: Troops, rules: Rules, attacking: bool, enemies: Sequence[tuple[Unit, int]]
) -> list[_Combatant]:
    """A combatant for each single unit of the troops, with the side's support dealt among them."""
    slots = [Slot(unit, count) for unit, count in troops]
    supports = Supports(slots, rules, attacking, enemies=[unit for unit, _ in enemies])
    friendly_counts = [count for _, count in troops]
    enemy_counts = [count for _, count in enemies]
    runs_by_slot = supports.deal((*friendly_counts, *enemy_counts), competing=range(len(slots)))

    by_slot: dict[SlotIndex, list[_Combatant]] = {}
    for index, slot in enumerate(slots):
        # `deal` leaves out the slots that no support can reach.
        all_unsupported = [Recipients(slot.size)]
        runs = runs_by_slot.get(index, all_unsupported)
        by_slot[index] = _split_into_units(runs, index, supports)
    # `deal` also promises that its keys are in the order in which the slots were served.
    _link_givers_to_receivers(by_slot, serving_order=list(runs_by_slot))
    return list(chain.from_iterable(by_slot.values()))


def _split_into_units(
    runs: list[Recipients], index: SlotIndex, supports: Supports
) -> list[_Combatant]:
    """A combatant for each unit of one slot. Each of its `runs` is units with the same support."""
    unit = supports.slots[index].unit
    combatants = []
    for run in runs:
        shot = supports.shot(index, run)
        combatants += [_Combatant(unit, shot, run.grants) for _ in range(run.size)]
    return combatants


def _link_givers_to_receivers(
    by_slot: dict[SlotIndex, list[_Combatant]], serving_order: list[SlotIndex]
) -> None:
    """Fill in each giver's `receivers`, by taking the units in the order they were served."""
    served_so_far: dict[Source, int] = {}  # This counts each source's receivers.
    for index in serving_order:
        for receiver in by_slot[index]:
            for source, bonuses in receiver.grants:
                served = served_so_far.get(source, 0)
                for giver in _next_givers(source, by_slot, served, bonuses):
                    giver.receivers.append((receiver, source))
                served_so_far[source] = served + 1


def _next_givers(
    source: Source, by_slot: dict[SlotIndex, list[_Combatant]], served: int, bonuses: int
) -> list[_Combatant]:
    """The units that give the source's next receiver its `bonuses`, one each.

    `served` receivers came before. If each artillery supports 2 infantry, the third infantry gets
    its bonus from the second artillery. A hostile source gives an empty list: its givers are the
    enemy's, so none of our losses can end it.
    """
    givers = []
    for index in source.givers:
        if index in by_slot:  # Any other index is the enemy's.
            givers += by_slot[index]
    # Givers work in batches. Each batch serves all the receivers that it can before the next does.
    batch_size, receivers_per_batch = source.support.stacks, source.support.units
    if batch_size == 0:  # Bonuses stack without limit, so all the givers are one batch.
        return givers[:bonuses]
    batches_used = served // receivers_per_batch
    first = batches_used * batch_size
    return givers[first : first + bonuses]


def _tie_break(unit: Unit, rules: Rules, attacking: bool) -> tuple[object, ...]:
    """A key that sorts units of equal contribution as TripleA does, the first lost first.

    The cheaper goes first, and then the weaker in the other role: in defence, for an attacker.
    Special abilities, and then speed, decide what is left.
    """
    has_submarine_role = unit.destroyer or unit.strikes_first(attacking=True) or unit.submerges
    can_be_repaired = unit.hit_points > 1 and rules.switches.repairs
    flies_or_carries = unit.domain == AIR or bool(unit.deck) or unit.transport
    shot_in_other_role = unsupported_shot(Slot(unit, size=1), rules, not attacking)
    power_in_other_role = shot_in_other_role.power(rules.switches.die_sides)
    ability_count = int(can_be_repaired) + int(flies_or_carries)
    return (
        unit.cost,
        power_in_other_role,
        has_submarine_role,  # False sorts first, so a unit with an ability is kept longer.
        ability_count,
        can_be_repaired,  # Of two units with one ability each, this is the one to keep.
        unit.speed,
        -unit.damage,  # The most damaged goes first.
        unit.name,  # No two types tie.
    )
