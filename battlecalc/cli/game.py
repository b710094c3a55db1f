"""What the four games' commands share. Each only passes its options to the game's function."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from inspect import cleandoc
from typing import TYPE_CHECKING, Any, TypeAlias

import click

from battlecalc import report
from battlecalc.cli.command import SETTINGS, Command, flag, option, section
from battlecalc.cli.output import JOBS, look_options, notes_around, take_look, write_notes
from battlecalc.cli.progress import progress_bar
from battlecalc.cli.sides import split_sides
from battlecalc.core import workers
from battlecalc.errors import ArmyError, OptionError
from battlecalc.result import Result
from battlecalc.text import quote

if TYPE_CHECKING:
    from battlecalc.games.common.tables import OddsTable

TABLES_HELP = (
    "For a table of odds, write a count as a range, such as 4-8, or put 'or' between whole armies."
)

_detail_options = section(
    "How much of it, and how exactly?",
    option("--rounds", "N", "Stop after N rounds.", type=int),
    flag("--first-loss", "Stop after the first round with a loss."),
    flag("--exact", "Fractions in lowest terms instead of floats."),
    flag("--states", "Also list the chance of passing through each state."),
    JOBS,
)


def shared_options(function: Callable[..., Any]) -> Callable[..., Any]:
    return look_options(report.FORMATS)(_detail_options(function))


BareWordReader: TypeAlias = Callable[[list[str], dict[str, Any]], dict[str, Any]]
"""What a game makes of bare words that have no `vs` among them, given the other parameters."""


def stray_words(words: list[str], params: dict[str, Any]) -> dict[str, Any]:
    raise OptionError(
        f"{quote(' '.join(words))} belongs to no option. Put 'vs' between the two sides, or "
        "quotes round a value that has spaces in it."
    )


def two_numbers(words: list[str], params: dict[str, Any]) -> dict[str, Any]:
    """Two bare numbers can only be the two sides, so they need no `vs`."""
    are_numbers = all(re.fullmatch(r"[0-9][0-9.-]*", word) for word in words)
    if len(words) != 2 or not are_numbers or params["attacker"] or params["defender"]:
        return stray_words(words, params)
    return {"attacker": words[0], "defender": words[1]}


class GameCommand(Command):
    """A game's subcommand. Its callback is the game's function, and returns a result."""

    def __init__(
        self,
        *args: Any,
        without_versus: BareWordReader = stray_words,
        translate: Callable[[dict[str, Any]], dict[str, Any]] = dict,
        **kwargs: Any,
    ) -> None:
        """`translate` turns its parameters into the keywords of the game's function."""
        super().__init__(*args, **kwargs)
        self.without_versus, self.translate = without_versus, translate
        self.help = f"{cleandoc(self.help or '')}\n\n{TABLES_HELP}"

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[ATTACKERS vs DEFENDERS]"]

    def keywords(self, ctx: click.Context) -> dict[str, Any]:
        """The keywords for the game's function. The look's options must have been taken out."""
        return self.translate(ctx.params | self._sides(ctx.args, ctx.params))

    def solve(self, keywords: Mapping[str, Any], diagram: bool = False) -> Result:
        assert self.callback
        with progress_bar():
            result: Result = self.callback(**keywords, diagram=diagram)
        return result

    def solve_or_tabulate(
        self, keywords: Mapping[str, Any], diagram: bool = False
    ) -> Result | OddsTable:
        """The battle's result or, if its armies have ranges or `or`, a table still to be solved.

        They are tried as one battle first, since a map may call a unit `Type 1-2`.
        """
        try:
            return self.solve(keywords, diagram)
        except ArmyError:
            from battlecalc.cli.tables import table_in

            if odds := table_in(keywords):
                return odds
            raise

    def _sides(self, words: list[str], params: dict[str, Any]) -> dict[str, Any]:
        """The parameters that bare words stand for."""
        sides = split_sides(words)
        if sides and (params["attacker"] or params["defender"]):
            raise OptionError("Give the sides with 'vs' or with --att and --def, not both ways.")
        if sides:
            return {"attacker": sides[0], "defender": sides[1]}
        if not words:
            return {}
        return self.without_versus(words, params)

    def invoke(self, ctx: click.Context) -> None:
        look = take_look(ctx.params)
        jobs = ctx.params.pop("jobs")
        keywords = self.keywords(ctx)
        with workers.allow(jobs):
            result = self.solve_or_tabulate(keywords, diagram=look.format == "dot")
        if not isinstance(result, Result):
            from battlecalc.cli.tables import write_table

            ctx.exit(write_table(str(self.name), result, keywords, look, jobs))
        _write_with_notes(result, look)
        if result.advice and not result.advice.reached:
            ctx.exit(1)


def _write_with_notes(result: Result, look: report.Look) -> None:
    """Notes are put where a long report does not scroll them away, nor they its answer."""
    if look.brief:
        with notes_around(result.notes):
            report.write(result, look, sys.stdout)
    elif result.notes and look.format == "table" and sys.stdout.isatty():
        from battlecalc.report import page, table

        table.write_blocks(page.page(result, look), sys.stdout, lambda: write_notes(result.notes))
    else:
        report.write(result, look, sys.stdout)
        write_notes(result.notes)


def game(
    name: str, examples: Sequence[str], **more: Any
) -> Callable[[Callable[..., Any]], GameCommand]:
    settings = {**SETTINGS, "allow_extra_args": True}
    return click.command(
        name, cls=GameCommand, examples=examples, context_settings=settings, **more
    )
