"""From a player's options to the plan that they describe."""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core import limits
from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.order import BEST, order_text
from battlecalc.games.aa.armies.players import BoardFacts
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
"""The most units on a side with --exact, and in a raid. Both are far slower than a usual solve."""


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
        """Whether the attacker's order of loss, and the defender's, is to be searched for."""
        armies = self.request.armies
        return order_text(armies.att_lose) == BEST, order_text(armies.def_lose) == BEST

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
            counters = self.plan.counters or ()
            answers = [at for at, counter in enumerate(counters) if counter.keep_land]
        if not (waves or answers):
            return self
        from battlecalc.games.aa.planning.last_land_unit import with_land_kept

        wanted = self.request.advice
        is_for_a_chance = wanted.need is not None or wanted.hold is not None
        goal = WIN if is_for_a_chance else self.goal
        return self._replace(plan=with_land_kept(self.plan, goal, waves, answers))

    def on_offer(self) -> list[Unit]:
        """The units that --buy-from names."""
        wanted = self.request.advice
        if wanted.buy_from is None:
            return []
        attackers_reader, defenders_reader = self.sides.readers
        reader = attackers_reader if wanted.def_buy is None else defenders_reader
        text = wanted.buy_from if isinstance(wanted.buy_from, str) else ",".join(wanted.buy_from)
        troops = reader.read(text, "--buy-from").troops
        if not troops or any(count > 1 for _, count in troops):
            raise OptionError("--buy-from takes the names of units, with no counts, as in inf,art.")
        by_name = {unit.name: unit for unit, _ in troops}
        return list(by_name.values())

    @property
    def wants_advice(self) -> bool:
        return any(self.best_orders) or self.request.advice.chooses_units


def ask(source: Source, request: Request) -> Question:
    """Read the armies and make the plan. Options that cannot apply to it are refused."""
    notes: list[Note] = []
    sides = read_sides(source, request, weigher_for(request), notes)
    may_sample = source.board is not None or _has_rarer_rules(sides)
    plan = Plan(
        waves=_waves(request, sides),
        defence=sides.defence,
        counters=sides.counters,
        tactics=_tactics(request, sides, may_sample),
        objective=objective_of(sides.waves, sides.at_sea),
        worth=request.advice.worth or 0,
        raid=request.armies.raid,
        retreats_for=_retreats_for(request),
        prize=sides.facts.prize,
        made_up=sides.facts.made_up,
    )
    # The units that --need leaves at home may change which enemies can answer.
    answers = sides.facts.answers
    sends_a_part = request.advice.need is not None and request.advice.att_buy is None
    if answers and sends_a_part and answers.differ_for_a_part(plan.waves[0]):
        plan = plan._replace(answers=answers)
    check_sizes(plan)
    _check_something_to_hold(plan, request)
    _check_submerging(plan, request)
    if plan.tactics.kamikaze:
        _check_kamikaze(plan, sides.facts)
    if request.tactics.in_progress:
        _check_in_progress(plan)
    return Question(plan, request, sides, source, notes)


def _waves(request: Request, sides: Sides) -> list[Force]:
    """The waves with their tactics. `Question.with_land_kept` settles those that are free."""
    free = _free_to_keep_land(request, sides)
    waves = []
    for at, wave in enumerate(sides.waves):
        asked = request.tactics.keep_land or wave.keep_land
        waves.append(wave._replace(keep_land=1 if at in free else asked))
    if request.tactics.in_progress:
        waves[0] = waves[0]._replace(in_progress=True)
    return waves


def _free_to_keep_land(request: Request, sides: Sides) -> list[int]:
    """The indices of the waves that we made up, unless the player said what they lose."""
    if request.tactics.keep_land is not None or request.armies.att_lose or sides.at_sea:
        return []
    free = []
    for at, wave in enumerate(sides.waves):
        if wave.journey or (at == 0 and sides.facts.made_up):
            free.append(at)
    return free


def _retreats_for(request: Request) -> str | None:
    """A retreat weighs the counter-attack only if the player asked for that goal, or for `best`."""
    is_asked_for = request.advice.goal is not None or request.goal == GAIN
    return request.goal if is_asked_for and request.goal != WIN else None


def _has_rarer_rules(sides: Sides) -> bool:
    """Whether the rules have a unit whose battles soon outgrow a solve, and so may be sampled."""
    for force in (*sides.waves, sides.defence):
        if any(map(_is_rare, force.rules.units.values())):
            return True
    return False


def _is_rare(unit: Unit) -> bool:
    """Whether the unit has an ability that makes its battles much larger to solve."""
    has_rare_aa = unit.aa_any_target or unit.aa_rounds != 1
    hinders = any(support.side == ENEMIES for support in unit.supports)
    return bool(has_rare_aa or hinders or unit.becomes or unit.dies_on_hit or unit.cannot_hit)


