"""A side's units and spare hits, laid out in their order of loss."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import FIRST_HIT, LossPlace
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Rules, Unit
from battlecalc.story import Army


class Slot(NamedTuple):
    """Units in one place of the order of loss, or the hits that they can take and live."""

    unit: Unit
    size: int
    spare_hit: bool = False
    landed: bool = False

    @property
    def label(self) -> str:
        return self.unit.name + FIRST_HIT if self.spare_hit else self.unit.name


def line_up(force: Force, unnamed: Troops, attacking: bool) -> list[Slot]:
    """The force's units and spare hits in their order of loss, the first lost first.

    A spare hit is one that a unit survives, like a battleship's first. The places that the player
    named come first, and the rest follow as in `unnamed`, which has the default order.
    """
    units = [Slot(unit, count) for unit, count in unnamed]
    hits = [Slot(unit, count * unit.spare_hits, spare_hit=True) for unit, count in unnamed]
    waiting = units + [slot for slot in hits if slot.size]
    named: Sequence[LossPlace] = force.order.named
    if len(named) > 1:
        from battlecalc.games.aa.armies.first_hits import with_hits_named

        named = with_hits_named(named, unnamed, force.rules)

    slots = []
    for place in named:
        slots += _claim(place, named, force.rules, waiting)
    slots += [slot for slot in waiting if slot.size and not slot.spare_hit]
    # Whatever the player wrote, the rules save some units, such as transports, for last.
    slots.sort(key=lambda slot: slot.unit.lost_last)

    # A defender's flight deck stays open for as long as it can, except in TripleA's order.
    guards_decks = not attacking and force.rules.switches.usual_order == "by-table"
    unnamed_hits = [slot for slot in waiting if slot.size and slot.spare_hit]
    _insert_hits(slots, unnamed_hits, guards_decks)
    return by_sea_first(_merged(_hits_before_losses(slots)), force.landed)


def _insert_hits(slots: list[Slot], hits: list[Slot], guards_decks: bool) -> None:
    """Add to `slots` the spare hits that the player did not name.

    A spare hit costs no unit, so it comes before every loss. It is put off until just before its
    unit if that unit is lost last, or is a carrier whose deck the damage would close.
    """
    names = [slot.unit.name for slot in slots if not slot.spare_hit]
    for hit in sorted(hits, key=lambda hit: names.index(hit.unit.name), reverse=True):
        if hit.unit.lost_last or (hit.unit.deck and guards_decks):
            keys = [slot.unit.key for slot in slots]
            slots.insert(keys.index(hit.unit.key), hit)
        else:
            slots.insert(0, hit)


def _claim(
    place: LossPlace, order: Sequence[LossPlace], rules: Rules, waiting: list[Slot]
) -> list[Slot]:
    """The slots for one place of the order, whose units are taken out of `waiting`.

    A name also covers that unit when damaged, or an ally's, unless the order names those too.
    """
    alike = [other for other in order if other.spare_hit == place.spare_hit]
    named = {other.name for other in alike}
    meant = []
    for at, slot in enumerate(waiting):
        if slot.spare_hit == place.spare_hit and _name_among(named, slot.unit, rules) == place.name:
            meant.append(at)
    meant.sort(key=lambda at: -waiting[at].unit.damage)  # The most damaged are lost first.

    wanted = place.number
    if wanted is None:
        # A place with no count takes all that later places do not ask for.
        later = alike[alike.index(place) :]
        reserved = sum([other.number or 0 for other in later if other.name == place.name])
        available = sum([waiting[at].size for at in meant])
        wanted = max(0, available - reserved)
    claimed = []
    for at in meant:
        slot = waiting[at]
        if taken := min(wanted, slot.size):
            claimed.append(slot._replace(size=taken))
            waiting[at] = slot._replace(size=slot.size - taken)
            wanted -= taken
    return claimed


def _name_among(named: set[str], unit: Unit, rules: Rules) -> str | None:
    """The closest name that an order has for the unit: as it is, undamaged, or as its type."""
    for name in (unit.name, unit.with_damage(0).name, rules.units[unit.key].name):
        if name in named:
            return name
    return None


def _hits_before_losses(slots: list[Slot]) -> list[Slot]:
    """The slots with spare hits brought forward, so that no unit is lost with a hit to spare."""
    # By name: the hits so far that no lost unit accounts for, and those taken from later slots.
    unused: Counter[str] = Counter()
    brought_forward: Counter[str] = Counter()
    mended = []
    for slot in slots:
        name = slot.unit.name
        if slot.spare_hit:
            already_taken = min(slot.size, brought_forward[name])
            brought_forward[name] -= already_taken
            slot = slot._replace(size=slot.size - already_taken)
            unused[name] += slot.size
        elif needed := slot.size * slot.unit.spare_hits:
            # These units are lost here, so any spare hits that they still have come just before.
            lacking = max(0, needed - unused[name])
            mended.append(Slot(slot.unit, lacking, spare_hit=True))
            brought_forward[name] += lacking
            unused[name] += lacking - needed
        mended.append(slot)
    return [slot for slot in mended if slot.size]


def _merged(slots: list[Slot]) -> list[Slot]:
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

    Units that came by sea are lost first, since only the others can retreat.
    """
    if not landed:
        return slots
    placed: Counter[str] = Counter()
    split = []
    for slot in slots:
        ashore = landed.get(slot.unit.name, 0)
        if slot.spare_hit:
            ashore *= slot.unit.spare_hits
        by_sea = min(slot.size, ashore - placed[slot.label])
        placed[slot.label] += by_sea
        split.append(slot._replace(size=by_sea, landed=True))
        split.append(slot._replace(size=slot.size - by_sea))
    return [slot for slot in split if slot.size]


def places_of(slots: Sequence[Slot]) -> list[LossPlace]:
    """The order that gives these slots. A name that comes up again has a count at each place."""
    merged = _merged(list(slots))
    mentions = Counter([slot.label for slot in merged])
    places = []
    for slot in merged:
        number = slot.size if mentions[slot.label] > 1 else None
        places.append(LossPlace(slot.unit.name, number, slot.spare_hit))
    return places


def loses_dearer_first(troops: Troops) -> tuple[Unit, Unit] | None:
    """The first unit that is lost just before a cheaper one, and that one. None if none is."""
    units = [unit for unit, _ in troops if not unit.lost_last]
    for earlier, later in pairwise(units):
        if later.cost < earlier.cost:
            return earlier, later
    return None
