"""`battlecalc batch`."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from io import BufferedIOBase
from typing import Any, cast

import click

from battlecalc.cli.command import Command, subcommand
from battlecalc.cli.game import Game
from battlecalc.cli.output import LOOK_OPTIONS, look_options, note, take_look
from battlecalc.cli.turnfile import Order, read_line
from battlecalc.errors import BattlecalcError, OptionError
from battlecalc.report import FORMATS
from battlecalc.report.turn import Entry, write_turn
from battlecalc.result import Result
from battlecalc.text import printable, read_lines


@click.command(
    "batch",
    cls=Command,
    examples=[
        "battlecalc batch examples/turn.txt",
        "battlecalc batch examples/turn.txt --format bbcode",
        'echo "Ukraine: risk 5 3" | battlecalc batch --json',
    ],
    fails="A line was bad, or an army fell short of --need or --hold. The other lines still ran.",
)
@click.argument("file", type=click.File("rb"), default="-")
@look_options([name for name in FORMATS if name != "dot"])
@click.pass_context
def command(ctx: click.Context, /, file: BufferedIOBase, **params: Any) -> None:
    """Solve a whole turn, from a file or standard input.

    Each line is an optional label and a colon, then what would follow 'battlecalc'. Blank lines
    and # comments are skipped. With --json, each result is written on a line of its own as soon
    as it is solved.
    """
    look = take_look(params)
    turn = Turn()
    write_turn(turn.entries(read_lines(file)), look, sys.stdout)
    if not turn.lines:
        note("The turn has no battles in it.")
    ctx.exit(int(turn.failed))


class Turn:
    def __init__(self) -> None:
        self.lines = 0
        self.failed = False

    def entries(self, lines: Iterable[str]) -> Iterator[Entry]:
        for number, line in enumerate(lines, 1):
            try:
                if (order := read_line(line)) is None:
                    continue
                result = _solve(order)
            except (BattlecalcError, click.ClickException) as error:
                message = (
                    error.format_message() if isinstance(error, click.ClickException) else error
                )
                print(f"Error: line {number}: {printable(str(message))}", file=sys.stderr)
                entry, self.failed = Entry(number, None, None), True
            else:
                for text in result.notes:
                    note(f"line {number}: {text}")
                self.failed |= bool(result.advice and not result.advice.reached)
                entry = Entry(number, order.label, result)
            self.lines += 1
            yield entry


def _solve(order: Order) -> Result:
    game = cast(Game, subcommand(order.game))
    with game.make_context(order.game, order.args, help_option_names=[]) as ctx:
        for name, option in LOOK_OPTIONS.items():
            if (value := ctx.params.pop(name)) is not None and value is not False:
                raise OptionError(
                    f"{option} applies to the whole turn. Give it to 'battlecalc batch'."
                )
        return game.solve(ctx)
