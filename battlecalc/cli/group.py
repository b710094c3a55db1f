"""`battlecalc` itself. A subcommand is imported only when it is used."""

from __future__ import annotations

import click

from battlecalc import __version__
from battlecalc.cli.command import GAMES, SETTINGS, Command, print_and_exit_option, subcommand

COMMANDS = *GAMES, "batch", "triplea", "units", "schema", "completion"
HIDDEN = ("complete",)


class CommandGroup(Command, click.Group):
    """The top command, which finds its subcommands by name."""

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        self.format_commands(ctx, formatter)
        super().format_options(ctx, formatter)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        """Import the subcommand. For an unknown name, raise an error that suggests the nearest."""
        if cmd_name.lower() in COMMANDS + HIDDEN:
            return subcommand(cmd_name.lower())
        from battlecalc.text import unknown

        raise click.UsageError(unknown("command", cmd_name, COMMANDS), ctx)


@click.group(
    "battlecalc",
    cls=CommandGroup,
    context_settings=SETTINGS,
    params=[
        print_and_exit_option(
            ["--version"], "Show the version and exit.", lambda _: f"battlecalc {__version__}"
        )
    ],
    fails="A target was out of reach, or a line of a turn was bad.",
    examples=[
        'battlecalc aa --rules 1942 --att "6 inf, 2 art, ftr" --def "7 inf, aa gun"',
        "battlecalc britannia --att 3 --def 2 --difficult",
        "battlecalc risk 5 3",
        'battlecalc civ --att "swordsman cr2" --def "archer cg1" --city 20',
    ],
)
def group() -> None:
    """Exact battle odds for Axis & Allies, Britannia, Risk and Civilization IV."""
