"""`battlecalc complete`, which the completion scripts call for the words of an option's value."""

from __future__ import annotations

import os
import re
from itertools import pairwise

import click

from battlecalc.cli.command import BARE_WORDS, Command, Fallback, Option
from battlecalc.cli.group import group
from battlecalc.errors import BattlecalcError

WHOLE_NAMES = "--rules", "--game", "--in", "--att-player", "--def-player"
"""Options that take one name, not a list."""


@click.command("complete", cls=Command, hidden=True)
@click.option("--quote-like", "word")
@click.argument("name")
@click.argument("option")
@click.argument("typed")
@click.argument("line", nargs=-1)
@click.pass_context
def command(
    ctx: click.Context, word: str | None, name: str, option: str, typed: str, line: tuple[str, ...]
) -> None:
    """Print each way to finish the last name in TYPED, a value of the command NAME's OPTION.

    Bash inserts what it is given as it is, so it passes the word as typed, to be quoted alike.
    """
    words = [_unquoted(part) for each in line for part in each.split("=", 1) if part]
    given = dict(pairwise(words))
    rules = given.get("--game") or given.get("--rules") or os.environ.get("BATTLECALC_RULES")
    if name == "triplea":
        rules = _file_among(words) or rules
    if option == BARE_WORDS:
        if typed.isdigit():
            return
        option = "--def"
    for param in getattr(group.get_command(ctx, name), "params", ()):
        if isinstance(param, Option) and param.offers and option in param.opts:
            try:
                offers = list(param.offers(os.path.expanduser(rules) if rules else None))
            except BattlecalcError:
                offers = list(param.offers(None))
            for finished in _finished(_unquoted(typed), offers, option in WHOLE_NAMES):
                click.echo(finished if word is None else _for_bash(finished, word))


def _file_among(words: list[str]) -> str | None:
    """The first of the command's words that names a file or a folder, which is its game."""
    for before, word in pairwise(words):
        is_a_name = word == "triplea" or before in ("--map", "--rules", "--game")
        if not is_a_name and os.path.exists(os.path.expanduser(word)):
            return word
    return None


def _unquoted(word: str) -> str:
    return word.strip("\"'") if word[:1] in "\"'" else re.sub(r"\\(.)", r"\1", word)


def _finished(typed: str, offers: list[str], whole: bool) -> list[str]:
    """A name may have spaces in it, and a count may be glued to it. The longest start wins."""
    starts = re.finditer(r"^" if whole else r"(?<![\w-])(?=\S|$)|(?<=[0-9])(?=[^\W0-9])", typed)
    for start in starts:
        head, begun = typed[: start.start()], typed[start.start() :].lower()
        if found := _beginning_with(begun, offers):
            return [head + offer for offer in found]
    if typed.isdigit() and not whole:
        return [typed + offer for offer in _beginning_with("", offers)]
    return []


def _beginning_with(begun: str, offers: list[str]) -> list[str]:
    found = [offer for offer in offers if offer.lower().startswith(begun) and offer.isprintable()]
    ordinary = [offer for offer in found if not isinstance(offer, Fallback)]
    return sorted(set(ordinary or found))


def _for_bash(text: str, word: str) -> str:
    """A map's names come from strangers, and must stay text on the command line."""
    if word.startswith("'"):
        return text.replace("'", "'\\''")
    if word.startswith('"'):
        return re.sub(r'([$`"\\])', r"\\\1", text).replace("!", "\"'!'\"")
    return re.sub(r"([^\w.,:=+/-])", r"\\\1", text)
