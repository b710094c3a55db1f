"""The result of an attack, in the game's words."""

from typing import NamedTuple

from battlecalc.games.aa.combat.rounds import OUT_OF_ROUNDS
from battlecalc.games.aa.planning.objective import Objective, Verdict
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.wave_ends import verdicts
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.aa.telling.costs import expected_stranded, swing_lines, tally_with_costs
from battlecalc.games.aa.telling.echo import (
    Deployment,
    army_with_player,
    echo,
    header,
    who_fights_whom,
)
from battlecalc.games.aa.telling.moves import moves_of, orders
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import (
    Scene,
    Tally,
    count,
    headline,
    sampled_as,
    sampling_note,
    with_states,
)
from battlecalc.result import Move, Result, Sampled, Stage
from battlecalc.story import Amount, Chance, Number, Phrase, Section, Story

HINT = "The standard battle has no special abilities; --rules chooses an edition."

# The indented rows of the table of outcomes. These two go under "Attacker wins".
TAKES = "  and takes the territory"
CLEARS = "  but cannot take it"
# These go under "Both survive".
CONTROLS = "  but the attacker has the zone"
RETREAT = "  after a retreat"
STALEMATE = "  in a stalemate"
DRAW = "  at the limit on rounds"

AFTER_A_STAGE = {
    Objective.TAKE: "the territory is the attacker's",
    Objective.CONTROL: "the zone is the attacker's",
    Objective.DESTROY: "the attacker has won",
}


class _Details(NamedTuple):
    """The fields of a result that its story shows too. Each is None where it does not apply."""

    sampled: Sampled | None
    stages: list[Stage] | None
    moves: list[Move] | None
    counter_moves: list[Move] | None


def tell(question: Question, fought: FoughtPlan) -> Result:
    """The result of the question's plan: its figures, and the story that reports them."""
    plan, battle = question.plan, fought.first_battle
    tally = _tally(plan, fought)
    deployment = Deployment(
        battle.attacker.muster,
        battle.defender.muster,
        battle.tactics.strikes,
        battle.tactics.strikes_proven,
    )
    details = _Details(
        sampled=sampled_as(fought.samples, fought.success) if fought.sampled else None,
        stages=_stages(plan, fought),
        moves=moves_of(plan.waves),
        counter_moves=moves_of(plan.counters or ()),
    )
    result = tally.result(
        game="aa",
        battle=echo(question, deployment),
        goal=fought.goal,
        chance=fought.success,
        events=_events(fought),
        rounds=fought.rounds,
        story=_story(question, fought, tally, deployment, details),
    )
    result = _with_swings(result, fought)._replace(
        sampled=details.sampled,
        stages=details.stages,
        moves=details.moves,
        counter_moves=details.counter_moves,
    )
    if plan.prize:  # On a board, the place itself is worth something.
        from battlecalc.games.aa.telling.gain import with_gain

        result = with_gain(result, question, fought)
    enemies_may_stay_home = any(counter.if_it_pays for counter in plan.counters or ())
    if enemies_may_stay_home:
        from battlecalc.games.aa.telling.gain import with_chance_of_each_counter

        result = with_chance_of_each_counter(result, fought)
    return with_states(result, question.request.solving, fought.first_solved.trace, battle.scene)


def _with_swings(result: Result, fought: FoughtPlan) -> Result:
    """The result with the swing's odds, its mean, and its mean after any counter-attack."""
    swings = fought.swings
    return result._replace(
        expected_swing=swings.expected(),
        swing=dict(sorted(swings.chances.items())),
        swing_after_counter=fought.swing_after_counter if fought.after_counters else None,
        dropped=swings.dropped,
    )


