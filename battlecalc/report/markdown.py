"""Markdown with pipe tables, for forums."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

from battlecalc.report import Look
from battlecalc.report.blocks import Block, Facts, Line, Table
from battlecalc.report.columns import as_table
from battlecalc.report.page import page
from battlecalc.result import Result


def write(result: Result, look: Look, out: TextIO) -> None:
    write_blocks(page(result, look), out)


def write_blocks(blocks: Iterable[Block], out: TextIO) -> None:
    for place, block in enumerate(blocks):
        out.write("\n" * bool(place))
        out.writelines(f"{line}\n" for line in _lines(block))


# Only what could be markup where it stands, so that the text stays readable as it is.
_MARKUP = re.compile(r"[\\`*_\[\]|#!~]|&(?=#?\w+;)|<(?![0-9 ])|^>(?![0-9])|:(?=//)|\$(?=.*\$)")


def escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text.strip())


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, Line):
        bold = "**" * (block.role == "headline")
        yield "\n\n".join([f"{bold}{escape(line)}{bold}" for line in block.text.split("\n")])
    elif isinstance(block, Facts):
        for label, text in block.pairs:
            indent = "    " if label.startswith(" ") else ""
            more = f"    - {escape(text.removeprefix('- '))}"
            yield f"{indent}- {escape(label)}: {escape(text)}" if label else more
    else:
        table = as_table(block)
        yield from heading(table)
        yield from map(row, table.rows)


def heading(table: Table) -> list[str]:
    return [row(table.columns), f"|{'|'.join(['--:' if n else ':--' for n in table.numeric()])}|"]


def row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(escape, cells))} |"
