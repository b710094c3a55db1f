"""A side's units and spare hits, laid out in their order of loss.

A spare hit is one that a unit survives, like a battleship's first. An entry is one part of the
order that the player wrote, such as the `2 inf` of `2 inf, art`. A slot holds the units of one
type, or their spare hits, that are lost at one step of the order.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import FIRST_HIT, LossEntry
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Rules, Unit
from battlecalc.story import Army


class Slot(NamedTuple):
    """Units of one type at one step of the order of loss, or else their spare hits."""

    unit: Unit
    size: int
    spare_hit: bool = False
    landed: bool = False

    @property
    def label(self) -> str:
        """Its name in an order of loss, such as `bb`, or `bb-hit` for spare hits."""
        return self.unit.name + FIRST_HIT if self.spare_hit else self.unit.name


def line_up(force: Force, default_order: Troops, attacking: bool) -> list[Slot]:
    """The force's units and spare hits in their order of loss, the first lost first.

    The entries that the player named come first, and the other units follow in `default_order`.
    """
    order = _named_entries(force, default_order)
    unclaimed = _default_slots(default_order)
    slots = []
    for entry in order:
        slots += _claim_slots(entry, order, force.rules, unclaimed)
    unnamed_units = [slot for slot in unclaimed if slot.size and not slot.spare_hit]
    unnamed_hits = [slot for slot in unclaimed if slot.size and slot.spare_hit]
    slots += unnamed_units
    # Whatever the player wrote, the rules save some units, such as transports, for last.
    slots.sort(key=lambda slot: slot.unit.must_be_lost_last)

    # Damage can close a flight deck, so a defender puts off hits on carriers. TripleA does not.
    uses_triplea_order = force.rules.switches.usual_order == "weakest-first"
    _insert_hits(slots, unnamed_hits, delays_carrier_hits=not attacking and not uses_triplea_order)
    slots = _merge_neighbours(_hits_before_losses(slots))
    return by_sea_first(slots, force.landed)


def _named_entries(force: Force, troops: Troops) -> Sequence[LossEntry]:
    """The entries that the player named, with any hit on a unit made an entry of its own.

    `bb, dst, bbd` names a battleship whole and then damaged, so it is read as `bb-hit, dst, bb`.
    """
    if len(force.order.named) < 2:  # It takes two entries to name a unit both whole and damaged.
        return force.order.named
    from battlecalc.games.aa.armies.first_hits import with_hits_named

    return with_hits_named(force.order.named, troops, force.rules)


def _default_slots(troops: Troops) -> list[Slot]:
    """A slot for each type of unit, and then one for each type's spare hits, if it has any."""
    slots = [Slot(unit, count) for unit, count in troops]
    for unit, count in troops:
        if hits := count * unit.spare_hits:
            slots.append(Slot(unit, hits, spare_hit=True))
    return slots


def _insert_hits(slots: list[Slot], hits: list[Slot], delays_carrier_hits: bool) -> None:
    """Add to `slots` the spare hits that the player did not name.

    A spare hit costs no unit, so it comes before every loss. But it waits until just before its
    unit's loss if the rules save that unit for last, or if it is a carrier whose hits are delayed.
    """
    names_by_loss = [slot.unit.name for slot in slots if not slot.spare_hit]
    # Most go to the front, so to end in their units' order they are inserted from the last.
    last_lost_first = sorted(hits, key=lambda hit: names_by_loss.index(hit.unit.name), reverse=True)
    for hit in last_lost_first:
        is_delayed_carrier = delays_carrier_hits and hit.unit.deck
        if hit.unit.must_be_lost_last or is_delayed_carrier:
            # A key, unlike a name, is shared by a type's damaged units, so the hit precedes all.
            unit_keys = [slot.unit.key for slot in slots]
            slots.insert(unit_keys.index(hit.unit.key), hit)
        else:
            slots.insert(0, hit)


def _claim_slots(
    entry: LossEntry, order: Sequence[LossEntry], rules: Rules, unclaimed: list[Slot]
) -> list[Slot]:
    """The slots for one entry of the order. Their units are taken out of `unclaimed`."""
    indices = _indices_meant(entry, order, rules, unclaimed)
    wanted = entry.number
    if wanted is None:
        # An entry with no count takes all that later entries do not ask for.
        available = sum([unclaimed[at].size for at in indices])
        wanted = max(0, available - _asked_for_later(entry, order))
    claimed = []
    for at in indices:
        slot = unclaimed[at]
        if taken := min(wanted, slot.size):
            claimed.append(slot._replace(size=taken))
            unclaimed[at] = slot._replace(size=slot.size - taken)
            wanted -= taken
    return claimed


