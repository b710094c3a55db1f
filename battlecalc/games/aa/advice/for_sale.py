"""Which units a side could buy for one battle."""

from __future__ import annotations

from battlecalc.errors import ImpossibleBattleError
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR, SEA, Unit
from battlecalc.text import quote


def units_to_buy_from(plan: Plan, named: list[Unit], attacking: bool) -> list[Unit]:
    """Return the units that --buy-from named, once checked; or with none named, all that suit."""
    if not named:
        return _units_for_sale(plan, attacking)
    for unit in named:
        objection = _why_not_bought(unit, plan, attacking)
        if objection:
            raise ImpossibleBattleError(f"--buy-from: {quote(unit.name)} {objection}.")
    return list(named)


def _units_for_sale(plan: Plan, attacking: bool) -> list[Unit]:
    """Return the units that this side's rules sell, and that would fight in this battle."""
    units = []
    for key, unit in plan.side(attacking).rules.units.items():
        if key != unit.key:
            continue  # The same unit is listed under its own key too, and must come only once.
        is_sold = unit.for_sale and unit.cost
        could_only_bombard = unit.domain == SEA and not _is_naval(plan)
        if is_sold and not could_only_bombard and _can_fight(unit, plan, attacking):
            units.append(unit)
    return units


def _why_not_bought(unit: Unit, plan: Plan, attacking: bool) -> str | None:
    """Return what is wrong with buying a unit that the player named, or None if nothing is."""
    if not unit.cost:
        return "has no price"
    # Only a map has players, each with a list of what it may buy.
    if plan.side(attacking).rules.players and not unit.for_sale:
        return "is not for sale to this player"
    if not _can_fight(unit, plan, attacking):
        return "cannot fight in this battle"
    return None


def _is_naval(plan: Plan) -> bool:
    """Whether ships fight here: at sea, or as defenders under rules that mix land and sea."""
    if plan.tactics.at_sea:
        return True
    return plan.defence.rules.switches.one_battlefield and plan.defence.has(SEA)


def _can_fight(unit: Unit, plan: Plan, attacking: bool) -> bool:
    """Whether the unit would have any part in this battle, on that side."""
    if plan.waves[0].in_progress and unit.is_suicidal(attacking):
        return False  # It would have been spent in the first round, which is over.
    if plan.most_raid_damage:
        return _can_join_raid(unit, attacking, most_damage=plan.most_raid_damage)
    if unit.domain == AIR:
        # Only aircraft that can sit on a carrier can defend at sea.
        return attacking or unit.needs_deck or not plan.tactics.at_sea
    if unit.domain == SEA:
        has_a_landing = bool(plan.waves[0].landed)
        can_bombard = attacking and unit.bombard and has_a_landing
        return _is_naval(plan) or bool(can_bombard)
    return not _is_naval(plan) and _is_of_use_on_land(unit, attacking)


def _is_of_use_on_land(unit: Unit, attacking: bool) -> bool:
    """Whether a land unit can take a hit, fire or give support, on that side."""
    # `anti_air` is the value of a unit's AA dice in defence, and `aa_attack` in attack.
    is_ordinary_aa_gun = unit.anti_air and not (unit.attack or unit.aa_attack)
    if is_ordinary_aa_gun:
        return not attacking  # It fires only in defence.
    can_fire = unit.value(attacking) != 0
    return bool(unit.hit_points or can_fire or unit.supports)


def _can_join_raid(unit: Unit, attacking: bool, most_damage: int) -> bool:
    """Whether it could intercept, escort, or bomb a target that takes up to this much damage."""
    if not attacking:
        return unit.intercepts > 0
    if not unit.raids:
        return bool(unit.air_battle)  # It cannot bomb, but may escort.
    # Some bombers may raid only small targets. A limit of 0 means any target.
    is_target_too_large = 0 < unit.raids_up_to < most_damage
    return not is_target_too_large
