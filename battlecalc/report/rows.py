"""One battle as a row among others: in a table, in CSV, or on a line of JSON."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain
from typing import NamedTuple, TextIO

from battlecalc.report import Look
from battlecalc.report.blocks import Facts
from battlecalc.report.numbers import Numbers
from battlecalc.result import Result
from battlecalc.story import Amount, Number
from battlecalc.text import printable

COLUMNS = "Battle", "Goal", "Chance", "Att. loss", "Def. loss", "Swing"
CSV_COLUMNS = (
    *("line", "label", "game", "goal", "chance", "attacker_loss", "defender_loss"),
    *("attacker_cost", "defender_cost", "advice", "swing", "armies", "moves"),
)

Record = Sequence[str | Number | None]


class Entry(NamedTuple):
    """A battle of a turn, with no result if it could not be solved."""

    line: int
    label: str | None
    result: Result | None


class Solved(NamedTuple):
    line: int
    label: str | None
    result: Result

    @property
    def name(self) -> str:
        return printable(self.label or f"line {self.line}")


def write_data(
    rows: Iterable[Solved], look: Look, out: TextIO, totals: Iterable[Record] = ()
) -> bool:
    """False if the format is one for reading, and nothing was written."""
    if look.format == "json":
        from battlecalc.report.json import document, dumps

        for line, label, result in rows:
            out.write(dumps({"label": label, "line": line, **document(result)}))
            out.flush()
    elif look.format == "csv":
        from battlecalc.report.csv import write_rows

        write_rows(chain([CSV_COLUMNS], map(_record, rows), totals), out)
    return look.format in ("json", "csv")


def _record(row: Solved) -> Record:
    line, label, result = row
    sides, story = (result.attacker, result.defender), result.story
    return (
        *(line, printable(label or ""), result.game, result.goal, result.chance),
        *[side.expected_loss for side in sides],
        *[side.expected_cost for side in sides],
        *(_advice(result, Numbers()), result.swing_in_the_end),
        *("; ".join(story.armies), ". ".join(story.orders)),
    )


def _advice(result: Result, numbers: Numbers) -> str:
    sentences = [*result.story.advice, *result.story.digest]
    return " ".join(map(numbers._replace(doubt=bool(result.dropped)).phrase, sentences))


def cells(row: Solved, numbers: Numbers) -> list[str]:
    result = row.result
    losses = (Amount(float(side.expected_loss)) for side in (result.attacker, result.defender))
    doubtful = numbers._replace(doubt=bool(result.dropped), sampled=result.story.sampled)
    swing = result.swing_in_the_end
    signed = "" if swing is None else numbers.amount(Amount(float(swing), signed=True))
    chance = doubtful.chance(result.chance)
    return [row.name, result.goal, chance, *map(numbers.amount, losses), signed]


def about(result: Result, numbers: Numbers, armies: bool, moves: bool = True) -> list[str]:
    """The lines that follow the table."""
    story = result.story
    lines = [*(story.armies if armies else ()), _advice(result, numbers)]
    return [*filter(None, lines), *[f"- {order}" for order in story.orders if moves]]


def facts(rows: Iterable[tuple[str, list[str]]]) -> Facts:
    return Facts([("" if at else name, line) for name, own in rows for at, line in enumerate(own)])
