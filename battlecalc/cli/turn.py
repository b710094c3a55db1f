"""The lines of a turn file, read and solved. A bad one is reported, and the others still run."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any, NamedTuple, cast

import click

from battlecalc.cli.command import option_names, subcommand
from battlecalc.cli.game import GameCommand
from battlecalc.cli.main import OUR_FAULT
from battlecalc.cli.output import LOOK_OPTIONS, note
from battlecalc.cli.turnfile import read_line
from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError, OptionError, SelfCheckError
from battlecalc.report.rows import Entry
from battlecalc.result import Result
from battlecalc.text import shortened

NO_HELP: dict[str, Any] = {"help_option_names": []}
FAULTS = BattlecalcError, SelfCheckError, click.ClickException


class AskedBattle(NamedTuple):
    """A line's battle, as the keywords of its game's function."""

    label: str | None
    game: str
    keywords: dict[str, Any]


class LineFault(NamedTuple):
    """Why a line has no result, and the exit status that this calls for."""

    message: str
    status: int

    @staticmethod
    def of(error: Exception) -> LineFault:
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
    """It reads and solves lines, and keeps their count and the exit status."""

    def __init__(self) -> None:
        self.lines = 0
        self.status = 0
        self._defaults: dict[str, dict[str, Any]] = {}
        """Kept for this turn only, since they depend on the environment."""

    def fail(self, status: int = 1) -> None:
        self.status = max(self.status, status)

    def defaults(self, game: str) -> dict[str, Any]:
        if game not in self._defaults:
            self._defaults[game] = game_called(game).make_context(game, [], **NO_HELP).params
        return self._defaults[game]

    def read(self, text: str) -> AskedBattle | None:
        """None for a blank line or a comment."""
        if (line := read_line(text)) is None:
            return None
        game = game_called(line.game)
        with _only_given(game, line.args).make_context(line.game, line.args, **NO_HELP) as ctx:
            ctx.params = self.defaults(line.game) | ctx.params
            _take_turn_options(ctx.params)
            return AskedBattle(line.label, line.game, game.keywords(ctx))

    def solve(self, line: tuple[int, str]) -> SolvedLine | None:
        """None for a blank line or a comment. A worker may be the one to call this."""
        number, text = line
        try:
            asked = self.read(text)
            if asked is None:
                return None
            with as_one_of_many():
                return SolvedLine(number, asked.label, _solve(asked))
        except FAULTS as error:
            return SolvedLine(number, None, LineFault.of(error))

    def entries(self, lines: Iterable[SolvedLine | None]) -> Iterator[Entry]:
        """The report's entries. Errors and notes go to standard error on the way."""
        for number, label, answer in filter(None, lines):
            self.lines += 1
            if isinstance(answer, LineFault):
                print(f"Error: line {number}: {answer.message}", file=sys.stderr)
                self.fail(answer.status)
                yield Entry(number, None, None)
                continue
            for remark in answer.notes:
                note(f"line {number}: {remark}")
            if _falls_short(answer):
                self.fail()
            if isinstance(answer, SolvedTable):
                yield from _table_entries(number, label, answer)
            else:
                yield Entry(number, label, answer)


def _take_turn_options(params: dict[str, Any]) -> None:
    """Remove the options that only the whole turn can have, and refuse any that was given."""
    for name, option in (LOOK_OPTIONS | {"jobs": "--jobs"}).items():
        value = params.pop(name, None)
        # A 0, as in --digits 0, was given too.
        if value is not None and value is not False:
            raise OptionError(f"{option} applies to the whole turn. Give it to 'battlecalc batch'.")


def _falls_short(answer: Result | SolvedTable) -> bool:
    if isinstance(answer, SolvedTable):
        return answer.falls_short
    return answer.advice is not None and not answer.advice.reached


def _table_entries(number: int, label: str | None, table: SolvedTable) -> Iterator[Entry]:
    for result in table.results:
        name = f"{label}: {result.label}" if label else result.label
        yield Entry(number, name, result._replace(label=name))


def _solve(asked: AskedBattle) -> Result | SolvedTable:
    answer = game_called(asked.game).solve_or_tabulate(asked.keywords)
    if isinstance(answer, Result):
        return answer
    from battlecalc.cli.tables import solve_table
    from battlecalc.games.common.tables import notes_once, whole_result

    cells = solve_table(asked.game, answer, asked.keywords, whole_result)
    results = [cell.kept for cell in cells if cell.kept]
    return SolvedTable(results, notes_once(cells), any(cell.falls_short for cell in cells))


def game_called(name: str) -> GameCommand:
    return cast(GameCommand, subcommand(name))


def _only_given(game: GameCommand, args: list[str]) -> GameCommand:
    """The command with only the options that the line gives.

    Click takes longer over those that are left out than the battle takes to solve.
    """
    names = set(option_names(args))
    lean = copy(game)
    lean.params = [param for param in game.params if param.opts[0] in names]
    # A misspelt option needs them all, for its suggestions.
    return lean if len(lean.params) == len(names) else game
