"""The orders of loss that one side could choose, in the form that a search varies.

An `Order` has a number, a *kind*, for each hit that the side can take, the first hit first. If
infantry is kind 0 and tanks are kind 1, `(0, 0, 1, 0)` is what a player writes as `2 inf, arm,
inf`. A *spare hit* is one that a unit survives, like a battleship's first, and is a kind too.
A *slot* is one step in an order of loss: some units of one type, or their spare hits. Its *label*,
such as `inf` or `bb-hit`, tells its kind. A written order is a list of *entries*, such as `2 inf`.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import groupby, islice

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.lineup import Slot, entries_of
from battlecalc.games.aa.armies.order import OrderOfLoss
from battlecalc.games.aa.combat.usual_order import slots_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR, LAND
from battlecalc.games.common.climbing import Order, arrangements, distance

USUAL_ORDER = OrderOfLoss(listed=False)
"""It names no unit, so all are lost in the rules' usual order."""

MOST_LISTED_HITS = 200
"""With more hit points than this, of two kinds or more, there are too many orders to list."""

LISTED_FOR_EACH_LEGAL = 8
"""Spare hits make most arrangements illegal, so this many are listed for each that is wanted."""


class SideOrders:
    """It lists one side's orders, and translates them to and from what a player would write."""

    def __init__(self, plan: Plan, attacking: bool) -> None:
        self.attacking = attacking
        self.at_sea = plan.tactics.at_sea
        # Damage may turn a unit into another type, its heir, which must be in the order too.
        force = plan.side(attacking).with_heirs()._replace(order=USUAL_ORDER)
        enemy = plan.side(not attacking).with_heirs()
        enemy_is_attacking = not attacking
        self.hindered_by = enemy.hindering(force, enemy_is_attacking, self.at_sea)
        """The enemy units that weaken this side's, which can change the usual order."""
        # In a bombing raid, only aircraft can be lost.
        self.force = _only_aircraft(force) if plan.is_raid else force

        # Each label is one kind. The first label in the usual order is kind 0, and so on.
        slot_by_label: dict[str, Slot] = {}
        for slot in self._line_up(self.force):
            slot_by_label.setdefault(slot.label, slot)
        self.slot_of_kind = list(slot_by_label.values())
        self._kind_by_label = {label: kind for kind, label in enumerate(slot_by_label)}
        self.usual = self.read(USUAL_ORDER)
        """The order that the rule set gives."""
        self.write = cache(self._write)

    def _line_up(self, force: Force) -> list[Slot]:
        """Return the force's slots in its order of loss, but not those that the rules put last.

        A defenceless transport, for one, is lost last whatever the order, so there is no choice.
        """
        slots = slots_of(force, self.attacking, self.at_sea, self.hindered_by)
        return [slot for slot in slots if not slot.unit.must_be_lost_last]

    def read(self, written: OrderOfLoss) -> Order:
        """Return the order that results when a player writes this."""
        order: list[int] = []
        for slot in self._line_up(self.force._replace(order=written)):
            order += [self._kind_by_label[slot.label]] * slot.size
        return tuple(order)

    def _write(self, order: Order) -> OrderOfLoss:
        """Return the order as a player would write it: one entry for each run of the same kind."""
        slots = []
        for kind, run in groupby(order):
            run_length = len(list(run))
            slots.append(self.slot_of_kind[kind]._replace(size=run_length))
        return OrderOfLoss(listed=False, named=tuple(entries_of(slots)))

    def write_briefly(self, order: Order) -> OrderOfLoss:
        """Write the order without naming the spare hits that would come at that point anyway."""
        written = self.write(order)
        spare_hits = [entry for entry in written.named if entry.spare_hit]
        for spare_hit in spare_hits:
            other_entries = [entry for entry in written.named if entry != spare_hit]
            shorter = OrderOfLoss(listed=False, named=tuple(other_entries))
            if self.read(shorter) == order:
                written = shorter
        return written

    def is_legal(self, order: Order) -> bool:
        """Whether every unit takes its spare hits before it is lost.

        For two battleships, `bb-hit, bb, bb-hit, bb` is legal, but `bb-hit, bb, bb, bb-hit` is not.
        """
        if not any(slot.spare_hit for slot in self.slot_of_kind):
            return True
        damage: Counter[str] = Counter()  # By type, the hits on the units that are not yet lost.
        for kind in order:
            slot = self.slot_of_kind[kind]
            name = slot.unit.name
            if slot.spare_hit:
                damage[name] += 1
            elif damage[name] < slot.unit.spare_hits:
                return False  # This unit would be lost with a spare hit still to take.
            else:
                damage[name] -= slot.unit.spare_hits  # That damage was on the unit that is lost.
        return True

    def make_legal(self, order: Order) -> Order:
        """Return the order itself if it is legal, or else a legal one that is like it."""
        if self.is_legal(order):
            return order
        # Reading a written order moves each spare hit to before the loss of its unit.
        return self.read(self._write(order))

    def every_order(self, most_orders: int) -> list[Order] | None:
        """Return all legal orders, the nearest to the usual first. None if they are too many."""
        if len(self.usual) > MOST_LISTED_HITS and len(self.slot_of_kind) > 1:
            return None
        # Every order is an arrangement of the usual one. Listing one too many shows there are more.
        most_listed = LISTED_FOR_EACH_LEGAL * most_orders
        listed = list(islice(arrangements(self.usual), most_listed + 1))
        legal = list(filter(self.is_legal, listed))
        if len(listed) > most_listed or len(legal) > most_orders:
            return None
        return sorted(legal, key=lambda order: distance(order, self.usual))

    def starting_orders(self) -> Iterator[Order]:
        """Yield the orders that players swear by, for a search to start from."""
        weakest_first = tuple(sorted(self.usual, key=self._weakest_first_key))
        cheapest_first = tuple(sorted(self.usual, key=self._cheapest_first_key))
        has_land = any(slot.unit.domain == LAND for slot in self.slot_of_kind)
        for order in (self.usual, weakest_first, cheapest_first):
            yield order
            if self.attacking and has_land:
                yield self._with_land_unit_last(order)

    def _weakest_first_key(self, kind: int) -> tuple[bool, int, int]:
        """Return a key that sorts spare hits first, as they cost nothing, and then the weakest."""
        slot = self.slot_of_kind[kind]
        loses_a_unit = not slot.spare_hit
        return loses_a_unit, slot.unit.value(self.attacking), slot.unit.cost

    def _cheapest_first_key(self, kind: int) -> tuple[bool, int]:
        """Return a key that sorts spare hits first, as they cost nothing, and then the cheapest."""
        slot = self.slot_of_kind[kind]
        loses_a_unit = not slot.spare_hit
        return loses_a_unit, slot.unit.cost

    def _with_land_unit_last(self, order: Order) -> Order:
        """Move the order's last land unit to the very end, so that it lives to take the place."""
        domains = [self.slot_of_kind[kind].unit.domain for kind in order]
        last_land = max(index for index, domain in enumerate(domains) if domain == LAND)
        return (*order[:last_land], *order[last_land + 1 :], order[last_land])


def _only_aircraft(force: Force) -> Force:
    return force.part(force.army(lambda unit: unit.domain == AIR))
