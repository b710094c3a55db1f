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
    # --defend makes a row even for a place that no enemy can reach. Such a row asks for no battle,
    # so its request has no --in.
    if row.defence and row.request.place.in_ is None:
        return f"Nothing can attack {row.label}."

    if _aa_can_find_the_attack(row, turn, asked):
        # The row's position already has the turn's edits, such as --place and --move. The line
        # starts again from the file, so it must repeat those options.
        return _keywords(row.request._replace(edits=turn.edits), asked)

    # The armies must be typed out. This decides which waves are typed "keeping land".
    question = ask(row.source, row.request).keeping_land_only_if_it_pays()
    if reason := _why_it_cannot_be_typed(row, question.plan):
        return reason
    request = _with_attackers_typed(row.request, question)
    if _aa_would_find_other_defenders(row, turn, asked):
        request = _with_defenders_typed(request, question.plan.defence)
    return _keywords(request, asked)


def _keywords(request: Request, asked: TurnRequest) -> dict[str, object]:
    """The keywords that make this request, with the turn's --war and a safe form of --rules."""
    # --war was applied to the board once for all the rows, but each line must repeat it.
    place = request.place._replace(war=asked.war)
    return request._replace(rules=_unmistakable_rules(request), place=place).keywords()


def _aa_can_find_the_attack(row: Row, turn: TripleaTurn, asked: TurnRequest) -> bool:
    """Whether `aa` would make up the row's attack by itself, from the file and the edits."""
    is_share_of_divided_army = asked.topic is Topic.DIVISION
    return not (is_share_of_divided_army or row.opening or _board_has_moved_on(turn, asked))


def _aa_would_find_other_defenders(row: Row, turn: TripleaTurn, asked: TurnRequest) -> bool:
    """Whether a line with typed attackers might get the wrong defenders from the file's board."""
    if turn.edits.change_the_board:
        return True  # A line with typed attackers does not repeat --place, --move or --remove.
    return _board_has_moved_on(turn, asked) or _has_bystanders(row)


def _board_has_moved_on(turn: TripleaTurn, asked: TurnRequest) -> bool:
    """Whether the rows come after the moves of --defend or after battles, which the file lacks."""
    return asked.topic is Topic.DEFENCE or bool(turn.endings)


def _unmistakable_rules(request: Request) -> str:
    """The line's --rules, with `./` put before the bare name of a map's folder.

    `--rules global` means the edition, even if there is a folder of that name. `./global` does not.
    """
    name = os.fspath(request.rules or "")
    is_bare_folder = os.path.isdir(name) and not os.path.dirname(name)
    # An edition has no board, so a request with --in cannot have meant the edition.
    must_mean_a_map = bool(request.place.in_)
    return f"./{name}" if is_bare_folder and must_mean_a_map else name


def _why_it_cannot_be_typed(row: Row, plan: Plan) -> str | None:
    """The sentence that says why no line can stand for the row. None if one can."""
    cannot_be_written = f"{row.label} cannot be written as one line."
    has_a_battle = plan.defence.troops or plan.counters
    if not has_a_battle:
        if row.opening:
            # The row's chance comes from the opening, which is a battle in another place.
            return cannot_be_written
        return f"{row.label} is undefended, and falls without dice."
    if _has_units_without_a_name(row, plan):
        return cannot_be_written
    return None


def _with_attackers_typed(request: Request, question: Question) -> Request:
    """The request with the question's waves and counters written in, in place of --all-in."""
    typed = request._replace(armies=_with_attacks_typed(request.armies, question.plan))
    typed = typed.with_all_in(False).with_goal(_goal_to_type(question))
    return _with_land_keeping_typed(typed, first_wave=question.plan.waves[0])


def _with_defenders_typed(request: Request, defence: Force) -> Request:
    """The request with this defence written in as --def."""
    armies = request.armies._replace(defender=spell(defence.army()))
    # The defence includes any aircraft that scramble, so --scramble must not add them again.
    return request._replace(armies=armies).with_scramble(False)


def _with_land_keeping_typed(request: Request, first_wave: Force) -> Request:
    """The request, with `--att "2 infantry, 1 fighter, keeping land"` if the wave keeps land."""
    if request.tactics.keep_land:
        return request  # The line has --keep-land N, which already applies to every wave.
    armies = request.armies
    if _keeps_land(first_wave):
        armies = armies._replace(attacker=f"{armies.attacker}, {KEEPING_LAND}")
    # `--keep-land 0` is needless in the line, since a typed army keeps no land unit by default.
    return request._replace(armies=armies).without_keep_land()


def _goal_to_type(question: Question) -> Goal | None:
    """The line's --goal. Once the armies are typed, only a best order of loss has a use for one."""
    wants_a_best_order = question.best_orders.attacker or question.best_orders.defender
    if not wants_a_best_order:
        return None
    request = question.request
    # `--counter best` makes `gain` the default goal. The line has its counters typed out instead,
    # and so would lose that default.
    if request.typed_goal is None and BEST_COUNTER in request.armies.counter:
        return Goal.GAIN
    return request.typed_goal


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
    """Whether no enemy defends the place, but units at peace with the attacker stand there.

    `aa` would take those bystanders for the defenders, and the row ignores them. So the row's line
    must have its own defenders typed out.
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
    # A typed army can have only one suffix. With "if it pays", `aa` decides whether to keep land.
    if force.if_it_pays:
        return f"{army}, {IF_IT_PAYS}"
    if _keeps_land(force):
        return f"{army}, {KEEPING_LAND}"
    return army
