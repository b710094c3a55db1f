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
    """Write the blocks, with a blank line between each and the next."""
    for index, block in enumerate(blocks):
        if index > 0:
            out.write("\n")
        out.writelines(f"{line}\n" for line in _lines(block))


# Only what could be markup where it stands, so that the text stays readable as it is.
_MARKUP = re.compile(
    r"[\\`*_\[\]|#!~]"  # These may be markup anywhere.
    r"|&(?=#?\w+;)"  # An HTML entity.
    r"|<(?![0-9 ])"  # A tag, but not <0.1%.
    r"|^>(?![0-9])"  # A quotation, but not >99.9%.
    r"|:(?=//)"  # A link.
    r"|\$(?=.*\$)"  # A formula.
)


def escape(text: str) -> str:
    """The text, with a backslash before each character that could be taken for markup."""
    return _MARKUP.sub(r"\\\g<0>", text.strip())


def _lines(block: Block) -> Iterator[str]:
    """The block's Markdown: paragraphs for a line, a list for facts, or else a pipe table."""
    if isinstance(block, Line):
        bold = "**" if block.role is Role.HEADLINE else ""
        paragraphs = [f"{bold}{escape(line)}{bold}" for line in block.text.split("\n")]
        yield "\n\n".join(paragraphs)
    elif isinstance(block, Facts):
        for label, text in block.pairs:
            yield _list_item(label, text)
    else:
        table = as_table(block)
        alignments = ["--:" if is_figure else ":--" for is_figure in table.figure_columns()]
        yield _row(table.columns)
        yield f"|{'|'.join(alignments)}|"
        yield from map(_row, table.rows)


def _list_item(label: str, text: str) -> str:
    """A fact as an item of a list: `- Rules: 1942`.

    A fact with an empty or indented label goes on from the one above, and so is nested under it.
    """
    if not label:
        # The text may begin with a dash of its own, as a move's does.
        return f"    - {escape(text.removeprefix('- '))}"
    indent = "    " if label.startswith(" ") else ""
    return f"{indent}- {escape(label)}: {escape(text)}"


def _row(cells: Iterable[str]) -> str:
    return f"| {' | '.join(map(escape, cells))} |"
