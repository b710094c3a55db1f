"""Blocks as fixed-width text."""

from __future__ import annotations

from collections.abc import Iterator
from unicodedata import combining, east_asian_width

from battlecalc.report.blocks import Facts, Grid, Table


def width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum([0 if combining(each) else 1 + (east_asian_width(each) in "WF") for each in text])


def as_table(block: Table | Grid) -> Table:
    return block.table if isinstance(block, Grid) else block


def lines(block: Facts | Table | Grid) -> Iterator[str]:
    if isinstance(block, Facts):
        rows, right = [list(pair) for pair in block.pairs], [False, False]
    else:
        table = as_table(block)
        rows, right = [list(table.columns), *map(list, table.rows)], table.numeric()
    widths = [max(map(width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        padding = [" " * (wide - width(cell)) for cell, wide in zip(row, widths, strict=True)]
        cells = zip(row, padding, right, strict=True)
        yield "  ".join([pad + cell if r else cell + pad for cell, pad, r in cells]).rstrip()
