"""Shore bombardment: once, before the first round of a landing.

A *sinking* unit is lost, but still fires in the first round. To *clear* casualties is to take them
off the board, which on some maps turns them into other units. *First strikers*, such as submarines,
may fire before the others, in a *surprise strike*.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from battlecalc.core.dice import PLAIN, Volley, hits
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.muster import Muster
from battlecalc.games.aa.combat.remnant import Remnant, Remnants, SlotIndex, any_in, minus, only_in
from battlecalc.games.aa.combat.side import CombatSide
from battlecalc.games.aa.combat.support import Supports
from battlecalc.games.aa.combat.volleys import Cover
from battlecalc.games.aa.rulesets.model import Rules, Unit


class Bombardment:
    """The step in which some ships fire at the defender."""

    def __init__(self, attacker: CombatSide, defender: CombatSide, ships: list[Unit]) -> None:
        """`ships` lists every ship that bombards, so a type may be in it many times."""
        self.attacker, self.defender = attacker, defender
        ship_types = list({ship.name: ship for ship in ships}.values())
        count_by_name = Counter([ship.name for ship in ships])
        rules = attacker.muster.force.rules
        # These two have an entry for each type of ship.
        self.ship_counts = [count_by_name[ship.name] for ship in ship_types]
        self.shots = [_bombarding_shot(ship, rules) for ship in ship_types]
        self.supports = _supports_for_ships(attacker.muster, ship_types, self.shots)

    def __call__(
        self, armies: Remnants, weight: float, roller: Roller
    ) -> Iterator[tuple[Remnants, float]]:
        """Yield each pair of armies that the ships' dice can leave, with its chance."""
        attacking_army, defending_army = armies
        # Ships do not fire if the earlier steps, such as AA fire, have wiped out the attack. Nor do
        # they fire at defenceless units alone. A `standing` is such facts about an army.
        attack_is_wiped_out = self.attacker.standing(attacking_army).is_empty_or_infrastructure
        has_armed_target = bool(self.defender.standing(defending_army).armed_classes)
        if attack_is_wiped_out or not has_armed_target:
            yield armies, weight
            return
        firing_back = self._slots_that_fire_back(attacking_army, defending_army)
        volley = self._volley(attacking_army, defending_army)
        for (scored,), share in roller.roll((volley,), weight):
            yield (attacking_army, self._defender_after(scored, armies, firing_back)), share

    def _volley(self, attacking_army: Remnant, defending_army: Remnant) -> Volley:
        """The ships' dice, with any support that they get from the units that are left."""
        dice = self.attacker.volleys.dice
        if self.supports is None:
            return dice.throw(zip(self.shots, self.ship_counts, strict=True))
        # `supports` numbers the attacker's slots first, then the ships, then the types of enemy
        # that give hostile support.
        hostile_givers = self.defender.muster.hinderer_counts(defending_army.fighting)
        counts = *attacking_army.fighting, *self.ship_counts, *hostile_givers
        first_ship = len(attacking_army.fighting)
        ship_indexes = range(first_ship, first_ship + len(self.ship_counts))
        # Only the ships fire now, so nobody else competes for the support.
        shots = self.supports.pool(counts, firers=ship_indexes, competing=ship_indexes)
        return dice.throw(shots)

    def _defender_after(
        self, scored: int, armies: Remnants, firing_back: Sequence[SlotIndex]
    ) -> Remnant:
        """The defender after `scored` hits. Victims in the slots `firing_back` are `sinking`."""
        attacking_army, defending_army = armies
        fighting = self.defender.casualties.after_hits(defending_army.fighting, hits(scored, PLAIN))
        victims = minus(defending_army.fighting, fighting)
        # No round has been fought, so the defender has nothing else to record.
        left = Remnant(fighting, sinking=only_in(victims, firing_back))
        # The attacker's suicide units are spent even if the ships have left them nothing to hit.
        # So the defender is marked as in mid-round, which makes the first round be fought.
        attacker_has_suicides = any_in(attacking_army.fighting, self.attacker.muster.roles.suicides)
        is_in_mid_round_already = bool(left.sinking)
        if attacker_has_suicides and any(victims) and not is_in_mid_round_already:
            left = left.in_mid_round()
        # On some maps damaged units turn into others. Where victims fire back, that change waits
        # until the first round's casualties are cleared.
        damaged_change_now = not firing_back
        return self.defender.clear_casualties(defending_army, left, damaged_too=damaged_change_now)

    def _slots_that_fire_back(
        self, attacking_army: Remnant, defending_army: Remnant
    ) -> Sequence[SlotIndex]:
        """The defender's slots whose bombarded units still fire in the first round.

        A victim fires only if its turn comes before the first clearing of casualties. A surprise
        strike ends with such a clearing, so after one, only first strikers can have fired.
        """
        attacker, defender = self.attacker, self.defender
        if not attacker.switches.bombarded_fire_back:
            return []
        attacker_cover = attacker.cover(attacking_army)
        defender_cover = defender.cover(defending_army)
        attacker_strikes = _makes_surprise_strike(attacker, attacking_army, defender_cover)
        defender_strikes = _makes_surprise_strike(defender, defending_army, attacker_cover)
        strikers, everyone = defender.muster.roles.strikers, defender.muster.roles.hittable
        if attacker.switches.destroyers == "let-victims-fire":
            # This is the Revised edition's rule. Only the attacker's strike clears the victims
            # early, and even then those that are first strikers keep their shot.
            return strikers if attacker_strikes else everyone
        # Under the other rule, "cancel", either side's strike clears the victims.
        if defender_strikes:
            return strikers  # They fire in the strike, and the other victims are cleared after it.
        if attacker_strikes:
            return []  # Every victim is cleared after that strike, before it can fire.
        return everyone


def _bombarding_shot(ship: Unit, rules: Rules) -> Shot:
    value = ship.bombard + rules.terrain_bonus(ship, attacking=True)
    return Shot(value, ship.bombard_dice, ship.best_die)


def _supports_for_ships(muster: Muster, ships: list[Unit], shots: list[Shot]) -> Supports | None:
    """The attacker's support, with a slot added for each type of ship; None if ships get none."""
    rules = muster.force.rules
    has_support = muster.hindered_by or any(slot.unit.supports for slot in muster.slots)
    if not (has_support and rules.switches.bombardment_is_supported):
        return None
    # The ships lie outside the battle, so they get support and give none.
    ship_slots = [Slot(ship._replace(supports=(), gives={}), size=0) for ship in ships]
    # A slot's size is not read here: `_volley` passes the counts.
    return Supports(
        [*muster.slots, *ship_slots],
        rules,
        attacking=True,
        enemies=muster.hindered_by,
        shots=[*muster.supports.shots, *shots],
    )


def _makes_surprise_strike(side: CombatSide, army: Remnant, enemy: Cover) -> bool:
    """Whether the army has first strikers, and they get their surprise strike at this enemy."""
    return any_in(army.fighting, side.muster.roles.strikers) and side.gets_surprise_strike(enemy)
