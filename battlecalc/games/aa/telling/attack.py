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
from battlecalc.result import Result, Stage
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
    plan, reply, how = question.plan, fought.reply, fought.verdicts
    tally, swings = _tally(plan, fought), fought.swings
    events = {
        "captures": how.of(lambda verdict: verdict.taken),
        "retreats": how.of(lambda verdict: verdict.retreated),
        "stalemate": how.of(lambda verdict: verdict.stalemate),
    }
    if plan.tactics.at_sea:
        events["controls"] = _controls(fought)
    swing, after_counter = swings.mean(int), None
    footer = swing_lines(swings, swing, plan.worth)
    if reply:
        events["holds"], after_counter = reply.held[True], swing - reply.swing
        footer.append(["After the counter-attack it is ", Amount(after_counter, signed=True), "."])
    sampled = sampled_as(fought.samples, fought.success) if fought.sampled else None
    caution = [sampling_note(sampled)] if sampled else []
    footer += caution
    digest: list[Phrase] = []
    if reply:
        won = Chance(how.of(plan.objective.is_met))
        digest.append(["Before any answer: ", won, ", with a swing of ", Amount(swing, True), "."])

    battle, stages = fought.battle, _stages(plan, fought)
    sides = battle.attacker.muster, battle.defender.muster
    moves, answers = moves_of(plan.waves), moves_of(plan.counters or ())
    sections = [_stage_table(plan, stages)] if stages and stages[1:] else []
    for title, made in (("The moves:", moves), ("The counter-attack's moves:", answers)):
        sections += (
            [Section([title], ["In this order"], [[line] for line in orders(made)])] if made else []
        )
    story = Story(
        _headline(fought, tally),
        header(question, *sides, battle.tactics.strikes, battle.tactics.strikes_proven),
        _outcomes(plan, tally, how),
        sections,
        footer,
        digest=[*digest, *caution],
        cautions=[[HINT]] if question.request.rules is None else [],
        sampled=fought.sampled,
        armies=armies(plan),
        orders=orders(moves or ()),
    )
    asked = echo(question, *sides, battle.tactics.strikes, battle.tactics.strikes_proven)
    goal, chance = fought.goal, fought.success
    result = tally.result("aa", asked, goal, chance, events, fought.rounds, story)._replace(
        expected_swing=swing,
        swing=dict(sorted(swings.chances.items())),
        swing_after_counter=after_counter,
        stages=stages,
        dropped=swings.dropped,
        sampled=sampled,
        moves=moves,
        counter_moves=answers,
    )
    if plan.prize:
        result = with_gain(result, question, fought)
    if any(counter.if_it_pays for counter in plan.counters or ()):
        result = with_who_answers(result, fought)
    return with_states(result, question.request.solving, fought.solved.trace, battle.scene)


def _tally(plan: Plan, fought: FoughtPlan) -> Tally:
    scenes = fought.ends.by(lambda end: Scene(end[0], end[1]))
    attack, defence = plan.waves[0], plan.defence
    tally = costed(scenes, Scene(plan.attackers(), plan.defenders()), attack, defence)
    if plan.tactics.at_sea:
        homeless = stranded(tally.defenders, defence, attacking=False)
        tally.defender = tally.defender._replace(expected_stranded=homeless)
    if plan.tactics.at_sea and any(unit.deck for unit in attack.units()):
        fleet = attack._replace(troops=[item for wave in plan.waves for item in wave.troops])
        homeless = stranded(tally.attackers, fleet, attacking=True)
        tally.attacker = tally.attacker._replace(expected_stranded=homeless)
    return tally


def _controls(fought: FoughtPlan) -> float:
    """Unlike success, this counts a zone that submarines dive from, in a player's own attack."""
    plan, how = fought.plan, fought.verdicts
    if plan.defence.rules.switches.subs_dive_from_aircraft and not plan.made_up:
        how = verdicts(fought.ends, plan, diving_yields=True)
    return how.of(Objective.CONTROL.is_met)


def _headline(fought: FoughtPlan, tally: Tally) -> Phrase:
    plan, chance = fought.plan, fought.success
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


def _outcomes(plan: Plan, tally: Tally, how: Odds[Verdict]) -> list[tuple[str, Number]]:
    """The four outcomes, with the kinds of win and the kinds of draw under them."""
    kinds = how.by(_kind)
    wins, *others = tally.outcomes()
    rows = [wins]
    if plan.objective is Objective.TAKE:
        rows += [(kind, kinds[kind]) for kind in (TAKES, CLEARS) if kinds[kind] or kind == TAKES]
    return rows + others + [(k, kinds[k]) for k in (CONTROLS, RETREAT, STALEMATE, DRAW) if kinds[k]]


def _kind(verdict: Verdict) -> str | None:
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
    if len(plan.waves) == 1 and not plan.is_answered:
        return None
    stages = []
    for wave, ends in zip(plan.waves, fought.stages, strict=True):
        how = verdicts(ends, plan)
        captures = how.of(lambda verdict: verdict.taken)
        clears = how.of(lambda verdict: not verdict.defender_lives)
        chance = how.of(plan.objective.is_met)
        stages.append(Stage(whose(wave), chance, captures, clears))
    held = fought.reply.after_each if fought.reply else ()
    for counter, chance in zip(plan.counters or (), [*held[:-1], fought.success], strict=False):
        stages.append(Stage(f"counter-attack by {whose(counter)}", chance, captures=chance))
    return stages


def _stage_table(plan: Plan, stages: list[Stage]) -> Section:
    what = AFTER_A_STAGE[plan.objective]
    rows = [(stage.name, Chance(stage.chance)) for stage in stages]
    return Section([f"The chance that {what} after each stage:"], ("Stage", "Chance"), rows)
