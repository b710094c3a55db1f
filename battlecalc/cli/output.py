"""The options that choose a format, and notes on standard error."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import click

from battlecalc.cli.command import Decorator, flag, option, section
from battlecalc.errors import OptionError
from battlecalc.report import FOR_READING, FORMATS, Look

TURN_FORMATS = [name for name in FORMATS if name != "dot"]

LOOK_OPTIONS = {
    "format": "--format",
    "plain": "--plain",
    "json": "--json",
    "brief": "--brief",
    "digits": "--digits",
    "unfold": "--all",
}

MOST_DIGITS = 12
"""Further decimals of a percentage would show only the rounding of floats."""

JOBS = option("--jobs", "N", "Use at most N cores.", type=int)


def look_options(formats: Sequence[str]) -> Decorator:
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


def take_look(params: dict[str, Any]) -> Look:
    """Remove the options of `look_options` from the parameters."""
    named, plain, json, brief, digits, unfold = (params.pop(name) for name in LOOK_OPTIONS)
    chosen = _one_format(named, plain, json)
    if digits is not None and not 0 <= digits <= MOST_DIGITS:
        raise OptionError(f"--digits takes a whole number from 0 to {MOST_DIGITS}, not '{digits}'.")
    if chosen not in (*FOR_READING, "dot", "svg") and digits is not None:
        note(f"--digits changes nothing here: {chosen} is always at full precision.")
    if brief and chosen not in FOR_READING:
        note(f"--brief changes nothing here: {chosen} is always written whole.")
    return Look(chosen, digits, unfold, brief and chosen in FOR_READING)


def _one_format(named: str | None, plain: bool, json: bool) -> str:
    """The format that --format, --plain and --json ask for, unless they disagree."""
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
    if look != Look():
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
    """Notes follow a report. On a terminal they come first, so that its end stays in view."""
    if sys.stdout.isatty():
        write_notes(texts)
        yield
    else:
        yield
        write_notes(texts)
