"""`battlecalc batch`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from functools import partial
from io import BufferedIOBase
from typing import Any

import click

from battlecalc.cli.command import Command, flag, option, section
from battlecalc.cli.output import (
    JOBS,
    TURN_FORMATS,
    look_options,
    note,
    refuse_look_for_lines,
    take_look,
)
from battlecalc.cli.turn import TurnFile
from battlecalc.core import workers
from battlecalc.errors import OptionError
from battlecalc.games.common.memory import keep, remembering
from battlecalc.report import Look
from battlecalc.report.turn import write_turn
from battlecalc.text_files import read_lines


def _unit_names(rules: str | None) -> list[str]:
    from battlecalc.cli.aa import unit_names

    return unit_names(rules)


@click.command(
    "batch",
    cls=Command,
    everyday="--share --brief --format --json",
    examples=[
        'echo "Karelia: aa 3 inf, art vs 2 inf --rules 1942" > turn.txt',
        'echo "Ukraine: aa 2 inf vs inf, arm --rules 1942" >> turn.txt',
        "battlecalc batch turn.txt",
        'battlecalc batch turn.txt --share "3 arm, 2 ftr" --format bbcode',
        'echo "Ukraine: risk 5 3" | battlecalc batch --json',
    ],
    fails="A line was bad, or an army fell short of --need or --hold. The other lines still ran.",
)
@click.argument("file", type=click.File("rb"), default="-")
@section(
    "How is the army of --share divided?",
    option(
        "--share",
        "UNITS",
        "Divide these spare attackers among the aa lines, or so many armies among risk lines.",
        offers=_unit_names,
    ),
    option(
        "--goal",
        "win|swing",
        "For the chance that all succeed, or for the total swing.",
        type=click.Choice(["win", "swing"], case_sensitive=False),
    ),
    option("--need", "P", "Instead, the cheapest division that gives each attack this chance."),
    flag("--lines", "Print the turn as divided, as a turn file."),
)
@look_options(TURN_FORMATS)
@section("How is it worked out?", JOBS)
@click.pass_context
def command(ctx: click.Context, /, file: BufferedIOBase, share: str | None, **params: Any) -> None:
    """Solve a whole turn, from a file or standard input.

    Each line is an optional label and a colon, then what would follow 'battlecalc'. Blank lines
    and # comments are skipped. With --json, each result is written on a line of its own as soon
    as it is solved.
    """
    look = take_look(params)
    jobs = params.pop("jobs")
    if share is None:
        _refuse_dividing_options(params)
    turn = TurnFile()
    with remembering(), workers.allow(jobs, partial(keep, {})):
        if share is None:
            # Whoever feeds a pipe may be waiting for each answer, so that is never read ahead.
            each = workers.each if file.seekable() and not file.isatty() else map
            solved = each(turn.solve, enumerate(read_lines(file), 1))
            write_turn(turn.entries(solved), look, sys.stdout)
        else:
            _divide(turn, read_lines(file), share, look, **params)
    if not turn.lines:
        note("The turn has no battles in it.")
    ctx.exit(turn.status)


def _refuse_dividing_options(params: Mapping[str, object]) -> None:
    for name, value in params.items():
        if value:
            raise OptionError(
                f"--{name} is for dividing an army. Add --share, or put it in a line."
            )


def _divide(
    turn: TurnFile,
    texts: Iterable[str],
    spare: str,
    look: Look,
    goal: str | None,
    need: str | None,
    lines: bool,
) -> None:
    from battlecalc.cli.sharing import SharedTurn
    from battlecalc.games.common.dividing.telling import aim_of, shortfalls

    if lines:
        refuse_look_for_lines(look)
    aim = aim_of(goal, need)
    shared = SharedTurn(turn, texts, spare, aim)
    entries = list(turn.entries(shared.solved_lines()))
    if lines:
        sys.stdout.writelines(shared.lines())
    else:
        write_turn(entries, look, sys.stdout, closing=shared.closing())
    sys.stdout.flush()
    for text in shortfalls(aim, entries):
        note(text)
        turn.fail()
