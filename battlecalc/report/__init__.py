"""One result type in, one file a format out. Nothing here knows a game's rules.

The formats for reading share one page of blocks (`page.py`, `blocks.py`), which each lays out in
its own way. JSON and CSV are data, and are made from the result itself.
"""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol, TextIO

if TYPE_CHECKING:
    from collections.abc import Iterable

    from battlecalc.report.blocks import Block
    from battlecalc.result import Result

FORMATS = "table", "plain", "json", "csv", "markdown", "bbcode", "dot"
FOR_READING = "table", "plain", "markdown", "bbcode"
FOR_SCRIPTS = "json", "csv"


class Look(NamedTuple):
    """How to show a result."""

    format: str = "table"
    digits: int | None = None
    unfold: bool = False
    """Whether to show the rows and fractions that are usually left out, as `--all` asks."""
    brief: bool = False
    """Whether to show only the answer. It is set only for the formats that are read."""


class BlockWriter(Protocol):
    """The module of a format that people read, which lays out blocks."""

    def write_blocks(self, blocks: Iterable[Block], out: TextIO) -> None: ...


class ResultWriter(Protocol):
    """The module of any format."""

    def write(self, result: Result, look: Look, out: TextIO) -> None: ...


def write(result: Result, look: Look, out: TextIO) -> None:
    """Write one result in the look's format.

    Each format is imported when it is used, so that JSON never waits for Rich.
    """
    if look.brief:
        from battlecalc.report import brief

        write_blocks(brief.blocks(result, look), look, out)
    else:
        # Each format has a module of its name in this package, such as `json.py`.
        writer: ResultWriter = import_module(f"{__name__}.{look.format}")
        writer.write(result, look, out)


def write_blocks(blocks: Iterable[Block], look: Look, out: TextIO) -> None:
    """Lay out the blocks in the look's format, which must be one of those for reading."""
    writer: BlockWriter = import_module(f"{__name__}.{look.format}")
    writer.write_blocks(blocks, out)
