"""`battlecalc units`."""

from __future__ import annotations

import sys
from importlib import import_module

import click
from click.core import ParameterSource

from battlecalc.cli.aa import chosen_rules, game_option, rules_option
from battlecalc.cli.command import GAMES, Command, flag
from battlecalc.cli.output import note
from battlecalc.errors import OptionError
from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import section_blocks
from battlecalc.report.numbers import Numbers


@click.command(
    "units",
    cls=Command,
    examples=["battlecalc units aa --rules global", "battlecalc units civ --plain"],
)
@click.argument("name", metavar="GAME", type=click.Choice(GAMES, case_sensitive=False))
@rules_option
@game_option
@flag("--plain", "Plain text, one line a unit.")
@click.pass_context
def command(
    ctx: click.Context, name: str, rules: str | None, game: str | None, plain: bool
) -> None:
    """List the units of a game, their values and their other names."""
    typed = game or ctx.get_parameter_source("rules") == ParameterSource.COMMANDLINE
    if name != "aa" and typed:
        raise OptionError(f"--rules applies only to aa, not to {name}. Leave it out.")
    notes: list[str] = []
    sections = import_module(f"battlecalc.cli.{name}").catalogue(chosen_rules(rules, game), notes)
    blocks = [block for section in sections for block in section_blocks(section, Numbers())]
    write_blocks(blocks, Look("plain" if plain else "table"), sys.stdout)
    for text in notes:
        note(text)
