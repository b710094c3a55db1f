"""A turn's rows: each a question for `aa`, and the notes that they share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from inspect import signature
from typing import Any, NamedTuple

from battlecalc.core.method import as_one_of_many
from battlecalc.errors import BattlecalcError, SelfCheckError
from battlecalc.games.aa import aa
from battlecalc.games.aa.armies.sources import Source
from battlecalc.games.aa.options import Request, read_options
from battlecalc.games.aa.telling.luck import with_review
from battlecalc.games.aa.telling.moves import orders
from battlecalc.result import Move, Result, Share
from battlecalc.text import listing

SCRAMBLE = " (scramble)"
"""The ending of a label whose battle is only a what-if."""


class Row(NamedTuple):
    label: str
    options: dict[str, Any]
    """Keywords of `aa`."""
    fought: bool = False
    swing: int | None = None
    """What happened, if the battle has been fought to the end."""
    fault: BattlecalcError | None = None
    """Why it cannot be solved, if that is already known."""
    share: Share | None = None
    moves: Sequence[Move] = ()
    """These two are its part of a divided army."""

    def asking(self, asked: Mapping[str, object]) -> Row:
        """With the options that were given for the whole turn."""
        asked = {name: value for name, value in asked.items() if value}
        luck = {"low_luck", "no_low_luck"}
        own = {k: v for k, v in self.options.items() if not (k in luck and luck & asked.keys())}
        return self._replace(options={"rules": asked["rules"], **own, **asked})

    def without(self, *keywords: str) -> Row:
        return self._replace(options={k: v for k, v in self.options.items() if k not in keywords})


class TripleaTurn(NamedTuple):
    rules: str
    """What to give --rules for its rows."""
    source: Source
    rows: list[Row]
    notes: list[str]
    title: str = ""
    """If its rows are alternatives."""
    closing: Sequence[str] = ()


def options_for(keywords: Mapping[str, Any]) -> Request:
    """As `aa` would read them."""
    given = signature(aa).bind(**keywords)
    given.apply_defaults()
    return read_options(given.arguments)


def solve_row(row: Row) -> Result | BattlecalcError | SelfCheckError:
    if row.fault:
        return row.fault
    try:
        with as_one_of_many():
            result = aa(**row.options)
    except (BattlecalcError, SelfCheckError) as error:
        return error
    if row.share:
        story = result.story._replace(orders=orders(row.moves))
        return result._replace(share=row.share, moves=row.moves, story=story)
    return with_review(result, row.swing) if row.fought else result


class Remarks:
    """The rows' notes, each once, and in the terms of a command that has none of their options."""

    def __init__(self) -> None:
        self.labels: dict[str, list[str]] = {}
        self.faults: list[Exception] = []

    def add(self, row: Row, outcome: Result | Exception) -> None:
        if isinstance(outcome, Exception):
            self.faults.append(outcome)
            self.labels[f"{row.label} is left out: {_reworded(str(outcome))}"] = []
            return
        for text in outcome.notes:
            # Hindsight has no use for advice on how to fight.
            if not (row.fought and re.search("--keep-land|--kamikaze", text)):
                self.labels.setdefault(_reworded(text), []).append(row.label)

    def __iter__(self) -> Iterator[str]:
        for text, labels in self.labels.items():
            places = [
                label for label in labels if label.removesuffix(SCRAMBLE) not in {*labels} - {label}
            ]
            shown = [*places[:3], f"{len(places) - 3} more"] if places[4:] else places
            yield f"{listing(shown)}: {text}" if shown else text


def _reworded(text: str) -> str:
    text = re.sub(r"^--(?:att|def|in|raid|landed|all-in): ", "", text)
    text = re.sub(r"^In \d+% of battles the attacker", "The attacker often", text)
    text = text.replace("--keep-land 1", "--att-lose best")
    return re.sub(r" (--kamikaze N)", r" battlecalc aa --in ZONE \1", text)
