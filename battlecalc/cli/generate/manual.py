"""Man pages: one for `battlecalc`, and one for each subcommand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from inspect import cleandoc

import click

from battlecalc import __version__
from battlecalc.cli.command import OTHER_OPTIONS, Command
from battlecalc.cli.generate import commands, context, options, summary
from battlecalc.cli.group import group


def pages() -> dict[str, str]:
    assert isinstance(group, Command)
    named = {"battlecalc": group} | {
        f"battlecalc {name}": each for name, each in commands().items()
    }
    titles = [name.replace(" ", "-") for name in named]
    return {
        title: "\n".join(_page(title, name, command, titles)) + "\n"
        for title, (name, command) in zip(titles, named.items(), strict=True)
    }


def _page(title: str, name: str, command: Command, titles: list[str]) -> Iterator[str]:
    usage = " ".join(command.collect_usage_pieces(context(command)))
    yield f'.TH "{title.upper()}" 1 "" "battlecalc {__version__}" "User Commands"'
    yield from (".nh", ".ad l")
    yield from (".SH NAME", f"{title} \\- {_roff(summary(command))}")
    yield from (".SH SYNOPSIS", f".B {name}", _roff(usage))
    paragraphs = cleandoc(command.help or "").split("\n\n")
    yield from (".SH DESCRIPTION", "\n.PP\n".join(map(_roff, paragraphs)))
    if command is group:
        yield from _list(
            "COMMANDS", ((key, summary(each) + ".") for key, each in commands().items())
        )
    yield ".SH OPTIONS"
    for heading, listed in command.sections(context(command)).items():
        if heading != OTHER_OPTIONS:
            yield f".SS {_roff(heading)}"
        yield from _items(map(_option, listed))
    variables = [
        (str(o.envvar), f"The default for {o.opts[0]}.") for o in options(command) if o.envvar
    ]
    yield from _list("ENVIRONMENT", [*variables, ("NO_COLOR", "If set, tables have no colour.")])
    yield from (".SH EXAMPLES", ".nf", *map(_roff, command.examples), ".fi")
    statuses = {
        "0": "Success.",
        "1": command.fails,
        "2": "Bad input. Standard error says what is wrong.",
        "70": "A result failed its own check, and was not printed. That is a fault in battlecalc.",
        "130": "Interrupted.",
        "141": "The output pipe was closed.",
    }
    yield from _list("EXIT STATUS", (status for status in statuses.items() if status[1]))
    yield from (
        ".SH SEE ALSO",
        ",\n".join(f".BR {_roff(other)} (1)" for other in titles if other != title),
    )


def _option(option: click.Option) -> tuple[str, str]:
    names = ", ".join(sorted(option.opts, key=len))
    return names if option.is_flag else f"{names} {option.metavar}", option.help or ""


def _list(heading: str, items: Iterable[tuple[str, str]]) -> Iterator[str]:
    yield f".SH {heading}"
    yield from _items(items)


def _items(items: Iterable[tuple[str, str]]) -> Iterator[str]:
    for term, meaning in items:
        yield from (".TP", f"\\fB{_roff(term)}\\fR", _roff(meaning))


def _roff(text: str) -> str:
    """Hyphens and quotes stay ASCII, so that examples can be pasted."""
    for special, escaped in (("\\", "\\e"), ("-", "\\-"), ("'", "\\(aq"), ("\n", " ")):
        text = text.replace(special, escaped)
    return "\\&" * text.startswith(".") + text
