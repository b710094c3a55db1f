"""The result of an attack, in the game's words."""

from __future__ import annotations

from battlecalc.games.aa.planning.plan import Aftermath, Close, Plan
from battlecalc.games.aa.rulesets.model import Unit
from battlecalc.games.aa.telling.costs import costed
from battlecalc.games.aa.telling.echo import Question, echo, header
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene, Survivors, Tally, headline, with_states
from battlecalc.result import Result, Stage
from battlecalc.story import Amount, Chance, Number, Phrase, Section, Story, spell

HINT = "The standard battle has no special abilities; --rules chooses an edition."

TAKES, CLEARS = "  and takes the territory", "  but cannot take it"
RETREAT, STALEMATE = "  after a retreat", "  in a stalemate"


def tell(question: Question, aftermath: Aftermath) -> Result:
    """Report on the plan, once it has been fought."""
    plan = question.plan
    closes, wave = aftermath.stages[-1], aftermath.first_wave
    tally, swing = _tally(plan, closes)
    if plan.tactics.at_sea:
        units = plan.defence.rules.by_name()
        stranded = tally.defenders.mean(lambda army: _stranded(units, army))
        tally.defender = tally.defender._replace(expected_stranded=stranded)
    events = {
        "captures": closes.of(lambda close: bool(close.holders)),
        "retreats": closes.of(lambda close: close.retreated),
        "stalemate": closes.of(lambda close: close.stalemate),
    }
    if aftermath.held is not None:
        events["holds"] = aftermath.held[True]

    sides = wave.battle.attacker, wave.battle.defender
    stages = _stages(plan, aftermath)
    goal = "holds" if plan.counter else "takes" if plan.for_territory else "wins"
    story = Story(
        _headline(plan, tally, events),
        header(question, *sides),
        _outcomes(plan, tally, closes),
        (goal, plan.success(aftermath)),
        [_stage_table(plan, stages)] if stages else [],
        [_swing(swing)] if question.rules_chosen else [_swing(swing), [HINT]],
    )
    result = tally.result("aa", echo(question, *sides), events, aftermath.rounds, story)
    result = result._replace(expected_swing=swing, stages=stages)
    if plan.tactics.retreat_best:
        result = _with_policy(result, plan, aftermath, swing)
    return with_states(result, question.request, aftermath.first_solved.trace, wave.scene)


def _tally(plan: Plan, closes: Odds[Close]) -> tuple[Tally, float]:
    scenes = closes.by(lambda close: Scene(close.attacker, close.defender))
    return costed(scenes, plan.fielded(*plan.waves), plan.fielded(plan.defence), plan.defence.rules)


def _stranded(units: dict[str, Unit], army: Survivors) -> int:
    planes = sum([n for name, n in army if units[name].needs_deck])
    room = sum([units[name].deck * n for name, n in army if not units[name].damaged])
    return max(0, planes - room)


def _swing(swing: Number) -> Phrase:
    return (
        "The expected swing is ",
        Amount(swing, signed=True),
        ": the defender's cost less the attacker's.",
    )


def _headline(plan: Plan, tally: Tally, events: dict[str, float]) -> Phrase:
    sizes = len(tally.attacker.losses) - 1, len(tally.defender.losses) - 1
    if plan.counter:
        return headline(*sizes, events["holds"], "chance to take and hold the territory")
    if plan.for_territory and not plan.defence.rules.switches.one_battlefield:
        return headline(*sizes, events["captures"], "chance of taking the territory")
    return headline(*sizes, tally.outcome.attacker_wins)


def _outcomes(plan: Plan, tally: Tally, closes: Odds[Close]) -> list[tuple[str, Number]]:
    """The four outcomes, with the kinds of win and the kinds of draw under them."""
    kinds = closes.by(_kind)
    wins, *others = tally.outcomes()
    rows = [wins]
    if plan.for_territory:
        rows += [(kind, kinds[kind]) for kind in (TAKES, CLEARS) if kinds[kind] or kind == TAKES]
    return rows + others + [(kind, kinds[kind]) for kind in (RETREAT, STALEMATE) if kinds[kind]]


def _kind(close: Close) -> str | None:
    if not close.attacker:
        return None
    if not close.defender:
        return TAKES if close.holders else CLEARS
    return STALEMATE if close.stalemate else RETREAT if close.retreated else None


def _stages(plan: Plan, aftermath: Aftermath) -> list[Stage] | None:
    stages = [
        Stage(
            spell(wave.army()),
            closes.of(lambda close: bool(close.holders)),
            closes.of(lambda close: not close.defender),
        )
        for wave, closes in zip(plan.waves, aftermath.stages, strict=True)
    ]
    if plan.counter and aftermath.held is not None:
        stages.append(
            Stage(f"counter-attack by {spell(plan.counter.army())}", aftermath.held[True])
        )
    return stages if len(stages) > 1 else None


def _stage_table(plan: Plan, stages: list[Stage]) -> Section:
    rows = [
        (
            stage.name,
            Chance(stage.captures if plan.for_territory or stage.clears is None else stage.clears),
        )
        for stage in stages
    ]
    what = "the territory is the attacker's" if plan.for_territory else "no defender is left"
    return Section([f"The chance that {what} after each stage:"], ("Stage", "Chance"), rows)


def _with_policy(result: Result, plan: Plan, aftermath: Aftermath, swing: float) -> Result:
    from battlecalc.games.aa.telling.policy import policy, sections

    tactics = plan.tactics._replace(
        retreat_best=False, method=plan.tactics.method._replace(trace=False)
    )
    closes = plan._replace(tactics=tactics, counter=None).fight().stages[-1]
    _, fighting_on = _tally(plan, closes)
    gain = max(closes.zero, swing - fighting_on)
    best = policy(aftermath.first_wave, aftermath.first_solved.choices, gain)
    story = result.story._replace(sections=[*result.story.sections, *sections(best)])
    return result._replace(retreat=best, story=story)
