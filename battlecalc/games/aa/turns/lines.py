"""--lines: each row as a line of a turn file, which asks `aa` about the same battle again.

A line usually names a place, and `aa` reads the armies from the file's board. Where the file does
not have them, the armies are *typed out* in the line. To *keep land* is to lose aircraft before
the last land unit, so as to take the territory. An *opening* is an earlier enemy's attack that
clears the way for a row's attacker. A line is built as *keywords*: the arguments of `aa()`.
"""

from __future__ import annotations

import os
from collections.abc import Sequence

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
    """The keywords of the row's line, or else a sentence that says why the row has no line.

    `asked` has the options of the whole turn, and `row.request` has those of this one battle.
    """
    # --defend makes a row even for a place that no enemy can reach. Such a row asks for no battle,
    # so its request has no --in.
    is_row_of_defend = bool(row.defence)
    if is_row_of_defend and row.request.place.in_ is None:
        return f"Nothing can attack {row.label}."

    if _aa_can_find_the_attack(row, turn, asked):
        # The row's position already has the turn's edits, such as --place and --move. The line
        # starts again from the file, so it must repeat those options.
        return _keywords(row.request._replace(edits=turn.edits), asked.war)

    question = ask(row.source, row.request)
    # A typed-out wave must say whether it is "keeping land". This solves each both ways to decide.
    question = question.keeping_land_only_if_it_pays()
    if reason := _why_it_cannot_be_typed(row, question.plan):
        return reason
    typed_out = _with_attackers_typed(row.request, question)
    if _aa_would_find_other_defenders(row, turn, asked):
        typed_out = _with_defenders_typed(typed_out, question.plan.defence)
    return _keywords(typed_out, asked.war)


def _keywords(request: Request, wars: Sequence[str]) -> dict[str, object]:
    """The keywords that make this request, with `wars` as --war and a safe form of --rules."""
    # --war was applied to the board once for all the rows, but each line must repeat the option.
    place = request.place._replace(war=wars)
    return request._replace(rules=_unmistakable_rules(request), place=place).keywords()


def _aa_can_find_the_attack(row: Row, turn: TripleaTurn, asked: TurnRequest) -> bool:
    """Whether `aa` would make up the row's attack by itself, from the file and the edits."""
    if asked.topic is Topic.DIVISION:
        return False  # The attack is one share of an army, and `aa` does not divide armies.
    if row.opening:
        return False  # The attack needs a battle in another place first, which `aa` does not fight.
    return not _board_has_moved_on(turn, asked)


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
    """The sentence that says why no typed-out line can stand for the row. None if a line can."""
    cannot_be_written = f"{row.label} cannot be written as one line."
    has_a_battle = plan.defence.troops or plan.counters
    if not has_a_battle:
        if row.opening:
            # The place is undefended, but "falls without dice" would be untrue: the attack
            # depends on the opening, which is a battle in another place.
            return cannot_be_written
        return f"{row.label} is undefended, and falls without dice."
    if _has_units_without_a_name(row, plan):
        return cannot_be_written
    return None


def _with_attackers_typed(request: Request, question: Question) -> Request:
    """The request with the question's waves and counters typed out, and options to suit them."""
    plan = question.plan
    request = request._replace(armies=_with_waves_and_counters(request.armies, plan))
    request = request.with_all_in(False)  # The typed waves take the place of --all-in.
    request = request.with_goal(_goal_to_type(question))
    return _with_keeping_land_suffix(request, first_wave=plan.waves[0])


def _with_defenders_typed(request: Request, defence: Force) -> Request:
    """The request with this defence written in as --def."""
    armies = request.armies._replace(defender=spell(defence.army()))
    # The defence includes any aircraft that scramble, so --scramble must not add those again.
    return request._replace(armies=armies).with_scramble(False)


