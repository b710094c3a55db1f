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
        """The method of solving that these options ask for, once --rounds has been checked."""
        most_rounds = MOST_EXACT_ROUNDS if self.exact else MOST_ROUNDS
        within("--rounds", self.rounds, 1, most_rounds)
        needs_states = self.states or self.diagram
        return Method(exact=self.exact, rounds=self.rounds, trace=needs_states, drawn=self.diagram)

    def echo(self) -> dict[str, object]:
        """The options that the JSON repeats under `battle`."""
        return {"exact": self.exact, "rounds": self.rounds, "first_loss": self.first_loss}

    def tracing(self) -> dict[str, object]:
        """The values of the two options that show a battle's states, by flag, for `exclude`."""
        return {"--states": self.states, "--format dot": self.diagram}

    def stops(self, retreat_at: int | None = None) -> list[tuple[str, str]]:
        """The header's line, as a label and a text, on when the battle is broken off; or none."""
        when = []
        if self.rounds:
            when.append(f"after round {self.rounds}")
        if self.first_loss:
            when.append("after the first loss")
        if retreat_at:
            when.append(f"once {retreat_at} or fewer attackers are left")
        return [(STOP, ", or ".join(when))] if when else []


def given(value: object) -> bool:
    """Whether an option was used. A value of 0 was, so the value's truth cannot be the test."""
    return value is not None and value is not False and value != () and value != []


def exclude(option: str, others: dict[str, object], why: str) -> None:
    """Refuse `option` if any of the `others`, which are values by flag, was used with it."""
    for other, value in others.items():
        if given(value):
            raise OptionError(f"{other} cannot go with {option}: {why}. Leave one of them out.")


def within(option: str, value: int | None, low: int, high: int) -> None:
    """Refuse a value that is given, and is not a whole number from `low` to `high`."""
    if value is None:
        return
    is_whole_number = isinstance(value, int) and not isinstance(value, bool)
    if not is_whole_number or value < low:
        raise OptionError(
            f"{option} takes a whole number from {low} to {high}, not {quote(value)}."
        )
    if value > high:
        raise LimitError(f"{option} {quote(value)} is over the limit of {high}.")


def check_size(option: str, size: int, most: int, when: str = "") -> None:
    """Refuse a side of more than `most` units. `when` ends the message, as " in a raid" does."""
    if size > most:
        raise LimitError(f"{option} has {size} units, over the limit of {most:,} a side{when}.")


def choice(kind: str, word: str, names: Sequence[str]) -> str:
    """The name that the word means, whatever its case, spaces, hyphens and underscores.

    If it means none, the error calls it an unknown `kind`, such as "technology".
    """
    for name in names:
        if squash(name) == squash(word):
            return name
    raise OptionError(unknown(kind, word, names))


def words(lists: str | Iterable[str]) -> list[str]:
    """The items of one or more comma-separated lists."""
    text = clean(lists if isinstance(lists, str) else ",".join(lists))
    return [word.strip() for word in re.split(r"[,;+\n]", text) if word.strip()]


def changing_nothing(is_idle_by_option: Mapping[str, object]) -> list[str]:
    """A note for each option that is idle: one that was given, but has no effect."""
    idle_options = [option for option, is_idle in is_idle_by_option.items() if is_idle]
    return [f"{option} changes nothing in this battle." for option in idle_options]
