"""The steps of a battle, in their order. Between rounds come those of `rounds.py`.

A step takes both armies and a `weight`, which is a chance or a number of sampled battles. It has
the `roller` throw its dice, and yields each pair of armies that can be left, with its share of the
weight. In a pair, the attacker's army is first.

To *clear* casualties is to take them off the board, which on some maps turns them into other
units. *Infrastructure* has no hit points, and a *suicide* unit is spent by firing.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import partial

from battlecalc.core.firefight.roller import Roller
from battlecalc.games.aa.combat.dice import Shot
from battlecalc.games.aa.combat.remnant import Counts, Remnants
from battlecalc.games.aa.combat.side import CombatSide
from battlecalc.games.aa.rulesets.model import Unit

Outcomes = Iterable[tuple[Remnants, float]]
Step = Callable[[Remnants, float, Roller], Outcomes]


def opening(attacker: CombatSide, defender: CombatSide, ships: list[Unit]) -> list[Step]:
    """The steps that happen once, before the first round. `ships` are those that bombard."""
    steps: list[Step] = []
    if kamikaze_targets := attacker.tactics.strikes:
        steps.append(partial(kamikaze_strikes, attacker, kamikaze_targets))
    if attacker.dogfights and defender.dogfights:
        steps.append(partial(dogfight, attacker, defender))
    if attacker.guns.batteries or defender.guns.batteries:
        steps.append(partial(aa_fire, attacker, defender, in_opening=True))
    if ships:
        from battlecalc.games.aa.combat.bombardment import Bombardment

        steps.append(Bombardment(attacker, defender, ships))
    return steps


def each_round(attacker: CombatSide, defender: CombatSide) -> list[Step]:
    """The steps of one round, for a battle that is weighed a round at a time, or sampled."""
    from battlecalc.games.aa.combat.exchange import ExchangeOfFire

    steps: list[Step] = []
    if attacker.guns.fire_in_later_rounds or defender.guns.fire_in_later_rounds:
        steps.append(partial(aa_fire, attacker, defender, in_opening=False))
    # The surprise strike, if there is one, and the general fire.
    for phase in range(attacker.phases):
        steps.append(ExchangeOfFire(attacker, defender, phase))
    return steps


def play(
    steps: list[Step], start: Remnants, weight: float, roller: Roller
) -> dict[Remnants, float]:
    """Divide the weight among the armies that these steps, one after another, can leave."""
    outcomes = {start: weight}
    for step in steps:
        after_step: dict[Remnants, float] = {}
        for armies, armies_weight in outcomes.items():
            for armies_left, share in step(armies, armies_weight, roller):
                after_step[armies_left] = after_step.get(armies_left, 0) + share
        outcomes = after_step
    return outcomes


def kamikaze_strikes(
    attacker: CombatSide,
    tokens_by_target: Sequence[tuple[str, int]],
    armies: Remnants,
    weight: float,
    roller: Roller,
) -> Outcomes:
    """Yield the armies that the defender's kamikaze strikes can leave, with their chances.

    `[("bb", 2), ("bb", 1)]` spends 2 tokens on one of the attacker's battleships and 1 on another.
    A token is one die. All the targets are chosen before any die is thrown.
    """
    attacking_army, defending_army = armies
    shot = Shot(value=attacker.switches.kamikaze)
    # A pile is the ships of one name, such as `bb` or the damaged `bbd`. A strike hits one of them.
    # No ship is struck twice, so each is still as it was in these piles when its strike comes.
    piles = attacker.wounds.piles(attacking_army.fighting, attacker.muster.unit_indexes)
    ships_by_name = {pile.unit.name: pile for pile in piles}
    # Equal fleets are merged after each strike: they are far fewer than the ways that dice fall.
    fleets = {attacking_army.fighting: weight}
    for name, tokens in tokens_by_target:
        volley = attacker.volleys.dice.throw([(shot, tokens)])
        after_strike: dict[Counts, float] = defaultdict(int)
        for fleet, fleet_weight in fleets.items():
            for (hits,), share in roller.roll((volley,), fleet_weight):
                left = attacker.wounds.damage(fleet, ships_by_name[name], number=1, hits_each=hits)
                after_strike[left] += share
        fleets = after_strike
    for fleet, share in fleets.items():
        attackers_left = attacker.clear_casualties(
            attacking_army, attacking_army.with_fighting(fleet)
        )
        yield (attackers_left, defending_army), share


def dogfight(
    attacker: CombatSide, defender: CombatSide, armies: Remnants, weight: float, roller: Roller
) -> Outcomes:
    """Yield the armies that the air battle before the first round can leave, with their chances."""
    from battlecalc.games.aa.combat.air_battle import AirBattle, Wing

    air_battle = AirBattle(
        Wing(attacker.muster, lambda unit: unit.dogfight_attack if unit.dogfights else None),
        Wing(defender.muster, lambda unit: unit.dogfight_defence if unit.dogfights else None),
        attacker.volleys.dice,
        attacker.switches.air_battle_rounds,
    )
    attacking_army, defending_army = armies
    outcomes = air_battle.fight((attacking_army.fighting, defending_army.fighting), weight, roller)
    for (attackers_left, defenders_left), share in outcomes.items():
        yield _clear_casualties(attacker, defender, armies, attackers_left, defenders_left), share


def aa_fire(
    attacker: CombatSide,
    defender: CombatSide,
    armies: Remnants,
    weight: float,
    roller: Roller,
    *,
    in_opening: bool,
) -> Outcomes:
    """Yield the armies that both sides' AA fire can leave, with their chances."""
    attacking_army, defending_army = armies
    round_number = attacking_army.rounds + 1
    # This step is listed both in the opening and in `each_round`. The opening has the first
    # round's fire, so the copy in `each_round` begins with the second round.
    is_due = round_number == 1 if in_opening else round_number > 1
    if not (is_due and _both_there_for_aa_fire(attacker, defender, armies)):
        yield armies, weight
        return

    # The attacker's guns fire, and then the defender's, including any that have just been hit.
    # `fire` takes and gives pairs with the firing side first, so `[::-1]` swaps the defender's.
    start = attacking_army.fighting, defending_army.fighting
    after_attackers_guns = attacker.guns.fire(
        start=start, now=start, round_number=round_number, weight=weight, roller=roller
    )
    for now, now_weight in after_attackers_guns.items():
        after_all_guns = defender.guns.fire(
            start[::-1], now[::-1], round_number, now_weight, roller
        )
        for (defenders_left, attackers_left), share in after_all_guns.items():
            survivors = _clear_casualties(
                attacker, defender, armies, attackers_left, defenders_left
            )
            if in_opening and _round_outlasts_a_fallen_side(attacker, defender, survivors):
                survivors = _in_mid_round(survivors)
            yield survivors, share


