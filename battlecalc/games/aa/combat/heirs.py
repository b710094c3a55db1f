"""Units that turn into others when they are hit.

A map may say that a unit `becomes` another, its *heir*, at some amount of damage or when it dies.
The change takes place when casualties are cleared from the battle.

An army's *rank* is a number that must fall whenever the army changes: the core solves armies in
its order. A *pile* is some units that are alike, damage included.
"""

from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Remnant, SlotIndex
from battlecalc.games.aa.combat.wounds import Wounds
from battlecalc.games.aa.rulesets.model import Rules, Unit


class Heirs:
    """Replaces one side's dead and damaged units by their heirs."""

    def __init__(self, muster: Muster, wounds: Wounds) -> None:
        self.muster = muster
        self.wounds = wounds
        self._heirs_by_first_slot: dict[SlotIndex, dict[int, Unit]] = {}
        """For the first slot of each type that can change, its heir at each amount of damage."""
        rules = muster.force.rules
        for type_slots in wounds.by_type.values():
            first_index = type_slots.units[0]
            if changes := muster.slots[first_index].unit.becomes:
                # `rules.changed` gives the unit that a change makes.
                heirs = {change.damage: rules.changed(change) for change in changes}
                self._heirs_by_first_slot[first_index] = heirs

    def replace_casualties(self, before: Remnant, after: Remnant, damaged_too: bool) -> Remnant:
        """The army `after`, with heirs in place of the units that have died since `before`.

        With `damaged_too`, damaged units that have an heir at their damage are replaced as well.
        """
        counts = after.fighting
        # Heirs are added only at the end, so that none changes twice in one clearing.
        arrivals = []  # Each is an heir, its number, and whether those units came by sea.
        for first_index, heir_by_damage in self._heirs_by_first_slot.items():
            slot = self.muster.slots[first_index]
            # The dead have already left `counts`, so their heirs need only be added.
            fatal_damage = slot.unit.hit_points
            if heir := heir_by_damage.get(fatal_damage):
                dead = self._dead_if_first_of_key(first_index, before, after)
                arrivals.append((heir, dead, slot.landed))
            if not damaged_too:
                continue
            # The damaged are still in `counts`, so they are taken out to make way for their heirs.
            type_slots = self.wounds.by_type[slot.unit.name, slot.landed]
            for pile in self.wounds.piles(counts, type_slots.units):
                if heir := heir_by_damage.get(pile.unit.damage):
                    counts = self.wounds.destroy(counts, pile, pile.size)
                    arrivals.append((heir, pile.size, slot.landed))
        for heir, number, landed in arrivals:
            counts = self.wounds.add_units(counts, heir, number, landed)
        return after.with_fighting(counts)

    def _dead_if_first_of_key(self, index: SlotIndex, before: Remnant, after: Remnant) -> int:
        """The number of dead with this slot's `key`; or 0, if an earlier slot has that key too.

        The key `bb` covers whole and damaged battleships, which have different slots. This is
        called for each of them, so only the first reports the dead, and none is counted twice.
        """
        slots = self.muster.slots
        key = slots[index].unit.key
        same_key = [other for other in self.muster.unit_indexes if slots[other].unit.key == key]
        if index != same_key[0]:
            return 0
        # A unit that is lost but has yet to fire is not dead until it has fired.
        were_there, still_there = before.firing_counts(), after.firing_counts()
        return sum([were_there[other] - still_there[other] for other in same_key])


def rank_weights(muster: Muster) -> list[int]:
    """Each slot's weight in an army's rank, which must fall even when a unit turns into another."""
    weights = []
    for slot in muster.slots:
        weights.append(1 if slot.spare_hit else _rank_weight(slot.unit, muster.force.rules))
    return weights


def _rank_weight(unit: Unit, rules: Rules, earlier_forms: tuple[str, ...] = ()) -> int:
    """A weight for the unit that is more than that of any heir, together with its spare hits.

    `earlier_forms` are the keys of the units that led to this one. Units may turn into each other
    in a circle, so a change back into one of those is not followed.
    """
    forms = *earlier_forms, unit.key
    heaviest_heir = 0
    for change in unit.becomes:
        if change.into not in forms:
            heir = rules.changed(change)
            heaviest_heir = max(heaviest_heir, _rank_weight(heir, rules, forms) + heir.spare_hits)
    return 1 + heaviest_heir
