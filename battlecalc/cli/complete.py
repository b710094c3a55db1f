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

_START_OF_A_NAME = r"(?<![\w-])(?=\S|$)|(?<=[0-9])(?=[^\W0-9])"
"""The start of a word, or a letter that is glued to a count, as in `3inf`."""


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
    if option == BARE_WORDS:
        if typed.isdigit():
            return
        option = "--def"
    param = _option_called(option, group.get_command(ctx, name))
    if param is None or param.offers is None:
        return
    try:
        offers = list(param.offers(_rules_in(line, name)))
    except BattlecalcError:
        offers = list(param.offers(None))
    for finished in _finished(_unquoted(typed), offers, option in WHOLE_NAMES):
        click.echo(finished if word is None else _for_bash(finished, word))


def _option_called(name: str, command: click.Command | None) -> Option | None:
    params = command.params if command else []
    for param in params:
        if isinstance(param, Option) and name in param.opts:
            return param
    return None


def _rules_in(line: tuple[str, ...], command_name: str) -> str | None:
    """The rules or the game that the command line names so far, or else the environment."""
    words = []
    for word in line:
        words += [_unquoted(part) for part in word.split("=", 1) if part]
    word_after = dict(pairwise(words))
    rules = word_after.get("--game") or word_after.get("--rules")
    if command_name == "triplea":
        rules = _file_among(words) or rules
    rules = rules or os.environ.get("BATTLECALC_RULES")
    return os.path.expanduser(rules) if rules else None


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
    """Each way to finish the text's last name. With `whole`, the text is all one name.

    A name may have spaces in it, so each place where it could begin is tried, from the left.
    """
    for start in re.finditer("^" if whole else _START_OF_A_NAME, typed):
        head = typed[: start.start()]
        begun = typed[start.start() :].lower()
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
