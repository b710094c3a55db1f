"""Options and technologies that were given, and change nothing in this battle."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.players import PlayerRules
from battlecalc.games.aa.combat.support import supports_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.rulesets.model import AIR, LAND, Rules, Unit
from battlecalc.games.common.options import changing_nothing
from battlecalc.text import listing


def idle_options(question: Question) -> Iterator[str]:
    plan, options, placed = question.plan, question.request, question.sides.placed
    # A purchase may bring the very unit that an option is about.
    if options.advice.budget is not None:
        return
    for option, player in (("--att-tech", placed.attacker), ("--def-tech", placed.defender)):
        if idle := [name for name in player.tech if _is_idle(name, player, option, question)]:
            yield f"{option}: nothing in this battle is changed by {listing(idle)}."
    flies = any(wave.has(AIR) for wave in plan.waves)
    if options.tactics.keep_land and not flies:
        yield "--keep-land changes nothing, as the attack has no aircraft."
    searches = (
        any(question.best_orders) or (options.tactics.retreat and plan.counters) or plan.made_up
    )
    is_made_up = plan.made_up or bool(placed.later or placed.answers)
    switches = plan.defence.rules.switches
    yield from changing_nothing(
        {
            "--keep-land 0": options.tactics.keep_land == 0 and not is_made_up,
            "--retreat-at 0": options.tactics.retreat_at == 0,
            "--retreat-at air": plan.tactics.retreat_with_air and not flies,
            "--in-progress": options.tactics.in_progress and not _first_round_differs(plan),
            "--worth 0": options.advice.worth == 0,
            "--goal": options.advice.goal is not None and not searches,
            "--no-low-luck": options.tactics.no_low_luck
            and not question.source.board
            and switches.low_luck == "none",
            "--scramble": options.place.scramble and not placed.scramble_matters,
            "--kamikaze": options.tactics.kamikaze
            and not plan.waves[0].army(lambda unit: unit.kamikaze_target),
            "--terrain": options.armies.terrain and not _is_on_terrain(plan),
            "--att-lose": _names_nobody(plan.waves),
            "--def-lose": _names_nobody([plan.defence]),
        }
    )


def _first_round_differs(plan: Plan) -> bool:
    """Whether anything sets the first round, or the moment before it, apart from the others."""
    attack, tactics = plan.waves[0], plan.tactics
    if tactics.may_retreat or tactics.att_submerge or tactics.def_submerge:
        return True
    if tactics.round_limit(attack.rules.switches):
        return True
    if attack._replace(in_progress=False).bombarding():
        return True
    for ours, theirs in product(attack.units(), plan.defence.units()):
        we_fire = ours.aa_value(attacking=True) and ours.aims_at(theirs)
        they_fire = theirs.aa_value(attacking=False) and theirs.aims_at(ours)
        if we_fire or they_fire or (ours.dogfights and theirs.dogfights):
            return True
    return False


def _is_on_terrain(plan: Plan) -> bool:
    forces = [(plan.defence, False), *[(wave, True) for wave in plan.waves]]
    return bool(plan.counters) or any(
        f.rules.terrain_bonus(u, role) for f, role in forces for u in f.units()
    )


def _names_nobody(forces: list[Force]) -> bool:
    named = forces[0].order.named
    if not named:
        return False
    units = forces[0].rules.by_name()
    present = {unit.key for force in forces for unit in force.units()}
    return present.isdisjoint(units[place.name].key for place in named)


def _is_shot_at(plan: Plan) -> bool:
    for wave, gun in product(plan.waves, plan.defence.units()):
        has_fired = wave.in_progress and gun.aa_rounds == 1
        if not has_fired and any(map(gun.aims_at, wave.units())):
            return True
    return False


def _is_idle(name: str, player: PlayerRules, option: str, question: Question) -> bool:
    plan = question.plan
    without = question.source.rules(player.name, [t for t in player.tech if t != name], option)
    roles = [(plan.defence, False, _is_shot_at(plan))]
    if option == "--att-tech":
        roles = [(wave, True, False) for wave in plan.waves]
    if plan.counters and option == "--att-tech":
        # Whoever takes the territory defends it, with its guns too.
        holders = [item for force in (*plan.waves, plan.defence) for item in force.troops]
        on_land = [(unit, n) for unit, n in holders if unit.domain == LAND or plan.tactics.at_sea]
        roles.append(
            (
                plan.defence._replace(troops=on_land),
                False,
                any(each.has(AIR) for each in plan.counters),
            )
        )
    elif plan.counters:
        roles += [(each, True, False) for each in plan.counters]
    return all(
        _in_play(player.rules, *role, bool(plan.raid)) == _in_play(without, *role, bool(plan.raid))
        for role in roles
    )


def _in_play(rules: Rules, force: Force, attacking: bool, raided: bool, raid: bool) -> object:
    """All about a force's units that can matter in this role. `raided` is by any aircraft."""
    units = [rules.units[unit.key] for unit in force.units()]
    if raid and attacking:
        return [
            (u.attack_dice, u.best_die, u.raid_bonus, u.air_battle, u.raid_die_sides) for u in units
        ]
    if raid:
        guns = rules.units.values() if rules.switches.raids == "built-in" else units
        return [unit.intercepts for unit in units], [unit.flak for unit in guns]
    keys = {unit.key for unit in units}
    return [
        (
            _for_role(unit, attacking, raided, bool(force.landed)),
            [
                s._replace(to=to)
                for s in supports_of(unit, rules, attacking)
                if (to := tuple(sorted(keys & set(s.to))))
            ],
        )
        for unit in units
    ]


def _for_role(unit: Unit, attacking: bool, raided: bool, landing: bool) -> Unit:
    unit = unit._replace(
        gives={}, takes=(), supports=(), air_battle=0, intercepts_at=0, raid_bonus=0, raid_flak=0
    )
    unit = unit._replace(anti_air=unit.anti_air if raided else 0, speed=0)
    unit = unit._replace(best_die=unit.best_die and unit.dice(attacking) > 1)
    if not landing:
        unit = unit._replace(bombard=0, bombard_dice=0, landing_bonus=0)
    return (
        unit._replace(defence=0, defence_dice=0)
        if attacking
        else unit._replace(attack=0, attack_dice=0)
    )
