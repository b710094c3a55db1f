"""`battlecalc completion`."""

from __future__ import annotations

import click

from battlecalc.cli.command import Command

SHELLS = "bash", "zsh", "fish"


@click.command(
    "completion",
    cls=Command,
    examples=[
        "battlecalc completion bash > battlecalc.bash",
        "battlecalc completion zsh > _battlecalc",
        "battlecalc completion fish > battlecalc.fish",
    ],
)
@click.argument("shell", type=click.Choice(SHELLS, case_sensitive=False))
def command(shell: str) -> None:
    """Print the completion script for bash, zsh or fish.

    It completes commands, options, and unit names inside a list. Source it from your shell's
    start-up file, or save it where the shell looks for completions.
    """
    from battlecalc.cli.generate import shells

    make_script = {"bash": shells.bash, "zsh": shells.zsh, "fish": shells.fish}[shell]
    click.echo(make_script(), nl=False)
