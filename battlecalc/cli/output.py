"""The options that choose a look, which is how a result is shown; and notes on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import click

from battlecalc.cli.command import Decorator, Params, flag, option, section
from battlecalc.errors import OptionError
from battlecalc.report import FOR_READING, FOR_SCRIPTS, FORMATS, Look

TURN_FORMATS = [name for name in FORMATS if name != "dot"]

LOOK_OPTIONS = {
    "format": "--format",
    "plain": "--plain",
    "json": "--json",
    "brief": "--brief",
    "digits": "--digits",
    "unfold": "--all",
}
"""Each option of `look_options`, under the name of its parameter."""

MOST_DIGITS = 12
"""Further decimals of a percentage would show only the rounding of floats."""

JOBS = option("--jobs", "N", "Use at most N cores.", type=int)


def look_options(formats: Sequence[str]) -> Decorator:
    """Declare the options for a look, with these choices for --format."""
    choices = click.Choice(formats, case_sensitive=False)
    return section(
        "How is it shown?",
        flag("--brief", "Show only the answer: a few lines, or a turn's table and totals."),
        option("--format", "FORMAT", f"The output: {', '.join(formats)}.", type=choices),
        flag("--plain", "Short for --format plain."),
        flag("--json", "Short for --format json."),
        option("--digits", "N", f"Decimals in a percentage, from 0 to {MOST_DIGITS}.", type=int),
        flag("--all", "Show rare rows, and long fractions.", to="unfold"),
    )


def take_look(params: Params) -> Look:
    """Remove the options of `look_options` from the parameters. Return the look that they give."""
    format = _one_format(params.pop("format"), params.pop("plain"), params.pop("json"))
    brief = params.pop("brief")
    digits = params.pop("digits")
    unfold = params.pop("unfold")
    if digits is not None and not 0 <= digits <= MOST_DIGITS:
        raise OptionError(f"--digits takes a whole number from 0 to {MOST_DIGITS}, not '{digits}'.")
    if digits is not None and format in FOR_SCRIPTS:
        note(f"--digits changes nothing here: {format} is always at full precision.")
    if brief and format not in FOR_READING:
        note(f"--brief changes nothing here: {format} is always written whole.")
        brief = False
    return Look(format, digits, unfold, brief)


def _one_format(named: str | None, plain: bool, json: bool) -> str:
    """The format that --format, --plain and --json ask for. It is an error if they disagree."""
    asked = [named] if named else []
    if plain:
        asked.append("plain")
    if json:
        asked.append("json")
    for other in asked[1:]:
        if other != asked[0]:
            raise OptionError(f"Both {asked[0]} and {other} were asked for. Choose one format.")
    return asked[0] if asked else "table"


def refuse_look_for_lines(look: Look) -> None:
    """Raise an error if an option such as --format was given. Call it when --lines is given."""
    default_look = Look()
    if look != default_look:
        raise OptionError("--lines prints a turn file, which has no other format.")


def note(text: str) -> None:
    print(f"Note: {text}", file=sys.stderr)


def write_notes(texts: Sequence[str]) -> None:
    """Print notes after whatever has been written so far."""
    sys.stdout.flush()
    for text in texts:
        note(text)


@contextmanager
def notes_around(texts: Sequence[str]) -> Iterator[None]:
    """Print notes after the report that the `with` block writes.

    On a terminal they come first instead, so that the report's end stays in view.
    """
    if sys.stdout.isatty():
        write_notes(texts)
        yield
    else:
        yield
        write_notes(texts)
