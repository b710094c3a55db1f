"""Rich tables, the default. All text goes in as `Text`, so none of it is ever markup."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import zip_longest
from typing import TextIO

from rich import table as rich
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style
from rich.text import Text

from battlecalc.report import Look
from battlecalc.report.blocks import Block, Facts, Grid, Line, Table
from battlecalc.report.columns import lines
from battlecalc.report.page import page
from battlecalc.result import Result

LONGEST_BAR = 24
SHORTEST_BAR = 8
NARROWEST_WORDS = 16
LONGEST_LABEL = 24
GAP = 2
NARROWEST, USUAL_WIDTH = 20, 80

MOST_IN_VIEW = 20
"""A longer report ends by repeating its headline, which may have left a screen of 24 lines."""

# From hopeless to certain, in the 256 colours that every terminal has.
SHADES = 167, 173, 209, 215, 222, 229, 193, 150, 114, 71


class _Console(Console):
    def on_broken_pipe(self) -> None:
        raise BrokenPipeError


def write(result: Result, look: Look, out: TextIO) -> None:
    write_blocks(page(result, look), out)


def console_for(out: TextIO) -> Console:
    console = _Console(file=out, markup=False, emoji=False, highlight=False)
    # Some shells export COLUMNS=0, at which Rich would print nothing.
    console.width = max(console.width, NARROWEST) if console.width > 0 else USUAL_WIDTH
    return console


def write_blocks(
    blocks: Iterable[Block], out: TextIO, write_notes: Callable[[], None] | None = None
) -> None:
    """If there are notes to write, they come after the blocks, and the headline after them."""
    console = console_for(out)
    previous = None
    height = 0
    headline: Line | None = None
    ends_with_headline = False
    for block in blocks:
        role = block.role if isinstance(block, Line) else ""
        if previous not in (None, "title") and role != "caption":
            console.print()
            height += 1
        previous = role
        height += _print_block(block, console)
        if role != "caption":
            ends_with_headline = role == "headline"
        if isinstance(block, Line) and role == "headline":
            headline = block
    is_out_of_view = height > MOST_IN_VIEW and not ends_with_headline
    if write_notes:
        console.print()
        write_notes()
    if headline and (is_out_of_view or write_notes):
        console.print()
        _print_block(headline, console)


def _print_block(block: Block, console: Console) -> int:
    """Print a block, and return the number of lines that it took."""
    if isinstance(block, Line):
        return _print_trimmed(_line(block), console)
    if isinstance(block, Facts):
        return _print_trimmed(_facts(block), console)
    if isinstance(block, Table):
        return _print_trimmed(_table(block, console), console)
    rows = [f"{line}\n" for line in _grid(block, console)]
    console.file.writelines(rows)
    return len(rows)


def _print_trimmed(part: rich.Table | Text | Segments, console: Console) -> int:
    """Rich pads every line, which would wrap when pasted somewhere narrower."""
    segments = []
    rendered = console.render_lines(part, pad=False)
    for line in rendered:
        while line and not line[-1].text.strip():
            line.pop()
        segments += [*line[:-1], *(last._replace(text=last.text.rstrip()) for last in line[-1:])]
        segments.append(Segment.line())
    console.print(Segments(segments), end="")
    return len(rendered)


def _line(line: Line) -> Text:
    text = Text(line.text, style="bold" if line.role == "headline" else "")
    if line.role == "headline":
        text.highlight_regex(re.compile(r"[<>]?[0-9.]+%"), "green")
    return text


def _facts(facts: Facts) -> rich.Table:
    table = rich.Table.grid(padding=(0, GAP))
    table.add_column(style="dim", max_width=LONGEST_LABEL, overflow="fold")
    table.add_column(overflow="fold")
    for label, text in facts.pairs:
        table.add_row(Text(label), _item(text) if not label and text[:2] == "- " else Text(text))
    return table


def _item(text: str) -> rich.Table:
    """One of a list, with its dash clear of the lines that it wraps onto."""
    item = rich.Table.grid()
    item.add_column(width=2, no_wrap=True)
    item.add_column(overflow="fold")
    item.add_row("-", Text(text[2:]))
    return item


def _widths(block: Table) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(block.columns, *block.rows, strict=True)]


def _table(block: Table, console: Console) -> rich.Table | Segments:
    """Figures are kept whole where they can be, words wrap, and bars get what room is left."""
    if (
        block.narrower
        and sum(_widths(block)) + GAP * len(block.columns) + SHORTEST_BAR > console.width
    ):
        block = block.narrower
    widths, numeric = _widths(block), block.numeric()
    spare = console.width - sum(widths) - GAP * len(widths)
    words = sum([wide for wide, is_figure in zip(widths, numeric, strict=True) if not is_figure])
    length = min(LONGEST_BAR, max(spare, SHORTEST_BAR)) if block.bars else 0
    if spare < length and words + spare - length < NARROWEST_WORDS:
        length = 0
    bars = [_bar(share * length, console.options.ascii_only) for share in block.bars]
    if spare >= length:
        return Segments(_unwrapped(block, bars, console.width - spare))

    squeezed = min(words, NARROWEST_WORDS) > words + spare + GAP
    table = rich.Table(box=None, pad_edge=False, header_style="dim")
    for name, is_figure in zip(block.columns, numeric, strict=True):
        table.add_column(
            Text(name),
            justify="right" if is_figure else "left",
            no_wrap=is_figure and not squeezed,
            overflow="fold",
        )
    if length:
        table.add_column(width=length, style=block.colour, no_wrap=True)
    for place, row in enumerate(block.rows):
        table.add_row(*map(Text, (*row, bars[place]) if length else row))
    return table


def _unwrapped(block: Table, bars: list[str], margin: int) -> Iterator[Segment]:
    """A table that fits needs no layout from Rich, which takes longer than solving a battle."""
    heading, *rows = lines(block)
    yield from (Segment(heading, Style(dim=True)), Segment.line())
    for row, bar in zip_longest(rows, bars, fillvalue=""):
        yield Segment(row + " " * (margin - cell_len(row)))
        yield from (Segment(bar, Style.parse(block.colour)), Segment.line())


def _bar(cells: float, ascii_only: bool) -> str:
    if ascii_only:
        return "#" * round(cells)
    whole, eighths = divmod(round(cells * 8), 8)
    return "█" * whole + " ▏▎▍▌▋▊▉"[eighths].strip()


def _grid(grid: Grid, console: Console) -> Iterator[str]:
    """As many columns as fit, then the next ones below. Rich is far too slow for a million."""
    table = grid.table
    first, *others = _widths(table)
    wide = max(others) + 1
    if any(" " in heading for heading in table.columns):
        wide += 1  # The gap between headings must be wider than those within them.
    each = max(1, (console.width - first) // wide)
    dim = _template("dim", console)
    shades = [_template(f"color(16) on color({shade})", console) for shade in SHADES]
    for start in range(0, len(others), each):
        shown = slice(start, start + each)
        if start:
            yield ""
        corner, *headings = table.columns
        yield dim.format(_right(corner, first) + "".join(_right(h, wide) for h in headings[shown]))
        for (name, *cells), chances in zip(table.rows, grid.chances, strict=True):
            line = dim.format(_right(name, first))
            for cell, chance in zip(cells[shown], chances[shown], strict=True):
                if chance is None:
                    line += cell.rjust(wide)
                else:
                    shade = min(int(chance * len(shades)), len(shades) - 1)
                    line += shades[shade].format(cell.rjust(wide))
            yield line
    if grid.is_folded:
        yield "(--all shows every row and column)"


def _right(text: str, width: int) -> str:
    return " " * (width - cell_len(text)) + text


def _template(style: str, console: Console) -> str:
    """A format string that gives text this style, as far as the terminal takes escape codes."""
    if console.legacy_windows:
        return "{}"
    with console.capture() as captured:
        console.print("{}", style=style, end="")
    return captured.get()
