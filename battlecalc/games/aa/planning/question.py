"""From a player's options to the plan that they describe."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import size
from battlecalc.games.aa.armies.order import BEST, order_text
from battlecalc.games.aa.armies.sides import Sides, read_sides
from battlecalc.games.aa.armies.sources import Source, load
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import AIRCRAFT, MOST_UNITS, SWING, WIN, Options
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.common.options import check_size
from battlecalc.games.common.target import Target
from battlecalc.text import printable

MOST_EXACT = 40
MOST_RAIDING = 100


class Question(NamedTuple):
    """A plan, with what else the player said. A search replaces the plan with a better one."""

    plan: Plan
    options: Options
    sides: Sides
    source: Source
    notes: list[str]

    @property
    def goal(self) -> str:
        return self.options.goal or (SWING if self.options.retreat else WIN)

    @property
    def best_orders(self) -> tuple[bool, bool]:
        """Whether the attacker's, and the defender's, is to be searched for."""
        return order_text(self.options.att_lose) == BEST, order_text(self.options.def_lose) == BEST

    def on_offer(self) -> list[Unit]:
        """The units that --buy-from names."""
        named = self.options.buy_from
        if named is None:
            return []
        reader = self.sides.readers[0 if self.options.def_buy is None else 1]
        troops = reader.read(
            named if isinstance(named, str) else ",".join(named), "--buy-from"
        ).troops
        if not troops or any(count > 1 for _, count in troops):
            raise OptionError("--buy-from takes the names of units, with no counts, as in inf,art.")
        return list({unit.name: unit for unit, _ in troops}.values())

    @property
    def budget(self) -> int | None:
        return self.options.def_buy if self.options.att_buy is None else self.options.att_buy


def ask(options: Options) -> Question:
    notes: list[str] = []
    source = load(options.rules, notes)
    sides = read_sides(source, options, notes)
    plan = Plan(
        sides.waves,
        sides.defence,
        sides.counter,
        _tactics(options, sides),
        options.worth or 0,
        options.raid,
        retreats_weigh_counter=options.goal == SWING,
    )
    check_sizes(plan)
    _check_options(plan, options)
    return Question(plan, options, sides, source, notes)


def _tactics(options: Options, sides: Sides) -> Tactics:
    low_luck = sides.defence.rules.switches.low_luck
    if options.low_luck is not None or options.no_low_luck:
        low_luck = "all" if options.low_luck else "none"
    below = options.retreat_below
    battles = len(sides.waves) + (1 if sides.counter else 0)
    return Tactics(
        options.request.method().shared_by(battles),
        sides.at_sea,
        low_luck,
        keep_land=options.keep_land or 0,
        retreat_at=0 if options.retreat_at in (None, AIRCRAFT) else options.retreat_at,
        retreat_with_air=options.retreat_at == AIRCRAFT,
        retreat_best=options.retreat is not None,
        retreat_below=None if below is None else Target("--retreat-below", below).number(False),
        first_loss=options.first_loss,
        att_submerge=options.att_submerge,
        def_submerge=options.def_submerge,
    )


def check_sizes(plan: Plan) -> None:
    most, when = MOST_UNITS, ""
    if plan.raid or plan.tactics.method.exact:
        most, when = (MOST_RAIDING, " in a raid") if plan.raid else (MOST_EXACT, " with --exact")
    attackers = sum([size(wave.troops) for wave in plan.waves])
    check_size("--att with --then" if plan.waves[1:] else "--att", attackers, most, when)
    check_size("--def", size(plan.defence.troops), most, when)
    if plan.counter:
        check_size("--counter", size(plan.counter.troops), most, when)


def _check_options(plan: Plan, options: Options) -> None:
    for option, used in (
        ("--keep-land", options.keep_land),
        ("--counter", plan.counter),
        ("--worth", options.worth),
    ):
        may_buy_land = options.att_buy and not plan.tactics.at_sea
        if used and not (plan.for_territory or may_buy_land):
            raise OptionError(
                f"{option} cannot apply: the attack has no land unit to take it with."
            )
    rules = plan.defence.rules
    for side, used, forces, buys in (
        ("--att", options.att_submerge, plan.waves, options.att_buy),
        ("--def", options.def_submerge, [plan.defence], options.def_buy),
    ):
        if used and rules.switches.subs_leave == "never":
            raise OptionError(
                f"{side}-submerge cannot apply: submarines never leave under the "
                f"{printable(rules.name)} rules. Choose an edition with --rules."
            )
        if used and not (buys or any(unit.submerges for each in forces for unit in each.units())):
            raise OptionError(f"{side}-submerge cannot apply: {side} has no submarine.")
