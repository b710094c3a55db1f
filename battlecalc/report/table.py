"""Rich tables, the default. All text goes in as `Text`, so none of it is ever markup.

A table's columns hold either figures or words, and it may end in a column of bars. Widths are in
the terminal's cells.
"""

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

from battlecalc.report import Look, columns
from battlecalc.report.blocks import Block, Facts, Grid, Line, Role, TextTable
from battlecalc.report.page import page
from battlecalc.result import Result
from battlecalc.story import Number

SHORTEST_BAR, LONGEST_BAR = 8, 24
"""A shorter bar would show no shape, and a longer one no more."""

NARROWEST_WORDS = 16
"""The width that a table's words need. Bars that would leave them less are not drawn."""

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
    """A console that prints text as it is, and is wide enough to print it in."""
    console = _Console(file=out, markup=False, emoji=False, highlight=False)
    if console.width <= 0:  # Some shells export COLUMNS=0, at which Rich would print nothing.
        console.width = USUAL_WIDTH
    else:
        console.width = max(console.width, NARROWEST)
    return console


def write_blocks(
    blocks: Iterable[Block], out: TextIO, write_notes: Callable[[], None] | None = None
) -> None:
    """Print the blocks, and end by repeating the headline if it may have scrolled out of view.

    `write_notes` prints notes after the blocks. The headline is then always repeated below them.
    """
    printer = _BlockPrinter(_console_for(out))
    for block in blocks:
        printer.print(block)
    if write_notes:
        printer.console.print()
        write_notes()
    if write_notes or printer.headline_is_out_of_view:
        printer.repeat_headline()


class _BlockPrinter:
    """A printer that spaces blocks apart, and keeps track of the last headline."""

    def __init__(self, console: Console) -> None:
        self.console = console
        self._lines_printed = 0
        self._needs_gap = False
        self._headline: Block | None = None
        self._ends_with_headline = False

    def print(self, block: Block) -> None:
        """Print a block, after a blank line unless it follows its title or is a caption."""
        role = block.role if isinstance(block, Line) else Role.TEXT
        if self._needs_gap and role is not Role.CAPTION:
            self.console.print()
            self._lines_printed += 1
        self._lines_printed += _print_block(block, self.console)
        self._needs_gap = role is not Role.TITLE
        if role is Role.HEADLINE:
            self._headline = block
        if role is not Role.CAPTION:  # A caption counts as part of the block above it.
            self._ends_with_headline = role is Role.HEADLINE

    @property
    def headline_is_out_of_view(self) -> bool:
        return self._lines_printed > MOST_IN_VIEW and not self._ends_with_headline

    def repeat_headline(self) -> None:
        if self._headline:
            self.console.print()
            _print_block(self._headline, self.console)


def _print_block(block: Block, console: Console) -> int:
    """Print a block, and return the number of lines that it took."""
    if isinstance(block, Line):
        return _print_trimmed(_styled_line(block), console)
    if isinstance(block, Facts):
        return _print_trimmed(_facts_table(block), console)
    if isinstance(block, TextTable):
        return _print_trimmed(_lay_out_table(block, console), console)
    # A grid's lines are styled already, so they go straight to the file.
    rows = [f"{line}\n" for line in _grid_lines(block, console)]
    console.file.writelines(rows)
    return len(rows)


def _print_trimmed(part: rich.Table | Text | Segments, console: Console) -> int:
    """Print without spaces at the ends of lines, and return the number of lines.

    Rich pads every line, which would wrap when pasted somewhere narrower.
    """
    segments = []
    rendered = console.render_lines(part, pad=False)
    for line in rendered:
        # A line is a list of styled segments. Drop the blank ones at its end, and trim the last.
        while line and not line[-1].text.strip():
            line.pop()
        if line:
            line[-1] = line[-1]._replace(text=line[-1].text.rstrip())
        segments += [*line, Segment.line()]
    console.print(Segments(segments), end="")
    return len(rendered)


