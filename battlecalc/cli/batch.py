"""`battlecalc batch`."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterable, Iterator
from copy import copy
from functools import cache
from io import BufferedIOBase
from typing import Any, cast

import click

from battlecalc.cli.command import Command, option_names, subcommand
from battlecalc.cli.game import Game
from battlecalc.cli.main import OUR_FAULT
from battlecalc.cli.output import LOOK_OPTIONS, TURN_FORMATS, look_options, note, take_look
from battlecalc.cli.turnfile import Line, read_line
from battlecalc.errors import BattlecalcError, OptionError, SelfCheckError
from battlecalc.games.common.memory import remembering
from battlecalc.report.rows import Entry
from battlecalc.report.turn import write_turn
from battlecalc.result import Result
from battlecalc.text import brief, read_lines

NO_HELP: dict[str, Any] = {"help_option_names": []}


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
@look_options(TURN_FORMATS)
@click.pass_context
def command(ctx: click.Context, /, file: BufferedIOBase, **params: Any) -> None:
    """Solve a whole turn, from a file or standard input.

    Each line is an optional label and a colon, then what would follow 'battlecalc'. Blank lines
    and # comments are skipped. With --json, each result is written on a line of its own as soon
    as it is solved.
    """
    look = take_look(params)
    turn = Turn()
    with remembering():
        write_turn(turn.entries(read_lines(file)), look, sys.stdout)
    if not turn.lines:
        note("The turn has no battles in it.")
    ctx.exit(turn.status)


class Turn:
    def __init__(self) -> None:
        self.lines = 0
        self.status = 0
        self._defaults = cache(_defaults)
        """Kept for this turn only, since they depend on the environment."""

    def entries(self, lines: Iterable[str]) -> Iterator[Entry]:
        for number, text in enumerate(lines, 1):
            try:
                if (line := read_line(text)) is None:
                    continue
                result = _solve(line, self._defaults)
            except (BattlecalcError, SelfCheckError, click.ClickException) as error:
                message = (
                    error.format_message() if isinstance(error, click.ClickException) else error
                )
                print(f"Error: line {number}: {brief(str(message))}", file=sys.stderr)
                entry = Entry(number, None, None)
                self.status = OUR_FAULT if isinstance(error, SelfCheckError) else self.status or 1
            else:
                for remark in result.notes:
                    note(f"line {number}: {remark}")
                if result.advice and not result.advice.reached:
                    self.status = self.status or 1
                entry = Entry(number, line.label, result)
            self.lines += 1
            yield entry


def _solve(line: Line, defaults: Callable[[str], dict[str, Any]]) -> Result:
    game = _game(line.game)
    with _only_given(game, line.args).make_context(line.game, line.args, **NO_HELP) as ctx:
        ctx.params = defaults(line.game) | ctx.params
        for name, option in LOOK_OPTIONS.items():
            if (value := ctx.params.pop(name)) is not None and value is not False:
                raise OptionError(
                    f"{option} applies to the whole turn. Give it to 'battlecalc batch'."
                )
        return game.solve(ctx)


def _game(name: str) -> Game:
    return cast(Game, subcommand(name))


def _defaults(name: str) -> dict[str, Any]:
    return _game(name).make_context(name, [], **NO_HELP).params


def _only_given(game: Game, args: list[str]) -> Game:
    """Click takes longer over the options that a line leaves out than its battle takes."""
    names, lean = set(option_names(args)), copy(game)
    lean.params = [param for param in game.params if param.opts[0] in names]
    # A misspelt option needs them all, for its suggestions.
    return lean if len(lean.params) == len(names) else game
