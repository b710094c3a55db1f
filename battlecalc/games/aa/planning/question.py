"""From a player's options to the plan that they describe.

An attack is *made up* if the program chose its units from a board, and the player did not type it.
To *keep* a land unit is to lose it only after the aircraft, so that it lives to take the territory.
A request groups its options: `request.advice.att_buy` is --att-buy, or None if that was not given.
"""

from __future__ import annotations

from typing import NamedTuple

from battlecalc.core import limits
from battlecalc.core.method import Method
from battlecalc.errors import OptionError
from battlecalc.games.aa.armies.force import Force, size
from battlecalc.games.aa.armies.order import BEST, order_text
from battlecalc.games.aa.armies.players import BoardFacts
from battlecalc.games.aa.armies.sides import Sides, read_sides
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.combat.tactics import Tactics
from battlecalc.games.aa.notes import Note
from battlecalc.games.aa.options import AIRCRAFT, ALL_IN, MOST_UNITS, Request
from battlecalc.games.aa.planning.objective import can_take_land, objective_of
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.weigher import weigher_for
from battlecalc.games.aa.rulesets.model import ENEMIES, SEA, Rules, Unit
from battlecalc.games.common.options import check_size
from battlecalc.games.common.score import Goal
from battlecalc.text import counted, printable

MOST_EXACT = 40
MOST_RAIDING = 100
"""The most units on a side with --exact, and in a raid. Both are far slower than a usual solve."""


class OrdersWanted(NamedTuple):
    """For each side, whether its best order of loss is to be searched for."""

    attacker: bool
    defender: bool


class Question(NamedTuple):
    """A plan, with what else the player said. A search replaces the plan with a better one."""

    plan: Plan
    request: Request
    sides: Sides
    source: Source
    notes: list[Note]

    @property
    def goal(self) -> Goal:
        return self.request.goal

    @property
    def best_orders(self) -> OrdersWanted:
        """Which sides were given `best` as their order of loss."""
        armies = self.request.armies
        return OrdersWanted(
            attacker=order_text(armies.att_lose) == BEST,
            defender=order_text(armies.def_lose) == BEST,
        )

    @property
    def wants_advice(self) -> bool:
        """Whether the player asked for any search: for an order of loss, or for units."""
        return any(self.best_orders) or self.request.advice.chooses_units

    @property
    def wants_outright_win(self) -> bool:
        """Whether to count only the sinking of every defender as success, and not mere control.

        An attacker can control a sea zone in which an enemy submarine survives. A player who wants
        the submarine sunk too types `--goal win`, with `best` as an order of loss.
        """
        if not self.plan.tactics.at_sea:
            return False
        if self.request.advice.chooses_units:
            return False  # For --need, --hold and purchases, success is always control of the zone.
        if self.plan.is_countered:
            return False  # Success is always to hold the zone after the counter-attack.
        return self.request.typed_goal == Goal.WIN and any(self.best_orders)

    def keeping_land_only_if_it_pays(self) -> Question:
        """Return the question, with each made-up attack keeping a land unit only if that pays."""
        wave_indices = _waves_free_to_keep_land(self.request, self.sides)
        counter_indices = _counters_free_to_keep_land(self.request, self.plan)
        if not (wave_indices or counter_indices):
            return self
        from battlecalc.games.aa.planning.last_land_unit import keep_land_where_it_pays

        advice = self.request.advice
        # With --need or --hold, the chance of winning is what counts, whatever --goal says.
        aims_at_a_chance = advice.need is not None or advice.hold is not None
        goal = Goal.WIN if aims_at_a_chance else self.goal
        plan = keep_land_where_it_pays(self.plan, goal, wave_indices, counter_indices)
        return self._replace(plan=plan)

    def units_to_buy_from(self) -> list[Unit]:
        """Return the units that --buy-from names, each once, as the buyer's rules have them."""
        advice = self.request.advice
        names = advice.buy_from
        if names is None:
            return []
        text = names if isinstance(names, str) else ",".join(names)
        attackers_reader, defenders_reader = self.sides.readers
        buyers_reader = attackers_reader if advice.def_buy is None else defenders_reader
        # The names are read as an army, in which a name with no count is one unit.
        troops = buyers_reader.read(text, "--buy-from").troops
        if not troops or any(count > 1 for _, count in troops):
            raise OptionError("--buy-from takes the names of units, with no counts, as in inf,art.")
        unit_by_name = {unit.name: unit for unit, _ in troops}
        return list(unit_by_name.values())


