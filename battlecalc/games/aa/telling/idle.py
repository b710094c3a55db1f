"""Options and technologies that were given, and change nothing in this battle."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.players import PlayerRules
from battlecalc.games.aa.combat.support import supports_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.rulesets.model import AIR, LAND, Rules, Unit
from battlecalc.games.common.options import changing_nothing
from battlecalc.text import listing


def idle_options(question: Question) -> Iterator[str]:
    """A note for each option that changes nothing."""
    plan, options, facts = question.plan, question.request, question.sides.facts
    # A purchase may bring the very unit that an option is about.
    if options.advice.budget is not None:
        return
    for option, player in (("--att-tech", facts.attacker), ("--def-tech", facts.defender)):
        idle = [name for name in player.tech if _is_idle(name, player, option, question)]
        if idle:
            yield f"{option}: nothing in this battle is changed by {listing(idle)}."
    flies = any(wave.has(AIR) for wave in plan.waves)
    if options.tactics.keep_land and not flies:
        yield "--keep-land changes nothing, as the attack has no aircraft."
    yield from changing_nothing(_idle_by_option(question, flies))


def _idle_by_option(question: Question, flies: bool) -> dict[str, object]:
    """For each option that can be idle, whether it was given and has no effect.

    `flies` is whether the attack has aircraft.
    """
    plan, options, facts = question.plan, question.request, question.sides.facts

    # Only the forces that we choose keep a land unit unasked, so only they can be told not to.
    is_made_up = plan.made_up or bool(facts.later or facts.counter_finder)
    may_be_low_luck = question.source.board or plan.defence.rules.switches.low_luck != "none"
    can_be_struck = plan.waves[0].army(lambda unit: unit.kamikaze_target)
    return {
        "--keep-land 0": options.tactics.keep_land == 0 and not is_made_up,
        "--retreat-at 0": options.tactics.retreat_at == 0,
        "--retreat-at air": plan.tactics.retreat_with_air and not flies,
        "--in-progress": options.tactics.in_progress and not _first_round_differs(plan),
        "--worth 0": options.advice.worth == 0,
        "--goal": options.advice.goal is not None and not _uses_a_goal(question),
        "--no-low-luck": options.tactics.no_low_luck and not may_be_low_luck,
        "--scramble": options.place.scramble and not facts.scramble_matters,
        "--kamikaze": options.tactics.kamikaze and not can_be_struck,
        "--terrain": options.armies.terrain and not _terrain_may_matter(plan),
        "--att-lose": _names_nobody(plan.waves),
        "--def-lose": _names_nobody([plan.defence]),
    }


def _uses_a_goal(question: Question) -> bool:
    """Whether anything is chosen for a goal: an order of loss, a force, or when to retreat."""
    plan = question.plan
    retreats_weigh_counters = question.request.tactics.retreat and plan.counters
    return bool(any(question.best_orders) or retreats_weigh_counters or plan.made_up)


def _first_round_differs(plan: Plan) -> bool:
    """Whether anything sets the first round, or the moment before it, apart from the others."""
    attack, tactics = plan.waves[0], plan.tactics
    if tactics.may_retreat or tactics.att_submerge or tactics.def_submerge:
        return True
    if tactics.round_limit(attack.rules.switches):
        return True
    if attack._replace(in_progress=False).bombarding():
        return True
    pairs = product(attack.units(), plan.defence.units())
    return any(_meet_before_the_battle(attacker, defender) for attacker, defender in pairs)


def _meet_before_the_battle(attacker: Unit, defender: Unit) -> bool:
    """Whether either has AA fire at the other, or the two have an air battle."""
    attacker_fires = attacker.aa_value(attacking=True) and attacker.aims_at(defender)
    defender_fires = defender.aa_value(attacking=False) and defender.aims_at(attacker)
    return bool(attacker_fires or defender_fires or (attacker.dogfights and defender.dogfights))


def _terrain_may_matter(plan: Plan) -> bool:
    """Whether the terrain changes any unit's value, or might do so in a counter-attack."""
    if plan.counters:
        return True
    sides = [(plan.defence, False), *[(wave, True) for wave in plan.waves]]
    for force, attacking in sides:
        if any(force.rules.terrain_bonus(unit, attacking) for unit in force.units()):
            return True
    return False


