"""--lines: each row as a line of a turn file, which asks `aa` about the same battle again.

A line usually names a place, and `aa` reads the armies from the file's board. Where the file does
not have them, the armies are *typed out* in the line. To *keep land* is to lose aircraft before
the last land unit, so as to take the territory. An *opening* is an earlier enemy's attack that
clears the way for a row's attacker.
"""

from __future__ import annotations

import os

from battlecalc.games.aa.armies.force import Force
from battlecalc.games.aa.armies.reading import IF_IT_PAYS, KEEPING_LAND
from battlecalc.games.aa.board import battles
from battlecalc.games.aa.options import BEST_COUNTER, NO_COUNTER, ArmyOptions, Request
from battlecalc.games.aa.planning.plan import Plan
from battlecalc.games.aa.planning.question import Question, ask
from battlecalc.games.aa.turns.request import Topic, TurnRequest
from battlecalc.games.aa.turns.rows import Row, TripleaTurn
from battlecalc.games.common.score import Goal
from battlecalc.story import spell


def keywords_of(row: Row, turn: TripleaTurn, asked: TurnRequest) -> dict[str, object] | str:
    """The keywords of the row's line, or else a sentence that says why it has none."""
    is_unthreatened_post = row.defence and row.request.place.in_ is None  # It has no --in.
    if is_unthreatened_post:
        return f"Nothing can attack {row.label}."

    if _aa_can_find_the_attack(row, turn, asked):
        request = row.request._replace(edits=turn.edits)  # The line repeats the what-ifs.
    else:
        # Whether each wave keeps land is decided now, so that the line can say so.
        question = ask(row.source, row.request).with_land_kept()
        if reason := _why_it_cannot_be_typed(row, question.plan):
            return reason
        # A typed line has no what-ifs, so the file's defenders will do only on an unchanged board.
        with_defenders = _board_has_moved_on(turn, asked) or turn.edits.change_the_board
        request = _typed_out(row, question, with_defenders)
    # --war was applied to the board once for all the rows, but each line must repeat it.
    place = request.place._replace(war=asked.war)
    return request._replace(rules=_unmistakable_rules(request), place=place).keywords()


def _aa_can_find_the_attack(row: Row, turn: TripleaTurn, asked: TurnRequest) -> bool:
    """Whether `aa` would make up the row's attack by itself, from the file and the what-ifs."""
    is_share_of_divided_army = asked.topic is Topic.DIVISION
    return not (is_share_of_divided_army or row.opening or _board_has_moved_on(turn, asked))


def _board_has_moved_on(turn: TripleaTurn, asked: TurnRequest) -> bool:
    """Whether the rows come after the moves of --defend or after battles, which the file lacks."""
    return asked.topic is Topic.DEFENCE or bool(turn.endings)


def _unmistakable_rules(request: Request) -> str:
    """The line's --rules, with `./` put before the bare name of a map's folder.

    `--rules global` means the edition, even if there is a folder of that name. `./global` does not.
    """
    name = os.fspath(request.rules or "")
    is_bare_folder = os.path.isdir(name) and not os.path.dirname(name)
    needs_the_board = bool(request.place.in_)
    return f"./{name}" if is_bare_folder and needs_the_board else name


def _why_it_cannot_be_typed(row: Row, plan: Plan) -> str | None:
    """The sentence that says why no line can stand for the row. None if one can."""
    has_no_dice = not (plan.defence.troops or plan.counters)  # Nobody defends or counter-attacks.
    # With an opening the place does not simply fall: the opening's own battle must be won first.
    if has_no_dice and not row.opening:
        return f"{row.label} is undefended, and falls without dice."
    if has_no_dice or _has_units_without_a_name(row, plan):
        return f"{row.label} cannot be written as one line."
    return None


