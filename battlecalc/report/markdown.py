"""Markdown with pipe tables, for forums."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from typing import TextIO

from battlecalc.report import Look
from battlecalc.report.blocks import Block, Facts, Line, Role
from battlecalc.report.columns import as_table
from battlecalc.report.page import page
from battlecalc.result import Result


def write(result: Result, look: Look, out: TextIO) -> None:
    write_blocks(page(result, look), out)


def write_blocks(blocks: Iterable[Block], out: TextIO) -> None:
    for place, block in enumerate(blocks):
        if place > 0:
            out.write("\n")
        out.writelines(f"{line}\n" for line in _lines(block))


# Only what could be markup where it stands, so that the text stays readable as it is.
_MARKUP = re.compile(r"[\\`*_\[\]|#!~]|&(?=#?\w+;)|<(?![0-9 ])|^>(?![0-9])|:(?=//)|\$(?=.*\$)")


def escape(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text.strip())


def _lines(block: Block) -> Iterator[str]:
    if isinstance(block, Line):
        bold = "**" if block.role is Role.HEADLINE else ""
        paragraphs = [f"{bold}{escape(line)}{bold}" for line in block.text.split("\n")]
        yield "\n\n".join(paragraphs)
    elif isinstance(block, Facts):
        for label, text in block.pairs:
            yield _list_item(label, text)
    else:
        table = as_table(block)
        alignments = ["--:" if is_figure else ":--" for is_figure in table.numeric()]
        yield _row(table.columns)
        yield f"|{'|'.join(alignments)}|"
        yield from map(_row, table.rows)


def _list_item(label: str, text: str) -> str:
    """A fact that goes on from the one above is nested under it."""
    if not label:
        return f"    - {escape(text.removeprefix('- '))}"
    indent = "    " if label.startswith(" ") else ""
    return f"{indent}- {escape(label)}: {escape(text)}"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(escape, cells))} |"