def ask(source: Source, request: Request) -> Question:
    """Read the armies and make the plan. Options that cannot apply to it are refused."""
    notes: list[Note] = []
    rank_all_in_forces = weigher_for(request)
    sides = read_sides(source, request, rank_all_in_forces, notes)
    # A battle that is too large is usually refused. On a board, or with slow units, it is sampled.
    may_sample = source.board is not None or _rules_have_a_slow_unit(sides)
    plan = _make_plan(request, sides, may_sample)
    check_sizes(plan)
    _check_options_that_need_a_land_unit(plan, request)
    _check_ship_to_hold_with(plan)
    _check_submerging(plan, request)
    if plan.tactics.kamikaze:
        _check_kamikaze(plan, sides.facts)
    if request.tactics.in_progress:
        _check_in_progress(plan)
    return Question(plan, request, sides, source, notes)


def _make_plan(request: Request, sides: Sides, may_sample: bool) -> Plan:
    """Put the forces and the options together as a plan."""
    plan = Plan(
        waves=_waves_with_tactics(request, sides),
        defence=sides.defence,
        counters=sides.counters,
        tactics=_tactics(request, sides, may_sample),
        objective=objective_of(sides.waves, sides.at_sea),
        worth=request.advice.worth or 0,
        most_raid_damage=request.armies.raid,
        retreats_count_counter=_retreats_count_counter(request),
        retreats_count_income=request.goal == Goal.GAIN,  # Gain is the swing plus the income.
        prize=sides.facts.prize,
        made_up=sides.facts.made_up,
    )
    if _counters_depend_on_part_sent(request, sides, attack=plan.waves[0]):
        return plan._replace(counter_finder=sides.facts.counter_finder)
    return plan


def _counters_depend_on_part_sent(request: Request, sides: Sides, attack: Force) -> bool:
    """Whether the units that --need leaves at home may change which enemies can counter-attack."""
    counter_finder = sides.facts.counter_finder
    if not counter_finder:
        return False  # The counter-attacks, if any, do not come from a board.
    # With --att-buy, --need buys more units, and leaves none at home.
    sends_a_part = request.advice.need is not None and request.advice.att_buy is None
    return sends_a_part and counter_finder.differ_for_a_part(attack)


def _waves_with_tactics(request: Request, sides: Sides) -> list[Force]:
    """Return the waves, with --keep-land and --in-progress applied to them."""
    free_waves = _waves_free_to_keep_land(request, sides)
    waves = []
    for index, wave in enumerate(sides.waves):
        if index in free_waves:
            keep_land = 1  # `Question.keeping_land_only_if_it_pays` may later undo this.
        elif request.tactics.keep_land:
            keep_land = request.tactics.keep_land
        else:
            keep_land = wave.keep_land  # It is 1 if the army was typed with `keeping land`.
        waves.append(wave._replace(keep_land=keep_land))
    if request.tactics.in_progress:
        waves[0] = waves[0]._replace(in_progress=True)
    return waves


def _waves_free_to_keep_land(request: Request, sides: Sides) -> list[int]:
    """Return the indices of the waves for which the program chooses whether to keep a land unit.

    It chooses for each made-up attack on land, unless the player gave --keep-land or --att-lose.
    """
    player_chose_losses = request.tactics.keep_land is not None or request.armies.att_lose
    if player_chose_losses or sides.at_sea:
        return []
    indices = []
    for index, wave in enumerate(sides.waves):
        # The first wave may also be units that a search, such as --take, has moved to the battle.
        is_made_up_first_wave = index == 0 and sides.facts.made_up
        if wave.is_all_in or is_made_up_first_wave:
            indices.append(index)
    return indices


def _counters_free_to_keep_land(request: Request, plan: Plan) -> list[int]:
    """Return the indices of the counter-attacks that `--counter all-in` made keep a land unit."""
    if ALL_IN not in request.armies.counter:
        return []
    return [index for index, counter in enumerate(plan.counters or ()) if counter.keep_land]


def _retreats_count_counter(request: Request) -> bool:
    """Whether --retreat best also counts the money that the counter-attacks win back.

    It does if the goal is gain, or if the player typed `--goal swing`. Swing is also the default
    goal of --retreat best, but that default counts only the swing of the attack's own battle.
    """
    goal_is_gain = request.goal == Goal.GAIN
    player_typed_swing = request.typed_goal == Goal.SWING
    return goal_is_gain or player_typed_swing


def _rules_have_a_slow_unit(sides: Sides) -> bool:
    """Whether either side's rules define a unit that is slow to solve, even if none is here."""
    for force in (*sides.waves, sides.defence):
        if any(map(_is_slow_to_solve, force.rules.units.values())):
            return True
    return False


