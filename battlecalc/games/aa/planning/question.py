"""From a player's options to the plan that they describe."""

from __future__ import annotations

from functools import cache
from typing import NamedTuple

from battlecalc.core import progress
from battlecalc.core.limits import SAMPLES
from battlecalc.core.method import Method
from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.order import BEST, order_text
from battlecalc.games.aa.armies.players import Placed
from battlecalc.games.aa.armies.sides import Sides, read_sides
from battlecalc.games.aa.armies.sources import Source, load
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.options import AIRCRAFT, MOST_UNITS, SWING, WIN, Options
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.waves import Aftermath
from battlecalc.games.aa.rulesets.model import ENEMIES, SEA, Unit
from battlecalc.games.common.options import check_size
from battlecalc.games.common.target import Target
from battlecalc.text import counted, printable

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
        return self.options.advice.goal or (SWING if self.options.tactics.retreat else WIN)

    @property
    def best_orders(self) -> tuple[bool, bool]:
        """Whether the attacker's, and the defender's, is to be searched for."""
        return order_text(self.options.armies.att_lose) == BEST, order_text(
            self.options.armies.def_lose
        ) == BEST

    @property
    def wants_outright_win(self) -> bool:
        """For an order of loss, a typed `--goal win` means that outcome, even at sea."""
        wanted, plan = self.options.advice, self.plan
        only_orders = any(self.best_orders) and not (wanted.chooses_units or plan.is_answered)
        return wanted.goal == WIN and plan.tactics.at_sea and only_orders

    def on_offer(self) -> list[Unit]:
        """The units that --buy-from names."""
        named = self.options.advice.buy_from
        if named is None:
            return []
        reader = self.sides.readers[0 if self.options.advice.def_buy is None else 1]
        troops = reader.read(
            named if isinstance(named, str) else ",".join(named), "--buy-from"
        ).troops
        if not troops or any(count > 1 for _, count in troops):
            raise OptionError("--buy-from takes the names of units, with no counts, as in inf,art.")
        return list({unit.name: unit for unit, _ in troops}.values())

    @property
    def wants_advice(self) -> bool:
        return any(self.best_orders) or self.options.advice.chooses_units


def ask(options: Options) -> Question:
    notes: list[str] = []
    source = load(options.rules, notes)
    sides = read_sides(source, options.place, options.armies, Glance.of(options).weigh, notes)
    plan = Plan(
        sides.waves,
        sides.defence,
        sides.counters,
        _tactics(options, sides, may_sample=source.board is not None or _has_rarer_rules(sides)),
        options.advice.worth or 0,
        options.armies.raid,
        retreats_weigh_counter=options.advice.goal == SWING,
        must_sink=options.place.all_in or options.advice.chooses_units,
    )
    check_sizes(plan)
    _check_options(plan, options)
    if plan.tactics.kamikaze:
        _check_kamikaze(plan, sides.placed)
    return Question(plan, options, sides, source, notes)


