"""What the four games' commands share. Each only passes its options to the game's function.

Bare words are those that follow no option, as in `battlecalc aa 3 inf vs 2 inf`. The look is how
the result is shown: its format, decimals and so on.
"""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Sequence
from inspect import cleandoc
from typing import TYPE_CHECKING, TypeAlias

import click

from battlecalc import report
from battlecalc.cli.command import (
    SETTINGS,
    Callback,
    ClickValue,
    Command,
    Params,
    flag,
    option,
    section,
)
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


def shared_options(callback: Callback) -> Callback:
    """Add the options that every game has: those for the look, and for the detail."""
    add_look_options = look_options(report.FORMATS)
    return add_look_options(_detail_options(callback))


BareWordReader: TypeAlias = Callable[[list[str], Params], Params]
"""What a game makes of bare words that have no `vs` among them, given the other parameters."""


def refuse_stray_words(words: list[str], params: Params) -> Params:
    """Raise an error. This is the `BareWordReader` of a game that always needs `vs`."""
    raise OptionError(
        f"{quote(' '.join(words))} belongs to no option. Put 'vs' between the two sides, or "
        "quotes round a value that has spaces in it."
    )


def read_two_numbers(words: list[str], params: Params) -> Params:
    """Read two bare numbers or ranges as the two sides, as in `3 2`. Refuse any other words."""
    are_numbers = all(re.fullmatch(r"[0-9][0-9.-]*", word) for word in words)
    has_att_or_def = params["attacker"] or params["defender"]
    if len(words) == 2 and are_numbers and not has_att_or_def:
        return {"attacker": words[0], "defender": words[1]}
    return refuse_stray_words(words, params)


class GameCommand(Command):
    """A game's subcommand. Its callback is the game's function, and returns a result."""

    def __init__(
        self,
        *args: ClickValue,
        without_versus: BareWordReader = refuse_stray_words,
        to_keywords: Callable[[Params], Params] = lambda params: params,
        **kwargs: ClickValue,
    ) -> None:
        """Set up a command with the two steps in which games differ.

        `without_versus` reads bare words that have no `vs`. `to_keywords` turns the parsed options
        into the keywords of the game's function, and by default changes nothing.
        """
        super().__init__(*args, **kwargs)
        self.without_versus, self.to_keywords = without_versus, to_keywords
        self.help = f"{cleandoc(self.help or '')}\n\n{TABLES_HELP}"

    def collect_usage_pieces(self, ctx: click.Context) -> list[str]:
        return [*super().collect_usage_pieces(ctx), "[ATTACKERS vs DEFENDERS]"]

    def keywords(self, ctx: click.Context) -> Params:
        """The keywords for the game's function, from the bare words and the parsed options.

        The options that the game does not take, such as --format, must have left `ctx.params`.
        """
        sides = self._read_bare_words(ctx.args, ctx.params)
        return self.to_keywords(ctx.params | sides)

    def solve(self, keywords: Params, diagram: bool = False) -> Result:
        """Call the game's function, with a progress bar. `diagram` asks for a state diagram."""
        assert self.callback
        with progress_bar():
            result: Result = self.callback(**keywords, diagram=diagram)
        return result

    def solve_or_tabulate(self, keywords: Params, diagram: bool = False) -> Result | OddsTable:
        """The battle's result or, if its armies have ranges or `or`, a table still to be solved.

        The armies are tried as one battle first, since a map may call a unit `Type 1-2`.
        """
        try:
            return self.solve(keywords, diagram)
        except ArmyError:
            from battlecalc.cli.tables import as_odds_table

            if odds := as_odds_table(keywords):
                return odds
            raise  # There is no range and no `or`, so the army is simply wrong.

    def _read_bare_words(self, words: list[str], params: Params) -> Params:
        """The `attacker` and `defender` parameters that the bare words stand for, if any."""
        if not words:
            return {}
        sides = split_sides(words)
        if sides is None:
            return self.without_versus(words, params)
        if params["attacker"] or params["defender"]:
            raise OptionError("Give the sides with 'vs' or with --att and --def, not both ways.")
        attacker, defender = sides
        return {"attacker": attacker, "defender": defender}

    def invoke(self, ctx: click.Context) -> None:
        """Solve the battle or the table, and print it. Exit with 1 if --need or --hold fails."""
        # The game's function takes neither the look's options nor --jobs, so both are removed.
        look = take_look(ctx.params)
        jobs = ctx.params.pop("jobs")
        keywords = self.keywords(ctx)
        with workers.allow(jobs):
            result_or_table = self.solve_or_tabulate(keywords, diagram=look.format == "dot")
        if isinstance(result_or_table, Result):
            _write_with_notes(result_or_table, look)
            advice = result_or_table.advice  # The answer to a question such as --need.
            if advice and not advice.reached:
                ctx.exit(1)
        else:
            from battlecalc.cli.tables import solve_and_write_table

            # The table's battles are not solved yet. It starts its own workers, so it takes `jobs`.
            status = solve_and_write_table(str(self.name), result_or_table, keywords, look, jobs)
            ctx.exit(status)


def _write_with_notes(result: Result, look: report.Look) -> None:
    """Print the result and its notes, so that a terminal ends with both in view."""
    is_terminal_table = look.format == "table" and sys.stdout.isatty()
    if look.brief:
        with notes_around(result.notes):  # On a terminal they come first, and elsewhere last.
            report.write(result, look, sys.stdout)
    elif result.notes and is_terminal_table:
        from battlecalc.report import page, table

        # A full report may be taller than the terminal. So `write_blocks` prints the report, then
        # calls `write_notes`, and then prints the report's headline again.
        blocks = page.page(result, look)
        table.write_blocks(blocks, sys.stdout, write_notes=lambda: write_notes(result.notes))
    else:
        report.write(result, look, sys.stdout)
        write_notes(result.notes)


def game(
    name: str, examples: Sequence[str], **command_settings: ClickValue
) -> Callable[[Callback], GameCommand]:
    """A decorator that makes a function a game's subcommand, which also takes bare words."""
    context_settings = {**SETTINGS, "allow_extra_args": True}
    return click.command(
        name,
        cls=GameCommand,
        examples=examples,
        context_settings=context_settings,
        **command_settings,
    )