def _typed_out(row: Row, question: Question, with_defenders: bool) -> Request:
    """The row's request with its attackers written in, and its defenders too if need be."""
    request, plan = row.request, question.plan
    place = request.place._replace(all_in=False)  # The typed attackers replace --all-in.
    armies = _with_attacks_typed(request.armies, plan)
    if with_defenders or _has_bystanders(row):
        armies = armies._replace(defender=spell(plan.defence.army()))
        place = place._replace(scramble=False)  # Any aircraft that scramble are typed already.

    advice = request.advice._replace(goal=_goal_to_type(question))
    typed = request._replace(place=place, armies=armies, advice=advice)
    return _with_land_keeping_typed(typed, first_wave=plan.waves[0])


def _with_land_keeping_typed(request: Request, first_wave: Force) -> Request:
    """The typed request, with "keeping land" added to --att if it does so and no option says so."""
    if request.tactics.keep_land:
        return request  # --keep-land N says it for every wave.
    armies = request.armies
    if _keeps_land(first_wave):
        armies = armies._replace(attacker=f"{armies.attacker}, {KEEPING_LAND}")
    # Any `--keep-land 0` is dropped, since a typed army keeps none unless it says so.
    return request._replace(armies=armies, tactics=request.tactics._replace(keep_land=None))


def _goal_to_type(question: Question) -> Goal | None:
    """The line's --goal. Once the armies are typed, only a best order of loss has a use for one."""
    wants_a_best_order = question.best_orders.attacker or question.best_orders.defender
    if not wants_a_best_order:
        return None
    typed_goal = question.request.advice.goal  # It is None without --goal.
    # `--counter best` implies the goal `gain`. The line has typed counters instead, which do not.
    if typed_goal is None and BEST_COUNTER in question.request.armies.counter:
        return Goal.GAIN
    return typed_goal


def _keeps_land(force: Force) -> bool:
    """Whether the force keeps a land unit to the last, and has aircraft to lose before it."""
    return bool(force.keep_land and force.could_keep_land)


def _has_units_without_a_name(row: Row, plan: Plan) -> bool:
    """Whether a later wave has units that no name can type, such as an ally's with a technology.

    A line's armies are all read by the first attacker's rules.
    """
    names_known = row.source.rules(row.request.place.att_player).by_name()
    names_needed = [name for wave in plan.waves[1:] for name in wave.army()]
    return any(name not in names_known for name in names_needed)


def _has_bystanders(row: Row) -> bool:
    """Whether the place has units at peace with the attacker, which `aa` would make defend.

    If an attack is typed and the place has no enemies in it, `aa` takes whoever is there as the
    defenders. The row does not, so its line must have the defenders typed too.
    """
    board, site, attacker = row.source.board, row.request.place.in_, row.request.place.att_player
    assert board and site
    enemies = battles.defenders(board, site, attacker)
    defenders_for_aa = battles.defenders(board, site, attacker, at_war_only=False)
    return defenders_for_aa != enemies


def _with_attacks_typed(armies: ArmyOptions, plan: Plan) -> ArmyOptions:
    """The options with the plan's waves and counters in words."""
    first_wave, *later_waves = plan.waves
    if plan.counters is None:
        counters = []  # No counter was asked about.
    elif not plan.counters:
        counters = [NO_COUNTER]  # Counters were asked about, and no enemy has one.
    else:
        counters = [_counter_in_words(force) for force in plan.counters]
    return armies._replace(
        attacker=spell(first_wave.army()),
        then=tuple(map(_force_in_words, later_waves)),
        landed=spell(first_wave.landed) or None,
        counter=tuple(counters),
    )


def _counter_in_words(force: Force) -> str:
    """A counter as it is typed, such as `Germans: 2 armour`. The name gives it its technology."""
    assert force.journey
    return f"{force.journey.player}: {_force_in_words(force)}"


def _force_in_words(force: Force) -> str:
    """A force as it is typed, such as `1 landed infantry, 2 fighters, keeping land`."""
    units = {}
    for name, count in force.army().items():
        landed = force.landed.get(name, 0)
        units[f"landed {name}"] = landed
        units[name] = count - landed
    army = spell({name: count for name, count in units.items() if count})
    if force.if_it_pays:
        return f"{army}, {IF_IT_PAYS}"
    if _keeps_land(force):
        return f"{army}, {KEEPING_LAND}"
    return army
