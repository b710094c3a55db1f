"""One battle as a row among others: in a table, in CSV, or on a line of JSON."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple, TextIO

from battlecalc.report import Look
from battlecalc.report.blocks import Facts, TextTable
from battlecalc.report.numbers import Numbers
from battlecalc.result import Result
from battlecalc.story import UNPROVEN, Amount, Number, Phrase, Story
from battlecalc.text import listing, printable

CSV_COLUMNS = (
    *("line", "label", "game", "goal", "chance", "attacker_loss", "defender_loss"),
    *("attacker_cost", "defender_cost", "advice", "swing", "armies", "moves"),
    *("gain", "chance_before", "prize", "opened_by", "opened_in", "opening_chance"),
)

Record = Sequence[str | Number | None]


class Entry(NamedTuple):
    """A battle of a turn, with no result if it could not be solved."""

    line: int
    label: str | None
    result: Result | None


class ReportRow(NamedTuple):
    """An entry that has its result."""

    line: int
    label: str | None
    result: Result

    @property
    def name(self) -> str:
        return printable(self.label or f"line {self.line}")


def write_data(
    rows: Iterable[ReportRow], look: Look, out: TextIO, totals: Iterable[Record] = ()
) -> bool:
    """Write the rows if the format is JSON or CSV. Return whether it is."""
    if look.format == "json":
        from battlecalc.report.json import document, dumps

        for line, label, result in rows:
            out.write(dumps({"label": label, "line": line, **document(result)}))
            out.flush()
    elif look.format == "csv":
        from battlecalc.report.csv import write_rows

        write_rows(chain([CSV_COLUMNS], map(record, rows), totals), out)
    return look.format in ("json", "csv")


def record(row: ReportRow) -> Record:
    """The row's value for each of `CSV_COLUMNS`."""
    result = row.result
    return (
        row.line,
        printable(row.label or ""),
        result.game,
        result.goal,
        result.chance,
        result.attacker.expected_loss,
        result.defender.expected_loss,
        result.attacker.expected_cost,
        result.defender.expected_cost,
        _advice(result, Numbers()),
        result.swing_in_the_end,
        "; ".join(result.story.armies),
        ". ".join(result.story.orders),
        result.expected_gain,
        result.before.chance if result.before else None,
        prize_in(result),
        *_opening(result),
    )


def _opening(result: Result) -> Record:
    if not result.opened_by:
        return None, None, None
    player, place, chance = result.opened_by
    return printable(player), printable(place), chance


def prize_in(result: Result) -> str:
    """The word for a place that is a capital or has a factory, and otherwise nothing."""
    if result.prize and result.prize.capital:
        return "capital"
    return "factory" if result.prize and result.prize.factory else ""


def advice_of(story: Story) -> list[Phrase]:
    """The sentences of advice that would change something."""
    return [sentence for sentence in story.advice if sentence not in story.idle_advice]


def _advice(result: Result, numbers: Numbers) -> str:
    sentences = [*advice_of(result.story), *result.story.digest]
    return _in_one_line(sentences, result, numbers)


def _in_one_line(sentences: Iterable[Phrase], result: Result, numbers: Numbers) -> str:
    numbers = numbers._replace(doubt=bool(result.dropped))
    return " ".join(map(numbers.phrase, sentences))


def chance_of(result: Result, numbers: Numbers) -> str:
    return numbers.for_result(result).chance(result.chance)


def cells(row: ReportRow, numbers: Numbers, with_gain: bool = False) -> dict[str, str]:
    """A row's text under each heading. A figure that it does not have is empty."""
    result = row.result
    return {
        "Battle": row.name,
        "Goal": result.goal,
        "Before": numbers.chance(result.before.chance) if result.before else "",
        "Chance": chance_of(result, numbers),
        "Att. loss": numbers.amount(Amount(float(result.attacker.expected_loss))),
        "Def. loss": numbers.amount(Amount(float(result.defender.expected_loss))),
        "Swing": _signed(result.swing_in_the_end, numbers),
        "Gain": _signed(result.expected_gain, numbers) if with_gain else "",
    }


def _signed(amount: Number | None, numbers: Numbers) -> str:
    return "" if amount is None else numbers.amount(Amount(float(amount), signed=True))


def table_of(first_heading: str, rows: Sequence[Mapping[str, str]]) -> TextTable:
    """The table of these rows' cells, without the columns that are empty."""
    headings = [heading for heading in rows[0] if any(row[heading] for row in rows)]
    texts = [[row[heading] for heading in headings] for row in rows]
    return TextTable([first_heading, *headings[1:]], texts)


def about(result: Result, numbers: Numbers, armies: bool, moves: bool = True) -> list[str]:
    """The lines on one battle that follow the table: its armies, its advice and its moves."""
    lines: list[str] = []
    if armies:
        lines += filter(None, result.story.armies)
    if advice := _advice(result, numbers):
        lines.append(advice)
    if moves:
        lines += [f"- {order}" for order in result.story.orders]
    return lines


def in_brief(result: Result, numbers: Numbers) -> list[str]:
    """The lines that follow even a brief table: the advice that a row assumes, and any doubt."""
    sentences = advice_of(result.story)
    if result.story.is_unproven:
        sentences.append([UNPROVEN])
    if result.story.sampled:
        sentences.append(["Sampled, and so not exact."])
    line = _in_one_line(sentences, result, numbers)
    return [line] if line else []


def facts(rows: Iterable[tuple[str, list[str]]]) -> Facts:
    """Each name beside the first of its lines."""
    pairs = []
    for name, lines in rows:
        label = name
        for line in lines:
            pairs.append((label, line))
            label = ""
    return Facts(pairs)


def sampling_caution(rows: Iterable[ReportRow]) -> Iterator[str]:
    """A sentence that names the rows that were sampled, if any were."""
    if sampled := [row.name for row in rows if row.result.story.sampled]:
        yield f"Sampled, and so not exact: {listing(sampled)}."
