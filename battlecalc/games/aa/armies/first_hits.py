"""In an order of loss, a unit that is named before its damaged self stands for a hit on it.

A place is one entry of the order. A spare hit is one that a unit survives, as a battleship can.
"""

from collections.abc import Sequence

from battlecalc.games.aa.armies.force import size
from battlecalc.games.aa.armies.order import LossEntry
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Rules, Unit


def with_hits_named(
    order: Sequence[LossEntry], troops: Troops, rules: Rules
) -> Sequence[LossEntry]:
    """The order of loss, with a place of its own for each hit that a unit survives.

    A battleship takes two hits. `bb, dst, bbd` names it whole and later damaged, which means:
    damage the battleship, lose the destroyer, lose the battleship. That is `bb-hit, dst, bb`.
    """
    multi_hit_types = {unit.key: unit for unit, _ in troops if unit.hit_points > 1}
    for unit in multi_hit_types.values():
        order = _spell_out_hits(order, unit.with_damage(0), troops, rules)
    return order


def _spell_out_hits(
    order: Sequence[LossEntry], whole: Unit, troops: Troops, rules: Rules
) -> list[LossEntry]:
    """The order with one type's hits spelt out. `whole` is that type's undamaged unit."""
    damage_by_name = _damage_by_name(whole, rules)
    says_where_hits_fall = any(place.spare_hit and place.name in damage_by_name for place in order)
    if says_where_hits_fall:
        return list(order)

    places: list[LossEntry] = []
    has_been_hit = False
    for at, place in enumerate(order):
        if place.name not in damage_by_name:  # It names some other type.
            places.append(place)
            continue
        damage = damage_by_name[place.name]
        next_damage = _next_damage(damage, order[at + 1 :], damage_by_name)
        if next_damage is not None:
            # It is named again with more damage, so here it only takes the hits between.
            places += _places_for_hits(whole, range(damage, next_damage), place.number, troops)
            has_been_hit = True
        elif has_been_hit and damage:
            # This is its last mention: it takes its remaining hits, and is lost.
            places += _places_for_hits(whole, range(damage, whole.spare_hits), place.number, troops)
            places += _places_for_losses(whole, place, damage)
        else:
            places.append(place)
    return places


def _next_damage(
    damage: int, later_places: Sequence[LossEntry], damage_by_name: dict[str, int]
) -> int | None:
    """The damage at the first later place that names the type with more. None if none does."""
    for place in later_places:
        if damage_by_name.get(place.name, 0) > damage:
            return damage_by_name[place.name]
    return None


def _damage_by_name(whole: Unit, rules: Rules) -> dict[str, int]:
    """Each name that the unit can have, with the hits that it has then taken: `bb` 0, `bbd` 1.

    On some maps, a damaged unit becomes another type, and so has that type's name.
    """
    damage_by_name = {whole.with_damage(damage).name: damage for damage in range(whole.hit_points)}
    for change in whole.becomes:
        if change.damage < whole.hit_points:
            damage_by_name.setdefault(rules.changed(change).name, change.damage)
    return damage_by_name


def _places_for_hits(
    whole: Unit, damages: range, number: int | None, troops: Troops
) -> list[LossEntry]:
    """The places at which `number` units of this type, or with None all, take some spare hits.

    `damages` is the damage that a unit has before each of those hits: `range(0, 2)` is its first
    two. Three units that take those make a place of six hits.
    """
    if number is None and len(damages) == whole.spare_hits:
        # Every unit takes every spare hit, so no count is needed.
        return [LossEntry(whole.name, number=None, spare_hit=True)]
    units_left = size(troops) if number is None else number
    places = []
    for unit, count in troops:
        # A unit that began the battle damaged has taken some of these hits already.
        hits_each = damages.stop - max(damages.start, unit.damage)
        if unit.key == whole.key and hits_each > 0:
            units_hit = min(count, units_left)
            units_left -= units_hit
            places.append(LossEntry(unit.name, units_hit * hits_each, spare_hit=True))
    return places


def _places_for_losses(whole: Unit, damaged: LossEntry, damage: int) -> list[LossEntry]:
    """The places at which units are lost, for a place such as `bbd` that names them as damaged.

    A unit is lost under the name that it began the battle with, so those that began whole, and
    have been damaged since, need a place under their own name.
    """
    if damaged.number is None:
        return [damaged, LossEntry(whole.name)]
    is_same_type = damaged.name == whole.with_damage(damage).name
    if is_same_type:
        # The whole unit's name covers those that began damaged too, so one count does for both.
        return [LossEntry(whole.name, damaged.number)]
    return [damaged]  # The hit made them another type, and they are lost as that.
