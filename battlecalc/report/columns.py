"""Blocks as fixed-width text."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from unicodedata import combining, east_asian_width

from battlecalc.report.blocks import Facts, Grid, TextTable

GAP = "  "
"""What stands between two columns."""


def width(text: str) -> int:
    """The text's width in a terminal's cells: none for an accent, two for a Chinese character."""
    if text.isascii():
        return len(text)
    total = 0
    for character in text:
        if not combining(character):
            is_double = east_asian_width(character) in ("W", "F")  # Wide, or full-width.
            total += 2 if is_double else 1
    return total


def column_widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(map(width, column)) for column in zip(*rows, strict=True)]


def as_table(block: TextTable | Grid) -> TextTable:
    return block.table if isinstance(block, Grid) else block


def lines(block: Facts | TextTable | Grid) -> Iterator[str]:
    """The block's rows, padded so that their columns line up. Figures are aligned right."""
    if isinstance(block, Facts):
        return _padded_lines(block.pairs, align_right=[False, False])
    table = as_table(block)
    return _padded_lines([table.columns, *table.rows], align_right=table.figure_columns())


def _padded_lines(rows: Sequence[Sequence[str]], align_right: Sequence[bool]) -> Iterator[str]:
    """A line for each row, with each cell padded to the width of its column."""
    widths = column_widths(rows)
    for row in rows:
        padded = []
        for cell, column_width, is_right_aligned in zip(row, widths, align_right, strict=True):
            padding = " " * (column_width - width(cell))
            padded.append(padding + cell if is_right_aligned else cell + padding)
        yield GAP.join(padded).rstrip()
