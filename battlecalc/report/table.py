"""Rich tables, the default. All text goes in as `Text`, so none of it is ever markup."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import zip_longest
from typing import TextIO

from rich import table as rich
from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style
from rich.text import Text

from battlecalc.report import Look
from battlecalc.report.blocks import Block, Facts, Grid, Line, Role, TextTable
from battlecalc.report.columns import lines
from battlecalc.report.page import page
from battlecalc.result import Result
from battlecalc.story import Number

SHORTEST_BAR, LONGEST_BAR = 8, 24
"""A shorter bar would show no shape, and a longer one no more."""

NARROWEST_WORDS = 16
"""Bars are left out sooner than wrap a table's words into fewer columns than this."""

LONGEST_LABEL = 24
"""A fact's label wraps beyond this, to leave most of the line to its text."""

GAP = 2
NARROWEST, USUAL_WIDTH = 20, 80

MOST_IN_VIEW = 20
"""A longer report ends by repeating its headline, which may have left a screen of 24 lines."""

# From hopeless to certain, in the 256 colours that every terminal has.
SHADES = 167, 173, 209, 215, 222, 229, 193, 150, 114, 71


class _Console(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit here, with a status that is not ours."""
        raise BrokenPipeError


def write(result: Result, look: Look, out: TextIO) -> None:
    write_blocks(page(result, look), out)


def _console_for(out: TextIO) -> Console:
    console = _Console(file=out, markup=False, emoji=False, highlight=False)
    # Some shells export COLUMNS=0, at which Rich would print nothing.
    console.width = max(console.width, NARROWEST) if console.width > 0 else USUAL_WIDTH
    return console


def write_blocks(
    blocks: Iterable[Block], out: TextIO, write_notes: Callable[[], None] | None = None
) -> None:
    """If there are notes to write, they come after the blocks, and the headline after them."""
    console = _console_for(out)
    needs_gap = False
    height = 0
    headline: Line | None = None
    ends_with_headline = False
    for block in blocks:
        role = block.role if isinstance(block, Line) else Role.TEXT
        if needs_gap and role is not Role.CAPTION:
            console.print()
            height += 1
        needs_gap = role is not Role.TITLE
        height += _print_block(block, console)
        if role is not Role.CAPTION:
            ends_with_headline = role is Role.HEADLINE
        if isinstance(block, Line) and role is Role.HEADLINE:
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
    if isinstance(block, TextTable):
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
        if line:
            line[-1] = line[-1]._replace(text=line[-1].text.rstrip())
        segments += [*line, Segment.line()]
    console.print(Segments(segments), end="")
    return len(rendered)


def _line(line: Line) -> Text:
    text = Text(line.text, style="bold" if line.role is Role.HEADLINE else "")
    if line.role is Role.HEADLINE:
        text.highlight_regex(re.compile(r"[<>]?[0-9.]+%"), "green")
    return text


def _facts(facts: Facts) -> rich.Table:
    table = rich.Table.grid(padding=(0, GAP))
    table.add_column(style="dim", max_width=LONGEST_LABEL, overflow="fold")
    table.add_column(overflow="fold")
    for label, text in facts.pairs:
        is_an_item = not label and text.startswith("- ")
        table.add_row(Text(label), _item(text) if is_an_item else Text(text))
    return table


def _item(text: str) -> rich.Table:
    """An item of a list. If it wraps, its further lines are indented past the dash."""
    item = rich.Table.grid()
    item.add_column(width=2, no_wrap=True)
    item.add_column(overflow="fold")
    item.add_row("-", Text(text.removeprefix("- ")))
    return item


def _widths(block: TextTable) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(block.columns, *block.rows, strict=True)]


def _table(block: TextTable, console: Console) -> rich.Table | Segments:
    """Figures are kept whole where they can be, words wrap, and bars get what room is left."""
    if block.narrower and _spare_width(block, console) < SHORTEST_BAR:
        block = block.narrower
    spare = _spare_width(block, console)
    # Once the figures have their columns, this much is left for words and bars.
    room_for_words = spare + _width_of_words(block)

    bar_length = 0
    if block.bars and (spare >= SHORTEST_BAR or room_for_words >= NARROWEST_WORDS + SHORTEST_BAR):
        bar_length = min(max(spare, SHORTEST_BAR), LONGEST_BAR)
    bars = [_bar(share * bar_length, console.options.ascii_only) for share in block.bars]
    if spare >= bar_length:
        return Segments(_unwrapped(block, bars, console.width - spare))

    figures_wrap = room_for_words + GAP < min(_width_of_words(block), NARROWEST_WORDS)
    return _wrapped(block, bars, bar_length, figures_wrap)


def _spare_width(block: TextTable, console: Console) -> int:
    """What the table's text leaves of a line. It is negative if the text does not fit."""
    return console.width - sum(_widths(block)) - GAP * len(block.columns)


def _width_of_words(block: TextTable) -> int:
    columns = zip(_widths(block), block.numeric(), strict=True)
    return sum([width for width, is_figure in columns if not is_figure])


def _wrapped(block: TextTable, bars: list[str], bar_length: int, figures_wrap: bool) -> rich.Table:
    table = rich.Table(box=None, pad_edge=False, header_style="dim")
    for name, is_figure in zip(block.columns, block.numeric(), strict=True):
        table.add_column(
            Text(name),
            justify="right" if is_figure else "left",
            no_wrap=is_figure and not figures_wrap,
            overflow="fold",
        )
    if bar_length:
        table.add_column(width=bar_length, style=block.colour, no_wrap=True)
    for place, row in enumerate(block.rows):
        cells = [*row, bars[place]] if bar_length else row
        table.add_row(*map(Text, cells))
    return table


def _unwrapped(block: TextTable, bars: list[str], bars_start_at: int) -> Iterator[Segment]:
    """A table that fits needs no layout from Rich, which takes longer than solving a battle."""
    heading, *rows = lines(block)
    yield Segment(heading, Style(dim=True))
    yield Segment.line()
    for row, bar in zip_longest(rows, bars, fillvalue=""):
        padding = " " * (bars_start_at - cell_len(row))
        yield Segment(row + padding)
        yield Segment(bar, Style.parse(block.colour))
        yield Segment.line()


def _bar(cells: float, ascii_only: bool) -> str:
    if ascii_only:
        return "#" * round(cells)
    whole, eighths = divmod(round(cells * 8), 8)
    return "█" * whole + " ▏▎▍▌▋▊▉"[eighths].strip()


def _grid(grid: Grid, console: Console) -> Iterator[str]:
    """The grid's lines: as many columns as fit, and then the next ones below.

    They are styled by hand, since Rich is far too slow for a million cells.
    """
    table = grid.table
    corner, *headings = table.columns
    name_width, *chance_widths = _widths(table)
    cell_width = max(chance_widths) + 1
    if any(" " in heading for heading in table.columns):
        cell_width += 1  # The gap between headings must be wider than those within them.
    columns_a_part = max(1, (console.width - name_width) // cell_width)
    dim = _template("dim", console)
    shades = [_template(f"color(16) on color({shade})", console) for shade in SHADES]

    for start in range(0, len(headings), columns_a_part):
        shown = slice(start, start + columns_a_part)
        if start:
            yield ""
        padded = [_right(heading, cell_width) for heading in headings[shown]]
        yield dim.format(_right(corner, name_width) + "".join(padded))
        for (name, *cells), chances in zip(table.rows, grid.chances, strict=True):
            figures = _shaded(cells[shown], chances[shown], cell_width, shades)
            yield dim.format(_right(name, name_width)) + figures
    if grid.is_folded:
        yield "(--all shows every row and column)"


def _shaded(
    cells: Sequence[str], chances: Sequence[Number | None], width: int, shades: Sequence[str]
) -> str:
    """A row of the grid, with each cell in the shade for its chance. A gap has no shade."""
    line = ""
    for cell, chance in zip(cells, chances, strict=True):
        if chance is None:
            line += cell.rjust(width)
        else:
            shade = min(int(chance * len(shades)), len(shades) - 1)
            line += shades[shade].format(cell.rjust(width))
    return line


def _right(text: str, width: int) -> str:
    return " " * (width - cell_len(text)) + text


def _template(style: str, console: Console) -> str:
    """A format string that gives text this style, as far as the terminal takes escape codes."""
    if console.legacy_windows:
        return "{}"
    with console.capture() as captured:
        console.print("{}", style=style, end="")
    return captured.get()