class Glance(NamedTuple):
    """A quick look at one of the forces that could be all-in."""

    by_swing: bool
    low_luck: bool | None

    @staticmethod
    def of(options: Options) -> Glance:
        """The same one for the same options, so that what it has chosen can be remembered."""
        asked = False if options.tactics.no_low_luck else options.tactics.low_luck
        return _shared(options.advice.goal == SWING, asked)

    def dice(self, defence: Force) -> str:
        if self.low_luck is None:
            return defence.rules.switches.low_luck
        return "all" if self.low_luck else "none"

    def weigh(self, attack: Force, defence: Force, at_sea: bool) -> tuple[float, float]:
        method = Method(may_drop=1e-6, samples=SAMPLES // 10, hasty=True)
        tactics = Tactics(method, at_sea, self.dice(defence))
        with progress.unwatched():
            after = Aftermath(Plan([attack], defence, None, tactics, must_sink=True))
        swing = after.swings().mean(int)
        takes = after.success if at_sea or after.plan.for_territory else 0
        return after.success, swing if self.by_swing else takes + 1e-5 * swing


_shared = cache(Glance)


def _has_rarer_rules(sides: Sides) -> bool:
    """An edition's battles are solved or refused, but these rules outgrow that much sooner."""
    return any(
        unit.aa_any_target
        or unit.aa_rounds != 1
        or unit.becomes
        or unit.dies_on_hit
        or unit.cannot_hit
        or any(support.side == ENEMIES for support in unit.supports)
        for force in (*sides.waves, sides.defence)
        for unit in force.rules.units.values()
    )


def _tactics(options: Options, sides: Sides, may_sample: bool) -> Tactics:
    low_luck = Glance.of(options).dice(sides.defence)
    below = options.tactics.retreat_below
    battles = len(sides.waves) + len(sides.counters or ())
    return Tactics(
        options.request.method().shared_by(battles)._replace(samples=SAMPLES if may_sample else 0),
        sides.at_sea,
        low_luck,
        keep_land=options.tactics.keep_land or 0,
        retreat_at=at if isinstance(at := options.tactics.retreat_at, int) else 0,
        retreat_with_air=options.tactics.retreat_at == AIRCRAFT,
        retreat_best=options.tactics.retreat is not None,
        retreat_below=None if below is None else Target("--retreat-below", below).number(False),
        first_loss=options.request.first_loss,
        att_submerge=options.tactics.att_submerge,
        def_submerge=options.tactics.def_submerge,
        kamikaze=options.tactics.kamikaze or 0,
    )


def check_sizes(plan: Plan) -> None:
    most, when = MOST_UNITS, ""
    if plan.raid or plan.tactics.method.exact:
        most, when = (MOST_RAIDING, " in a raid") if plan.raid else (MOST_EXACT, " with --exact")
    attackers = sum([size(wave.troops) for wave in plan.waves])
    check_size("--att with --then" if plan.waves[1:] else "--att", attackers, most, when)
    check_size("--def", size(plan.defence.troops), most, when)
    for counter in plan.counters or ():
        check_size("--counter", size(counter.troops), most, when)


def _check_options(plan: Plan, options: Options) -> None:
    for option, used in (
        ("--keep-land", options.tactics.keep_land),
        ("--counter", plan.is_answered and not plan.tactics.at_sea),
        ("--worth", options.advice.worth),
    ):
        may_buy_land = options.advice.att_buy and not plan.tactics.at_sea
        if used and not (plan.for_territory or may_buy_land):
            raise OptionError(
                f"{option} cannot apply: the attack has no land unit to take it with."
            )
    if plan.is_answered and plan.tactics.at_sea and not any(wave.has(SEA) for wave in plan.waves):
        raise OptionError("--counter cannot apply: the attack has no ship to hold the zone with.")
    rules = plan.defence.rules
    for side, used, forces, buys in (
        ("--att", options.tactics.att_submerge, plan.waves, options.advice.att_buy),
        ("--def", options.tactics.def_submerge, [plan.defence], options.advice.def_buy),
    ):
        if used and rules.switches.subs_leave == "never":
            raise OptionError(
                f"{side}-submerge cannot apply: submarines never leave under the "
                f"{printable(rules.name)} rules. Choose an edition with --rules."
            )
        if used and not (buys or any(unit.submerges for each in forces for unit in each.units())):
            raise OptionError(f"{side}-submerge cannot apply: {side} has no submarine.")


def _check_kamikaze(plan: Plan, placed: Placed) -> None:
    rules, tokens = plan.defence.rules, placed.kamikaze_tokens
    for fault, why in (
        (not rules.switches.kamikaze, f"the {rules.name} rules have no such strikes"),
        (not plan.tactics.at_sea, "this battle is on land"),
        (tokens == 0, f"the defender has no token to spend in {placed.territory}"),
        (
            tokens and tokens < plan.tactics.kamikaze,
            f"the defender has only {counted(tokens or 0, 'token')}",
        ),
    ):
        if fault:
            raise OptionError(printable(f"--kamikaze cannot apply: {why}."))