def _styled_line(line: Line) -> Text:
    """The line's text. A headline is bold, with its percentages in green."""
    text = Text(line.text, style="bold" if line.role is Role.HEADLINE else "")
    if line.role is Role.HEADLINE:
        text.highlight_regex(re.compile(r"[<>]?[0-9.]+%"), "green")
    return text


def _facts_table(facts: Facts) -> rich.Table:
    """The facts in two columns: dim labels, and texts that wrap beside them."""
    table = rich.Table.grid(padding=(0, GAP))
    table.add_column(style="dim", max_width=LONGEST_LABEL, overflow="fold")
    table.add_column(overflow="fold")
    for label, text in facts.pairs:
        is_list_item = not label and text.startswith("- ")  # Such as one of a battle's moves.
        table.add_row(Text(label), _list_item(text) if is_list_item else Text(text))
    return table


def _list_item(text: str) -> rich.Table:
    """An item of a list. If it wraps, its further lines are indented past the dash."""
    item = rich.Table.grid()
    item.add_column(width=2, no_wrap=True)
    item.add_column(overflow="fold")
    item.add_row("-", Text(text.removeprefix("- ")))
    return item


def _column_widths(block: TextTable) -> list[int]:
    return [max(map(cell_len, column)) for column in zip(block.columns, *block.rows, strict=True)]


def _lay_out_table(block: TextTable, console: Console) -> rich.Table | Segments:
    """The table, fitted to the console. Words wrap before figures do, and bars get what is left."""
    # Some tables have a version in fewer words, which is used if they leave no room for bars.
    if block.narrower and _spare_width(block, console) < SHORTEST_BAR:
        block = block.narrower
    spare = _spare_width(block, console)
    bar_width = _bar_column_width(block, console)
    bars = [_bar(share * bar_width, console.options.ascii_only) for share in block.bars]
    fits_unwrapped = spare >= bar_width
    if fits_unwrapped:
        return Segments(_unwrapped_table(block, bars, bars_start_at=console.width - spare))
    return _wrapped_table(block, bars, bar_width, figures_wrap=_must_wrap_figures(block, console))


def _bar_column_width(block: TextTable, console: Console) -> int:
    """The width of the column of bars. It is 0 if there are none, or they are better left out."""
    if not block.bars:
        return 0
    spare = _spare_width(block, console)
    if spare >= SHORTEST_BAR:
        return min(spare, LONGEST_BAR)
    if _width_beside_figures(block, console) >= NARROWEST_WORDS + SHORTEST_BAR:
        return SHORTEST_BAR  # The words can wrap to make room.
    return 0


def _must_wrap_figures(block: TextTable, console: Console) -> bool:
    """Whether unwrapped figures would leave the table's words too little room."""
    needed = min(_width_of_words(block), NARROWEST_WORDS)
    room = _width_beside_figures(block, console) + GAP  # The last column needs no gap after it.
    return room < needed


def _width_beside_figures(block: TextTable, console: Console) -> int:
    """What is left of a line for words and bars, once the figures have their columns."""
    return _spare_width(block, console) + _width_of_words(block)


def _spare_width(block: TextTable, console: Console) -> int:
    """What the table's text leaves of a line. It is negative if the text does not fit."""
    return console.width - sum(_column_widths(block)) - GAP * len(block.columns)


def _width_of_words(block: TextTable) -> int:
    """The total width of the columns that hold words, and not figures."""
    widths_and_kinds = zip(_column_widths(block), block.figure_columns(), strict=True)
    return sum([width for width, is_figure in widths_and_kinds if not is_figure])


def _wrapped_table(
    block: TextTable, bars: list[str], bar_width: int, figures_wrap: bool
) -> rich.Table:
    """The table for Rich to lay out, as it is too wide for its rows to take a line each."""
    table = rich.Table(box=None, pad_edge=False, header_style="dim")
    for name, is_figure in zip(block.columns, block.figure_columns(), strict=True):
        table.add_column(
            Text(name),
            justify="right" if is_figure else "left",
            no_wrap=is_figure and not figures_wrap,
            overflow="fold",
        )
    if bar_width:
        table.add_column(width=bar_width, style=block.colour, no_wrap=True)
    for index, row in enumerate(block.rows):
        cells = [*row, bars[index]] if bar_width else row
        table.add_row(*map(Text, cells))
    return table