def _with_keeping_land_suffix(request: Request, first_wave: Force) -> Request:
    """The request, with ", keeping land" added to --att if the first wave keeps a land unit.

    --att must be typed out already. Nothing is added if --keep-land N already says so.
    """
    if request.tactics.keep_land:
        return request  # The line has --keep-land N, which already applies to every wave.
    armies = request.armies
    if _keeps_land(first_wave):
        armies = armies._replace(attacker=f"{armies.attacker}, {KEEPING_LAND}")
    # `--keep-land 0` is dropped: on a typed army it only draws a note that it changes nothing.
    return request._replace(armies=armies).without_keep_land()


def _goal_to_type(question: Question) -> Goal | None:
    """The typed-out line's --goal. None unless the line searches for a best order of loss."""
    wants_a_best_order = question.best_orders.attacker or question.best_orders.defender
    if not wants_a_best_order:
        return None  # The armies are chosen, and `triplea` has no --retreat for a goal to steer.
    request = question.request
    # `--counter best` makes `gain` the default goal. The line has its counters typed out instead,
    # and so would lose that default.
    if request.typed_goal is None and BEST_COUNTER in request.armies.counter:
        return Goal.GAIN
    return request.typed_goal


def _keeps_land(force: Force) -> bool:
    """Whether the force keeps a land unit to the last, and has aircraft to lose first."""
    return bool(force.keep_land and force.could_keep_land)


def _has_units_without_a_name(row: Row, plan: Plan) -> bool:
    """Whether a later wave has units that a line has no name for, as an ally's jets may be.

    A line's waves are all read by the first attacker's rules, so the first wave's names are known.
    """
    first_attacker = row.request.place.att_player
    names_known = row.source.rules(first_attacker).by_name()
    names_needed = [name for wave in plan.waves[1:] for name in wave.army()]
    return any(name not in names_known for name in names_needed)


def _has_bystanders(row: Row) -> bool:
    """Whether no enemy defends the place, but units at peace with the attacker stand there.

    `aa` would take those bystanders for the defenders, and the row ignores them. So the row's line
    must have its own defenders typed out.
    """
    board, site, attacker = row.source.board, row.request.place.in_, row.request.place.att_player
    assert board and site  # Only a row about a place on a board has its armies typed out.
    enemies = battles.defenders(board, site, attacker)
    # With `at_war_only=False`, bystanders are returned too, but only if no enemy defends the place.
    defenders_for_aa = battles.defenders(board, site, attacker, at_war_only=False)
    return defenders_for_aa != enemies


def _with_waves_and_counters(armies: ArmyOptions, plan: Plan) -> ArmyOptions:
    """The options with the plan's forces in words, as --att, --landed, --then and --counter."""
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
        landed=spell(first_wave.landed) or None,  # None leaves --landed out of the line.
        counter=tuple(counters),
    )


def _counter_in_words(force: Force) -> str:
    """A counter as it is typed: `Germans: 2 armour`. The player's name decides the technology."""
    assert force.journey  # A row's counters come from the board, so each has its player's moves.
    return f"{force.journey.player}: {_force_in_words(force)}"


def _force_in_words(force: Force) -> str:
    """A force as it is typed, such as `1 landed infantry, 2 fighters, keeping land`."""
    army = spell(_army_with_landed_apart(force))
    # A typed army can have only one suffix. With "if it pays", `aa` decides whether to keep land.
    if force.if_it_pays:
        return f"{army}, {IF_IT_PAYS}"
    if _keeps_land(force):
        return f"{army}, {KEEPING_LAND}"
    return army


def _army_with_landed_apart(force: Force) -> dict[str, int]:
    """The force's counts, with units that came by sea under names such as `landed infantry`."""
    counts = {}
    for name, total in force.army().items():
        came_by_sea = force.landed.get(name, 0)
        counts[f"landed {name}"] = came_by_sea
        counts[name] = total - came_by_sea
    return {name: count for name, count in counts.items() if count}
