"""`battlecalc batch`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Mapping
from io import BufferedIOBase

import click

from battlecalc.cli.command import ClickValue, Command, Params, flag, option, section
from battlecalc.cli.many import solving_many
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
from battlecalc.report import Look
from battlecalc.report.turn import write_turn
from battlecalc.text_files import read_lines


def _unit_names(rules: str | None) -> list[str]:
    """The names that completion offers. `aa` is imported late, as a turn may not use it."""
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
def command(
    ctx: click.Context,
    /,
    file: BufferedIOBase,
    share: str | None,
    jobs: int | None,
    **params: ClickValue,
) -> None:
    """Solve a whole turn, from a file or standard input.

    Each line is an optional label and a colon, then what would follow 'battlecalc'. Blank lines
    and # comments are skipped. With --json, each result is written on a line of its own as soon
    as it is solved.
    """
    # This removes --format and its like, which leaves only --goal, --need and --lines in `params`.
    look = take_look(params)
    if share is None:
        _refuse_dividing_options(params)
    turn = TurnFile()
    with solving_many(jobs):
        if share is None:
            _solve_and_write(turn, file, look)
        else:
            _divide_and_write(turn, read_lines(file), share, look, params)
    if turn.line_count == 0:
        note("The turn has no battles in it.")
    ctx.exit(turn.exit_status)


def _solve_and_write(turn: TurnFile, file: BufferedIOBase, look: Look) -> None:
    """Solve each line of the file as it stands, and write the turn's report."""
    numbered_lines = enumerate(read_lines(file), 1)
    is_on_disk = file.seekable() and not file.isatty()
    if is_on_disk:
        solved = workers.each(turn.solve, numbered_lines)  # Like `map`, on several cores.
    else:
        # Workers read ahead, but whoever feeds a pipe may be waiting for each answer.
        solved = map(turn.solve, numbered_lines)
    write_turn(turn.entries(solved), look, sys.stdout)


def _refuse_dividing_options(params: Mapping[str, object]) -> None:
    """Raise an error if --goal, --need or --lines was given, since each needs --share."""
    for name, value in params.items():
        if value:
            raise OptionError(
                f"--{name} is for dividing an army. Add --share, or put it in a line."
            )


def _divide_and_write(
    turn: TurnFile, file_lines: Iterable[str], spare_units: str, look: Look, options: Params
) -> None:
    """Share the spare units among the attacks, and write the report or, for --lines, a turn file.

    An attack that misses the chance of --need gets a note, and makes the command fail.
    """
    from battlecalc.cli.sharing import SharedTurn
    from battlecalc.games.common.dividing.telling import aim_of, shortfalls

    wants_turn_file = options["lines"]
    if wants_turn_file:
        refuse_look_for_lines(look)
    aim = aim_of(options["goal"], options["need"])  # What the division should be best for.
    shared = SharedTurn(turn, file_lines, spare_units, aim)
    # `turn.entries` also prints each battle's errors and notes, so even a turn file needs it.
    entries = list(turn.entries(shared.solved_lines()))
    if wants_turn_file:
        sys.stdout.writelines(shared.as_turn_file())
    else:
        write_turn(entries, look, sys.stdout, closing=shared.closing_sentences())
    sys.stdout.flush()  # The notes go to standard error, and should follow the report.
    for shortfall in shortfalls(aim, entries):
        note(shortfall)
        turn.fail()
