"""One result type in, one file a format out. Nothing here knows a game's rules."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple, Protocol, TextIO

if TYPE_CHECKING:
    from collections.abc import Iterable

    from battlecalc.report.blocks import Block
    from battlecalc.result import Result

FORMATS = "table", "plain", "json", "csv", "markdown", "bbcode", "dot"
FOR_READING = "table", "plain", "markdown", "bbcode"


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
    """Each format is imported when it is used, so that JSON never waits for Rich."""
    if look.brief:
        from battlecalc.report import brief

        write_blocks(brief.blocks(result, look), look, out)
    else:
        writer: ResultWriter = import_module(f"{__name__}.{look.format}")
        writer.write(result, look, out)


def write_blocks(blocks: Iterable[Block], look: Look, out: TextIO) -> None:
    writer: BlockWriter = import_module(f"{__name__}.{look.format}")
    writer.write_blocks(blocks, out)
