"""Blocks as fixed-width text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from unicodedata import combining, east_asian_width

from battlecalc.report.blocks import Facts, Grid, TextTable

GAP = "  "
"""What stands between two columns."""


def width(text: str) -> int:
    """The columns that a terminal gives this text: none for an accent, two for Chinese."""
    if text.isascii():
        return len(text)
    total = 0
    for character in text:
        if not combining(character):
            total += 2 if east_asian_width(character) in ("W", "F") else 1
    return total


def column_widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(width, column)) for column in zip(*rows, strict=True)]


def as_table(block: TextTable | Grid) -> TextTable:
    return block.table if isinstance(block, Grid) else block


def lines(block: Facts | TextTable | Grid) -> Iterator[str]:
    """The block's rows, padded so that their columns line up."""
    rows: Sequence[Sequence[str]]
    if isinstance(block, Facts):
        rows, holds_figures = block.pairs, [False, False]
    else:
        table = as_table(block)
        rows, holds_figures = [table.columns, *table.rows], table.numeric()
    widths = column_widths(rows)
    for row in rows:
        padded = []
        for cell, column_width, is_figure in zip(row, widths, holds_figures, strict=True):
            padding = " " * (column_width - width(cell))
            padded.append(padding + cell if is_figure else cell + padding)
        yield GAP.join(padded).rstrip()