def _unwrapped_table(block: TextTable, bars: list[str], bars_start_at: int) -> Iterator[Segment]:
    """The lines of a table that fits, each followed by its bar if there are bars.

    They are padded here, since Rich's layout would take longer than solving a battle.
    """
    heading, *rows = columns.lines(block)
    yield Segment(heading, Style(dim=True))
    yield Segment.line()
    for row, bar in zip_longest(rows, bars, fillvalue=""):
        padding = " " * (bars_start_at - cell_len(row))
        yield Segment(row + padding)
        yield Segment(bar, Style.parse(block.colour))
        yield Segment.line()


def _bar(length: float, ascii_only: bool) -> str:
    """A bar of this many cells, to the nearest eighth where the terminal can show that."""
    if ascii_only:
        return "#" * round(length)
    whole_cells, eighths = divmod(round(length * 8), 8)
    part_cells = ("", "▏", "▎", "▍", "▌", "▋", "▊", "▉")
    return "█" * whole_cells + part_cells[eighths]


def _grid_lines(grid: Grid, console: Console) -> Iterator[str]:
    """The grid's lines, in parts: as many columns as fit, and then the next ones below."""
    table = grid.table
    name_width, *chance_widths = _column_widths(table)
    cell_width = max(chance_widths) + _gap_between_cells(table.columns)
    columns_per_part = max(1, (console.width - name_width) // cell_width)
    # Styles are applied as format strings, since Rich is far too slow for a million cells.
    dim = _style_template("dim", console)
    # Colour 16 is black.
    shades = [_style_template(f"color(16) on color({shade})", console) for shade in SHADES]

    corner, *headings = table.columns
    for first_column in range(0, len(headings), columns_per_part):
        in_part = slice(first_column, first_column + columns_per_part)
        if first_column > 0:
            yield ""  # A blank line comes between the parts.
        padded_headings = [_align_right(heading, cell_width) for heading in headings[in_part]]
        yield dim.format(_align_right(corner, name_width) + "".join(padded_headings))
        for (row_name, *cells), chances in zip(table.rows, grid.chances, strict=True):
            shaded_cells = _shaded_row(cells[in_part], chances[in_part], cell_width, shades)
            yield dim.format(_align_right(row_name, name_width)) + shaded_cells
    if grid.is_folded:
        yield "(--all shows every row and column)"


def _gap_between_cells(headings: Sequence[str]) -> int:
    """One space; or two if a heading has a space in it, so that the headings stay apart."""
    return 2 if any(" " in heading for heading in headings) else 1


def _shaded_row(
    cells: Sequence[str], chances: Sequence[Number | None], width: int, shades: Sequence[str]
) -> str:
    """A row of the grid, with each cell in the shade for its chance. None gets no shade.

    `shades` are format strings from `_style_template`, from hopeless to certain.
    """
    line = ""
    for cell, chance in zip(cells, chances, strict=True):
        if chance is None:
            line += cell.rjust(width)
        else:
            # Each shade has an equal range of chances, and a certainty takes the last.
            shade = min(int(chance * len(shades)), len(shades) - 1)
            line += shades[shade].format(cell.rjust(width))
    return line


def _align_right(text: str, width: int) -> str:
    return " " * (width - cell_len(text)) + text


def _style_template(style: str, console: Console) -> str:
    """A format string that gives text this style, as far as the terminal takes escape codes."""
    if console.legacy_windows:  # An old Windows console would show escape codes as text.
        return "{}"
    # Rich prints the placeholder with the style's escape codes round it.
    with console.capture() as captured:
        console.print("{}", style=style, end="")
    return captured.get()
