"""Options and technologies that are *idle*: given, but with no effect on this battle.

A technology is tested by comparing the figures that the battle uses, with it and without it.
"""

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
    if options.tactics.keep_land and not _has_aircraft(plan):
        yield "--keep-land changes nothing, as the attack has no aircraft."
    yield from changing_nothing(_idle_by_option(question))


def _has_aircraft(plan: Plan) -> bool:
    return any(wave.has(AIR) for wave in plan.waves)


def _idle_by_option(question: Question) -> dict[str, object]:
    """For each option that can be idle, whether it was given and has no effect."""
    plan, options, facts = question.plan, question.request, question.sides.facts

    # A force that the program picks from a board may keep a land unit unasked. No other force
    # does, so no other needs `--keep-land 0`.
    picks_a_force = plan.made_up or bool(facts.later or facts.counter_finder)
    # Any map or save might have switched Low Luck on.
    may_be_low_luck = question.source.board or plan.defence.rules.switches.low_luck != "none"
    kamikaze_targets = plan.waves[0].army(lambda unit: unit.kamikaze_target)
    return {
        "--keep-land 0": options.tactics.keep_land == 0 and not picks_a_force,
        "--retreat-at 0": options.tactics.retreat_at == 0,
        "--retreat-at air": plan.tactics.retreat_with_air and not _has_aircraft(plan),
        "--in-progress": options.tactics.in_progress and not _first_round_differs(plan),
        "--worth 0": options.advice.worth == 0,
        "--goal": options.advice.goal is not None and not _uses_a_goal(question),
        "--no-low-luck": options.tactics.no_low_luck and not may_be_low_luck,
        "--scramble": options.place.scramble and not facts.scramble_matters,
        "--kamikaze": options.tactics.kamikaze and not kamikaze_targets,
        "--terrain": options.armies.terrain and not _terrain_may_matter(plan),
        "--att-lose": _names_nobody(plan.waves),
        "--def-lose": _names_nobody([plan.defence]),
    }


def _uses_a_goal(question: Question) -> bool:
    """Whether the program makes any choice that --goal could steer."""
    plan = question.plan
    chooses_an_order = any(question.best_orders)
    chooses_the_attackers = plan.made_up  # It is true of --all-in, and of a turn's own attacks.
    # The goal says whether `--retreat best` looks ahead to the counter-attacks.
    retreats_weigh_counters = bool(question.request.tactics.retreat and plan.counters)
    return chooses_an_order or chooses_the_attackers or retreats_weigh_counters


def _first_round_differs(plan: Plan) -> bool:
    """Whether it matters that the first round is over, as --in-progress says it is."""
    attack, tactics = plan.waves[0], plan.tactics
    if tactics.may_retreat or tactics.att_submerge or tactics.def_submerge:
        return True  # Units may then leave before any more dice are thrown.
    if tactics.round_limit(attack.rules.switches):
        return True  # One round fewer is left.
    from_the_start = attack._replace(in_progress=False)
    if from_the_start.bombarding():
        return True  # Ships bombard only before the first round.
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
    if _has_terrain_bonus(plan.defence, attacking=False):
        return True
    return any(_has_terrain_bonus(wave, attacking=True) for wave in plan.waves)


def _has_terrain_bonus(force: Force, attacking: bool) -> bool:
    return any(force.rules.terrain_bonus(unit, attacking) for unit in force.units())


def _names_nobody(forces: list[Force]) -> bool:
    """Whether an order of loss was typed, and names no unit that these forces have."""
    first = forces[0]  # One order is typed for all the waves of a side.
    entries = first.order.named
    if not entries:
        return False
    units = first.rules.by_name()
    # Keys are compared, since a damaged unit has its own name but the healthy unit's key.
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
    """Whether its AA guns would have anything to fire at."""