def _story(
    question: Question, fought: FoughtPlan, tally: Tally, deployment: Deployment, details: _Details
) -> Story:
    """The battle in words, from which each format for reading makes its report."""
    plan = question.plan
    sampling = [sampling_note(details.sampled)] if details.sampled else []
    is_standard_battle = question.request.rules is None
    return Story(
        headline=_headline(fought, tally),
        understood=header(question, deployment),
        outcomes=_outcomes(plan, tally, fought.verdicts),
        sections=_sections(plan, details),
        footer=[*_swing_lines(fought), *sampling],
        digest=[*_before_any_counter(fought), *sampling],
        cautions=[[HINT]] if is_standard_battle else [],
        sampled=fought.sampled,
        armies=who_fights_whom(plan),
        orders=orders(details.moves or ()),
    )


def _events(fought: FoughtPlan) -> dict[str, float]:
    """The chances that the JSON lists under `events`."""
    events = {
        "captures": fought.verdicts.of(lambda verdict: verdict.taken),
        "retreats": fought.verdicts.of(lambda verdict: verdict.retreated),
        "stalemate": fought.verdicts.of(lambda verdict: verdict.stalemate),
    }
    if fought.plan.tactics.at_sea:
        events["controls"] = _controls(fought)
    if fought.after_counters:
        events["holds"] = fought.after_counters.held[True]  # `held` is the odds of a yes or no.
    return events


def _swing_lines(fought: FoughtPlan) -> list[Phrase]:
    lines = swing_lines(fought.swings, fought.swings.expected(), fought.plan.worth)
    if fought.after_counters:
        after = Amount(fought.swing_after_counter, signed=True)
        lines.append(["After the counter-attack it is ", after, "."])
    return lines


def _before_any_counter(fought: FoughtPlan) -> list[Phrase]:
    """A line with the chance and the swing before any counter-attack, if there is one."""
    if not fought.after_counters:
        return []
    won = Chance(fought.verdicts.of(fought.plan.objective.is_met))
    swing = Amount(fought.swings.expected(), signed=True)
    return [["Before any answer: ", won, ", with a swing of ", swing, "."]]


def _sections(plan: Plan, details: _Details) -> list[Section]:
    """The tables under the outcomes: the stages, and the moves of each side."""
    sections = []
    if details.stages and len(details.stages) > 1:
        sections.append(_stage_table(plan, details.stages))
    if details.moves:
        sections.append(_move_table("The moves:", details.moves))
    if details.counter_moves:
        sections.append(_move_table("The counter-attack's moves:", details.counter_moves))
    return sections


def _move_table(title: str, moves: list[Move]) -> Section:
    return Section([title], ["In this order"], [[line] for line in orders(moves)])


def _tally(plan: Plan, fought: FoughtPlan) -> Tally:
    """The tally of the plan's ends, with its costs and the aircraft left with no deck at sea."""
    scenes = fought.ends.by(lambda end: Scene(end.attacker, end.defender))
    attack, defence = plan.waves[0], plan.defence
    tally = tally_with_costs(scenes, Scene(plan.attackers(), plan.defenders()), attack, defence)
    if not plan.tactics.at_sea:
        return tally

    homeless = expected_stranded(tally.surviving_defenders, defence, attacking=False)
    tally.defender_losses = tally.defender_losses._replace(expected_stranded=homeless)
    # Attackers that came without a carrier have somewhere else to land.
    if any(unit.deck for unit in attack.units()):
        # The survivors of all the waves share the decks.
        all_troops = []
        for wave in plan.waves:
            all_troops += wave.troops
        fleet = attack._replace(troops=all_troops)
        homeless = expected_stranded(tally.surviving_attackers, fleet, attacking=True)
        tally.attacker_losses = tally.attacker_losses._replace(expected_stranded=homeless)
    return tally


def _controls(fought: FoughtPlan) -> float:
    """The chance that the attacker controls the sea zone, for the JSON's `events`.

    Where submarines can dive away from aircraft, the attack does not succeed by driving them
    under. But if the player typed the attackers, this one figure counts the zone as won.
    """
    plan = fought.plan
    player_typed_attackers = not plan.made_up
    if plan.defence.rules.switches.subs_dive_from_aircraft and player_typed_attackers:
        verdict_odds = verdicts(fought.ends, plan, diving_yields=True)
    else:
        verdict_odds = fought.verdicts
    return verdict_odds.of(Objective.CONTROL.is_met)


