"""In an order of loss, a unit that is named before its damaged self stands for a hit on it."""

from collections.abc import Sequence

from battlecalc.games.aa.armies.order import LossPlace
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Rules, Unit


def with_hits_named(
    order: Sequence[LossPlace], troops: Troops, rules: Rules
) -> Sequence[LossPlace]:
    """The order of loss, with a place of its own for each hit that a unit survives.

    A battleship takes two hits. `bb, dst, bbd` names it whole and later damaged, which means:
    damage the battleship, lose the destroyer, lose the battleship. That is `bb-hit, dst, bb`.
    """
    sturdy = {unit.key: unit for unit, _ in troops if unit.hit_points > 1}
    for unit in sturdy.values():
        order = _spelt_out(order, unit.with_damage(0), troops, rules)
    return order


def _spelt_out(
    order: Sequence[LossPlace], whole: Unit, troops: Troops, rules: Rules
) -> list[LossPlace]:
    """The order with one type's hits spelt out, unless it already says where those fall."""
    damage_of = _damage_by_name(whole, rules)
    if any(place.spare_hit and place.name in damage_of for place in order):
        return list(order)
    places: list[LossPlace] = []
    has_been_hit = False
    for at, place in enumerate(order):
        if place.name not in damage_of:
            places.append(place)
            continue
        damage = damage_of[place.name]
        later = [damage_of.get(other.name, 0) for other in order[at + 1 :]]
        worse = [each for each in later if each > damage]
        if worse:
            # It is named again with more damage, so here it only takes the hits between.
            places += _hits(whole, range(damage, worse[0]), place.number, troops)
            has_been_hit = True
        elif has_been_hit and damage:
            # This is its last mention: it takes its remaining hits, and is lost.
            places += _hits(whole, range(damage, whole.spare_hits), place.number, troops)
            places += _losses(whole, place, is_twin=place.name == whole.with_damage(damage).name)
        else:
            places.append(place)
    return places


def _damage_by_name(whole: Unit, rules: Rules) -> dict[str, int]:
    """Each name that the unit can have, with the hits that it has then taken.

    On some maps, a damaged unit becomes another type, and so has that type's name.
    """
    damage_of = {whole.with_damage(damage).name: damage for damage in range(whole.hit_points)}
    for change in whole.becomes:
        if change.damage < whole.hit_points:
            damage_of.setdefault(rules.changed(change).name, change.damage)
    return damage_of


def _hits(whole: Unit, damages: range, number: int | None, troops: Troops) -> list[LossPlace]:
    """The places for the hits that units of this type take and survive.

    `damages` is the damage that a unit has before each of those hits. `number` is how many units
    take them, or None for all.
    """
    if number is None and len(damages) == whole.spare_hits:
        # Every unit takes every spare hit, so no count is needed.
        return [LossPlace(whole.name, None, spare_hit=True)]
    places = []
    for unit, count in troops:
        # A unit that began the battle damaged has taken some of these hits already.
        hits = damages.stop - max(damages.start, unit.damage)
        if unit.key != whole.key or hits <= 0:
            continue
        if number is not None:
            count = min(count, number)
            number -= count
        places.append(LossPlace(unit.name, count * hits, spare_hit=True))
    return places


def _losses(whole: Unit, damaged: LossPlace, is_twin: bool) -> list[LossPlace]:
    """The places where units are lost, for a place that names them as damaged.

    Those that began the battle whole are meant too. `is_twin` says that the name is that of the
    same type when damaged, and not of another type that it becomes.
    """
    if damaged.number is None:
        return [damaged, LossPlace(whole.name)]
    if is_twin:
        return [LossPlace(whole.name, damaged.number)]
    return [damaged]
