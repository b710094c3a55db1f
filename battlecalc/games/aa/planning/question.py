"""From a player's options to the plan that they describe."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core import limits
from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import size
from battlecalc.games.aa.armies.order import BEST, order_text
from battlecalc.games.aa.armies.players import Placed
from battlecalc.games.aa.armies.sides import Sides, read_sides
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import AIRCRAFT, ALL_IN, GAIN, MOST_UNITS, WIN, Request
from battlecalc.games.aa.planning.objective import Objective, objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.weigher import weigher_for
from battlecalc.games.aa.rulesets.model import ENEMIES, SEA, Unit
from battlecalc.games.common.options import check_size
from battlecalc.games.common.target import Target
from battlecalc.text import counted, printable

MOST_EXACT = 40
MOST_RAIDING = 100


class Question(NamedTuple):
    """A plan, with what else the player said. A search replaces the plan with a better one."""

    plan: Plan
    request: Request
    sides: Sides
    source: Source
    notes: list[Note]

    @property
    def goal(self) -> str:
        return self.request.goal

    @property
    def best_orders(self) -> tuple[bool, bool]:
        """Whether the attacker's, and the defender's, is to be searched for."""
        return order_text(self.request.armies.att_lose) == BEST, order_text(
            self.request.armies.def_lose
        ) == BEST

    @property
    def wants_outright_win(self) -> bool:
        """For an order of loss, a typed `--goal win` means that outcome, even at sea."""
        wanted, plan = self.request.advice, self.plan
        only_orders = any(self.best_orders) and not (wanted.chooses_units or plan.is_answered)
        return wanted.goal == WIN and plan.tactics.at_sea and only_orders

    def with_land_kept(self) -> Question:
        """The question, once each attack that we made up has chosen what it loses last."""
        waves = _free_to_keep_land(self.request, self.sides)
        answers = []
        if ALL_IN in self.request.armies.counter:
            answers = [at for at, each in enumerate(self.plan.counters or ()) if each.keep_land]
        if not (waves or answers):
            return self
        from battlecalc.games.aa.planning.last_land_unit import with_land_kept

        wanted = self.request.advice
        is_for_a_chance = wanted.need is not None or wanted.hold is not None
        goal = WIN if is_for_a_chance else self.goal
        return self._replace(plan=with_land_kept(self.plan, goal, waves, answers))

    def on_offer(self) -> list[Unit]:
        """The units that --buy-from names."""
        named = self.request.advice.buy_from
        if named is None:
            return []
        reader = self.sides.readers[0 if self.request.advice.def_buy is None else 1]
        troops = reader.read(
            named if isinstance(named, str) else ",".join(named), "--buy-from"
        ).troops
        if not troops or any(count > 1 for _, count in troops):
            raise OptionError("--buy-from takes the names of units, with no counts, as in inf,art.")
        return list({unit.name: unit for unit, _ in troops}.values())

    @property
    def wants_advice(self) -> bool:
        return any(self.best_orders) or self.request.advice.chooses_units


def ask(source: Source, request: Request) -> Question:
    notes: list[Note] = []
    sides = read_sides(source, request, weigher_for(request), notes)
    free = _free_to_keep_land(request, sides)
    waves = []
    for at, wave in enumerate(sides.waves):
        keep_land = 1 if at in free else request.tactics.keep_land or wave.keep_land
        waves.append(wave._replace(keep_land=keep_land))
    if request.tactics.in_progress:
        waves[0] = waves[0]._replace(in_progress=True)
    plan = Plan(
        waves,
        sides.defence,
        sides.counters,
        _tactics(request, sides, may_sample=source.board is not None or _has_rarer_rules(sides)),
        objective_of(sides.waves, sides.at_sea),
        request.advice.worth or 0,
        request.armies.raid,
        retreats_for=_retreats_for(request),
        prize=sides.placed.prize,
        made_up=sides.placed.made_up,
    )
    answers = sides.placed.answers
    sends_a_part = request.advice.need is not None and request.advice.att_buy is None
    if answers and sends_a_part and answers.depend_on_who_goes(plan.waves[0]):
        plan = plan._replace(answers=answers)
    check_sizes(plan)
    _check_options(plan, request)
    if plan.tactics.kamikaze:
        _check_kamikaze(plan, sides.placed)
    if request.tactics.in_progress:
        _check_in_progress(plan)
    return Question(plan, request, sides, source, notes)


def _free_to_keep_land(request: Request, sides: Sides) -> list[int]:
    """The waves that we made up, unless the player said what they lose."""
    if request.tactics.keep_land is not None or request.armies.att_lose or sides.at_sea:
        return []
    free = [at for at, wave in enumerate(sides.waves) if wave.journey]
    return [0, *free] if sides.placed.made_up and 0 not in free else free


def _retreats_for(request: Request) -> str | None:
    """A retreat weighs the counter-attack only if the player asked for that goal, or for `best`."""
    is_asked_for = request.advice.goal is not None or request.goal == GAIN
    return request.goal if is_asked_for and request.goal != WIN else None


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


def _tactics(request: Request, sides: Sides, may_sample: bool) -> Tactics:
    low_luck = request.tactics.dice(sides.defence.rules.switches.low_luck)
    below = request.tactics.retreat_below
    battles = len(sides.waves) + len(sides.counters or ())
    method = request.solving.method().shared_by(battles)
    if may_sample:
        budget = limits.ALL_IN_SAMPLING if request.place.all_in else None
        method = method._replace(samples=limits.SAMPLES, sampling_budget=budget)
    return Tactics(
        method,
        sides.at_sea,
        low_luck,
        retreat_at=at if isinstance(at := request.tactics.retreat_at, int) else 0,
        retreat_with_air=request.tactics.retreat_at == AIRCRAFT,
        retreat_best=request.tactics.retreat is not None,
        retreat_below=None if below is None else Target("--retreat-below", below).number(False),
        first_loss=request.solving.first_loss,
        att_submerge=request.tactics.att_submerge,
        def_submerge=request.tactics.def_submerge,
        kamikaze=request.tactics.kamikaze or 0,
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


def _check_options(plan: Plan, request: Request) -> None:
    for option, used in (
        ("--keep-land", request.tactics.keep_land),
        ("--counter", plan.is_answered and not plan.tactics.at_sea),
        ("--worth", request.advice.worth),
    ):
        may_buy_land = request.advice.att_buy and not plan.tactics.at_sea
        if used and not (plan.objective is Objective.TAKE or may_buy_land):
            raise OptionError(
                f"{option} cannot apply: the attack has no land unit to take it with."
            )
    if plan.is_answered and plan.tactics.at_sea and not any(wave.has(SEA) for wave in plan.waves):
        raise OptionError("--counter cannot apply: the attack has no ship to hold the zone with.")
    rules = plan.defence.rules
    for side, used, forces, buys in (
        ("--att", request.tactics.att_submerge, plan.waves, request.advice.att_buy),
        ("--def", request.tactics.def_submerge, [plan.defence], request.advice.def_buy),
    ):
        if used and rules.switches.subs_leave == "never":
            raise OptionError(
                f"{side}-submerge cannot apply: submarines never leave under the "
                f"{printable(rules.name)} rules. Choose an edition with --rules."
            )
        if used and not (buys or any(unit.submerges for each in forces for unit in each.units())):
            raise OptionError(f"{side}-submerge cannot apply: {side} has no submarine.")


def _check_in_progress(plan: Plan) -> None:
    if plan.tactics.round_limit(plan.defence.rules.switches) == 1:
        raise OptionError("--in-progress cannot apply: this battle lasts only one round.")
    why = "is spent in the first round, so with --in-progress it is gone. Leave it out"
    plan.waves[0].refuse("--att", lambda unit: unit.is_suicidal(attacking=True), why)
    plan.defence.refuse("--def", lambda unit: unit.is_suicidal(attacking=False), why)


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
