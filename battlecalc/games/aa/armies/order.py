"""Orders of loss."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.reading import Troops, find, vocabulary
from battlecalc.games.aa.rulesets.model import Rules, Unit
from battlecalc.games.common.armies import Vocabulary, read_army
from battlecalc.games.common.options import words
from battlecalc.story import Army
from battlecalc.text import quote

LISTED, USUAL = "listed", "usual"
FIRST_HIT = "-hit"


class Slot(NamedTuple):
    """Units in one place of the order of loss. A healthy two-hit unit has a place for each hit."""

    unit: Unit
    size: int
    first_hit: bool = False
    landed: bool = False

    @property
    def label(self) -> str:
        return self.unit.name + FIRST_HIT * self.first_hit


class OrderOfLoss(NamedTuple):
    """`listed`, or the usual order after the places that the player named."""

    listed: bool
    named: tuple[str, ...] = ()


def read_order(order: str | Sequence[str] | None, rules: Rules, option: str) -> OrderOfLoss:
    text = ",".join(words(rules.switches.default_order if order is None else order)).lower()
    if text in (LISTED, USUAL):
        return OrderOfLoss(listed=text == LISTED)
    places = read_army(text, _place_names(rules), option)
    named = [key for key, count in places if key and count == 1]
    if not places or len(set(named)) < len(places):
        raise OptionError(
            f"{option} takes listed, usual, or units named once each with no counts, as in "
            f"inf,art,arm; not {quote(text)}."
        )
    for place, key in enumerate(named):
        unit = find(key.removesuffix(FIRST_HIT), rules, option)
        has_hit_left = unit.hit_points > 1 and not unit.damaged and unit.key not in named[:place]
        if key.endswith(FIRST_HIT) and not has_hit_left:
            raise OptionError(f"{option}: {quote(key)} must come before a unit with two hits.")
    return OrderOfLoss(False, tuple(named))


def _place_names(rules: Rules) -> Vocabulary:
    """The units and their first hits. Here `tac bmb` is plainly two places."""
    units = vocabulary(rules).names
    hits = {f"{name} hit": key + FIRST_HIT for name, key in units.items() if key}
    return Vocabulary({**units, **hits, LISTED: "", USUAL: ""})


def usual(rules: Rules, attacking: bool, at_sea: bool) -> list[str]:
    """The keys of all units. Those that the rule set does not place are slotted in by cost."""
    role = "attack" if attacking else "defence"
    given = rules.orders.get(f"{'sea' if at_sea else 'land'}_{role}", ())
    order = [rules.units[key] for key in given if key in rules.units]
    for unit in sorted(rules.units.values(), key=lambda unit: (unit.cost, getattr(unit, role))):
        if unit.key not in given:
            dearer = (place for place, other in enumerate(order) if other.cost > unit.cost)
            order.insert(next(dearer, len(order)), unit)
    return [unit.key for unit in order]


def line_up(
    troops: Troops, landed: Army, order: OrderOfLoss, usual: list[str], attacking: bool
) -> list[Slot]:
    """The slots of a side, first lost first."""
    troops = troops[::-1]
    if not order.listed:
        troops.sort(key=lambda item: _place(item[0], [*order.named, *usual]))
    troops.sort(key=lambda item: item[0].lost_last)

    slots: list[Slot] = []
    ashore = dict(landed)
    for unit, count in _merged(troops):
        # Landed units go first, since the others can still retreat.
        by_sea = min(count, ashore.get(unit.name, 0))
        ashore[unit.name] = ashore.get(unit.name, 0) - by_sea
        slots += [Slot(unit, by_sea, landed=True), Slot(unit, count - by_sea)]
    slots = [slot for slot in slots if slot.size]

    sturdy = [slot for slot in slots if slot.unit.hit_points > 1 and not slot.unit.damaged]
    for slot in reversed(sturdy):
        slots.insert(
            _first_hit_place(slot.unit, slots, order, attacking), slot._replace(first_hit=True)
        )
    return slots


def _place(unit: Unit, keys: list[str]) -> tuple[int, bool]:
    own = unit.key + "d" * unit.damaged
    return keys.index(own if own in keys else unit.key), not unit.damaged


def _merged(troops: Troops) -> Troops:
    merged: Troops = []
    for unit, count in troops:
        if merged and merged[-1][0] == unit:
            count += merged.pop()[1]
        merged.append((unit, count))
    return merged


def _first_hit_place(unit: Unit, slots: list[Slot], order: OrderOfLoss, attacking: bool) -> int:
    """Where the player put it, or first of all unless it would close a defender's flight deck."""
    own = next(place for place, slot in enumerate(slots) if slot.unit.key == unit.key)
    if (token := unit.key + FIRST_HIT) in order.named:
        before = order.named[: order.named.index(token)]
        earlier = [
            place + 1
            for place, slot in enumerate(slots[:own])
            if {slot.label.lower(), slot.unit.key + FIRST_HIT * slot.first_hit} & set(before)
            or (slot.first_hit and slot.label not in order.named)
        ]
        return max(earlier, default=0)
    return own if (unit.deck and not attacking) or unit.lost_last else 0


def loses_dearer_first(slots: Sequence[Slot]) -> tuple[Unit, Unit] | None:
    """A unit that is lost before a cheaper one, and that one."""
    dearest = None
    for unit in (slot.unit for slot in slots if not slot.first_hit and not slot.unit.lost_last):
        if dearest and unit.cost < dearest.cost:
            return dearest, unit
        dearest = unit
    return None
