"""Completion scripts and man pages, made from the command definitions.

`python -m battlecalc.cli.generate` rewrites them in a checkout.
"""

from __future__ import annotations

import click

from battlecalc.cli.command import SETTINGS, Command, subcommand
from battlecalc.cli.group import COMMANDS


def commands() -> dict[str, Command]:
    """Every subcommand that --help lists, by name."""
    return {name: subcommand(name) for name in COMMANDS}


def context(command: click.Command) -> click.Context:
    """A Click context for the command, which Click needs to list its options or its usage."""
    return click.Context(command, **SETTINGS)


def options(command: click.Command) -> list[click.Option]:
    """The command's options, including --help."""
    return [
        param for param in command.get_params(context(command)) if isinstance(param, click.Option)
    ]


def long_name(option: click.Option) -> str:
    return max(option.opts, key=len)


def summary(command: click.Command) -> str:
    """The first line of the command's help, without its full stop."""
    return (command.help or "").splitlines()[0].removesuffix(".")
