"""`battlecalc schema`."""

from __future__ import annotations

from importlib.resources import files

import click

from battlecalc.cli.command import Command


@click.command("schema", cls=Command, examples=["battlecalc schema > battlecalc.schema.json"])
def command() -> None:
    """Print the JSON Schema of the --json output."""
    click.echo(files("battlecalc.report").joinpath("schema.json").read_text("utf-8"), nl=False)
