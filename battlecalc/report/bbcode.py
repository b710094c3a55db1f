"""BBCode. Forums disagree about tables, but all of them have [b] and [code]."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TextIO

from battlecalc.report import Look, columns
from battlecalc.report.blocks import Block, Line, Role
from battlecalc.report.page import page
from battlecalc.result import Result


def write(result: Result, look: Look, out: TextIO) -> None:
    write_blocks(page(result, look), out)


def write_blocks(blocks: Iterable[Block], out: TextIO) -> None:
    """Write sentences as text, with the headline in bold, and tables as fixed-width code."""
    for block in blocks:
        if not isinstance(block, Line):
            lines = "\n".join(map(escape, columns.lines(block)))
            out.write(f"[code]\n{lines}\n[/code]\n")
        elif block.role is Role.HEADLINE:
            out.write(f"[b]{escape(block.text)}[/b]\n")
        else:
            out.write(f"{escape(block.text)}\n")


def escape(text: str) -> str:
    """The text with an invisible space after each `[`, which spoils any tag.

    BBCode has no escape that every forum knows.
    """
    return text.replace("[", "[\N{ZERO WIDTH SPACE}")
