"""An air battle, before a battle or a raid: no support, no terrain, and any target.

A *slot* is one step in a side's order of loss. It holds units of one type, or their *spare hits*,
which do not fire. A *suicide* unit is spent by firing.

A `weight` is a chance, or a number of sampled battles, which the `roller` divides among outcomes.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping

from battlecalc.core.dice import Volley
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.dice import Dice, Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import (
    Counts,
    CountsPair,
    SlotIndex,
    any_in,
    remove_all_in,
    remove_in_order,
)
from battlecalc.games.aa.rulesets.model import Unit


class Wing:
    """The part of one side that fights in the air."""

    def __init__(
        self, muster: Muster, value_of: Callable[[Unit], int | None], raiding: bool = False
    ) -> None:
        """`value_of` gives a unit's value in the air battle, or None if it takes no part."""
        slots = muster.slots
        self.indexes: list[SlotIndex] = []
        """The slots that take part, the first lost first."""
        self.shots: dict[SlotIndex, Shot] = {}
        for index, slot in enumerate(slots):
            value = value_of(slot.unit)
            if value is None:
                continue
            self.indexes.append(index)
            if not slot.spare_hit:
                self.shots[index] = _air_shot(slot.unit, value, muster)

        bombers = []  # Outside a raid, a bomber is like any other aircraft.
        if raiding:
            bombers = [index for index in self.indexes if slots[index].unit.raids]
        self.needed_to_fight_on = bombers if bombers else self.indexes
        """The wing stops fighting once these slots are empty: a raid's bombers, or else all."""
        not_bombing = [index for index in self.indexes if index not in bombers]
        self.suicides = [index for index in not_bombing if index in muster.roles.suicides]
        """The slots that one round spends. A suicide bomber is not spent until it has bombed."""

    def volley(self, counts: Counts, dice: Dice) -> Volley:
        """The dice that the wing throws in an army with these counts."""
        return dice.throw([(shot, counts[index]) for index, shot in self.shots.items()])

    def after_round(self, counts: Counts, hits: int) -> Counts:
        """The army once its wing has taken these hits, and has spent its suicide units."""
        counts = remove_in_order(counts, self.indexes, hits)
        return remove_all_in(counts, self.suicides)


def _air_shot(unit: Unit, value: int, muster: Muster) -> Shot:
    """The unit's shot in an air battle, where some rules give it one die, however many it has."""
    if muster.force.rules.switches.air_battle_dice == "one":
        return Shot(value, dice=1, best_only=unit.best_die)
    return Shot(value, dice=unit.dice(muster.attacking), best_only=unit.best_die)


class AirBattle:
    """An air battle between two wings. In every pair of counts, the attacker is first."""

    def __init__(self, attacker: Wing, defender: Wing, dice: Dice, round_limit: int) -> None:
        """A `round_limit` of 0 means that it is fought to the end."""
        self.attacker, self.defender = attacker, defender
        self.dice, self.round_limit = dice, round_limit

    def fight(self, start: CountsPair, weight: float, roller: Roller) -> Mapping[CountsPair, float]:
        """The chance of each pair of armies that the air battle can leave."""
        finished: dict[CountsPair, float] = defaultdict(int)
        fighting = {start: weight}
        rounds_fought = 0
        while fighting:
            is_out_of_rounds = 0 < self.round_limit <= rounds_fought
            next_round: dict[CountsPair, float] = defaultdict(int)
            for armies, armies_weight in fighting.items():
                volleys = self._volleys(armies)
                if is_out_of_rounds or not self._goes_on(armies, volleys):
                    finished[armies] += armies_weight
                    continue
                for armies_left, share in self._round(armies, volleys, armies_weight, roller):
                    next_round[armies_left] += share
            fighting = next_round
            rounds_fought += 1
        return finished

    def _volleys(self, armies: CountsPair) -> tuple[Volley, Volley]:
        attackers, defenders = armies
        dice = self.dice
        return self.attacker.volley(attackers, dice), self.defender.volley(defenders, dice)

    def _goes_on(self, armies: CountsPair, volleys: tuple[Volley, Volley]) -> bool:
        """Whether both wings are still there, and another round could change something."""
        attackers, defenders = armies
        if not any_in(attackers, self.attacker.needed_to_fight_on):
            return False
        if not any_in(defenders, self.defender.needed_to_fight_on):
            return False
        anyone_has_dice = any(volleys)
        return anyone_has_dice or self._has_suicides(armies)  # Those are spent even without dice.

    def _has_suicides(self, armies: CountsPair) -> bool:
        attackers, defenders = armies
        if any_in(attackers, self.attacker.suicides):
            return True
        return any_in(defenders, self.defender.suicides)

    def _round(
        self, armies: CountsPair, volleys: tuple[Volley, Volley], weight: float, roller: Roller
    ) -> Iterable[tuple[CountsPair, float]]:
        """Yield each pair of armies that a round of these volleys can leave, with its chance."""
        attackers, defenders = armies
        # A round in which all miss still matters if it uses up a round, or spends suicide units.
        # Otherwise it would come back for ever, so the dice are thrown until one of them hits.
        all_missing_matters = self.round_limit > 0 or self._has_suicides(armies)
        until_hit = not all_missing_matters
        for (attacker_hits, defender_hits), share in roller.roll(volleys, weight, until_hit):
            attackers_left = self.attacker.after_round(attackers, defender_hits)
            defenders_left = self.defender.after_round(defenders, attacker_hits)
            yield (attackers_left, defenders_left), share
