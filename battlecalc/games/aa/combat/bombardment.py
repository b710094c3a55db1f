"""Shore bombardment: once, before the first round of a landing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from battlecalc.core.dice import Volley, hits
from battlecalc.core.firefight.protocol import Armies
from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.armies.lineup import Slot
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Remnant, minus, only
from battlecalc.games.aa.combat.side import CombatSide
from battlecalc.games.aa.combat.support import Supports
from battlecalc.games.aa.combat.volleys import Cover
from battlecalc.games.aa.rulesets.model import Unit


class Bombardment:
    """The step in which these ships fire at the defender."""

    def __init__(self, attacker: CombatSide, defender: CombatSide, ships: list[Unit]) -> None:
        """Give each type of ship a shot, and a slot of its own so that it can get support."""
        self.attacker, self.defender = attacker, defender
        self.ships = Counter([ship.name for ship in ships])
        muster = attacker.muster
        rules = muster.force.rules
        shots = []
        slots = list(muster.slots)
        ship_types = {ship.name: ship for ship in ships}
        for ship in ship_types.values():
            value = ship.bombard + rules.terrain_bonus(ship, attacking=True)
            shots.append(Shot(value, ship.bombard_dice, ship.best_die))
            # The ships lie outside the battle, so they get support and give none.
            slots.append(Slot(ship._replace(supports=(), gives={}), 0))
        self.places = range(len(muster.slots), len(slots))
        self.pool = list(zip(shots, self.ships.values(), strict=True))
        """The ships' shots without support."""

        self.supports = None
        has_support = muster.hindered_by or any(slot.unit.supports for slot in muster.slots)
        if has_support and rules.switches.bombardment_is_supported:
            all_shots = [*muster.supports.shots, *shots]
            self.supports = Supports(slots, rules, True, muster.hindered_by, all_shots)

    def __call__(
        self, armies: Armies, weight: float, roller: Roller
    ) -> Iterator[tuple[Armies, float]]:
        """Yield each pair of armies that the ships' dice can leave, with its chance.

        Victims that may still fire in the first round are kept as `sinking`.
        """
        ours, theirs = armies
        attacker, defender = self.attacker, self.defender
        # Defenceless units that are alone are lost without dice.
        if not (defender.standing(theirs).armed and attacker.standing(ours).holds_out):
            yield armies, weight
            return
        fire_back = _still_to_fire(attacker, ours, defender, theirs)
        for (scored,), share in roller.roll((self._volley(ours, theirs),), weight):
            fighting = defender.casualties.after(theirs.fighting, hits(scored))
            victims = minus(theirs.fighting, fighting)
            sinking = only(victims, fire_back)
            # Suicide units are spent even if the ships have left them nothing to hit.
            if not sinking and any(victims) and only(ours.fighting, attacker.muster.suicides):
                sinking = (0,) * len(fighting)  # All zeros mark a round that must be fought out.
            left = Remnant(fighting, sinking=sinking)
            yield (ours, defender.cleared(theirs, left, damaged_too=not fire_back)), share

    def _volley(self, ours: Remnant, theirs: Remnant) -> Volley:
        """The ships' dice, with any support that they get from the units that are left."""
        pool = self.pool
        if self.supports:
            hindering = self.defender.muster.hinders(theirs.fighting)
            counts = *ours.fighting, *self.ships.values(), *hindering
            pool = self.supports.pool(counts, self.places, self.places)
        return self.attacker.volleys.dice.throw(pool)


def _still_to_fire(
    attacker: CombatSide, ours: Remnant, defender: CombatSide, theirs: Remnant
) -> list[int]:
    """The defender's slots whose bombarded units still fire in the first round.

    A surprise strike clears the field of all victims before the general fire.
    """
    if not attacker.switches.bombarded_fire_back:
        return []
    we_strike = _strikes_first(attacker, ours, defender.cover(theirs))
    they_strike = _strikes_first(defender, theirs, attacker.cover(ours))
    strikers, everyone = defender.muster.strikers, list(defender.muster.targets)
    # A victim fires only if its turn comes before the first clearing of casualties.
    if attacker.switches.destroyers == "let-victims-fire":
        return strikers if we_strike else everyone
    if they_strike:
        return strikers
    return [] if we_strike else everyone


def _strikes_first(side: CombatSide, army: Remnant, enemy: Cover) -> bool:
    """Whether the army has first strikers, and they get their surprise strike at this enemy."""
    return bool(only(army.fighting, side.muster.strikers)) and side.strikes(enemy)
