"""`battlecalc triplea`."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from battlecalc.cli.aa import rule_sets
from battlecalc.cli.command import Command, flag, option, section
from battlecalc.cli.main import OUR_FAULT
from battlecalc.cli.output import JOBS, TURN_FORMATS, look_options, note, take_look
from battlecalc.cli.progress import progress_bar
from battlecalc.cli.turnfile import write_line
from battlecalc.core import progress, workers
from battlecalc.errors import OptionError, SelfCheckError
from battlecalc.games.aa.triplea.rules import GameRules
from battlecalc.games.aa.turns.files import STDIN, read_board, read_turn
from battlecalc.games.aa.turns.rows import Remarks, TripleaTurn, options_for, solve_row
from battlecalc.games.common.dividing.telling import aim_of, shortfalls
from battlecalc.games.common.memory import keep, remembering
from battlecalc.games.common.options import exclude
from battlecalc.games.common.target import Target
from battlecalc.report import Look
from battlecalc.report.outlook import write_outlook
from battlecalc.report.rows import Entry
from battlecalc.report.turn import write_turn
from battlecalc.text import brief, printable

if TYPE_CHECKING:
    from battlecalc.drawing import Drawing

_ORDER = click.Choice(["best", "usual"], case_sensitive=False)
_GOAL = click.Choice(["win", "swing"], case_sensitive=False)
_ANSWER = click.Choice(["all-in"], case_sensitive=False)
_QUESTIONS = "targets", "threats", "take"
_OF_THE_TURN = *_QUESTIONS, "player", "war", "map", "lines", "game", "jobs"
"""The other options are keywords of `aa`, for every row."""


@click.command(
    "triplea",
    cls=Command,
    examples=[
        "battlecalc triplea examples/outposts --threats",
        "battlecalc triplea examples/outposts --targets --counter all-in",
        'battlecalc triplea examples/outposts --take "Ford, Moor, East Sea"',
        "battlecalc triplea examples/outposts.tsvg",
        "battlecalc triplea examples/outposts.tsvg --att-lose best --format bbcode",
        "battlecalc triplea examples/summary.txt",
    ],
    fails="A battle had to be left out, and the others still ran; or no division meets --need.",
)
@click.argument("file", type=click.Path(allow_dash=True, readable=False))
@section(
    "Before the move?",
    flag("--targets", "Every place that the player can attack, all-in."),
    flag("--threats", "Every place of the player's that enemies can attack."),
    option("--take", "PLACES", "Divide the army among these attacks.", multiple=True),
    option(
        "--player",
        "NAMES",
        "Whose move. The default is the player to move. --threats takes several, or an alliance.",
        multiple=True,
    ),
    option("--war", "PLAYERS", "Take these to be at war with the player.", multiple=True),
)
@section(
    "What about each battle?",
    option("--counter", "all-in", "The enemies answer with all that can reach.", type=_ANSWER),
    option("--need", "P", "The cheapest attack with this chance, such as 90%."),
    option("--hold", "P", "The cheapest defence with this chance."),
    flag("--scramble", "Weigh each attack against its worst scramble."),
    option("--att-lose", "best", "The attacker's best order of loss.", type=_ORDER),
    option("--def-lose", "best", "The defender's best order of loss.", type=_ORDER),
    option("--goal", "win|swing", "What a force, an order or a division is best for.", type=_GOAL),
    flag("--low-luck", "Low Luck dice, whatever the game's setting."),
    flag("--no-low-luck", "Ordinary dice, whatever the game's setting."),
    option(
        "--rules",
        "NAME|FILE",
        "A summary's rules. The default is the installed game that it names, or its edition.",
        offers=rule_sets,
        files=True,
    ),
    option("--game", "NAME|FILE", "The same as --rules.", offers=rule_sets, files=True),
)
@look_options([*TURN_FORMATS, "svg"])
@section(
    "How is it shown?",
    option("--map", "PATH", "For svg, the map's folder or zip, if not installed.", files=True),
    flag("--lines", "Print the turn file instead, to edit and give to batch."),
)
@section("How is it worked out?", JOBS)
@click.pass_context
def command(ctx: click.Context, /, file: str, **asked: Any) -> None:
    """Plan a TripleA turn, check its battles, or weigh its luck.

    FILE is a save, a map or a turn summary, or - for standard input. Before the move, a save or a
    map gives targets, threats and a division. After it, a save gives the odds of every battle that
    waits, raids and the worst scramble included. A summary gives each battle's odds beforehand,
    and how lucky it was.
    """
    look, own = take_look(asked), {name: asked.pop(name) for name in _OF_THE_TURN}
    _check(own, asked, look)
    asked |= {"rules": asked["rules"] or own["game"], "low_luck": asked["low_luck"] or None}
    drawing = None
    if any(own[name] for name in _QUESTIONS):
        notes: list[str] = []
        source = read_board(file, notes)
        drawing = _drawing(source, own["map"], notes) if look.format == "svg" else None
        with progress_bar():
            turn = _before_the_move(source, own, asked | {"rules": source.name}, notes)
    else:
        turn = read_turn(file, asked)
    remarks = Remarks()
    known = {turn.rules: turn.source}
    with remembering(known), workers.hired(own["jobs"], partial(keep, known)), progress_bar():
        entries = list(_entries(turn, remarks)) if own["take"] or not own["lines"] else []
        lines = list(_lines(turn, own, remarks)) if own["lines"] else []
    if own["lines"]:
        sys.stdout.writelines(lines)
    elif turn.title:
        write_outlook(entries, turn.title, look, sys.stdout, drawing)
    else:
        write_turn(entries, look, sys.stdout, with_armies=True, closing=turn.closing)
    sys.stdout.flush()
    short = shortfalls(aim_of(asked["goal"], asked["need"]), entries) if own["take"] else []
    for text in dict.fromkeys([*turn.notes, *remarks, *short]):
        note(brief(text))
    if any(isinstance(fault, SelfCheckError) for fault in remarks.faults):
        ctx.exit(OUR_FAULT)
    ctx.exit(1 if remarks.faults or short else 0)


def _check(own: Mapping[str, Any], asked: Mapping[str, Any], look: Look) -> None:
    if asked["rules"] and own["game"]:
        raise OptionError("--game is another name for --rules. Give only one of them.")
    if asked["low_luck"] and asked["no_low_luck"]:
        raise OptionError("--no-low-luck cannot go with --low-luck. Leave one of them out.")
    if own["lines"] and look != Look():
        raise OptionError("--lines prints a turn file, which has no other format.")
    if own["map"] and look.format != "svg":
        raise OptionError("--map is for the picture. Add --format svg.")
    options_for({**asked, "low_luck": None})
    for name in ("need", "hold"):
        if asked[name] is not None:
            Target(f"--{name}", asked[name])
    questions = [f"--{name}" for name in _QUESTIONS if own[name]]
    if questions:
        others: dict[str, object] = dict.fromkeys(questions[1:], True)
        exclude(questions[0], others, "each is a question of its own")
        exclude(questions[0], {"--rules": asked["rules"] or own["game"]}, "a board has its own")
    if own["take"]:
        exclude("--take", {"--hold": asked["hold"]}, "it divides the attackers")
    if look.format == "svg" and not (own["targets"] or own["threats"]):
        raise OptionError("--format svg draws --targets or --threats. Add one of them.")
    given = {"--player": own["player"], "--war": own["war"], "--scramble": asked["scramble"]}
    for name in [name for name, value in given.items() if value and not questions]:
        raise OptionError(f"{name} is for before the move. Add --take, --targets or --threats.")


def _before_the_move(
    source: GameRules, own: Mapping[str, Any], asked: Mapping[str, Any], notes: list[str]
) -> TripleaTurn:
    from battlecalc.games.aa.turns.outlook import Outlook, players_named, with_wars

    players = players_named(source, own["player"], several=own["threats"])
    source = with_wars(source, players, own["war"], notes)
    if own["take"]:
        from battlecalc.games.aa.turns.take import take

        aim = aim_of(asked["goal"], asked["need"])
        ordered = "best" in (asked["att_lose"], asked["def_lose"])
        goal = "swing" if ordered and aim.goal == "swing" else None
        return take(
            source, players[0], own["take"], aim, {**asked, "need": None, "goal": goal}, notes
        )
    outlook = Outlook(source, asked, notes)
    return outlook.threats(players) if own["threats"] else outlook.targets(players[0])


def _drawing(source: GameRules, path: str | None, notes: list[str]) -> Drawing:
    from battlecalc.games.aa.triplea.outlines import find_map, read_drawing

    path = path or find_map(source.name, source.game.properties.map_name)
    return read_drawing(path, source.board, notes)


def _entries(turn: TripleaTurn, remarks: Remarks) -> Iterator[Entry]:
    outcomes = workers.each(solve_row, turn.rows)
    for done, row in enumerate(turn.rows):
        with progress.part(done, len(turn.rows)):
            outcome = next(outcomes)
        remarks.add(row, outcome)
        yield Entry(done + 1, row.label, None if isinstance(outcome, Exception) else outcome)


def _lines(turn: TripleaTurn, own: Mapping[str, Any], remarks: Remarks) -> Iterator[str]:
    from battlecalc.games.aa.turns.divided import typed_out

    if turn.rules == STDIN:
        raise OptionError("--lines needs the save as a file, so that its lines can name it.")
    if own["war"] and own["threats"]:
        raise OptionError("--lines cannot go with --threats --war: a line has only one attacker.")
    for row in turn.rows:
        if row.fault:
            remarks.add(row, row.fault)
        elif not own["take"]:
            yield write_line(row.label, "aa", row.options | {"war": own["war"]})
        elif options := typed_out(row):
            yield write_line(row.label, "aa", options | {"war": own["war"]})
        else:
            yield f"# {printable(row.label)} is undefended, and falls without dice.\n"