def _names_nobody(forces: list[Force]) -> bool:
    """Whether an order of loss was typed, and names no unit that these forces have."""
    first = forces[0]  # One order is typed for all the waves of a side.
    entries = first.order.named
    if not entries:
        return False
    units = first.rules.by_name()
    named = {units[entry.name].key for entry in entries}
    present: set[str] = set()
    for force in forces:
        present.update(unit.key for unit in force.units())
    return named.isdisjoint(present)


def _is_shot_at(plan: Plan) -> bool:
    """Whether any attacker is still to meet AA fire."""
    for wave, gun in product(plan.waves, plan.defence.units()):
        # In a battle in progress, a gun that fires only before the first round has done so.
        has_fired = wave.in_progress and gun.aa_rounds == 1
        if not has_fired and any(map(gun.aims_at, wave.units())):
            return True
    return False


class _Role(NamedTuple):
    """One of the ways in which a player's units fight in a plan."""

    force: Force
    attacking: bool
    fires_aa: bool = False


def _is_idle(tech: str, player: PlayerRules, option: str, question: Question) -> bool:
    """Whether the player's units would fight just the same without this technology."""
    plan = question.plan
    others = [name for name in player.tech if name != tech]
    without = question.source.rules(player.name, others, option)
    roles = _attackers_roles(plan) if option == "--att-tech" else _defenders_roles(plan)
    what_matters = _what_matters_in_a_raid if plan.raid else _what_matters
    return all(what_matters(player.rules, role) == what_matters(without, role) for role in roles)


def _attackers_roles(plan: Plan) -> list[_Role]:
    """The attacker's units attack in each wave, and defend against any counter-attack."""
    roles = [_Role(wave, attacking=True) for wave in plan.waves]
    if plan.counters:
        # Whoever takes the territory defends it, with its guns too.
        holders = []
        for force in (*plan.waves, plan.defence):
            for unit, count in force.troops:
                if unit.domain == LAND or plan.tactics.at_sea:
                    holders.append((unit, count))
        garrison = plan.defence._replace(troops=holders)
        meets_aircraft = any(counter.has(AIR) for counter in plan.counters)
        roles.append(_Role(garrison, attacking=False, fires_aa=meets_aircraft))
    return roles


def _defenders_roles(plan: Plan) -> list[_Role]:
    """The defender's units defend the place, and attack in each counter-attack."""
    defence = _Role(plan.defence, attacking=False, fires_aa=_is_shot_at(plan))
    return [defence, *[_Role(counter, attacking=True) for counter in plan.counters or ()]]


def _what_matters_in_a_raid(rules: Rules, role: _Role) -> object:
    """The side's figures that a raid uses. A technology that changes none of them is idle."""
    units = [rules.units[unit.key] for unit in role.force.units()]
    if role.attacking:
        return [
            (unit.attack_dice, unit.best_die, unit.raid_bonus, unit.air_battle, unit.raid_die_sides)
            for unit in units
        ]
    # Built-in flak fires though its gun is not among the defenders.
    guns = rules.units.values() if rules.switches.raids == "built-in" else units
    return [unit.intercepts for unit in units], [gun.flak for gun in guns]


def _what_matters(rules: Rules, role: _Role) -> object:
    """The units' figures and supports that count in this role. They are only for comparing."""
    units = [rules.units[unit.key] for unit in role.force.units()]
    present = {unit.key for unit in units}
    figures = []
    for unit in units:
        supports = []
        for support in supports_of(unit, rules, role.attacking):
            if supported := present.intersection(support.to):
                supports.append(support._replace(to=tuple(sorted(supported))))
        figures.append((_for_role(unit, role), supports))
    return figures


def _for_role(unit: Unit, role: _Role) -> Unit:
    """The unit with each figure that this role never uses set to 0, so that it compares equal."""
    unit = unit._replace(gives={}, takes=(), supports=())  # Support is compared by itself.
    unit = unit._replace(speed=0, air_battle=0, intercepts_at=0, raid_bonus=0, raid_flak=0)
    if not role.fires_aa:
        unit = unit._replace(anti_air=0)
    if unit.dice(role.attacking) <= 1:
        unit = unit._replace(best_die=False)
    if not role.force.landed:
        unit = unit._replace(bombard=0, bombard_dice=0, landing_bonus=0)
    if role.attacking:
        return unit._replace(defence=0, defence_dice=0)
    return unit._replace(attack=0, attack_dice=0)
