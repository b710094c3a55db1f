"""One battle as a row among others: in a table, in CSV, or on a line of JSON.

A result's story is what its game has to say in words. The swing is the cost of the defender's
losses less the cost of the attacker's, and the gain adds what a capture is worth.
"""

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
) -> None:
    """Write the rows for a script: a line of JSON each, or else CSV that ends with the totals."""
    if look.format == "json":
        from battlecalc.report.json import document, dumps

        for line, label, result in rows:
            out.write(dumps({"label": label, "line": line, **document(result)}))
            out.flush()  # The reader of a pipe may be waiting for this answer.
    else:
        from battlecalc.report.csv import write_rows

        write_rows(chain([CSV_COLUMNS], map(csv_record, rows), totals), out)


def csv_record(row: ReportRow) -> Record:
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
        _advice_line(result, Numbers()),
        result.swing_in_the_end,
        "; ".join(result.story.armies),
        ". ".join(result.story.orders),  # The moves that bring the attackers.
        result.expected_gain,
        result.before.chance if result.before else None,  # Before any what-if changed the board.
        prize_word(result),
        *_opening_columns(result),
    )


def _opening_columns(result: Result) -> Record:
    """The last three columns: who opens the way for this threat, where, and with what chance.

    They are empty unless the threat is possible only after another enemy's attack.
    """
    if not result.opened_by:
        return None, None, None
    player, place, chance = result.opened_by
    return printable(player), printable(place), chance


def prize_word(result: Result) -> str:
    """The word "capital" or "factory" if the place is or has one, and otherwise an empty text."""
    if result.prize and result.prize.capital:
        return "capital"
    if result.prize and result.prize.factory:
        return "factory"
    return ""


def useful_advice(story: Story) -> list[Phrase]:
    """The story's advice, without the idle sentences, which advise what would be done anyway."""
    return [sentence for sentence in story.advice if sentence not in story.idle_advice]


def _advice_line(result: Result, numbers: Numbers) -> str:
    """The useful advice and then the digest, which is the story's short remarks, as one line."""
    sentences = [*useful_advice(result.story), *result.story.digest]
    return _in_one_line(sentences, result, numbers)


def _in_one_line(sentences: Iterable[Phrase], result: Result, numbers: Numbers) -> str:
    """These sentences about the result, with their figures written out and spaces between."""
    # If the solve dropped rare endings, a chance of 0 is not sure, and is written as <0.1%.
    numbers = numbers._replace(zero_is_unsure=bool(result.dropped))
    return " ".join(map(numbers.phrase, sentences))


def chance_text(result: Result, numbers: Numbers) -> str:
    """The result's chance of success, as a percentage."""
    return numbers.for_result(result).chance(result.chance)


def row_cells(row: ReportRow, numbers: Numbers, with_gain: bool = False) -> dict[str, str]:
    """A row's text under each heading. A figure that the row does not have is empty.

    "Before" is the chance on the board as it stood, before any what-if or battle changed it.
    """
    result = row.result
    return {
        "Battle": row.name,
        "Goal": result.goal,
        "Before": numbers.chance(result.before.chance) if result.before else "",
        "Chance": chance_text(result, numbers),
        "Att. loss": numbers.amount(Amount(float(result.attacker.expected_loss))),
        "Def. loss": numbers.amount(Amount(float(result.defender.expected_loss))),
        "Swing": _signed(result.swing_in_the_end, numbers),
        "Gain": _signed(result.expected_gain, numbers) if with_gain else "",
    }


def _signed(amount: Number | None, numbers: Numbers) -> str:
    return "" if amount is None else numbers.amount(Amount(float(amount), signed=True))


def table_of(first_heading: str, rows: Sequence[Mapping[str, str]]) -> TextTable:
    """A table of rows such as `{"Battle": "Ford", "Chance": "85%"}`, without its empty columns.

    The first column, which names the rows, is headed `first_heading` in place of "Battle".
    """
    all_headings = list(rows[0])
    headings = [heading for heading in all_headings if any(row[heading] for row in rows)]
    texts = [[row[heading] for heading in headings] for row in rows]
    return TextTable([first_heading, *headings[1:]], texts)


def detail_lines(
    result: Result, numbers: Numbers, *, with_armies: bool, with_moves: bool
) -> list[str]:
    """The lines on one battle that follow the table: its armies, its advice and its moves."""
    lines: list[str] = []
    if with_armies:
        lines += [line for line in result.story.armies if line]
    if advice := _advice_line(result, numbers):
        lines.append(advice)
    if with_moves:
        lines += [f"- {move}" for move in result.story.orders]
    return lines


def brief_lines(result: Result, numbers: Numbers) -> list[str]:
    """The line, if any, that follows even a brief table: a row's advice, and any doubt about it."""
    sentences = useful_advice(result.story)
    if result.story.is_unproven:
        sentences.append([UNPROVEN])
    if result.story.sampled:
        sentences.append(["Sampled, and so not exact."])
    line = _in_one_line(sentences, result, numbers)
    return [line] if line else []


def lines_by_name(named_lines: Iterable[tuple[str, list[str]]]) -> Facts:
    """A block of each name's lines, with the name beside the first of them."""
    pairs = []
    for name, lines in named_lines:
        for index, line in enumerate(lines):
            pairs.append((name if index == 0 else "", line))
    return Facts(pairs)


def sampling_caution(rows: Iterable[ReportRow]) -> Iterator[str]:
    """A sentence that names the rows that were sampled, if any were."""
    if sampled := [row.name for row in rows if row.result.story.sampled]:
        yield f"Sampled, and so not exact: {listing(sampled)}."
