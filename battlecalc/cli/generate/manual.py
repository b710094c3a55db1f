"""Man pages: one for `battlecalc`, and one for each subcommand.

They are written in roff, where a line that begins with a dot is a request: `.SH` begins a section,
`.SS` a subsection, `.PP` a paragraph, and `.TP` a term with its meaning. `.TH` is the page's title,
`.B` sets its words in bold, and `.BR` only the first of two.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from inspect import cleandoc

import click

from battlecalc import __version__
from battlecalc.cli.command import OTHER_OPTIONS, Command
from battlecalc.cli.generate import commands, context, options, summary
from battlecalc.cli.group import group


def pages() -> dict[str, str]:
    """The text of every page, by its title, such as `battlecalc-aa`."""
    assert isinstance(group, Command)  # `group` is `battlecalc` itself, with no subcommand.
    commands_as_typed: dict[str, Command] = {"battlecalc": group}
    for name, command in commands().items():
        commands_as_typed[f"battlecalc {name}"] = command
    all_titles = [_title(name) for name in commands_as_typed]  # Each page refers to the others.
    texts = {}
    for name, command in commands_as_typed.items():
        texts[_title(name)] = "\n".join(_page_lines(name, command, all_titles)) + "\n"
    return texts


def _title(name: str) -> str:
    return name.replace(" ", "-")


def _page_lines(name: str, command: Command, all_titles: list[str]) -> Iterator[str]:
    """The lines of one command's page. Its name is as typed, such as `battlecalc aa`."""
    title = _title(name)
    yield f'.TH "{title.upper()}" 1 "" "battlecalc {__version__}" "User Commands"'
    yield from (".nh", ".ad l")  # No hyphenation, and a ragged right edge.
    yield from (".SH NAME", f"{title} \\- {_escape(summary(command))}")

    usage = " ".join(command.collect_usage_pieces(context(command)))
    yield from (".SH SYNOPSIS", f".B {name}", _escape(usage))

    paragraphs = cleandoc(command.help or "").split("\n\n")
    yield from (".SH DESCRIPTION", "\n.PP\n".join(map(_escape, paragraphs)))

    if command is group:
        yield from _commands_section()
    yield from _options_section(command)
    yield from _environment_section(command)
    # Between .nf and .fi, lines are kept as they are.
    yield from (".SH EXAMPLES", ".nf", *map(_escape, command.examples), ".fi")
    yield from _exit_status_section(command)
    yield ".SH SEE ALSO"
    yield ",\n".join(f".BR {_escape(other)} (1)" for other in all_titles if other != title)


def _commands_section() -> Iterator[str]:
    summaries = [(name, f"{summary(command)}.") for name, command in commands().items()]
    return _section_of_terms("COMMANDS", summaries)


def _options_section(command: Command) -> Iterator[str]:
    """The command's options, in a subsection for each heading that its --help has."""
    yield ".SH OPTIONS"
    for heading, listed in command.sections(context(command)).items():
        if heading != OTHER_OPTIONS:  # That is just "Options", which would repeat the title.
            yield f".SS {_escape(heading)}"
        yield from _term_lines(map(_term_and_meaning, listed))


def _environment_section(command: Command) -> Iterator[str]:
    variables = []
    for option in options(command):
        if option.envvar:
            variables.append((str(option.envvar), f"The default for {option.opts[0]}."))
    variables.append(("NO_COLOR", "If set, tables have no colour."))
    return _section_of_terms("ENVIRONMENT", variables)


def _exit_status_section(command: Command) -> Iterator[str]:
    statuses = {
        "0": "Success.",
        "1": command.fails,  # A sentence on when it fails. It is empty, and left out, if never.
        "2": "Bad input. Standard error says what is wrong.",
        "70": "A result failed its own check, and was not printed. That is a fault in battlecalc.",
        "130": "Interrupted.",
        "141": "The output pipe was closed.",
    }
    return _section_of_terms(
        "EXIT STATUS", [(code, text) for code, text in statuses.items() if text]
    )


def _term_and_meaning(option: click.Option) -> tuple[str, str]:
    """The option as it is typed, such as `--need P`, and its help."""
    term = ", ".join(sorted(option.opts, key=len))
    if not option.is_flag:
        term += f" {option.metavar}"
    return term, option.help or ""


def _section_of_terms(heading: str, items: Iterable[tuple[str, str]]) -> Iterator[str]:
    yield f".SH {heading}"
    yield from _term_lines(items)


def _term_lines(items: Iterable[tuple[str, str]]) -> Iterator[str]:
    for term, meaning in items:
        # \fB begins bold type, and \fR ends it.
        yield from (".TP", f"\\fB{_escape(term)}\\fR", _escape(meaning))


def _escape(text: str) -> str:
    """The text as one line of roff. Hyphens and quotes stay ASCII, so that examples paste."""
    for special, escaped in (("\\", "\\e"), ("-", "\\-"), ("'", "\\(aq"), ("\n", " ")):
        text = text.replace(special, escaped)
    # A line that begins with a dot would be read as a request, so the invisible \& goes before it.
    return f"\\&{text}" if text.startswith(".") else text
