"""The result of an attack, in the game's words."""

from __future__ import annotations

from battlecalc.games.aa.combat.rounds import OUT_OF_ROUNDS
from battlecalc.games.aa.planning.objective import Objective, Verdict
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question
from battlecalc.games.aa.planning.wave_ends import verdicts
from battlecalc.games.aa.planning.waves import FoughtPlan
from battlecalc.games.aa.telling.costs import costed, stranded, swing_lines
from battlecalc.games.aa.telling.echo import armies, echo, header, whose
from battlecalc.games.aa.telling.gain import with_gain, with_who_answers
from battlecalc.games.aa.telling.moves import moves_of, orders
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import (
    Scene,
    Tally,
    headline,
    sampled_as,
    sampling_note,
    with_states,
)
from battlecalc.result import Move, Result, Stage
from battlecalc.story import Amount, Chance, Number, Phrase, Section, Story

HINT = "The standard battle has no special abilities; --rules chooses an edition."

TAKES, CLEARS = "  and takes the territory", "  but cannot take it"

CONTROLS = "  but the attacker has the zone"
RETREAT, STALEMATE, DRAW = "  after a retreat", "  in a stalemate", "  at the limit on rounds"

AFTER_A_STAGE = {
    Objective.TAKE: "the territory is the attacker's",
    Objective.CONTROL: "the zone is the attacker's",
    Objective.DESTROY: "the attacker has won",
}


def tell(question: Question, fought: FoughtPlan) -> Result:
    """The result of the question's plan: its figures, and the story that reports them."""
    plan, battle, swings = question.plan, fought.battle, fought.swings
    tally = _tally(plan, fought)
    strikes = battle.tactics.strikes, battle.tactics.strikes_proven
    musters = battle.attacker.muster, battle.defender.muster
    sampled = sampled_as(fought.samples, fought.success) if fought.sampled else None
    sampling = [sampling_note(sampled)] if sampled else []
    stages = _stages(plan, fought)
    moves = moves_of(plan.waves)
    counter_moves = moves_of(plan.counters or ())

    story = Story(
        _headline(fought, tally),
        header(question, *musters, *strikes),
        _outcomes(plan, tally, fought.verdicts),
        _sections(plan, stages, moves, counter_moves),
        [*_swing_lines(fought), *sampling],
        digest=[*_before_any_answer(fought), *sampling],
        cautions=[[HINT]] if question.request.rules is None else [],
        sampled=fought.sampled,
        armies=armies(plan),
        orders=orders(moves or ()),
    )
    asked = echo(question, *musters, *strikes)
    events = _events(fought)
    result = tally.result("aa", asked, fought.goal, fought.success, events, fought.rounds, story)
    result = result._replace(
        expected_swing=swings.mean(int),
        swing=dict(sorted(swings.chances.items())),
        swing_after_counter=fought.swing_after_counter if fought.reply else None,
        stages=stages,
        dropped=swings.dropped,
        sampled=sampled,
        moves=moves,
        counter_moves=counter_moves,
    )
    if plan.prize:
        result = with_gain(result, question, fought)
    if any(counter.if_it_pays for counter in plan.counters or ()):
        result = with_who_answers(result, fought)
    return with_states(result, question.request.solving, fought.solved.trace, battle.scene)


def _events(fought: FoughtPlan) -> dict[str, float]:
    events = {
        "captures": fought.verdicts.of(lambda verdict: verdict.taken),
        "retreats": fought.verdicts.of(lambda verdict: verdict.retreated),
        "stalemate": fought.verdicts.of(lambda verdict: verdict.stalemate),
    }
    if fought.plan.tactics.at_sea:
        events["controls"] = _controls(fought)
    if fought.reply:
        events["holds"] = fought.reply.held[True]
    return events


def _swing_lines(fought: FoughtPlan) -> list[Phrase]:
    lines = swing_lines(fought.swings, fought.swings.mean(int), fought.plan.worth)
    if fought.reply:
        after = Amount(fought.swing_after_counter, signed=True)
        lines.append(["After the counter-attack it is ", after, "."])
    return lines


def _before_any_answer(fought: FoughtPlan) -> list[Phrase]:
    """The attack's own figures, where the headline's are those after a counter-attack."""
    if not fought.reply:
        return []
    won = Chance(fought.verdicts.of(fought.plan.objective.is_met))
    swing = Amount(fought.swings.mean(int), signed=True)
    return [["Before any answer: ", won, ", with a swing of ", swing, "."]]


def _sections(
    plan: Plan,
    stages: list[Stage] | None,
    moves: list[Move] | None,
    counter_moves: list[Move] | None,
) -> list[Section]:
    """The tables under the outcomes: the stages, and the moves of each side."""
    sections = []
    if stages and len(stages) > 1:
        sections.append(_stage_table(plan, stages))
    for title, made in (("The moves:", moves), ("The counter-attack's moves:", counter_moves)):
        if made:
            rows = [[line] for line in orders(made)]
            sections.append(Section([title], ["In this order"], rows))
    return sections


