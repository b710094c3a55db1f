"""The result of an attack or a raid, in the game's words."""

from __future__ import annotations

from functools import cache

from battlecalc.games.aa.echo import Query, echo, header
from battlecalc.games.aa.plan import Aftermath, Close, Plan
from battlecalc.games.aa.rules import Rules
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.tally import Scene, Survivors, Tally, count, headline, with_states
from battlecalc.result import Advice, Outcome, Raid, Result, Stage
from battlecalc.story import Amount, Chance, Number, Phrase, Section, Spread, Story, spell
from battlecalc.text import counted

HINT = "The standard battle has no special abilities; --rules chooses an edition."


def tell(query: Query) -> Result:
    """Fight the plan and report on it."""
    plan = query.plan
    aftermath = plan.fight()
    closes, wave = aftermath.stages[-1], aftermath.first_wave
    tally, swing = _tally(plan, closes.by(lambda close: Scene(close.attacker, close.defender)))
    rules = plan.defence.rules
    if plan.tactics.at_sea:
        stranded = tally.defenders.mean(lambda army: _stranded(rules, army))
        tally.defender = tally.defender._replace(expected_stranded=stranded)
    events = {
        "captures": closes.of(lambda close: bool(close.holders)),
        "retreats": closes.of(lambda close: close.retreated),
        "stalemate": closes.of(lambda close: close.stalemate),
    }
    if aftermath.holds is not None:
        events["holds"] = aftermath.holds

    sides = wave.battle.attacker, wave.battle.defender
    stages = _stages(plan, aftermath)
    story = Story(
        _headline(plan, tally, events),
        header(query, *sides),
        _outcomes(plan, tally, closes),
        (
            "holds" if plan.counter else "takes" if plan.for_territory else "wins",
            plan.success(aftermath),
        ),
        [_stage_table(plan, stages)] if stages else [],
        [_swing(swing), *[[HINT]] * (not query.rules_chosen)],
    )
    result = tally.result("aa", echo(query, *sides), events, aftermath.rounds, story)
    result = result._replace(expected_swing=swing, stages=stages)
    if plan.tactics.retreat_best:
        result = _with_policy(result, plan, aftermath, swing)
    return with_states(result, query.request, aftermath.first_solved.trace, wave.scene)


def _tally(
    plan: Plan, scenes: Odds[Scene], armies: tuple[Survivors, Survivors] | None = None
) -> tuple[Tally, float]:
    """The tally with each side's expected cost, and the expected swing."""
    ours, theirs = armies or (plan.fielded(*plan.waves), plan.fielded(plan.defence))
    tally = Tally(scenes, count(ours), count(theirs))
    worth = cache(plan.defence.rules.cost)
    spent = tally.attackers.mean(lambda left: worth(ours) - worth(left))
    destroyed = tally.defenders.mean(lambda left: worth(theirs) - worth(left))
    tally.attacker = tally.attacker._replace(expected_cost=spent)
    tally.defender = tally.defender._replace(expected_cost=destroyed)
    return tally, destroyed - spent


def _stranded(rules: Rules, army: Survivors) -> int:
    units = rules.by_name()
    planes = sum([n for name, n in army if units[name].needs_deck])
    return max(
        0, planes - sum([units[name].deck * n for name, n in army if not units[name].damaged])
    )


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
    def kind(close: Close) -> str:
        if close.attacker and not close.defender:
            return "  and takes the territory" if close.holders else "  but cannot take it"
        if close.attacker and (close.stalemate or close.retreated):
            return "  in a stalemate" if close.stalemate else "  after a retreat"
        return ""

    kinds = closes.by(kind)
    wins, *others = tally.outcomes()
    taking = ["  and takes the territory"] * plan.for_territory
    taking += ["  but cannot take it"] * bool(taking and kinds["  but cannot take it"])
    surviving = [name for name in ("  after a retreat", "  in a stalemate") if kinds[name]]
    return [
        wins,
        *((name, kinds[name]) for name in taking),
        *others,
        *((name, kinds[name]) for name in surviving),
    ]


