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
def command(
    name: str | None,
    rules: str | None,
    game: str | None,
    brief: bool,
    plain: bool,
) -> None:
    """List the units of a game, their values and their other names.

    GAME is aa, britannia, risk or civ. Without it, the units of aa and britannia are listed.
    """
    # `name` is GAME, such as risk. `game` is --game, which is another name for --rules.
    game_to_list = _game_to_list(name, has_game_option=bool(game))
    notes: list[str] = []
    blocks: list[Block] = []
    for section in _sections_to_list(game_to_list, chosen_rules(rules, game), notes):
        shown = _without_other_names(section) if brief else section
        blocks += section_blocks(shown, Numbers())  # Figures are written in the default way.
    write_blocks(blocks, Look("plain" if plain else "table"), sys.stdout)
    for text in notes:
        note(text)


def _game_to_list(name: str | None, *, has_game_option: bool) -> str | None:
    """GAME as it was typed, or aa if --rules or --game was typed, since only aa has those."""
    # Rules that come from $BATTLECALC_RULES do not count: they are set for every command.
    source_of_rules = click.get_current_context().get_parameter_source("rules")
    rules_were_typed = has_game_option or source_of_rules == ParameterSource.COMMANDLINE
    if not rules_were_typed:
        return name
    if name not in (None, "aa"):
        raise OptionError(f"--rules applies only to aa, not to {name}. Leave it out.")
    return "aa"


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
