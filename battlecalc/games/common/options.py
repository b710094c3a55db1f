"""Checks on the options that several games have. Messages name them as the command does."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from battlecalc.core.method import Method
from battlecalc.errors import LimitError, OptionError
from battlecalc.story import STOP
from battlecalc.text import clean, quote, squash, unknown

MOST_ROUNDS = 1_000_000
MOST_EXACT_ROUNDS = 1_000


class SolveOptions(NamedTuple):
    """The options of every game."""

    exact: bool = False
    rounds: int | None = None
    first_loss: bool = False
    states: bool = False
    diagram: bool = False

    def method(self) -> Method:
        most = MOST_EXACT_ROUNDS if self.exact else MOST_ROUNDS
        within("--rounds", self.rounds, 1, most)
        return Method(self.exact, self.rounds, self.states or self.diagram, self.diagram)

    def echo(self) -> dict[str, object]:
        return {"exact": self.exact, "rounds": self.rounds, "first_loss": self.first_loss}

    def tracing(self) -> dict[str, object]:
        """The options that follow one battle state by state, for `exclude`."""
        return {"--states": self.states, "--format dot": self.diagram}

    def stops(self, retreat_at: int | None = None) -> list[tuple[str, str]]:
        """The header line that says when the battle is broken off, if it is."""
        when = []
        if self.rounds:
            when.append(f"after round {self.rounds}")
        if self.first_loss:
            when.append("after the first loss")
        if retreat_at:
            when.append(f"once {retreat_at} or fewer attackers are left")
        return [(STOP, ", or ".join(when))] if when else []


def given(value: object) -> bool:
    """Whether an option was used. Zero counts."""
    return value is not None and value is not False and value != () and value != []


def exclude(option: str, others: dict[str, object], why: str) -> None:
    """Refuse the first of the other options that was used."""
    for other, value in others.items():
        if given(value):
            raise OptionError(f"{other} cannot go with {option}: {why}. Leave one of them out.")


def within(option: str, value: int | None, low: int, high: int) -> None:
    """Refuse a value that is given, and is not a whole number from `low` to `high`."""
    if value is None:
        return
    if isinstance(value, bool) or not isinstance(value, int) or value < low:
        raise OptionError(
            f"{option} takes a whole number from {low} to {high}, not {quote(value)}."
        )
    if value > high:
        raise LimitError(f"{option} {quote(value)} is over the limit of {high}.")


def check_size(option: str, size: int, most: int, when: str = "") -> None:
    if size > most:
        raise LimitError(f"{option} has {size} units, over the limit of {most:,} a side{when}.")


def choice(kind: str, word: str, names: Sequence[str]) -> str:
    """One of the names, in any case and with any of space, hyphen and underscore."""
    for name in names:
        if squash(name) == squash(word):
            return name
    raise OptionError(unknown(kind, word, names))


def words(lists: str | Iterable[str]) -> list[str]:
    """The items of one or more comma-separated lists."""
    text = clean(lists if isinstance(lists, str) else ",".join(lists))
    return [word.strip() for word in re.split(r"[,;+\n]", text) if word.strip()]


def changing_nothing(options: Mapping[str, object]) -> list[str]:
    """A note for each option that was given to no effect."""
    return [f"{option} changes nothing in this battle." for option, idle in options.items() if idle]
