"""A page with its numbers already in words, for any of the formats that are read."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from battlecalc.report.numbers import Numbers
from battlecalc.story import Number, Section

MOST_GRID = 30


class Line(NamedTuple):
    """`role` is headline, title (a table follows), caption (of the table before) or text."""

    text: str
    role: str = "text"


class Facts(NamedTuple):
    pairs: Sequence[tuple[str, str]]


class Table(NamedTuple):
    columns: Sequence[str]
    rows: Sequence[Sequence[str]]
    bars: Sequence[float] = ()
    """A length from 0 to 1 for each row."""
    colour: str = "cyan"
    narrower: Table | None = None
    """The same in fewer words, for a line that this does not fit."""

    def numeric(self) -> list[bool]:
        """Which columns hold figures, and are aligned right."""
        return [
            all(re.fullmatch(r"[-+<>~*0-9./%() ]*", row[place]) for row in self.rows)
            for place in range(len(self.columns))
        ]


class Grid(NamedTuple):
    """A table of chances, which a terminal shades. Its first column names the rows."""

    table: Table
    chances: Sequence[Sequence[Number | None]]
    is_folded: bool = False


def grid_by_counts(corner: str, chances: Sequence[Sequence[Number]], numbers: Numbers) -> Grid:
    """Chances by two counts from 1: all, or round ones when they are many and may be folded."""
    sizes = len(chances), len(chances[0])
    rows, columns = (range(1, size + 1) if numbers.unfold else _sample(size) for size in sizes)
    shown, texts = [], []
    for row in rows:
        shown.append([chances[row - 1][column - 1] for column in columns])
        texts.append([str(row), *map(numbers.chance, shown[-1])])
    table = Table([corner, *map(str, columns)], texts)
    return Grid(table, shown, is_folded=(len(rows), len(columns)) != sizes)


def _sample(size: int) -> list[int]:
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100) if size <= MOST_GRID * step)
    return sorted({*range(step, size, step), size})


Block: TypeAlias = Line | Facts | Table | Grid


def section_blocks(section: Section, numbers: Numbers) -> Iterator[Block]:
    yield Line(numbers.phrase(section.title), "title" if section.rows else "text")
    if section.rows:
        yield Table(section.columns, [list(map(numbers.part, row)) for row in section.rows])
