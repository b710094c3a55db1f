"""--lines: each row as the keywords of `aa` that ask it again, of the file as it is."""

from __future__ import annotations

import os

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import IF_IT_PAYS, KEEPING_LAND
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.options import GAIN, NO_ANSWER, ArmyOptions, Request
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import ask
from battlecalc.games.aa.turns.request import Topic, TurnRequest
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.story import spell


def keywords_of(row: Row, turn: TripleaTurn, asked: TurnRequest) -> dict[str, object] | str:
    """The keywords of the row's line, or else a sentence that says why it has none.

    A row that follows from moves or battles that are in no file is typed out.
    """
    if row.request.place.in_ is None and row.defence:
        return f"Nothing can attack {row.label}."
    request = row.request._replace(edits=turn.edits)
    has_moved_on = asked.topic is Topic.DEFENCE or bool(turn.endings)
    if asked.topic is Topic.DIVISION or row.opening or has_moved_on:
        typed = _typed_out(row, with_defenders=has_moved_on or turn.edits.change_the_board)
        if isinstance(typed, str):
            return typed
        request = typed
    place = request.place._replace(war=asked.war)
    return request._replace(rules=_unmistakable(request), place=place).keywords()


def _unmistakable(request: Request) -> str:
    """The name of the rules, with `./` before a map's folder that might pass for an edition."""
    name = os.fspath(request.rules or "")
    is_bare_folder = os.path.isdir(name) and not os.path.dirname(name)
    return f"./{name}" if is_bare_folder and request.place.in_ else name


def _typed_out(row: Row, with_defenders: bool) -> Request | str:
    """The row's request with its armies written in, or else a sentence that says why it is not."""
    question = ask(row.source, row.request).with_land_kept()
    plan = question.plan
    if not (plan.defence.troops or plan.counters):
        if row.opening:
            return f"{row.label} cannot be written as one line."
        return f"{row.label} is undefended, and falls without dice."
    if _has_allies_named_apart(row, plan):
        return f"{row.label} cannot be written as one line."

    place = row.request.place._replace(all_in=False)
    armies = _with_attacks_typed(row.request.armies, plan)
    if with_defenders or _has_bystanders(row):
        armies = armies._replace(defender=spell(plan.defence.army()))
        place = place._replace(scramble=False)
    tactics = row.request.tactics
    if not tactics.keep_land:
        tactics = tactics._replace(keep_land=None)
        attack = plan.waves[0]
        if attack.could_keep_land and attack.keep_land:
            armies = armies._replace(attacker=f"{armies.attacker}, {KEEPING_LAND}")
    # The typed answers no longer imply the goal.
    advice = row.request.advice
    if not any(question.best_orders):
        advice = advice._replace(goal=None)
    elif question.goal == GAIN:
        advice = advice._replace(goal=GAIN)
    return row.request._replace(place=place, armies=armies, tactics=tactics, advice=advice)


def _has_allies_named_apart(row: Row, plan: Plan) -> bool:
    """Whether a later wave has units that differ from the attacker's, which no name can type."""
    usual_names = row.source.rules(row.request.place.att_player).by_name()
    return any(name not in usual_names for wave in plan.waves[1:] for name in wave.army())


def _has_bystanders(row: Row) -> bool:
    """Whether a typed attack would meet units at peace, as it does where there is no enemy."""
    board, place = row.source.board, row.request.place
    assert board and place.in_
    met = battles.defenders(board, place.in_, place.att_player, at_war_only=False)
    return met != battles.defenders(board, place.in_, place.att_player)


def _with_attacks_typed(armies: ArmyOptions, plan: Plan) -> ArmyOptions:
    """The options with the plan's waves and answers in words."""
    attack, *later = plan.waves
    answers = [_answer(force) for force in plan.counters or ()]
    if plan.counters == []:
        answers = [NO_ANSWER]
    return armies._replace(
        attacker=spell(attack.army()),
        then=tuple(map(_spelt, later)),
        landed=spell(attack.landed) or None,
        counter=tuple(answers),
    )


def _answer(force: Force) -> str:
    """An answer with its player, whose technology it has."""
    assert force.journey
    return f"{force.journey.player}: {_spelt(force)}"


def _spelt(force: Force) -> str:
    """A force with those that land marked, and with its manner of attack."""
    units: dict[str, int] = {}
    for name, count in force.army().items():
        landed = force.landed.get(name, 0)
        units |= {f"landed {name}": landed, name: count - landed}
    army = spell({name: count for name, count in units.items() if count})
    if force.if_it_pays:
        return f"{army}, {IF_IT_PAYS}"
    return f"{army}, {KEEPING_LAND}" if force.keep_land and force.could_keep_land else army
