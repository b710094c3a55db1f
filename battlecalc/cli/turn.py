"""The lines of a turn file, read and solved. A bad one is reported, and the others still run."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from copy import copy
from typing import Any, NamedTuple, cast

import click

from battlecalc.cli.command import option_names, subcommand
from battlecalc.cli.game import Game
from battlecalc.cli.main import OUR_FAULT
from battlecalc.cli.output import LOOK_OPTIONS, note
from battlecalc.cli.turnfile import read_line
from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError, OptionError, SelfCheckError
from battlecalc.report.rows import Entry
from battlecalc.result import Result
from battlecalc.text import brief

NO_HELP: dict[str, Any] = {"help_option_names": []}
FAULTS = BattlecalcError, SelfCheckError, click.ClickException


class Asked(NamedTuple):
    label: str | None
    game: str
    keywords: dict[str, Any]


class Fault(NamedTuple):
    message: str
    status: int

    @staticmethod
    def of(error: Exception) -> Fault:
        text = error.format_message() if isinstance(error, click.ClickException) else str(error)
        return Fault(brief(text), OUR_FAULT if isinstance(error, SelfCheckError) else 1)


class Tabled(NamedTuple):
    """A line with ranges or `or`, which is a row for each of its battles."""

    results: list[Result]
    notes: list[str]
    falls_short: bool


Outcome = tuple[int, str | None, Result | Tabled | Fault]


class Turn:
    def __init__(self) -> None:
        self.lines = self.status = 0
        self._defaults: dict[str, dict[str, Any]] = {}
        """Kept for this turn only, since they depend on the environment."""

    def defaults(self, game: str) -> dict[str, Any]:
        if game not in self._defaults:
            self._defaults[game] = game_called(game).make_context(game, [], **NO_HELP).params
        return self._defaults[game]

    def read(self, text: str) -> Asked | None:
        """None for a blank line or a comment."""
        if (line := read_line(text)) is None:
            return None
        game = game_called(line.game)
        with _only_given(game, line.args).make_context(line.game, line.args, **NO_HELP) as ctx:
            ctx.params = self.defaults(line.game) | ctx.params
            for name, option in (LOOK_OPTIONS | {"jobs": "--jobs"}).items():
                if (value := ctx.params.pop(name, None)) is not None and value is not False:
                    raise OptionError(
                        f"{option} applies to the whole turn. Give it to 'battlecalc batch'."
                    )
            return Asked(line.label, line.game, game.keywords(ctx))

    def solve(self, line: tuple[int, str]) -> Outcome | None:
        try:
            asked = self.read(line[1])
            with as_one_of_many():
                return asked and (line[0], asked.label, _solve(asked))
        except FAULTS as error:
            return line[0], None, Fault.of(error)

    def entries(self, outcomes: Iterable[Outcome | None]) -> Iterator[Entry]:
        """Errors and notes go to standard error on the way."""
        for number, label, outcome in filter(None, outcomes):
            self.lines += 1
            if isinstance(outcome, Fault):
                print(f"Error: line {number}: {outcome.message}", file=sys.stderr)
                self.status = max(self.status, outcome.status)
                yield Entry(number, None, None)
                continue
            for remark in outcome.notes:
                note(f"line {number}: {remark}")
            if isinstance(outcome, Tabled):
                self.status = self.status or int(outcome.falls_short)
                for result in outcome.results:
                    name = f"{label}: {result.label}" if label else result.label
                    yield Entry(number, name, result._replace(label=name))
                continue
            if outcome.advice and not outcome.advice.reached:
                self.status = self.status or 1
            yield Entry(number, label, outcome)


def _solve(asked: Asked) -> Result | Tabled:
    answer = game_called(asked.game).solve_or_tabulate(asked.keywords)
    if isinstance(answer, Result):
        return answer
    from battlecalc.cli.tables import solve_table
    from battlecalc.games.common.tables import notes_once, whole_result

    cells = solve_table(asked.game, answer, asked.keywords, whole_result)
    results = [cell.kept for cell in cells if cell.kept]
    return Tabled(results, notes_once(cells), any(cell.falls_short for cell in cells))


def game_called(name: str) -> Game:
    return cast(Game, subcommand(name))


def _only_given(game: Game, args: list[str]) -> Game:
    """Click takes longer over the options that a line leaves out than its battle takes."""
    names, lean = set(option_names(args)), copy(game)
    lean.params = [param for param in game.params if param.opts[0] in names]
    # A misspelt option needs them all, for its suggestions.
    return lean if len(lean.params) == len(names) else game
