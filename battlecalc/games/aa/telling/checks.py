"""Options that cannot apply to a battle, and things that the player may not have meant."""

from __future__ import annotations

from collections.abc import Iterator

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import Force, in_battle, salvo, size
from battlecalc.games.aa.armies.order import OrderOfLoss, line_up, loses_dearer_first
from battlecalc.games.aa.combat.rounds import free_to_go
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import AIR
from battlecalc.games.aa.telling.echo import Question
from battlecalc.games.common.options import check_size, exclude
from battlecalc.text import listing, printable, quote

MOST_UNITS = 2_000
MOST_EXACT = 40
MOST_RAIDING = 100


def check_sizes(plan: Plan, raid: bool) -> None:
    most, when = MOST_UNITS, ""
    if raid or plan.tactics.method.exact:
        most, when = (MOST_RAIDING, " in a raid") if raid else (MOST_EXACT, " with --exact")
    attackers = sum([size(wave.troops) for wave in plan.waves])
    check_size("--att" + " with --then" * (len(plan.waves) > 1), attackers, most, when)
    check_size("--def", size(plan.defence.troops), most, when)
    if plan.counter:
        check_size("--counter", size(plan.counter.troops), most, when)


def check_options(question: Question) -> None:
    plan, tactics, request = question.plan, question.plan.tactics, question.request
    stops = {"--rounds": request.rounds, "--retreat-at": tactics.retreat_at or None}
    if tactics.retreat_best:
        exclude(
            "--retreat best", stops | {"--first-loss": request.first_loss}, "both say when to stop"
        )
    if len(plan.waves) > 1:
        single = {"--first-loss": request.first_loss, "--retreat best": tactics.retreat_best}
        exclude("--then", single | request.tracing(), "it describes a single battle")
    for option, used in (("--keep-land", tactics.keep_land), ("--counter", plan.counter)):
        if used and not plan.for_territory:
            raise OptionError(f"{option} cannot apply: the attack has no land unit.")
    for side, used, commands in (
        ("--att", tactics.att_submerge, plan.waves),
        ("--def", tactics.def_submerge, [plan.defence]),
    ):
        rules = plan.defence.rules
        if used and rules.switches.subs_leave == "never":
            raise OptionError(
                f"{side}-submerge cannot apply: submarines never leave under the "
                f"{printable(rules.name)} rules. Choose an edition with --rules."
            )
        if used and not any(unit.submarine for each in commands for unit in each.units()):
            raise OptionError(f"{side}-submerge cannot apply: {side} has no submarine.")
    for option, tech, commands in _technologies(question):
        if tech and len(_idle(question, tech, commands)) == len(tech):
            raise OptionError(
                f"{option} {quote(','.join(tech))} changes none of that side's units."
            )


def _technologies(question: Question) -> list[tuple[str, list[str], list[Force]]]:
    plan = question.plan
    defenders = [plan.defence, *filter(None, [plan.counter])]
    # Whoever takes the territory may take its guns too.
    attackers = plan.waves + [plan.defence] * bool(plan.counter)
    return [
        ("--att-tech", question.att_tech, attackers),
        ("--def-tech", question.def_tech, defenders),
    ]


def _idle(question: Question, tech: list[str], commands: list[Force]) -> list[str]:
    rules = commands[0].rules
    present = {unit.key for command in commands for unit in command.units()}
    if question.raid and rules.switches.raids == "built-in":
        present |= {key for key, unit in rules.units.items() if unit.anti_air}
    return [name for name in tech if present.isdisjoint(rules.tech[name])]


def notes(question: Question, default_orders: tuple[bool, bool]) -> Iterator[str]:
    plan, attack = question.plan, question.plan.waves[0]
    sides = ("--att", "attacker", plan.waves), ("--def", "defender", [plan.defence])
    for (option, side, commands), default in zip(sides, default_orders, strict=True):
        listed = [each for each in commands if default and each.order.listed]
        lines = [line_up(in_battle(c, plan.tactics.at_sea), {}, c.order, [], True) for c in listed]
        for dearer, cheaper in list(filter(None, map(loses_dearer_first, lines)))[:1]:
            order = f"{dearer.name} before the cheaper {cheaper.name}"
            yield f"The {side} loses {order}; try {option}-lose usual."
    for option, tech, commands in _technologies(question):
        if idle := _idle(question, tech, commands):
            yield f"{option}: no unit here is changed by {listing(idle)}."
    ships = sum(attack.army(lambda unit: unit.bombard).values())
    if attack.landed and len(salvo(attack)) < ships:
        yield f"Only {len(salvo(attack))} of {ships} ships can bombard: one for each unit landed."
    if plan.tactics.at_sea and all(unit.transport for unit in attack.units()):
        yield "Transports may not start a battle unescorted; these are taken to be caught in one."
    if plan.tactics.keep_land and not any(u.domain == AIR for w in plan.waves for u in w.units()):
        yield "--keep-land changes nothing, as the attack has no aircraft."
    if attack.landed and plan.tactics.may_retreat:
        slots = line_up(in_battle(attack, False), attack.landed, OrderOfLoss(listed=True), [], True)
        if not free_to_go(slots, attack.rules.switches):
            yield "No unit may retreat from this landing, so it is fought to the end."
    for unit in attack.units() if question.raid else ():
        if question.raid and 0 < unit.raids_up_to < question.raid:
            yield f"A {unit.name} may raid only targets that take up to {unit.raids_up_to} damage."