def _stages(plan: Plan, aftermath: Aftermath) -> list[Stage] | None:
    stages = [
        Stage(
            spell(wave.army()),
            closes.of(lambda close: bool(close.holders)),
            closes.of(lambda close: not close.defender),
        )
        for wave, closes in zip(plan.waves, aftermath.stages, strict=True)
    ]
    if plan.counter and aftermath.holds is not None:
        stages.append(Stage(f"counter-attack by {spell(plan.counter.army())}", aftermath.holds))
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
    from battlecalc.games.aa.policy import policy, sections

    tactics = plan.tactics._replace(
        retreat_best=False, method=plan.tactics.method._replace(trace=False)
    )
    closes = plan._replace(tactics=tactics, counter=None).fight().stages[-1]
    _, fighting_on = _tally(plan, closes.by(lambda close: Scene(close.attacker, close.defender)))
    gain = max(closes.zero, swing - fighting_on)
    best = policy(aftermath.first_wave, aftermath.first_solved.choices, gain)
    story = result.story._replace(sections=[*result.story.sections, *sections(best)])
    return result._replace(retreat=best, story=story)


def with_advice(result: Result, advice: Advice, chance: Number) -> Result:
    """The chance is that of the battle described: the whole army's, if it falls short."""
    target = f"{advice.target * 100:.10g}%"
    army = advice.attacker or advice.defender
    notes, sections = result.notes, result.story.sections
    if not army or isinstance(army, int):
        sentence = f"The whole {advice.side}'s army falls short of {target}"
        opening: Phrase = f"{sentence}: its chance is ", Chance(chance), ".\n"
        notes = [*notes, f"{sentence}: its chance is {float(chance):.3%}."]
    else:
        verb = "send" if advice.attacker else "hold with"
        opening = (
            f"For {target}, {verb} {spell(army)} (cost {advice.cost}, chance ",
            Chance(chance),
            ").\n",
        )
        if rows := [
            (spell(c.army), str(c.cost), Chance(c.chance)) for c in advice.runners_up or ()
        ]:
            sections = [Section(["The runners-up:"], ("Army", "Cost", "Chance"), rows), *sections]
    story = result.story._replace(headline=[*opening, *result.story.headline], sections=sections)
    return result._replace(advice=advice, story=story, notes=notes)


def tell_raid(query: Query, cap: int) -> Result:
    from battlecalc.games.aa import raid

    plan = query.plan
    attack = plan.waves[0]
    flown = raid.Raid(attack, plan.defence, cap, plan.tactics.low_luck, query.request.exact)
    sorties = flown.fly()
    sides = flown.attacker, flown.defender
    ours, theirs = (side.survivors(f.fighting) for side, f in zip(sides, flown.start, strict=True))
    tally, swing = _tally(plan, sorties.by(lambda sortie: sortie.scene), (ours, theirs))
    # The target is always left standing.
    zero, returns = sorties.zero, tally.attackers.by(bool)
    tally.outcome = Outcome(zero, returns[False], zero, returns[True])

    done = flown.damage(sorties)
    damage = [done[amount] for amount in range(max(cap, *done.chances) + 1)]
    expected = done.mean(int)
    through = done.by(bool)
    bombers = counted(sum(attack.army(lambda unit: unit.raids).values()), "bomber")
    story = Story(
        [f"A raid by {bombers} does ", Amount(expected), " damage on average"],
        header(query, *sides),
        [("The raid does damage", through[True]), ("No bomber gets through", through[False])],
        ("damages", through[True]),
        [Spread("The raid will do the following damage:", "Damage", damage)],
        [
            (
                "The expected net is ",
                Amount(expected + swing, signed=True),
                ": damage and enemy losses, less your own.",
            )
        ],
    )
    events = dict.fromkeys(("captures", "retreats", "stalemate"), zero)
    result = tally.result("aa", echo(query, *sides), events, zero + 1, story)
    return result._replace(expected_swing=swing, raid=Raid(damage, expected, expected + swing))
