"""In an order of loss, a unit that is named before its damaged self stands for a hit on it.

An entry is one part of the order, such as `2 bb`. A spare hit is one that a unit survives, as a
battleship can. A unit's damage is the number of hits that it has taken.
"""

from collections.abc import Sequence

from battlecalc.games.aa.armies.force import size
from battlecalc.games.aa.armies.order import LossEntry
from battlecalc.games.aa.armies.reading import Troops
from battlecalc.games.aa.rulesets.model import Rules, Unit


def with_hits_named(
    order: Sequence[LossEntry], troops: Troops, rules: Rules
) -> Sequence[LossEntry]:
    """The order of loss, with an entry of its own for each hit that a unit survives.

    A battleship takes two hits. `bb, dst, bbd` names it whole and later damaged, which means:
    damage the battleship, lose the destroyer, lose the battleship. That is `bb-hit, dst, bb`.
    """
    multi_hit_types = {unit.key: unit for unit, _ in troops if unit.hit_points > 1}
    for unit in multi_hit_types.values():
        order = _spell_out_hits(order, unit.with_damage(0), troops, rules)
    return order


def _spell_out_hits(
    order: Sequence[LossEntry], undamaged: Unit, troops: Troops, rules: Rules
) -> list[LossEntry]:
    """The order with an entry for each spare hit on one type of unit, given as `undamaged`."""
    damage_by_name = _damage_by_name(undamaged, rules)
    names_hits_already = any(entry.spare_hit and entry.name in damage_by_name for entry in order)
    if names_hits_already:
        return list(order)

    entries: list[LossEntry] = []
    has_been_hit = False
    for at, entry in enumerate(order):
        if entry.name not in damage_by_name:  # It names some other type.
            entries.append(entry)
            continue
        damage = damage_by_name[entry.name]
        next_damage = _next_damage(damage, order[at + 1 :], damage_by_name)
        if next_damage is not None:
            # The `bb` of `bb, dst, bbd`: it is named later with more damage, so is only hit here.
            hits_between = range(damage, next_damage)
            entries += _entries_for_hits(undamaged, hits_between, entry.number, troops)
            has_been_hit = True
        elif has_been_hit and damage:
            # The `bbd` of `bb, dst, bbd`: it takes any spare hits that it has left, and is lost.
            hits_left = range(damage, undamaged.spare_hits)
            entries += _entries_for_hits(undamaged, hits_left, entry.number, troops)
            entries += _entries_for_losses(undamaged, entry, damage)
        else:
            entries.append(entry)  # A lone `bb` or `bbd` is a plain loss.
    return entries


def _next_damage(
    damage: int, later_entries: Sequence[LossEntry], damage_by_name: dict[str, int]
) -> int | None:
    """The unit's damage when a later entry next names it as more damaged. None if none does."""
    for entry in later_entries:
        if damage_by_name.get(entry.name, 0) > damage:
            return damage_by_name[entry.name]
    return None


def _damage_by_name(undamaged: Unit, rules: Rules) -> dict[str, int]:
    """Each name that the unit can have, with the hits that it has then taken: `bb` 0, `bbd` 1.

    On some maps, a damaged unit becomes another type, and so has that type's name.
    """
    damage_by_name = {
        undamaged.with_damage(damage).name: damage for damage in range(undamaged.hit_points)
    }
    for change in undamaged.becomes:
        if change.damage < undamaged.hit_points:
            damage_by_name.setdefault(rules.changed(change).name, change.damage)
    return damage_by_name


def _entries_for_hits(
    undamaged: Unit, hits: range, unit_count: int | None, troops: Troops
) -> list[LossEntry]:
    """The entries at which `unit_count` units of this type, or with None all, each take `hits`.

    A unit's spare hits are numbered from 0, so `range(0, 2)` is its first two. Three units that
    take those make an entry of six hits.
    """
    if unit_count is None and len(hits) == undamaged.spare_hits:
        # Every unit takes every spare hit, so no count is needed.
        return [LossEntry(undamaged.name, number=None, spare_hit=True)]
    units_left = size(troops) if unit_count is None else unit_count
    entries = []
    for unit, count in troops:
        # A unit that began the battle damaged has taken some of these hits already.
        first_hit = max(hits.start, unit.damage)
        hits_each = hits.stop - first_hit
        if unit.key == undamaged.key and hits_each > 0:
            units_hit = min(count, units_left)
            units_left -= units_hit
            entries.append(LossEntry(unit.name, units_hit * hits_each, spare_hit=True))
    return entries


def _entries_for_losses(undamaged: Unit, damaged_entry: LossEntry, damage: int) -> list[LossEntry]:
    """The entries at which units are lost, for an entry such as `bbd` that names them as damaged.

    A slot keeps the name that its units began the battle with. So `bbd` alone would miss the
    battleships that began undamaged and were hit since, and it becomes `bbd, bb`.
    """
    if damaged_entry.number is None:
        return [damaged_entry, LossEntry(undamaged.name)]
    became_another_type = damaged_entry.name != undamaged.with_damage(damage).name
    if became_another_type:  # As on maps where a hit makes a `heavy tank` a `tank`.
        return [damaged_entry]
    # `2 bbd` becomes `2 bb`, since `bb` covers those that began damaged too.
    return [LossEntry(undamaged.name, damaged_entry.number)]
