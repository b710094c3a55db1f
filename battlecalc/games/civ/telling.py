"""A duel's result, in the game's words."""

from __future__ import annotations

from collections.abc import Callable
from fractions import Fraction

from battlecalc.core.chain import STOPPED, End, ratio
from battlecalc.core.skirmish.solve import solve
from battlecalc.games.civ.defender import Pick
from battlecalc.games.civ.describing import describe, echo_unit, setting_facts
from battlecalc.games.civ.duel import LIMIT_REACHED, LOST, WITHDRAWS, WON, Fight, Setting
from battlecalc.games.civ.unit import FULL_HEALTH, Unit
from battlecalc.games.common.odds import Odds
from battlecalc.games.common.options import SolveOptions
from battlecalc.games.common.tally import Scene, Tally, with_states
from battlecalc.result import Duel, Duellist, Result, Side
from battlecalc.story import Amount, Chance, Number, Part, Phrase, Section, Spread, Story

OUTCOMES = {
    WON: "Attacker wins",
    LOST: "Defender wins",
    WITHDRAWS: "Attacker withdraws",
    LIMIT_REACHED: "Siege limit reached",
    STOPPED: "The fight is stopped",
}

# The experience for beating an equal in attack and in defence; the most for one fight; the most
# that a unit can collect from animals and from other barbarians.
ATTACK_XP, DEFENCE_XP, MOST_XP, ANIMAL_XP, BARBARIAN_XP = 4, 2, 10, 5, 10


def tell(fight: Fight, setting: Setting, request: SolveOptions) -> Result:
    """Fight the duel and report on it."""
    attacker, defender = fight.attacker, fight.defender
    solution, trace, *_ = solve(fight, fight.start(request.exact), request.method())
    ends = Odds(solution.ends, request.exact, solution.dropped)
    how = ends.by(lambda end: end.how)
    tally = Tally(ends.by(fight.scene), 1, 1)
    tally.attacker = _with_hp(tally.attacker, tally.scenes, lambda scene: scene.attacker_hp or 0)
    tally.defender = _with_hp(tally.defender, tally.scenes, lambda scene: scene.defender_hp or 0)
    healths = [_health_if_alive(side) for side in (tally.attacker, tally.defender)]
    duellists = [_duellist(fight, ends, side, healths[side]) for side in (0, 1)]
    duel = Duel(duellists[0], duellists[1], fight.terms.modifiers)

    # The aim is the ending that counts as success. A siege unit cannot kill, so it is the limit.
    aim, words = (WON, " winning chance")
    if attacker.floor:
        aim, words = LIMIT_REACHED, " chance of reaching its limit"
    title = attacker.title[0].upper() + attacker.title[1:]
    sides = [("Attacker", describe(attacker, fight.escape * 100)), ("Defender", describe(defender))]
    story = Story(
        [f"{title} has a ", Chance(how[aim]), f"{words} vs {defender.title}"],
        [*setting_facts(setting, sides), *request.stops()],
        [(name, how[key]) for key, name in OUTCOMES.items() if how[key] or key in (aim, LOST)],
        [*_sections(duel), *_health_tables(healths)],
    )
    echo = {
        "model": setting.model,
        "attacker": {attacker.name: 1},
        "defender": {defender.name: 1},
        "attacker_unit": {
            **echo_unit(attacker),
            "withdraw": float(fight.escape * 100),
            "limit": FULL_HEALTH - attacker.floor,
        },
        "defender_unit": echo_unit(defender),
        **setting.tile._asdict(),
        **request.echo(),
    }
    events = {event: how[event] for event in (WITHDRAWS, LIMIT_REACHED)}
    goal = "wounds" if attacker.floor else "wins"
    result = tally.result("civ", echo, goal, how[aim], events, solution.rounds, story)
    result = result._replace(duel=duel)
    return with_states(result, request, trace, fight.scene)


def with_pick(result: Result, stack: list[Unit], pick: Pick) -> Result:
    """Add which unit of the stack defends and why, with every unit's score."""
    rows = [
        (describe(unit), Amount(score / 100), "defends" if place == pick.place else "")
        for place, (unit, score) in enumerate(zip(stack, pick.scores, strict=True))
    ]
    title = f"The game picks {stack[pick.place].title} to defend: {pick.reason}."
    sections = [Section([title], ("Unit", "Score", ""), rows), *result.story.sections]
    units = [{**echo_unit(unit), "score": n} for unit, n in zip(stack, pick.scores, strict=True)]
    echo = {**result.battle, "stack": units, "picked": pick.place, "picked_because": pick.reason}
    return result._replace(battle=echo, story=result.story._replace(sections=sections))


