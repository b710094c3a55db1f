"""From an army's counts by slot to its units by name, as a player would list them.

A slot holds either units or *spare hits*, the hits that units can take and live. So 2 battleships
and 1 spare hit are named as one `bb` and one damaged `bbd`.
"""

from __future__ import annotations

from collections.abc import Sequence

from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.tally import Survivors


class SurvivorNames:
    """Names one side's survivors. A battle has many ends, so the names are looked up only once."""

    def __init__(self, slots: Sequence[Slot], attacking: bool) -> None:
        self.holds_losable_units = [_holds_losable_units(slot, attacking) for slot in slots]
        self._unit_slots: list[tuple[SlotIndex, str]] = []
        self._spare_hit_slots: list[tuple[SlotIndex, str]] = []
        self._names_by_damage: dict[str, list[str]] = {}
        """For each type with spare hits, its names from healthy to most damaged: `bb`, `bbd`."""
        for index, slot in enumerate(slots):
            name = slot.unit.name
            if self.holds_losable_units[index]:
                self._unit_slots.append((index, name))
            elif slot.spare_hit:
                self._spare_hit_slots.append((index, name))
                self._names_by_damage[name] = _names_by_damage(slot.unit)
        self._unit_slots.reverse()  # Survivors are listed with the last lost first.

    def of(self, counts: Counts) -> Survivors:
        """The units by name, the last lost first, and the damaged ones as such."""
        if not counts:
            return ()
        army: dict[str, int] = {}
        for index, name in self._unit_slots:
            if count := counts[index]:
                army[name] = army.get(name, 0) + count
        if self._spare_hit_slots and army:
            army = self._rename_damaged(army, counts)
        return tuple(army.items())

    def _rename_damaged(self, army: dict[str, int], counts: Counts) -> dict[str, int]:
        """The army, with the units that have used up spare hits under their damaged names."""
        # The spare hits that each type has left, over all its slots.
        spare_hits = dict.fromkeys(self._names_by_damage, 0)
        for index, name in self._spare_hit_slots:
            spare_hits[name] += counts[index]
        renamed: dict[str, int] = {}
        for name, count in army.items():
            if name in spare_hits:
                groups = _split_by_damage(self._names_by_damage[name], count, spare_hits[name])
            else:
                groups = [(name, count)]
            for shown_name, number in groups:
                if number:
                    renamed[shown_name] = renamed.get(shown_name, 0) + number
        return renamed


def _holds_losable_units(slot: Slot, attacking: bool) -> bool:
    return not slot.spare_hit and slot.unit.can_be_lost(attacking)


def _names_by_damage(unit: Unit) -> list[str]:
    """The unit's name as it is, and then after each further hit that it can survive."""
    return [unit.with_damage(damage).name for damage in range(unit.damage, unit.hit_points)]


def _split_by_damage(names: list[str], count: int, spare_hits: int) -> list[tuple[str, int]]:
    """The names and numbers of `count` units of one type, with `spare_hits` left among them.

    `names` run from the least damaged to the most. One unit takes all the hits that it can before
    the next takes any, so at most one is partly hurt. If 3 ships of 3 hit points have 3 spare hits
    left, one has 2 (`bb`), one has 1 (`bbd`) and one has none (`bbd-2`).
    """
    spare_hits_each = len(names) - 1
    unhurt, odd_hits = divmod(spare_hits, spare_hits_each)
    partly_hurt = 1 if odd_hits else 0
    partial_damage = spare_hits_each - odd_hits
    return [
        (names[0], unhurt),
        (names[partial_damage], partly_hurt),
        (names[-1], count - unhurt - partly_hurt),
    ]
