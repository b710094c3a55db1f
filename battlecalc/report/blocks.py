"""A page with its numbers already in words, for any of the formats that are read.

A page is a run of blocks: a line of text, labelled facts, a table, or a grid of chances. To fold a
table is to leave out or merge rows so that it fits a screen; `--all` unfolds it.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple, TypeAlias

from battlecalc.report.numbers import Numbers
from battlecalc.story import Number, Section

LONGEST_GRID_SIDE = 30
"""The most rows, and the most columns, that a folded grid shows."""

ROUND_STEPS = 1, 2, 5, 10, 20, 50, 100
"""A folded grid shows every second count, or every fifth, and so on."""


class Role(Enum):
    """What a line is for, which decides its style and the space round it."""

    TEXT = auto()
    HEADLINE = auto()
    TITLE = auto()
    """It introduces the table that follows."""
    CAPTION = auto()
    """It belongs to the table before it."""


class Line(NamedTuple):
    text: str
    role: Role = Role.TEXT


class Facts(NamedTuple):
    """Labels and their texts. An empty or indented label goes on from the line above."""

    pairs: Sequence[tuple[str, str]]


class TextTable(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    bars: Sequence[float] = ()
    """A length from 0 to 1 for each row."""
    colour: str = "cyan"
    narrower: TextTable | None = None
    """The same table in fewer words, for a terminal that is too narrow for this one."""

    def figure_columns(self) -> list[bool]:
        """For each column, whether it holds figures, and so is aligned right."""
        return [self._holds_figures(column) for column in range(len(self.columns))]

    def _holds_figures(self, column: int) -> bool:
        """Whether the column has only figures, such as `+1.50`, `<0.1%` or `16.7% (1/6)`."""
        return all(re.fullmatch(r"[-+<>~*0-9./%() ]*", row[column]) for row in self.rows)


class Grid(NamedTuple):
    """A table of chances, which a terminal shades. Its first column names the rows."""

    table: TextTable
    chances: Sequence[Sequence[Number | None]]
    is_folded: bool = False


def grid_by_counts(corner: str, chances: Sequence[Sequence[Number]], numbers: Numbers) -> Grid:
    """A grid of chances whose rows and columns are headed by the counts 1, 2, 3 and so on.

    `chances[0][2]` is for the counts 1 and 3, such as 1 attacker against 3 defenders. `corner` is
    the text of the top left cell.
    """
    height, width = len(chances), len(chances[0])
    row_counts = _counts_shown(height, numbers.unfold)
    column_counts = _counts_shown(width, numbers.unfold)
    chances_shown, texts = [], []
    for row_count in row_counts:
        whole_row = chances[row_count - 1]
        row = [whole_row[column_count - 1] for column_count in column_counts]
        chances_shown.append(row)
        texts.append([str(row_count), *map(numbers.chance, row)])
    table = TextTable([corner, *map(str, column_counts)], texts)
    is_folded = len(row_counts) < height or len(column_counts) < width
    return Grid(table, chances_shown, is_folded)


def _counts_shown(largest: int, unfold: bool) -> list[int]:
    """Every count up to the largest; or, if those are too many, the round ones and the last.

    Up to 63, that is 5, 10, ... 60, 63.
    """
    if unfold:
        return list(range(1, largest + 1))
    smallest_step = next(step for step in ROUND_STEPS if largest / step <= LONGEST_GRID_SIDE)
    return [*range(smallest_step, largest, smallest_step), largest]


Block: TypeAlias = Line | Facts | TextTable | Grid


def section_blocks(section: Section, numbers: Numbers) -> Iterator[Block]:
    """A section's sentence, and its table if it has any rows."""
    sentence = numbers.phrase(section.title)
    if not section.rows:
        yield Line(sentence)
        return
    yield Line(sentence, Role.TITLE)
    rows = [list(map(numbers.as_text, row)) for row in section.rows]
    yield TextTable(section.columns, rows)
