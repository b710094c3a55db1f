"""`battlecalc triplea`."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from io import BufferedIOBase
from typing import Any

import click

from battlecalc.cli.aa import rule_sets
from battlecalc.cli.command import Command, flag, option, section
from battlecalc.cli.main import OUR_FAULT
from battlecalc.cli.output import TURN_FORMATS, look_options, note, take_look
from battlecalc.cli.progress import progress_bar
from battlecalc.cli.turnfile import write_line
from battlecalc.errors import OptionError, SelfCheckError
from battlecalc.games.aa.turns.files import read_turn
from battlecalc.games.aa.turns.rows import Remarks, solve_row
from battlecalc.games.common.memory import remembering
from battlecalc.report import Look
from battlecalc.report.turn import Entry, write_turn
from battlecalc.text import brief

_ORDER = click.Choice(["best", "usual"], case_sensitive=False)
_GOAL = click.Choice(["win", "swing"], case_sensitive=False)


@click.command(
    "triplea",
    cls=Command,
    examples=[
        "battlecalc triplea examples/outposts.tsvg",
        "battlecalc triplea examples/outposts.tsvg --att-lose best --format bbcode",
        "battlecalc triplea examples/summary.txt",
    ],
    fails="A battle had to be left out. The others still ran.",
)
@click.argument("file", type=click.File("rb"))
@section(
    "What about each battle?",
    option("--att-lose", "best", "The attacker's best order of loss.", type=_ORDER),
    option("--def-lose", "best", "The defender's best order of loss.", type=_ORDER),
    option("--goal", "win|swing", "What an order is best for.", type=_GOAL),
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
    flag("--lines", "Print the turn file instead, to edit and give to batch."),
)
@look_options(TURN_FORMATS)
@click.pass_context
def command(ctx: click.Context, /, file: BufferedIOBase, lines: bool, **params: Any) -> None:
    """Check a TripleA turn from its save, or its luck from its summary.

    A save gives the odds of every battle that waits to be fought, raids and the worst scramble
    included. A turn summary gives each battle's odds beforehand, and how lucky it was. FILE may
    be - for standard input.
    """
    look, rules, game = take_look(params), params.pop("rules"), params.pop("game")
    if rules and game:
        raise OptionError("--game is another name for --rules. Give only one of them.")
    if params["low_luck"] and params["no_low_luck"]:
        raise OptionError("--no-low-luck cannot go with --low-luck. Leave one of them out.")
    if lines and look != Look():
        raise OptionError("--lines prints a turn file, which has no other format.")
    from_stdin = file is getattr(sys.stdin, "buffer", None)
    name = "standard input" if from_stdin else str(getattr(file, "name", "-"))
    turn = read_turn(file, name, rules or game)
    rows = [row.asking({"rules": turn.rules, **params}) for row in turn.rows]
    if lines and from_stdin and turn.rules == name:
        raise OptionError("--lines needs the save as a file, so that its lines can name it.")
    remarks, faults = Remarks(), []

    def entries() -> Iterator[Entry]:
        for number, row in enumerate(rows, 1):
            with progress_bar():
                outcome = solve_row(row)
            remarks.add(row, outcome)
            if isinstance(outcome, Exception):
                faults.append(outcome)
            yield Entry(number, row.label, None if isinstance(outcome, Exception) else outcome)

    if lines:
        for row in rows:
            if row.fault:
                remarks.add(row, row.fault)
                faults.append(row.fault)
            else:
                sys.stdout.write(write_line(row.label, "aa", row.options))
    else:
        with remembering({turn.rules: turn.source}):
            write_turn(entries(), look, sys.stdout, with_armies=True)
    sys.stdout.flush()
    for text in dict.fromkeys([*turn.notes, *remarks]):
        note(brief(text))
    ctx.exit(max([OUR_FAULT if isinstance(f, SelfCheckError) else 1 for f in faults], default=0))
