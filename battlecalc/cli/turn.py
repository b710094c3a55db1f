"""The lines of a turn file, read and solved. A bad one is reported, and the others still run.

A line is a label and a game's command, such as `Ford: aa 3 inf vs 2 inf`.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from copy import copy
from typing import NamedTuple, cast

import click

from battlecalc.cli.command import Params, option_names, subcommand
from battlecalc.cli.game import GameCommand
from battlecalc.cli.main import OUR_FAULT
from battlecalc.cli.output import LOOK_OPTIONS, note
from battlecalc.cli.turnfile import read_line
from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError, OptionError, SelfCheckError
from battlecalc.report.rows import Entry
from battlecalc.result import Result
from battlecalc.text import shortened

NO_HELP: Params = {"help_option_names": []}
"""Click's setting under which --help is no option, as it is none in a line."""

FAULTS = BattlecalcError, SelfCheckError, click.ClickException
"""The errors that spoil only one line."""


class AskedBattle(NamedTuple):
    """A line's battle, as the keywords of its game's function."""

    label: str | None
    game: str
    keywords: Params


class LineFault(NamedTuple):
    """Why a line has no result, and the exit status that this calls for."""

    message: str
    status: int

    @staticmethod
    def of(error: Exception) -> LineFault:
        """The fault that one of the `FAULTS` stands for."""
        text = error.format_message() if isinstance(error, click.ClickException) else str(error)
        status = OUR_FAULT if isinstance(error, SelfCheckError) else 1
        return LineFault(shortened(text), status)


class SolvedTable(NamedTuple):
    """A line with ranges or `or`, which is a row for each of its battles."""

    results: list[Result]
    notes: list[str]
    falls_short: bool


class SolvedLine(NamedTuple):
    number: int
    label: str | None
    answer: Result | SolvedTable | LineFault


class TurnFile:
    """A reader and solver of a turn's lines, which keeps their count and the exit status."""

    def __init__(self) -> None:
        self.line_count = 0
        self.exit_status = 0
        self._defaults: dict[str, Params] = {}
        """Kept for this turn only, since they depend on the environment."""

    def fail(self, status: int = 1) -> None:
        """Make the command exit with this status, unless a worse fault has already been met."""
        self.exit_status = max(self.exit_status, status)

    def defaults(self, game: str) -> Params:
        """The value that each of the game's options has when it is not given."""
        if game not in self._defaults:
            # Click fills in every default when it parses a line with no words.
            empty_line = game_called(game).make_context(game, [], **NO_HELP)
            self._defaults[game] = empty_line.params
        return self._defaults[game]

    def read(self, text: str) -> AskedBattle | None:
        """The battle that a line asks for, or None for a blank line or a comment."""
        line = read_line(text)
        if line is None:
            return None
        game = game_called(line.game)
        # For speed, Click parses only the options that are given, and the defaults are added after.
        parser = _with_only_given_options(game, line.args)
        with parser.make_context(line.game, line.args, **NO_HELP) as ctx:
            ctx.params = self.defaults(line.game) | ctx.params
            _remove_turn_options(ctx.params)
            return AskedBattle(line.label, line.game, game.keywords(ctx))

    def solve(self, numbered_line: tuple[int, str]) -> SolvedLine | None:
        """The line's result or fault, or None for a blank line or a comment.

        This may run in a worker process, so it leaves the count and the status to `entries`.
        """
        number, text = numbered_line
        try:
            asked = self.read(text)
            if asked is None:
                return None
            # A small battle would use NumPy only if an earlier line had imported it, and NumPy
            # rounds differently. Inside this block the choice is the same whatever came before.
            with as_one_of_many():
                return SolvedLine(number, asked.label, _solve_battle_or_table(asked))
        except FAULTS as error:
            return SolvedLine(number, label=None, answer=LineFault.of(error))

    def entries(self, lines: Iterable[SolvedLine | None]) -> Iterator[Entry]:
        """Turn solved lines into the report's entries.

        On the way, count the lines, set the exit status, and print errors and notes.
        """
        for number, label, answer in filter(None, lines):
            self.line_count += 1
            if isinstance(answer, LineFault):
                print(f"Error: line {number}: {answer.message}", file=sys.stderr)
                self.fail(answer.status)
                yield Entry(number, label=None, result=None)
                continue
            for remark in answer.notes:
                note(f"line {number}: {remark}")
            if _falls_short(answer):
                self.fail()
            if isinstance(answer, SolvedTable):
                yield from _table_entries(number, label, answer)
            else:
                yield Entry(number, label, answer)


def _remove_turn_options(params: Params) -> None:
    """Remove the options that only the whole turn can have, and refuse any that was given.

    Those are --jobs, and the options for how a report is shown, such as --format.
    """
    for name, option in (LOOK_OPTIONS | {"jobs": "--jobs"}).items():
        value = params.pop(name, None)
        # An absent option is None, and an absent flag False. The 0 of --digits 0 is neither.
        was_given = value is not None and value is not False
        if was_given:
            raise OptionError(f"{option} applies to the whole turn. Give it to 'battlecalc batch'.")


def _falls_short(answer: Result | SolvedTable) -> bool:
    """Whether an army could not reach the chance that --need or --hold asks."""
    if isinstance(answer, SolvedTable):
        return answer.falls_short
    return answer.advice is not None and not answer.advice.reached


def _table_entries(number: int, label: str | None, table: SolvedTable) -> Iterator[Entry]:
    """An entry for each battle of a line's table, labelled as in `Ford: 4 inf vs 3 inf`."""
    for result in table.results:
        name = f"{label}: {result.label}" if label else result.label
        yield Entry(number, name, result._replace(label=name))


def _solve_battle_or_table(asked: AskedBattle) -> Result | SolvedTable:
    """Solve a line's battle or, if its armies have ranges or `or`, every battle of its table."""
    result_or_table = game_called(asked.game).solve_or_tabulate(asked.keywords)
    if isinstance(result_or_table, Result):
        return result_or_table
    from battlecalc.cli.tables import solve_table
    from battlecalc.games.common.tables import notes_once, whole_result

    # A cell is one battle. It keeps its whole result, or None if it could not be fought.
    cells = solve_table(asked.game, result_or_table, asked.keywords, to_keep=whole_result)
    return SolvedTable(
        results=[cell.kept for cell in cells if cell.kept],
        notes=notes_once(cells),
        falls_short=any(cell.falls_short for cell in cells),
    )


def game_called(name: str) -> GameCommand:
    return cast(GameCommand, subcommand(name))


def _with_only_given_options(game: GameCommand, args: list[str]) -> GameCommand:
    """A copy of the command that has only the options that the line gives.

    Click takes longer to fill in the absent options than a battle takes to solve.
    """
    names = set(option_names(args))
    trimmed = copy(game)
    trimmed.params = [param for param in game.params if param.opts[0] in names]
    has_unknown_option = len(trimmed.params) != len(names)
    # For a misspelt option, Click needs the whole command to suggest the right one.
    return game if has_unknown_option else trimmed
