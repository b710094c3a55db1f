"""`battlecalc triplea`."""

from __future__ import annotations

import re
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
from battlecalc.errors import BattlecalcError, OptionError, SelfCheckError
from battlecalc.games.aa import aa
from battlecalc.games.aa.planning.turn import Row
from battlecalc.games.aa.telling.luck import with_review
from battlecalc.games.aa.turns import read_turn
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
    rows = [_with(row, {"rules": turn.rules, **params}) for row in turn.rows]
    if lines and from_stdin and turn.rules == name:
        raise OptionError("--lines needs the save as a file, so that its lines can name it.")
    solver = _Solver()
    if lines:
        sys.stdout.writelines(
            write_line(row.label, "aa", row.options) for row in rows if not row.fault
        )
        solver.notes += [
            f"{r.label} is left out: {_unprefixed(str(r.fault))}" for r in rows if r.fault
        ]
        solver.status = 1 if solver.notes else 0
    else:
        with remembering({turn.rules: turn.source}):
            write_turn(solver.entries(rows, reviewing=turn.rules != name), look, sys.stdout)
    sys.stdout.flush()
    for text in dict.fromkeys([*turn.notes, *solver.notes]):
        note(brief(text))
    ctx.exit(solver.status)


def _with(row: Row, asked: dict[str, Any]) -> Row:
    asked = {name: value for name, value in asked.items() if value}
    overruled = ("low_luck", "no_low_luck") if asked.keys() & {"low_luck", "no_low_luck"} else ()
    own = {name: value for name, value in row.options.items() if name not in overruled}
    return row._replace(options={"rules": asked["rules"], **own, **asked})


class _Solver:
    def __init__(self) -> None:
        self.notes: list[str] = []
        self.status = 0

    def entries(self, rows: list[Row], reviewing: bool) -> Iterator[Entry]:
        for number, row in enumerate(rows, 1):
            try:
                if row.fault:
                    raise row.fault
                with progress_bar():
                    result = aa(**row.options)
            except (BattlecalcError, SelfCheckError) as error:
                self.notes.append(f"{row.label} is left out: {_unprefixed(str(error))}")
                self.status = OUR_FAULT if isinstance(error, SelfCheckError) else self.status or 1
                yield Entry(number, row.label, None)
                continue
            # Hindsight has no use for advice on how to fight.
            kept = [text for text in result.notes if not (reviewing and "--keep-land" in text)]
            self.notes += [f"{row.label}: {_unprefixed(text)}" for text in kept]
            yield Entry(number, row.label, with_review(result, row.swing) if reviewing else result)


def _unprefixed(message: str) -> str:
    """The options of `aa` that a row stands for were not typed."""
    return re.sub(r"^--(?:att|def|in|raid|landed): ", "", message)
