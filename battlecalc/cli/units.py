"""`battlecalc units`."""

from __future__ import annotations

import sys
from importlib import import_module

import click
from click.core import ParameterSource

from battlecalc.cli.aa import FULLEST_EDITION, chosen_rules, game_option, rules_option
from battlecalc.cli.command import GAMES, Command, flag
from battlecalc.cli.output import note
from battlecalc.errors import OptionError
from battlecalc.report import Look, write_blocks
from battlecalc.report.blocks import Block, section_blocks
from battlecalc.report.numbers import Numbers
from battlecalc.story import Section

OTHER_NAMES = "Other names"
OTHER_LISTS = (
    "For another edition or a map, try 'battlecalc units --rules 1942'.\n"
    "For the other games, see 'battlecalc units risk' and 'battlecalc units civ'."
)


@click.command(
    "units",
    cls=Command,
    examples=[
        "battlecalc units",
        "battlecalc units aa --rules global",
        "battlecalc units civ --plain",
    ],
)
@click.argument(
    "name", metavar="[GAME]", required=False, type=click.Choice(GAMES, case_sensitive=False)
)
@rules_option
@game_option
@flag("--brief", "Leave out the other names.")
@flag("--plain", "Plain text, one line a unit.")
@click.pass_context
def command(
    ctx: click.Context,
    name: str | None,
    rules: str | None,
    game: str | None,
    brief: bool,
    plain: bool,
) -> None:
    """List the units of a game, their values and their other names.

    GAME is aa, britannia, risk or civ. Without it, the units of aa and britannia are listed.
    """
    # `name` is GAME, while `game` is --game, which is another name for --rules.
    rules_were_typed = ctx.get_parameter_source("rules") == ParameterSource.COMMANDLINE
    if game or rules_were_typed:  # Unlike $BATTLECALC_RULES, these mean that GAME is aa.
        if name not in (None, "aa"):
            raise OptionError(f"--rules applies only to aa, not to {name}. Leave it out.")
        name = "aa"
    notes: list[str] = []
    sections = _sections_to_list(name, chosen_rules(rules, game), notes)
    if brief:
        sections = [_without_other_names(section) for section in sections]
    blocks: list[Block] = []
    for section in sections:
        blocks += section_blocks(section, Numbers())
    write_blocks(blocks, Look("plain" if plain else "table"), sys.stdout)
    for text in notes:
        note(text)


def _sections_to_list(game: str | None, rules: str | None, notes: list[str]) -> list[Section]:
    """The game's tables or, if none is named, those of aa and Britannia and a hint at the rest."""
    if game:
        return _catalogue(game, rules, notes)
    return [
        *_catalogue("aa", rules or FULLEST_EDITION, notes),
        *_catalogue("britannia", None, notes),
        Section([OTHER_LISTS]),
    ]


def _without_other_names(section: Section) -> Section:
    """The section without its column of other names, if it has one."""
    if OTHER_NAMES not in section.columns:
        return section
    index = section.columns.index(OTHER_NAMES)
    columns = [name for name in section.columns if name != OTHER_NAMES]
    rows = [[*row[:index], *row[index + 1 :]] for row in section.rows]
    return Section(section.title, columns, rows)


def _catalogue(game: str, rules: str | None, notes: list[str]) -> list[Section]:
    """The tables of a game's units, from the `catalogue` function beside its command."""
    return list(import_module(f"battlecalc.cli.{game}").catalogue(rules, notes))
