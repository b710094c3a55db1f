"""`battlecalc complete`, which the completion scripts call for the words of an option's value."""

from __future__ import annotations

import os
import re
from itertools import pairwise

import click

from battlecalc.cli.command import Command, Option
from battlecalc.cli.group import group
from battlecalc.errors import BattlecalcError


@click.command("complete", cls=Command, hidden=True)
@click.argument("name")
@click.argument("option")
@click.argument("typed")
@click.argument("line", nargs=-1)
@click.pass_context
def command(ctx: click.Context, name: str, option: str, typed: str, line: tuple[str, ...]) -> None:
    """Print each way to finish the last word of TYPED, a value of the command NAME's OPTION."""
    words = [part.strip("\"'") for word in line for part in word.split("=", 1) if part]
    rules = dict(pairwise(words)).get("--rules", os.environ.get("BATTLECALC_RULES") or None)
    typed = typed.lstrip("\"'")
    # A count may be glued to a unit's name, but the names of rule sets can be numbers.
    last = re.search(r"[\w.-]*$" if option == "--rules" else r"(?:[^\W0-9][\w-]*)?$", typed)
    assert last
    for param in getattr(group.get_command(ctx, name), "params", ()):
        if isinstance(param, Option) and param.offers and option in param.opts:
            try:
                offers = list(param.offers(rules))
            except BattlecalcError:
                offers = list(param.offers(None))
            for word in sorted(offers):
                if word.lower().startswith(last[0].lower()):
                    click.echo(typed[: last.start()] + word)