def _indices_meant(
    entry: LossEntry, order: Sequence[LossEntry], rules: Rules, slots: list[Slot]
) -> list[int]:
    """The indices of the slots that an entry could mean, with the most damaged units first.

    A name also covers that unit when damaged, or an ally's, unless the order names those too.
    """
    # Entries for spare hits mean only slots of spare hits, and entries for units only units.
    names_in_order = {other.name for other in order if other.spare_hit == entry.spare_hit}
    indices = []
    for at, slot in enumerate(slots):
        if slot.spare_hit != entry.spare_hit:
            continue
        if _closest_name(slot.unit, names_in_order, rules) == entry.name:
            indices.append(at)
    return sorted(indices, key=lambda at: -slots[at].unit.damage)


def _asked_for_later(entry: LossEntry, order: Sequence[LossEntry]) -> int:
    """The number that later entries ask for under this name: 2, for `inf` in `inf, art, 2 inf`."""
    total = 0
    for later in order[order.index(entry) + 1 :]:
        if later.number and later.name == entry.name and later.spare_hit == entry.spare_hit:
            total += later.number
    return total


def _closest_name(unit: Unit, names: set[str], rules: Rules) -> str | None:
    """The most exact of these names that fits the unit. None if none does.

    A damaged British battleship is tried as that, as `British battleship`, and as `battleship`.
    """
    for name in (unit.name, unit.with_damage(0).name, rules.units[unit.key].name):
        if name in names:
            return name
    return None


def _hits_before_losses(slots: list[Slot]) -> list[Slot]:
    """The slots with spare hits brought forward, so that no unit is lost with a hit to spare.

    In `1 bb, dst, 2 bb-hit, 1 bb`, the first battleship would sink unhit. So one of the two later
    hits is moved before it: `1 bb-hit, 1 bb, dst, 1 bb-hit, 1 bb`.
    """
    # Both count spare hits, by the unit's name.
    hits_on_survivors: Counter[str] = Counter()  # Hits taken so far by units that are not yet lost.
    moved_forward: Counter[str] = Counter()  # Hits that have yet to be taken out of a later slot.
    mended = []
    for slot in slots:
        name = slot.unit.name
        if slot.spare_hit:
            # This slot keeps only the hits that were not moved to an earlier one.
            moved_from_here = min(slot.size, moved_forward[name])
            moved_forward[name] -= moved_from_here
            slot = slot._replace(size=slot.size - moved_from_here)
            hits_on_survivors[name] += slot.size
        elif slot.unit.spare_hits:
            # These units are lost here, so any spare hits that they still have come just before.
            needed = slot.size * slot.unit.spare_hits
            taken_already = min(needed, hits_on_survivors[name])
            hits_on_survivors[name] -= taken_already
            lacking = needed - taken_already
            moved_forward[name] += lacking
            mended.append(Slot(slot.unit, lacking, spare_hit=True))
        mended.append(slot)
    return [slot for slot in mended if slot.size]


def _merge_neighbours(slots: list[Slot]) -> list[Slot]:
    """The slots, with any that are next to each other and have the same label joined."""
    merged: list[Slot] = []
    for slot in slots:
        if merged and merged[-1].label == slot.label:
            merged[-1] = merged[-1]._replace(size=merged[-1].size + slot.size)
        else:
            merged.append(slot)
    return merged


def by_sea_first(slots: list[Slot], landed: Army) -> list[Slot]:
    """The slots, each split into the units that came by sea and then the others.

    Units that came by sea are lost first, since only the others can retreat. `landed` counts them
    by name: with 2 landed infantry, a slot of 5 infantry becomes a landed 2 and then 3.
    """
    if not landed:
        return slots
    # A label may have several slots, and the earliest are filled with landed units first.
    landed_so_far: Counter[str] = Counter()
    split = []
    for slot in slots:
        landed_in_all = landed.get(slot.unit.name, 0)
        if slot.spare_hit:
            landed_in_all *= slot.unit.spare_hits  # This slot counts hits, and not units.
        by_sea = min(slot.size, landed_in_all - landed_so_far[slot.label])
        landed_so_far[slot.label] += by_sea
        split.append(slot._replace(size=by_sea, landed=True))
        split.append(slot._replace(size=slot.size - by_sea))
    return [slot for slot in split if slot.size]


def entries_of(slots: Sequence[Slot]) -> list[LossEntry]:
    """The order of loss that a player would write for these slots.

    Only a name that comes up more than once needs counts, as in `2 inf, art, 1 inf`.
    """
    merged = _merge_neighbours(list(slots))
    mentions = Counter([slot.label for slot in merged])
    entries = []
    for slot in merged:
        number = slot.size if mentions[slot.label] > 1 else None
        entries.append(LossEntry(slot.unit.name, number, slot.spare_hit))
    return entries


def loses_dearer_first(troops: Troops) -> tuple[Unit, Unit] | None:
    """The first pair in which a unit is lost just before a cheaper one. None if there is none.

    `troops` has the first lost first. Units that the rules save for last are passed over.
    """
    units = [unit for unit, _ in troops if not unit.must_be_lost_last]
    for earlier, later in pairwise(units):
        if later.cost < earlier.cost:
            return earlier, later
    return None
