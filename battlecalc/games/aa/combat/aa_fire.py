"""AA fire: which guns fire, and in what order, before the other units do.

A *gun* is any unit with AA fire, and on some maps its targets are not aircraft. A *battery* is the
guns that throw their dice together. `aa_dice.py` works out those dice, and `aa_casualties.py` whom
they hit.

A `weight` is a chance, or a number of sampled battles, which the `roller` divides among outcomes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING

from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import CountsPair, SlotIndex, any_in
from battlecalc.games.aa.rulesets.model import AIR

if TYPE_CHECKING:
    from battlecalc.games.aa.combat.aa_casualties import AaCasualties
    from battlecalc.games.aa.combat.aa_dice import AaDice


class Guns:
    """One side's AA fire at the other. In every pair of counts, the side that fires is first."""

    def __init__(self, muster: Muster, enemy: Muster, low_luck: bool) -> None:
        self.muster, self.enemy, self.low_luck = muster, enemy, low_luck
        self.targets_by_gun = _targets_by_gun(muster, enemy)
        """For each slot of guns that has something to fire at, the enemy's slots it can hit."""
        gun_indexes = list(self.targets_by_gun)
        self.gun_types = [muster.slots[index].unit for index in gun_indexes]
        self.batteries = _sort_into_batteries(gun_indexes, muster)
        self._silencers = {index: self._silencers_of(index) for index in gun_indexes}

    def _silencers_of(self, gun_index: SlotIndex) -> list[SlotIndex]:
        """The enemy's slots whose units stop these guns from firing, just by being there."""
        keys = self.muster.slots[gun_index].unit.aa_silenced_by
        slots = self.enemy.slots
        return [index for index in self.enemy.unit_indexes if slots[index].unit.key in keys]

    @cached_property
    def _dice(self) -> AaDice:
        from battlecalc.games.aa.combat.aa_dice import AaDice  # Most battles have no guns.

        return AaDice(self.muster, self.enemy, self.targets_by_gun, self.low_luck)

    @cached_property
    def _casualties(self) -> AaCasualties:
        from battlecalc.games.aa.combat.aa_casualties import AaCasualties

        return AaCasualties(self.muster, self.enemy, self.low_luck)

    @property
    def only_at_aircraft(self) -> bool:
        """Whether all that the guns can fire at is aircraft, as in the board games."""
        for targets in self.targets_by_gun.values():
            if any(self.enemy.slots[index].unit.domain != AIR for index in targets):
                return False
        return True

    @property
    def fire_in_later_rounds(self) -> bool:
        """Whether any gun fires after the first round too."""
        # `aa_rounds` is the last round in which a gun fires, or 0 if it fires in every round.
        return any(gun.aa_rounds != 1 for gun in self.gun_types)

    def fire(
        self, start: CountsPair, now: CountsPair, round_number: int, weight: float, roller: Roller
    ) -> Mapping[CountsPair, float]:
        """The chance of each pair of armies that can be left once every battery has fired in turn.

        `start` is both sides as the round began, and `now` is both as they stand. Guns that have
        been hit since `start` still fire.
        """
        firing_army_at_start, _ = start
        outcomes = {now: weight}
        for battery in self.batteries:
            ready = [index for index in battery if self._can_fire(index, start, round_number)]
            if not ready:
                continue
            guns_by_slot = {index: firing_army_at_start[index] for index in ready}
            after_battery: dict[CountsPair, float] = defaultdict(int)
            for armies, armies_weight in outcomes.items():
                results = self._fire_battery(guns_by_slot, armies, armies_weight, roller)
                for armies_left, share in results:
                    after_battery[armies_left] += share
            outcomes = after_battery
        return outcomes

    def _can_fire(self, index: SlotIndex, start: CountsPair, round_number: int) -> bool:
        """Whether this slot has guns with a round left, a target, and nothing to silence them."""
        firing_army, target_army = start
        last_round = self.muster.slots[index].unit.aa_rounds  # 0 is no limit.
        is_out_of_rounds = 0 < last_round < round_number
        if not firing_army[index] or is_out_of_rounds:
            return False
        has_target = any_in(target_army, self.targets_by_gun[index])
        return has_target and not any_in(target_army, self._silencers[index])

    def _fire_battery(
        self, guns_by_slot: dict[SlotIndex, int], armies: CountsPair, weight: float, roller: Roller
    ) -> Iterator[tuple[CountsPair, float]]:
        """Throw one battery's dice, and yield each pair of armies they leave, with its chance.

        `guns_by_slot` is the number of guns that fire from each slot.
        """
        firing_army, target_army = armies
        salvo = self._dice.salvo(guns_by_slot, firing_army, target_army)
        # The roller takes several volleys and gives the hits of each. Here there is only one.
        for (hits,), hits_weight in roller.roll((salvo.dice,), weight):
            if not hits:
                yield armies, hits_weight
                continue
            firing_army_left = self._casualties.after_spending_guns(
                firing_army, list(guns_by_slot), hits
            )
            outcomes = self._casualties.enemies_left(target_army, salvo, hits, hits_weight, roller)
            for target_army_left, share in outcomes:
                yield (firing_army_left, target_army_left), share


def _targets_by_gun(muster: Muster, enemy: Muster) -> dict[SlotIndex, list[SlotIndex]]:
    """For each slot of guns that has something to fire at, the enemy's slots that it can hit."""
    targets_by_gun = {}
    for gun_index in muster.unit_indexes:
        gun = muster.slots[gun_index].unit
        if not gun.aa_value(muster.attacking):
            continue
        targets = [index for index in enemy.unit_indexes if gun.aims_at(enemy.slots[index].unit)]
        if targets:
            targets_by_gun[gun_index] = targets
    return targets_by_gun


def _sort_into_batteries(gun_indexes: Iterable[SlotIndex], muster: Muster) -> list[list[SlotIndex]]:
    """The slots of each battery, in the order in which the batteries fire.

    Guns with the same `aa_type` fire together. But a unit that dies with its hit, such as a mine,
    fires apart from other units, so that its hits can be told from theirs. Batteries fire in
    alphabetical order.
    """
    batteries: dict[tuple[str, str], list[SlotIndex]] = {}
    for index in gun_indexes:
        gun = muster.slots[index].unit
        dying_type = gun.key if gun.dies_on_hit else ""  # Other guns are not told apart.
        batteries.setdefault((gun.aa_type, dying_type), []).append(index)
    return [batteries[name] for name in sorted(batteries)]
