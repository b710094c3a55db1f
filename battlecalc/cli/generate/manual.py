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
    by_name: dict[str, Command] = {"battlecalc": group}
    for name, command in commands().items():
        by_name[f"battlecalc {name}"] = command
    titles = [_title(name) for name in by_name]
    texts = {}
    for name, command in by_name.items():
        texts[_title(name)] = "\n".join(_page(name, command, titles)) + "\n"
    return texts


def _title(name: str) -> str:
    return name.replace(" ", "-")


def _page(name: str, command: Command, titles: list[str]) -> Iterator[str]:
    title = _title(name)
    usage = " ".join(command.collect_usage_pieces(context(command)))
    yield f'.TH "{title.upper()}" 1 "" "battlecalc {__version__}" "User Commands"'
    yield from (".nh", ".ad l")
    yield from (".SH NAME", f"{title} \\- {_roff(summary(command))}")
    yield from (".SH SYNOPSIS", f".B {name}", _roff(usage))
    paragraphs = cleandoc(command.help or "").split("\n\n")
    yield from (".SH DESCRIPTION", "\n.PP\n".join(map(_roff, paragraphs)))
    if command is group:
        summaries = [(word, f"{summary(each)}.") for word, each in commands().items()]
        yield from _list("COMMANDS", summaries)
    yield from _options(command)
    yield from _environment(command)
    yield from (".SH EXAMPLES", ".nf", *map(_roff, command.examples), ".fi")
    yield from _exit_statuses(command)
    yield ".SH SEE ALSO"
    yield ",\n".join(f".BR {_roff(other)} (1)" for other in titles if other != title)


def _options(command: Command) -> Iterator[str]:
    yield ".SH OPTIONS"
    for heading, listed in command.sections(context(command)).items():
        if heading != OTHER_OPTIONS:
            yield f".SS {_roff(heading)}"
        yield from _items(map(_option, listed))


def _environment(command: Command) -> Iterator[str]:
    variables = []
    for option in options(command):
        if option.envvar:
            variables.append((str(option.envvar), f"The default for {option.opts[0]}."))
    variables.append(("NO_COLOR", "If set, tables have no colour."))
    return _list("ENVIRONMENT", variables)


def _exit_statuses(command: Command) -> Iterator[str]:
    statuses = {
        "0": "Success.",
        "1": command.fails,
        "2": "Bad input. Standard error says what is wrong.",
        "70": "A result failed its own check, and was not printed. That is a fault in battlecalc.",
        "130": "Interrupted.",
        "141": "The output pipe was closed.",
    }
    return _list("EXIT STATUS", [(code, text) for code, text in statuses.items() if text])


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
    # A line that begins with a dot would be read as a request.
    return f"\\&{text}" if text.startswith(".") else text
