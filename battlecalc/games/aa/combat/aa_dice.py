"""The dice that a battery of AA guns throws.

A *battery* is the guns that fire together, and its *salvo* is their dice. As a rule, no more dice
are thrown than there are targets. A gun is *unlimited* if it has a die for every target, and it
*overstacks* if it throws all its dice however few the targets are.

On some maps guns get support. A *giver* is a unit that gives it: a friend, or an enemy that
*hinders*.
"""

from collections import Counter
from collections.abc import Hashable
from typing import NamedTuple

from battlecalc.core.dice import Volley
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Counts, SlotIndex
from battlecalc.games.aa.combat.support import Supports
from battlecalc.games.aa.rulesets.model import Unit


class Salvo(NamedTuple):
    """The dice that one battery throws, and what its hits can do."""

    targets: list[SlotIndex]
    """The enemy's slots that it fires at."""
    only_damages: bool
    """Whether a hit takes one hit point, instead of destroying the unit outright."""
    dice: Volley = ()
    dice_count: int = 0
    targets_per_sure_hit: int = 0
    """Under Low Luck, the number of targets of one type that surely loses one; else 0."""


class _LikeGuns(NamedTuple):
    """Some guns of one slot, which all have the same shot once support is added."""

    gun: Unit
    shot: Shot
    number: int


