"""A result as a page of blocks.

The order of its parts is that of the published script for Risk odds that `plain.py` copies. A
result's story is what its game has to say in words. A spread is the chances of a count, such as a
raid's damage. `numbers.unfold` is set by --all, which shows every row.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from battlecalc.report import Look, spreads
from battlecalc.report.blocks import (
    Block,
    Facts,
    Line,
    Role,
    TextTable,
    grid_by_counts,
    section_blocks,
)
from battlecalc.report.numbers import Numbers
from battlecalc.report.sides import SIDES, both_in_words, side_of, size_at_start
from battlecalc.result import Result, Side, State
from battlecalc.story import UNPROVEN, Amount, Section, Spread

COLOURS = {"attacker": "red", "defender": "blue"}

MOST_SECTION_ROWS = 3 * spreads.MOST_ROWS
"""A game's own table cannot be folded, so it is cut short after about three screens."""


def numbers_for(result: Result, look: Look) -> Numbers:
    return Numbers(look.digits, look.unfold).for_result(result)


def page(result: Result, look: Look) -> Iterator[Block]:
    """The whole page: the answer, the battle and its outcomes, each side's losses, and remarks."""
    numbers = numbers_for(result, look)
    yield headline(result, numbers)
    yield from overview(result, numbers)
    for side in SIDES:
        if size_at_start(result, side) > 0 and shows_losses(result):
            yield Line(loss_title(side), Role.TITLE)
            rows = spreads.loss_rows(result, side)
            yield spreads.table(rows, "Lost", numbers, COLOURS[side])
            yield from expected_loss_captions(side_of(result, side), numbers)
    yield from closing(result, numbers)


def headline(result: Result, numbers: Numbers) -> Line:
    """The answer: what to do, and the chance."""
    story = result.story
    sentences = list(story.advice)
    if story.is_unproven:
        sentences.append([UNPROVEN])
    sentences.append(story.headline)
    return Line("\n".join(map(numbers.phrase, sentences)), Role.HEADLINE)


def overview(result: Result, numbers: Numbers) -> Iterator[Block]:
    """The battle as it was read, the table of outcomes, and the game's own sections."""
    story = result.story
    yield Facts(story.understood)
    if result.grid:
        return  # A grid is of many battles, and so has no one set of outcomes.
    rows = [(name, numbers.chance(chance)) for name, chance in story.outcomes]
    bars = [float(chance) for _, chance in story.outcomes]
    yield TextTable(("Outcome", "Chance"), rows, bars, "green")
    for section in story.sections:
        if isinstance(section, Spread):
            yield from _spread_blocks(section, numbers)
        else:
            yield from _shortened_section(section, numbers)


def requested_tables(result: Result, numbers: Numbers) -> Iterator[Block]:
    """The tables that a report has only when an option asks for them."""
    if result.grid:
        yield Line("The attacker's winning chance, by attackers (down) and defenders:", Role.TITLE)
        # `zero_is_unsure` writes 0 as <0.1%, because the main battle's solve left out rare endings.
        # That has no bearing on the grid, which is solved apart.
        grid_numbers = numbers._replace(zero_is_unsure=False)
        yield grid_by_counts("A/D", result.grid, grid_numbers)
    if result.states:
        yield Line("The battle will pass through the following states:", Role.TITLE)
        yield _states_table(result, result.states, numbers)


def closing(result: Result, numbers: Numbers) -> Iterator[Block]:
    """The end of the page: any tables that were asked for, and the last remarks."""
    yield from requested_tables(result, numbers)
    has_hidden_fractions = any(numbers.hides(ending.probability) for ending in result.endings)
    if has_hidden_fractions:
        yield Line("Long fractions are left out. --all, --plain and --json show them.")
    if sentences := [*result.story.footer, *result.story.cautions]:
        yield Line("\n".join(map(numbers.phrase, sentences)))


def shows_losses(result: Result) -> bool:
    """Whether the page has tables of losses.

    A grid has none, since it is of many battles, and a duel tells each side's health instead.
    """
    return not (result.grid or result.duel)


def loss_title(side: str) -> str:
    return f"The {side} will lose the following number of units:"


def expected_loss_captions(side: Side, numbers: Numbers) -> Iterator[Line]:
    """The captions under a side's table of losses: what it loses on average, and what is left."""
    text = f"the expected loss is {numbers.amount(Amount(side.expected_loss))}"
    if side.expected_cost is not None:
        text += f", at a cost of {numbers.amount(Amount(side.expected_cost))}"
    if side.expected_stranded:  # Aircraft that survive, but have nowhere to land.
        text += f"; {numbers.amount(Amount(side.expected_stranded))} planes have no deck"
    yield Line(f"({text})", Role.CAPTION)
    if side.expected_left:
        left = []
        for name, number in side.expected_left.items():
            left.append(f"{numbers.amount(Amount(float(number)))} {name}")
        yield Line(f"(on average that leaves {', '.join(left)})", Role.CAPTION)


def _spread_blocks(spread: Spread, numbers: Numbers) -> Iterator[Block]:
    """A spread's title and table, with a row for each count that can happen."""
    rows = []
    for count, chance in enumerate(spread.chances):
        if chance:
            rows.append(spreads.SpreadRow(low=count, high=count, survivors="", chance=chance))
    yield Line(spread.title, Role.TITLE)
    yield spreads.table(rows, spread.column, numbers, "yellow")


def _shortened_section(section: Section, numbers: Numbers) -> Iterator[Block]:
    """A section's sentence and table, without its later rows if it has too many."""
    surplus_rows = len(section.rows) - MOST_SECTION_ROWS
    if numbers.unfold or surplus_rows <= 0:
        yield from section_blocks(section, numbers)
    else:
        yield from section_blocks(section._replace(rows=section.rows[:MOST_SECTION_ROWS]), numbers)
        yield Line(f"(and {surplus_rows} more, which --all shows)", Role.CAPTION)


def _states_table(result: Result, states: Sequence[State], numbers: Numbers) -> TextTable:
    rows = []
    for state in states:
        rows.append([*both_in_words(state, result), numbers.chance(state.probability)])
    return TextTable(("Attacker", "Defender", "Chance"), rows)
