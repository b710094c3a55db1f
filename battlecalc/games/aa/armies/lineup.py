"""A side's units and spare hits, laid out in their order of loss."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.order import FIRST_HIT, Place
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
    """First lost first. `unnamed` is the force in the order that holds where none is named."""
    spare = [Slot(unit, count * unit.spare_hits, True) for unit, count in unnamed]
    waiting = [Slot(*item) for item in unnamed] + [slot for slot in spare if slot.size]
    named: Sequence[Place] = force.order.named
    if len(named) > 1:
        from battlecalc.games.aa.armies.first_hits import with_hits_named

        named = with_hits_named(named, unnamed, force.rules)
    slots = [slot for place in named for slot in _claim(place, named, force.rules, waiting)]
    slots += [slot for slot in waiting if slot.size and not slot.spare_hit]
    slots.sort(key=lambda slot: slot.unit.lost_last)

    # A defender's flight deck stays open for as long as it can, except in TripleA's order.
    guards_decks = not attacking and force.rules.switches.usual_order == "by-table"
    bodies = [slot.unit.name for slot in slots if not slot.spare_hit]
    unplaced = [slot for slot in waiting if slot.size and slot.spare_hit]
    for slot in sorted(unplaced, key=lambda slot: bodies.index(slot.unit.name), reverse=True):
        late = (slot.unit.deck and guards_decks) or slot.unit.lost_last
        own = next(at for at, other in enumerate(slots) if other.unit.key == slot.unit.key)
        slots.insert(own if late else 0, slot)
    return by_sea_first(_merged(_hits_before_losses(slots)), force.landed)


def _claim(place: Place, order: Sequence[Place], rules: Rules, waiting: list[Slot]) -> list[Slot]:
    """Take a place's units out of those waiting. A name covers its twins, unless they are named."""
    alike = [other for other in order if other.spare_hit == place.spare_hit]
    named = {other.name for other in alike}

    def is_meant(unit: Unit) -> bool:
        names = unit.name, unit.with_damage(0).name, rules.units[unit.key].name
        return next((name for name in names if name in named), None) == place.name

    mine = [
        at for at, s in enumerate(waiting) if s.spare_hit == place.spare_hit and is_meant(s.unit)
    ]
    mine.sort(key=lambda at: -waiting[at].unit.damage)
    wanted = place.number
    if wanted is None:
        later = alike[alike.index(place) :]
        reserved = sum([other.number or 0 for other in later if other.name == place.name])
        wanted = max(0, sum([waiting[at].size for at in mine]) - reserved)
    claimed = []
    for at in mine:
        if taken := min(wanted, waiting[at].size):
            claimed.append(waiting[at]._replace(size=taken))
            waiting[at] = waiting[at]._replace(size=waiting[at].size - taken)
            wanted -= taken
    return claimed


def _hits_before_losses(slots: list[Slot]) -> list[Slot]:
    """No unit is lost with a hit to spare, so such hits are brought forward."""
    ahead: Counter[str] = Counter()
    borrowed: Counter[str] = Counter()
    mended = []
    for slot in slots:
        name = slot.unit.name
        if slot.spare_hit:
            repaid = min(slot.size, borrowed[name])
            borrowed[name] -= repaid
            ahead[name] += slot.size - repaid
            slot = slot._replace(size=slot.size - repaid)
        elif needed := slot.size * slot.unit.spare_hits:
            lacking = max(0, needed - ahead[name])
            mended.append(Slot(slot.unit, lacking, True))
            borrowed[name] += lacking
            ahead[name] += lacking - needed
        mended.append(slot)
    return [slot for slot in mended if slot.size]


def _merged(slots: list[Slot]) -> list[Slot]:
    runs = (list(run) for _, run in groupby(slots, lambda slot: slot.label))
    return [run[0]._replace(size=sum([slot.size for slot in run])) for run in runs]


def by_sea_first(slots: list[Slot], landed: Army) -> list[Slot]:
    """Of one type, landed units go first, since the others can still retreat."""
    if not landed:
        return slots
    placed: Counter[str] = Counter()
    split = []
    for slot in slots:
        ashore = landed.get(slot.unit.name, 0) * (slot.unit.spare_hits if slot.spare_hit else 1)
        by_sea = min(slot.size, ashore - placed[slot.label])
        placed[slot.label] += by_sea
        split += [slot._replace(size=by_sea, landed=True), slot._replace(size=slot.size - by_sea)]
    return [slot for slot in split if slot.size]


def places_of(slots: Sequence[Slot]) -> list[Place]:
    """The order that gives these slots. A name that comes up again has a count at each place."""
    merged = _merged(list(slots))
    places = Counter([slot.label for slot in merged])
    return [
        Place(s.unit.name, s.size if places[s.label] > 1 else None, s.spare_hit) for s in merged
    ]


def loses_dearer_first(troops: Troops) -> tuple[Unit, Unit] | None:
    """A unit that is lost just before a cheaper one, and that one."""
    units = [unit for unit, _ in troops if not unit.lost_last]
    return next(((a, b) for a, b in pairwise(units) if b.cost < a.cost), None)