def _headline(fought: FoughtPlan, tally: Tally) -> Phrase:
    """The report's first sentence, which names the kind of success that its chance is for."""
    plan, chance = fought.plan, fought.success
    sizes = count(plan.attackers()), count(plan.defenders())
    if plan.is_countered:
        place = "zone" if plan.tactics.at_sea else "territory"
        return headline(*sizes, chance, f"chance to take and hold the {place}")
    if fought.goal == Objective.CONTROL.value:
        return headline(*sizes, chance, "chance of controlling the zone")
    if plan.objective is not Objective.TAKE:
        return headline(*sizes, chance)
    has_standard_rules = plan.defence.rules.switches.one_battlefield
    if not has_standard_rules:
        return headline(*sizes, chance, "chance of taking the territory")
    # The standard battle leads with the chance of winning, as the paper that it comes from does.
    winning = headline(*sizes, tally.outcome.attacker_wins)
    wins_without_taking = fought.verdicts.by(_indented_row)[CLEARS]
    if wins_without_taking > 0:
        return *winning, "\nThe chance of taking the territory is ", Chance(chance)
    return winning


def _outcomes(plan: Plan, tally: Tally, verdict_odds: Odds[Verdict]) -> list[tuple[str, Number]]:
    """The rows of the table of outcomes, each a label and a chance, with the indented ones."""
    chance_of = verdict_odds.by(_indented_row)
    attacker_wins, *other_outcomes = tally.outcomes()
    rows = [attacker_wins]
    if plan.objective is Objective.TAKE:
        rows.append((TAKES, chance_of[TAKES]))
        if chance_of[CLEARS]:
            rows.append((CLEARS, chance_of[CLEARS]))
    rows += other_outcomes
    for label in (CONTROLS, RETREAT, STALEMATE, DRAW):
        if chance_of[label]:
            rows.append((label, chance_of[label]))
    return rows


def _indented_row(verdict: Verdict) -> str | None:
    """The row under the four outcomes in which this verdict counts, if there is one."""
    if not verdict.attacker_lives:
        return None
    if not verdict.defender_lives:
        return TAKES if verdict.taken else CLEARS
    if Objective.CONTROL.is_met(verdict):
        return CONTROLS
    if verdict.stalemate:
        return DRAW if verdict.how == OUT_OF_ROUNDS else STALEMATE
    if verdict.retreated:
        return RETREAT
    return None


def _stages(plan: Plan, fought: FoughtPlan) -> list[Stage] | None:
    """How things stand after each wave and each counter-attack. None for a single battle."""
    if len(plan.waves) == 1 and not plan.is_countered:
        return None
    stages = []
    for wave, ends in zip(plan.waves, fought.stages, strict=True):
        verdict_odds = verdicts(ends, plan)
        captures = verdict_odds.of(lambda verdict: verdict.taken)
        clears = verdict_odds.of(lambda verdict: not verdict.defender_lives)
        chance = verdict_odds.of(plan.objective.is_met)
        stages.append(Stage(army_with_player(wave), chance, captures, clears))
    return stages + _counter_stages(plan, fought)


def _counter_stages(plan: Plan, fought: FoughtPlan) -> list[Stage]:
    """A stage for each counter-attack, with the chance that the attacker still holds the place."""
    if not plan.counters:
        return []
    assert fought.after_counters
    # The chance after the last one is the headline's, and must be rounded in just the same way.
    chances_held = [*fought.after_counters.held_after_each[:-1], fought.success]
    stages = []
    for counter, chance in zip(plan.counters, chances_held, strict=True):
        stages.append(
            Stage(f"counter-attack by {army_with_player(counter)}", chance, captures=chance)
        )
    return stages


def _stage_table(plan: Plan, stages: list[Stage]) -> Section:
    what = AFTER_A_STAGE[plan.objective]
    rows = [(stage.name, Chance(stage.chance)) for stage in stages]
    return Section([f"The chance that {what} after each stage:"], ("Stage", "Chance"), rows)
