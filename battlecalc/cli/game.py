"""What the four games' commands share. Each only passes its options to the game's function."""

from __future__ import annotations

import sys
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import click

from battlecalc import report
from battlecalc.cli.command import SETTINGS, Command, flag, option
from battlecalc.cli.output import look_options, note, stacked, take_look
from battlecalc.cli.progress import progress_bar
from battlecalc.errors import OptionError
from battlecalc.text import quote

if TYPE_CHECKING:
    from battlecalc.result import Result

shared_options = stacked(
    option("--rounds", "N", "Stop after N rounds.", type=int),
    flag("--first-loss", "Stop after the first round with a loss."),
    flag("--exact", "Fractions in lowest terms instead of floats."),
    flag("--states", "Also list the chance of passing through each state."),
    look_options(report.FORMATS),
)


class Game(Command):
    def solve(self, ctx: click.Context, diagram: bool = False) -> Result:
        """The battle that the parameters describe, once those of its look have been taken out."""
        if ctx.args:
            raise OptionError(
                f"{quote(' '.join(ctx.args))} belongs to no option. Put quotes round a value "
                "that has spaces in it."
            )
        assert self.callback
        with progress_bar():
            result: Result = self.callback(**ctx.params, diagram=diagram)
        return result

    def invoke(self, ctx: click.Context) -> None:
        look = take_look(ctx.params)
        result = self.solve(ctx, diagram=look.format == "dot")
        report.write(result, look, sys.stdout)
        # After the report, where a long table cannot scroll them out of sight.
        sys.stdout.flush()
        for text in result.notes:
            note(text)
        if result.advice and not result.advice.reached:
            ctx.exit(1)


def game(
    name: str, examples: Sequence[str], fails: str = ""
) -> Callable[[Callable[..., Any]], Game]:
    settings = {**SETTINGS, "allow_extra_args": True}
    return click.command(name, cls=Game, examples=examples, fails=fails, context_settings=settings)