def _is_slow_to_solve(unit: Unit) -> bool:
    """Whether the unit has a rare ability that makes its battles much slower to solve."""
    # Ordinary AA fire is only at aircraft, and only in the first round.
    has_rare_aa = unit.aa_any_target or unit.aa_rounds != 1
    changes_enemy_dice = any(support.side == ENEMIES for support in unit.supports)
    turns_into_another_type = unit.becomes
    # It is lost when it scores a hit, or there are types that it cannot hit.
    has_rare_hits = unit.dies_on_hit or unit.cannot_hit
    return bool(has_rare_aa or changes_enemy_dice or turns_into_another_type or has_rare_hits)


def _solving_method(request: Request, sides: Sides, may_sample: bool) -> Method:
    """Return how each battle is to be solved. `may_sample` lets a large one be sampled."""
    battles = len(sides.waves) + len(sides.counters or ())
    # The total chance of unlikely outcomes that may be left out is shared among the battles.
    method = request.solving.method().shared_by(battles)
    if not may_sample:
        return method
    # A board may have fifty all-in attacks to sample, so each gets only a limited time.
    budget = limits.ALL_IN_SAMPLING if request.place.all_in else None
    return method._replace(samples=limits.SAMPLES, sampling_budget=budget)


def _tactics(request: Request, sides: Sides, may_sample: bool) -> Tactics:
    """Return the tactics that the options ask for."""
    low_luck_by_default = sides.defence.rules.switches.low_luck
    low_luck = request.tactics.low_luck_scope(low_luck_by_default)
    method = _solving_method(request, sides, may_sample)
    retreat_at = request.tactics.retreat_at  # It is a number of units, or AIRCRAFT, or None.
    retreat_below = None
    if request.tactics.retreat_below is not None:
        from battlecalc.games.common.target import Target

        # A `Target` reads a chance that is typed as 40% or as 0.4.
        threshold = Target("--retreat-below", request.tactics.retreat_below)
        retreat_below = threshold.number(exact=False)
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
    if plan.is_raid:
        most_units, circumstance = MOST_RAIDING, " in a raid"
    elif plan.tactics.method.exact:
        most_units, circumstance = MOST_EXACT, " with --exact"
    else:
        most_units, circumstance = MOST_UNITS, ""
    attackers = sum([size(wave.troops) for wave in plan.waves])
    attack_option = "--att with --then" if len(plan.waves) > 1 else "--att"
    check_size(attack_option, attackers, most_units, circumstance)
    check_size("--def", size(plan.defence.troops), most_units, circumstance)
    for counter in plan.counters or ():
        check_size("--counter", size(counter.troops), most_units, circumstance)


def _check_options_that_need_a_land_unit(plan: Plan, request: Request) -> None:
    """Refuse the options that need a land unit, unless the attack has one or may buy one."""
    at_sea = plan.tactics.at_sea
    has_land_unit = any(can_take_land(wave) for wave in plan.waves)
    may_buy_land_unit = request.advice.att_buy and not at_sea
    if has_land_unit or may_buy_land_unit:
        return
    why = "the attack has no land unit to take it with"
    if request.tactics.keep_land:
        raise OptionError(f"--keep-land cannot apply: {why}.")
    if plan.is_countered and not at_sea:  # At sea, a counter-attack faces ships instead.
        raise OptionError(f"--counter cannot apply: {why}.")
    if request.advice.worth:
        raise OptionError(f"--worth cannot apply: {why}.")


def _check_ship_to_hold_with(plan: Plan) -> None:
    """Refuse --counter at sea, if the attack has no ship to stay and face it."""
    is_countered_at_sea = plan.is_countered and plan.tactics.at_sea
    if is_countered_at_sea and not any(wave.has(SEA) for wave in plan.waves):
        raise OptionError("--counter cannot apply: the attack has no ship to hold the zone with.")


def _check_submerging(plan: Plan, request: Request) -> None:
    """Refuse --att-submerge or --def-submerge, if no submarine of that side could leave."""
    rules = plan.defence.rules
    if request.tactics.att_submerge:
        _check_can_submerge("--att", plan.waves, rules, may_buy=bool(request.advice.att_buy))
    if request.tactics.def_submerge:
        _check_can_submerge("--def", [plan.defence], rules, may_buy=bool(request.advice.def_buy))


def _check_can_submerge(side: str, forces: list[Force], rules: Rules, may_buy: bool) -> None:
    """Raise an error unless submarines may leave, and this side has one or may buy one."""
    if rules.switches.subs_leave == "never":
        raise OptionError(
            f"{side}-submerge cannot apply: submarines never leave under the "
            f"{printable(rules.name)} rules. Choose an edition with --rules."
        )
    has_submarine = any(force.army(lambda unit: unit.submerges) for force in forces)
    if not (has_submarine or may_buy):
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