def _tactics(request: Request, sides: Sides, may_sample: bool) -> Tactics:
    """The tactics that the options ask for. `may_sample` lets a large battle be sampled."""
    low_luck = request.tactics.dice(sides.defence.rules.switches.low_luck)
    retreat_at = request.tactics.retreat_at
    below = request.tactics.retreat_below
    battles = len(sides.waves) + len(sides.counters or ())
    method = request.solving.method().shared_by(battles)
    if may_sample:
        budget = limits.ALL_IN_SAMPLING if request.place.all_in else None
        method = method._replace(samples=limits.SAMPLES, sampling_budget=budget)
    retreat_below = None
    if below is not None:
        retreat_below = Target("--retreat-below", below).number(exact=False)
    return Tactics(
        method,
        sides.at_sea,
        low_luck,
        retreat_at=retreat_at if isinstance(retreat_at, int) else 0,
        retreat_with_air=retreat_at == AIRCRAFT,
        retreat_best=request.tactics.retreat is not None,
        retreat_below=retreat_below,
        first_loss=request.solving.first_loss,
        att_submerge=request.tactics.att_submerge,
        def_submerge=request.tactics.def_submerge,
        kamikaze=request.tactics.kamikaze or 0,
    )


def check_sizes(plan: Plan) -> None:
    """Refuse a plan in which any side has more units than its kind of solve allows."""
    if plan.raid:
        most, when = MOST_RAIDING, " in a raid"
    elif plan.tactics.method.exact:
        most, when = MOST_EXACT, " with --exact"
    else:
        most, when = MOST_UNITS, ""
    attackers = sum([size(wave.troops) for wave in plan.waves])
    attack_option = "--att with --then" if len(plan.waves) > 1 else "--att"
    check_size(attack_option, attackers, most, when)
    check_size("--def", size(plan.defence.troops), most, when)
    for counter in plan.counters or ():
        check_size("--counter", size(counter.troops), most, when)


def _check_something_to_hold(plan: Plan, request: Request) -> None:
    """Refuse the options about holding the place, if the attack has no unit that could."""
    at_sea = plan.tactics.at_sea
    may_buy_land = request.advice.att_buy and not at_sea
    can_take = plan.objective is Objective.TAKE or may_buy_land
    for option, used in (
        ("--keep-land", request.tactics.keep_land),
        ("--counter", plan.is_answered and not at_sea),
        ("--worth", request.advice.worth),
    ):
        if used and not can_take:
            raise OptionError(
                f"{option} cannot apply: the attack has no land unit to take it with."
            )
    if plan.is_answered and at_sea and not any(wave.has(SEA) for wave in plan.waves):
        raise OptionError("--counter cannot apply: the attack has no ship to hold the zone with.")


def _check_submerging(plan: Plan, request: Request) -> None:
    """Refuse --att-submerge or --def-submerge, if no submarine of that side could leave."""
    rules = plan.defence.rules
    for side, used, forces, buys in (
        ("--att", request.tactics.att_submerge, plan.waves, request.advice.att_buy),
        ("--def", request.tactics.def_submerge, [plan.defence], request.advice.def_buy),
    ):
        if not used:
            continue
        if rules.switches.subs_leave == "never":
            raise OptionError(
                f"{side}-submerge cannot apply: submarines never leave under the "
                f"{printable(rules.name)} rules. Choose an edition with --rules."
            )
        has_submarine = any(unit.submerges for force in forces for unit in force.units())
        if not (buys or has_submarine):
            raise OptionError(f"{side}-submerge cannot apply: {side} has no submarine.")


def _check_in_progress(plan: Plan) -> None:
    """Refuse --in-progress, if the battle or any of its units cannot outlast the first round."""
    if plan.tactics.round_limit(plan.defence.rules.switches) == 1:
        raise OptionError("--in-progress cannot apply: this battle lasts only one round.")
    why = "is spent in the first round, so with --in-progress it is gone. Leave it out"
    plan.waves[0].refuse("--att", lambda unit: unit.is_suicidal(attacking=True), why)
    plan.defence.refuse("--def", lambda unit: unit.is_suicidal(attacking=False), why)


def _check_kamikaze(plan: Plan, facts: BoardFacts) -> None:
    """Refuse --kamikaze, if the rules, the place or the defender's tokens do not allow it."""
    rules = plan.defence.rules
    tokens = facts.kamikaze_tokens  # It is None without a board.
    if not rules.switches.kamikaze:
        why = f"the {rules.name} rules have no such strikes"
    elif not plan.tactics.at_sea:
        why = "this battle is on land"
    elif tokens == 0:
        why = f"the defender has no token to spend in {facts.territory}"
    elif tokens is not None and tokens < plan.tactics.kamikaze:
        why = f"the defender has only {counted(tokens, 'token')}"
    else:
        return
    raise OptionError(printable(f"--kamikaze cannot apply: {why}."))
