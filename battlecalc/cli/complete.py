"""`battlecalc complete`, which the completion scripts call for the words of an option's value.

An offer is a word that the option could take, such as a unit's name. A `Fallback` is an offer of
last resort, such as a unit's other name. Bare words are those that follow no option.
"""

from __future__ import annotations

import os
import re
from itertools import pairwise

import click

from battlecalc.cli.command import BARE_WORDS, Command, Fallback, Offers, Option
from battlecalc.cli.group import group
from battlecalc.errors import BattlecalcError

WHOLE_NAMES = "--rules", "--game", "--in", "--att-player", "--def-player"
"""Options that take one name, not a list."""

_PART_OF_A_WORD = r"[\w-]"
_DIGIT_THEN_LETTER = r"[0-9][^\W0-9]"


@click.command("complete", cls=Command, hidden=True)
@click.option("--quote-like")
@click.argument("name")
@click.argument("option")
@click.argument("typed")
@click.argument("line", nargs=-1)
@click.pass_context
def command(
    ctx: click.Context,
    quote_like: str | None,
    name: str,
    option: str,
    typed: str,
    line: tuple[str, ...],
) -> None:
    """Print each way to finish the last name in TYPED, a value of the command NAME's OPTION.

    Bash inserts what it is given as it is, so it passes the word as typed, to be quoted alike.
    """
    # For `aa --att "3 in<Tab>`, NAME is aa, OPTION is --att, TYPED is `3 in`, and LINE is every
    # word on the command line. Bash also gives `"3 in` as --quote-like, with its opening quote.
    is_bare_word = option == BARE_WORDS
    if is_bare_word and typed.isdigit():
        return  # In `aa 3<Tab>` the unit will be the next word, so `3inf` is not offered.
    # Bare words are armies, so they get the same offers as --def.
    option_name = "--def" if is_bare_word else option
    param = _option_called(option_name, group.get_command(ctx, name))
    if param is None or param.offers is None:
        return
    offers = _offers_under_rules(param.offers, _rules_in(line, name))
    is_one_name = option_name in WHOLE_NAMES
    for completion in _completions(_unquoted(typed), offers, is_one_name=is_one_name):
        if quote_like is not None:
            completion = _escape_for_bash(completion, quote_like)
        click.echo(completion)


def _offers_under_rules(list_offers: Offers, rules: str | None) -> list[str]:
    """An option's offers under these rules, or under the default ones if these cannot be read."""
    try:
        return list(list_offers(rules))
    except BattlecalcError:
        return list(list_offers(None))


def _option_called(name: str, command: click.Command | None) -> Option | None:
    params = command.params if command else []
    for param in params:
        if isinstance(param, Option) and name in param.opts:
            return param
    return None


def _rules_in(line: tuple[str, ...], command_name: str) -> str | None:
    """The rules or the game that the command line names so far, or else $BATTLECALC_RULES."""
    words = []
    for word in line:
        # `--rules=1942` is taken as the two words of `--rules 1942`.
        words += [_unquoted(part) for part in word.split("=", 1) if part]
    word_after = dict(pairwise(words))
    rules = word_after.get("--game") or word_after.get("--rules")
    if command_name == "triplea":  # Its FILE is a map or a save, which has rules of its own.
        rules = _file_among(words) or rules
    rules = rules or os.environ.get("BATTLECALC_RULES")
    return os.path.expanduser(rules) if rules else None


def _file_among(words: list[str]) -> str | None:
    """The FILE argument of `battlecalc triplea`: the first word that is an existing path."""
    for previous, word in pairwise(words):
        # The command's own name and these options' values may be paths too, but are not FILE.
        if word == "triplea" or previous in ("--map", "--rules", "--game"):
            continue
        if os.path.exists(os.path.expanduser(word)):
            return word
    return None


def _unquoted(word: str) -> str:
    """The word without a shell's quoting: either the quotes round it, or its backslashes."""
    if word.startswith(('"', "'")):
        return word.strip("\"'")
    return re.sub(r"\\(.)", r"\1", word)


def _completions(typed: str, offers: list[str], *, is_one_name: bool) -> list[str]:
    """Each way to finish the last name in the text: `3 inf, ar` may become `3 inf, art`."""
    if is_one_name:
        return _offers_beginning_with(typed.lower(), offers)
    # A name may have spaces in it, so each place where it could begin is tried, from the left.
    for start in range(len(typed) + 1):
        if not _can_begin_a_name(typed, start):
            continue
        before_name = typed[:start]
        partial_name = typed[start:].lower()
        if matches := _offers_beginning_with(partial_name, offers):
            return [before_name + offer for offer in matches]
    if typed.isdigit():
        # Any name may be glued to a count, as in `3inf`.
        return [typed + offer for offer in _offers_beginning_with("", offers)]
    return []


def _can_begin_a_name(typed: str, index: int) -> bool:
    """Whether a name can begin at this index: at the start of a word, or glued to a count.

    In `3inf, ` one can begin at the `3`, at the `i`, and at the very end, with nothing typed yet.
    """
    previous = typed[index - 1] if index > 0 else ""
    current = typed[index] if index < len(typed) else ""
    if re.fullmatch(_DIGIT_THEN_LETTER, previous + current):
        return True
    continues_a_word = re.fullmatch(_PART_OF_A_WORD, previous)
    return not continues_a_word and not current.isspace()


def _offers_beginning_with(prefix: str, offers: list[str]) -> list[str]:
    """The offers with this lower-case prefix, sorted. Fallbacks count only if no others match."""
    # A map's names could hold characters that steer a terminal.
    safe_offers = [offer for offer in offers if offer.isprintable()]
    matches = [offer for offer in safe_offers if offer.lower().startswith(prefix)]
    ordinary = [offer for offer in matches if not isinstance(offer, Fallback)]
    return sorted(set(ordinary or matches))


def _escape_for_bash(text: str, typed_word: str) -> str:
    """The text, escaped to suit the quote that the typed word opens with, if any.

    A map's names come from strangers, and must stay text on the command line.
    """
    if typed_word.startswith("'"):
        # A single quote must close the quotes, be escaped, and open them again.
        return text.replace("'", "'\\''")
    if typed_word.startswith('"'):
        escaped = re.sub(r'([$`"\\])', r"\\\1", text)
        # No backslash keeps `!` from recalling history here, so it goes in single quotes.
        return escaped.replace("!", "\"'!'\"")
    # Outside quotes, all but the harmless characters get a backslash.
    return re.sub(r"([^\w.,:=+/-])", r"\\\1", text)