def _both_there_for_aa_fire(attacker: CombatSide, defender: CombatSide, armies: Remnants) -> bool:
    attacking_army, defending_army = armies
    if not attacker.is_there_for_aa_fire(attacking_army.fighting):
        return False
    return defender.is_there_for_aa_fire(defending_army.fighting)


def _round_outlasts_a_fallen_side(
    attacker: CombatSide, defender: CombatSide, armies: Remnants
) -> bool:
    """Whether AA fire has left a side no hit points, and the first round is fought all the same.

    It is fought if that side has units that no hit falls on and that still act, such as
    infrastructure that fires; or if either side has suicide units, which the round must spend.
    """
    # Both cases need an active immune unit, as every suicide unit is one. Most battles have none.
    if not any(side.muster.roles.active_immune for side in (attacker, defender)):
        return False
    attacking_army, defending_army = armies
    standings = attacker.standing(attacking_army), defender.standing(defending_army)
    anyone_has_suicides = any(standing.has_suicides for standing in standings)
    for standing in standings:
        has_fallen = standing.is_empty_or_infrastructure
        if has_fallen and (standing.has_active_immune_units or anyone_has_suicides):
            return True
    return False


def _in_mid_round(armies: Remnants) -> Remnants:
    """The armies, recorded as in mid-round, so that `rounds.py` does not end the battle yet."""
    attacking_army, defending_army = armies
    # `rounds.py` looks for this only in the defender's army, whichever side has fallen.
    return attacking_army, defending_army.in_mid_round()


def _clear_casualties(
    attacker: CombatSide,
    defender: CombatSide,
    before: Remnants,
    attackers_left: Counts,
    defenders_left: Counts,
) -> Remnants:
    """The armies `before`, cut down to these counts, with their casualties cleared."""
    attacking_army, defending_army = before
    return (
        attacker.clear_casualties(attacking_army, attacking_army.with_fighting(attackers_left)),
        defender.clear_casualties(defending_army, defending_army.with_fighting(defenders_left)),
    )