def _tally(plan: Plan, fought: FoughtPlan) -> Tally:
    """The tally of the plan's ends, with its costs and the aircraft left with no deck at sea."""
    scenes = fought.ends.by(lambda end: Scene(end.attacker, end.defender))
    attack, defence = plan.waves[0], plan.defence
    tally = costed(scenes, Scene(plan.attackers(), plan.defenders()), attack, defence)
    if plan.tactics.at_sea:
        homeless = stranded(tally.defenders, defence, attacking=False)
        tally.defender = tally.defender._replace(expected_stranded=homeless)
    if plan.tactics.at_sea and any(unit.deck for unit in attack.units()):
        all_troops = []
        for wave in plan.waves:
            all_troops += wave.troops
        fleet = attack._replace(troops=all_troops)
        homeless = stranded(tally.attackers, fleet, attacking=True)
        tally.attacker = tally.attacker._replace(expected_stranded=homeless)
    return tally


def _controls(fought: FoughtPlan) -> float:
    """The chance that the attacker controls the zone.

    Unlike success, it counts a zone that submarines dive from, if the player chose the attackers.
    """
    plan, verdict_odds = fought.plan, fought.verdicts
    if plan.defence.rules.switches.subs_dive_from_aircraft and not plan.made_up:
        verdict_odds = verdicts(fought.ends, plan, diving_yields=True)
    return verdict_odds.of(Objective.CONTROL.is_met)


def _headline(fought: FoughtPlan, tally: Tally) -> Phrase:
    """The report's first sentence, which names the kind of success that its chance is for."""
    plan, chance = fought.plan, fought.success
    # A side's losses have an entry for each number from 0 up to its size.
    sizes = len(tally.attacker.losses) - 1, len(tally.defender.losses) - 1
    if plan.is_answered:
        place = "zone" if plan.tactics.at_sea else "territory"
        return headline(*sizes, chance, f"chance to take and hold the {place}")
    if fought.goal == Objective.CONTROL.value:
        return headline(*sizes, chance, "chance of controlling the zone")
    if plan.objective is not Objective.TAKE:
        return headline(*sizes, chance)
    if not plan.defence.rules.switches.one_battlefield:
        return headline(*sizes, chance, "chance of taking the territory")
    # The standard battle keeps the paper's sentence, though not every win takes the territory.
    winning = headline(*sizes, tally.outcome.attacker_wins)
    if fought.verdicts.by(_kind)[CLEARS]:
        return *winning, "\nThe chance of taking the territory is ", Chance(chance)
    return winning


def _outcomes(plan: Plan, tally: Tally, verdict_odds: Odds[Verdict]) -> list[tuple[str, Number]]:
    """The four outcomes, with the kinds of win and the kinds of draw under them."""
    kinds = verdict_odds.by(_kind)
    wins, *others = tally.outcomes()
    rows = [wins]
    if plan.objective is Objective.TAKE:
        rows.append((TAKES, kinds[TAKES]))
        if kinds[CLEARS]:
            rows.append((CLEARS, kinds[CLEARS]))
    rows += others
    for kind in (CONTROLS, RETREAT, STALEMATE, DRAW):
        if kinds[kind]:
            rows.append((kind, kinds[kind]))
    return rows


def _kind(verdict: Verdict) -> str | None:
    """The row under the four outcomes in which this verdict counts, if there is one."""
    if not verdict.attacker_lives:
        return None
    if not verdict.defender_lives:
        return TAKES if verdict.taken else CLEARS
    if Objective.CONTROL.is_met(verdict):
        return CONTROLS
    if verdict.stalemate:
        return DRAW if verdict.how == OUT_OF_ROUNDS else STALEMATE
    return RETREAT if verdict.retreated else None


def _stages(plan: Plan, fought: FoughtPlan) -> list[Stage] | None:
    """How things stand after each wave and each counter-attack. None for a single battle."""
    if len(plan.waves) == 1 and not plan.is_answered:
        return None
    stages = []
    for wave, ends in zip(plan.waves, fought.stages, strict=True):
        verdict_odds = verdicts(ends, plan)
        captures = verdict_odds.of(lambda verdict: verdict.taken)
        clears = verdict_odds.of(lambda verdict: not verdict.defender_lives)
        chance = verdict_odds.of(plan.objective.is_met)
        stages.append(Stage(whose(wave), chance, captures, clears))
    held = fought.reply.after_each if fought.reply else ()
    # The last stage shows the very figure that the headline does.
    chances = [*held[:-1], fought.success]
    for counter, chance in zip(plan.counters or (), chances, strict=False):
        stages.append(Stage(f"counter-attack by {whose(counter)}", chance, captures=chance))
    return stages


def _stage_table(plan: Plan, stages: list[Stage]) -> Section:
    what = AFTER_A_STAGE[plan.objective]
    rows = [(stage.name, Chance(stage.chance)) for stage in stages]
    return Section([f"The chance that {what} after each stage:"], ("Stage", "Chance"), rows)