class AaDice:
    """Works out the salvos of one side's guns, and remembers them."""

    def __init__(
        self,
        muster: Muster,
        enemy: Muster,
        targets_by_gun: dict[SlotIndex, list[SlotIndex]],
        low_luck: bool,
    ) -> None:
        """`targets_by_gun` gives, for each slot of guns, the enemy's slots that it can fire at."""
        self.muster, self.enemy = muster, enemy
        self.targets_by_gun, self.low_luck = targets_by_gun, low_luck
        rules = muster.force.rules
        self.switches = rules.switches
        aa_shots = [self._unsupported_shot(slot.unit) for slot in muster.slots]
        self._supports = Supports(
            muster.slots,
            rules,
            muster.attacking,
            enemies=muster.hindered_by,  # The enemy's types whose support falls on this side.
            shots=aa_shots,
            for_aa=True,
        )
        self._givers: set[SlotIndex] = set()
        """The slots of the units, friendly or hostile, whose support can fall on a gun."""
        for index in targets_by_gun:
            self._givers |= self._supports.givers_to(index)
        self._salvos: dict[Hashable, Salvo] = {}

    def salvo(
        self, guns_by_slot: dict[SlotIndex, int], firing_army: Counts, target_army: Counts
    ) -> Salvo:
        """The salvo that a battery of these guns, in the firing army, throws at the target army."""
        # A battery's guns may differ in their targets. As in TripleA, all of them fire at the
        # targets of one gun. Here that is the gun in the lowest slot.
        targets = self.targets_by_gun[min(guns_by_slot)]
        target_count = sum([target_army[index] for index in targets])
        giver_counts = self._giver_counts(firing_army, target_army)
        # Nothing else about the two armies matters, so many pairs of them share a salvo.
        key = tuple(guns_by_slot.items()), tuple(giver_counts.values()), target_count
        if key not in self._salvos:
            guns = self._supported_guns(guns_by_slot, giver_counts)
            only_damages = all(self.muster.slots[index].unit.aa_damages for index in guns_by_slot)
            self._salvos[key] = self._build_salvo(guns, targets, target_count, only_damages)
        return self._salvos[key]

    def _giver_counts(self, firing_army: Counts, target_army: Counts) -> dict[SlotIndex, int]:
        """The number of units in each slot that supports a gun."""
        if not self._givers:
            return {}
        # A hostile giver's index comes after the firing side's slots, so the counts are joined.
        counts = (*firing_army, *self.enemy.hinderer_counts(target_army))
        return {index: counts[index] for index in self._givers}

    def _supported_guns(
        self, guns_by_slot: dict[SlotIndex, int], giver_counts: dict[SlotIndex, int]
    ) -> list[_LikeGuns]:
        """The guns that can hit once they have their support, the strongest first."""
        # `Supports` wants a count for each of the side's slots, and then for each type of enemy
        # that hinders. Only the givers and the guns matter here, so the other counts are 0.
        givers_and_guns = giver_counts | guns_by_slot
        slot_count = len(self.muster.slots) + len(self.muster.hindered_by)
        counts = tuple([givers_and_guns.get(index, 0) for index in range(slot_count)])
        guns = []
        for index in guns_by_slot:
            # The whole battery competes for the support. `pool` returns only this slot's shots,
            # each with the number of guns that have it.
            for shot, number in self._supports.pool(counts, firers=[index], competing=guns_by_slot):
                if shot.value > 0:
                    guns.append(_LikeGuns(self.muster.slots[index].unit, shot, number))
        return sorted(guns, key=lambda alike: -alike.shot.value)

    def _build_salvo(
        self, guns: list[_LikeGuns], targets: list[SlotIndex], target_count: int, only_damages: bool
    ) -> Salvo:
        """The salvo of these guns at the `target_count` units that are in the slots `targets`."""
        if not (guns and target_count):
            return Salvo(targets, only_damages)  # It has no dice.
        # All of a battery's dice have as many sides as those of the gun that is likeliest to hit.
        likeliest = max(guns, key=lambda alike: alike.shot.value / self._die_sides(alike.gun))
        sides = self._die_sides(likeliest.gun)
        dice_by_value = self._dice_by_value(guns, sides, target_count)
        shots = [(Shot(value), number) for value, number in dice_by_value.items()]
        return Salvo(
            targets,
            only_damages,
            dice=Dice(sides, self.low_luck).throw(shots),
            dice_count=dice_by_value.total(),
            targets_per_sure_hit=_dice_per_sure_hit(dice_by_value, sides) if self.low_luck else 0,
        )

    def _dice_by_value(self, guns: list[_LikeGuns], sides: int, target_count: int) -> Counter[int]:
        """The number of dice that are thrown at each value. `guns` come strongest first.

        Each target gets one die, from the strongest gun that has one left. At 5 targets, a gun with
        3 dice at 2 and an unlimited gun at 1 give {2: 3, 1: 2}. There are three sorts of gun:

        - One that overstacks throws all its dice, and uses up no target.
        - A limited one throws a die for each target that is left, until its dice run out.
        - The best unlimited one then throws a die for every target that is still left.
        """
        unlimited_value = self._best_unlimited_value(guns, sides)
        dice = Counter[int]()
        targets_left = target_count
        for gun, shot, number in guns:
            if self._is_unlimited(gun):
                continue  # These fire after the loop.
            available = max(0, shot.dice) * number  # Hostile support can make the dice negative.
            if gun.aa_overstacks:
                dice[shot.value] += available
            elif shot.value > unlimited_value:  # If not, the unlimited gun fires in its place.
                thrown = min(targets_left, available)
                dice[shot.value] += thrown
                targets_left -= thrown
        if unlimited_value:
            dice[unlimited_value] += targets_left
        return dice

    def _best_unlimited_value(self, guns: list[_LikeGuns], sides: int) -> int:
        """The value of the best unlimited gun whose dice have `sides` sides; 0 if there is none.

        A battery throws one size of die, so an unlimited gun with another size does not fire.
        """
        best = 0
        for gun, shot, _ in guns:
            if self._is_unlimited(gun) and self._die_sides(gun) == sides:
                best = max(best, shot.value)
        return best

    def _unsupported_shot(self, gun: Unit) -> Shot:
        """The gun's AA value, with its own number of dice or else the rule set's."""
        dice = gun.aa_shots or self.switches.aa_shots_per_gun
        return Shot(gun.aa_value(self.muster.attacking), dice)

    def _is_unlimited(self, gun: Unit) -> bool:
        """Whether the gun fires at every target, as neither it nor the rule set limits its dice."""
        return not (gun.aa_shots or self.switches.aa_shots_per_gun)

    def _die_sides(self, gun: Unit) -> int:
        """The number of sides on this gun's dice: its own, or else the rule set's."""
        sides = gun.aa_attack_die_sides if self.muster.attacking else gun.aa_die_sides
        return sides or self.switches.die_sides


def _dice_per_sure_hit(dice_by_value: Counter[int], sides: int) -> int:
    """The number of dice that add up to exactly one Low Luck hit: 6, if they hit on 1 in 6.

    It is 0 if the dice are not all alike, or if no number of them makes exactly one hit.
    """
    values = [value for value, number in dice_by_value.items() if number > 0]
    if len(values) > 1:
        return 0
    if not values:
        return sides  # With no dice there are no hits, so any size will do.
    value = values[0]
    return sides // value if sides % value == 0 else 0