def _with_hp(side: Side, scenes: Odds[Scene], hp: Callable[[Scene], int]) -> Side:
    chances = dict(sorted(scenes.by(hp).chances.items(), reverse=True))
    return side._replace(hp=chances, expected_hp=scenes.mean(hp))


def _health_if_alive(side: Side) -> dict[int, Number]:
    """The chance of each health, given that the unit survives. Empty if it cannot."""
    alive = {hp: chance for hp, chance in (side.hp or {}).items() if hp and chance}
    survives = sum(alive.values())
    return {hp: chance / survives for hp, chance in alive.items()}


def _health_tables(healths: list[dict[int, Number]]) -> list[Spread]:
    tables = []
    for side, health in zip(("attacker", "defender"), healths, strict=True):
        if health:
            chances = [health.get(hp, 0) for hp in range(FULL_HEALTH + 1)]
            tables.append(Spread(f"The {side}'s health if it survives:", "Health", chances))
    return tables


def _duellist(fight: Fight, ends: Odds[End], side: int, health: dict[int, Number]) -> Duellist:
    """The figures of the attacker (side 0) or of the defender (side 1).

    Endings are named from the attacker's view, so the defender's `aim` is LOST. `awards` is the
    experience that this side gets from each ending.
    """
    terms, attacker, defender = fight.terms, fight.attacker, fight.defender
    strength, enemy_strength = terms.strengths[side], terms.strengths[1 - side]
    if side == 0:
        odds = terms.attacker_odds
        aim = LIMIT_REACHED if attacker.floor else WON
        for_winning = _award(attacker, defender, _worth(ATTACK_XP, strength, enemy_strength))
        for_surviving = _award(attacker, defender, 1)
        awards = {WON: for_winning, WITHDRAWS: for_surviving, LIMIT_REACHED: for_surviving}
    else:
        odds = 1 - terms.attacker_odds
        aim = LOST
        awards = {LOST: _award(defender, attacker, _worth(DEFENCE_XP, strength, enemy_strength))}
    return Duellist(
        ratio(*strength.as_integer_ratio(), ends.exact),
        ratio(*odds.as_integer_ratio(), ends.exact),
        terms.damage[side],
        fight.hits[1 - side],
        ends.of(lambda end: end.how == aim and end[side] == fight.hits[side]),
        awards[aim],
        ends.mean(lambda end: awards.get(end.how, 0)),
        sum([hp * chance for hp, chance in health.items()]) if health else None,
    )


def _worth(against_an_equal: int, strength: Fraction, enemy_strength: Fraction) -> int:
    """The experience for a win, which grows with the enemy's strength."""
    if not strength:
        return MOST_XP
    return min(MOST_XP, max(1, against_an_equal * enemy_strength // strength))


def _award(unit: Unit, enemy: Unit, points: int) -> int:
    """The points as Leadership raises them, and as the limits against barbarians cut them."""
    points = points * (100 + unit.total("experience_percent")) // 100
    if not enemy.barbarian:
        return points
    most = ANIMAL_XP if "animal" in enemy.traits else BARBARIAN_XP
    return max(0, min(points, most - unit.words.get("xp", 0)))


def _mean_health(side: Duellist) -> Part:
    return "-" if side.hp_if_survives is None else Amount(side.hp_if_survives)


def _sections(duel: Duel) -> list[Section]:
    sides = duel.attacker, duel.defender
    terms: list[Phrase] = [
        ("Strength", *(Amount(float(side.strength)) for side in sides)),
        ("Wins a round", *(Chance(side.round_odds) for side in sides)),
        ("Damage a hit", *(str(side.damage) for side in sides)),
        ("Hits needed", *(str(side.hits_needed) for side in sides)),
        ("Wins unharmed", *(Chance(side.wins_unharmed) for side in sides)),
        ("Health if it survives", *map(_mean_health, sides)),
        ("Experience won", *(str(side.experience) for side in sides)),
    ]
    sections = [Section(["The terms of the duel:"], ("", "Attacker", "Defender"), terms)]
    if not duel.modifiers:
        return sections
    rows = [(m.name, f"{m.percent:+}%", m.applies_to, m.helps) for m in duel.modifiers]
    return [Section(["Modifiers:"], ("Source", "Percent", "Added to", "Helps"), rows), *sections]