def _is_idle(tech: str, player: PlayerRules, option: str, question: Question) -> bool:
    """Whether the player's units would fight just the same without this technology.

    `option` is --att-tech or --def-tech, and so says which side the player is on.
    """
    plan = question.plan
    other_techs = [name for name in player.tech if name != tech]
    rules_without = question.source.rules(player.name, other_techs, option)
    roles = _attackers_roles(plan) if option == "--att-tech" else _defenders_roles(plan)
    figures = _figures_in_a_raid if plan.is_raid else _figures_in_a_battle
    return all(figures(player.rules, role) == figures(rules_without, role) for role in roles)


def _attackers_roles(plan: Plan) -> list[_Role]:
    """The attacker's units attack in each wave, and defend against any counter-attack."""
    roles = [_Role(wave, attacking=True) for wave in plan.waves]
    if plan.counters:
        meets_aircraft = any(counter.has(AIR) for counter in plan.counters)
        roles.append(_Role(_possible_garrison(plan), attacking=False, fires_aa=meets_aircraft))
    return roles


def _possible_garrison(plan: Plan) -> Force:
    """A force that has at least every unit that might hold the place, once it is taken.

    Only its `troops` matter. Too many units are harmless: they can only withhold a note.
    """
    troops = []
    for force in (*plan.waves, plan.defence):  # The defender's AA guns may be captured.
        for unit, count in force.troops:
            can_stay = plan.tactics.at_sea or unit.domain == LAND
            if can_stay:
                troops.append((unit, count))
    return plan.defence._replace(troops=troops)


def _defenders_roles(plan: Plan) -> list[_Role]:
    """The defender's units defend the place, and attack in each counter-attack."""
    defence = _Role(plan.defence, attacking=False, fires_aa=_is_shot_at(plan))
    return [defence, *[_Role(counter, attacking=True) for counter in plan.counters or ()]]


def _figures_in_a_raid(rules: Rules, role: _Role) -> object:
    """The side's figures that a raid uses under these rules, as a value to compare."""
    units = [rules.units[unit.key] for unit in role.force.units()]
    if role.attacking:
        return [
            (unit.attack_dice, unit.best_die, unit.raid_bonus, unit.air_battle, unit.raid_die_sides)
            for unit in units
        ]
    # Where a factory has AA fire built in, the gun that gives its value need not be a defender.
    guns = rules.units.values() if rules.switches.raids == "built-in" else units
    interceptor_values = [unit.intercepts for unit in units]
    aa_values = [gun.flak for gun in guns]
    return interceptor_values, aa_values


def _figures_in_a_battle(rules: Rules, role: _Role) -> object:
    """The figures and supports that this role uses under these rules, as a value to compare."""
    units = [rules.units[unit.key] for unit in role.force.units()]
    present = {unit.key for unit in units}
    figures = []
    for unit in units:
        # A support counts only for those of its receivers that are in the force.
        supports = []
        for support in supports_of(unit, rules, role.attacking):
            if receivers := present.intersection(support.to):
                supports.append(support._replace(to=tuple(sorted(receivers))))
        figures.append((_without_unused_figures(unit, role), supports))
    return figures


def _without_unused_figures(unit: Unit, role: _Role) -> Unit:
    """The unit with each figure that this role never uses set to 0, so that it compares equal."""
    unit = unit._replace(gives={}, takes=(), supports=())  # Support is compared by itself.
    # No battle uses these: they are for moving and for raids.
    unit = unit._replace(speed=0, air_battle=0, intercepts_at=0, raid_bonus=0, raid_flak=0)
    if not role.fires_aa:
        unit = unit._replace(anti_air=0)
    if unit.dice(role.attacking) <= 1:
        unit = unit._replace(best_die=False)  # The best of one die is just that die.
    if not role.force.landed:  # Nobody comes by sea.
        unit = unit._replace(bombard=0, bombard_dice=0, landing_bonus=0)
    if role.attacking:
        return unit._replace(defence=0, defence_dice=0)
    return unit._replace(attack=0, attack_dice=0)
